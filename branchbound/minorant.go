package branchbound

import (
	"cmp"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// line is an affine minorant along the box's longest side, by its values at the
// two ends. They are rounded down, and may be -Inf.
type line struct{ left, right float64 }

// atLeast is the set of numbers from a lower bound up, which may be -Inf.
func atLeast(x float64) interval.Interval { return interval.Interval{Lo: x, Hi: math.Inf(1)} }

func (a line) plus(b line) line {
	return line{interval.Add(atLeast(a.left), atLeast(b.left)).Lo, interval.Add(atLeast(a.right), atLeast(b.right)).Lo}
}

// minorants returns (9) and (10).
func (v *view) minorants() []line {
	longest := slices.MaxFunc(v.box, func(x, y interval.Interval) int { return cmp.Compare(radius(x), radius(y)) })
	axis := slices.Index(v.box, longest)
	rise := interval.Mul(v.gradient()[axis], interval.Sub(pointAt(longest.Hi), pointAt(longest.Lo)))
	face := func(x float64) interval.Interval {
		v.scratch = append(v.scratch[:0], v.box...)
		v.scratch[axis] = pointAt(x)
		value, _ := v.other.Forward(v.scratch)
		return value
	}
	left, right := face(longest.Lo), face(longest.Hi)
	return []line{{left.Lo, interval.Add(left, rise).Lo}, {interval.Sub(right, rise).Lo, right.Lo}}
}

// lowestOfHighest returns the minimum of the lines' maximum. By duality it is the
// best that a mean of two lines can prove, and the best mean is level. Any mean is
// valid, so rounding in its weight is harmless.
func lowestOfHighest(lines []line) float64 {
	best := math.Inf(-1)
	for _, a := range lines {
		best = max(best, min(a.left, a.right))
		for _, b := range lines {
			fall, climb := a.left-a.right, b.right-b.left
			weight := climb / (fall + climb)
			if !(fall > 0 && climb > 0 && weight > 0 && weight < 1) {
				continue
			}
			mean := func(x, y float64) float64 {
				share := pointAt(weight)
				return interval.Add(interval.Mul(share, pointAt(x)), interval.Mul(interval.Sub(pointAt(1), share), pointAt(y))).Lo
			}
			best = max(best, min(mean(a.left, b.left), mean(a.right, b.right)))
		}
	}
	return best
}

// separable is (8), (14) or (16).
func (v *view) separable(form Form) float64 {
	if v.halves == nil {
		first, second := v.g.Halves()
		v.halves = &[2]*view{newView(first), newView(second)}
	}
	first, second := v.halves[0], v.halves[1]
	first.look(v.box)
	second.look(v.box)
	switch {
	case min(first.regularity, second.regularity) == graph.Partial:
		return v.value.Lo
	case form == ASB:
		return interval.Add(atLeast(first.baumann()), atLeast(second.baumann())).Lo
	case form == ASLBV:
		return interval.Add(atLeast(lowestOfHighest(first.minorants())), atLeast(lowestOfHighest(second.minorants()))).Lo
	}
	a, b := first.minorants(), second.minorants()
	return lowestOfHighest([]line{a[0].plus(b[0]), a[0].plus(b[1]), a[1].plus(b[0]), a[1].plus(b[1])}) // (15)
}
