package pareto

import (
	"math"
	"slices"
)

const (
	// The models have all trials up to wholeTrials, and then fewer and fewer, down to localTrials and
	// localPerVariable for each variable. More are truer, and their time grows with the cube.
	wholeTrials, localTrials, localPerVariable = 110, 30, 2
	// A batch has one more point for each batchGrowth trials past those, up to mostBatch. Longer
	// ones save time, and spread the trials less well.
	batchGrowth, mostBatch = 60, 10
	// A kernel has firstSteps before its first use. It then has stepsPerBatch, and from settledTrials
	// on fewer, down to leastSteps. More follow the trials sooner, and take longer.
	firstSteps, stepsPerBatch, leastSteps, settledTrials = 12, 2, 0.3, 40
	// Models of all trials have those steps for each new trial, up to mostCaughtUp.
	mostCaughtUp = 8
	// mostLimits constraints have models, those that are violated most. Each costs as much time as
	// an objective.
	mostLimits = 20
)

// begin fits the models for a batch.
func (m *models) begin() {
	m.batches++
	m.whole, m.left = m.told <= wholeTrials, mostBelieved
	if !m.whole {
		m.left, m.starts = min(2+(m.told-wholeTrials)/batchGrowth, mostBatch), nil
	}
	centre := m.centre()
	m.fit(m.gather(centre))
	m.aim(centre)
	for k, p := range m.out {
		if p.rows = nil; k >= len(m.out)-mostBelieved {
			m.believe(p, m.trials[p.id].x)
		}
	}
}

// centre returns the trial that a batch is around. Promises may be stale, so some are random.
func (m *models) centre() int32 {
	const randomEvery = 3
	if len(m.front.members) == 0 || m.batches%randomEvery == 0 {
		return m.leader()
	}
	best := m.front.members[0]
	for _, other := range m.front.members {
		if other.promise > best.promise {
			best = other
		}
	}
	return best.id
}

// gather returns the trials for the models: the nearest to the centre, and ever fewer of those
// farther out, which hold the shape at large.
func (m *models) gather(centre int32) (trials []*trial) {
	const nearShare, reach = 0.6, 12 // of the set; and the farthest rank, in sets
	size := m.told
	if !m.whole {
		size = max(min(localTrials+localPerVariable*m.dim, wholeTrials), wholeTrials*wholeTrials/m.told)
	}
	near := m.nearest(m.trials[centre].x, reach*size)
	if !m.whole {
		near = m.withoutClusters(near)
	}
	inner := int(nearShare * float64(size))
	ratio := math.Pow(float64(len(near))/float64(inner), 1/float64(size-inner))
	for k, rank := 0, 0.0; int(rank) < len(near); k++ {
		trials = append(trials, &m.trials[near[int(rank)].id])
		if rank++; k >= inner && len(near) > size {
			rank = max(rank, float64(inner)*math.Pow(ratio, float64(k+1-inner)))
		}
	}
	m.radius = math.Sqrt(near[min(inner, len(near)-1)].key)
	return trials
}

// withoutClusters keeps one of the neighbours that a descent has left at nearly one place.
func (m *models) withoutClusters(near []keyed) []keyed {
	const tight = 1e-8 // of the farthest one's squared distance
	least, kept := tight*near[len(near)-1].key, near[:1]
	for _, n := range near[1:] {
		if m.squaredDistance(m.trials[n.id].x, m.trials[kept[len(kept)-1].id].x) > least {
			kept = append(kept, n)
		}
	}
	return kept
}

func (m *models) fit(trials []*trial) {
	due := min(stepsPerBatch, max(stepsPerBatch*math.Pow(settledTrials/float64(m.told), 1.5), leastSteps))
	if m.whole { // several workers tell a round at once
		due *= float64(min(m.told-m.fitted, mostCaughtUp))
	}
	m.stepsDue, m.fitted = m.stepsDue+due, m.told
	steps := int(m.stepsDue)
	m.stepsDue -= float64(steps)
	unfit := func(s *surrogate) bool { return !s.fit(trials, max(steps, firstSteps-s.steps)) }
	if m.goals = nil; len(m.front.members) > 0 {
		for j, s := range m.ofObjectives {
			s.leastHalfScale = m.front.frame.halfSpan[j]
		}
		m.goals = slices.DeleteFunc(slices.Clone(m.ofObjectives), unfit) // all or none
	}
	m.limits = slices.DeleteFunc(m.limitsOf(trials), unfit)
}

// limitsOf returns the models that say which of such trials are feasible.
func (m *models) limitsOf(trials []*trial) (limits []*surrogate) {
	roles := m.conditions.roles()
	var violated []keyed
	for j, role := range roles {
		if role != inequality && role != equation {
			continue
		}
		k := keyed{id: int32(j)}
		for _, t := range trials {
			if role == equation || j < len(t.G) && t.G[j] > 0 {
				k.key--
			}
		}
		violated = append(violated, k)
	}
	for _, k := range lowest(violated, mostLimits) {
		limits = append(limits, m.constraintModel(int(k.id), roles[k.id]))
	}
	if slices.ContainsFunc(trials, func(t *trial) bool { return lost(t, roles) }) {
		m.ofFailure.read = func(t *trial) float64 { return m.depthOfFailure(t, trials, roles) }
		limits = append(limits, m.ofFailure)
	}
	return limits
}

// depthOfFailure returns the distance from a lost trial to the nearest of the others that is not,
// and from any other minus that to the nearest lost one. Unlike a flag, that is fit for a smooth model.
func (m *models) depthOfFailure(t *trial, others []*trial, roles []role) float64 {
	failed, square := lost(t, roles), float64(m.dim)
	for _, other := range others {
		if lost(other, roles) != failed {
			square = min(square, m.squaredDistance(t.x, other.x))
		}
	}
	if failed {
		return math.Sqrt(square)
	}
	return -math.Sqrt(square)
}

func (m *models) constraintModel(j int, role role) *surrogate {
	if m.ofConstraints[j] == nil {
		m.ofConstraints[j] = m.newSurrogate(true, nil)
	}
	s, offset := m.ofConstraints[j], 0.0
	if s.equation = role == equation; s.equation {
		offset = m.conditions.tolerance(j)
	}
	s.read = func(t *trial) float64 {
		if j >= len(t.G) {
			return math.NaN()
		}
		return t.G[j] + offset
	}
	return s
}

// temper lowers the promise of the parents to what was found among them, once a batch is over.
func (m *models) temper(score float64) {
	if m.whole || m.left > 0 && score > math.Inf(-1) {
		return
	}
	for i := range m.front.members {
		if member := &m.front.members[i]; slices.Contains(m.parents, member.id) {
			member.promise = min(member.promise/2, math.Exp(score))
		}
	}
}
