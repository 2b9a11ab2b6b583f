// Package asymptotic encloses a graph near a point where the natural extension meets 0/0,
// 0·∞ or ∞ - ∞. It writes each vertex as a short series in a quantity s that grows without
// bound there, so that equal terms cancel and the dominant one can be factored out.
package asymptotic

import (
	"cmp"
	"math"
	"slices"

	"github.com/peano-opt/peano/interval"
)

// maxTerms is the length of a series. More allows deeper cancellation, at a quadratic cost.
const maxTerms = 6

type span = interval.Interval

func point(x float64) span { return span{Lo: x, Hi: x} }

var (
	zero     = point(0)
	one      = point(1)
	positive = span{Lo: 0, Hi: math.Inf(1)}
)

// monomial is e^(rate·s) · s^power · (log s)^logs, which is positive. logs is 0 unless s > 1.
type monomial struct{ rate, power, logs span }

func (m monomial) times(n monomial) monomial {
	return monomial{interval.Add(m.rate, n.rate), interval.Add(m.power, n.power), interval.Add(m.logs, n.logs)}
}

func (m monomial) over(n monomial) monomial {
	return monomial{interval.Sub(m.rate, n.rate), interval.Sub(m.power, n.power), interval.Sub(m.logs, n.logs)}
}

func (m monomial) to(p span) monomial {
	return monomial{interval.Mul(m.rate, p), interval.Mul(m.power, p), interval.Mul(m.logs, p)}
}

// exact reports whether m is one function, and not any of a family.
func (m monomial) exact() bool {
	return m.rate.Lo == m.rate.Hi && m.power.Lo == m.power.Hi && m.logs.Lo == m.logs.Hi
}

// compare orders monomials by their growth. No bound rests on that order.
func (m monomial) compare(n monomial) int {
	return cmp.Or(cmp.Compare(m.rate.Mid(), n.rate.Mid()), cmp.Compare(m.power.Mid(), n.power.Mid()), cmp.Compare(m.logs.Mid(), n.logs.Mid()))
}

type term struct {
	factor span
	monomial
}

// series says that at each point where a vertex is defined, it is the sum of these terms for
// some factors and exponents in their intervals. The dominant term is first.
type series []term

func constant(x span) series {
	if x == zero {
		return nil
	}
	return series{{factor: x}}
}

// grows reports whether the dominant term does.
func (a series) grows() bool { return len(a) > 0 && a[0].compare(monomial{}) > 0 }

// times returns the product with one term.
func (a series) times(t term) series {
	product := make(series, len(a))
	for i, u := range a {
		product[i] = term{interval.Mul(u.factor, t.factor), u.monomial.times(t.monomial)}
	}
	return product
}

func (a series) scaled(k span) series { return a.times(term{factor: k}) }

// over returns the quotient by a constant.
func (a series) over(k span) series {
	quotient := slices.Clone(a)
	for i, t := range a {
		quotient[i].factor = interval.Div(t.factor, k)
	}
	return quotient
}

// factored returns a series that is not empty as its first monomial times another series.
func (a series) factored() (monomial, series) {
	rest := slices.Clone(a)
	for i := range rest {
		rest[i].monomial = a[i].over(a[0].monomial)
	}
	rest[0].monomial = monomial{}
	return a[0].monomial, rest
}

// scale is the range of s, which is positive, and of its logarithm.
type scale struct{ s, log span }

// size encloses a monomial. For s > 1, s times the derivative of its logarithm is
// rate·s + power + logs/log s. Where that keeps its sign, the ends bound it.
func (c scale) size(m monomial) span {
	size, factors := one, 0
	if m.rate != zero {
		size, factors = interval.Exp(interval.Mul(m.rate, c.s)), 1
	}
	for _, f := range [...][2]span{{c.s, m.power}, {c.log, m.logs}} {
		if f[1] != zero {
			size, factors = interval.Mul(size, raise(f[0], f[1])), factors+1
		}
	}
	if factors < 2 || !(c.log.Lo > 0) {
		return size
	}
	at := func(s float64) span {
		if math.IsInf(s, 1) {
			return positive
		}
		log := interval.Log(point(s))
		return interval.Exp(interval.Add(interval.Mul(m.rate, point(s)), interval.Add(interval.Mul(m.power, log), interval.Mul(m.logs, interval.Log(log)))))
	}
	switch slope := interval.Add(interval.Mul(m.rate, c.s), interval.Add(m.power, interval.Div(m.logs, c.log))); {
	case slope.Lo >= 0:
		return interval.Intersect(size, span{Lo: at(c.s.Lo).Lo, Hi: at(c.s.Hi).Hi})
	case slope.Hi <= 0:
		return interval.Intersect(size, span{Lo: at(c.s.Hi).Lo, Hi: at(c.s.Lo).Hi})
	}
	return size
}

// whole returns p as a whole number, if it is one.
func whole(p span) (int, bool) {
	return int(p.Lo), p.Lo == p.Hi && p.Lo == math.Trunc(p.Lo) && math.Abs(p.Lo) <= 0x1p52
}

// raise encloses x^p. A whole p allows a negative x.
func raise(x, p span) span {
	if n, ok := whole(p); ok {
		return interval.Pown(x, n)
	} else if p == point(0.5) {
		return interval.Sqrt(x)
	}
	return interval.Pow(x, p)
}

// enclose is Horner's rule, from the least term up to the dominant one.
func (c scale) enclose(a series) span {
	if len(a) == 0 {
		return zero
	}
	return interval.Mul(c.leading(a), c.size(a[0].monomial))
}

// leading encloses a series over its first monomial.
func (c scale) leading(a series) span {
	value := a[len(a)-1].factor
	for i := len(a) - 2; i >= 0; i-- {
		value = interval.Add(a[i].factor, interval.Mul(value, c.size(a[i+1].over(a[i].monomial))))
	}
	return value
}

// add collects like terms, and takes those past maxTerms into the factor of the last.
func (c scale) add(parts ...series) series {
	all := slices.Concat(parts...)
	slices.SortStableFunc(all, func(t, u term) int { return u.compare(t.monomial) })
	sum := all[:0]
	for _, t := range all {
		if last := len(sum) - 1; last >= 0 && sum[last].monomial == t.monomial && t.exact() {
			t.factor, sum = interval.Add(t.factor, sum[last].factor), sum[:last]
		}
		if t.factor != zero {
			sum = append(sum, t)
		}
	}
	if len(sum) > maxTerms {
		sum[maxTerms-1].factor, sum = c.leading(sum[maxTerms-1:]), sum[:maxTerms]
	}
	return sum
}

func (c scale) multiply(a, b series) series {
	parts := make([]series, len(b))
	for i, t := range b {
		parts[i] = a.times(t)
	}
	return c.add(parts...)
}
