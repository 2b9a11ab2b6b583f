package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
)

func plane(o Objective, constraints ...Constraint) Model {
	return Model{Variables: []Variable{{Name: "y", Upper: 2}, {Name: "x", Upper: 3}}, Objectives: []Objective{o}, Constraints: constraints}
}

const hillText = "5 - (x-1)^2 - (y-0.5)^2"

func hill(p Point) float64 { return 5 - math.Pow(p.Get("x")-1, 2) - math.Pow(p.Get("y")-0.5, 2) }

func TestEverySourceGivesTheSameOptimum(t *testing.T) {
	withContext := func(_ context.Context, p Point) (float64, error) { return hill(p), nil }
	for _, o := range []Objective{{Formula: hillText}, {Func: hill}, {FuncContext: withContext}} {
		for _, c := range []Constraint{{Formula: "x >= 2"}, {Func: func(p Point) float64 { return 2 - p.Get("x") }}} {
			o.Maximize = true
			r, err := Solve(t.Context(), plane(o, c), Settings{MaxTrials: 150, Workers: 2, History: true, Guesses: []Point{NewPoint(map[string]float64{"x": 3, "y": 1}, nil)}})
			require.NoError(t, err)
			assert.InDelta(t, 4, r.Best.F, 1e-6)
			assert.InDeltaSlice(t, []float64{0.5, 2}, r.Best.X.Values(), 1e-2)
			assert.Equal(t, "y=1,x=3", r.History[0].X.String())
			assert.Equal(t, BudgetSpent, r.Status)
		}
	}
}

func TestProgressIsInTheUsersSign(t *testing.T) {
	for name, s := range map[string]Settings{"parts": {MaxTrials: 600}, "whole": {MaxTrials: 100, NoSeparate: true}, "proof": {Certify: &Certify{}}} {
		seen := 0
		s.Progress = func(p Progress) {
			if p.Proof != nil {
				seen++
				assert.True(t, p.Proof.Lower <= 5 && 5 <= p.Proof.Upper, p.Proof)
			}
			for _, trial := range []Trial{p.Last, p.Best} {
				if trial.X.Values() != nil {
					seen++
					assert.InDelta(t, hill(trial.X), trial.F, 1e-12, name)
				}
			}
		}
		r, err := Solve(t.Context(), plane(Objective{Formula: hillText, Maximize: true}), s)
		require.NoError(t, err)
		assert.InDelta(t, 5, r.Best.F, 1e-5, name)
		assert.Positive(t, seen, name)
	}
}

func TestASearchInPartsMaximizesToItsTarget(t *testing.T) {
	m := Model{Objectives: []Objective{{Formula: "-7 - sum(i=1..40, (x[i] - 0.3)^2)", Maximize: true}}}
	for i := range 40 {
		m.Variables = append(m.Variables, Variable{Name: fmt.Sprint("x", i+1), Upper: 1})
	}
	r, err := Solve(t.Context(), m, Settings{Target: new(-7.01)})
	require.NoError(t, err)
	assert.Equal(t, TargetReached, r.Status)
	assert.InDelta(t, -7, r.Best.F, 0.01)
}

func TestAMisspeltNameIsAnErrorAndNoTrial(t *testing.T) {
	misspelt := func(p Point) float64 { return p.Get("z") }
	for _, m := range []Model{plane(Objective{Func: misspelt}), plane(Objective{Formula: "x"}, Constraint{Func: misspelt}, Constraint{Formula: "x >= 9"})} {
		journal := filepath.Join(t.TempDir(), "journal")
		r, err := Solve(t.Context(), m, Settings{Journal: journal})
		assert.ErrorIs(t, err, peano.ErrBroken)
		assert.ErrorContains(t, err, `"z"`)
		assert.Zero(t, r.Trials)
		content, err := os.ReadFile(journal)
		require.NoError(t, err)
		assert.NotContains(t, string(content), "\nx ")
	}
}

func TestGetAllocatesNothing(t *testing.T) {
	p := NewPoint(map[string]float64{"x": 1, "y": 0.5}, nil)
	assert.Zero(t, testing.AllocsPerRun(10, func() { hill(p) }))
	assert.True(t, math.IsNaN(Point{}.Get("x")))
}

