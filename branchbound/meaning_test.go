package branchbound_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/branchbound"
	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/suite/classic"
	"github.com/peano-opt/peano/internal/testkit/bigfloat"
	"github.com/peano-opt/peano/internal/testkit/property"
	"github.com/peano-opt/peano/internal/testkit/randformula"
	"github.com/peano-opt/peano/internal/testkit/size"
	"github.com/peano-opt/peano/interval"
	"github.com/peano-opt/peano/separable"
)

func TestAConstantExponentIsWhole(t *testing.T) {
	for text, minimum := range map[string]float64{
		"x^min(3, 10^400) + 0*y": -8, "x^y": -8, "x^(y+2)": -32, "-x^(2*y)": -64, "n = y/3; x^n": -2, "x^sqrt(3*y)": -8, "(-1)^y*x": -1, "x^(y-3)": 1,
	} {
		result := solve(t, text, branchbound.Settings{}, -2, 1, 3, 3)
		assert.Equal(t, [3]float64{minimum, minimum, minimum}, [3]float64{result.Lower, result.F, result.Upper}, text)
		assert.Empty(t, result.Undefined, text)
	}

	f, err := formula.Parse("x^(10*n)", "x", "n")
	require.NoError(t, err)
	bound, err := branchbound.Natural.Bound(f, []float64{-2, 0.5}, []float64{1, 0.5})
	require.NoError(t, err)
	assert.Equal(t, -32.0, bound)
	// Ten times the float64 0.1 is not quite 1, which matters only for a negative base.
	assert.Contains(t, solve(t, "x^(10*y)", branchbound.Settings{}, -2, 1, 0.1, 0.1).Undefined, "needs x ≥ 0")
	assert.InDelta(t, 2, solve(t, "x^(10*y)", branchbound.Settings{}, 2, 3, 0.1, 0.1).F, 1e-12)

	for text, want := range map[string]string{"x^(10^400/10^399)": "overflows", "x^(3 + 0*sqrt(sin(pi)))": "not proved to be defined", "x^sin(10^400)": "overflows"} {
		_, err = formula.Parse(text, "x")
		assert.ErrorContains(t, err, want)
	}
}

func TestWhatIsLeftOutIsSaid(t *testing.T) {
	for _, c := range []struct {
		text, need string
		proved     bool
	}{
		{"x^(y+3)", "x^(y + 3) needs x ≥ 0", true},
		{"(x^2)^(y^2)", "(x^2)^(y^2) needs x^2 ≥ 0, and y^2 > 0 where x^2 = 0", true},
		// The holes are far from the minimum, in boxes that are cut off.
		{"x^2 + y^2 + sqrt((x-2.3)^2 - 1e-8)", "sqrt((x - 2.3)^2 - 1e-08) needs (x - 2.3)^2 - 1e-08 ≥ 0", true},
		{"x^2 + y^2 + atan(1/(y - 1.7))", "1/(y - 1.7) needs y - 1.7 ≠ 0", true},
		{"x^2 + atan(tan(y))", "tan(y) needs cos(y) ≠ 0", true},
		{"y^2 + (x-1)^-2", "(x - 1)^-2 needs x - 1 ≠ 0", true},
		{"y + asin(1.01*sin(3*x))", "asin(1.01*sin(3*x)) needs -1 ≤ 1.01*sin(3*x) ≤ 1", true},
		{"y + atan(log((x-1)^2))", "log((x - 1)^2) needs (x - 1)^2 > 0", true},
		{"log(-1 - x^2) + y", "log(-1 - x^2) needs -1 - x^2 > 0", true},
		{"y + atan(1/(x^2 - 2)^2)", "1/(x^2 - 2)^2 needs (x^2 - 2)^2 ≠ 0", false},
		{"x + y + sqrt(sin(pi))", "sqrt(1.22465e-16) needs 1.22465e-16 ≥ 0", false},

		{text: "sqrt(x^2 - 2*x + 2) + y"},
		{text: "log(x^2 - x*y + y^2 + 1e-3)"},
		{text: "1/(x - x^2 - 1) + y"},
		{text: "sqrt(6 + x - x^2) + y"},
		{text: "asin(x/(1 + x^2)) + tan(y - y*0.9)"},
		{text: "log(exp(900*x) + exp(900*y))"},
		{text: "sqrt(1e-20*(x^2 - 2*x + 2)) + y"},
	} {
		for _, s := range []branchbound.Settings{{MaxBoxes: 500}, {MaxBoxes: 1}, {Regions: true, MaxBoxes: 50}} {
			s.Algorithm = branchbound.Default()
			s.Algorithm.LocalSearch = false
			result := solve(t, c.text, s, -2, 3, -2, 3)
			assert.Equal(t, c.need, result.Undefined, c.text)
			assert.Equal(t, c.proved, result.UndefinedProved, c.text)
		}
	}
}

