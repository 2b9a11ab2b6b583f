package peano_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/testkit/size"
	"github.com/peano-opt/peano/localtune"
)

var methods = map[string]peano.Method{
	"default":  nil,
	"global":   peano.Strongin{R: 3},
	"additive": peano.Strongin{Tuning: localtune.Additive},
	"adaptive": peano.Strongin{Tuning: localtune.Adaptive},
}

// forEachMethod runs a test with settings that differ in their method.
func forEachMethod(t *testing.T, test func(*testing.T, peano.Settings)) {
	for name, method := range methods {
		t.Run(name, func(t *testing.T) { test(t, peano.Settings{Method: method, MaxTrials: 500}) })
	}
}

func cube(dim int, lower, upper float64, f func([]float64) float64) peano.Problem {
	return peano.Problem{Func: f, Lower: slices.Repeat([]float64{lower}, dim), Upper: slices.Repeat([]float64{upper}, dim)}
}

func line(lower, upper float64, f func(float64) float64) peano.Problem {
	return cube(1, lower, upper, func(x []float64) float64 { return f(x[0]) })
}

func bowl(x []float64) (sum float64) {
	for _, v := range x {
		sum += (v - 0.3) * (v - 0.3)
	}
	return sum
}

func waves(x []float64) float64 { return math.Sin(9*x[0])*math.Cos(7*x[1]) + bowl(x) }

// minimize runs a search, and checks what must hold of every one.
func minimize(t *testing.T, p peano.Problem, s peano.Settings) peano.Result {
	t.Helper()
	var calls atomic.Int64
	counted := p
	counted.Func = func(x []float64) float64 {
		calls.Add(1)
		return p.Func(x)
	}
	s.History = true
	result, err := peano.Minimize(t.Context(), counted, s)
	require.NoError(t, err)
	require.EqualValues(t, calls.Load(), result.Trials)
	require.Len(t, result.History, result.Trials)
	if s.MaxTrials > 0 {
		require.LessOrEqual(t, result.Trials, s.MaxTrials)
	}
	seen, failed := map[string]bool{}, 0
	for _, trial := range result.History {
		key := fmt.Sprint(trial.X)
		require.False(t, seen[key], "%s was paid for twice", key)
		seen[key] = true
		for i, v := range trial.X {
			require.True(t, p.Lower[i] <= v && v <= p.Upper[i], "%s is outside the box", key)
		}
		if math.IsNaN(trial.F) || math.IsInf(trial.F, 0) {
			failed++
		}
	}
	require.Equal(t, failed, result.Failed)
	if result.X != nil {
		require.Equal(t, p.Func(slices.Clone(result.X)), result.F)
	}
	return result
}

func TestSearchGoesOnAroundFailures(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
			result := minimize(t, line(0, 1, func(x float64) float64 {
				if x <= 0.5 {
					return bad
				}
				return (x - 0.7) * (x - 0.7)
			}), s)
			assert.InDelta(t, 0.7, result.X[0], 1e-3)
			assert.Positive(t, result.Failed)
			assert.Less(t, result.Failed, result.Trials/2)
		}
	})
}

func TestStrayFailuresHideNothing(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		result := minimize(t, line(0, 1, func(x float64) float64 {
			if x == 0.25 || x == 0.5 || math.Float64bits(x)*0x9e3779b97f4a7c15>>61 == 0 {
				return math.NaN()
			}
			return (x - 0.4) * (x - 0.4)
		}), s)
		assert.InDelta(t, 0.4, result.X[0], 1e-3)
	})
}

func TestNoValidPoint(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		result := minimize(t, cube(2, 0, 1, func([]float64) float64 { return math.NaN() }), s)
		assert.Equal(t, peano.NoValidPoint, result.Status)
		assert.Equal(t, 500, result.Failed)
		assert.Nil(t, result.X)
		assert.True(t, math.IsNaN(result.F))
	})
}

func TestOverflow(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		// Slopes near 1e308 make Strongin's search even, so it needs many trials.
		s.MaxTrials = 20_000
		result := minimize(t, cube(2, -40, 41, func(x []float64) float64 { return math.Exp(x[0]*x[0] + x[1]*x[1]) }), s)
		assert.InDelta(t, 1, result.F, 0.05)
		assert.Positive(t, result.Failed)

		s.MaxTrials = 500
		result = minimize(t, line(-1.7e308, 1.7e308, func(x float64) float64 { return math.Abs(x/2-3e307) - 1e308 }), s)
		assert.InEpsilon(t, 6e307, result.X[0], 1e-4)
	})
}

