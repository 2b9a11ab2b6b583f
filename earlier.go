package peano

import (
	"slices"

	"github.com/peano-opt/peano/internal/hybrid"
	"github.com/peano-opt/peano/internal/run/outcome"
)

// This file has the gateway's ways in for trials that its method did not ask for.

// adopt is ask for a point of the caller's choice.
func (g *gateway) adopt(point []float64) (slot int, x []float64) {
	if g.memo == nil && g.given() == 0 && g.noisy == nil {
		g.memo = newMemo()
	}
	if g.memo == nil && g.noisy == nil || g.status != NotStopped || g.problem.checkPoint(point) != nil {
		return 0, nil
	}
	if g.noisy != nil {
		slot, r := g.open(adopted)
		copy(r.x, point)
		g.noisy.enqueue(r)
		return slot, r.x
	}
	index, known := g.memo.find(point)
	if known {
		return 0, nil
	}
	slot, r := g.open(adopted)
	copy(r.x, point)
	r.memoIndex = index
	return slot, r.x
}

// restore takes the trials of Settings.Known, or those of the journal, which count. It
// passes over points that it has, unless the search is noisy, and tells the method nothing.
func (g *gateway) restore(trials []Trial, resumed bool) {
	for _, t := range trials {
		var v outcome.Values
		if g.noisy != nil {
			v = g.rate(&t, !resumed)
			g.noisy.keep(t.X, v)
		} else if index, known := g.memo.find(t.X); !known {
			v = g.rate(&t, !resumed)
			g.memo.record(index, v)
		} else {
			continue
		}
		if resumed {
			g.counts.Resumed++
			g.count(&t, v)
		}
	}
}

// lessons returns every trial so far.
func (g *gateway) lessons() []lesson {
	if g.noisy != nil {
		return g.noisy.trials
	}
	return g.memo.lessons(len(g.problem.Lower))
}

// rebuild gives a method that has just started the trials so far.
func (g *gateway) rebuild(lessons []lesson) { g.rebuildWith(lessons, 0) }

// rebuildWith also takes how many of the trials were made after the journal's.
func (g *gateway) rebuildWith(lessons []lesson, later int) {
	if z, ok := g.strategy.(*zooming); ok {
		hints := hybrid.Hints{Later: later, Cancelled: g.cancelled}
		for _, x := range g.settings.Guesses {
			hints.Guesses = append(hints.Guesses, g.box.unit(x))
		}
		z.levels[0].Hint(hints)
	}
	if g.strategy.rebuild(lessons); g.noisy != nil {
		for r := range g.pending.All() {
			g.noisy.enqueue(r)
		}
		g.checkEstimate()
	}
}

// withdraw takes back a point from ask. The method must then be restarted.
func (g *gateway) withdraw(slot int) {
	if r := g.pending.Release(slot); r.ticket == guessed {
		g.guesses = slices.Insert(g.guesses, 0, slices.Clone(r.x))
	}
}

// restart replaces the method by one that is rebuilt from every trial so far. The points
// that are out stay so. It gets the trials in the order they were made: those of
// Settings.Known, those at the journal's points, and then the new ones.
func (g *gateway) restart(journalled []*record) {
	later := 0
	if old := g.memo; old != nil {
		g.memo, g.repeats = newMemo(), 0
		for _, t := range g.problem.relevant(g.settings.Known) {
			g.memo.find(t.X)
		}
		for _, t := range journalled {
			g.memo.find(t.X)
		}
		for _, t := range old.lessons(len(g.problem.Lower)) {
			index, earlier := g.memo.find(t.x)
			if g.memo.record(index, t.Values); !earlier {
				later++
			}
		}
	}
	lessons := g.lessons()
	for r := range g.pending.All() {
		if g.memo != nil {
			r.memoIndex, _ = g.memo.find(r.x)
		}
		if r.ticket != guessed {
			r.ticket = adopted
		}
	}
	g.strategy, _ = g.startMethod() // it has started before
	g.rebuildWith(lessons, later)
}
