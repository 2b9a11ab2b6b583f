// Package normal rewrites a graph so that its enclosures see more of its structure.
package normal

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
)

const (
	// maxTerms is the longest sum that is kept open for like terms. The work grows with its square.
	maxTerms = 32
	// maxBits is the longest fraction that is worked with.
	maxBits = 400
	// wholeBits is the longest whole number that float64 holds.
	wholeBits = 53
)

// unit stands for the constant 1 among the vertices of a sum, and sorts last.
const unit = graph.ID(1<<31 - 1)

// term is an exact multiple of a vertex. Its factor is not 0, and never changes.
type term struct {
	id     graph.ID
	factor *big.Rat
}

// sum is sorted by vertex.
type sum []term

var one = big.NewRat(1, 1)

func single(id graph.ID) sum { return sum{{id, one}} }

// plus returns a + k·b.
func (a sum) plus(k *big.Rat, b sum) sum {
	total := slices.Clone(a)
	for _, t := range b {
		factor := new(big.Rat).Mul(k, t.factor)
		at, found := slices.BinarySearchFunc(total, t.id, func(t term, id graph.ID) int { return cmp.Compare(t.id, id) })
		if found {
			factor.Add(factor, total[at].factor)
			total = slices.Delete(total, at, at+1)
		}
		if factor.Sign() != 0 {
			total = slices.Insert(total, at, term{t.id, factor})
		}
	}
	return total
}

func (a sum) times(k *big.Rat) sum { return sum(nil).plus(k, a) }

// constant returns nil if a has a vertex.
func (a sum) constant() *big.Rat {
	switch {
	case len(a) == 0:
		return new(big.Rat)
	case a[0].id == unit:
		return a[0].factor
	}
	return nil
}

func (a sum) short() bool {
	return !slices.ContainsFunc(a, func(t term) bool { return t.factor.Num().BitLen()+t.factor.Denom().BitLen() > maxBits })
}

// rewriter holds the new graph, and what is known of its vertices.
type rewriter struct {
	*graph.Builder
	dim      int
	products map[graph.ID][2]graph.ID // of each product and square
	sums     map[graph.ID]sum         // of each vertex that monic made of several terms
	sources  map[graph.ID]graph.ID    // the one vertex that another is a function of
	long     bool                     // a fraction has grown past maxBits
}

// Rewrite returns a function that is defined and equal to g wherever g is defined. In it,
// like terms are collected, sums that are multiples of each other share a vertex, as x - y
// and 2*y - 2*x do, and quadratics have their squares completed. All of that is done in
// exact fractions. It returns g itself if that is piecewise, or its fractions grow too long.
func Rewrite(g *graph.Graph) *graph.Graph {
	if g.Piecewise() {
		return g
	}
	r := &rewriter{graph.NewBuilder(g.Variables()), g.Dim(), map[graph.ID][2]graph.ID{}, map[graph.ID]sum{}, map[graph.ID]graph.ID{}, false}
	sums := make([]sum, len(g.Nodes()))
	for id := range sums {
		s := r.rewrite(g, graph.ID(id), sums)
		if !s.short() || r.long {
			return g
		}
		if len(s) > maxTerms {
			s = single(r.vertex(s))
		}
		sums[id] = s
	}
	if root := r.vertex(sums[g.Root()]); !r.long {
		return r.Graph(root, nil)
	}
	return g
}

func (r *rewriter) rewrite(g *graph.Graph, id graph.ID, sums []sum) sum {
	n := g.Nodes()[id]
	switch n.Op {
	case graph.Variable:
		return single(id)
	case graph.Constant:
		if exact := g.Number(n).Fraction(); exact != nil {
			return single(unit).times(exact)
		}
	case graph.Neg:
		return sums[n.A].times(big.NewRat(-1, 1))
	case graph.Add:
		return sums[n.A].plus(one, sums[n.B])
	case graph.Sub:
		return sums[n.A].plus(big.NewRat(-1, 1), sums[n.B])
	case graph.Mul:
		a, b := sums[n.A], sums[n.B]
		if k := a.constant(); k != nil {
			return b.times(k)
		} else if k := b.constant(); k != nil {
			return a.times(k)
		}
		return r.product(a, b)
	case graph.Div:
		if k := sums[n.B].constant(); k != nil && k.Sign() != 0 {
			return sums[n.A].times(new(big.Rat).Inv(k))
		} else if k == nil && len(sums[n.A]) == 1 && len(sums[n.B]) == 1 && sums[n.A].constant() == nil {
			return r.quotient(sums[n.A][0], sums[n.B][0])
		}
	case graph.Pown:
		if a := sums[n.A]; n.B == 2 && a.constant() == nil {
			return r.product(a, a)
		}
	}
	made := r.Copy(g, id, func(operand graph.ID) graph.ID { return r.vertex(sums[operand]) })
	operands, count := n.Operands()
	var sources []graph.ID
	for _, operand := range operands[:count] {
		if sums[operand].constant() == nil {
			sources = append(sources, r.source(r.vertex(sums[operand])))
		}
	}
	if len(slices.Compact(sources)) == 1 {
		r.sources[made] = sources[0]
	}
	return single(made)
}

