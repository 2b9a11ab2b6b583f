package kriging

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

// The third variable is idle, and the fourth a category.
func sample(random *rand.Rand) (x []float64, y float64) {
	x = []float64{random.Float64(), random.Float64(), random.Float64(), float64(random.IntN(3))}
	return x, math.Sin(5*x[0]) + x[1]*x[1] + []float64{0, 2, -1}[int(x[3])]
}

// observe returns the log likelihood of the same 40 samples.
func observe(m *Model) float64 {
	random := rand.New(rand.NewPCG(1, 1))
	m.Reset()
	for range 40 {
		m.Add(sample(random))
	}
	likelihood := m.Solve()
	for a := range m.Len() {
		likelihood -= math.Log(row(m.factor, a)[a])
	}
	return likelihood
}

func newModel() *Model { return &Model{Kernel: NewKernel([]bool{false, false, false, true})} }

func TestLearnsASumWithAnIdleVariable(t *testing.T) {
	m := newModel()
	for range 40 {
		observe(m)
		m.Improve()
	}
	observe(m)
	random := rand.New(rand.NewPCG(2, 2))
	for range 50 {
		x, y := sample(random)
		mean, deviation := m.Predict(x)
		assert.InDelta(t, y, mean, min(0.02, 5*deviation))
	}
	assert.Less(t, m.weight[2], m.weight[0]/100)
}

func TestSlopesAgreeWithDifferences(t *testing.T) {
	const h = 1e-5
	m := newModel()
	m.parameters[8].value = -6 // a nugget that matters
	m.derive()
	observe(m)
	x, gradient := []float64{0.3, 0.6, 0.8, 1}, make([]float64, 4)
	m.Predict(x)
	m.AddGradient(gradient, x, 2, -3)
	for i := range 3 {
		at := func(step float64) float64 {
			y := slices.Clone(x)
			y[i] += step
			mean, deviation := m.Predict(y)
			return 2*mean - 3*deviation
		}
		assert.InDelta(t, (at(h)-at(-h))/(2*h), gradient[i], 1e-6, "variable %d", i)
	}
	for i, slope := range m.likelihoodSlopes() {
		value := m.parameters[i].value
		at := func(step float64) float64 {
			m.parameters[i].value = value + step
			m.derive()
			return observe(m)
		}
		assert.InDelta(t, (at(h)-at(-h))/(2*h), slope, 1e-5, "parameter %d", i)
		at(0)
	}
}
