package peano_test

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/testkit/size"
)

var inf = math.Inf(1)

func square(x float64) float64 { return x * x }

func open(dim int, f func([]float64) float64) peano.Problem {
	p := peano.Problem{Func: f}
	for range dim {
		p.Lower, p.Upper = append(p.Lower, -inf), append(p.Upper, inf)
	}
	return p
}

func positive(dim int, f func([]float64) float64) peano.Problem {
	p := open(dim, f)
	clear(p.Lower)
	return p
}

func with(p peano.Problem, change func(*peano.Problem)) peano.Problem {
	change(&p)
	return p
}

func TestUnboundedVariablesAreSearchedAcrossMagnitudes(t *testing.T) {
	decay := func(a, k float64) func([]float64) float64 {
		return func(x []float64) (sum float64) {
			for i := range 10 {
				at := float64(i) / (3 * k)
				sum += square(x[0]/a*math.Exp(-x[1]*at) - math.Exp(-k*at))
			}
			return sum
		}
	}
	for name, c := range map[string]struct {
		peano.Problem
		least  float64
		trials int
	}{
		"quadrant":    {peano.Problem{Func: func(x []float64) float64 { return square(x[0]-2) + square(x[1]+1) }, Lower: []float64{0, -inf}, Upper: []float64{inf, 0}}, 0, 40},
		"on a bound":  {positive(2, func(x []float64) float64 { return x[0] + square(x[1]-1) }), 0, 40},
		"Rosenbrock":  {open(2, func(x []float64) float64 { return 100*square(x[1]-x[0]*x[0]) + square(1-x[0]) }), 0, 400},
		"a million":   {open(2, func(x []float64) float64 { return square(x[0]-1e6) + square(x[1]-0.5) }), 0, 300},
		"Avogadro":    {positive(1, func(x []float64) float64 { return square(x[0]/6e23 - 1) }), 0, 200},
		"tiny":        {positive(1, func(x []float64) float64 { return square(x[0]/3e-9 - 1) }), 0, 200},
		"both":        {open(3, func(x []float64) float64 { return square(x[0]/-4e7-1) + square(x[1]/2e-5-1) + square(x[2]-30) }), 0, 600},
		"logarithms":  {positive(2, func(x []float64) float64 { return square(math.Log(x[0]/1e15)) + square(math.Log(x[1]/1e-7)) }), 0, 1500},
		"slow decay":  {positive(2, decay(3e4, 2e-5)), 0, 1500},
		"quick decay": {positive(2, decay(1e-3, 500)), 0, 1500},
		"a far well":  {open(1, func(x []float64) float64 { return -math.Exp(-square(x[0]/300-10)) - 0.5*math.Exp(-x[0]*x[0]) }), -1, 1000},
		"ripples": {open(2, func(x []float64) float64 {
			return square(x[0]-50) + square(x[1]+120) + 20 - 10*math.Cos(2*math.Pi*x[0]) - 10*math.Cos(2*math.Pi*x[1])
		}), 0, 2000},
		"an asymptote": {positive(1, func(x []float64) float64 { return 1/(1+x[0]) - 2*math.Exp(-square(x[0]-6))*(1+1/(2+2*x[0])) }), -2, 300},
		"ten": {open(10, func(x []float64) (sum float64) {
			for i, v := range x {
				sum += square(v - math.Pow(-2.5, float64(i)))
			}
			return sum
		}), 0, 1500},
		"an integer":  {with(positive(1, func(x []float64) float64 { return math.Abs(x[0] - 123456) }), func(p *peano.Problem) { p.Integer = []bool{true} }), 0, 200},
		"steps":       {with(open(1, func(x []float64) float64 { return square(x[0] + 1234.5) }), func(p *peano.Problem) { p.Step = []float64{0.1} }), 0, 200},
		"a log scale": {peano.Problem{Func: func(x []float64) float64 { return square(math.Log(x[0] / 1e9)) }, Lower: []float64{1e-6}, Upper: []float64{inf}, Log: []bool{true}}, 0, 200},
		"a far constraint": {with(positive(2, func(x []float64) float64 { return (x[0] + 4*x[1]) / 4e4 }), func(p *peano.Problem) {
			p.Constraints = []func([]float64) float64{func(x []float64) float64 { return 1e8 - x[0]*x[1] }}
		}), 1, 600},
		"a far equation": {with(open(2, func(x []float64) float64 { return (2*x[0]*x[0] + x[1]*x[1]) / 6e6 }), func(p *peano.Problem) {
			p.Constraints, p.Limits, p.CallAll = []func([]float64) float64{func(x []float64) float64 { return x[0] + x[1] }}, []peano.Limit{{3000, 3000}}, true
		}), 1, 300},
		"a far projection": {with(positive(2, func(x []float64) float64 { return (2*x[0]*x[0] + x[1]*x[1]) / 6e6 }), func(p *peano.Problem) {
			p.Constraints, p.Limits = []func([]float64) float64{func(x []float64) float64 { return x[0] + x[1] }}, []peano.Limit{{3000, 3000}}
		}), 1, 300},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := peano.Minimize(t.Context(), c.Problem, peano.Settings{MaxTrials: 5000, Target: new(c.least + 1e-9)})
			require.NoError(t, err)
			t.Log(r.Trials, r.X, r.F)
			assert.Equal(t, peano.TargetReached, r.Status)
			assert.LessOrEqual(t, r.Trials, c.trials)

			r, err = peano.Minimize(t.Context(), c.Problem, peano.Settings{MaxTrials: 2 * c.trials, Workers: 3})
			require.NoError(t, err)
			assert.Equal(t, peano.BudgetSpent, r.Status)
			assert.LessOrEqual(t, r.F, c.least+1e-6)
		})
	}
}

