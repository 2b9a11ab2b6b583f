package formula

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/peano-opt/peano/internal/graph"
)

// Builder makes a formula in Go. It keeps the first error for Formula to return,
// so that expressions can be chained. It is not safe for concurrent use.
type Builder struct {
	graph *graph.Builder
	dim   int
	named map[string]graph.ID
	err   error
}

// Expr is a value in a Builder's formula. The zero Expr is not valid.
type Expr struct {
	b  *Builder
	id graph.ID
}

// NewBuilder returns a builder for the given variables, which are numbered in that order.
func NewBuilder(variables ...string) *Builder { return newBuilder(variables, false) }

// newBuilder takes whether "" may stand for a variable without a name.
func newBuilder(variables []string, nameless bool) *Builder {
	b := &Builder{graph: graph.NewBuilder(variables), dim: len(variables), named: map[string]graph.ID{}}
	for i, name := range variables {
		if nameless && name == "" {
			continue
		}
		if !validVariable(name) {
			b.fail(fmt.Errorf("variable %d is named %q, want a name such as x, x_1 or x[1]", i, name))
		}
		b.Name(name, Expr{b, graph.ID(i)})
	}
	return b
}

func (b *Builder) fail(err error) Expr {
	b.err = cmp.Or(b.err, err)
	return Expr{b, b.graph.Float(0)}
}

// Var returns variable i, counted from 0.
func (b *Builder) Var(i int) Expr {
	if i < 0 || i >= b.dim {
		return b.fail(fmt.Errorf("asked for variable %d of %d, which count from 0", i, b.dim))
	}
	return Expr{b, graph.ID(i)}
}

// Const returns exactly the finite float64 x. For one tenth, divide 1 by 10.
func (b *Builder) Const(x float64) Expr {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return b.fail(fmt.Errorf("a constant is %v, want a finite number", x))
	}
	return Expr{b, b.graph.Float(x)}
}

// Pi returns π.
func (b *Builder) Pi() Expr { return Expr{b, b.graph.Pi()} }

// Name gives a value a name, for Formula.Vertex, and returns it.
func (b *Builder) Name(name string, x Expr) Expr {
	if _, taken := b.named[name]; taken {
		return b.fail(fmt.Errorf("the name %q is given twice", name))
	}
	if x.b != b {
		return b.fail(errForeign)
	}
	b.named[name] = x.id
	return x
}

var (
	errForeign  = errors.New("an Expr is zero, or belongs to another Builder")
	errNoItems  = errors.New("the list is empty")
	errDigits   = errors.New("the digits to round to must be a constant whole number from -30 to 30")
	errTooLarge = fmt.Errorf("the formula has more than %d operations and constants", MaxVertices)
)

// Formula returns the formula whose value is x, or the first error.
func (b *Builder) Formula(x Expr) (*Formula, error) {
	if x.b != b {
		b.fail(errForeign)
	}
	if b.err != nil {
		return nil, fmt.Errorf("formula: %w", b.err)
	}
	return (*Formula)(b.graph.Graph(x.id, b.named)), nil
}

// with checks the operands of an operation, and then builds it.
func (x Expr) with(y Expr, build func(*graph.Builder) graph.ID) Expr {
	switch b := cmp.Or(x.b, y.b); {
	case b == nil:
		return x
	case x.b != y.b:
		return b.fail(errForeign)
	case b.graph.Len() >= MaxVertices:
		return b.fail(errTooLarge)
	default:
		return Expr{b, build(b.graph)}
	}
}

func (x Expr) apply(op graph.Op, y Expr) Expr {
	return x.with(y, func(g *graph.Builder) graph.ID {
		if op < graph.Add {
			return g.Unary(op, x.id)
		}
		return g.Binary(op, x.id, y.id)
	})
}

// Add returns x + y.
func (x Expr) Add(y Expr) Expr { return x.apply(graph.Add, y) }

// Sub returns x - y.
func (x Expr) Sub(y Expr) Expr { return x.apply(graph.Sub, y) }

// Mul returns x·y.
func (x Expr) Mul(y Expr) Expr { return x.apply(graph.Mul, y) }

