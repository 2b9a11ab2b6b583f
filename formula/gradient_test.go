package formula_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/testkit/property"
	"github.com/peano-opt/peano/internal/testkit/randformula"
)

func TestGradAgreesWithTheIntervalAdjoints(t *testing.T) { randformula.Each(t, gradAgrees) }

func gradAgrees(t *testing.T, language randformula.Language) {
	tight := 0
	property.Check(t, func(t *rapid.T) {
		for range 20 {
			text := language.Draw(t, 1, 3, rapid.IntRange(1, 4).Draw(t, "depth")).Text
			f, err := formula.Parse(text, "x1", "x2", "x3")
			require.NoError(t, err)
			lower, upper := randformula.Box(t, 3)
			x, grad := randformula.Point(t, lower, upper), make([]float64, 3)
			f.Grad(grad, x)
			e, err := f.Enclose(graph.PointBox(x))
			require.NoError(t, err)
			for i, slope := range e.Gradient {
				if !e.Smooth || slope.Mag() > 1e12 || e.Value.Mag() > 1e12 {
					continue
				}
				require.InDelta(t, slope.Mid(), grad[i], slope.Width()+1e-9*max(1, slope.Mag()), "%s at %v", text, x)
				if grad[i] != 0 && slope.Width() < 1e-9 {
					tight++
				}
			}
		}
	})
	assert.Greater(t, tight, 500)
}

func TestGradAtKinksAndEdges(t *testing.T) {
	nan := math.NaN()
	for text, want := range map[string][]float64{
		"abs(x) + y": {0, 1}, "max(x, y - 1)": {0.5, 0.5}, "min(3*x, -x) + y": {1, 1}, "max(y, sqrt(x))": {0, 1}, "x^0 + x^1.5 + x^y": {1, 0},
		"sqrt(x) + y": {nan, 1}, "sqrt(x)^2": {nan, 0}, "asin(y) + x": {1, nan}, "log(x) + y": {nan, nan}, "exp(1000*y) + x": {nan, nan},
		"if(x > 0, log(x), 3*x) + y": {3, 1}, "floor(y) + sign(sqrt(x))": {0, 0}, "hypot(x, y - 1)": {0, 0}, "cbrt(x) + y": {nan, 1}, "mod(x + 7, 2*y)": {1, -6}, "[x, sqrt(-y)][y]": {1, 0},
	} {
		f, err := formula.Parse(text, "x", "y")
		require.NoError(t, err)
		grad := []float64{7, 7}
		f.Grad(grad, []float64{0, 1})
		assert.InDeltaSlice(t, want, grad, 0, text)
		f.Grad(grad, []float64{0})
		assert.InDeltaSlice(t, []float64{nan, nan}, grad, 0, "a short point")
	}
}
