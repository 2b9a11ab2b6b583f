package graph

import "slices"

// Pinned returns the same function of the same variables, for use on the box, with
// its pinned variables as constants. So x^n, with n pinned to 3, is the whole power,
// which allows x < 0. It returns g itself if no exponent becomes constant.
//
// An exponent that is not known to be whole needs a base of 0 or more, as a free one does.
func (g *Graph) Pinned(box Box) *Graph {
	if !g.pinsExponent(box) {
		return g
	}
	b, copies := NewBuilder(g.variables), make([]ID, len(g.nodes))
	for id, n := range g.nodes {
		switch {
		case n.Op != Variable:
			copies[id] = b.Copy(g, ID(id), func(operand ID) ID { return copies[operand] })
		case box[id].Lo == box[id].Hi:
			copies[id] = b.Float(box[id].Lo)
		default:
			copies[id] = ID(id)
		}
	}
	named := make(map[string]ID, len(g.named))
	for name, id := range g.named {
		if named[name] = id; int(id) >= g.Dim() {
			named[name] = copies[id]
		}
	}
	return b.Graph(copies[g.root], named)
}

// pinsExponent reports whether some exponent is no Constant, and has no free variable.
func (g *Graph) pinsExponent(box Box) bool {
	if box.Free() == len(box) || !slices.ContainsFunc(g.nodes, func(n Node) bool { return n.Op == Pow }) {
		return false
	}
	return len(g.exponentsWithout(func(i int) bool { return box[i].Lo < box[i].Hi })) > 0
}

// WithIntegers returns g for a search that keeps some variables whole. In Eval, Grad and
// Failure, a power whose exponent has only those and pinned ones is the whole power
// wherever that exponent is whole. Enclosures know nothing of this.
func (g *Graph) WithIntegers(box Box, integer []bool) *Graph {
	if !slices.Contains(integer, true) {
		return g
	}
	discrete := g.exponentsWithout(func(i int) bool { return !integer[i] && box[i].Lo < box[i].Hi })
	return &Graph{variables: g.variables, nodes: g.nodes, constants: g.constants, root: g.root, named: g.named, discrete: discrete, piecewise: g.piecewise}
}

// exponentsWithout returns the exponents that are no Constant, and have no free variable.
func (g *Graph) exponentsWithout(isFree func(variable int) bool) map[ID]bool {
	exponents, free := map[ID]bool{}, make([]bool, len(g.nodes))
	for id, n := range g.nodes {
		free[id] = n.Op == Variable && isFree(id)
		operands, count := n.Operands()
		for _, operand := range operands[:count] {
			free[id] = free[id] || free[operand]
		}
		if n.Op == Pow && !free[n.B] && g.nodes[n.B].Op != Constant {
			exponents[n.B] = true
		}
	}
	return exponents
}
