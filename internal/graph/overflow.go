package graph

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph/special"
	"github.com/peano-opt/peano/interval"
)

// An exponential may leave the range of float64 inside a function that does not, as in
// log(1 + exp(x)). Such a function is enclosed from the logarithms of its operands.

// magnitude is a vertex as ±e^log, wherever it is defined. log is empty unless it is proved
// to keep its sign.
type magnitude struct {
	log      interval.Interval
	negative bool
}

// outOfRange reports whether an enclosure may have overflowed or underflowed, and keeps its sign.
func outOfRange(x interval.Interval) bool {
	return (x.Lo >= 0 || x.Hi <= 0) && (x.Mag() > math.MaxFloat64 || x.Lo < subnormal && x.Hi > -subnormal)
}

// exceeds reports whether a vertex is an exponential that is out of range.
func exceeds(n Node, v interval.Interval) bool {
	return n.Op == Exp && outOfRange(v) || (n.Op == Cosh || n.Op == Sinh || n.Op == Expm1 || n.Op == Pow) && v.Mag() > math.MaxFloat64
}

// tames reports whether an operation can bring a value back into range.
func tames(op Op) bool { return op == Log || op == Log1p || op == Div || op == Sqrt || op == Pow }

// tamed marks the vertices whose magnitudes such an operation may need.
func (g *Graph) tamed() []bool {
	marks := make([]bool, len(g.nodes))
	for id, n := range slices.Backward(g.nodes) {
		if operands, count := n.Operands(); tames(n.Op) || marks[id] && (n.Op == Neg || n.Op == Pown || n.Op >= Add && n.Op <= Mul) {
			for _, operand := range operands[:count] {
				marks[operand] = true
			}
		}
	}
	return marks
}

// fromLogarithms tightens what enclose found for a vertex, after an exponential before it
// has left the range.
func (s *Sweep) fromLogarithms(id int, own Regularity) Regularity {
	n := s.g.nodes[id]
	if !tames(n.Op) || !outOfRange(s.Values[n.A]) || n.Op == Div && !outOfRange(s.Values[n.B]) {
		return own
	}
	if s.tamed == nil {
		s.tamed = s.g.tamed()
	}
	for next := len(s.magnitudes); next < id; next++ {
		m := magnitude{log: interval.Empty()}
		if s.tamed[next] {
			m = s.magnitude(ID(next))
		}
		s.magnitudes = append(s.magnitudes, m)
	}
	a := s.magnitudes[n.A]
	if a.log.IsEmpty() || a.negative && n.Op != Div || n.Op == Div && s.magnitudes[n.B].log.IsEmpty() {
		return own
	}
	value := a.log
	if n.Op == Log1p {
		value = logOfSum(zero, a.log, 1)
	} else if n.Op != Log {
		m := s.magnitude(ID(id))
		if value = interval.Exp(m.log); m.negative {
			value = interval.Neg(value)
		}
	}
	if s.Values[id] = interval.Intersect(s.Values[id], value); n.Op == Log || n.Op == Div {
		return Smooth // the operands are proved to stay away from 0
	}
	return own
}

// magnitude works out that of a vertex from those before it.
func (s *Sweep) magnitude(id ID) magnitude {
	n, value, m := s.g.nodes[id], s.Values[id], magnitude{log: interval.Empty()}
	a, b := m, m
	if _, count := n.Operands(); count == 1 {
		a = s.magnitudes[n.A]
	} else if count == 2 {
		a, b = s.magnitudes[n.A], s.magnitudes[n.B]
	}
	switch n.Op {
	case Exp:
		m.log = s.Values[n.A]
	case Expm1:
		m = magnitude{log: s.Values[n.A]}.plus(magnitude{zero, true})
	case Cosh, Sinh:
		x := s.Values[n.A]
		m = magnitude{log: x}.plus(magnitude{interval.Neg(x), n.Op == Sinh})
		m.log = interval.Sub(m.log, interval.Log(interval.Point(2)))
	case Neg:
		m = magnitude{a.log, !a.negative}
	case Add, Sub:
		m = a.plus(magnitude{b.log, b.negative != (n.Op == Sub)})
	case Mul:
		m = magnitude{interval.Add(a.log, b.log), a.negative != b.negative}
	case Div:
		m = magnitude{interval.Sub(a.log, b.log), a.negative != b.negative}
	case Pown:
		m = magnitude{scaled(float64(n.B), a.log), a.negative && n.B%2 != 0}
	case Sqrt, Pow:
		if exponent := interval.Point(0.5); !a.negative {
			if n.Op == Pow {
				exponent = s.Values[n.B]
			}
			m.log = interval.Mul(exponent, a.log)
		}
	}
	if m.log.IsEmpty() && (value.Lo > 0 || value.Hi < 0) {
		return magnitude{interval.Log(interval.Abs(value)), value.Hi < 0}
	}
	return m
}

func (a magnitude) plus(b magnitude) magnitude {
	switch {
	case a.log.IsEmpty() || b.log.IsEmpty():
	case a.negative == b.negative:
		return magnitude{logOfSum(a.log, b.log, 1), a.negative}
	case a.log.Lo > b.log.Hi:
		return magnitude{logOfSum(a.log, b.log, -1), a.negative}
	case b.log.Lo > a.log.Hi:
		return magnitude{logOfSum(b.log, a.log, -1), b.negative}
	}
	return magnitude{log: interval.Empty()}
}

// logOfSum encloses log(e^a + sign·e^b), which is monotone in both. It is max + log(1 +
// sign·e^(min - max)). For a difference, a must exceed b.
func logOfSum(a, b interval.Interval, sign float64) interval.Interval {
	at := func(x, y float64) interval.Interval {
		high, low := interval.Interval{Lo: max(x, y), Hi: max(x, y)}, min(x, y)
		if !finite(high.Lo) || !finite(low) {
			return high
		}
		return interval.Add(high, special.Log1p(scaled(sign, interval.Exp(interval.Sub(interval.Point(low), high)))))
	}
	if sign < 0 {
		b.Lo, b.Hi = b.Hi, b.Lo
	}
	if sum := (interval.Interval{Lo: at(a.Lo, b.Lo).Lo, Hi: at(a.Hi, b.Hi).Hi}); !sum.IsEmpty() {
		return sum
	}
	return interval.Empty()
}
