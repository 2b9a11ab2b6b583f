package relax

import (
	"math"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// lowestAt encloses 1/e, where x·log x has its least value, -1/e.
var lowestAt = interval.Exp(interval.Point(-1))

// xLogX encloses x·log x for x ≥ 0, with its limit 0 at 0.
func xLogX(x interval.Interval) interval.Interval {
	at := func(x float64) interval.Interval {
		switch x {
		case 0:
			return zero
		case inf:
			return interval.Interval{Lo: math.MaxFloat64, Hi: inf}
		}
		return interval.Mul(interval.Point(x), interval.Log(interval.Point(x)))
	}
	y := at(x.Lo)
	if x.Lo < x.Hi {
		y = interval.Hull(y, at(x.Hi))
	}
	if x.Lo <= lowestAt.Hi && x.Hi >= lowestAt.Lo {
		y.Lo = -lowestAt.Hi
	}
	return y
}

// valueOn encloses a column with one operand, on a range of that.
func (r *Relaxation) valueOn(k int32, x interval.Interval) interval.Interval {
	switch r.columns[k].kind {
	case square:
		return interval.Sqr(x)
	case entropy:
		return xLogX(x)
	}
	r.operands = append(r.operands[:0], x)
	y, _ := r.sweeps[k].Forward(r.operands)
	return y
}

// tangentAt encloses its value and its slope at a point, or a slope of each side at a kink. They
// are empty where it has none.
func (r *Relaxation) tangentAt(k int32, p float64) (value, slope interval.Interval) {
	x := interval.Point(p)
	switch r.columns[k].kind {
	case square:
		return interval.Sqr(x), interval.Add(x, x)
	case entropy:
		log := interval.Log(x)
		return interval.Mul(x, log), interval.Add(one, log)
	}
	r.operands = append(r.operands[:0], x)
	value, regularity := r.sweeps[k].Forward(r.operands)
	if regularity < graph.Lipschitz {
		return interval.Empty(), interval.Empty()
	}
	return value, r.sweeps[k].Reverse()[0]
}

// curvature bounds its second derivative on a range. If a bound is finite, the points of the
// range where it is defined form an interval, on which it is continuous.
func (r *Relaxation) curvature(k int32, x interval.Interval) interval.Interval {
	convex, concave := nonNegative, interval.Neg(nonNegative)
	switch col := &r.columns[k]; {
	case col.kind != curve, col.op == graph.Exp, col.op == graph.Abs:
		return convex
	case col.op == graph.Log, col.op == graph.Sqrt:
		return concave
	case col.op == graph.Pow && col.exponent != zero: // the exponent is constant
		return interval.Mul(interval.Mul(col.exponent, interval.Sub(col.exponent, one)), nonNegative)
	case col.op == graph.Pown && col.exponent != zero:
		switch n := int(col.exponent.Lo); {
		case x.Lo >= 0, n%2 == 0 && (n > 0 || x.Hi <= 0):
			return convex
		case x.Hi <= 0:
			return concave
		}
	}
	r.operands = append(r.operands[:0], x)
	if _, regularity := r.sweeps[k].Forward(r.operands); regularity < graph.Smooth {
		return interval.Entire()
	}
	r.sweeps[k].Reverse()
	r.sweeps[k].Hessian(r.operands)
	return r.operands[0]
}
