package pareto

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/hybrid/pareto/kriging"
)

// models fits each objective and constraint, and tries the point that is expected to add the most
// hypervolume. The first models have all trials, and are fitted anew for each point. Later ones
// have those around a promising member of the front, and serve for a batch of points.
type models struct {
	*archive
	acquisition
	ofObjectives  []*surrogate
	ofConstraints map[int]*surrogate
	ofFailure     *surrogate

	parents  []int32 // the trials that candidates are made from
	whole    bool    // the models have all trials
	left     int     // points of the batch
	doubt []doubt
	wide bool
	batches  int
	stepsDue float64
	out      []*proposal
	missed   []*proposal // to be corrected onto the equations
	starts   [][]float64 // the runners-up of the last point
}

// proposal is a point that has been asked for. Until it is told, the models believe their own mean.
type proposal struct {
	id          int32
	rows        map[*surrogate]int // its places in the models of the batch
	corrections int                // that led to it
}

var (
	// mostModelled is the most variables for which models pay for their time.
	mostModelled = 64
	// The models have all trials up to wholeTrials, and then fewer and fewer, down to localTrials and
	// localPerVariable for each variable. More are truer, and their time grows with the cube.
	wholeTrials, localTrials, localPerVariable = int(T("wt", 110)), int(T("lt", 30)), 2
	// A batch has one more point for each batchGrowth trials past those, up to mostBatch.
	batchGrowth, mostBatch = int(T("bg", 60)), 10
	// A kernel has had firstSteps before its first use. It then has stepsPerTrial, and from
	// settledTrials on fewer and fewer.
	firstSteps, stepsPerTrial, settledTrials = 12, T("spt", 2), T("st", 40)
	// mostBelieved of the points in flight are in the models. More keep more workers apart.
	mostBelieved = 32
	// mostCorrections follow a point that misses an equation.
	mostCorrections = 5
)

func newModels(a *archive) *models {
	m := &models{archive: a, acquisition: newAcquisition(a), doubt: make([]doubt, a.objectives), ofConstraints: map[int]*surrogate{}}
	for j := range a.objectives {
		m.ofObjectives = append(m.ofObjectives, m.newSurrogate(false, func(t *trial) float64 {
			if t.Objectives == nil {
				return math.NaN()
			}
			return t.Objectives[j]
		}))
	}
	m.ofFailure = m.newSurrogate(true, nil)
	return m
}

func (m *models) newSurrogate(signed bool, read func(*trial) float64) *surrogate {
	return &surrogate{Model: kriging.Model{Kernel: kriging.NewKernel(m.categorical)}, read: read, warp: warp{signed: signed}}
}

func (m *models) next() []float64 {
	const leastTold = 3
	if m.told < leastTold || m.closest == none {
		return nil
	}
	if x := m.correction(); x != nil {
		return x
	}
	if m.left <= 0 {
		m.begin()
	}
	m.left--
	best := m.choose()
	m.temper(best.score)
	if best.x == nil {
		m.left = 0
		return nil
	}
	return m.propose(best.x, 0)
}

func (m *models) propose(x []float64, corrections int) []float64 {
	p := &proposal{id: int32(len(m.trials)), corrections: corrections}
	m.out = append(m.out, p)
	m.believe(p, x)
	return x
}

// believe adds a point in flight to the models and the region, so that the next goes elsewhere.
func (m *models) believe(p *proposal, x []float64) {
	p.rows = map[*surrogate]int{}
	if m.rate(x); len(m.goals) > 0 {
		m.region.Subtract(m.mean)
	}
	for _, s := range slices.Concat(m.goals, m.limits) {
		mean, _ := s.Predict(x)
		p.rows[s] = s.Len()
		s.Add(x, mean)
		s.Solve()
	}
}

