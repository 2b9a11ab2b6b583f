package model

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// doubtful is the largest value of a constraint that is looked at again, in case it is only
// rounding. That covers terms up to about 1e11.
const doubtful = 1e-4

// isDiscrete reports whether a formula has no variable that could move by a little.
func (p *problem) isDiscrete(f *formula.Formula) bool {
	for i, used := range (*graph.Graph)(f).UsedVariables() {
		if d := p.domains[i]; used && !d.isWhole() && d.lattice == nil && !d.isPinned() {
			return false
		}
	}
	return true
}

// exactly returns a constraint on discrete variables that is 0 where its exact value may be.
// Else rounding would rule out n = 100 in 1.1*n <= 110, and no nearby point could make up for it.
func exactly(g *formula.Formula) func([]float64) float64 {
	return func(x []float64) float64 {
		value := g.Eval(x)
		if value == 0 || !(math.Abs(value) <= doubtful) {
			return value
		}
		box := graph.PointBox(x)
		for i, v := range x {
			if v != math.Trunc(v) { // it stands for a decimal
				box[i] = interval.Interval{Lo: math.Nextafter(v, math.Inf(-1)), Hi: math.Nextafter(v, math.Inf(1))}
			}
		}
		if e, err := g.Enclose(box); err == nil && e.Defined && e.Value.Lo <= 0 && 0 <= e.Value.Hi {
			return 0
		}
		return value
	}
}

// allowsBound returns the first strict inequality whose bound a discrete variable may sit on, or -1.
func (p *problem) allowsBound() int {
	return slices.IndexFunc(p.conditions, func(c condition) bool { return c.allowsBound })
}

func (p *problem) warnOfStrict(warn func(error)) {
	if j := p.allowsBound(); j >= 0 {
		warn(fieldError(featureConstraints, j, "< counts as <=, and > as >=, so the bound itself is allowed: to rule it out, write >= or <= with the next value"))
	}
}