func TestTheDomainIsCheckedInManyVariables(t *testing.T) {
	lower, upper := slices.Repeat([]float64{-5}, 60), slices.Repeat([]float64{4}, 60)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, text := range []string{"sum(i=1..60, sqrt(x[i]^2 - 2*x[i] + 2))", "log(sum(i=1..60, x[i]^2 + x[i]*sin(5*x[i]) + 1))"} {
		f, err := formula.Parse(text, classic.Variables(60)...)
		require.NoError(t, err)
		s := branchbound.Settings{MaxBoxes: 1, Algorithm: &branchbound.Algorithm{}}
		result, err := branchbound.Minimize(t.Context(), f, lower, upper, s)
		require.NoError(t, err)
		assert.Empty(t, result.Undefined, text)

		result, _ = branchbound.Minimize(ended, f, lower, upper, s)
		assert.NotEmpty(t, result.Undefined, "a check that was cut short proves nothing")
		assert.False(t, result.UndefinedProved)
	}
}

func TestNothingIsLeftOutInSilence(t *testing.T) {
	holes, cleared := 0, 0
	property.Check(t, func(t *rapid.T) {
		for range 5 {
			drawn := randformula.Draw(t, 1, 2, rapid.IntRange(2, 4).Draw(t, "depth"))
			lower, upper := randformula.Box(t, 2)
			check := func(text string) (*formula.Formula, branchbound.Result) {
				f, err := formula.Parse(text, "x1", "x2")
				require.NoError(t, err)
				result, err := branchbound.Minimize(t.Context(), f, lower, upper, branchbound.Settings{MaxBoxes: 1, Algorithm: &branchbound.Algorithm{}})
				if err != nil {
					require.ErrorContains(t, err, "exponent")
					return nil, result
				}
				return f, result
			}
			f, result := check(drawn.Text)
			// A pinned exponent widens the domain.
			if f == nil || strings.Contains(drawn.Text, "pow") && lower[0] == upper[0] {
				continue
			}
			if result.UndefinedProved {
				holes++
			}
			if result.Undefined != "" {
				continue
			}
			for range 30 {
				x := randformula.Point(t, lower, upper)
				e, err := f.Enclose([]interval.Interval{interval.Point(x[0]), interval.Point(x[1])})
				require.NoError(t, err)
				require.False(t, e.Value.IsEmpty(), "%s at %v", drawn.Text, x)
			}
			// This has no hole either, and the next has one wherever f is negative.
			if _, wrapped := check(fmt.Sprintf("u = %s; log(u^2 - 2*u + 1.5)", drawn.Text)); wrapped.Undefined == "" {
				cleared++
			} else {
				require.False(t, wrapped.UndefinedProved, drawn.Text)
			}
			if z := drawn.At(randformula.Precisely(randformula.Point(t, lower, upper))); z != nil && z.Cmp(bigfloat.Of(-1e-60)) < 0 {
				_, wrapped := check("log(" + drawn.Text + ")")
				require.NotEmpty(t, wrapped.Undefined, drawn.Text)
			}
		}
	})
	assert.Greater(t, holes, 30)
	assert.Greater(t, cleared, 200)
}

func TestTheValueLiesWithinItsBounds(t *testing.T) {
	for text, bounds := range map[string][]float64{"acos(x)": {0, 0.99999999}, "x^10000": {1.0001, 2}, "x^2*exp(y)": {-1, 1, 800, 900}, "exp(x)/exp(x-1)*0 + x": {800, 900}} {
		result := solve(t, text, branchbound.Settings{MaxBoxes: 100}, bounds...)
		assert.True(t, result.Lower <= result.F && result.F <= result.Upper, "%s: %+v", text, result)
	}
}

