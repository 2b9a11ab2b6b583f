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

	"github.com/peano-opt/peano/branchbound"
	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/suite/classic"
	"github.com/peano-opt/peano/internal/testkit/reference"
)

// closes asserts a certificate of a known minimum within so many boxes.
func closes(t *testing.T, text string, minimum float64, boxes int, bounds ...float64) branchbound.Result {
	t.Helper()
	var lower, upper []float64
	for pair := range slices.Chunk(bounds, 2) {
		lower, upper = append(lower, pair[0]), append(upper, pair[1])
	}
	f, err := formula.Parse(text, []string{"x", "y", "z"}[:len(lower)]...)
	require.NoError(t, err)
	result, err := branchbound.Minimize(t.Context(), f, lower, upper, branchbound.Settings{MaxBoxes: boxes})
	require.NoError(t, err)
	slack := 1e-14 * max(1, math.Abs(minimum))
	assert.Equal(t, branchbound.Certified, result.Status, text)
	assert.LessOrEqual(t, result.Lower, minimum+slack, text)
	assert.GreaterOrEqual(t, result.Upper, minimum-slack, text)
	assert.InDelta(t, minimum, result.F, 1e-6*max(1, math.Abs(minimum)), text)
	return result
}

type known struct {
	text    string
	minimum float64
	bounds  []float64
}

func TestRemovableSingularitiesAndOppositePolesClose(t *testing.T) {
	unit := []float64{0, 1}
	for _, c := range []known{
		{"x*log(x)", -1 / math.E, unit},
		{"x^x", math.Exp(-1 / math.E), unit},
		{"x*log(x) + (1-x)*log(1-x)", -math.Ln2, unit},
		{"log2(1-x)*(1-x) + log2(x)*x", -1, unit},
		{"x^2*log(x)", -0.5 / math.E, unit},
		{"(x - 0.3)*log(2*x - 0.6)", -0.5 / math.E, unit},
		{"(x-y)*log(x-y)", -1 / math.E, []float64{0, 1, 0, 1}},
		{"x*log(x) + y*log(y) + (1-x-y)*log(1-x-y)", -math.Log(3), []float64{0, 1, 0, 1}},
		{"x*log(x/y) + (1-x)*log((1-x)/(1-y)) + (x-0.3)^2", 0, []float64{0, 1, 0.1, 0.9}},
		{"log(x/20)/(x - 20)", math.Log(2.5) / 30, []float64{1, 50}},
		{"(2.5 - x)/log(2.5/x)", 1.5 / math.Log(2.5), []float64{1, 50}},
		{"(x - 20)/log(x/20)", 19 / math.Log(20), []float64{1, 50}},
		{"x/(exp(x)-1)", 1 / (math.E - 1), []float64{-1, 1}},
		{"-sin(x)/x", -1, []float64{-10, 10}},
		{"-sin(x)*sin(y)/(x*y)", -1, []float64{-1, 1, -2, 2}},
		{"(cos(x)-1)/x^2", -0.5, []float64{-3, 2}},
		{"(1 + x - exp(x))/x^2", -0.5, []float64{-1, 0}},
		{"log(1+x)/x", math.Log(3) / 2, []float64{-0.5, 2}},
		{"1/x^12 - 1/x^6", -0.25, []float64{0, 3}},
		{"1/x + log(x)", 1, []float64{0, 3}},
		{"1/x^12 + 1/(x-y)^12 - 1/x^6 - 1/(y-x)^6", -0.5, []float64{0, 3, 0, 3}},
		{"r = sqrt(x^2 + y^2); 4*((1.1/r)^12 - (1.1/r)^6) + (x - y)^2", -1, []float64{-2, 2, -2, 2}},
	} {
		assert.NotEmpty(t, closes(t, c.text, c.minimum, 10_000, c.bounds...).Undefined, c.text)
	}
}

func TestWideBoxesKinksAndOverflowClose(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []known{
		{goldsteinPrice, 3, []float64{-100, 100, -100, 100}},
		{goldsteinPrice, 3, []float64{-inf, inf, -inf, inf}},
		{"x^4 + y^4 - 4*x*y", -2, []float64{-inf, inf, -inf, inf}},
		{"-x^2*exp(-x)", -4 / math.E / math.E, []float64{0, inf}},
		{"exp(0.2*x) - 3*exp(0.1*x)", -2.25, []float64{-inf, inf}},
		{"max(x-y, y-x)", 0, []float64{-2, 2, -2, 3}},
		{"max(x - y - 0.1, 2*y - 2*x + 0.5)", 0.1, []float64{-2, 2, -2, 3}},
		{"max(x^2 - y, y - x^2)", 0, []float64{-2, 2, -2, 3}},
		{"max(x-y, y-z, z-x)", 0, []float64{-2, 2, -2, 3, -1, 2}},
		{"-log(1 + exp(x))", -1000, []float64{-1000, 1000}},
		{"-if(x > 0, log(1 + 2^x), 0)", -2000 * math.Ln2, []float64{-2000, 2000}},
		{"log(exp(x) + exp(y))", math.Ln2 - 1000, []float64{-1000, 1000, -1000, 900}},
		{"-exp(x)/(1 + exp(x))", -1, []float64{-1000, 1000}},
	} {
		closes(t, c.text, c.minimum, 10_000, c.bounds...)
	}
}

