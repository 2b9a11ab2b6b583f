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
	members []member
	ends    []member // by objective, the trial that is best in it
	floored []bool // by objective, whether a second trial has its best value
	frame, wide frame // the second has its reference point far out
	early   [][]float64 // the objectives of the first feasible trials
	offers  int
	frameAt int // the offer at which the frame is renewed
	region  hypervolume.Region
	points  [][]float64
}

type member struct {
	id      int32
	y, z    []float64 // its objectives, and those in the frame
	promise float64   // what a trial near it may add
}

// frame scales the objectives, from 0 at the best values so far to 1 at the reference point.
// Its halves cannot overflow.
type frame struct{ halfIdeal, halfSpan []float64 }

func (f frame) at(j int, y float64) float64 {
	const far = 1e30 // beyond any use, and safe to multiply
	return min(max((y/2-f.halfIdeal[j])/f.halfSpan[j], -far), far)
}

func (f frame) scaled(y []float64) []float64 {
	z := make([]float64, len(y))
	for j, v := range y {
		z[j] = f.at(j, v)
	}
	return z
}

var (
	// The reference point lies beyond the front by this share of its extent. More favours the ends.
	referenceMargin = T("ref", 0.2)
	// The extent is at most this many times that of the best three quarters of the front. More
	// follows a tail farther, where one objective is given up for next to nothing.
	tailFence = T("fence", 6)
	wideMargin = T("wm", 1)
	smallPow  = T("sp", 1.5)
)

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

func (f *front) renewFrame() {
	const renewal = 40 // it is renewed as the trials grow by one part in this
	f.frameAt = f.offers + 1 + f.offers/renewal
	f.frame = frame{make([]float64, len(f.ends)), make([]float64, len(f.ends))}
	f.wide = frame{f.frame.halfIdeal, make([]float64, len(f.ends))}
	var rises []float64
	for j, end := range f.ends {
		ideal := end.y[j] / 2
		rises = rises[:0]
		for _, m := range f.members {
			rises = append(rises, m.y[j]/2-ideal)
		}
		slices.Sort(rises)
		extent, spread := rises[len(rises)-1], f.spread(j, ideal)
		if rises = significant(rises); len(rises) > 0 {
			extent = min(extent, max(tailFence*rises[len(rises)*3/4], spread))
		}
		// A front of few points may be a corner of the true one.
		margin := spread / math.Pow(float64(len(f.members)), smallPow)
		f.frame.halfIdeal[j], f.frame.halfSpan[j] = ideal, cmp.Or(min(extent+max(referenceMargin*extent, margin), math.MaxFloat64), 1)
		f.wide.halfSpan[j] = max(f.frame.halfSpan[j], min(extent+max(wideMargin*extent, spread), math.MaxFloat64))
	}
	for i := range f.members {
		f.members[i].z = f.frame.scaled(f.members[i].y)
	}
}

// spread returns the median rise of an objective's halves in the early trials, among those that rise.
func (f *front) spread(j int, ideal float64) float64 {
	var rises []float64
	for _, y := range f.early {
		if rise := y[j]/2 - ideal; rise > 0 {
			rises = append(rises, rise)
		}
	}
	if len(rises) == 0 {
		return 0
	}
	slices.Sort(rises)
	rises = significant(rises)
	return rises[(len(rises)-1)/2]
}

// tie is the share of an objective's range within which two values are equal but for rounding.
const tie = 1e-12

// significant drops from sorted rises those that tie with 0, beside most of the others.
func significant(rises []float64) []float64 {
	first, _ := slices.BinarySearch(rises, math.Nextafter(tie*rises[len(rises)*9/10], math.Inf(1)))
	return rises[first:]
}

// reference returns the usual reference point in the frame, or the wide one.
func (f *front) reference(wide bool) []float64 {
	z := slices.Repeat([]float64{1}, len(f.ends))
	for j := range z {
		if wide {
			z[j] = min(f.wide.halfSpan[j]/f.frame.halfSpan[j], 1e6)
		}
	}
	return z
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
