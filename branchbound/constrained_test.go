package branchbound_test

import (
	"fmt"
	"math"
	"slices"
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
	"github.com/peano-opt/peano/interval"
)

var inf = math.Inf(1)

// side is a variable of a test's problem.
type side struct {
	lower, upper float64
	integer      bool
	step         float64
	values       []float64
}

func over(lower, upper float64) side  { return side{lower: lower, upper: upper} }
func whole(lower, upper float64) side { return side{lower: lower, upper: upper, integer: true} }

// pose takes the objective and the constraints, in x1, x2 and so on.
func pose(texts []string, sides ...side) (p branchbound.Problem, err error) {
	scope := formula.Scope{Variables: classic.Variables(len(sides))}
	for _, s := range sides {
		p.Lower, p.Upper, p.Integer = append(p.Lower, s.lower), append(p.Upper, s.upper), append(p.Integer, s.integer)
		p.Step, p.Values = append(p.Step, s.step), append(p.Values, s.values)
	}
	for _, text := range texts[1:] {
		c, err := scope.ParseConstraint(text)
		if err != nil {
			return p, err
		}
		p.Constraints = append(p.Constraints, c)
	}
	p.Objective, err = scope.Parse(texts[0])
	return p, err
}

func TestConstrainedMinima(t *testing.T) {
	plane, tenths := []side{over(-5, 5), over(-5, 5)}, side{upper: 1, step: 0.1}
	for _, c := range []struct {
		texts   string
		sides   []side
		minimum float64 // +Inf if no point is feasible
	}{
		{"x1 + x2 | x1^2 + x2^2 = 2", plane, -2},
		{"x1 + 2*x2 | x1^2 + x2^2 <= 1 | x1 >= 1", plane, 1}, // one point
		{"x1 | x1*x2 >= 4 | x1^2 + x2^2 <= 7.999", plane, inf},
		{"x1 | 1 <= 0", plane, inf},
		{"x1 + x2 | 0*sqrt(x1 - 1) <= 1 | log(x2) >= -1", plane, 1 + 1/math.E},
		{"x1 + x2 | if(x1 > 0, log(x1), 1) >= 1 | x2 >= 1", plane, -4},
		{"-x1 - x2 | floor(x1) + x2 <= 2 | x2 >= 0.5", plane, -3},
		{"if(x1 < 3, 10, 0) + if(x1 >= 3, 10, 0) + x2 | x2 >= abs(x1 - 3)", plane, 10},
		{"x1*log(x1) + x2*log(x2) | x1 + x2 = 1", []side{over(0, 1), over(0, 1)}, -math.Ln2},
		{"x1 + 2*x2 | x1 + 3*x2 >= 1 | 3*x1 + x2 >= 1", []side{over(-inf, inf), over(-inf, inf)}, 0.75},
		{"x1^2 + x2^2 | x1*x2 >= 1e12", []side{over(-inf, inf), over(0, inf)}, 2e12},
		{"x1^2 + x1*x2 | x1^2*x2 = 2", []side{over(0, inf), over(0, inf)}, 3},
		{"-x1*x2*x3 | x1*x2 + x2*x3 + x3*x1 <= 12", slices.Repeat([]side{over(0, inf)}, 3), -8},
		{"x1*log(x1/x2) + x2 + x3 | 1/x3 + x2/x3/x1 <= 1 | x1 >= 1 | x2 >= 1", slices.Repeat([]side{over(0.5, 3)}, 3), 3},
		{"(x1 - 1e6 - 0.4)^2 + x2 | x2 >= x1/1e6", []side{whole(-inf, inf), over(0, inf)}, 1.16},
		{"x1 + x2 | 2*x1 + 4*x2 = 7", []side{whole(-50, 50), whole(-50, 50)}, inf},
		{"-x1 - x2 | 0.1*x1 + 0.2*x2 <= 0.7 | x1 <= 1", []side{whole(0, 9), whole(0, 9)}, -4},
		{"-x1 - x2 | x1 + x2 <= 0.3", []side{tenths, tenths}, -0.3},
		{"x1 | x1 >= 0.30000000000000001", []side{tenths}, 0.4},
		// The float64 of 0.1 is above one tenth, and that of 0.3 below three.
		{"x1 | x1 <= 0.1", []side{{values: []float64{0.1}}}, 0.1},
		{"x1 | x1 >= 0.3", []side{over(0, 0.3)}, 0.3},
		{"x1 | x1 <= 0.1", []side{over(0.1, inf)}, 0.1},
		{"x1 | x1 >= 0.3000000000000001", []side{over(0, 0.3)}, inf},
		{"-x1 | x2 >= 0.3*x1", []side{whole(0, 9), over(0, 0.3)}, -1},
		{"-x1 | x2 >= 0.1*x1", []side{whole(0, 9), over(0, 0.3)}, -3},
		{"-x1 | x1*x2 <= 0.3", []side{whole(0, 9), over(0.1, 0.1)}, -3},
		{"x3 - x1 | x1*x2 <= 0.3", []side{whole(0, 9), over(0.1, 1), over(1, 2)}, -2},
		{"x1 - x2 | x1 + x2 >= 1", []side{over(0, 0.3), over(0, 0.7)}, -0.4},
		// No room is left around these points.
		{"3*x1 + 5*x2 | x1 + x2 >= 0.3 | x1 <= 0.1 | x2 <= 0.2", plane, 1.3},
		{"x1 + 2*x2 | 0.7 <= x1 + x2 <= 0.7 | x2 >= 0", plane, 0.7},
		{"x1 | x1 + x2 <= 20 | x1*x2 >= 100", []side{over(0, inf), over(0, inf)}, 10},
		{"if(x1 == 0.3, 0, 1) + x2", []side{tenths, {values: []float64{0.7, -0.1, 3}}}, -0.1},
		{"(x1 - 1234.56)^2", []side{{lower: -inf, upper: inf, step: 0.25}}, 0.0036},
		{"x1^x2", []side{over(-2, 1), whole(0, 4)}, -8},
		{"x1^x2 | x1 <= 0", []side{over(0, 1), whole(-1, 0)}, 1},
		{"x1^x2 | x1 <= -1", []side{over(-2, 1), {values: []float64{0.5, 2}}}, 1},
		{"t = [3, -1, 2]; t[x1] + x2 | x2 >= x1", []side{whole(1, 3), over(0, 9)}, 1},
		{"sum(i=1..600, (x1*sin(x2*i/100) - sin(i/100))^2) + x1 | x1*x2 >= 1 | x2 <= 1", []side{over(0, 2), over(0, 2)}, 1},
		{"1e-9*((x1 - 0.3)^2 + sin(20*x1)) + 1e-9*x2 | x2 >= x1 - 1", []side{over(0, 1), over(0, 1)}, -0.99587568e-9},
	} {
		p, err := pose(strings.Split(c.texts, " | "), c.sides...)
		require.NoError(t, err)
		p.EqTol = 1e-9
		r, err := branchbound.Solve(t.Context(), p, branchbound.Settings{MaxBoxes: 5000})
		require.NoError(t, err)
		if c.minimum == inf {
			assert.Equal(t, branchbound.NoFeasiblePoint, r.Status, c.texts)
			assert.Nil(t, r.X)
			continue
		}
		assert.Equal(t, branchbound.Certified, r.Status, "%s: %+v", c.texts, r)
		assert.LessOrEqual(t, r.Lower, c.minimum+1e-14, c.texts)
		assert.InEpsilon(t, c.minimum, r.Upper, 2e-6, c.texts)
		for i, x := range r.X {
			assert.True(t, c.sides[i].values != nil || p.Lower[i] <= x && x <= p.Upper[i], "%s: %v", c.texts, r.X)
		}
	}
}

