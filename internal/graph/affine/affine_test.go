package affine_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/affine"
	"github.com/peano-opt/peano/internal/testkit/bigfloat"
	"github.com/peano-opt/peano/internal/testkit/property"
	"github.com/peano-opt/peano/internal/testkit/randformula"
)

func parse(t require.TestingT, text string, dim int) *graph.Graph {
	f, err := formula.Parse(text, []string{"x1", "x2", "x3"}[:dim]...)
	require.NoError(t, err)
	return (*graph.Graph)(f)
}

// drawBox returns a box, often a narrow one, and a point of it.
func drawBox(t *rapid.T, g *graph.Graph) (graph.Box, []float64) {
	lower, upper := randformula.Box(t, g.Dim())
	shrink := rapid.SampledFrom([]float64{1, 0.1, 1e-3, 1e-14}).Draw(t, "shrink")
	for i := range upper {
		upper[i] = lower[i] + shrink*(upper[i]-lower[i])
	}
	box, err := graph.NewBox(g, lower, upper)
	require.NoError(t, err)
	return box, randformula.Point(t, lower, upper)
}

func TestAFormHoldsTheValue(t *testing.T) {
	sloped := 0
	randformula.Each(t, func(t *testing.T, language randformula.Language) {
		property.Check(t, func(t *rapid.T) {
			for range 20 {
				drawn := language.Draw(t, 1, 2, 3)
				f, err := formula.Parse(drawn.Text, "x1", "x2")
				g := (*graph.Graph)(f)
				if err != nil || g.Piecewise() {
					continue
				}
				box, x := drawBox(t, g)
				truth := drawn.At(randformula.Precisely(x))
				if truth == nil {
					continue
				}
				s := affine.NewSweep(g, []graph.ID{g.Root()})
				s.Forward(box)
				form := s.Forms[g.Root()]
				randformula.RequireHolds(t, form.Range, truth, drawn.Text)
				miss := bigfloat.Sub(truth, bigfloat.Of(form.Centre))
				for i, slope := range form.Slopes {
					if variable := s.Forms[i]; slope != 0 {
						sloped++
						scaled := bigfloat.Div(bigfloat.Sub(bigfloat.Of(x[i]), bigfloat.Of(variable.Centre)), bigfloat.Of(variable.Slopes[i]))
						miss = bigfloat.Sub(miss, bigfloat.Mul(bigfloat.Of(slope), scaled))
					}
				}
				size, _ := miss.Float64()
				require.LessOrEqual(t, math.Abs(size), form.Error+1e-60, drawn.Text)
			}
		})
	})
	assert.Greater(t, sloped, 500)
}

