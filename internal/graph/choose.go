package graph

import (
	"errors"
	"math"
)

// kind is what a vertex's values are known to be, on any box.
type kind uint8

const (
	anyNumber kind = iota
	wholeNumber
	truthValue // 1 or 0
)

func (b *Builder) kindOf(id ID) kind {
	switch n, ok := b.Number(id); {
	case !ok:
		return b.kinds[id]
	case n.Enclosure == zero || n.Enclosure == one:
		return truthValue
	case n.Enclosure.Lo == n.Enclosure.Hi && n.Value == math.Floor(n.Value):
		return wholeNumber
	}
	return anyNumber
}

// classify notes the kind of the next vertex.
func (b *Builder) classify(n Node) {
	var k kind
	switch {
	case n.Op == Holds:
		k = truthValue
	case n.Op.step() || n.Op == Index:
		k = wholeNumber
	case len(b.kinds) == 0:
	case n.Op == If:
		k = min(b.kindOf(n.A), b.kindOf(n.B))
	case n.Op == Neg || n.Op == Abs || n.Op == Pown && n.B >= 0:
		k = min(b.kindOf(n.A), wholeNumber)
	case n.Op == Add || n.Op == Sub || n.Op == Mul || n.Op == Min || n.Op == Max || n.Op == Mod:
		k = min(b.kindOf(n.A), b.kindOf(n.B), wholeNumber)
	}
	if k != anyNumber {
		b.kinds[ID(len(b.g.nodes))] = k
	}
}

// Varies reports whether a variable is below a vertex.
func (b *Builder) Varies(id ID) bool {
	_, fixed := b.fixed(id)
	return !fixed
}

// compare returns the vertex of sign(x - y). All relations between two values share one
// Compare, so that an Assumption settles them together.
func (b *Builder) compare(x, y ID) ID {
	if n, isWhole := b.Whole(y); isWhole && n == 0 && b.g.nodes[x].Op == Sub {
		x, y = b.g.nodes[x].A, b.g.nodes[x].B
	} else if n, isWhole := b.Whole(x); isWhole && n == 0 && b.g.nodes[y].Op == Sub {
		x, y = b.g.nodes[y].B, b.g.nodes[y].A
	}
	if _, isNumber := b.Number(x); isNumber && x == y {
		return b.Float(0)
	}
	mirrored := x > y
	if b.Varies(x) != b.Varies(y) {
		mirrored = b.Varies(y)
	}
	if mirrored {
		return b.Unary(Neg, b.add(Node{Op: Compare, A: y, B: x}))
	}
	return b.add(Node{Op: Compare, A: x, B: y})
}

// holds takes the sign of a difference.
func (b *Builder) holds(sign ID, wanted Signs) ID {
	if n := b.g.nodes[sign]; n.Op == Neg {
		sign, wanted = n.A, mirror(wanted)
	}
	return b.add(Node{Op: Holds, A: sign, B: wanted})
}

// Relation returns the vertex that is 1 where x - y has one of the signs, and else 0.
func (b *Builder) Relation(x ID, wanted Signs, y ID) ID { return b.holds(b.compare(x, y), wanted) }

// Truth returns the vertex that is 1 where x is not 0, and else 0.
func (b *Builder) Truth(x ID) ID {
	if b.kindOf(x) == truthValue {
		return x
	}
	return b.Relation(x, Unequal, b.Float(0))
}

// Not returns the vertex that is 1 where x is 0, and else 0.
func (b *Builder) Not(x ID) ID {
	x = b.Truth(x)
	if n := b.g.nodes[x]; n.Op == Holds {
		return b.holds(n.A, anySign&^n.B)
	}
	return b.If(x, b.Float(0), b.Float(1))
}

// If returns the vertex that is x where the condition is not 0, and else y.
func (b *Builder) If(condition, x, y ID) ID {
	condition = b.Truth(condition)
	switch n, known := b.Whole(condition); {
	case !known:
		return b.add(Node{If, x, y, condition})
	case n == 0:
		return y
	}
	return x
}

// modulo takes floor(x/y).
func (b *Builder) modulo(x, y, quotient ID) ID {
	if _, known := b.Number(quotient); known {
		return b.Binary(Sub, x, b.Binary(Mul, y, quotient))
	}
	return b.add(Node{Mod, x, y, quotient})
}

// Pick returns the vertex that is items[index - first]. It is undefined where the index
// is not whole, or out of range. There must be an item.
func (b *Builder) Pick(index ID, first int, items []ID) ID {
	if b.kindOf(index) == anyNumber {
		index = b.Unary(Whole, index)
	}
	index = b.add(Node{Op: Index, A: b.Binary(Add, index, b.Float(float64(1-first))), B: ID(len(items))})
	if len(items) == 1 {
		return b.If(index, items[0], items[0])
	}
	// Neighbours are joined level by level, so the depth is logarithmic.
	for width := 1; len(items) > 1; width *= 2 {
		var joined []ID
		for i := 0; i < len(items); i += 2 {
			item := items[i]
			if i+1 < len(items) {
				item = b.If(b.Relation(index, Less, b.Float(float64((i+1)*width)+0.5)), item, items[i+1])
			}
			joined = append(joined, item)
		}
		items = joined
	}
	return items[0]
}

// CheckStep refuses a value without variables that lies too near a jump to tell its
// side, since floating point would then choose one in silence.
func (b *Builder) CheckStep(id ID) error {
	switch n := b.g.nodes[id]; n.Op {
	case Neg:
		id = n.A
	case Mod:
		id = n.C
	}
	if u, ok := b.unfolded[id]; ok && u.defined && b.g.nodes[id].Op.step() && u.Enclosure.Lo < u.Enclosure.Hi {
		return errors.New("this is constant, but too large or too near a jump to tell its side: write it as a number")
	}
	return nil
}
