package peano_test

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
)

// tried returns the values that a search of one variable tries before it runs out.
func tried(t *testing.T, p peano.Problem, s peano.Settings) (values []float64) {
	p.Func, s.History = bowl, true
	r := minimize(t, p, s)
	assert.Equal(t, peano.Exhausted, r.Status)
	for _, trial := range r.History {
		values = append(values, trial.X[0])
	}
	return slices.Sorted(slices.Values(values))
}

func TestSteppedValuesAreTheDecimalsThatOneWouldType(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		for _, c := range []struct {
			upper, step float64
			want        []float64
		}{
			{0.7, 0.1, []float64{0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7}},
			{0.4, 0.15, []float64{-0.3, -0.15, 0, 0.15, 0.3}},
			{4e-30, 1e-30, []float64{1e-30, 2e-30, 3e-30, 4e-30}},
			{350, 100, []float64{50, 150, 250, 350}},
			{1, 1.0 / 3, []float64{0, 1.0 / 3, 2.0 / 3, 1}},
			{math.Pi, math.Pi / 2, []float64{-math.Pi, -math.Pi / 2, 0, math.Pi / 2, math.Pi}},
			{2, 5, []float64{1}},
		} {
			p := peano.Problem{Lower: c.want[:1], Upper: []float64{c.upper}, Step: []float64{c.step}, Log: []bool{c.want[0] == 50}}
			if got := tried(t, p, s); c.upper == math.Pi {
				assert.InDeltaSlice(t, c.want, got, 1e-15)
				assert.Equal(t, []float64{0, math.Pi}, []float64{got[2], got[4]})
			} else {
				assert.Equal(t, c.want, got)
			}
		}
	})
}

func TestAListOfValues(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		p := peano.Problem{Lower: []float64{-inf}, Upper: []float64{inf}, Values: [][]float64{{1e6, 16, -0.5, 32}}}
		assert.Equal(t, []float64{-0.5, 16, 32, 1e6}, tried(t, p, s))
	})
}

func TestStepsAndListsBesideRealVariables(t *testing.T) {
	p := cube(3, 0, 400, func(x []float64) float64 { return square(x[0]-140) + square(x[1]-50) + square(x[2]-x[0]/7) })
	p.Step, p.Values = []float64{50, 0, 0}, [][]float64{nil, {16, 32, 64, 128}, nil}
	r := minimize(t, p, peano.Settings{MaxTrials: 150, Guesses: [][]float64{{400, 128, 3}}})
	assert.InDeltaSlice(t, []float64{150, 64, 150.0 / 7}, r.X, 1e-5)
}

func TestBadVariables(t *testing.T) {
	for want, change := range map[string]func(*peano.Problem){
		"Step has 1 values, want 2":           func(p *peano.Problem) { p.Step = []float64{1} },
		"Step[1]: the step is -1":             func(p *peano.Problem) { p.Step = []float64{0, -1} },
		"below 1e-15 of a bound":              func(p *peano.Problem) { p.Step = []float64{0, 1e-300} },
		"Values[0]: the list is empty":        func(p *peano.Problem) { p.Values = [][]float64{{}, nil} },
		"the list has 1 twice":                func(p *peano.Problem) { p.Values = [][]float64{{1, 0, 1}, nil} },
		"outside the bounds":                  func(p *peano.Problem) { p.Values = [][]float64{{1, 9}, nil} },
		"give other numbers":                  func(p *peano.Problem) { p.Step, p.Integer = []float64{0.5, 0}, []bool{true, false} },
		"limit of 1000 categories":            func(p *peano.Problem) { p.Upper[0], p.Categorical = inf, []bool{true, false} },
		"Lower[0] is +Inf":                    func(p *peano.Problem) { p.Lower[0], p.Upper[0] = inf, inf },
		"want one of its values, such as 0.4": func(p *peano.Problem) { p.Step = []float64{0.4, 0} },
	} {
		_, err := peano.Minimize(t.Context(), with(cube(2, 0, 2, bowl), change), peano.Settings{Guesses: [][]float64{{0.5, 1}}})
		assert.ErrorContains(t, err, want)
	}
}

func TestPatience(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		s.Patience, s.History = 25, true
		r := minimize(t, cube(2, 0, 1, waves), s)
		assert.Equal(t, peano.Stalled, r.Status)
		assert.Equal(t, r.BestTrial+25, r.Trials)
		assert.Equal(t, r.X, r.History[r.BestTrial-1].X)

		s.Workers = 4
		r = minimize(t, cube(2, 0, 1, waves), s)
		assert.Equal(t, peano.Stalled, r.Status)
		assert.GreaterOrEqual(t, r.Trials, r.BestTrial+25)
	})
}

func TestPatienceFirstTakesTheWholeJournal(t *testing.T) {
	s := peano.Settings{MaxTrials: 200, Journal: filepath.Join(t.TempDir(), "journal")}
	first := solve(t, cube(2, 0, 1, waves), s)
	s.MaxTrials, s.Patience = 0, 2
	r := solve(t, cube(2, 0, 1, waves), s)
	require.Equal(t, peano.Stalled, r.Status)
	assert.Equal(t, []int{200, 200, first.BestTrial}, []int{r.Trials, r.Resumed, r.BestTrial})
}

func TestAKnownBestHasNoTrialNumber(t *testing.T) {
	r := solve(t, cube(1, 0, 1, bowl), peano.Settings{MaxTrials: 5, Known: []peano.Trial{{X: []float64{0.9}, F: -1}}})
	assert.Equal(t, []float64{0.9}, r.X)
	assert.Zero(t, r.BestTrial)
}
