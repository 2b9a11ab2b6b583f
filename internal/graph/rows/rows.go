// Package rows evaluates one graph, and its derivatives, over many rows of data. The
// graph's first variables are parameters, which all rows share, and the others are columns.
// Each operation runs over a block of rows at once.
package rows

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano/internal/graph"
)

// Evaluator holds the values of every vertex over one block. It serves one goroutine.
type Evaluator struct {
	g          *graph.Graph
	nodes      []graph.Node
	parameters int
	perRow     []bool // a column is below the vertex
	spread     []bool // it is the same in all rows, and is needed in each

	values, adjoints [][]float64
	stale, wanted    []bool
	reached          []bool
	rows             int
	fresh            bool // no block has been loaded since the last Values
}

// NewEvaluator returns one for blocks of at most size rows.
func NewEvaluator(g *graph.Graph, parameters, size int) *Evaluator {
	n := len(g.Nodes())
	e := &Evaluator{
		g: g, nodes: g.Nodes(), parameters: parameters, perRow: Above(g, func(i int) bool { return i >= parameters }),
		spread: make([]bool, n), stale: make([]bool, n), wanted: make([]bool, n), reached: make([]bool, n),
		values: make([][]float64, n), adjoints: make([][]float64, n),
	}
	e.spread[g.Root()] = true
	for id, node := range e.nodes {
		e.values[id], e.adjoints[id] = make([]float64, size), make([]float64, size)
		operands, count := node.Operands()
		for _, operand := range operands[:count] {
			e.spread[operand] = e.spread[operand] || e.perRow[id]
		}
	}
	return e
}

// Above marks the chosen variables, and the vertices that have one below them.
func Above(g *graph.Graph, chosen func(variable int) bool) []bool {
	marks := make([]bool, len(g.Nodes()))
	for i := range g.Dim() {
		marks[i] = chosen(i)
	}
	markUpwards(g, marks)
	return marks
}

func markUpwards(g *graph.Graph, marks []bool) {
	for id := g.Dim(); id < len(marks); id++ {
		operands, count := g.Nodes()[id].Operands()
		marks[id] = slices.ContainsFunc(operands[:count], func(operand graph.ID) bool { return marks[operand] })
	}
}

// Load sets the block to some rows of the columns, which must not change while it is used.
func (e *Evaluator) Load(columns [][]float64, from, to int) {
	for i, column := range columns {
		e.values[e.parameters+i] = column[from:to]
	}
	e.rows, e.fresh = to-from, false
}

// Values returns the function in each row, with NaN where it is undefined. The slice is
// good until the next call. Only what lies above a changed parameter is computed again.
func (e *Evaluator) Values(parameters []float64) []float64 {
	for i, x := range parameters {
		e.stale[i] = x != e.values[i][0]
	}
	markUpwards(e.g, e.stale)
	for id, n := range e.nodes {
		switch out := e.values[id][:e.rows]; {
		case e.fresh && !e.stale[id], n.Op == graph.Variable && e.perRow[id]:
		case e.perRow[id]:
			e.forward(n, out)
		default:
			// The whole slice is filled, so that it serves the next block too.
			if value, all := e.shared(n, parameters), e.values[id]; value != all[0] && e.spread[id] {
				fill(all, value)
			} else {
				all[0] = value
			}
		}
	}
	e.fresh = true
	return e.values[e.g.Root()][:e.rows]
}

func fill(out []float64, value float64) {
	for i := range out {
		out[i] = value
	}
}

// shared returns the value of a vertex that is the same in all rows.
func (e *Evaluator) shared(n graph.Node, parameters []float64) float64 {
	switch n.Op {
	case graph.Variable:
		return parameters[n.A]
	case graph.Constant:
		return e.g.Number(n).Value
	}
	a, b, c := e.operands(n)
	return graph.Value(n, a[0], b[0], c[0])
}

// operands has the first in place of any that n lacks.
func (e *Evaluator) operands(n graph.Node) (a, b, c []float64) {
	ids, count := n.Operands()
	for i := count; i < len(ids); i++ {
		ids[i] = ids[0]
	}
	return e.values[ids[0]][:e.rows], e.values[ids[1]][:e.rows], e.values[ids[2]][:e.rows]
}

// The common operations take a short way where it is safe, and leave the rest to graph.Value.
const (
	largestExponent = 700
	smallestBase    = 1e-300
)

func (e *Evaluator) forward(n graph.Node, out []float64) {
	a, b, c := e.operands(n)
	switch {
	case n.Op == graph.Add:
		floats.AddTo(out, a, b)
	case n.Op == graph.Sub:
		floats.SubTo(out, a, b)
	case n.Op == graph.Neg:
		floats.ScaleTo(out, -1, a)
	case n.Op == graph.Mul, n.Op == graph.Pown && n.B == 2:
		floats.MulTo(out, a, b)
	case n.Op == graph.Pown && n.B == 3:
		floats.Mul(floats.MulTo(out, a, a), a)
	case n.Op == graph.Div:
		for i, divisor := range b {
			if out[i] = a[i] / divisor; divisor == 0 {
				out[i] = math.NaN()
			}
		}
	case n.Op == graph.Exp:
		for i, x := range a {
			if out[i] = math.Exp(x); x > largestExponent {
				out[i] = graph.Value(n, x, 0, 0)
			}
		}
	case n.Op == graph.Pow:
		for i, x := range a {
			if power := b[i] * math.Log(x); x > smallestBase && power < largestExponent {
				out[i] = math.Exp(power)
			} else {
				out[i] = graph.Value(n, x, b[i], 0)
			}
		}
	default:
		for i := range out {
			out[i] = graph.Value(n, a[i], b[i], c[i])
		}
	}
}