func (m *models) tell(id int32) {
	if m.whole {
		m.left = 0
	}
	at := slices.IndexFunc(m.out, func(p *proposal) bool { return p.id == id })
	if at < 0 {
		return
	}
	p, t := m.out[at], &m.trials[id]
	m.out = slices.Delete(m.out, at, at+1)
	for s, row := range p.rows { // in any order, as they share nothing
		if y := s.read(t); finite(y) {
			s.Values()[row] = s.apply(y)
			s.Solve()
		}
	}
	if t.feasible() {
		if !m.whole && len(m.goals) > 0 {
			m.region.Subtract(m.frame.scaled(t.Objectives))
			m.parents = append(m.parents, id)
		}
	} else if t.rank.Level < 0 && !slices.Contains(m.limits, m.ofFailure) || t.rank.Level >= 0 && m.conditions[t.rank.Level].violated == 1 {
		m.left = 0 // the batch lacks a model of that
	} else if t.rank.Level >= 0 && p.corrections < mostCorrections && m.hasEquations() {
		m.missed = append(m.missed, p)
	}
}

// correction returns a Newton step onto the equations from a trial that has missed them, or nil.
func (m *models) correction() []float64 {
	for len(m.missed) > 0 {
		p := m.missed[0]
		m.missed = m.missed[1:]
		t := &m.trials[p.id]
		if t.Objectives != nil && m.front.covers(t.Objectives) && p.corrections > 0 {
			continue
		}
		if m.whole && m.left <= 0 {
			m.begin()
		}
		if x := m.correct(t); m.fresh(x) {
			return m.propose(x, p.corrections+1)
		}
	}
	return nil
}

// begin fits the models for a batch.
func (m *models) begin() {
	m.batches++
	m.wide = m.batches%m.wideEvery() == 0
	m.boldness = boldness
	if m.wide {
 m.boldness = wideBoldness
}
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
	// A descent leaves a cluster, of which one trial says all.
	const tight = 1e-8
	distinct := near[:1]
	for _, n := range near[1:] {
		if last := distinct[len(distinct)-1]; m.whole || n.key-last.key > T8*near[len(near)-1].key || m.squaredDistance(m.trials[n.id].x, m.trials[last.id].x) > tight*near[len(near)-1].key {
			distinct = append(distinct, n)
		}
	}
	near = distinct
	inner := int(nearShare * float64(size))
	ratio := math.Pow(float64(len(near))/float64(inner), 1/float64(size-inner))
	for k, rank := 0, 0.0; int(rank) < len(near); k++ {
		trials = append(trials, &m.trials[near[int(rank)].id])
		if k < inner || len(near) <= size {
			rank++
		} else {
			rank = max(rank+1, float64(inner)*math.Pow(ratio, float64(k+1-inner)))
		}
	}
	m.radius = math.Sqrt(near[min(inner, len(near)-1)].key)
	return trials
}

const T8 = 1e-3

func (m *models) fit(trials []*trial) {
	m.stepsDue += min(stepsPerTrial, max(stepsPerTrial*math.Pow(settledTrials/float64(m.told), 1.5), leastSteps))
	steps := int(m.stepsDue)
	m.stepsDue -= float64(steps)
	fit := func(list []*surrogate, s *surrogate) []*surrogate {
		if s.fit(trials, max(steps, firstSteps-s.steps)) {
			return append(list, s)
		}
		return list
	}
	m.goals, m.limits = m.goals[:0], m.limits[:0]
	if len(m.front.members) > 0 {
		for j, s := range m.ofObjectives {
s.halfSpan = m.front.frame.halfSpan[j]
			m.goals = fit(m.goals, s)
		}
	}
	roles := m.conditions.roles()
	for j, role := range roles {
		if role != inequality && role != equation {
			continue
		}
		s := m.ofConstraints[j]
		if s == nil {
			s = m.newSurrogate(true, nil)
			m.ofConstraints[j] = s
		}
		offset := 0.0
		if s.equation = role == equation; s.equation {
			offset = m.conditions.tolerance(j)
		}
		s.read = func(t *trial) float64 {
			if j >= len(t.G) {
				return math.NaN()
			}
			return t.G[j] + offset
		}
		if s.equation || slices.ContainsFunc(trials, func(t *trial) bool { return s.read(t) > 0 }) || !m.whole {
			m.limits = fit(m.limits, s)
		}
	}
	m.ofFailure.read = func(t *trial) float64 {
		if lost(t, roles) {
			return 1
		}
		return -1
	}
	if slices.ContainsFunc(trials, func(t *trial) bool { return lost(t, roles) }) {
		m.limits = fit(m.limits, m.ofFailure)
	}
}