func TestAFactorChangesNoAnswer(t *testing.T) {
	for text, bounds := range map[string][]float64{
		"(x-0.3)^2 + sin(20*x)":                              {0, 1},
		"x^4 - 3*x^2 + x":                                    {-1e3, 1e3},
		"(x-0.3)^2 + sin(20*x) + y/9 + cos(7*y)":             {0, 1, -3, 3},
		"20 + x^2 - 10*cos(2*pi*x) + y^2 - 10*cos(2*pi*y)":   {-4, 5.12, -5.12, 3},
		"-cos(x)*cos(y)*exp(-(x-pi)^2 - (y-pi)^2)":           {-100, 100, -100, 100},
		"sum(i=1..10, (x*exp(-y*i) - 0.1*exp(-0.3*i))^2)":    {0, 1, 0, 5},
		"sum(i=1..10, (x*sin(y*i) - 1e-3*sin(2.3*i))^2)*1e4": {0, 1, 0, 3},
		goldsteinPrice: {-2, 2, -2, 2},
	} {
		for _, regions := range []bool{false, true} {
			s := branchbound.Settings{Regions: regions}
			want := solve(t, text, s, bounds...)
			for _, format := range []string{"1e-9*(%s)", "1e-90*(%s)"} {
				scaled := fmt.Sprintf(format, text)
				got := solve(t, scaled, s, bounds...)
				require.Equal(t, branchbound.Certified, got.Status, scaled)
				assert.InDeltaSlice(t, want.X, got.X, 1e-6, scaled)
				assert.False(t, got.WideGap || want.WideGap || got.RegionsCutShort, scaled)
				require.Len(t, got.Regions, len(want.Regions), scaled)
				for i, region := range got.Regions {
					assert.InDelta(t, want.Regions[i][0].Lo, region[0].Lo, 0.01, scaled)
					assert.InDelta(t, want.Regions[i][0].Hi, region[0].Hi, 0.01, scaled)
				}
			}
		}
	}
	// The centre is stationary, and f is 0 there.
	assert.InDelta(t, -2.25e-9, solve(t, "1e-9*(x^4 - 3*x^2)", branchbound.Settings{}, -1e3, 1e3).F, 1e-18)
	assert.InDelta(t, -4.5e-9, solve(t, "1e-9*(x^4 - 3*x^2 + y^4 - 3*y^2)", branchbound.Settings{}, -1e3, 1e3, -1e3, 1e3).F, 1e-18)
	offset := solve(t, "1e7 + sin(x) + sin(10*x/3)", branchbound.Settings{}, 2.7, 7.5)
	assert.InDelta(t, 5.145735, offset.X[0], 1e-3)
}

func TestASecondPhaseThatIsCutShortStaysCertified(t *testing.T) {
	f, err := formula.Parse("1e-15*("+goldsteinPrice+")", "x", "y")
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for _, s := range []branchbound.Settings{{MaxBoxes: 20}, {Progress: func(p branchbound.Progress) {
		if p.Boxes >= 20 {
			cancel()
		}
	}}} {
		result, err := branchbound.Minimize(ctx, f, []float64{-2, -2}, []float64{2, 2}, s)
		require.NoError(t, err)
		assert.Equal(t, branchbound.Certified, result.Status)
		assert.Equal(t, 20, result.Boxes)
		assert.True(t, result.WideGap)
		assert.LessOrEqual(t, result.Lower, 3e-15)
	}
}

// The bounds and regions of a second phase must admit the best point of a search that needs none.
func TestScaledBoundsHold(t *testing.T) {
	size.SkipUnderRace(t)
	property.CheckSlow(t, func(t *rapid.T) {
		drawn := randformula.Join(t, randformula.Draw(t, 1, 1, 3), randformula.Draw(t, rapid.IntRange(1, 2).Draw(t, "first"), 2, 3))
		lower, upper := randformula.Box(t, 2)
		s := branchbound.Settings{MaxBoxes: rapid.SampledFrom([]int{400, 30, 5}).Draw(t, "boxes"), Regions: rapid.Bool().Draw(t, "regions")}
		var results [2]branchbound.Result
		for i, factor := range []string{"1", "2^-40"} {
			f, err := formula.Parse(factor+"*"+drawn.Text, "x1", "x2")
			require.NoError(t, err)
			if results[i], err = branchbound.Minimize(t.Context(), f, lower, upper, s); err != nil {
				require.ErrorContains(t, err, "exponent")
				return
			}
			require.LessOrEqual(t, results[i].Boxes, s.MaxBoxes)
			if r := results[i]; r.X != nil {
				require.True(t, r.Lower <= r.F && r.F <= r.Upper, "%s: %+v", drawn.Text, r)
			}
		}
		plain, scaled := results[0], results[1]
		require.LessOrEqual(t, bigfloat.Mul(bigfloat.Of(scaled.Lower), bigfloat.Of(0x1p40)).Cmp(bigfloat.Of(plain.Upper)), 0, drawn.Text)
		require.LessOrEqual(t, bigfloat.Of(plain.Lower).Cmp(bigfloat.Mul(bigfloat.Of(scaled.Upper), bigfloat.Of(0x1p40))), 0, drawn.Text)
		// Both hold every minimizer, so they meet.
		if s.Regions && plain.Status == branchbound.Certified && plain.Undefined == "" {
			require.True(t, slices.ContainsFunc(plain.Regions, func(a []interval.Interval) bool {
				return slices.ContainsFunc(scaled.Regions, func(b []interval.Interval) bool {
					return !interval.Intersect(a[0], b[0]).IsEmpty() && !interval.Intersect(a[1], b[1]).IsEmpty()
				})
			}), drawn.Text)
		}
	})
}

