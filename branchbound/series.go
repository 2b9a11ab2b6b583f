package branchbound

import (
	"context"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/asymptotic"
	"github.com/peano-opt/peano/internal/graph/normal"
	"github.com/peano-opt/peano/interval"
)

const (
	// maxRewritten is the most vertices that are rewritten and expanded.
	maxRewritten = 50_000
	// Up to shortFormula vertices, every box with no bound is expanded. Past it, that would delay the local search.
	shortFormula = 2000
	// Halving is about to end at a side that is lastDigits of its size, or past lastSize or its reciprocal.
	lastDigits, lastSize = 0x1p-40, 1e30
	// A point's enclosure shows cancellation if its width is over noisy of its size, and noisyShare of the tolerance.
	noisy, noisyShare = 1e-12, 0.125
)

// needsSeries reports whether the search may otherwise have to give up on the box: it has
// no bound, or cannot be halved much more, or rounding at its centre exceeds the tolerance.
func (w *worker) needsSeries(b *bounded) bool {
	nearlyPoint := func(x interval.Interval) bool {
		return x.Lo < x.Hi && (radius(x) < lastDigits*x.Mag()+1/lastSize || interval.Abs(x).Lo > lastSize)
	}
	unbounded := math.IsInf(b.lower, -1) && len(w.g.Nodes()) <= shortFormula
	return unbounded || w.cancels() || (w.regularity == graph.Partial || !finite(w.value.Width())) && slices.ContainsFunc(b.box, nearlyPoint)
}

// cancels reports whether f is defined at the centre, and lost in rounding there.
func (w *worker) cancels() bool {
	centre := w.atCentre()
	return centre.Width() > w.search.Tol*max(1, math.Abs(w.upper))*noisyShare && centre.Width() > noisy*centre.Mag()
}

// plan returns nil for a formula that is too long.
func (s *search) plan() *asymptotic.Plan {
	e := &s.enclosures
	e.planned.Do(func() {
		if len(s.g.Nodes()) <= maxRewritten {
			e.plan = asymptotic.NewPlan(normal.Rewrite(s.g), s.domain)
		}
	})
	return e.plan
}

// bySeriesAt encloses the objective at a snapped point, with less cancellation beside a limit.
func (p *problem) bySeriesAt(x []float64) interval.Interval {
	v := newVerifier(p)
	v.typed = p.decimals(x)
	return asymptotic.NewPlan(normal.Rewrite(p.objective), p.domain).NewSweep().Forward(v.enclose(x), nil)
}

// boundCurves finds the range of each part that is a function of one vertex, by short
// searches in that vertex.
func (s *search) boundCurves(ctx context.Context) {
	plan := s.plan()
	if plan == nil || len(plan.Curves) == 0 {
		return
	}
	settings := Settings{Tol: s.Tol * curveShare, MaxBoxes: min(curveBoxes, lateBoxes/len(plan.Curves)), MaxMemory: s.MaxMemory, Workers: 1, Algorithm: s.Algorithm}
	for i, curve := range plan.Curves {
		least := func(g *graph.Graph) float64 {
			part := newSearchWith(g, nil, graph.Box{curve.Domain}, settings)
			part.prove(ctx)
			return min(part.bound(), math.MaxFloat64)
		}
		if g := plan.Graph(curve); ctx.Err() == nil {
			plan.Curves[i].Range = interval.Interval{Lo: least(g), Hi: -least(g.Negated())}
		}
	}
	s.enclosures.series.resumeAt = 0
}

// bySeries bounds the rewritten formula, expanded about its limits.
func (w *worker) bySeries(ctx context.Context, b *bounded) verdict {
	e := &w.search.enclosures
	if w.search.plan() == nil {
		return kept
	}
	if w.more.sweep == nil {
		w.more.sweep = e.plan.NewSweep()
	}
	if w.cancels() {
		w.record(w.centre, w.more.sweep.Forward(w.centre, ctx.Done()))
	}
	value := w.more.sweep.Forward(b.box, ctx.Done())
	e.series.tries.Add(int64(w.more.sweep.Expanded / len(w.g.Nodes()))) // for their cost
	if value.IsEmpty() {
		return e.series.note(gone)
	}
	if b.lower = max(b.lower, value.Lo); !w.cutOff(b) && !(w.search.Regions && w.leave(b, max(value.Hi, w.upper))) {
		return e.series.note(kept)
	}
	if natural, _ := w.other.Forward(b.box); natural.Lo > w.ceiling() {
		e.series.note(kept) // contraction had done the work
		return gone
	}
	return e.series.note(gone)
}