// Div returns x/y.
func (x Expr) Div(y Expr) Expr { return x.apply(graph.Div, y) }

// Pow returns x^y. Unless y is a constant whole number, x must not be negative.
func (x Expr) Pow(y Expr) Expr {
	if err := x.checkPower(y); err != nil {
		return x.b.fail(err)
	}
	return x.apply(graph.Pow, y)
}

func (x Expr) checkPower(y Expr) error {
	if x.b == nil || x.b != y.b {
		return nil // for apply to report
	}
	return x.b.graph.CheckPower(x.id, y.id)
}

// Min returns the lesser of x and y.
func (x Expr) Min(y Expr) Expr { return x.apply(graph.Min, y) }

// Max returns the greater of x and y.
func (x Expr) Max(y Expr) Expr { return x.apply(graph.Max, y) }

// Neg returns -x.
func (x Expr) Neg() Expr { return x.apply(graph.Neg, x) }

// Abs returns |x|.
func (x Expr) Abs() Expr { return x.apply(graph.Abs, x) }

// Sqrt returns the square root.
func (x Expr) Sqrt() Expr { return x.apply(graph.Sqrt, x) }

// Exp returns e^x.
func (x Expr) Exp() Expr { return x.apply(graph.Exp, x) }

// Log returns the natural logarithm.
func (x Expr) Log() Expr { return x.apply(graph.Log, x) }

// Sin returns the sine.
func (x Expr) Sin() Expr { return x.apply(graph.Sin, x) }

// Cos returns the cosine.
func (x Expr) Cos() Expr { return x.apply(graph.Cos, x) }

// Tan returns the tangent.
func (x Expr) Tan() Expr { return x.apply(graph.Tan, x) }

// Asin returns the arcsine.
func (x Expr) Asin() Expr { return x.apply(graph.Asin, x) }

// Acos returns the arccosine.
func (x Expr) Acos() Expr { return x.apply(graph.Acos, x) }

// Atan returns the arctangent.
func (x Expr) Atan() Expr { return x.apply(graph.Atan, x) }

// Sinh returns the hyperbolic sine.
func (x Expr) Sinh() Expr { return x.apply(graph.Sinh, x) }

// Cosh returns the hyperbolic cosine.
func (x Expr) Cosh() Expr { return x.apply(graph.Cosh, x) }

// Tanh returns the hyperbolic tangent.
func (x Expr) Tanh() Expr { return x.apply(graph.Tanh, x) }

// Asinh returns the inverse hyperbolic sine.
func (x Expr) Asinh() Expr { return x.apply(graph.Asinh, x) }

// Acosh returns the inverse hyperbolic cosine.
func (x Expr) Acosh() Expr { return x.apply(graph.Acosh, x) }

// Atanh returns the inverse hyperbolic tangent.
func (x Expr) Atanh() Expr { return x.apply(graph.Atanh, x) }

// Log1p returns log(1 + x), accurately near 0.
func (x Expr) Log1p() Expr { return x.apply(graph.Log1p, x) }

// Expm1 returns e^x - 1, accurately near 0.
func (x Expr) Expm1() Expr { return x.apply(graph.Expm1, x) }

// Cbrt returns the real cube root.
func (x Expr) Cbrt() Expr { return x.apply(graph.Cbrt, x) }

// Erf returns the error function.
func (x Expr) Erf() Expr { return x.apply(graph.Erf, x) }

// Erfc returns 1 - erf x.
func (x Expr) Erfc() Expr { return x.apply(graph.Erfc, x) }

// Gamma returns Γ(x).
func (x Expr) Gamma() Expr { return x.apply(graph.Gamma, x) }

// Lgamma returns log |Γ(x)|.
func (x Expr) Lgamma() Expr { return x.apply(graph.Lgamma, x) }

// Hypot returns sqrt(x² + y²), without overflow on the way.
func (x Expr) Hypot(y Expr) Expr { return x.apply(graph.Hypot, y) }

// Atan2 returns the angle of the point (run, x), above -π and up to π. That of the origin is 0.
func (x Expr) Atan2(run Expr) Expr { return x.apply(graph.Atan2, run) }
