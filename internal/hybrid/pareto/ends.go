package pareto

// ends minimizes each objective alone, so that its best value becomes accurate. Until a trial is
// feasible, one search seeks one.
type ends struct {
	*archive
	searches []*scalarSearch
	last     int  // objective that had a turn
	descends bool // the last turn went to a descent
	asked    int
}

// The ends are unsettled for at most settlingTrials for each variable and objective. More finish
// slow descents sooner, and take more from the rest of the front.
const settlingTrials = 15

// unsettled reports whether a descent may soon improve an objective's best value.
func (e *ends) unsettled() bool {
	return e.descends && e.asked < settlingTrials*(e.dim+1)*e.objectives
}

func newEnds(a *archive) *ends {
	return &ends{archive: a, searches: make([]*scalarSearch, a.objectives)}
}

func (e *ends) next() []float64 {
	if len(e.ordered) == 0 || e.closest == none {
		return nil
	}
	// A search that has no descent under way passes the first time round, but for one turn in these.
	const idleTurns = 4
	for k := range 2 * len(e.searches) {
		j, best := 0, e.closest
		if len(e.front.ends) > 0 {
			e.last = (e.last + 1) % e.objectives
			j, best = e.last, e.front.ends[e.last].id
		}
		s := e.update(j, best)
		if e.descends = s.descending(); e.descends || len(s.tickets) == 0 && (k >= len(e.searches) || e.random.IntN(idleTurns) == 0) {
			if x := s.next(); x != nil {
				e.asked++
				return x
			}
		}
	}
	e.descends = false
	return nil
}

// update returns an objective's search, once that knows the best trial.
func (e *ends) update(j int, best int32) *scalarSearch {
	s := e.searches[j]
	if s == nil || !s.holds(e.trials[best].x) {
		s = e.newScalarSearch(best, false, func(y []float64) float64 { return y[j] })
		e.searches[j] = s
	} else if s.values(best).Rank().Before(s.best) && len(s.tickets) == 0 && !s.descending() {
		s.learn(best, false)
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
