package branchbound

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/affine"
	"github.com/peano-opt/peano/internal/graph/asymptotic"
	"github.com/peano-opt/peano/internal/graph/relax"
	"github.com/peano-opt/peano/interval"
)

const (
	// The further enclosures begin after these boxes, a long fit's after this work. Most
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
	begun, warm, late, relaxed bool // the stages that review has reached

	planned sync.Once
	plan    *asymptotic.Plan // or nil
	series  payoff

	fit       *affine.Fit // or nil
	squares   payoff
	descended []float64 // the best point after the last Gauss-Newton descent
	descendAt int       // boxes

	system *relax.System // of a formula with kinks, or nil
	kinks  payoff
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
			e.system = relax.New(s.g, s.domain, s.g.Root(), nil)
		}
	}
	if e.system != nil {
		e.kinks.review(s.boxes, kinkOdds)
	}
	if s.boxes >= warmBoxes {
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

func isKink(n graph.Node) bool { return n.Op == graph.Abs || n.Op == graph.Min || n.Op == graph.Max }

// byRelaxation bounds a box by a linear program, which finds the mixture of the sides of
// its kinks in which their slopes cancel.
func (w *worker) byRelaxation(b *bounded) verdict {
	system := w.search.enclosures.system
	if w.more.relaxation == nil {
		w.more.relaxation = relax.NewRelaxation(relax.NewContractor(system, func(_ int, x interval.Interval) interval.Interval { return x }))
	}
	if columns := system.Lift(b.box); w.more.relaxation.Contract(columns, math.Inf(1)) {
		if bound := w.more.relaxation.Bound(columns, w.best()); finite(bound) {
			b.lower = max(b.lower, bound)
		}
	}
	if w.cutOff(b) {
		return gone
	}
	return kept
}
