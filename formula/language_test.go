package formula_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
)

// expectValues checks each text in floating point, and that its enclosure is that value too.
func expectValues(t *testing.T, wanted map[string]float64) {
	t.Helper()
	for text, want := range wanted {
		f, err := formula.Parse(text, variables...)
		if !assert.NoError(t, err, text) {
			continue
		}
		assert.InDelta(t, want, f.Eval(values), 1e-13, text)
		e, err := f.Enclose(graph.PointBox(values))
		require.NoError(t, err)
		assert.InDelta(t, want, e.Value.Lo, 1e-12, text)
		assert.InDelta(t, want, e.Value.Hi, 1e-12, text)
	}
}

func TestConditions(t *testing.T) {
	nan := math.NaN()
	expectValues(t, map[string]float64{
		"if(x < 3, 10, x)": 10, "(x > 0)*x": 2, "x < 2": 0, "x <= 2": 1, "2 > x": 0, "y ≥ 3": 1, "x == 2": 1, "x != 2": 0, "x <> y": 1, "x ~= y": 1, "0 < x - y": 0,
		"1 < x < y": 1, "1 < y < x": 0, "9 > y >= x": 1, "x == 2 == y - 1": 1, "1 + x < y + 1": 1, "if(x, 4, 5) + if(x - 2, 1, 0)": 4,
		"x > 5 and y > 5 or x < 5": 1, "not x > 5 and y > 5": 0, "not(x > 5)*7": 7, "x and y": 1, "(x > 0) & ~(y > 5) | (x > 9)": 1, "x < 0 || !(y < 0) && x": 1,
		"if(x < 0, log(-x), 1)": 1, "x < 0 and log(-x) > 1": 0, "x > 0 or log(-x) > 1": 1, "if(x > 0, log(-x), 1)": nan, "if(log(-x) > 0, 1, 1)": nan, "0*(sqrt(-x) < 1)": nan,
		"sum(i=1..3, if(i > 1, z[i] - z[i-1], 0))": 20, "sum(i=1..3, i < 3 and z[i+1] > 25)": 1, "c = x > 1 and\n y > 1 or\n x > 9\nc": 1,
		"t = [5, 6, sqrt(-x)]; t[x]": 6, "[5, 6, 7][y]": 7, "z[y] + z[x - 1]": 40, "[1, 2][y]": nan, "[1, 2][y/2]": nan, "[4][x - 1]": 4, "[4][x]": nan,
	})
}

func TestRoundingAndSpecialFunctions(t *testing.T) {
	nan := math.NaN()
	expectValues(t, map[string]float64{
		"floor(-y/2)": -2, "ceil(-y/2)": -1, "trunc(-y/2)": -1, "round(x + 0.5)": 3, "round(-x - 0.5)": -3, "rint(x + 0.5)": 2, "rint(y + 0.5)": 4, "sign(x - y) + sign(x - 2)": -1,
		"mod(-x, y)": 1, "mod(x, -y)": -1, "fmod(-x, y)": -2, "rem(5*x, -y)": 1, "round(x/y, 2)": 0.67, "round(1234*x, -2)": 2500, "mod(x, 0*y)": nan,
		// Constants are exact.
		"floor(0.1*30) + ceil(0.1*30)": 6, "floor(0.29*100)": 29, "mod(0.3, 0.1)": 0, "0.1 + 0.2 == 0.3": 1, "round(2.675, 2)": 2.68, "round(-0.49999999999999999999)": 0,
		"rint(2.50000000000000000001)": 3, "trunc(-2.99999999999999999999)": -2, "ceil(-3.00000000000000000001)": -3, "floor(pi) + (pi == pi)": 4, "(-x)^floor(3.1)": -8,
		"erf(x/4)": 0.5204998778130465, "erfc(x/4)": 0.4795001221869535, "gamma(x + y)": 24, "lgamma(2*x)": 1.791759469228055, "factorial(y)": 6, "gamma(-x/4)": -2 * math.SqrtPi,
		"atan2(x - 2, -y)": math.Pi, "atan2(-(x - 2), -y)": math.Pi, "atan2(-x, 0)": -math.Pi / 2, "atan2(x - 2, -(y - 3))": 0, "hypot(y, 2*x)": 5, "cbrt(-4*x)": -2,
		"log1p(x)": math.Log(3), "expm1(x)": math.E*math.E - 1, "sinh(asinh(x)) + cosh(acosh(x)) + tanh(atanh(1/x))": 4.5,
		"gamma(-x)": nan, "lgamma(x - 2)": nan, "log1p(1 - x)": nan, "atanh(x - 1)": nan, "acosh(1/x)": nan, "hypot(sqrt(-x), 1)": nan,
	})
}

