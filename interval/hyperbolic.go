package interval

import "math"

// Sinh returns the hyperbolic sines of x.
func Sinh(x Interval) Interval {
	return rising(x, func(x float64) Interval {
		switch size := math.Abs(x); {
		case size < negligible:
			return justOutside(x)
		case size > oneSided:
			return odd(x, halfExp(size))
		default:
			sinh, _ := hyperbolic(size)
			return odd(x, sinh.bounds())
		}
	})
}

// Cosh returns the hyperbolic cosines of x.
func Cosh(x Interval) Interval {
	return rising(Abs(x), func(x float64) Interval {
		switch {
		case x == 0:
			return Interval{1, 1}
		case x < negligible:
			return Interval{1, next(1)}
		case x > oneSided:
			return halfExp(x)
		}
		_, cosh := hyperbolic(x)
		return Intersect(cosh.bounds(), Interval{1, inf})
	})
}

// Tanh returns the hyperbolic tangents of x.
func Tanh(x Interval) Interval {
	return rising(x, func(x float64) Interval {
		switch size := math.Abs(x); {
		case size < negligible:
			return justInside(x)
		case size > 20: // 2·e^-40 < u
			return odd(x, Interval{prev(1), 1})
		default:
			sinh, cosh := hyperbolic(size)
			return odd(x, Intersect(sinh.div(cosh).bounds(), Interval{0, 1}))
		}
	})
}

// Past this, e^-x is less than 2^-115 of e^x.
const oneSided = 40

// halfExp encloses (e^x ± e^-x)/2 for x past oneSided.
func halfExp(x float64) Interval {
	if x > 711 {
		return Interval{math.MaxFloat64, inf}
	}
	mantissa, exponent := expParts(exactly(x))
	mantissa.err += 0x1p-100
	return timesPowerOfTwo(mantissa.bounds(), exponent-1)
}

// hyperbolic takes x from negligible to oneSided.
//
// Below 1/4 the difference of exponentials would cancel, so sinh is its series.
// cubic is at most 0.168·x³, with under 7 roundings; x^15/15! < 0.001u·x³ is left out.
func hyperbolic(x float64) (sinh, cosh ball) {
	mantissa, exponent := expParts(exactly(x))
	grown := mantissa.scaled(math.Ldexp(1, exponent))
	shrunk := exactly(1).div(grown)
	cosh = grown.add(shrunk).scaled(0.5)
	if x >= 0.25 {
		return grown.add(shrunk.neg()).scaled(0.5), cosh
	}
	s := x * x
	cubic := float64(x * s * (1.0/6 + s*(1.0/120+s*(1.0/5040+s*(1.0/362880+s*(1.0/39916800+s*(1.0/6227020800)))))))
	return newBall(x, cubic, 1.5*u*s*x), cosh
}
