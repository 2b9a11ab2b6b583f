// Package noisy minimizes the mean of a noisy function in the unit cube.
//
// Runs of CMA-ES, helped by regression, propose points. Contests of repeated trials choose
// the answer among those, and further repeats, which decide nothing, estimate its value.
// The search knows no budget, so the estimate is honest after any trial.
//
// A point has its ordered variables first, and then the numbers of the levels of any categorical ones.
package noisy

import (
	"math"
	"math/rand/v2"

	"github.com/peano-opt/peano/internal/container/slots"
	"github.com/peano-opt/peano/internal/run/outcome"
)

// Grid gives the value of a discrete variable that u stands for, and its neighbours, or
// NaN for one that it lacks.
type Grid func(u float64) (below, at, above float64)

// step returns the distance from the value at u to a neighbour.
func (g Grid) step(u float64) float64 {
	below, at, above := g(u)
	if math.IsNaN(above) {
		return at - below
	}
	return above - at
}

// snap moves x onto the grids.
func snap(grids []Grid, x []float64) []float64 {
	for i, grid := range grids {
		if grid != nil {
			_, x[i], _ = grid(x[i])
		}
	}
	return x
}

// Estimate is the answer so far.
type Estimate struct {
	X []float64 // nil while there is none
	// Earlier counts from 1 the trial of Rebuild that X is from, or is 0.
	Earlier int
	// F estimates the mean at X, with the standard error Error.
	F, Error float64
	G        []float64
}

const (
	// wideSpread is the least at which a run's samples serve the model of the whole cube.
	wideSpread = 0.15
	// exactRepeats that all agree show a function without noise. Fewer are fooled more often.
	exactRepeats = 16
)

// Search is the method at work.
type Search struct {
	dim     int
	grids   []Grid // of the ordered variables
	levels  []int  // how many each categorical variable has
	random  *rand.Rand
	pending slots.Table[request]
	contest contest
	// leader is the run that is refined. Once it has stalled, rival searches elsewhere.
	leader, rival *run
	finished      *run // the best rival that has collapsed since the last contest
	restarts      int
	heldRuns      [][]int  // for each level, the runs that were held at it
	wide          []sample // feasible, and spread over the cube
	best          sample   // the luckiest trial
	guesses       []sample // that await a contest, best first
	asked, told   int
	due           int // the value of told at which the next contest begins
	agreed        int // repeats that gave the same value; -1 once one has not
}

// request is a trial of a run, a draw at a candidate, or else a uniform sample.
type request struct {
	x         []float64
	run       *run
	candidate *candidate
	draws     *draws
}

// New takes a grid for each ordered variable, which is nil for a continuous one, and the number
// of levels of each categorical one. There may be no variable at all.
func New(grids []Grid, levels []int) *Search {
	s := &Search{dim: len(grids) + len(levels), grids: grids, levels: levels, random: rand.New(rand.NewPCG(1, 1)), best: sample{Values: outcome.Values{F: math.NaN()}}, due: firstContest}
	for _, count := range levels {
		s.heldRuns = append(s.heldRuns, make([]int, count))
	}
	return s
}

// Estimate returns the answer so far. The caller must not change its slices.
func (s *Search) Estimate() Estimate { return s.contest.estimate }

// Ask sets u to the next point, and returns the ticket to tell its values under.
func (s *Search) Ask(u []float64) int {
	s.asked++
	s.startRuns()
	if s.told >= s.due || s.dim == 0 && !s.contest.open() {
		s.challenge()
	}
	ticket, r := s.pending.Take()
	*r = request{}
	if r.candidate, r.draws = s.contest.next(); r.candidate != nil {
		r.x = r.candidate.x
		r.draws.asked++
	} else if s.uniformTurn() {
		r.x = s.uniform()
	} else {
		r.run = s.turn()
		r.x = r.run.ask(s.random, s.exact())
	}
	copy(u, r.x)
	return ticket
}

// Tell takes the values at a point from Ask.
func (s *Search) Tell(ticket int, v outcome.Values) {
	r := s.pending.Release(ticket)
	t := sample{r.x, v}
	s.note(t)
	switch {
	case r.candidate != nil:
		if values := r.draws.values; len(values) > 0 && t.feasible() && s.agreed >= 0 {
			if s.agreed++; values[0] != v.F {
				s.agreed = -1
			}
		}
		r.candidate.record(r.draws, v)
		s.contest.settle()
		return
	case r.run != nil:
		r.run.tell(t)
	}
	if t.feasible() && (r.run == nil || r.run.spread() > wideSpread) && len(s.wide) < longestWindow {
		s.wide = append(s.wide, t)
	}
}

func (s *Search) note(t sample) {
	if s.told++; t.Rank().Before(s.best.Rank()) {
		s.best = t
	}
}

// exact reports whether the function seems to have no noise.
func (s *Search) exact() bool { return s.agreed >= exactRepeats }

func (s *Search) uniform() []float64 {
	x := make([]float64, len(s.grids), s.dim)
	for i := range x {
		x[i] = s.random.Float64()
	}
	for _, count := range s.levels {
		x = append(x, float64(s.random.IntN(count)))
	}
	return snap(s.grids, x)
}
