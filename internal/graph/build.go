package graph

import (
	"math"
	"math/big"
	"slices"

	"github.com/peano-opt/peano/interval"
)

// Builder makes a graph in which equal subexpressions are one vertex. It never
// simplifies in a way that would widen the domain: 0*sqrt(x) stays as it is.
type Builder struct {
	g       Graph
	known   map[Node]ID
	numbers map[numberKey]ID
}

// numberKey tells constants apart. Two that share an enclosure may still differ.
type numberKey struct {
	value float64
	exact string
	from  Node
}

// NewBuilder returns a builder whose vertex i is variable i.
func NewBuilder(variables []string) *Builder {
	b := &Builder{known: map[Node]ID{}, numbers: map[numberKey]ID{}}
	b.g.variables = slices.Clone(variables)
	for i := range variables {
		b.g.nodes = append(b.g.nodes, Node{Variable, ID(i), 0})
	}
	return b
}

// Len returns the number of vertices.
func (b *Builder) Len() int { return len(b.g.nodes) }

// Float returns the vertex of a finite float64.
func (b *Builder) Float(x float64) ID {
	return b.number(Number{Value: x + 0, Enclosure: interval.Point(x)}, Node{})
}

// Pi returns the vertex of π.
func (b *Builder) Pi() ID {
	return b.number(Number{Value: math.Pi, Enclosure: interval.Pi()}, Node{Op: Constant})
}

// Fraction returns the vertex of a rational number within the range of float64.
func (b *Builder) Fraction(exact *big.Rat) ID {
	x, _ := exact.Float64() // its word on exactness is wrong after underflow
	side := exact.Cmp(new(big.Rat).SetFloat64(x))
	if side == 0 {
		return b.Float(x)
	}
	other := math.Nextafter(x, math.Inf(side))
	return b.number(Number{x, interval.Interval{Lo: min(x, other), Hi: max(x, other)}, exact}, Node{})
}

// number takes from, which tells an irrational number from all others.
func (b *Builder) number(n Number, from Node) ID {
	key := numberKey{value: n.Value}
	if n.Exact != nil {
		key.exact = n.Exact.String()
	} else if n.Enclosure.Lo != n.Enclosure.Hi {
		key.from = from
	}
	id, ok := b.numbers[key]
	if !ok {
		id = ID(len(b.g.nodes))
		b.g.nodes = append(b.g.nodes, Node{Constant, 0, ID(len(b.g.constants))})
		b.g.constants, b.numbers[key] = append(b.g.constants, n), id
	}
	return id
}

// Number returns the value of a vertex that is a constant.
func (b *Builder) Number(id ID) (Number, bool) {
	if n := b.g.nodes[id]; n.Op == Constant {
		return b.g.constants[n.B], true
	}
	return Number{}, false
}

// Whole returns the value of a vertex that is certainly a whole number of 31 bits.
func (b *Builder) Whole(id ID) (int, bool) {
	n, ok := b.Number(id)
	x := n.Enclosure.Lo
	if !ok || x != n.Enclosure.Hi || x != math.Trunc(x) || math.Abs(x) >= math.MaxInt32-2 {
		return 0, false
	}
	return int(x), true
}

// Unary returns the vertex of op(x).
func (b *Builder) Unary(op Op, x ID) ID {
	if n := b.g.nodes[x]; op == Neg && n.Op == Neg {
		return n.A
	}
	return b.add(Node{op, x, 0})
}

// Binary returns the vertex of op(x, y).
func (b *Builder) Binary(op Op, x, y ID) ID {
	is := func(id ID, want int) bool {
		n, ok := b.Whole(id)
		return ok && n == want
	}
	switch n, whole := b.Whole(y); {
	case is(y, 1) && (op == Mul || op == Div || op == Pow), is(y, 0) && (op == Add || op == Sub):
		return x
	case is(x, 1) && op == Mul, is(x, 0) && op == Add:
		return y
	case is(x, 0) && op == Sub:
		return b.Unary(Neg, y)
	case op == Pow && whole:
		return b.add(Node{Pown, x, ID(n)})
	case op == Mul && x == y:
		return b.add(Node{Pown, x, 2})
	case x > y && (op == Add || op == Mul || op == Min || op == Max):
		x, y = y, x
	}
	return b.add(Node{op, x, y})
}

