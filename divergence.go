package peano

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/run/outcome"
)

// This file tells when the value on an unbounded box seems to fall without end: if it has
// fallen to the end of a warp, or until it overflows, or until rounding stops the search.

const (
	nearOverflow = -1e300
	// Past these sizes, in scales, rounding hides whether an equation is met, and where the
	// floor of a slanting valley is.
	pastEquations, pastValleys = 1e8, 1e15
	// roundingShare of a point's size is the most by which a leap along an equation misses it.
	roundingShare = 1e-6
	// The two sides of an equation cancel to within oppositeShare of their size, or of 1.
	oppositeShare = 0.01
	// A fall has not flattened if it keeps this share of its rate. Towards the minimum of a
	// parabola it keeps a half.
	steadyShare = 0.9
	// leadingShare of the largest size makes a variable one of those that diverge.
	leadingShare = 0.1
)

// milestone is the size and the value of a feasible point that was the best.
type milestone struct{ size, f float64 }

// size is the largest distance of an unbounded variable from its centre, in scales.
func (b *box) size(x []float64) (most float64) {
	for _, a := range b.axes {
		if a.warp.scale != 0 {
			most = max(most, a.warp.magnitude(x[a.index]))
		}
	}
	return most
}

// beyond returns the axes on which x has at least a size.
func (b *box) beyond(x []float64, size float64) (axes []int) {
	for i, a := range b.axes {
		if a.warp.scale != 0 && a.warp.magnitude(x[a.index]) >= size {
			axes = append(axes, i)
		}
	}
	return axes
}

// noteMilestone keeps the best point if it is twice as far out as the last that was kept.
func (w *windows) noteMilestone() {
	size := w.box.size(w.best.x)
	if last := len(w.milestones) - 1; w.best.Rank().Level == outcome.Feasible && (last < 0 || size > 2*w.milestones[last].size) {
		w.milestones = append(w.milestones, milestone{size, w.best.F})
	}
}

// fallsSteadily reports whether the value has lately fallen in proportion to the size, or faster.
func (w *windows) fallsSteadily(size float64) bool {
	for _, m := range slices.Backward(w.milestones) {
		if m.size <= size/firstLeap {
			return m.f < 0 && w.best.F/size <= steadyShare*m.f/m.size
		}
	}
	return false
}

// onlyRounding reports whether a trial misses some equation, and no constraint by more than
// rounding would. An equation shows as two opposite values.
func onlyRounding(v outcome.Values, size float64) bool {
	for rest := v.G; len(rest) > 0; rest = rest[1:] {
		if g := math.Abs(rest[0]); len(rest) > 1 && g <= roundingShare*size && math.Abs(rest[0]+rest[1]) < oppositeShare*max(g, 1) {
			rest = rest[1:]
		} else if rest[0] > 0 {
			return false
		}
	}
	level := v.Rank().Level
	return level != outcome.Feasible && level != outcome.Failed
}

// diverging returns Result.Diverging.
func (w *windows) diverging() (variables []int) {
	if w.best.Rank().Level != outcome.Feasible {
		return nil
	} else if atEnd := w.box.atInfinity(w.best.x); w.probes.done && atEnd != nil {
		return atEnd
	}
	size := w.box.size(w.best.x)
	stopped := size > pastEquations && w.probes.done && len(w.probes.leapt.G) == len(w.best.G) && onlyRounding(w.probes.leapt, farLeap*size) ||
		size > pastValleys && len(w.box.beyond(w.best.x, pastEquations)) > 1 && w.best.G == nil
	if w.best.F <= nearOverflow && size > firstRadius || stopped && w.fallsSteadily(size) {
		for _, i := range w.box.beyond(w.best.x, leadingShare*size) {
			variables = append(variables, w.box.axes[i].index)
		}
	}
	return variables
}

// hopeless reports that no other point is likely to be better. A value that falls towards 0
// may yet be beaten elsewhere, and a search that rounding has slowed may yet find a floor.
func (w *windows) hopeless() bool {
	return w.best.F < 0 && (w.best.F <= nearOverflow || w.probes.done && w.box.atInfinity(w.best.x) != nil) && w.diverging() != nil
}