func TestPlateaus(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		result := minimize(t, line(0, 1, func(x float64) float64 { return min(0, math.Abs(x-0.83)-0.02) }), s)
		assert.InDelta(t, -0.02, result.F, 1e-6)

		result = minimize(t, cube(2, 0, 1, func([]float64) float64 { return 7 }), s)
		assert.Equal(t, 7.0, result.F)
		assert.Equal(t, peano.BudgetSpent, result.Status)
	})
}

func TestOffsetAndScaleDoNotMatter(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		var costs []int
		for _, c := range [][2]float64{{1, 0}, {1, 1e6}, {1e-12, 0}, {1e12, 0}, {1e-300, 0}, {1e300, 0}} {
			result := minimize(t, line(2.7, 7.5, func(x float64) float64 { return c[0]*(math.Sin(x)+math.Sin(10*x/3)) + c[1] }), s)
			assert.InDelta(t, 5.145735, result.X[0], 1e-4)
			costs = append(costs, slices.IndexFunc(result.History, func(trial peano.Trial) bool { return math.Abs(trial.X[0]-5.145735) < 1e-3 }))
		}
		assert.InDelta(t, slices.Min(costs), slices.Max(costs), 2)
	})
}

func TestMinimumOnTheBoundary(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		result := minimize(t, line(-0.1, 0.3, func(x float64) float64 { return math.Sqrt(0.3 - x) }), s)
		assert.InDelta(t, 0.3, result.X[0], 1e-5)
		assert.Zero(t, result.Failed)
	})
}

func TestPinnedVariablesCostNothing(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		f := func(x []float64) float64 { return (x[0]-1)*(x[0]-1) + (x[1]-2)*(x[1]-2) }
		pinned := minimize(t, peano.Problem{Func: f, Lower: []float64{3, 0}, Upper: []float64{3, 5}}, s)
		alone := minimize(t, line(0, 5, func(y float64) float64 { return f([]float64{3, y}) }), s)
		assert.InDelta(t, 4, pinned.F, 1e-6)
		for i, trial := range alone.History {
			require.Equal(t, []float64{3, trial.X[0]}, pinned.History[i].X)
		}

		for s.Workers = range 3 {
			point := minimize(t, cube(40, 3, 3, f), s)
			assert.Equal(t, 1, point.Trials)
			assert.Equal(t, peano.Exhausted, point.Status)
		}
	})
}

func TestObjectiveOwnsItsArgument(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		polite := minimize(t, cube(2, 0, 1, waves), s)
		var kept [][]float64
		rude := minimize(t, cube(2, 0, 1, func(x []float64) float64 {
			if len(kept) > 0 {
				_ = append(kept[len(kept)-1], 98, 99)
			}
			z := waves(x)
			x[0], kept = -5, append(kept, x)
			return z
		}), s)
		assert.Equal(t, polite, rude)
		assert.Equal(t, []float64{-5, polite.History[0].X[1]}, kept[0])
	})
}

func TestBudgetIsHard(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		for _, s.MaxTrials = range []int{1, 2, 100} {
			for _, s.Workers = range []int{0, 1, 3, 64} {
				result := minimize(t, cube(2, 0, 1, waves), s)
				assert.Equal(t, s.MaxTrials, result.Trials)
				assert.Equal(t, peano.BudgetSpent, result.Status)
			}
		}
	})
	assert.Equal(t, peano.DefaultMaxTrials, minimize(t, cube(2, 0, 1, waves), peano.Settings{}).Trials)
}

func TestCancellation(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		calls := 0
		p := cube(2, 0, 1, func(x []float64) float64 {
			if calls++; calls == 10 {
				cancel()
				return -100
			}
			return waves(x)
		})
		result, err := peano.Minimize(ctx, p, s)
		assert.ErrorIs(t, err, context.Canceled)
		assert.Equal(t, peano.Cancelled, result.Status)
		assert.Equal(t, 10, result.Trials)
		assert.Equal(t, -100.0, result.F)

		result, err = peano.Minimize(ctx, p, s)
		assert.ErrorIs(t, err, context.Canceled)
		assert.Zero(t, result.Trials)
		assert.Equal(t, 10, calls)
	})
}

