package special

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/internal/testkit/bigfloat"
	"github.com/peano-opt/peano/internal/testkit/size"
	"github.com/peano-opt/peano/interval"
)

type number = bigfloat.Number

// slope returns the central difference of f.
func slope(f func(number) number) func(number) number {
	return func(x number) number {
		h := bigfloat.Mul(x, bigfloat.Of(0x1p-90))
		if f(x) == nil {
			return nil
		}
		return bigfloat.Div(bigfloat.Sub(f(bigfloat.Add(x, h)), f(bigfloat.Sub(x, h))), bigfloat.Add(h, h))
	}
}

var functions = map[string]struct {
	enclose func(span) span
	truth   func(number) number
	most    int     // the greatest binary exponent to try
	width   float64 // the most, over the greater of the value and floor
	floor   float64
	points  int
}{
	"log1p": {Log1p, bigfloat.Log1p, 1022, 2e-15, 0, 100}, "expm1": {Expm1, bigfloat.Expm1, 8, 2e-15, 0, 100}, "cbrt": {Cbrt, bigfloat.Cbrt, 1022, 2e-15, 0, 100},
	"asinh": {Asinh, bigfloat.Asinh, 1022, 2e-15, 0, 100}, "acosh": {Acosh, bigfloat.Acosh, 1022, 2e-15, 0, 100}, "atanh": {Atanh, bigfloat.Atanh, 0, 2e-15, 0, 100},
	"erf": {Erf, bigfloat.Erf, 3, 4e-15, 0, 100}, "erfc": {Erfc, bigfloat.Erfc, 4, 4e-14, 0, 100},
	"gamma": {Gamma, bigfloat.Gamma, 6, 1e-12, 0, 50}, "lgamma": {Lgamma, bigfloat.Lgamma, 9, 1e-13, 1, 50},
	"digamma": {Digamma, slope(bigfloat.Lgamma), 7, 1e-13, 1, 15}, "trigamma": {Trigamma, slope(slope(bigfloat.Lgamma)), 7, 1e-13, 1, 5},
}

// draw returns a number of either sign, with a binary exponent in the range.
func draw(r *rand.Rand, least, most int) float64 {
	return math.Ldexp((1+r.Float64())*float64(1-2*r.IntN(2)), least+r.IntN(most-least+1))
}

// holds returns the width of an enclosure of the truth, over the greater of that and floor.
func holds(t *testing.T, got span, truth number, floor float64, what ...any) float64 {
	t.Helper()
	require.False(t, got.IsEmpty(), what)
	require.True(t, bigfloat.Of(got.Lo).Cmp(truth) <= 0 && truth.Cmp(bigfloat.Of(got.Hi)) <= 0, "%v is %.20g, outside %v", what, truth, got)
	return got.Width() / max(got.Mag(), floor, 0x1p-1000)
}

func TestAgainstHighPrecision(t *testing.T) {
	for name, f := range functions {
		r, widest := rand.New(rand.NewPCG(14, 1)), 0.0
		for range f.points / size.Pick(4, 1) {
			for _, x := range []float64{draw(r, -70, f.most), draw(r, -3, min(f.most, 4)), 1 + draw(r, -53, -2), draw(r, -45, -2) - float64(r.IntN(4))} {
				got := f.enclose(point(x))
				if truth := f.truth(bigfloat.Of(x)); truth != nil {
					widest = max(widest, holds(t, got, truth, f.floor, name, x))
				} else if name != "erfc" {
					require.True(t, got.IsEmpty(), "%s of %v is %v", name, x, got)
				}
			}
		}
		t.Log(name, widest)
		assert.LessOrEqual(t, widest, f.width, name)
	}
	r := rand.New(rand.NewPCG(14, 2))
	for range 300 {
		most := []int{2, 30, 1021}[r.IntN(3)]
		x, y := draw(r, -most, most)*float64(min(r.IntN(9), 1)), draw(r, -most, most)*float64(min(r.IntN(9), 1))
		assert.Less(t, holds(t, Hypot(point(x), point(y)), bigfloat.Hypot(bigfloat.Of(x), bigfloat.Of(y)), 0, "hypot", x, y), 2e-15)
		assert.Less(t, holds(t, Atan2(point(y), point(x)), bigfloat.Atan2(bigfloat.Of(y), bigfloat.Of(x)), 0, "atan2", y, x), 2e-15)
	}
}

