package branchbound

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/affine"
	"github.com/peano-opt/peano/internal/graph/asymptotic"
	"github.com/peano-opt/peano/internal/graph/normal"
	"github.com/peano-opt/peano/internal/graph/relax"
	"github.com/peano-opt/peano/interval"
)

const (
	// The further enclosures begin after these boxes, or this work for a long formula. Most
	// proofs are done by then, in less time than it takes to prepare them.
	warmBoxes, warmWork = 128, 20_000
	// The costliest begin after lateBoxes: the ranges of curves, each with at most curveBoxes
	// and curveShare of the tolerance; and linear programs, of at most maxRelaxed vertices.
	lateBoxes, curveBoxes, curveShare, maxRelaxed = 2048, 256, 1e-3, 400
	// A linear program also waits for relaxedAfter boxes for each vertex, as its cost grows faster than a box's.
	relaxedAfter = 128
	// trialBoxes is how many an enclosure is judged on.
	trialBoxes = 128
	// It stays on if it drops or narrows one of so many. If not, it rests for restBoxes, and
	// for twice as long after each further failure.
	seriesOdds, fitOdds, kinkOdds = 8, 32, 2
	restBoxes                     = 256
	// The series rest seriesPatience times as long, since needsSeries calls them where they are vital.
	seriesPatience = 4
	// maxRewritten is the most vertices that are rewritten and expanded.
	maxRewritten = 50_000
	// Halving is about to end at a side that is lastDigits of its size, or past lastSize or its reciprocal.
	lastDigits, lastSize = 0x1p-40, 1e30
	// starved is how much smaller a side may get than the others, before they are split whatever a fit asks.
	starved = 0x1p-24
	// poleHalvings is how often a side that has a pole of a fit is halved, for once of each other.
	poleHalvings = 5
	// A point's enclosure shows cancellation if its width is over noisy of its size, and noisyShare of the tolerance.
	noisy, noisyShare = 1e-12, 0.125
)

// payoff switches an enclosure off where it does not pay. It changes only between rounds,
// by sums, so that it does not depend on the workers.
type payoff struct {
	on           bool
	tries, gains atomic.Int64
	resumeAt     int // boxes
	failures     int
}

func (p *payoff) note(v verdict) verdict {
	if p.tries.Add(1); v != kept {
		p.gains.Add(1)
	}
	return v
}

func (p *payoff) review(boxes int, odds int64) {
	if tries := p.tries.Load(); tries >= trialBoxes {
		if p.gains.Load()*odds < tries {
			p.resumeAt, p.failures = boxes+restBoxes<<min(p.failures, 16), p.failures+1
		} else {
			p.failures = max(p.failures-1, 0)
		}
		p.tries.Store(0)
		p.gains.Store(0)
	}
	p.on = boxes >= p.resumeAt
}

// enclosures is what a search knows for the bounds of docs/enclosures.md. Each holds on the
// whole of a box, wherever f is defined.
type enclosures struct {
	planned sync.Once
	plan    *asymptotic.Plan // or nil
	series  payoff

	begun, warm, late, relaxed bool
	fit                        *affine.Fit // or nil
	squares                    payoff
	descended                  []float64     // the best point after the last Gauss-Newton descent
	system                     *relax.System // of a formula with kinks, or nil
	kinks                      payoff
	descendAt                  int // boxes
}

// enclosers is one worker's memory for them.
type enclosers struct {
	sweep      *asymptotic.Sweep
	bounder    *affine.Bounder
	relaxation *relax.Relaxation
	x          []float64
	fitted     bool // the box at hand was bounded by its residuals
	axis       int  // which that bound asks to split, or -1
}

// encloses reports whether the algorithm has the further enclosures, as Default has.
func (a *Algorithm) encloses() bool { return a.Form == Quadratic && a.Contraction && a.Newton }

