package fronts

import (
	"math/rand/v2"
	"slices"

	"github.com/peano-opt/peano/internal/numeric/hypervolume"
)

// reference is where a hypervolume ends, in each scaled objective.
const reference = 1.1

// Share returns the hypervolume of some trials over the best known. An infeasible one is nil.
func (p Problem) Share(trials [][]float64) float64 {
	var scaled [][]float64
	for _, y := range trials {
		if y == nil {
			continue
		}
		z := make([]float64, len(y))
		for j, v := range y {
			z[j] = (v - p.Ideal[j]) / (p.Nadir[j] - p.Ideal[j])
		}
		scaled = append(scaled, z)
	}
	return hypervolume.Of(scaled, slices.Repeat([]float64{reference}, len(p.Ideal))) / p.Hypervolume
}

// Disguised returns the problem with its variables in another order, and some of them reflected.
// That is to a deterministic search what a seed is to a random one. Disguise 0 changes nothing.
func (p Problem) Disguised(disguise int) Problem {
	if disguise == 0 {
		return p
	}
	random := rand.New(rand.NewPCG(uint64(disguise), 0))
	order, q := random.Perm(len(p.Lower)), p
	q.Lower, q.Upper, q.Integer = nil, nil, nil
	var signs []float64
	for _, i := range order {
		sign := float64(2*random.IntN(2) - 1)
		lower, upper := sign*p.Lower[i], sign*p.Upper[i]
		q.Lower, q.Upper = append(q.Lower, min(lower, upper)), append(q.Upper, max(lower, upper))
		q.Integer, signs = append(q.Integer, p.Integer[i]), append(signs, sign)
	}
	q.Evaluate = func(x []float64) ([]float64, []float64) {
		original := make([]float64, len(x))
		for k, i := range order {
			original[i] = signs[k] * x[k]
		}
		return p.Evaluate(original)
	}
	return q
}
