package special

import (
	"math"

	"github.com/peano-opt/peano/interval"
)

const (
	// Below seriesEnd erf is its series, and from there erfc is its continued fraction.
	// A higher one loses digits of erfc, and a lower one needs a longer fraction.
	seriesEnd = 1.25
	// erfTerms leave less than 1e-18 of the series.
	erfTerms = 24
	// The fraction has fractionTerms/x² + leastTerms terms. Fewer only widen the result.
	fractionTerms = 200
	leastTerms    = 16
	// Past erfcEnd, erfc x < e^-x² is below every positive float64.
	erfcEnd = 28
)

var rootPi = interval.Sqrt(interval.Pi())

// Erf returns the error function.
func Erf(x span) span {
	return rising(x, span{Lo: -1, Hi: 1}, func(x float64) span {
		return odd(x, func(x float64) span {
			if x < seriesEnd {
				return erfSeries(x)
			}
			return sub(one, erfcFraction(x))
		})
	})
}

// Erfc returns 1 - erf x, without cancellation.
func Erfc(x span) span {
	return rising(interval.Neg(x), span{Lo: 0, Hi: 2}, func(minusX float64) span {
		if -minusX >= seriesEnd {
			return erfcFraction(-minusX)
		}
		return add(one, Erf(point(minusX)))
	})
}

// ErfSlope returns the derivative of erf.
func ErfSlope(x span) span {
	return div(mul(two, interval.Exp(interval.Neg(interval.Sqr(x)))), rootPi)
}

// erfSeries is erf′(x)·x·(1 + q/3·(1 + q/5·(1 + …))), with q = 2x². Past the last
// term each ratio is below 1/2, so the rest is from 1 to 2.
func erfSeries(x float64) span {
	q, rest := mul(two, interval.Sqr(point(x))), span{Lo: 1, Hi: 2}
	for n := float64(erfTerms); n > 0; n-- {
		rest = add(one, mul(div(q, point(2*n+1)), rest))
	}
	return mul(point(x), mul(ErfSlope(point(x)), rest))
}

// erfcFraction is Laplace's e^-x²/√π / (x + (1/2)/(x + (2/2)/(x + …))). All its terms are
// positive, so each tail is x or more.
func erfcFraction(x float64) span {
	if x > erfcEnd {
		return span{Lo: 0, Hi: math.SmallestNonzeroFloat64}
	}
	square := float64(x * x)
	tail := span{Lo: x, Hi: inf}
	for n := math.Ceil(fractionTerms/square) + leastTerms; n > 0; n-- {
		tail = add(point(x), div(point(n/2), tail))
	}
	// x² is exact in two words.
	return mul(interval.Exp(point(-square)), div(interval.Exp(point(math.FMA(-x, x, square))), mul(rootPi, tail)))
}
