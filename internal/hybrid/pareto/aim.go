package pareto

import "slices"

const (
	// A batch's window is around windowMembers of the front, and reaches below them by their own
	// width, or leastWindow. A larger one has more boxes, and sees larger gains.
	windowMembers, leastWindow = 16, 0.02
	unbounded                  = -1e6
	// Every other wide batch has its reference point farther out by this factor. More finds more
	// distant pieces of a front, and spends more trials on the edges of the known ones.
	farther = 2
	// The deviations count by usualBoldness. A model that has settled in one basin is too sure of the
	// others, so from boldFrom trials for each variable the remaining wide batches have mostBoldness.
	// More explores, and less refines.
	usualBoldness, mostBoldness, boldFrom = 0.7, 3, 10
	// longestTrust is the most batches between two that doubt a floor.
	longestTrust = 64
)

// wideEvery is how often a batch has the wide reference point, which lets the front grow past its
// ends. The more objectives, the more of such a region lies beside the edges, and gains nothing.
func (m *models) wideEvery() int { return 2 * (m.objectives - 1) }

// aim sets the parents, and the region in which gains count. Once the models are local, that is a
// window around the members near the centre, which has few boxes however large the front is.
func (m *models) aim(centre int32) {
	m.parents, m.frame = append(m.parents[:0], centre), m.front.frame
	if len(m.goals) == 0 {
		return
	}
	z, count := m.frame.scaled(m.trials[centre].Objectives), len(m.front.members)
	if !m.whole {
		count = min(count, windowMembers)
	}
	lower, upper := slices.Clone(z), slices.Clone(z)
	for _, near := range m.front.nearest(z, count) {
		member := m.front.members[near.id]
		m.parents = append(m.parents, member.id)
		for j, v := range member.z {
			lower[j], upper[j] = min(lower[j], v), max(upper[j], v)
		}
	}
	wide := m.batches%m.wideEvery() == 0
	for j := range lower {
		if width := upper[j] - lower[j]; count == len(m.front.members) || lower[j] <= width {
			lower[j] = unbounded
		} else {
			lower[j] -= max(width, leastWindow)
		}
		// A model does not know that a penalty ends at 0, and would hope for less again and again.
		if floor := m.front.ends[j].y[j]; m.front.floored[j] && !(wide && m.doubts[j].due(floor, m.batches, m.wideEvery())) {
			lower[j] = max(lower[j], m.frame.at(j, floor))
		}
	}
	if m.boldness = usualBoldness; m.batches%(2*m.wideEvery()) == m.wideEvery() && m.told > boldFrom*(m.dim+1) {
		m.boldness = mostBoldness
	}
	if upper = m.front.reference(wide); m.batches%(2*m.wideEvery()) == 0 {
		for j := range upper {
			upper[j] *= farther
		}
	}
	m.front.cut(&m.region, lower, upper, z, 1)
}

// doubt says when a batch looks below an objective's floor. Ties also come from steps and from idle
// variables, so some do, and ever fewer while the floor holds.
type doubt struct {
	floor       float64
	next, pause int // in batches
}

func (d *doubt) due(floor float64, batch, leastPause int) bool {
	if d.floor != floor {
		*d = doubt{floor: floor}
	}
	if batch < d.next {
		return false
	}
	d.pause = min(2*d.pause+leastPause, longestTrust)
	d.next = batch + d.pause
	return true
}
