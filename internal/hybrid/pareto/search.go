// Package pareto is the search for the trade-off between several objectives. Its stages share one
// archive of trials, and schedule.go says whose turn it is. docs/pareto-method.md explains them.
//
// It minimizes over the unit cube. Its random numbers come from a fixed seed, and it knows no
// budget, so a longer search begins with the trials of a shorter one.
package pareto

import (
	"fmt"
	"slices"

	"github.com/peano-opt/peano/internal/hybrid"
	"github.com/peano-opt/peano/internal/run/outcome"
)

// Problem is what a search knows before its first trial.
type Problem struct {
	Dim, Objectives int
	Grids           []hybrid.Grid // nil, or one for each variable, which is nil for a real one
	Categorical     []bool        // nil, or marks the grids whose values have no order
}

func (p Problem) check() error {
	switch {
	case p.Dim < 1:
		return fmt.Errorf("there are %d variables, want 1 or more", p.Dim)
	case p.Objectives < 2:
		return fmt.Errorf("there are %d objectives, want 2 or more", p.Objectives)
	case p.Grids != nil && len(p.Grids) != p.Dim:
		return fmt.Errorf("there are %d grids for %d variables", len(p.Grids), p.Dim)
	case p.Categorical != nil && len(p.Categorical) != p.Dim:
		return fmt.Errorf("there are %d marks of categories for %d variables", len(p.Categorical), p.Dim)
	}
	for i, categorical := range p.Categorical {
		if categorical && (p.Grids == nil || p.Grids[i] == nil) {
			return fmt.Errorf("variable %d is a category, but has no grid", i)
		}
	}
	return nil
}

// Search is the state of one search. Any number of trials may be in flight.
type Search struct {
	*archive
	curve     *curve
	scheduler scheduler
}

// New returns a search with no trials.
func New(p Problem) (*Search, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	a := newArchive(p)
	ranked, err := hybrid.NewRankedCurve(p.Dim)
	if err != nil {
		return nil, err
	}
	s := &Search{archive: a, curve: &curve{archive: a, ranked: ranked}, scheduler: scheduler{archive: a, ends: newEnds(a)}}
	accounts := &s.scheduler.accounts
	accounts[fromDesign].stage = &design{archive: a}
	accounts[fromVariation].stage = &variation{archive: a}
	accounts[fromEnds].stage = s.scheduler.ends
	accounts[fromCompromise].stage = &compromise{archive: a}
	if p.Dim <= mostModelled {
		accounts[fromModels].stage = newModels(a)
	}
	return s, nil
}

// Ask sets u to the next point, unless the curve has no stretch left to halve. Only the curve
// repeats a point, and only on grids.
func (s *Search) Ask(u []float64) (ticket int, ok bool) {
	x, from := s.scheduler.next()
	if x != nil {
		s.curve.ranked.Add(x)
	} else if x = s.curve.next(); x == nil {
		return 0, false
	}
	copy(u, x)
	return int(s.add(x, from)), true
}

// Tell takes the values for a ticket from Ask.
func (s *Search) Tell(ticket int, v outcome.Values) {
	id := int32(ticket)
	s.record(id, v)
	s.curve.tell(id)
	s.scheduler.tell(id)
}

// Learn takes a trial that the search did not ask for. A guess that is not on the front is sure
// to have a descent start from it.
func (s *Search) Learn(u []float64, v outcome.Values, guess bool) {
	x := s.snap(slices.Clone(u))
	id, known := s.seen[key(x)]
	if !known {
		s.curve.ranked.Add(x)
		id = s.add(x, fromCaller)
		s.Tell(int(id), v)
	}
	if guess && s.trials[id].rank.Level != outcome.Failed {
		s.guesses = append(s.guesses, id)
	}
}

// Rebuild gives a new search the trials of an earlier one. The stages work from the archive
// alone, so they go on from there, though not by the path that the earlier search would have taken.
func (s *Search) Rebuild(points [][]float64, values []outcome.Values) {
	for i, u := range points {
		s.Learn(u, values[i], false)
	}
}
