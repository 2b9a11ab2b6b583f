// Package hypervolume measures the space that points dominate, and the space that they leave.
// All objectives are minimized.
package hypervolume

import (
	"cmp"
	"slices"
)

// Covers reports whether p is nowhere above q.
func Covers(p, q []float64) bool {
	for j, v := range p {
		if v > q[j] {
			return false
		}
	}
	return true
}

// Of returns the volume below the reference point that the points dominate. It is exact. Past
// three objectives its time grows steeply with the points.
func Of(points [][]float64, reference []float64) float64 {
	var inside [][]float64
	for _, p := range points {
		if Covers(p, reference) {
			inside = append(inside, p)
		}
	}
	return sweep(minimal(inside), reference)
}

// sweep sums, along the last objective, what each point adds to those before it.
func sweep(points [][]float64, reference []float64) (volume float64) {
	last := len(reference) - 1
	slices.SortFunc(points, func(p, q []float64) int { return cmp.Compare(p[last], q[last]) })
	var before [][]float64
	for _, p := range points {
		base, area := p[:last], 1.0
		for j, v := range base {
			area *= reference[j] - v
		}
		if len(before) > 0 && last == 0 {
			break
		} else if len(before) > 0 {
			area -= sweep(minimal(raised(before, base)), reference[:last])
		}
		volume += area * (reference[last] - p[last])
		before = append(slices.DeleteFunc(before, func(q []float64) bool { return Covers(base, q) }), base)
	}
	return volume
}

// raised returns copies of the points that are nowhere below the floor.
func raised(points [][]float64, floor []float64) [][]float64 {
	copies, data := make([][]float64, len(points)), make([]float64, len(points)*len(floor))
	for i, p := range points {
		copies[i] = data[i*len(floor):][:len(floor)]
		for j, v := range floor {
			copies[i][j] = max(p[j], v)
		}
	}
	return copies
}

// minimal keeps, in place, the points that no other covers, and one of equals.
func minimal(points [][]float64) [][]float64 {
	kept := points[:0]
	for _, p := range points {
		if !coveredBy(kept, p) {
			kept = append(slices.DeleteFunc(kept, func(q []float64) bool { return Covers(p, q) }), p)
		}
	}
	return kept
}

// coveredBy reports whether one of the points covers p. That one moves to the start, as it is
// likely to cover the next too.
func coveredBy(points [][]float64, p []float64) bool {
	for i, q := range points {
		if Covers(q, p) {
			copy(points[1:], points[:i])
			points[0] = q
			return true
		}
	}
	return false
}
