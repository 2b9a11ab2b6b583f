package formula_test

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
	"github.com/peano-opt/peano/internal/testkit/bigfloat"
	"github.com/peano-opt/peano/internal/testkit/property"
	"github.com/peano-opt/peano/internal/testkit/randformula"
	"github.com/peano-opt/peano/internal/testkit/size"
	"github.com/peano-opt/peano/interval"
)

var (
	variables = []string{"x", "y", "z1", "z_2", "z[3]"}
	values    = []float64{2, 3, 10, 20, 30}
)

func TestSyntax(t *testing.T) {
	for text, want := range map[string]float64{
		"-x^2": -4, "2^3^2": 512, "x**y": 8, "2^-x": 0.25, "x*-y": -6, "12/x/y": 2, "x - y - 1": -2, "+x": 2,
		"1e-3*x + 1E+1 + .5 + 2.": 12.502, "1e−1": 0.1, "ln(e) + log(e^2) + log10(100) + log2(8)": 8,
		"−x × π ÷ y · 3": -2 * math.Pi, "x² + y³": 31, "\ufeffx\u00a0+ y\r\n": 5, "(-x)^3 + (-x)^2.0 + (-x)^(0.1*20)": 0,
		"pow(x, y) + min(x, y, 1) + max(1,5)": 14, "abs(-x) + arctan(0)": 2,
		"a = x + 1; b = a*a; b - a;": 6, "a = x  # one\n  + 1\nb = a\n(a + b)": 6, "e = 5; pi = e; pi": 5,
		"z[1] + z[2] + z[1+2]": 60, "sum(i = 1..3, i*z[i])": 140, "prod(i=1:3, sum(j=1..i, x))": 48,
		"sum(i=1..0, (z[7])) + prod(i=3..2, x)": 1, "w = [1,2,3]; n = 3; sum(i=1..n, w[i]*z[n+1-i])": 100,
	} {
		f, err := formula.Parse(text, variables...)
		require.NoError(t, err, text)
		assert.InDelta(t, want, f.Eval(values), 1e-14, text)
	}
}

func TestEvalAtTheEndsOfTheRange(t *testing.T) {
	for text, c := range map[string][2]float64{
		"log(x)": {5e-324, -744.4400719213812}, "x^0.25": {0x1p-1072, 0x1p-268}, "log(exp(x))": {709.7, 709.7}, "log(cosh(x))": {710, 710 - math.Ln2},
	} {
		f, err := formula.Parse(text, "x")
		require.NoError(t, err)
		assert.InEpsilon(t, c[1], f.Eval(c[:1]), 1e-14, text)
	}
}

func TestUndefinedIsNaN(t *testing.T) {
	for _, text := range []string{"0*sqrt(-x)", "sqrt(-x)^0", "exp(log(x-2))", "1/(1/(x-2))", "min(1, asin(x))", "(-x)^y", "1^sqrt(-x)", "atan((x-2)^-1)"} {
		f, err := formula.Parse(text, variables...)
		require.NoError(t, err)
		assert.True(t, math.IsNaN(f.Eval(values)), text)
	}
}

func TestErrorsPointAtTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                  `column 1: expected a number, a name or "(", found the end`,
		"π + 2x":            `column 6: missing operator before "x": a product needs *`,
		"x(y+1)":            "column 2: missing operator",
		"(x)(y)":            "column 4: missing operator",
		"1,5*x":             "column 2: a comma between digits reads as a decimal comma",
		"sin(0,5)":          "column 6: a comma between digits",
		"max(x, 1,5)":       "column 9: a comma between digits",
		"w = [1,5, 2,5]; x": "column 7: a comma between digits",
		"(x + y":            `column 7: expected an operator or ")", found the end`,
		"x + y)":            `column 6: expected an operator or the end, found ")"`,
		"x +\n * y":         "line 2, column 2: expected a number",
		"x + q":             `column 5: unknown name "q"`,
		"sin x":             "sin needs brackets",
		"flor(x)":           `unknown function "flor": there are abs,`,
		"pow(x)":            "pow takes two arguments, and has 1",
		"|x|":               "write abs(x)",
		"x $ y":             `found "$"`,
		"z[4]":              "there is no variable z[4], z4 or z_4",
		"z[1.5]":            "column 3: an index without variables must be a constant whole number",
		"w = [1]; w[0]":     "w[0] is outside the list",
		"x = 1; x":          `"x" is in use already`,
		"f = x + y":         "ends with a definition",
		"sum(i, 1, 3, x)":   "expected the form sum(i = 1..n, x[i])",
		"sum(i=1..1e9, x)":  "more than 2000000 operations",
		"1e400":             "out of the range",
		"1e-99999999999":    "out of the range",
		"x^1e10":            "too large",
		"x^(sqrt(2)^2)":     "too near a whole number",
	} {
		_, err := formula.Parse(text, variables...)
		assert.ErrorContains(t, err, want, text)
	}
	_, err := formula.Parse("x + 2y", "x", "y")
	assert.EqualError(t, err, "formula: column 6: missing operator before \"y\": a product needs *, as in 2*x\n    x + 2y\n         ^")
	_, err = formula.Parse("1", "x", "x")
	assert.ErrorContains(t, err, `"x" is given twice`)
	_, err = formula.Parse("1", "a b")
	assert.ErrorContains(t, err, `named "a b"`)
}

