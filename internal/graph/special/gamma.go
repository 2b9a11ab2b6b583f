package special

import (
	"math"

	"github.com/peano-opt/peano/interval"
)

const (
	// From asymptotic on, Stirling's series is good to 1e-17. A higher one takes more
	// steps of the recurrence, whose terms cancel.
	asymptotic = 10
	// nearLeast is near the positive zero of digamma. No bound rests on its digits.
	nearLeast = 1.4616321449683623
	// zeroSteps of bisection find a negative zero of digamma.
	zeroSteps = 52
	// Up to exactFactorial, Γ of a whole number is a float64.
	exactFactorial = 23
)

// bernoulli has B₂, B₄, … as fractions.
var bernoulli = [...][2]float64{{1, 6}, {-1, 30}, {1, 42}, {-1, 30}, {5, 66}, {-691, 2730}, {7, 6}, {-3617, 510}, {43867, 798}}

var logPi = interval.Log(interval.Pi())

// stirling returns the sum of B₂ₖ/(divisor(2k)·z^(2k-2)). For z > 0, the remainder of the
// series of log Γ and of its derivatives is between 0 and the first term left out, as
// Binet's integral shows. So the last term counts for a share from 0 to 1.
func stirling(z span, divisor func(n float64) float64) (sum span) {
	inverse := interval.Sqr(div(one, z))
	for k := len(bernoulli); k > 0; k-- {
		sum = add(mul(sum, inverse), div(point(bernoulli[k-1][0]), point(bernoulli[k-1][1]*divisor(2*float64(k)))))
		if k == len(bernoulli) {
			sum = interval.Hull(sum, span{})
		}
	}
	return sum
}

// shifted returns x + n in the asymptotic range, and calls visit with x to x + n - 1.
func shifted(x float64, visit func(span)) span {
	n := 0.0
	for ; x+n < asymptotic; n++ {
		visit(add(point(x), point(n)))
	}
	return add(point(x), point(n))
}

// turn returns πx, less a multiple of π.
func turn(x float64) span { return mul(interval.Pi(), point(x-math.Round(x))) }

func isPole(x float64) bool { return x <= 0 && x == math.Floor(x) }

// HasPole reports whether x holds one of 0, -1, -2, ….
func HasPole(x span) bool { return math.Ceil(x.Lo) <= min(x.Hi, 0) }

// lgammaAt encloses log |Γ(x)|, or its limit.
func lgammaAt(x float64) span {
	switch {
	case isPole(x) || x == inf:
		return span{Lo: math.MaxFloat64, Hi: inf}
	case x < 0: // Γ(x)·Γ(-x) = -π/(x·sin πx)
		return sub(sub(logPi, interval.Log(interval.Abs(interval.Sin(turn(x))))), add(interval.Log(point(-x)), lgammaAt(-x)))
	case x <= exactFactorial && x == math.Floor(x):
		return interval.Log(factorial(x - 1))
	}
	product := one
	z := shifted(x, func(factor span) { product = mul(product, factor) })
	half := point(0.5)
	main := add(mul(sub(z, half), sub(interval.Log(z), one)), mul(half, sub(add(ln2, logPi), one)))
	return sub(add(main, div(stirling(z, func(n float64) float64 { return n * (n - 1) }), z)), interval.Log(product))
}

func factorial(n float64) span {
	product := one
	for ; n > 1; n-- {
		product = mul(product, point(n))
	}
	return product
}

// digammaAt takes a finite x that is no pole.
func digammaAt(x float64) span {
	if x < 0 {
		angle := turn(x)
		return sub(sub(digammaAt(-x), div(one, point(x))), div(mul(interval.Pi(), interval.Cos(angle)), interval.Sin(angle)))
	}
	var steps span
	z := shifted(x, func(term span) { steps = add(steps, div(one, term)) })
	series := div(add(point(0.5), div(stirling(z, func(n float64) float64 { return n }), z)), z)
	return sub(sub(interval.Log(z), series), steps)
}

