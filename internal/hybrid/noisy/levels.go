package noisy

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// scoreDeviation is that of a score, which is a place in a generation, from -0.5 to 0.5.
	scoreDeviation = 0.29
	// A run remembers the scores of about memoryShare of its trials, and of leastMemory for each
	// level. More tells close levels apart, and is slower to see that the other variables have moved.
	memoryShare, leastMemory = 0.4, 10
)

// category chooses the levels of one variable for a run, by Thompson sampling on their scores.
type category struct {
	sums, counts []float64 // of each level's scores, which fade
	untried      []int     // in a random order
	held         int       // the only level to try, or -1
}

func newCategory(levels int, random *rand.Rand) category {
	return category{sums: make([]float64, levels), counts: make([]float64, levels), untried: random.Perm(levels), held: -1}
}

// score returns a level's mean score, plus so many standard errors. Each begins with one score of 0.
func (c *category) score(level int, errors float64) float64 {
	n := c.counts[level] + 1
	return c.sums[level]/n + errors*scoreDeviation/math.Sqrt(n)
}

// lowest returns the level that has the lowest score, plus errors for each.
func (c *category) lowest(errors func() float64) (level int) {
	if c.held >= 0 {
		return c.held
	}
	least := math.Inf(1)
	for k := range c.sums {
		if score := c.score(k, errors()); score < least {
			level, least = k, score
		}
	}
	return level
}

func (c *category) draw(random *rand.Rand) (level int) {
	if len(c.untried) == 0 || c.held >= 0 {
		return c.lowest(random.NormFloat64)
	}
	level, c.untried = c.untried[0], c.untried[1:]
	return level
}

// dealt reports whether the run has drawn every level.
func (r *run) dealt() bool {
	return !slices.ContainsFunc(r.categories, func(c category) bool { return len(c.untried) > 0 })
}

// withLevels returns the ordered variables x, with a level drawn for each of the others.
func (r *run) withLevels(x []float64, random *rand.Rand) []float64 {
	for j := range r.categories {
		x = append(x, float64(r.categories[j].draw(random)))
	}
	return x
}

// levels returns those that are most surely good.
func (r *run) levels() (levels []float64) {
	for j := range r.categories {
		levels = append(levels, float64(r.categories[j].lowest(func() float64 { return 1 })))
	}
	return levels
}

// scoreLevels takes a generation, best first. Samples that tie share their places.
func (r *run) scoreLevels(ranked []sample) {
	n := float64(len(ranked))
	for j := range r.categories {
		c := &r.categories[j]
		kept := math.Exp(-n / max(memoryShare*float64(r.told), leastMemory*float64(len(c.sums))))
		for k := range c.sums {
			c.sums[k], c.counts[k] = kept*c.sums[k], kept*c.counts[k]
		}
		for from, to := 0, 0; from < len(ranked); from = to {
			for to < len(ranked) && bySample(ranked[from], ranked[to]) == 0 {
				to++
			}
			for _, s := range ranked[from:to] {
				level := int(s.x[len(r.mean)+j])
				c.sums[level] += float64(from+to)/(2*n) - 0.5
				c.counts[level]++
			}
		}
	}
}

// under returns the samples that have the given levels, in their ordered variables.
func under(levels []float64, samples []sample) (kept []sample) {
	if len(levels) == 0 {
		return samples
	}
	for _, s := range samples {
		if n := len(s.x) - len(levels); slices.Equal(s.x[n:], levels) {
			kept = append(kept, sample{s.x[:n], s.Values})
		}
	}
	return kept
}

// otherLevel returns a run from the leader's mean that holds one variable at another level, where
// the other variables may have another optimum. It is the most promising of those that have had
// the fewest such runs.
func (s *Search) otherLevel() *run {
	var variable, level int
	least := math.Inf(1)
	for j, own := range s.leader.levels() {
		for k, runs := range s.heldRuns[j] {
			if order := float64(runs) + s.leader.categories[j].score(k, 0); k != int(own) && order < least {
				variable, level, least = j, k, order
			}
		}
	}
	s.heldRuns[variable][level]++
	r := s.newRun(s.leader.mean, firstSigma, firstSize(s.dim))
	r.categories[variable].held = level
	return r
}