func TestNoFalseConvergenceInManyVariables(t *testing.T) {
	size.SkipUnderRace(t)
	// Each Eps is finer than the curve, and than a float64 position could be.
	for dim, eps := range map[int]float64{6: 1e-7, 10: 1e-4, 20: 1e-3, peano.MaxDim: 1e-3} {
		for _, rule := range []localtune.Rule{localtune.Global, localtune.Additive} {
			result := minimize(t, cube(dim, 0, 1, bowl), peano.Settings{Method: peano.Strongin{R: 1.5, Eps: eps, Tuning: rule}, MaxTrials: 3000})
			assert.Equal(t, peano.BudgetSpent, result.Status)
			assert.Less(t, result.F, result.History[0].F)
		}
	}
}

func TestStopsWhenOutOfPoints(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		for _, s.Workers = range []int{1, 4} {
			for dim, points := range map[int]int{1: 6, 2: 36} {
				result := minimize(t, cube(dim, 1, 1+1e-15, bowl), s)
				assert.Equal(t, peano.Exhausted, result.Status)
				assert.Equal(t, points, result.Trials)
			}
			corners := peano.Problem{Func: bowl, Lower: []float64{-1, 0.3}, Upper: []float64{math.Nextafter(-1, 0), math.Nextafter(0.3, 1)}}
			assert.Equal(t, 4, minimize(t, corners, s).Trials)
			// One narrow variable does not end the search of a wide one.
			result := minimize(t, peano.Problem{Func: bowl, Lower: []float64{1, 0}, Upper: []float64{1 + 1e-15, 1}}, s)
			assert.InDelta(t, 0.3, result.X[1], 0.01)
		}
	})
	result := minimize(t, cube(2, 0, 1, waves), peano.Settings{Method: peano.Strongin{Density: 3}, MaxTrials: 1000})
	assert.Equal(t, peano.Exhausted, result.Status)
	assert.InDelta(t, 96, result.Trials, 33)
}

func TestAccuracyStop(t *testing.T) {
	for _, eps := range []float64{1e-3, 1e-6} {
		result := minimize(t, cube(2, 0, 1, func(x []float64) float64 { return math.Sqrt(bowl(x)) }), peano.Settings{Method: peano.Strongin{Eps: eps}})
		assert.Equal(t, peano.AccuracyReached, result.Status)
		assert.Less(t, result.F, 3*eps)
	}
}

func TestBadInputIsNamedBeforeAnyCall(t *testing.T) {
	type input struct {
		peano.Problem
		peano.Settings
	}
	for want, spoil := range map[string]func(*input){
		"Lower[1] is 2, above Problem.Upper[1], which is 1": func(in *input) { in.Lower[1] = 2 },
		"Lower[0] is NaN":                       func(in *input) { in.Lower[0] = math.NaN() },
		"Upper[1] is -Inf":                      func(in *input) { in.Upper[1] = math.Inf(-1) },
		"has 2 values and Problem.Upper has 1":  func(in *input) { in.Upper = in.Upper[:1] },
		"at least one variable":                 func(in *input) { in.Lower, in.Upper = nil, nil },
		"Func is nil":                           func(in *input) { in.Func = nil },
		"10001 free variables, above the limit": func(in *input) { in.Problem = cube(10_001, 0, 1, in.Func) },
		"above the limit of 32 for Strongin":    func(in *input) { in.Problem, in.Method = cube(33, 0, 1, in.Func), peano.Strongin{} },
		"MaxTrials is -1":                       func(in *input) { in.MaxTrials = -1 },
		"Workers is -2":                         func(in *input) { in.Workers = -2 },
		"Guesses[0][1] is 2, outside the box":   func(in *input) { in.Guesses = [][]float64{{0, 2}} },
		"Known[0].X has 1 values, want 2":       func(in *input) { in.Known = []peano.Trial{{X: []float64{0}}} },
		"more than one is set": func(in *input) {
			in.FuncContext = func(context.Context, []float64) (float64, error) { panic("called") }
		},
		"Constraints[0] is nil":                      func(in *input) { in.Constraints = make([]func([]float64) float64, 1) },
		"Integer has 1 values":                       func(in *input) { in.Integer = []bool{true} },
		"want an integer between them":               func(in *input) { in.Integer, in.Lower[0], in.Upper[0] = []bool{true, false}, 0.2, 0.8 },
		"Lower[1] is 0, want above 0 on a log scale": func(in *input) { in.Log = []bool{false, true} },
		"Guesses[0][0] is 0.5, want an integer":      func(in *input) { in.Integer, in.Guesses = []bool{true, true}, [][]float64{{0.5, 0}} },
		"Target is NaN":                              func(in *input) { in.Target = new(math.NaN()) },
		"Method is a nil *Strongin":                  func(in *input) { in.Method = (*peano.Strongin)(nil) },
		"Strongin.R is 1,":                           func(in *input) { in.Method = peano.Strongin{R: 1} },
		"Strongin.R is NaN":                          func(in *input) { in.Method = peano.Strongin{R: math.NaN()} },
		"Strongin.Eps is -1":                         func(in *input) { in.Method = peano.Strongin{Eps: -1} },
		"Strongin.Eps is +Inf":                       func(in *input) { in.Method = peano.Strongin{Eps: math.Inf(1)} },
		"Strongin.Density is 60":                     func(in *input) { in.Method = peano.Strongin{Density: 60} },
		"Strongin.Tuning is 7":                       func(in *input) { in.Method = peano.Strongin{Tuning: 7} },
	} {
		in := input{Problem: cube(2, 0, 1, func([]float64) float64 { panic("called") })}
		spoil(&in)
		_, err := peano.Minimize(t.Context(), in.Problem, in.Settings)
		assert.ErrorContains(t, err, want)
	}
}

