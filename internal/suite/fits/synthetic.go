package fits

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano/fit"
	"github.com/peano-opt/peano/formula"
)

type truth = map[string]float64

// Synthetic is a curve y of x with known parameters, and how it is sampled.
type Synthetic struct {
	Name, Curve string
	Truth       truth
	From, To    float64
	Rows        int
	Spacing     Spacing
	// Noise is the standard deviation, as a share of the curve's range.
	Noise float64
}

// Spacing is how the rows lie.
type Spacing int

// The spacings.
const (
	Even Spacing = iota
	Logarithmic
	Random
)

// Make returns the problem, with no bounds, and the sum of squares at the truth. The least
// one is below that.
func (s Synthetic) Make(seed uint64) (p fit.Problem, atTruth float64, err error) {
	names := slices.Sorted(maps.Keys(s.Truth))
	f, err := formula.Parse(s.Curve, append(names, "x")...)
	if err != nil {
		return p, 0, err
	}
	point := make([]float64, len(names)+1)
	for j, name := range names {
		point[j] = s.Truth[name]
	}
	random := rand.New(rand.NewPCG(seed, 7))
	x, y := floats.Span(make([]float64, s.Rows), s.From, s.To), make([]float64, s.Rows)
	if s.Spacing == Logarithmic {
		floats.LogSpan(x, s.From, s.To)
	}
	for i := range x {
		if s.Spacing == Random {
			x[i] = s.From + random.Float64()*(s.To-s.From)
		}
		point[len(names)] = x[i]
		y[i] = f.Eval(point)
	}
	deviation := s.Noise * (floats.Max(y) - floats.Min(y))
	for i := range y {
		noise := deviation * random.NormFloat64()
		y[i], atTruth = y[i]+noise, atTruth+noise*noise
	}
	last := strings.LastIndex(s.Curve, ";") + 1
	return fit.Problem{Model: s.Curve[:last] + "y = " + s.Curve[last:], Columns: []fit.Column{{Name: "x", Values: x}, {Name: "y", Values: y}}}, atTruth, nil
}

const (
	threePeaks = "c + a1*exp(-(x-m1)^2/(2*s1^2)) + a2*exp(-(x-m2)^2/(2*s2^2)) + a3*exp(-(x-m3)^2/(2*s3^2))"
	dampedSine = "a*exp(-x/tau)*sin(w*x + phi) + c"
	unixTime   = 1.7e9
)

