package branchbound

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

const (
	// pull is how far a cut moves from the middle of a side to the relaxation's minimizer.
	pull = 0.3
	// neglected is the share of the widest side below which a side waits for that one.
	neglected = 1e-4
	// offValue is the share of the gap between two values from which a minimizer is at neither.
	offValue = 1e-6
)

// share returns how much of its range at the root a variable has left.
func (c *subject) share(i int, x interval.Interval) float64 {
	switch root := c.root[i]; {
	case x.Lo == x.Hi:
		return 0
	case radius(root) > manyMagnitudes*max(1, interval.Abs(root).Lo):
		return shareOf(x, interval.Entire())
	default:
		return shareOf(x, root)
	}
}

// halves returns the two parts of a side, and whether both are smaller.
func (p *problem) halves(i int, x interval.Interval, at float64) (left, right interval.Interval, ok bool) {
	left, right = interval.Interval{Lo: x.Lo, Hi: at}, interval.Interval{Lo: at, Hi: x.Hi}
	if set := p.sets[i]; set != nil && !set.single(x) {
		left, right = set.split(x, at)
	} else if set != nil {
		return x, x, false
	}
	return left, right, left != x && right != x
}

// branch is divide for a subject. It splits a discrete variable that the relaxation's minimizer
// has between two values; or else the variable most to blame for the relaxation's error; or
// else that with the greatest relative smear.
func (w *worker) branch(b *bounded) {
	u := w.under
	box := b.box[:len(u.x)]
	var point, scores []float64
	if u.guided {
		point, scores = u.relaxation.Point(), u.relaxation.Blame(u.root)
	}
	axis, at, widest := -1, 0.0, -1
	var open []int
	for i, x := range box {
		if _, _, ok := u.halves(i, x, acrossMagnitudes(x)); ok {
			open = append(open, i)
		}
	}
	if len(open) == 0 {
		middle := windows(box).Mid()
		u.snap(middle, box)
		u.sqp.offer(&w.findings, middle) // also if floating point finds it infeasible
		w.tryCorners(box)
		w.retire(b)
		return
	}
	if axis = u.fractional(box, point, scores, open); axis >= 0 {
		at = point[axis]
	} else {
		if scores == nil || !slices.ContainsFunc(open, func(i int) bool { return scores[i] > 0 }) {
			scores = u.smears(box)
		}
		for _, i := range open {
			if axis < 0 || scores[i] > scores[axis] {
				axis = i
			}
			if (scores[i] > 0 || u.system.Curved(i) || endless(box[i])) && (widest < 0 || u.share(i, box[i]) > u.share(widest, box[widest])) {
				widest = i
			}
		}
		if widest >= 0 && !(u.share(axis, box[axis]) > neglected*u.share(widest, box[widest]) && scores[axis] > 0) {
			axis = widest
		}
		x := box[axis]
		if at = acrossMagnitudes(x); point != nil && at == x.Mid() && !endless(x) {
			at += pull * (min(max(point[axis], x.Lo), x.Hi) - at)
		}
	}
	left, right, ok := u.halves(axis, box[axis], at)
	if !ok {
		left, right, _ = u.halves(axis, box[axis], acrossMagnitudes(box[axis]))
	}
	if point != nil && point[axis] > left.Hi/2+right.Lo/2 {
		left, right = right, left
	}
	w.keep(b)[axis] = right
	w.keep(b)[axis] = left // the part with the minimizer is searched first
}

// fractional returns a discrete variable that is off its values at a point, or -1. It prefers
// those far off, and those to blame.
func (p *problem) fractional(box graph.Box, point, blame []float64, open []int) int {
	best, most := -1, 0.0
	for _, i := range open {
		if p.sets[i] == nil || point == nil || !box[i].Contains(point[i]) || acrossMagnitudes(box[i]) != box[i].Mid() && endless(box[i]) {
			continue
		}
		left, right := p.sets[i].split(box[i], point[i])
		off := min(point[i]-left.Hi, right.Lo-point[i]) / (right.Lo - left.Hi)
		if score := off * (1 + float64(len(box))*item(blame, i)); off > offValue && score > most {
			best, most = i, score
		}
	}
	return best
}

// smears returns for each variable the sum, over the objective and the constraints that may be
// active, of its share in how much each can change on the box.
func (u *subjectWork) smears(box graph.Box) []float64 {
	sums, own := make([]float64, len(box)), make([]float64, len(box))
	for j, sweep := range u.sqp.sweeps {
		value, regularity := sweep.Forward(box)
		if j < len(u.constraints) && sweep.Defined() && subset(value, u.allowed(u.constraints[j], 0)) {
			continue
		}
		var total float64
		if regularity > graph.Partial {
			for i, slope := range sweep.Reverse() {
				own[i] = interval.Mul(slope, interval.Interval{Hi: radius(box[i])}).Mag()
				total += own[i]
			}
		}
		if regularity == graph.Partial || !finite(total) {
			total = 0
			for i, reads := range u.sqp.function(j).UsedVariables() {
				if own[i] = 0; reads {
					own[i] = u.share(i, box[i])
				}
				total += own[i]
			}
		}
		for i := range sums {
			sums[i] += own[i] / max(total, math.SmallestNonzeroFloat64)
		}
	}
	return sums
}
