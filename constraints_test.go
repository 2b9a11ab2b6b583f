package peano_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/suite/classic"
	"github.com/peano-opt/peano/internal/testkit/size"
)

type constraints = []func([]float64) float64

func TestConstraintsAreCalledInOrder(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		inDisc := func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] - 1 }
		p := cube(2, -2, 2, func(x []float64) float64 {
			require.True(t, inDisc(x) <= 0 && x[0] <= 0.6)
			return x[0] + x[1]
		})
		p.Maximize, p.Constraints = true, constraints{inDisc, func(x []float64) float64 {
			require.LessOrEqual(t, inDisc(x), 0.0)
			return x[0] - 0.6
		}}
		s.MaxTrials, s.History = 3000, true
		result, err := peano.Minimize(t.Context(), p, s)
		require.NoError(t, err)
		assert.InDelta(t, 1.4, result.F, 0.005)
		assert.Equal(t, []float64{inDisc(result.X), result.X[0] - 0.6}, result.Constraints)
		assert.Zero(t, result.Failed)
		assert.True(t, slices.ContainsFunc(result.History, func(t peano.Trial) bool { return !t.Feasible() && !t.Failed() }))
	})
}

func TestNoFeasiblePoint(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		p := cube(2, 0, 1, func([]float64) float64 { panic("called") })
		p.Constraints = constraints{func(x []float64) float64 { return 0.5 - x[0] }, func(x []float64) float64 { return bowl(x) + 1 }}
		s.Target, s.MaxTrials = new(100.0), 2000
		result, err := peano.Minimize(t.Context(), p, s)
		require.NoError(t, err)
		assert.Equal(t, peano.NoFeasiblePoint, result.Status)
		assert.InDeltaSlice(t, []float64{0.5, 0.3}, result.X, 0.02)
		assert.True(t, math.IsNaN(result.F))
		assert.Empty(t, result.Minima)
	})
}

func TestPublishedProblems(t *testing.T) {
	for _, c := range slices.Concat(classic.Continuous(), classic.MixedInteger()) {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			p, err := c.Problem()
			require.NoError(t, err)
			// The same problem, as a program that gives every value at once.
			joint := p
			joint.Func, joint.Constraints = nil, nil
			joint.Simulate = func(_ context.Context, x []float64) (f float64, g []float64, err error) {
				for _, constraint := range p.Constraints {
					g = append(g, constraint(x))
				}
				return p.Func(x), g, nil
			}
			scale := max(1, math.Abs(c.Minimum))
			for _, problem := range []peano.Problem{p, joint} {
				result, err := peano.Minimize(t.Context(), problem, peano.Settings{MaxTrials: 1500, Target: new(c.Minimum + 1e-6*scale)})
				require.NoError(t, err)
				assert.InDelta(t, c.Minimum, result.F, 1e-6*scale)
				assert.True(t, p.Evaluate(t.Context(), result.X).Feasible())
			}
		})
	}
}

// equation returns h = 0 as two opposite inequalities.
func equation(h func([]float64) float64, tolerance float64) constraints {
	return constraints{func(x []float64) float64 { return h(x) - tolerance }, func(x []float64) float64 { return -h(x) - tolerance }}
}

// onSphere has its one minimum, -√(1² + … + n²), on the unit sphere.
func onSphere(n int) (p peano.Problem, minimum float64) {
	p = cube(n, -1, 2, func(x []float64) (sum float64) {
		for i, v := range x {
			sum += float64(i+1) * v
		}
		return sum
	})
	p.CallAll, p.Constraints = true, equation(func(x []float64) float64 { return floats.Dot(x, x) - 1 }, 1e-9)
	return p, -math.Sqrt(float64(n*(n+1)*(2*n+1)) / 6)
}

// reach requires a feasible value within a share of the minimum, in so many trials.
func reach(t *testing.T, p peano.Problem, s peano.Settings, minimum, share float64) peano.Result {
	t.Helper()
	s.Target = new(minimum + share*math.Abs(minimum))
	result, err := peano.Minimize(t.Context(), p, s)
	require.NoError(t, err)
	require.Equal(t, peano.TargetReached, result.Status, "F is %v, want %v", result.F, minimum)
	require.True(t, p.Evaluate(t.Context(), result.X).Feasible())
	return result
}

