package branchbound

import (
	"context"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// firstTurn is the boxes that each component gets before any gets more, so that a hard one leaves
// the others time for a point.
const firstTurn = 20

// component is a problem in some of the variables, which no constraint or term of the objective
// ties to the others.
type component struct {
	*problem
	variables []graph.ID
	terms     []graph.ID
	search    *search // nil for a plain finite box
	found     findings
}

// adopt adds a variable of the whole problem.
func (c *component) adopt(whole *problem, i graph.ID) {
	c.variables, c.sets = append(c.variables, i), append(c.sets, whole.sets[i])
	c.bounds, c.domain = append(c.bounds, whole.bounds[i]), append(c.domain, whole.domain[i])
}

// components returns those of a problem, whose objectives add up to its own. All that have no
// constraint, discrete variable or infinite side form the last, as one, which may come apart further.
func (p *problem) components() []*component {
	dim, sum := len(p.domain), p.objective.Sum()
	leaders := make([]graph.ID, dim+1) // the last stands for no variable
	for i := range leaders {
		leaders[i] = graph.ID(i)
	}
	find := func(i graph.ID) graph.ID {
		for ; leaders[i] != i; i = leaders[i] {
			leaders[i] = leaders[leaders[i]]
		}
		return i
	}
	unite := func(variables []graph.ID) graph.ID {
		if len(variables) == 0 {
			return graph.ID(dim)
		}
		for _, i := range variables[1:] {
			leaders[find(i)] = find(variables[0])
		}
		return variables[0]
	}
	var ofTerms, ofConstraints []graph.ID
	for _, term := range sum.Terms {
		ofTerms = append(ofTerms, unite(sum.Variables(term)))
	}
	for _, c := range p.constraints {
		_, variables := c.g.Below(c.g.Root(), func(graph.ID) bool { return false })
		if len(variables) == 0 {
			return nil
		}
		ofConstraints = append(ofConstraints, unite(variables))
	}

	var all []*component
	owners, free := make([]*component, dim+1), &component{problem: &problem{}}
	own := func(i graph.ID) {
		if owners[find(i)] == nil {
			owners[find(i)] = &component{problem: &problem{eqTol: p.eqTol, joined: true}}
			all = append(all, owners[find(i)])
		}
	}
	for _, i := range ofConstraints {
		own(i)
	}
	for i, set := range p.sets {
		if set != nil || endless(p.domain[i]) {
			own(graph.ID(i))
		}
	}
	owner := func(i graph.ID) *component {
		if c := owners[find(i)]; c != nil {
			return c
		}
		return free
	}
	for i := range graph.ID(dim) {
		owner(i).adopt(p, i)
	}
	if free.domain.Free() > 0 {
		all = append(all, free)
	} else {
		for _, i := range free.variables {
			all[0].adopt(p, i)
		}
		free = all[0]
	}
	if len(all) == 1 {
		return nil
	}
	for k, i := range ofTerms {
		owner(i).terms = append(owner(i).terms, sum.Terms[k])
	}
	for j, i := range ofConstraints {
		c, own := owner(i), p.constraints[j]
		own.g = own.g.Restrict(own.g.Root(), c.variables)
		c.constraints = append(c.constraints, own)
	}
	for _, c := range all {
		c.objective = sum.Part(c.terms, c.variables)
	}
	return all
}

// solve searches component by component if it may and can, and else as a whole. It also returns
// the scale of the problem. regionBoxes is as for a formula in parts.
func (p *problem) solve(ctx context.Context, s Settings, regionBoxes int) (findings, scale) {
	var parts []*component
	if s.Algorithm.Separate && !s.Regions && !(p.unconstrained() && p.domain.Finite()) {
		parts = p.components()
	}
	if parts == nil && p.unconstrained() {
		own := newScale(ctx, p.objective, p.domain)
		return solve(ctx, p.objective, p.domain, s, own, regionBoxes), own
	} else if parts == nil {
		whole := newConstrainedSearch(ctx, p, s)
		return whole.solve(ctx), whole.scale
	}
	total := noFindings()
	total.lower = math.Inf(-1)
	// As for a formula in parts, a gap that comes out too wide has them solved again more tightly.
	for attempt, tol := 0, s.Tol/float64(2*len(parts)); attempt < attempts; attempt++ {
		p.solveParts(ctx, parts, s, tol, &total)
		shortfall := s.Tol * max(1, math.Abs(total.upper)) / (total.upper - total.lower)
		if total.unfinished || !(shortfall > 0 && shortfall < 1) {
			break
		}
		tol *= min(shortfall*shortfall, tightening)
	}
	return total, newScale(ctx, p.objective, p.domain)
}

// solveParts solves each component to a tolerance, in turns that grow, and adds to the findings
// of the whole.
func (p *problem) solveParts(ctx context.Context, parts []*component, s Settings, tol float64, total *findings) {
	each := s
	if each.Tol = tol; s.Progress != nil {
		before := *total
		each.Progress = func(Progress) { s.Progress(Progress{total.lower, total.upper, max(before.boxes, total.boxes)}) }
	}
	for _, c := range parts {
		if c.found, c.search = (findings{lower: math.Inf(-1), unfinished: true}), nil; !c.unconstrained() {
			c.search = newConstrainedSearch(ctx, c.problem, each)
		} else if !c.domain.Finite() {
			c.search = newSearch(c.objective, c.domain, each, newScale(ctx, c.objective, c.domain))
		}
	}
	take := func(c *component, found findings) {
		total.boxes, total.trials, c.found = total.boxes+found.boxes-c.found.boxes, total.trials+found.trials-c.found.trials, found
	}
	for turn, going := firstTurn, true; going; turn = min(turn*turnGrowth, math.MaxInt32) {
		for _, c := range parts {
			switch left := s.MaxBoxes - total.boxes; {
			case c.search != nil:
				c.search.MaxBoxes = c.search.boxes + min(turn, left)
				c.search.prove(ctx)
				c.search.polish(ctx)
				take(c, c.search.result())
			case turn == firstTurn*turnGrowth || turn == firstTurn && !slices.ContainsFunc(parts[:len(parts)-1], unfinished):
				each.MaxBoxes = left
				take(c, solve(ctx, c.objective, c.domain, each, newScale(ctx, c.objective, c.domain), 0))
			}
			if math.IsInf(c.found.lower, 1) {
				total.lower, total.unfinished = c.found.lower, false
				return
			}
		}
		p.gather(parts, total)
		going = slices.ContainsFunc(parts, unfinished) && (turn == firstTurn || total.boxes < s.MaxBoxes && ctx.Err() == nil && turn < math.MaxInt32)
		going = going && (turn == firstTurn || slices.ContainsFunc(parts, func(c *component) bool { return c.search != nil && c.found.unfinished }))
	}
	total.unfinished = slices.ContainsFunc(parts, unfinished)
	for _, c := range parts {
		if c.search != nil && !total.unfinished {
			c.search.MaxBoxes = c.search.boxes + s.MaxBoxes - total.boxes
			c.search.finish(ctx, len(parts))
			take(c, c.search.result())
		}
	}
	p.gather(parts, total)
}

func unfinished(c *component) bool { return c.found.unfinished }

// gather adds up the components' bounds, and checks the point that they give in the whole problem.
func (p *problem) gather(parts []*component, total *findings) {
	var lower interval.Interval
	x := slices.Repeat([]float64{math.NaN()}, len(p.domain))
	for _, c := range parts {
		lower = interval.Add(lower, atLeast(c.found.lower))
		for k, value := range c.found.point {
			x[c.variables[k]] = value
		}
	}
	total.lower = max(total.lower, lower.Lo)
	newVerifier(p).offer(total, x)
}
