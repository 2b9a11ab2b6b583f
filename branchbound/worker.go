package branchbound

import (
	"context"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// worker bounds, reduces and splits boxes on one goroutine.
type worker struct {
	task
	*view
	*Algorithm
	search *search
	spare  []graph.Box
	cases  *cases // made at the first jump
	more   enclosers
	under  *subjectWork // nil on a box without constraints
}

func newWorker(s *search) *worker {
	w := &worker{view: newView(s.g), Algorithm: s.Algorithm, search: s}
	if s.subject != nil {
		w.under = s.subject.newWork()
	}
	return w
}

func pointAt(x float64) interval.Interval { return interval.Interval{Lo: x, Hi: x} }

func (w *worker) run(ctx context.Context, t *task, steps int) {
	w.task = *t // a copy, since tasks side by side would share cache lines
	w.over.Done = ctx.Done()
	for ; w.boxes < steps && len(w.stack) > 0 && ctx.Err() == nil; w.boxes++ {
		b := w.stack[len(w.stack)-1]
		w.stack = w.stack[:len(w.stack)-1]
		w.process(ctx, &b)
		if len(w.spare) < 1024 {
			w.spare = append(w.spare, b.box)
		}
	}
	*t = w.task
}

// keep puts a copy of b on the stack, and returns the copy's box to be changed.
func (w *worker) keep(b *bounded) graph.Box {
	var box graph.Box
	if last := len(w.spare) - 1; last >= 0 {
		box, w.spare = w.spare[last][:0], w.spare[:last]
	}
	box = append(box, b.box...)
	w.stack = append(w.stack, bounded{box, b.lower})
	return box
}

// verdict is what a test made of a box.
type verdict int

const (
	kept   verdict = iota
	shrunk         // by so much that it is worth bounding again
	gone           // dropped, or replaced by others
)

func (w *worker) process(ctx context.Context, b *bounded) {
	if w.more.fitted = false; w.cutOff(b) {
		return
	}
	// Shrinking can go on for ever, so a box is bounded only a few times.
	for passes := 0; ; passes++ {
		var v verdict
		if w.under == nil {
			v = w.pass(ctx, b)
		} else {
			w.under.passes = passes
			v = w.passConstrained(ctx, b)
		}
		switch {
		case v == gone:
			return
		case ctx.Err() != nil:
			w.keep(b)
			return
		case w.under != nil && (v == kept || passes == 8):
			w.branch(b)
			return
		case v == kept || passes == 8:
			if v == shrunk || w.separatorTest(ctx, b) != gone {
				w.divide(b)
			}
			return
		}
	}
}

// pass applies the tests from the cheapest up. Those of a long formula take long, so it
// looks at ctx between them.
func (w *worker) pass(ctx context.Context, b *bounded) verdict {
	if w.look(b.box); w.value.IsEmpty() {
		return gone
	}
	if w.Form != Lipschitz || w.regularity < graph.Lipschitz {
		b.lower = max(b.lower, w.value.Lo)
	}
	if w.cutOff(b) {
		return gone
	}
	if w.LocalSearch && slices.Equal(b.box, w.search.domain) {
		if w.tryCorners(b.box); w.cutOff(b) {
			return gone
		}
	}
	if v := w.contract(b); v != kept || ctx.Err() != nil {
		return v
	}
	if v := w.monotonicity(b); v != kept || ctx.Err() != nil {
		return v
	}
	w.record(w.centre, w.atCentre())
	if w.regularity == graph.Partial {
		if w.atCentre().IsEmpty() {
			w.tryCorners(b.box)
		}
		if w.cutOff(b) {
			return gone
		}
		if v := w.enclose(ctx, b); v != kept {
			return v
		}
		return w.byCases(ctx, b)
	}
	form := w.Form
	if form != Natural && !w.box.Finite() {
		form = Centred // the others take values at the ends
	}
	b.lower = max(b.lower, w.firstOrder(form))
	if w.cutOff(b) {
		return gone
	}
	if v := w.enclose(ctx, b); v != kept {
		return v
	}
	if w.settled(b) {
		return gone
	}
	if w.regularity < graph.Smooth || len(b.box) > maxHessian || ctx.Err() != nil {
		return kept
	}
	if v := w.concavity(b); v != kept || ctx.Err() != nil {
		return v
	}
	if w.Form == Quadratic {
		lower, promising := w.quadratic(b.lower, w.upper)
		if b.lower = lower; promising != nil {
			w.try(promising)
		}
		if w.cutOff(b) {
			return gone
		}
	}
	return w.newton(b)
}

// try takes a point as the best, if it is proved to be.
func (w *worker) try(point graph.Box) { w.record(point, w.at(point)) }

// record takes a point's enclosure, which is empty unless the point is proved valid.
func (w *worker) record(point graph.Box, value interval.Interval) {
	switch {
	case !(value.Hi < w.upper):
	case w.under != nil:
		w.tryPoint(point.Mid())
	default:
		w.upper, w.point = value.Hi, point.Mid()
	}
}

// tryCorners tries the lowest and the highest corner.
func (w *worker) tryCorners(box graph.Box) {
	lower, upper := windows(box).Bounds()
	w.try(graph.PointBox(lower))
	w.try(graph.PointBox(upper))
}

// cutOff drops a box that holds no point better than the best by more than the
// tolerance: rule 1. For regions, it must hold none as good.
func (w *worker) cutOff(b *bounded) bool {
	switch {
	case w.NoCutOff:
		return false
	case w.search.Regions:
		return b.lower > w.upper
	}
	return w.leave(b, w.upper)
}

// settled retires a box on which f is known as well as is asked, or as it can be.
func (w *worker) settled(b *bounded) bool {
	centre := w.atCentre()
	highest := min(w.value.Hi, w.highest)
	noise := 4 * centre.Width()
	switch {
	case w.under != nil:
		return false // it may have no feasible point
	case highest-b.lower <= noise && noise < math.MaxFloat64:
		w.retire(b)
		return true
	case w.search.Regions:
		return w.leave(b, highest)
	}
	return w.NoCutOff && w.leave(b, centre.Hi)
}

// retire ends the work on a box that may hold the minimum.
func (w *worker) retire(b *bounded) {
	if w.lower = min(w.lower, b.lower); w.search.Regions {
		w.regions = append(w.regions, bounded{slices.Clone(b.box), b.lower})
	}
}
