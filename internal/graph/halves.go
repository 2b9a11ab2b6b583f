package graph

// Halves returns two functions whose sum is g: the first and the second half of its
// terms. If g is no sum, the second is 0.
func (g *Graph) Halves() (first, second *Graph) {
	b := NewBuilder(g.variables)
	copies := b.copyAll(g)
	type term struct {
		id ID
		op Op // Add or Sub
	}
	var terms []term
	uses := g.Uses()
	for stack := []term{{g.root, Add}}; len(stack) > 0; {
		t := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		opposite := Add + Sub - t.op
		switch n := g.nodes[t.id]; {
		case uses[t.id] > 1 || n.Op != Add && n.Op != Sub && n.Op != Neg:
			terms = append(terms, t)
		case n.Op == Neg:
			stack = append(stack, term{n.A, opposite})
		case n.Op == Sub:
			stack = append(stack, term{n.B, opposite}, term{n.A, t.op})
		default:
			stack = append(stack, term{n.B, t.op}, term{n.A, t.op})
		}
	}
	sum := func(terms []term) *Graph {
		total := b.Float(0)
		for _, t := range terms {
			total = b.Binary(t.op, total, copies[t.id])
		}
		return b.Graph(total, nil)
	}
	half := (len(terms) + 1) / 2
	return sum(terms[:half]), sum(terms[half:])
}
