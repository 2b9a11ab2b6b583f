package branchbound_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/peano-opt/peano/branchbound"
	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/testkit/bigfloat"
	"github.com/peano-opt/peano/internal/testkit/property"
	"github.com/peano-opt/peano/internal/testkit/randformula"
	"github.com/peano-opt/peano/internal/testkit/size"
	"github.com/peano-opt/peano/interval"
)

// Example 2 of Berenguel and others gives Baumann and ASB. The rest are worked by hand.
func TestExample2(t *testing.T) {
	f, err := formula.Parse("(x+1)^2 + (x-1)^2", "x")
	require.NoError(t, err)
	for form, want := range map[branchbound.Form]float64{
		branchbound.Baumann: -14, branchbound.ASB: -12, branchbound.Natural: 0, branchbound.Lipschitz: -14, branchbound.Centred: -14,
		branchbound.LBVF: -6, branchbound.ASLBV: -6, branchbound.ASLBPhi: -6, branchbound.Quadratic: 2,
	} {
		got, err := form.Bound(f, []float64{-2}, []float64{2})
		require.NoError(t, err)
		assert.InDelta(t, want, got, 1e-9, form.String())
	}
}

func TestTheorem3(t *testing.T) {
	compared, sharper := 0, 0
	property.Check(t, func(t *rapid.T) {
		// Atan keeps each one term, whatever it holds.
		text := "atan(" + randformula.Draw(t, 1, 1, 3).Text + ") + atan(x1 + " + randformula.Draw(t, 1, 1, 3).Text + ")"
		f, err := formula.Parse(text, "x1")
		require.NoError(t, err)
		lower, upper := randformula.Box(t, 1)
		if e, _ := f.Enclose([]interval.Interval{{Lo: lower[0], Hi: upper[0]}}); !e.Smooth {
			return
		}
		compared++
		bound := func(form branchbound.Form) float64 {
			b, err := form.Bound(f, lower, upper)
			require.NoError(t, err)
			return b - 1e-12*max(1, math.Abs(b))*float64(min(1, branchbound.ASLBPhi-form))
		}
		require.GreaterOrEqual(t, bound(branchbound.ASLBPhi), bound(branchbound.ASLBV), text)
		require.GreaterOrEqual(t, bound(branchbound.ASLBPhi), bound(branchbound.LBVF), text)
		if bound(branchbound.ASLBPhi) > bound(branchbound.LBVF)+1e-6 {
			sharper++
		}
	})
	assert.Greater(t, compared, 30)
	assert.Positive(t, sharper)
}

func TestEveryFormIsALowerBound(t *testing.T) {
	size.SkipUnderRace(t)
	randformula.Each(t, everyFormIsALowerBound)
}

func everyFormIsALowerBound(t *testing.T, language randformula.Language) {
	property.Check(t, func(t *rapid.T) {
		for range 10 {
			drawn := language.Draw(t, 1, 2, 4)
			f, err := formula.Parse(drawn.Text, "x1", "x2")
			require.NoError(t, err)
			lower, upper := randformula.Box(t, 2)
			truth := drawn.At(randformula.Precisely(randformula.Point(t, lower, upper)))
			for form := branchbound.Natural; form <= branchbound.Quadratic && truth != nil; form++ {
				bound, err := form.Bound(f, lower, upper)
				require.NoError(t, err)
				require.LessOrEqual(t, bigfloat.Of(bound).Cmp(bigfloat.Add(truth, bigfloat.Of(1e-60))), 0, "%v of %s", form, drawn.Text)
			}
		}
	})
}
