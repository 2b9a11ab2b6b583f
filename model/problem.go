package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// problem is a model in the terms of the solvers.
type problem struct {
	peano.Problem
	sense
	names    *names
	domains  []domain
	formula  *formula.Formula   // nil unless there is one objective, and it is a formula
	formulas []*formula.Formula // of the objectives, if all are
	// conditions has the constraints, of which the first own are the model's.
	conditions   []condition
	own          int
	sideFormulas []side
	mentioned    []bool // for each variable, whether some formula has it
}

// Problem returns the model in numbers, with the variables in their order. It is for
// those who drive a peano.Search or serve as a cluster.Worker.
func (m Model) Problem() (peano.Problem, error) {
	p, err := m.read()
	if err != nil {
		return peano.Problem{}, err
	}
	return p.Problem, nil
}

// read checks and compiles a model that is evaluated here.
func (m *Model) read() (*problem, error) {
	if err := Check(*m, Settings{}); err != nil {
		return nil, err
	}
	return m.compile(false)
}

// compile takes a model that has been checked. remote says that workers make the trials.
func (m *Model) compile(remote bool) (*problem, error) {
	o := m.objective()
	domains, err := m.domains()
	if err != nil {
		return nil, err
	}
	p := &problem{names: newNames(domains), domains: domains, sense: sense{o.Maximize}}
	p.Name, p.EqTol = m.identity().String(), m.EqTol
	for _, d := range domains {
		p.Lower, p.Upper = append(p.Lower, d.Lower), append(p.Upper, d.Upper)
		p.Integer, p.Log, p.Categorical = append(p.Integer, d.Integer), append(p.Log, d.Log), append(p.Categorical, d.Categories != nil)
		p.Step, p.Values = append(p.Step, d.Step), append(p.Values, d.Values)
	}

	// The model's functions get names of their own, so that only their mistakes end a search.
	called := &names{list: p.names.list, index: p.names.index, categories: p.names.categories}
	scope := formula.Scope{Variables: m.formulaNames(), Categories: m.categories(), Data: m.Data}
	if err := p.addObjectives(m, scope, called, remote); err != nil {
		return nil, err
	}
	if err := p.addConstraints(m, scope, called); err != nil {
		return nil, err
	}
	// A formula is cheap, and harmless where it is undefined.
	inGo := m.hasObjective(Objective.inGo) || slices.ContainsFunc(m.Constraints, func(c Constraint) bool { return c.Func != nil })
	if p.CallAll = m.CallAll || p.formulas != nil && !inGo; inGo {
		p.stopAtUnknown(called)
	}
	return p, nil
}

// gradient returns a solver's gradient for a model's, which may be nil.
func (n *names) gradient(named func([]float64, Point)) func(grad, x []float64) {
	if named == nil {
		return nil
	}
	return func(grad, x []float64) { named(grad, Point{n, x}) }
}

// prepare returns a formula that knows the pinned variables and the integers, as a power needs.
func (p *problem) prepare(f *formula.Formula) *formula.Formula {
	p.mention(f)
	box, whole := make(graph.Box, len(p.domains)), make([]bool, len(p.domains))
	for i, d := range p.domains {
		box[i], whole[i] = interval.Interval{Lo: d.Lower, Hi: d.Upper}, d.isWhole() || d.lattice != nil
	}
	return (*formula.Formula)((*graph.Graph)(f).Pinned(box).WithIntegers(box, whole))
}

// hintAtNames adds to the error of a constraint that has a name which no formula can.
func (m *Model) hintAtNames(err error, text string) error {
	for i, usable := range m.formulaNames() {
		if name := m.Variables[i].Name; usable == "" && strings.Contains(text, name) {
			return fmt.Errorf("%w\nA formula cannot have the name %s: name the variable with letters, digits and _ alone", err, name)
		}
	}
	return err
}
