package separable

import (
	"fmt"
	"slices"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// Verdict is what Check finds of a named value.
type Verdict struct {
	// Separator says that the value's variables reach the result through it alone.
	// The graph proves this.
	Separator bool
	// AdjointsAgree is the test of section 3.3.2 of Deussen and Naumann: a sweep from
	// the value gives the same derivatives as one from the result. It is evidence,
	// and no proof. It is false if the formula is not proved defined on the box.
	AdjointsAgree bool
	// Adjoint encloses the derivative of the result by the value. Where it keeps
	// its sign, Theorem 1 applies.
	Adjoint interval.Interval
	// Reason says all this in words.
	Reason string
}

// Check tests whether a value that the formula names is a separator on the box.
func Check(f *formula.Formula, name string, lower, upper []float64) (Verdict, error) {
	g := (*graph.Graph)(f)
	box, err := graph.NewBox(g, lower, upper)
	if err != nil {
		return Verdict{}, fmt.Errorf("separable: %w", err)
	}
	vertex, ok := g.Named(name)
	if !ok {
		return Verdict{}, fmt.Errorf("separable: the formula uses no value named %q: define it first, as in s = x^2 + y^2; exp(s)", name)
	}
	_, inside := g.Below(vertex, func(graph.ID) bool { return false })
	if len(inside) == 0 {
		return Verdict{Adjoint: interval.Entire(), Reason: name + " is no separator: it is a constant"}, nil
	}
	_, outside := g.Below(g.Root(), func(id graph.ID) bool { return id == vertex })
	leak := slices.IndexFunc(inside, func(id graph.ID) bool {
		_, found := slices.BinarySearch(outside, id)
		return found && id != vertex
	})
	v := Verdict{Separator: leak < 0, Adjoint: interval.Entire(), Reason: name + " is a separator"}
	if leak >= 0 {
		v.Reason = fmt.Sprintf("%s is no separator: %s also reaches the result by another way", name, g.Variables()[inside[leak]])
	}

	sweep := graph.NewSweep(g)
	if _, regularity := sweep.Forward(box); regularity == graph.Partial {
		v.Reason += "; there are no adjoints, as the formula may be undefined or jump in the box"
		return v, nil
	}
	gradient := slices.Clone(sweep.Reverse())
	v.Adjoint = sweep.Adjoints[vertex]
	through := sweep.ReverseFrom(vertex, v.Adjoint) // (20), for which (22) holds by construction
	differs := slices.IndexFunc(inside, func(id graph.ID) bool { return through[id] != gradient[id] })
	switch v.AdjointsAgree = differs < 0; {
	case !v.AdjointsAgree: // (21)
		id := inside[differs]
		v.Reason += fmt.Sprintf("; the derivative by %s is in %v, and through %s alone in %v", g.Variables()[id], gradient[id], name, through[id])
	case !v.Separator:
		v.Reason += ", though the adjoints agree on this box"
	case v.Adjoint.Lo >= 0 || v.Adjoint.Hi <= 0:
		v.Reason += fmt.Sprintf(", and the result is monotone in it, with a derivative in %v", v.Adjoint)
	default:
		v.Reason += fmt.Sprintf(", but the result may not be monotone in it, with a derivative in %v", v.Adjoint)
	}
	return v, nil
}
