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
	g        Graph
	firstUse []use         // by the newest operand
	known    map[Node]ID   // the later uses
	floats   map[uint64]ID // by their bits
	counted  []ID          // 1, 2, 3, … as far as they came in order, which keeps a long sum's indices out of floats
	numbers  map[numberKey]ID
	unfolded map[ID]unfolded
	kinds    map[ID]kind // of the vertices that have one and are no Constant
	// copying says that constants may be pinned variables. A step then folds only if its
	// enclosure is exact, so that a pinned 0.1 is not found to exceed one tenth.
	copying bool
}

// use is an operation and its vertex. Most vertices have one use, and a slice is
// several times as quick as a large map.
type use struct {
	node Node
	id   ID
}

// unfolded is a vertex with no variable below it that is no Constant, as it
// overflows or is not proved defined.
type unfolded struct {
	Number
	defined bool
}

// numberKey tells constants apart. Two that share an enclosure may still differ.
type numberKey struct {
	value float64
	exact string
	from  Node
}

// NewBuilder returns a builder whose vertex i is variable i.
func NewBuilder(variables []string) *Builder {
	b := &Builder{known: map[Node]ID{}, floats: map[uint64]ID{}, numbers: map[numberKey]ID{}, unfolded: map[ID]unfolded{}, kinds: map[ID]kind{}}
	b.g.variables = slices.Clone(variables)
	for i := range variables {
		b.g.nodes = append(b.g.nodes, Node{Op: Variable, A: ID(i)})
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
	switch {
	case n.Exact != nil:
		return intern(b, b.numbers, numberKey{value: n.Value, exact: n.Exact.String()}, n)
	case n.Enclosure.Lo != n.Enclosure.Hi:
		return intern(b, b.numbers, numberKey{value: n.Value, from: from}, n)
	}
	bits, next := math.Float64bits(n.Value+0), float64(len(b.counted)+1)
	if !(1 <= n.Value && n.Value <= next && n.Value == math.Trunc(n.Value)) {
		return intern(b, b.floats, bits, n)
	}
	if n.Value == next {
		id, ok := b.floats[bits]
		if !ok {
			id = b.constant(n)
		}
		b.counted = append(b.counted, id)
	}
	return b.counted[int(n.Value)-1]
}

func (b *Builder) constant(n Number) ID {
	b.g.constants = append(b.g.constants, n)
	return b.append(Node{Op: Constant, B: ID(len(b.g.constants) - 1)})
}

func intern[K comparable](b *Builder, table map[K]ID, key K, n Number) ID {
	id, ok := table[key]
	if !ok {
		id = b.constant(n)
		table[key] = id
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
	if !ok || x != n.Enclosure.Hi || !isWhole(x) {
		return 0, false
	}
	return int(x), true
}

// Unary returns the vertex of op(x).
func (b *Builder) Unary(op Op, x ID) ID {
	if n := b.g.nodes[x]; op == Neg && n.Op == Neg {
		return n.A
	}
	return b.add(Node{Op: op, A: x})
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
	case op == Compare:
		return b.compare(x, y)
	case op == Mod:
		return b.modulo(x, y, b.Unary(Floor, b.Binary(Div, x, y)))
	case op == Atan2:
		return b.add(Node{Atan2, x, y, b.compare(x, b.Float(0))})
	case op == Pow && whole:
		return b.add(Node{Op: Pown, A: x, B: ID(n)})
	case op == Mul && x == y:
		return b.add(Node{Op: Pown, A: x, B: 2})
	case x > y && (op == Add || op == Mul || op == Min || op == Max):
		x, y = y, x
	}
	return b.add(Node{Op: op, A: x, B: y})
}

func (b *Builder) add(n Node) ID {
	operands, count := n.Operands()
	if len(b.firstUse) < len(b.g.nodes) {
		b.firstUse = append(b.firstUse, make([]use, 2*len(b.g.nodes)-len(b.firstUse))...)
	}
	first := &b.firstUse[slices.Max(operands[:count])]
	switch first.node {
	case Node{}:
		*first = use{n, b.create(n)}
		return first.id
	case n:
		return first.id
	}
	id, ok := b.known[n]
	if !ok {
		id = b.create(n)
		b.known[n] = id
	}
	return id
}

func (b *Builder) create(n Node) ID {
	if id, ok := b.fold(n); ok {
		return id
	}
	b.classify(n)
	return b.append(n)
}

// append doubles its room, as growing by a quarter copies a long formula many times.
func (b *Builder) append(n Node) ID {
	if len(b.g.nodes) == cap(b.g.nodes) {
		b.g.nodes = slices.Grow(b.g.nodes, len(b.g.nodes))
	}
	b.g.nodes = append(b.g.nodes, n)
	return ID(len(b.g.nodes) - 1)
}

// Copy adds vertex id of another graph, given the new numbers of its operands. All
// copies in one builder must come from one graph.
func (b *Builder) Copy(from *Graph, id ID, renumbered func(ID) ID) ID {
	b.copying = true
	switch n := from.nodes[id]; {
	case n.Op == Constant:
		return b.number(from.Number(n), Node{Op: Constant, A: id, B: 1})
	case n.Op == Pown || n.Op == Index:
		return b.add(Node{Op: n.Op, A: renumbered(n.A), B: n.B})
	case n.Op == Holds:
		return b.holds(renumbered(n.A), n.B)
	case n.Op == If:
		return b.If(renumbered(n.C), renumbered(n.A), renumbered(n.B))
	case n.Op < Add:
		return b.Unary(n.Op, renumbered(n.A))
	default:
		return b.Binary(n.Op, renumbered(n.A), renumbered(n.B))
	}
}

// copyAll adds all of a graph in the same variables, and returns the new numbers.
func (b *Builder) copyAll(from *Graph) []ID {
	copies := make([]ID, len(from.nodes))
	for id := range copies {
		if copies[id] = ID(id); id >= from.Dim() {
			copies[id] = b.Copy(from, ID(id), func(operand ID) ID { return copies[operand] })
		}
	}
	return copies
}

// Graph returns the function at root, without the vertices that it does not use.
func (b *Builder) Graph(root ID, named map[string]ID) *Graph {
	// Most vertices are kept, so a slice serves where Extract needs a map.
	const unused, used = -1, 0
	dim := b.g.Dim()
	renumbered := slices.Repeat([]ID{unused}, len(b.g.nodes))
	renumbered[root] = used
	count := dim
	for id := root; int(id) >= dim; id-- {
		if renumbered[id] == used {
			count++
			operands, n := b.g.nodes[id].Operands()
			for _, operand := range operands[:n] {
				renumbered[operand] = used
			}
		}
	}
	g := &Graph{variables: b.g.variables, nodes: make([]Node, 0, count), named: map[string]ID{}}
	for id, n := range b.g.nodes {
		if id < dim {
			g.nodes, renumbered[id] = append(g.nodes, n), ID(id)
		} else if renumbered[id] == used {
			renumbered[id] = g.adopt(&b.g, n, func(operand ID) ID { return renumbered[operand] })
		}
	}
	g.root = renumbered[root]
	for name, id := range named {
		if renumbered[id] != unused {
			g.named[name] = renumbered[id]
		}
	}
	return g
}
