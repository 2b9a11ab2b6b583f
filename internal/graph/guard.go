package graph

import "slices"

// guards is a copy of a graph that also says where each vertex counts.
type guards struct {
	*Builder
	copies []ID
	// reached is 1 where a vertex is in no branch that is not taken, and else 0. It reads
	// a condition only where that is reached itself.
	reached []ID
}

func newGuards(g *Graph) *guards {
	b := NewBuilder(g.variables)
	never, always := b.Float(0), b.Float(1)
	t := &guards{b, b.copyAll(g), slices.Repeat([]ID{never}, len(g.nodes))}
	reach := func(id, where ID) {
		switch before := t.reached[id]; {
		case before == never || where == always:
			t.reached[id] = where
		case before != always && before != where && where != never && int(id) >= g.Dim() && g.nodes[id].Op != Constant:
			t.reached[id] = b.Binary(Max, before, where)
		}
	}
	t.reached[g.root] = always
	for id, n := range slices.Backward(g.nodes) {
		here := t.reached[id]
		if n.Op == If {
			reach(n.C, here)
			reach(n.A, b.If(here, t.copies[n.C], never))
			reach(n.B, b.If(here, b.Not(t.copies[n.C]), never))
			continue
		}
		operands, count := n.Operands()
		for _, operand := range operands[:count] {
			reach(operand, here)
		}
	}
	return t
}

// signed returns the vertex that is 1 where x has one of the signs. It says so of the
// innermost value that decides it as well, as a guard may speak of either: x > 0
// guards log(2*x), and x != 0 guards 1/x^2.
func (t *guards) signed(x ID, wanted Signs) ID {
	origin := t.Float(0)
	holds := t.Relation(x, wanted, origin)
	for n := t.g.nodes[x]; ; n = t.g.nodes[x] {
		positive := func(id ID) bool {
			factor, ok := t.Number(id)
			return ok && factor.Enclosure.Lo > 0
		}
		switch {
		case n.Op == Mul && positive(n.A):
			x = n.B
		case (n.Op == Mul || n.Op == Div) && positive(n.B), n.Op == Sqrt, n.Op == Cbrt, n.Op == Expm1, n.Op == Pown && n.B%2 != 0:
			x = n.A
		case n.Op == Neg:
			x, wanted = n.A, mirror(wanted)
		case (n.Op == Abs || n.Op == Pown && n.B != 0) && wanted&^Less == Equal:
			x, wanted = n.A, Equal
		default:
			return holds
		}
		holds = t.If(holds, t.Relation(x, wanted, origin), origin)
	}
}

// violated returns the vertex that is 1 where a restricted operation of the original
// is undefined, and else 0.
func (t *guards) violated(n Node) ID {
	a, origin, unit := t.copies[n.A], t.Float(0), t.Float(1)
	or := func(x, y ID) ID { return t.If(x, unit, y) }
	switch n.Op {
	case Div:
		return t.signed(t.copies[n.B], Equal)
	case Pown:
		return t.signed(a, Equal)
	case Tan:
		return t.signed(t.Unary(Cos, a), Equal)
	case Log:
		return t.signed(a, Less|Equal)
	case Pow:
		return or(t.signed(a, Less), t.If(t.signed(a, Equal), t.signed(t.copies[n.B], Less|Equal), origin))
	case Asin, Acos, Atanh:
		outside := Greater
		if n.Op == Atanh {
			outside |= Equal
		}
		beyond := or(t.Relation(a, outside, unit), t.Relation(t.Float(-1), outside, a))
		return t.If(t.Relation(t.Unary(Abs, a), outside, unit), beyond, origin)
	case Log1p:
		return t.Relation(a, Less|Equal, t.Float(-1))
	case Acosh:
		return t.Relation(a, Less, unit)
	case Gamma, Lgamma:
		return t.If(t.signed(a, Less|Equal), t.Relation(a, Equal, t.Unary(Floor, a)), origin)
	case Whole:
		return t.Relation(a, Unequal, t.Unary(Floor, a))
	case Index:
		return or(t.Relation(a, Less, unit), t.Relation(a, Greater, t.Float(float64(n.B))))
	}
	return t.signed(a, Less)
}

// ownGuards makes them when they are first needed.
func (s *Sweep) ownGuards() *guards {
	if s.guards == nil {
		s.guards = newGuards(s.g)
	}
	return s.guards
}

// guarded reports whether a vertex may be in a branch that is not taken.
func (s *Sweep) guarded(id ID) bool {
	return s.g.piecewise && s.ownGuards().reached[id] != s.guards.Float(1)
}

// guardedConditions is Conditions for any operation, in any branch and above any jump.
func (s *Sweep) guardedConditions(id ID) []Condition {
	t := s.ownGuards()
	top := t.Unary(Neg, t.If(t.reached[id], t.violated(s.g.nodes[id]), t.Float(0)))
	_, variables := t.g.Below(top, func(ID) bool { return false })
	var box Box
	for _, variable := range variables {
		box = append(box, s.Values[variable])
	}
	return []Condition{{t.g.Extract(top, variables, make([]string, len(variables))), box, NonNegative}}
}