// meyer has an exact fit at the end of a long curved valley, and overflows on most of its box.
const meyer = "t = [50, 65, 80, 95, 110, 125]; 1 + sum((x*exp(y/(t + z)) - 0.005*exp(6000/(t + 350)))^2)"

func TestFitsClose(t *testing.T) {
	// Each t has two data, which no model can tell apart, at ±0.01 from one model's values.
	const pairs = "t = [1, 2, 3, 5, 8, 13]; m = %s; d = %s; sum((m - d - 0.01)^2) + sum((d - 0.01 - m)^2)"
	closes(t, fmt.Sprintf(pairs, "x*(y + t)^(-1/z)", "-2500*(46 + t)^(-1/0.9)"), 12e-4, 3000, -6000, 0, 0, 150, 0, 2.5)
	closes(t, fmt.Sprintf(pairs, "x - atan(y/(t - z))", "0.2 - atan(3/(t + 4))"), 12e-4, 1000, 0, 1, 0, 30, -45, 0)
	assert.InDelta(t, 6000, closes(t, meyer, 1, 1000, 0, 6, 0, 1e6, 0, 1e5).X[1], 1e-2)
}

func TestAChainOfSquaresIsSolvedByContraction(t *testing.T) {
	const dim = 30
	terms := []string{"(x1 - 1)^2"}
	for i := 2; i <= dim; i++ {
		terms = append(terms, fmt.Sprintf("%d*(2*x%d^2 - x%d)^2", i, i, i-1))
	}
	f, err := formula.Parse(strings.Join(terms, " + "), classic.Variables(dim)...)
	require.NoError(t, err)
	result, err := branchbound.Minimize(t.Context(), f, slices.Repeat([]float64{-10}, dim), slices.Repeat([]float64{10}, dim), branchbound.Settings{MaxBoxes: 500})
	require.NoError(t, err)
	assert.Equal(t, branchbound.Certified, result.Status)
	assert.Less(t, result.F, 1e-20)
}

func TestTheEnclosuresDoNotDependOnTheWorkers(t *testing.T) {
	for _, text := range []string{
		"max(x-y, y-z, z-x) + sin(x*y)^2/100",
		"sum(i = 1..7, (x*sin(30*y*i + z) - cos(i^2))^2)",
		"x*log(x)*sin(40*y*z) + cos(30*x + y)*sin(z)/z",
	} {
		f, err := formula.Parse(text, "x", "y", "z")
		require.NoError(t, err)
		by := func(workers int) branchbound.Result {
			result, err := branchbound.Minimize(t.Context(), f, []float64{0, 0, 0}, []float64{5, 9, 7}, branchbound.Settings{Workers: workers, MaxBoxes: 3000})
			require.NoError(t, err)
			return result
		}
		serial := by(1)
		assert.Greater(t, serial.Boxes, 1000, text)
		assert.Equal(t, serial, by(3), text)
	}
}

func TestAFitThatIsCutShortHasTheBestPoint(t *testing.T) {
	const certified = 1315.8222432 // by NIST
	var terms []string
	for _, row := range reference.Rows(t, "nist/Gauss1.csv") {
		terms = append(terms, fmt.Sprintf("(x1*exp(-x2*%[1]s) + x3*exp(-(%[1]s - x4)^2/x5^2) + x6*exp(-(%[1]s - x7)^2/x8^2) - %s)^2", row.Text("x"), row.Text("y")))
	}
	f, err := formula.Parse(strings.Join(terms, " + "), classic.Variables(8)...)
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result, err := branchbound.Minimize(ctx, f, make([]float64, 8), []float64{291, 0.0315, 300, 195, 75, 213, 540, 60}, branchbound.Settings{Progress: func(p branchbound.Progress) {
		if p.Boxes >= 20 {
			cancel()
		}
	}})
	assert.ErrorIs(t, err, context.Canceled)
	assert.InEpsilon(t, certified, result.F, 1e-9)
}
