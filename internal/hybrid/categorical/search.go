// Package categorical is the default method for problems that have categorical variables. It asks
// of two levels only whether they are equal. A Gaussian process leads the first trials, and each
// good combination of levels gets a search of package hybrid in the other variables.
// docs/categories.md explains the stages.
//
// It minimizes over the unit cube, and never asks for a point twice. Its random numbers come from
// a fixed seed, and it knows no budget.
package categorical

import (
	"math/rand/v2"
	"slices"

	"github.com/peano-opt/peano/internal/hybrid"
	"github.com/peano-opt/peano/internal/run/outcome"
)

// Search is the state of one search. Any number of trials may be in flight.
type Search struct {
	scheduler
	layout Layout
}

// New returns a search with no trials. At least one variable is categorical, as in NewLayout.
func New(p hybrid.Problem, categorical []bool) *Search {
	layout := NewLayout(p.Dim, p.Grids, categorical)
	a := &archive{
		ordered: len(layout.Grids), grids: layout.Grids, random: rand.New(rand.NewPCG(0, 1)), best: none,
		byPoint: map[uint64]int32{}, combinations: map[uint64]*combination{},
	}
	for _, count := range layout.Counts() {
		a.uses = append(a.uses, make([]int, count))
		a.records = append(a.records, slices.Repeat([]record{{best: none}}, count))
	}
	s := &Search{layout: layout, scheduler: scheduler{
		archive: a, design: design{archive: a}, walk: newWalk(a),
		surrogate: surrogate{archive: a},
		inner:     innerSearches{archive: a, tickets: map[int32][]int{}},
	}}
	if p.Gradients != nil {
		s.inner.gradients = func(x []float64, level int) []float64 {
			if slopes := p.Gradients(layout.Cube(x), level); slopes != nil {
				return layout.ordered(slopes)
			}
			return nil
		}
	}
	return s
}

// Ask sets u to the next point, unless every point of the box has been asked for.
func (s *Search) Ask(u []float64) (ticket int, ok bool) {
	x, from := s.next()
	if x == nil {
		return 0, false
	}
	copy(u, s.layout.Cube(x))
	return int(s.add(x, from)), true
}

// Tell takes the values for a ticket from Ask.
func (s *Search) Tell(ticket int, v outcome.Values) {
	s.record(int32(ticket), v, s.trials[ticket].origin != fromInner)
	s.tell(int32(ticket))
}

// Learn takes a trial that the search did not ask for, and returns its number.
// A guess is sure to have a descent start from it.
func (s *Search) Learn(u []float64, v outcome.Values, guess bool) int32 {
	id := s.add(s.layout.Point(u), fromCaller)
	if s.record(id, v, true); guess {
		s.guess(id)
	}
	return id
}

// Hint comes before Rebuild. Only Cancelled is of use here.
func (s *Search) Hint(h hybrid.Hints) { s.inner.hints = hybrid.Hints{Cancelled: h.Cancelled} }

// Rebuild gives a new search earlier trials, in the order they were made, which is that of
// their numbers.
func (s *Search) Rebuild(points [][]float64, values []outcome.Values) {
	for i, u := range points {
		s.Learn(u, values[i], false)
	}
	if s.ordered > 0 {
		s.inner.rebuild()
	}
}

// Minima returns the numbers of the trials that are distinct local minima, the lowest first.
func (s *Search) Minima() (minima []int32) {
	if s.finite() {
		minima = s.walk.minima()
	} else {
		minima = s.inner.minima()
	}
	slices.SortStableFunc(minima, s.byRank)
	return minima
}

// Best returns the number of the best trial, if one has not failed.
func (s *Search) Best() int32 { return s.best }

// Trial returns a trial by its number.
func (s *Search) Trial(id int32) (u []float64, v outcome.Values) {
	return s.layout.Cube(s.trials[id].x), s.trials[id].Values
}
