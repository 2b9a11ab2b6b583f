package formula

import "github.com/peano-opt/peano/internal/graph"

// decided refuses a constant that is too near a jump to tell its side.
func (x Expr) decided() Expr {
	if x.b != nil {
		if err := x.b.graph.CheckStep(x.id); err != nil {
			return x.b.fail(err)
		}
	}
	return x
}

// Floor returns the greatest whole number that is at most x.
func (x Expr) Floor() Expr { return x.apply(graph.Floor, x).decided() }

// Ceil returns the least whole number that is at least x.
func (x Expr) Ceil() Expr { return x.apply(graph.Ceil, x).decided() }

// Round returns the nearest whole number. Halves go away from 0.
func (x Expr) Round() Expr { return x.apply(graph.Round, x).decided() }

// RoundToEven returns the nearest whole number. Halves go to the even one.
func (x Expr) RoundToEven() Expr { return x.apply(graph.RoundEven, x).decided() }

// Trunc returns x without its fraction.
func (x Expr) Trunc() Expr { return x.apply(graph.Trunc, x).decided() }

// Sign returns -1, 0 or 1.
func (x Expr) Sign() Expr {
	return x.with(x, func(g *graph.Builder) graph.ID { return g.Binary(graph.Compare, x.id, g.Float(0)) }).decided()
}

// Mod returns x - y·floor(x/y), which has the sign of y.
func (x Expr) Mod(y Expr) Expr { return x.apply(graph.Mod, y).decided() }

func (x Expr) relation(signs graph.Signs, y Expr) Expr {
	return x.with(y, func(g *graph.Builder) graph.ID { return g.Relation(x.id, signs, y.id) }).decided()
}

// Less returns 1 where x < y, and else 0.
func (x Expr) Less(y Expr) Expr { return x.relation(graph.Less, y) }

// LessEqual returns 1 where x ≤ y, and else 0.
func (x Expr) LessEqual(y Expr) Expr { return x.relation(graph.Less|graph.Equal, y) }

// Equal returns 1 where x = y, and else 0.
func (x Expr) Equal(y Expr) Expr { return x.relation(graph.Equal, y) }

func (x Expr) truth() Expr {
	return x.with(x, func(g *graph.Builder) graph.ID { return g.Truth(x.id) }).decided()
}

// Not returns 1 where x is 0, and else 0.
func (x Expr) Not() Expr {
	return x.with(x, func(g *graph.Builder) graph.ID { return g.Not(x.id) }).decided()
}

// And returns 1 where neither x nor y is 0, and else 0. Where x is 0, y may be undefined.
func (x Expr) And(y Expr) Expr {
	return x.truth().with(y.truth(), func(g *graph.Builder) graph.ID { return g.If(x.id, g.Truth(y.id), g.Float(0)) })
}

// Or returns 0 where both x and y are, and else 1. Where x is not 0, y may be undefined.
func (x Expr) Or(y Expr) Expr {
	return x.truth().with(y.truth(), func(g *graph.Builder) graph.ID { return g.If(x.id, g.Float(1), g.Truth(y.id)) })
}

// If returns then where the condition is not 0, and else otherwise. The one that is not
// taken may be undefined.
func (b *Builder) If(condition, then, otherwise Expr) Expr {
	if condition.b != b || then.b != b {
		return b.fail(errForeign)
	}
	return condition.truth().with(otherwise, func(g *graph.Builder) graph.ID { return g.If(condition.id, then.id, otherwise.id) })
}

// Pick returns the item of that number, counted from 1 as in a text. It is undefined where
// the index is not whole, or out of range. The other items may be undefined.
func (b *Builder) Pick(index Expr, items ...Expr) Expr { return b.pick(index, 1, items) }

// verticesPerItem is what a choice adds for each item: a threshold, a sign, a relation and an If.
const verticesPerItem = 4

func (b *Builder) pick(index Expr, first int, items []Expr) Expr {
	switch {
	case len(items) == 0:
		return b.fail(errNoItems)
	case b.graph.Len()+verticesPerItem*len(items) > MaxVertices:
		return b.fail(errTooLarge)
	}
	ids := make([]graph.ID, len(items))
	for i, item := range items {
		if ids[i] = item.id; item.b != b {
			return b.fail(errForeign)
		}
	}
	return index.with(items[0], func(g *graph.Builder) graph.ID { return g.Pick(index.id, first, ids) })
}
