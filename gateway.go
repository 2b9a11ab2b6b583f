package peano

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/peano-opt/peano/characteristic"
	"github.com/peano-opt/peano/internal/container/slots"
	"github.com/peano-opt/peano/internal/run/outcome"
)

// gateway is the one search loop, which stands between a method and the objective.
// It owns the budget, the box, the sign, failures and the best point. It holds no
// goroutine, clock or I/O.
type gateway struct {
	settings Settings
	problem  *domain
	box      *box
	strategy strategy
	noisy    *noisySearch // the strategy under Settings.Noisy, and else nil
	windows  *windows     // the strategy on an unbounded box without noise, and else nil
	sign     float64      // -1 when maximizing
	memo     *memo        // nil if no point can come twice, or any may
	points   float64      // in the box, if it has few
	repeats  int          // points that the memo has answered
	guesses  [][]float64  // not yet asked for
	pending  slots.Table[request]
	unit     []float64
	slab     []float64 // is cut into the slices that the caller gets to own

	best          Trial
	bestRank      outcome.Rank
	front         front // of several objectives
	bestTrial     int   // its number, or 0 if it was known
	recorded      int   // the trials in the journal when it was opened
	counts        Progress
	gradientCalls int
	status        Status
	fault         error       // why the search was halted
	cancelled     func() bool // may be nil
	widths        widths
	history       []Trial
	firstDraws    map[string]int // under Settings.Noisy, the number of each point's first trial
}

// request is a point that awaits its value.
type request struct {
	x         []float64
	ticket    int // the method's, or one of the two below
	memoIndex int
}

const (
	guessed = -1
	adopted = -2
)

func newGateway(problem *Problem, s Settings, cancelled func() bool) (*gateway, error) {
	p, err := newDomain(problem)
	if err != nil {
		return nil, err
	}
	if err := s.check(p); err != nil {
		return nil, err
	}
	b, err := newBox(p, &s)
	if err != nil {
		return nil, err
	}
	s.MaxTrials = cmp.Or(s.MaxTrials, DefaultMaxTrials)
	g := &gateway{settings: s, problem: p, cancelled: cancelled, box: b, sign: 1, points: b.points(), unit: make([]float64, max(b.dim(), 1)), best: Trial{F: math.NaN()}, bestRank: outcome.None()}
	if g.strategy, err = g.startMethod(); err != nil {
		return nil, err
	}
	if p.Maximize {
		g.sign = -1
	}
	// Placing a point rounds it by a few float64 steps.
	if _, grain := b.grains(); !s.Noisy && (g.strategy.spacing() < 16*grain || b.dim() == 0 || b.equations != nil || len(s.Guesses)+len(s.Known) > 0 || s.Journal != "") {
		g.memo = newMemo()
	}
	if len(s.Known) > 0 {
		g.restore(p.relevant(s.Known), false)
		g.rebuild(g.lessons())
		for _, t := range s.Known {
			if g.noisy != nil {
				g.noteDraw(t.X, 0)
			}
		}
	}
	for _, x := range s.Guesses {
		g.guesses = append(g.guesses, slices.Clone(x))
		b.project(g.guesses[len(g.guesses)-1])
	}
	return g, nil
}

// given returns the number of trials that are made or under way.
func (g *gateway) given() int { return g.counts.Trials + g.pending.InUse() }

// ask returns a point, which is good until its values are told, and the slot to tell
// them under. With no point, the search has stopped or awaits a value.
func (g *gateway) ask() (slot int, x []float64) {
	for g.status == NotStopped && g.given() < g.settings.MaxTrials {
		ticket, within, state := g.propose()
		if state != characteristic.Ready {
			g.stopOn(state)
			break
		}
		slot, r := g.open(ticket)
		if ticket == guessed {
			copy(r.x, g.guesses[0])
			g.guesses = g.guesses[1:]
		} else {
			within.place(r.x, g.unit)
		}
		if g.noisy != nil {
			g.noisy.enqueue(r)
		}
		if g.memo == nil || !g.answerFromMemo(r) {
			return slot, r.x
		}
		g.pending.Release(slot)
	}
	return 0, nil
}

func (g *gateway) open(ticket int) (slot int, r *request) {
	if slot, r = g.pending.Take(); r.x == nil {
		r.x = g.box.point()
	}
	r.ticket = ticket
	return slot, r
}

// propose asks the method, unless it has run out of new points.
func (g *gateway) propose() (int, *box, characteristic.State) {
	switch {
	case len(g.guesses) > 0:
		return guessed, nil, characteristic.Ready
	case g.memo != nil && (float64(g.memo.len()) >= g.points || g.repeats > 1<<14+128*g.memo.len()):
		return 0, nil, characteristic.Exhausted
	}
	return g.strategy.ask(g.unit)
}

func (g *gateway) stopOn(state characteristic.State) {
	switch {
	case g.pending.InUse() > 0: // a value to come may change the method's mind
	case state == characteristic.Converged:
		g.status = AccuracyReached
	default:
		g.status = Exhausted
	}
}