func TestNameTellsGoFunctionsApartInAJournal(t *testing.T) {
	m, s := plane(Objective{Func: hill}), Settings{MaxTrials: 3, Journal: filepath.Join(t.TempDir(), "journal")}
	m.Name = "hill"
	_, err := Solve(t.Context(), m, s)
	require.NoError(t, err)
	m.Name = "dale"
	_, err = Solve(t.Context(), m, s)
	assert.ErrorContains(t, err, "another problem")
}

func TestATimeoutIsAStatusAndACancellationAnError(t *testing.T) {
	waits := plane(Objective{FuncContext: func(ctx context.Context, _ Point) (float64, error) { <-ctx.Done(); return 0, ctx.Err() }})
	r, err := Solve(t.Context(), waits, Settings{Timeout: time.Millisecond})
	assert.NoError(t, err)
	assert.Equal(t, TimedOut, r.Status)

	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	r, err = Solve(ctx, waits, Settings{Timeout: time.Hour})
	assert.ErrorIs(t, err, context.DeadlineExceeded)
	assert.Equal(t, Cancelled, r.Status)
}

func TestConflictsNameBothFields(t *testing.T) {
	formula, function := plane(Objective{Formula: "x"}), plane(Objective{Func: hill})
	for _, c := range []struct {
		m    Model
		s    Settings
		want [2]Feature
	}{
		{function, Settings{Certify: &Certify{}}, [2]Feature{"Settings.Certify", "Objective.Func"}},
		{function, Settings{Cluster: &Cluster{}}, [2]Feature{"Settings.Cluster", "Objective.Func"}},
		{formula, Settings{Certify: &Certify{}, History: true}, [2]Feature{"Settings.Certify", "Settings.History"}},
		{plane(Objective{Formula: "x", Func: hill}), Settings{}, [2]Feature{"Objective.Formula", "Objective.Func"}},
	} {
		r, err := Solve(t.Context(), c.m, c.s)
		refusal, ok := errors.AsType[*ConflictError](err)
		require.True(t, ok, err)
		assert.Equal(t, c.want, refusal.Features)
		assert.ErrorContains(t, err, string(c.want[0]+" cannot go with "+c.want[1]))
		assert.Equal(t, NotStopped, r.Status)
	}
}

func TestBadInputNamesItsField(t *testing.T) {
	guess := func(x map[string]float64) func(*Model, *Settings) {
		return func(_ *Model, s *Settings) { s.Guesses = []Point{NewPoint(x, nil)} }
	}
	for want, spoil := range map[string]func(*Model, *Settings){
		"Model.Variables: there are none":               func(m *Model, _ *Settings) { m.Variables = nil },
		"Model.Variables[1]: the bounds are 0 and NaN":  func(m *Model, _ *Settings) { m.Variables[1].Upper = math.NaN() },
		`Model.Variables: the name "y" is given twice`:  func(m *Model, _ *Settings) { m.Variables[1].Name = "y" },
		"Model.Objectives: there are 17":                func(m *Model, _ *Settings) { m.Objectives = slices.Repeat(m.Objectives, 17) },
		"Model.Objectives: nothing to minimize":         func(m *Model, _ *Settings) { m.Objectives = nil },
		"Program.Command: it is empty":                  func(m *Model, _ *Settings) { m.Program = &Program{Constraints: 1} },
		"Model.Constraints[0]: formula:":                func(m *Model, _ *Settings) { m.Constraints = []Constraint{{}} },
		"Model.Constraints[0]: Formula and Func":        func(m *Model, _ *Settings) { m.Constraints = []Constraint{{Formula: "x", Func: hill}} },
		"Settings.Certify: Tol is 1":                    func(_ *Model, s *Settings) { s.Certify = &Certify{Tol: 1} },
		"Settings.Timeout: it is -1s":                   func(_ *Model, s *Settings) { s.Timeout = -time.Second },
		"Settings.MaxTrials is -1":                      func(_ *Model, s *Settings) { s.MaxTrials = -1 },
		"Settings.Guesses[0]: y has no value":           guess(map[string]float64{"x": 1}),
		"Settings.Guesses[0]: x cannot be NaN":          guess(map[string]float64{"x": math.NaN(), "y": 1}),
		`Settings.Guesses[0]: there is no variable "z"`: guess(map[string]float64{"x": 1, "y": 1, "z": 1}),
	} {
		m, s := plane(Objective{Formula: "x"}), Settings{}
		spoil(&m, &s)
		r, err := Solve(t.Context(), m, s)
		assert.ErrorContains(t, err, want)
		assert.True(t, r.Status == NotStopped && r.Best.Failed(), want)
	}
}
