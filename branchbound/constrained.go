package branchbound

import (
	"context"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/relax"
	"github.com/peano-opt/peano/interval"
)

// Under constraints a box has a side for each column of package relax, of which the variables
// come first. Only variables are split. So the further sides just record what is known of the
// feasible points below the ceiling, and they stay true when the variables narrow.

const (
	// repass is the share of a side that, once lost, makes a box worth bounding again.
	repass = 0.5
	// patience is the boxes, besides as many again, that a search goes on while it is stuck.
	patience = 2000
	// regionShare of the domain is a side that needs no more narrowing, for regions.
	regionShare = 1e-3
	// An optional test stays on while it drops or narrows one box of so many.
	objectiveOdds  = 8
	tighteningOdds = 4
)

// subject is what a search under constraints, or with discrete variables, adds to one on a box.
type subject struct {
	*problem
	system     *relax.System
	lagrangian *graph.Graph
	root       graph.Box // of columns, contracted without a ceiling
	reads      [][]int   // the variables of each constraint
	tied       []bool    // a variable is discrete, or in an equation

	objectiveTests, tightening, secondOrder payoff
	gainedAt                                int // the count of boxes at the last better point
	gained                                  float64
	stuckAt                                 int // the count of boxes when one that could not be decided first held the bound, or 0
	plain                                   plainSearch
}

// subjectWork is one worker's memory for a subject.
type subjectWork struct {
	*subject
	relaxation *relax.Relaxation
	contractor *relax.Contractor // for other boxes than the relaxation's
	sqp        sqp
	lagrange   *view
	held       []bool // moving a variable may leave the feasible set, on this box
	before     graph.Box
	trial      graph.Box
	x          []float64
	guided     bool // the relaxation is of this box
	passes     int
}

// newConstrainedSearch returns a search of a problem that is not unconstrained.
func newConstrainedSearch(ctx context.Context, p *problem, settings Settings) *search {
	c := &subject{problem: p, tied: p.discrete(), gained: math.Inf(1)}
	var roots []graph.ID
	c.lagrangian, roots = p.join()
	used := p.objective.UsedVariables()
	var ranges []relax.Constraint
	for j, own := range p.constraints {
		ranges, c.reads = append(ranges, relax.Constraint{Vertex: roots[j+1], Within: p.allowed(own, math.Inf(1))}), append(c.reads, nil)
		for i, reads := range own.g.UsedVariables() {
			if reads {
				c.reads[j], c.tied[i], used[i] = append(c.reads[j], i), c.tied[i] || own.equation, true
			}
		}
	}
	c.system = relax.New(c.lagrangian, p.domain, roots[0], ranges)
	start, x := slices.Clone(p.domain), windows(p.domain).Mid()
	p.snap(x, start)
	for i, side := range newVerifier(p).enclose(x) {
		if !used[i] && !settings.Regions {
			start[i] = side
		}
	}
	c.root = c.system.Lift(start)
	s := &search{
		Settings: settings, findings: noFindings(), g: p.objective, domain: p.domain, subject: c,
		list: newList(len(c.root), settings), asideLower: math.Inf(1), relative: settings.Algorithm.Refine,
	}
	if s.worker(0).under.relaxation.Contract(c.root, math.Inf(1)) {
		s.scale = newScale(ctx, p.objective, c.root[:len(start)])
		s.list.push(bounded{slices.Clone(c.root), c.system.Objective(c.root).Lo})
	}
	return s
}

func (c *subject) newWork() *subjectWork {
	dim := len(c.domain)
	round := func(i int, x interval.Interval) interval.Interval {
		if c.sets[i] == nil {
			return x
		}
		return c.sets[i].round(x)
	}
	return &subjectWork{
		subject: c, relaxation: relax.NewRelaxation(relax.NewContractor(c.system, round)), contractor: relax.NewContractor(c.system, round),
		sqp: sqp{verifier: newVerifier(c.problem)}, held: make([]bool, dim), x: make([]float64, dim),
	}
}

// review decides, before a round, which tests it uses.
func (c *subject) review(s *search) {
	f := &s.findings
	if !finite(f.lower) || within(f.lower, f.upper, s.Tol) || f.lower > s.list.lower() {
		c.stuckAt = 0
	} else if c.stuckAt == 0 {
		c.stuckAt = f.boxes
	}
	c.objectiveTests.review(f.boxes, objectiveOdds)
	c.secondOrder.review(f.boxes, objectiveOdds)
	c.tightening.review(f.boxes, tighteningOdds)
	if f.upper < c.gained {
		c.gained, c.gainedAt = f.upper, f.boxes
	}
}

// stuck reports whether the lower bound has long been final, and no point has come near it. So it is
// where two inequalities leave no room between them.
func (c *subject) stuck(boxes int) bool {
	return c != nil && c.stuckAt > 0 && boxes > 2*c.stuckAt+patience
}

