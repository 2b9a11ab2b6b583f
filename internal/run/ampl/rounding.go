package ampl

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/numeric/decimal"
	"github.com/peano-opt/peano/model"
)

// A writer does arithmetic on constants before it writes them: with x fixed at 0.1, x + y <= 0.3
// comes as y <= 0.19999999999999998. Such a number shows itself by its length.
const (
	// typedDigits is the most significant digits of a number that is taken to be as it was typed.
	typedDigits = 12
	// DefaultRoom covers the rounding of numbers up to about LargeNumber, also where they cancel.
	DefaultRoom, LargeNumber = 1e-9, 1e6
	// RoomShare of a limit is its least room, if it has any. That is 45 to 90 units in the last place.
	RoomShare = 1e-14
	// residue is about what is left where numbers near 1 should have cancelled.
	residue = 1e-15
)

// isRounded reports whether a number looks like the result of arithmetic in floating point.
func isRounded(x float64) bool {
	if x == math.Trunc(x) && math.Abs(x) <= 1<<53 {
		return false
	}
	short := decimal.Round(x, typedDigits)
	return short != x
}

func (s span) isRounded() bool { return isRounded(s.lower) || isRounded(s.upper) }

// markRounded passes the mark on from bounds and defined variables to what reads them.
func (r *reader) markRounded() {
	bounds := make([]bool, len(r.bounds))
	for i, b := range r.bounds {
		bounds[i] = b.isRounded()
	}
	all := r.definedInOrder
	for j := range r.rows {
		all = append(all, &r.rows[j].size)
	}
	for _, s := range all {
		s.rounded = s.rounded || slices.ContainsFunc(s.uses, func(used *size) bool { return used.rounded }) ||
			slices.ContainsFunc(s.reads, func(i int) bool { return bounds[i] })
	}
}

// mendBounds undoes the rounding that would cost an integer a value, or any variable its only one.
func mendBounds(v *model.Variable) {
	near := func(x, y float64) bool { return math.Abs(x-y) <= max(DefaultRoom, RoomShare*math.Abs(x)) }
	for _, bound := range []*float64{&v.Lower, &v.Upper} {
		if whole := math.Round(*bound); v.Integer && isRounded(*bound) && near(whole, *bound) {
			*bound = whole + 0
		}
	}
	if v.Lower > v.Upper && !math.IsInf(v.Lower, 0) && near(v.Lower, v.Upper) {
		if isRounded(v.Lower) {
			v.Lower = v.Upper
		} else if isRounded(v.Upper) {
			v.Upper = v.Lower
		}
	}
}

// Room is by how much an inequality may be missed. One whose numbers are all as they were typed
// needs none, and is better without: x <= 3 should not allow ceil(x) = 4.
type Room struct {
	// Rounded is for those with a rounded number, or a variable with a rounded bound.
	Rounded, Typed float64
	// Scaled keeps the room small beside a limit that is itself tiny.
	Scaled bool
}

// at returns the room that a constraint has at one of its limits.
func (r Room) at(limit float64, c *Constraint) float64 {
	const smallShare = 1e-3
	room := r.Typed
	if c.rounded {
		room = r.Rounded
	}
	if room == 0 || !c.hasRoom() || math.IsInf(limit, 0) {
		return 0
	} else if r.Scaled && limit != 0 {
		room = min(room, max(smallShare*math.Abs(limit), residue))
	}
	return max(room, RoomShare*math.Abs(limit))
}

// widen returns the limits of a constraint with their room.
func (r Room) widen(c *Constraint) span {
	move := func(limit, side float64) float64 {
		if moved := limit + side*r.at(limit, c); !math.IsInf(moved, 0) {
			return moved
		}
		return limit
	}
	return span{move(c.limits.lower, -1), move(c.limits.upper, 1)}
}

// Widened returns the labels of the constraints that get some of the room.
func (p *Problem) Widened(room Room) (labels []string) {
	for _, c := range p.Constraints {
		if room.widen(&c) != c.limits {
			labels = append(labels, c.Label)
		}
	}
	return labels
}

// HasRoundedEquation reports whether rounding alone may keep the equations from being met exactly.
func (p *Problem) HasRoundedEquation() bool {
	return slices.ContainsFunc(p.Constraints, func(c Constraint) bool { return c.rounded && c.limits.lower == c.limits.upper })
}

// HasLargeNumber reports whether a finite limit or bound is above LargeNumber in size.
func (p *Problem) HasLargeNumber() bool {
	large := func(x float64) bool { return math.Abs(x) > LargeNumber && !math.IsInf(x, 0) }
	return slices.ContainsFunc(p.Constraints, func(c Constraint) bool { return large(c.limits.lower) || large(c.limits.upper) }) ||
		slices.ContainsFunc(p.Variables, func(v model.Variable) bool { return large(v.Lower) || large(v.Upper) })
}
