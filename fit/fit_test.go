package fit

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano/model"
)

var inf = math.Inf(1)

// curve returns x from 0 to 10, and y with noise.
func curve(rows int, noise float64, f func(x float64) float64) []Column {
	random := rand.New(rand.NewPCG(3, 4))
	x, y := floats.Span(make([]float64, rows), 0, 10), make([]float64, rows)
	for i := range x {
		y[i] = f(x[i]) + noise*random.NormFloat64()
	}
	return []Column{{"x", x}, {"y", y}}
}

func decay() []Column {
	return curve(25, 0.02, func(x float64) float64 { return 3 * math.Exp(-0.7*x) })
}

func peak(x, m, s float64) float64 { return math.Exp(-(x - m) * (x - m) / (s * s)) }

func between(name string, lower, upper float64) model.Variable {
	return model.Variable{Name: name, Lower: lower, Upper: upper}
}

func solved(t *testing.T, text string, columns []Column, parameters ...model.Variable) Result {
	t.Helper()
	r, err := Solve(t.Context(), Problem{Model: text, Columns: columns, Parameters: parameters}, Settings{})
	require.NoError(t, err)
	return r
}

func warnings(r Result) string { return strings.Join(r.Warnings, "\n") }

func TestLineHasTheTextbookErrors(t *testing.T) {
	columns := []Column{{"x", []float64{1, 2, 3, 4, 5}}, {"y", []float64{2.1, 3.9, 6.05, 8.1, 10.3}}, {"s", slices.Repeat([]float64{0.2}, 5)}}
	r := solved(t, "y = a + b*x", columns)
	deviation := math.Sqrt(0.046 / 3)
	assert.InDelta(t, 2.06, r.Get("b").Value, 1e-13)
	assert.InDelta(t, deviation/math.Sqrt(10), r.Get("b").Error, 1e-13)
	assert.InDelta(t, -3/math.Sqrt(11), r.Correlations[0][1], 1e-13)
	assert.InDelta(t, deviation, r.Deviation, 1e-13)
	assert.Equal(t, 3, r.DegreesOfFreedom)
	assert.Empty(t, r.Warnings)

	for relative, scatter := range map[bool]float64{false: 0.2, true: deviation} {
		weighted, err := Solve(t.Context(), Problem{Model: "y = a + b*x", Columns: columns, Sigma: "s", RelativeSigma: relative}, Settings{})
		require.NoError(t, err)
		assert.InDelta(t, 0.046/0.04, weighted.F, 1e-12)
		assert.InDelta(t, scatter/math.Sqrt(10), weighted.Get("b").Error, 1e-13)
	}
	predicted, err := r.Predict(Column{"x", []float64{10}})
	require.NoError(t, err)
	assert.InDelta(t, 20.51, predicted[0], 1e-12)
	_, err = r.Predict(Column{"z", []float64{10}})
	assert.ErrorContains(t, err, "needs the column x")
}

func TestSigmaWeighsEachRow(t *testing.T) {
	r, err := Solve(t.Context(), Problem{Model: "y = m", Sigma: "s", Columns: []Column{{"y", []float64{0, 50}}, {"s", []float64{1, 2}}}}, Settings{})
	require.NoError(t, err)
	assert.InDelta(t, 10, r.Get("m").Value, 1e-12)
	assert.InDelta(t, math.Sqrt(0.8), r.Get("m").Error, 1e-12)
	assert.Contains(t, warnings(r), "the reduced chi-square is 500")
}

func TestFuncAgreesWithItsFormula(t *testing.T) {
	columns := curve(60, 0.02, func(x float64) float64 { return peak(x, 7, 0.5) + 2 })
	floats.AddConst(1.7e9, columns[0].Values)
	want := solved(t, "y = a*exp(-((x-m)/s)^2) + c", columns)
	got, err := Solve(t.Context(), Problem{
		Columns: columns, Response: "y",
		Parameters: []model.Variable{between("a", 0.5, inf), between("m", -inf, inf), between("s", 0, inf), between("c", -inf, inf)},
		Func: func(row, p []float64) float64 {
			require.False(t, p[0] < 0.5 || p[2] < 0, "a call outside the bounds")
			return p[0]*peak(row[0], p[1], p[2]) + p[3]
		},
	}, Settings{})
	require.NoError(t, err)
	for _, e := range want.Parameters {
		assert.InDelta(t, e.Value, got.Get(e.Name).Value, 1e-3*e.Error, e.Name)
		assert.InEpsilon(t, e.Error, got.Get(e.Name).Error, 1e-4, e.Name)
	}
}

