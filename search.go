package peano

import (
	"cmp"
	"math"
	"slices"

	"github.com/peano-opt/peano/characteristic"
	"github.com/peano-opt/peano/internal/slots"
)

// search is the one search loop, and the gateway between a method and the
// objective. It owns the budget, the box, the sign, failures and the best point.
// It holds no goroutine, clock or I/O.
type search struct {
	settings Settings
	box      *box
	strategy strategy
	sign     float64 // -1 when maximizing
	memo     *memo   // nil if the method cannot repeat a point in this box
	repeats  int
	guesses  [][]float64 // not yet asked for
	pending  slots.Table[request]
	unit     []float64
	slab     []float64 // is cut into the slices that the caller gets to own
	result   Result
}

// request is a point that awaits its value.
type request struct {
	x         []float64
	ticket    int // the method's, or guessed
	memoIndex int
}

const guessed = -1

func newSearch(p Problem, s Settings) (*search, error) {
	if err := s.check(p); err != nil {
		return nil, err
	}
	b, err := newBox(p)
	if err != nil {
		return nil, err
	}
	s.MaxTrials = cmp.Or(s.MaxTrials, DefaultMaxTrials)
	g := &search{settings: s, box: b, sign: 1, unit: make([]float64, max(b.dim(), 1)), result: Result{F: math.NaN()}}
	if s.Method == nil {
		g.strategy, err = startDefault(b)
	} else {
		g.strategy, err = s.Method.start(b)
	}
	if err != nil {
		return nil, err
	}
	if p.Maximize {
		g.sign = -1
	}
	// Placing a point rounds it by a few float64 steps.
	if _, grain := b.grains(); g.strategy.spacing() < 16*grain || len(s.Guesses)+len(s.Known) > 0 {
		g.memo = newMemo()
	}
	for _, trial := range s.Known {
		if index, known := g.memo.find(trial.X); !known {
			z := g.rate(trial.X, trial.F)
			g.memo.record(index, z)
			g.strategy.learn(slices.Clone(trial.X), z, false)
		}
	}
	for _, x := range s.Guesses {
		g.guesses = append(g.guesses, slices.Clone(x))
	}
	return g, nil
}

// ask returns a point for the caller to own, and the number to tell its value
// under. With no point, the search has stopped or awaits a value.
func (g *search) ask() (id int, x []float64) {
	for g.result.Status == NotStopped && g.result.Trials+g.pending.InUse() < g.settings.MaxTrials {
		ticket, state := g.propose()
		if state != characteristic.Ready {
			g.stopOn(state)
			break
		}
		id, r := g.pending.Take()
		if r.x == nil {
			r.x = g.box.point()
		}
		if r.ticket = ticket; ticket == guessed {
			copy(r.x, g.guesses[0])
			g.guesses = g.guesses[1:]
		} else {
			g.box.place(r.x, g.unit)
		}
		if g.memo == nil || !g.answerFromMemo(r) {
			return id, g.share(r.x)
		}
		g.pending.Release(id)
	}
	return 0, nil
}

// propose asks the method, unless it has run out of new points.
func (g *search) propose() (int, characteristic.State) {
	if len(g.guesses) > 0 {
		return guessed, characteristic.Ready
	}
	given := g.result.Trials + g.pending.InUse()
	if g.box.dim() == 0 && given+len(g.settings.Known) > 0 || g.repeats > 1<<14+64*given {
		return 0, characteristic.Exhausted
	}
	return g.strategy.ask(g.unit)
}

func (g *search) stopOn(state characteristic.State) {
	switch {
	case g.pending.InUse() > 0: // a value to come may change the method's mind
	case state == characteristic.Converged:
		g.result.Status = AccuracyReached
	default:
		g.result.Status = Exhausted
	}
}

func (g *search) answerFromMemo(r *request) (known bool) {
	if r.memoIndex, known = g.memo.find(r.x); known {
		g.repeats++
		if z, ready := g.memo.recall(r.memoIndex, r.ticket); ready {
			g.pass(r.ticket, r.x, z)
		}
	}
	return known
}

// pass gives a value to the method.
func (g *search) pass(ticket int, x []float64, z float64) {
	if ticket == guessed {
		g.strategy.learn(slices.Clone(x), z, true)
	} else {
		g.strategy.tell(ticket, z)
	}
}

// rate keeps the best trial, and returns f as the method sees it.
func (g *search) rate(x []float64, f float64) (z float64) {
	if !finite(f) {
		return math.NaN()
	}
	if z = g.sign * f; !(z >= g.sign*g.result.F) {
		g.result.X, g.result.F = append(g.result.X[:0], x...), f
		if target := g.settings.Target; target != nil && z <= g.sign**target {
			g.result.Status = TargetReached
		}
	}
	return z
}

// tell takes what the objective returned for a point from ask.
func (g *search) tell(id int, f float64) {
	r, result := g.pending.Release(id), &g.result
	z := g.rate(r.x, f)
	if result.Trials++; math.IsNaN(z) {
		result.Failed++
	}
	if result.Trials == g.settings.MaxTrials && result.Status == NotStopped {
		result.Status = BudgetSpent
	}
	g.pass(r.ticket, r.x, z)
	if g.memo != nil {
		for _, ticket := range g.memo.record(r.memoIndex, z) {
			g.pass(ticket, r.x, z)
		}
	}
	if g.settings.History {
		result.History = append(result.History, Trial{g.share(r.x), f})
	}
	if g.settings.Progress != nil {
		g.settings.Progress(Progress{result.Trials, result.Failed, Trial{g.share(r.x), f}, Trial{g.share(result.X), result.F}})
	}
}

// share returns a copy of x, without an allocation of its own.
func (g *search) share(x []float64) []float64 {
	if x == nil {
		return nil
	}
	if len(g.slab) < len(x) {
		g.slab = make([]float64, max(len(x), 1024))
	}
	owned := g.slab[:len(x):len(x)]
	g.slab = g.slab[len(x):]
	copy(owned, x)
	return owned
}

// outcome returns the result so far.
func (g *search) outcome() Result {
	result := g.result
	for _, m := range g.strategy.minima() {
		result.Minima = append(result.Minima, Trial{g.share(m.X), g.sign * m.F})
	}
	if result.X == nil && result.Status != NotStopped {
		result.Status = NoValidPoint
	}
	return result
}
