package graph

import "slices"

// Extract returns the function at root, with the given vertices as its variables.
// They must cut root off from all of g's variables that are not among them.
func (g *Graph) Extract(root ID, inputs []ID, names []string) *Graph {
	part, renumbered := &Graph{variables: names}, make(map[ID]ID, len(inputs))
	for i, id := range inputs {
		part.nodes, renumbered[id] = append(part.nodes, Node{Op: Variable, A: ID(i)}), ID(i)
	}
	inner, _ := g.Below(root, func(id ID) bool {
		_, isInput := renumbered[id]
		return isInput
	})
	for _, id := range inner {
		renumbered[id] = part.adopt(g, g.nodes[id], func(operand ID) ID { return renumbered[operand] })
	}
	part.root = renumbered[root]
	return part
}

// adopt appends a vertex of another graph as it is, while g is being made.
func (g *Graph) adopt(from *Graph, n Node, renumbered func(ID) ID) ID {
	if n.Op == Constant {
		g.constants, n.B = append(g.constants, from.Number(n)), ID(len(g.constants))
	} else if n.A = renumbered(n.A); n.Op >= Add {
		n.B = renumbered(n.B)
	}
	if n.Op >= If {
		n.C = renumbered(n.C)
	}
	g.nodes, g.piecewise = append(g.nodes, n), g.piecewise || n.Op.piecewise()
	return ID(len(g.nodes) - 1)
}

// Below returns, in order, the vertices from root down to the inputs, and the
// inputs. Those are the variables, and the vertices that stop says are.
func (g *Graph) Below(root ID, stop func(ID) bool) (inner, inputs []ID) {
	seen := map[ID]bool{root: true}
	for stack := []ID{root}; len(stack) > 0; {
		id := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if g.nodes[id].Op == Variable || stop(id) {
			inputs = append(inputs, id)
			continue
		}
		inner = append(inner, id)
		operands, count := g.nodes[id].Operands()
		for _, operand := range operands[:count] {
			if !seen[operand] {
				seen[operand], stack = true, append(stack, operand)
			}
		}
	}
	slices.Sort(inner)
	slices.Sort(inputs)
	return inner, inputs
}

// Negated returns -g.
func (g *Graph) Negated() *Graph {
	nodes := append(slices.Clip(g.nodes), Node{Op: Neg, A: g.root})
	return &Graph{variables: g.variables, nodes: nodes, constants: g.constants, root: ID(len(g.nodes)), named: g.named, discrete: g.discrete, piecewise: g.piecewise}
}