func TestEquation(t *testing.T) {
	p, minimum := onSphere(6)
	for _, workers := range []int{1, 4} {
		reach(t, p, peano.Settings{MaxTrials: 150 * workers, Workers: workers}, minimum, 1e-9) // the band is worth half that
	}
	result := minimize(t, p, peano.Settings{MaxTrials: 1000})
	require.Len(t, result.Minima, 1)
	assert.InDelta(t, minimum*math.Sqrt(1+1e-9), result.Minima[0].F, 1e-11)

	p = cube(2, -5, 5, func(x []float64) float64 { return 2*x[0]*x[0] + x[1]*x[1] })
	p.CallAll, p.Constraints = true, equation(func(x []float64) float64 { return x[0] + x[1] - 1 }, 0)
	reach(t, p, peano.Settings{MaxTrials: 100}, 2.0/3, 1e-6) // with no tolerance, rounding must give exactly 0
}

func TestLeastVarianceWeights(t *testing.T) {
	size.SkipUnderRace(t)
	// The covariance is diag(own) plus a common part, so the weights are in proportion to 1/own.
	const n, common = 15, 0.5
	own, precision := make([]float64, n), 0.0
	for i := range own {
		own[i] = math.Pow(1.4, float64(i*7%n))
		precision += 1 / own[i]
	}
	p := cube(n, 0, 1, func(w []float64) float64 {
		return common*math.Pow(floats.Sum(w), 2) + floats.Dot(w, floats.MulTo(make([]float64, n), own, w))
	})
	p.CallAll, p.Constraints = true, equation(func(w []float64) float64 { return floats.Sum(w) - 1 }, 1e-9)
	reach(t, p, peano.Settings{MaxTrials: 500}, common+1/precision, 1e-6)

	p.Grad = func(grad, w []float64) {
		for i := range grad {
			grad[i] = 2*common*floats.Sum(w) + 2*own[i]*w[i]
		}
	}
	for _, sign := range []float64{1, -1} {
		p.ConstraintGrads = append(p.ConstraintGrads, func(grad, _ []float64) { copy(grad, slices.Repeat([]float64{sign}, n)) })
	}
	reach(t, p, peano.Settings{MaxTrials: 50}, common+1/precision, 1e-6)
}

func TestGradientsUnderOrderedConstraints(t *testing.T) {
	p, minimum := onSphere(12)
	p.CallAll, p.Constraints = false, p.Constraints[:1]
	p.Grad = func(grad, _ []float64) { floats.Span(grad, 1, 12) }
	p.ConstraintGrads = append(p.ConstraintGrads, func(grad, x []float64) { floats.ScaleTo(grad, 2, x) })
	reach(t, p, peano.Settings{MaxTrials: 60}, minimum, 1e-6)
}

func TestEquationWithIntegers(t *testing.T) {
	for _, most := range []float64{9, 1000} { // held, and at first moved as if continuous
		p, _ := onSphere(3)
		linear := p.Func
		p.Func = func(x []float64) float64 { return linear(x[:3]) + math.Pow(x[3]-6.8, 2) }
		p.Constraints = equation(func(x []float64) float64 { return floats.Dot(x[:3], x[:3]) - x[3]/7 }, 1e-9)
		p.Lower, p.Upper, p.Integer = append(p.Lower, 1), append(p.Upper, most), []bool{false, false, false, true}
		assert.Equal(t, 7.0, reach(t, p, peano.Settings{MaxTrials: 400}, 0.04-math.Sqrt(14), 1e-7).X[3])
	}
}