func TestLinearParametersAreFound(t *testing.T) {
	for text, want := range map[string]string{
		"y = a*exp(-k*x) + c":              "a, c",
		"y = a*(b*x + c*x^2)":              "b, c",
		"y = (a + b*x)/(1 + c*x)":          "a, b",
		"y = if(x < m, a, b*x)":            "a, b",
		"y = if(x < a, a, b)":              "b",
		"y = d + (a - d)/(1 + (x/c)^b)":    "d, a",
		"y = a*x + a^2 + abs(b) + c/(x+1)": "c",
	} {
		task, err := newTask(Problem{Model: text, Columns: decay()}, Settings{})
		require.NoError(t, err)
		task.separate()
		assert.Equal(t, want, task.list(task.space.Linear), text)
	}
}

func TestBoundsHold(t *testing.T) {
	for _, v := range []model.Variable{between("a", 0, 2), between("k", 0.9, inf), {Name: "k", Lower: 1e-6, Upper: 0.5, Log: true}} {
		r := solved(t, "y = a*exp(-k*x)", decay(), v)
		e := r.Get(v.Name)
		assert.True(t, e.OnBound)
		assert.Contains(t, warnings(r), v.Name+" is on its bound")
		pinned := solved(t, "y = a*exp(-k*x)", decay(), between(v.Name, e.Value, e.Value))
		assert.InEpsilon(t, pinned.F, r.F, 1e-10)
		assert.Equal(t, Estimate{Name: v.Name, Value: e.Value, Pinned: true}, pinned.Get(v.Name))
		assert.Equal(t, r.DegreesOfFreedom+1, pinned.DegreesOfFreedom)
	}
	square := solved(t, "y = a*(x - 5)^n", curve(9, 0, func(x float64) float64 { return 2 * (x - 5) * (x - 5) }), between("n", 2, 2))
	assert.InDelta(t, 2, square.Get("a").Value, 1e-14)
}

func TestUndeterminedParametersHaveNoError(t *testing.T) {
	convex := curve(12, 0, func(x float64) float64 { return x + x*x/100 })
	for _, c := range []struct {
		text, want string
		columns    []Column
		bounds     []model.Variable
	}{
		{"y = a*b*exp(-k*x)", "a, b", decay(), nil},
		{"y = a*exp(-k*l*x)", "k, l", decay(), nil},
		{"y = a*exp(c - k*x)", "a, c", decay(), nil},
		{"y = a + b + c*x", "a, b", decay(), nil},
		{"y = V*x/(K + x)", "V, K", convex, []model.Variable{between("K", 0, inf)}},
		{"y = a*(1 - exp(-k*x))", "k", curve(12, 0, func(x float64) float64 { return min(100*x, 1) }), nil},
		{"y = if(x < m, a, b)", "m", curve(20, 0.01, func(x float64) float64 { return math.Floor(x / 6) }), nil},
	} {
		r := solved(t, c.text, c.columns, c.bounds...)
		var without []string
		for _, e := range r.Parameters {
			if math.IsNaN(e.Error) {
				without = append(without, e.Name)
			}
		}
		assert.Equal(t, c.want, strings.Join(without, ", "), c.text)
		assert.Regexp(t, "not determined .*: "+c.want+`\.`, warnings(r), c.text)
	}
}

func TestNoDegreesOfFreedom(t *testing.T) {
	r := solved(t, "y = a*x^b", []Column{{"x", []float64{1, 2}}, {"y", []float64{3, 12}}})
	assert.InDelta(t, 2, r.Get("b").Value, 1e-12)
	assert.True(t, math.IsNaN(r.Get("b").Error) && math.IsNaN(r.Deviation))
	assert.Contains(t, warnings(r), "as many parameters as rows")
}

