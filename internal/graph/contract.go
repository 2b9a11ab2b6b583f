package graph

import (
	"math"

	"github.com/peano-opt/peano/interval"
)

var nonNegative = interval.Interval{Lo: 0, Hi: math.Inf(1)}

// Contract narrows the box of the last Forward to one that still holds every point
// at which the function is defined and at most the ceiling. It reports whether
// there may be such a point. This is the backward half of HC4 (Benhamou and
// others, 1999); Values stay as they are. It keeps only points where the assumptions
// may be true.
func (s *Sweep) Contract(box []interval.Interval, ceiling float64) bool {
	return s.ContractTo(box, interval.Interval{Lo: math.Inf(-1), Hi: ceiling})
}

// ContractTo is Contract for the points at which the function is within a range.
func (s *Sweep) ContractTo(box []interval.Interval, within interval.Interval) bool {
	s.narrowed = append(s.narrowed[:0], s.Values...)
	v := s.narrowed
	narrow := func(id ID, to interval.Interval) { v[id] = interval.Intersect(v[id], to) }
	narrow(s.g.root, within)
	piecewise := s.g.piecewise
	if piecewise {
		clear(s.marks)
		s.marks[s.g.root] = true
		for _, assumed := range s.Assumed {
			s.marks[assumed.Step] = true
		}
	}
	for id := len(v) - 1; id >= 0; id-- {
		n, y := s.g.nodes[id], v[id]
		if piecewise && !s.marks[id] {
			continue // it may be in a branch that is not taken
		}
		if y.IsEmpty() || piecewise && !s.contractPiecewise(id) {
			return false
		}
		// The edge of a domain narrows the operand by itself.
		switch n.Op {
		case Sqrt, Log, Pow:
			narrow(n.A, nonNegative)
		case Asin, Acos:
			narrow(n.A, interval.Interval{Lo: -1, Hi: 1})
		case Log1p, Acosh, Atanh:
			narrow(n.A, specialOf(n.Op).inverse(y))
		case Index:
			narrow(n.A, y)
		}
		if y == s.Values[id] {
			continue
		}
		switch n.Op {
		case Neg:
			narrow(n.A, interval.Neg(y))
		case Add:
			narrow(n.A, interval.Sub(y, v[n.B]))
			narrow(n.B, interval.Sub(y, v[n.A]))
		case Sub:
			narrow(n.A, interval.Add(y, v[n.B]))
			narrow(n.B, interval.Sub(v[n.A], y))
		case Mul:
			narrow(n.A, otherFactor(y, v[n.B]))
			narrow(n.B, otherFactor(y, v[n.A]))
		case Div:
			narrow(n.A, interval.Mul(y, v[n.B]))
			narrow(n.B, otherFactor(v[n.A], y))
		case Pown:
			if n.B > 0 && n.B%2 == 0 {
				v[n.A] = eitherSign(v[n.A], root(y, n.B))
			} else if n.B > 0 {
				narrow(n.A, interval.Hull(root(y, n.B), interval.Neg(root(interval.Neg(y), n.B))))
			}
		case Sqrt:
			narrow(n.A, interval.Sqr(y))
		case Exp:
			narrow(n.A, interval.Log(y))
		case Log:
			narrow(n.A, interval.Exp(y))
		case Abs:
			v[n.A] = eitherSign(v[n.A], y)
		case Min:
			narrow(n.A, interval.Add(y, nonNegative))
			narrow(n.B, interval.Add(y, nonNegative))
		case Max:
			narrow(n.A, interval.Sub(y, nonNegative))
			narrow(n.B, interval.Sub(y, nonNegative))
		case Hypot:
			v[n.A] = eitherSign(v[n.A], interval.Sqrt(interval.Sub(interval.Sqr(y), interval.Sqr(v[n.B]))))
			v[n.B] = eitherSign(v[n.B], interval.Sqrt(interval.Sub(interval.Sqr(y), interval.Sqr(v[n.A]))))
		case Expm1, Cbrt, Asinh:
			narrow(n.A, specialOf(n.Op).inverse(y))
		}
	}
	copy(box, v[:s.g.Dim()])
	return true
}

// otherFactor is a quotient, except that any number times 0 is 0.
func otherFactor(product, factor interval.Interval) interval.Interval {
	if product.Contains(0) && factor.Contains(0) {
		return interval.Entire()
	}
	return interval.Div(product, factor)
}

// root returns the nth roots of the members that are not negative.
func root(y interval.Interval, n ID) interval.Interval {
	if n == 2 {
		return interval.Sqrt(y)
	}
	return interval.Pow(y, interval.Div(one, interval.Point(float64(n))))
}

// eitherSign returns the hull of the members of x whose absolute value is in size.
func eitherSign(x, size interval.Interval) interval.Interval {
	return interval.Hull(interval.Intersect(x, size), interval.Intersect(x, interval.Neg(size)))
}