func TestAwkwardObjectivesUnderAnEquation(t *testing.T) {
	third := 1.0 / 3
	for name, c := range map[string]struct {
		f              func([]float64) float64
		minimum, share float64
	}{
		"undefined on faces": {func(x []float64) float64 {
			return x[0]*math.Log(x[0]) + x[1]*(math.Log(x[1])+3) + x[2]*(math.Log(x[2])+7)
		}, -math.Log(1 + math.Exp(-3) + math.Exp(-7)), 1e-6},
		"undefined past a value": {func(x []float64) float64 {
			return x[1]*x[1] + x[2]*x[2] - x[0] + 0*math.Sqrt(0.7-x[0])
		}, 0.045 - 0.7, 1e-4},
		"a price break": {func(x []float64) float64 {
			return x[1]*x[1] + x[2]*x[2] - x[0] + math.Floor(x[0]/0.7)
		}, 0.045 - 0.7, 1e-4},
		"six digits": {func(x []float64) float64 {
			printed, _ := strconv.ParseFloat(fmt.Sprintf("%.6g", 10+math.Cosh(3*x[0]-1)+math.Cosh(6*x[1]-2)+math.Pow(x[2]-third, 2)), 64)
			return printed
		}, 12, 1e-5},
	} {
		t.Run(name, func(t *testing.T) {
			p := cube(3, 0, 1, c.f)
			p.CallAll, p.Constraints = true, equation(func(x []float64) float64 { return floats.Sum(x) - 1 }, 1e-9)
			reach(t, p, peano.Settings{MaxTrials: 250}, c.minimum, c.share)
		})
	}
}

func TestAFixedPenaltyIsNoValueOfTheObjective(t *testing.T) {
	p := cube(4, -0.9, 1, nil)
	p.Simulate = func(_ context.Context, x []float64) (float64, []float64, error) {
		g := []float64{floats.Dot(x, x) - 1}
		if g[0] > 0 {
			return 1e10, g, nil
		}
		return floats.Sum(x), g, nil
	}
	reach(t, p, peano.Settings{MaxTrials: 120}, -2, 1e-6)
}

func TestCallAllKeepsTheOrderOfInfeasibleResults(t *testing.T) {
	p := cube(2, 0, 1, bowl)
	p.CallAll = true
	p.Constraints = constraints{func(x []float64) float64 { return 0.5 - x[0] }, func(x []float64) float64 { return 100*bowl(x) + 1 }}
	result, err := peano.Minimize(t.Context(), p, peano.Settings{MaxTrials: 1000})
	require.NoError(t, err)
	assert.Equal(t, peano.NoFeasiblePoint, result.Status)
	assert.InDeltaSlice(t, []float64{0.5, 0.3}, result.X, 1e-3)
	assert.Equal(t, bowl(result.X), result.F)
	assert.Empty(t, result.Minima)
}

func TestCallAllFailsNoMoreTrials(t *testing.T) {
	cause := errors.New("outside")
	p := peano.Problem{
		CallAll: true, Constraints: constraints{slices.Max[[]float64], func(x []float64) float64 { return -math.Sqrt(-x[0]) }},
		FuncContext: func(context.Context, []float64) (float64, error) { return 0, cause },
	}
	outside := p.Evaluate(t.Context(), []float64{1})
	assert.False(t, outside.Failed())
	assert.Equal(t, "NaN [1 NaN]", fmt.Sprint(outside.F, outside.Constraints))
	assert.ErrorIs(t, p.Evaluate(t.Context(), []float64{-1}).Err, cause)
	cause = peano.ErrBroken
	assert.ErrorIs(t, p.Evaluate(t.Context(), []float64{1}).Err, cause)
}

func TestAJournalServesWithAndWithoutCallAll(t *testing.T) {
	p, minimum := onSphere(5)
	s := peano.Settings{Journal: filepath.Join(t.TempDir(), "journal"), MaxTrials: 60}
	p.CallAll = false
	_, err := peano.Minimize(t.Context(), p, s)
	require.NoError(t, err)
	p.CallAll, s.MaxTrials = true, 300
	assert.Equal(t, 60, reach(t, p, s, minimum, 1e-8).Resumed)
}