func TestTheBestPointIsAsGoodAsAShortSearch(t *testing.T) {
	for _, name := range []string{"eggholder-2", "hartmann-3", "michalewicz-5", "shubert-2", "sum-of-abs-rotated-4", "fit-sine-3"} {
		f, p := problem(t, name)
		plain, err := separable.Minimize(t.Context(), f, p.Lower, p.Upper, peano.Settings{MaxTrials: 200 * len(p.Lower)})
		require.NoError(t, err)
		for _, s := range []branchbound.Settings{{}, {MaxBoxes: 2}, {Tol: 0.5}} {
			result, err := branchbound.Minimize(t.Context(), f, p.Lower, p.Upper, s)
			require.NoError(t, err)
			assert.LessOrEqual(t, result.F, plain.F+1e-12*max(1, math.Abs(plain.F)), "%s with %+v", name, s)
		}
	}
}

func TestAGoodPointComesEarly(t *testing.T) {
	const peaks = "a*exp(-k*i) + b*exp(-(i-m)^2/v^2) + c*exp(-(i-n)^2/w^2)"
	data := strings.NewReplacer("a*", "90*", "k*", "0.01*", "b*", "110*", "m)", "60)", "v^", "20^", "c*", "70*", "n)", "170)", "w^", "25^").Replace(peaks)
	f, err := formula.Parse("sum(i=1..250, ("+peaks+" - ("+data+") - sin(i^2))^2)", "a", "k", "b", "m", "v", "c", "n", "w")
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result, err := branchbound.Minimize(ctx, f, make([]float64, 8), []float64{300, 0.03, 300, 200, 75, 200, 500, 60}, branchbound.Settings{Progress: func(p branchbound.Progress) {
		if p.Boxes >= 20 {
			cancel()
		}
	}})
	require.ErrorIs(t, err, context.Canceled)
	assert.Less(t, result.F, 140.0, "the noise alone gives about 125")
}

func TestAHardPartLeavesTheOthersTime(t *testing.T) {
	f, err := formula.Parse("sum(i=1..3, x[3*i]*x[3*i-1] - x[3*i-1]*x[3*i]*1.000001 + (x[3*i-2]*x[3*i] - x[3*i-1] - 0.2)^2)", classic.Variables(9)...)
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s := branchbound.Settings{Workers: 1, Algorithm: &branchbound.Algorithm{Separate: true, LocalSearch: true}, Progress: func(p branchbound.Progress) {
		if p.Boxes >= 4000 {
			cancel()
		}
	}}
	result, err := branchbound.Minimize(ctx, f, make([]float64, 9), slices.Repeat([]float64{1}, 9), s)
	require.ErrorIs(t, err, context.Canceled)
	assert.Negative(t, result.F)
}

func TestRegionsThatWereCutShort(t *testing.T) {
	s := branchbound.Settings{Regions: true}
	whole := solve(t, "sin(x)^2", s, -10, 10)
	assert.False(t, whole.RegionsCutShort)
	assert.Len(t, whole.Regions, 7)
	assert.True(t, solve(t, "1/x + 1/(x-1)", s, -1, 2).RegionsCutShort, "a pole")
	s.MaxBoxes = 3
	assert.True(t, solve(t, "sin(x)^2", s, -10, 10).RegionsCutShort)
	assert.True(t, solve(t, "1e-9*sin(x)^2", s, -10, 10).RegionsCutShort)
}
