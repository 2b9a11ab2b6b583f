package graph

import (
	"slices"

	"github.com/peano-opt/peano/interval"
)

// secondOrder holds the sparse gradients of the vertices that a curved operation needs.
type secondOrder struct {
	variables [][]ID // in order
	gradients [][]interval.Interval
	dense     []interval.Interval
}

// curved reports whether the vertex has a second derivative other than 0, away from kinks.
func (g *Graph) curved(n Node) bool {
	switch n.Op {
	case Variable, Constant, Neg, Add, Sub, Abs, Min, Max, If, Mod, Index:
		return false
	case Mul:
		return g.nodes[n.A].Op != Constant && g.nodes[n.B].Op != Constant
	case Div:
		return g.nodes[n.B].Op != Constant
	}
	return !n.Op.step()
}

func newSecondOrder(g *Graph) *secondOrder {
	needed := make([]bool, len(g.nodes))
	for id, n := range slices.Backward(g.nodes) {
		if operands, count := n.Operands(); needed[id] || g.curved(n) {
			for _, operand := range operands[:count] {
				needed[operand] = true
			}
		}
	}
	o := &secondOrder{make([][]ID, len(g.nodes)), make([][]interval.Interval, len(g.nodes)), make([]interval.Interval, g.Dim())}
	for id, n := range g.nodes {
		switch operands, count := n.Operands(); {
		case n.Op == Variable:
			o.variables[id], o.gradients[id] = []ID{ID(id)}, []interval.Interval{one}
		case needed[id]:
			var all []ID
			for _, operand := range operands[:count] {
				all = append(all, o.variables[operand]...)
			}
			slices.Sort(all)
			o.variables[id] = slices.Compact(all)
			o.gradients[id] = make([]interval.Interval, len(o.variables[id]))
		}
	}
	return o
}

// Hessian sets h, a square matrix by rows, to the second derivatives over the box
// of the last Forward and Reverse, on which the function must be Smooth.
//
// It sums, over the curved vertices, the adjoint times the operation's second
// derivatives times the gradients of its operands. Unlike a derivative of the
// reverse sweep, that squares each gradient's entry for the diagonal.
func (s *Sweep) Hessian(h []interval.Interval) {
	if s.second == nil {
		s.second = newSecondOrder(s.g)
	}
	o, dim := s.second, s.g.Dim()
	clear(h)
	for id := dim; id < len(s.Values); id++ {
		if id%pollEvery == 0 && s.stopped() {
			for i := range h {
				h[i] = interval.Entire()
			}
			return
		}
		n := s.g.nodes[id]
		if len(o.variables[id]) > 0 {
			o.chain(id, n, s.partials[id])
		}
		if !s.g.curved(n) || s.Adjoints[id] == zero {
			continue // it may be in a branch that is not taken, and be undefined
		}
		aa, ab, bb := s.secondPartial(n, s.Values[id], s.partials[id])
		o.addSquare(h, times(s.Adjoints[id], aa), n.A)
		if n.Op >= Add {
			o.addCross(h, times(s.Adjoints[id], ab), n.A, n.B)
			o.addSquare(h, times(s.Adjoints[id], bb), n.B)
		}
	}
	for i := range dim {
		for j := range i {
			h[j*dim+i] = h[i*dim+j]
		}
	}
}

// pollEvery is the vertices between looks at Done. One can take 20 µs.
const pollEvery = 1024

func (s *Sweep) stopped() bool {
	select {
	case <-s.Done:
		return true
	default:
		return false
	}
}

// chain sets a vertex's gradient from those of its operands.
func (o *secondOrder) chain(id int, n Node, by [2]interval.Interval) {
	operands, count := n.Operands()
	for k, operand := range operands[:min(count, len(by))] {
		if by[k] == zero {
			continue
		}
		for at, i := range o.variables[operand] {
			term := times(by[k], o.gradients[operand][at])
			if o.dense[i] != zero {
				term = interval.Add(o.dense[i], term)
			}
			o.dense[i] = term
		}
	}
	for at, i := range o.variables[id] {
		o.gradients[id][at], o.dense[i] = o.dense[i], zero
	}
}

// addSquare adds weight·∇a·∇aᵀ to the lower triangle.
func (o *secondOrder) addSquare(h []interval.Interval, weight interval.Interval, a ID) {
	if weight == zero {
		return
	}
	for at, i := range o.variables[a] {
		row, slope := h[int(i)*len(o.dense):], o.gradients[a][at]
		row[i] = interval.Add(row[i], times(weight, interval.Sqr(slope)))
		if at > 0 {
			slope = times(weight, slope)
		}
		for k, j := range o.variables[a][:at] {
			row[j] = interval.Add(row[j], times(slope, o.gradients[a][k]))
		}
	}
}

// addCross adds weight·(∇a·∇bᵀ + ∇b·∇aᵀ) to the lower triangle.
func (o *secondOrder) addCross(h []interval.Interval, weight interval.Interval, a, b ID) {
	for at, i := range o.variables[a] {
		slope := times(weight, o.gradients[a][at])
		for k, j := range o.variables[b] {
			term := times(slope, o.gradients[b][k])
			if i == j {
				term = interval.Add(term, term)
			}
			entry := &h[int(max(i, j))*len(o.dense)+int(min(i, j))]
			*entry = interval.Add(*entry, term)
		}
	}
}

// secondPartial returns the second derivatives of a curved vertex by its operands.
func (s *Sweep) secondPartial(n Node, v interval.Interval, by [2]interval.Interval) (aa, ab, bb interval.Interval) {
	a, b := s.Values[n.A], s.secondOperand(n)
	switch n.Op {
	case Mul:
		ab = one
	case Div:
		inverse := interval.Sqr(by[0])
		ab, bb = interval.Neg(inverse), scaled(2, interval.Mul(v, inverse))
	case Pown:
		if k := float64(n.B); k != 0 && k != 1 {
			aa = scaled(k, scaled(k-1, interval.Pown(a, int(n.B)-2)))
		}
	case Pow:
		less := interval.Sub(b, one)
		aa = interval.Mul(interval.Mul(b, less), interval.Pow(a, interval.Sub(less, one)))
		if s.g.nodes[n.B].Op != Constant {
			log := interval.Log(a)
			ab, bb = interval.Mul(interval.Pow(a, less), interval.Add(one, interval.Mul(b, log))), interval.Mul(v, interval.Sqr(log))
		}
	case Sqrt:
		aa = scaled(-2, interval.Pown(by[0], 3))
	case Exp, Sinh, Cosh:
		aa = v
	case Log:
		aa = interval.Neg(interval.Sqr(by[0]))
	case Sin, Cos:
		aa = interval.Neg(v)
	case Tan:
		aa = scaled(2, interval.Mul(v, by[0]))
	case Asin, Acos:
		aa = interval.Mul(a, interval.Pown(by[0], 3))
	case Atan:
		aa = scaled(-2, interval.Mul(a, interval.Sqr(by[0])))
	case Tanh:
		aa = scaled(-2, interval.Mul(v, by[0]))
	case Hypot:
		aa, ab, bb = interval.Div(interval.Sqr(by[1]), v), interval.Neg(interval.Div(interval.Mul(by[0], by[1]), v)), interval.Div(interval.Sqr(by[0]), v)
	case Atan2:
		aa, ab = scaled(2, interval.Mul(by[0], by[1])), interval.Sub(interval.Sqr(by[1]), interval.Sqr(by[0]))
		bb = interval.Neg(aa)
	default:
		aa = specialOf(n.Op).curvature(a, v, by[0])
	}
	return aa, ab, bb
}
