package model_test

import (
	"context"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/model"
)

// recorded returns a model's result, and what its journal tells.
func recorded(t *testing.T, m model.Model, s model.Settings) (model.Result, model.Journal) {
	s.Journal, s.History = filepath.Join(t.TempDir(), "journal"), true
	r, err := model.Solve(t.Context(), m, s)
	require.NoError(t, err)
	before, err := os.ReadFile(s.Journal)
	require.NoError(t, err)
	j, err := model.ReadJournal(t.Context(), s.Journal)
	require.NoError(t, err)
	after, err := os.ReadFile(s.Journal)
	require.NoError(t, err)
	assert.Equal(t, before, after)
	assert.False(t, j.InUse)
	assert.Equal(t, r.Best.X.String(), j.Result.Best.X.String())
	assert.Equal(t, []any{r.Best.F, r.FError, r.Trials, r.Failed, r.Failure}, []any{j.Result.Best.F, j.Result.FError, j.Result.Trials, j.Result.Failed, j.Result.Failure})
	assert.InDelta(t, r.BestTrial, j.Result.BestTrial, float64(s.Workers)) // a journal has a round in the order that it ended
	return r, j
}

var plane = []model.Variable{{Name: "x", Lower: -5, Upper: 5}, {Name: "y", Lower: -5, Upper: 5}}

func TestAJournalRestatesItsModel(t *testing.T) {
	m := model.Model{
		Variables: []model.Variable{
			{Name: "x", Lower: 0.1, Upper: 10}, {Name: "k", Lower: 1e-4, Upper: 1, Log: true}, {Name: "n", Lower: 1, Upper: 5, Integer: true},
			{Name: "s", Lower: 0, Upper: 1, Step: 0.25}, {Name: "b", Values: []float64{16, 32}}, {Name: "c", Categories: []string{"red", "dark blue"}},
		},
		Objectives:  []model.Objective{{Formula: "sqrt(x-0.5)-x-ln(k/0.01)^2-n-s-b-(c==red)", Maximize: true}},
		Constraints: []model.Constraint{{Formula: "1<=x+n<=9"}, {Formula: "s=0.5"}},
		EqTol:       1e-4,
	}
	r, j := recorded(t, m, model.Settings{MaxTrials: 80})
	assert.Equal(t, m, j.Model)
	assert.Equal(t, r.Constraints, j.Result.Constraints)
	assert.Empty(t, j.Notes)
}

func TestAJournalHasTheMinima(t *testing.T) {
	himmelblau := func(p model.Point) float64 {
		x, y := p.Get("x"), p.Get("y")
		return math.Pow(x*x+y-11, 2) + math.Pow(x+y*y-7, 2)
	}
	for name, o := range map[string]model.Objective{"formula": {Formula: "(x^2+y-11)^2 + (x+y^2-7)^2"}, "function": {Func: himmelblau}} {
		for _, workers := range []int{1, 4} {
			_, j := recorded(t, model.Model{Variables: plane, Objectives: []model.Objective{o}}, model.Settings{MaxTrials: 1500, Workers: workers})
			require.Len(t, j.Result.Minima, 4, name)
			assert.Less(t, j.Result.Minima[3].F, 1e-3, name)
		}
	}
}

func TestAJournalHasTheFront(t *testing.T) {
	objectives := []model.Objective{{Formula: "floor(x^2 + y^2)"}, {Formula: "floor(x + y)", Maximize: true}, {Formula: "abs(y)"}}
	for _, count := range []int{2, 3} {
		r, j := recorded(t, model.Model{Variables: plane, Objectives: objectives[:count]}, model.Settings{MaxTrials: 80})
		require.Len(t, j.Result.Front, len(r.Front))
		for i, point := range r.Front {
			assert.Equal(t, point.X.Values(), j.Result.Front[i].X.Values())
		}
		assert.Equal(t, []any{r.BestFor, r.Balanced}, []any{j.Result.BestFor, j.Result.Balanced})
	}
}

func TestAJournalHasTheEstimate(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	noisy := func(p model.Point) float64 { return math.Hypot(p.Get("x")-1, p.Get("y")) + random.NormFloat64()/5 }
	r, j := recorded(t, model.Model{Variables: plane, Objectives: []model.Objective{{Func: noisy}}}, model.Settings{MaxTrials: 300, Noisy: true})
	assert.True(t, j.Noisy)
	assert.Less(t, r.FError, 1.0)
}

func TestFormulasThatAJournalCannotEvaluate(t *testing.T) {
	for name, m := range map[string]model.Model{
		"data":   {Objectives: []model.Objective{{Formula: "sum((x*t - y)^2)"}}, Data: map[string][]float64{"t": {1, 2}}},
		"spaces": {Objectives: []model.Objective{{Formula: "(x > 0 and y > 0) + x^2 + y^2"}}},
	} {
		m.Variables, m.Constraints = plane, []model.Constraint{{Formula: "x + y >= 1"}}
		r, j := recorded(t, m, model.Settings{MaxTrials: 60})
		assert.Empty(t, j.Model.Objectives[0].Formula, name)
		assert.Len(t, j.Notes, 1, name)
		assert.Equal(t, r.Constraints[0].Active, j.Result.Constraints[0].Active, name)
	}
}

