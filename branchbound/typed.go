package branchbound

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/numeric/decimal"
	"github.com/peano-opt/peano/interval"
)

// The float64 of the bound 0.3 is below three tenths, so x ≥ 0.3·n would rule out n = 1. Under
// constraints a bound's last digit can thus move the minimum by any amount. So the search covers
// the decimal too, and a point that is on a bound may stand for it.

// typedDomain returns the domain, with room for the decimals of the bounds of each real variable
// that a constraint reads.
func (p *problem) typedDomain() graph.Box {
	read, box := make([]bool, len(p.domain)), slices.Clone(p.domain)
	for _, c := range p.constraints {
		for i, used := range c.g.UsedVariables() {
			read[i] = read[i] || used
		}
	}
	for i, side := range box {
		if read[i] && p.sets[i] == nil {
			box[i] = interval.Hull(aroundTyped(side.Lo), aroundTyped(side.Hi))
		}
	}
	return box
}

// aroundTyped encloses x and its shortest decimal, or is x if that is infinite.
func aroundTyped(x float64) interval.Interval {
	if math.IsInf(x, 0) {
		return pointAt(x)
	}
	return interval.Hull(pointAt(x), encloseFraction(decimal.Typed(x)))
}

// onBound reports whether x is a bound of real variable i.
func (p *problem) onBound(i int, x float64) bool {
	return p.sets[i] == nil && (x == p.bounds[i].Lo || x == p.bounds[i].Hi)
}

// onOuterBound reports whether a point is on a bound whose decimal lies outside the given box.
func (p *problem) onOuterBound(point []float64) bool {
	for i, x := range point {
		if given, searched := p.bounds[i], p.domain[i]; x == given.Lo && searched.Lo < x || x == given.Hi && searched.Hi > x {
			return true
		}
	}
	return false
}

// inBounds returns the value within the given bounds of variable i that is nearest to x.
func (p *problem) inBounds(i int, x float64) float64 {
	return min(max(x, p.bounds[i].Lo), p.bounds[i].Hi)
}
