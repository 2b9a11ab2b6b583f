package figure

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot"
)

func TestFitPanels(t *testing.T) {
	x := Series{"x", []float64{1e-9, 1e-8, 1e-7, 1e-6}}
	f := Fit{Predictors: []Series{x}, Observed: Series{"y", []float64{1, 2, 3, 4}}, Fitted: []float64{1, 2, 3, 4.5}, Sigma: []float64{1, 1, 1, 0.25}}
	f.Curve = func(at []float64) (y []float64) {
		for _, v := range at {
			y = append(y, math.Sqrt(v-2e-9)*1e-3/(v-5e-7))
		}
		return y
	}
	one := f.Figure()
	require.Len(t, one.Panels, 2)
	assert.Less(t, one.Panels[0].Y.Max, 10.0, "a pole does not stretch the panel")
	assert.InDelta(t, 1.0/3, one.Panels[0].X.Norm(1e-8), 1e-9, "the axis is logarithmic")
	assert.Equal(t, 2.0, one.Panels[1].Y.Max, "residuals are in standard deviations")
	require.NoError(t, one.Save(filepath.Join(t.TempDir(), "one.svg")))

	f.Predictors = append(f.Predictors, Series{"z", []float64{5, 5, 5, 5}})
	two := f.Figure()
	require.Len(t, two.Panels, 4)
	assert.Equal(t, "fitted y", two.Panels[0].X.Label.Text)
	require.NoError(t, two.Save(filepath.Join(t.TempDir(), "two.svg")))
}

func TestAZeroDoseStandsBesideALogarithmicAxis(t *testing.T) {
	panels := func(doses ...float64) []*plot.Plot {
		f := Fit{Predictors: []Series{{"dose", doses}}, Observed: Series{"y", doses}, Fitted: doses, Curve: slices.Clone[[]float64]}
		figure := f.Figure()
		require.NoError(t, figure.Save(filepath.Join(t.TempDir(), "dose.svg")))
		return figure.Panels
	}
	for _, p := range slices.Concat(panels(0, 0, 0.01, 0.1, 1, 10, 100), panels(0, 0.1, 0.3, 1, 3, 10)) {
		assert.Zero(t, p.X.Norm(0))
		assert.InDelta(t, (zeroGap+0.5)/(zeroGap+1), p.X.Norm(1), 1e-9)
		assert.Contains(t, p.X.Tick.Marker.Ticks(p.X.Min, p.X.Max), plot.Tick{Label: "0"})
	}
	assert.InDelta(t, 0.5, panels(0, 0.25, 0.5, 1, 2, 3, 4, 6, 8, 12, 24)[0].X.Norm(12), 1e-9, "times stay linear")
	assert.InDelta(t, 0.5, panels(-1, 0, 0.001, 0.01, 0.1, 1)[0].X.Norm(0), 1e-9)
}
