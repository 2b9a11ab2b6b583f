package categorical

import (
	"cmp"
	"slices"

	"github.com/peano-opt/peano/internal/hybrid"
	"github.com/peano-opt/peano/internal/run/outcome"
)

const (
	// mostInner searches bound the memory. Past them, only a combination that leads gets one.
	mostInner = 1024
	// mostRivals descend at once, when many trials are out.
	mostRivals = 64
	// An inner search on integers comes to points again, which costs time but no trial. It may do
	// so turnRepeats times in a turn, and in all freeRepeats and repeatsPerTrial for each new point.
	turnRepeats, freeRepeats, repeatsPerTrial = 32, 256, 8
	// Whole searches are drawn among the leastAmong best combinations, and one more for each
	// amongTrials trials per ordered variable. More are broader, and each is shallower.
	leastAmong, amongTrials = 4, 30
	// The leader has leaderShare of the draws besides. More solves a hard function under the right
	// levels sooner, and finds those later.
	leaderShare = 0.25
	// A combination behind the leader has gained when it has closed leastClosing of the gap, and the
	// leader when it has widened that by leastWidening. Less follows a long valley farther, and
	// polishes more minima that do not matter.
	leastClosing, leastWidening = 0.02, 1e-9
)

// inner is the default method in the ordered variables, under one combination.
type inner struct {
	*hybrid.Search
	given               map[int32]int32 // the archive's numbers of the trials that it did not ask for
	out, repeats, asked int
	patience            int          // turns that it may still have for its last gain,
	gained              outcome.Rank // which was to this
}

// innerSearches are the stages that work within a combination.
type innerSearches struct {
	*archive
	gradients hybrid.Gradients // in the archive's variables, or nil
	hints     hybrid.Hints
	started   []*combination
	rivals    []*combination  // that have a descent under way
	tickets   map[int32][]int // of the inner search, that await a trial
}

func (s *innerSearches) start(c *combination) {
	p := hybrid.Problem{Dim: s.ordered}
	if slices.ContainsFunc(s.grids, func(g hybrid.Grid) bool { return g != nil }) {
		p.Grids = s.grids
	}
	if s.gradients != nil {
		p.Gradients = func(u []float64, level int) []float64 { return s.gradients(slices.Concat(u, c.levels), level) }
	}
	search, _ := hybrid.New(p, hybrid.Without{}) // which takes any number of variables from 1
	c.inner, s.started = &inner{Search: search, given: map[int32]int32{}, gained: outcome.None()}, append(s.started, c)
}

// update returns a combination's search, once that has all its trials. A guess is among them, or none.
func (s *innerSearches) update(c *combination, guess int32) *inner {
	if c.inner == nil {
		s.start(c)
	}
	for _, id := range c.fresh {
		c.inner.given[c.inner.Learn(s.trials[id].x[:s.ordered], s.trials[id].Values, id == guess)] = id
	}
	if c.unexplored && c.best != guess {
		c.inner.DescendFromBest()
	}
	c.fresh, c.unexplored = nil, false
	return c.inner
}

// rebuild restores the searches of the best combinations that have had enough trials for a descent.
func (s *innerSearches) rebuild() {
	for _, c := range s.ranking() {
		if len(c.fresh) <= 3*(s.ordered+1) || len(s.started) >= mostInner/2 {
			continue
		}
		s.start(c)
		points, values := make([][]float64, len(c.fresh)), make([]outcome.Values, len(c.fresh))
		for k, id := range c.fresh {
			points[k], values[k], c.inner.given[int32(k)] = s.trials[id].x[:s.ordered], s.trials[id].Values, id
		}
		c.inner.Hint(s.hints)
		c.inner.Rebuild(points, values)
		c.fresh, c.unexplored = nil, false
	}
}

// under returns the archive's point for one of a combination's search.
func (a *archive) under(c *combination, u []float64) []float64 {
	x := slices.Concat(u, c.levels)
	for i := range u {
		x[i] = a.snap(i, u[i])
	}
	return x
}

// ask returns a new point of a combination's search, or nil. With descending, it must be a descent's.
func (s *innerSearches) ask(c *combination, descending bool) []float64 {
	in := s.update(c, none)
	for range turnRepeats {
		if in.repeats > freeRepeats+repeatsPerTrial*(in.asked-in.repeats) || descending && !in.Descending(s.rank(s.best)) {
			break
		}
		u := make([]float64, s.ordered)
		ticket, ok := in.Ask(u)
		if !ok {
			break
		}
		x := s.under(c, u)
		id := s.find(x)
		if id == none {
			id = int32(len(s.trials))
		} else {
			in.repeats++
		}
		if in.asked++; int(id) < len(s.trials) && s.trials[id].told {
			in.Tell(ticket, s.trials[id].Values)
			continue
		}
		if in.out, s.tickets[id] = in.out+1, append(s.tickets[id], ticket); int(id) == len(s.trials) {
			return x
		}
	}
	return nil
}

