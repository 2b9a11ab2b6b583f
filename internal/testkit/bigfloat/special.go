package bigfloat

import (
	"math/big"
	"sync"
)

func neg(x Number) Number { return zero().Neg(x) }

// Floor returns the greatest whole number that is at most x.
func Floor(x Number) Number {
	n, accuracy := x.Int(nil)
	if accuracy == big.Above {
		n.Sub(n, big.NewInt(1))
	}
	return zero().SetInt(n)
}

// Log1p returns log(1 + x).
func Log1p(x Number) Number {
	if x.MantExp(nil) < -2 {
		return Mul(Of(2), arc(Div(x, Add(Of(2), x)), 1))
	}
	return Log(Add(Of(1), x))
}

// Expm1 returns e^x - 1.
func Expm1(x Number) Number {
	half := Div(x, Of(2))
	return Mul(Mul(Of(2), Sinh(half)), Exp(half))
}

// Cbrt returns the real cube root.
func Cbrt(x Number) Number {
	root := Pow(zero().Abs(x), Div(Of(1), Of(3)))
	if near, _ := root.Float64(); Pown(Of(near), 3).Cmp(zero().Abs(x)) == 0 {
		root = Of(near)
	}
	return Mul(Of(float64(x.Sign())), root)
}

// Hypot returns sqrt(x² + y²).
func Hypot(x, y Number) Number { return Sqrt(Add(Mul(x, x), Mul(y, y))) }

// Atanh returns the inverse hyperbolic tangent.
func Atanh(x Number) Number {
	if zero().Abs(x).Cmp(Of(1)) >= 0 {
		return nil
	}
	return Div(Sub(Log1p(x), Log1p(neg(x))), Of(2))
}

// Asinh returns the inverse hyperbolic sine.
func Asinh(x Number) Number {
	if x.MantExp(nil) < 1 {
		return Atanh(Div(x, Hypot(x, Of(1))))
	}
	return Mul(Of(float64(x.Sign())), Log(Add(zero().Abs(x), Hypot(x, Of(1)))))
}

// Acosh returns the inverse hyperbolic cosine.
func Acosh(x Number) Number {
	if x.Cmp(Of(1)) < 0 {
		return nil
	}
	return Log(Add(x, Sqrt(Sub(Mul(x, x), Of(1)))))
}

// Atan2 returns the angle of the point (x, y), and 0 for the origin.
func Atan2(y, x Number) Number {
	switch side := Of(float64(y.Sign())); {
	case x.Sign() > 0:
		return Atan(Div(y, x))
	case y.Sign() != 0:
		return Sub(Mul(side, Div(Pi(), Of(2))), Atan(Div(x, y)))
	case x.Sign() < 0:
		return zero().Set(Pi())
	}
	return zero()
}

// Erf returns the error function, by Taylor's series.
func Erf(x Number) Number {
	if x.MantExp(nil) > 5 { // 1 - erf 32 < 2^-1400
		return Of(float64(x.Sign()))
	}
	// The terms grow to e^x², and cancel.
	square, _ := Mul(x, x).Float64()
	long := new(big.Float).SetPrec(bits + uint(3*square)).Set(x)
	factor := new(big.Float).Mul(long, long)
	sum := series(long, func(term Number, k int64) { term.Mul(term, factor).Mul(term, whole(1-2*k)).Quo(term, whole(k*(2*k+1))) })
	return sum.Quo(sum.Add(sum, sum), new(big.Float).SetPrec(long.Prec()).Sqrt(Pi()))
}

// Erfc returns 1 - erf x, and nil from 27.5 on, where the digits of π run out.
func Erfc(x Number) Number {
	if x.Cmp(Of(27.5)) >= 0 {
		return nil
	}
	return Sub(Of(1), Erf(x))
}

// cutOff is where the integral of Γ ends. What is left out is below e^-cutOff·cutOff.
const cutOff = 256

var logCutOff = sync.OnceValue(func() Number { return Log(Of(cutOff)) })

// Gamma returns Γ(x), for |x| up to some thousands. On [1, 2) it is the series of the lower
// incomplete gamma function, so it owes nothing to Stirling.
func Gamma(x Number) Number {
	if x.IsInt() && x.Sign() <= 0 {
		return nil
	}
	factor := Of(1)
	for ; x.Cmp(Of(1)) < 0; x = Add(x, Of(1)) {
		factor = Div(factor, x)
	}
	for x.Cmp(Of(2)) >= 0 {
		x = Sub(x, Of(1))
		factor = Mul(factor, x)
	}
	if x.IsInt() {
		return factor
	}
	divisor, limit := zero().Set(x), whole(cutOff)
	sum := series(Div(Of(1), x), func(term Number, _ int64) { term.Mul(term, limit).Quo(term, divisor.Add(divisor, whole(1))) })
	return Mul(Mul(factor, sum), Exp(Sub(Mul(x, logCutOff()), limit)))
}

// Lgamma returns log |Γ(x)|.
func Lgamma(x Number) Number {
	if gamma := Gamma(x); gamma != nil {
		return Log(gamma.Abs(gamma))
	}
	return nil
}
