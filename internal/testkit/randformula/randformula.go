// Package randformula draws random formulas and boxes for property tests.
package randformula

import (
	"fmt"
	"math/big"

	"pgregory.net/rapid"

	"github.com/peano-opt/peano/internal/testkit/bigfloat"
)

// Formula is a text in x1, x2, …, and its value to hundreds of bits, which owes
// nothing to the parser or the graph.
type Formula struct {
	Text string
	// At returns nil where the formula is undefined, or too large to work out.
	At func(x []bigfloat.Number) bigfloat.Number
}

type number = bigfloat.Number

func abs(x number) number { return new(big.Float).Abs(x) }

func pown(n int) func(number) number { return func(x number) number { return bigfloat.Pown(x, n) } }

func pick(sign int) func(a, b number) number {
	return func(a, b number) number {
		if a.Cmp(b) == sign {
			return a
		}
		return b
	}
}

// tame keeps an argument of exp in the range that bigfloat can take.
func tame(f func(number) number) func(number) number {
	return func(x number) number {
		if x.MantExp(nil) > 9 {
			return nil
		}
		return f(x)
	}
}

type unary struct {
	format string
	at     func(number) number
}

type binary struct {
	format string
	at     func(a, b number) number
}

// Language is the operations that formulas are drawn from.
type Language struct {
	unaries    []unary
	binaries   []binary
	conditions bool
}

// Elementary has the elementary functions, min and max.
var Elementary = Language{unaries: unaries, binaries: binaries}

// Draw is Elementary.Draw.
func Draw(t *rapid.T, first, last, depth int) Formula { return Elementary.Draw(t, first, last, depth) }

// Wrap is Elementary.Wrap.
func Wrap(t *rapid.T, a Formula) Formula { return Elementary.Wrap(t, a) }

// Join is Elementary.Join.
func Join(t *rapid.T, a, b Formula) Formula { return Elementary.Join(t, a, b) }

var unaries = []unary{
	{"(%s)^2", pown(2)}, {"sin(%s)", bigfloat.Sin}, {"cos(%s)", bigfloat.Cos}, {"exp(%s)", tame(bigfloat.Exp)}, {"abs(%s)", abs},
	{"(%s)^3", pown(3)}, {"(%s)^4", pown(4)}, {"(%s)^-2", pown(-2)}, {"(%s)^0", pown(0)}, {"(%s)^-1", pown(-1)},
	{"sqrt(%s)", bigfloat.Sqrt}, {"log(%s)", bigfloat.Log}, {"tan(%s)", bigfloat.Tan}, {"atan(%s)", bigfloat.Atan},
	{"asin(%s)", bigfloat.Asin}, {"acos(%s)", bigfloat.Acos}, {"tanh(%s)", tame(bigfloat.Tanh)},
	{"sinh(%s)", tame(bigfloat.Sinh)}, {"cosh(%s)", tame(bigfloat.Cosh)},
	{"(-%s)", func(x number) number { return new(big.Float).Neg(x) }},
	{"(%s)^1.5", func(x number) number { return bigfloat.Pow(x, bigfloat.Of(1.5)) }},
}

var binaries = []binary{
	{"(%s + %s)", bigfloat.Add}, {"(%s * %s)", bigfloat.Mul}, {"(%s - %s)", bigfloat.Sub}, {"(%s + %s)", bigfloat.Add}, {"(%s * %s)", bigfloat.Mul},
	{"(%s / (%s))", bigfloat.Div}, {"min(%s, %s)", pick(-1)}, {"max(%s, %s)", pick(1)},
	{"pow(%s, %s + sin(x1))", nil},
}

// Draw returns a formula in the variables first to last, counted from 1. It has
// kinks, poles, partial domains and repeated parts among its kinds.
func (l Language) Draw(t *rapid.T, first, last, depth int) Formula {
	kind := rapid.IntRange(0, 9).Draw(t, "kind")
	switch {
	case l.conditions && depth > 0 && (kind == 1 || kind == 4):
		return choose(t, func() Formula { return l.Draw(t, first, last, rapid.IntRange(0, depth-1).Draw(t, "depth")) })
	case depth == 0 && kind < 8:
		i := rapid.IntRange(first, last).Draw(t, "variable")
		return Formula{fmt.Sprint("x", i), func(x []number) number { return x[i-1] }}
	case depth == 0:
		eighths := rapid.IntRange(0, 30).Draw(t, "eighths")
		return Formula{fmt.Sprint(float64(eighths) / 8), func([]number) number { return bigfloat.Of(float64(eighths) / 8) }}
	case kind >= 6:
		return l.Wrap(t, l.Draw(t, first, last, depth-1))
	}
	a := l.Draw(t, first, last, depth-1)
	if kind == 5 {
		return l.Join(t, a, l.Wrap(t, a))
	}
	return l.Join(t, a, l.Draw(t, first, last, rapid.IntRange(0, depth-1).Draw(t, "depth")))
}

func bounded(x number) number {
	if x == nil || x.MantExp(nil) > 100 || x.MantExp(nil) < -250 {
		return nil
	}
	return x
}

// Wrap applies a random function to a.
func (l Language) Wrap(t *rapid.T, a Formula) Formula {
	op := l.unaries[rapid.IntRange(0, len(l.unaries)-1).Draw(t, "function")]
	return Formula{fmt.Sprintf(op.format, a.Text), func(x []number) number {
		if u := a.At(x); u != nil {
			return bounded(op.at(u))
		}
		return nil
	}}
}

// Join combines a and b by a random operation.
func (l Language) Join(t *rapid.T, a, b Formula) Formula {
	op := l.binaries[rapid.IntRange(0, len(l.binaries)-1).Draw(t, "operation")]
	return Formula{fmt.Sprintf(op.format, a.Text, b.Text), func(x []number) number {
		switch u, v := a.At(x), b.At(x); {
		case u == nil || v == nil:
			return nil
		case op.at != nil:
			return bounded(op.at(u, v))
		case v.MantExp(nil) > 5:
			return nil
		default:
			return bounded(bigfloat.Pow(u, bigfloat.Add(v, bigfloat.Sin(x[0]))))
		}
	}}
}

// Box returns bounds that often touch 0 and 1, where domains end.
func Box(t *rapid.T, dim int) (lower, upper []float64) {
	for range dim {
		start := float64(rapid.IntRange(-12, 12).Draw(t, "start")) / 4
		lower, upper = append(lower, start), append(upper, start+rapid.SampledFrom([]float64{1, 0.25, 3.1, 6, 0.01, 0}).Draw(t, "width"))
	}
	return lower, upper
}

// Point returns a point of the box, often on its edge.
func Point(t *rapid.T, lower, upper []float64) (x []float64) {
	for i, low := range lower {
		share := float64(rapid.IntRange(0, 97).Draw(t, "share")) / 97
		x = append(x, min(low+share*(upper[i]-low), upper[i]))
	}
	return x
}

// Precisely returns x as numbers of package bigfloat.
func Precisely(x []float64) (numbers []bigfloat.Number) {
	for _, v := range x {
		numbers = append(numbers, bigfloat.Of(v))
	}
	return numbers
}
