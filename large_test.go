package peano_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/testkit/size"
)

// trid is a convex quadratic whose condition grows as N². Its gradient is multiplied by sign.
func trid(dim int, sign float64) (p peano.Problem, least float64) {
	n := float64(dim)
	p = cube(dim, -n*n, n*n, func(x []float64) (sum float64) {
		for i, v := range x {
			if sum += (v - 1) * (v - 1); i > 0 {
				sum -= v * x[i-1]
			}
		}
		return sum
	})
	if sign != 0 {
		p.Grad = func(grad, x []float64) {
			for i, v := range x {
				if grad[i] = sign * 2 * (v - 1); i > 0 {
					grad[i] -= sign * x[i-1]
					grad[i-1] -= sign * v
				}
			}
		}
	}
	return p, -n * (n + 4) * (n - 1) / 6
}

func TestABlackBoxInManyVariables(t *testing.T) {
	for name, sign := range map[string]float64{"no gradient": 0, "a gradient of the wrong sign": -1} {
		p, least := trid(50, sign)
		r, err := peano.Minimize(t.Context(), p, peano.Settings{MaxTrials: 10_000})
		require.NoError(t, err, name)
		assert.InEpsilon(t, least, r.F, 1e-6, name)
		assert.Len(t, r.Minima, 1, name)
	}
}

func TestANarrowValleyHasOneMinimum(t *testing.T) {
	size.SkipUnderRace(t)
	t.Parallel()
	p, least := trid(size.Pick(300, 1000), 1)
	r, err := peano.Minimize(t.Context(), p, peano.Settings{MaxTrials: size.Pick(3000, 10_000)})
	require.NoError(t, err)
	assert.InEpsilon(t, least, r.F, 1e-6)
	assert.LessOrEqual(t, len(r.Minima), 1)
}

func TestAnUnmodelledConstraintMakesNoFalseMinima(t *testing.T) {
	t.Parallel()
	p := cube(501, -2, 2, func(x []float64) (sum float64) {
		for _, v := range x {
			sum += (v - 1) * (v - 1)
		}
		return sum
	})
	p.Constraints = append(p.Constraints, func(x []float64) float64 { return x[0] + x[1] - 1 })
	r, err := peano.Minimize(t.Context(), p, peano.Settings{MaxTrials: 6000})
	require.NoError(t, err)
	for _, minimum := range r.Minima {
		assert.InDelta(t, 0.5, minimum.F, 1e-4)
	}
	assert.LessOrEqual(t, r.X[0]+r.X[1], 1.0)
}

// docs/default-method.md quotes this.
func BenchmarkOwnTime(b *testing.B) {
	const trials = 20_000
	ripples := func(x []float64) (sum float64) {
		var mixed float64
		for i, v := range x {
			mixed = mixed/2 + v - float64(i%7)/10
			tooth := mixed - math.Round(mixed)
			sum += mixed*mixed + 12*tooth*tooth
		}
		return sum
	}
	for _, dim := range []int{4, 9, 10, 20, 50, 100, 200} {
		b.Run(fmt.Sprint(dim), func(b *testing.B) {
			for b.Loop() {
				_, err := peano.Minimize(b.Context(), cube(dim, -4.1, 5.3, ripples), peano.Settings{MaxTrials: trials})
				require.NoError(b, err)
			}
			b.ReportMetric(b.Elapsed().Seconds()*1e6/float64(b.N*trials), "µs/trial")
		})
	}
}
