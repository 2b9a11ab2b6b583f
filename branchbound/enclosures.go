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
	"github.com/peano-opt/peano/internal/graph/normal"
	"github.com/peano-opt/peano/interval"
)

const (
	// The further enclosures begin after these boxes, or this work for a long formula. Most
	// proofs are done by then, in less time than it takes to prepare them.
	warmBoxes, warmWork = 128, 20_000
	// trialBoxes is how many an enclosure is judged on.
	trialBoxes = 64
	// It stays on if it drops or narrows one of so many. If not, it rests for restBoxes, and
	// for twice as long after each further failure.
	seriesOdds, fitOdds = 10, 10
	restBoxes           = 256
	// maxRewritten is the most vertices that are rewritten and expanded.
	maxRewritten = 50_000
	// Halving is about to end at a side that is lastDigits of its size, or past lastSize or its reciprocal.
	lastDigits, lastSize = 0x1p-40, 1e30
	// noisy is the relative width of a point's enclosure that shows cancellation.
	noisy = 1e-12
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

	warm      bool
	fit       *affine.Fit // or nil
	squares   payoff
	descended []float64 // the best point after the last Gauss-Newton descent
	descendAt int       // boxes
}

// enclosers is one worker's memory for them.
type enclosers struct {
	sweep   *asymptotic.Sweep
	bounder *affine.Bounder
	x       []float64
	axis    int // that the last bound asks to split, plus 1
}

// encloses reports whether the algorithm has the further enclosures, as Default has.
func (a *Algorithm) encloses() bool { return a.Form == Quadratic && a.Contraction && a.Newton }

// review decides, before a round, which enclosures it uses.
func (s *search) review(ctx context.Context) {
	e := &s.enclosures
	if !s.Algorithm.encloses() || s.boxes < min(warmBoxes, 1+warmWork/len(s.g.Nodes())) {
		return
	}
	if !e.warm {
		e.warm, e.fit = true, affine.NewFit(s.g)
		s.probe(ctx)
	}
	e.series.review(s.boxes, seriesOdds)
	e.squares.review(s.boxes, fitOdds)
	if e.fit != nil && s.local != nil && s.point != nil && s.boxes >= e.descendAt && !slices.Equal(s.point, e.descended) {
		s.local.offer(&s.findings, s.worker(0).fitBounder().Descend(ctx, s.domain, s.point))
		e.descended, e.descendAt = s.point, s.boxes+s.boxes/2
	}
}

// enclose applies the further enclosures to a box that the first-order tests have kept.
func (w *worker) enclose(ctx context.Context, b *bounded) verdict {
	e := &w.search.enclosures
	if w.more.axis = 0; !w.encloses() {
		return kept
	}
	if e.series.on || w.needsSeries(b) {
		if w.bySeries(ctx, b) == gone {
			return gone
		}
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
	if math.IsInf(b.lower, -1) || (w.regularity == graph.Partial || !finite(w.value.Width())) && slices.ContainsFunc(b.box, nearlyPoint) {
		return true
	}
	centre := w.atCentre()
	return centre.Width() > w.search.Tol*max(1, math.Abs(w.upper))/8 && centre.Width() > noisy*centre.Mag()
}

// bySeries bounds the rewritten formula, expanded about its limits.
func (w *worker) bySeries(ctx context.Context, b *bounded) verdict {
	e := &w.search.enclosures
	e.planned.Do(func() {
		if len(w.g.Nodes()) <= maxRewritten {
			e.plan = asymptotic.NewPlan(normal.Rewrite(w.g), w.search.domain)
		}
	})
	if e.plan == nil {
		return kept
	}
	if w.more.sweep == nil {
		w.more.sweep = e.plan.NewSweep()
	}
	value := w.more.sweep.Forward(b.box, ctx.Done())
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
	if !w.search.Regions {
		w.more.axis = out.Axis + 1
	}
	return w.narrowed(b)
}
