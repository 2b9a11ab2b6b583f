package graph

import (
	"strconv"
	"strings"
)

// Binding strengths, from the loosest.
const (
	bindsRelation = iota
	bindsSum
	bindsProduct
	bindsSign
	bindsPower
	bindsAtom
)

func (g *Graph) binds(id ID) int {
	switch n := g.nodes[id]; {
	case n.Op == Holds:
		return bindsRelation
	case n.Op == Add || n.Op == Sub:
		return bindsSum
	case n.Op == Mul || n.Op == Div:
		return bindsProduct
	case n.Op == Neg || n.Op == Constant && g.Number(n).Value < 0:
		return bindsSign
	case n.Op == Pow || n.Op == Pown:
		return bindsPower
	}
	return bindsAtom
}

// Text returns the formula for people to read, cut off after about limit bytes.
// Its constants are rounded.
func (g *Graph) Text(limit int) string { return g.textOf(g.root, limit) }

func (g *Graph) textOf(top ID, limit int) string {
	// A piece is text, or else a vertex that needs brackets if it binds more loosely.
	type piece struct {
		text  string
		id    ID
		binds int
	}
	var text strings.Builder
	stack := []piece{{id: top}}
	push := func(pieces ...piece) {
		for i := range pieces {
			stack = append(stack, pieces[len(pieces)-1-i])
		}
	}
	for len(stack) > 0 {
		if text.Len() >= limit {
			return text.String() + "…"
		}
		p := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		switch n, binds := g.nodes[p.id], g.binds(p.id); {
		case p.text != "":
			text.WriteString(p.text)
		case binds < p.binds:
			push(piece{text: "("}, piece{id: p.id}, piece{text: ")"})
		case n.Op == Whole || n.Op == Index:
			push(piece{id: n.A, binds: p.binds})
		case n.Op == Holds:
			left, right := piece{id: n.A, binds: bindsSum}, piece{text: "0"}
			if sign := g.nodes[n.A]; sign.Op == Compare {
				left.id, right = sign.A, piece{id: sign.B, binds: bindsSum}
			}
			push(left, piece{text: relationNames[n.B]}, right)
		case n.Op == Compare && g.nodes[n.B].Op == Constant && g.Number(g.nodes[n.B]).Enclosure == zero:
			push(piece{text: "sign("}, piece{id: n.A}, piece{text: ")"})
		case n.Op == Compare:
			push(piece{text: "sign("}, piece{id: n.A, binds: bindsSum}, piece{text: " - "}, piece{id: n.B, binds: bindsProduct}, piece{text: ")"})
		case n.Op == If:
			push(piece{text: "if("}, piece{id: n.C}, piece{text: ", "}, piece{id: n.A}, piece{text: ", "}, piece{id: n.B}, piece{text: ")"})
		case n.Op == Variable:
			text.WriteString(g.variables[p.id])
		case n.Op == Constant:
			text.WriteString(strconv.FormatFloat(g.Number(n).Value, 'g', 6, 64))
		case n.Op == Neg:
			push(piece{text: "-"}, piece{id: n.A, binds: bindsProduct})
		case n.Op == Pown:
			push(piece{id: n.A, binds: bindsAtom}, piece{text: "^" + strconv.Itoa(int(n.B))})
		case n.Op < Add:
			push(piece{text: n.Op.Name() + "("}, piece{id: n.A}, piece{text: ")"})
		case n.Op >= Min:
			push(piece{text: n.Op.Name() + "("}, piece{id: n.A}, piece{text: ", "}, piece{id: n.B}, piece{text: ")"})
		case n.Op == Pow:
			push(piece{id: n.A, binds: bindsAtom}, piece{text: "^"}, piece{id: n.B, binds: bindsAtom})
		case n.Op == Mul && g.nodes[n.B].Op == Constant:
			push(piece{id: n.B, binds: binds}, piece{text: "*"}, piece{id: n.A, binds: binds})
		case n.Op == Add || n.Op == Mul:
			push(piece{id: n.A, binds: binds}, piece{text: n.Op.Name()}, piece{id: n.B, binds: binds})
		default:
			push(piece{id: n.A, binds: binds}, piece{text: n.Op.Name()}, piece{id: n.B, binds: binds + 1})
		}
	}
	return text.String()
}