// A hundred pairs that nothing ties together would take 2^100 boxes as a whole.
func TestComponentsAreSearchedApart(t *testing.T) {
	const pairs = 100
	texts, sides := []string{"sin(5*x1)"}, []side{over(0, 9)}
	for i := 2; i <= 2*pairs; i += 2 {
		texts[0] += fmt.Sprintf(" - 0.5*(x%d^2 + x%d^2)", i, i+1)
		texts, sides = append(texts, fmt.Sprintf("x%d + x%d <= 3", i, i+1)), append(sides, over(0, 2), whole(0, 2))
	}
	p, err := pose(texts, sides...)
	require.NoError(t, err)
	r, err := branchbound.Solve(t.Context(), p, branchbound.Settings{MaxBoxes: 20 * pairs})
	require.NoError(t, err)
	assert.Equal(t, branchbound.Certified, r.Status)
	assert.True(t, r.Lower <= -2.5*pairs-1 && -2.5*pairs-1 <= r.Upper, "%+v", r)

	for _, boxes := range []int{1, 30} {
		r, err = branchbound.Solve(t.Context(), p, branchbound.Settings{MaxBoxes: boxes})
		require.NoError(t, err)
		assert.Equal(t, branchbound.BudgetSpent, r.Status)
		assert.True(t, r.Boxes <= boxes && r.Lower <= -2.5*pairs-1, "%+v", r)
	}
}

