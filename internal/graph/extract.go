package graph

import "slices"

// Extract returns the function at root, with the given vertices as its variables.
// They must cut root off from all of g's variables that are not among them.
func (g *Graph) Extract(root ID, inputs []ID, names []string) *Graph {
	part, _ := g.extract(root, inputs, names)
	return part
}

func (g *Graph) extract(root ID, inputs []ID, names []string) (*Graph, map[ID]ID) {
	part, renumbered := &Graph{variables: names}, make(map[ID]ID, len(inputs))
	for i, id := range inputs {
		part.nodes, renumbered[id] = append(part.nodes, Node{Variable, ID(i), 0}), ID(i)
	}
	inner, _ := g.Below(root, func(id ID) bool {
		_, isInput := renumbered[id]
		return isInput
	})
	for _, id := range inner {
		n := g.nodes[id]
		if n.Op == Constant {
			part.constants, n.B = append(part.constants, g.Number(n)), ID(len(part.constants))
		} else if n.A = renumbered[n.A]; n.Op >= Add {
			n.B = renumbered[n.B]
		}
		part.nodes, renumbered[id] = append(part.nodes, n), ID(len(part.nodes))
	}
	part.root = renumbered[root]
	return part, renumbered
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
	nodes := append(slices.Clip(g.nodes), Node{Neg, g.root, 0})
	return &Graph{variables: g.variables, nodes: nodes, constants: g.constants, root: ID(len(g.nodes)), named: g.named}
}
