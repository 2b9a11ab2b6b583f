package graph

import "slices"

// Sum is a function as the terms of its outermost sum, each with its constant factor.
type Sum struct {
	// Terms add up to the function, and are all defined exactly where that is.
	Terms []ID
	b     *Builder
}

// Sum takes the function apart.
func (g *Graph) Sum() Sum {
	b := NewBuilder(g.variables)
	s, copies, weights := Sum{b: b}, b.copyAll(g), map[ID]ID{g.root: b.Float(1)}
	pass := func(to, weight ID) {
		if before, ok := weights[to]; ok {
			weight = b.Binary(Add, before, weight)
		}
		weights[to] = weight
	}
	fixed := func(id ID) bool { return g.nodes[id].Op == Constant }
	for id, n := range slices.Backward(g.nodes) {
		switch weight, reached := weights[ID(id)]; {
		case !reached:
		case n.Op == Neg:
			pass(n.A, b.Unary(Neg, weight))
		case n.Op == Add:
			pass(n.A, weight)
			pass(n.B, weight)
		case n.Op == Sub:
			pass(n.A, weight)
			pass(n.B, b.Unary(Neg, weight))
		case (n.Op == Mul || n.Op == Div) && fixed(n.B):
			pass(n.A, b.Binary(n.Op, weight, copies[n.B]))
		case n.Op == Mul && fixed(n.A):
			pass(n.B, b.Binary(Mul, weight, copies[n.A]))
		default:
			s.Terms = append(s.Terms, b.Binary(Mul, weight, copies[id]))
		}
	}
	return s
}

// Variables returns those that a term reads.
func (s Sum) Variables(term ID) []ID {
	_, variables := s.b.g.Below(term, func(ID) bool { return false })
	return variables
}

// Part returns the sum of some terms, as a function of some variables, which include theirs.
func (s Sum) Part(terms, variables []ID) *Graph {
	total := s.b.Float(0)
	for _, term := range terms {
		total = s.b.Binary(Add, total, term)
	}
	return s.b.g.Restrict(total, variables)
}

// Restrict returns the function at a vertex, in some variables that include all below it.
func (g *Graph) Restrict(root ID, variables []ID) *Graph {
	names := make([]string, len(variables))
	for k, i := range variables {
		names[k] = g.variables[i]
	}
	return g.Extract(root, variables, names)
}
