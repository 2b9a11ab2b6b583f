package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/run/sides"
)

// Constraint is a condition on the variables. Set one of Formula and Func.
type Constraint struct {
	// Formula is a relation such as "x + y <= 1", "x + y = 1" or "0.2 <= x <= 0.5". It may
	// use the values, lists and functions that the objectives' formulas name.
	Formula string
	// Func is at most 0 where the constraint is met, or within Limit.
	Func func(x Point) float64
	// Limit, unless nil, is the range of Func. With equal ends it is an equation.
	Limit *peano.Limit
	// Grad, unless nil, is the gradient of Func, as in Objective.
	Grad func(grad []float64, x Point)
}

// ConstraintState is the state of a constraint at a point.
type ConstraintState struct {
	// Value is what its function gave. Of a formula it is the side that has variables, or
	// the left if both do. It is NaN if it is not known there.
	Value float64
	// Met says that the constraint holds, and Active that it does with next to no room to
	// spare. An equation that is met is active.
	Met, Active bool
	// Equation says that it is one, and so is met within Model.EqTol.
	Equation bool
	// Loose says that an equation is met only because that tolerance is large beside its terms.
	Loose bool
}

// condition is a constraint of the model or of its program, as the solvers have it.
type condition struct {
	sides    int                // its values in a solver's trial
	value    *formula.Formula   // nil unless it is a formula
	relation formula.Constraint // of a formula, for a proof
	within   sides.Range        // of any other
	equation bool
	// allowsBound says that it is strict, and that its variables may well land on its bound.
	allowsBound bool
	difference  *formula.Formula // of an equation's sides
}

func checkLimit(l peano.Limit) error {
	if !(l.Lower <= l.Upper) || !finite(l.Lower) && !finite(l.Upper) {
		return fmt.Errorf("the limits are %v and %v, want them in order, and one finite", l.Lower, l.Upper)
	}
	return nil
}

//lint:file-ignore ST1005 These messages begin with the name of a field.

func (c Constraint) check() error {
	switch {
	case c.Formula != "" && c.Func != nil:
		return errors.New("Formula and Func are alternatives, and both are set")
	case c.Func == nil && c.Grad != nil:
		return errors.New("Grad goes with Func, which is not set")
	case c.Func == nil && c.Limit != nil:
		return errors.New("Limit goes with Func, which is not set")
	case c.Limit != nil:
		return checkLimit(*c.Limit)
	}
	return nil
}

var plain = peano.Limit(sides.Plain())

// addLimited takes a constraint that is one number within limits.
func (p *problem) addLimited(l peano.Limit) {
	within := sides.Range(l).Widened(cmp.Or(p.EqTol, peano.DefaultEqTol))
	p.Limits, p.conditions = append(p.Limits, l), append(p.conditions, condition{sides: within.Count(), within: within, equation: l.Lower == l.Upper})
	p.sideFormulas = append(p.sideFormulas, make([]side, within.Count())...)
}

// side is what gives one of a solver's constraint values.
type side struct {
	formula    *formula.Formula // nil if none does
	constraint int
}

func (p *problem) addFormula(scope formula.Scope, text string) error {
	parsed, err := scope.ParseConstraint(text)
	if err != nil {
		return err
	}
	c := condition{equation: parsed.Equation, value: p.prepare(parsed.Value), relation: parsed}
	for _, difference := range parsed.Differences {
		g := p.prepare(difference)
		limit, count, eval := plain, 1, g.Eval
		if parsed.Equation {
			limit, count, c.difference = peano.Limit{}, 2, g
		} else if p.isDiscrete(g) {
			eval, c.allowsBound = exactly(g), parsed.Strict
		}
		p.Constraints, p.ConstraintGrads, p.Limits = append(p.Constraints, eval), append(p.ConstraintGrads, g.Grad), append(p.Limits, limit)
		p.sideFormulas, c.sides = append(p.sideFormulas, slices.Repeat([]side{{g, len(p.conditions)}}, count)...), c.sides+count
	}
	p.conditions = append(p.conditions, c)
	return nil
}

// addConstraints takes the model's and then the program's. Go functions get points with the
// given names.
func (p *problem) addConstraints(m *Model, scope formula.Scope, called *names) error {
	scope.Definitions, p.own = definitions(m.Objectives), len(m.Constraints)
	for i, c := range m.Constraints {
		if c.Func == nil {
			if err := p.addFormula(scope, c.Formula); err != nil {
				return &FieldError{featureConstraints, i, m.hintAtNames(err, c.Formula)}
			}
			continue
		}
		p.Constraints = append(p.Constraints, func(x []float64) float64 { return c.Func(Point{called, x}) })
		p.ConstraintGrads = append(p.ConstraintGrads, called.gradient(c.Grad))
		p.addLimited(*cmp.Or(c.Limit, &plain))
	}
	for j := range m.program().Constraints {
		if limits := m.program().Limits; j < len(limits) {
			p.addLimited(limits[j])
		} else {
			p.addLimited(plain)
		}
	}
	// Plain limits at the end would only change the header of a journal.
	for len(p.Limits) > 0 && p.Limits[len(p.Limits)-1] == plain {
		p.Limits = p.Limits[:len(p.Limits)-1]
	}
	if !slices.ContainsFunc(p.ConstraintGrads, func(grad func(_, _ []float64)) bool { return grad != nil }) {
		p.ConstraintGrads = nil
	}
	if len(p.sideFormulas) > peano.MaxConstraints {
		return fieldError(featureConstraints, -1, "they have %d sides, above the limit of %d: join some by their maximum", len(p.sideFormulas), peano.MaxConstraints)
	}
	return nil
}