// McCormick's envelopes of its 66 products would take millions of boxes.
func TestAConvexQuadraticNeedsNoSplit(t *testing.T) {
	const n = 12
	var terms []string
	for i := range n * n {
		terms = append(terms, fmt.Sprintf("0.7^%d*x%d*x%d", max(i/n-i%n, i%n-i/n), i/n+1, i%n+1))
	}
	p, err := pose([]string{strings.Join(terms, " + "), strings.Join(classic.Variables(n), " + ") + " = 1", "x2 >= 0.2"}, slices.Repeat([]side{over(0, 1)}, n)...)
	require.NoError(t, err)
	r, err := branchbound.Solve(t.Context(), p, branchbound.Settings{MaxBoxes: 3})
	require.NoError(t, err)
	assert.Equal(t, branchbound.Certified, r.Status)
}

func TestAnEquationsToleranceIsInTheLowerBound(t *testing.T) {
	p, err := pose([]string{"x1^2 + x2^2 + x3^2 + x1*x2 + x2*x3 + x1*x3", "x1 + x2 + x3 = 3.5"}, slices.Repeat([]side{over(-1, 4)}, 3)...)
	require.NoError(t, err)
	p.EqTol = 0.5
	r, err := branchbound.Solve(t.Context(), p, branchbound.Settings{Algorithm: &branchbound.Algorithm{Form: branchbound.Quadratic}})
	require.NoError(t, err)
	assert.Equal(t, branchbound.Certified, r.Status)
	assert.True(t, r.Lower <= 6 && 6 <= r.Upper, "%+v", r)
}

// The bound so far must not be rounded on its way through the Lagrangian's.
func TestATinyBoundOutlastsTheLagrangian(t *testing.T) {
	for _, power := range []int{2, 4, 6} {
		for _, level := range []float64{0.3, 0.7, 1.1, 1.9} {
			texts := []string{fmt.Sprintf("(x1*x2 - 1)^%d - 1e-30", power), fmt.Sprint("x1 - x2 = ", level)}
			p, err := pose(texts, over(-1, 4), over(-1, 4))
			require.NoError(t, err)
			p.EqTol = 0.01
			r, err := branchbound.Solve(t.Context(), p, branchbound.Settings{Tol: 1e-40, MaxBoxes: 30, Algorithm: &branchbound.Algorithm{Form: branchbound.Quadratic}})
			require.NoError(t, err)
			assert.LessOrEqual(t, r.Lower, -1e-30, texts)
		}
	}
}

func TestInequalitiesWithNoRoomEndTheSearch(t *testing.T) {
	p, err := pose([]string{"x1 + 2*x2", "x1 + x2 <= pi", "x1 + x2 >= pi"}, over(0, 5), over(0, 5))
	require.NoError(t, err)
	r, err := branchbound.Solve(t.Context(), p, branchbound.Settings{MaxBoxes: 10_000})
	require.NoError(t, err)
	assert.Equal(t, branchbound.PrecisionNotReached, r.Status)
	assert.Nil(t, r.X)
	assert.InDelta(t, math.Pi, r.Lower, 1e-12)
}

