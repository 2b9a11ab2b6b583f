package noisy

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano/internal/run/outcome"
)

// This file has the ways in for trials that the search did not ask for.

const (
	// guessSigma is the first step size around a guess. Less trusts the guess more.
	guessSigma = 0.1
	// leastRepeats at one point make it a candidate, with half for each kind of draw.
	leastRepeats = 6
)

// Learn takes a trial at a point of the caller's choice. A guess enters a contest.
func (s *Search) Learn(x []float64, v outcome.Values, guess bool) {
	t := sample{x, v}
	if s.note(t); !guess || !t.feasible() || s.dim == 0 {
		return
	}
	s.guesses = append(s.guesses, t)
	slices.SortStableFunc(s.guesses, bySample)
	s.guesses = s.guesses[:min(len(s.guesses), mostGuesses)]
	if s.leader == nil || s.leader.told < int(s.leader.size) {
		s.leader = s.newRun(s.guesses[0].x, guessSigma, firstSize(s.dim))
	}
}

// mostGuesses is how many of the best guesses get a contest each.
const mostGuesses = 4

// Rebuild gives a new search earlier trials, in the order they were made. It starts where
// the best of them lie, and takes its answer from those that were repeated.
func (s *Search) Rebuild(points [][]float64, values []outcome.Values) {
	var distinct []sample
	repeats := map[string][]int{}
	for i, x := range points {
		t, key := sample{x, values[i]}, fmt.Sprint(x)
		s.note(t)
		if repeats[key] = append(repeats[key], i); len(repeats[key]) == 1 && t.Rank().Level != outcome.Failed {
			distinct = append(distinct, t)
		}
	}
	if len(distinct) > 0 && s.dim > 0 {
		s.leader = s.runAmong(distinct)
	}
	var chosen *candidate
	lowest := math.Inf(1)
	for i, x := range points {
		at := repeats[fmt.Sprint(x)]
		if len(at) < leastRepeats || at[0] != i {
			continue
		}
		c := &candidate{x: x, earlier: i + 1}
		for k, id := range at {
			if k < len(at)/2 {
				c.record(&c.selection, values[id])
			} else {
				c.record(&c.holdout, values[id])
			}
		}
		if mean, standard := meanAndError(c.selection.values); mean+standard < lowest && len(c.holdout.values) >= 2 {
			chosen, lowest = c, mean+standard
		}
	}
	if chosen != nil {
		s.contest.install(chosen)
	} else if s.best.feasible() && s.dim > 0 {
		s.guesses = []sample{s.best}
	}
}

// runAmong returns a run with the mean and the deviations of the best trials.
func (s *Search) runAmong(trials []sample) *run {
	size := firstSize(s.dim)
	ranked := slices.SortedStableFunc(slices.Values(trials), bySample)
	if len(ranked) < 2*int(size) {
		return s.newRun(ranked[0].x, guessSigma, size)
	}
	n := len(s.grids)
	mean, deviations, column := make([]float64, n), make([]float64, n), make([]float64, 2*int(size))
	for i := range mean {
		for k, t := range ranked[:len(column)] {
			column[k] = t.x[i]
		}
		mean[i], deviations[i] = meanAndDeviation(column)
	}
	r := s.newRun(mean, min(max(floats.Norm(deviations, 2)/math.Sqrt(float64(max(n, 1))), 2*finest), widest), size)
	r.told = len(trials)
	r.scoreLevels(ranked)
	for _, t := range trials {
		if t.feasible() {
			r.samples = append(r.samples, t)
		}
	}
	return r
}