// review decides, before a round, which enclosures it uses.
func (s *search) review(ctx context.Context) {
	e := &s.enclosures
	if !s.Algorithm.encloses() {
		return
	}
	if !e.begun {
		e.begun, e.fit = true, affine.NewFit(s.g)
	}
	if !e.warm && s.boxes >= min(warmBoxes, 1+warmWork/len(s.g.Nodes())) {
		e.warm = true
		s.probe(ctx)
	}
	// On an infinite side, a search with no bound soon has to give up.
	if !e.late && (s.boxes >= lateBoxes || s.boxes > 0 && !s.domain.Finite() && math.IsInf(s.bound(), -1)) {
		e.late = true
		s.boundCurves(ctx)
	}
	if nodes := s.g.Nodes(); !e.relaxed && s.boxes >= max(lateBoxes, relaxedAfter*len(nodes)) {
		if e.relaxed = true; len(nodes) <= maxRelaxed && slices.ContainsFunc(nodes, isKink) {
			e.system = relax.New(s.g, s.g.Dim(), s.g.Root(), nil)
		}
	}
	if e.system != nil {
		e.kinks.review(s.boxes, kinkOdds)
	}
	if e.warm {
		e.series.review(s.boxes/seriesPatience, seriesOdds)
	}
	// An amplitude that was split at the start would multiply all later work.
	if e.warm || e.fit.Amplitude() >= 0 {
		e.squares.review(s.boxes, fitOdds)
	}
	if e.fit != nil && e.squares.on && s.local != nil && s.point != nil && s.boxes >= e.descendAt && !slices.Equal(s.point, e.descended) {
		s.local.offer(&s.findings, s.worker(0).fitBounder().Descend(ctx, s.domain, s.point))
		e.descended, e.descendAt = s.point, s.boxes+s.boxes/2
	}
}

// enclose applies the further enclosures to a box that the first-order tests have kept.
func (w *worker) enclose(ctx context.Context, b *bounded) verdict {
	e := &w.search.enclosures
	if w.more.fitted = false; !w.encloses() {
		return kept
	}
	// The residuals of a fit do better where it is smooth.
	if e.series.on && !(e.squares.on && e.fit.Amplitude() >= 0 && w.regularity == graph.Smooth) || w.needsSeries(b) {
		if w.bySeries(ctx, b) == gone {
			return gone
		}
	}
	if e.kinks.on && w.regularity == graph.Lipschitz && ctx.Err() == nil && e.kinks.note(w.byRelaxation(b)) == gone {
		return gone
	}
	if e.fit == nil || !e.squares.on || !b.box.Finite() || ctx.Err() != nil {
		return kept
	}
	return e.squares.note(w.bySquares(b))
}

// needsSeries reports whether the search may otherwise have to give up on the box: it has
// no bound, or cannot be halved much more, or rounding at its centre exceeds the tolerance.
func (w *worker) needsSeries(b *bounded) bool {
	nearlyPoint := func(x interval.Interval) bool {
		return x.Lo < x.Hi && (radius(x) < lastDigits*x.Mag()+1/lastSize || interval.Abs(x).Lo > lastSize)
	}
	return math.IsInf(b.lower, -1) || w.cancels() || (w.regularity == graph.Partial || !finite(w.value.Width())) && slices.ContainsFunc(b.box, nearlyPoint)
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

func isKink(n graph.Node) bool { return n.Op == graph.Abs || n.Op == graph.Min || n.Op == graph.Max }

// byRelaxation bounds a box by a linear program, which finds the mixture of the sides of
// its kinks in which their slopes cancel.
func (w *worker) byRelaxation(b *bounded) verdict {
	system := w.search.enclosures.system
	if w.more.relaxation == nil {
		w.more.relaxation = relax.NewRelaxation(relax.NewContractor(system, func(_ int, x interval.Interval) interval.Interval { return x }))
	}
	if columns := system.Lift(b.box); w.more.relaxation.Contract(columns, math.Inf(1)) {
		if bound := w.more.relaxation.Bound(columns); finite(bound) {
			b.lower = max(b.lower, bound)
		}
	}
	if w.cutOff(b) {
		return gone
	}
	return kept
}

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
