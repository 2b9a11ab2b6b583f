package hypervolume

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

const cells = 5

// counted is the hypervolume of whole points, from the cells that they dominate.
func counted(points [][]float64, m int) (count float64) {
	corner := make([]float64, m)
	for cell := range int(math.Pow(cells, float64(m))) {
		for j := range corner {
			corner[j], cell = float64(cell%cells), cell/cells
		}
		if slices.ContainsFunc(points, func(p []float64) bool { return Covers(p, corner) }) {
			count++
		}
	}
	return count
}

func TestAgreesWithCountedCells(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for round := range 200 {
		m := 1 + round%5
		points := make([][]float64, 1+random.IntN(12))
		for i := range points {
			for range m {
				points[i] = append(points[i], float64(random.IntN(cells+2))) // with ties, and past the reference
			}
		}
		reference, last, rest := slices.Repeat([]float64{cells}, m), points[0], points[1:]
		gain := counted(points, m) - counted(rest, m)
		assert.Equal(t, counted(points, m), Of(points, reference))

		var r Region
		r.Reset(make([]float64, m), reference, rest, math.MaxInt32)
		assert.Equal(t, gain, r.Gain(last))
		assert.InDelta(t, gain, r.ExpectedGain(last, slices.Repeat([]float64{1e-12}, m), nil, nil), 1e-8)
		r.Reset(make([]float64, m), reference, rest, 4)
		assert.LessOrEqual(t, r.Gain(last), gain)
		assert.LessOrEqual(t, len(r.boxes), 4*m)
	}
}

func TestExpectedGain(t *testing.T) {
	var r Region
	r.Reset([]float64{-9, -9, 0}, []float64{1, 1, 1}, [][]float64{{0.2, 0.7, 0.4}, {0.6, 0.1, 0.5}, {0.5, 0.5, 0.1}}, 100)
	mean, deviation := []float64{0.4, 0.5, 0.3}, []float64{0.2, 0.1, 0.3}
	random := rand.New(rand.NewPCG(1, 1))
	const draws = 50000
	var sum float64
	for range draws {
		p := slices.Clone(mean)
		for j := range p {
			p[j] += deviation[j] * random.NormFloat64()
		}
		sum += r.Gain(p)
	}
	assert.InEpsilon(t, sum/draws, r.ExpectedGain(mean, deviation, nil, nil), 0.02)

	for _, mean := range [][]float64{mean, {3, 2, 4}} { // the second is far in the tail
		slopes := [][]float64{make([]float64, 3), make([]float64, 3)}
		r.ExpectedGain(mean, deviation, slopes[0], slopes[1])
		for k, vector := range [][]float64{mean, deviation} {
			for j, v := range vector {
				const h = 1e-6
				at := func(step float64) float64 {
					vector[j] = v + step
					return r.ExpectedGain(mean, deviation, nil, nil)
				}
				assert.InEpsilon(t, (at(h)-at(-h))/(2*h), slopes[k][j], 1e-4)
				vector[j] = v
			}
		}
	}
}