func TestARebuiltSearchGoesOnUnderAnEquation(t *testing.T) {
	p, minimum := onSphere(8)
	whole := reach(t, p, peano.Settings{MaxTrials: 300, History: true}, minimum, 1e-8)
	for _, cut := range []int{whole.Trials / 2, whole.Trials - 5} {
		reach(t, p, peano.Settings{MaxTrials: whole.Trials, Known: whole.History[:cut]}, minimum, 1e-8)
	}
	long := minimize(t, p, peano.Settings{MaxTrials: 400})
	rebuilt := minimize(t, p, peano.Settings{MaxTrials: 40, Known: long.History})
	require.Len(t, rebuilt.Minima, 1)
	assert.InDelta(t, minimum, rebuilt.Minima[0].F, 1e-8)
}

func TestIntegers(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		for _, s.Workers = range []int{1, 5} {
			p := cube(2, -3.5, 4.2, func(x []float64) float64 { return bowl([]float64{x[0] - 2, x[1] + 3}) })
			p.Integer = []bool{true, true}
			result := minimize(t, p, s)
			assert.Equal(t, peano.Exhausted, result.Status)
			assert.Equal(t, 64, result.Trials)
			assert.Equal(t, []float64{2, -3}, result.X)

			p.Integer[1] = false
			result = minimize(t, p, s)
			assert.InDeltaSlice(t, []float64{2, -2.7}, result.X, 0.05)
			for _, trial := range result.History {
				require.Equal(t, math.Round(trial.X[0]), trial.X[0])
			}
		}
	})
}

func TestManyIntegersAreFoundExactly(t *testing.T) {
	want := []float64{123456, -77, 5, 40_001, 0, -999_999}
	p := cube(6, -1e6, 1e6, func(x []float64) (sum float64) {
		for i, v := range x {
			sum += float64(i+1) * math.Pow(v-want[i], 2)
		}
		return sum
	})
	p.Integer = slices.Repeat([]bool{true}, 6)
	assert.Equal(t, want, minimize(t, p, peano.Settings{MaxTrials: 400}).X)
}

func TestAMinimumOnAnIntegersBoundEndsNoSearch(t *testing.T) {
	p := peano.Problem{
		Func:  func(x []float64) float64 { return min(x[0]+x[1], 5*math.Abs(x[1]-800)-300) },
		Lower: []float64{0, 1}, Upper: []float64{1, 1000}, Integer: []bool{true, true},
	}
	assert.Equal(t, -300.0, minimize(t, p, peano.Settings{MaxTrials: 300}).F)

	for _, bound := range []float64{1e4, 1e14, 1e15} {
		for want, f := range map[float64]func([]float64) float64{-bound: slices.Min[[]float64], 0: bowl} {
			for dim := 1; dim <= 2; dim++ {
				p := cube(dim, -bound, bound, f)
				p.Integer = slices.Repeat([]bool{true}, dim)
				result := minimize(t, p, peano.Settings{MaxTrials: 600})
				assert.Equal(t, peano.BudgetSpent, result.Status)
				assert.InDelta(t, want, slices.Min(result.X), bound*1e-15)
			}
		}
	}
}

func TestLogScale(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		p := peano.Problem{
			Func:  func(x []float64) float64 { return math.Pow(math.Log(x[0]/3e-7), 2) + 9*math.Pow(math.Log(x[1]/4), 2) },
			Lower: []float64{1e-9, 1}, Upper: []float64{10, 1e5}, Log: []bool{true, true}, Integer: []bool{false, true},
		}
		s.MaxTrials = 3000
		result := minimize(t, p, s)
		assert.InEpsilon(t, 3e-7, result.X[0], 0.1)
		assert.Equal(t, 4.0, result.X[1])
	})
}

func Example_constraints() {
	// The lightest closed can that holds a litre, and is at most 9 cm wide.
	result, _ := peano.Minimize(context.Background(), peano.Problem{
		Func:        func(x []float64) float64 { return 2 * math.Pi * x[0] * (x[0] + x[1]) },
		Constraints: []func([]float64) float64{func(x []float64) float64 { return 1000 - math.Pi*x[0]*x[0]*x[1] }},
		Lower:       []float64{1, 1},
		Upper:       []float64{4.5, 40},
	}, peano.Settings{MaxTrials: 100})
	fmt.Printf("radius %.2f, height %.2f\n", result.X[0], result.X[1])
	// Output: radius 4.50, height 15.72
}
