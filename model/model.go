// Package model states a problem once, with names, and solves it by the solver that fits.
//
// A [Model] has variables, an objective and constraints, each a formula's text or a Go
// function; or an outside [Program] gives their values. [Solve] searches the whole box,
// searches a formula in parts, proves bounds or coordinates a cluster, and returns one
// [Result] in the model's names and sign. What no solver can do is a [ConflictError].
//
// The peano command is a front end of this package, so the two share journals. Write
// the structs with their fields' names: they will gain more.
package model

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/peano-opt/peano"
)

// Model is a problem, apart from any solver.
type Model struct {
	// Variables has at least one. Their order is that of Point.Values.
	Variables []Variable
	// Objectives has one, or several for Result.Front. If a Program or a Cluster gives the
	// values, they say only how many there are and which to maximize, and one may be left out.
	// Later formulas may use the values, lists and functions that earlier ones name.
	Objectives []Objective
	// Constraints are checked in order. Where one is violated, no later Go function or
	// program is called, unless CallAll is set.
	Constraints []Constraint
	// EqTol is how far the two sides of an equation may differ. Zero means peano.DefaultEqTol.
	EqTol float64
	// CallAll has every constraint and the objective called at each point, as
	// peano.Problem.CallAll does, which takes fewer trials. It is implied if all are formulas.
	// A Trial ends at a violated constraint all the same. Without it, each point is first
	// moved onto the equations, which calls their functions many times.
	CallAll bool
	// Data has lists of numbers by name, for the formulas to use.
	Data map[string][]float64
	// Program, unless nil, gives the objective's value, and perhaps further constraints.
	Program *Program
	// Name, unless empty, tells the model from others in a journal. Formulas and commands
	// do that by their text, and Go functions cannot.
	Name string
}

// Objective is what to minimize or maximize. Set one of Formula, Func and FuncContext. A
// value of NaN or ±Inf, or an error other than peano.ErrBroken, marks a trial as failed.
type Objective struct {
	// Formula is a text of package formula. Only a formula can come apart, or be proved.
	Formula string
	// Func is a Go function. It may keep its point.
	Func func(x Point) float64
	// FuncContext is one that can be interrupted, and can say why it failed.
	FuncContext func(ctx context.Context, x Point) (float64, error)
	// Grad, unless nil, sets grad to the gradient of Func or FuncContext, in the order of
	// Model.Variables. It is called as peano.Problem.Grad is. A formula has its own.
	Grad func(grad []float64, x Point)
	// Maximize asks for the highest value. Every value that goes in or comes out keeps
	// the sign that the objective gives it.
	Maximize bool
}

// Program is an outside program, which is run once for each trial. docs/command.md says
// how its output is read. After a run of failures it is checked as under
// peano.Settings.Recheck.
type Program struct {
	// Command is cut into words as a shell would cut it, and no shell runs it. {x} stands
	// for the value of x. With a Cluster, the workers have their own; this one only names
	// the problem in a journal, and may be empty.
	Command string
	// Dir is the folder in which it runs. Empty means the current one.
	Dir string
	// Constraints is how many values it prints after the objectives'. Each is met at 0
	// and below, or within its Limits, which may be short.
	Constraints int
	Limits      []peano.Limit
	// Names, unless nil, says what each of Constraints is, so that known trials are matched to
	// them by name and not by their order. Labels in Read serve too.
	Names []string
	// Read, unless nil, has the labels by which the values are found in its output: the
	// objectives', and then one for each of Constraints. Else they are its last line.
	Read []string
	// Timeout, unless zero, ends a run after this time, as a failed trial.
	Timeout time.Duration
}

// objective returns the first objective, which may have been left out.
func (m *Model) objective() Objective {
	if len(m.Objectives) == 0 {
		return Objective{}
	}
	return m.Objectives[0]
}

// program returns the program, or a zero one.
func (m *Model) program() Program {
	if m.Program == nil {
		return Program{}
	}
	return *m.Program
}

// free counts the variables that have more than one value.
func (m *Model) free() (count int) {
	for _, v := range m.Variables {
		if d, err := v.domain(); err == nil && !d.isPinned() {
			count++
		}
	}
	return count
}

func (m *Model) has(is func(Variable) bool) bool { return slices.ContainsFunc(m.Variables, is) }

// categories returns the texts of each category, by its name.
func (m *Model) categories() map[string][]string {
	texts := map[string][]string{}
	for _, v := range m.Variables {
		if v.Categories != nil {
			texts[v.Name] = v.Categories
		}
	}
	return texts
}

func (m *Model) names() []string {
	names := make([]string, len(m.Variables))
	for i, v := range m.Variables {
		names[i] = v.Name
	}
	return names
}

// checkFunctions finds the faults of the objective and the constraints that show without
// reading them. remote says that workers make the trials.
func (m *Model) checkFunctions(remote bool) error {
	if err := m.checkObjectives(remote); err != nil {
		return err
	}
	for i, c := range m.Constraints {
		if err := c.check(); err != nil {
			return &FieldError{featureConstraints, i, err}
		}
	}
	for j, l := range m.program().Limits {
		if err := checkLimit(l); err != nil {
			return &FieldError{featureLimits, j, err}
		}
	}
	switch printed := m.program().Constraints; {
	case !(m.EqTol >= 0 && finite(m.EqTol)):
		return fieldError(featureEqTol, -1, "it is %v, want a finite number above 0", m.EqTol)
	case printed >= 0 && len(m.program().Limits) > printed:
		return fieldError(featureLimits, -1, "there are %d, and the program prints %d constraints", len(m.program().Limits), printed)
	case m.program().Names != nil && len(m.program().Names) != printed:
		return fieldError(featureLimits, -1, "there are %d names, and the program prints %d constraints", len(m.program().Names), printed)
	case printed < 0:
		return fieldError(featurePrinted, -1, "it is %d, want 0 or more", printed)
	case m.program().Timeout < 0:
		return fieldError(featureTrialTimeout, -1, "it is %v, want 0 or more", m.Program.Timeout)
	case printed > peano.MaxConstraints-len(m.Constraints):
		return conflict(featurePrinted, featureConstraints, fmt.Sprintf(
			"{Program.Constraints} is %d and there are %d of {Model.Constraints}, above the limit of %d in all: join some by their maximum",
			printed, len(m.Constraints), peano.MaxConstraints))
	}
	return nil
}
