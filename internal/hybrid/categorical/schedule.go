package categorical

import (
	"math"
	"slices"
)

// origin says which stage has chosen a trial.
type origin uint8

const (
	fromCaller origin = iota
	fromDesign
	fromSurrogate
	fromWalk
	fromInner
)

const (
	// The design has leastDesign trials and designPerVariable for each variable, up to mostDesign.
	// A longer one misleads the surrogate less, and begins to gain later.
	leastDesign, designPerVariable, mostDesign = 2.5, 0.7, 12
	// While a level is untried, one turn in freePeriod need not try one. More such turns gain
	// sooner, and find the best level later.
	freePeriod = 3
	// The surrogate may have modelTrials, and modelGrowth more each time that the trials past
	// those grow by e. Each takes milliseconds.
	modelTrials, modelGrowth = 130, 40
	// It has stalled after shortStall turns without a gain if it expects less than leastExpected, in
	// standard deviations of the values, and after longStall anyway. All but one in revisitPeriod of
	// its turns then go to other levels. Stalling sooner refines the best point later.
	shortStall, longStall, leastExpected, revisitPeriod = 3, 20, 0.02, 3
	// Descents may take a share of the surrogate's turns, and one more for each gain. It is
	// stalledShare while that has stalled. From descentDelay trials on it rises to mostShare with the
	// ordered variables, from fewVariables to manyVariables; under constraints it is that at once. More
	// is quicker on a smooth function, and slower on a rough one.
	stalledShare, mostShare, descentDelay = 0.2, 0.7, 20
	fewVariables, manyVariables           = 4, 12
	// mostModelled is the most variables for the surrogate, which learns little of more.
	mostModelled = 64
	// After a gain, an inner search has a claim to so many turns for each ordered variable:
	// beside the surrogate, and later. Past mostPatience it gets only the two gradients' worth that
	// a descent needs. More finds a lower basin sooner, and a better combination later.
	earlyPatience, latePatience, mostPatience = 1, 20, 100
	// The turns that the surrogate leaves are drawn with these odds. The leader has the first
	// claim on leadShare of them, and drawn inner searches have all that are left. More for a
	// stage finds its kind of minimum sooner, and all others later.
	leadShare                                         = 0.7
	uniformShare, walkShare, rivalShare, gainingShare = 0.04, 0.2, 0.3, 0.15
)

// scheduler says whose turn it is.
type scheduler struct {
	*archive
	design    design
	surrogate surrogate
	walk      *walk
	inner     innerSearches
	asked     int
	modelled  int     // the surrogate's turns
	idle      int     // of those, the ones since the last gain that was no descent's
	credit    float64 // the turns that descents may take from the surrogate
}

// modelling reports whether the surrogate may have a turn.
func (s *scheduler) modelling() bool {
	allowed := modelTrials + modelGrowth*math.Log(max(float64(s.asked)/modelTrials, 1))
	return float64(s.modelled) < allowed && s.dim() <= mostModelled
}

// next returns a new point, or nil if the box has none.
func (s *scheduler) next() ([]float64, origin) {
	s.asked++
	if s.best == none || float64(len(s.trials)) < min(leastDesign+designPerVariable*float64(s.dim()), mostDesign) {
		if x := s.design.spread(); x != nil {
			return x, fromDesign
		}
	} else if x, from := s.informed(); x != nil {
		return x, from
	}
	return s.design.sample(), fromDesign
}

// informed returns the point of a stage that needs a valid trial, or nil.
func (s *scheduler) informed() ([]float64, origin) {
	if levels := s.design.untried(); levels != nil && s.asked%freePeriod != 0 {
		if s.modelling() {
			s.modelled++
			if x := s.surrogate.next(levels); x != nil {
				return x, fromSurrogate
			}
			return s.design.spread(), fromDesign
		}
		return s.impose(slices.Clone(s.trials[s.best].x), levels), fromDesign
	}
	if !s.modelling() {
		return s.late()
	}
	if x := s.descend(); x != nil {
		return x, fromInner
	}
	var x []float64
	s.modelled++
	if s.idle++; s.stalled() && s.idle%revisitPeriod != 0 && s.ordered > 0 {
		x = s.surrogate.revisit()
	}
	if x == nil {
		x = s.surrogate.next(nil)
	}
	if x == nil {
		return s.design.spread(), fromDesign
	}
	return x, fromSurrogate
}

func (s *scheduler) stalled() bool {
	return s.idle > longStall || s.idle > shortStall && s.surrogate.expected < leastExpected
}

// descentShare returns the share of the surrogate's turns that descents may take.
func (s *scheduler) descentShare() (share float64) {
	if s.constrained {
		return mostShare
	}
	if len(s.trials) > descentDelay {
		share = mostShare * min(max(float64(s.ordered-fewVariables)/(manyVariables-fewVariables), 0), 1)
	}
	if s.stalled() {
		return max(share, stalledShare)
	}
	return share
}

// descend returns a descent's point, if they may take a turn from the surrogate.
func (s *scheduler) descend() (x []float64) {
	if s.credit += s.descentShare(); s.credit < 1 || s.ordered == 0 {
		return nil
	}
	if x = s.inner.lead(); x == nil {
		x = s.inner.rival()
	}
	s.credit--
	return x
}

// late divides the turns that the surrogate leaves.
func (s *scheduler) late() ([]float64, origin) {
	if s.ordered > 0 && s.random.Float64() < leadShare {
		if x := s.inner.lead(); x != nil {
			return x, fromInner
		}
	}
	lot := s.random.Float64()
	if lot < uniformShare {
		return nil, fromDesign
	}
	if lot < uniformShare+walkShare || s.ordered == 0 {
		if x := s.walk.next(); x != nil || s.ordered == 0 {
			return x, fromWalk
		}
	}
	if lot >= 1-rivalShare {
		if x := s.inner.rival(); x != nil {
			return x, fromInner
		}
	}
	if lot >= 1-rivalShare-gainingShare {
		if x := s.inner.gaining(); x != nil {
			return x, fromInner
		}
	}
	return s.inner.drawn(), fromInner
}

// tell takes a trial that is in the archive.
func (s *scheduler) tell(id int32) {
	if s.inner.tell(id); id == s.best && s.trials[id].origin != fromInner {
		s.idle = 0
	}
	switch t := &s.trials[id]; {
	case t.origin == fromWalk:
		s.walk.tell(id)
	case t.origin != fromInner:
	case !s.modelling():
		s.inner.reward(id, min(latePatience*s.ordered, mostPatience+2*s.ordered))
	case id == s.best:
		s.inner.reward(id, earlyPatience*s.ordered)
		s.credit++
	}
}

// guess has a descent start from a trial.
func (s *scheduler) guess(id int32) {
	const turns = 10 // for each ordered variable, which is about what a descent takes
	if c := s.trials[id].combination; s.ordered > 0 && s.better(id, none) {
		s.inner.update(c, id)
		s.inner.rivals, s.credit = append(s.inner.rivals, c), s.credit+turns*float64(s.ordered)
	}
}
