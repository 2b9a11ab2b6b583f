package branchbound

import (
	"errors"
	"math"
	"math/big"

	"github.com/peano-opt/peano/internal/numeric/decimal"
	"github.com/peano-opt/peano/internal/numeric/lattice"
	"github.com/peano-opt/peano/interval"
)

// wholeLimit is the size from which float64 skips integers.
const wholeLimit = 0x1p53

// discrete is the values that a variable can take. A side of a box stands for those that lie in it.
type discrete struct {
	lattice *lattice.Lattice // nil for the integers
	hull    interval.Interval
}

// newDiscrete returns nil for a real variable.
func newDiscrete(bounds interval.Interval, integer bool, step float64, values []float64) (*discrete, error) {
	d := &discrete{}
	var err error
	switch {
	case values != nil && step != 0:
		err = errors.New("it has both a step and a list")
	case values != nil:
		d.lattice, err = lattice.List(values)
		bounds = interval.Interval{}
	case step != 0:
		d.lattice, err = lattice.Steps(bounds.Lo, bounds.Hi, step)
	case integer:
		d.hull = d.round(bounds)
		return d, nil
	default:
		return nil, nil
	}
	if err != nil {
		return nil, err
	} else if integer && !d.lattice.Whole() {
		return nil, errors.New("it is an integer, and has a value that is not whole")
	}
	d.hull = interval.Hull(d.at(d.lattice.First), d.at(d.lattice.Last))
	if math.IsInf(bounds.Lo, -1) {
		d.hull.Lo = bounds.Lo
	}
	if math.IsInf(bounds.Hi, 1) {
		d.hull.Hi = bounds.Hi
	}
	return d, nil
}

// enclose returns an enclosure of the value that x stands for.
func (d *discrete) enclose(x float64) interval.Interval {
	// Each of these has at most 16 digits, and is its own shortest decimal.
	whole, dyadic := x == math.Trunc(x) && math.Abs(x) < wholeLimit, x*1024 == math.Trunc(x*1024) && math.Abs(x) < 1e5
	if d.lattice == nil || whole || dyadic {
		return pointAt(x)
	}
	return interval.Interval{Lo: math.Nextafter(x, -math.MaxFloat64), Hi: math.Nextafter(x, math.MaxFloat64)}
}

// exact returns that value. d may be nil.
func (d *discrete) exact(x float64) *big.Rat {
	if d == nil || d.lattice == nil {
		return new(big.Rat).SetFloat64(x)
	}
	return decimal.Typed(x)
}

func (d *discrete) at(k float64) interval.Interval { return d.enclose(d.lattice.At(k)) }

// numbers returns those of the first and the last value of the lattice that may lie in x.
func (d *discrete) numbers(x interval.Interval) (first, last float64) {
	l := d.lattice
	for first = l.Index(x.Lo); first > l.First && d.at(first-1).Hi >= x.Lo; {
		first--
	}
	for first <= l.Last && d.at(first).Hi < x.Lo {
		first++
	}
	for last = l.Index(x.Hi); last < l.Last && d.at(last+1).Lo <= x.Hi; {
		last++
	}
	for last >= l.First && d.at(last).Lo > x.Hi {
		last--
	}
	return first, last
}

// unnumbered reports whether x reaches past the steps that a lattice numbers, on an infinite side.
func (d *discrete) unnumbered(x interval.Interval) bool {
	return math.IsInf(d.hull.Lo, -1) && x.Lo < d.at(d.lattice.First).Lo || math.IsInf(d.hull.Hi, 1) && x.Hi > d.at(d.lattice.Last).Hi
}

// round narrows x inwards to its values.
func (d *discrete) round(x interval.Interval) interval.Interval {
	if d.lattice == nil {
		return interval.Intersect(x, interval.Interval{Lo: math.Ceil(x.Lo) + 0, Hi: math.Floor(x.Hi)})
	} else if d.unnumbered(x) {
		return x
	}
	first, last := d.numbers(x)
	if first > last {
		return interval.Empty()
	}
	return interval.Intersect(x, interval.Hull(d.at(first), d.at(last)))
}

// single reports whether a rounded side has just one value.
func (d *discrete) single(x interval.Interval) bool {
	if d.lattice == nil {
		return x.Lo == x.Hi
	}
	first, last := d.numbers(x)
	return first == last && !d.unnumbered(x)
}

// nearest returns the value nearest to v, of those in a rounded side if it has any.
func (d *discrete) nearest(v float64, x interval.Interval) float64 {
	if v = min(max(v, x.Lo), x.Hi); d.lattice == nil {
		return math.Round(v) + 0
	}
	return d.lattice.Nearest(v)
}

// split divides a rounded side between the two values around a point of it.
func (d *discrete) split(x interval.Interval, at float64) (left, right interval.Interval) {
	below, above := at, at
	switch {
	case d.lattice == nil && math.Abs(at) < wholeLimit:
		below = min(math.Floor(at), math.Floor(x.Hi)-1)
		above = below + 1
	case d.lattice != nil && !d.unnumbered(x):
		first, last := d.numbers(x)
		if first >= last {
			return x, x
		}
		_, k := d.numbers(pointAt(at))
		k = min(max(k, first), last-1)
		below, above = d.at(k).Hi, d.at(k+1).Lo
	}
	return interval.Interval{Lo: x.Lo, Hi: min(below, x.Hi)}, interval.Interval{Lo: max(above, x.Lo), Hi: x.Hi}
}