// The values are those of mpmath, at 40 digits.
func TestQuotedValues(t *testing.T) {
	for _, c := range []struct {
		name  string
		x     float64
		truth string
	}{
		{"erf", 0.5, "0.52049987781304653768274665389196"},
		{"erfc", 1.25, "0.077099871743541769863476518802719"},
		{"erfc", 26, "5.6631924088561428464757278969261e-296"},
		{"gamma", 170.5, "5.5620924145599996107058096593577e+305"},
		{"gamma", -2.5, "-0.94530872048294188122568932444861"},
		{"lgamma", 1e+300, "6.8977552789821374147440091886329e+302"},
		{"lgamma", -100000.25, "-1051300.6088285744744073124166753"},
		{"lgamma", 1e-300, "690.7755278982137051803383445701"},
		{"digamma", -0.75, "-2.8941202000429320747561968127634"},
		{"trigamma", 0.25, "17.197329154507110739271319119335"},
		{"log1p", 1e-10, "9.9999999995000003643553064518761e-11"},
		{"expm1", -0.5, "-0.39346934028736657639620046500882"},
		{"asinh", -3, "-1.8184464592320668234836989635607"},
		{"acosh", 1e+200, "461.21016577936908208274864527084"},
		{"atanh", 0.75, "0.97295507452765665255267637172159"},
		{"cbrt", 2, "1.2599210498948731647672106072782"},
	} {
		truth, _ := bigfloat.Of(0).SetString(c.truth)
		f := functions[c.name]
		assert.LessOrEqual(t, holds(t, f.enclose(point(c.x)), truth, f.floor, c.name, c.x), f.width, c)
		if math.Abs(c.x) < 1000 {
			miss, _ := bigfloat.Div(bigfloat.Sub(f.truth(bigfloat.Of(c.x)), truth), truth).Float64()
			assert.InDelta(t, 0, miss, 1e-28, "bigfloat's %v", c)
		}
	}
}

func TestRangesHoldTheirPoints(t *testing.T) {
	r := rand.New(rand.NewPCG(14, 3))
	random := func() (whole, inside span) {
		ends := []float64{draw(r, -3, 2), float64(r.IntN(9) - 5), draw(r, -3, 2), 1.4616321449683623}
		a := ends[r.IntN(len(ends))] - float64(r.IntN(2))*r.Float64()
		b := max(a, []float64{a + math.Abs(draw(r, -6, 2)), math.Ceil(a), 0}[r.IntN(3)])
		inside = point([]float64{a, b, min(a+r.Float64()*(b-a), b), min(a+r.Float64()*(b-a), b)}[r.IntN(4)])
		return []span{{Lo: a, Hi: b}, {Lo: a, Hi: inf}, {Lo: -inf, Hi: b}}[max(r.IntN(12)-9, 0)], inside
	}
	meets := func(name string, x, whole, part span) {
		require.True(t, part.IsEmpty() || !interval.Intersect(whole, part).IsEmpty(), "%s of %v is %v, without %v", name, x, whole, part)
	}
	for range 2000 {
		x, inX := random()
		y, inY := random()
		for name, f := range functions {
			meets(name, x, f.enclose(x), f.enclose(inX))
		}
		meets("hypot", x, Hypot(x, y), Hypot(inX, inY))
		meets("atan2", x, Atan2(x, y), Atan2(inX, inY))
	}
}

func TestExactAndExtremeCases(t *testing.T) {
	for want, got := range map[float64]span{120: Gamma(point(6)), -3: Cbrt(point(-27)), 5: Hypot(point(3), point(-4)), 0: Lgamma(two), 1: Erfc(span{}), 0x1p-358: Cbrt(point(0x1p-1074))} {
		assert.Equal(t, point(want), got)
	}
	assert.InDelta(t, 0.8856031944108887, Gamma(span{Lo: 0, Hi: inf}).Lo, 1e-13)
	assert.InDelta(t, -3.544643611155005, Gamma(span{Lo: -1, Hi: 0}).Hi, 1e-12)
	for name, f := range functions {
		assert.True(t, f.enclose(interval.Empty()).IsEmpty(), name)
		for _, x := range []float64{math.MaxFloat64, -math.MaxFloat64, 5e-324, -5e-324, 0.5 - 0x1p52} {
			y := f.enclose(point(x))
			assert.True(t, y.Lo <= y.Hi && y.Lo < inf && y.Hi > -inf || math.IsNaN(y.Lo) && math.IsNaN(y.Hi), "%s of %v is %v", name, x, y)
		}
	}
}
