package branchbound

import (
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/numeric/decimal"
	"github.com/peano-opt/peano/interval"
)

// The float64 of the bound 0.3 is below three tenths, so x ≥ 0.3·n would rule out n = 1. Under
// constraints a bound's last digit can thus move the minimum by any amount. So the search covers
// the decimal too, and a value that is a bound, or has few digits, may stand for its decimal.

// typedDigits is the most that count as few.
const typedDigits = 12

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

// decimals returns the decimal of each real value of a point that one might have typed, if it
// differs from the value and is in the domain. It returns nil if there is none.
func (p *problem) decimals(point []float64) (typed []*big.Rat) {
	for i, x := range point {
		if p.sets[i] != nil || x == math.Trunc(x) && math.Abs(x) < wholeLimit {
			continue
		} else if x != p.bounds[i].Lo && x != p.bounds[i].Hi && x != decimal.Round(x, typedDigits) {
			continue
		}
		if around := aroundTyped(x); around.Lo < around.Hi && subset(around, p.domain[i]) {
			if typed == nil {
				typed = make([]*big.Rat, len(point))
			}
			typed[i] = decimal.Typed(x)
		}
	}
	return typed
}

// offerShortened offers short decimals near a point. Where constraints leave no room, as a + b ≥ 0.3
// with a ≤ 0.1 and b ≤ 0.2 does, the only feasible point is often one of those.
func (v *verifier) offerShortened(f *findings, x []float64) {
	short := make([]float64, len(x))
	for digits := typedDigits / 4; digits <= typedDigits; digits *= 2 {
		for i := range x {
			if short[i] = decimal.Round(x[i], digits); math.Abs(x[i]) < math.Pow10(-2*digits) {
				short[i] = 0
			}
		}
		if v.snap(short, v.domain); v.promises(short, f.upper, lastDigits*max(1, floats.Norm(x, 1))) && v.offer(f, short) {
			return
		}
	}
}

// inBounds returns the value within the given bounds of variable i that is nearest to x.
func (p *problem) inBounds(i int, x float64) float64 {
	return min(max(x, p.bounds[i].Lo), p.bounds[i].Hi)
}
