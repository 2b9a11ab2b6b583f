package categorical

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/run/outcome"
)

const (
	// mostLooks at earlier trials end a turn, which keeps it short in a box that is nearly used up.
	mostLooks = 128
	// One walk in restartPeriod starts at random. The others start from one of the walkAmong best
	// combinations, with some levels changed. Less of the one and more of the other explore more.
	restartPeriod, walkAmong = 8, 256
)

// step gives a variable a level, or moves an integer down (0) or up (1).
type step struct{ variable, to int32 }

// steps returns all of them.
func (a *archive) steps() (steps []step) {
	for i := range a.dim() {
		count := 0
		if i >= a.ordered {
			count = len(a.uses[i-a.ordered])
		} else if a.grids[i] != nil {
			count = 2
		}
		for to := range count {
			steps = append(steps, step{int32(i), int32(to)})
		}
	}
	return steps
}

// beside returns the next value of an ordered variable, or u if it has none.
func (a *archive) beside(i int, u float64, up bool) float64 {
	if a.grids[i] == nil {
		return u
	}
	next, _, above := a.grids[i](u)
	if up {
		next = above
	}
	if math.IsNaN(next) {
		return u
	}
	return next
}

// take sets x to a trial's point after a step, which carries the other variables over. It
// returns the trial there, or none.
func (a *archive) take(x []float64, from int32, s step) int32 {
	copy(x, a.trials[from].x)
	if i := int(s.variable); i < a.ordered {
		x[i] = a.beside(i, x[i], s.to == 1)
	} else {
		x[i] = float64(s.to)
	}
	return a.find(x)
}

// walk is an iterated local search. It takes the first step that gains, until none does.
type walk struct {
	*archive
	steps      []step // in a random order
	at         int32  // a trial
	turn, left int    // the next step, and how many have not been tried from there
	swept      int32  // the best trial, when a walk last began at that
}

func newWalk(a *archive) *walk {
	steps := a.steps()
	a.random.Shuffle(len(steps), func(i, j int) { steps[i], steps[j] = steps[j], steps[i] })
	return &walk{archive: a, steps: steps, at: none, swept: none}
}

func (w *walk) moveTo(id int32) { w.at, w.left = id, len(w.steps) }

// next returns a new point, or nil.
func (w *walk) next() []float64 {
	x := make([]float64, w.dim())
	for range mostLooks {
		switch {
		case w.swept != w.best && (w.left == 0 || w.swept == none || w.trials[w.swept].combination != w.leader()):
			w.swept = w.best
			w.moveTo(w.best)
		case w.left == 0:
			x = w.start()
			if w.moveTo(w.find(x)); w.at == none {
				w.at = int32(len(w.trials))
				return x
			}
		}
		w.turn, w.left = (w.turn+1)%len(w.steps), w.left-1
		id := w.take(x, w.at, w.steps[w.turn])
		if id == none {
			return x
		}
		w.tell(id)
	}
	return nil
}

// tell takes the trial after a step.
func (w *walk) tell(id int32) {
	if w.better(id, w.at) {
		w.moveTo(id)
	}
}

// start returns where a new walk begins.
func (w *walk) start() []float64 {
	w.turn = w.random.IntN(len(w.steps))
	if w.random.IntN(restartPeriod) == 0 {
		return w.uniform()
	}
	x := slices.Clone(w.trials[w.drawCombination(walkAmong).best].x)
	// The number of changes is spread evenly over the magnitudes from 2 to half of the variables.
	count := int(2 * math.Pow(max(float64(len(w.uses))/4, 2), w.random.Float64()))
	for _, j := range w.random.Perm(len(w.uses))[:min(count, len(w.uses))] {
		w.changeLevel(x, j)
	}
	return x
}

// minima returns the feasible trials from which every step has been tried, and none gains. Of
// neighbours that tie, the first counts.
func (w *walk) minima() (minima []int32) {
	x := make([]float64, w.dim())
	for i := range w.trials {
		id := int32(i)
		if w.rank(id).Level == outcome.Feasible && !slices.ContainsFunc(w.steps, func(s step) bool {
			other := w.take(x, id, s)
			return other == none || !w.trials[other].told || w.better(other, id) || other < id && !w.better(id, other)
		}) {
			minima = append(minima, id)
		}
	}
	return minima
}
