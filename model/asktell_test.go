package model_test

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/model"
)

var askedPlane = []model.Variable{{Name: "x", Lower: -2, Upper: 3}, {Name: "y", Lower: -1, Upper: 4}}

func ripples(p model.Point) float64 { return math.Sin(3*p.Get("x")) + math.Pow(p.Get("y")-1, 2) }

// drive makes at most so many calls, and closes the search.
func drive(t *testing.T, m model.Model, s model.Settings, most int) (result model.Result, calls int) {
	search, err := model.NewSearch(m, s)
	require.NoError(t, err)
	for ; calls < most; calls++ {
		r, ok, err := search.Ask(t.Context())
		if require.NoError(t, err); !ok {
			break
		}
		require.NoError(t, search.Tell(r.ID, model.Trial{F: ripples(r.X)}))
	}
	result = search.Result()
	require.NoError(t, search.Close())
	return result, calls
}

func TestSearchMakesTheTrialsOfSolve(t *testing.T) {
	for name, m := range map[string]model.Model{
		"plain":      {},
		"inequality": {Constraints: []model.Constraint{{Formula: "x + y >= 3"}}},
		"equation":   {Constraints: []model.Constraint{{Formula: "x + y = 1"}}},
		"function":   {Constraints: []model.Constraint{{Func: func(p model.Point) float64 { return p.Get("x") }}}},
		"call all":   {Constraints: []model.Constraint{{Formula: "0 <= x*y <= 1"}}, CallAll: true},
	} {
		s := model.Settings{MaxTrials: 80, History: true}
		m.Variables, m.Objectives = askedPlane, []model.Objective{{Maximize: name == "plain"}}
		got, calls := drive(t, m, s, s.MaxTrials+1)

		m.Objectives[0].Func = func(p model.Point) float64 { calls--; return ripples(p) }
		want, err := model.Solve(t.Context(), m, s)
		require.NoError(t, err)
		assert.Zero(t, calls, name)
		require.Len(t, got.History, len(want.History), name)
		for i, trial := range want.History {
			require.Equal(t, trial.X.Values(), got.History[i].X.Values(), name)
		}
		assert.Equal(t, []any{want.Best.F, want.Status, want.Constraints}, []any{got.Best.F, got.Status, got.Constraints}, name)
	}
}

func TestSearchResumesFromItsJournal(t *testing.T) {
	m := model.Model{Variables: askedPlane, Constraints: []model.Constraint{{Formula: "x + y >= 2"}}}
	want, all := drive(t, m, model.Settings{MaxTrials: 60}, 60)
	s := model.Settings{MaxTrials: 60, Journal: filepath.Join(t.TempDir(), "journal")}
	begun, first := drive(t, m, s, 10)
	assert.Equal(t, model.NotStopped, begun.Status)
	got, rest := drive(t, m, s, 60)
	assert.Equal(t, []any{want.Best.F, all, begun.Trials}, []any{got.Best.F, first + rest, got.Resumed})
}

func TestSearchTellsAllOrNone(t *testing.T) {
	search, err := model.NewSearch(model.Model{Variables: askedPlane, Program: &model.Program{Constraints: 1}}, model.Settings{})
	require.NoError(t, err)
	a, _, _ := search.Ask(t.Context())
	b, _, _ := search.Ask(t.Context())
	good := model.Trial{F: 1, Printed: []float64{-1}}
	assert.ErrorIs(t, search.TellAll([]int{a.ID, a.ID}, []model.Trial{good, good}), peano.ErrNotAsked)
	assert.ErrorContains(t, search.TellAll([]int{a.ID, b.ID}, []model.Trial{good, {F: 1}}), "has 0, want 1")
	require.NoError(t, search.TellAll([]int{b.ID, a.ID}, []model.Trial{{Err: errors.New("no mesh")}, good}))
	r := search.Result()
	assert.Equal(t, []any{2, 1, a.X.Values()}, []any{r.Trials, r.Failed, r.Best.X.Values()})
}

func TestSearchStops(t *testing.T) {
	r, calls := drive(t, model.Model{Variables: askedPlane}, model.Settings{Timeout: time.Nanosecond}, peano.DefaultMaxTrials)
	assert.Equal(t, []any{model.TimedOut, calls}, []any{r.Status, r.Trials})

	ctx, cancel := context.WithCancel(t.Context())
	nowhere := model.Model{Variables: askedPlane, Constraints: []model.Constraint{{Formula: "x >= 9"}}}
	search, err := model.NewSearch(nowhere, model.Settings{Progress: func(model.Progress) { cancel() }})
	require.NoError(t, err)
	_, _, err = search.Ask(ctx)
	assert.Equal(t, []any{context.Canceled, 1}, []any{err, search.Result().Trials})

	nowhere.Constraints[0] = model.Constraint{Func: func(p model.Point) float64 { return p.Get("z") }}
	search, err = model.NewSearch(nowhere, model.Settings{})
	require.NoError(t, err)
	_, _, err = search.Ask(t.Context())
	assert.ErrorContains(t, err, `asks for "z"`)
}

func TestSearchRefuses(t *testing.T) {
	for want, change := range map[string]func(*model.Model, *model.Settings){
		"Objective.Formula: it cannot go with ask and tell": func(m *model.Model, _ *model.Settings) { m.Objectives = []model.Objective{{Formula: "x"}} },
		"Program.Command: it cannot go with ask and tell":   func(m *model.Model, _ *model.Settings) { m.Program = &model.Program{Command: "true"} },
		"only a formula can be proved":                      func(_ *model.Model, s *model.Settings) { s.Certify = &model.Certify{} },
		"Settings.Patience cannot go with Settings.Noisy":   func(_ *model.Model, s *model.Settings) { s.Patience, s.Noisy = 1, true },
	} {
		m, s := model.Model{Variables: askedPlane}, model.Settings{}
		change(&m, &s)
		_, err := model.NewSearch(m, s)
		assert.ErrorContains(t, err, want)
	}
}
