package graph

import (
	"slices"
	"strconv"

	"github.com/peano-opt/peano/internal/numeric/decimal"
	"github.com/peano-opt/peano/interval"
)

// Join returns one graph that has several functions of the same variables, with what they have
// in common as one vertex, and the vertex of each. Its own function is their Lagrangian: the
// first, plus each other times a further variable.
//
// It is for use on the box. A pinned variable is the decimal that one would type for it. A power whose
// exponent has only discrete and pinned variables is the whole power wherever that is whole, as in
// WithIntegers.
func Join(functions []*Graph, box Box, discrete []bool) (*Graph, []ID) {
	dim := len(box)
	b := NewBuilder(slices.Concat(functions[0].variables, make([]string, len(functions)-1)))
	variables := make([]ID, dim)
	for i, side := range box {
		if variables[i] = ID(i); side.Lo == side.Hi {
			variables[i] = b.Fraction(decimal.Typed(side.Lo))
		}
	}
	named := map[string]ID{}
	var sum ID
	for k, f := range functions {
		root := b.include(f, variables, f.wholePowers(box, discrete))
		if named[strconv.Itoa(k)] = root; k == 0 {
			sum = root
		} else { // unsimplified, so that each root stays
			sum = b.append(Node{Op: Add, A: sum, B: b.append(Node{Op: Mul, A: ID(dim + k - 1), B: root})})
		}
	}
	g, roots := b.Graph(sum, named), make([]ID, len(functions))
	for k := range roots {
		roots[k] = g.named[strconv.Itoa(k)]
	}
	g.named = nil
	return g, roots
}

// Rounded returns g with some variables rounded to whole numbers before it reads them.
func (g *Graph) Rounded(integer []bool) *Graph {
	b, variables := NewBuilder(g.variables), make([]ID, g.Dim())
	for i := range variables {
		if variables[i] = ID(i); integer[i] {
			variables[i] = b.Unary(Round, ID(i))
		}
	}
	return b.Graph(b.include(g, variables, nil), nil)
}

// wholePowers returns the powers with a discrete exponent whose base may be 0 or less.
func (g *Graph) wholePowers(box Box, discrete []bool) map[ID]bool {
	exponents := g.exponentsWithout(func(i int) bool { return !discrete[i] && box[i].Lo < box[i].Hi })
	if len(exponents) == 0 || !slices.Contains(discrete, true) {
		return nil
	}
	over, powers := NewSweep(g), map[ID]bool{}
	over.Forward(box)
	for id, n := range g.nodes {
		// The enclosures after the first such power may lack its values at a negative base.
		sure := len(powers) == 0 || g.nodes[n.A].Op <= Constant
		if n.Op == Pow && exponents[n.B] && !(sure && over.Values[n.A].Lo > 0) {
			powers[ID(id)] = true
		}
	}
	return powers
}

// include adds a function with the given vertices for its variables, and returns its root.
// Unlike Copy, it may be called for several graphs.
func (b *Builder) include(from *Graph, variables []ID, wholePowers map[ID]bool) ID {
	b.copying = true
	copies, serial := append(make([]ID, 0, len(from.nodes)), variables...), ID(b.Len())
	for id := ID(from.Dim()); int(id) < len(from.nodes); id++ {
		var own ID
		switch n := from.nodes[id]; {
		case n.Op == Constant:
			own = b.number(from.Number(n), Node{Op: Constant, A: id, B: 2, C: serial})
		case n.Op == Whole && b.kindOf(copies[n.A]) != anyNumber:
			own = copies[n.A]
		case wholePowers[id]:
			own = b.wholePower(copies[n.A], copies[n.B])
		default:
			own = b.Copy(from, id, func(operand ID) ID { return copies[operand] })
		}
		copies = append(copies, own)
	}
	return copies[from.root]
}

// wholePower returns the vertex of x^y, which is also defined for x ≤ 0 and a whole y, but for
// a division by 0.
func (b *Builder) wholePower(x, y ID) ID {
	origin, unit, two := b.Float(0), b.Float(1), b.Float(2)
	parity := b.Binary(Sub, unit, b.Binary(Mul, two, b.Binary(Mod, b.Unary(Whole, y), two)))
	size := b.If(b.Relation(y, Equal, origin), unit, b.Binary(Pow, b.Unary(Abs, x), y))
	return b.Binary(Mul, b.If(b.Relation(x, Less, origin), parity, unit), size)
}

// Jumps reports whether an operation may jump, or leave an operand unread.
func (op Op) Jumps() bool { return op.piecewise() || op == Index }

// OtherFactor encloses the numbers that give a member of product when multiplied by one of factor.
func OtherFactor(product, factor interval.Interval) interval.Interval {
	return otherFactor(product, factor)
}