func TestAGuessIsTheScaleOfAnUnboundedVariable(t *testing.T) {
	p := open(2, func(x []float64) float64 { return square(x[0]/3e40-1) + square(x[1]/2e-30+1) })
	r, err := peano.Minimize(t.Context(), p, peano.Settings{MaxTrials: 40, Guesses: [][]float64{{1e40, 1e-30}}})
	require.NoError(t, err)
	assert.Less(t, r.F, 1e-12)
}

func TestAFunctionThatFallsWithoutEndIsReported(t *testing.T) {
	sum := []func([]float64) float64{func(x []float64) float64 { return x[0] + x[1] }}
	for name, c := range map[string]struct {
		peano.Problem
		along []int
		stops bool
	}{
		"a line":       {open(2, func(x []float64) float64 { return x[0] + square(x[1]-1) }), []int{0}, true},
		"a cubic":      {open(1, func(x []float64) float64 { return x[0]*x[0]*x[0] - 300*x[0] }), []int{0}, true},
		"an overflow":  {open(2, func(x []float64) float64 { return x[0]*x[0] - math.Exp(x[1]) }), []int{1}, true},
		"a quartic":    {open(1, func(x []float64) float64 { return 1e6*x[0]*x[0] - math.Pow(x[0], 4) }), []int{0}, true},
		"a logarithm":  {positive(2, func(x []float64) float64 { return x[0] - math.Log(x[1]) }), []int{1}, true},
		"an asymptote": {positive(1, func(x []float64) float64 { return 1 / x[0] }), []int{0}, false},
		"a maximum":    {with(positive(1, func(x []float64) float64 { return x[0] }), func(p *peano.Problem) { p.Maximize, p.Integer = true, []bool{true} }), []int{0}, true},
		"a half plane": {with(open(2, func(x []float64) float64 { return x[0] + 2*x[1] }), func(p *peano.Problem) {
			p.Constraints, p.Limits, p.CallAll = sum, []peano.Limit{{1, inf}}, true
		}), nil, true},
		"an equation": {with(open(2, func(x []float64) float64 { return x[0] + 2*x[1] }), func(p *peano.Problem) {
			p.Constraints, p.Limits, p.CallAll = sum, []peano.Limit{{1, 1}}, true
		}), nil, false},
		"a projection": {with(open(2, func(x []float64) float64 { return x[0] + 2*x[1] }), func(p *peano.Problem) {
			p.Constraints, p.Limits = sum, []peano.Limit{{0.3, 0.3}}
		}), nil, false},
		"a valley": {open(2, func(x []float64) float64 { return square(x[0]-2*x[1]) - x[0] }), nil, false},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := peano.Minimize(t.Context(), c.Problem, peano.Settings{MaxTrials: 2000})
			require.NoError(t, err)
			t.Log(r.Trials, r.X, r.F)
			assert.Equal(t, peano.Unbounded, r.Status)
			assert.NotEmpty(t, r.Diverging)
			if c.along != nil {
				assert.Equal(t, c.along, r.Diverging)
			}
			if c.stops {
				assert.Less(t, r.Trials, 1000)
			}
		})
	}
}

