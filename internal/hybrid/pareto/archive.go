package pareto

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/peano-opt/peano/internal/run/outcome"
)

const none = -1

// archive is all that the stages share.
type archive struct {
	space
	objectives int
	random     *rand.Rand
	trials     []trial
	seen       map[uint64]int32 // by key
	told       int
	front      front
	conditions conditions
	closest    int32   // the best trial by the index scheme, which counts until one is feasible
	guesses    []int32 // from which no descent has ended
}

type trial struct {
	x []float64 // on the grids
	outcome.Values
	rank   outcome.Rank // that of a failure until it is told
	gain   float64      // the hypervolume that it added
	origin origin
	told   bool
}

func (t *trial) feasible() bool { return t.rank.Level == outcome.Feasible }

func newArchive(p Problem) *archive {
	return &archive{
		space: newSpace(p), objectives: p.Objectives, random: rand.New(rand.NewPCG(0, 2)), seen: map[uint64]int32{},
		front: newFront(p.Objectives), closest: none,
	}
}

// key hashes a point. A collision only makes a stage pass over one point.
func key(x []float64) (hash uint64) {
	for _, v := range x {
		hash = (hash ^ math.Float64bits(v+0)) * 0x9e3779b97f4a7c15
		hash = hash ^ hash>>29 + 1
	}
	return hash
}

// fresh reports whether a point on the grids has not been asked for.
func (a *archive) fresh(x []float64) bool {
	_, known := a.seen[key(x)]
	return !known
}

// add keeps x.
func (a *archive) add(x []float64, from origin) int32 {
	id := int32(len(a.trials))
	if a.trials = append(a.trials, trial{x: x, rank: outcome.None(), origin: from}); a.fresh(x) {
		a.seen[key(x)] = id
	}
	return id
}

// record files a trial's values.
func (a *archive) record(id int32, v outcome.Values) {
	if len(v.Objectives) != a.objectives {
		v.F, v.Objectives = math.NaN(), nil
	}
	t := &a.trials[id]
	t.Values, t.rank, t.told = v, v.Rank(), true
	a.told++
	a.conditions.note(t)
	if a.closest == none && t.rank.Level != outcome.Failed || a.closest != none && t.rank.Before(a.trials[a.closest].rank) {
		a.closest = id
	}
	if t.feasible() {
		t.gain = a.front.offer(id, v.Objectives)
	}
}

// leader returns a random member of the front, or else the trial closest to being one, or none.
func (a *archive) leader() int32 {
	if members := a.front.members; len(members) > 0 {
		return members[a.random.IntN(len(members))].id
	}
	return a.closest
}

// Of a long search, neighbours are sought among the front, the oldest trials and the newest. More
// find nearer ones, and take longer.
const oldestTrials, newestTrials = 200, 2000

// nearest returns up to k told trials by their distance from x, the nearest first.
func (a *archive) nearest(x []float64, k int) []keyed {
	var found []keyed
	offer := func(id int32) {
		if t := &a.trials[id]; t.told {
			found = append(found, keyed{a.squaredDistance(x, t.x), id})
		}
	}
	count := int32(len(a.trials))
	oldest := min(oldestTrials, count)
	newest := max(oldest, count-newestTrials)
	for id := range oldest {
		offer(id)
	}
	for id := newest; id < count; id++ {
		offer(id)
	}
	for _, m := range a.front.members {
		if oldest <= m.id && m.id < newest {
			offer(m.id)
		}
	}
	return lowest(found, k)
}

// keyed is a number with what it is sorted by.
type keyed struct {
	key float64
	id  int32
}

func (a keyed) before(b keyed) bool { return a.key < b.key || a.key == b.key && a.id < b.id }

// lowest reorders the list, and returns its k lowest in order.
func lowest(list []keyed, k int) []keyed {
	for low, high := 0, len(list)-1; k < len(list) && low < high; { // Hoare's selection
		pivot, i, j := list[(low+high)/2], low, high
		for i <= j {
			for list[i].before(pivot) {
				i++
			}
			for pivot.before(list[j]) {
				j--
			}
			if i <= j {
				list[i], list[j] = list[j], list[i]
				i, j = i+1, j-1
			}
		}
		if k <= j {
			high = j
		} else if low = i; k < i {
			break
		}
	}
	list = list[:min(k, len(list))]
	slices.SortFunc(list, func(a, b keyed) int {
		if a.before(b) {
			return -1
		}
		return 1
	})
	return list
}
