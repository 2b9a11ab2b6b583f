package branchbound_test

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/peano-opt/peano/branchbound"
	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/suite/classic"
	"github.com/peano-opt/peano/internal/testkit/bigfloat"
	"github.com/peano-opt/peano/internal/testkit/property"
	"github.com/peano-opt/peano/internal/testkit/randformula"
	"github.com/peano-opt/peano/internal/testkit/reference"
	"github.com/peano-opt/peano/internal/testkit/size"
)

// algorithms has the papers' configurations, and every form with and without the reductions.
func algorithms() map[string]*branchbound.Algorithm {
	all := map[string]*branchbound.Algorithm{
		"default": branchbound.Default(), "covering": branchbound.Covering(), "multisection": branchbound.DeussenNaumann(),
		"depth-first": branchbound.BaldwinAsaithambi(), "ordered list": branchbound.OrderedList(),
		"separator test": {Monotonicity: true, SeparatorTest: true}, "separator test, contracted": {Contraction: true, SeparatorTest: true},
		"decomposed": {Separate: true},
		"Newton":     {Newton: true}, "contraction": {Contraction: true, NoCutOff: true}, "concavity": {Concavity: true},
	}
	for form := branchbound.Natural; form <= branchbound.Quadratic; form++ {
		all[form.String()] = &branchbound.Algorithm{Form: form}
		all[form.String()+", reduced"] = &branchbound.Algorithm{Form: form, Split: branchbound.Smear, Monotonicity: true, Contraction: true}
	}
	return all
}

// solve takes the bounds of x, and perhaps those of y.
func solve(t *testing.T, text string, s branchbound.Settings, bounds ...float64) branchbound.Result {
	t.Helper()
	var lower, upper []float64
	for i := 0; i < len(bounds); i += 2 {
		lower, upper = append(lower, bounds[i]), append(upper, bounds[i+1])
	}
	f, err := formula.Parse(text, []string{"x", "y"}[:len(lower)]...)
	require.NoError(t, err)
	result, err := branchbound.Minimize(t.Context(), f, lower, upper, s)
	require.NoError(t, err)
	require.False(t, math.IsNaN(result.Lower) || math.IsNaN(result.Upper), text)
	return result
}

const goldsteinPrice = "(1 + (x+y+1)^2*(19 - 14*x + 3*x^2 - 14*y + 6*x*y + 3*y^2)) * (30 + (2*x-3*y)^2*(18 - 32*x + 12*x^2 + 48*y - 36*x*y + 27*y^2))"

func TestPitfalls(t *testing.T) {
	size.SkipUnderRace(t)
	for _, c := range []struct {
		text    string
		bounds  []float64
		minimum float64
	}{
		{"x^0.25", []float64{0, 1}, 0},
		{"x^0 + (x+1)^2", []float64{-2, 2}, 1},
		{"x^2", []float64{-5, -3}, 9},
		{"x^2.0", []float64{-5, -3}, 9},
		{"pow(x,2)", []float64{-5, -3}, 9},
		{"-x^2", []float64{-1, 2}, -4},
		{"2^3^2 + x", []float64{0, 1}, 512},
		{"sqrt(x^2-1) + x/10", []float64{-2, 2}, -0.1},
		{"x + 0*sqrt(x)", []float64{-1, 1}, 0},
		{"sqrt(x) + sqrt(-x) + 1", []float64{-1, 2}, 1},
		{"max(x,-2*x)", []float64{-1, 2}, 0},
		{"1+abs(x)+abs(y)", []float64{-1, 1, -1, 1}, 1},
		{"abs(x) - x^2/4", []float64{-1, 1}, 0},
		{"2^x - x", []float64{0, 1}, 0.91392866794406579},
		{"0.1+0.2-0.3+x^2", []float64{-1, 1}, 0},
		{"sin(2*pi*x)", []float64{0.5, 1.5}, -1},
		{"x*exp(y)", []float64{0, 1, 0, 1000}, 0},
		{"exp(x) - x", []float64{-1000, 3000}, 1},
		{"x^2", []float64{-1.7e308, 1.7e308}, 0},
		{"exp(x^2) + exp(y^2)", []float64{-30, 100, -30, 100}, 2},
		{"7", []float64{0, 1}, 7},
		{"(x-1)^2 + (y-2)^2", []float64{3, 3, 0, 5}, 4},
		{goldsteinPrice, []float64{-2, 2, -2, 2}, 3},
	} {
		for name, a := range algorithms() {
			result := solve(t, c.text, branchbound.Settings{Algorithm: a, MaxBoxes: 3000}, c.bounds...)
			assert.LessOrEqual(t, result.Lower, c.minimum, "%s by %s", c.text, name)
			assert.GreaterOrEqual(t, result.Upper, c.minimum, "%s by %s", c.text, name)
			if name == "default" {
				assert.Equal(t, branchbound.Certified, result.Status, c.text)
				assert.InDelta(t, c.minimum, result.F, 1e-6*max(1, math.Abs(c.minimum)), c.text)
			}
		}
	}
}