func TestAWholeLogarithmIsWhole(t *testing.T) {
	for text, c := range map[string][2]float64{"floor(log10(x) + 1)": {1000, 4}, "ceil(log2(x))": {1 << 29, 29}, "floor(log10(x))": {999.999999, 2}} {
		f, err := formula.Parse(text, "x")
		require.NoError(t, err)
		assert.Equal(t, c[1], f.Eval(c[:1]), text)
	}
}

func TestListsAndFunctions(t *testing.T) {
	expectValues(t, map[string]float64{
		"t = [1, 2, 6]; sum(t) + prod(t) + min(t) + max(t) + len(t) + mean(t)": 34, "t = [1, 2]; d = [2, 3]; sum((x*t - d)^2)": 1, "sum(z.^2)": 1400, "r = z/10 - 1; r[3] + norm(r)^2": 7,
		"sum(max(z - 15, 0))": 20, "sum(if(z > 15, z, 1))": 51, "dot(z, [1, 0, 2])": 70, "sum(i = 1..len(z), z[i])": 60, "sum(10 < z <= 30)": 2, "t = [0.3, 0.1]; sum(t == min(t))": 1,
		"e = [1, 2]; sum(e*z[1])": 30, "e = [1, 2]; log(e) + e[2]": 3,
		"f(x, y) = x*y": 6, "f(y) = y^2;": 9, "f(z) = sum(z)": 60, "f(x, y) = x - y; f(y, x)": 1, "f(u) = u + x\ng(x) = f(x)*x\ng(5)": 35, "f(n) = sum(i=1..n, z[i]); sum(i=1..2, f(i))": 40,
		"f(v) = sum(v^2); f(z) + f([1])": 1401, "f(u) = 2*u; sum(f(z))": 120, "f(u) = u*pi; pi = 3; f(1) - pi": math.Pi - 3, "gamma(u) = -u; gamma(x)": -2, "f(u) = (u +\n 1)\n * 2\n(f(x))": 6,
	})

	// Written out, this has 2^200 calls.
	var doubling strings.Builder
	doubling.WriteString("f0(u) = u\n")
	for i := range 200 {
		fmt.Fprintf(&doubling, "f%d(u) = f%d(u) + f%[2]d(u)\n", i+1, i)
	}
	f, err := formula.Parse(doubling.String()+"f200(x)", "x")
	require.NoError(t, err)
	assert.Equal(t, 0x1p200, f.Eval([]float64{1}))

	var deep strings.Builder
	deep.WriteString("f0(u) = u\n")
	for i := range formula.MaxNesting + 1 {
		fmt.Fprintf(&deep, "f%d(u) = f%d(u)\n", i+1, i)
	}
	for _, text := range []string{deep.String() + "f1001(x)", strings.Repeat("not ", 5000) + "x", strings.Repeat("[", 5000), strings.Repeat("if(", 5000)} {
		_, err = formula.Parse(text, "x")
		assert.ErrorContains(t, err, "nested more than 1000 deep")
	}
}