// tell passes a trial's values to the search that awaits them, if one does.
func (s *innerSearches) tell(id int32) {
	t := &s.trials[id]
	for _, ticket := range s.tickets[id] {
		t.combination.inner.out--
		t.combination.inner.Tell(ticket, t.Values)
	}
	delete(s.tickets, id)
}

// lead returns a point under the best combination, while that has a descent or has lately gained.
func (s *innerSearches) lead() []float64 {
	c := s.leader()
	in := s.update(c, none)
	x := s.ask(c, in.patience <= 0)
	in.patience--
	return x
}

// rival returns a point of a descent under another combination. One that cannot beat the best
// trial is put aside, until its search is drawn.
func (s *innerSearches) rival() []float64 {
	for k := 0; k < len(s.rivals) || s.addRival(); {
		c := s.rivals[k]
		if x := s.ask(c, true); x != nil {
			return x
		} else if c.inner.out > 0 {
			k++
		} else {
			s.rivals = slices.Delete(s.rivals, k, k+1)
		}
	}
	return nil
}

// addRival adds the best unexplored combination that is one step from the leader, or else of all.
func (s *innerSearches) addRival() bool {
	if len(s.rivals) >= mostRivals {
		return false
	}
	var chosen *combination
	for _, c := range s.ranking()[:min(len(s.ranked), mostInner)] {
		if !c.unexplored || c.inner == nil && len(s.started) >= mostInner {
			continue
		}
		if c.adjoins(s.leader()) {
			chosen = c
			break
		}
		chosen = cmp.Or(chosen, c)
	}
	if chosen == nil {
		return false
	}
	s.rivals = append(s.rivals, chosen)
	return true
}

// reward gives so many turns to the search that has made a trial, if that is a gain.
func (s *innerSearches) reward(id int32, turns int) {
	c, rank := s.trials[id].combination, s.rank(id)
	if id != c.best {
		return
	}
	least := leastClosing * rank.Z // of a constraint that is to be met
	if best := s.rank(s.best); id == s.best {
		least = leastWidening * s.leadOf(c)
	} else if rank.Level == best.Level {
		least = leastClosing * (rank.Z - best.Z)
	}
	if in := c.inner; rank.Level > in.gained.Level || in.gained.Z-rank.Z > least {
		in.patience, in.gained = max(in.patience, turns), rank
	}
}

// leadOf returns about how far the leader is ahead of the next combination, or 0 if their values
// are of different functions.
func (s *innerSearches) leadOf(leader *combination) float64 {
	for _, c := range s.ranked {
		if best, next := s.rank(leader.best), s.rank(c.best); next.Level != best.Level {
			break
		} else if c != leader {
			return next.Z - best.Z
		}
	}
	return 0
}

// gaining returns a point of the best combination that has lately gained, or has a descent that may
// beat its own best; or nil.
func (s *innerSearches) gaining() []float64 {
	for _, c := range s.ranking()[:min(len(s.ranked), mostRivals)] {
		if in := c.inner; in != nil && (in.patience > 0 || in.Descending(s.rank(c.best))) {
			in.patience--
			if x := s.ask(c, false); x != nil {
				return x
			}
		}
	}
	return nil
}

// drawn returns any point of the search of a good combination, or nil. Of two that are drawn it
// takes the one that has had fewer turns, since the other stages favour the best.
func (s *innerSearches) drawn() []float64 {
	among := leastAmong + s.told/(amongTrials*s.ordered)
	c, other := s.drawCombination(among), s.drawCombination(among)
	if c.inner != nil && other.inner != nil && other.inner.asked < c.inner.asked {
		c = other
	}
	if s.random.Float64() < leaderShare || c.inner == nil && len(s.started) >= mostInner {
		c = s.leader()
	}
	return s.ask(c, false)
}

// minima returns those of every combination in its ordered variables.
func (s *innerSearches) minima() (minima []int32) {
	for _, c := range s.started {
		for _, own := range c.inner.Minima() {
			id, ok := c.inner.given[own]
			if !ok {
				u, _ := c.inner.Trial(own)
				id = s.find(s.under(c, u))
			}
			if id != none { // a rebuilt search may have answered a point itself, from one within rounding
				minima = append(minima, id)
			}
		}
	}
	return minima
}
