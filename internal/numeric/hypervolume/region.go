package hypervolume

import (
	"cmp"
	"math"
	"slices"
)

// Region is the part of a box that no point dominates, as disjoint boxes. With many objectives
// those are too many, and it keeps the largest. So it may understate a gain, but not overstate it.
type Region struct {
	levels    [][]float64 // by objective, where the faces lie; the first two are the whole box's
	boxes     []side      // one for each objective and box
	mostBoxes int

	spare    []side
	integral [][]partial // at the levels
}

// side has the numbers of two levels.
type side struct{ lower, upper int32 }

// Reset makes r the part of the box that the points leave.
func (r *Region) Reset(lower, upper []float64, points [][]float64, mostBoxes int) {
	if len(r.levels) != len(lower) {
		r.levels, r.integral = make([][]float64, len(lower)), make([][]partial, len(lower))
	}
	r.boxes, r.mostBoxes = r.boxes[:0], mostBoxes
	for j := range lower {
		r.levels[j], r.boxes = append(r.levels[j][:0], lower[j], upper[j]), append(r.boxes, side{0, 1})
	}
	if !Covers(lower, upper) {
		r.boxes = r.boxes[:0]
		return
	}
	var kept [][]float64
	q := make([]float64, len(lower))
	for _, p := range points {
		for j, v := range lower {
			if q[j] = p[j]; v > p[j] {
				q[j] = v
			}
		}
		if !coveredBy(kept, q) {
			kept = append(slices.DeleteFunc(kept, func(k []float64) bool { return Covers(q, k) }), slices.Clone(q))
		}
	}
	// In this order, three objectives take about two boxes a point.
	slices.SortFunc(kept, func(p, q []float64) int { return cmp.Compare(p[0], q[0]) })
	for _, p := range kept {
		r.Subtract(p)
	}
}

// Subtract removes what p dominates.
func (r *Region) Subtract(p []float64) {
	m, cut := len(p), false
	level := int32(len(r.levels[0]))
	left := r.spare[:0]
	for box := range slices.Chunk(r.boxes, m) {
		if !r.reaches(box, p) {
			left = append(left, box...)
			continue
		}
		cut = true
		for j, s := range box {
			if r.levels[j][s.lower] < p[j] {
				left = append(left, box...)
				left[len(left)-m+j].upper, box[j].lower = level, level
			}
		}
	}
	if r.boxes, r.spare = left, r.boxes; cut {
		for j, v := range p {
			r.levels[j] = append(r.levels[j], v)
		}
	}
	if len(r.boxes) > m*r.mostBoxes {
		r.prune()
	}
}

func (r *Region) reaches(box []side, p []float64) bool {
	for j, s := range box {
		if !(p[j] < r.levels[j][s.upper]) {
			return false
		}
	}
	return true
}

// prune drops the smallest quarter of the boxes, or more. Their lengths count only from a little
// below the lowest point, since a gain from farther down is rare.
func (r *Region) prune() {
	const margin = 0.1
	m := len(r.levels)
	floor := make([]float64, m)
	for j, levels := range r.levels {
		lowest := slices.Min(levels[1:])
		floor[j] = lowest - margin*(levels[1]-lowest)
	}
	var volumes []float64
	for box := range slices.Chunk(r.boxes, m) {
		volumes = append(volumes, r.volume(box, floor))
	}
	least := slices.Sorted(slices.Values(volumes))[len(volumes)-r.mostBoxes*3/4]
	kept := r.boxes[:0]
	for i, volume := range volumes {
		if volume >= least && len(kept) < m*r.mostBoxes {
			kept = append(kept, r.boxes[i*m:][:m]...)
		}
	}
	r.boxes = kept
}

func (r *Region) volume(box []side, floor []float64) float64 {
	volume := 1.0
	for j, s := range box {
		volume *= max(0, r.levels[j][s.upper]-max(r.levels[j][s.lower], floor[j]))
	}
	return volume
}

// Gain returns the volume of the region that p dominates.
func (r *Region) Gain(p []float64) (gain float64) {
	for box := range slices.Chunk(r.boxes, len(p)) {
		gain += r.volume(box, p)
	}
	return gain
}

// ExpectedGain returns the mean gain of a point with independent normal coordinates. Unless byMean
// is nil, it sets that and byDeviation to the derivatives.
func (r *Region) ExpectedGain(mean, deviation, byMean, byDeviation []float64) (gain float64) {
	for j, levels := range r.levels {
		r.integral[j] = r.integral[j][:0]
		for _, level := range levels {
			r.integral[j] = append(r.integral[j], shortfall(level-mean[j], deviation[j]))
		}
	}
	clear(byMean)
	clear(byDeviation)
	m := len(mean)
	for start := 0; start < len(r.boxes); start += m {
		box, volume := r.boxes[start:start+m], 1.0
		for j, s := range box {
			volume *= r.integral[j][s.upper].value - r.integral[j][s.lower].value
		}
		if !(volume > 0) {
			continue
		}
		if gain += volume; byMean == nil || volume < negligible*gain {
			continue
		}
		for j, s := range box {
			upper, lower := r.integral[j][s.upper], r.integral[j][s.lower]
			others := volume / (upper.value - lower.value)
			byMean[j] -= others * (upper.byGap - lower.byGap)
			byDeviation[j] += others * (upper.byDeviation - lower.byDeviation)
		}
	}
	return gain
}

// negligible is the share of a gain below which a box is left out of the derivatives.
const negligible = 1e-9

type partial struct{ value, byGap, byDeviation float64 }

// Below -tailStart deviations, the normal tail gives way to the tenth power that meets it with the
// same slope. That does not underflow, so a dominated point still has a slope toward the region.
const tailStart = 2.9018

var tailValue = normalShortfall(-tailStart, 1).value

// shortfall returns the mean of max(0, gap - deviation·Z) for a standard normal Z.
func shortfall(gap, deviation float64) partial {
	const certain = 6
	z := gap / deviation
	switch {
	case z > certain:
		return partial{gap, 1, 0}
	case z < -tailStart:
		ratio := tailStart / z
		square := ratio * ratio
		value := tailValue * square * (square * square) * (square * square)
		return partial{deviation * value, -10 / tailStart * ratio * value, 11 * value}
	}
	return normalShortfall(z, deviation)
}

func normalShortfall(z, deviation float64) partial {
	below, density := math.Erfc(-z/math.Sqrt2)/2, math.Exp(-z*z/2)/(math.Sqrt2*math.SqrtPi)
	return partial{deviation * (z*below + density), below, density}
}
