package peano

import (
	"cmp"
	"math"
	"slices"

	"github.com/peano-opt/peano/characteristic"
	"github.com/peano-opt/peano/internal/container/slots"
	"github.com/peano-opt/peano/internal/run/outcome"
)

const (
	// firstRadius, in scales, is how far the first window reaches. Wider suits more problems
	// at once, and resolves each less finely.
	firstRadius = 8
	// logRadius is the factor by which a window reaches to each side on a log scale.
	logRadius = 1e4
	// edgeShare of a window's side is how near its edge a point must be to move it.
	edgeShare = 0.01
	// A window moves once the best point has called for that during moveDelay trials for each
	// variable and one more. Sooner wastes descents, and later wastes trials on the edge.
	moveDelay = 2
	// One with no feasible point grows by blindGrowth after blindDelay such trials.
	blindDelay, blindGrowth = 40, 30
	// A window that moves outwards again and again grows by another factor of growth each time,
	// up to mostGrowth. One that is overgrown times too wide shrinks.
	growth, mostGrowth, overgrown = 4, 256, 50
	// The whole has one trial in earlyTurns while the window has gained within gainMemory
	// trials for each variable and one more, and then one in lateTurns.
	earlyTurns, lateTurns, gainMemory = 8, 2, 20
)

// windows is the default method on an unbounded box. One search covers the whole, on a warp
// across magnitudes. That bends every valley and constraint, so most trials go to another, in
// a finite window on the variables' own scale. The window follows the best point.
type windows struct {
	box    *box
	start  func(*box) (strategy, error)
	whole  strategy
	window strategy
	frame  *box      // the window's
	reach  []float64 // for each axis, the next window's radius over the point's distance from the centre
	probes probes
	out    slots.Table[windowRequest]

	best       lesson
	aim        []float64 // of the best trial, if that is the window's; or else its point
	anchor     []float64 // the last best point that was in the window
	milestones []milestone
	retired    []Trial // the minima of earlier windows
	// The window's trials: in all, since its last gain, and since the best point called for a move.
	tried, idle, misfit int
	turns               int
}

type windowRequest struct {
	from   strategy // nil for a probe
	ticket int
	x      []float64
	aim    []float64 // x before it was moved onto the equations
}

func startWindows(b *box, start func(*box) (strategy, error)) (w *windows, err error) {
	w = &windows{box: b, start: start, anchor: b.point(), reach: make([]float64, b.dim()), best: lesson{Values: outcome.Values{F: math.NaN()}}}
	w.frame, w.probes.box = b.clone(), b
	for i, a := range b.axes {
		if a.warp.scale != 0 {
			w.anchor[a.index] = a.nearest(a.warp.centre)
			w.frame.axes[i] = a.window(a.warp.centre, firstRadius*a.warp.scale)
		}
	}
	if w.whole, err = start(b); err == nil {
		w.window, err = start(w.frame)
	}
	return w, err
}

// window returns the part of an unbounded axis within a radius of x, on its own scale.
func (a axis) window(x, radius float64) axis {
	lower, upper := x-radius, x+radius
	if a.warp = (warp{}); a.log {
		lower, upper = x/logRadius, max(upper, x*logRadius)
	}
	return a.between(max(lower, a.lower), min(upper, a.upper))
}

func (w *windows) ask(u []float64) (int, *box, characteristic.State) {
	r, within, state := windowRequest{}, w.probes.next(), characteristic.Ready
	if within == nil {
		order, turns := []strategy{w.window, w.whole}, lateTurns
		if w.idle < gainMemory*(w.box.dim()+1) {
			turns = earlyTurns
		}
		if w.turns++; w.turns%turns == 0 {
			slices.Reverse(order)
		}
		for _, r.from = range order {
			if r.ticket, within, state = r.from.ask(u); state == characteristic.Ready {
				break
			}
		}
	}
	if state != characteristic.Ready {
		return 0, nil, state
	}
	r.aim = w.box.point()
	(&box{axes: within.axes}).place(r.aim, u)
	r.x = slices.Clone(r.aim)
	w.box.project(r.x)
	ticket, slot := w.out.Take()
	*slot = r
	return ticket, w.box.only(r.x), state
}

// only returns a box in which every point is x.
func (b *box) only(x []float64) *box {
	point := &box{pinned: x, axes: make([]axis, b.dim())}
	for i, a := range b.axes {
		point.axes[i] = axis{index: a.index, from: x[a.index], to: x[a.index]}
	}
	return point
}

func (w *windows) tell(ticket int, v outcome.Values) {
	r := *w.out.Release(ticket)
	if r.from != nil {
		r.from.tell(r.ticket, v)
	}
	gained := w.note(lesson{r.x, v})
	if gained && r.from == w.window {
		w.aim = r.aim
	}
	switch {
	case r.from == nil:
		if w.probes.tell(v, w.best.x, gained); !w.probes.active() && w.box.atInfinity(w.best.x) == nil {
			w.move(1)
		}
	case r.from == w.window:
		if w.tried, w.idle = w.tried+1, w.idle+1; gained {
			w.idle = 0
		}
		w.review()
	case gained && w.frame.holds(r.x):
		w.window.learn(lesson{r.x, v}, false)
	}
}

// note reports whether a trial is the best so far.
func (w *windows) note(t lesson) bool {
	rank, best := t.Rank(), w.best.Rank()
	if !rank.Before(best) && !(rank == best && w.box.remoteness(t.x) < w.box.remoteness(w.best.x)) {
		return false
	}
	if w.best, w.aim = t, t.x; w.frame.holds(t.x) {
		w.anchor = t.x
	}
	w.probes.note(t.x)
	w.noteMilestone()
	return true
}

