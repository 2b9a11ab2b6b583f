package split

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
)

// term is an operand of a sum, with its coefficient, or of a product, with its op.
type term struct {
	of          graph.ID
	coefficient graph.ID // in the builder
	op          graph.Op // Mul, or Div for a divisor
}

// regrouper rewrites a graph with its sums and products taken apart and put
// together again, so that terms which share variables form one vertex.
type regrouper struct {
	g    *graph.Graph
	b    *graph.Builder
	uses []int32
	// By vertex of g:
	kind    []graph.Op // Add for a sum, Mul for a product, else its own op
	terms   [][]term   // its operands; of a sum or product, all of them
	needed  []bool     // it is not inside a sum or product
	same    []graph.ID // the first vertex that equals it, in any order of terms
	varying []bool
}

// regroup returns the same function, on the same domain.
func regroup(g *graph.Graph) *graph.Graph {
	n := len(g.Nodes())
	r := &regrouper{
		g: g, b: graph.NewBuilder(g.Variables()), uses: g.Uses(),
		kind: make([]graph.Op, n), terms: make([][]term, n), needed: make([]bool, n), same: make([]graph.ID, n), varying: make([]bool, n),
	}
	r.needed[g.Root()] = true
	for id := graph.ID(n - 1); id >= 0; id-- {
		if r.needed[id] {
			r.flatten(id)
		}
	}
	operands := r.unify()
	return r.rebuild(findCuts(operands, r.same[g.Root()], make([]int32, n)))
}

func isConstant(g *graph.Graph, id graph.ID) bool { return g.Nodes()[id].Op == graph.Constant }

// linear reports whether a vertex is a sum, a difference or a constant multiple.
func linear(g *graph.Graph, id graph.ID) bool {
	switch n := g.Nodes()[id]; n.Op {
	case graph.Add, graph.Sub, graph.Neg:
		return true
	case graph.Mul:
		return isConstant(g, n.A) || isConstant(g, n.B)
	case graph.Div:
		return isConstant(g, n.B)
	}
	return false
}

func (r *regrouper) flatten(id graph.ID) {
	switch n := r.g.Nodes()[id]; {
	case linear(r.g, id):
		r.kind[id], r.terms[id] = graph.Add, r.summands(id)
	case n.Op == graph.Mul || n.Op == graph.Div:
		r.kind[id], r.terms[id] = graph.Mul, r.factors(id)
	default:
		operands, count := n.Operands()
		for _, operand := range operands[:count] {
			r.terms[id] = append(r.terms[id], term{of: operand})
		}
		r.kind[id] = n.Op
	}
	for _, t := range r.terms[id] {
		r.needed[t.of] = true
	}
}

func (r *regrouper) summands(head graph.ID) (terms []term) {
	for stack := []term{{of: head, coefficient: r.b.Float(1)}}; len(stack) > 0; {
		t := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		push := func(of, coefficient graph.ID) { stack = append(stack, term{of: of, coefficient: coefficient}) }
		scaled := func(op graph.Op, by graph.ID) graph.ID { return r.b.Binary(op, t.coefficient, r.b.Copy(r.g, by, nil)) }
		switch n := r.g.Nodes()[t.of]; {
		case !linear(r.g, t.of) || t.of != head && r.uses[t.of] > 1:
			terms = append(terms, t)
		case n.Op == graph.Add:
			push(n.A, t.coefficient)
			push(n.B, t.coefficient)
		case n.Op == graph.Sub:
			push(n.A, t.coefficient)
			push(n.B, r.b.Unary(graph.Neg, t.coefficient))
		case n.Op == graph.Neg:
			push(n.A, r.b.Unary(graph.Neg, t.coefficient))
		case isConstant(r.g, n.B):
			push(n.A, scaled(n.Op, n.B))
		default:
			push(n.B, scaled(graph.Mul, n.A))
		}
	}
	return terms
}

