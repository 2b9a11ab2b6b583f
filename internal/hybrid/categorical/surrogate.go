package categorical

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/hybrid/categorical/gp"
)

const (
	// mostAwaited of the trials that are out are kept away from. More slow the fit as members do.
	mostAwaited = 32
	// A new process's parameters get firstSteps, and later stepWork/members at each fit. More fit
	// closer, and take longer.
	firstSteps, stepWork = 8, 60
	// The warp's bend moves by bendStep, up to mostBend either way, under a normal prior around
	// usualBend. A lower bend sees more of the good trials, and less of the trend.
	bendStep, mostBend, usualBend = 0.5, 3, -0.3
	// margin, in standard deviations of the values, is no improvement. More explores more.
	margin = 0.01
	// A point within leastGap of a member is left to the descents.
	leastGap = 0.003
	// parents is how many of the best members have candidates near them.
	parents = 5
	// From ownMembers on, a level that is revisited has a process of its own.
	ownMembers = 3
	// The poorest level counts as 1 + poorness times as idle as the best. More revisits good ones more.
	poorness = 2
)

// surrogate tries the point where a Gaussian process expects the greatest improvement.
type surrogate struct {
	*archive
	process  *gp.Process // nil until the first fit
	bend     float64     // of its warp
	own      []int32     // its trials
	expected float64     // the improvement of the last point that it chose freely
}

// next returns a new point that has the given levels, as from design.untried; or nil.
func (s *surrogate) next(levels []int) []float64 {
	members := s.members()
	points, values := s.fit(members)
	if points == nil {
		return nil
	}
	goal := values[0]
	if values[1] == goal { // on a plateau, a gain is likely a whole step
		goal = 2*goal - values[slices.IndexFunc(values, func(v float64) bool { return v > goal })]
	}
	x, expected := s.propose(s.process, members, levels, goal, points[:min(parents, len(members))])
	if levels == nil {
		s.expected = expected
	}
	return x
}

// revisit returns the point that would most improve on the best trial of a level other than the
// leader's, or nil. A process for all trials takes that level for much like the rest, though
// other variables may matter under it, or have their optima elsewhere.
func (s *surrogate) revisit() []float64 {
	members := s.members()
	variable, level := s.leastIdle(members)
	levels := slices.Repeat([]int{none}, len(s.uses))
	levels[variable] = level
	own := slices.DeleteFunc(slices.Clone(members), func(id int32) bool { return int(s.trials[id].x[s.ordered+variable]) != level })
	if len(own) == 0 {
		return s.next(levels)
	}
	near := s.points(append(slices.Clone(own[:min(parents, len(own))]), s.best))
	if values, _ := s.warp(own, s.bend); len(own) >= ownMembers && values != nil {
		process := gp.New(s.ordered, len(s.uses))
		if !process.Fit(s.points(s.withAwaited(own)), values, firstSteps) {
			return nil
		}
		x, _ := s.propose(process, own, levels, values[0], near)
		return x
	}
	if _, values := s.fit(members); values != nil {
		x, _ := s.propose(s.process, members, levels, values[slices.Index(members, own[0])], near)
		return x
	}
	return nil
}

// leastIdle returns the level that has had the fewest trials since its best, the leader's aside.
func (s *surrogate) leastIdle(members []int32) (variable, level int) {
	least := math.Inf(1)
	for j, records := range s.records {
		for k, r := range records {
			place, _ := slices.BinarySearchFunc(members, r.best, s.byRank)
			idle := float64(r.idle+1) * (1 + poorness*float64(place)/float64(len(members)))
			if idle < least && k != int(s.leader().levels[j]) {
				variable, level, least = j, k, idle
			}
		}
	}
	return variable, level
}

func (a *archive) withAwaited(members []int32) []int32 {
	return slices.Concat(members, a.out[max(len(a.out)-mostAwaited, 0):])
}

func (a *archive) points(trials []int32) (points [][]float64) {
	for _, id := range trials {
		points = append(points, a.trials[id].x)
	}
	return points
}

// fit returns what it has fitted the process to, or nil. It chooses the bend for the next fit.
func (s *surrogate) fit(members []int32) (points [][]float64, values []float64) {
	if values, _ = s.warp(members, s.bend); values == nil {
		return nil, nil
	}
	steps := max(stepWork/len(members), 1)
	if s.process == nil {
		s.process, steps = gp.New(s.ordered, len(s.uses)), firstSteps
	}
	if points = s.points(s.withAwaited(members)); !s.process.Fit(points, values, steps) {
		return nil, nil
	}
	most := math.Inf(-1)
	for _, bend := range []float64{s.bend, max(s.bend-bendStep, -mostBend), min(s.bend+bendStep, mostBend)} {
		warped, logSlopes := s.warp(members, bend)
		if density := s.process.Likelihood(warped) + logSlopes - (bend-usualBend)*(bend-usualBend)/2; density > most {
			most, s.bend = density, bend
		}
	}
	return points, values
}

// propose returns the point with the given levels at which a process, fitted to the members, expects
// the most improvement on a goal, and that; or nil.
func (s *surrogate) propose(process *gp.Process, members []int32, levels []int, goal float64, near [][]float64) ([]float64, float64) {
	taken := s.withAwaited(members)
	x := s.maximize(near, func(x []float64) float64 {
		if s.impose(x, levels); s.find(x) != none || s.crowded(x, taken, leastGap) {
			return math.Inf(-1)
		}
		return process.Improvement(x, goal-margin)
	})
	if x == nil {
		return nil, 0
	}
	s.own = append(s.own, int32(len(s.trials)))
	return x, math.Exp(process.Improvement(x, goal-margin))
}
