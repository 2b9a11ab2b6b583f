package branchbound_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/branchbound"
	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/suite/classic"
	"github.com/peano-opt/peano/internal/testkit/bigfloat"
	"github.com/peano-opt/peano/internal/testkit/property"
	"github.com/peano-opt/peano/internal/testkit/randformula"
	"github.com/peano-opt/peano/separable"
)

func TestJumpsAndSpecialFunctionsAreCertified(t *testing.T) {
	for _, c := range []struct {
		text    string
		bounds  []float64
		infimum float64
	}{
		{"if(x < 3, 10, x)", []float64{0, 8}, 3},
		{"if(x <= 3, 10, x)", []float64{0, 8}, 3}, // not attained
		{"(x < 3)*10 + (x >= 3)*x", []float64{0, 7}, 3},
		{"if(x < 0.1, 10, x)", []float64{0, 1}, 0.1},
		{"if(x == 3, -1, x)", []float64{0, 7}, -1},
		{"(floor(x)-2.3)^2", []float64{0, 5}, 0.09},
		{"v = [x, y]; sum(i=1..2, sum(v <= v[i])) + (x - y - 1)^2", []float64{0, 3, 0, 3}, 3},
		{"floor(x) - x", []float64{0.5, 2}, -1},
		{"x^2+sign(x-0.5)", []float64{-2, 2}, -1},
		{"x + floor(0.1*30)", []float64{0, 1}, 3},
		{"(mod(x, 2) - 3)^2 + x/100", []float64{0.5, 9}, 1.02},
		{"if(x > 0, 1/x, 5)", []float64{-1, 2}, 0.5},
		{"if(x > 1, log(x), 7 + sqrt(1 - x))", []float64{-1, 2}, 0},
		{"t = [5, 3, 9, 2.5, 4]; t[x]", []float64{0, 7}, 2.5},
		{"t = [5, 3, 9, 2.5, 4]; (t[round(x)] - y)^2 + y", []float64{1, 5, 0, 9}, 2.25},
		{"(floor(x) + floor(y) - 2.3)^2 + (x - y)^2", []float64{0, 5, 0, 5}, 0.09},
		{"(round(x)*y - 7.5)^2 + (y - 2)^2 + y^2/round(x)", []float64{1, 6, 0, 3}, 60.25 - 39.5*39.5/26.2},
		{"if(x + y < 1, 10, x^2 + y^2)", []float64{-2, 3, -2, 2}, 0.5},
		{"if(x^2 + y^2 < 1, 10, x^2 + y^2)", []float64{-2, 3, -2, 2}, 1},
		{"if(x > 9, log(y - y^2 - 1), x)", []float64{1, 2, 0, 1}, 1},
		{"atan2(y, x)", []float64{-2, -1, -1, 2}, -math.Pi},
		{"atan2(y, x)^2", []float64{-2, -1, -1, 1}, 9 * math.Pi * math.Pi / 16},
		{"hypot(x - 1, y) + x/2", []float64{-2, 3, -1, 2}, 0.5},
		{"-lgamma(x)", []float64{3, 4}, -1.791759469228055},
		{"gamma(x)", []float64{0, 200}, 0.8856031944108887},
		{"lgamma(x)", []float64{-2.9, 5}, -0.12148629053584961},
		{"erf(x) + erfc(y) + cbrt(x)", []float64{0, 3, -1, 0}, 1},
		{"expm1(x) - log1p(x) + acosh(y) + asinh(x)^2 + atanh(x)^2", []float64{-0.5, 0.9, 1, 3}, 0},
	} {
		for name, a := range algorithms() {
			boxes := 150
			if name == "default" {
				boxes = 20_000
			}
			result := solve(t, c.text, branchbound.Settings{Algorithm: a, MaxBoxes: boxes}, c.bounds...)
			assert.LessOrEqual(t, result.Lower, c.infimum+1e-14, "%s by %s", c.text, name)
			assert.GreaterOrEqual(t, result.Upper, c.infimum-1e-14, "%s by %s", c.text, name)
			if name == "default" {
				assert.Equal(t, branchbound.Certified, result.Status, c.text)
			}
		}
	}
}

func TestAJumpThatRoundingHidesIsNotCertified(t *testing.T) {
	for text, bounds := range map[string][]float64{"if(x == 0.1, y^2, 1 + y^2)": {0, 1, -1, 2}, "if(x <= 0.1, 0, 1) + y^2": {0.1, 0.1, -1, 2}, "if(x <= 0.1, 0, 1) + y^(0*x + 2)": {0.1, 0.1, -1, 2}} {
		result := solve(t, text, branchbound.Settings{MaxBoxes: 20_000}, bounds...)
		assert.Equal(t, branchbound.PrecisionNotReached, result.Status, text)
		assert.InDelta(t, 0, result.Lower, 1e-6, text)
		assert.InDelta(t, 1, result.Upper, 1e-6, text)
	}
}

