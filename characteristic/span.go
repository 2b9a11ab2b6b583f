package characteristic

import (
	"math"

	"github.com/peano-opt/peano/internal/fixed"
)

const (
	none         = -1
	probedMisses = 2
)

// span is the interval between two neighbouring trials. It fills one cache line.
type span struct {
	start      Position
	za, zb     float64 // the end values; NaN for a failed trial, and at 0 and 1
	size       float64 // Δ
	nearby     float64 // λ, under local tuning
	prev, next int32   // prev is exact only under local tuning, and when it is none
	stamp      uint32  // changes when queue entries and trials for the span lapse
	open       bool    // long enough to split, and not awaiting a value
	index      uint8   // its place in Search.indices
	misses     uint8   // splits in a row that have left it with no end value
}

func (s *Search) endOf(t *span) Position {
	if t.next == none {
		return fixed.One()
	}
	return s.spans.At(t.next).start
}

// size returns Δ = length^(1/N).
func (s *Search) size(length Position) float64 {
	switch l := fixed.Float(length); s.settings.Dim {
	case 1:
		return l
	case 2:
		return math.Sqrt(l)
	case 4:
		return math.Sqrt(math.Sqrt(l))
	default:
		return math.Exp(math.Log(l) / float64(s.settings.Dim))
	}
}

// slope returns H of (7), or 0 if an end has no value.
func (t *span) slope() float64 {
	if change := math.Abs(t.zb - t.za); change > 0 {
		return change / t.size
	}
	return 0
}

// innerSize returns Δ, or 0 for the two end intervals, which Δmax leaves out.
func (t *span) innerSize() float64 {
	if t.prev == none || t.next == none {
		return 0
	}
	return t.size
}

// sees returns the slope of another span if it is of the same function, and else 0.
func (t *span) sees(other *span, slope float64) float64 {
	if other.index != t.index {
		return 0
	}
	return slope
}

// characteristic returns R of Step 3 at the given scale. It never falls as a
// positive scale grows, since M·Δ ≥ |zb - za|.
//
// (2) and (3) are multiplied by M. That changes no choice under the global
// estimate. Under a local one, the printed term 2(za + zb)/M would make the
// search depend on a constant added to f.
func (c *index) characteristic(t *span, scale float64) float64 {
	change := math.Abs(t.zb - t.za)
	rise := c.estimator.Rise(change, t.size, t.nearby, scale)
	if rise > 0 {
		return rise + change*(change/rise) - 2*(t.za+t.zb) // (3)
	}
	return c.edgeCharacteristic(t, scale)
}

// edgeCharacteristic is R where an end has no value or no slope has been seen.
// A failed trial counts as an end of [0, 1]. The stretch between two of them
// counts as level at the worst value, once probes inside it have failed too:
// otherwise two stray failures could hide the minimum.
func (c *index) edgeCharacteristic(t *span, scale float64) float64 {
	weight, z := 1.0, t.za
	switch lacksA, lacksB := math.IsNaN(t.za), math.IsNaN(t.zb); {
	case lacksA && lacksB:
		if t.misses <= probedMisses && scale > 0 && t.size > c.settings.Eps {
			return math.MaxFloat64
		}
		z = c.worst
	case lacksA:
		weight, z = 2, t.zb
	case lacksB:
		weight = 2
	}
	if scale == 0 {
		// M = 1 in (1), and the values, being level, cancel.
		return weight * t.size
	}
	return weight*c.estimator.Rise(0, t.size, t.nearby, scale) - 4*z // (2)
}

// split returns the share of t that lies left of its new trial: Step 5.
func (c *index) split(t *span) float64 {
	change := math.Abs(t.zb - t.za)
	if !(change > 0) {
		return 0.5
	}
	// (5), divided by the length Δ^N, with μ = M/r.
	ratio := c.settings.R * change / c.estimator.Rise(change, t.size, t.nearby, c.scale)
	power := ratio
	for range c.settings.Dim - 1 {
		power *= ratio
	}
	return 0.5 - math.Copysign(power*(0.5/c.settings.R), t.zb-t.za)
}
