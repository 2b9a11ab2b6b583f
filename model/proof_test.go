package model_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/model"
)

func TestAProofTakesConstraintsThatAreFormulas(t *testing.T) {
	m := model.Model{
		Variables:   []model.Variable{{Name: "x", Upper: 1, Step: 0.1}},
		Objectives:  []model.Objective{{Formula: "x", Maximize: true}},
		Constraints: []model.Constraint{{Formula: "3*x <= 0.3"}, {Formula: "1e-7*x <= 1e-7"}},
	}
	settings := model.Settings{Certify: &model.Certify{}}
	r, err := model.Solve(t.Context(), m, settings)
	require.NoError(t, err)
	assert.Equal(t, model.Certified, r.Status)
	assert.Equal(t, 0.1, r.Best.X.Get("x"), "though floating point has 3*0.1 above 0.3")
	assert.True(t, r.Best.Feasible())
	require.Len(t, r.Constraints, 2)
	assert.True(t, r.Constraints[0].Met && r.Constraints[0].Active)
	assert.True(t, r.Constraints[1].Met && !r.Constraints[1].Active)

	m.Constraints[1] = model.Constraint{Func: func(model.Point) float64 { return 0 }}
	_, err = model.Solve(t.Context(), m, settings)
	assert.ErrorContains(t, err, "only a formula can be proved, not a Go function")
}
