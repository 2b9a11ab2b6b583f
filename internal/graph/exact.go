package graph

import "math/big"

// mostBits bounds the fractions of Exactly. More decides longer products, slowly.
const mostBits = 4096

// noValue stands for the value of a vertex that is undefined.
var noValue = new(big.Rat)

// Exactly returns the function's value at a rational point, or nil where it is undefined. known
// is false if that takes an irrational operation, or long fractions. It decides what no enclosure
// can, such as whether 3·0.1 ≤ 0.3.
func (g *Graph) Exactly(x []*big.Rat) (value *big.Rat, known bool) {
	values := append(make([]*big.Rat, 0, len(g.nodes)), x...) // nil where not known
	for _, n := range g.nodes[g.Dim():] {
		y := g.exactValue(n, values)
		if y != nil && y.Num().BitLen()+y.Denom().BitLen() > mostBits {
			y = nil
		}
		values = append(values, y)
	}
	if values[g.root] == noValue {
		return nil, true
	}
	return values[g.root], values[g.root] != nil
}

func (g *Graph) exactValue(n Node, values []*big.Rat) *big.Rat {
	if n.Op == Constant {
		return g.Number(n).fraction()
	}
	operands, count := n.Operands()
	required := operands[:count]
	if n.Op == If {
		required = operands[2:]
	}
	for _, id := range required {
		if y := values[id]; y == nil || y == noValue {
			return y
		}
	}
	a, b := values[n.A], new(big.Rat)
	if n.Op >= Add {
		b = values[n.B]
	}
	where := func(defined bool, y *big.Rat) *big.Rat {
		if defined {
			return y
		}
		return noValue
	}
	switch n.Op {
	case If:
		if values[n.C].Sign() != 0 {
			return a
		}
		return b
	case Min, Max:
		if a.Cmp(b) < 0 == (n.Op == Min) {
			return a
		}
		return b
	case Mod:
		return new(big.Rat).Sub(a, new(big.Rat).Mul(b, values[n.C]))
	case Whole:
		return where(a.IsInt(), a)
	case Index:
		return where(a.Sign() > 0 && a.Cmp(big.NewRat(int64(n.B), 1)) <= 0, a)
	case Holds:
		sign := [...]Signs{Less, Equal, Greater}[a.Sign()+1]
		if sign&n.B != 0 {
			return big.NewRat(1, 1)
		}
		return new(big.Rat)
	case Pow:
		if a.Sign() <= 0 || !b.IsInt() || b.Num().BitLen() > 30 {
			return nil
		}
		n = Node{Op: Pown, B: ID(b.Num().Int64())}
	}
	switch {
	case n.Op == Div && b.Sign() == 0, n.Op == Pown && n.B < 0 && a.Sign() == 0:
		return noValue
	case n.Op.step():
		return foldStep(n, a, b)
	}
	return foldFraction(n, a, b)
}
