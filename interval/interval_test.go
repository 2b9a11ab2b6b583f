package interval

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/internal/testkit/bigfloat"
	"github.com/peano-opt/peano/internal/testkit/reference"
	"github.com/peano-opt/peano/internal/testkit/size"
)

var unary = map[string]func(Interval) Interval{
	"neg": Neg, "abs": Abs, "sqr": Sqr, "sqrt": Sqrt, "exp": Exp, "log": Log, "sin": Sin, "cos": Cos, "tan": Tan,
	"asin": Asin, "acos": Acos, "atan": Atan, "sinh": Sinh, "cosh": Cosh, "tanh": Tanh,
	"recip": func(x Interval) Interval { return Div(Point(1), x) },
}

var binary = map[string]func(x, y Interval) Interval{
	"add": Add, "sub": Sub, "mul": Mul, "div": Div, "min": Min, "max": Max, "pow": Pow,
	"pown": func(x, y Interval) Interval { return Pown(x, int(y.Lo)) },
}

func apply(op string, x Interval, y func() Interval) Interval {
	if f, ok := unary[op]; ok {
		return f(x)
	}
	return binary[op](x, y())
}

// ulps returns how many float64 values b is above a.
func ulps(a, b float64) float64 {
	rank := func(x float64) *big.Int {
		n := new(big.Int).SetUint64(math.Float64bits(math.Abs(x)))
		return n.Mul(n, big.NewInt(int64(math.Copysign(1, x))))
	}
	count, _ := new(big.Int).Sub(rank(b), rank(a)).Float64()
	return count
}

// check compares a result with the tightest one.
func check(t *testing.T, tightest, got Interval, what string) {
	t.Helper()
	if tightest.IsEmpty() {
		assert.True(t, math.IsNaN(got.Lo) && math.IsNaN(got.Hi), "%s is %v, not empty", what, got)
		return
	}
	below, above := ulps(got.Lo, tightest.Lo), ulps(tightest.Hi, got.Hi)
	assert.False(t, got.IsEmpty() || min(below, above) < 0, "%s is %v, which misses %v", what, got, tightest)
	assert.LessOrEqual(t, max(below, above), 3.0, "%s is %v, far wider than %v", what, got, tightest)
}

func TestITF1788(t *testing.T) {
	for _, row := range reference.Rows(t, "itf1788.csv") {
		read := func(name string) Interval { return Interval{row.Float(name + "_lo"), row.Float(name + "_hi")} }
		got := apply(row.Text("op"), read("a"), func() Interval { return read("b") })
		check(t, read("want"), got, fmt.Sprint(row.Text("op"), read("a"), row.Text("b_lo"), " ", row.Text("b_hi")))
	}
}

func TestHardPoints(t *testing.T) {
	for _, row := range reference.Rows(t, "hard-points.csv") {
		got := apply(row.Text("op"), Point(row.Float("x")), func() Interval { return Point(row.Float("y")) })
		check(t, Interval{row.Float("lo"), row.Float("hi")}, got, row.Text("op")+" "+row.Text("x")+" "+row.Text("y"))
	}
}

func around(x bigfloat.Number) Interval {
	if x == nil {
		return Empty()
	}
	switch v, accuracy := x.Float64(); accuracy {
	case big.Below:
		return Interval{v, next(v)}
	case big.Above:
		return Interval{prev(v), v}
	default:
		return Interval{v, v}
	}
}

// draw returns a number of either sign, with a binary exponent in the range.
func draw(r *rand.Rand, least, most int) float64 {
	return math.Ldexp((1+r.Float64())*float64(1-2*r.IntN(2)), least+r.IntN(most-least+1))
}

func TestAgainstHighPrecision(t *testing.T) {
	r := rand.New(rand.NewPCG(17, 88))
	for op, c := range map[string]struct {
		truth func(bigfloat.Number) bigfloat.Number
		most  int
	}{
		"sqrt": {bigfloat.Sqrt, 1023}, "exp": {bigfloat.Exp, 9}, "log": {bigfloat.Log, 1023},
		"sin": {bigfloat.Sin, 1023}, "cos": {bigfloat.Cos, 1023}, "tan": {bigfloat.Tan, 1023},
		"asin": {bigfloat.Asin, 0}, "acos": {bigfloat.Acos, 0}, "atan": {bigfloat.Atan, 200},
		"sinh": {bigfloat.Sinh, 9}, "cosh": {bigfloat.Cosh, 9}, "tanh": {bigfloat.Tanh, 5},
	} {
		for range size.Pick(75, 300) {
			for _, x := range []float64{draw(r, -80, c.most), draw(r, -3, min(c.most, 3)), 1 + draw(r, -53, -2), float64(r.IntN(40)) * math.Pi / 2} {
				check(t, around(c.truth(bigfloat.Of(x))), unary[op](Point(x)), fmt.Sprintf("%s %x", op, x))
			}
		}
	}
	for range 1000 {
		x, y, n := draw(r, -1074, 1023), draw(r, -1074, 1023), r.IntN(61)-30
		if r.IntN(2) == 0 {
			x, y = draw(r, -3, 3), draw(r, -3, 7)
			check(t, around(bigfloat.Pow(bigfloat.Of(x), bigfloat.Of(y))), Pow(Point(x), Point(y)), fmt.Sprintf("pow %x %x", x, y))
			check(t, around(bigfloat.Add(bigfloat.Of(x), bigfloat.Of(y))), Add(Point(x), Point(y)), fmt.Sprintf("add %x %x", x, y))
		}
		check(t, around(bigfloat.Mul(bigfloat.Of(x), bigfloat.Of(y))), Mul(Point(x), Point(y)), fmt.Sprintf("mul %x %x", x, y))
		check(t, around(bigfloat.Div(bigfloat.Of(x), bigfloat.Of(y))), Div(Point(x), Point(y)), fmt.Sprintf("div %x %x", x, y))
		check(t, around(bigfloat.Pown(bigfloat.Of(x), n)), Pown(Point(x), n), fmt.Sprintf("pown %x %d", x, n))
	}
}

