package model

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/run/program"
)

// several reports whether the model has more than one objective.
func (m *Model) several() bool { return len(m.Objectives) > 1 }

// sources returns the fields that give an objective's value.
func (m *Model) sources(o Objective) (given []Feature) {
	for i, set := range []bool{o.Formula != "", o.Func != nil, o.FuncContext != nil, m.program().Command != ""} {
		if set {
			given = append(given, []Feature{featureFormula, featureFunc, featureFuncContext, featureCommand}[i])
		}
	}
	return given
}

func (m *Model) hasObjective(is func(Objective) bool) bool {
	return slices.ContainsFunc(m.Objectives, is)
}

func (o Objective) inGo() bool { return o.Func != nil || o.FuncContext != nil }

// checkObjectives finds the faults that show without reading them. remote says that workers
// make the trials.
func (m *Model) checkObjectives(remote bool) error {
	if len(m.Objectives) > peano.MaxObjectives {
		return fieldError(featureObjectives, -1, "there are %d, above the limit of %d", len(m.Objectives), peano.MaxObjectives)
	}
	for k := range max(len(m.Objectives), 1) {
		o, index := m.objective(), -1
		if m.several() {
			o, index = m.Objectives[k], k
		}
		switch sources := m.sources(o); {
		case len(sources) > 1 && sources[0] == featureFormula && sources[1] == featureCommand:
			return conflict(sources[0], sources[1], "the function is a formula or a program")
		case len(sources) > 1:
			return conflict(sources[0], sources[1], "the objective has one source")
		case o.Grad != nil && !o.inGo():
			return fieldError(featureGrad, index, "it goes with Func or FuncContext, and neither is set")
		case remote:
		case len(sources) == 0:
			return fieldError(featureObjectives, index, "nothing to minimize: set a Formula, a Func or a FuncContext, or Program.Command")
		case m.Program != nil && sources[0] != featureCommand:
			return fieldError(featureCommand, -1, "it is empty: leave Model.Program nil if there is no program")
		}
	}
	return nil
}

// addObjectives gives the problem its functions. Go functions get points with the given names.
func (p *problem) addObjectives(m *Model, scope formula.Scope, called *names, remote bool) error {
	for _, o := range m.Objectives {
		if m.several() {
			p.Senses = append(p.Senses, peano.Sense(o.Maximize))
		} else {
			p.Maximize = o.Maximize
		}
	}
	if remote {
		return nil
	} else if m.Program != nil {
		return p.addProgram(m)
	}
	each := make([]peano.Problem, len(m.Objectives))
	for k, o := range m.Objectives {
		switch q := &each[k]; {
		case o.Func != nil:
			q.Func, q.Grad = func(x []float64) float64 { return o.Func(Point{called, x}) }, called.gradient(o.Grad)
		case o.FuncContext != nil:
			q.FuncContext = func(ctx context.Context, x []float64) (float64, error) { return o.FuncContext(ctx, Point{called, x}) }
			q.Grad = called.gradient(o.Grad)
		default:
			f, err := scope.Parse(o.Formula)
			if err != nil && m.several() {
				return &FieldError{featureFormula, k, err}
			} else if err != nil {
				return &FieldError{featureFormula, -1, err}
			}
			p.formulas = append(p.formulas, p.prepare(f))
			q.Func, q.Grad = p.formulas[len(p.formulas)-1].Eval, p.formulas[len(p.formulas)-1].Grad
		}
		scope.Definitions = definitions(m.Objectives[:k+1])
	}
	if m.hasObjective(Objective.inGo) {
		p.formulas = nil
	}
	if m.several() {
		p.Objectives = together(each)
	} else if p.Func, p.FuncContext, p.Grad = each[0].Func, each[0].FuncContext, each[0].Grad; p.formulas != nil {
		p.formula = p.formulas[0]
	}
	return nil
}

// definitions returns the text whose names the formulas after some objectives may use.
func definitions(objectives []Objective) string {
	var texts []string
	for _, o := range objectives {
		if o.Formula != "" {
			texts = append(texts, o.Formula)
		}
	}
	return strings.Join(texts, "\n;") // a text may end in a comment
}

var finalName = regexp.MustCompile(`[;\n]\s*([\pL_][\pL\pN_]*)\s*$`)

// name returns that of a formula which ends as in "cost = w*h; cost", or else "".
func (o Objective) name() string {
	if found := finalName.FindStringSubmatch(o.Formula); found != nil {
		return found[1]
	}
	return ""
}

// together calls some objectives in order, up to the first that returns an error.
func together(each []peano.Problem) func(context.Context, []float64) (_, _ []float64, _ error) {
	return func(ctx context.Context, x []float64) (objectives, _ []float64, _ error) {
		objectives = make([]float64, len(each))
		for k := range each {
			t := each[k].Evaluate(ctx, x)
			if objectives[k] = t.F; t.Err != nil {
				return nil, nil, t.Err
			}
		}
		return objectives, nil, nil
	}
}

func (p *problem) addProgram(m *Model) error {
	run, err := program.New(m.Program.Command, p.names.list, m.Program.Dir)
	if err == nil {
		run.Further, run.Timeout, run.Read, run.Levels = max(len(m.Objectives)-1, 0), m.Program.Timeout, m.Program.Read, p.names.categories
		run.Constraints = run.Further + m.Program.Constraints
		err = run.Check()
	}
	switch {
	case err != nil:
		return &FieldError{featureCommand, -1, err}
	case m.several():
		p.Objectives = run.RunAll
	default:
		p.Simulate = run.Run
	}
	return nil
}

// intercept has each call of the objectives go through a function, which may make the call
// or not, and returns the trial's values.
func (p *problem) intercept(around func(call func() peano.Trial) peano.Trial) peano.Problem {
	inner := peano.Problem{Func: p.Func, FuncContext: p.FuncContext, Simulate: p.Simulate, Objectives: p.Objectives, Senses: p.Senses}
	outer := p.Problem
	outer.Func, outer.FuncContext, outer.Simulate, outer.Objectives = nil, nil, nil, nil
	trial := func(ctx context.Context, x []float64) peano.Trial {
		return around(func() peano.Trial { return inner.Evaluate(ctx, x) })
	}
	if p.Senses != nil {
		outer.Objectives = func(ctx context.Context, x []float64) (_, _ []float64, _ error) {
			t := trial(ctx, x)
			return t.Objectives, t.Constraints, t.Err
		}
	} else {
		outer.Simulate = func(ctx context.Context, x []float64) (float64, []float64, error) {
			t := trial(ctx, x)
			return t.F, t.Constraints, t.Err
		}
	}
	return outer
}

// stopAtUnknown makes a misspelt name in a Go function an error of the search. As failed
// trials, its NaNs would spend the budget, and stay in the journal.
func (p *problem) stopAtUnknown(called *names) {
	for i, constraint := range p.Constraints {
		met := 0.0 // for only the objective can return an error
		if i < len(p.Limits) {
			met = min(max(0, p.Limits[i].Lower), p.Limits[i].Upper)
		}
		p.Constraints[i] = func(x []float64) float64 {
			if g := constraint(x); called.unknown.Load() == nil {
				return g
			}
			return met
		}
	}
	p.Problem = p.intercept(func(call func() peano.Trial) (t peano.Trial) {
		if called.unknown.Load() == nil {
			t = call()
		}
		if name := called.unknown.Load(); name != nil {
			t.Err = fmt.Errorf("model: %w: a function asks for %q, and there is no such variable", peano.ErrBroken, *name)
		}
		return t
	})
}
