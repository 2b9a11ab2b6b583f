package randformula

import (
	"fmt"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/peano-opt/peano/internal/testkit/bigfloat"
)

// Extended has jumps, conditions and special functions too. rapid prefers the first
// of a table, so those come first.
var Extended = Language{
	conditions: true,
	unaries: append([]unary{
		{"floor(%s)", step(bigfloat.Floor)}, {"(%s)^2", pown(2)}, {"sign(%s)", step(sign)}, {"erf(%s)", bigfloat.Erf}, {"lgamma(%s)", tame(bigfloat.Lgamma)},
		{"ceil(%s)", step(func(x number) number { return neg(bigfloat.Floor(neg(x))) })}, {"log1p(%s)", bigfloat.Log1p}, {"sqrt(%s)", bigfloat.Sqrt},
		{"round(%s)", step(symmetric(0.5))}, {"cbrt(%s)", bigfloat.Cbrt}, {"gamma(%s)", tame(bigfloat.Gamma)}, {"trunc(%s)", step(symmetric(0))},
		{"expm1(%s)", tame(bigfloat.Expm1)}, {"asinh(%s)", bigfloat.Asinh}, {"acosh(%s)", bigfloat.Acosh}, {"atanh(%s)", bigfloat.Atanh}, {"erfc(%s)", bigfloat.Erfc},
		{"rint(%s)", step(toEven)}, {"log(%s)", bigfloat.Log},
	}, unaries[:9]...),
	binaries: append([]binary{
		{"(%s + %s)", bigfloat.Add}, {"(%s * %s)", bigfloat.Mul}, {"mod(%s, %s)", modulo}, {"(%s - %s)", bigfloat.Sub},
		{"atan2(%s, %s)", angle}, {"hypot(%s, %s)", bigfloat.Hypot}, {"(%s <= %s)", relation(-1, 0)},
	}, binaries[:8]...),
}

// Jumps reports whether the language has jumps.
func (l Language) Jumps() bool { return l.conditions }

// Each runs a test for both languages.
func Each(t *testing.T, test func(*testing.T, Language)) {
	t.Run("elementary", func(t *testing.T) { test(t, Elementary) })
	t.Run("extended", func(t *testing.T) { test(t, Extended) })
}

func neg(x number) number  { return new(big.Float).Neg(x) }
func sign(x number) number { return bigfloat.Of(float64(x.Sign())) }

// symmetric rounds |x| + shift down, and keeps the sign.
func symmetric(shift float64) func(number) number {
	return func(x number) number {
		return bigfloat.Mul(sign(x), bigfloat.Floor(bigfloat.Add(abs(x), bigfloat.Of(shift))))
	}
}

func toEven(x number) number {
	if half := bigfloat.Of(0.5); bigfloat.Add(x, half).IsInt() {
		return bigfloat.Mul(bigfloat.Of(2), symmetric(0.5)(bigfloat.Mul(x, half)))
	}
	return symmetric(0.5)(x)
}

// blurred reports whether x is so near a multiple of 1/2, without being one, that its own
// rounding may have put it on the wrong side.
func blurred(x number) bool {
	twice := bigfloat.Add(x, x)
	off := bigfloat.Sub(twice, symmetric(0.5)(twice))
	return off.Sign() != 0 && off.MantExp(nil) < -200
}

func step(f func(number) number) func(number) number {
	return func(x number) number {
		if blurred(x) {
			return nil
		}
		return f(x)
	}
}

func modulo(a, b number) number {
	if quotient := bigfloat.Div(a, b); quotient != nil && !blurred(quotient) {
		return bigfloat.Sub(a, bigfloat.Mul(b, bigfloat.Floor(quotient)))
	}
	return nil
}

func angle(y, x number) number {
	if blurred(y) || blurred(x) {
		return nil
	}
	return bigfloat.Atan2(y, x)
}

// relation is 1 where a - b has one of two signs.
func relation(one, other int) func(a, b number) number {
	return func(a, b number) number {
		switch difference := bigfloat.Sub(a, b); {
		case blurred(difference):
			return nil
		case difference.Sign() == one || difference.Sign() == other:
			return bigfloat.Of(1)
		}
		return bigfloat.Of(0)
	}
}

var relations = []binary{
	{"%s > %s", relation(1, 1)}, {"%s <= %s", relation(-1, 0)}, {"%s < %s", relation(-1, -1)}, {"%s >= %s", relation(1, 0)},
	{"%s == %s", relation(0, 0)}, {"%s != %s", relation(-1, 1)}, {"not (%s < %s)", relation(1, 0)},
}

// choose returns an if or an item of a list, whose other branches may be undefined.
func choose(t *rapid.T, draw func() Formula) Formula {
	branches := []Formula{draw(), draw(), draw()}
	a := draw()
	if rapid.IntRange(0, 4).Draw(t, "list") == 4 {
		return Formula{fmt.Sprintf("[%s, %s, %s][floor(%s + 0*x1) + 2]", branches[0].Text, branches[1].Text, branches[2].Text, a.Text), func(x []number) number {
			if u := a.At(x); u != nil && !blurred(u) {
				if k, _ := bigfloat.Floor(u).Int64(); -1 <= k && k <= 1 {
					return branches[k+1].At(x)
				}
			}
			return nil
		}}
	}
	b, op := branches[2], rapid.SampledFrom(relations).Draw(t, "relation")
	return Formula{fmt.Sprintf("if("+op.format+", %s, %s)", a.Text, b.Text, branches[0].Text, branches[1].Text), func(x []number) number {
		if u, v := a.At(x), b.At(x); u != nil && v != nil {
			if truth := op.at(u, v); truth != nil {
				return branches[1-truth.Sign()].At(x)
			}
		}
		return nil
	}}
}
