package pareto

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/hybrid"
	"github.com/peano-opt/peano/internal/run/outcome"
)

// scalarSearch is the default method on one function of the objectives. It holds the categories.
type scalarSearch struct {
	*archive
	inner   *hybrid.Search
	value   func(y []float64) float64
	base    []float64
	best    outcome.Rank
	tickets map[int32][]int // of the inner search, that await a trial
	asked   int
	repeats int
}

// A search is given lentPerVariable trials near its start, and no more than mostLent.
const lentPerVariable, mostLent = 4, 64

// newScalarSearch returns one that first descends from a trial. Some variable must be ordered.
// That from a guess knows no other trial, or a better one would draw it away.
func (a *archive) newScalarSearch(start int32, guess bool, value func(y []float64) float64) *scalarSearch {
	p := hybrid.Problem{Dim: len(a.ordered)}
	if len(a.ordered)+len(a.discrete) > a.dim {
		for _, i := range a.ordered {
			p.Grids = append(p.Grids, a.grids[i])
		}
	}
	inner, _ := hybrid.New(p, hybrid.Without{}) // which takes any number of variables from 1
	s := &scalarSearch{archive: a, inner: inner, value: value, base: a.trials[start].x, best: outcome.None(), tickets: map[int32][]int{}}
	if s.learn(start, guess); guess {
		return s
	}
	for _, near := range a.nearest(s.base, min(lentPerVariable*a.dim, mostLent)) {
		if near.id != start && s.holds(a.trials[near.id].x) {
			s.learn(near.id, false)
		}
	}
	inner.DescendFromBest()
	return s
}

// holds reports whether x has the search's levels.
func (s *scalarSearch) holds(x []float64) bool {
	return !slices.ContainsFunc(s.discrete, func(i int) bool { return s.categorical[i] && x[i] != s.base[i] })
}

func (s *scalarSearch) values(id int32) outcome.Values {
	t := &s.trials[id]
	if t.Objectives == nil {
		return outcome.Values{F: math.NaN(), G: t.G}
	}
	return outcome.Values{F: s.value(t.Objectives), G: t.G}
}

// give returns a trial's values for the inner search, and notes the best.
func (s *scalarSearch) give(id int32) outcome.Values {
	v := s.values(id)
	if v.Rank().Before(s.best) {
		s.best = v.Rank()
	}
	return v
}

func (s *scalarSearch) learn(id int32, guess bool) {
	u := make([]float64, len(s.ordered))
	for k, i := range s.ordered {
		u[k] = s.trials[id].x[i]
	}
	s.inner.Learn(u, s.give(id), guess)
}

func (s *scalarSearch) descending() bool { return s.inner.Descending(s.best) }

// next returns a fresh point, or nil. Points that are known are answered from the archive.
func (s *scalarSearch) next() []float64 {
	// On grids, those may be all that it asks for. They cost memory, so they are rationed.
	const freeRepeats, repeatsPerTrial = 256, 8
	u := make([]float64, len(s.ordered))
	for k := 0; k < attempts && s.repeats < freeRepeats+repeatsPerTrial*s.asked; k++ {
		ticket, ok := s.inner.Ask(u)
		if !ok {
			break
		}
		x := slices.Clone(s.base)
		for k, i := range s.ordered {
			x[i] = u[k]
		}
		id, known := s.seen[key(s.snap(x))]
		if !known {
			s.asked, s.tickets[int32(len(s.trials))] = s.asked+1, []int{ticket}
			return x
		}
		if s.repeats++; s.trials[id].told {
			s.inner.Tell(ticket, s.give(id))
		} else {
			s.tickets[id] = append(s.tickets[id], ticket)
		}
	}
	return nil
}

func (s *scalarSearch) tell(id int32) {
	for _, ticket := range s.tickets[id] {
		s.inner.Tell(ticket, s.give(id))
	}
	delete(s.tickets, id)
}

// waiting reports whether the search has only its global stages to offer until a trial is told.
func (s *scalarSearch) waiting() bool { return len(s.tickets) > 0 && !s.descending() }
