package model

import (
	"context"
	"fmt"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/split"
	"github.com/peano-opt/peano/separable"
)

// Decompose returns the parts of the objective, which must be a formula. They are those
// of its negative if it is maximized. Constraints have no part in them.
func (m Model) Decompose() (separable.Tree, error) {
	p, err := m.readFormula()
	if err != nil {
		return separable.Tree{}, err
	}
	return p.decompose()
}

// CheckSeparator tests whether a value that the objective's formula names is a separator.
func (m Model) CheckSeparator(name string) (separable.Verdict, error) {
	p, err := m.readFormula()
	if err != nil {
		return separable.Verdict{}, err
	}
	return separable.Check(p.formula, name, p.Lower, p.Upper)
}

func (m *Model) readFormula() (*problem, error) {
	if m.several() {
		return nil, fieldError(featureObjectives, -1, "there are %d, and only one formula comes apart", len(m.Objectives))
	} else if m.objective().Formula == "" {
		return nil, fieldError(featureFormula, -1, "it is empty, and only a formula comes apart")
	}
	return m.read()
}

func (p *problem) decompose() (separable.Tree, error) {
	return separable.Decompose(p.minimized(p.formula), p.Lower, p.Upper)
}

// largestPart returns the most variables in one search of a formula's parts, or 0 if the
// objective is no formula.
func (p *problem) largestPart() int {
	if p.formula == nil {
		return 0
	}
	tree, err := p.decompose()
	if err != nil {
		return 0
	}
	return slices.Max(append(tree.Searches(), 0))
}

// manyParts is the number of parts from which a search of the whole gets a warning. With
// fewer it is often as good.
const manyParts = 9

// warnOfParts calls Settings.Warn if only a record of the trials rules out many parts.
func (p *problem) warnOfParts(ctx context.Context, m *Model, s Settings) {
	record := featureHistory
	if s.Journal != "" {
		record = featureJournal
	}
	s.Journal, s.History = "", false
	if by, err := p.choose(m, &s); err != nil || by != searchParts || m.free() < manyParts {
		return
	}
	g := (*graph.Graph)(p.minimized(p.formula))
	box, err := graph.NewBox(g, p.Lower, p.Upper)
	if err != nil {
		return
	}
	if tree, err := split.PlanContext(ctx, g, box); err == nil && len(tree.Blocks()) >= manyParts {
		s.Warn(conflict(record, featureFormula, fmt.Sprintf(
			"{%s} needs trials of the whole formula, so that is searched; without it, its %d parts would be searched apart, which often finds a better point",
			record, len(tree.Blocks()))))
	}
}
