package fit

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/rows"
)

// form is what a model's graph shows of its parameters. It is zero for a Func.
type form struct {
	// below has the parameters under each vertex, in order, and column a column under it, or -1.
	below  [][]int
	column []int
	// angles are the operands of sin, cos and tan, and phases the parameters that are added to one.
	angles []graph.ID
	phases []int
	// jumps are the parameters that move a step, and kinks those that move an abs, min or max.
	jumps, kinks []int
}

func union(a, b []int) []int {
	if len(a) == 0 {
		return b
	} else if len(b) == 0 {
		return a
	}
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

func newForm(g *graph.Graph, parameters int) form {
	nodes := g.Nodes()
	f := form{below: make([][]int, len(nodes)), column: slices.Repeat([]int{-1}, len(nodes))}
	for id, n := range nodes {
		operands, count := n.Operands()
		for _, operand := range operands[:count] {
			f.below[id], f.column[id] = union(f.below[id], f.below[operand]), max(f.column[id], f.column[operand])
		}
		switch n.Op {
		case graph.Variable:
			if id < parameters {
				f.below[id] = []int{id}
			} else {
				f.column[id] = id - parameters
			}
		case graph.Sin, graph.Cos, graph.Tan:
			f.angles = append(f.angles, n.A)
			if sum := nodes[n.A]; sum.Op == graph.Add || sum.Op == graph.Sub {
				for _, term := range []graph.ID{sum.A, sum.B} {
					if int(term) < parameters {
						f.phases = union(f.phases, f.below[term])
					}
				}
			}
		case graph.Compare, graph.Floor, graph.Ceil, graph.Round, graph.RoundEven, graph.Trunc:
			f.jumps = union(f.jumps, f.below[id])
		case graph.Abs, graph.Min, graph.Max:
			if f.column[id] >= 0 {
				f.kinks = union(f.kinks, f.below[id])
			}
		}
	}
	return f
}

// separate finds the free parameters that are solved for, and leaves the rest to the search.
// Those that are affine alone are taken while the set stays so, those with the fewest conflicts first:
// of a*(b*x + c*z), b and c.
func (t *task) separate() {
	affine := t.seemsAffine
	if t.right != nil {
		affine = func(set []int) bool { return rows.Affine(t.right, set) }
	}
	free := t.space.Free()
	alone := slices.DeleteFunc(slices.Clone(free), func(j int) bool { return !affine([]int{j}) })
	if !affine(alone) {
		conflicts := make([]int, len(t.names))
		for k, i := range alone {
			for _, j := range alone[:k] {
				if !affine([]int{i, j}) {
					conflicts[i]++
					conflicts[j]++
				}
			}
		}
		slices.SortStableFunc(alone, func(i, j int) int { return conflicts[i] - conflicts[j] })
		var set []int
		for _, j := range alone {
			if affine(append(set, j)) {
				set = append(set, j)
			}
		}
		alone = slices.Sorted(slices.Values(set))
	}
	t.space.Linear, t.space.Nonlinear = alone, slices.DeleteFunc(free, func(j int) bool { return slices.Contains(alone, j) })
}

// amplitudes returns the linear parameters that scale a term with a nonlinear one in it: for k
// in a*exp(-k*t) + c, that is a.
func (t *task) amplitudes(j int) (linear []int) {
	for id, below := range t.form.below {
		if op := t.right.Nodes()[id].Op; (op == graph.Mul || op == graph.Div || op == graph.If) && slices.Contains(below, j) {
			linear = union(linear, below)
		}
	}
	return slices.DeleteFunc(slices.Clone(linear), func(i int) bool { return !slices.Contains(t.space.Linear, i) })
}

// groups returns the sets of nonlinear parameters that a search draws anew together: each
// alone, and those that share a vertex, as a peak's place and width do.
func (t *task) groups() (groups [][]int) {
	const largest = 4
	for _, j := range t.space.Nonlinear {
		groups = append(groups, []int{j})
	}
	for _, below := range t.form.below {
		group := slices.DeleteFunc(slices.Clone(below), func(j int) bool { return !slices.Contains(t.space.Nonlinear, j) })
		if len(group) > 1 && len(group) <= largest && !slices.ContainsFunc(groups, func(g []int) bool { return slices.Equal(g, group) }) {
			groups = append(groups, group, group) // twice, for a term's parameters seldom move alone
		}
	}
	for k := 1; t.right == nil && k < len(t.space.Nonlinear); k++ {
		groups = append(groups, t.space.Nonlinear[k-1:k+1]) // people declare a term's parameters together
	}
	return groups
}

// plainer reports whether a is the better way to write a curve that b draws too: it has the
// lower of two aliased frequencies, or fewer negative values, or smaller phases.
func (t *task) plainer(a, b []float64) bool {
	const margin = 1e-3
	measuresA, measuresB := t.measures(a), t.measures(b)
	for k, m := range measuresA {
		if other := measuresB[k]; math.Abs(m-other) > margin*max(m, other) {
			return m < other
		}
	}
	return false
}

func (t *task) measures(x []float64) [3]float64 {
	var turns, negatives, phases float64
	for _, id := range t.form.angles {
		angle := t.right.Extract(id, variableIDs(t.right), t.right.Variables())
		turns += math.Abs(angle.Eval(t.variables(x, len(t.data.Observed)-1)) - angle.Eval(t.variables(x, 0)))
	}
	for j, value := range x {
		switch {
		case slices.Contains(t.form.phases, j):
			phases += math.Abs(value)
		case value < 0 && slices.Contains(t.space.Nonlinear, j):
			negatives += 2 // a negative width is odder than a negative height
		case value < 0:
			negatives++
		}
	}
	return [3]float64{turns, negatives, phases}
}

func variableIDs(g *graph.Graph) []graph.ID {
	ids := make([]graph.ID, g.Dim())
	for i := range ids {
		ids[i] = graph.ID(i)
	}
	return ids
}
