package peano_test

import (
	"context"
	"math"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/suite/classic"
	"github.com/peano-opt/peano/internal/testkit/size"
)

func TestLeastVarianceAsABlackBox(t *testing.T) {
	size.SkipUnderRace(t)
	for seed := range uint64(3) {
		portfolio := classic.NewPortfolio(15, seed)
		for name, change := range map[string]func(*peano.Problem){
			"on the equation": func(p *peano.Problem) {
				p.Func = func(w []float64) float64 {
					assert.InDelta(t, 1, floats.Sum(w), 1e-12)
					return portfolio.Variance(w)
				}
			},
			"everywhere": func(p *peano.Problem) { p.CallAll = true },
			"simulated": func(p *peano.Problem) {
				p.Func, p.Constraints = nil, nil
				p.Simulate = func(_ context.Context, w []float64) (float64, []float64, error) {
					return portfolio.Variance(w), []float64{floats.Sum(w)}, nil
				}
			},
		} {
			p := cube(15, 0, 1, portfolio.Variance)
			p.Constraints, p.Limits = constraints{floats.Sum}, []peano.Limit{{1, 1}}
			change(&p)
			r := solve(t, p, peano.Settings{MaxTrials: 1000, Target: new(portfolio.Least * (1 + 1e-6))})
			t.Log(seed, name, r.Trials, r.F/portfolio.Least-1)
			assert.Equal(t, peano.TargetReached, r.Status, name)
			assert.InDelta(t, 1, floats.Sum(r.X), 1.000001e-6)
		}
	}
}

func TestLimitsGiveAValueForEachSide(t *testing.T) {
	first := func(x []float64) float64 { return x[0] }
	p := peano.Problem{
		Constraints: constraints{first, first}, EqTol: 0.25,
		Simulate: func(_ context.Context, x []float64) (float64, []float64, error) { return 7, []float64{x[0], x[0]}, nil },
		Limits:   []peano.Limit{{1, 5}, {0, inf}, {2, 2}},
	}
	assert.Equal(t, []float64{-3, -1, -2, -0.25, -0.25, 2}, p.Evaluate(t.Context(), []float64{2}).Constraints)
	assert.Equal(t, []float64{1, -5}, p.Evaluate(t.Context(), []float64{6}).Constraints)
}

func TestEquationsAreMetBeforeTheObjectiveIsCalled(t *testing.T) {
	circle := func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] }
	for name, c := range map[string]struct {
		peano.Problem
		least  float64
		minima int
	}{
		"a circle": {with(cube(2, -2, 2, func(x []float64) float64 { return x[0] + x[1] }), func(p *peano.Problem) {
			p.Constraints, p.Limits = constraints{circle}, []peano.Limit{{2, 2}}
		}), -2, 1},
		"a product": {with(cube(4, 0, 1, func(x []float64) float64 { return -256 * floats.Prod(x) }), func(p *peano.Problem) {
			p.Constraints, p.Limits = constraints{floats.Sum}, []peano.Limit{{1, 1}}
		}), -1, 1},
		"twice the same": {with(cube(2, -5, 5, func(x []float64) float64 { return 2*x[0]*x[0] + x[1]*x[1] }), func(p *peano.Problem) {
			p.Constraints, p.Limits = constraints{floats.Sum, floats.Sum}, []peano.Limit{{1, 1}, {1, 1}}
		}), 2.0 / 3, 1},
		"in a corner": {with(cube(3, 0, 1, func(x []float64) float64 { return 3*x[0] + x[1] + 2*x[2] }), func(p *peano.Problem) {
			p.Constraints, p.Limits = constraints{floats.Sum}, []peano.Limit{{1, 1}}
		}), 1, 0},
		"with an integer": {with(cube(2, 0, 9, func(x []float64) float64 { return square(x[0]-3.4) + square(x[1]-1) }), func(p *peano.Problem) {
			p.Constraints, p.Limits, p.Integer = constraints{floats.Sum}, []peano.Limit{{4.5, 4.5}}, []bool{true, false}
		}), 0.41, 0},
		// Problem 71 of Hock and Schittkowski.
		"beside an inequality": {with(cube(4, 1, 5, func(x []float64) float64 { return x[0]*x[3]*(x[0]+x[1]+x[2]) + x[2] }), func(p *peano.Problem) {
			p.Constraints, p.Limits = constraints{floats.Prod, func(x []float64) float64 { return floats.Dot(x, x) }}, []peano.Limit{{25, inf}, {40, 40}}
		}), 17.0140173, 0},
	} {
		t.Run(name, func(t *testing.T) {
			f, last := c.Func, len(c.Limits)-1
			c.Func = func(x []float64) float64 {
				assert.InDelta(t, c.Limits[last].Lower, c.Constraints[last](x), 1e-6)
				return f(x)
			}
			r := solve(t, c.Problem, peano.Settings{MaxTrials: 500, Workers: 2})
			assert.InDelta(t, c.least, r.F, 1e-5)
			if c.minima > 0 {
				assert.Len(t, r.Minima, c.minima)
			}
			for _, m := range r.Minima {
				assert.Equal(t, f(m.X), m.F)
			}

			s := peano.Settings{MaxTrials: 30, Workers: 2, Journal: filepath.Join(t.TempDir(), "journal")}
			solve(t, c.Problem, s)
			s.MaxTrials = 60
			assert.Equal(t, solve(t, c.Problem, peano.Settings{MaxTrials: 60, Workers: 2}).X, solve(t, c.Problem, s).X)
		})
	}
}

