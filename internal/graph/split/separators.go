// Package split takes a formula apart at its structural separators, solves the parts
// with any solver, and puts the answers together. It follows Deussen and Naumann,
// Subdomain separability in global optimization, 2022; docs/separability.md has
// what it adds.
package split

import (
	"github.com/peano-opt/peano/internal/graph"
)

// separators is a regrouped graph, and the vertices at which it is worth cutting.
type separators struct {
	g    *graph.Graph
	free []int32 // below each such vertex, the number of free variables; else 0
	// pure marks the separators whose operands are separators or variables themselves.
	pure []bool
}

func findSeparators(original *graph.Graph, box graph.Box) *separators {
	g := regroup(original)
	nodes := g.Nodes()
	operands, weight := make([][]int32, len(nodes)), make([]int32, len(nodes))
	varying := func(id graph.ID) bool { return nodes[id].Op == graph.Variable || len(operands[id]) > 0 }
	for id, n := range nodes {
		if n.Op == graph.Variable && box[id].Lo < box[id].Hi {
			weight[id] = 1
		}
		all, count := n.Operands()
		for _, operand := range all[:count] {
			if varying(operand) {
				operands[id] = append(operands[id], operand)
			}
		}
	}
	c := findCuts(operands, g.Root(), weight)
	s := &separators{g, make([]int32, len(nodes)), make([]bool, len(nodes))}
	uses, separates := g.Uses(), make([]bool, len(nodes))
	for id := range graph.ID(len(nodes)) {
		s.free[id], separates[id] = c.separates(id, operands[id])
		s.pure[id] = separates[id]
		for _, operand := range operands[id] {
			s.pure[id] = s.pure[id] && separates[operand] && uses[operand] == 1
		}
	}
	// A multiple of a variable is as simple as the variable.
	for id := range nodes {
		if len(operands[id]) == 1 && nodes[operands[id][0]].Op == graph.Variable && linear(g, graph.ID(id)) {
			s.free[id] = 0
		}
	}
	// A sum of separators is one part, however it is bracketed.
	for id := range graph.ID(len(nodes)) {
		for _, operand := range operands[id] {
			if s.pure[id] && s.pure[operand] && linear(g, id) && linear(g, operand) && s.free[operand] > 1 {
				s.free[operand] = 0
			}
		}
	}
	return s
}

// Leaf is a separator that holds no smaller one.
type Leaf struct {
	Vertex    graph.ID
	Variables []graph.ID
	Graph     *graph.Graph
}

// Leaves returns the same function regrouped, and its innermost separators: the
// largest in one variable, and those in several that do not come apart.
func Leaves(original *graph.Graph, box graph.Box) (*graph.Graph, []Leaf) {
	s := findSeparators(original, box)
	var leaves []Leaf
	for stack := []graph.ID{s.g.Root()}; len(stack) > 0; {
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		before := len(stack)
		if s.free[top] > 1 {
			_, inputs := s.g.Below(top, func(id graph.ID) bool { return id != top && s.free[id] > 0 })
			for _, id := range inputs {
				if s.free[id] > 0 {
					stack = append(stack, id)
				}
			}
		}
		if len(stack) == before && top != s.g.Root() {
			part, variables := whole(s.g, top)
			leaves = append(leaves, Leaf{top, variables, part})
		}
	}
	return s.g, leaves
}

// whole returns the function at a vertex, in the variables below it.
func whole(g *graph.Graph, top graph.ID) (*graph.Graph, []graph.ID) {
	_, variables := g.Below(top, func(graph.ID) bool { return false })
	return g.Extract(top, variables, make([]string, len(variables))), variables
}
