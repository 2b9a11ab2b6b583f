package peano

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/peano-opt/peano/characteristic"
	"github.com/peano-opt/peano/evolvent"
)

const (
	// MaxVariables is the most variables that a problem can have, pinned ones aside.
	MaxVariables = 10_000
	// MaxDim is the most that the curve runs through, and so that Strongin can search.
	// The default method chooses the others of its global trials at random.
	MaxDim = evolvent.MaxDim
	// MaxCategories is the most categories that a categorical variable can have.
	MaxCategories = 1000
	// MaxConstraints is the most constraints that a problem can have.
	MaxConstraints = characteristic.MaxConstraints
)

// Problem is a function and the box to search. Set one of Func, FuncContext,
// Simulate and Objectives. They and the constraints are called only inside the box, and never twice
// at one point but for Settings.Recheck and Noisy. Each owns its x, and may keep or change it. A
// value of NaN or ±Inf marks the trial as failed, as does an error other than ErrBroken;
// the search goes on around it.
type Problem struct {
	// Func is the objective.
	Func func(x []float64) float64
	// FuncContext is an objective that can be interrupted, and can say why it failed.
	// A call that returns an error after ctx has ended is no trial.
	FuncContext func(ctx context.Context, x []float64) (float64, error)
	// Simulate is FuncContext for a program that yields the objective and the
	// constraints in one run. Values past the first violated constraint, and f
	// then, may be NaN. It gives the same number of constraints each time, or stops
	// at a violated one; a trial with another number is a failed one.
	Simulate func(ctx context.Context, x []float64) (f float64, constraints []float64, err error)
	// Objectives is Simulate for several objectives, of which Senses has the number and the
	// directions. The search then looks for the whole trade-off: see Result.Front. It uses no
	// gradients, and cannot go with Settings.Target, Noisy or Method.
	Objectives func(ctx context.Context, x []float64) (objectives, constraints []float64, err error)
	Senses     []Sense
	// Constraints are met where they are at most 0, or within their Limits. They are called
	// in order, and where one is violated, neither the later ones nor the objective are,
	// unless CallAll is set.
	Constraints []func(x []float64) float64
	// Limits has the range of each constraint, with those of Simulate after the others. It
	// may be short. In a Trial, a constraint has a value for each finite limit, which is met
	// at 0 and below: g - Upper, and then Lower - g.
	//
	// Without CallAll, the search moves each point onto the equations among Constraints, so
	// that the objective is called there. That calls them, and their gradients, many times
	// for each trial, on the goroutine that drives the search. If they are costly, set CallAll.
	Limits []Limit
	// EqTol is how far the value of an equation may be off. Zero means DefaultEqTol.
	EqTol float64
	// CallAll has every constraint and the objective called at each point, whatever the
	// others gave. Set it if they are defined outside the feasible set too, and a call
	// there costs no more: the default method then treats the constraints together, which
	// takes fewer trials, and far fewer for an equation. Past a violated constraint, NaN
	// or an error only leaves a value unknown. A journal serves with and without it.
	CallAll bool

	// Grad, unless nil, sets grad to the objective's gradient at x, as in gonum. The
	// default method then descends in far fewer trials, from three variables on, or
	// under constraints. It is called at some points whose trial has ended, one call at a
	// time, on the goroutine that drives the search. Such a call is no trial, and a resumed
	// search makes it again. Where it gives NaN or ±Inf, the method does without. It is not
	// called once the context has ended.
	Grad func(grad, x []float64)
	// ConstraintGrads is Grad for the constraints, with those of Simulate after the
	// others. It may be short, or have nil for some.
	ConstraintGrads []func(grad, x []float64)

	// Lower and Upper are the box: of equal length, and with Lower[i] ≤ Upper[i]. Equal
	// bounds pin a variable, which then costs nothing. A variable with an infinite bound is
	// searched across magnitudes, with its value in the first guess as the likeliest.
	Lower, Upper []float64
	// Integer, unless nil, says for each variable whether it takes whole values only.
	// Its finite bounds must then be within ±1e15.
	Integer []bool
	// Log, unless nil, says for each variable whether to search it on a logarithmic
	// scale. Its lower bound must then be positive.
	Log []bool
	// Step, unless nil, has for each variable the distance between its values, or 0. They
	// count from Lower, or else from a finite Upper, or else from 0, and are the decimals
	// that one would type: three steps of 0.1 are 0.3.
	Step []float64
	// Values, unless nil, has for each variable the only values that it takes, or nil. They
	// lie within its bounds, and each has an equal share of the search.
	Values [][]float64
	// Categorical, unless nil, says for each variable whether its values are the numbers of
	// categories, which have no order. It then takes whole values only, at most MaxCategories.
	Categorical []bool
	// Maximize asks for the highest value. Every value that goes in or comes
	// out keeps the sign that the objective gives it.
	Maximize bool
	// Name tells the problem from others on the same box, for a journal.
	Name string
}

