package relax

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/testkit/bigfloat"
	"github.com/peano-opt/peano/internal/testkit/property"
	"github.com/peano-opt/peano/internal/testkit/randformula"
	"github.com/peano-opt/peano/interval"
)

var names = []string{"x1", "x2", "x3"}

// newRelaxation takes the objective and then the constraints, each with its range.
func newRelaxation(t require.TestingT, texts []string, ranges, box graph.Box, coarse bool) *Relaxation {
	var functions []*graph.Graph
	for _, text := range texts {
		f, err := formula.Parse(text, names...)
		require.NoError(t, err)
		functions = append(functions, (*graph.Graph)(f))
	}
	g, roots := graph.Join(functions, box, make([]bool, len(box)))
	var constraints []Constraint
	for j, within := range ranges {
		constraints = append(constraints, Constraint{roots[j+1], within})
	}
	real := func(_ int, x interval.Interval) interval.Interval { return x }
	return NewRelaxation(NewContractor(lift(g, box, roots[0], constraints, coarse), real))
}

// around encloses a precise number in float64.
func around(y bigfloat.Number) interval.Interval {
	x, _ := y.Float64()
	return interval.Interval{Lo: math.Nextafter(x, -inf) - 1e-60, Hi: math.Nextafter(x, inf) + 1e-60}
}

// The operations that have rules of their own, which random formulas seldom have.
var recognized = []struct {
	format string
	at     func(a bigfloat.Number) bigfloat.Number
}{
	{"(%s)", func(a bigfloat.Number) bigfloat.Number { return a }},
	{"(0.75*(%[1]s)*log(%[1]s))", func(a bigfloat.Number) bigfloat.Number {
		if a.Sign() <= 0 {
			return nil
		}
		return bigfloat.Mul(bigfloat.Of(0.75), bigfloat.Mul(a, bigfloat.Log(a)))
	}},
	{"exp(0.25*log(%s))", func(a bigfloat.Number) bigfloat.Number {
		if a.Sign() <= 0 {
			return nil
		}
		return bigfloat.Pow(a, bigfloat.Of(0.25))
	}},
	{"(%s)^-0.5", func(a bigfloat.Number) bigfloat.Number { return bigfloat.Pow(a, bigfloat.Of(-0.5)) }},
	{"(-2*(%s))^-3", func(a bigfloat.Number) bigfloat.Number { return bigfloat.Pown(bigfloat.Mul(bigfloat.Of(-2), a), -3) }},
	{"(3 - (%s)/4)", func(a bigfloat.Number) bigfloat.Number {
		return bigfloat.Sub(bigfloat.Of(3), bigfloat.Div(a, bigfloat.Of(4)))
	}},
}

func TestAFeasiblePointIsNeverLost(t *testing.T) {
	randformula.Each(t, func(t *testing.T, language randformula.Language) {
		property.Check(t, func(rt *rapid.T) {
			for range 6 {
				keepsAPoint(t, rt, language)
			}
		})
	})
}

// Each identity of the lifted form, at points all over a box. Its constraints hold there.
func TestIdentitiesHold(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for text, identities := range map[string]int{
		"x1*log(x1/(x2 + x3)) - 3*log(2*x2/x3)*x2":            0,
		"(2*x1 + x2)*log(x2 + x3) + x1*(log(x1) - log(x2^2))": 0,
		"x1^2*x2 - x1*x2 + x2*x1*x1*x3 + (x1*x2)^2 + x2*x3":   3,
		"2*x2/x3/x1 + 1/x1 - 3/(x1*x2) + 0.5":                 2,
		"(x1 + x3 + 1)/x2 - x3/(x1*x2) + 2/x2":                2,
	} {
		for round := range 40 {
			box := slices.Repeat(graph.Box{{Lo: 0.25, Hi: 3}}, 3)
			x := []float64{0.25 + 2*random.Float64(), 0.25 + 2*random.Float64(), 0.25 + 2*random.Float64()}
			if round%2 == 1 && !strings.Contains(text, "log") {
				for i := range x {
					box[i], x[i] = interval.Neg(box[i]), -x[i]
				}
			}
			f, err := formula.Parse(text, names...)
			require.NoError(t, err)
			y := f.Eval(x)
			r := newRelaxation(t, []string{text, text}, graph.Box{{Lo: y - 1e-9, Hi: y + 0.5}}, box, false)
			z := r.Lift(graph.PointBox(x))
			require.True(t, r.Contract(z, inf), "%s at %v", text, x)
			require.InDelta(t, y, r.Objective(z).Mid(), 1e-12, text)
			require.GreaterOrEqual(t, len(slices.DeleteFunc(slices.Clone(r.ranges), func(x interval.Interval) bool { return x == interval.Entire() })), 1+identities, text)
		}
	}
}

