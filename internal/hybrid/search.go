// Package hybrid is the default method: a global stage along the curve, and local
// stages. Each stage sees the archive of trials and nothing of another stage, and
// schedule.go says whose turn it is. docs/default-method.md explains the stages, and what
// each one gains.
//
// It minimizes over the unit cube. Its random numbers come from a fixed seed, and
// it knows no budget, so a longer search begins with the trials of a shorter one.
package hybrid

import (
	"math/rand/v2"
	"slices"

	"github.com/peano-opt/peano/internal/container/slots"
	"github.com/peano-opt/peano/internal/run/outcome"
)

// Without switches parts off, to measure what they gain.
type Without struct {
	Ranking, Descents, Reuse, Dips, Trend, Scans, CMAES, Hops bool
}

// mostForMatrices is the most variables for the stages whose own time grows with N².
const mostForMatrices = 256

// Search is the state of one search. Any number of trials may be in flight.
type Search struct {
	*archive
	global    globalStage
	scheduler scheduler
	descents  *descents
	scans     *scans
	pending   slots.Table[request]

	// For Rebuild:
	problem    Problem
	without    Without
	hints      Hints
	unanswered []request       // asked for in a retracing, and the first to be asked for again
	guessed    []int32         // the guesses that a retracing has found
	originals  map[int32]int32 // the earlier trials that a retracing has repeated, by the repeat
}

type request struct {
	trial int32
	leaf  int32 // where the global stage placed it
	turn        // of a local stage, or zero
}

// Problem is what a search knows before its first trial.
type Problem struct {
	Dim       int
	Grids     []Grid    // nil, or one for each variable
	Gradients Gradients // nil if there are none
}

// New returns a search with no trials.
func New(p Problem, without Without) (*Search, error) {
	a, err := newArchive(p)
	if err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(0, 1))
	s := &Search{
		archive: a, scheduler: scheduler{archive: a}, problem: p, without: without,
		global:   globalStage{archive: a, random: random, even: without.Ranking},
		descents: &descents{archive: a, starts: startFilter{archive: a, dips: !without.Dips}, reuse: !without.Reuse},
		scans:    &scans{archive: a, random: random},
	}
	if without.Descents {
		return s, nil
	}
	accounts := &s.scheduler.accounts
	s.scheduler.descents, accounts[fromFinishing].stage = s.descents, &s.descents.finishing
	s.descents.finishing.archive, s.descents.long.archive, accounts[fromLongDescents].stage = a, a, &s.descents.long
	s.descents.finishing.long = &s.descents.long
	if p.Grids != nil {
		accounts[fromIntegers].stage = &integerSteps{archive: a, tried: map[string]bool{}}
	}
	if !without.Trend && p.Dim <= mostForMatrices {
		accounts[fromTrend].stage = &trend{archive: a}
	}
	if !without.Scans && p.Dim > 1 {
		accounts[fromScans].stage = s.scans
	}
	if !without.CMAES && p.Dim > 1 && p.Dim <= mostForMatrices {
		accounts[fromCMAES].stage = &cmaesRuns{archive: a, random: random}
	}
	if !without.Hops {
		accounts[fromHops].stage = &hops{archive: a, random: random}
	}
	return s, nil
}

// Ask sets u to the next point, unless the curve has no stretch left to halve.
func (s *Search) Ask(u []float64) (ticket int, ok bool) {
	var r request
	if len(s.unanswered) > 0 {
		r, s.unanswered = s.unanswered[0], s.unanswered[1:]
		copy(u, s.x(r.trial))
	} else if r.turn, ok = s.scheduler.next(); ok {
		copy(u, r.x)
		s.open(&r, s.add(u))
	} else if r.leaf = s.global.next(u); r.leaf != none {
		s.open(&r, s.add(u))
	} else {
		return 0, false
	}
	ticket, slot := s.pending.Take()
	*slot = r
	return ticket, true
}

// open gives a request its trial. One of the curve holds its leaf at once, so that the next
// point goes elsewhere.
func (s *Search) open(r *request, id int32) {
	if r.trial = id; r.x == nil {
		s.insert(r.leaf, id)
	}
}

// Tell takes the values for a ticket from Ask.
func (s *Search) Tell(ticket int, v outcome.Values) { s.answer(*s.pending.Release(ticket), v) }

func (s *Search) answer(r request, v outcome.Values) {
	before := s.best
	if r.x != nil {
		s.at(r.trial).noStart = true
		s.record(0, r.trial, v)
		s.scheduler.tell(r.turn, r.trial, before)
		return
	}
	s.remove(r.leaf, r.trial)
	leaf, levels := s.record(r.leaf, r.trial, v)
	s.global.revalue(leaf)
	s.sampled(r.trial, levels)
	s.scheduler.tell(turn{}, r.trial, before)
}

// sampled takes a trial of the curve that is the best of so many cells above its own.
func (s *Search) sampled(id int32, levels int) {
	s.addSample(id)
	s.descents.starts.offer(id, levels)
}

// Learn takes a trial that the search did not ask for, and returns its number.
// A guess is sure to have a descent start from it.
func (s *Search) Learn(u []float64, v outcome.Values, guess bool) int32 {
	if at := slices.IndexFunc(s.guessed, func(id int32) bool { return guess && slices.Equal(s.x(id), u) }); at >= 0 {
		return s.guessed[at] // it has had its descent
	}
	id := s.add(u)
	s.learn(id, v, guess)
	return id
}

func (s *Search) learn(id int32, v outcome.Values, guess bool) {
	const guessRadius = 0.05 // a guess is thought to be near its minimum
	s.record(0, id, v)
	if guess {
		s.requestDescent(start{trial: id, radius: guessRadius})
	} else if s.better(id, none) {
		s.descents.starts.keep(id, s.at(id).z)
	}
}

// Minima returns the numbers of the trials that are distinct local minima, the
// lowest first.
func (s *Search) Minima() []int32 {
	minima := s.descents.minima()
	for i, id := range minima {
		if original, ok := s.originals[id]; ok {
			minima[i] = original
		}
	}
	return minima
}

// Best returns the number of the best trial, if one has not failed.
func (s *Search) Best() int32 { return s.best }

// Trial returns a trial by its number. The point must not be changed.
func (s *Search) Trial(id int32) (u []float64, v outcome.Values) { return s.x(id), s.values(id) }