func TestWorkersChangeNoConstrainedResult(t *testing.T) {
	p, err := pose([]string{"sum(i=1..4, sin(7*x1*i) + cos(5*x2*x3 + i)) + x4/9", "x1^2 + x2*x3 + x4 = 4"}, over(-3, 3), over(-3, 3), over(-3, 3), whole(0, 5))
	require.NoError(t, err)
	var results []branchbound.Result
	for _, workers := range []int{1, 3} {
		r, err := branchbound.Solve(t.Context(), p, branchbound.Settings{Workers: workers, MaxBoxes: 400, Regions: true})
		require.NoError(t, err)
		results = append(results, r)
	}
	assert.Greater(t, results[0].Boxes, 100)
	assert.Equal(t, results[0], results[1])
}

func TestBadProblems(t *testing.T) {
	for want, change := range map[string]func(*branchbound.Problem){
		"Problem.EqTol is -1":          func(p *branchbound.Problem) { p.EqTol = -1 },
		"has 2 items":                  func(p *branchbound.Problem) { p.Integer = []bool{true, true} },
		"no integer in its range":      func(p *branchbound.Problem) { p.Integer[0] = true },
		"the list is empty":            func(p *branchbound.Problem) { p.Values[0] = []float64{} },
		"the step is -1":               func(p *branchbound.Problem) { p.Step[0] = -1 },
		"Constraints[0] is zero":       func(p *branchbound.Problem) { p.Constraints[0] = formula.Constraint{} },
		"in the objective's variables": func(p *branchbound.Problem) { p.Objective, _ = formula.Parse("y", "y") },
	} {
		p, err := pose([]string{"x1", "x1 <= 1"}, over(0.25, 0.5))
		require.NoError(t, err)
		change(&p)
		_, err = branchbound.Solve(t.Context(), p, branchbound.Settings{})
		assert.ErrorContains(t, err, want)
	}
}

func TestPlantedOptimumUnderConstraints(t *testing.T) {
	randformula.Each(t, func(test *testing.T, language randformula.Language) {
		seen := map[branchbound.Status]int{}
		property.Check(test, func(t *rapid.T) { seen[solvePlanted(test, t, language)]++ })
		test.Log(seen)
		assert.Greater(test, seen[branchbound.Certified], 30)
		assert.Greater(test, seen[branchbound.NoFeasiblePoint], 2)
	})
}

