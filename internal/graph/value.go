package graph

import (
	"math"

	"github.com/peano-opt/peano/interval"
)

// tape is the memory of one evaluation. Only Grad needs more than the values.
type tape struct {
	values, adjoints []float64
	active           []bool // not just in the losing operand of a min or a max
}

// Eval returns the function's value in floating point, or NaN where it is undefined.
func (g *Graph) Eval(x []float64) float64 {
	t := g.forward(x)
	defer g.scratch.Put(t)
	return t.values[g.root]
}

// forward returns the value of every vertex, on a tape for the caller to put back.
func (g *Graph) forward(x []float64) *tape {
	t, _ := g.scratch.Get().(*tape)
	if t == nil {
		t = &tape{values: make([]float64, len(g.nodes))}
	}
	values := t.values
	for id := copy(values, x[:g.Dim()]); id < len(values); id++ {
		switch n := g.nodes[id]; {
		case n.Op == Constant:
			values[id] = g.constants[n.B].Value
		case n.Op == Add:
			values[id] = values[n.A] + values[n.B]
		case n.Op == Mul:
			values[id] = values[n.A] * values[n.B]
		case n.Op < Add:
			values[id] = value(n, values[n.A], 0)
		case n.Op == Pow && values[n.A] <= 0 && g.discrete[n.B] && isWhole(values[n.B]):
			values[id] = value(Node{Op: Pown, B: ID(values[n.B])}, values[n.A], 0)
		case !g.piecewise:
			values[id] = value(n, values[n.A], values[n.B])
		case n.Op == Div && g.nodes[n.A].Op == Log && g.nodes[n.B].Op == Constant:
			values[id] = snapped(value(n, values[n.A], values[n.B]))
		default:
			values[id] = Value(n, values[n.A], values[n.B], values[n.C])
		}
	}
	return t
}

// logarithmError bounds the relative error of a quotient of two logarithms.
const logarithmError = 0x1p-51

// snapped makes a logarithm to a base whole if it is so but for rounding. Otherwise
// floor(log10(x)) would be 2 at 1000.
func snapped(x float64) float64 {
	if whole := math.Round(x); math.Abs(x-whole) <= logarithmError*math.Abs(whole) {
		return whole
	}
	return x
}

// isWhole reports whether x can be the exponent of Pown.
func isWhole(x float64) bool { return x == math.Trunc(x) && math.Abs(x) < math.MaxInt32-2 }

var functions = [...]func(float64) float64{
	Sqrt: math.Sqrt, Exp: math.Exp, Sin: math.Sin, Cos: math.Cos, Tan: math.Tan, Asin: math.Asin, Acos: math.Acos,
	Atan: math.Atan, Sinh: math.Sinh, Cosh: math.Cosh, Tanh: math.Tanh, Abs: math.Abs,
}

// Below this, math.Log is wrong on some processors.
const subnormal = 0x1p-1022

// Value returns one operation's value in floating point, or NaN where it is undefined. It
// ignores the operands that n lacks. n is no Variable and no Constant.
func Value(n Node, a, b, c float64) float64 {
	switch {
	case n.Op != If:
		return value(n, a, b)
	case c == 1:
		return a
	}
	return where(c == 0, b)
}

// value is Value for all but If. It has the domain that enclose has. Package math's is wider: it has
// 1/0 = Inf and NaN^0 = 1, which a later operation could turn into a number.
func value(n Node, a, b float64) float64 {
	switch n.Op {
	case Neg:
		return -a
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case Div:
		if b != 0 {
			return a / b
		}
	case Log:
		if 0 < a && a < subnormal {
			return interval.Log(interval.Point(a)).Mid()
		} else if a > 0 {
			return math.Log(a)
		}
	case Pown:
		if n.B == 2 {
			return a * a
		} else if !math.IsNaN(a) && (a != 0 || n.B >= 0) {
			return math.Pow(a, float64(n.B))
		}
	case Pow:
		if 0 < a && a < subnormal && !math.IsInf(b, 0) {
			return interval.Pow(interval.Point(a), interval.Point(b)).Mid()
		} else if a > 0 && !math.IsNaN(b) || a == 0 && b > 0 {
			return math.Pow(a, b)
		}
	case Exp, Sinh, Cosh:
		// Package math overflows too soon.
		if size := math.Abs(a); size > 709 && size < 711 {
			if y := extensions[n.Op](interval.Point(a)); y.Mag() <= math.MaxFloat64 {
				return y.Mid()
			}
		}
		return functions[n.Op](a)
	case Hypot:
		return where(!math.IsNaN(a) && !math.IsNaN(b), math.Hypot(a, b))
	case Mod:
		return modulo(a, b)
	case Atan2:
		return math.Atan2(a+0, b+0) // -0 is no other number than 0
	case Index:
		return where(1 <= a && a <= float64(n.B), a)
	default:
		if n.Op <= Abs {
			return functions[n.Op](a)
		} else if n.Op.step() {
			return stepValue(n, a, b)
		}
		return specialOf(n.Op).value(a)
	}
	return math.NaN()
}