func TestLimits(t *testing.T) {
	var long strings.Builder
	for i := range 100_000 {
		fmt.Fprintf(&long, "+ %d*x", i)
	}
	f, err := formula.Parse(long.String(), "x")
	require.NoError(t, err)
	assert.Equal(t, 99_999*50_000.0, f.Eval([]float64{1}))
	assert.Less(t, len(f.String()), 1100)

	for _, opener := range []string{"(", "-", "sin(", "2^", "z["} {
		_, err = formula.Parse(strings.Repeat(opener, 100_000)+"x"+strings.Repeat(")", 100_000), "x")
		assert.ErrorContains(t, err, "nested more than 1000 deep")
	}
	_, err = formula.Parse("sum(i=1..1e5, sum(j=1..1e5, 0))")
	assert.ErrorContains(t, err, "more than 2000000")
	_, err = formula.Parse(strings.Repeat(" ", formula.MaxText+1))
	assert.ErrorContains(t, err, "above the limit")
}

func TestConstantsAreExact(t *testing.T) {
	for text, want := range map[string]interval.Interval{
		"0.1":             {Lo: math.Nextafter(0.1, 0), Hi: 0.1},
		"0.1 + 0.2 - 0.3": {},
		"1e-400":          {Hi: math.SmallestNonzeroFloat64},
		"((0.5^30)^6)^6":  {Hi: math.SmallestNonzeroFloat64},
	} {
		f, err := formula.Parse(text)
		require.NoError(t, err)
		e, err := f.Enclose(nil)
		require.NoError(t, err)
		assert.Equal(t, want, e.Value, text)
	}
}

func holds(t *rapid.T, enclosure interval.Interval, truth bigfloat.Number, what string) {
	// The slack is for the differences that stand in for derivatives.
	slack := bigfloat.Of(1e-25)
	require.False(t, enclosure.IsEmpty(), what)
	require.True(t, bigfloat.Of(enclosure.Lo).Cmp(bigfloat.Add(truth, slack)) <= 0 && bigfloat.Sub(truth, slack).Cmp(bigfloat.Of(enclosure.Hi)) <= 0,
		"%s is %.20g, outside %v", what, truth, enclosure)
}

// meanValueHolds checks the way from x to two corners, which a jump taken for continuous would fail.
func meanValueHolds(t *rapid.T, drawn randformula.Formula, e formula.Enclosure, x []float64, box []interval.Interval) {
	for _, corner := range [][]float64{{box[0].Lo, box[1].Lo}, {box[0].Hi, box[1].Hi}} {
		var change interval.Interval
		for i, slope := range e.Gradient {
			change = interval.Add(change, interval.Mul(slope, interval.Sub(interval.Point(corner[i]), interval.Point(x[i]))))
		}
		if slices.Equal(corner, x) {
			continue
		}
		if there := drawn.At(randformula.Precisely(corner)); there != nil {
			holds(t, change, bigfloat.Sub(there, drawn.At(randformula.Precisely(x))), "a change of "+drawn.Text)
		}
	}
}

// difference returns the central difference of f along an axis.
func difference(f func([]bigfloat.Number) bigfloat.Number, axis int) func([]bigfloat.Number) bigfloat.Number {
	return func(x []bigfloat.Number) bigfloat.Number {
		h, ahead, behind := bigfloat.Of(0x1p-90), slices.Clone(x), slices.Clone(x)
		ahead[axis], behind[axis] = bigfloat.Add(x[axis], h), bigfloat.Sub(x[axis], h)
		if a, b := f(ahead), f(behind); a != nil && b != nil {
			return bigfloat.Div(bigfloat.Sub(a, b), bigfloat.Add(h, h))
		}
		return nil
	}
}

func TestEnclosuresHoldValuesAndDerivatives(t *testing.T) { randformula.Each(t, enclosuresHold) }

func enclosuresHold(t *testing.T, language randformula.Language) {
	smooth := 0
	property.CheckSlow(t, func(t *rapid.T) {
		for range 6 {
			drawn := language.Draw(t, 1, 2, rapid.IntRange(1, 4).Draw(t, "depth"))
			f, err := formula.Parse(drawn.Text, "x1", "x2")
			require.NoError(t, err)
			lower, upper := randformula.Box(t, 2)
			x := randformula.Point(t, lower, upper)
			truth := drawn.At(randformula.Precisely(x))
			if truth == nil {
				continue
			}
			for _, box := range [][]interval.Interval{{{Lo: lower[0], Hi: upper[0]}, {Lo: lower[1], Hi: upper[1]}}, {interval.Point(x[0]), interval.Point(x[1])}} {
				e, err := f.Enclose(box)
				require.NoError(t, err)
				holds(t, e.Value, truth, drawn.Text)
				if e.Defined {
					meanValueHolds(t, drawn, e, x, box)
				}
				if !e.Smooth || e.Value.Mag() > 1e12 {
					continue
				}
				smooth++
				require.InDelta(t, e.Value.Mid(), f.Eval(x), e.Value.Width()+1e-9*max(1, e.Value.Mag()), drawn.Text)
				hessian, err := f.Hessian(box)
				require.NoError(t, err)
				for i := range 2 {
					if slope := difference(drawn.At, i)(randformula.Precisely(x)); slope != nil {
						holds(t, e.Gradient[i], slope, "a derivative of "+drawn.Text)
					}
					for j := range 2 {
						if bend := difference(difference(drawn.At, i), j)(randformula.Precisely(x)); bend != nil {
							holds(t, hessian[i][j], bend, "a second derivative of "+drawn.Text)
						}
					}
				}
			}
		}
	})
	assert.Greater(t, smooth, size.Pick(300/4, 300))
}

