package branchbound

import (
	"context"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// No halving takes a jump out of every box, as boxes are closed. On [2.9, 3], floor(x) is
// 2 or 3 and nothing between, and x < 3 and x >= 3 are not both false. So a box with
// jumps is bounded case by case: for each value of a step, as if that were a constant.

const (
	// maxValues is the most that a step may have on a box. With more, halving is cheaper.
	maxValues = 4
	// maxCases bounds the work on one box. More settles a point at which more jumps meet,
	// and slows the large boxes.
	maxCases = 256
)

// cases is the state of one box's case analysis.
type cases struct {
	*view
	assumed []graph.Assumption
	visited int

	// Of the cases that may hold the minimum:
	hull         graph.Box
	lower, upper float64
	central      float64 // the least value at the centre of one
}

// byCases bounds and narrows a box on which f is Partial.
func (w *worker) byCases(ctx context.Context, b *bounded) verdict {
	if _, jumps := w.over.Undecided(maxValues); !jumps {
		return kept
	}
	if w.cases == nil {
		w.cases = &cases{view: newView(w.g)}
	}
	c := w.cases
	c.visited, c.hull, c.lower, c.upper, c.central = 0, c.hull[:0], math.Inf(1), math.Inf(-1), math.Inf(1)
	if w.visitCase(ctx, slices.Clone(b.box), b.lower); math.IsInf(c.lower, 1) {
		return gone
	}
	copy(b.box, c.hull)
	switch b.lower = c.lower; {
	case w.cutOff(b):
		return gone
	case (w.search.Regions || w.NoCutOff) && w.leave(b, max(c.upper, w.upper)):
		return gone
	case (within(b.lower, c.central, w.search.Tol) || b.lower >= w.search.lower) && w.onAJump(b.box):
		w.retire(b)
		return gone
	}
	return w.narrowed(b)
}

// visitCase bounds f on the points of a box where the assumptions are true. It may change the box.
func (w *worker) visitCase(ctx context.Context, box graph.Box, lower float64) {
	c := w.cases
	c.visited++
	c.over.Assumed, c.middle.Assumed, c.over.Done = c.assumed, c.assumed, ctx.Done()
	if c.look(box); !c.over.Contract(box, math.Inf(1)) {
		return
	}
	if !slices.Equal(box, c.box) {
		c.look(box)
	}
	if lower = max(lower, c.value.Lo); c.value.IsEmpty() || w.outdone(lower) {
		return
	}
	if step, jumps := c.over.Undecided(maxValues); jumps && c.visited < maxCases && ctx.Err() == nil {
		for values, k := c.over.Values[step], 0.0; values.Lo+k <= values.Hi; k++ {
			c.assumed = append(c.assumed, graph.Assumption{Step: step, Value: values.Lo + k})
			w.visitCase(ctx, slices.Clone(box), lower)
			c.assumed = c.assumed[:len(c.assumed)-1]
		}
		return
	}
	w.try(c.centre)
	if c.regularity > graph.Partial {
		lower = max(lower, c.firstOrder(Centred))
	}
	if w.Form == Quadratic && c.regularity == graph.Smooth && len(box) <= maxHessian && lower <= w.upper {
		var promising graph.Box
		if lower, promising = c.quadratic(lower, w.upper); promising != nil {
			w.try(promising)
		}
	}
	if w.outdone(lower) {
		return
	}
	if len(c.hull) == 0 {
		c.hull = append(c.hull, box...)
	}
	for i, side := range box {
		c.hull[i] = interval.Hull(c.hull[i], side)
	}
	c.lower, c.upper = min(c.lower, lower), max(c.upper, min(c.value.Hi, c.highest))
	if centre := c.atCentre(); !centre.IsEmpty() {
		c.central = min(c.central, centre.Hi)
	}
}

// outdone reports whether points with this bound may be dropped, as contract would drop
// them, and then records the bound.
func (w *worker) outdone(lower float64) bool {
	if !(lower > w.ceiling()) {
		return false
	}
	w.lower = min(w.lower, lower)
	return true
}

// onAJump reports whether rounding leaves even the centre and two corners of a box
// undecided, as for x == 0.1. Halving would not tell its cases apart.
func (w *worker) onAJump(box graph.Box) bool {
	box = windows(box)
	lower, upper := box.Bounds()
	return !slices.ContainsFunc([][]float64{box.Mid(), lower, upper}, func(x []float64) bool {
		_, regularity := w.other.Forward(graph.PointBox(x))
		return regularity > graph.Partial || !w.other.Defined()
	})
}
