package rows

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano/internal/graph"
)

// Derivatives sets out[k] to the derivative by parameter which[k] in each row, at the last
// Values, by a reverse sweep. A path with no finite slope adds nothing. That is right for a
// branch that is not taken, for (x/c)^0.5 in a row where x is 0, and for 1/(1 + exp(1000)).
func (e *Evaluator) Derivatives(which []int, out [][]float64) {
	clear(e.wanted)
	clear(e.reached)
	for _, i := range which {
		e.wanted[i] = true
	}
	markUpwards(e.g, e.wanted)
	fill(e.adjoint(e.g.Root()), 1)
	for id := e.g.Root(); int(id) >= e.g.Dim(); id-- {
		if e.reached[id] && e.wanted[id] {
			e.reverse(id)
		}
	}
	for k, i := range which {
		if e.reached[i] {
			copy(out[k], e.adjoints[i][:e.rows])
		} else {
			clear(out[k])
		}
	}
}

// adjoint returns a vertex's, or nil if no wanted parameter is below it.
func (e *Evaluator) adjoint(id graph.ID) []float64 {
	if !e.wanted[id] {
		return nil
	}
	adjoint := e.adjoints[id][:e.rows]
	if !e.reached[id] {
		e.reached[id] = true
		clear(adjoint)
	}
	return adjoint
}

// add adds a share, if that is finite.
func add(to *float64, share float64) {
	if !math.IsNaN(0 * share) {
		*to += share
	}
}

// addScaled needs no check where a share is no larger than the adjoint, which is finite.
func addScaled(to, adjoint []float64, factor float64) {
	if to != nil && math.Abs(factor) <= 1 {
		floats.AddScaled(to, factor, adjoint)
		return
	}
	for i := range to {
		add(&to[i], factor*adjoint[i])
	}
}

func addProduct(to, adjoint, slope []float64, factor float64) {
	adjoint, slope = adjoint[:len(to)], slope[:len(to)]
	for i := range to {
		add(&to[i], factor*adjoint[i]*slope[i])
	}
}

// reverse passes a vertex's adjoint to its operands.
func (e *Evaluator) reverse(id graph.ID) {
	n, adjoint, v := e.nodes[id], e.adjoints[id][:e.rows], e.values[id][:e.rows]
	a, b, c := e.operands(n)
	toA, toB := e.adjoint(n.A), []float64(nil)
	if _, count := n.Operands(); count > 1 {
		toB = e.adjoint(n.B)
	}
	switch {
	case !e.perRow[id], n.Op == graph.Add, n.Op == graph.Sub, n.Op == graph.Neg:
		byA, byB := graph.Partials(n, a[0], b[0], c[0], v[0])
		addScaled(toA, adjoint, byA)
		addScaled(toB, adjoint, byB)
	case n.Op == graph.Mul:
		addProduct(toA, adjoint, b, 1)
		addProduct(toB, adjoint, a, 1)
	case n.Op == graph.Exp:
		addProduct(toA, adjoint, v, 1)
	case n.Op == graph.Pown && n.B == 2:
		addProduct(toA, adjoint, a, 2)
	case n.Op == graph.Div:
		for i := range toA {
			add(&toA[i], adjoint[i]/b[i])
		}
		for i := range toB {
			add(&toB[i], -adjoint[i]*(v[i]/b[i]))
		}
	default:
		for i := range adjoint {
			var byA, byB float64
			if n.Op == graph.Pow && a[i] > smallestBase {
				byA, byB = b[i]*v[i]/a[i], v[i]*math.Log(a[i])
			} else {
				byA, byB = graph.Partials(n, a[i], b[i], c[i], v[i])
			}
			if toA != nil {
				add(&toA[i], adjoint[i]*byA)
			}
			if toB != nil {
				add(&toB[i], adjoint[i]*byB)
			}
		}
	}
}
