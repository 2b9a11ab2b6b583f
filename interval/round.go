package interval

import "math"

// All directed rounding is here. Go rounds to nearest, so each operation finds
// the sign of its own error exactly, and steps to the next float64 if it must.
//
// The compiler may fuse a product into a later sum. An explicit float64(…) around
// the product forbids that, and stands wherever an error term must be exact.

// Below this, the error of a product or quotient may itself underflow.
const tiny = 0x1p-960

func next(x float64) float64 { return math.Nextafter(x, inf) }
func prev(x float64) float64 { return math.Nextafter(x, -inf) }

// stepUp returns x, or the next float64 if excess is positive. x is finite, and
// is not zero then. The sign of an error is a coin toss, so there is no branch.
func stepUp(x, excess float64) float64 {
	var step int64
	if excess > 0 {
		step = 1
	}
	bits := int64(math.Float64bits(x))
	return math.Float64frombits(uint64(bits + step*(bits>>63|1)))
}

// twoSum returns a + b rounded, and its exact error (Knuth). On overflow the
// error is NaN.
func twoSum(a, b float64) (sum, err float64) {
	a, b = float64(a), float64(b) // or a caller's product could be fused in
	sum = a + b
	bPart := sum - a
	return sum, (a - (sum - bPart)) + (b - bPart)
}

// twoProduct returns a·b rounded, and its error, which is exact above tiny.
func twoProduct(a, b float64) (product, err float64) {
	product = float64(a * b)
	return product, math.FMA(a, b, -product)
}

func addUp(a, b float64) float64 {
	sum, err := twoSum(a, b)
	if err-err != 0 {
		return next(sum)
	}
	return stepUp(sum, err)
}

// mulUp takes 0·Inf as 0, since an infinite bound is no member.
func mulUp(a, b float64) float64 {
	product, err := twoProduct(a, b)
	if size := math.Abs(product); size >= tiny && size <= math.MaxFloat64 {
		return stepUp(product, err)
	}
	if a == 0 || b == 0 {
		return 0
	}
	return outOfRangeUp(product)
}

// divUp takes neither 0/0 nor Inf/Inf.
func divUp(a, b float64) float64 {
	quotient := a / b
	if size := math.Abs(quotient); size >= tiny && size <= math.MaxFloat64 && math.Abs(a) >= tiny {
		// The remainder of a rounded quotient is a float64.
		return stepUp(quotient, math.FMA(-quotient, b, a)*math.Copysign(1, b))
	}
	if a == 0 || math.IsInf(b, 0) {
		return 0
	}
	return outOfRangeUp(quotient)
}

// outOfRangeUp bounds a result whose error is unknown, and keeps its sign.
func outOfRangeUp(x float64) float64 {
	if x == 0 && math.Signbit(x) {
		return 0
	}
	return next(x)
}

func addDown(a, b float64) float64 { return -addUp(-a, -b) }
func mulDown(a, b float64) float64 { return -mulUp(-a, b) }
func divDown(a, b float64) float64 { return -divUp(-a, b) }

// sqrtAt encloses the root of x ≥ 0.
func sqrtAt(x float64) Interval {
	root := math.Sqrt(x)
	switch {
	case x == 0:
		return Interval{}
	case x < tiny || x == inf:
		return Interval{prev(root), next(root)}
	}
	excess := math.FMA(-root, root, x)
	return Interval{-stepUp(-root, -excess), stepUp(root, excess)}
}