// Digamma returns the derivative of log |Γ|, which rises between poles.
func Digamma(x span) span {
	if HasPole(x) {
		return interval.Entire()
	}
	return rising(x, interval.Entire(), digammaAt)
}

// Trigamma returns the second derivative of log |Γ|, which is the sum of 1/(x + n)².
func Trigamma(x span) span {
	positive := span{Lo: 0, Hi: inf}
	switch {
	case HasPole(x):
		return positive
	case x.Hi < 0:
		sine := interval.Sin(interval.Mul(interval.Pi(), sub(x, point(math.Round(x.Lo)))))
		return interval.Intersect(positive, sub(interval.Sqr(div(interval.Pi(), sine)), Trigamma(sub(one, x))))
	}
	return rising(interval.Neg(x), positive, func(minusX float64) span {
		var steps span
		z := shifted(-minusX, func(term span) { steps = add(steps, interval.Sqr(div(one, term))) })
		return add(steps, div(add(one, div(add(point(0.5), div(stirling(z, func(float64) float64 { return 1 }), z)), z)), z))
	})
}

// lgammaBetween takes an x with no pole inside, though its ends may be poles. There
// log |Γ| is convex: greatest at an end, and above each of its tangents.
func lgammaBetween(x span) span {
	if x.Lo == x.Hi {
		return lgammaAt(x.Lo)
	}
	y := interval.Hull(lgammaAt(x.Lo), lgammaAt(x.Hi))
	touch := nearLeast
	if x.Lo >= 0 {
		// It falls up to 1.46, and rises from 1.47.
		if x = interval.Intersect(x, span{Lo: 1.46, Hi: 1.47}); x.IsEmpty() {
			return y
		}
		touch = min(max(touch, x.Lo), x.Hi)
	} else {
		if !isPole(x.Lo) && digammaAt(x.Lo).Lo >= 0 || !isPole(x.Hi) && digammaAt(x.Hi).Hi <= 0 {
			return y
		}
		around := x
		for range zeroSteps {
			if touch = around.Mid(); isPole(touch) {
				return interval.Entire() // too few float64 lie between the poles
			} else if digammaAt(touch).Mid() < 0 {
				around.Lo = touch
			} else {
				around.Hi = touch
			}
		}
	}
	y.Lo = min(y.Lo, add(lgammaAt(touch), mul(digammaAt(touch), sub(x, point(touch)))).Lo)
	return y
}

func onlyPole(x span) bool { return x.Lo == x.Hi && isPole(x.Lo) }

// Lgamma returns log |Γ| of the members that are no poles.
func Lgamma(x span) span {
	switch {
	case x.IsEmpty() || onlyPole(x):
		return interval.Empty()
	case x.Lo < -0x1p52:
		return interval.Entire()
	case x.Lo >= 0:
		return lgammaBetween(x)
	}
	// |Γ(x - 1)| ≤ |Γ(x)| for x < 0, so two pieces hold the least value left of 0.
	pole := math.Floor(x.Lo) + 1
	y := lgammaBetween(span{Lo: x.Lo, Hi: min(x.Hi, pole)})
	if pole < min(x.Hi, 0) {
		y = interval.Hull(y, lgammaBetween(span{Lo: pole, Hi: min(x.Hi, pole+1)}))
	}
	if x.Hi > 0 {
		y = interval.Hull(y, lgammaBetween(span{Lo: 0, Hi: x.Hi}))
	}
	return y
}

// Gamma returns Γ of the members that are no poles.
func Gamma(x span) span {
	switch left := math.Floor(x.Lo); {
	case x.IsEmpty() || onlyPole(x):
		return interval.Empty()
	case left < 0 && (left+1 < x.Hi || left < -0x1p52):
		return interval.Entire()
	case left == x.Hi && left <= exactFactorial:
		return factorial(left - 1)
	case left < 0 && math.Mod(left, 2) != 0:
		return interval.Neg(interval.Exp(Lgamma(x)))
	}
	return interval.Exp(Lgamma(x))
}
