package fit

import (
	"math"

	"github.com/peano-opt/peano/internal/graph"
)

// A model's form says what size its parameters have. The operand of exp is of order 1 in some
// row, an angle turns at a frequency that the rows can show, and the terms of a sum are alike
// in some row, which puts m in x - m among the values of x. A draw walks down the graph with
// such a goal for each vertex, and solves for each parameter that it reaches.

type goalKind int

const (
	none     goalKind = iota
	level             // a value to have
	argument          // a size at which a function bends
	angle             // a turn between two rows
)

// goal is what a vertex should be.
type goal struct {
	kind  goalKind
	value float64
	// row is where, or -1 for a row that is yet to be picked.
	row int
	// change says that value is the difference between row and other. That suits a column
	// that lies far from 0, as years do.
	change bool
	other  int
	// positive, unless zero, is the chance of a parameter above 0, whatever the sign of value.
	positive float64
	// centre is the value that an argument with an offset should pass through.
	centre float64
}

// The ranges of the sizes that are drawn.
const (
	leastArgument, mostArgument = 0.1, 20
	leastExponent, mostExponent = 0.25, 6
	// termRatio is the most by which two terms of a sum differ in the row that is picked.
	termRatio = 30
	// A place outside a column's range lies from so much of that range to so much away.
	nearestOutside, farthestOutside = 0.003, 10
)

// The chances of the ways to meet a goal.
const (
	changeChance  = 0.5  // of an argument as a difference between rows
	solveChance   = 0.35 // that a term makes up what a sum lacks
	centreChance  = 0.75 // that an offset centres an argument on a row
	outsideChance = 0.2
	// A place lies among the values of x with insideChance in x - m, and less often in x + m.
	insideChance, addedInsideChance = 0.85, 0.25
)

func (to goal) times(factor float64) goal {
	to.value, to.centre = to.value*factor, to.centre*factor
	return to
}

// root returns the goal for a base, from that of its power.
func (to goal) root(exponent float64) goal {
	size := math.Pow(math.Abs(to.value), 1/exponent)
	if math.Abs(math.Mod(exponent, 2)) == 1 {
		to.value = math.Copysign(size, to.value)
	} else {
		to.value, to.positive = size, 1
	}
	to.change, to.centre = to.change && to.kind == angle, 0
	return to
}

func (g *generator) argument() goal {
	return goal{
		kind: argument, value: g.logUniform(leastArgument, mostArgument), row: -1,
		change: g.chance(changeChance), other: g.random.IntN(len(g.data.Observed)), positive: writtenChance,
	}
}

func (g *generator) angle(id graph.ID) goal {
	if !g.perRow(id) {
		return goal{kind: level, value: math.Pi * (2*g.random.Float64() - 1), row: -1}
	}
	column, last := g.form.column[id], len(g.data.Observed)-1
	to := goal{kind: angle, row: last, change: true, positive: 1}
	if x := g.data.Columns[column]; x[last] == x[0] {
		to.row = g.pickRow()
	}
	to.value = g.frequency(column) * (g.data.Columns[column][to.row] - g.data.Columns[column][0])
	return to
}

// visit gives a value to each open parameter below a vertex.
func (g *generator) visit(id graph.ID, to goal) {
	if !g.isOpen(id) {
		return
	}
	switch n := g.right.Nodes()[id]; n.Op {
	case graph.Variable:
		if to.kind == none {
			to.value = math.NaN()
		} else if to.positive > 0 {
			to.value = math.Abs(to.value) * g.sign(to.positive)
		}
		g.assign(int(id), to.value)
	case graph.Neg:
		g.visit(n.A, to.times(-1))
	case graph.Abs, graph.Holds:
		g.visit(n.A, to)
	case graph.Pown:
		g.visit(n.A, to.root(float64(n.B)))
	case graph.Sqrt:
		g.visit(n.A, to.root(1.0/2))
	case graph.Cbrt:
		g.visit(n.A, to.root(1.0/3))
	case graph.Mul, graph.Div:
		g.product(n, to)
	case graph.Add, graph.Sub, graph.Compare, graph.Min, graph.Max, graph.Hypot, graph.Atan2, graph.Mod:
		g.sum(n, to)
	case graph.Pow:
		g.power(n, to)
	case graph.Exp:
		g.exponent(n.A, to, 1)
	case graph.Sin, graph.Cos, graph.Tan:
		g.visit(n.A, g.angle(n.A))
	case graph.If:
		g.visit(n.C, goal{})
		g.visit(n.A, to)
		g.visit(n.B, to)
	default:
		g.visit(n.A, g.argument())
	}
}

// exponent visits that of a base with the given logarithm, for a goal of the power.
func (g *generator) exponent(id graph.ID, to goal, logarithm float64) {
	next := g.argument()
	if centre := math.Log(math.Abs(to.value)); to.kind != none && finite(centre) {
		if next.centre = centre; !g.perRow(id) {
			next = goal{kind: level, value: centre, row: -1}
		}
	}
	g.visit(id, next.times(1/logarithm))
}

