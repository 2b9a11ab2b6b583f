// Package special encloses functions that package interval lacks, with its set semantics.
//
// Every step is an operation of that package, and every series ends in an enclosure of
// its remainder, so no bound rests on an analysis of rounding or on package math.
package special

import (
	"math"

	"github.com/peano-opt/peano/interval"
)

type span = interval.Interval

var (
	add, sub, mul, div = interval.Add, interval.Sub, interval.Mul, interval.Div
	point              = interval.Point

	inf      = math.Inf(1)
	one, two = point(1), point(2)
	ln2      = interval.Log(two)
)

// rising extends an increasing function. at takes finite numbers, and limits has the
// bounds that stand for infinite ones.
func rising(x, limits span, at func(float64) span) span {
	switch {
	case x.IsEmpty():
		return x
	case x.Lo == x.Hi:
		return interval.Intersect(limits, at(x.Lo))
	}
	y := limits
	if x.Lo > -inf {
		y.Lo = max(y.Lo, at(x.Lo).Lo)
	}
	if x.Hi < inf {
		y.Hi = min(y.Hi, at(x.Hi).Hi)
	}
	return y
}

// odd extends a function of x ≥ 0 to an odd one.
func odd(x float64, at func(float64) span) span {
	if x < 0 {
		return interval.Neg(at(-x))
	}
	return at(x)
}

// Log1p returns log(1 + x) for the members above -1.
func Log1p(x span) span {
	if !(x.Hi > -1) {
		return interval.Empty()
	}
	if x.Lo <= -1 {
		x.Lo = -inf
	}
	return rising(x, interval.Entire(), func(x float64) span {
		// 1 + x = s·(1 + t), where t is a rounding error, and t - t² ≤ log(1 + t) ≤ t.
		s := point(1 + x)
		t := div(sub(point(x), sub(s, one)), s)
		return add(interval.Log(s), span{Lo: sub(t, interval.Sqr(t)).Lo, Hi: t.Hi})
	})
}

// expTerms leave less than 1e-18 of the series of e^x - 1, for |x| < 1.
const expTerms = 20

// Expm1 returns e^x - 1.
func Expm1(x span) span {
	return rising(x, span{Lo: -1, Hi: inf}, func(x float64) span {
		if math.Abs(x) >= 1 {
			return sub(interval.Exp(point(x)), one)
		}
		rest := span{Lo: 0, Hi: 2} // 1 + x/21 + x²/(21·22) + …
		for n := float64(expTerms); n > 1; n-- {
			rest = add(one, mul(div(point(x), point(n)), rest))
		}
		return mul(point(x), rest)
	})
}

// Past huge, asinh x and acosh x are within 1/x² of log 2x, and x² may overflow.
const huge = 0x1p100

func logOfTwice(x float64) span {
	return add(interval.Log(point(x)), add(ln2, span{Lo: -1 / huge, Hi: 1 / huge}))
}

// Asinh returns the inverse hyperbolic sines.
func Asinh(x span) span {
	return rising(x, interval.Entire(), func(x float64) span {
		return odd(x, func(x float64) span {
			if x > huge {
				return logOfTwice(x)
			}
			square := interval.Sqr(point(x))
			return Log1p(add(point(x), div(square, add(one, interval.Sqrt(add(one, square))))))
		})
	})
}

// Acosh returns the inverse hyperbolic cosines of the members from 1 on.
func Acosh(x span) span {
	return rising(interval.Intersect(x, span{Lo: 1, Hi: inf}), span{Lo: 0, Hi: inf}, func(x float64) span {
		if x > huge {
			return logOfTwice(x)
		}
		t := sub(point(x), one)
		return Log1p(add(t, interval.Sqrt(mul(t, add(t, two)))))
	})
}

// Atanh returns the inverse hyperbolic tangents of the members between -1 and 1.
func Atanh(x span) span {
	if !(x.Hi > -1 && x.Lo < 1) {
		return interval.Empty()
	}
	return rising(x, interval.Entire(), func(x float64) span {
		return odd(x, func(x float64) span {
			if x >= 1 {
				return interval.Entire() // of which only the outer bound is read
			}
			return div(Log1p(div(point(2*x), sub(one, point(x)))), two)
		})
	})
}

// Cbrt returns the real cube roots.
func Cbrt(x span) span {
	return rising(x, interval.Entire(), func(x float64) span {
		return odd(x, func(x float64) span {
			_, exponent := math.Frexp(x)
			third := exponent / 3
			x = math.Ldexp(x, -3*third)
			// Package math only guesses, and the cubes prove.
			y := point(math.Cbrt(x))
			for interval.Pown(point(y.Lo), 3).Hi > x {
				y.Lo = math.Nextafter(y.Lo, 0)
			}
			for interval.Pown(point(y.Hi), 3).Lo < x {
				y.Hi = math.Nextafter(y.Hi, inf)
			}
			return mul(y, point(math.Ldexp(1, third)))
		})
	})
}

// Hypot returns sqrt(x² + y²), without overflow on the way.
func Hypot(x, y span) span {
	if x.IsEmpty() || y.IsEmpty() {
		return interval.Empty()
	}
	at := func(x, y float64) span {
		if max(x, y) == inf {
			return interval.Entire() // of which only the upper bound is read
		}
		_, exponent := math.Frexp(max(x, y))
		unit := point(math.Ldexp(0.5, exponent))
		return mul(unit, interval.Sqrt(add(interval.Sqr(div(point(x), unit)), interval.Sqr(div(point(y), unit)))))
	}
	x, y = interval.Abs(x), interval.Abs(y)
	return span{Lo: max(at(x.Lo, y.Lo).Lo, x.Lo, y.Lo), Hi: at(x.Hi, y.Hi).Hi}
}

// Atan2 returns the angles of the points (x, y), above -π and up to π. That of the origin is 0.
func Atan2(y, x span) span {
	angles := upperAngles(y, x)
	if y.Lo < 0 {
		angles = interval.Hull(angles, Atan2Below(y, x))
	}
	return angles
}

// Atan2Below is Atan2 for the members of y below 0, with their limits.
func Atan2Below(y, x span) span { return interval.Neg(upperAngles(interval.Neg(y), x)) }

// upperAngles is Atan2 for the members of y from 0 on.
func upperAngles(y, x span) span {
	y = interval.Intersect(y, span{Lo: 0, Hi: inf})
	if x.IsEmpty() || y.IsEmpty() {
		return interval.Empty()
	}
	angles := interval.Empty()
	if x.Hi > 0 {
		angles = interval.Atan(div(y, span{Lo: max(x.Lo, 0), Hi: x.Hi}))
	}
	if x.Lo < 0 {
		angles = interval.Hull(angles, add(interval.Pi(), interval.Atan(div(y, span{Lo: x.Lo, Hi: min(x.Hi, 0)}))))
	}
	if x.Contains(0) && y.Hi > 0 {
		angles = interval.Hull(angles, div(interval.Pi(), two))
	}
	if x.Contains(0) && y.Lo == 0 {
		angles = interval.Hull(angles, span{})
	}
	return interval.Intersect(angles, span{Lo: 0, Hi: inf})
}
