package interval

import (
	"math"
	"math/bits"
)

// Below this size an odd function with slope 1 is within an ulp of its argument.
const negligible = 0x1p-30

// angle is a number as quarters·π/2 + rest, with |rest| ≤ π/4.
type angle struct {
	quarters uint // modulo 8
	rest     ball
}

// quadrant returns floor(x/(π/2)), modulo 8.
func (a angle) quadrant() uint {
	if a.rest.hi < 0 {
		return a.quarters - 1
	}
	return a.quarters
}

// reduce takes a finite x. It multiplies x = m·2^e by 2/π in integers, as Payne
// and Hanek do.
//
// Bits of 2/π above the window of 192 add multiples of 8. Those below it, and the
// product's dropped word, are worth less than 2^-124 of a quarter. No float64 is
// within 2^-62 of a quarter of a multiple of π/2 other than 0 (Kahan and
// McDonald), so the sign of the rest is right, and the fraction's high word is
// not 0. Two float64 words then keep 106 of its bits.
func reduce(x float64) angle {
	if math.Abs(x) <= 0.785 {
		return angle{0, exactly(x)}
	}
	raw := math.Float64bits(math.Abs(x))
	m, e := raw&(1<<52-1)|1<<52, int(raw>>52)-1075
	start := uint(e + 61) // the table's bit of weight 2^(2-e); its first word is 0
	word := func(i uint) uint64 {
		return twoOverPi[start/64+i]<<(start%64) | twoOverPi[start/64+i+1]>>(64-start%64)
	}
	carried, _ := bits.Mul64(m, word(2))
	hi, lo := bits.Mul64(m, word(1))
	lo, carry := bits.Add64(lo, carried, 0)
	hi += m*word(0) + carry // 3 bits of quarters, and 125 of their fraction

	a := angle{quarters: uint((hi + 1<<60) >> 61)}
	hi, lo = hi<<3|lo>>61, lo<<3
	past := int64(hi) < 0 // the nearer multiple is the next one
	if past {
		hi, lo = ^hi, ^lo
	}
	zeros := uint(bits.LeadingZeros64(hi))
	hi, lo = hi<<zeros|lo>>(64-zeros), lo<<zeros
	unit := math.Float64frombits(uint64(1023-53-zeros) << 52)
	top, bottom := float64(int64(hi>>11))*unit, float64(int64(hi&0x7ff<<42|lo>>22))*unit*0x1p-53
	a.rest = newBall(top, bottom, 0x1p-123+0x1p-104*top).mul(tabled(halfPi))
	if past != (x < 0) {
		a.rest = a.rest.neg()
	}
	if x < 0 {
		a.quarters = -a.quarters
	}
	return a
}

// sinNear takes |r| ≤ π/4.
//
// cubic is at most |x|³/6. Its polynomial is dominated by the first term and errs
// by under 3u; with three products that makes 6u, and the sum adds u: 1.2u·|x|³.
// The term x^19/19! < 0.002u·|x|³ is left out. The low word moves the sine by
// lo·cos x, and 1 - x²/2 misses cos x by x⁴/24: 0.03u·|x|³, and a few u²·|x|.
func sinNear(r ball) ball {
	x, s := r.hi, r.hi*r.hi
	cubic := x * s * (-1.0/6 + s*(1.0/120+s*(-1.0/5040+s*(1.0/362880+s*(-1.0/39916800+
		s*(1.0/6227020800+s*(-1.0/1307674368000+s*(1.0/355687428096000))))))))
	return newBall(x, cubic+r.lo*(1-s/2), math.Abs(x)*(1.5*u*s+wordError)+r.err*inflation)
}

// cosNear takes |r| ≤ π/4.
//
// 1 - x²/2 is exact in three words. quartic is at most x⁴/24, with 3u from its
// polynomial, 4u from its factors and u from the sum: 0.34u·x⁴. The term
// x^20/20! is far less. The low word moves the cosine by -lo·sin x, and x misses
// sin x by x³/6: 0.17u·x⁴. The low words' own roundings are a few u².
func cosNear(r ball) ball {
	s, squareErr := twoProduct(r.hi, r.hi)
	quartic := s * s * (1.0/24 + s*(-1.0/720+s*(1.0/40320+s*(-1.0/3628800+s*(1.0/479001600+
		s*(-1.0/87178291200+s*(1.0/20922789888000+s*(-1.0/6402373705728000))))))))
	sum, sumErr := twoSum(1, -s/2)
	return newBall(sum, (sumErr-squareErr/2-r.hi*r.lo)+quartic, 0.75*u*s*s+wordError+r.err*inflation)
}

// sine returns the sine of a plus some quarters.
func (a angle) sine(more uint) Interval {
	var y Interval
	quarters, x := a.quarters+more, a.rest.hi
	switch exact := a.rest.err == 0; {
	case exact && x == 0:
		y = Point(float64(quarters % 2))
	case quarters%2 == 1:
		y = cosNear(a.rest).bounds()
		y.Hi = min(y.Hi, 1)
	case exact && math.Abs(x) < negligible:
		y = justInside(x)
	default:
		y = sinNear(a.rest).bounds()
	}
	if quarters%4 >= 2 {
		return Neg(y)
	}
	return y
}

// justInside returns the ulp between x and 0; justOutside, the one beyond x.
func justInside(x float64) Interval  { return Hull(Point(x), Point(math.Nextafter(x, 0))) }
func justOutside(x float64) Interval { return Hull(Point(x), Point(math.Nextafter(x, 4*x))) }

// Sin returns the sines of x.
func Sin(x Interval) Interval { return wave(x, 0) }

// Cos returns the cosines of x.
func Cos(x Interval) Interval { return wave(x, 1) }

// wave returns the sines of x plus some quarters.
func wave(x Interval, more uint) Interval {
	switch {
	case x.IsEmpty():
		return Empty()
	case x.Hi-x.Lo > 6.3:
		return Interval{-1, 1}
	case x.Lo == x.Hi:
		return reduce(x.Lo).sine(more)
	}
	from, to := reduce(x.Lo), reduce(x.Hi)
	y := Hull(from.sine(more), to.sine(more))
	// At most five quadrants begin within x, so their count modulo 8 is the count.
	for i := range (to.quadrant() - from.quadrant()) % 8 {
		switch (from.quadrant() + more + i + 1) % 4 {
		case 1:
			y.Hi = 1
		case 3:
			y.Lo = -1
		}
	}
	return y
}

// Tan returns the hull of the tangents of x.
func Tan(x Interval) Interval {
	if x.IsEmpty() {
		return Empty()
	}
	if x.Hi-x.Lo > 3.2 {
		return Entire()
	}
	from := reduce(x.Lo).quadrant()
	// A pole begins each odd quadrant.
	if begun := (reduce(x.Hi).quadrant() - from) % 8; begun > from%2 {
		return Entire()
	}
	return rising(x, func(x float64) Interval {
		if math.Abs(x) < negligible {
			return justOutside(x)
		}
		a := reduce(x)
		if a.quarters%2 == 1 {
			return cosNear(a.rest).div(sinNear(a.rest)).neg().bounds()
		}
		return sinNear(a.rest).div(cosNear(a.rest)).bounds()
	})
}
