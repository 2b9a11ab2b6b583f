package interval

import (
	"math"
	"math/bits"
)

// Pow returns x^y where x > 0, or x = 0 and y > 0. For a negative base, see Pown.
func Pow(x, y Interval) Interval {
	x = Intersect(x, Interval{0, inf})
	switch {
	case x.IsEmpty() || y.IsEmpty() || x.Hi == 0 && y.Hi <= 0:
		return Empty()
	case x.Hi == 0:
		return Interval{}
	}
	// y·log x is bilinear, so its extremes are at corners.
	power := powAt(x.Lo, y.Lo)
	if x.Lo < x.Hi {
		power = Hull(power, powAt(x.Hi, y.Lo))
	}
	if y.Lo < y.Hi {
		power = Hull(power, Hull(powAt(x.Lo, y.Hi), powAt(x.Hi, y.Hi)))
	}
	return power
}

// powAt encloses x^y for x ≥ 0, or its limit where x or y is 0 or infinite.
func powAt(x, y float64) Interval {
	switch {
	case x == 1 || y == 0:
		return Interval{1, 1}
	case x == 0 || x == inf || math.Abs(y) > 0x1p64: // |log x| ≥ 2^-53
		if x > 1 == (y > 0) {
			return Interval{math.MaxFloat64, inf}
		} else if x == 0 {
			return Interval{}
		}
		return Interval{0, math.SmallestNonzeroFloat64}
	case math.Abs(y) < 0x1p-100:
		return Interval{prev(1), next(1)}
	}
	return expAt(logBall(x).mul(exactly(y)))
}

// Pown returns x^n. 0^0 is 1.
func Pown(x Interval, n int) Interval {
	switch {
	case x.IsEmpty() || n < 0 && x == Interval{}:
		return Empty()
	case n == 0:
		return Interval{1, 1}
	case n == 2:
		return Sqr(x)
	case n%2 == 0:
		x = Abs(x)
	case n < 0 && x.Lo < 0 && x.Hi > 0:
		return Entire()
	case n < 0 && x.Lo < 0:
		return Neg(Pown(Neg(x), n))
	}
	at := func(x float64) Interval { return odd(x, pownAt(math.Abs(x), n)) }
	if n < 0 {
		return Interval{at(x.Hi).Lo, at(x.Lo).Hi}
	}
	return rising(x, at)
}

// pownAt takes x ≥ 0. Products are quick for a low power, and exact for a short
// mantissa; otherwise their errors would add up.
func pownAt(x float64, n int) Interval {
	significant := 53 - bits.TrailingZeros64(math.Float64bits(x)|1<<52)
	switch y := float64(n); {
	case y == 0x1p63 || int64(y) != int64(n): // y is rounded
		return Hull(powAt(x, prev(y)), powAt(x, next(y)))
	case math.Abs(y) > 53:
	case n == -1 || -53 <= n*significant && n < 0 && 0x1p-16 < x && x < 0x1p16:
		if x == 0 || x == inf {
			break
		}
		return Div(Interval{1, 1}, pownAt(x, -n))
	case n > 0 && (n <= 3 || n*significant <= 53):
		power := Interval{x, x}
		for range n - 1 {
			power = Interval{mulDown(power.Lo, x), mulUp(power.Hi, x)}
		}
		return power
	case n == 4 && 0x1p-100 < x && x < 0x1p100:
		square := exactly(x).mul(exactly(x))
		return square.mul(square).bounds()
	}
	return powAt(x, float64(n))
}
