package interval

import "math"

// Atan returns the arctangents of x.
func Atan(x Interval) Interval {
	return rising(x, func(x float64) Interval {
		switch size := math.Abs(x); {
		case size < negligible:
			return justInside(x)
		case size > 0x1p70:
			return odd(x, tabled(halfPi).add(ball{err: 0x1p-70}).bounds())
		default:
			return odd(x, bearing(exactly(size), exactly(1)).bounds())
		}
	})
}

// Asin returns the arcsines of the members from -1 to 1.
func Asin(x Interval) Interval {
	return rising(Intersect(x, Interval{-1, 1}), func(x float64) Interval {
		size := math.Abs(x)
		if size < negligible {
			return justOutside(x)
		}
		return odd(x, bearing(exactly(size), otherLeg(size)).bounds())
	})
}

// Acos returns the arccosines of the members from -1 to 1.
func Acos(x Interval) Interval {
	return rising(Neg(Intersect(x, Interval{-1, 1})), func(minusX float64) Interval {
		size := math.Abs(minusX)
		if size < 0x1p-70 {
			return tabled(halfPi).add(ball{err: 0x1p-69}).bounds()
		}
		acute := bearing(otherLeg(size), exactly(size))
		if minusX > 0 {
			return tabled(halfPi).scaled(2).add(acute.neg()).bounds()
		}
		return acute.bounds()
	})
}

// otherLeg returns sqrt(1 - x²) for x in [0, 1]. Both factors are exact.
func otherLeg(x float64) ball {
	if x == 1 {
		return ball{}
	}
	return newBall(1, -x, 0).mul(newBall(1, x, 0)).sqrt()
}

// bearing returns the angle of the point (x, y) in the first quadrant.
func bearing(y, x ball) ball {
	if y.hi > x.hi {
		return tabled(halfPi).add(atanNear(x.div(y)).neg())
	}
	return atanNear(y.div(x))
}

// atanNear takes t from 0 to 1, or a rounding error more.
//
// With c the nearest multiple of 1/32, atan t = atan c + atan d, where
// d = (t - c)/(1 + t·c) and |d| ≤ 1/64. cubic is at most |d|³/3, with under 8
// roundings: 2.7u·|d|³. Taking the low word at slope 1 errs by u·|d|³, and
// d^13/13 < 0.001u·|d|³ is left out.
func atanNear(t ball) ball {
	k := int(32*t.hi + 0.5)
	c := exactly(float64(k) / 32)
	d := t.add(c.neg()).div(t.mul(c).add(exactly(1)))
	s := d.hi * d.hi
	cubic := d.hi * s * (-1.0/3 + s*(1.0/5+s*(-1.0/7+s*(1.0/9+s*(-1.0/11)))))
	return tabled(arctangents[k]).add(newBall(d.hi, d.lo+cubic, math.Abs(d.hi)*(5*u*s+wordError)+d.err*inflation))
}
