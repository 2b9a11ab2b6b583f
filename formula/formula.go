// Package formula turns text, or Go code, into a function whose values and
// derivatives can be enclosed over a box.
//
// The syntax is a calculator's:
//
//	r = sqrt(sum(i = 1..3, x[i]^2))
//	1 - cos(2*pi*r) + 0.1*r
//
// docs/formulas.md has all of it. A formula means the exact real function: 0.1 is
// one tenth, not the float64 nearest to it. It is defined where every one of its
// operations is, outside branches that are not taken, so x + 0*sqrt(x) is undefined below 0.
package formula

import (
	"fmt"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// The limits of a formula.
const (
	// MaxVertices bounds the operations and constants, once sums are written out.
	MaxVertices = 2_000_000
	// MaxNesting bounds the depth of brackets, calls, signs and powers in a text.
	MaxNesting = 1000
	// MaxText bounds the bytes of a text.
	MaxText = 8 << 20
)

// Formula is a function of some variables, as a graph in which equal
// subexpressions are one vertex. It is safe for concurrent use.
type Formula graph.Graph

func (f *Formula) graph() *graph.Graph { return (*graph.Graph)(f) }

// Variables returns the names of the variables, in order.
func (f *Formula) Variables() []string { return slices.Clone(f.graph().Variables()) }

// String returns the formula for people to read: its constants are rounded, and a
// long one is cut off.
func (f *Formula) String() string { return f.graph().Text(1000) }

// Neg returns -f, whose minimum is the maximum of f with its sign turned.
func (f *Formula) Neg() *Formula { return (*Formula)(f.graph().Negated()) }

// Eval returns the value at x in floating point. It is NaN where the formula is
// undefined, and if x has the wrong length.
func (f *Formula) Eval(x []float64) float64 {
	if len(x) != f.graph().Dim() {
		return math.NaN()
	}
	return f.graph().Eval(x)
}

// Grad sets grad to the gradient at x in floating point, and fits peano.Problem.Grad. At
// a kink of abs, min, max or hypot it takes the mean of both sides' slopes, and at a jump the slope
// of the piece that x is on. A derivative is NaN
// where an operation has no finite one, as sqrt at 0. All are NaN where Eval is not
// finite, and if either slice has the wrong length.
func (f *Formula) Grad(grad, x []float64) {
	if dim := f.graph().Dim(); len(x) == dim && len(grad) == dim {
		f.graph().Grad(grad, x)
		return
	}
	for i := range grad {
		grad[i] = math.NaN()
	}
}

// Vertex returns the number of a variable's vertex, or of a named value's if the
// formula uses it.
func (f *Formula) Vertex(name string) (int, bool) {
	id, ok := f.graph().Named(name)
	return int(id), ok
}

// Enclosure is what is proved of a formula over a box.
type Enclosure struct {
	// Value holds the value at every point of the box where there is one.
	Value interval.Interval
	// Defined says that the formula is defined and continuous on the whole box,
	// and Smooth that it has all derivatives there. False means not proved.
	Defined, Smooth bool
	// Gradient is nil unless Defined. It holds the slope between any two points of
	// the box that differ in one variable, so both slopes of a kink inside it.
	Gradient []interval.Interval
	// Values has the enclosure of every vertex, and Adjoints, nil unless Defined,
	// the derivative of the formula by every vertex that is no constant.
	Values, Adjoints []interval.Interval
}

// Enclose sweeps the graph once forwards and once backwards over a box, which has
// an interval for each variable.
func (f *Formula) Enclose(box []interval.Interval) (Enclosure, error) {
	e, _, err := f.sweep(box)
	return e, err
}

// Hessian encloses the second derivatives over a box. It is an error if the
// formula is not proved smooth there, or has more than 1000 variables.
func (f *Formula) Hessian(box []interval.Interval) ([][]interval.Interval, error) {
	dim := f.graph().Dim()
	if dim > 1000 {
		return nil, fmt.Errorf("formula: the Hessian of %d variables is past the limit of 1000", dim)
	}
	e, sweep, err := f.sweep(box)
	if err != nil {
		return nil, err
	}
	if !e.Smooth {
		return nil, fmt.Errorf("formula: no Hessian on %v, where there may be a kink or the edge of a domain", box)
	}
	entries := make([]interval.Interval, dim*dim)
	sweep.Hessian(entries)
	return slices.Collect(slices.Chunk(entries, max(dim, 1))), nil
}

func (f *Formula) sweep(box []interval.Interval) (Enclosure, *graph.Sweep, error) {
	if len(box) != f.graph().Dim() {
		return Enclosure{}, nil, fmt.Errorf("formula: the box has %d intervals, want %d", len(box), f.graph().Dim())
	}
	for i, x := range box {
		if x.IsEmpty() || math.IsInf(x.Lo, 1) || math.IsInf(x.Hi, -1) {
			return Enclosure{}, nil, fmt.Errorf("formula: box[%d] is from %v to %v, which holds no number", i, x.Lo, x.Hi)
		}
	}
	sweep := graph.NewSweep(f.graph())
	value, regularity := sweep.Forward(box)
	e := Enclosure{Value: value, Defined: regularity >= graph.Continuous, Smooth: regularity == graph.Smooth, Values: sweep.Values}
	if e.Defined {
		e.Gradient = slices.Clone(sweep.Reverse())
		e.Adjoints = sweep.Adjoints
	}
	return e, sweep, nil
}