// Rounding outwards can hide a bound that is too small, so this looks beneath it.
func TestKernelsKeepTheirErrorBounds(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 5))
	within := func(name string, x float64, got ball, truth bigfloat.Number) {
		miss, _ := bigfloat.Sub(bigfloat.Sub(truth, bigfloat.Of(got.hi)), bigfloat.Of(got.lo)).Float64()
		require.LessOrEqual(t, math.Abs(miss), got.err, "%s %x", name, x)
	}
	for range 2000 {
		x := math.Abs(draw(r, -8, 4))
		mantissa, exponent := expParts(exactly(x))
		within("exp", x, mantissa.scaled(math.Ldexp(1, exponent)), bigfloat.Exp(bigfloat.Of(x)))
		within("log", x, logBall(x), bigfloat.Log(bigfloat.Of(x)))
		within("atan", x, bearing(exactly(x), exactly(1)), bigfloat.Atan(bigfloat.Of(x)))
		sinh, _ := hyperbolic(x)
		within("sinh", x, sinh, bigfloat.Sinh(bigfloat.Of(x)))
		a := reduce(x)
		rest := bigfloat.Sub(bigfloat.Of(x), bigfloat.Mul(bigfloat.Of(math.Round(x*2/math.Pi)/2), bigfloat.Pi()))
		within("reduce", x, a.rest, rest)
		within("sin", x, sinNear(a.rest), bigfloat.Sin(rest))
		within("cos", x, cosNear(a.rest), bigfloat.Cos(rest))
	}
}

func TestRangesHoldTheirPoints(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 6))
	random := func() (Interval, Interval) {
		a := draw(r, -4, 4) * float64(r.IntN(8)/7^1)
		b := a + math.Abs(draw(r, -6, 3))
		return Interval{a, b}, Point(min(a+r.Float64()*(b-a), b))
	}
	for range 3000 {
		x, inX := random()
		y, inY := random()
		holds := func(op string, whole, part Interval) {
			require.True(t, part.IsEmpty() || !Intersect(whole, part).IsEmpty(), "%s %v %v", op, x, y)
		}
		for op, f := range unary {
			holds(op, f(x), f(inX))
		}
		for op, f := range binary {
			if op == "pown" {
				holds(op, f(x, y), f(inX, y))
			} else {
				holds(op, f(x, y), f(inX, inY))
			}
		}
	}
}

func TestExactCasesStayExact(t *testing.T) {
	for want, got := range map[float64]Interval{
		0: Sin(Point(0)), 1: Cos(Point(0)), 9: Pown(Point(-3), 2), 512: Pown(Point(2), 9), 0.125: Pown(Point(2), -3),
		3: Sqrt(Point(9)), 5: Add(Point(5), Log(Point(1))), 6: Add(Point(5), Exp(Point(0))), 7: Add(Point(7), Acos(Point(1))),
	} {
		assert.Equal(t, want, got.Lo)
		assert.Equal(t, want, got.Hi)
	}
	assert.Equal(t, 0.0, Interval{-1.7e308, 1.7e308}.Mid())
	assert.Equal(t, 1.6e308, Interval{1.5e308, 1.7e308}.Mid())
}

func TestNothingAllocates(t *testing.T) {
	for _, x := range []Interval{{0.3, 0.7}, {1e300, 1e300}, {-2, 5}} {
		for op, f := range unary {
			assert.Zero(t, testing.AllocsPerRun(3, func() { f(x) }), op)
		}
		for op, f := range binary {
			assert.Zero(t, testing.AllocsPerRun(3, func() { f(x, Point(7)) }), op)
		}
	}
}

func BenchmarkFunctions(b *testing.B) {
	x, y := Interval{0.9, 0.97}, Interval{5.1, 5.1}
	for _, op := range []string{"add", "mul", "div", "sqrt", "exp", "log", "pow", "sin", "atan"} {
		b.Run(op, func(b *testing.B) {
			f, g := unary[op], binary[op]
			for b.Loop() {
				if f != nil {
					f(x)
				} else {
					g(x, y)
				}
			}
		})
	}
}

func Example() {
	x := Interval{Lo: -1, Hi: 4}
	fmt.Println(Sqrt(x), Div(Point(1), Sqr(x)), Div(Point(1), Point(3)), Log(Point(-1)))
	// Output: [0, 2] [0.0625, +Inf] [0.3333333333333333, 0.33333333333333338] empty
}