// review looks, after a trial of the window, whether that still suits the best point.
func (w *windows) review() {
	per := w.box.dim() + 1
	switch outwards, narrower := w.misfits(); {
	case w.probes.active():
	case outwards == nil && !narrower || w.probes.done && w.box.atInfinity(w.best.x) != nil:
		if w.misfit = 0; w.best.Rank().Level != outcome.Feasible && w.tried >= blindDelay*per {
			w.move(blindGrowth)
		} else if !w.probes.done && w.idle >= gainMemory*per && w.best.x != nil {
			w.probes.begin(w.best.x, w.anchor, w.box.beyond(w.best.x, pastEquations))
		}
	case w.misfit < moveDelay*per:
		w.misfit++
	case outwards == nil:
		w.move(1)
	default:
		if w.probes.begin(w.best.x, w.anchor, outwards); !w.probes.active() {
			w.move(1)
		}
	}
}

// misfits returns the axes on which the best point is at or past an edge of the window, and
// whether the window is far too wide on some other.
func (w *windows) misfits() (outwards []int, narrower bool) {
	for i, a := range w.box.axes {
		if a.warp.scale == 0 || w.best.x == nil {
			continue
		}
		if x := w.best.x[a.index]; w.presses(i) {
			outwards = append(outwards, i)
		} else if w.best.Rank().Level == outcome.Feasible && w.tooWide(i, x) {
			narrower = true
		}
	}
	return outwards, narrower
}

// presses reports whether the best trial calls for a wider window on an axis.
func (w *windows) presses(i int) bool {
	index := w.box.axes[i].index
	return w.best.x != nil && (w.atEdge(i, w.best.x[index]) || w.atEdge(i, w.aim[index]))
}

func (w *windows) atEdge(i int, x float64) bool {
	a, f := &w.box.axes[i], &w.frame.axes[i]
	u := f.unit(x)
	return f.lower > a.lower && (x <= f.lower || u < edgeShare) || f.upper < a.upper && (x >= f.upper || u > 1-edgeShare)
}

func (w *windows) tooWide(i int, x float64) bool {
	a, f := &w.box.axes[i], &w.frame.axes[i]
	return !a.log && f.half > overgrown*a.warp.scale*max(a.warp.magnitude(x), firstRadius)
}

// move opens a window around the best point. A factor above 1 widens every axis.
func (w *windows) move(factor float64) {
	frame := w.frame.clone()
	for i, a := range w.box.axes {
		if a.warp.scale == 0 {
			continue
		}
		x := w.anchor[a.index]
		if w.best.x != nil {
			x = w.best.x[a.index]
		}
		distance, old := math.Abs(x-a.warp.centre), w.frame.axes[i]
		switch least := firstRadius * a.warp.scale; {
		case factor > 1:
			frame.axes[i] = a.window(x, max(factor*(old.upper/2-old.lower/2), distance))
		case w.presses(i):
			w.reach[i] = min(max(growth*w.reach[i], 1), mostGrowth)
			frame.axes[i] = a.window(x, max(2*w.reach[i]*distance, least))
		case w.tooWide(i, x):
			w.reach[i] = 0
			frame.axes[i] = a.window(x, max(2*distance, least))
		}
	}
	if w.tried, w.misfit = 0, 0; slices.Equal(frame.axes, w.frame.axes) {
		return
	}
	w.retired, w.frame, w.idle = w.windowMinima(), frame, 0
	if w.window, _ = w.start(frame); w.best.x != nil { // it has started in as many variables
		w.anchor, w.aim = w.best.x, w.best.x
		w.window.learn(w.best, true)
	}
}

func (w *windows) learn(t lesson, guess bool) {
	if w.note(t); w.frame.holds(t.x) {
		w.window.learn(t, guess)
	} else {
		w.whole.learn(t, guess)
	}
}

func (w *windows) rebuild(trials []lesson) {
	for _, t := range trials {
		w.note(t)
	}
	if w.best.x != nil && w.box.atInfinity(w.best.x) == nil {
		w.move(1)
		w.window, _ = w.start(w.frame)
	}
	var inside, outside []lesson
	for _, t := range trials {
		if w.frame.holds(t.x) {
			inside = append(inside, t)
		} else {
			outside = append(outside, t)
		}
	}
	w.window.rebuild(inside)
	w.whole.rebuild(outside)
}

func (w *windows) spacing() float64 { return 0 }

// windowMinima leaves out those that only a window's edge has made.
func (w *windows) windowMinima() []Trial {
	minima := slices.DeleteFunc(w.window.minima(), func(m Trial) bool {
		for i, a := range w.box.axes {
			if a.warp.scale != 0 && w.atEdge(i, m.X[a.index]) {
				return true
			}
		}
		return false
	})
	minima = append(minima, w.retired...)
	slices.SortStableFunc(minima, func(a, b Trial) int { return cmp.Compare(a.F, b.F) })
	return minima
}

// minima has none of the whole's: far out, rounding makes a plateau of any slope.
func (w *windows) minima() (kept []Trial) {
	for _, m := range w.windowMinima() {
		if !slices.ContainsFunc(kept, func(better Trial) bool { return w.box.alike(m.X, better.X) }) {
			kept = append(kept, m)
		}
	}
	return kept
}

// alike reports whether two points count as one minimum.
func (b *box) alike(x, y []float64) bool {
	return !slices.ContainsFunc(b.axes, func(a axis) bool {
		x, y := x[a.index], y[a.index]
		if a.warp.scale == 0 || a.log {
			return math.Abs(a.unit(x)-a.unit(y)) >= sameMinimum
		}
		return math.Abs(x-y) >= sameMinimum*a.warp.scale*max(a.warp.magnitude(x), firstRadius)
	})
}
