package hybrid

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano/internal/hybrid/descent"
)

// This file says which earlier trial answers a point of a retracing, and what becomes of a
// descent that rounding has led off its path.

// Wider distances follow a search through more rounding, and may take one stage's trial for
// another's.
const (
	// sameWithin is what placing a point in its box and back may change.
	sameWithin = 1e-15
	// closeWithin is what another processor's rounding may have grown to.
	closeWithin = 1e-7
	// polishWithin of a descent's best point, the trials that follow are its own.
	polishWithin = 1e-4
	// A descent takes a trial within stepShare of its step from the point that it asks for. One
	// on models learns from any point, and takes one within stepReach steps of its best.
	stepShare, stepReach = 0.5, 1.5
)

// lookahead is how many trials a retracing may pass over. More finds the path again after a
// longer descent, and costs time at each point that has no trial.
const lookahead = 4096

// drift is what a retracing knows of descents whose trials were not quite their points.
type drift struct {
	drifted  turn   // the last such point
	parked   []*run // those that wanted to polish on, where the earlier ones had ended
	dropped  bool   // one has lost its path, and its trials are still to come
	inferred int    // the trials of such descents so far
}

// run returns the descent whose turn it is, or nil.
func (t turn) run() *run {
	switch r := t.receiver.(type) {
	case *run:
		return r
	case finishingRun:
		return r.run
	}
	return nil
}

func hash(x []float64) (h uint64) {
	for _, v := range x {
		h = (h ^ h>>32 ^ math.Float64bits(v+0)) * 0x9e3779b97f4a7c15
	}
	return h
}

func agree(x, y []float64, tolerance float64) bool {
	return floats.EqualFunc(x, y, func(a, b float64) bool { return math.Abs(a-b) <= tolerance })
}

// find returns the first unused trial that is at u within a tolerance, or none.
func (t *retracing) find(u []float64, tolerance float64) int32 {
	u = t.snapped(u)
	for id := t.cursor; int(id) < min(len(t.used), int(t.newest)+lookahead); id++ {
		if !t.used[id] && agree(u, t.x(id), tolerance) {
			return id
		}
	}
	return none
}

// due reports whether the next trial is at u. After a drift, points that differed in a last
// digit may be one.
func (t *retracing) due(u []float64) bool {
	return t.drifted.x != nil && t.cursor < t.end && !t.used[t.cursor] && agree(t.snapped(u), t.x(t.cursor), sameWithin)
}

// match returns the unused trial that was made for u, or none.
func (t *retracing) match(u []float64, asked turn) int32 {
	r, same := asked.run(), t.find(u, sameWithin)
	switch {
	case same != none && (r == nil || t.async || int(same-t.cursor) < 2*t.workers):
		if r != nil && r == t.drifted.run() {
			t.drifted = asked
		}
		return same
	case r == nil:
		return t.find(u, closeWithin)
	}
	if id := t.likeStep(t.snapped(u), r); id != none {
		t.drifted = asked
		return id
	}
	return same
}

// likeStep returns one of the next trials that may be a descent's step to u, or none. Its steps
// depend on the last digits of its values, and rounding can even send a probe the other way.
func (t *retracing) likeStep(u []float64, r *run) int32 {
	from := t.place(r.best)
	step, nearest, least := floats.Distance(u, from, 2), int32(none), math.Inf(1)
	_, onModels := r.localMethod.(*descent.Descent)
	for id, looks := t.cursor, t.workers; id < t.end && looks > 0; id++ {
		if t.used[id] {
			continue
		}
		looks--
		distance := floats.Distance(u, t.x(id), 2)
		like := distance <= max(stepShare*step, closeWithin) ||
			onModels && floats.Distance(from, t.x(id), 2) <= max(stepReach*max(step, r.Radius()), polishWithin)
		if like && distance < least && r.holds(t.place(id)) {
			nearest, least = id, distance
		}
	}
	return nearest
}

// adopt gives a trial the coordinates of u that differ from its own by rounding alone. So a
// search that made the very same trials regains its state to the bit.
func (t *retracing) adopt(id int32, u []float64) {
	x := t.x(id)
	for i, placed := range t.snapped(u) {
		if math.Abs(placed-x[i]) <= sameWithin {
			x[i] = u[i]
		}
	}
}

// polish takes the next trial if the descent that has drifted made it, and has ended sooner
// this time. The scheduler's counts then stay those of the earlier search.
func (t *retracing) polish() bool {
	t.passTo(t.cursor)
	r, id, before := t.drifted.run(), t.cursor, t.best
	if r == nil || id == t.end || !agree(t.x(id), t.place(r.best), polishWithin) {
		return false
	}
	t.take(id)
	t.at(id).noStart = true
	if t.record(0, id, t.given[id]); t.better(id, r.best) {
		r.best = id
	}
	t.scheduler.recall(t.drifted.origin, false, id, before)
	return true
}

// abandon takes back a descent's point that has no trial. It stops the descent if the
// retracing can go on without it, and reports that.
func (t *retracing) abandon(asked turn) bool {
	r, d := asked.run(), t.descents
	r.planned = asked.x
	t.scheduler.accounts[asked.origin].cost--
	polishing := r.Radius() <= polishWithin && agree(asked.x, t.place(r.best), polishWithin)
	if !polishing && (t.dropped || r.trials == 0) {
		return false // or every start that is kept would be used up
	}
	isRun := func(other *run) bool { return other == r }
	if polishing && slices.Contains(d.active, r) {
		d.rest(r, min(r.trials, countedRun*d.dim))
	}
	for _, runs := range []*[]*run{&d.active, &d.finishing.open, &d.long.open} {
		*runs = slices.DeleteFunc(*runs, isRun)
	}
	if polishing {
		t.drifted, t.parked = asked, append(t.parked, r)
	} else {
		t.dropped, t.flawed, d.rested = true, true, slices.DeleteFunc(d.rested, isRun)
	}
	return true
}