// Evaluate makes one trial at x, as Minimize does. It is for those who drive a
// Search, and needs a problem that has an objective.
func (p *Problem) Evaluate(ctx context.Context, x []float64) Trial {
	t := Trial{X: x}
	p.evaluate(ctx, slices.Clone(x), &t)
	return t
}

// evaluate hands x over, and fills in all of the trial but its point.
func (p *Problem) evaluate(ctx context.Context, x []float64, t *Trial) {
	t.F = math.NaN()
	met := true
	for j, constraint := range p.Constraints {
		before := len(t.Constraints)
		t.Constraints = p.limit(j).Append(t.Constraints, constraint(slices.Clone(x)))
		if met = met && !slices.ContainsFunc(t.Constraints[before:], violated); !met && !p.CallAll {
			return
		}
	}
	own := len(t.Constraints)
	var more []float64
	switch {
	case p.Func != nil:
		t.F = p.Func(x)
	case p.FuncContext != nil:
		t.F, t.Err = p.FuncContext(ctx, x)
	case p.Simulate != nil:
		t.F, more, t.Err = p.Simulate(ctx, x)
	case p.Objectives != nil:
		t.Objectives, more, t.Err = p.Objectives(ctx, x)
		t.Objectives = slices.Clone(t.Objectives) // the function may use its slice again
		p.complete(t)
	default:
		t.Err = errNoObjective
		return
	}
	t.Constraints = slices.Grow(t.Constraints, len(more))
	for j, g := range more {
		t.Constraints = p.limit(len(p.Constraints)+j).Append(t.Constraints, g)
	}
	// Without CallAll this trial would be a valid one, so it stays that.
	if !met && t.Err != nil && ctx.Err() == nil && !errors.Is(t.Err, ErrBroken) {
		t.F, t.Objectives, t.Constraints, t.Err = math.NaN(), nil, t.Constraints[:own], nil
	}
}

func violated(g float64) bool { return g > 0 || !finite(g) }

var errNoObjective = errors.New("Problem.Func is nil, and so are FuncContext and Simulate")

// functions counts those that are set of the four alternatives.
func (p *Problem) functions() (count int) {
	for _, set := range []bool{p.Func != nil, p.FuncContext != nil, p.Simulate != nil, p.Objectives != nil} {
		if set {
			count++
		}
	}
	return count
}

func (p *Problem) check() error {
	if err := p.checkObjectives(); err != nil {
		return err
	}
	switch missing := slices.IndexFunc(p.Constraints, func(g func([]float64) float64) bool { return g == nil }); {
	case p.functions() > 1:
		return errors.New("Problem.Func, FuncContext and Simulate are alternatives, and more than one is set")
	case missing >= 0:
		return fmt.Errorf("Problem.Constraints[%d] is nil", missing)
	case len(p.Constraints) > MaxConstraints:
		return fmt.Errorf("Problem.Constraints has %d functions, above the limit of %d: join some by their maximum", len(p.Constraints), MaxConstraints)
	}
	return p.checkLimits()
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