// aim sets the parents, and the region in which gains count. For a batch that is a window around
// the members near its centre, which has few boxes however large the front is.
func (m *models) aim(centre int32) {
	const unbounded, windowMembers = -1e6, 16
	m.parents, m.frame = append(m.parents[:0], centre), m.front.frame
	if len(m.goals) == 0 {
		return
	}
	z := m.front.members[0].z
	if t := &m.trials[centre]; t.Objectives != nil {
		z = m.frame.scaled(t.Objectives)
	}
	count := len(m.front.members)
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
	for j := range lower {
		if width := upper[j] - lower[j]; count == len(m.front.members) || lower[j] <= width {
			lower[j] = unbounded
		} else {
			lower[j] -= max(width, 0.02)
		}
	}
	for j, floored := range m.front.floored {
		if floored && !m.doubts(j) {
			lower[j] = max(lower[j], m.frame.at(j, m.front.ends[j].y[j]))
		}
	}
	upper = m.front.reference(m.wide)
	if m.batches%(2*m.wideEvery()) == 0 {
		for j := range upper {
			upper[j] *= farther
		}
	}
	m.front.cut(&m.region, lower, upper, z, 1)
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

// candidate is a point on the grids, and its score.
type candidate struct {
	x     []float64
	score float64
}

var (
	// So many candidates are rated, and the best few are climbed from: for models of all trials,
	// and for those of a batch. More find better points, and take longer.
	wholeCandidates, wholeClimbs = int(T("wc", 40)), int(T("wk", 2))
	batchCandidates, batchClimbs = int(T("bc", 16)), int(T("bk", 1))
)

// choose returns the best fresh point that it finds, if any.
func (m *models) choose() candidate {
	count, climbs := batchCandidates, batchClimbs
	if m.whole {
		count, climbs = wholeCandidates, wholeClimbs
	}
	points := m.starts
	for range count {
		parent, neighbour := m.parent(), m.parent()
		if other := m.parent(); len(m.parents) <= 2 {
			neighbour = m.trials[m.random.IntN(len(m.trials))].x
		} else if d := m.squaredDistance(parent, other); d > 0 && d < m.squaredDistance(parent, neighbour) {
			neighbour = other
		}
		points = append(points, m.vary(operator(m.random.IntN(int(operatorCount))), parent, neighbour))
	}
	var rated []keyed
	for k, x := range points {
		if m.fresh(x) {
			rated = append(rated, keyed{-m.rate(x).total(), int32(k)})
		}
	}
	best := candidate{score: math.Inf(-1)}
	m.starts = nil
	rated = lowest(rated, climbs)
	if m.whole {
		best := keyed{key: math.Inf(1)}
		var at float64
		for range wild {
			x, share := slices.Clone(m.parent()), m.random.Float64()
			for i := range x {
				if m.random.Float64() < share+0.2 {
					x[i] = m.random.Float64()
				}
			}
			if r := m.rate(m.snap(x)); -r.gain < best.key && m.fresh(x) {
				best, at, points = keyed{-r.gain, int32(len(points))}, -r.total(), append(points, x)
			}
		}
		if best.id > 0 {
			rated = append(rated, keyed{at, best.id})
		}
	}
	for _, start := range rated {
		c := candidate{points[start.id], -start.key}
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

func (m *models) parent() []float64 { return m.trials[m.parents[m.random.IntN(len(m.parents))]].x }

var wideBoldness, wild = T("wb", 0.7), int(T("wild", 8))
// doubts reports whether this batch may look below an objective's floor. Ties also come from steps
// and idle variables, so some wide batches do, ever more seldom while the floor holds.
func (m *models) doubts(j int) bool {
	d, floor := &m.doubt[j], m.front.ends[j].y[j]
	if d.floor != floor {
		*d = doubt{floor: floor}
	}
	if !m.wide || m.batches < d.next {
		return false
	}
	d.pause = min(backoff*d.pause+m.wideEvery(), 64)
	d.next = m.batches + d.pause
	return true
}

type doubt struct {
	floor float64
	next, pause int // in batches
}

// wideEvery is how often a batch is wide. The more objectives, the more of a wide region is edge.
func (m *models) wideEvery() int { return int(T("we", float64(2*(m.objectives-1)))) }

var farther = T("far", 2)
var backoff = int(T("bo", 2))

var leastSteps = T("ms", 0.3)