// Everyday has the kinds of curve that laboratories fit, in awkward units and with offsets.
var Everyday = []Synthetic{
	{"decay in nanoseconds", "a*exp(-x/tau) + c", truth{"a": 3e-9, "tau": 4e-9, "c": 1e-10}, 0, 3e-8, 60, Even, 0.01},
	{"two decays", "a*exp(-k1*x) + b*exp(-k2*x) + c", truth{"a": 5e9, "k1": 30, "b": 1e9, "k2": 0.4, "c": 2e8}, 0.001, 20, 120, Logarithmic, 0.003},
	{"growth over years", "a*exp(k*x) + c", truth{"a": 1e-30, "k": 0.036, "c": 5}, 1950, 2020, 71, Even, 0.01},
	{"logistic over years", "L/(1 + exp(-k*(x - x0)))", truth{"L": 9e9, "k": 0.11, "x0": 1987}, 1950, 2020, 71, Even, 0.01},
	{"logistic in Unix time", "L/(1 + exp(b - k*x))", truth{"L": 40, "k": 1e-4, "b": 170004}, unixTime, unixTime + 86400, 100, Even, 0.01},
	{"tide in Unix time", "c + a*sin(2*pi*x/T + phi)", truth{"c": 2, "a": 1.2, "T": 44714, "phi": 1}, unixTime, unixTime + 1.2e6, 500, Even, 0.05},
	{"damped sine, 80 periods", dampedSine, truth{"a": 2, "tau": 6, "w": 50.3, "phi": -2, "c": 0.3}, 0, 10, 700, Even, 0.02},
	{"ring-down at a gigahertz", "a*exp(-g*x)*cos(2*pi*f*x + phi)", truth{"a": 1e-3, "g": 2e8, "f": 2.4e9, "phi": 0.7}, 0, 4e-8, 600, Even, 0.01},
	{"two sines", "a*sin(w1*x + p1) + b*sin(w2*x + p2)", truth{"a": 1, "w1": 7.3, "p1": 1, "b": 0.2, "w2": 19.1, "p2": 2}, 0, 30, 400, Even, 0.03},
	{"sine at uneven times", "c + a*sin(2*pi*(x - x0)/P)", truth{"c": 14, "a": 0.4, "P": 0.567, "x0": 0.1}, 0, 100, 150, Random, 0.05},
	{"chirp", "a*sin(w*x + r*x^2)", truth{"a": 1, "w": 3, "r": 0.25}, 0, 12, 300, Even, 0.03},
	{"three peaks", threePeaks, truth{"c": 1, "a1": 10, "m1": 420, "s1": 4, "a2": 3, "m2": 433, "s2": 6, "a3": 1.5, "m3": 610, "s3": 2}, 400, 700, 400, Even, 0.01},
	{"five Lorentzians", "L(a, m, w) = a/(1 + ((x - m)/w)^2); L(a1, m1, w1) + L(a2, m2, w2) + L(a3, m3, w3) + L(a4, m4, w4) + L(a5, m5, w5) + c + d*x",
		truth{"a1": 5, "m1": 1120, "w1": 8, "a2": 2, "m2": 1150, "w2": 12, "a3": 9, "m3": 1350, "w3": 20, "a4": 1, "m4": 1480, "w4": 4, "a5": -3, "m5": 1590, "w5": 9, "c": 1, "d": 0.002},
		1000, 1700, 350, Even, 0.005},
	{"pseudo-Voigt", "a*(h/(1 + ((x-m)/w)^2) + (1-h)*exp(-ln(2)*((x-m)/w)^2)) + c", truth{"a": 800, "h": 0.4, "m": 31.7, "w": 0.08, "c": 40}, 30, 34, 200, Even, 0.01},
	{"resonance", "a/sqrt((w0^2 - x^2)^2 + (g*x)^2)", truth{"a": 1e10, "w0": 3.2e4, "g": 400}, 1e4, 6e4, 300, Even, 0.005},
	{"Hill in nanomoles", "top*x^n/(K^n + x^n)", truth{"top": 100, "n": 2.4, "K": 3e-8}, 1e-10, 1e-5, 24, Logarithmic, 0.02},
	{"four-parameter logistic", "d + (a - d)/(1 + (x/c)^b)", truth{"a": 0.05, "d": 2.1, "c": 130, "b": 1.3}, 0, 2000, 30, Even, 0.01},
	{"five-parameter logistic", "d + (a - d)/(1 + (x/c)^b)^e", truth{"a": 0.05, "d": 2.1, "c": 13, "b": 1.8, "e": 0.5}, 0.1, 1e4, 40, Logarithmic, 0.005},
	{"dose in logarithms", "lo + (hi - lo)/(1 + 10^((m - x)*h))", truth{"lo": 3, "hi": 98, "m": -7.2, "h": -1.1}, -10, -4, 20, Even, 0.02},
	{"Michaelis-Menten with inhibition", "V*x/(Km + x + x^2/Ki)", truth{"V": 4e-9, "Km": 2e-5, "Ki": 8e-4}, 1e-6, 1e-2, 25, Logarithmic, 0.01},
	{"Arrhenius", "A*exp(-E/(8.314*x))", truth{"A": 1e13, "E": 1.2e5}, 500, 600, 15, Even, 0.005},
	{"Vogel-Fulcher", "exp(A + B/(x - T0))", truth{"A": -9, "B": 900, "T0": 150}, 240, 360, 25, Even, 0.001},
	{"power law with an offset", "a*x^b + c", truth{"a": 2e12, "b": -1.7, "c": 3}, 1e5, 1e8, 40, Logarithmic, 0.001},
	{"critical exponent", "a*(Tc - x)^beta", truth{"a": 2, "Tc": 631.2, "beta": 0.36}, 550, 630, 40, Even, 0.005},
	{"stretched exponential", "a*exp(-(x/tau)^beta)", truth{"a": 1, "tau": 3e-4, "beta": 0.6}, 0, 5e-3, 80, Even, 0.005},
	{"Gompertz", "a*exp(-b*exp(-c*x))", truth{"a": 700, "b": 12, "c": 0.09}, 0, 100, 40, Even, 0.01},
	{"diode", "I0*(exp(x/(n*0.02585)) - 1)", truth{"I0": 2e-12, "n": 1.4}, 0.3, 0.75, 40, Even, 0.002},
	{"Planck", "a/x^5/(exp(0.014388/(x*T)) - 1)", truth{"a": 1.2e-16, "T": 5800}, 2e-7, 3e-6, 80, Even, 0.01},
	{"absorption and elimination", "D*ka/(ka - ke)*(exp(-ke*x) - exp(-ka*x))", truth{"D": 10, "ka": 1.5, "ke": 0.08}, 0.25, 48, 20, Logarithmic, 0.02},
	{"compound interest", "a*r^x", truth{"a": 100, "r": 1.0004}, 0, 7000, 50, Even, 0.01},
	{"edge", "a + b*erf((x - m)/s)", truth{"a": 5, "b": 2, "m": 1.00003e6, "s": 3}, 1e6, 1.0001e6, 100, Even, 0.02},
	{"step", "if(x < x0, a, b)", truth{"x0": 1998.4, "a": 3, "b": 4}, 1900, 2020, 121, Even, 0.2},
	{"two steps", "a + b*(x > x1) + c*(x > x2)", truth{"a": 1, "b": 2, "x1": 13.3, "c": -1, "x2": 71.7}, 0, 100, 200, Random, 0.05},
	{"broken line", "a + b*x + c*max(x - x0, 0)", truth{"a": 1, "b": 0.2, "c": -0.5, "x0": 62}, 0, 100, 80, Even, 0.03},
	{"delayed rise", "c + if(x < x0, 0, a*(1 - exp(-(x - x0)/tau)))", truth{"c": 20, "x0": 37, "a": 15, "tau": 22}, 0, 200, 150, Even, 0.01},
}

