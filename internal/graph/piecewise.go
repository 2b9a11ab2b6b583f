package graph

import (
	"slices"

	"github.com/peano-opt/peano/internal/graph/special"
	"github.com/peano-opt/peano/interval"
)

// Piecewise reports whether the function has an operation that jumps or chooses.
func (g *Graph) Piecewise() bool { return g.piecewise }

// status is what is proved of one vertex on a box.
type status struct {
	regularity Regularity
	defined    bool // which it may be though it is Partial, at a jump
	constant   bool // on a neighbourhood of the box
}

var ofConstant = status{Smooth, true, true}

func (s status) and(other status) status {
	return status{min(s.regularity, other.regularity), s.defined && other.defined, s.constant && other.constant}
}

// Assumption gives a step one of its values. A sweep with assumptions is of another
// function, in which those steps are constants. That has fewer jumps, and equals the
// graph's function wherever the assumptions are true.
type Assumption struct {
	Step  ID
	Value float64
}

// forwardPiecewise is Forward with a status for each vertex, since a branch that is not
// taken must have no say.
func (s *Sweep) forwardPiecewise() (interval.Interval, Regularity) {
	overflowed := false
	for id := s.g.Dim(); id < len(s.Values); id++ {
		n := s.g.nodes[id]
		if n.Op == Constant {
			continue
		}
		var values [3]interval.Interval
		var statuses [3]status
		operands, count := n.Operands()
		for k, operand := range operands[:count] {
			values[k], statuses[k] = s.Values[operand], s.statuses[operand]
		}
		s.Values[id], s.statuses[id] = enclosePiecewise(n, values, statuses, len(s.Assumed) > 0)
		if overflowed {
			s.fromLogarithms(id, Partial)
		}
		overflowed = overflowed || exceeds(n, s.Values[id])
		if n.Op.step() {
			if k := slices.IndexFunc(s.Assumed, func(a Assumption) bool { return a.Step == ID(id) }); k >= 0 {
				s.Values[id], s.statuses[id] = interval.Point(s.Assumed[k].Value), ofConstant
			}
		}
	}
	root := s.statuses[s.g.root]
	s.defined = root.defined
	return s.Values[s.g.root], root.regularity
}

// enclosePiecewise is enclose for any operation, with the status of all that is below it.
//
// Under assumptions, the enclosure of a Partial vertex holds only where they are true.
// So nothing above it may count as continuous.
func enclosePiecewise(n Node, values [3]interval.Interval, statuses [3]status, assuming bool) (y interval.Interval, st status) {
	a, b, c := values[0], values[1], values[2]
	if st = statuses[0]; n.Op >= Add {
		st = st.and(statuses[1])
	}
	own := Smooth
	switch {
	case n.Op == If && c == one:
		return a, statuses[0].and(statuses[2])
	case n.Op == If && c == zero:
		return b, statuses[1].and(statuses[2])
	case n.Op >= If && c.IsEmpty():
		return c, status{}
	case n.Op == If:
		y, st, own = interval.Hull(a, b), st.and(statuses[2]), Partial
	case n.Op == Mod:
		y, st = interval.Sub(a, interval.Mul(b, c)), st.and(statuses[2])
		if !assuming || st.regularity == Partial {
			y = interval.Intersect(y, interval.Hull(zero, b))
		}
	case n.Op == Atan2:
		y, own = encloseAtan2(a, b, c)
	default:
		y, own = enclose(n, a, b)
		st.defined = st.defined && (own > Partial || !n.restricted())
	}
	st.regularity = min(st.regularity, own)
	switch {
	case y.Lo != y.Hi || !st.defined || !n.Op.step() && n.Op != If:
	case st.constant && st.regularity > Partial, st.regularity >= Lipschitz:
		return y, ofConstant
	case !assuming:
		st.regularity = Continuous
	}
	return y, st
}

