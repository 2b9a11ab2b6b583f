package leastsq

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
)

// The solution must meet the conditions of Karush, Kuhn and Tucker, for the rows themselves,
// though it sees only their triangle.
func TestBoundedSolutionIsOptimal(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var solver boundedSolver
	for range 500 {
		const rows = 12
		n := 1 + random.IntN(6)
		var data, block, triangle matrix
		a, r := data.shape(rows, n+1), triangle.zeros(n+1, n+1)
		x, lower, upper := make([]float64, n), make([]float64, n), make([]float64, n)
		for i := range data.cells {
			data.cells[i] = random.NormFloat64()
		}
		for j := range n {
			ends := []float64{0, 0.2, math.Inf(1)}
			lower[j], upper[j] = -ends[random.IntN(3)], ends[random.IntN(3)]
		}
		if n > 2 && random.IntN(3) == 0 {
			floats.AddTo(a[2], a[0], a[1])
		}
		for from := 0; from < rows; from += 4 {
			for j, column := range block.shape(4, n+1) {
				copy(column, a[j][from:])
			}
			absorb(r, block.columns)
		}
		sum := solver.solve(x, r[:n], r[n], lower, upper)
		for j := range n {
			floats.AddScaled(a[n], -x[j], a[j])
		}
		require.InDelta(t, floats.Dot(a[n], a[n]), sum, 1e-10)
		for j := range n {
			pull := floats.Dot(a[j], a[n])
			require.True(t, lower[j] <= x[j] && x[j] <= upper[j])
			require.True(t, math.Abs(pull) < 1e-10 || pull > 0 && x[j] == upper[j] || pull < 0 && x[j] == lower[j], "%v at %v", pull, x[j])
		}
	}
}