// keepsAPoint draws constraints that a point just meets, and a ceiling that it is just below.
func keepsAPoint(test *testing.T, t *rapid.T, language randformula.Language) {
	lower, upper := randformula.Box(t, len(names))
	x := randformula.Point(t, lower, upper)
	var texts []string
	var ranges, box graph.Box
	for range rapid.IntRange(1, 4).Draw(t, "functions") {
		f, outer := language.Draw(t, 1, len(names), rapid.IntRange(0, 3).Draw(t, "depth")), rapid.SampledFrom(recognized).Draw(t, "outer")
		y := f.At(randformula.Precisely(x))
		if y != nil {
			y = outer.at(y)
		}
		text := fmt.Sprintf(outer.format, f.Text)
		if _, err := formula.Parse(text, names...); err != nil || y == nil || !(around(y).Mag() < 1e30) {
			continue
		}
		within := around(y)
		texts = append(texts, text)
		ranges = append(ranges, rapid.SampledFrom(graph.Box{within, atMost(within.Hi), {Lo: within.Lo, Hi: inf}, atMost(within.Hi + 1)}).Draw(t, "range"))
		if len(texts) == 1 {
			ranges[0] = within
		}
	}
	if len(texts) == 0 {
		return
	}
	for i := range x {
		side := interval.Interval{Lo: lower[i], Hi: upper[i]}
		box = append(box, rapid.SampledFrom(graph.Box{side, side, side, side, {Lo: side.Lo, Hi: inf}, interval.Entire()}).Draw(t, "side"))
	}
	value, r := ranges[0], newRelaxation(t, texts, ranges[1:], box, rapid.IntRange(0, 3).Draw(t, "coarse") == 3)
	about := fmt.Sprintf("%q in %v on %v at %v", texts, ranges, box, x)
	lifted := r.Lift(graph.PointBox(x))
	require.True(t, r.Contract(lifted, inf), about)

	z, ceiling := r.Lift(box), value.Hi+rapid.SampledFrom([]float64{0, 0.1, inf}).Draw(t, "room")
	for range 2 {
		require.True(t, r.Contract(z, ceiling), about)
		require.LessOrEqual(t, r.Bound(z, nil), value.Hi, about)
		for _, c := range r.cuts {
			var sum interval.Interval
			for _, term := range r.terms[c.from:c.to] {
				sum = interval.Add(sum, interval.Mul(interval.Point(term.coefficient), lifted[term.column]))
			}
			require.GreaterOrEqual(t, sum.Hi, c.floor, about)
		}
		require.LessOrEqual(t, r.prove(r.objective, 1, anyMultipliers(r, rand.New(rand.NewPCG(1, 1)))), value.Hi, about)
		require.True(t, r.Tighten(test.Context()), about)
		for k := range z {
			require.False(t, interval.Intersect(z[k], lifted[k]).IsEmpty(), "column %d: %s", k, about)
		}
	}
}

// anyMultipliers stands for a linear program that has gone wrong.
func anyMultipliers(r *Relaxation, random *rand.Rand) func(func(int32, float64) bool) {
	return func(yield func(int32, float64) bool) {
		for name := -int32(r.Len()); int(name) < len(r.cuts); name++ {
			if y := [...]float64{random.NormFloat64(), inf, math.NaN(), 0, 0, 0, 0, 0}[random.IntN(8)]; y != 0 && !yield(name, y) {
				return
			}
		}
	}
}

