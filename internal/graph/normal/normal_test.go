package normal_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/normal"
	"github.com/peano-opt/peano/internal/testkit/bigfloat"
	"github.com/peano-opt/peano/internal/testkit/property"
	"github.com/peano-opt/peano/internal/testkit/randformula"
	"github.com/peano-opt/peano/interval"
)

func enclose(t require.TestingT, text string, box graph.Box) interval.Interval {
	f, err := formula.Parse(text, "x1", "x2", "x3")
	require.NoError(t, err)
	value, _ := graph.NewSweep(normal.Rewrite((*graph.Graph)(f))).Forward(box)
	return value
}

// drawPolynomial returns sums, products and quotients of tenths, variables and other formulas.
func drawPolynomial(t *rapid.T, depth int) randformula.Formula {
	kind := rapid.IntRange(0, 9).Draw(t, "kind")
	switch {
	case depth == 0 && kind < 3:
		tenths := rapid.IntRange(-30, 30).Draw(t, "tenths")
		return randformula.Formula{Text: fmt.Sprintf("(%d/10)", tenths), At: func([]bigfloat.Number) bigfloat.Number {
			return bigfloat.Div(bigfloat.Of(float64(tenths)), bigfloat.Of(10))
		}}
	case depth == 0:
		return randformula.Draw(t, 1, 3, kind/9)
	}
	sign := "+-+-+****/"[kind]
	op := map[byte]func(a, b bigfloat.Number) bigfloat.Number{'+': bigfloat.Add, '-': bigfloat.Sub, '*': bigfloat.Mul, '/': bigfloat.Div}[sign]
	a, b := drawPolynomial(t, depth-1), drawPolynomial(t, rapid.IntRange(0, depth-1).Draw(t, "depth"))
	return randformula.Formula{Text: fmt.Sprintf("(%s %c (%s))", a.Text, sign, b.Text), At: func(x []bigfloat.Number) bigfloat.Number {
		u, v := a.At(x), b.At(x)
		if u == nil || v == nil || sign == '/' && v.MantExp(nil) < -100 { // a 0 that tenths have blurred
			return nil
		}
		return op(u, v)
	}}
}

func TestRewritingKeepsTheValue(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		for range 20 {
			drawn := drawPolynomial(t, 4)
			if rapid.Bool().Draw(t, "any") {
				drawn = randformula.Draw(t, 1, 3, 4)
			}
			lower, upper := randformula.Box(t, 3)
			x := randformula.Point(t, lower, upper)
			if truth := drawn.At(randformula.Precisely(x)); truth != nil {
				randformula.RequireHolds(t, enclose(t, drawn.Text, graph.PointBox(x)), truth, drawn.Text)
			}
		}
	})
}

func TestAProductIsOutweighedByHigherPowers(t *testing.T) {
	for text, want := range map[string]float64{"x1^4 + x2^4 - 4*x1*x2": 73, "x1^4 + cos(x2 - x2)*x2^4 + 3*x1*x2": 115, "x1^4 + x2^4 + 3*x1*x2": 115} {
		assert.Equal(t, interval.Point(want), enclose(t, text, graph.PointBox([]float64{2, 3, 0})), text)
	}
}

func TestCompletedSquaresBoundAQuadraticEverywhere(t *testing.T) {
	all := graph.Box{interval.Entire(), interval.Entire(), interval.Entire()}
	for text, least := range map[string]float64{
		"19 - 14*x1 + 3*x1^2 - 14*x2 + 6*x1*x2 + 3*x2^2": 8.0 / 3,
		"x1*(x1 - x2) + x2*x2 - x1":                      -1.0 / 3,
		"(x1 - x2)*(x1 - x2 + 1) + 0.1*x3^2 + x3":        -2.75,
	} {
		assert.InDelta(t, least, enclose(t, text, all).Lo, 1e-14, text)
	}
}
