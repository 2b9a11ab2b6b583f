package graph

import (
	"math/big"

	"github.com/peano-opt/peano/interval"
)

// Piecewise reports whether the operation jumps, or reads one that does.
func (op Op) Piecewise() bool { return op.piecewise() }

// Fraction returns the number exactly, or nil if it is not known as a short fraction.
func (n Number) Fraction() *big.Rat { return n.fraction() }

// Enclose returns the enclosure of one operation that is not Piecewise, and its
// regularity on its operands. It ignores b if there is only one.
func Enclose(n Node, a, b interval.Interval) (interval.Interval, Regularity) { return enclose(n, a, b) }

// oneOperation has the operands of Slopes: a variable and a constant.
var oneOperation = &Graph{nodes: []Node{{Op: Variable}, {Op: Constant}}}

// Slopes encloses the first and second derivatives by a of a curved operation on a alone,
// or of a power with the constant exponent b. It must be Smooth there, with the enclosure v.
func Slopes(n Node, a, b, v interval.Interval) (first, second interval.Interval) {
	values := [2]interval.Interval{a, b}
	s := Sweep{g: oneOperation, Values: values[:]}
	if n.A = 0; n.Op == Pow {
		n.B = 1
	}
	by := s.partial(n, v)
	second, _, _ = s.secondPartial(n, v, by)
	return by[0], second
}
