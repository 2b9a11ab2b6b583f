package graph_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/testkit/bigfloat"
	"github.com/peano-opt/peano/internal/testkit/property"
	"github.com/peano-opt/peano/internal/testkit/randformula"
)

// drawExponentials returns a formula in exponentials of x, and its value, or nil.
func drawExponentials(t *rapid.T, x []bigfloat.Number, depth int) (string, bigfloat.Number) {
	kind := rapid.IntRange(0, 5).Draw(t, "kind")
	if depth == 0 {
		i := rapid.IntRange(0, 1).Draw(t, "variable")
		leaves := [...]func(bigfloat.Number) bigfloat.Number{bigfloat.Exp, bigfloat.Exp, bigfloat.Sinh, bigfloat.Cosh, bigfloat.Expm1, func(x bigfloat.Number) bigfloat.Number { return x }}
		return fmt.Sprintf("%s(x%d)", [...]string{"exp", "exp", "sinh", "cosh", "expm1", ""}[kind], i+1), leaves[kind](x[i])
	}
	aText, a := drawExponentials(t, x, depth-1)
	bText, b := drawExponentials(t, x, rapid.IntRange(0, depth-1).Draw(t, "depth"))
	switch {
	case a == nil || b == nil:
		return "", nil
	case kind == 4:
		return fmt.Sprintf("(-%s)^3", aText), bigfloat.Pown(bigfloat.Sub(bigfloat.Of(0), a), 3)
	case kind == 5:
		return fmt.Sprintf("sqrt(%s)", aText), bigfloat.Sqrt(a)
	}
	value := [...]func(a, b bigfloat.Number) bigfloat.Number{bigfloat.Add, bigfloat.Sub, bigfloat.Mul, bigfloat.Div}[kind](a, b)
	if kind < 2 && value.Sign() == 0 {
		return "", nil // it may be rounding
	}
	return fmt.Sprintf("(%s %c %s)", aText, "+-*/"[kind], bText), value
}

func TestEnclosuresPastOverflowHoldTheValue(t *testing.T) {
	rescued := 0
	property.Check(t, func(t *rapid.T) {
		for range 10 {
			lower, upper := randformula.Box(t, 2)
			shift := rapid.SampledFrom([]float64{800, -800, 708}).Draw(t, "shift")
			lower[0], upper[0], lower[1], upper[1] = lower[0]+shift, upper[0]+shift, lower[1]+shift, upper[1]+shift
			x := randformula.Point(t, lower, upper)
			text, truth := drawExponentials(t, randformula.Precisely(x), 2)
			if truth != nil && truth.Sign() > 0 {
				text, truth = "log("+text+")", bigfloat.Log(truth)
			}
			if truth == nil {
				continue
			}
			f, err := formula.Parse(text, "x1", "x2")
			require.NoError(t, err)
			box, err := graph.NewBox((*graph.Graph)(f), lower, upper)
			require.NoError(t, err)
			value, _ := graph.NewSweep((*graph.Graph)(f)).Forward(box)
			if randformula.RequireHolds(t, value, truth, text); value.Mag() > 750 && value.Mag() < math.MaxFloat64 {
				rescued++
			}
		}
	})
	assert.Greater(t, rescued, 100)
}
