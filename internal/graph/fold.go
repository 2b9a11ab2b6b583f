package graph

import (
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/peano-opt/peano/interval"
)

// fixed returns what is known of a vertex, if no variable is below it.
func (b *Builder) fixed(id ID) (unfolded, bool) {
	if n, ok := b.Number(id); ok {
		return unfolded{n, true}, true
	}
	u, ok := b.unfolded[id]
	return u, ok
}

// fold works out an operation on constants, if it is certainly defined and in range.
// If not, it notes what is known of it, for the next vertex to be added.
func (b *Builder) fold(n Node) (ID, bool) {
	operands, count := n.Operands()
	var args [3]unfolded
	defined, overflowed := true, false
	for i, id := range operands[:count] {
		var ok bool
		if args[i], ok = b.fixed(id); !ok {
			return 0, false
		}
		defined, overflowed = defined && args[i].defined, overflowed || b.g.nodes[id].Op != Constant
	}
	given := status{defined: defined}
	enclosure, own := enclosePiecewise(n, [3]interval.Interval{args[0].Enclosure, args[1].Enclosure, args[2].Enclosure}, [3]status{given, given, given}, false)
	defined = own.defined
	x := Value(n, args[0].Value, args[1].Value, args[2].Value)
	exact := enclosure.Lo == enclosure.Hi
	if n.Op.step() && n.Op != Holds && n.Op != Whole && !exact && defined && !overflowed && !b.copying {
		if x, y := args[0].fraction(), args[1].fraction(); x != nil && y != nil {
			return b.Fraction(foldStep(n, x, y)), true
		}
	}
	// Past an overflow only an exact result is sure: min(3, 10^400), and not sin(10^400).
	// So it is at a jump.
	if !defined || !(enclosure.Mag() < math.MaxFloat64) || (overflowed || n.Op.piecewise() && n.Op != Atan2) && !exact {
		b.unfolded[ID(len(b.g.nodes))] = unfolded{Number{Value: x, Enclosure: enclosure}, defined}
		return 0, false
	}
	if !exact {
		// Fractions stay exact, so that the exponent 0.1*20 is the whole number 2.
		if fraction := foldFraction(n, args[0].fraction(), args[1].fraction()); fraction != nil {
			return b.Fraction(fraction), true
		}
	}
	if !enclosure.Contains(x) {
		x = enclosure.Mid()
	}
	return b.number(Number{Value: x + 0, Enclosure: enclosure}, n), true
}

// CheckPower refuses an exponent without variables that may be whole without being
// known as such, since that decides whether the base may be negative.
func (b *Builder) CheckPower(base, exponent ID) error {
	x, _ := b.fixed(base)
	y, isFixed := b.fixed(exponent)
	_, whole := b.Whole(exponent)
	_, folded := b.Number(exponent)
	switch mayBeWhole := math.Ceil(y.Enclosure.Lo) <= y.Enclosure.Hi; {
	case !isFixed || whole || x.Enclosure.Lo > 0 || !mayBeWhole:
		return nil
	case !y.defined:
		return errors.New("the exponent is constant, but is not proved to be defined: write it as a number")
	case !folded:
		return errors.New("the exponent is constant, but overflows as it is worked out: write it as a number")
	}
	return fmt.Errorf("the exponent %g is too large, or too near a whole number to tell: write it as a whole number below 2e9", y.Value)
}

// fraction returns nil for a number that is not known as a short one.
func (n Number) fraction() *big.Rat {
	exact := n.Exact
	if n.Enclosure.Lo == n.Enclosure.Hi {
		exact = new(big.Rat).SetFloat64(n.Value)
	}
	if exact == nil || exact.Num().BitLen()+exact.Denom().BitLen() > 256 {
		return nil
	}
	return exact
}

func foldFraction(n Node, x, y *big.Rat) *big.Rat {
	if x == nil || y == nil {
		return nil
	}
	z := new(big.Rat)
	switch n.Op {
	case Neg:
		return z.Neg(x)
	case Abs:
		return z.Abs(x)
	case Add:
		return z.Add(x, y)
	case Sub:
		return z.Sub(x, y)
	case Mul:
		return z.Mul(x, y)
	case Div:
		return z.Quo(x, y)
	case Pown:
		if n.B < -30 || n.B > 30 {
			return nil
		}
		z.SetInt64(1)
		for range max(n.B, -n.B) {
			z.Mul(z, x)
		}
		if n.B < 0 {
			z.Inv(z)
		}
		return z
	}
	return nil
}
