package pareto

import (
	"math"
	"slices"
)

// candidate is a point on the grids, and its rating.
type candidate struct {
	x     []float64
	score float64
}

const (
	// So many candidates are rated, and the best few are climbed from: for models of all trials,
	// and for local ones. More find better points, and take longer.
	wholeCandidates, wholeClimbs = 40, 2
	localCandidates, localClimbs = 16, 1
	// Models of all trials also climb from the best of distantCandidates.
	distantCandidates = 8
)

// choose returns the best fresh point that it finds, if any.
func (m *models) choose() candidate {
	var starts []candidate
	if m.whole {
		starts = append(m.screen(wholeCandidates, wholeClimbs), m.distant()...)
	} else {
		starts = m.screen(localCandidates, localClimbs)
	}
	best := candidate{score: math.Inf(-1)}
	m.starts = nil
	for _, c := range starts {
		if x := m.climb(c.x, m.fresh); m.fresh(x) {
			if score := m.rate(x).total(); score > c.score {
				c = candidate{x, score}
			}
		}
		if c.score > best.score {
			best, c = c, best
		}
		if c.x != nil {
			m.starts = append(m.starts, c.x)
		}
	}
	return best
}

// screen returns the best few of some variations of the parents, and of the last runners-up.
func (m *models) screen(count, few int) (best []candidate) {
	points := m.starts
	for range count {
		parent, neighbour := m.parent(), m.parent()
		if other := m.parent(); len(m.parents) <= 2 {
			neighbour = m.trials[m.random.IntN(len(m.trials))].x
		} else if d := m.squaredDistance(parent, other); d > 0 && d < m.squaredDistance(parent, neighbour) {
			neighbour = other
		}
		points = append(points, m.vary(move{operator(m.random.IntN(int(operatorCount))), m.random.IntN(m.dim)}, parent, neighbour))
	}
	var rated []keyed
	for k, x := range points {
		if !m.fresh(x) {
			continue
		}
		if score := m.rate(x).total(); !math.IsNaN(score) {
			rated = append(rated, keyed{-score, int32(k)})
		}
	}
	for _, k := range lowest(rated, few) {
		best = append(best, candidate{points[k.id], -k.key})
	}
	return best
}

// distant returns at most one point with many of its variables random. It is chosen for its gain
// alone, as the climb can make it feasible. That crosses the gaps of a feasible set.
func (m *models) distant() (best []candidate) {
	const leastRedrawn = 0.2 // share of the variables
	most := math.Inf(-1)
	for range distantCandidates {
		x, share := slices.Clone(m.parent()), leastRedrawn+m.random.Float64()
		for i := range x {
			if m.random.Float64() < share {
				x[i] = m.random.Float64()
			}
		}
		if r := m.rate(m.snap(x)); r.gain > most && m.fresh(x) {
			most, best = r.gain, []candidate{{x, r.total()}}
		}
	}
	return best
}

func (m *models) parent() []float64 { return m.trials[m.parents[m.random.IntN(len(m.parents))]].x }
