package model

import (
	"fmt"
	"slices"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/graph"
)

// failure returns Result.Failure for a failed trial, or "" if no formula is at fault.
func (p *problem) failure(t peano.Trial) string {
	if k := slices.IndexFunc(t.Constraints, func(g float64) bool { return !finite(g) }); k >= 0 {
		if k >= len(p.sideFormulas) || p.sideFormulas[k].formula == nil {
			return ""
		}
		return fmt.Sprintf("in constraint %d, %s", p.sideFormulas[k].constraint+1, (*graph.Graph)(p.sideFormulas[k].formula).Failure(t.X))
	}
	for k, f := range p.formulas {
		if cause := (*graph.Graph)(f).Failure(t.X); p.formula != nil {
			return cause
		} else if !finite(f.Eval(t.X)) {
			return fmt.Sprintf("in objective %d, %s", k+1, cause)
		}
	}
	return ""
}

// failureOfParts is failure for a search in parts, whose trials have no point in the whole
// box. It looks at the centre, the point nearest to 0, and two corners.
func (p *problem) failureOfParts() string {
	centre, nearZero := make([]float64, len(p.Lower)), make([]float64, len(p.Lower))
	for i, lower := range p.Lower {
		centre[i], nearZero[i] = lower/2+p.Upper[i]/2, min(max(0, lower), p.Upper[i])
	}
	for _, x := range [][]float64{centre, nearZero, p.Lower, p.Upper} {
		if cause := p.failure(peano.Trial{X: x}); cause != "" {
			return cause
		}
	}
	return ""
}
