package split

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// Side is an end of a function's range.
type Side int

// The two ends.
const (
	Least Side = iota
	Greatest
)

// Role is how a part depends on one of its inputs, over the whole box.
type Role int

const (
	// Free inputs are searched. A separator among them is continuous, so it takes
	// every value between its least and its greatest.
	Free Role = iota
	// Rising and Falling inputs are held at one end: Theorem 1.
	Rising
	Falling
)

// end returns the end of a monotone input at which the part has the given one.
func (r Role) end(side Side) Side {
	if r == Falling {
		return Greatest - side
	}
	return side
}

// Input is a variable, or a separator and the part that it is.
type Input struct {
	Vertex graph.ID
	Part   *Part // nil for a variable
	Role   Role
}

// Part is a function of some variables and some separators.
type Part struct {
	Name   string
	Graph  *graph.Graph
	Inputs []Input
	Wanted [2]bool // by Side
	// Product says that the part is one input times another, so that its range is
	// that of its corners.
	Product bool

	vertex  graph.ID
	natural interval.Interval
	partial bool // it may jump, or be undefined in places
	free    int  // variables, in it and below
	height  int
	index   int
}

// Tree is a formula taken apart on a box.
type Tree struct {
	// Parts has the whole formula first, and each part before its inputs.
	Parts []*Part
	g     *graph.Graph
	box   graph.Box
}

// planner holds what one sweep of the whole graph proves.
type planner struct {
	*separators
	values     []interval.Interval
	regularity []graph.Regularity
	required   []bool
	inlined    map[graph.ID]bool
}

// Plan takes a function apart, for its minimum on the box.
func Plan(original *graph.Graph, box graph.Box) *Tree {
	return plan(context.Background(), original, box)
}

// PlanContext is Plan, but returns ctx's error as soon as ctx ends.
func PlanContext(ctx context.Context, original *graph.Graph, box graph.Box) (*Tree, error) {
	// One pass over a huge graph can outlast a deadline, so the caller does not wait
	// for the pass under way.
	planned := make(chan *Tree, 1)
	go func() { planned <- plan(ctx, original, box) }()
	select {
	case t := <-planned:
		if t != nil {
			return t, nil
		}
	case <-ctx.Done():
	}
	return nil, ctx.Err()
}

// plan returns nil if ctx ends.
func plan(ctx context.Context, original *graph.Graph, box graph.Box) *Tree {
	if ctx.Err() != nil {
		return nil
	}
	p := &planner{separators: findSeparators(original, box), inlined: map[graph.ID]bool{}}
	if ctx.Err() != nil {
		return nil
	}
	sweep := graph.NewSweep(p.g)
	sweep.Forward(box)
	p.values, p.regularity, p.required = sweep.Values, sweep.Regularities(), sweep.Required()

	t := &Tree{[]*Part{{Name: "f", vertex: p.g.Root(), Wanted: [2]bool{Least: true}}}, p.g, box}
	for i := 0; i < len(t.Parts); i++ {
		if ctx.Err() != nil {
			return nil
		}
		part := t.Parts[i]
		p.cut(part)
		var names []string
		for k := range part.Inputs {
			in := &part.Inputs[k]
			if int(in.Vertex) < p.g.Dim() {
				names = append(names, p.g.Variables()[in.Vertex])
				continue
			}
			// The sign keeps the name apart from every variable's.
			in.Part = &Part{Name: fmt.Sprint("§", len(t.Parts)), vertex: in.Vertex, index: len(t.Parts)}
			for side, wanted := range part.Wanted {
				end := in.Role.end(Side(side))
				in.Part.Wanted[end] = in.Part.Wanted[end] || wanted || in.Role == Free
			}
			t.Parts, names = append(t.Parts, in.Part), append(names, in.Part.Name)
		}
		copy(part.Graph.Variables(), names)
	}
	for _, part := range slices.Backward(t.Parts) {
		for _, in := range part.Inputs {
			if in.Part != nil {
				part.height, part.free = max(part.height, in.Part.height+1), part.free+in.Part.free
			} else if box[in.Vertex].Lo < box[in.Vertex].Hi {
				part.free++
			}
		}
	}
	return t
}

// cut chooses a part's inputs: the separators nearest to its top that are of use.
func (p *planner) cut(part *Part) {
	top := part.vertex
	part.natural, part.partial = p.values[top], p.regularity[top] == graph.Partial
	n := p.g.Nodes()[top]
	accepted := map[graph.ID]bool{}
	// Each round looks inside the separators that the last one refused. A few are
	// enough, and keep the time linear.
	for round := 0; ; round++ {
		_, inputs := p.g.Below(top, func(id graph.ID) bool {
			return accepted[id] || round < 4 && id != top && p.free[top] > 1 && p.free[id] > 0 && !p.inlined[id] && !p.values[id].IsEmpty()
		})
		part.Graph = p.g.Extract(top, inputs, make([]string, len(inputs)))
		part.Product = n.Op == graph.Mul && len(inputs) == 2 && slices.Contains(inputs, n.A) && slices.Contains(inputs, n.B)
		part.Inputs = p.roles(part.Graph, inputs)
		settled := true
		for _, in := range part.Inputs {
			id := in.Vertex
			if int(id) < p.g.Dim() {
				continue
			}
			// One variable in place of one is no gain, unless that leaves no search at all.
			spansRange := p.regularity[id] > graph.Partial && p.values[id].Mag() < math.MaxFloat64
			// A part with a pole ends its search early, which only a sum is sure not to mind.
			held := in.Role != Free && (linear(p.g, top) || p.regularity[id] > graph.Partial || p.values[id].Mag() < math.MaxFloat64)
			// In a branch that is not taken, a part may be undefined everywhere and do no harm.
			held = held && (p.required[id] || p.regularity[id] > graph.Partial)
			if accepted[id] = held || spansRange && (p.free[id] > 1 || part.Product); !accepted[id] {
				p.inlined[id], settled = true, false
			}
		}
		if settled {
			return
		}
	}
}

// roles is the monotonicity test of section 3.3.1, for all inputs in one sweep.
func (p *planner) roles(part *graph.Graph, vertices []graph.ID) []Input {
	inputs, box := make([]Input, len(vertices)), make(graph.Box, len(vertices))
	for i, id := range vertices {
		inputs[i].Vertex, box[i] = id, p.values[id]
	}
	sweep := graph.NewSweep(part)
	if _, regularity := sweep.Forward(box); regularity == graph.Partial {
		return inputs
	}
	for i, slope := range sweep.Reverse() {
		if slope.Lo >= 0 {
			inputs[i].Role = Rising
		} else if slope.Hi <= 0 {
			inputs[i].Role = Falling
		}
	}
	return inputs
}

// Dim returns the number of inputs that a search of the part has.
func (t *Tree) Dim(part *Part) (dim int) {
	for _, in := range part.Inputs {
		if in.Role == Free && !part.Product && (in.Part != nil || t.box[in.Vertex].Lo < t.box[in.Vertex].Hi) {
			dim++
		}
	}
	return dim
}

// Separates reports whether the free variables are spread over several parts, or
// stand behind a separator that leaves a smaller search.
func (t *Tree) Separates() bool {
	owners, largest := 0, 0
	for _, part := range t.Parts {
		if slices.ContainsFunc(part.Inputs, func(in Input) bool { return in.Part == nil && t.box[in.Vertex].Lo < t.box[in.Vertex].Hi }) {
			owners++
		}
		largest = max(largest, t.Dim(part))
	}
	return owners > 1 || largest > 0 && t.Dim(t.Parts[len(t.Parts)-1]) == 0
}
