package asymptotic_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/asymptotic"
	"github.com/peano-opt/peano/internal/graph/normal"
	"github.com/peano-opt/peano/internal/testkit/bigfloat"
	"github.com/peano-opt/peano/internal/testkit/property"
	"github.com/peano-opt/peano/internal/testkit/randformula"
	"github.com/peano-opt/peano/interval"
)

type number = bigfloat.Number

// of applies a function to formulas, where all are defined and not too large for it.
func of(format string, f func(a, b number) number, a, b randformula.Formula) randformula.Formula {
	return randformula.Formula{Text: fmt.Sprintf(format, a.Text, b.Text), At: func(x []number) number {
		u, v := a.At(x), b.At(x)
		if u == nil || v == nil || max(u.MantExp(nil), v.MantExp(nil)) > 100 {
			return nil
		}
		return f(u, v)
	}}
}

func small(f func(a, b number) number) func(a, b number) number {
	return func(a, b number) number {
		if b.MantExp(nil) > 8 {
			return nil
		}
		return f(a, b)
	}
}

// drawLimit returns a formula that is likely to be indeterminate at 0, 1 or infinity.
func drawLimit(t *rapid.T, language randformula.Language, depth int) randformula.Formula {
	if depth == 0 {
		return language.Draw(t, 1, rapid.IntRange(1, 2).Draw(t, "variables"), rapid.IntRange(0, 2).Draw(t, "depth"))
	}
	a, b := drawLimit(t, language, depth-1), drawLimit(t, language, rapid.IntRange(0, depth-1).Draw(t, "depth"))
	one := bigfloat.Of(1)
	switch rapid.IntRange(0, 9).Draw(t, "form") {
	case 0:
		return of("(%s/(%s))", bigfloat.Div, a, b)
	case 1:
		return of("(%s*log(%s))", func(a, b number) number {
			if b.Sign() <= 0 {
				return nil
			}
			return bigfloat.Mul(a, bigfloat.Log(b))
		}, a, b)
	case 2:
		return of("((%s - 1)/(%s))", func(a, b number) number { return bigfloat.Div(bigfloat.Sub(a, one), b) }, a, b)
	case 3:
		return of("(%s*exp(-%s))", small(func(a, b number) number { return bigfloat.Div(a, bigfloat.Exp(b)) }), a, b)
	case 4:
		return of("pow(%s, %s + x1 - x1)", small(bigfloat.Pow), a, b)
	case 6: // its kink is inside a part that is expanded
		return of("((abs(%s - 0.375) + x1)/(%s))", bigfloat.Div, randformula.Formula{Text: a.Text, At: func(x []number) number {
			u := a.At(x)
			if u == nil {
				return nil
			}
			u = bigfloat.Sub(u, bigfloat.Of(0.375))
			return bigfloat.Add(u.Abs(u), x[0])
		}}, b)
	case 5:
		return language.Wrap(t, a)
	}
	return language.Join(t, a, b)
}

// drawSide returns a side at or near a limit, and a point of it at any distance from that.
func drawSide(t *rapid.T) (interval.Interval, float64) {
	size := rapid.SampledFrom([]float64{0.5, 3, 0.125, 0x1p-6, 0x1p-20, 40, 0x1p15}).Draw(t, "size")
	shape := rapid.SampledFrom([][2]float64{{0, 1}, {-1, 1}, {-1, 0}, {1, 1.0001}, {-1.0001, -1}, {1, 2}, {1, math.Inf(1)}}).Draw(t, "shape")
	at := float64(rapid.IntRange(0, 3).Draw(t, "limit") / 3)
	side := interval.Interval{Lo: at + size*shape[0], Hi: at + size*shape[1]}
	x := at + size*rapid.SampledFrom([]float64{1, -1, 0, 0.6, -0.6, 1.5, 1e-3, -1e-3, 1e-6, 4}).Draw(t, "share")
	return side, min(max(x, side.Lo), side.Hi)
}

func TestSeriesHoldTheValue(t *testing.T) {
	randformula.Each(t, func(t *testing.T, language randformula.Language) {
		sharper := 0
		property.Check(t, func(t *rapid.T) {
			for range 10 {
				drawn := drawLimit(t, language, 2)
				f, err := formula.Parse(drawn.Text, "x1", "x2")
				if err != nil {
					continue // a constant at a jump
				}
				g := (*graph.Graph)(f)
				if rapid.Bool().Draw(t, "rewritten") {
					g = normal.Rewrite(g)
				}
				sweep := asymptotic.NewPlan(g, graph.Box{interval.Entire(), interval.Entire()}).NewSweep()
				for range 4 {
					box, x := make(graph.Box, 2), make([]float64, 2)
					box[0], x[0] = drawSide(t)
					box[1], x[1] = drawSide(t)
					if truth := drawn.At(randformula.Precisely(x)); truth != nil {
						value := sweep.Forward(box, nil)
						randformula.RequireHolds(t, value, truth, fmt.Sprint(drawn.Text, " at ", x, " in ", box))
						if natural, _ := graph.NewSweep(g).Forward(box); value.Width() < natural.Width()/2 {
							sharper++
						}
					}
				}
			}
		})
		assert.Greater(t, sharper, 30)
	})
}

func TestAKinkInsideAnExpansionCounts(t *testing.T) {
	f, err := formula.Parse("abs(x - 0.375) + x + 0*log(x)", "x")
	require.NoError(t, err)
	box := graph.Box{{Hi: 0.5}}
	value := asymptotic.NewPlan((*graph.Graph)(f), box).NewSweep().Forward(box, nil)
	assert.Equal(t, interval.Interval{Lo: 0.375, Hi: 0.625}, value)
}

func TestLimits(t *testing.T) {
	near, far := interval.Interval{Hi: 1e-9}, interval.Interval{Lo: 1e9, Hi: math.Inf(1)}
	for _, c := range []struct {
		text  string
		side  interval.Interval
		limit float64
	}{
		{"x*log(x)", near, 0}, {"x^x", near, 1}, {"x/(exp(x) - 1)", near, 1}, {"(1 - cos(x))/x^2", near, 0.5},
		{"(x - sin(x))/x^3", near, 1.0 / 6}, {"(log(1 + x) - x)/x^2", near, -0.5}, {"(sqrt(4 + x) - 2)/x", near, 0.25},
		{"atan(x)/sinh(2*x)", near, 0.5}, {"(1 + x)^(1/x)", near, math.E}, {"exp(-1/x)/x^5", near, 0},
		{"(3*x^2 - x)/(x^2 + 1)", far, 3}, {"x^7*exp(-x)", far, 0}, {"log(1 + exp(x)) - x", far, 0}, {"sqrt(x^2 + x) - x", far, 0.5},
	} {
		f, err := formula.Parse(c.text, "x")
		require.NoError(t, err)
		value := asymptotic.NewPlan((*graph.Graph)(f), graph.Box{c.side}).NewSweep().Forward(graph.Box{c.side}, nil)
		assert.InDelta(t, c.limit, value.Lo, 1e-7, c.text)
		assert.InDelta(t, c.limit, value.Hi, 1e-7, c.text)
	}
}
