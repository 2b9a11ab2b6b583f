package relax

import (
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// Terms that cancel in a formula cancel in its relaxation only if they are the same column. These
// identities bring common terms into one form.

// mostDistributed is the most terms over which a product is distributed.
const mostDistributed = 6

// log returns the column of a column's logarithm.
func (l *lifter) log(a int32) int32 {
	b := graph.NewBuilder([]string{""})
	c := column{kind: curve, operands: []int32{a}, op: graph.Log, g: b.Graph(b.Unary(graph.Log, 0), nil)}
	return l.intern(operation{kind: curve, op: graph.Log, a: a}, c)
}

// logOf returns the operand of a column that is a logarithm, or -1.
func (l *lifter) logOf(k int32) int32 {
	if c := &l.columns[k]; c.kind == curve && c.op == graph.Log {
		return c.operands[0]
	}
	return -1
}

// timesLogarithms returns a·b as a sum of products of a column and a logarithm, as mixing
// entropies and divergences have them, or nil.
func (l *lifter) timesLogarithms(a, b int32) []multiple {
	x, y, of := l.columns[a], l.columns[b], l.logOf(b)
	switch {
	case of == a:
	case of >= 0 && l.columns[of].kind == quotient: // a·log(a/c) = a·log a - a·log c, if a ≥ 0
		if q := l.columns[of]; q.operands[0] == a && l.sign(a) > 0 {
			return []multiple{{l.basic(entropy, a), one}, {l.times(a, l.log(q.operands[1])), interval.Neg(one)}}
		}
	case of >= 0 && x.kind == linear:
		return l.distribute(x, b)
	case y.kind == linear && slices.ContainsFunc(y.operands, func(k int32) bool { return l.logOf(k) == a }):
		return l.distribute(y, a)
	}
	return nil
}

// distribute returns a short sum times a column, term by term, or nil.
func (l *lifter) distribute(sum column, by int32) (terms []multiple) {
	if len(sum.operands) > mostDistributed || sum.offset != zero {
		return nil
	}
	for i, k := range sum.operands {
		terms = append(terms, multiple{l.times(k, by), sum.factors[i]})
	}
	return terms
}

// sign is 1 for a variable that is not negative on the box, -1 for one that is not positive, and
// else 0.
func (l *lifter) sign(k int32) float64 {
	switch {
	case int(k) >= l.dim:
	case l.box[k].Lo >= 0:
		return 1
	case l.box[k].Hi <= 0:
		return -1
	}
	return 0
}

// timesDivisor returns column k times the variable d, if k is a quotient by d: as a column, or -1
// for the number 1. With build unset it adds no column, and only ok has a meaning.
func (l *lifter) timesDivisor(k, d int32, build bool) (result int32, ok bool) {
	c := l.columns[k]
	numerator, divisor := int32(-1), int32(-1)
	switch {
	case c.kind == quotient:
		numerator, divisor = c.operands[0], c.operands[1]
	case c.kind == curve && c.op == graph.Pown && c.exponent == interval.Neg(one):
		divisor = c.operands[0]
	default:
		return 0, false
	}
	factors := l.columns[divisor].operands
	switch at := slices.Index(factors, d); {
	case divisor == d:
		return numerator, true
	case l.columns[divisor].kind != product || at < 0:
		return 0, false
	case !build:
		return 0, true
	case numerator < 0:
		return l.power(factors[1-at], -1), true
	default:
		return l.basic(quotient, numerator, factors[1-at]), true
	}
}

// clearDivisor adds, for a constraint on a sum whose every term is divided by one variable of known
// sign, that constraint times the variable. It has one nonlinear step less in each term.
func (l *lifter) clearDivisor(k int32) {
	sum, within := l.columns[k], l.ranges[k]
	if sum.kind != linear || len(sum.operands) < 2 {
		return
	}
	for d := range int32(l.dim) {
		if l.sign(d) == 0 || slices.ContainsFunc(sum.operands, func(j int32) bool {
			_, ok := l.timesDivisor(j, d, false)
			return !ok
		}) {
			continue
		}
		for i, limit := range [...]float64{within.Lo, within.Hi} {
			if !finite(limit) {
				continue
			}
			cleared := column{kind: linear, operands: []int32{d}, factors: []interval.Interval{interval.Sub(sum.offset, interval.Point(limit))}}
			for t, j := range sum.operands {
				if own, _ := l.timesDivisor(j, d, true); own < 0 {
					cleared.offset = interval.Add(cleared.offset, sum.factors[t])
				} else {
					cleared.append(l.columns, own, sum.factors[t])
				}
			}
			at := l.add(cleared)
			l.ranges[at] = signed(sides[i]*l.sign(d), nonNegative)
		}
		return
	}
}

// append adds a multiple of column k to a linear column, whose operands stay nonlinear.
func (c *column) append(columns []column, k int32, factor interval.Interval) {
	term := columns[k]
	if term.kind != linear {
		c.operands, c.factors = append(c.operands, k), append(c.factors, factor)
		return
	}
	c.offset = interval.Add(c.offset, interval.Mul(factor, term.offset))
	for i, j := range term.operands {
		c.operands, c.factors = append(c.operands, j), append(c.factors, interval.Mul(factor, term.factors[i]))
	}
}
