package normal

import (
	"math/big"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
)

// maxBases is the most variables in a quadratic whose squares are completed. Past it, the
// long sums inside the squares lose more than completing them gains.
const maxBases = 6

// quadratic is Σ base·rows[base]. It is symmetric, and unit may be a base.
type quadratic map[graph.ID]sum

// add adds k·a·b.
func (q quadratic) add(k *big.Rat, a, b sum) {
	half := new(big.Rat).Mul(k, big.NewRat(1, 2))
	for _, pair := range [][2]sum{{a, b}, {b, a}} {
		for _, t := range pair[0] {
			q[t.id] = q[t.id].plus(new(big.Rat).Mul(half, t.factor), pair[1])
		}
	}
}

func (a sum) factorOf(id graph.ID) *big.Rat {
	if at := slices.IndexFunc(a, func(t term) bool { return t.id == id }); at >= 0 {
		return a[at].factor
	}
	return nil
}

// opened returns a vertex as the sum that it was made of.
func (r *rewriter) opened(id graph.ID) sum {
	if s, ok := r.sums[id]; ok {
		return s
	}
	return single(id)
}

// linearFactors returns those of a product of two sums of variables.
func (r *rewriter) linearFactors(id graph.ID) ([2]graph.ID, bool) {
	factors, ok := r.products[id]
	return factors, ok && !slices.ContainsFunc(r.opened(factors[0]).union(r.opened(factors[1])), func(id graph.ID) bool { return int(id) >= r.dim })
}

// completeSquares writes the quadratic part of a sum as a sum of squares, by Lagrange's
// reduction, so that fewer variables occur twice. It leaves alone a sum in which none does.
// A product x·y whose factors have no squares is ±((x ± y)² - x² - y²)/2, if higher powers
// of both are there to outweigh those.
func (r *rewriter) completeSquares(a sum) sum {
	q, rest := quadratic{}, sum(nil)
	counts := map[graph.ID]int{}
	var bases []graph.ID
	repeated, squaresOnly := false, true
	for _, t := range a {
		if factors, ok := r.linearFactors(t.id); ok {
			squaresOnly = squaresOnly && factors[0] == factors[1] && t.factor.Sign() > 0
			for _, inner := range r.opened(factors[0]).union(r.opened(factors[1])) {
				if counts[inner]++; counts[inner] == 1 {
					bases = append(bases, inner)
				}
				repeated = repeated || counts[inner] > 1
			}
		}
	}
	if len(bases) > maxBases {
		return a
	}
	for _, t := range a {
		if factors, ok := r.linearFactors(t.id); ok {
			q.add(t.factor, r.opened(factors[0]), r.opened(factors[1]))
		} else if counts[t.id] > 0 {
			q.add(t.factor, single(t.id), single(unit))
			repeated, squaresOnly = true, false
		} else {
			rest = append(rest, t)
		}
	}
	curved := func(id graph.ID) bool {
		return slices.ContainsFunc(rest, func(t term) bool { return r.source(t.id) == id })
	}
	if squaresOnly || !repeated && (len(bases) < 2 || slices.ContainsFunc(bases, func(id graph.ID) bool { return !curved(id) })) {
		return a
	}
	// Those with other terms come last, so that their squares stand alone beside those terms.
	slices.Sort(bases)
	bases = slices.Concat(slices.DeleteFunc(slices.Clone(bases), curved), slices.DeleteFunc(bases, func(id graph.ID) bool { return !curved(id) }))
	for {
		at := slices.IndexFunc(bases, func(id graph.ID) bool { return q[id].factorOf(id) != nil })
		if at < 0 {
			break
		}
		row := q[bases[at]]
		k := new(big.Rat).Inv(row.factorOf(bases[at]))
		rest = rest.plus(k, r.square(row))
		q.add(k.Neg(k), row, row)
	}
	for _, x := range bases {
		for _, t := range q[x] {
			twice := new(big.Rat).Add(t.factor, t.factor)
			switch y := t.id; {
			case y == unit:
				rest = rest.plus(twice, single(x))
			case y < x:
			case curved(x) && curved(y):
				size := new(big.Rat).Abs(t.factor)
				rest = rest.plus(size, r.square(single(x).plus(big.NewRat(int64(t.factor.Sign()), 1), single(y))))
				rest = rest.plus(size.Neg(size), r.square(single(x)).plus(one, r.square(single(y))))
			default:
				rest = rest.plus(twice, r.multiply(x, y))
			}
		}
	}
	if k := q[unit].factorOf(unit); k != nil {
		rest = rest.plus(k, single(unit))
	}
	return rest
}

// union returns the vertices of two sums, without unit.
func (a sum) union(b sum) (ids []graph.ID) {
	for _, t := range slices.Concat(a, b) {
		if t.id != unit && !slices.Contains(ids, t.id) {
			ids = append(ids, t.id)
		}
	}
	return ids
}

func (r *rewriter) square(a sum) sum {
	k, id := r.monic(a)
	return r.multiply(id, id).times(new(big.Rat).Mul(k, k))
}
