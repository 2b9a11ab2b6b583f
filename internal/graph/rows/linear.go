package rows

import "github.com/peano-opt/peano/internal/graph"

// Affine reports whether the graph's form shows it to be affine in some variables together,
// whatever the others are. a*b*x is so in a and in b, but not in both.
func Affine(g *graph.Graph, variables []int) bool {
	const curved = 2
	degree := make([]uint8, len(g.Nodes()))
	for _, i := range variables {
		degree[i] = 1
	}
	for id := g.Dim(); id < len(degree); id++ {
		var of [3]uint8
		n := g.Nodes()[id]
		operands, count := n.Operands()
		for k, operand := range operands[:count] {
			of[k] = degree[operand]
		}
		switch n.Op {
		case graph.Neg, graph.Add, graph.Sub, graph.If:
			degree[id] = max(of[0], of[1], curved*of[2])
		case graph.Mul:
			degree[id] = of[0] + of[1]
		case graph.Div:
			degree[id] = of[0] + curved*of[1]
		default:
			degree[id] = curved * max(of[0], of[1], of[2])
		}
		if degree[id] >= curved {
			return false
		}
	}
	return true
}