func TestPolesAreNeverCertified(t *testing.T) {
	size.SkipUnderRace(t)
	for text, bounds := range map[string][]float64{"log(x)": {0, 1}, "1/x": {-1, 2}, "tan(x)": {1, 2}, "1/(x - y - 0.1)": {0, 1, 0, 1}} {
		for name, a := range algorithms() {
			result := solve(t, text, branchbound.Settings{Algorithm: a, MaxBoxes: 5000}, bounds...)
			assert.Equal(t, math.Inf(-1), result.Lower, "%s by %s", text, name)
			assert.NotEqual(t, branchbound.Certified, result.Status)
		}
		assert.Equal(t, branchbound.PrecisionNotReached, solve(t, text, branchbound.Settings{}, bounds...).Status, text)
	}
}

func TestEdgesOfPrecision(t *testing.T) {
	result := solve(t, "(x-y)*log(x-y)", branchbound.Settings{}, 0, 1, 0, 1)
	assert.Less(t, result.Lower, -1/math.E)
	assert.InDelta(t, -1/math.E+1e-6, result.Upper, 1e-6)

	assert.Negative(t, solve(t, "-x*y", branchbound.Settings{}, 1e-200, 2e-200, 1e-200, 2e-200).Lower)

	result = solve(t, "sin(x) + cos(x*y) + y^2/9", branchbound.Settings{Tol: 1e-30}, -3, 3, -3, 3)
	assert.Equal(t, branchbound.PrecisionNotReached, result.Status)
	assert.InDelta(t, result.Upper, result.Lower, 1e-13)

	result = solve(t, "sqrt(x^2 - 2*x - 3)", branchbound.Settings{}, 0, 2.5)
	assert.Equal(t, branchbound.NoValidPoint, result.Status)
	assert.Nil(t, result.X)
}

func TestAPoleInAPartStillGivesAPoint(t *testing.T) {
	for _, text := range []string{"log(x^2 + y^2)", "1/(x + y)"} {
		result := solve(t, text, branchbound.Settings{}, -1, 1, -1, 1)
		assert.Equal(t, math.Inf(-1), result.Lower)
		assert.Less(t, result.F, -10.0)
	}
}

func TestRegions(t *testing.T) {
	size.SkipUnderRace(t)
	for _, name := range []string{"default", "ordered list", "depth-first"} {
		s := branchbound.Settings{Regions: true, Algorithm: algorithms()[name]}
		result := solve(t, "x^4-2*x^2+y^2", s, -2, 2, -2, 2)
		assert.Equal(t, branchbound.Certified, result.Status)
		require.Len(t, result.Regions, 2, name)
		for i, x := range []float64{-1, 1} {
			assert.True(t, result.Regions[i][0].Contains(x) && result.Regions[i][1].Contains(0))
			assert.Less(t, result.Regions[i][0].Width()+result.Regions[i][1].Width(), 0.02)
		}
		assert.Len(t, solve(t, "sin(x)", s, 0, 100).Regions, 16)

		s.MaxBoxes = size.Pick(20_000, 0) // a flat minimum takes all the boxes that it may
		flat := solve(t, "max(abs(x) - 1, 0)", s, -3, 2, 0, 1).Regions
		require.Len(t, flat, 1)
		assert.True(t, flat[0][0].Lo <= -1 && flat[0][0].Hi >= 1 && flat[0][1].Width() == 1, flat)
	}
}

func problem(t testing.TB, name string) (*formula.Formula, classic.Problem) {
	for _, p := range classic.Suite(0) {
		if p.Name == name {
			f, err := formula.Parse(p.Text(noise), classic.Variables(len(p.Lower))...)
			require.NoError(t, err)
			return f, p
		}
	}
	require.FailNow(t, "no such problem", name)
	return nil, classic.Problem{}
}

// noise keeps the minima of the fits from 0, which would be easy to prove.
const noise = 0.05

