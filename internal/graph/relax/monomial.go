package relax

import (
	"slices"

	"github.com/peano-opt/peano/interval"
)

const (
	// mostDegree is the highest degree of a monomial that is recognized.
	mostDegree = 8
	// mostMonomials bounds those that are compared with each other.
	mostMonomials = 500
)

// monomial has the columns whose product a column is: sorted, each plus 1, and padded with 0.
type monomial [mostDegree]int32

func monomialOf(factors []int32) (m monomial) {
	for i, k := range slices.Sorted(slices.Values(factors)) {
		m[i] = k + 1
	}
	return m
}

// factorsOf returns the columns whose product column k is, as far as that is recognized.
func (l *lifter) factorsOf(k int32) []int32 {
	if factors, ok := l.factors[k]; ok {
		return factors
	}
	return []int32{k}
}

// multiply returns the column of a product of columns, however that was written, and has add make
// it if there is none.
func (l *lifter) multiply(operands []int32, add func() int32) int32 {
	var factors []int32
	for _, k := range operands {
		factors = append(factors, l.factorsOf(k)...)
	}
	if len(factors) > mostDegree {
		return add()
	}
	k, ok := l.monomials[monomialOf(factors)]
	if !ok {
		k = add()
		l.monomials[monomialOf(factors)], l.factors[k] = k, factors
	}
	return k
}

// linkMonomials says of each monomial that it is also the product of any other two that make it
// up. So r²·h = 1 bounds r·h where r is small, though the formula had no (r·h)·r.
func (l *lifter) linkMonomials() {
	if len(l.factors) > mostMonomials {
		return
	}
	count := int32(len(l.columns))
	for k := range count {
		whole := l.factorsOf(k)
		for a := int32(l.dim); a < count && len(whole) > 2; a++ {
			rest, divides := without(whole, l.factors[a])
			if !divides || len(rest) == 0 || len(rest) == len(whole) {
				continue
			}
			b, found := rest[0], true
			if len(rest) > 1 {
				b, found = l.monomials[monomialOf(rest)]
			}
			if own := l.columns[k].operands; !found || len(rest) > 1 && b >= a || len(own) == 2 && slices.Contains(own, a) {
				continue
			}
			link := l.add(column{kind: linear, operands: []int32{k, l.basic(product, b, a)}, factors: []interval.Interval{one, interval.Neg(one)}})
			l.ranges[link] = zero
		}
	}
}

// without returns the factors that a part leaves of a whole, and whether it is a part.
func without(whole, part []int32) ([]int32, bool) {
	rest := slices.Clone(whole)
	for _, k := range part {
		at := slices.Index(rest, k)
		if at < 0 {
			return nil, false
		}
		rest = slices.Delete(rest, at, at+1)
	}
	return rest, true
}
