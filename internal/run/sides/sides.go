// Package sides turns the value of a constraint with limits into one value for each
// finite limit, which is met at 0 and below, and back.
package sides

import (
	"math"

	"github.com/peano-opt/peano/internal/numeric/decimal"
)

// Range is where a value is to lie. An equation's is its tolerance wide.
type Range struct{ Lower, Upper float64 }

// Plain is the range of a constraint that states none.
func Plain() Range { return Range{math.Inf(-1), 0} }

// Widened returns the range of an equation within a tolerance, and any other as it is.
func (r Range) Widened(tolerance float64) Range {
	if r.Lower == r.Upper {
		return Range{r.Lower - tolerance, r.Upper + tolerance}
	}
	return r
}

// Count is 1 or 2.
func (r Range) Count() int {
	if math.IsInf(r.Lower, 0) || math.IsInf(r.Upper, 0) {
		return 1
	}
	return 2
}

// Append adds the sides of a value, the upper one first.
func (r Range) Append(sides []float64, value float64) []float64 {
	if !math.IsInf(r.Upper, 0) {
		sides = append(sides, value-r.Upper)
	}
	if !math.IsInf(r.Lower, 0) {
		sides = append(sides, r.Lower-value)
	}
	return sides
}

// Value returns the shortest decimal that has the sides at the start of a list.
func (r Range) Value(sides []float64) float64 {
	limit, excess := r.Upper, sides[0]
	if math.IsInf(r.Upper, 0) {
		limit, excess = r.Lower, -sides[0]
	} else if r.Count() == 2 && len(sides) > 1 && math.Abs(sides[1]) < math.Abs(excess) {
		limit, excess = r.Lower, -sides[1]
	}
	for digits := 1; digits < 17 && limit != 0; digits++ {
		if short := decimal.Round(limit+excess, digits); short-limit == excess {
			return short
		}
	}
	return limit + excess
}