func TestTimingHasNoEffect(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		s.MaxTrials, s.Workers = 100, 8
		sleepy := cube(2, 0, 1, func(x []float64) float64 {
			time.Sleep(rand.N(300 * time.Microsecond))
			return waves(x)
		})
		assert.Equal(t, minimize(t, cube(2, 0, 1, waves), s), minimize(t, sleepy, s))
	})
}

func TestSearchesShareNothing(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		s.MaxTrials = 40
		nested := line(0, 1, func(x float64) float64 {
			inner, _ := peano.Minimize(t.Context(), cube(2, 0, 1, func(y []float64) float64 { return waves(y) + (x-y[0])*(x-y[0]) }), s)
			return inner.F
		})
		results := make([]peano.Result, 16)
		var running sync.WaitGroup
		for i := range results {
			running.Go(func() { results[i], _ = peano.Minimize(t.Context(), nested, s) })
		}
		running.Wait()
		serial, err := peano.Minimize(t.Context(), nested, s)
		require.NoError(t, err)
		assert.Equal(t, slices.Repeat([]peano.Result{serial}, 16), results)
	})
}

func TestMaximizingKeepsTheCallersSign(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		p := cube(2, 0, 1, func(x []float64) float64 { return 5 - bowl(x) })
		p.Maximize = true
		var reports []peano.Progress
		s.Target, s.Progress = new(4.999), func(p peano.Progress) { reports = append(reports, p) }
		result := minimize(t, p, s)
		assert.Equal(t, peano.TargetReached, result.Status)
		require.Len(t, reports, result.Trials)
		best := peano.Trial{F: math.Inf(-1)}
		for i, trial := range result.History {
			if trial.F > best.F {
				best = trial
			}
			assert.Equal(t, peano.Progress{Trials: i + 1, Last: trial, Best: best}, reports[i])
			assert.Equal(t, i == result.Trials-1, trial.F >= 4.999)
		}
	})
}

func TestMemoryPerTrial(t *testing.T) {
	size.SkipUnderRace(t)
	const trials = 200_000
	for _, rule := range []localtune.Rule{localtune.Global, localtune.Additive, localtune.Adaptive} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := peano.Minimize(t.Context(), cube(4, 0, 1, waves), peano.Settings{Method: peano.Strongin{Tuning: rule}, MaxTrials: trials})
		runtime.ReadMemStats(&after)
		require.NoError(t, err)
		assert.Less(t, (after.TotalAlloc-before.TotalAlloc)/trials, uint64(150))
		assert.Less(t, after.Mallocs-before.Mallocs, uint64(trials/100))
	}
}
