package hybrid

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/hybrid/descent"
	"github.com/peano-opt/peano/internal/numeric/linalg"
	"github.com/peano-opt/peano/internal/run/outcome"
)

// This file serves a caller that divides its trials among several searches.

// The first radius of a descent from a learnt trial is within these. Such a trial has been
// chosen by a model, or is the minimum of a similar function.
const leastLearntRadius, mostLearntRadius = 0.02, 0.12

// DescendFromBest starts a descent at the best trial, ahead of any others, unless it has had
// one. Learnt trials share their cells, so all trials are searched for those near it.
func (s *Search) DescendFromBest() {
	if s.best == none || s.at(s.best).noStart {
		return
	}
	var near []nearby
	for id := range s.trials.Len() {
		if id != s.best && s.better(id, none) {
			near = append(near, nearby{id, linalg.SquaredDistance(s.x(id), s.x(s.best))})
		}
	}
	slices.SortFunc(near, nearer)
	radius := mostLearntRadius
	if s.dim > mostModelled {
		radius = widestStart // points lie far apart, and each step costs a gradient
	}
	if len(near) >= s.dim {
		radius = min(max(lowRadius*math.Sqrt(near[s.dim-1].square), leastLearntRadius), radius)
	}
	r := s.newRun(start{trial: s.best, radius: radius})
	var known []descent.Point
	for _, n := range near[:min(len(near), nearLeaves(s.axes))] {
		if r.holds(s.place(n.trial)) {
			known = append(known, r.point(n.trial))
		}
	}
	r.begin(radius, known)
	s.at(s.best).noStart, s.descents.active = true, slices.Insert(s.descents.active, 0, r)
}

// Descending reports whether a descent has a point to try and may reach the goal, or has
// just ended.
func (s *Search) Descending(goal outcome.Rank) bool {
	return len(s.requests) > 0 || slices.ContainsFunc(s.descents.active, func(r *run) bool {
		if r.waiting() {
			return false
		}
		rank, enough := s.rank(r.best), 0.0
		if rank.Level == goal.Level {
			enough = goal.Z
		}
		return !r.plan(r.tolerance()) || rank.Z-optimism*r.PredictedGain() <= enough
	})
}
