package asymptotic

import (
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

const (
	// order is that of a Taylor remainder. Four resolves (x - sin(x))/x^3.
	order = 4
	// reach is the relative step past which Taylor's series is worse than none.
	reach = 1
)

// expand returns the series of an operation on a and b, or false if it knows none. bValue encloses b.
func (c scale) expand(n graph.Node, a, b series, bValue span) (series, bool) {
	switch n.Op {
	case graph.Neg:
		return a.scaled(point(-1)), true
	case graph.Add:
		return c.add(a, b), true
	case graph.Sub:
		return c.add(a, b.scaled(point(-1))), true
	case graph.Mul:
		return c.multiply(a, b), true
	case graph.Div:
		if len(b) > 0 && b[0].factor.Lo == b[0].factor.Hi && b[0].factor != zero {
			a, b = a.over(b[0].factor), b.over(b[0].factor) // so 20/20 is exactly 1
		}
		inverse, ok := c.power(b, point(-1))
		return c.multiply(a, inverse), ok
	case graph.Pown:
		if n.B == 2 {
			return c.multiply(a, a), true
		}
		return c.power(a, point(float64(n.B)))
	case graph.Sqrt:
		return c.power(a, point(0.5))
	case graph.Pow:
		if len(b) == 0 || len(b) == 1 && b[0].monomial == (monomial{}) {
			return c.power(a, bValue)
		}
		// A base of 0 has a power, but no logarithm.
		if len(a) == 0 || !(c.leading(a).Lo > 0) {
			return nil, false
		}
		log, ok := c.logarithm(a)
		return c.exp(c.multiply(b, log)), ok
	case graph.Exp:
		return c.exp(a), true
	case graph.Expm1:
		return c.add(c.exp(a), constant(point(-1))), true
	case graph.Log:
		return c.logarithm(a)
	case graph.Log1p:
		return c.logarithm(c.add(a, constant(one)))
	case graph.Sinh, graph.Cosh:
		half := point(0.5)
		if n.Op == graph.Sinh {
			half = point(-0.5)
		}
		return c.add(c.exp(a).scaled(point(0.5)), c.exp(a.scaled(point(-1))).scaled(half)), true
	case graph.Abs:
		return c.abs(a), true
	case graph.Min, graph.Max:
		gap := c.abs(c.add(a, b.scaled(point(-1))))
		if n.Op == graph.Min {
			gap = gap.scaled(point(-1))
		}
		return c.add(a, b, gap).scaled(point(0.5)), true
	case graph.Hypot:
		return c.power(c.add(c.multiply(a, a), c.multiply(b, b)), point(0.5))
	}
	if a.grows() {
		return nil, false
	}
	return c.taylor(n, zero, a)
}

// abs uses |a| = a + 2·max(-a, 0), on the side where a mostly is.
func (c scale) abs(a series) series {
	value := c.enclose(a)
	if -value.Lo > value.Hi {
		a, value = a.scaled(point(-1)), interval.Neg(value)
	}
	return c.add(a, constant(interval.Mul(point(2), interval.Max(interval.Neg(value), zero))))
}

// power uses (m·b)^p = m^p · b^p, where m is the dominant monomial.
func (c scale) power(a series, p span) (series, bool) {
	if len(a) == 0 {
		return nil, false
	}
	m, rest := a.factored()
	n := graph.Node{Op: graph.Pow}
	if k, ok := whole(p); ok && int(graph.ID(k)) == k {
		n = graph.Node{Op: graph.Pown, B: graph.ID(k)}
	}
	raised, ok := c.taylor(n, p, rest)
	if !ok {
		raised = constant(raise(c.enclose(rest), p))
	}
	return raised.times(term{one, m.to(p)}), true
}

// log uses log(m·b) = rate·s + power·log s + logs·log log s + log b.
func (c scale) logarithm(a series) (series, bool) {
	if len(a) == 0 || !(c.log.Lo > 0) {
		return nil, false
	}
	m, rest := a.factored()
	log, ok := c.taylor(graph.Node{Op: graph.Log}, zero, rest)
	if !ok {
		log = constant(interval.Log(c.enclose(rest)))
	}
	return c.add(series{{m.rate, monomial{power: one}}, {m.power, monomial{logs: one}}}, constant(interval.Mul(m.logs, interval.Log(c.log))), log), true
}

// exp turns the terms that grow into exponents: k·log s into the power k, and any other
// t into the rate t/s.
func (c scale) exp(a series) series {
	var m monomial
	var fast series
	for ; a.grows(); a = a[1:] {
		if a[0].monomial == (monomial{logs: one}) {
			m.power = interval.Add(m.power, a[0].factor)
		} else {
			fast = append(fast, term{a[0].factor, a[0].over(monomial{power: one})})
		}
	}
	m.rate = c.enclose(fast)
	rest, _ := c.taylor(graph.Node{Op: graph.Exp}, zero, a)
	return rest.times(term{one, m})
}

// taylor expands φ about the constant term, x, of a = x + h, with Lagrange's remainder. It
// reports whether φ is smooth between x and a.
func (c scale) taylor(n graph.Node, p span, a series) (series, bool) {
	x := zero
	if len(a) > 0 && a[0].monomial == (monomial{}) {
		x, a = a[0].factor, a[1:]
	}
	between := interval.Hull(x, interval.Add(x, c.enclose(a)))
	if _, regularity := graph.Enclose(n, between, p); regularity < graph.Smooth {
		return nil, false
	}
	if step := between.Width() - x.Width(); step > reach*max(1, x.Mag()) {
		return constant(derivative(n, p, interval.Add(x, c.enclose(a)), 0)), true
	}
	last := 2
	switch n.Op {
	case graph.Exp, graph.Log, graph.Sin, graph.Cos, graph.Pow, graph.Pown:
		if x.Lo == x.Hi { // or nothing cancels exactly
			last = order
		}
	}
	sum, h := constant(derivative(n, p, x, 0)), constant(one)
	for k, factorial := 1, 1.0; k <= last && len(a) > 0; k++ {
		if h, factorial = c.multiply(h, a), factorial*float64(k); k == last {
			x = between
		}
		sum = c.add(sum, h.scaled(interval.Div(derivative(n, p, x, k), point(factorial))))
	}
	return sum, true
}

// derivative encloses the kth of φ, which is smooth on x. Past the second, it knows only
// those that taylor asks for.
func derivative(n graph.Node, p, x span, k int) span {
	switch n.Op {
	case graph.Exp:
		return interval.Exp(x)
	case graph.Sin, graph.Cos:
		if n.Op == graph.Cos {
			k++
		}
		wave := [...]func(span) span{interval.Sin, interval.Cos}[k%2](x)
		if k%4 >= 2 {
			return interval.Neg(wave)
		}
		return wave
	case graph.Log:
		if k == 0 {
			return interval.Log(x)
		}
		p, k = point(-1), k-1
		fallthrough
	case graph.Pow, graph.Pown:
		factor := one
		for range k {
			factor, p = interval.Mul(factor, p), interval.Sub(p, one)
		}
		if factor == zero {
			return zero
		}
		return interval.Mul(factor, raise(x, p))
	}
	value, _ := graph.Enclose(n, x, p)
	first, second := graph.Slopes(n, x, p, value)
	return [...]span{value, first, second}[k]
}
