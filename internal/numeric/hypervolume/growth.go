package hypervolume

import (
	"math/rand/v2"
	"slices"
)

// Growth returns what the points up to each dominate, as a share of what they all do. A nil
// point is passed over. It samples the box from the ideal point to a tenth past the nadir, and so
// takes about the same time for any number of objectives.
func Growth(points [][]float64, ideal, nadir []float64) []float64 {
	// The work is in comparisons. More samples resolve smaller gains.
	const beyond, work, leastSamples, mostSamples = 1.1, 3e8, 4000, 50_000
	random, open := rand.New(rand.NewPCG(1, 1)), make([][]float64, min(max(work/len(points), leastSamples), mostSamples))
	for s := range open {
		for k := range ideal {
			u := beyond * random.Float64()
			open[s] = append(open[s], max(ideal[k]*(1-u)+nadir[k]*u, ideal[k]))
		}
	}
	shares, samples := make([]float64, len(points)), len(open)
	for i, p := range points {
		if p != nil {
			open = slices.DeleteFunc(open, func(sample []float64) bool { return Covers(p, sample) })
		}
		shares[i] = float64(samples - len(open))
	}
	for i := range shares {
		shares[i] /= float64(max(samples-len(open), 1))
	}
	return shares
}