func TestAJournalInUse(t *testing.T) {
	path := filepath.Join(t.TempDir(), "journal")
	search, err := peano.NewSearch(peano.Problem{Lower: []float64{0}, Upper: []float64{1}}, peano.Settings{Journal: path})
	require.NoError(t, err)
	defer search.Close()
	for trials := range 3 {
		j, err := model.ReadJournal(t.Context(), path)
		require.NoError(t, err)
		assert.True(t, j.InUse)
		assert.Equal(t, trials, j.Result.Trials)
		request, _ := search.Ask()
		require.NoError(t, search.Tell(request.ID, peano.Trial{F: request.X[0]}))
	}
}

func TestAJournalWithAnEditedHeader(t *testing.T) {
	const whole = "peano journal 2\n" + `name "program [], formulas [\"x\"], variables [x], printed constraints 0"` +
		"\nlower 0\nupper 1\ninteger false\nconstraints 0\nmaximize false\nx 0.5 f 0.5 #909e3bb3\n"
	for _, c := range [][3]string{
		{"program []", `program [\"touch\" \"ran\"]`, "damaged"}, {"upper 1", "upper 0.4", "x=0.5"}, {"upper 1", "upper NaN", "damaged"},
		{"constraints 0\n", "constraints 99999999999\n", "damaged"}, {"maximize false", "maximize false true", "objectives"},
		{"integer false", "integer category", "x=0.5"}, {"[x]", "[x y]", "damaged"}, {"constraints 0\n", "constraints 1 limits 2 1\n", "damaged"},
	} {
		path := filepath.Join(t.TempDir(), "journal")
		require.NoError(t, os.WriteFile(path, []byte(strings.Replace(whole, c[0], c[1], 1)), 0o644))
		_, err := model.ReadJournal(t.Context(), path)
		assert.ErrorContains(t, err, c[2], c[1])
	}
}

func TestMinimaUnderTheObjectivesOwnConstraints(t *testing.T) {
	path := filepath.Join(t.TempDir(), "journal")
	_, err := peano.Minimize(t.Context(), peano.Problem{Lower: []float64{-5, -5}, Upper: []float64{5, 5}, Simulate: func(_ context.Context, x []float64) (float64, []float64, error) {
		return (x[0]-1)*(x[0]-1) + (x[1]-2)*(x[1]-2), []float64{x[0] + x[1] - 1}, nil
	}}, peano.Settings{MaxTrials: 150, Journal: path})
	require.NoError(t, err)
	j, err := model.ReadJournal(t.Context(), path)
	require.NoError(t, err)
	require.Len(t, j.Result.Minima, 1)
	assert.InDelta(t, 2, j.Result.Minima[0].F, 1e-6)
}

func TestAJournalCountsNoConstraintOfAFailedTrial(t *testing.T) {
	path := filepath.Join(t.TempDir(), "journal")
	r, err := peano.Minimize(t.Context(), peano.Problem{Lower: []float64{0}, Upper: []float64{1}, Simulate: func(_ context.Context, x []float64) (float64, []float64, error) {
		if x[0] > 0.6 {
			return 0, []float64{-1, -1, -1}, nil
		}
		return -x[0], []float64{x[0] - 1}, nil
	}}, peano.Settings{MaxTrials: 20, Journal: path})
	require.NoError(t, err)
	require.Positive(t, r.Failed)
	j, err := model.ReadJournal(t.Context(), path)
	require.NoError(t, err)
	assert.Len(t, j.Result.Constraints, 1)
}

func TestAJournalTellsANarrowRangeFromAnEquation(t *testing.T) {
	x := func(p model.Point) float64 { return p.Get("x") }
	m := model.Model{Variables: plane, Objectives: []model.Objective{{Func: x}}}
	for _, limit := range []peano.Limit{{Lower: 0, Upper: 1e-4}, {Lower: 2, Upper: 2.001}, {Lower: 0.3, Upper: 0.3}, {}} {
		m.Constraints = []model.Constraint{{Func: x, Limit: &limit}}
		_, j := recorded(t, m, model.Settings{MaxTrials: 20})
		assert.Equal(t, limit, *j.Model.Constraints[0].Limit)
	}
	m.Constraints, m.EqTol = []model.Constraint{{Formula: "x=y"}}, 0.01
	_, j := recorded(t, m, model.Settings{MaxTrials: 20})
	assert.Equal(t, m.Constraints, j.Model.Constraints)
	assert.Equal(t, m.EqTol, j.Model.EqTol)
}
