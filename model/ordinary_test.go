package model_test

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/model"
)

func ExampleVariable() {
	training := model.Model{
		Variables: []model.Variable{
			{Name: "optimizer", Categories: []string{"adam", "sgd", "rmsprop"}},
			{Name: "batch", Values: []float64{16, 32, 64, 128}},
			{Name: "dropout", Lower: 0, Upper: 0.5, Step: 0.1},
			{Name: "learning-rate", Lower: 1e-5, Upper: math.Inf(1), Log: true},
		},
		Objectives: []model.Objective{{Func: func(x model.Point) float64 {
			loss := math.Pow(math.Log10(x.Get("learning-rate"))+3, 2) + math.Abs(x.Get("dropout")-0.33) + math.Abs(x.Get("batch")-50)/100
			if x.Text("optimizer") != "rmsprop" {
				loss += 0.2
			}
			return loss
		}}},
	}
	result, _ := model.Solve(context.Background(), training, model.Settings{Patience: 200})
	best := result.Best.X
	fmt.Printf("%s %v %v %.2g, %s\n", best.Text("optimizer"), best.Get("batch"), best.Get("dropout"), best.Get("learning-rate"), result.Status)
	// Output: rmsprop 64 0.3 0.001, stalled
}

func TestGoFunctionsWithLimits(t *testing.T) {
	for _, callAll := range []bool{false, true} {
		m := model.Model{
			Variables:  []model.Variable{{Name: "x", Lower: -5, Upper: 5}, {Name: "y", Lower: -5, Upper: 5}},
			Objectives: []model.Objective{{Func: func(p model.Point) float64 { return 2*p.Get("x")*p.Get("x") + p.Get("y")*p.Get("y") }}},
			Constraints: []model.Constraint{
				{Func: func(p model.Point) float64 { return p.Get("x") + p.Get("y") }, Limit: &peano.Limit{Lower: 1, Upper: 1}},
				{Func: func(p model.Point) float64 { return p.Get("x") }, Limit: &peano.Limit{Lower: 0.5, Upper: 2}},
				{Formula: "-3 <= y <= 3"},
			},
			CallAll: callAll, EqTol: 1e-8,
		}
		r, err := model.Solve(t.Context(), m, model.Settings{MaxTrials: 200})
		require.NoError(t, err)
		assert.InDelta(t, 0.75, r.Best.F, 1e-6)
		require.Len(t, r.Best.Constraints, 3)
		for j, want := range []model.ConstraintState{{Value: 1, Met: true, Active: true, Equation: true}, {Value: 0.5, Met: true, Active: true}, {Value: 0.5, Met: true}} {
			assert.InDelta(t, want.Value, r.Constraints[j].Value, 1e-6)
			want.Value = r.Constraints[j].Value
			assert.Equal(t, want, r.Constraints[j])
		}
	}
}

func TestKnownTrialsAreMatchedByName(t *testing.T) {
	calls := 0
	m := model.Model{
		Variables: []model.Variable{{Name: "x", Upper: 1}, {Name: "c", Categories: []string{"a", "b", "c"}}},
		Objectives: []model.Objective{{Func: func(p model.Point) float64 {
			calls++
			return math.Abs(p.Get("x")-0.3) + map[string]float64{"a": 1, "c": 2}[p.Text("c")]
		}}},
	}
	path := filepath.Join(t.TempDir(), "journal")
	first, err := model.Solve(t.Context(), m, model.Settings{MaxTrials: 30, History: true, Journal: path})
	require.NoError(t, err)

	m.Variables = []model.Variable{{Name: "c", Categories: []string{"c", "a", "b"}}, {Name: "x", Lower: math.Inf(-1), Upper: 1}}
	_, err = model.Solve(t.Context(), m, model.Settings{Journal: path})
	assert.ErrorContains(t, err, `it has c="a,b,c", not "c,a,b"; it has x=0:1, not -Inf:1. To build on its trials`)
	stored, _, err := m.ReadTrials(path)
	require.NoError(t, err)
	for _, known := range [][]model.Trial{first.History, stored} {
		calls = 0
		r, err := model.Solve(t.Context(), m, model.Settings{MaxTrials: 1, Known: known})
		require.NoError(t, err)
		assert.Equal(t, []int{30, 1}, []int{r.Known, calls})
		assert.Equal(t, "b", r.Best.X.Text("c"))
		assert.LessOrEqual(t, r.Best.F, first.Best.F)
	}
}

func TestBadVariables(t *testing.T) {
	for want, v := range map[string]model.Variable{
		"and not two of them":    {Name: "x", Upper: 1, Values: []float64{1}},
		`"a" is there twice`:     {Name: "x", Categories: []string{"a", "a"}},
		"there are 0 categories": {Name: "x", Categories: []string{}},
		"no number lies":         {Name: "x", Lower: math.Inf(1), Upper: math.Inf(1)},
		"needs a whole step":     {Name: "x", Upper: 5, Integer: true, Step: 0.5},
		`"a b" is no name`:       {Name: "a b", Upper: 1},
	} {
		m := model.Model{Variables: []model.Variable{v}, Objectives: []model.Objective{{Func: func(model.Point) float64 { return 0 }}}}
		assert.ErrorContains(t, model.Check(m, model.Settings{}), want)
	}
}