// drawFit returns a weighted sum of squares whose data are near the model's values at x.
func drawFit(t *rapid.T, x []float64) (text string, truth bigfloat.Number) {
	point := randformula.Precisely(x)
	base := randformula.Draw(t, 1, 2, 2)
	kind, noise := rapid.IntRange(0, 4).Draw(t, "model"), rapid.SampledFrom([]float64{0, 1e-3, 0.3, 5}).Draw(t, "noise")
	var terms []string
	truth, u := bigfloat.Of(0), base.At(point)
	if u == nil || u.MantExp(nil) > 5 {
		return "", nil
	}
	for i := range rapid.IntRange(3, 6).Draw(t, "rows") {
		k, weight := float64(i+1)/2, float64(rapid.IntRange(1, 3).Draw(t, "weight"))
		shifted := bigfloat.Add(point[0], bigfloat.Of(k))
		model, value := fmt.Sprintf("x3*exp(%v*%s)", k, base.Text), bigfloat.Mul(point[2], bigfloat.Exp(bigfloat.Mul(bigfloat.Of(k), u)))
		switch {
		case kind == 1:
			model, value = fmt.Sprintf("x3 + sin(%v*%s)", k, base.Text), bigfloat.Add(point[2], bigfloat.Sin(bigfloat.Mul(bigfloat.Of(k), u)))
		case kind == 2:
			model, value = fmt.Sprintf("-%v*x3/(x1 + %v)", k, k), bigfloat.Div(bigfloat.Mul(bigfloat.Of(-k), point[2]), shifted)
		case kind == 3 && shifted.Sign() <= 0:
			return "", nil
		case kind == 3:
			model, value = fmt.Sprintf("x3/(x1 + %v)^(x2 + 0.25)", k), bigfloat.Div(point[2], bigfloat.Pow(shifted, bigfloat.Add(point[1], bigfloat.Of(0.25))))
		}
		if value == nil {
			return "", nil
		}
		datum, _ := value.Float64()
		datum = math.Round(1024*(datum+noise*float64(rapid.IntRange(-3, 3).Draw(t, "error")))) / 1024
		spelling := rapid.SampledFrom([]string{"%v*(%s - %.10f)^2", "%v*(%.10[3]f - (%[2]s))^2", "%v*((1 + %s - %.10f - 1)/0.5)^2/4"}).Draw(t, "spelling")
		terms = append(terms, fmt.Sprintf(spelling, weight, model, datum))
		truth = bigfloat.Add(truth, bigfloat.Mul(bigfloat.Of(weight), bigfloat.Pown(bigfloat.Sub(value, bigfloat.Of(datum)), 2)))
	}
	if rapid.Bool().Draw(t, "only squares") {
		return strings.Join(terms, " + "), truth
	}
	return strings.Join(terms, " + ") + " - x2/4", bigfloat.Sub(truth, bigfloat.Div(point[1], bigfloat.Of(4)))
}

func TestAFitIsBoundedBelowAndKeepsItsLowPoints(t *testing.T) {
	sharper, narrowed, shaped := 0, 0, 0
	variables := parse(t, "x1 + x2 + x3", 3)
	property.Check(t, func(t *rapid.T) {
		for range 10 {
			box, x := drawBox(t, variables)
			if rapid.Bool().Draw(t, "free amplitude") {
				box[2].Lo, box[2].Hi = x[2]-50, x[2]+100
			}
			text, truth := drawFit(t, x)
			if truth == nil {
				continue
			}
			g := parse(t, text, 3)
			fit := affine.NewFit(g)
			if fit == nil {
				continue
			}
			ceiling, _ := truth.Float64()
			ceiling = math.Nextafter(ceiling, math.Inf(1)) + 1e-60
			part := slices.Clone(box)
			out := fit.NewBounder().Bound(part, ceiling, make([]float64, 3))
			require.False(t, out.Above, text)
			require.LessOrEqual(t, out.Lower, ceiling, text)
			for i, side := range part {
				require.True(t, side.Contains(x[i]), text)
			}
			// Under a lower ceiling the point may be left out, and the bound must still hold for it.
			for _, share := range []float64{1e-6, 0.1} {
				require.LessOrEqual(t, fit.NewBounder().Bound(slices.Clone(box), ceiling-share*math.Abs(ceiling), make([]float64, 3)).Lower, ceiling, text)
			}
			if natural, _ := graph.NewSweep(g).Forward(box); out.Lower > natural.Lo {
				sharper++
			}
			if !slices.Equal(part, box) {
				narrowed++
			}
			if fit.Amplitude() == 2 {
				shaped++
			}
		}
	})
	assert.Greater(t, min(sharper, narrowed, shaped), 50, "%d sharper, %d narrowed, %d with an amplitude", sharper, narrowed, shaped)
}

func TestGaussNewtonFollowsACurvedValley(t *testing.T) {
	g := parse(t, "t = [50, 65, 80, 95, 110, 125]; sum((x1*exp(x2/(t + x3)) - 0.005*exp(6000/(t + 350)))^2)", 3)
	domain, err := graph.NewBox(g, []float64{0, 0, 0}, []float64{6, 1e6, 1e5})
	require.NoError(t, err)
	x := affine.NewFit(g).NewBounder().Descend(t.Context(), domain, []float64{0.02, 4000, 250})
	assert.InEpsilonSlice(t, []float64{0.005, 6000, 350}, x, 1e-6)
}
