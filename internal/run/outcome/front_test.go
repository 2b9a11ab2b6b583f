package outcome

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestUndominatedAgreesWithEveryPair(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for objectives := 2; objectives <= 5; objectives++ {
		points := make([][]float64, 400)
		for i := range points {
			z := make([]float64, objectives)
			for k := 1; k < objectives; k++ {
				z[k] = float64(random.IntN(9))
				z[0] += float64(random.IntN(2)) - z[k]
			}
			points[i] = z
		}
		slices.SortFunc(points, slices.Compare)
		var want []int
		for i, z := range points {
			if !slices.ContainsFunc(points, func(other []float64) bool { return dominates(other, z) }) {
				want = append(want, i)
			}
		}
		require.Equal(t, want, Undominated(points))
	}
}