func (p *problem) hasEquation() bool {
	return slices.ContainsFunc(p.conditions, func(c condition) bool { return c.equation })
}

// eachCondition visits those of which a solver's trial has values, with these, until visit
// returns false.
func (p *problem) eachCondition(values []float64, visit func(j int, c condition, own []float64) bool) {
	for j, c := range p.conditions {
		count := min(c.sides, len(values))
		if count == 0 || !visit(j, c, values[:count]) {
			return
		}
		values = values[count:]
	}
}

// fold gives a trial one value for each constraint, and drops what only CallAll gives: all
// past the first of the model's constraints that is not met. So a result has one form,
// however it was searched for.
func (p *problem) fold(t peano.Trial) Trial {
	folded := Trial{F: t.F, Objectives: t.Objectives, Err: t.Err}
	p.eachCondition(t.Constraints, func(j int, c condition, own []float64) bool {
		excess := slices.Max(own)
		if folded.Constraints = append(folded.Constraints, excess); j >= p.own {
			folded.Printed = append(folded.Printed, c.within.Value(own))
		} else if excess > 0 || !finite(excess) {
			folded.F, folded.Objectives = math.NaN(), nil
			return false
		}
		return true
	})
	return folded
}

const (
	// A constraint is active if its room is within activeShare of its own size, or within
	// typicalShare of its room at typical points. Descents end nearer than that.
	activeShare, typicalShare = 1e-4, 1e-7
	// typicalTrials are those at the start, which lie all over the box.
	typicalTrials = 30
)

// typical gathers how far the first trials are from each constraint's boundary.
type typical map[int][]float64

func (y typical) note(t Trial) {
	for j, g := range t.Constraints {
		if finite(g) && g != 0 {
			y[j] = append(y[j], math.Abs(g))
		}
	}
}

// room returns the most that an active constraint has to spare.
func (y typical) room(j int, value float64) float64 {
	size := max(1, math.Abs(value))
	if len(y[j]) == 0 {
		return activeShare * size
	}
	sorted := slices.Sorted(slices.Values(y[j]))
	usual := sorted[len(sorted)*3/4]
	return max(activeShare*min(usual, size), typicalShare*usual)
}

// states returns Result.Constraints for a solver's best trial.
func (p *problem) states(t peano.Trial, y typical) []ConstraintState {
	if t.X == nil || len(p.conditions) == 0 {
		return nil
	}
	states, values := make([]ConstraintState, len(p.conditions)), slices.Clone(t.Constraints)
	for j, c := range p.conditions {
		states[j] = ConstraintState{Value: math.NaN(), Equation: c.equation}
	}
	// Formulas cost nothing, so those past a violated constraint are shown too.
	all := p.Problem
	all.Func, all.FuncContext, all.Simulate, all.Objectives, all.CallAll = nil, nil, nil, nil, true
	if !slices.ContainsFunc(p.conditions[:p.own], func(c condition) bool { return c.value == nil }) {
		own := all.Evaluate(context.Background(), t.X).Constraints
		values = append(own, values[min(len(own), len(values)):]...)
	}
	p.eachCondition(values, func(j int, c condition, own []float64) bool {
		s, excess := &states[j], slices.Max(own)
		if c.value != nil {
			s.Value = c.value.Eval(t.X)
		} else {
			s.Value = c.within.Value(own)
		}
		s.Met = excess <= 0
		s.Loose = s.Met && c.difference != nil && p.isLoose(c.difference, t.X)
		s.Active = s.Met && (c.equation || -excess <= y.room(j, s.Value))
		return true
	})
	return states
}

const (
	// looseShare of its terms is the most by which an equation is off, if it is truly met.
	looseShare = 1e-3
	// leastShare of its range stands for the size of a variable that is at about 0.
	leastShare = 1e-3
)

// isLoose reports whether an equation's error is large beside its terms, which are sized by
// how much it changes with each variable.
func (p *problem) isLoose(difference *formula.Formula, x []float64) bool {
	grad, terms := make([]float64, len(x)), 0.0
	difference.Grad(grad, x)
	for i, d := range p.domains {
		size := math.Abs(x[i])
		if !d.Log {
			size = max(size, leastShare*min(d.Upper-d.Lower, 1/leastShare))
		}
		terms += math.Abs(grad[i]) * size
	}
	return terms > 0 && math.Abs(difference.Eval(x)) > looseShare*terms
}
