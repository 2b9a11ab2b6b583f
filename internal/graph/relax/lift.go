package relax

import (
	"maps"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

var (
	zero        = interval.Interval{}
	one         = interval.Point(1)
	nonNegative = interval.Interval{Lo: 0, Hi: inf}
)

// multiple is a column times a number, which factor encloses.
type multiple struct {
	column int32
	factor interval.Interval
}

// operation identifies a nonlinear column. A linear one is known by its vertex alone, since two
// factors with the same enclosure may differ.
type operation struct {
	kind     kind
	op       graph.Op
	a, b     int32
	constant graph.ID
}

type lifter struct {
	*System
	g          *graph.Graph
	box        graph.Box
	nodes      []graph.Node
	atoms      map[graph.ID][]multiple // the value of each nonlinear vertex, as a sum
	sums       map[graph.ID]int32
	operations map[operation]int32
	monomials  map[monomial]int32
	factors    map[int32][]int32 // of a column that is a monomial
}

// lift makes a system. If coarse, no nonlinear function is taken apart.
func lift(g *graph.Graph, box graph.Box, objective graph.ID, constraints []Constraint, coarse bool) *System {
	l := &lifter{
		System: &System{dim: len(box)}, g: g, box: box, nodes: g.Nodes(), atoms: map[graph.ID][]multiple{}, sums: map[graph.ID]int32{},
		operations: map[operation]int32{}, monomials: map[monomial]int32{}, factors: map[int32][]int32{},
	}
	for i := range box {
		l.atoms[graph.ID(i)] = []multiple{{l.add(column{}), one}}
	}
	constraints = slices.Clone(constraints)
	needed, whole := make([]bool, len(l.nodes)), make([]bool, len(l.nodes))
	needed[objective], whole[objective] = true, coarse && !l.affine(objective)
	for j := range constraints {
		c := &constraints[j]
		*c = l.peel(*c)
		needed[c.Vertex], whole[c.Vertex] = true, coarse && !l.affine(c.Vertex)
	}
	// What is below a jump gets no column, as it may be undefined at a feasible point.
	for id, n := range slices.Backward(l.nodes) {
		if whole[id] = whole[id] || n.Op.Jumps(); needed[id] && !whole[id] {
			operands, count := n.Operands()
			for _, operand := range operands[:count] {
				needed[operand] = true
			}
		}
	}
	for id := graph.ID(g.Dim()); int(id) < len(l.nodes); id++ {
		switch {
		case !needed[id]:
		case whole[id]:
			_, variables := g.Below(id, func(graph.ID) bool { return false })
			l.atoms[id] = []multiple{{l.add(l.function(general, id, variables...)), one}}
		case l.isLinear(id):
		case l.nodes[id].Op == graph.Mul:
			l.atoms[id] = l.product(l.nodes[id])
		default:
			l.atoms[id] = []multiple{l.atom(id)}
		}
	}
	l.objective = l.column(objective)
	for _, c := range constraints {
		k := l.column(c.Vertex)
		l.ranges[k] = interval.Intersect(l.ranges[k], c.Within)
	}
	for k := range int32(len(l.columns)) {
		if l.ranges[k] != interval.Entire() {
			l.clearDivisor(k)
		}
	}
	l.linkMonomials()
	l.prune()
	return l.System
}

func (l *lifter) add(c column) int32 {
	l.columns, l.ranges = append(l.columns, c), append(l.ranges, interval.Entire())
	return int32(len(l.columns) - 1)
}

func (l *lifter) constant(id graph.ID) (interval.Interval, bool) {
	if l.nodes[id].Op != graph.Constant {
		return zero, false
	}
	return l.g.Number(l.nodes[id]).Enclosure, true
}

// peel moves constants and signs from a constraint's vertex to its range. So x - y ≥ 1 bounds
// the very column that log(x - y) reads.
func (l *lifter) peel(c Constraint) Constraint {
	for {
		n := l.nodes[c.Vertex]
		if n.Op == graph.Neg {
			c = Constraint{n.A, interval.Neg(c.Within)}
			continue
		} else if n.Op != graph.Add && n.Op != graph.Sub {
			return c
		}
		a, leftFixed := l.constant(n.A)
		switch b, rightFixed := l.constant(n.B); {
		case rightFixed && n.Op == graph.Add:
			c = Constraint{n.A, interval.Sub(c.Within, b)}
		case rightFixed:
			c = Constraint{n.A, interval.Add(c.Within, b)}
		case leftFixed && n.Op == graph.Add:
			c = Constraint{n.B, interval.Sub(c.Within, a)}
		case leftFixed:
			c = Constraint{n.B, interval.Sub(a, c.Within)}
		default:
			return c
		}
	}
}

// isLinear reports whether a vertex is a linear function of its operands.
func (l *lifter) isLinear(id graph.ID) bool {
	switch n := l.nodes[id]; n.Op {
	case graph.Constant, graph.Neg, graph.Add, graph.Sub:
		return true
	case graph.Mul:
		return l.nodes[n.A].Op == graph.Constant || l.nodes[n.B].Op == graph.Constant
	case graph.Div:
		divisor, fixed := l.constant(n.B)
		return fixed && !divisor.Contains(0)
	}
	return false
}

// affine reports whether a vertex is a linear function of the variables.
func (l *lifter) affine(id graph.ID) bool {
	_, inputs := l.g.Below(id, func(id graph.ID) bool { return !l.isLinear(id) })
	return len(inputs) == 0 || int(slices.Max(inputs)) < l.dim
}

// expand returns a vertex as a linear column. A term whose factor is 0 stays, for its domain.
func (l *lifter) expand(top graph.ID) column {
	inner, inputs := l.g.Below(top, func(id graph.ID) bool {
		_, isAtom := l.atoms[id]
		return isAtom
	})
	sum, weights := column{kind: linear}, map[graph.ID]interval.Interval{top: one}
	pass := func(to graph.ID, weight interval.Interval) { weights[to] = interval.Add(weights[to], weight) }
	for _, id := range slices.Backward(inner) {
		switch n, weight := l.nodes[id], weights[id]; n.Op {
		case graph.Constant:
			sum.offset = interval.Add(sum.offset, interval.Mul(weight, l.g.Number(n).Enclosure))
		case graph.Neg:
			pass(n.A, interval.Neg(weight))
		case graph.Add:
			pass(n.A, weight)
			pass(n.B, weight)
		case graph.Sub:
			pass(n.A, weight)
			pass(n.B, interval.Neg(weight))
		case graph.Div:
			divisor, _ := l.constant(n.B)
			pass(n.A, interval.Div(weight, divisor))
		case graph.Mul:
			if l.nodes[n.A].Op == graph.Constant {
				n.A, n.B = n.B, n.A
			}
			factor, _ := l.constant(n.B)
			pass(n.A, interval.Mul(weight, factor))
		}
	}
	factors := map[int32]interval.Interval{}
	for _, id := range inputs {
		for _, term := range l.atoms[id] {
			factors[term.column] = interval.Add(factors[term.column], interval.Mul(weights[id], term.factor))
		}
	}
	sum.operands = slices.Sorted(maps.Keys(factors))
	for _, k := range sum.operands {
		sum.factors = append(sum.factors, factors[k])
	}
	return sum
}

// scaled returns a vertex as a multiple of a column, by a factor other than 0.
func (l *lifter) scaled(id graph.ID) multiple { return l.express(id, false) }

// column returns the column of a vertex.
func (l *lifter) column(id graph.ID) int32 { return l.express(id, true).column }

func (l *lifter) express(id graph.ID, unscaled bool) multiple {
	if k, ok := l.sums[id]; ok && (unscaled || len(l.columns[k].operands) != 1) {
		return multiple{k, one}
	}
	sum := l.expand(id)
	if len(sum.operands) == 1 && sum.offset == zero && (sum.factors[0] == one || !unscaled && !sum.factors[0].Contains(0)) {
		return multiple{sum.operands[0], sum.factors[0]}
	}
	if _, ok := l.sums[id]; !ok {
		l.sums[id] = l.add(sum)
	}
	return multiple{l.sums[id], one}
}

// intern returns the column of an operation, and adds c for it if it is new.
func (l *lifter) intern(key operation, c column) int32 {
	k, ok := l.operations[key]
	if !ok {
		k = l.add(c)
		l.operations[key] = k
	}
	return k
}

func (l *lifter) basic(of kind, operands ...int32) int32 {
	return l.intern(operation{kind: of, a: operands[0], b: operands[len(operands)-1]}, column{kind: of, operands: operands})
}

// function returns a column for a vertex as a function of some vertices below it.
func (l *lifter) function(of kind, id graph.ID, inputs ...graph.ID) column {
	c := column{kind: of, op: l.nodes[id].Op, g: l.g.Extract(id, inputs, make([]string, len(inputs)))}
	for _, input := range inputs {
		c.operands = append(c.operands, l.column(input))
	}
	return c
}

// product returns the value of a vertex that multiplies two that are not constant.
func (l *lifter) product(n graph.Node) []multiple {
	a, b := l.scaled(n.A), l.scaled(n.B)
	terms := l.timesLogarithms(a.column, b.column)
	if terms == nil {
		terms = l.timesLogarithms(b.column, a.column)
	}
	if terms == nil {
		terms = []multiple{{l.times(a.column, b.column), one}}
	}
	for i := range terms {
		terms[i].factor = interval.Mul(terms[i].factor, interval.Mul(a.factor, b.factor))
	}
	return terms
}

// atom returns the value of any other nonlinear vertex that does not jump.
func (l *lifter) atom(id graph.ID) multiple {
	n := l.nodes[id]
	switch n.Op {
	case graph.Log:
		return multiple{l.log(l.column(n.A)), one}
	case graph.Div:
		b := l.scaled(n.B)
		if a, fixed := l.constant(n.A); fixed {
			return multiple{l.power(b.column, -1), interval.Div(a, b.factor)}
		}
		a := l.scaled(n.A)
		return multiple{l.basic(quotient, a.column, b.column), interval.Div(a.factor, b.factor)}
	case graph.Pown:
		a := l.scaled(n.A)
		return multiple{l.power(a.column, n.B), interval.Pown(a.factor, int(n.B))}
	}
	if base, exponent, ok := l.realPower(n); ok {
		c := l.function(curve, id, base)
		c.op = graph.Pow
		c.exponent, _ = l.constant(exponent)
		return multiple{l.intern(operation{kind: curve, op: n.Op, a: c.operands[0], constant: exponent}, c), one}
	}
	operands, count := n.Operands()
	inputs := slices.DeleteFunc(slices.Compact(operands[:count]), func(id graph.ID) bool { return l.nodes[id].Op == graph.Constant })
	if len(inputs) == 1 && n.Op != graph.Min && n.Op != graph.Max {
		return multiple{l.add(l.function(curve, id, inputs...)), one}
	}
	return multiple{l.add(l.function(general, id, inputs...)), one}
}

// realPower recognizes x^c and exp(c·log x), for a constant c.
func (l *lifter) realPower(n graph.Node) (base, exponent graph.ID, ok bool) {
	if n.Op == graph.Pow {
		return n.A, n.B, l.nodes[n.B].Op == graph.Constant && n.A != n.B
	}
	inner := l.nodes[n.A]
	if n.Op != graph.Exp || inner.Op != graph.Mul {
		return 0, 0, false
	}
	if l.nodes[inner.A].Op == graph.Constant {
		inner.A, inner.B = inner.B, inner.A
	}
	base = l.nodes[inner.A].A
	return base, inner.B, l.nodes[inner.A].Op == graph.Log && l.nodes[inner.B].Op == graph.Constant && base != inner.B
}

func (l *lifter) times(a, b int32) int32 {
	a, b = min(a, b), max(a, b)
	switch {
	case a == b:
		return l.power(a, 2)
	case l.logOf(b) == a:
		return l.basic(entropy, a)
	}
	return l.multiply([]int32{a, b}, func() int32 { return l.basic(product, a, b) })
}

func (l *lifter) power(a, n int32) int32 {
	if n < 2 || n > mostDegree {
		return l.newPower(a, n)
	}
	return l.multiply(slices.Repeat([]int32{a}, int(n)), func() int32 { return l.newPower(a, n) })
}

func (l *lifter) newPower(a, n int32) int32 {
	if n == 2 {
		return l.basic(square, a)
	}
	// Contraction inverts a quotient, and no negative power.
	b := graph.NewBuilder([]string{""})
	top := b.Binary(graph.Pow, 0, b.Float(float64(max(n, -n))))
	if n < 0 {
		top = b.Binary(graph.Div, b.Float(1), top)
	}
	c := column{kind: curve, operands: []int32{a}, op: graph.Pown, exponent: interval.Point(float64(n)), g: b.Graph(top, nil)}
	return l.intern(operation{kind: curve, op: graph.Pown, a: a, b: n}, c)
}