func TestOtherMinimaDrawOtherCurves(t *testing.T) {
	twins := curve(101, 0, func(x float64) float64 { return peak(x, 3, 0.4) + peak(x, 7, 0.4) })
	one := solved(t, "y = a*exp(-((x-m)/s)^2)", twins)
	require.Len(t, one.Minima, 1)
	assert.InDelta(t, 10, one.Get("m").Value+one.Minima[0].Values[1], 1e-4)
	assert.Contains(t, warnings(one), "another minimum")
	assert.Contains(t, warnings(one), "may miss a feature")

	both := solved(t, "y = a*exp(-((x-m)/s)^2) + b*exp(-((x-n)/w)^2)", twins)
	assert.Empty(t, both.Minima)
	assert.Empty(t, both.Warnings)
	require.Len(t, both.Equivalents, 1, "one of the ways to change the signs of the widths")
	assert.Negative(t, floats.Min(both.Equivalents[0].Values))
}

func TestOtherValuesWithTheSameCurveAreReported(t *testing.T) {
	oral := func(x float64) float64 { return 100 * 1.2 / (20 * (1.2 - 0.2)) * (math.Exp(-0.2*x) - math.Exp(-1.2*x)) }
	const flipFlop = "y = 100*ka/(V*(ka-ke))*(exp(-ke*x)-exp(-ka*x))"
	for _, columns := range [][]Column{curve(15, 0.01, oral), curve(15, 0, oral), curve(5000, 0.01, oral)} {
		r := solved(t, flipFlop, columns)
		require.Len(t, r.Equivalents, 1)
		ka, volume, ke := r.Get("ka").Value, r.Get("V").Value, r.Get("ke").Value
		assert.InEpsilonSlice(t, []float64{ke, volume * ke / ka, ka}, r.Equivalents[0].Values, 1e-5)
		assert.Contains(t, warnings(r), "other values give the same curve")
	}
	assert.Empty(t, solved(t, flipFlop, curve(15, 0.01, oral), between("V", 10, inf)).Equivalents, "a bound chooses")

	decays := curve(40, 0.001, func(x float64) float64 { return 0.3*math.Exp(-2*x) + 0.7*math.Exp(-0.3*x) })
	assert.Empty(t, solved(t, "y = a*exp(-k*x) + b*exp(-l*x)", decays).Equivalents, "like terms change places")
	assert.Empty(t, solved(t, "y = a*b*exp(-k*l*x)", decays).Equivalents, "these are not determined at all")
	shares := solved(t, "y = f*exp(-k*x) + (1-f)*exp(-l*x)", decays)
	require.Len(t, shares.Equivalents, 1)
	assert.InDelta(t, 1, shares.Get("f").Value+shares.Equivalents[0].Values[0], 1e-6)
}

func TestDegreesOfFreedomAreRowsLessTheRank(t *testing.T) {
	plain, redundant := solved(t, "y = a*exp(-k*x)", decay()), solved(t, "y = a*b*exp(c - k*x)", decay())
	assert.Equal(t, 23, redundant.DegreesOfFreedom)
	assert.InEpsilon(t, plain.Get("k").Error, redundant.Get("k").Error, 1e-6)
	assert.Equal(t, 22, solved(t, "y = if(x < m, a, b)", decay()).DegreesOfFreedom, "a jump counts")
}

func TestSigmaOfATransformedLeftSide(t *testing.T) {
	columns := curve(25, 0.01, func(x float64) float64 { return 3 * math.Exp(-0.2*x) })
	floats.AddConst(1, columns[0].Values)
	dy := slices.Repeat([]float64{0.01}, 25)
	columns = append(columns, Column{"dy", dy}, Column{"ratio", floats.DivTo(make([]float64, 25), dy, columns[1].Values)})
	with := func(left, sigma string) Result {
		r, err := Solve(t.Context(), Problem{Model: left + " = a - k*x", Columns: columns, Sigma: sigma}, Settings{})
		require.NoError(t, err)
		return r
	}
	assert.Equal(t, with("ln(y)", "ratio").Parameters, with("ln(y)", "dy/y").Parameters)
	assert.Equal(t, with("y", "dy").Parameters, with("y", "0.01").Parameters)
	assert.Empty(t, with("ln(y)", "dy/y").Warnings)
	assert.NotContains(t, warnings(with("y - x", "dy")), "is taken as")
	for left, want := range map[string]string{"ln(y)": "dy/y", "log10(y)": "dy/(y*ln(10))", "1/y": "dy/y^2", "y/x": "dy/x", "y^3": "dy times the size of the left side's slope by y"} {
		assert.Contains(t, warnings(with(left, "dy"))+"\n", "If it is in the units of y, give sigma as "+want+"\n")
	}
}

