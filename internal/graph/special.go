package graph

import (
	"math"

	"github.com/peano-opt/peano/internal/graph/special"
	"github.com/peano-opt/peano/interval"
)

// specialFunction is all that the sweeps need of a function of one operand, a, whose
// value is v.
type specialFunction struct {
	value      func(a float64) float64 // NaN where it is undefined
	derivative func(a, v float64) float64
	enclose    func(a interval.Interval) interval.Interval
	slope      func(a, v interval.Interval) interval.Interval
	curvature  func(a, v, slope interval.Interval) interval.Interval
	regularity func(a interval.Interval) Regularity        // nil if it is smooth everywhere
	inverse    func(v interval.Interval) interval.Interval // or nil
}

// specialOf returns nil for any other operation.
func specialOf(op Op) *specialFunction {
	if op < Erf || op > Atanh {
		return nil
	}
	return &specialFunctions[op-Erf]
}

func gaussian(a float64) float64 { return 2 / math.SqrtPi * math.Exp(-a*a) }

func gaussianCurvature(a, _, slope interval.Interval) interval.Interval {
	return scaled(-2, interval.Mul(a, slope))
}

// arcCurvature is that of asinh and acosh.
func arcCurvature(a, _, slope interval.Interval) interval.Interval {
	return interval.Neg(interval.Mul(a, interval.Pown(slope, 3)))
}

func digamma(a float64) float64 { return special.Digamma(interval.Point(a)).Mid() }

func betweenPoles(a interval.Interval) Regularity { return grade(!special.HasPole(a), false) }

// where returns a if it is in the domain, and else NaN.
func where(inDomain bool, a float64) float64 {
	if inDomain {
		return a
	}
	return math.NaN()
}

func offPoles(a float64) float64 { return where(a > 0 || a != math.Floor(a), a) }

var specialFunctions = [...]specialFunction{
	0: { // Erf
		value: math.Erf, enclose: special.Erf, curvature: gaussianCurvature,
		derivative: func(a, _ float64) float64 { return gaussian(a) },
		slope:      func(a, _ interval.Interval) interval.Interval { return special.ErfSlope(a) },
	},
	Erfc - Erf: {
		value: math.Erfc, enclose: special.Erfc, curvature: gaussianCurvature,
		derivative: func(a, _ float64) float64 { return -gaussian(a) },
		slope:      func(a, _ interval.Interval) interval.Interval { return interval.Neg(special.ErfSlope(a)) },
	},
	Gamma - Erf: {
		enclose: special.Gamma, regularity: betweenPoles,
		value:      func(a float64) float64 { return math.Gamma(offPoles(a)) },
		derivative: func(a, v float64) float64 { return v * digamma(a) },
		slope:      func(a, v interval.Interval) interval.Interval { return interval.Mul(v, special.Digamma(a)) },
		curvature: func(a, v, _ interval.Interval) interval.Interval {
			return interval.Mul(v, interval.Add(interval.Sqr(special.Digamma(a)), special.Trigamma(a)))
		},
	},
	Lgamma - Erf: {
		enclose: special.Lgamma, regularity: betweenPoles,
		value: func(a float64) float64 {
			if math.Abs(a) < subnormal {
				return -interval.Log(interval.Point(math.Abs(a))).Mid()
			}
			v, _ := math.Lgamma(offPoles(a))
			return v
		},
		derivative: func(a, _ float64) float64 { return digamma(a) },
		slope:      func(a, _ interval.Interval) interval.Interval { return special.Digamma(a) },
		curvature:  func(a, _, _ interval.Interval) interval.Interval { return special.Trigamma(a) },
	},
	Log1p - Erf: {
		enclose: special.Log1p, inverse: special.Expm1,
		value:      func(a float64) float64 { return math.Log1p(where(a > -1, a)) },
		derivative: func(a, _ float64) float64 { return 1 / (1 + a) },
		slope:      func(a, _ interval.Interval) interval.Interval { return interval.Div(one, interval.Add(one, a)) },
		curvature:  func(_, _, slope interval.Interval) interval.Interval { return interval.Neg(interval.Sqr(slope)) },
		regularity: func(a interval.Interval) Regularity { return grade(a.Lo > -1, false) },
	},
	Expm1 - Erf: {
		value: math.Expm1, enclose: special.Expm1, inverse: special.Log1p,
		derivative: func(a, v float64) float64 { return max(math.Exp(min(a, 709)), v) },
		slope:      func(a, _ interval.Interval) interval.Interval { return interval.Exp(a) },
		curvature:  func(_, _, slope interval.Interval) interval.Interval { return slope },
	},
	Cbrt - Erf: {
		value: math.Cbrt, enclose: special.Cbrt,
		derivative: func(_, v float64) float64 { return 1 / (3 * v * v) },
		slope:      func(_, v interval.Interval) interval.Interval { return interval.Div(one, scaled(3, interval.Sqr(v))) },
		curvature: func(_, v, _ interval.Interval) interval.Interval {
			return interval.Div(scaled(-2, interval.Pown(v, -5)), interval.Point(9))
		},
		regularity: func(a interval.Interval) Regularity { return grade(!a.Contains(0), true) },
		inverse:    func(v interval.Interval) interval.Interval { return interval.Pown(v, 3) },
	},
	Asinh - Erf: {
		value: math.Asinh, enclose: special.Asinh, curvature: arcCurvature, inverse: interval.Sinh,
		derivative: func(a, _ float64) float64 { return 1 / math.Hypot(a, 1) },
		slope:      func(a, _ interval.Interval) interval.Interval { return interval.Div(one, special.Hypot(a, one)) },
	},
	Acosh - Erf: {
		value: math.Acosh, enclose: special.Acosh, curvature: arcCurvature, inverse: interval.Cosh,
		derivative: func(a, _ float64) float64 { return 1 / (math.Sqrt(a-1) * math.Sqrt(a+1)) },
		slope: func(a, _ interval.Interval) interval.Interval {
			return interval.Div(one, interval.Mul(interval.Sqrt(interval.Sub(a, one)), interval.Sqrt(interval.Add(a, one))))
		},
		regularity: func(a interval.Interval) Regularity { return grade(a.Lo > 1, a.Lo == 1) },
	},
	Atanh - Erf: {
		enclose: special.Atanh, inverse: interval.Tanh,
		value:      func(a float64) float64 { return math.Atanh(where(math.Abs(a) < 1, a)) },
		derivative: func(a, _ float64) float64 { return 1 / ((1 - a) * (1 + a)) },
		slope: func(a, _ interval.Interval) interval.Interval {
			return interval.Div(one, interval.Sub(one, interval.Sqr(a)))
		},
		curvature: func(a, _, slope interval.Interval) interval.Interval {
			return scaled(2, interval.Mul(a, interval.Sqr(slope)))
		},
		regularity: func(a interval.Interval) Regularity { return grade(a.Mag() < 1, false) },
	},
}

// cosine encloses leg/length, where length is a hypotenuse that may be 0.
func cosine(leg, length interval.Interval) interval.Interval {
	unit := interval.Interval{Lo: -1, Hi: 1}
	if !(length.Lo > 0) {
		return unit
	}
	return interval.Intersect(interval.Div(leg, length), unit)
}