// solvePlanted draws a point p and constraints g(x) ≤ g(p). On them the objective
// 1 + w·|x - p|² + Σ λ·(g(p) - g(x)) is least at p, whatever the functions g are.
func solvePlanted(test *testing.T, t *rapid.T, language randformula.Language) branchbound.Status {
	eqTol := rapid.SampledFrom([]float64{0x1p-30, 0.125}).Draw(t, "eqTol")
	var sides []side
	var planted []float64
	var substitutions []string
	objective, distance := "1", "0"
	for i, name := range classic.Variables(rapid.IntRange(1, 3).Draw(t, "dim")) {
		x := float64(rapid.IntRange(-8, 8).Draw(t, "x")) / 4
		lower, upper := x-float64(rapid.IntRange(0, 2).Draw(t, "below")), x+float64(rapid.IntRange(0, 2).Draw(t, "above"))
		s := rapid.SampledFrom([]side{
			over(lower, upper), over(x-1.1, x+0.7), over(lower, inf), over(-inf, inf), whole(math.Floor(lower), upper+1),
			{lower: lower, upper: upper, step: 0.25}, {values: []float64{x, x + 0.5, x - 3}},
		}).Draw(t, "side")
		if s.integer {
			x = math.Floor(x)
		}
		sides, planted, substitutions = append(sides, s), append(planted, x), append(substitutions, name, fmt.Sprintf("(%v)", x))
		distance += fmt.Sprintf(" + (%s - %v)^2", name, planted[i])
	}
	objective += fmt.Sprintf(" + %v*(%s)", rapid.SampledFrom([]float64{1, 0.01, 0}).Draw(t, "w"), distance)

	// Each check is of a precise value at the best point, less that at p.
	type check struct {
		g            randformula.Formula
		lower, upper float64
	}
	var checks []check
	texts, infeasible := []string{""}, false
	for range rapid.IntRange(1, 3).Draw(t, "constraints") {
		g := language.Draw(t, 1, len(sides), rapid.IntRange(1, 3).Draw(t, "depth"))
		if y := g.At(randformula.Precisely(planted)); y == nil || y.MantExp(nil) > 10 {
			continue
		}
		level := "(" + strings.NewReplacer(substitutions...).Replace(g.Text) + ")"
		own, relation, multiplier := check{g, -inf, 0}, " <= ", rapid.SampledFrom([]float64{1, 0, 3}).Draw(t, "multiplier")
		switch rapid.SampledFrom([]string{"active", "equation", "redundant", "twice", "tangent", "infeasible"}).Draw(t, "kind") {
		case "equation":
			own.lower, relation = -2*eqTol, fmt.Sprintf(" = -1/%v + ", 1/eqTol) // p is at the edge of its band
		case "redundant":
			own.upper, relation, multiplier = 0.5, " <= 0.5 + ", 0
		case "twice":
			texts = append(texts, fmt.Sprintf("2*(%s) <= 2*%s", g.Text, level))
		case "tangent":
			texts = append(texts, fmt.Sprintf("%s - (%s) <= %s", g.Text, distance, level))
		case "infeasible":
			texts, infeasible = append(texts, fmt.Sprintf("%s - (%s) >= 0.01 + %s", g.Text, distance, level)), true
		}
		texts, checks = append(texts, g.Text+relation+level), append(checks, own)
		objective += fmt.Sprintf(" + %v*(%s - (%s))", multiplier, level, g.Text)
	}
	texts[0] = objective
	p, err := pose(texts, sides...)
	if err != nil {
		return branchbound.NotStopped // a constant is too near a jump
	}
	p.EqTol = eqTol
	regions, a := rapid.Bool().Draw(t, "regions"), branchbound.Default()
	a.LocalSearch = rapid.Bool().Draw(t, "descents") // a good point would hide a bound that is too high
	r, err := branchbound.Solve(test.Context(), p, branchbound.Settings{MaxBoxes: 60, Regions: regions, Workers: 1, Algorithm: a})
	require.NoError(t, err)
	about := fmt.Sprintf("%q on %v at %v: %+v", texts, sides, planted, r)
	if infeasible {
		require.Nil(t, r.X, about)
		return r.Status
	}
	require.LessOrEqual(t, r.Lower, 1.0, about)
	require.GreaterOrEqual(t, r.Upper, 1.0, about)
	for _, c := range checks {
		if r.X == nil {
			break
		} else if y := c.g.At(randformula.Precisely(r.X)); y != nil {
			excess, _ := bigfloat.Sub(y, c.g.At(randformula.Precisely(planted))).Float64()
			require.True(t, c.lower <= excess && excess <= c.upper+1e-60, "%v: %s", excess, about)
		}
	}
	if regions {
		require.True(t, slices.ContainsFunc(r.Regions, func(box []interval.Interval) bool {
			return slices.EqualFunc(box, planted, interval.Interval.Contains)
		}), about)
	}
	return r.Status
}

// The float64 of 0.1 is above one tenth, and that of 0.3 below three.
func TestListedValuesAreDecimalsUnderConstraints(t *testing.T) {
	for least, check := range map[float64]func(branchbound.Result) bool{
		0.1: func(r branchbound.Result) bool { return r.Lower < 0.1 },
		0.3: func(r branchbound.Result) bool { return r.Upper > 0.3 },
	} {
		p, err := pose([]string{"x1"}, side{values: []float64{least, 7}})
		require.NoError(t, err)
		r, err := branchbound.Solve(t.Context(), p, branchbound.Settings{Tol: 1e-15})
		require.NoError(t, err)
		assert.Equal(t, []float64{least}, r.X)
		assert.True(t, check(r), "%+v", r)
	}
}
