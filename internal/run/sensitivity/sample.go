// Package sensitivity estimates from a search's trials, with no more calls, which variables
// matter, how far each may move from the best point, and where trials fail.
//
// A search crowds its trials around a few minima, so they are first thinned. A Gaussian process
// is fitted to the rest, and an estimate is withheld if that does not bear it out.
package sensitivity

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/hybrid/pareto/kriging"
)

// MostVariables is the most for which a model is fitted.
const MostVariables = 100

// Variable is a side of the unit cube.
type Variable struct {
	// Levels, unless nil, are the only coordinates that it takes, in rising order.
	Levels []float64
	// Categorical says that they have no order.
	Categorical bool
	// Below and Above are the shares of its range, at each end, where no trial has a value.
	// Effects leave those out.
	Below, Above float64
}

// nearestLevel returns a place in Levels. A trial's coordinate may differ from its level by rounding.
func (v Variable) nearestLevel(x float64) int {
	k, _ := slices.BinarySearch(v.Levels, x)
	if k == len(v.Levels) || k > 0 && x-v.Levels[k-1] < v.Levels[k]-x {
		k--
	}
	return k
}

// Space is the unit cube.
type Space []Variable

// Observation is a trial in the unit cube.
type Observation struct {
	X []float64
	Y float64
}

// Distance is the largest difference in one coordinate. Two categories are 1 apart.
func (s Space) Distance(a, b []float64) (distance float64) {
	for i, v := range s {
		if d := math.Abs(a[i] - b[i]); d > 0 && v.Categorical {
			return 1
		} else if d > distance {
			distance = d
		}
	}
	return distance
}

func (s Space) squaredDistance(a, b []float64) (sum float64) {
	for i, v := range s {
		d := a[i] - b[i]
		if v.Categorical && d != 0 {
			d = 1
		}
		sum += d * d
	}
	return sum
}

// Spread returns some observations, each as far as can be from those before it (maximin), and
// that distance. It passes over those that crowd together.
func (s Space) Spread(all []Observation, most int) (spread []Observation, gaps []float64) {
	const (
		leastGap       = 0.03
		mostCandidates = 200_000 // coordinates, for time
	)
	var candidates []Observation
	var nearest []float64
	// The first trials are the most spread, so later ones are passed over at a growing stride.
	for i, whole := 0, mostCandidates/len(s)/4; i < len(all); i += 1 + i/whole {
		candidates, nearest = append(candidates, all[i]), append(nearest, float64(len(s)))
	}
	for next := 0; len(spread) < min(most, len(candidates)) && nearest[next] >= leastGap*leastGap; {
		chosen := candidates[next]
		spread, gaps = append(spread, chosen), append(gaps, math.Sqrt(nearest[next]))
		next = 0
		for i, c := range candidates {
			if nearest[i] = min(nearest[i], s.squaredDistance(c.X, chosen.X)); nearest[i] > nearest[next] {
				next = i
			}
		}
	}
	return spread, gaps
}

// fitSteps of the likelihood's ascent let a kernel cross its whole range.
const fitSteps = 25

// fit returns a model whose kernel suits the observations.
func (s Space) fit(observations []Observation) *kriging.Model {
	categorical := make([]bool, len(s))
	for i, v := range s {
		categorical[i] = v.Categorical
	}
	m := &kriging.Model{Kernel: kriging.NewKernel(categorical)}
	for range fitSteps {
		condition(m, observations)
		m.Improve()
	}
	condition(m, observations)
	return m
}

// condition gives a model other observations, and keeps its kernel.
func condition(m *kriging.Model, observations []Observation) {
	m.Reset()
	for _, o := range observations {
		m.Add(o.X, o.Y)
	}
	m.Solve()
}
