package noisy

import (
	"math"
	"slices"
)

// This file says whose turn it is: a contest's, a run's or a uniform sample's.

const (
	// The first contest comes after firstContest trials, and the next after gapShare more,
	// or leastGap. Shorter gaps keep the answer fresher, with fewer draws behind it.
	firstContest, gapShare, leastGap = 16, 0.12, 30
	// roundsToContest are needed for its two kinds of draws, when many trials are out at once.
	roundsToContest = 3
	// burstShare of a gap, or leastBurst, goes to holdout draws: a smaller error for a slower search.
	burstShare, leastBurst = 0.08, 4
	// One trial in uniformPeriod is uniform, so that the trials are dense in the limit. After
	// a stall uniformShare more are, for the model of the whole cube.
	uniformPeriod, uniformShare = 32, 0.15
	// rivalShare of the runs' trials go to new basins rather than to the best one.
	rivalShare = 0.65
	// firstSigma reaches most of the cube from its centre. With trendSigma a run stays in the
	// ripple at the bottom of the whole cube's model, or those next to it.
	firstSigma, trendSigma = 0.25, 0.02
	// One restart in widePeriod is wide, with generations twice as large as the last such,
	// if the trials so far would pay for wideGenerations of them.
	widePeriod, wideGenerations = 3, 20
	// With categories, one restart in usualPeriod is of those kinds. More find another basin
	// sooner, and another level's optimum later.
	usualPeriod = 4
)

func (s *Search) uniformTurn() bool {
	return s.asked%uniformPeriod == 0 || s.restarts > 0 && s.random.Float64() < uniformShare || s.dim == 0
}

func (s *Search) turn() *run {
	if s.rival == nil || !s.leader.collapsed && s.random.Float64() > rivalShare {
		return s.leader
	}
	return s.rival
}

func (s *Search) centre() []float64 { return slices.Repeat([]float64{0.5}, len(s.grids)) }

// startRuns starts the first run, and a rival when the leader has stalled.
func (s *Search) startRuns() {
	switch {
	case s.dim == 0:
	case s.leader == nil:
		s.leader = s.newRun(s.centre(), firstSigma, firstSize(s.dim))
	case s.rival != nil && s.rival.collapsed:
		if s.finished == nil || s.rival.recentLevel().Before(s.finished.recentLevel()) {
			s.finished = s.rival
		}
		s.rival = s.restart()
	case s.rival == nil && len(s.leader.generation) <= 1 && s.leader.stalled() && s.leader.dealt(): // once a generation
		s.rival = s.restart()
	}
}

// restart returns a narrow run at the bottom of the whole cube's model, or a wide one. With
// categories, most are at another level.
func (s *Search) restart() *run {
	size := firstSize(s.dim)
	if s.restarts++; len(s.levels) > 0 && s.restarts%usualPeriod != 0 {
		return s.otherLevel()
	}
	if s.restarts%widePeriod != 0 {
		whole := newGaussian(s.centre(), widest)
		if m := bestModel(&whole, under(s.leader.levels(), s.wide), len(s.wide)); m != nil {
			return s.newRun(m.vertex(), trendSigma, size)
		}
	}
	size = max(size, min(math.Ldexp(size, 1+s.restarts/widePeriod), float64(s.told)/wideGenerations))
	r := s.newRun(s.uniform(), widest, size)
	r.samples = slices.Clone(s.wide)
	return r
}

// challenge begins a contest, or else asks again for the draws that the last one lacks.
func (s *Search) challenge() {
	gap := max(leastGap, int(float64(s.told)*gapShare), roundsToContest*s.pending.InUse())
	s.due = s.told + gap
	burst := max(leastBurst, int(float64(gap)*burstShare))
	if s.exact() {
		burst = 2 // the fewest that could differ
	}
	switch {
	case s.contest.open():
		s.contest.askAgain()
	case s.dim == 0:
		s.contest.begin(&candidate{x: []float64{}}, burst)
	case len(s.guesses) > 0:
		s.contest.begin(&candidate{x: s.guesses[0].x}, burst)
		s.guesses = s.guesses[1:]
	default:
		r := s.contender()
		c := &candidate{x: snap(s.grids, append(slices.Clone(r.mean), r.levels()...)), run: r, fallback: r.elite}
		switch {
		case !s.best.feasible():
		case s.exact():
			c.x = s.best.x
		case s.contest.incumbent == nil:
			c.fallback = s.best.x
		}
		s.contest.begin(c, burst)
	}
}

// contender returns the run whose mean is to be tried. It makes the last winner the
// leader, and ends a rival that has stalled.
func (s *Search) contender() (r *run) {
	if c := s.contest.incumbent; c != nil && c.run != nil {
		if s.leader = c.run; s.rival == c.run {
			s.rival = nil
		}
		for j := range c.run.categories {
			c.run.categories[j].held = -1
		}
	}
	switch {
	case s.finished != nil:
		r, s.finished = s.finished, nil
	case s.rival != nil && s.rival.stalled():
		r, s.rival = s.rival, nil
	case s.rival != nil && s.rival.recentLevel().Before(s.leader.recentLevel()):
		r = s.rival
	default:
		r = s.leader
	}
	return r
}