func TestPastedSpellings(t *testing.T) {
	expectValues(t, map[string]float64{
		"np.sin(x)": math.Sin(2), "math.pi + np.e": math.Pi + math.E, "np.arctan2(y, x)": math.Atan2(3, 2), "np.where(x > 0, 1, 2)": 1, "np.maximum(x, y)": 3, "np.max(z)": 30,
		"np.sum(np.square(np.array([1, 2]) - x))": 1, "np.round(x + 0.5)": 2, "np.clip(y, 0, x)": 2, "math.log(4*x, 2)": 3, "scipy.special.gammaln(x)": 0, "np.linalg.norm([y, 4])": 5,
		"t = np.array([5, 6, 7]); u = 2*t; t[0] + u[x]": 19,
		"np.remainder(-x, y) + math.fmod(-x, y)":        -1, "np.logical_and(x > 1, y > 5)": 0,
		"x.^2.*y./4": 3, "2.^x + 1./x": 4.5, "fix(-y/2) + numel(z)": 2,
		"=SQRT(2*x)*PI()": 2 * math.Pi, "POWER(x, y)": 8, "=IF(AND(x=2, y<>2), 1, 0)": 1, "=(x=2)*5": 5, "LOG(4*x, 2) + LN(1)": 3, "MAX(z,1,5) + SUM(x, y) + AVERAGE(x, 4)": 38,
		"INT(-y/2) + ROUND(x + 0.5, 0)": 1, "=EXP(-(x^2)) + (-x)^2": math.Exp(-4) + 4, "SUMSQ(x, y)": 13,
		"Sin[x]^2 + Cos[x]^2": 1, "Pi + E^x": math.Pi + math.E*math.E, "Log[2, 4*x] + Log[E]": 4, "ArcTan[x, y]": math.Atan2(3, 2), "Round[x + 1/2]": 2, "If[x > 1 && y == 3, Max[{1, 7}, y], 0]": 7,
	})
	for text, want := range map[string]string{
		"LOG(x)": "base 10 in a spreadsheet", "ATAN2(x, y)": "takes x first", "=-x^2": "a spreadsheet reads -x^2", "EXP(-x^2)": "a spreadsheet reads -x^2", "-x^2 + SQRT(y)": "column 1: a spreadsheet",
		"=x^y^2": "(a^b)^c", "x.^y.^2": "(a^b)^c", "x % 2": "write mod(a, b)", "x // 2": "write floor(a/b)", "x!": "factorial", "sinc(x)": "by the language", "math.remainder(x, y)": "by the language",
		"log(x, 2)": "log takes one argument", "np.max(z, 0)": "takes one argument", "FLOOR(x, 2)": "to a multiple", "x & y": "takes conditions", "!x > 1": "takes conditions", "Sin(x)": "write sin(…), or Sin[…]",
		"x if x > 0 else y": "write if(c, a, b)", "x > 0 ? x : y": "write if(c, a, b)", "z(1)": "write z[1]", "pd.sin(x)": "unknown function", "Sum[i, {i, 1, 3}]": "is written sum(",
	} {
		_, err := formula.Parse(text, variables...)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestNewErrorsNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"x < y > 1": "must run one way", "x != y != 1": "must run one way", "if(x, 1)": "if takes three arguments, and has 2", "z": "z is a list", "z + 1": "a list of 3 values",
		"sum(z + [1, 2])": "have 3 and 2 items", "sum(x)": "takes a list", "y[x]": "y is no list", "f(u) = f(u); f(x)": "f calls itself", "f(u) = g(u); g(u) = f(u); g(x)": `unknown function "g"`,
		"f(u) = u": "u is no variable", "f(u, u) = u; x": "two parameters", "f(u) = u; f(x, y)": "f takes one argument", "f(u) = u 2; f(x)": "missing operator", "f(u) = ; x": "the value of f",
		"floor(sqrt(2)^2)": "too near a jump", "x + (sin(pi) == 0)": "too near a jump", "if(sin(pi), x, y)": "too near a jump", "round(x, y)": "digits", "if(1, z[4], 0)": "no variable z[4]",
		"if(0, q, 0)": `unknown name "q"`, "gamma = 2; gamma(x + 1)": "gamma is a name of yours",
	} {
		_, err := formula.Parse(text, variables...)
		assert.ErrorContains(t, err, want, text)
		assert.ErrorAs(t, err, new(*formula.SyntaxError), text)
	}
}

