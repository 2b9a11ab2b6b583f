package model

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestGoFunctionsAreCalledPastAViolatedConstraintOnlyOnRequest(t *testing.T) {
	for _, all := range []bool{false, true} {
		outside := 0
		counted := func(p Point) float64 {
			if p.Get("x") < 2 {
				outside++
			}
			return -hill(p) - 9
		}
		first := Constraint{Formula: "x >= 2"}
		for _, m := range []Model{plane(Objective{Func: counted}, first), plane(Objective{Formula: "x"}, first, Constraint{Func: counted})} {
			m.CallAll, outside = all, 0
			r, err := Solve(t.Context(), m, Settings{MaxTrials: 20, History: true, Guesses: []Point{NewPoint(map[string]float64{"x": 1, "y": 1}, nil)}})
			require.NoError(t, err)
			assert.Equal(t, all, outside > 0)
			assert.Equal(t, []float64{1}, r.History[0].Constraints)
			assert.True(t, math.IsNaN(r.History[0].F))
		}
	}
}

func TestAFailureNamesTheFirstConstraintAtFault(t *testing.T) {
	m := plane(Objective{Formula: "sqrt(x-9)"}, Constraint{Formula: "log(x-9) <= 0"}, Constraint{Formula: "x <= 9"})
	r, err := Solve(t.Context(), m, Settings{MaxTrials: 3})
	require.NoError(t, err)
	assert.Contains(t, r.Failure, "in constraint 1, log")
}

func TestFormulasAreAllEvaluatedAtEachPoint(t *testing.T) {
	p, err := plane(Objective{Formula: "x*y"}, Constraint{Formula: "x >= 2"}, Constraint{Formula: "y <= 3"}).Problem()
	require.NoError(t, err)
	trial := p.Evaluate(t.Context(), []float64{2, 1})
	assert.Equal(t, []float64{2, 1, -1}, append([]float64{trial.F}, trial.Constraints...))
}
