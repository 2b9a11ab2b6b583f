package graph

import (
	"math"
	"math/big"

	"github.com/peano-opt/peano/interval"
)

// A step is an operation whose values are whole numbers, so that it is constant between
// its jumps. Every jump of a function is that of a step: If, Mod and Atan2 take theirs
// as a third operand.

func (op Op) step() bool { return Floor <= op && op <= Holds || op == Compare }

// piecewise reports whether a graph with the operation needs more than the plain sweeps.
func (op Op) piecewise() bool { return op.step() || op >= If }

// Signs is a set of the values of Compare: the relation between its operands.
type Signs = ID

// The signs, which combine: ≤ is Less|Equal.
const (
	Less Signs = 1 << iota
	Equal
	Greater

	Unequal = Less | Greater
	anySign = Less | Equal | Greater
)

var relationNames = [...]string{Less: " < ", Equal: " == ", Greater: " > ", Less | Equal: " <= ", Greater | Equal: " >= ", Unequal: " != "}

// mirror returns the signs of the negated values.
func mirror(signs Signs) Signs { return signs&Equal | (signs&Less)<<2 | (signs&Greater)>>2 }

// signsIn returns the signs that the members of x have.
func signsIn(x interval.Interval) (signs Signs) {
	if x.Lo < 0 {
		signs |= Less
	}
	if x.Lo <= 0 && x.Hi >= 0 {
		signs |= Equal
	}
	if x.Hi > 0 {
		signs |= Greater
	}
	return signs
}

// signHull returns the least interval that holds some of -1, 0 and 1.
func signHull(signs Signs) interval.Interval {
	hull := interval.Empty()
	for i := range 3 {
		if signs&(Less<<i) != 0 {
			hull = interval.Hull(hull, interval.Point(float64(i-1)))
		}
	}
	return hull
}

// truthOf returns 1 if all the signs are among the wanted, 0 if none is, and else both.
func truthOf(signs, wanted Signs) interval.Interval {
	switch {
	case signs == 0:
		return interval.Empty()
	case signs&wanted == 0:
		return zero
	case signs&wanted == signs:
		return one
	}
	return interval.Interval{Lo: 0, Hi: 1}
}

// rounded applies one of the operations from Floor to Trunc, which are exact and rise.
func rounded(op Op, a float64) float64 {
	switch op {
	case Floor:
		a = math.Floor(a)
	case Ceil:
		a = math.Ceil(a)
	case Round:
		a = math.Round(a)
	case RoundEven:
		a = math.RoundToEven(a)
	default:
		a = math.Trunc(a)
	}
	return a + 0 // not -0
}

// stepValue is value for a step.
func stepValue(n Node, a, b float64) float64 {
	switch n.Op {
	case Whole:
		return where(a == math.Floor(a), a)
	case Holds:
		return truthOf(signsIn(interval.Interval{Lo: a, Hi: a}), n.B).Lo
	case Compare:
		if a == b && finite(a) {
			return 0
		}
		return where(a < b || a > b, math.Copysign(1, a-b))
	}
	return rounded(n.Op, a)
}

// wholeIn returns the hull of the whole members.
func wholeIn(x interval.Interval) interval.Interval {
	return interval.Intersect(x, interval.Interval{Lo: math.Ceil(x.Lo), Hi: math.Floor(x.Hi)})
}

// encloseStep is enclose for a step. It is Continuous where it is constant, and Smooth
// if it is so a little way around, too.
func encloseStep(n Node, a, b interval.Interval) (interval.Interval, Regularity) {
	var y interval.Interval
	var around bool
	switch n.Op {
	case Whole:
		return wholeIn(a), grade(false, a.Lo == a.Hi && a.Lo == math.Floor(a.Lo))
	case Holds:
		y, around = truthOf(signsIn(a), n.B), true // its operand is a step, and has the say
	case Compare:
		y = signHull(signsIn(interval.Sub(a, b)))
		if around = y != zero; n.A == n.B && !a.IsEmpty() {
			y, around = zero, true
		}
	default:
		y = interval.Interval{Lo: rounded(n.Op, a.Lo), Hi: rounded(n.Op, a.Hi)}
		around = rounded(n.Op, math.Nextafter(a.Lo, math.Inf(-1))) == rounded(n.Op, math.Nextafter(a.Hi, math.Inf(1)))
	}
	return y, grade(y.Lo == y.Hi && around, y.Lo == y.Hi)
}

// narrowStep returns the operands of a step narrowed to where its value is in y, whose
// ends are whole. The edges that it leaves may be outside.
func narrowStep(n Node, y, a, b interval.Interval) (_, _ interval.Interval) {
	var reach interval.Interval // of a from the value
	switch n.Op {
	case Holds:
		signs := signsIn(a)
		if y == one {
			signs &= n.B
		} else if y == zero {
			signs &^= n.B
		}
		return interval.Intersect(a, signHull(signs)), b
	case Compare:
		difference := interval.Mul(y, nonNegative)
		a = interval.Intersect(a, interval.Add(b, difference))
		return a, interval.Intersect(b, interval.Sub(a, difference))
	case Floor:
		reach.Hi = 1
	case Ceil:
		reach.Lo = -1
	case Round, RoundEven:
		reach = interval.Interval{Lo: -0.5, Hi: 0.5}
	case Trunc:
		if y.Lo <= 0 {
			reach.Lo = -1
		}
		if y.Hi >= 0 {
			reach.Hi = 1
		}
	}
	return interval.Intersect(a, interval.Add(y, reach)), b
}

// foldStep returns the exact value of Compare, or of a rounding, on fractions.
func foldStep(n Node, x, y *big.Rat) *big.Rat {
	floor := func(x *big.Rat) *big.Rat { return new(big.Rat).SetInt(new(big.Int).Div(x.Num(), x.Denom())) }
	if n.Op == Compare {
		return big.NewRat(int64(x.Cmp(y)), 1)
	}
	// Take off an even number towards 0. A quarter stands for what is left as well as it does itself.
	even := floor(new(big.Rat).Mul(new(big.Rat).Abs(x), big.NewRat(1, 2)))
	even.Mul(even, big.NewRat(int64(2*x.Sign()), 1))
	halves := new(big.Rat).Sub(x, even)
	halves.Add(halves, halves)
	rest, _ := floor(halves).Float64()
	if !halves.IsInt() {
		rest += 0.5
	}
	return even.Add(even, big.NewRat(int64(rounded(n.Op, rest/2)), 1))
}

// modulo returns a - b·floor(a/b).
func modulo(a, b float64) float64 {
	// Below this size, a whole quotient in floating point is no mere loss of digits. So
	// 1 modulo the float64 nearest to 0.1 is 0, as it is modulo 0.1.
	const trusted = 1 << 40
	if q := a / b; q == math.Floor(q) && q != 0 && math.Abs(q) < trusted {
		return 0
	}
	r := math.Mod(a, b)
	if r != 0 && r < 0 != (b < 0) {
		return r + b
	}
	return r + 0
}
