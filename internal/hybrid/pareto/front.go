package pareto

import (
	"cmp"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/numeric/hypervolume"
)

// front has the feasible trials that no other dominates, for the stages to work from. It is
// thinned when it grows large, so it is not the one to report.
type front struct {
	members     []member
	ends        []member    // by objective, the trial that is best in it
	floored     []bool      // by objective, whether a second trial has its best value
	frame, wide frame       // the second has its reference point far out
	early       [][]float64 // the objectives of the first feasible trials
	offers      int
	frameAt     int // the offer at which the frame is renewed
	region      hypervolume.Region
	points      [][]float64
}

type member struct {
	id      int32
	y, z    []float64 // its objectives, and those in the frame
	promise float64   // what a trial near it may add
}

const (
	// earlyTrials show how widely the objectives vary, which counts while the front is small.
	earlyTrials = 30
	// mostMembers bounds the time of a trial. Past it, the search refills gaps that it has thinned.
	mostMembers = 2048
	// Past exactObjectives, a region is cut by mostCutting members and has mostBoxes. More are
	// truer, and slower.
	exactObjectives, mostCutting, mostBoxes = 3, 120, 600
	// A trial's own gain only steers the scheduler, and does with a part of those.
	gainEconomy = 6
)

func newFront(objectives int) front { return front{floored: make([]bool, objectives)} }

// offer takes a feasible trial, and returns the hypervolume that it adds in the frame.
func (f *front) offer(id int32, y []float64) (gain float64) {
	if len(f.early) < earlyTrials {
		f.early = append(f.early, y)
	}
	f.offers++
	f.noteFloors(y)
	renew := f.offers >= f.frameAt
	if !f.covers(y) {
		m := member{id: id, y: y}
		if len(f.members) > 0 {
			m.z = f.frame.scaled(y)
			f.cut(&f.region, m.z, f.reference(false), m.z, gainEconomy)
			gain = min(f.region.Gain(m.z), 1)
		}
		m.promise = gain
		before := len(f.members)
		f.members = append(slices.DeleteFunc(f.members, func(m member) bool { return hypervolume.Covers(y, m.y) }), m)
		renew = renew || 2*len(f.members) < before
		f.noteEnds(m)
		f.thin()
	}
	if renew {
		f.renewFrame()
	}
	return gain
}

func (f *front) has(id int32) bool {
	return slices.ContainsFunc(f.members, func(m member) bool { return m.id == id })
}

// covers reports whether a member is nowhere worse than y.
func (f *front) covers(y []float64) bool {
	return slices.ContainsFunc(f.members, func(m member) bool { return hypervolume.Covers(m.y, y) })
}

// noteFloors tells a floor, such as that of a penalty, from a value that may yet be beaten.
func (f *front) noteFloors(y []float64) {
	for j, end := range f.ends {
		if rise := f.frame.at(j, y[j]) - f.frame.at(j, end.y[j]); rise <= tie {
			f.floored[j] = rise >= -tie
		}
	}
}

func (f *front) noteEnds(m member) {
	for j, v := range m.y {
		if j == len(f.ends) {
			f.ends = append(f.ends, m)
		} else if v < f.ends[j].y[j] || hypervolume.Covers(m.y, f.ends[j].y) {
			f.ends[j] = m
		}
	}
}

// thin drops the quarter of a full front that promises least, except the ends.
func (f *front) thin() {
	if len(f.members) <= mostMembers {
		return
	}
	slices.SortStableFunc(f.members, func(a, b member) int { return cmp.Compare(b.promise, a.promise) })
	const kept = mostMembers * 3 / 4
	ends := slices.DeleteFunc(f.members[kept:], func(m member) bool {
		return !slices.ContainsFunc(f.ends, func(end member) bool { return end.id == m.id })
	})
	f.members = f.members[:kept+len(ends)]
}

// cut sets r to what the front leaves between the lower corner and the reference point. With many
// objectives only the members nearest to z count, and fewer with more economy.
func (f *front) cut(r *hypervolume.Region, lower, upper, z []float64, economy int) {
	f.points = f.points[:0]
	boxes := math.MaxInt32
	if len(z) <= exactObjectives {
		for _, m := range f.members {
			f.points = append(f.points, m.z)
		}
	} else {
		boxes = mostBoxes / economy
		for _, near := range f.nearest(z, mostCutting/economy) {
			f.points = append(f.points, f.members[near.id].z)
		}
	}
	r.Reset(lower, upper, f.points, boxes)
}

// nearest returns the places in members of the k nearest to z, in order.
func (f *front) nearest(z []float64, k int) []keyed {
	found := make([]keyed, len(f.members))
	for i, m := range f.members {
		found[i].id = int32(i)
		for j, v := range m.z {
			found[i].key += math.Abs(v - z[j])
		}
	}
	return lowest(found, k)
}
