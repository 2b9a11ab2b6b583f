package sensitivity

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/peano-opt/peano/internal/hybrid/pareto/kriging"
)

// Effects says how much each variable moves the value over the whole box.
type Effects struct {
	// Total has Sobol's total indices: the share of the variance in which each variable has a
	// part. Variables that act together each count that share. It is nil if the trials cannot tell.
	Total []float64
	// Spread is how many trials lie apart from each other, and Needed the fewest that can tell.
	Spread, Needed int
	// Explained is the share of the variance that the model predicts at trials it has not seen.
	// It is 0 if none was fitted.
	Explained float64
	// Logarithmic says that the variance is that of the logarithm of the height above the best.
	Logarithmic bool
	// Constant says that the spread trials all have one value.
	Constant bool
}

const (
	// A model has two parameters for each variable, and needs trials to spare for its test.
	neededEach, neededBeyond = 3, 6
	// More trials give a better model, at a cubic cost. The kernel is fitted to fewer.
	mostModelled, mostFitted = 400, 140
	// LeastExplained is the least Explained at which Total is given.
	LeastExplained = 0.6
	// The logarithm is tried if the model explains less than goodEnough, and is taken if it
	// explains more by logarithmMargin.
	goodEnough, logarithmMargin = 0.9, 0.1
	folds                       = 4
)

// Effects takes trials whose values are finite, and the lower the better.
func (s Space) Effects(all []Observation) Effects {
	e := Effects{Needed: neededEach*len(s) + neededBeyond}
	spread, gaps := s.Spread(all, mostModelled)
	if s.isExhausted(len(spread)) {
		e.Needed = len(spread)
	}
	if e.Spread = len(spread); e.Spread < e.Needed || len(s) > MostVariables {
		return e
	}
	if spread = normalized(spread); spread == nil {
		e.Constant = true
		return e
	}
	m, explained := s.validate(spread, gaps)
	if e.Explained = explained; explained < goodEnough {
		if other, better := s.validate(logarithms(spread), gaps); better > explained+logarithmMargin {
			m, e.Explained, e.Logarithmic = other, better, true
		}
	}
	if e.Explained >= LeastExplained {
		e.Total = s.totalIndices(m)
	}
	return e
}

// isExhausted reports whether the space has no more points than so many.
func (s Space) isExhausted(count int) bool {
	points := 1.0
	for _, v := range s {
		points *= float64(len(v.Levels))
	}
	return 0 < points && points <= float64(count)
}

// normalized returns the observations with values from 0 to 1, or nil if they are all one.
func normalized(observations []Observation) []Observation {
	low, high := math.Inf(1), math.Inf(-1)
	for _, o := range observations {
		low, high = min(low, o.Y/2), max(high, o.Y/2) // halves cannot overflow
	}
	if low == high {
		return nil
	}
	observations = slices.Clone(observations)
	for i, o := range observations {
		observations[i].Y = (o.Y/2 - low) / (high - low)
	}
	return observations
}

// logarithms takes normalized observations. The lowest quarter keeps a nearly linear scale.
func logarithms(observations []Observation) []Observation {
	var above []float64
	for _, o := range observations {
		if o.Y > 0 {
			above = append(above, o.Y)
		}
	}
	slices.Sort(above)
	observations = slices.Clone(observations)
	for i, o := range observations {
		observations[i].Y = math.Log(o.Y + above[len(above)/4])
	}
	return observations
}

// validate returns a model of the observations, and Effects.Explained. A trial weighs by its gap,
// since one in a crowd is easy to predict and stands for little of the box.
func (s Space) validate(spread []Observation, gaps []float64) (m *kriging.Model, explained float64) {
	if s.isExhausted(len(spread)) {
		return s.fit(spread), 1 // there is nothing to predict
	}
	var values, predicted, weights []float64
	var doubtHere, doubtEverywhere float64
	random, x := rand.New(rand.NewPCG(1, 1)), make([]float64, len(s))
	// With many trials, one fold has enough to test by.
	for fold := 0; fold < folds && len(values) < mostFitted/folds; fold++ {
		var kept []Observation
		for i, o := range spread {
			if (i+1)%folds != fold {
				kept = append(kept, o)
			}
		}
		m = s.fit(kept[:min(len(kept), max(mostFitted, neededEach*len(s)))])
		condition(m, kept)
		for i, o := range spread {
			if (i+1)%folds == fold {
				mean, deviation := m.Predict(o.X)
				values, predicted, weights = append(values, o.Y), append(predicted, mean), append(weights, gaps[max(i, 1)])
				doubtHere += deviation * deviation
				_, deviation = m.Predict(s.draw(x, random))
				doubtEverywhere += deviation * deviation
			}
		}
	}
	condition(m, spread)
	// Trials along a few lines predict each other well, and say little of the rest of the box. So
	// the error grows as the model's own doubt does.
	if explained = 1 - (1-stat.RSquaredFrom(predicted, values, weights))*max(1, doubtEverywhere/doubtHere); !(explained > 0) {
		return m, 0
	}
	return m, explained
}

// draw sets x to a random point.
func (s Space) draw(x []float64, random *rand.Rand) []float64 {
	for i, v := range s {
		if x[i] = v.Below + random.Float64()*(1-v.Above-v.Below); v.Levels != nil {
			first, last := v.nearestLevel(v.Below), v.nearestLevel(1-v.Above)
			x[i] = v.Levels[first+random.IntN(last-first+1)]
		}
	}
	return x
}

// totalIndices uses Jansen's estimator: half the mean squared change when one variable is drawn anew.
func (s Space) totalIndices(m *kriging.Model) []float64 {
	// The work is in products of the kernel. More lowers the sampling error, which is about 3%.
	const work, leastSamples, mostSamples = 1e8, 100, 4000
	samples := min(max(work/(m.Len()*len(s)*(len(s)+1)), leastSamples), mostSamples)
	random, a, b := rand.New(rand.NewPCG(2, 2)), make([]float64, len(s)), make([]float64, len(s))
	total, values := make([]float64, len(s)), make([]float64, samples)
	for k := range values {
		s.draw(b, random)
		values[k] = m.Mean(s.draw(a, random))
		for i := range a {
			a[i], b[i] = b[i], a[i]
			change := m.Mean(a) - values[k]
			total[i] += change * change / 2 / float64(samples)
			a[i], b[i] = b[i], a[i]
		}
	}
	variance := stat.Variance(values, nil)
	for i := range total {
		total[i] = min(total[i]/variance, 1)
	}
	return total
}