func TestTheUsersNamesComeFirst(t *testing.T) {
	for _, name := range strings.Fields("gamma mod E Pi PI len sign round if and or not floor mean Sin SQRT np math sum") {
		for text, variables := range map[string][]string{
			"a = 1\n@*a + 3":                 {"@"},
			"a = @\n(a + 3)":                 {"@"},
			"a = 3\n@ = x\n@ + a":            {"x"},
			"a = 3\n@ = [a, x]\n@[1] + @[2]": {"x"},
			"a = 3\n@[1] + a":                {"@1"},
			"a = 3\n@_1 = x\n@[1] + a":       {"x"},
			"3 + sum(@ = 2..2, @) + 0*x":     {"x"},
			"w = [7]\n-@ + w[1]":             {"@"},
		} {
			if name == "sum" && strings.Contains(text, "\n(") {
				continue // it has always been a call
			}
			text = strings.ReplaceAll(text, "@", name)
			f, err := formula.Parse(text, strings.ReplaceAll(variables[0], "@", name))
			if assert.NoError(t, err, text) {
				assert.Equal(t, 5.0, f.Eval([]float64{2}), text)
			}
		}
	}
}

func TestFailureIsInTheBranchThatIsTaken(t *testing.T) {
	for text, want := range map[string]string{
		"if(x > 0, sqrt(-y), log(-x))": "sqrt(-y) needs -y ≥ 0", "if(x < 0, log(-x), exp(999*y))": "exp(999*y) overflows", "if(x < 0, log(-x), 1)": "",
		"[1, 2][y]": "the index y needs to be from 1 to 2", "gamma(-x)": "gamma(-x) needs -x ≠ 0, -1, -2, …", "mod(x, y - 3)": "x/(y - 3) needs y - 3 ≠ 0",
	} {
		f, err := formula.Parse(text, variables...)
		require.NoError(t, err)
		assert.Equal(t, want, (*graph.Graph)(f).Failure(values), text)
	}
}

// Pinning folds constants, and must not find the float64 0.1 above one tenth.
func TestPinningChangesNoSide(t *testing.T) {
	f, err := formula.Parse("x^n + (p <= 0.1) + 2*(p == 0.1) + floor(30*p)", "x", "n", "p")
	require.NoError(t, err)
	box, err := graph.NewBox((*graph.Graph)(f), []float64{-2, 3, 0.1}, []float64{2, 3, 0.1})
	require.NoError(t, err)
	assert.Equal(t, -1+1+2+3.0, (*graph.Graph)(f).Pinned(box).Eval([]float64{-1, 3, 0.1}))
}

// The operations one by one must give what the sweeps give.
func TestValueAndPartials(t *testing.T) {
	f, err := formula.Parse("if(x < y, min(x, y)*erf(x) + mod(7*x, y), log(-x)) - hypot(x, 1)/floor(y) + max(x, 2)", "x", "y")
	require.NoError(t, err)
	g, x, grad := (*graph.Graph)(f), values[:2], make([]float64, 2)
	at, slopes := make([]float64, len(g.Nodes())), make([]float64, len(g.Nodes())) // by x
	for id, n := range g.Nodes() {
		var args, tangents [3]float64
		operands, count := n.Operands()
		for k, operand := range operands[:count] {
			args[k], tangents[k] = at[operand], slopes[operand]
		}
		switch n.Op {
		case graph.Variable:
			at[id], slopes[id] = x[id], float64(1-id)
		case graph.Constant:
			at[id] = g.Number(n).Value
		default:
			at[id] = graph.Value(n, args[0], args[1], args[2])
			byA, byB := graph.Partials(n, args[0], args[1], args[2], at[id])
			for k, by := range []float64{byA, byB} {
				if by != 0 {
					slopes[id] += by * tangents[k]
				}
			}
		}
	}
	f.Grad(grad, x)
	assert.Equal(t, f.Eval(x), at[g.Root()])
	assert.InDelta(t, grad[0], slopes[g.Root()], 1e-14)
}

func ExampleBuilder_If() {
	b := formula.NewBuilder("x", "k")
	x, price := b.Var(0), b.Pick(b.Var(1), b.Const(3), b.Const(5))
	f, _ := b.Formula(b.If(b.Const(0).Less(x), x.Log(), x.Floor()).Mul(price))
	fmt.Println(f, "is", f.Eval([]float64{-1.5, 2}))
	// Output: if(k < 1.5, 3, 5)*if(x > 0, log(x), floor(x)) is -10
}
