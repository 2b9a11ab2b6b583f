package interval

import "math"

// The error bounds of this package are in units of u = 2^-53, the greatest
// relative error of one rounding. Each counts a rounding for every product and
// every sum. Fusing the two removes one, so the bounds hold either way.
const u = 0x1p-53

// ball is a real number within err of hi + lo, where |lo| ≤ u·|hi|.
//
// Its operations are double-word arithmetic, whose own errors are below 16u² of
// the operands; they allow 2^-98 = 256u². Errors that come in are propagated to
// first order and inflated, which covers the higher orders and the rounding of
// the bound itself as long as a divisor or radicand has err ≤ 2^-40·|hi|. Callers
// keep all sizes at 0 or between 2^-400 and 2^400, so nothing underflows.
type ball struct{ hi, lo, err float64 }

const (
	wordError = 0x1p-98
	inflation = 1 + 0x1p-30
)

func newBall(a, b, err float64) ball {
	hi, lo := twoSum(a, b)
	return ball{hi, lo, err}
}

func exactly(x float64) ball { return ball{hi: x} }

// tabled returns a constant of tables.go, which is rounded to two words.
func tabled(words [2]float64) ball { return ball{words[0], words[1], wordError * math.Abs(words[0])} }

func (a ball) bounds() Interval {
	return Interval{addDown(a.hi, addDown(a.lo, -a.err)), addUp(a.hi, addUp(a.lo, a.err))}
}

func (a ball) neg() ball { return ball{-a.hi, -a.lo, a.err} }

// scaled multiplies by a power of two.
func (a ball) scaled(by float64) ball { return ball{a.hi * by, a.lo * by, a.err * by} }

func (a ball) add(b ball) ball {
	sum, err := twoSum(a.hi, b.hi)
	return newBall(sum, err+a.lo+b.lo, (a.err+b.err)*inflation+wordError*(math.Abs(a.hi)+math.Abs(b.hi)))
}

func (a ball) mul(b ball) ball {
	product, err := twoProduct(a.hi, b.hi)
	carried := math.Abs(a.hi)*b.err + math.Abs(b.hi)*a.err + a.err*b.err
	return newBall(product, err+a.hi*b.lo+a.lo*b.hi, carried*inflation+wordError*math.Abs(product))
}

func (a ball) div(b ball) ball {
	quotient := a.hi / b.hi
	remainder := math.FMA(-quotient, b.hi, a.hi) + a.lo - quotient*b.lo
	size := math.Abs(quotient)
	return newBall(quotient, remainder/b.hi, (a.err+size*b.err)/math.Abs(b.hi)*inflation+wordError*size)
}

// sqrt takes a positive ball.
func (a ball) sqrt() ball {
	root := math.Sqrt(a.hi)
	return newBall(root, (math.FMA(-root, root, a.hi)+a.lo)/(2*root), a.err/(2*root)*inflation+wordError*root)
}
