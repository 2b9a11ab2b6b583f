// Package lattice has the values that a variable with steps, or with a list, can take.
package lattice

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/peano-opt/peano/internal/numeric/decimal"
)

// MostSteps is how many steps a value may lie from 0. Neighbours then differ in float64.
const MostSteps = 1e15

// Lattice is numbered values, in rising order.
type Lattice struct {
	// First and Last are the numbers of the least and the greatest.
	First, Last float64

	list []float64 // nil for steps

	origin, step, upper float64
	// Value k is (start + k·stride)/scale, with the decimals that were typed.
	start, stride, scale *big.Int
	quick                [3]float64 // the same three
	rounded              bool       // a number has so many digits that it stands for a fraction
}

// List returns the lattice of some values, in any order.
func List(values []float64) (*Lattice, error) {
	l := &Lattice{list: slices.Sorted(slices.Values(values)), Last: float64(len(values) - 1)}
	for i, v := range l.list {
		if l.list[i] += 0; v-v != 0 {
			return nil, fmt.Errorf("the list has %v, want finite numbers", v)
		} else if i > 0 && v == l.list[i-1] {
			return nil, fmt.Errorf("the list has %v twice", v)
		}
	}
	if len(values) == 0 {
		return nil, errors.New("the list is empty")
	}
	return l, nil
}

// Steps returns the values that are whole steps from the lower bound; or from the upper if
// that alone is finite; or else from 0. The bounds are in order.
func Steps(lower, upper, step float64) (*Lattice, error) {
	l := &Lattice{step: step, upper: upper}
	if !math.IsInf(lower, 0) {
		l.origin = lower
	} else if !math.IsInf(upper, 0) {
		l.origin = upper
	}
	switch {
	case !(step > 0) || math.IsInf(step, 0):
		return nil, fmt.Errorf("the step is %v, want a finite number above 0", step)
	case math.Abs(l.origin)/step > MostSteps, !math.IsInf(upper, 0) && math.Abs(upper)/step > MostSteps:
		return nil, fmt.Errorf("the step %v is below 1e-15 of a bound: leave it out", step)
	}
	origin, stride := decimal.Typed(l.origin), decimal.Typed(step)
	l.scale = new(big.Int).Mul(origin.Denom(), stride.Denom())
	l.start, l.stride = new(big.Int).Mul(origin.Num(), stride.Denom()), new(big.Int).Mul(stride.Num(), origin.Denom())
	for i, n := range []*big.Int{l.start, l.stride, l.scale} {
		l.quick[i], _ = n.Float64()
	}
	l.rounded = isRounded(l.origin) || isRounded(step) || isRounded(upper)
	most := math.Floor(min(MostSteps, math.MaxFloat64/4/step))
	if l.Last = math.Floor(most - l.origin/step); math.IsInf(lower, 0) {
		l.First = math.Ceil(-most - l.origin/step)
	}
	if !math.IsInf(upper, 0) {
		if l.Last = math.Round(upper/step - l.origin/step); l.At(l.Last) > upper {
			l.Last--
		}
	}
	l.Last = max(l.Last, l.First)
	return l, nil
}

// isRounded reports whether x has more digits than people type, as 1/3 and π have.
func isRounded(x float64) bool {
	short := decimal.Round(x, 15)
	return short != x
}

// Listed reports whether the values are those of a list.
func (l *Lattice) Listed() bool { return l.list != nil }

// Step is 0 for a list.
func (l *Lattice) Step() float64 { return l.step }

// Bounds returns the least and the greatest value.
func (l *Lattice) Bounds() (lower, upper float64) { return l.At(l.First), l.At(l.Last) }

// Whole reports whether every value is an integer.
func (l *Lattice) Whole() bool {
	return !slices.ContainsFunc(append([]float64{l.origin, l.step}, l.list...), func(v float64) bool { return v != math.Trunc(v) })
}

// At returns the value with a number.
func (l *Lattice) At(k float64) (x float64) {
	if l.Listed() {
		return l.list[int(k)]
	}
	// Below 2^53 whole numbers are exact, and so their quotient is rounded once.
	if start, stride, scale := l.quick[0], l.quick[1], l.quick[2]; max(math.Abs(start)+math.Abs(k)*stride, stride, scale) < 1<<53 {
		x = (start+k*stride)/scale + 0
	} else {
		n := new(big.Int).Mul(big.NewInt(int64(k)), l.stride)
		x, _ = new(big.Rat).SetFrac(n.Add(n, l.start), l.scale).Float64()
	}
	if !l.rounded || k == 0 {
		return x
	}
	// Three steps of 1/3 are 1.
	slack := min(0x1p-51*(math.Abs(l.origin)+math.Abs(k)*l.step), l.step/4)
	for _, meant := range []float64{l.upper, math.Round(x) + 0} {
		if math.Abs(x-meant) <= slack {
			return meant
		}
	}
	return x
}

// Index returns the number of the value nearest to x.
func (l *Lattice) Index(x float64) float64 {
	if !l.Listed() {
		return min(max(math.Round(x/l.step-l.origin/l.step), l.First), l.Last)
	}
	i, _ := slices.BinarySearch(l.list, x)
	if i == len(l.list) || i > 0 && x-l.list[i-1] < l.list[i]-x {
		i--
	}
	return float64(i)
}

// Nearest returns the value nearest to x.
func (l *Lattice) Nearest(x float64) float64 { return l.At(l.Index(x)) }
