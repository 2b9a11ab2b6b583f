package graph

import "math"

// Grad sets grad to the gradient at x, by a reverse sweep in floating point. At a kink
// it takes the mean of both sides' slopes, and at a jump the slope of the piece that x
// is on. A derivative is NaN if the sweep finds no
// finite one, as for sqrt(x) at 0, and all are if the value is not finite.
func (g *Graph) Grad(grad, x []float64) {
	t := g.forward(x)
	defer g.scratch.Put(t)
	if !finite(t.values[g.root]) {
		for i := range g.Dim() {
			grad[i] = math.NaN()
		}
		return
	}
	if t.adjoints == nil {
		t.adjoints, t.active = make([]float64, len(g.nodes)), make([]bool, len(g.nodes))
	}
	values, adjoints, active, piecewise := t.values, t.adjoints, t.active, g.piecewise
	clear(adjoints)
	clear(active)
	adjoints[g.root], active[g.root] = 1, true
	pass := func(to ID, share float64) { adjoints[to], active[to] = adjoints[to]+share, true }
	for id := g.root; int(id) >= g.Dim(); id-- {
		// An adjoint of 0 is passed on too: sqrt(x)^2 does not have the slope 0 at 0.
		switch n, adjoint := g.nodes[id], adjoints[id]; {
		case !active[id], n.Op == Constant:
		case n.Op == Add:
			pass(n.A, adjoint)
			pass(n.B, adjoint)
		case piecewise && n.Op.step():
		case piecewise && n.Op == If:
			if values[n.C] == 1 {
				pass(n.A, adjoint)
			} else {
				pass(n.B, adjoint)
			}
		case n.Op < Add:
			pass(n.A, adjoint*derivative(n, values[n.A], values[id]))
		case (n.Op == Min || n.Op == Max) && values[n.A] != values[n.B]:
			if values[id] == values[n.A] {
				pass(n.A, adjoint)
			} else {
				pass(n.B, adjoint)
			}
		default:
			byA, byB := derivatives(n.Op, values[n.A], values[n.B], values[id])
			pass(n.A, adjoint*byA)
			pass(n.B, adjoint*byB)
		}
	}
	for i, slope := range adjoints[:g.Dim()] {
		if grad[i] = slope; !finite(slope) {
			grad[i] = math.NaN()
		}
	}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Partials returns the derivatives of one operation by its first two operands, where its
// Value is v. That by an operand which it lacks or does not follow there is 0, and a
// caller should skip it, as that operand may be undefined. None has one by a third.
func Partials(n Node, a, b, c, v float64) (byA, byB float64) {
	switch {
	case n.Op.step():
		return 0, 0
	case n.Op < Add:
		return derivative(n, a, v), 0
	case n.Op == Add:
		return 1, 1
	case n.Op == If:
		return c, 1 - c
	case n.Op != Min && n.Op != Max || a == b:
		return derivatives(n.Op, a, b, v)
	case v == a:
		return 1, 0
	}
	return 0, 1
}

// derivative returns that of an operation on a alone, whose value is v.
func derivative(n Node, a, v float64) float64 {
	switch n.Op {
	case Neg:
		return -1
	case Pown:
		if n.B == 2 {
			return 2 * a
		}
		return powerSlope(a, float64(n.B))
	case Sqrt:
		return 0.5 / v
	case Exp:
		return v
	case Log:
		return 1 / a
	case Sin:
		return math.Cos(a)
	case Cos:
		return -math.Sin(a)
	case Tan:
		return 1 + v*v
	case Asin:
		return 1 / math.Sqrt((1-a)*(1+a))
	case Acos:
		return -1 / math.Sqrt((1-a)*(1+a))
	case Atan:
		return 1 / (1 + a*a)
	case Sinh:
		return value(Node{Op: Cosh}, a, 0)
	case Cosh:
		return value(Node{Op: Sinh}, a, 0)
	case Tanh:
		sech := 1 / math.Cosh(a) // 1 - v² would round to 0 from a = 19 on
		return sech * sech
	case Index:
		return 1
	}
	if f := specialOf(n.Op); f != nil {
		return f.derivative(a, v)
	}
	if a == 0 { // Abs
		return 0
	}
	return math.Copysign(1, a)
}

// derivatives returns those of an operation on a and b, whose value is v. For Min and
// Max, a and b are equal.
func derivatives(op Op, a, b, v float64) (byA, byB float64) {
	switch op {
	case Sub:
		return 1, -1
	case Mul:
		return b, a
	case Div:
		return 1 / b, -v / b
	case Pow:
		if a != 0 {
			// Below 0 the exponent is whole, and this is the slope among those of its parity.
			byB = v * value(Node{Op: Log}, math.Abs(a), 0)
		}
		return powerSlope(a, b), byB
	case Hypot:
		if v == 0 {
			return 0, 0
		}
		return a / v, b / v
	case Mod:
		return 1, -math.Round((a - v) / b)
	case Atan2:
		length := math.Hypot(a, b)
		return b / length / length, -a / length / length
	}
	return 0.5, 0.5
}

func powerSlope(base, exponent float64) float64 {
	if exponent == 0 {
		return 0
	}
	return exponent * math.Pow(base, exponent-1)
}
