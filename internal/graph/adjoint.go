package graph

import (
	"github.com/peano-opt/peano/internal/graph/special"
	"github.com/peano-opt/peano/interval"
)

// Reverse encloses the derivatives of the root by every vertex, over the box of
// the last Forward, and returns the gradient: equation (19) of Deussen and
// Naumann. It means nothing if the function is Partial, and gives the mean value
// form inside the box if it is Continuous. From Lipschitz on it holds the slopes of
// both sides of a kink, even one on the box's edge.
func (s *Sweep) Reverse() []interval.Interval { return s.ReverseFrom(s.g.root, one) }

// ReverseFrom is Reverse for any vertex, with its adjoint set to seed.
func (s *Sweep) ReverseFrom(top ID, seed interval.Interval) []interval.Interval {
	if s.Adjoints == nil {
		s.Adjoints, s.partials = make([]interval.Interval, len(s.Values)), make([][2]interval.Interval, len(s.Values))
	}
	adjoints, nodes := s.Adjoints, s.g.nodes
	clear(adjoints)
	adjoints[top] = seed
	pass := func(to ID, share interval.Interval) {
		if adjoints[to] != zero {
			share = interval.Add(adjoints[to], share)
		}
		adjoints[to] = share
	}
	for id := top; int(id) >= s.g.Dim(); id-- {
		switch n, adjoint := nodes[id], adjoints[id]; n.Op {
		case Constant:
		case Add:
			pass(n.A, adjoint)
			pass(n.B, adjoint)
			s.partials[id] = [2]interval.Interval{one, one}
		default:
			by := s.partial(n, s.Values[id])
			if s.partials[id] = by; adjoint == zero {
				continue // it may lie outside top, and be undefined
			}
			if nodes[n.A].Op != Constant {
				pass(n.A, times(adjoint, by[0]))
			}
			if n.Op >= Add && nodes[n.B].Op != Constant {
				pass(n.B, times(adjoint, by[1]))
			}
		}
	}
	return adjoints[:s.g.Dim()]
}

// times is interval.Mul, and quicker for the commonest factors.
func times(a, b interval.Interval) interval.Interval {
	switch one {
	case a:
		return b
	case b:
		return a
	}
	return interval.Mul(a, b)
}

func scaled(k float64, x interval.Interval) interval.Interval {
	return interval.Mul(interval.Point(k), x)
}

// unbounded stands in for a derivative that does not exist anywhere, as that of
// sqrt on [0, 0].
func unbounded(x interval.Interval) interval.Interval {
	if x.IsEmpty() {
		return interval.Entire()
	}
	return x
}

// partial returns the derivatives of a vertex, whose enclosure is v, by its operands.
func (s *Sweep) partial(n Node, v interval.Interval) (by [2]interval.Interval) {
	a, b := s.Values[n.A], s.secondOperand(n)
	switch n.Op {
	case Neg:
		by[0] = interval.Point(-1)
	case Sub:
		by[0], by[1] = one, interval.Point(-1)
	case Mul:
		by[0], by[1] = b, a
	case Div:
		by[0], by[1] = interval.Div(one, b), interval.Neg(interval.Div(v, b))
	case Pown:
		if n.B == 2 {
			by[0] = interval.Add(a, a)
		} else if n.B != 0 {
			by[0] = scaled(float64(n.B), interval.Pown(a, int(n.B)-1))
		}
	case Pow:
		by[0] = unbounded(interval.Mul(b, interval.Pow(a, interval.Sub(b, one))))
		if s.g.nodes[n.B].Op != Constant {
			by[1] = unbounded(interval.Mul(v, interval.Log(a)))
		}
	case Sqrt:
		by[0] = unbounded(interval.Div(interval.Point(0.5), v))
	case Exp:
		by[0] = v
	case Log:
		by[0] = interval.Div(one, a)
	case Sin:
		by[0] = interval.Cos(a)
	case Cos:
		by[0] = interval.Neg(interval.Sin(a))
	case Tan:
		by[0] = interval.Add(one, interval.Sqr(v))
	case Asin, Acos:
		if by[0] = unbounded(interval.Div(one, interval.Sqrt(interval.Sub(one, interval.Sqr(a))))); n.Op == Acos {
			by[0] = interval.Neg(by[0])
		}
	case Atan:
		by[0] = interval.Div(one, interval.Add(one, interval.Sqr(a)))
	case Sinh:
		by[0] = interval.Cosh(a)
	case Cosh:
		by[0] = interval.Sinh(a)
	case Tanh:
		by[0] = interval.Sub(one, interval.Sqr(v))
	case Abs:
		by[0] = interval.Sub(scaled(2, above(a, zero)), one)
	case Min:
		by[0], by[1] = above(b, a), above(a, b)
	case Max:
		by[0], by[1] = above(a, b), above(b, a)
	case Hypot:
		by[0], by[1] = cosine(a, v), cosine(b, v)
	case Index:
		by[0] = one
	case If:
		// Where both branches are taken, only a constant is continuous.
		if c := s.Values[n.C]; c.Lo == c.Hi {
			by[0], by[1] = c, interval.Sub(one, c)
		}
	case Mod:
		by[0], by[1] = one, interval.Neg(s.Values[n.C])
	case Atan2:
		length := special.Hypot(a, b)
		by[0], by[1] = unbounded(interval.Div(cosine(b, length), length)), unbounded(interval.Div(cosine(interval.Neg(a), length), length))
	default:
		if f := specialOf(n.Op); f != nil {
			by[0] = unbounded(f.slope(a, v))
		}
	}
	return by
}

// above is 1 where a > b, 0 where a < b, and anything between where they meet.
func above(a, b interval.Interval) interval.Interval {
	switch {
	case a.Lo > b.Hi:
		return one
	case a.Hi < b.Lo:
		return zero
	}
	return interval.Interval{Lo: 0, Hi: 1}
}