// passConstrained is pass for a subject.
func (w *worker) passConstrained(ctx context.Context, b *bounded) verdict {
	u, dim := w.under, len(w.search.domain)
	if len(b.box) == dim { // a face that concavity kept
		b.box = append(b.box, u.root[dim:]...)
	}
	u.guided, u.before = false, append(u.before[:0], b.box[:dim]...)
	if w.propagate(b) == gone || w.decide(b) == gone {
		return gone
	}
	if u.objectiveTests.on || w.g.Piecewise() {
		if v := u.objectiveTests.note(w.testObjective(ctx, b)); v != kept || ctx.Err() != nil {
			return v
		}
	}
	if u.secondOrder.on && u.secondOrder.note(w.byLagrangian(b)) == gone {
		return gone
	}
	bound := u.relaxation.Bound(b.box, w.best())
	if math.IsInf(bound, 1) {
		return gone
	}
	if b.lower, u.guided = max(b.lower, bound), true; w.cutOff(b) {
		return gone
	}
	first := w.best() == nil
	if w.seekPoint(ctx, b); w.cutOff(b) || w.search.Regions && w.settledRegion(b) {
		return gone
	} else if first && w.best() != nil {
		return shrunk // there is a ceiling to contract by, and a point for tangents
	}
	if u.tightening.on {
		u.trial = append(u.trial[:0], b.box[:dim]...)
		if !u.relaxation.Tighten(ctx) || w.propagate(b) == gone {
			return u.tightening.note(gone)
		}
		u.tightening.note(u.lost(u.trial, b.box))
	}
	return u.lost(u.before, b.box)
}

// best returns the best point that the task knows, or nil.
func (w *worker) best() []float64 {
	if w.point != nil {
		return w.point
	}
	return w.search.point
}

// lost compares the variables of a box with what they were.
func (c *subject) lost(before, box graph.Box) verdict {
	for i, x := range before {
		if (c.system.Curved(i) || c.sets[i] != nil) && radius(box[i]) < (1-repass)*radius(x) {
			return shrunk
		}
	}
	return kept
}

// propagate contracts a box through the constraints and the ceiling.
func (w *worker) propagate(b *bounded) verdict {
	ceiling := w.ceiling()
	w.lower = min(w.lower, max(ceiling, b.lower)) // of the points that this or the relaxation leaves out
	if !w.under.relaxation.Contract(b.box, ceiling) {
		return gone
	}
	if b.lower = max(b.lower, w.under.system.Objective(b.box).Lo); w.cutOff(b) {
		return gone
	}
	return kept
}

// fixed reports whether a side holds one value of its variable.
func (p *problem) fixed(i int, x interval.Interval) bool {
	if p.sets[i] == nil {
		return x.Lo == x.Hi
	}
	return p.sets[i].single(x)
}

// decide ends a box that has just one point.
func (w *worker) decide(b *bounded) verdict {
	u := w.under
	for i := range u.x {
		if u.x[i] = b.box[i].Lo; !u.fixed(i, b.box[i]) {
			return kept
		}
	}
	u.snap(u.x, b.box)
	if feasible, value := u.sqp.judge(u.x); feasible != fails {
		u.sqp.offer(&w.findings, u.x)
		b.lower = max(b.lower, value.Lo)
		w.retire(b)
	}
	return gone
}

// testObjective applies the tests of a box without constraints. Their bounds hold for all its
// points. Those that compare a point with its neighbours apply only to a real variable whose
// constraints all hold strictly on and around the box.
func (w *worker) testObjective(ctx context.Context, b *bounded) verdict {
	u := w.under
	own := bounded{b.box[:len(u.held)], b.lower}
	copy(u.held, u.tied)
	for j, reads := range u.reads {
		if !slices.ContainsFunc(reads, func(i int) bool { return !u.held[i] }) {
			continue
		}
		if value, regularity := u.sqp.sweeps[j].Forward(own.box); !(value.Hi < 0) || regularity < graph.Lipschitz {
			for _, i := range reads {
				u.held[i] = true
			}
		}
	}
	v := w.pass(ctx, &own)
	b.lower = own.lower
	return v
}

// held reports whether a test must leave a variable alone, as testObjective says.
func (w *worker) held(i int) bool { return w.under != nil && w.under.held[i] }

// settledRegion retires a box whose bound is within the tolerance, once it is small or f is
// that near on all of it.
func (w *worker) settledRegion(b *bounded) bool {
	box := b.box[:len(w.search.domain)]
	for i, x := range box {
		if w.under.share(i, x) > regionShare {
			value, _ := w.other.Forward(box)
			return w.leave(b, max(value.Hi, w.upper))
		}
	}
	return w.leave(b, w.upper)
}