// A vertex that is optimal by construction has a value that only fractions hold. So a bound that
// is rounded the wrong way is above it about every other time.
func TestTheSafeBoundHoldsToTheLastBit(t *testing.T) {
	random, tight := rand.New(rand.NewPCG(3, 4)), 0
	decimal := func(least int) *big.Rat { return big.NewRat(int64(least+random.IntN(99)), 10) }
	const cases = 400
	for range cases {
		x := []*big.Rat{decimal(1), decimal(1), decimal(1)}
		cost, minimum := []*big.Rat{{}, {}, {}}, new(big.Rat)
		sum := func(factors []*big.Rat) string {
			return fmt.Sprintf("%s*x1 + %s*x2 + %s*x3", factors[0].FloatString(2), factors[1].FloatString(2), factors[2].FloatString(2))
		}
		texts := []string{""}
		for range 1 + random.IntN(3) {
			row, weight, level := []*big.Rat{decimal(-49), decimal(-49), decimal(-49)}, decimal(1), new(big.Rat)
			for j, a := range row {
				level.Add(level, new(big.Rat).Mul(a, x[j]))
				cost[j].Add(cost[j], new(big.Rat).Mul(a, weight))
			}
			minimum.Add(minimum, new(big.Rat).Mul(level, weight))
			texts = append(texts, level.FloatString(2)+" - ("+sum(row)+")")
		}
		texts[0] = sum(cost) + " - " + minimum.FloatString(3) // so the minimum is 0, and any error shows
		box := slices.Repeat(graph.Box{{Lo: 0, Hi: 10}}, 3)
		r := newRelaxation(t, texts, slices.Repeat(graph.Box{atMost(0)}, len(texts)-1), box, false)
		z := r.Lift(box)
		require.True(t, r.Contract(z, inf))
		bound := r.Bound(z, nil)
		require.LessOrEqual(t, bound, 0.0, strings.Join(texts, "; "))
		if bound > -1e-9 {
			tight++
		}
	}
	require.Greater(t, tight, cases*95/100)
}

// Cuts touch their operation at the corners, where fractions see a floor that is a bit too high.
func TestCutsHoldToTheLastBit(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for text, value := range map[string]func(a, b *big.Rat) *big.Rat{
		"x1*x2": new(big.Rat).Mul, "x1/x2": new(big.Rat).Quo,
		"x1^2": func(a, _ *big.Rat) *big.Rat { return new(big.Rat).Mul(a, a) },
		"x1^3": func(a, _ *big.Rat) *big.Rat { return new(big.Rat).Mul(a, new(big.Rat).Mul(a, a)) },
		"1/x2": func(_, b *big.Rat) *big.Rat { return new(big.Rat).Inv(b) },
	} {
		for range 30 {
			box := graph.Box{{Lo: random.Float64() - 0.5, Hi: 1 + random.Float64()}, {Lo: random.Float64(), Hi: 1 + random.Float64()}, zero}
			r := newRelaxation(t, []string{text}, nil, box, false)
			z := r.Lift(box)
			require.True(t, r.Contract(z, inf))
			r.load()
			require.GreaterOrEqual(t, len(r.cuts), 4, text)
			exact := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
			for corner := range 4 {
				a, b := exact([...]float64{box[0].Lo, box[0].Hi}[corner%2]), exact([...]float64{box[1].Lo, box[1].Hi}[corner/2])
				columns := []*big.Rat{a, b, {}, value(a, b)}
				for _, c := range r.cuts {
					sum := new(big.Rat)
					for _, term := range r.terms[c.from:c.to] {
						sum.Add(sum, new(big.Rat).Mul(exact(term.coefficient), columns[term.column]))
					}
					require.GreaterOrEqual(t, sum.Cmp(exact(c.floor)), 0, "%s on %v", text, box)
				}
			}
		}
	}
}

// The bound of a definition alone, whose factors only fractions hold.
func TestDefinitionsHoldToTheLastBit(t *testing.T) {
	for a := int64(1); a < 60; a++ {
		box := graph.Box{{Lo: -8, Hi: 8}, {Lo: -2, Hi: 4}, zero}
		r := newRelaxation(t, []string{fmt.Sprintf("-%d/7*x1 - x2/1024", a)}, nil, box, false)
		z := r.Lift(box)
		require.True(t, r.Contract(z, inf))
		z[0].Lo = 1 // a narrower side leaves the sign of an error to the factor
		for _, sign := range sides {
			least := big.NewRat(-8*a*256-7, 7*256)
			if sign < 0 {
				least = big.NewRat(a*512-7, 7*512)
			}
			bound := r.prove(r.objective, sign, func(func(int32, float64) bool) {})
			require.LessOrEqual(t, new(big.Rat).SetFloat64(bound).Cmp(least), 0, a)
			exact, _ := least.Float64()
			require.InEpsilon(t, exact, bound, 1e-14)
		}
	}
}

func TestAProductOfZeroNeedsOnlyOneFactor(t *testing.T) {
	box := graph.Box{{Lo: 0, Hi: 2}, {Lo: 0, Hi: 3}, zero}
	r := newRelaxation(t, []string{"x1", "x1*x2"}, graph.Box{zero}, box, false)
	z := r.Lift(box)
	require.True(t, r.Contract(z, inf))
	require.Equal(t, box, z[:3])
}