// Long has curves with many rows. The first four are timed against curve_fit.
var Long = []Synthetic{
	{"peak", "a*exp(-(x-m)^2/(2*s^2)) + c", truth{"a": 5, "m": 42, "s": 6, "c": 1}, 0, 100, 100_000, Even, 0.02},
	{"two decays", "a*exp(-k1*x) + b*exp(-k2*x)", truth{"a": 5, "k1": 2, "b": 1, "k2": 0.2}, 0, 20, 100_000, Even, 0.01},
	{"logistic, unsorted", "L/(1 + exp(-k*(x - x0))) + c", truth{"L": 9, "k": 0.3, "x0": 40, "c": 1}, 0, 100, 100_000, Random, 0.02},
	{"sine, 3000 periods", "a*sin(w*x + phi) + c", truth{"a": 2, "w": 188.5, "phi": 1, "c": 0.5}, 0, 100, 100_000, Even, 0.05},
	{"narrow peak", "a*exp(-(x-m)^2/(2*s^2)) + c", truth{"a": 5, "m": 71.3, "s": 0.004, "c": 1}, 0, 100, 100_000, Even, 0.02},
	{"faint peak", "a*exp(-(x-m)^2/(2*s^2)) + c", truth{"a": 1, "m": 23.3, "s": 0.3, "c": 1}, 0, 100, 100_000, Even, 2},
	{"wide and narrow peaks", threePeaks, truth{"c": 1, "a1": 10, "m1": 40, "s1": 9, "a2": 3, "m2": 47, "s2": 0.01, "a3": 2, "m3": 88, "s3": 0.005}, 0, 100, 100_000, Even, 0.01},
	{"short ring-down", dampedSine, truth{"a": 2, "tau": 0.1, "w": 400, "phi": -2, "c": 0.3}, 0, 100, 100_000, Even, 0.01},
	{"step", "if(x < x0, a, b)", truth{"x0": 33.3333, "a": 3, "b": 4}, 0, 100, 100_000, Even, 0.5},
}
