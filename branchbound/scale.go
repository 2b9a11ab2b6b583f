package branchbound

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
)

const (
	// samples are the values that show how far f rises. Sixteen cost about one box.
	samples = 16
	// zeroShare of the spread is a value that counts as 0, where a relative gap cannot
	// close. Less tells a smaller minimum from 0, and spends more boxes on a true 0.
	zeroShare = 1e-12
	// belowZero of the spread is the least scale of a search. Less finds a shallower
	// minimum beside a 0, and spends more boxes on a true 0.
	belowZero = 1e-6
	// maxOffset is how many times its spread a value may be and still be the scale.
	// Past it, as in 1e9 + sin(x), a relative gap would hide the function.
	maxOffset = 100

	// wideShare of the value is a gap worth a warning, unless the tolerance allows it.
	wideShare = 1e-3
	// nearZeroShare is zeroShare for that warning. It is larger, as a search comes less
	// near to a 0 at a kink.
	nearZeroShare = 1e-9
	// underflow is a gap around 0 that may be rounding alone.
	underflow = 0x1p-1022
	// flatShare is the spread, beside max(1, |value|), below which a certificate is
	// reached long before the search has seen the function's shape.
	flatShare = 1e-2
)

// scale measures a gap in a way that no factor of f changes. It steers a search, and
// no bound rests on it.
type scale struct {
	least, typical float64 // of some values of f, or NaN
}

// newScale takes the lower quartile as typical, which overflow and poles leave alone.
func newScale(ctx context.Context, g *graph.Graph, box graph.Box) scale {
	var random rand.PCG
	values, x := make([]float64, 0, samples), make([]float64, len(box))
	for k := 0; k < samples && ctx.Err() == nil; k++ {
		for i, side := range windows(box) {
			t := float64(random.Uint64()>>11) * 0x1p-53
			x[i] = min(max((1-t)*side.Lo+t*side.Hi, side.Lo), side.Hi)
		}
		if z := g.Eval(x); finite(z) {
			values = append(values, z)
		}
	}
	if len(values) == 0 {
		return scale{math.NaN(), math.NaN()}
	}
	slices.Sort(values)
	values = slices.Compact(values)
	return scale{values[0], values[min(max(len(values)/4, 1), len(values)-1)]}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// spread is how far f typically lies above its best value, upper.
func (s scale) spread(upper float64) float64 {
	if rise := s.typical - min(upper, s.least); rise >= 0 {
		return rise
	}
	return math.Abs(upper)
}

// at returns what a gap is measured against. It is at most max(1, |upper|).
func (s scale) at(upper float64) float64 {
	spread := s.spread(upper)
	if unit := min(1, spread); math.Abs(upper) <= zeroShare*unit {
		return unit
	}
	return min(math.Abs(upper), maxOffset*spread)
}

// finely is at for a search that can still go on. A value of 0 may be a mere stop on
// its way, as at the centre of a box, so it looks somewhat further below.
func (s scale) finely(upper float64) float64 {
	spread := s.spread(upper)
	return max(min(math.Abs(upper), maxOffset*spread), belowZero*min(1, spread))
}

// within is the test of a certificate, on this scale.
func (s scale) within(lower, upper, tol float64) bool {
	return finite(upper) && upper-lower <= tol*s.at(upper)
}

// wide reports whether the gap is large beside the value, or beside the spread if the
// value is as good as 0.
func (s scale) wide(lower, upper, tol float64) bool {
	if unit := min(1, s.spread(upper)); math.Abs(upper) <= nearZeroShare*unit {
		return upper-lower > max(tol*unit, underflow)
	}
	return upper-lower > max(tol, wideShare)*math.Abs(upper)
}

// saysLittle reports whether a certificate with these bounds may have come before
// any real search.
func (s scale) saysLittle(lower, upper, tol float64) bool {
	return s.wide(lower, upper, tol) || s.spread(upper) < flatShare*max(1, math.Abs(upper))
}