func (g *gateway) answerFromMemo(r *request) (known bool) {
	if r.memoIndex, known = g.memo.find(r.x); known {
		g.repeats++
		if v, ready := g.memo.recall(r.memoIndex, r.ticket); ready {
			g.pass(r.ticket, r.x, v)
		}
	}
	return known
}

// pass gives values to the method.
func (g *gateway) pass(ticket int, x []float64, v outcome.Values) {
	if ticket < 0 {
		g.strategy.learn(lesson{slices.Clone(x), v}, ticket == guessed)
	} else {
		g.strategy.tell(ticket, v)
	}
}

// rate keeps the best trial, and returns a trial's values as the method sees them.
func (g *gateway) rate(t *Trial, known bool) outcome.Values {
	var v outcome.Values
	if g.problem.complete(t); len(g.problem.Senses) > 0 {
		v = g.problem.minimized(t)
	} else {
		v = outcome.Values{F: g.sign * t.F, G: slices.Clone(t.Constraints)}
	}
	rank := v.Rank()
	if t.Err == nil && rank.Level != outcome.Failed {
		t.Err = g.widths.admit(len(v.G), rank.Level == outcome.Feasible, known)
	}
	if _, ok := t.Err.(knownLacksConstraints); ok {
		g.best, g.bestRank, g.front = Trial{F: math.NaN()}, outcome.None(), front{} // it may well be infeasible
		g.halt(t.Err)
	}
	if t.Err != nil || rank.Level == outcome.Failed {
		return outcome.Values{F: math.NaN()}
	}
	number, gained := g.counts.Trials+1, rank.Before(g.bestRank)
	if known {
		number = 0
	}
	if v.Objectives != nil && rank.Level == outcome.Feasible {
		gained = g.front.add(member{Trial{X: t.X, F: t.F, Constraints: v.G, Objectives: t.Objectives}, v.Objectives, number})
	} else if g.windows != nil && rank == g.bestRank {
		gained = g.box.remoteness(t.X) < g.box.remoteness(g.best.X)
	}
	if gained {
		g.best = Trial{X: append(g.best.X[:0], t.X...), F: t.F, Constraints: v.G, Objectives: slices.Clone(t.Objectives)}
		g.bestRank, g.bestTrial = rank, number
		if g.status == Stalled {
			g.status = NotStopped // this trial was still out
		}
		if rank.Level == outcome.Feasible && g.meetsTarget(t.F) && g.fault == nil && g.noisy == nil {
			g.status = TargetReached
		}
	}
	return v
}

func (g *gateway) meetsTarget(f float64) bool {
	return g.settings.Target != nil && g.sign*f <= g.sign**g.settings.Target
}

// halt ends the search with an error.
func (g *gateway) halt(cause error) {
	if g.fault == nil && g.status != TargetReached {
		g.status, g.fault = Cancelled, cause
	}
}

func (g *gateway) err() error {
	if g.fault == nil {
		return nil
	}
	return fmt.Errorf("peano: %w", g.fault)
}

// tell takes the trial at a point from ask, and sets its X.
func (g *gateway) tell(slot int, t *Trial) {
	r := g.pending.Release(slot)
	t.X = r.x
	v := g.rate(t, false)
	if g.noisy != nil {
		g.tellNoisy(r.x, v)
	} else {
		g.pass(r.ticket, r.x, v)
	}
	if g.memo != nil {
		for _, ticket := range g.memo.record(r.memoIndex, v) {
			g.pass(ticket, r.x, v)
		}
	}
	g.count(t, v)
}

// count charges a trial to the budget, and reports it.
func (g *gateway) count(t *Trial, v outcome.Values) {
	if g.counts.Trials++; math.IsNaN(v.F) && v.G == nil {
		g.counts.Failed++
	}
	if g.noisy != nil {
		g.noteDraw(t.X, g.counts.Trials)
	}
	if g.status == NotStopped {
		g.status = g.stopAfterTrial()
	}
	if g.settings.History {
		g.history = append(g.history, g.copyOf(*t))
	}
	if g.settings.Progress != nil {
		progress := g.counts
		best, _ := g.answer()
		progress.Last, progress.Best = g.copyOf(*t), g.copyOf(best)
		progress.FrontSize, progress.Gains = len(g.front.members), g.front.joined
		g.settings.Progress(progress)
	}
}

// stopAfterTrial returns why the search stops now, if it does. One that is resumed first
// takes all of its journal, which may have gone on under other settings.
func (g *gateway) stopAfterTrial() Status {
	switch trials, patience := g.counts.Trials, g.settings.Patience; {
	case trials >= g.settings.MaxTrials:
		return BudgetSpent
	case trials < g.recorded:
	case g.windows != nil && g.windows.hopeless():
		return Unbounded
	case patience > 0 && trials-g.bestTrial >= patience:
		return Stalled
	}
	return NotStopped
}
