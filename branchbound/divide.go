package branchbound

import (
	"cmp"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// radius is half the width, which cannot overflow.
func radius(x interval.Interval) float64 { return x.Hi/2 - x.Lo/2 }

// divide replaces a box by its parts.
func (w *worker) divide(b *bounded) {
	var buffer [16]int
	axes := buffer[:0]
	for i, x := range b.box {
		if x.Lo < x.Hi {
			axes = append(axes, i)
		}
	}
	if len(axes) == 0 {
		w.look(b.box)
		if w.try(b.box); !w.value.IsEmpty() {
			b.lower = max(b.lower, w.value.Lo)
			w.retire(b)
		}
		return
	}
	cut := func(i int) float64 { return cutPoint(b.box[i], w.search.domain[i]) }
	axes = slices.DeleteFunc(axes, func(i int) bool { return cut(i) == b.box[i].Lo || cut(i) == b.box[i].Hi })
	longer := func(i, j int) int { return cmp.Compare(radius(b.box[j]), radius(b.box[i])) }
	switch {
	case len(axes) == 0:
		w.tryCorners(b.box)
		w.retire(b)
		return
	case w.Split == Multisection:
		slices.SortStableFunc(axes, longer)
		axes = axes[:min(len(axes), 10)]
	case w.Split == Smear || !b.box.Finite():
		axes = append(axes[:0], w.smeariest(b.box, axes))
	default:
		axes = append(axes[:0], slices.MinFunc(axes, longer))
	}
	for corner := 1<<len(axes) - 1; corner >= 0; corner-- {
		part := w.keep(b)
		for k, i := range axes {
			if corner>>k&1 == 0 {
				part[i].Hi = cut(i)
			} else {
				part[i].Lo = cut(i)
			}
		}
	}
}

// smeariest returns the axis with the greatest width × width of the derivative. If
// that says nothing, it returns the one that has been halved least.
func (w *worker) smeariest(box graph.Box, axes []int) int {
	share := func(i int) float64 { return shareOf(box[i], w.search.domain[i]) }
	widest := slices.MaxFunc(axes, func(i, j int) int { return cmp.Compare(share(i), share(j)) })
	if axis, ok := w.axisOfFit(axes, share); ok {
		return axis
	}
	if w.regularity == graph.Partial || !box.Finite() {
		return widest
	}
	gradient := w.gradient()
	smear := func(i int) float64 { return radius(box[i]) * radius(gradient[i]) }
	best := slices.MaxFunc(axes, func(i, j int) int {
		return cmp.Or(cmp.Compare(smear(i), smear(j)), cmp.Compare(share(i), share(j)))
	})
	// An unbounded derivative would keep one axis chosen for ever.
	if math.IsInf(smear(best), 1) && share(best) < share(widest)/16 || share(best) < share(widest)*0x1p-40 {
		return widest
	}
	return best
}
