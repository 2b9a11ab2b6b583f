package lp

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
)

// program has its variables in [-1, 1].
type program struct {
	rows         [][]float64
	lower, upper []float64
}

// dualBound is the bound that multipliers give on a cost.
func (p program) dualBound(cost []float64, duals iter.Seq2[int32, float64]) (bound float64) {
	reduced := slices.Clone(cost)
	for i, y := range duals {
		floats.AddScaled(reduced, -y, p.rows[i])
		bound += min(y*p.lower[i], y*p.upper[i])
	}
	return bound - floats.Norm(reduced, 1)
}

func TestEveryAnswerHasItsCertificate(t *testing.T) {
	random, seen := rand.New(rand.NewPCG(1, 2)), map[Status]int{}
	var s Solver
	for range 500 {
		n, p := 1+random.IntN(12), program{}
		draw := func() (v []float64) { // whole numbers make for degenerate vertices
			for range n {
				v = append(v, float64(random.IntN(2)*(random.IntN(7)-3)))
			}
			return v
		}
		addRows := func() {
			for range random.IntN(2 * n) {
				row, level := draw(), float64(random.IntN(3)-2)
				if floats.Norm(row, 1) == 0 {
					continue
				}
				var entries []Entry
				for j, a := range row {
					entries = append(entries, Entry{int32(j), a})
				}
				upper := level + [...]float64{0, 3, 5, math.Inf(1), math.Inf(1)}[random.IntN(5)]
				s.AddRow(int32(len(p.rows)), entries, level, upper)
				p.rows, p.lower, p.upper = append(p.rows, row), append(p.lower, level), append(p.upper, upper)
			}
		}
		check := func(status Status, cost []float64) bool {
			if seen[status]++; status == Infeasible {
				require.Positive(t, p.dualBound(make([]float64, n), s.Ray()))
				return false
			}
			require.Equal(t, Optimal, status)
			require.LessOrEqual(t, floats.Norm(s.X, math.Inf(1)), 1+1e-8)
			for i, row := range p.rows {
				level := floats.Dot(row, s.X)
				require.True(t, p.lower[i]-1e-8 <= level && level <= p.upper[i]+1e-8)
			}
			require.InDelta(t, floats.Dot(cost, s.X), p.dualBound(cost, s.Duals()), 1e-7)
			return true
		}
		s.Reset(slices.Repeat([]float64{-1}, n), slices.Repeat([]float64{1}, n))
		cost, other := draw(), draw()
		if addRows(); !check(s.Minimize(cost), cost) {
			continue
		}
		if addRows(); check(s.Resume(), cost) {
			check(s.Reoptimize(other, func([]float64) bool { return false }), other)
		}
	}
	require.Greater(t, seen[Optimal], 300)
	require.Greater(t, seen[Infeasible], 50)
}
