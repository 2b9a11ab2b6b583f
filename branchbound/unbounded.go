package branchbound

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// On an unbounded box the minimum need not be attained. The tests that keep only a minimizer
// still hold: cut the box off beyond every finite end that the search has made, and they keep
// a minimizer of what is left, as none is applied towards an infinite end.

const (
	// firstReach is how many times its finite end a half-line is first cut at. Further out the
	// end is squared, so that a dozen cuts reach the largest float64.
	firstReach = 8
	// manyMagnitudes is the ratio of its ends from which a side is cut at their geometric mean.
	manyMagnitudes = 1e3
	// farOut is the size of a variable, and of a value, that is taken for a sign of no minimum.
	farOut = 1e100
)

func endless(x interval.Interval) bool { return math.IsInf(x.Mag(), 0) }

// centreOf is Mid, with a point of moderate size for a half-line.
func centreOf(x interval.Interval) float64 {
	if endless(x) {
		return acrossMagnitudes(x)
	}
	return x.Mid()
}

// acrossMagnitudes returns a finite member of x that halves its orders of magnitude above 1,
// if it has many, and else its middle.
func acrossMagnitudes(x interval.Interval) float64 {
	if -x.Lo > x.Hi {
		return 0 - acrossMagnitudes(interval.Neg(x))
	}
	switch near := max(x.Lo, 1); {
	case x.Hi/manyMagnitudes < near:
		return x.Mid()
	case x.Lo < -1:
		return 0
	case math.IsInf(x.Hi, 1):
		return min(near*max(near, firstReach), math.MaxFloat64)
	default:
		return math.Sqrt(near) * math.Sqrt(x.Hi)
	}
}

// cutPoint returns where to divide a side of a box within a side of the domain.
func cutPoint(x, domain interval.Interval) float64 {
	if endless(domain) {
		return acrossMagnitudes(x)
	}
	return x.Mid()
}

// window returns a finite part of a side: all of a finite one.
func window(x interval.Interval) interval.Interval {
	if !endless(x) {
		return x
	}
	return innermost(x)
}

// innermost returns the part of a side that is nearest to 0, up to firstReach times its least size.
func innermost(x interval.Interval) interval.Interval {
	nearest := min(max(0, x.Lo), x.Hi)
	reach := firstReach * max(1, math.Abs(nearest))
	return interval.Intersect(x, interval.Interval{Lo: max(nearest-reach, -math.MaxFloat64), Hi: min(nearest+reach, math.MaxFloat64)})
}

// windows returns a finite part of a box, for points to try.
func windows(box graph.Box) graph.Box {
	part := slices.Clone(box)
	for i, x := range part {
		part[i] = window(x)
	}
	return part
}

// shareOf returns how much of a side of the domain x is. An infinite one is measured on an
// axis so compressed that a far half-line still counts for something.
func shareOf(x, domain interval.Interval) float64 {
	if !endless(domain) {
		return radius(x) / radius(domain)
	}
	place := func(x float64) float64 { return math.Copysign(1-1/(1+math.Log1p(math.Abs(x))), x) }
	return (place(x.Hi) - place(x.Lo)) / 2
}

// farAlong reports whether a point lies far out along an infinite side of the domain.
func farAlong(point []float64, domain graph.Box) bool {
	for i, x := range point {
		if x >= farOut && math.IsInf(domain[i].Hi, 1) || x <= -farOut && math.IsInf(domain[i].Lo, -1) {
			return true
		}
	}
	return false
}