func TestStoppingEarlyLeavesValidBounds(t *testing.T) {
	f, p := problem(t, "fit-two-exponentials-4")
	full, err := branchbound.Minimize(t.Context(), f, p.Lower, p.Upper, branchbound.Settings{})
	require.NoError(t, err)
	require.Equal(t, branchbound.Certified, full.Status)
	valid := func(result branchbound.Result, status branchbound.Status) {
		assert.Equal(t, status, result.Status)
		assert.LessOrEqual(t, result.Lower, full.Upper)
		assert.GreaterOrEqual(t, result.Upper, full.Lower)
	}
	for _, limit := range []int{1, 2, 300} {
		result, err := branchbound.Minimize(t.Context(), f, p.Lower, p.Upper, branchbound.Settings{MaxBoxes: limit})
		require.NoError(t, err)
		valid(result, branchbound.BudgetSpent)
		assert.Equal(t, limit, result.Boxes)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for _, boxes := range []int{200, 0} {
		result, err := branchbound.Minimize(ctx, f, p.Lower, p.Upper, branchbound.Settings{Progress: func(p branchbound.Progress) {
			if assert.LessOrEqual(t, p.Lower, full.Upper); p.Boxes >= 200 {
				cancel()
			}
		}})
		assert.ErrorIs(t, err, context.Canceled)
		valid(result, branchbound.Cancelled)
		assert.InDelta(t, boxes, result.Boxes, 1)
	}
}

func TestWorkersAndMemoryChangeNoAnswer(t *testing.T) {
	s := branchbound.Settings{Algorithm: branchbound.OrderedList(), Workers: 1}
	serial := solve(t, goldsteinPrice, s, -2, 2, -2, 2)
	require.Greater(t, serial.Boxes, 4096)
	s.Workers = 5
	assert.Equal(t, serial, solve(t, goldsteinPrice, s, -2, 2, -2, 2))
	s.MaxMemory = 2000
	tight := solve(t, goldsteinPrice, s, -2, 2, -2, 2)
	assert.Equal(t, branchbound.Certified, tight.Status)
	assert.LessOrEqual(t, tight.Lower, 3.0)
}

func TestLongSum(t *testing.T) {
	size.SkipUnderRace(t)
	result := solve(t, "sum(i=1..100000, (x - i/100000)^2)/100000", branchbound.Settings{}, -1, 2)
	assert.Equal(t, branchbound.Certified, result.Status)
	assert.InDelta(t, 1.0/12, result.Upper, 2e-6)
}

func TestBadInput(t *testing.T) {
	f, err := formula.Parse("x", "x")
	require.NoError(t, err)
	for want, s := range map[string]branchbound.Settings{
		"Tol is -1": {Tol: -1}, "Tol is NaN": {Tol: math.NaN()}, "MaxBoxes is -5": {MaxBoxes: -5}, "Form is 99": {Algorithm: &branchbound.Algorithm{Form: 99}},
	} {
		_, err = branchbound.Minimize(t.Context(), f, []float64{0}, []float64{1}, s)
		assert.ErrorContains(t, err, want)
	}
	_, err = branchbound.Minimize(t.Context(), f, []float64{2}, []float64{1}, branchbound.Settings{})
	assert.ErrorContains(t, err, "lower[0] is 2, above upper[0]")
	_, err = branchbound.Minimize(t.Context(), f, []float64{0, 0}, []float64{1, 1}, branchbound.Settings{})
	assert.ErrorContains(t, err, "the formula has 1 variables")
	_, err = branchbound.Minimize(t.Context(), nil, nil, nil, branchbound.Settings{})
	assert.ErrorContains(t, err, "formula is nil")
}

// Each configuration's bounds must admit the truth at sampled points, and at the
// best points of all the others.
func TestNoPointIsBelowALowerBound(t *testing.T) {
	size.SkipUnderRace(t)
	randformula.Each(t, noPointIsBelow)
}

func noPointIsBelow(t *testing.T, language randformula.Language) {
	boxes := 250
	if language.Jumps() {
		boxes = 40 // each has many cases
	}
	property.CheckSlow(t, func(t *rapid.T) {
		dim := rapid.IntRange(1, 3).Draw(t, "dim")
		drawn := language.Draw(t, 1, dim, rapid.IntRange(2, 5).Draw(t, "depth"))
		f, err := formula.Parse(drawn.Text, classic.Variables(dim)...)
		require.NoError(t, err)
		lower, upper := randformula.Box(t, dim)
		regions := rapid.Bool().Draw(t, "regions")
		least := bigfloat.Of(math.Inf(1))
		see := func(x []float64) bigfloat.Number {
			z := drawn.At(randformula.Precisely(x))
			if z != nil && z.Cmp(least) < 0 {
				least = z
			}
			return z
		}
		for range 10 {
			see(randformula.Point(t, lower, upper))
		}
		lowers, slack := map[string]float64{}, bigfloat.Of(1e-60)
		for name, a := range algorithms() {
			result, err := branchbound.Minimize(t.Context(), f, lower, upper, branchbound.Settings{Algorithm: a, MaxBoxes: boxes, Regions: regions})
			require.NoError(t, err)
			if lowers[name] = result.Lower; result.X == nil {
				continue
			}
			if z := see(result.X); z != nil {
				require.LessOrEqual(t, bigfloat.Sub(z, slack).Cmp(bigfloat.Of(result.Upper)), 0, "%s by %s", drawn.Text, name)
			}
		}
		for name, bound := range lowers {
			require.LessOrEqual(t, bigfloat.Of(bound).Cmp(bigfloat.Add(least, slack)), 0, "%s on %v %v by %s: %v is above %.20g", drawn.Text, lower, upper, name, bound, least)
		}
	})
}

func TestClassicSuiteIsNeverCertifiedWrongly(t *testing.T) {
	size.SkipUnderRace(t)
	certified, all := 0, 0
	for _, p := range classic.Suite(0) {
		if p.Text(0) == "" || len(p.Lower) > 10 {
			continue
		}
		f, err := formula.Parse(p.Text(0), classic.Variables(len(p.Lower))...)
		require.NoError(t, err)
		result, err := branchbound.Minimize(t.Context(), f, p.Lower, p.Upper, branchbound.Settings{MaxBoxes: 20_000})
		require.NoError(t, err)
		least := p.Func(p.Minimizer)
		assert.LessOrEqual(t, result.Lower, least+1e-12*max(1, math.Abs(least)), p.Name)
		assert.GreaterOrEqual(t, result.Upper, least-1e-12*max(1, math.Abs(least)), p.Name)
		if all++; result.Status == branchbound.Certified {
			certified++
		}
	}
	assert.GreaterOrEqual(t, certified, all)
}

func certify(t *testing.T, text string, variables []string, lower, upper []float64, tol float64) branchbound.Result {
	f, err := formula.Parse(text, variables...)
	require.NoError(t, err)
	result, err := branchbound.Minimize(t.Context(), f, lower, upper, branchbound.Settings{Tol: tol, MaxBoxes: 100_000})
	require.NoError(t, err)
	assert.Equal(t, branchbound.Certified, result.Status, text)
	return result
}

func TestUnivariateReference(t *testing.T) {
	for _, row := range reference.Rows(t, "univariate.csv") {
		result := certify(t, row.Text("formula"), []string{"x"}, row.Vector("lower"), row.Vector("upper"), 1e-9)
		least := row.Float("fmin")
		assert.LessOrEqual(t, result.Lower, least+1e-15*math.Abs(least), row.Text("id"))
		assert.GreaterOrEqual(t, result.Upper, least-1e-15*math.Abs(least), row.Text("id"))
	}
}

func TestFormulasReference(t *testing.T) {
	for _, row := range reference.Rows(t, "formulas.csv") {
		var bounds [2][]float64
		for _, pair := range strings.Fields(row.Text("bounds")) {
			for side, text := range strings.Split(pair, ":") {
				bound, err := strconv.ParseFloat(text, 64)
				require.NoError(t, err)
				bounds[side] = append(bounds[side], bound)
			}
		}
		result := certify(t, row.Text("formula"), classic.Variables(row.Int("dimension")), bounds[0], bounds[1], 1e-6)
		least, _, err := big.ParseFloat(row.Text("fmin"), 10, 200, big.ToNearestEven)
		require.NoError(t, err)
		assert.True(t, bigfloat.Of(result.Lower).Cmp(least) <= 0 && least.Cmp(bigfloat.Of(result.Upper)) <= 0, row.Text("name"))
	}
}

func Example() {
	f, _ := formula.Parse("x^4 - 2*x^2 + y^2", "x", "y")
	result, _ := branchbound.Minimize(context.Background(), f, []float64{-2, -2}, []float64{2, 2}, branchbound.Settings{Regions: true})
	fmt.Printf("%v: %.5f, in %d regions\n", result.Status, result.Upper, len(result.Regions))
	// Output: certified: -1.00000, in 2 regions
}