func TestThePlainestOfEqualFitsIsGiven(t *testing.T) {
	wave := curve(80, 0.01, func(x float64) float64 { return 2 * math.Sin(11*x-2.5) })
	r := solved(t, "y = a*sin(w*x + p)", wave, between("w", -500, 500))
	for name, want := range map[string]float64{"a": 2, "w": 11, "p": -2.5} {
		assert.InDelta(t, want, r.Get(name).Value, 0.01, name)
	}
	guessed, err := Solve(t.Context(), Problem{Model: "y = a*sin(w*x + p)", Columns: wave}, Settings{Guesses: []map[string]float64{{"w": -11}}})
	require.NoError(t, err)
	assert.InDelta(t, -11, guessed.Get("w").Value, 0.01)
	assert.Equal(t, r.Parameters, solved(t, "y = a*sin(w*x + p)", wave, between("w", -500, 500)).Parameters, "a fit is repeatable")
}

func TestRowsOutsideTheSampleCount(t *testing.T) {
	columns := curve(20_000, 0.01, func(x float64) float64 { return 1 + peak(x, 6.2, 0.001) })
	r := solved(t, "y = c + a*exp(-((x-m)/s)^2)", columns)
	assert.InDelta(t, 6.2, r.Get("m").Value, 1e-4)
	assert.Less(t, r.Searched, 2000)
	assert.Regexp(t, `stand out from the noise near .*x = 6\.(2|199).* of the 20000 rows`, warnings(solved(t, "y = a*exp(k*x)", columns)))

	columns[0].Values[12_345] = 4.5
	r, err := Solve(t.Context(), Problem{Model: "y = exp(k*x)/(x - 4.5)", Columns: columns}, Settings{})
	var bad *RowError
	require.ErrorAs(t, err, &bad)
	assert.Equal(t, []int{12_345}, bad.Rows)
	assert.Equal(t, model.NoValidPoint, r.Status)
}

func TestAWeakFrequencyIsFoundBesideAStrongOne(t *testing.T) {
	// At a quarter turn from row to row, neighbouring residuals are not correlated.
	r := solved(t, "y = a*sin(w*x) + b*sin(v*x)", curve(3000, 0.3, func(x float64) float64 { return 5*math.Sin(30*x) + 0.1*math.Sin(471*x) }))
	assert.InDelta(t, 471, max(r.Get("w").Value, r.Get("v").Value), 0.1)
}

func TestAMisfitOfTheModelCostsNoFurtherSearch(t *testing.T) {
	r := solved(t, "y = c + a/(1 + ((x-m)/s)^2)", curve(20_000, 0.02, func(x float64) float64 { return peak(x, 4, 1) }))
	assert.Contains(t, warnings(r), "may miss a feature")
	assert.Less(t, r.Searched, firstSample+10)
}

func TestSortedPlaces(t *testing.T) {
	values := []float64{3, -1e300, 0, 1.7e9 + 0.01, -2, 1.7e9, 1e-300, -1e-300}
	assert.Equal(t, slices.Sorted(slices.Values(values)), pick(values, sortedPlaces(values)))
}

func TestCutShort(t *testing.T) {
	p := Problem{Model: "y = a*exp(-k*x)", Columns: decay()}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, err := Solve(ctx, p, Settings{})
	assert.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, model.Cancelled, r.Status)
	assert.LessOrEqual(t, r.Trials, graceTrials)
	assert.InEpsilon(t, math.Pow(floats.Distance(r.Observed, r.Fitted, 2), 2), r.F, 1e-12)

	r, err = Solve(t.Context(), p, Settings{Timeout: time.Nanosecond, Patience: 1 << 20})
	require.NoError(t, err)
	assert.Equal(t, model.TimedOut, r.Status)
	assert.Contains(t, warnings(r), "cut short")
}

