package peano

import (
	"cmp"
	"slices"
)

// front is the feasible trials that no other dominates. One trial dominates another if it
// is at least as good in every objective, and better in one.
type front struct {
	members []member
	joined  int // the trials that have gained a place in it so far
}

type member struct {
	Trial
	z      []float64 // its objectives, to be minimized
	number int       // as in Result.BestTrial
}

// compare reports whether a is lower than b somewhere, and whether it is higher somewhere.
func compare(a, b []float64) (lower, higher bool) {
	for i := 0; i < len(a) && !(lower && higher); i++ {
		lower, higher = lower || a[i] < b[i], higher || a[i] > b[i]
	}
	return lower, higher
}

// add reports whether a trial has gained: it has joined, with values that no member had.
func (f *front) add(m member) (gained bool) {
	kept, tied := 0, false
	for i := range f.members {
		// Members do not dominate each other, so none has been dropped if one dominates m.
		switch lower, higher := compare(m.z, f.members[i].z); {
		case higher && !lower:
			return false
		case lower && !higher:
			continue
		case !lower:
			tied = true
		}
		if kept < i {
			f.members[kept] = f.members[i]
		}
		kept++
	}
	m.X, m.Objectives = slices.Clone(m.X), slices.Clone(m.Objectives)
	if f.members = append(f.members[:kept], m); !tied {
		f.joined++
	}
	return !tied
}

// sorted returns the members from the best in the first objective, in an order that does not
// depend on when they came.
func (f *front) sorted() []member {
	return slices.SortedFunc(slices.Values(f.members), func(a, b member) int { return cmp.Or(slices.Compare(a.z, b.z), slices.Compare(a.X, b.X)) })
}
