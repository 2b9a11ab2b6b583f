package pareto

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/hybrid/pareto/kriging"
	"github.com/peano-opt/peano/internal/run/outcome"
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
	batches  int
	fitted   int     // the trials that had been told at the last
	stepsDue float64 // of the kernels
	doubts   []doubt // by objective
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

const (
	// mostModelled is the most variables for which models pay for their time.
	mostModelled = 64
	// mostBelieved of the points in flight are in the models. More keep more workers apart.
	mostBelieved = 32
	// mostCorrections follow a point that misses an equation. More rescue more of them.
	mostCorrections = 5
)

func newModels(a *archive) *models {
	m := &models{archive: a, acquisition: newAcquisition(a), doubts: make([]doubt, a.objectives), ofConstraints: map[int]*surrogate{}}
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
	cause := m.ofFailure
	if t.rank.Level != outcome.Failed {
		cause = m.ofConstraints[t.rank.Level]
	}
	switch {
	case t.feasible():
		if !m.whole && len(m.goals) > 0 {
			m.region.Subtract(m.frame.scaled(t.Objectives))
			m.parents = append(m.parents, id)
		}
	case !slices.Contains(m.limits, cause):
		m.left = 0 // the batch lacks that model
	case cause != m.ofFailure && p.corrections < mostCorrections && m.hasEquations():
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
