package asymptotic

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

const (
	// leastScale is the s from which a series is used, so that log s is well above 0.
	leastScale = 2
	// Up to fewLimits, each one's gains are passed up the graph before the next is expanded.
	fewLimits = 16
	// nearness is how many of its widths a vertex may be from a limit. More spares the
	// boxes beside a 0/0 from its cancellation, and expands more boxes in vain.
	nearness = 256
	// Within cancels, rounding alone may spoil the natural extension.
	cancels = 1e-3
)

// Sweep encloses a plan's graph over one box after another, on one goroutine.
type Sweep struct {
	*Plan
	// Expanded counts the series of the last Forward.
	Expanded int

	natural *graph.Sweep
	// By vertex:
	values, part, hull []span
	series             []series
	expanded           []bool
}

// NewSweep returns a sweep that has seen no box.
func (p *Plan) NewSweep() *Sweep {
	n := len(p.g.Nodes())
	s := &Sweep{Plan: p, natural: graph.NewSweep(p.g), part: make([]span, n), hull: make([]span, n), series: make([]series, n), expanded: make([]bool, n)}
	s.values = make([]span, n)
	return s
}

// Forward encloses the function wherever it is defined on a box within the plan's domain.
// It gives up on further limits once done is closed.
func (s *Sweep) Forward(box graph.Box, done <-chan struct{}) span {
	s.natural.Forward(box)
	copy(s.values, s.natural.Values)
	s.Expanded = 0
	for _, c := range s.Curves {
		s.values[c.top] = interval.Intersect(s.values[c.top], c.Range)
	}
	for i := range s.limits {
		select {
		case <-done:
			return s.values[s.g.Root()]
		default:
		}
		if l := &s.limits[i]; l.near(s.values[l.id]) {
			if s.tighten(l); len(s.limits) <= fewLimits {
				s.propagate(l.above[0])
			}
		}
	}
	s.propagate(0)
	return s.values[s.g.Root()]
}

func (l *limit) near(x span) bool {
	if math.IsInf(l.at, 1) {
		return x.Mag() > l.from
	}
	distance := interval.Abs(interval.Sub(x, point(l.at))).Lo
	return distance <= nearness*x.Width()+cancels && (l.kink || distance < 1.0/leastScale)
}

// tighten covers the range of a limit's vertex by parts, and gives each vertex above it the
// hull of its enclosures on those. With t the distance from a finite limit, the parts are
// t = 0, small t = 1/s, and the rest. For an infinite one, they are large ±s and the rest.
func (s *Sweep) tighten(l *limit) {
	for _, id := range l.above {
		s.hull[id], s.expanded[id] = interval.Empty(), true
	}
	s.expanded[l.id] = true
	x := s.values[l.id]
	for _, sign := range [...]span{one, point(-1)} {
		if math.IsInf(l.at, 1) {
			size := interval.Intersect(interval.Mul(sign, x), span{Lo: leastScale, Hi: math.Inf(1)})
			s.cover(l, interval.Mul(sign, size), series{{sign, monomial{power: one}}}, size)
			continue
		}
		t := interval.Intersect(interval.Mul(sign, interval.Sub(x, point(l.at))), positive)
		at := func(t span) span { return interval.Add(point(l.at), interval.Mul(sign, t)) }
		if t.Hi > 1.0/leastScale && !l.kink {
			s.cover(l, at(span{Lo: max(t.Lo, 1.0/leastScale), Hi: t.Hi}), nil, zero)
			t = interval.Intersect(t, span{Hi: 1.0 / leastScale})
		}
		if t.Hi > 0 {
			s.cover(l, at(t), append(constant(point(l.at)), term{sign, monomial{power: point(-1)}}), interval.Div(one, t))
		}
	}
	if math.IsInf(l.at, 1) {
		s.cover(l, span{Lo: -leastScale, Hi: leastScale}, nil, zero)
	} else {
		s.cover(l, point(l.at), nil, zero)
	}
	s.expanded[l.id] = false
	for _, id := range l.above {
		s.values[id], s.expanded[id] = s.hull[id], false
	}
}

// cover encloses the vertices above a limit where its own lies in x. If that has a series
// there, size is the range of s.
func (s *Sweep) cover(l *limit, x span, own series, size span) {
	if x = interval.Intersect(x, s.values[l.id]); x.IsEmpty() {
		return
	}
	c, nodes := scale{size, interval.Log(size)}, s.g.Nodes()
	s.part[l.id], s.series[l.id] = x, own
	operand := func(id graph.ID) (span, series) {
		if s.expanded[id] {
			return s.part[id], s.series[id]
		} else if own == nil {
			return s.values[id], nil
		}
		return s.values[id], constant(s.values[id])
	}
	for _, id := range l.above {
		n := nodes[id]
		aValue, a := operand(n.A)
		bValue, b := aValue, a
		if n.Op >= graph.Add {
			bValue, b = operand(n.B)
		}
		value, _ := graph.Enclose(n, aValue, bValue)
		if value = interval.Intersect(value, s.values[id]); own != nil {
			var expansion series
			ok := !value.IsEmpty() && !aValue.IsEmpty() && !bValue.IsEmpty()
			if ok {
				expansion, ok = c.expand(n, a, b, bValue)
				s.Expanded++
			}
			if ok {
				value = interval.Intersect(value, c.enclose(expansion))
			}
			// A factor that is unbounded would spoil every sum that it enters.
			if !ok || value.Mag() <= math.MaxFloat64 && slices.ContainsFunc(expansion, unbounded) && c.enclose(expansion).Mag() > math.MaxFloat64 {
				expansion = constant(value)
			}
			s.series[id] = expansion
		}
		s.part[id], s.hull[id] = value, interval.Hull(s.hull[id], value)
	}
}

func unbounded(t term) bool { return t.factor.Mag() > math.MaxFloat64 }

// propagate encloses the vertices after one again, if an operand has been tightened.
func (s *Sweep) propagate(after graph.ID) {
	nodes := s.g.Nodes()
	tightened := func(id graph.ID) bool { return s.values[id] != s.natural.Values[id] }
	for id := int(after) + 1; id < len(nodes); id++ {
		n, value := nodes[id], interval.Entire()
		switch {
		case n.Op == graph.If:
			if value = interval.Empty(); s.values[n.C].Contains(1) {
				value = s.values[n.A]
			}
			if s.values[n.C].Contains(0) {
				value = interval.Hull(value, s.values[n.B])
			}
		case n.Op < graph.Neg || n.Op.Piecewise():
			continue
		case n.Op < graph.Add && tightened(n.A):
			value, _ = graph.Enclose(n, s.values[n.A], zero)
		case n.Op >= graph.Add && (tightened(n.A) || tightened(n.B)):
			value, _ = graph.Enclose(n, s.values[n.A], s.values[n.B])
		}
		s.values[id] = interval.Intersect(s.values[id], value)
	}
}