func (g *generator) power(n graph.Node, to goal) {
	switch {
	case !g.perRow(n.A) && !g.isOpen(n.A):
		g.exponent(n.B, to, math.Log(g.value(n.A, 0)))
	case !g.perRow(n.A) && g.perRow(n.B): // r^t
		g.visit(n.B, g.argument())
		rate := g.argument()
		g.visit(n.A, goal{kind: level, value: math.Exp(g.sign(0.5) * rate.value / g.factor(n.B, &rate, false)), row: -1})
	default:
		g.visit(n.B, goal{kind: level, value: g.logUniform(leastExponent, mostExponent), row: -1, positive: writtenChance})
		g.visit(n.A, to.root(g.value(n.B, max(to.row, 0))))
	}
}

// ordered returns the operands, first the one whose size is less free.
func (g *generator) ordered(n graph.Node) (first, second graph.ID) {
	freedom := func(id graph.ID) int {
		switch {
		case !g.isOpen(id):
			return 0
		case !g.scalable(id):
			return 1
		case g.perRow(id):
			return 2
		}
		return 3
	}
	if a, b := freedom(n.A), freedom(n.B); a < b || a == b && g.chance(0.5) {
		return n.A, n.B
	}
	return n.B, n.A
}

// factor returns a vertex's value, or its reciprocal, as a goal measures it. That settles the
// goal's row.
func (g *generator) factor(id graph.ID, to *goal, reciprocal bool) float64 {
	at := func(row int) float64 {
		if reciprocal {
			return 1 / g.value(id, row)
		}
		return g.value(id, row)
	}
	if !g.perRow(id) {
		return at(0)
	} else if to.row < 0 {
		to.row = g.pickRow()
	}
	if !to.change {
		return at(to.row)
	}
	to.change = false
	return at(to.row) - at(to.other)
}

func (g *generator) product(n graph.Node, to goal) {
	first, second := g.ordered(n)
	if g.scalable(first) && g.perRow(first) && to.kind != none && g.chance(0.5) {
		first, second = second, first // either may carry the size: (k*t)*n
	}
	g.visit(first, goal{})
	if to.kind != none {
		to = to.times(1 / g.factor(first, &to, n.Op == graph.Div && first == n.B))
		if n.Op == graph.Div && second == n.B {
			to.value, to.centre = 1/to.value, 0
		}
	}
	g.visit(second, to)
}

// sum visits the operands of an operation that compares or adds them.
func (g *generator) sum(n graph.Node, to goal) {
	first, second := g.ordered(n)
	wasOpen, free := g.isOpen(first), g.scalable(first)
	if g.visit(first, to); !g.isOpen(second) {
		return
	}
	// toward is the goal for second that gives the sum a value in a row.
	toward := func(value float64, row int) goal {
		switch known := g.value(first, row); {
		case n.Op == graph.Add:
			value -= known
		case first == n.A:
			value = known - value
		default:
			value += known
		}
		return goal{kind: level, value: value, row: row}
	}
	adds, offset := n.Op == graph.Add || n.Op == graph.Sub, g.perRow(first) && !g.perRow(second)
	inside := insideChance
	if n.Op == graph.Add {
		inside = addedInsideChance
	}
	switch {
	case to.kind == angle && offset && g.right.Nodes()[first].Op != graph.Variable:
		g.visit(second, goal{kind: level, value: math.Pi * (2*g.random.Float64() - 1), row: -1})
	case to.kind == angle && g.perRow(first) && g.chance(0.5): // a term that only modulates the angle
		g.visit(second, g.argument())
	case to.kind == argument && offset && g.chance(centreChance):
		g.visit(second, toward(to.centre, g.placeRow()))
	case !g.perRow(first) && g.value(first, 0) == 0, to.kind >= argument && (free || !offset && g.chance(0.5)):
		g.visit(second, to)
	case to.kind == level && adds && g.chance(solveChance):
		if to.row < 0 {
			to.row = g.pickRow()
		}
		g.visit(second, toward(to.value, to.row))
	case offset && adds && !wasOpen && g.chance(outsideChance):
		g.visit(second, g.outside(toward))
	case offset && (!adds || !wasOpen && g.chance(inside)):
		g.visit(second, g.inside(toward))
	default:
		alike := goal{kind: level, row: -1}
		alike.value = g.factor(first, &alike, false) * g.sign(writtenChance) * g.logUniform(1.0/termRatio, termRatio)
		g.visit(second, alike)
	}
}

// inside returns the goal that makes a sum 0 between a row and the next.
func (g *generator) inside(toward func(float64, int) goal) goal {
	row := g.placeRow()
	to, next := toward(0, row), toward(0, min(max(row+int(g.sign(0.5)), 0), len(g.data.Observed)-1))
	to.value += (next.value - to.value) * g.random.Float64() / 2
	return to
}

// outside returns the goal that makes a sum 0 beyond the rows, as a pole or a threshold is.
func (g *generator) outside(toward func(float64, int) goal) goal {
	const probes = 8
	to := toward(0, 0)
	low, high := to.value, to.value
	for k := 1; k <= probes; k++ {
		value := toward(0, k*(len(g.data.Observed)-1)/probes).value
		low, high = min(low, value), max(high, value)
	}
	if distance := (high - low) * g.logUniform(nearestOutside, farthestOutside); g.chance(0.5) {
		to.value = low - distance
	} else {
		to.value = high + distance
	}
	return to
}
