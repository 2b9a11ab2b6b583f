package hybrid

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/peano-opt/peano/internal/heap"
	"github.com/peano-opt/peano/internal/outcome"
)

// explorer is the global stage. It halves the stretch of the curve that has the
// highest volume × weight, and tries a point in the half that has none.
//
// The weight is 1/(q + floor), where q is the share of the cube that seems lower
// than the stretch. So the lowest hundredth to tenth of the cube gets about as
// many trials as the rest, and only the order of values matters. The weights are
// bounded, so every stretch is halved in the end.
type explorer struct {
	*cells
	random  *rand.Rand
	even    bool // all weights are equal
	queue   heap.Heap
	fresh   []int32        // leaves that join the queue at the next call
	levels  []outcome.Rank // a sample of values, in order
	weights []float64      // by the number of levels below a value
	rankAt  int32          // the number of cells at which the weights are renewed
}

// next sets u to a point and returns its leaf, or none if no stretch can be halved.
func (e *explorer) next(u []float64) (leaf int32) {
	if e.nodes.Len() == 1 && e.nodes.At(0).first == none {
		for i := range u {
			u[i] = 0.5
		}
		return 0
	}
	if e.nodes.Len() >= e.rankAt {
		e.reweigh()
	} else {
		for _, id := range e.fresh {
			e.queue.Push(e.entry(id))
		}
	}
	e.fresh = e.fresh[:0]
	for len(e.queue) > 0 {
		first := e.queue[0]
		e.queue.Remove(0)
		t := e.nodes.At(first.ID)
		if t.halves != 0 || uint32(t.stamp) != first.Stamp || int(t.depth) == e.maxDepth {
			continue
		}
		empty := e.halve(first.ID)
		if e.nodes.At(empty).first != none {
			empty++
		}
		if e.nodes.At(empty).first == none {
			e.fresh = append(e.fresh, empty, sibling(empty))
			e.place(u, empty, int(t.axis))
			return empty
		}
		// Earlier trials serve both halves.
		e.queue.Push(e.entry(empty))
		e.queue.Push(e.entry(sibling(empty)))
	}
	return none
}

func sibling(id int32) int32 { return ((id - 1) ^ 1) + 1 }

// place puts u near the middle of a leaf: away from the trial across the plane,
// which covers the cube more evenly, and off any lattice that f might share.
func (e *explorer) place(u []float64, leaf int32, axis int) {
	t, across := e.nodes.At(leaf), e.x(e.nodes.At(sibling(leaf)).first)
	e.curve.Centre(u, t.start)
	for i, y := range u {
		side, at := e.side(t, i), 0.5+0.12*(e.random.Float64()-0.5)
		corner := math.Floor((y + 0.5) / side)
		if i != axis {
			at -= math.Copysign(0.17, across[i]/side-corner-0.5)
		}
		u[i] = (corner + at) * side
	}
}

// revalue renews the key of a leaf whose trial got its value late.
func (e *explorer) revalue(leaf int32) {
	if !slices.Contains(e.fresh, leaf) {
		e.nodes.At(leaf).stamp++
		e.fresh = append(e.fresh, leaf)
	}
}

// entry rates a leaf by the best trial in it or in its sibling leaf.
func (e *explorer) entry(id int32) heap.Entry {
	t := e.nodes.At(id)
	best := t.first
	if id > 0 {
		if s := e.nodes.At(sibling(id)); s.halves == 0 && e.better(s.first, best) {
			best = s.first
		}
	}
	level, _ := slices.BinarySearchFunc(e.levels, e.rank(best), outcome.Compare)
	return heap.Entry{Key: t.volume() * e.weights[level], ID: id, Stamp: uint32(t.stamp)}
}

func (e *explorer) weight(share float64) float64 {
	if e.even {
		return 1
	}
	return 1 / share
}

// reweigh renews the weights from a sample of the leaves, and rebuilds the queue.
func (e *explorer) reweigh() {
	n := e.nodes.Len()
	e.rankAt = n + n/8 + 1
	if n > 8192 {
		e.rankAt = 3 * n // the weights have settled
	}
	type sample struct {
		z      outcome.Rank
		volume float64
	}
	var samples []sample
	var total float64
	for id := int32(0); id < n; id += 1 + 2*(n/2048) {
		if t := e.nodes.At(id); t.halves == 0 {
			if total += t.volume(); e.rank(t.first).Level != outcome.Failed {
				samples = append(samples, sample{e.rank(t.first), t.volume()})
			}
		}
	}
	slices.SortStableFunc(samples, func(a, b sample) int { return outcome.Compare(a.z, b.z) })

	floor := 0.01 + 35/float64(n) // a few trials say little of what is low
	e.levels, e.weights = e.levels[:0], e.weights[:0]
	for below := 0.0; len(samples) > 0; {
		z, level := samples[0].z, 0.0
		for ; len(samples) > 0 && samples[0].z == z; samples = samples[1:] {
			level += samples[0].volume / total
		}
		e.levels, e.weights = append(e.levels, z), append(e.weights, e.weight(below+level/2+floor))
		below += level
	}
	e.weights = append(e.weights, e.weight(1+floor)) // also for failures

	e.queue = e.queue[:0]
	for id := range n {
		if e.nodes.At(id).halves == 0 {
			e.queue = append(e.queue, e.entry(id))
		}
	}
	e.queue.Init()
}