func TestEquationsWithOtherMethods(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	p := cube(2, -5, 5, func(x []float64) float64 { return 2*x[0]*x[0] + x[1]*x[1] })
	p.Constraints, p.Limits = constraints{floats.Sum}, []peano.Limit{{1, 1}}
	assert.InDelta(t, 2.0/3, solve(t, p, peano.Settings{MaxTrials: 300, Method: peano.Strongin{}}).F, 1e-3)

	f := p.Func
	p.Func = func(x []float64) float64 { return f(x) + 0.1*random.NormFloat64() }
	r := solve(t, p, peano.Settings{MaxTrials: 600, Noisy: true})
	assert.InDelta(t, 1, floats.Sum(r.X), 1e-9)
	assert.InDelta(t, 2.0/3, f(r.X), 0.02)
}

func TestAnEquationThatCannotBeMet(t *testing.T) {
	size.SkipUnderRace(t)
	p := cube(2, 0, 1, bowl)
	p.Constraints, p.Limits = constraints{floats.Sum}, []peano.Limit{{3, 3}}
	r := solve(t, p, peano.Settings{MaxTrials: 100})
	assert.Equal(t, peano.NoFeasiblePoint, r.Status)
	assert.InDeltaSlice(t, []float64{1, 1}, r.X, 1e-3)
}

func TestBadLimits(t *testing.T) {
	for want, change := range map[string]func(*peano.Problem){
		"Limits[0] is from 2 to 1":       func(p *peano.Problem) { p.Limits = []peano.Limit{{2, 1}} },
		"Limits[0] is from -Inf to +Inf": func(p *peano.Problem) { p.Limits = []peano.Limit{{-inf, inf}} },
		"Limits has 2 ranges":            func(p *peano.Problem) { p.Limits = make([]peano.Limit, 2) },
		"EqTol is NaN":                   func(p *peano.Problem) { p.EqTol = math.NaN() },
	} {
		p := cube(2, 0, 1, bowl)
		p.Constraints = constraints{floats.Sum}
		_, err := peano.Minimize(t.Context(), with(p, change), peano.Settings{})
		require.ErrorContains(t, err, want)
	}
}

// solve is for searches in which a trial need not be one call.
func solve(t *testing.T, p peano.Problem, s peano.Settings) peano.Result {
	r, err := peano.Minimize(t.Context(), p, s)
	require.NoError(t, err)
	return r
}
