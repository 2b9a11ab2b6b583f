package branchbound

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// Problem is a formula to minimize under constraints, over real and discrete variables.
type Problem struct {
	Objective *formula.Formula
	// Lower and Upper may be infinite. Equal bounds make a variable a constant. Under constraints
	// or with discrete variables, that constant is the shortest decimal that reads as it. The bounds
	// of a variable in a constraint cover their decimals too, so x ≥ 0.3 is met at the upper bound 0.3.
	Lower, Upper []float64
	// Integer, Step and Values are nil, or have an item for each variable, as in peano.Problem.
	// A stepped or listed value is the shortest decimal that reads as its float64, so three
	// steps of 0.1 are exactly 0.3. A list overrides its variable's bounds.
	Integer []bool
	Step    []float64
	Values  [][]float64
	// Constraints have the objective's variables. A point where one is undefined does not meet it.
	Constraints []formula.Constraint
	// EqTol is how far an equation may be missed, by the best point and by those that the
	// lower bound covers. Zero means peano.DefaultEqTol.
	EqTol float64
}

// constraint keeps a function at most 0, or within the tolerance of 0.
type constraint struct {
	g        *graph.Graph
	equation bool
	number   int // in Problem.Constraints
}

// problem is a Problem that has been checked.
type problem struct {
	objective   *graph.Graph
	bounds      graph.Box   // as given
	domain      graph.Box   // that is searched, which may be an ulp wider
	sets        []*discrete // nil for a variable that is real or pinned
	constraints []constraint
	eqTol       float64
	joined      bool // its powers have been made whole
}

// unconstrained reports whether every real point of the box is feasible.
func (p *problem) unconstrained() bool {
	return len(p.constraints) == 0 && !slices.Contains(p.discrete(), true)
}

func (p *problem) discrete() []bool {
	marks := make([]bool, len(p.sets))
	for i, set := range p.sets {
		marks[i] = set != nil
	}
	return marks
}

// allowed returns the range of a constraint: a little more for the lower bound, and a little less
// for the best point, since the tolerance may stand for a decimal.
func (p *problem) allowed(c constraint, towards float64) interval.Interval {
	if !c.equation {
		return interval.Interval{Lo: math.Inf(-1)}
	}
	tol := math.Nextafter(p.eqTol, towards)
	return interval.Interval{Lo: -tol, Hi: tol}
}

func (given *Problem) check() (*problem, error) {
	p := &problem{objective: (*graph.Graph)(given.Objective), eqTol: cmp.Or(given.EqTol, peano.DefaultEqTol)}
	var err error
	if p.domain, err = graph.NewOpenBox(p.objective, given.Lower, given.Upper); err != nil {
		return nil, err
	}
	if !(p.eqTol > 0 && finite(p.eqTol)) {
		return nil, fmt.Errorf("Problem.EqTol is %v, want a finite number of 0 or more", p.eqTol)
	}
	if err := p.addSets(given); err != nil {
		return nil, err
	}
	p.bounds = p.domain
	for j, c := range given.Constraints {
		if len(c.Differences) == 0 {
			return nil, fmt.Errorf("Problem.Constraints[%d] is zero", j)
		}
		for _, difference := range c.Differences {
			g := (*graph.Graph)(difference)
			if g == nil || len(g.Nodes()) == 0 || !slices.Equal(g.Variables(), p.objective.Variables()) {
				return nil, fmt.Errorf("Problem.Constraints[%d] is not a formula in the objective's variables", j)
			}
			p.constraints = append(p.constraints, constraint{g, c.Equation, j})
		}
	}
	return p, nil
}

func (p *problem) addSets(given *Problem) error {
	dim := len(p.domain)
	for _, count := range []int{len(given.Integer), len(given.Step), len(given.Values)} {
		if count != 0 && count != dim {
			return fmt.Errorf("one of Problem.Integer, Step and Values has %d items, and the formula has %d variables", count, dim)
		}
	}
	p.sets = make([]*discrete, dim)
	for i := range p.sets {
		set, err := newDiscrete(p.domain[i], item(given.Integer, i), item(given.Step, i), item(given.Values, i))
		if err == nil && set != nil && set.hull.IsEmpty() {
			err = errors.New("there is no integer in its range")
		}
		if err != nil {
			return fmt.Errorf("variable %d: %w", i, err)
		} else if set == nil {
			continue
		}
		if p.sets[i], p.domain[i] = set, set.hull; set.hull.Lo == set.hull.Hi {
			p.sets[i] = nil
		}
	}
	return nil
}

// item returns the zero value from a nil list.
func item[T any](list []T, i int) (x T) {
	if len(list) > 0 {
		x = list[i]
	}
	return x
}

// join puts the functions on one graph, as graph.Join does, and takes each from there.
func (p *problem) join() (lagrangian *graph.Graph, roots []graph.ID) {
	functions := []*graph.Graph{p.objective}
	for _, c := range p.constraints {
		functions = append(functions, c.g)
	}
	whole := p.discrete()
	if p.joined {
		clear(whole)
	}
	lagrangian, roots = graph.Join(functions, p.domain, whole)
	p.joined = true
	variables := make([]graph.ID, len(p.domain))
	for i := range variables {
		variables[i] = graph.ID(i)
	}
	p.objective = lagrangian.Restrict(roots[0], variables)
	for j := range p.constraints {
		p.constraints[j].g = lagrangian.Restrict(roots[j+1], variables)
	}
	return lagrangian, roots
}

// dropRedundant drops the constraints that the whole box is proved to meet.
func (p *problem) dropRedundant() {
	box := p.typedDomain()
	p.constraints = slices.DeleteFunc(p.constraints, func(c constraint) bool {
		return subset(proved(graph.NewSweep(c.g), box), p.allowed(c, 0))
	})
}

// subset is false if x is empty.
func subset(x, of interval.Interval) bool { return of.Lo <= x.Lo && x.Hi <= of.Hi }
