package branchbound

import (
	"cmp"
	"slices"

	"github.com/peano-opt/peano/interval"
)

// merge returns the hulls of the groups of touching boxes that may hold a value as
// low as upper, in the order of their first variable.
func merge(boxes []bounded, upper float64) (regions [][]interval.Interval) {
	for _, b := range boxes {
		if b.lower <= upper {
			regions = append(regions, b.box)
		}
	}
	// A hull can reach boxes that none of its members did.
	for before := -1; before != len(regions); {
		before = len(regions)
		slices.SortFunc(regions, func(a, b []interval.Interval) int {
			return slices.CompareFunc(a, b, func(x, y interval.Interval) int { return cmp.Compare(x.Lo, y.Lo) })
		})
		regions = sweep(regions)
	}
	return regions
}

// sweep merges sorted boxes into the hulls that reach them. To stay quick among
// very many, it looks back at only so many hulls.
func sweep(boxes [][]interval.Interval) (hulls [][]interval.Interval) {
	const lookBack = 256
next:
	for _, box := range boxes {
		for _, hull := range slices.Backward(hulls[max(0, len(hulls)-lookBack):]) {
			if touch(hull, box) {
				for i := range hull {
					hull[i] = interval.Hull(hull[i], box[i])
				}
				continue next
			}
		}
		hulls = append(hulls, box)
	}
	return hulls
}

// touch allows a gap as wide as the narrower box, since reductions shave their edges.
func touch(a, b []interval.Interval) bool {
	for i, x := range a {
		y := b[i]
		if max(x.Lo, y.Lo)/2-min(x.Hi, y.Hi)/2 > min(radius(x), radius(y)) {
			return false
		}
	}
	return true
}