// encloseAtan2 takes the sign of y too, which may be assumed.
func encloseAtan2(y, x, sign interval.Interval) (interval.Interval, Regularity) {
	switch {
	case x.Lo > 0 || y.Lo > 0 || y.Hi < 0:
		return special.Atan2(y, x), Smooth
	case sign.Hi < 0:
		return special.Atan2Below(y, x), Partial
	case sign.Lo >= 0:
		return special.Atan2(interval.Intersect(y, nonNegative), x), grade(false, y.Lo == 0 && x.Hi < 0)
	}
	return special.Atan2(y, x), Partial
}

// Defined reports whether the last Forward proved the function defined on all its box.
// It is so above Partial, and may be at a jump.
func (s *Sweep) Defined() bool { return s.defined }

// required returns the operands that must be defined wherever the vertex is, given the
// enclosure of its third.
func (n Node) required(third interval.Interval) ([3]ID, int) {
	switch {
	case n.Op != If:
		return n.Operands()
	case third == one:
		return [3]ID{n.C, n.A}, 2
	case third == zero:
		return [3]ID{n.C, n.B}, 2
	}
	return [3]ID{n.C}, 1
}

// markRequired marks the root, and the required operands of each marked vertex that it follows.
func (s *Sweep) markRequired(marks []bool, follows func(id int) bool) {
	clear(marks)
	marks[s.g.root] = true
	for id, n := range slices.Backward(s.g.nodes) {
		if marks[id] && follows(id) {
			operands, count := n.required(s.Values[n.C])
			for _, operand := range operands[:count] {
				marks[operand] = true
			}
		}
	}
}

// Required marks the vertices that are certainly in no branch that is not taken, on the
// box of the last Forward. Where one of them is undefined, so is the function.
func (s *Sweep) Required() []bool {
	marks := make([]bool, len(s.Values))
	s.markRequired(marks, func(int) bool { return true })
	return marks
}

// Undecided returns an innermost step that made the last Forward Partial, and takes at
// most so many values there. Wherever the function is defined, it has one of the whole
// numbers in its enclosure.
func (s *Sweep) Undecided(most float64) (ID, bool) {
	if !s.g.piecewise {
		return 0, false
	}
	partial := func(id int) bool { return s.statuses[id].regularity == Partial }
	s.markRequired(s.marks, partial)
	for id, n := range s.g.nodes {
		if y := s.Values[id]; s.marks[id] && n.Op.step() && partial(id) && y.Hi-y.Lo < most && y.Mag() < 0x1p53 {
			return ID(id), true
		}
	}
	return 0, false
}

// contractPiecewise is Contract's rule for the operations that choose or jump, and says
// which operands are required. It reports whether the vertex may be in its narrowed range.
func (s *Sweep) contractPiecewise(id int) bool {
	n, v := s.g.nodes[id], s.narrowed
	y := v[id]
	switch {
	case n.Op == If:
		if interval.Intersect(y, v[n.A]).IsEmpty() {
			v[n.C] = interval.Intersect(v[n.C], zero)
		}
		if interval.Intersect(y, v[n.B]).IsEmpty() {
			v[n.C] = interval.Intersect(v[n.C], one)
		}
		switch v[n.C] = wholeIn(v[n.C]); v[n.C] {
		case one:
			v[n.A] = interval.Intersect(v[n.A], y)
		case zero:
			v[n.B] = interval.Intersect(v[n.B], y)
		}
	case n.Op == Mod:
		v[n.A] = interval.Intersect(v[n.A], interval.Add(y, interval.Mul(v[n.B], v[n.C])))
	case n.Op.step():
		y = wholeIn(y)
		a, b := v[n.A], zero
		if n.Op == Compare {
			b = v[n.B]
		}
		a, b = narrowStep(n, y, a, b)
		// This sees that an edge alone is left, which is outside.
		if left, _ := encloseStep(n, a, b); interval.Intersect(left, y).IsEmpty() {
			return false
		}
		if v[n.A] = a; n.Op == Compare {
			v[n.B] = interval.Intersect(v[n.B], b)
		}
	}
	operands, count := n.required(v[n.C])
	for _, operand := range operands[:count] {
		s.marks[operand] = true
	}
	return true
}
