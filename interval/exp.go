package interval

import "math"

// Exp returns e^x.
func Exp(x Interval) Interval {
	return rising(x, func(x float64) Interval { return expAt(exactly(x)) })
}

// expAt takes any size of hi, with err at most 2^-40 where |hi| ≤ 750.
func expAt(x ball) Interval {
	switch {
	case x.hi > 710:
		return Interval{math.MaxFloat64, inf}
	case x.hi < -750:
		return Interval{0, math.SmallestNonzeroFloat64}
	case x == ball{}:
		return Interval{1, 1}
	}
	mantissa, exponent := expParts(x)
	y := timesPowerOfTwo(mantissa.bounds(), exponent)
	if x.hi > 2*x.err {
		y.Lo = max(y.Lo, 1)
	} else if x.hi < -2*x.err {
		y.Hi = min(y.Hi, 1)
	}
	return y
}

// expParts returns e^x as mantissa·2^exponent, for |x| ≤ 750.
//
// With x = k·ln2/64 + r, e^x = 2^(k/64)·e^r and |r| < 0.0055. The errors are:
//   - r: three roundings of numbers below 0.0055, and |k| < 2^17 times the 2^-112
//     by which two words miss ln2/64: below 0.017u.
//   - p = e^r - 1: that, carried over; a last sum, 0.0056u; the terms past r,
//     which are below 2e-5 with 6u of error; and r^8/8! < 1e-6·u left out. Below 0.024u.
//   - tail, with t < 2: twice that; t's low word times p, 0.006u; and two roundings
//     below 0.012u each. Below 0.08u, and u/8 is allowed.
func expParts(x ball) (mantissa ball, exponent int) {
	k := math.Floor(x.hi*(64/math.Ln2) + 0.5)
	r := math.FMA(-k, ln2[1]/64, math.FMA(-k, ln2[0]/64, x.hi)) + x.lo
	p := r + r*r*(1.0/2+r*(1.0/6+r*(1.0/24+r*(1.0/120+r*(1.0/720+r*(1.0/5040))))))
	t := &powersOfTwo[int(k)&63]
	return newBall(t[0], t[0]*p+t[1], u/8+2.1*x.err), int(k) >> 6
}

// timesPowerOfTwo scales a positive interval near 1, for |exponent| ≤ 2000.
func timesPowerOfTwo(x Interval, exponent int) Interval {
	power := func(exponent int) float64 { return math.Float64frombits(uint64(1023+exponent) << 52) }
	if -900 < exponent && exponent < 900 {
		return Interval{x.Lo * power(exponent), x.Hi * power(exponent)} // exact
	}
	first, second := power(exponent/2), power(exponent-exponent/2)
	return Interval{mulDown(x.Lo*first, second), mulUp(x.Hi*first, second)}
}

// Log returns the natural logarithms of the positive members.
func Log(x Interval) Interval {
	if !(x.Hi > 0) {
		return Empty()
	}
	return rising(Interval{max(x.Lo, 0), x.Hi}, func(x float64) Interval {
		if x == 0 || x == inf {
			return Entire() // of which only the outer bound is read
		}
		return logBall(x).bounds()
	})
}

// logBall takes a finite x > 0. Its relative error is near 2^-65, as Pow needs.
//
// With x = 2^k·m, m in [0.75, 1.5), and c the float64 nearest to 128/round(128m),
// log x = k·ln2 - log c + log(1 + z). Here z = m·c - 1 is exact as z + dz, with
// |dz| ≤ u·|z| and |z| < 0.0053. In the series, z and z²/2 are exact in two words.
// The errors are:
//   - cubic, which is below 0.335|z|³: under 8 roundings, 2.7u·|z|³; its share of
//     the last sum, 0.34u·|z|³; and z^11/11 < 0.001u·|z|³ left out.
//   - dz·(1 - z + z²) stands for dz/(1 + z), to u·z⁴. It and the other low words
//     are below 3u·|z|, and are rounded a few times: below 16u²·|z|.
func logBall(x float64) ball {
	m, k := math.Frexp(x)
	if m < 0.75 {
		m, k = 2*m, k-1
	}
	entry := &logarithms[int(128*m+0.5)-96]
	product, err := twoProduct(m, entry.c)
	z, dz := twoSum(product-1, err)
	square, squareErr := twoProduct(z, z)
	cubic := z * square * (1.0/3 - z*(1.0/4-z*(1.0/5-z*(1.0/6-z*(1.0/7-z*(1.0/8-z*(1.0/9-z*(1.0/10))))))))
	sum, sumErr := twoSum(z, -square/2)
	series := newBall(sum, (sumErr-squareErr/2+dz*(1-z+square))+cubic, math.Abs(z)*(4*u*square+wordError))
	return tabled(ln2).mul(exactly(float64(k))).add(tabled(entry.minusLog)).add(series)
}