func (r *rewriter) source(id graph.ID) graph.ID {
	if source, ok := r.sources[id]; ok {
		return source
	}
	return id
}

// product takes sums that are no constants.
func (r *rewriter) product(a, b sum) sum {
	j, x := r.monic(r.completeSquares(a))
	k, y := r.monic(r.completeSquares(b))
	return r.multiply(x, y).times(new(big.Rat).Mul(j, k))
}

func (r *rewriter) multiply(x, y graph.ID) sum {
	id := r.Binary(graph.Mul, x, y)
	if id != x && id != y {
		if r.products[id] = [2]graph.ID{x, y}; r.source(x) == r.source(y) {
			r.sources[id] = r.source(x)
		}
	}
	return single(id)
}

// quotient divides each factor of a by those of b that have the same source, so that
// sin(x)*sin(y)/(x*y) has a vertex for each 0/0.
func (r *rewriter) quotient(a, b term) sum {
	above, below := r.factors(a.id), r.factors(b.id)
	var sources []graph.ID
	for _, id := range slices.Concat(above, below) {
		if !slices.Contains(sources, r.source(id)) {
			sources = append(sources, r.source(id))
		}
	}
	productOf := func(factors []graph.ID, source graph.ID) (product graph.ID, found bool) {
		product = r.Float(1)
		for _, id := range factors {
			if r.source(id) == source {
				product, found = r.Binary(graph.Mul, product, id), true
			}
		}
		return product, found
	}
	grouped := r.Float(1)
	for _, source := range sources {
		numerator, _ := productOf(above, source)
		denominator, divides := productOf(below, source)
		if divides && numerator == r.Float(1) {
			grouped = r.Binary(graph.Div, a.id, b.id) // a factor of a may be a function of several of b's
			break
		}
		grouped = r.Binary(graph.Mul, grouped, r.Binary(graph.Div, numerator, denominator))
	}
	if len(sources) == 1 {
		r.sources[grouped] = sources[0]
	}
	return single(grouped).times(new(big.Rat).Quo(a.factor, b.factor))
}

// factors takes a product apart, as far as maxTerms.
func (r *rewriter) factors(id graph.ID) []graph.ID {
	all := []graph.ID{id}
	for i := 0; i < len(all) && len(all) < maxTerms; {
		if pair, ok := r.products[all[i]]; ok {
			all[i] = pair[0]
			all = append(all, pair[1])
		} else {
			i++
		}
	}
	return all
}

// vertex returns that of a sum.
func (r *rewriter) vertex(a sum) graph.ID {
	k, id := r.monic(r.completeSquares(a))
	if _, exact := k.Float64(); exact || k.Num().BitLen() > wholeBits || k.Denom().BitLen() > wholeBits {
		return r.scaled(k, id)
	}
	// x/20 is exactly 1 at 20, which x times an enclosure of 0.05 is not.
	quotient := r.Binary(graph.Div, r.scaled(new(big.Rat).SetInt(k.Num()), id), r.Fraction(new(big.Rat).SetInt(k.Denom())))
	r.sources[quotient] = r.source(id)
	return quotient
}

func (r *rewriter) scaled(k *big.Rat, id graph.ID) graph.ID {
	if !(sum{{id, k}}).short() {
		r.long = true
		return r.Float(0)
	}
	if id == unit {
		return r.Fraction(k)
	}
	product := r.Binary(graph.Mul, r.Fraction(k), id)
	r.sources[product] = r.source(id)
	return product
}

// monic returns a sum as a multiple of a vertex whose first term has the factor 1. Terms
// in one source are added first, so that a vertex holds their cancellation.
func (r *rewriter) monic(a sum) (*big.Rat, graph.ID) {
	if k := a.constant(); k != nil {
		return k, r.Float(1)
	}
	lead := a[0].factor
	if len(a) == 1 {
		return lead, a[0].id
	}
	a = a.times(new(big.Rat).Inv(lead))
	ordered := slices.SortedStableFunc(slices.Values(a), func(s, t term) int { return cmp.Compare(r.source(s.id), r.source(t.id)) })
	total, group := r.Float(0), r.Float(0)
	for i, t := range ordered {
		group = r.Binary(graph.Add, group, r.scaled(t.factor, t.id))
		if i+1 == len(ordered) || r.source(ordered[i+1].id) != r.source(t.id) {
			total, group = r.Binary(graph.Add, total, group), r.Float(0)
		}
	}
	if r.sums[total] = a; len(a) == 2 && a[1].id == unit {
		r.sources[total] = r.source(a[0].id)
	}
	return lead, total
}
