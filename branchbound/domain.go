package branchbound

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/peano-opt/peano/internal/graph"
)

// The check of the domain may take domainWork, about 50 ms, and domainPasses boxes' worth
// more. More settles more, and delays a proof of a formula that it cannot settle.
const (
	domainWork   = 300_000
	domainPasses = 32
	// conditionBoxes is the most for one condition, so that the others get their turn.
	conditionBoxes = 4000
	// conditionTol is the gap for a condition that is solved in parts.
	conditionTol = 1e-9
)

// truth is what is proved of a condition on a box.
type truth int

const (
	unsettled truth = iota
	holds           // everywhere
	fails           // somewhere
)

// checkDomain returns Result.Undefined and Result.UndefinedProved.
//
// It is a search of its own, as the search for the minimum drops most boxes without
// asking. A formula is defined everywhere if each operation is defined wherever its
// operands are. So each is checked apart, in its own variables.
func checkDomain(ctx context.Context, g *graph.Graph, box graph.Box) (need string, certain bool) {
	if !g.Restricted() {
		return "", false
	}
	over := graph.NewSweep(g)
	if over.Forward(box); over.Defined() {
		return "", false
	}
	at := graph.NewSweep(g)
	for _, point := range landmarks(box) {
		at.Forward(point)
		if id, found := at.Fault(); found {
			return over.Need(id), true
		} else if ctx.Err() != nil {
			break
		}
	}
	c := &domainCheck{work: domainWork + domainPasses*len(g.Nodes())}
	for _, id := range over.Doubts() {
		if c.work <= 0 || ctx.Err() != nil {
			if need == "" {
				need = over.Need(id)
			}
			break
		}
		for _, condition := range over.Conditions(id) {
			switch t := c.settle(ctx, condition); {
			case t == fails:
				return over.Need(id), true
			case t == unsettled && need == "":
				need = over.Need(id)
			}
		}
	}
	return need, false
}

// landmarks returns the centre, the lowest and the highest corner, and the point nearest
// to the origin, where poles often are.
func landmarks(box graph.Box) []graph.Box {
	box = windows(box)
	lower, upper := box.Bounds()
	nearest := make(graph.Box, len(box))
	for i, side := range box {
		nearest[i] = pointAt(min(max(0, side.Lo), side.Hi))
	}
	return []graph.Box{graph.PointBox(box.Mid()), graph.PointBox(lower), graph.PointBox(upper), nearest}
}

type domainCheck struct {
	work int // that is left
}

func (c *domainCheck) settle(ctx context.Context, condition graph.Condition) truth {
	const least = math.SmallestNonzeroFloat64
	g, box := condition.Graph, condition.Box
	c.work -= len(g.Nodes())
	switch condition.Relation {
	case graph.NonNegative:
		return c.atLeast(ctx, g, box, 0)
	case graph.Positive:
		return c.atLeast(ctx, g, box, least)
	}
	// A value must keep the sign that it has at one point. If it has both, it is 0 in
	// between, or else undefined there.
	sweep := graph.NewSweep(g)
	for _, point := range landmarks(box) {
		if value := proved(sweep, point); value.Lo >= 0 {
			return c.atLeast(ctx, g, box, least)
		} else if value.Hi <= 0 {
			return c.atLeast(ctx, g.Negated(), box, least)
		}
	}
	return unsettled
}

// atLeast settles whether g is at least floor. It searches as if a point had that value,
// so every box above it is cut off, and any better point is a counterexample.
func (c *domainCheck) atLeast(ctx context.Context, g *graph.Graph, box graph.Box, floor float64) truth {
	size := len(g.Nodes())
	settings := Settings{MaxBoxes: min(conditionBoxes, c.work/size/2), MaxMemory: DefaultMaxMemory, Workers: 1, Algorithm: Default()}
	whole := newSearchWith(g, nil, box, settings)
	for whole.upper = floor; whole.going(ctx) && whole.point == nil; {
		whole.round(ctx)
	}
	found := whole.result()
	c.work -= found.boxes * size
	if found.point == nil && found.lower < floor && box.Free() > 1 {
		settings.Tol, settings.Algorithm = conditionTol, Default()
		settings.Algorithm.LocalSearch, settings.Algorithm.Refine = false, false
		if d := decompose(ctx, g, box, settings, scale{}); d != nil {
			d.MaxBoxes *= d.jobs // a part's boxes are that much less work
			d.attempt(ctx, conditionTol, d.MaxBoxes, false)
			found, c.work = d.findings, c.work-d.boxes*size/d.jobs
		}
	}
	switch {
	case found.upper < floor:
		return fails
	case found.lower >= floor:
		return holds
	}
	return unsettled
}

// checkDomains is checkDomain for the objective and then each constraint, up to the first that is
// not proved defined.
func (p *problem) checkDomains(ctx context.Context) (need string, certain bool) {
	need, certain = p.checkFunction(ctx, p.objective)
	for _, c := range p.constraints {
		if need != "" {
			break
		} else if need, certain = p.checkFunction(ctx, c.g); need != "" {
			need += fmt.Sprintf(", in constraint %d", c.number+1)
		}
	}
	return need, certain
}

// checkFunction looks only at the whole values of an integer. It takes other discrete variables
// for real ones, and so is certain of a fault in them only at a landmark.
func (p *problem) checkFunction(ctx context.Context, g *graph.Graph) (need string, certain bool) {
	if !proved(graph.NewSweep(g), p.domain).IsEmpty() {
		return "", false
	}
	integer, exact := make([]bool, len(p.sets)), true
	var plain []string // how round(n) is to read
	for i, used := range g.UsedVariables() {
		if set, name := p.sets[i], g.Variables()[i]; used && set != nil {
			exact, integer[i] = exact && set.lattice == nil, set.lattice == nil || set.lattice.Whole()
			plain = append(plain, "round("+name+")", name)
		}
	}
	if !exact {
		at, v := graph.NewSweep(g), newVerifier(p)
		for _, point := range landmarks(p.domain) {
			x := point.Mid()
			p.snap(x, p.domain)
			at.Forward(v.enclose(x))
			if id, found := at.Fault(); found {
				return at.Need(id), true
			}
		}
	}
	if slices.Contains(integer, true) {
		g = g.Rounded(integer)
	}
	need, certain = checkDomain(ctx, g, p.domain)
	return strings.NewReplacer(plain...).Replace(need), certain && exact
}