func TestRegularity(t *testing.T) {
	for text, want := range map[string][2]bool{
		"x^2": {true, true}, "abs(x)": {true, false}, "sqrt(x)": {true, false}, "x^0.25": {true, false}, "asin(x)": {true, false},
		"abs(x + 1)": {true, true}, "log(x)": {}, "1/x": {}, "tan(2*x)": {}, "x + 0*sqrt(x - 0.5)": {},
	} {
		f, err := formula.Parse(text, "x")
		require.NoError(t, err)
		e, err := f.Enclose([]interval.Interval{{Lo: 0, Hi: 1}})
		require.NoError(t, err)
		assert.Equal(t, want, [2]bool{e.Defined, e.Smooth}, text)
	}
}

func TestBuilderKeepsItsFirstError(t *testing.T) {
	for want, build := range map[string]func(*formula.Builder) formula.Expr{
		"variable 1 of 1":  func(b *formula.Builder) formula.Expr { return b.Var(1).Add(b.Const(math.NaN())) },
		"constant is +Inf": func(b *formula.Builder) formula.Expr { return b.Const(math.Inf(1)).Sin() },
		"another Builder":  func(b *formula.Builder) formula.Expr { return b.Var(0).Pow(formula.NewBuilder("y").Var(0)) },
		"is zero":          func(*formula.Builder) formula.Expr { return formula.Expr{}.Cos() },
	} {
		b := formula.NewBuilder("x")
		_, err := b.Formula(build(b))
		assert.ErrorContains(t, err, want)
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range []string{"a = x²; sum(i=1..3, z[i]*a) − 1e-3", "w=[1,2]\nmax(w[2],y)^-x/π", "prod(k=2:1,(", "2x,5 # \xff",
		"f(u, v) = u*v\nif(0 < x <= y and not y == 2, f(x, z)[1], Gamma[x])", "t = [1, 2]; sum((x*t - np.round(y)).^2) + t[x] + z[floor(y)]", `=IF(OR(x=1, y<>"a"), MOD(-x^2, PI()), r)`, "0 <= g(r) + s[1] <= d[x]",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s := formula.Scope{Variables: variables, Categories: map[string][]string{"y": {"a", "b"}}, Data: map[string][]float64{"d": {1, 0.1}}}
		for _, s.Definitions = range []string{"r = x; s1 = r; g(u) = u*r; r", text} {
			for _, constraint := range []string{text, "a + f(x, x) <= w[1] + t"} {
				if _, err := s.ParseConstraint(constraint); err != nil {
					require.ErrorAs(t, err, new(*formula.SyntaxError))
				}
			}
		}
		parsed, err := formula.Parse(text, variables...)
		if err != nil {
			require.ErrorAs(t, err, new(*formula.SyntaxError))
			return
		}
		var box []interval.Interval
		for _, v := range values {
			box = append(box, interval.Point(v))
		}
		e, err := parsed.Enclose(box)
		require.NoError(t, err)
		require.False(t, e.Defined && e.Value.IsEmpty())
		require.NotEmpty(t, parsed.String())
		parsed.Eval(values)
	})
}

func Example() {
	f, _ := formula.Parse("s = x^2 + y^2; exp(s) - s", "x", "y")
	e, _ := f.Enclose([]interval.Interval{{Lo: 0, Hi: 1}, {Lo: 0, Hi: 0.5}})
	s, _ := f.Vertex("s")
	fmt.Printf("f(0, 0) = %v, s in %v, df/ds from %v to %.3f\n", f.Eval([]float64{0, 0}), e.Values[s], e.Adjoints[s].Lo+0, e.Adjoints[s].Hi)
	// Output: f(0, 0) = 1, s in [0, 1.25], df/ds from 0 to 2.490
}

func ExampleBuilder() {
	b := formula.NewBuilder("a", "b", "c")
	sum := b.Const(0)
	for i := range 3 {
		sum = sum.Add(b.Var(i).Sub(b.Const(float64(i))).Pow(b.Const(2)))
	}
	f, _ := b.Formula(sum.Sqrt())
	fmt.Println(f)
	// Output: sqrt(a^2 + (b - 1)^2 + (c - 2)^2)
}
