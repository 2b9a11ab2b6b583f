package peano_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/suite/classic"
	"github.com/peano-opt/peano/internal/testkit/size"
)

// scatter is noise in [-1/2, 1/2) that depends on x alone.
func scatter(x []float64) float64 {
	var hash uint64
	for _, v := range x {
		hash = (hash ^ math.Float64bits(v)) * 0x9e3779b97f4a7c15
		hash ^= hash >> 29
	}
	return float64(hash*0xbf58476d1ce4e5b9>>11)/(1<<53) - 0.5
}

func TestAwkwardFunctions(t *testing.T) {
	size.SkipUnderRace(t)
	for name, c := range map[string]struct {
		problem      peano.Problem
		trials       int
		want, within float64
	}{
		"overflow": {cube(2, -40, 41, func(x []float64) float64 { return math.Exp(x[0]*x[0] + x[1]*x[1]) }), 500, 1, 1e-12},
		"6":        {cube(6, 0, 1, bowl), 100, 0, 1e-12},
		"10":       {cube(10, 0, 1, bowl), 200, 0, 1e-12},
		"20":       {cube(20, 0, 1, bowl), 500, 0, 1e-12},
		"32":       {cube(peano.MaxDim, 0, 1, bowl), 800, 0, 1e-12},
		"wide box": {cube(3, -1e7, 2e7, bowl), 300, 0, 1e-9},
		"corner":   {cube(5, 0.5, 2, bowl), 50, 0.2, 1e-15},
		"face":     {cube(4, 0, 1, func(x []float64) float64 { return bowl(x) + 2*x[0]*x[1] + 3*x[0] }), 100, 0.09, 1e-12},
		"ridge": {cube(3, -1, 2, func(x []float64) float64 {
			return max(math.Abs(x[0]-x[1]), math.Abs(x[1]-2*x[2]))*10 + bowl(x[:1])
		}), 10_000, 0, 1e-6},
		"noise": {cube(4, -1, 2, func(x []float64) float64 { return bowl(x) + 0.01*scatter(x) }), 2000, -0.005, 0.002},
		"penalty": {cube(3, 0, 1, func(x []float64) float64 {
			if x[0]+x[1] > 0.7 {
				return 1e20
			}
			return bowl(x)
		}), 300, 0, 1e-12},
		"edge of failures": {cube(2, -1, 1, func(x []float64) float64 {
			return x[0] + x[1] + 0*math.Sqrt(0.5-x[0]*x[0]-x[1]*x[1])
		}), 5000, -1, 1e-6},
		"stray failures": {cube(4, 0, 1, func(x []float64) float64 { return bowl(x) + 0*math.Sqrt(scatter(x)+0.3) }), 300, 0, 1e-12},
		"island": {cube(2, 0, 1, func(x []float64) float64 {
			if x[0] > 0.6 {
				return x[0] + x[1]
			}
			return bowl(x) - 1 + 0*math.Sqrt(0.005-bowl(x))
		}), 2000, -1, 1e-12},
	} {
		t.Run(name, func(t *testing.T) {
			for _, workers := range []int{1, 4} {
				result := minimize(t, c.problem, peano.Settings{MaxTrials: c.trials * workers, Workers: workers})
				assert.InDelta(t, c.want, result.F, c.within, "%d workers", workers)
			}
		})
	}
}

func TestSmoothProblemsFinishToFullPrecision(t *testing.T) {
	for _, p := range classic.Suite(0) {
		if !p.Smooth {
			continue
		}
		t.Run(p.Name, func(t *testing.T) {
			t.Parallel()
			least := p.Func(p.Minimizer)
			result, err := peano.Minimize(t.Context(), peano.Problem{Func: p.Func, Lower: p.Lower, Upper: p.Upper},
				peano.Settings{MaxTrials: 20_000, Target: new(least + 1e-9*max(1, math.Abs(least)))})
			require.NoError(t, err)
			assert.Equal(t, peano.TargetReached, result.Status, "%g above", result.F-least)
		})
	}
}

func himmelblau(x []float64) float64 {
	return math.Pow(x[0]*x[0]+x[1]-11, 2) + math.Pow(x[0]+x[1]*x[1]-7, 2)
}

func TestListsTheLocalMinima(t *testing.T) {
	p := cube(2, -5, 5, func(x []float64) float64 { return -himmelblau(x) - 0.01*x[0] })
	p.Maximize = true
	result := minimize(t, p, peano.Settings{MaxTrials: 1000})
	require.Len(t, result.Minima, 4)
	assert.Equal(t, peano.Trial{X: result.X, F: result.F}, result.Minima[0])
	for i, want := range [][]float64{{-3.7793, -3.2832}, {-2.8051, 3.1313}, {3, 2}, {3.5844, -1.8481}} {
		assert.InDeltaSlice(t, want, result.Minima[i].X, 1e-3)
		assert.Equal(t, p.Func(result.Minima[i].X), result.Minima[i].F)
	}
}