func TestRegionsOfAPlateau(t *testing.T) {
	result := solve(t, "(floor(x) - 2.3)^2 + (y - 1)^2", branchbound.Settings{Regions: true, MaxBoxes: 20_000}, 0, 5, -1, 2)
	assert.False(t, result.RegionsCutShort)
	require.Len(t, result.Regions, 1)
	region := result.Regions[0]
	assert.True(t, region[0].Lo <= 2 && region[0].Hi >= 3 && region[0].Width() < 1.01 && region[1].Contains(1) && region[1].Width() < 0.01, region)
}

func TestAnUntakenBranchLeavesNothingOut(t *testing.T) {
	for text, need := range map[string]string{
		"if(x > 0, log(x), 0)": "", "if(x >= 0, sqrt(x), sqrt(-x))": "", "if(x != 0, sin(x)/x^2, 1)": "", "if(x > y, log(x - y), 0)": "", "if(x <= 0.1, 0, 1/sqrt(3*x))": "",
		"if(abs(x) < 1, sqrt(1 - x^2), 0)": "", "x > 0 and log(x) < 1": "", "if(x > 0, if(y > 0, x^y, lgamma(x)), 1)": "", "1/if(x > 0, 1, -1)": "", "1/(floor(x) + 0.5)": "",
		"t = [1, 2, 3, 4, 5, 6]; t[floor(x) + 3]": "", "if(abs(x) <= 1, asin(x), 0) + log(y^2 - y + 1)": "", "atan2(y, x) + mod(x, 2)": "", "log(if(x > 0, x, 1))": "",
		"if(x >= 0, log(x), 0)": "log(x) needs x > 0", "if(x > 1, log(y - 1), 0)": "log(y - 1) needs y - 1 > 0", "s = sqrt(x + 1); if(x > 0, s, 0) + s": "sqrt(x + 1) needs x + 1 ≥ 0",
		"t = [1, 2, 3, 4, 5, 6]; t[x + 3]": "the index x + 3 needs to be a whole number", "t = [1, 2]; t[round(x)]": "the index round(x) needs to be from 1 to 2",
		"floor(x) + atan(1/(y - 1.7))": "1/(y - 1.7) needs y - 1.7 ≠ 0", "lgamma(x - 2.25)": "lgamma(x - 2.25) needs x - 2.25 ≠ 0, -1, -2, …",
		"acosh(x + 2.9)": "acosh(x + 2.9) needs x + 2.9 ≥ 1", "atanh(x/3)": "atanh(x/3) needs -1 < x/3 < 1", "log1p(x + 1)": "log1p(x + 1) needs x + 1 > -1",
	} {
		result := solve(t, text, branchbound.Settings{MaxBoxes: 1, Algorithm: &branchbound.Algorithm{}}, -2, 3, -2, 3)
		assert.Equal(t, need, result.Undefined, text)
		assert.Equal(t, need != "", result.UndefinedProved, text)
	}
}

// A claim that nothing is left out must survive a sample, and so must a search in parts.
func TestJumpsInParts(t *testing.T) {
	separated, cleared := 0, 0
	language := randformula.Extended
	property.Check(t, func(t *rapid.T) {
		drawn := language.Join(t, language.Draw(t, 1, 1, 2), language.Draw(t, 2, 2, 2))
		if rapid.Bool().Draw(t, "wrapped") {
			drawn = language.Wrap(t, drawn)
		}
		drawn = language.Join(t, drawn, language.Draw(t, 3, 3, 2))
		f, err := formula.Parse(drawn.Text, classic.Variables(3)...)
		require.NoError(t, err)
		lower, upper := randformula.Box(t, 3)
		what := fmt.Sprint(drawn.Text, lower, upper)
		if tree, _ := separable.Decompose(f, lower, upper); tree.Separates() {
			separated++
		}
		proof, err := branchbound.Minimize(t.Context(), f, lower, upper, branchbound.Settings{MaxBoxes: 300})
		require.NoError(t, err)
		found, err := separable.Minimize(t.Context(), f, lower, upper, peano.Settings{MaxTrials: 150})
		require.NoError(t, err)
		points := [][]float64{lower, upper}
		for range 6 {
			points = append(points, randformula.Point(t, lower, upper))
		}
		if found.X != nil {
			require.Equal(t, f.Eval(found.X), found.F, what)
			points = append(points, found.X)
		}
		if proof.Undefined == "" && (*graph.Graph)(f).Restricted() {
			cleared++
		}
		for _, x := range points {
			if z := drawn.At(randformula.Precisely(x)); z != nil {
				require.LessOrEqual(t, bigfloat.Of(proof.Lower).Cmp(bigfloat.Add(z, bigfloat.Of(1e-60))), 0, "%s at %v", what, x)
			}
			e, err := f.Enclose(graph.PointBox(x))
			require.NoError(t, err)
			require.False(t, e.Value.IsEmpty() && proof.Undefined == "", "%s at %v", what, x)
		}
	})
	assert.Greater(t, separated, 30)
	assert.Greater(t, cleared, 5)
}
