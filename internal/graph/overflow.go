package graph

import (
	"math"

	"github.com/peano-opt/peano/internal/graph/special"
	"github.com/peano-opt/peano/interval"
)

// An exponential may leave the range of float64 inside a function that does not, as in
// log(1 + exp(x)). Such a function is enclosed from the logarithms of its positive operands.

// outOfRange reports whether an enclosure may have overflowed or underflowed.
func outOfRange(x interval.Interval) bool { return x.Hi > math.MaxFloat64 || x.Lo < subnormal }

// fromLogarithms tightens what enclose found for a vertex, after an exponential before it
// has left the range.
func (s *Sweep) fromLogarithms(id int, own Regularity) Regularity {
	n := s.g.nodes[id]
	if n.Op != Log && n.Op != Log1p && n.Op != Div && n.Op != Sqrt && n.Op != Pow || !(s.Values[n.A].Lo >= 0) || !outOfRange(s.Values[n.A]) {
		return own
	}
	for len(s.logarithms) <= id {
		s.logarithms = append(s.logarithms, s.logarithm(ID(len(s.logarithms))))
	}
	var value interval.Interval
	switch n.Op {
	case Log:
		value = s.logarithms[n.A]
	case Log1p:
		value = logOfSum(zero, s.logarithms[n.A])
	default:
		value = interval.Exp(s.logarithms[id])
	}
	if value.IsEmpty() {
		return own
	}
	s.Values[id] = interval.Intersect(s.Values[id], value)
	s.logarithms = s.logarithms[:id]
	if n.Op == Log || n.Op == Div {
		return Smooth // the operands are proved positive
	}
	return own
}

// logarithm encloses that of a vertex that is proved positive wherever it is defined, and
// is empty for any other.
func (s *Sweep) logarithm(id ID) interval.Interval {
	n, logs, log := s.g.nodes[id], s.logarithms, interval.Empty()
	switch n.Op {
	case Exp:
		return s.Values[n.A]
	case Cosh:
		size := interval.Abs(s.Values[n.A])
		return interval.Sub(logOfSum(size, interval.Neg(size)), interval.Log(interval.Point(2)))
	case Add:
		log = logOfSum(logs[n.A], logs[n.B])
	case Mul:
		log = interval.Add(logs[n.A], logs[n.B])
	case Div:
		log = interval.Sub(logs[n.A], logs[n.B])
	case Sqrt:
		log = scaled(0.5, logs[n.A])
	case Pown:
		log = scaled(float64(n.B), logs[n.A])
	case Pow:
		log = interval.Mul(s.Values[n.B], logs[n.A])
	}
	if log.IsEmpty() && s.Values[id].Lo > 0 {
		return interval.Log(s.Values[id])
	}
	return log
}

// logOfSum encloses log(e^a + e^b), which rises with both. It is max + log(1 + e^(min - max)).
func logOfSum(a, b interval.Interval) interval.Interval {
	if a.IsEmpty() || b.IsEmpty() {
		return interval.Empty()
	}
	at := func(x, y float64) interval.Interval {
		high, low := interval.Interval{Lo: max(x, y), Hi: max(x, y)}, min(x, y)
		if !finite(high.Lo) || !finite(low) {
			return high
		}
		return interval.Add(high, special.Log1p(interval.Exp(interval.Sub(interval.Point(low), high))))
	}
	return interval.Interval{Lo: at(a.Lo, b.Lo).Lo, Hi: at(a.Hi, b.Hi).Hi}
}