func TestDenseTrialsMakeNoFalseMinima(t *testing.T) {
	size.SkipUnderRace(t)
	for _, f := range []func(float64) float64{math.Abs, math.Exp, math.Cosh, func(x float64) float64 { return x * x }} {
		assert.Len(t, minimize(t, line(-1, 2, f), peano.Settings{}).Minima, 1)
	}
}

func TestPowersOfTwoInFChangeNoTrial(t *testing.T) {
	points := func(scale float64) (all [][]float64) {
		for _, trial := range minimize(t, cube(3, -2, 3, func(x []float64) float64 { return scale * waves(x) }), peano.Settings{MaxTrials: 2000}).History {
			all = append(all, trial.X)
		}
		return all
	}
	assert.Equal(t, points(1), points(0x1p-700))
	assert.Equal(t, points(1), points(0x1p900))
}

func TestALongerSearchBeginsWithAShorterOne(t *testing.T) {
	short := minimize(t, cube(3, -2, 3, waves), peano.Settings{MaxTrials: 300})
	long := minimize(t, cube(3, -2, 3, waves), peano.Settings{MaxTrials: 900})
	assert.Equal(t, short.History, long.History[:300])
}

func TestEveryPartOfTheBoxIsSearched(t *testing.T) {
	const cells = 16
	var visited [cells * cells]bool
	for _, trial := range minimize(t, cube(2, 0, 1, bowl), peano.Settings{MaxTrials: 3000}).History {
		visited[min(int(trial.X[0]*cells), cells-1)*cells+min(int(trial.X[1]*cells), cells-1)] = true
	}
	assert.NotContains(t, visited, false)
}

func TestGuesses(t *testing.T) {
	needle := cube(6, 0, 1, func(x []float64) float64 { return x[0] - 2*math.Exp(-300*bowl(x)) })
	guess := slices.Repeat([]float64{0.32}, 6)
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		for _, s.Workers = range []int{1, 4} {
			s.Guesses = [][]float64{guess, guess}
			result := minimize(t, needle, s)
			assert.Equal(t, guess, result.History[0].X)
			if s.Method == nil {
				assert.Less(t, result.F, -1.7)
			}
		}
	})
}

func TestKnownTrials(t *testing.T) {
	p := cube(2, -5, 5, himmelblau)
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		s.MaxTrials = 15
		first := minimize(t, p, s)
		s.Known, s.MaxTrials = append(first.History, peano.Trial{X: []float64{1, 1}, F: math.NaN()}), 25
		second := minimize(t, p, s)
		assert.Equal(t, 25, second.Trials)
		assert.LessOrEqual(t, second.F, first.F)
		for _, trial := range second.History {
			assert.NotContains(t, first.History, trial)
		}
		if s.Method == nil {
			assert.Less(t, second.F, 1e-9)
		}

		s.Target = new(first.F)
		third := minimize(t, p, s)
		assert.Equal(t, peano.Result{X: first.X, F: first.F, Status: peano.TargetReached}, third)
	})
}

func TestAMinimumThatIsTinyBesideTheBox(t *testing.T) {
	for _, workers := range []int{1, 3} {
		s := peano.Settings{MaxTrials: 2000, Workers: workers}
		quartic := minimize(t, line(-1e7, 1e7, func(x float64) float64 { return x*x*x*x - 3*x*x + x }), s)
		assert.InDelta(t, -3.5139, quartic.F, 1e-4)
		assert.Equal(t, quartic.X, quartic.Minima[0].X)
		assert.InDelta(t, 0, minimize(t, line(-1e20, 1e20, func(x float64) float64 { return (x - 3) * (x - 3) }), s).F, 1e-20)
		assert.InDelta(t, 0, minimize(t, line(0, 1, func(x float64) float64 { return math.Pow(1e25*x-3, 2) }), s).F, 1e-20)
		mixed := peano.Problem{Lower: []float64{-1e20, 0}, Upper: []float64{3e20, 1}, Func: func(x []float64) float64 {
			return math.Pow(x[0]-3*x[1], 2) + math.Pow(x[1]-0.7, 2)
		}}
		s.MaxTrials = 10_000
		assert.InDelta(t, 0, minimize(t, mixed, s).F, 1e-9)
	}
}

func TestADescentStepsBackFromAFaceThatFails(t *testing.T) {
	for _, dim := range []int{5, 15} {
		// The entropy is NaN on the lower faces, and its minimum is very near half of them.
		var least float64
		cost := func(i int) float64 { return float64(i % 2 * 20) }
		for i := range dim {
			least -= math.Exp(-1 - cost(i))
		}
		p := cube(dim, 0, 1, func(x []float64) (sum float64) {
			for i, v := range x {
				sum += v * (cost(i) + math.Log(v))
			}
			return sum
		})
		result := minimize(t, p, peano.Settings{MaxTrials: 100 * dim, Target: new(least + 1e-6)})
		assert.Equal(t, peano.TargetReached, result.Status, "%d variables: %g above", dim, result.F-least)
	}
}
