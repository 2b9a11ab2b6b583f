package gp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/internal/numeric/linalg"
)

// sample has two ordered variables, of which the second does not matter, and two of four levels.
func sample(count int) (points [][]float64, values []float64) {
	random := rand.New(rand.NewPCG(1, 2))
	for range count {
		x := []float64{random.Float64(), random.Float64(), float64(random.IntN(4)), float64(random.IntN(4))}
		points, values = append(points, x), append(values, math.Sin(5*x[0])+math.Cos(2*x[2])+0.2*x[3]*x[0])
	}
	return points, values
}

func TestSlopesAreThoseOfTheLikelihood(t *testing.T) {
	points, values := sample(20)
	p := New(2, 2)
	likelihood := func() float64 {
		require.True(t, p.condition(points, values))
		sum := -linalg.Dot(p.residuals, p.residuals) / 2
		for i := range points {
			sum -= math.Log(p.factor.Row(i)[i])
		}
		return sum
	}
	at := likelihood()
	for i, slope := range p.slopes() {
		const step = 1e-7
		p.parameters[i] += step
		assert.InEpsilon(t, (likelihood()-at)/step, slope, 1e-3, i)
		p.parameters[i] -= step
	}
}

func TestTheNumbersOfTheLevelsDoNotMatter(t *testing.T) {
	points, values := sample(60)
	var renamed [][]float64
	for _, x := range points {
		renamed = append(renamed, []float64{x[0], x[1], []float64{2, 0, 3, 1}[int(x[2])], []float64{0, 9, 1, 4}[int(x[3])]})
	}
	p, q := New(2, 2), New(2, 2)
	require.True(t, p.Fit(points[:50], values[:50], 20) && q.Fit(renamed[:50], values[:50], 20))
	for k := 50; k < len(points); k++ {
		mean, _ := p.Predict(points[k])
		assert.InDelta(t, values[k], mean, 0.2)
		assert.Equal(t, p.Improvement(points[k], -1), q.Improvement(renamed[k], -1))
	}
}

func TestAnAwaitedPointKeepsItsMeanAndLosesItsVariance(t *testing.T) {
	points, values := sample(10)
	p, x := New(2, 2), slices.Clone(points[9])
	require.True(t, p.Fit(points[:9], values[:9], 0))
	mean, deviation := p.Predict(x)
	require.True(t, p.Fit(points, values[:9], 0))
	believed, less := p.Predict(x)
	assert.InDelta(t, mean, believed, 1e-12)
	assert.Less(t, less, deviation/5)
}
