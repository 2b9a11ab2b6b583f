package branchbound

import (
	"context"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/split"
	"github.com/peano-opt/peano/interval"
)

// separatorTest is that of section 4 of Deussen and Naumann. Where f is monotone in
// some separators on a box, each is minimized or maximized by itself, and the rest is
// searched with their variables held there (Theorem 1).
//
// A held point misses the separator's true end by a known gap. By the mean value
// theorem that costs at most the gap times the adjoint, which comes off the bound.
func (w *worker) separatorTest(ctx context.Context, b *bounded) verdict {
	if len(w.search.leaves) == 0 || !b.box.Finite() || w.regularity == graph.Partial {
		return kept
	}
	w.gradient()
	rest, loss := slices.Clone(b.box), interval.Interval{}
	scale := max(1, min(math.Abs(w.upper), w.value.Mag()))
	for _, leaf := range w.search.leaves {
		adjoint, g := w.over.Adjoints[leaf.Vertex], leaf.Graph
		var own graph.Box
		for _, i := range leaf.Variables {
			own = append(own, b.box[i])
		}
		if adjoint.Lo < 0 && adjoint.Hi > 0 || math.IsInf(adjoint.Mag(), 0) || own.Free() == 0 {
			continue
		}
		if adjoint.Lo < 0 {
			g = g.Negated()
		}
		share := scale / (4 * float64(len(w.search.leaves)) * adjoint.Mag() * max(1, w.over.Values[leaf.Vertex].Mag()))
		if !(share > 0) {
			continue // an enclosure has overflowed
		}
		inner := w.nested(g, own, w.search.Tol*min(share, 1), nil).bounds(ctx)
		if w.boxes += inner.boxes; inner.point == nil || math.IsInf(inner.lower, 0) {
			continue
		}
		for k, i := range leaf.Variables {
			rest[i] = pointAt(inner.point[k])
		}
		loss = interval.Add(loss, interval.Mul(interval.Abs(adjoint), interval.Sub(pointAt(inner.upper), pointAt(inner.lower))))
	}
	if slices.Equal(rest, b.box) {
		return kept
	}
	outer := w.nested(w.g, rest, w.search.Tol/2, w.search.leaves)
	outer.upper = w.upper
	found := outer.bounds(ctx)
	if !math.IsInf(found.lower, 1) {
		b.lower = max(b.lower, interval.Sub(atLeast(found.lower), loss).Lo)
	}
	found.lower = math.Inf(1) // it is in b's
	if w.add(found); w.cutOff(b) {
		return gone
	}
	return kept
}

// nested returns a search within the task's allowance of boxes.
func (w *worker) nested(g *graph.Graph, box graph.Box, tol float64, leaves []split.Leaf) *search {
	s := w.search.Settings
	s.Tol, s.MaxBoxes, s.Workers, s.Progress = tol, w.allowance-w.boxes-1, 1, nil
	return newSearchWith(g, leaves, box, s)
}

// bounds runs a nested search.
func (s *search) bounds(ctx context.Context) findings {
	s.prove(ctx)
	return s.result()
}
