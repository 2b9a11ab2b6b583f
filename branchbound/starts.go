package branchbound

import (
	"context"
	"math"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/graph"
)

const (
	// Under constraints the default method begins after firstWithout boxes if there is no feasible
	// point yet, and else after firstBoxes. It has firstTrials for each variable, and then one for
	// every boxesPerStart boxes. More finds a point sooner, and slows a proof.
	firstWithout  = 16
	boxesPerStart = 8
	// A descent starts from every firstPeriod-th box. While none gains, the period grows by 1 in
	// periodGrowth boxes, up to lastPeriod.
	firstPeriod, periodGrowth, lastPeriod = 4, 8, 128
	// nearlyFeasible is the violation up to which a relaxation's minimizer is moved inside.
	nearlyFeasible = 1e-5
)

// plainSearch is a run of peano's default method under the constraints. It finds points where
// the boxes lead nowhere, as they do while a bound is -Inf.
type plainSearch struct {
	*peano.Search
	problem peano.Problem
	trials  int
	nextAt  int // boxes
	best    float64
}

// keepUp gives the default method its share of the work, and descends from its best point.
func (s *search) keepUp(ctx context.Context) {
	c := s.subject
	plain := &c.plain
	if !s.Algorithm.LocalSearch || s.boxes < max(plain.nextAt, firstWithout) || s.point != nil && s.boxes < firstBoxes || s.refining || c.domain.Free() > peano.MaxDim {
		return
	}
	if plain.nextAt = 2 * s.boxes; plain.Search == nil {
		plain.problem, plain.best = c.plainProblem(), math.Inf(1)
		var err error
		if plain.Search, err = peano.NewSearch(plain.problem, peano.Settings{}); err != nil {
			plain.nextAt = math.MaxInt // the proof needs no such search
			return
		}
	}
	var start []float64
	for plain.trials < firstTrials*c.domain.Free()+s.boxes/boxesPerStart && ctx.Err() == nil {
		request, ok := plain.Ask()
		if !ok {
			break
		}
		trial := plain.problem.Evaluate(ctx, request.X)
		_ = plain.Tell(request.ID, trial) // it was asked, and has no journal
		if plain.trials, s.trials = plain.trials+1, s.trials+1; trial.Feasible() && trial.F < plain.best {
			plain.best, start = trial.F, request.X
		}
	}
	if u := s.worker(0).under; start != nil {
		c.snap(start, c.domain)
		u.sqp.project(&s.findings, start, c.domain)
		u.descendFrom(ctx, &s.findings, start)
	}
}

// plainProblem takes a stepped or listed variable for a real one, whose value is then snapped.
func (c *subject) plainProblem() peano.Problem {
	p := peano.Problem{Func: c.objective.Eval, Grad: c.objective.Grad, CallAll: true, EqTol: c.eqTol}
	p.Lower, p.Upper = c.root[:len(c.domain)].Bounds()
	for _, set := range c.sets {
		p.Integer = append(p.Integer, set != nil && set.lattice == nil)
	}
	for _, own := range c.constraints {
		limit := peano.Limit{Lower: math.Inf(-1)}
		if own.equation {
			limit.Lower = 0
		}
		p.Constraints, p.ConstraintGrads, p.Limits = append(p.Constraints, own.g.Eval), append(p.ConstraintGrads, own.g.Grad), append(p.Limits, limit)
	}
	return p
}

// tryPoint offers a point that floating point finds feasible and better.
func (w *worker) tryPoint(x []float64) {
	u := w.under
	if u.snap(x, u.domain); u.promises(x, w.upper, 0) {
		u.sqp.offer(&w.findings, x)
	}
}

// seekPoint looks for a better point from the relaxation's minimizer, or else the box's centre.
func (w *worker) seekPoint(ctx context.Context, b *bounded) {
	u, before := w.under, w.upper
	box := b.box[:len(u.x)]
	if copy(u.x, u.relaxation.Point()) == 0 {
		moderate(u.x, box)
	}
	if u.snap(u.x, box); u.promises(u.x, w.upper, nearlyFeasible) {
		u.sqp.project(&w.findings, u.x, box)
	}
	period := min(firstPeriod+(w.search.boxes-u.gainedAt)/periodGrowth, lastPeriod)
	if turn := u.passes == 0 && (w.number+w.boxes)%period == 0; !w.LocalSearch || !turn && w.upper == before {
		return
	}
	// Every other descent stays in the box, on its scale, and so cannot end at the known minimizer.
	if (w.number+w.boxes)/period%2 == 1 && w.upper == before {
		if u.sqp.descend(ctx, &w.findings, u.x, box, box); w.upper == before {
			return
		}
		copy(u.x, w.point)
	}
	// On a wide box the relaxation's minimizer is often far out, or where a formula ends.
	if u.descendFrom(ctx, &w.findings, u.x); w.number+w.boxes == 0 && u.passes == 0 && (w.point == nil || !box.Finite()) {
		moderate(u.x, box)
		u.snap(u.x, box)
		u.descendFrom(ctx, &w.findings, u.x)
	}
}

// moderate sets x to a central point of a box, of moderate size if the box is wide.
func moderate(x []float64, box graph.Box) {
	for i, side := range box {
		if x[i] = side.Mid(); x[i] != acrossMagnitudes(side) || endless(side) {
			x[i] = innermost(side).Mid()
		}
	}
}

// descendFrom runs a descent from a snapped point, in the real variables. It changes the point.
func (u *subjectWork) descendFrom(ctx context.Context, f *findings, x []float64) {
	// With the discrete variables fixed, contraction settles what they force.
	u.trial = append(u.trial[:0], u.root...)
	for i, set := range u.sets {
		if set != nil {
			u.trial[i] = set.enclose(x[i])
		}
	}
	if u.contractor.Contract(u.trial, f.upper) {
		u.snap(x, u.trial)
		u.sqp.descend(ctx, f, x, u.trial, u.domain)
	}
}