func (b *Builder) add(n Node) ID {
	id, ok := b.known[n]
	if ok {
		return id
	}
	if id, ok = b.fold(n); !ok {
		id = ID(len(b.g.nodes))
		b.g.nodes = append(b.g.nodes, n)
	}
	b.known[n] = id
	return id
}

// fold works out an operation on constants, if it is certainly defined.
func (b *Builder) fold(n Node) (ID, bool) {
	operands, count := n.Operands()
	var args [2]Number
	for i, id := range operands[:count] {
		var ok bool
		if args[i], ok = b.Number(id); !ok {
			return 0, false
		}
	}
	enclosure, regularity := enclose(n, args[0].Enclosure, args[1].Enclosure)
	if regularity == Partial || !(enclosure.Mag() < math.MaxFloat64) {
		return 0, false
	}
	if enclosure.Lo != enclosure.Hi {
		// Fractions stay exact, so that the exponent 0.1*20 is the whole number 2.
		if exact := foldFraction(n, args[0].fraction(), args[1].fraction()); exact != nil {
			return b.Fraction(exact), true
		}
	}
	x := value(n, args[0].Value, args[1].Value)
	if !enclosure.Contains(x) {
		x = enclosure.Mid()
	}
	return b.number(Number{Value: x + 0, Enclosure: enclosure}, n), true
}

// fraction returns nil for a number that is not known as a short one.
func (n Number) fraction() *big.Rat {
	exact := n.Exact
	if n.Enclosure.Lo == n.Enclosure.Hi {
		exact = new(big.Rat).SetFloat64(n.Value)
	}
	if exact == nil || exact.Num().BitLen()+exact.Denom().BitLen() > 256 {
		return nil
	}
	return exact
}

func foldFraction(n Node, x, y *big.Rat) *big.Rat {
	if x == nil || y == nil {
		return nil
	}
	z := new(big.Rat)
	switch n.Op {
	case Neg:
		return z.Neg(x)
	case Abs:
		return z.Abs(x)
	case Add:
		return z.Add(x, y)
	case Sub:
		return z.Sub(x, y)
	case Mul:
		return z.Mul(x, y)
	case Div:
		return z.Quo(x, y)
	case Pown:
		if n.B < -30 || n.B > 30 {
			return nil
		}
		z.SetInt64(1)
		for range max(n.B, -n.B) {
			z.Mul(z, x)
		}
		if n.B < 0 {
			z.Inv(z)
		}
		return z
	}
	return nil
}

// Copy adds vertex id of another graph, given the new numbers of its operands. All
// copies in one builder must come from one graph.
func (b *Builder) Copy(from *Graph, id ID, renumbered func(ID) ID) ID {
	switch n := from.nodes[id]; {
	case n.Op == Constant:
		return b.number(from.Number(n), Node{Constant, id, 1})
	case n.Op == Pown:
		return b.add(Node{Pown, renumbered(n.A), n.B})
	case n.Op < Add:
		return b.Unary(n.Op, renumbered(n.A))
	default:
		return b.Binary(n.Op, renumbered(n.A), renumbered(n.B))
	}
}

// Graph returns the function at root, without the vertices that it does not use.
func (b *Builder) Graph(root ID, named map[string]ID) *Graph {
	inputs := make([]ID, b.g.Dim())
	for i := range inputs {
		inputs[i] = ID(i)
	}
	g, renumbered := b.g.extract(root, inputs, b.g.variables)
	g.named = map[string]ID{}
	for name, id := range named {
		if id, used := renumbered[id]; used {
			g.named[name] = id
		}
	}
	return g
}