func TestAFarOptimumIsNotTakenForNone(t *testing.T) {
	size.SkipUnderRace(t)
	line := func(x []float64) float64 { return x[0] - 0.3*x[1] }
	for _, callAll := range []bool{false, true} {
		for name, p := range map[string]peano.Problem{
			"parabolas": open(2, func(x []float64) float64 { return x[0]*(x[0]/2e20-2) + x[1]*(x[1]/1e20-2) }),
			"a constraint": with(open(2, func(x []float64) float64 { return -x[0] }), func(p *peano.Problem) {
				p.Constraints, p.Limits = []func([]float64) float64{line, func(x []float64) float64 { return x[1] / 5e9 }}, []peano.Limit{{1, 1}, {-inf, 1}}
			}),
			"a bound": with(open(2, func(x []float64) float64 { return -x[0] }), func(p *peano.Problem) {
				p.Constraints, p.Limits, p.Upper[1] = []func([]float64) float64{line}, []peano.Limit{{1, 1}}, 5e9
			}),
			"on an equation": with(open(2, func(x []float64) float64 { return x[1] * (x[1]/5e9 - 2) }), func(p *peano.Problem) {
				p.Constraints, p.Limits = []func([]float64) float64{line}, []peano.Limit{{1, 1}}
			}),
		} {
			p.CallAll = callAll
			r := solve(t, p, peano.Settings{MaxTrials: 1500})
			assert.Equal(t, peano.BudgetSpent, r.Status, name)
			assert.Greater(t, r.X[1], 1e8, name) // past that, a window resolves no equation
		}
	}
}

func TestAVariableWithNoEffectFarOutStaysNear(t *testing.T) {
	for name, f := range map[string]func([]float64) float64{
		"unused":   func(x []float64) float64 { return square(x[0]-1) - 3 },
		"dies out": func(x []float64) float64 { return square(x[0]-1) - 3 + math.Exp(-x[1]) },
		"far away": func(x []float64) float64 { return square(x[0]/1e5-1) - 3 },
	} {
		r, err := peano.Minimize(t.Context(), positive(2, f), peano.Settings{MaxTrials: 1000})
		require.NoError(t, err)
		assert.Equal(t, peano.BudgetSpent, r.Status, name)
		assert.InDelta(t, -3, r.F, 1e-12, name)
		assert.Less(t, r.X[1], 1e4, name)
	}
}

func TestAnUnboundedSearchResumes(t *testing.T) {
	p := open(2, func(x []float64) float64 { return square(x[0]-1e6) + square(x[1]-0.5) })
	whole, err := peano.Minimize(t.Context(), p, peano.Settings{MaxTrials: 300})
	require.NoError(t, err)
	require.Len(t, whole.Minima, 1)
	for _, workers := range []int{1, 4} {
		s := peano.Settings{MaxTrials: 60, Journal: filepath.Join(t.TempDir(), "journal"), Workers: workers}
		_, err = peano.Minimize(t.Context(), p, s)
		require.NoError(t, err)
		s.MaxTrials, s.Workers = 300, 1
		r, err := peano.Minimize(t.Context(), p, s)
		require.NoError(t, err)
		assert.Equal(t, 60, r.Resumed)
		if assert.Less(t, r.F, 1e-9); workers == 1 {
			assert.Equal(t, whole.X, r.X)
		}
	}
}

func TestUnboundedUnderNoise(t *testing.T) {
	for _, at := range []float64{2, 40} {
		draws := 0.0
		p := positive(2, func(x []float64) float64 {
			draws++
			return square(x[0]/at-1) + square(x[1]-0.5) + 0.05*math.Sin(1e3*draws*draws)
		})
		r, err := peano.Minimize(t.Context(), p, peano.Settings{MaxTrials: 1500, Noisy: true})
		require.NoError(t, err)
		assert.Equal(t, peano.BudgetSpent, r.Status)
		assert.InDeltaSlice(t, []float64{1, 0.5}, []float64{r.X[0] / at, r.X[1]}, 0.1)
		assert.Positive(t, r.BestTrial)
	}
}
