package hybrid

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/heap"
	"github.com/peano-opt/peano/internal/outcome"
	"github.com/peano-opt/peano/internal/small"
)

// The bounds of a first radius.
const (
	widestStart    = 0.22
	narrowestStart = 4 * bestTolerance
)

// start is a trial to descend from, and the first radius.
type start struct {
	trial   int32
	radius  float64
	holding bool // every integer
}

// scout picks the trials that may lie in a basin of their own: those below their
// nearest neighbours, and those in a dip, well below their neighbours' trend. A
// dip shows a basin on a slope long before a trial lands deep in it.
type scout struct {
	*cells
	dips       bool
	candidates heap.Heap
	found      []nearby
	regression small.Regression
}

// consider keeps a trial for later if it would make a start.
func (s *scout) consider(id int32) {
	if promise, radius := s.judge(id); radius > 0 {
		s.nominate(id, promise)
	}
}

// nominate keeps a trial for later. One that breaks a constraint may lead to a
// feasible region that is still unknown, so it is kept too, after all others.
func (s *scout) nominate(id int32, promise float64) {
	if math.IsNaN(s.value(id)) {
		promise = math.Inf(1)
	}
	s.candidates.Push(heap.Entry{Key: -promise, ID: id})
}

// next returns the most promising candidate that later trials have not discredited.
func (s *scout) next() (start, bool) {
	for len(s.candidates) > 0 {
		id := s.candidates[0].ID
		s.candidates.Remove(0)
		if _, radius := s.judge(id); radius > 0 {
			return start{trial: id, radius: radius}, true
		}
	}
	return start{}, false
}

// judge returns the value that a descent from the trial might reach, and its
// first radius; or a radius of 0.
func (s *scout) judge(id int32) (promise, radius float64) {
	t := s.at(id)
	if t.spent || t.level == outcome.Failed {
		return 0, 0
	}
	closest, wide := s.dim+1, 5*(s.dim+2)/2+2
	s.found = s.nearest(s.found, s.x(id), wide+1)
	near := slices.DeleteFunc(s.found, func(n nearby) bool { return n.trial == id })
	if len(near) == 0 {
		return t.z, widestStart
	}
	closest = min(closest, len(near))
	spacing := max(math.Sqrt(near[closest-1].square), 1e-6)
	if s.dips && len(near) >= wide && int(t.level) == s.level {
		if dip := s.dip(id, near); dip > 0 {
			// A short radius keeps the descent inside the basin.
			return t.z - 2*dip, 0.12 * spacing
		}
	}
	if slices.ContainsFunc(near[:closest], func(n nearby) bool { return !s.better(id, n.trial) }) {
		return 0, 0
	}
	return t.z, min(0.55*spacing, widestStart)
}

// dip returns how far a trial lies below the trend of its neighbours, if that is more
// than their scatter explains. The trend is a plane with one curvature, the
// simplest for which the floor of a bowl is no surprise.
func (s *scout) dip(id int32, near []nearby) float64 {
	const (
		shallowest  = 0.015 // beside the largest difference from a neighbour
		significant = 4     // standard deviations
	)
	z, unit := s.value(id), 0.0
	for _, n := range near {
		if r := math.Abs(rise(s.value(n.trial), z)); r > unit {
			unit = r
		}
	}
	s.regression.Reset(s.dim + 2)
	for _, n := range near {
		if other := s.value(n.trial); !math.IsNaN(other) {
			terms := s.regression.Add(rise(other, z) / unit)
			terms[0], terms[1] = 1, n.square
			for i, x := range s.x(id) {
				terms[2+i] = s.x(n.trial)[i] - x
			}
		}
	}
	// A neighbour that is in a dip itself would hide this one.
	for range 3 {
		fit, ok := s.regression.Solve()
		if !ok || !(fit.Coefficients[0] > shallowest) {
			break
		}
		if depth := fit.Coefficients[0]; depth > significant*math.Sqrt(fit.Variance) {
			return 2 * depth * unit
		}
		s.regression.Remove(fit.Lowest)
	}
	return 0
}