func TestProofIsRelativeToTheSum(t *testing.T) {
	for _, unit := range []float64{1e-9, 1, 1e9} {
		columns := decay()
		floats.Scale(unit, columns[1].Values)
		p := Problem{Model: "y = a*exp(-k*x)", Columns: columns, Parameters: []model.Variable{between("a", 0, 10*unit), between("k", 0, 5)}}
		r, err := Solve(t.Context(), p, Settings{Certify: &model.Certify{}, Workers: 1})
		require.NoError(t, err)
		assert.Equal(t, model.Certified, r.Status)
		assert.InEpsilon(t, r.F, r.Proof.Upper, 1e-9)
		assert.LessOrEqual(t, r.Proof.Lower, r.F)
		assert.LessOrEqual(t, r.Proof.Upper-r.Proof.Lower, 1e-6*r.Proof.Upper)

		cut, err := Solve(t.Context(), p, Settings{Certify: &model.Certify{MaxBoxes: 1}, Workers: 1})
		require.NoError(t, err)
		assert.Equal(t, model.BudgetSpent, cut.Status)
		assert.InEpsilon(t, r.F, cut.Proof.Upper, 1e-9, "the upper bound is the fit's")
	}
}

func TestProofOfAnExactFitSaysSo(t *testing.T) {
	p := Problem{Model: "y = exp(-k*x)", Columns: curve(8, 0, func(x float64) float64 { return math.Exp(-x / 3) }), Parameters: []model.Variable{between("k", 0, 5)}}
	r, err := Solve(t.Context(), p, Settings{Certify: &model.Certify{}, Workers: 1})
	require.NoError(t, err)
	assert.Equal(t, model.Certified, r.Status)
	assert.Less(t, r.Proof.Upper, 1e-28)
	assert.Contains(t, warnings(r), "all but exact")
}

func TestRefusals(t *testing.T) {
	line := func(row, p []float64) float64 { return p[0] * row[0] }
	for want, change := range map[string]func(p *Problem, s *Settings){
		"Problem.Model: set it or Problem.Func":   func(p *Problem, _ *Settings) { p.Func = line },
		`Problem.Response: there is no column ""`: func(p *Problem, _ *Settings) { p.Model, p.Func = "", line },
		"Problem.Columns[1]: y has 3 rows":        func(p *Problem, _ *Settings) { p.Columns[1].Values = make([]float64, 3) },
		`two columns are named "x"`:               func(p *Problem, _ *Settings) { p.Columns[1].Name = "x" },
		"row 4: x is NaN":                         func(p *Problem, _ *Settings) { p.Columns[0].Values[4] = math.NaN() },
		"row 0: the standard deviation x is 0":    func(p *Problem, _ *Settings) { p.Sigma = "x" },
		`Problem.Sigma: there is no column "a"`:   func(p *Problem, _ *Settings) { p.Sigma = "a*y" },
		"the standard deviation 1/x is":           func(p *Problem, _ *Settings) { p.Sigma = "1/x" },
		"row 0: the left side has no value":       func(p *Problem, _ *Settings) { p.Model = "ln(x) = a*y" },
		"the left side has c, which is no column": func(p *Problem, _ *Settings) { p.Model = "y/c = a*x" },
		"whose square a float64 cannot sum":       func(p *Problem, _ *Settings) { p.Model = "1e200*y = a*x" },
		"1 rows cannot determine 2 parameters":    func(p *Problem, _ *Settings) { p.Columns = []Column{{"x", []float64{1}}, {"y", []float64{1}}} },
		"Parameters[0]: the lower bound 2":        func(p *Problem, _ *Settings) { p.Parameters = []model.Variable{between("a", 2, 1)} },
		"Parameters[1]: a is declared twice":      func(p *Problem, _ *Settings) { p.Parameters = []model.Variable{{Name: "a"}, {Name: "a"}} },
		"Guesses[0]: z is no parameter":           func(_ *Problem, s *Settings) { s.Guesses = []map[string]float64{{"z": 1}} },
		"Certify: a proof needs finite bounds":    func(_ *Problem, s *Settings) { s.Certify = &model.Certify{} },
		"Certify: a proof writes the model out for": func(p *Problem, s *Settings) {
			p.Model, p.Parameters, s.Certify = "y = sum(i = 1..200, sin(i*a*x))", []model.Variable{between("a", 0, 1)}, &model.Certify{}
			p.Columns = curve(5000, 0, math.Sin)
		},
	} {
		p, s := Problem{Model: "y = a*exp(-k*x)", Columns: decay()}, Settings{}
		change(&p, &s)
		r, err := Solve(t.Context(), p, s)
		assert.ErrorContains(t, err, want)
		assert.Equal(t, model.NotStopped, r.Status)
	}
}
