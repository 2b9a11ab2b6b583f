package graph

import (
	"github.com/peano-opt/peano/internal/graph/special"
	"github.com/peano-opt/peano/interval"
)

// Regularity is what is proved of a function on a box. Each level implies those before it.
type Regularity uint8

const (
	// Partial proves nothing: the function may jump, or be undefined in places.
	Partial Regularity = iota
	// Continuous is defined and continuous on the box. Its domain may end at the
	// box's edge, and its derivatives may be unbounded.
	Continuous
	// Lipschitz is so on a neighbourhood of the box, perhaps with kinks.
	Lipschitz
	// Smooth has all derivatives on a neighbourhood of the box.
	Smooth
)

var (
	zero = interval.Interval{}
	one  = interval.Point(1)
)

// Sweep holds the enclosures of every vertex over one box. It is reused from box
// to box by one goroutine.
type Sweep struct {
	g *Graph
	// Values is set by Forward.
	Values []interval.Interval
	// Adjoints, set by Reverse, are the derivatives of the root by each vertex.
	// The gradient comes first.
	Adjoints []interval.Interval
	// Done, once closed, has Hessian give up. It may be nil.
	Done <-chan struct{}
	// Assumed has values for steps that Undecided returned, each under those before it.
	Assumed []Assumption

	partials [][2]interval.Interval // of each vertex by its operands
	narrowed []interval.Interval
	second   *secondOrder
	defined  bool
	guards   *guards

	magnitudes []magnitude // of the first vertices, once an exponential is out of range
	tamed      []bool

	// By vertex, if the graph is piecewise:
	statuses []status
	marks    []bool
}

// NewSweep returns a sweep that has seen no box.
func NewSweep(g *Graph) *Sweep {
	s := &Sweep{g: g, Values: make([]interval.Interval, len(g.nodes))}
	for id, n := range g.nodes {
		if n.Op == Constant {
			s.Values[id] = g.constants[n.B].Enclosure
		}
	}
	if g.piecewise {
		s.statuses, s.marks = make([]status, len(g.nodes)), make([]bool, len(g.nodes))
		for id, n := range g.nodes {
			s.statuses[id] = status{Smooth, true, n.Op == Constant}
		}
	}
	return s
}

// Forward returns the natural interval extension over the box. It holds the value
// at every point where the function is defined.
func (s *Sweep) Forward(box []interval.Interval) (interval.Interval, Regularity) {
	if s.magnitudes = s.magnitudes[:0]; s.g.piecewise {
		copy(s.Values, box[:s.g.Dim()])
		return s.forwardPiecewise()
	}
	values, regularity, overflowed := s.Values, Smooth, false
	for id := copy(values, box[:s.g.Dim()]); id < len(values); id++ {
		switch n := s.g.nodes[id]; n.Op {
		case Constant:
		case Add:
			values[id] = interval.Add(values[n.A], values[n.B])
		case Mul:
			values[id] = interval.Mul(values[n.A], values[n.B])
		default:
			var own Regularity
			values[id], own = enclose(n, values[n.A], s.secondOperand(n))
			if overflowed {
				own = s.fromLogarithms(id, own)
			}
			overflowed = overflowed || exceeds(n, values[id])
			regularity = min(regularity, own)
		}
	}
	s.defined = regularity > Partial
	return values[s.g.root], regularity
}

func (s *Sweep) secondOperand(n Node) interval.Interval {
	if n.Op < Add {
		return zero
	}
	return s.Values[n.B]
}

// Regularities returns that of each vertex over the box of the last Forward.
func (s *Sweep) Regularities() []Regularity {
	all := make([]Regularity, len(s.Values))
	for id, n := range s.g.nodes {
		if s.g.piecewise {
			all[id] = s.statuses[id].regularity
			continue
		}
		all[id] = Smooth
		operands, count := n.Operands()
		if count > 0 {
			_, all[id] = enclose(n, s.Values[n.A], s.secondOperand(n))
		}
		for _, operand := range operands[:count] {
			all[id] = min(all[id], all[operand])
		}
	}
	return all
}

var extensions = [...]func(interval.Interval) interval.Interval{
	Neg: interval.Neg, Exp: interval.Exp, Sin: interval.Sin, Cos: interval.Cos, Atan: interval.Atan,
	Sinh: interval.Sinh, Cosh: interval.Cosh, Tanh: interval.Tanh,
}

// enclose returns one operation's enclosure, and its regularity on its operands, of
// which there are one or two.
func enclose(n Node, a, b interval.Interval) (interval.Interval, Regularity) {
	switch n.Op {
	case Add:
		return interval.Add(a, b), Smooth
	case Sub:
		return interval.Sub(a, b), Smooth
	case Mul:
		return interval.Mul(a, b), Smooth
	case Div:
		return interval.Div(a, b), grade(b.Lo > 0 || b.Hi < 0, false)
	case Pown:
		return interval.Pown(a, int(n.B)), grade(n.B >= 0 || a.Lo > 0 || a.Hi < 0, false)
	case Pow:
		return interval.Pow(a, b), grade(a.Lo > 0, a.Lo == 0 && b.Lo > 0)
	case Sqrt:
		return interval.Sqrt(a), grade(a.Lo > 0, a.Lo == 0)
	case Log:
		return interval.Log(a), grade(a.Lo > 0, false)
	case Tan:
		y := interval.Tan(a)
		return y, grade(y != interval.Entire(), false)
	case Asin:
		return interval.Asin(a), grade(a.Mag() < 1, a.Mag() == 1)
	case Acos:
		return interval.Acos(a), grade(a.Mag() < 1, a.Mag() == 1)
	case Abs:
		return interval.Abs(a), kinked(a, zero)
	case Min:
		return interval.Min(a, b), kinked(a, b)
	case Max:
		return interval.Max(a, b), kinked(a, b)
	case Hypot:
		y := special.Hypot(a, b)
		return y, kinked(y, zero)
	case Index:
		y := interval.Intersect(a, interval.Interval{Lo: 1, Hi: float64(n.B)})
		return y, grade(y == a, false) // a is whole, so it cannot leave the range without a jump
	}
	switch f := specialOf(n.Op); {
	case n.Op.step():
		return encloseStep(n, a, b)
	case f == nil:
		return extensions[n.Op](a), Smooth
	case f.regularity == nil:
		return f.enclose(a), Smooth
	default:
		return f.enclose(a), f.regularity(a)
	}
}

// grade takes whether the operands are inside the domain, and else whether they
// only touch its edge.
func grade(inside, touching bool) Regularity {
	switch {
	case inside:
		return Smooth
	case touching:
		return Continuous
	}
	return Partial
}

// kinked takes two values between which there is a kink where they are equal.
func kinked(a, b interval.Interval) Regularity {
	if a.Hi < b.Lo || b.Hi < a.Lo {
		return Smooth
	}
	return Lipschitz
}
