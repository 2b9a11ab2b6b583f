package branchbound

import (
	"cmp"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/affine"
)

const (
	// starved is how much smaller a side may get than the others, before they are split whatever a fit asks.
	starved = 0x1p-24
	// poleHalvings is how often a side that has a pole of a fit is halved, for once of each other.
	poleHalvings = 5
)

func (w *worker) fitBounder() *affine.Bounder {
	if w.more.bounder == nil {
		w.more.bounder, w.more.x = w.search.enclosures.fit.NewBounder(), make([]float64, w.g.Dim())
	}
	return w.more.bounder
}

// bySquares bounds and narrows a box by its linearized residuals.
func (w *worker) bySquares(b *bounded) verdict {
	ceiling := w.ceiling()
	if math.IsNaN(ceiling) {
		return kept
	}
	out := w.fitBounder().Bound(b.box, ceiling, w.more.x)
	if b.lower = max(b.lower, out.Lower); out.Above || !slices.Equal(b.box, w.box) {
		w.lower = min(w.lower, max(ceiling, b.lower)) // of the points that are left out
	}
	if out.Above {
		return gone
	}
	if w.g.Eval(w.more.x) < w.upper {
		w.try(graph.PointBox(w.more.x))
	}
	if w.cutOff(b) {
		return gone
	}
	w.more.fitted, w.more.axis = !w.search.Regions, out.Axis
	return w.narrowed(b)
}

// axisOfFit returns the axis to split in a box that bySquares has kept, if that has a
// choice. share is of the domain's side.
func (w *worker) axisOfFit(axes []int, share func(int) float64) (int, bool) {
	if !w.more.fitted {
		return 0, false
	}
	byShare := func(i, j int) int { return cmp.Compare(share(i), share(j)) }
	axis, widest := w.more.axis, slices.MaxFunc(axes, byShare)
	if amplitude := w.search.enclosures.fit.Amplitude(); w.regularity == graph.Partial {
		urgency := func(i int) float64 {
			if i == amplitude {
				return 0
			} else if w.more.bounder.Singular(i) {
				return math.Pow(share(i), 1.0/poleHalvings)
			}
			return share(i)
		}
		axis = slices.MaxFunc(axes, func(i, j int) int { return cmp.Compare(urgency(i), urgency(j)) })
	}
	return axis, slices.Contains(axes, axis) && share(axis) > starved*share(widest)
}
