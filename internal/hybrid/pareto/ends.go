package pareto

import "math"

// ends minimizes each objective alone, so that its best value becomes accurate. Until a trial is
// feasible, one search seeks one.
type ends struct {
	*archive
	searches []*scalarSearch
	turn     int
}

func newEnds(a *archive) *ends {
	return &ends{archive: a, searches: make([]*scalarSearch, a.objectives)}
}

func (e *ends) next() []float64 {
	if len(e.ordered) == 0 || e.closest == none {
		return nil
	}
	for range e.searches {
		j, best := 0, e.closest
		if len(e.front.ends) > 0 {
			e.turn = (e.turn + 1) % e.objectives
			j, best = e.turn, e.front.ends[e.turn].id
		}
		if s := e.update(j, best); !s.waiting() {
			if x := s.next(); x != nil {
				return x
			}
		}
	}
	return nil
}

// update returns an objective's search, once that knows the best trial.
func (e *ends) update(j int, best int32) *scalarSearch {
	s := e.searches[j]
	if s == nil || !s.holds(e.trials[best].x) {
		s = e.newScalarSearch(best, func(y []float64) float64 { return y[j] })
		e.searches[j] = s
	} else if s.values(best).Rank().Before(s.best) && len(s.tickets) == 0 && !s.descending() {
		s.learn(best)
		s.inner.DescendFromBest()
	}
	return s
}

func (e *ends) tell(id int32) {
	for _, s := range e.searches {
		if s != nil {
			s.tell(id)
		}
	}
}

// compromise descends from a member of the front in all objectives at once. That
// moves the front where there are too many variables for the models.
type compromise struct {
	*archive
	search *scalarSearch
}

const (
	// The descent is on a smooth maximum of the objectives' changes in the frame. A lower softness
	// holds the trade-off more firmly, and takes more steps.
	softness = 0.1
	// A descent gets compromiseTrials for each variable. More finish it, and fewer make more of them.
	compromiseTrials = 15
)

func (c *compromise) next() []float64 {
	if len(c.ordered) == 0 || len(c.front.members) == 0 {
		return nil
	}
	if s := c.search; s == nil || len(s.tickets) == 0 && (!s.descending() || s.asked+s.repeats > compromiseTrials*(len(c.ordered)+1)) {
		c.begin()
	}
	if c.search.waiting() {
		return nil
	}
	return c.search.next()
}

func (c *compromise) begin() {
	start, frame := c.leader(), c.front.frame
	from := frame.scaled(c.trials[start].Objectives)
	c.search = c.newScalarSearch(start, func(y []float64) float64 {
		z, worst, sum := frame.scaled(y), math.Inf(-1), 0.0
		for j := range z {
			worst = max(worst, z[j]-from[j])
		}
		for j := range z {
			sum += math.Exp((z[j] - from[j] - worst) / softness)
		}
		return worst + softness*math.Log(sum)
	})
}

func (c *compromise) tell(id int32) {
	if c.search != nil {
		c.search.tell(id)
	}
}