// factors leaves divisors whole: 1/(a/b) is undefined at b = 0, and b/a is not.
func (r *regrouper) factors(head graph.ID) (terms []term) {
	for stack := []graph.ID{head}; len(stack) > 0; {
		id := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		switch n := r.g.Nodes()[id]; {
		case n.Op != graph.Mul && n.Op != graph.Div || id != head && r.uses[id] > 1:
			terms = append(terms, term{of: id, op: graph.Mul})
		case n.Op == graph.Mul:
			stack = append(stack, n.A, n.B)
		default:
			stack, terms = append(stack, n.A), append(terms, term{of: n.B, op: graph.Div})
		}
	}
	return terms
}

// unify makes one vertex of those that differ only in the order of their terms. It
// returns the operands of each that depend on a variable.
func (r *regrouper) unify() [][]int32 {
	operands, first := make([][]int32, len(r.same)), map[string]graph.ID{}
	var key []byte
	for id, n := range r.g.Nodes() {
		r.same[id], r.varying[id] = graph.ID(id), n.Op == graph.Variable
		terms := r.terms[id]
		if len(terms) == 0 {
			continue
		}
		for i := range terms {
			terms[i].of = r.same[terms[i].of]
		}
		if r.kind[id] == graph.Add || r.kind[id] == graph.Mul {
			slices.SortFunc(terms, func(a, b term) int {
				return cmp.Or(cmp.Compare(a.of, b.of), cmp.Compare(a.coefficient, b.coefficient), cmp.Compare(a.op, b.op))
			})
		}
		key = append(key[:0], byte(r.kind[id]))
		if n.Op < graph.Add {
			key = binary.AppendVarint(key, int64(n.B))
		}
		for _, t := range terms {
			key = append(binary.AppendVarint(binary.AppendVarint(key, int64(t.of)), int64(t.coefficient)), byte(t.op))
		}
		if twin, seen := first[string(key)]; seen {
			r.same[id], r.needed[id] = twin, false
			continue
		}
		first[string(key)] = graph.ID(id)
		for _, t := range terms {
			if r.varying[t.of] {
				r.varying[id], operands[id] = true, append(operands[id], t.of)
			}
		}
	}
	return operands
}

func (r *regrouper) rebuild(c *cuts) *graph.Graph {
	built := make([]graph.ID, len(r.same))
	renumbered := func(id graph.ID) graph.ID { return built[r.same[id]] }
	for id := range graph.ID(len(built)) {
		switch kind := r.kind[id]; {
		case int(id) < r.g.Dim():
			built[id] = id
		case !r.needed[id]:
		case kind == graph.Add || kind == graph.Mul:
			// Each group that is cut off, then all those together, then the rest.
			var groups [][]term
			var rest []term
			place := map[int32]int{}
			for _, t := range r.terms[id] {
				group := int32(attached)
				if r.varying[t.of] {
					group = c.group(id, t.of)
				}
				t.of = built[t.of]
				if i, seen := place[group]; seen {
					groups[i] = append(groups[i], t)
				} else if group != attached {
					place[group], groups = len(groups), append(groups, []term{t})
				} else {
					rest = append(rest, t)
				}
			}
			total := r.neutral(kind)
			for _, group := range groups {
				total = r.b.Binary(kind, total, r.combine(kind, r.neutral(kind), group))
			}
			built[id] = r.combine(kind, total, rest)
		default:
			built[id] = r.b.Copy(r.g, id, renumbered)
		}
	}
	return r.b.Graph(renumbered(r.g.Root()), nil)
}

func (r *regrouper) neutral(kind graph.Op) graph.ID {
	if kind == graph.Add {
		return r.b.Float(0)
	}
	return r.b.Float(1)
}

// combine adds terms to a total, or multiplies it by them.
func (r *regrouper) combine(kind graph.Op, total graph.ID, terms []term) graph.ID {
	for _, t := range terms {
		switch c, _ := r.b.Number(t.coefficient); {
		case kind == graph.Mul:
			total = r.b.Binary(t.op, total, t.of)
		case c.Value < 0:
			total = r.b.Binary(graph.Sub, total, r.b.Binary(graph.Mul, t.of, r.b.Unary(graph.Neg, t.coefficient)))
		default:
			total = r.b.Binary(graph.Add, total, r.b.Binary(graph.Mul, t.of, t.coefficient))
		}
	}
	return total
}
