package affine

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

const (
	// MaxDim is the most variables of a Fit. The work on a box grows with their square.
	MaxDim = 16
	// maxCoefficients bounds vertices times variables, and so a worker's memory.
	maxCoefficients = 1 << 21
	// sloped is the share of a residual's width that its error must stay below, for its
	// form to be used in place of its range.
	sloped = 0.3
	// sharp is the share of its distance from the ceiling below which the error of a shape's
	// bound no longer steers the splits.
	sharp = 0.05
)

// term is a vertex times a constant.
type term struct {
	factor interval.Interval
	id     graph.ID
}

// Fit is a function as a sum of squared residuals and of other terms. It never changes.
type Fit struct {
	g                 *graph.Graph
	residuals, others []term
	shape             *shape // or nil
}

// NewFit returns nil unless g has at least as many squares as variables.
func NewFit(g *graph.Graph) *Fit {
	nodes := g.Nodes()
	if g.Piecewise() || g.Dim() > MaxDim || len(nodes)*g.Dim() > maxCoefficients {
		return nil
	}
	fit := &Fit{g: g}
	factors := make([]interval.Interval, len(nodes))
	factors[g.Root()] = point(1)
	add := func(id graph.ID, factor interval.Interval) { factors[id] = interval.Add(factors[id], factor) }
	for id := g.Root(); id >= 0; id-- {
		switch n, factor := nodes[id], factors[id]; {
		case factor == point(0):
		case n.Op == graph.Add:
			add(n.A, factor)
			add(n.B, factor)
		case n.Op == graph.Sub:
			add(n.A, factor)
			add(n.B, interval.Neg(factor))
		case n.Op == graph.Pown && n.B == 2 && factor.Lo > 0:
			fit.residuals = append(fit.residuals, term{interval.Sqrt(factor), n.A})
		default:
			if inner, ok := multiple(g, id); ok {
				add(inner.id, interval.Mul(factor, inner.factor))
			} else {
				fit.others = append(fit.others, term{factor, id})
			}
		}
	}
	if len(fit.residuals) < max(g.Dim(), 2) || len(fit.others) > len(fit.residuals)/2 {
		return nil
	}
	fit.shape = newShape(g, fit.residuals)
	return fit
}

// Amplitude returns a variable that is only in a factor common to the models of all
// residuals, and so seldom needs to be split; or -1.
func (fit *Fit) Amplitude() int {
	if fit == nil || fit.shape == nil {
		return -1
	}
	return fit.shape.amplitude
}

// multiple returns a vertex as a constant times another, if it is one.
func multiple(g *graph.Graph, id graph.ID) (term, bool) {
	switch nodes, n := g.Nodes(), g.Nodes()[id]; {
	case n.Op == graph.Neg:
		return term{point(-1), n.A}, true
	case n.Op == graph.Mul && nodes[n.A].Op == graph.Constant:
		return term{g.Number(nodes[n.A]).Enclosure, n.B}, true
	case n.Op == graph.Mul && nodes[n.B].Op == graph.Constant:
		return term{g.Number(nodes[n.B]).Enclosure, n.A}, true
	case n.Op == graph.Div && nodes[n.B].Op == graph.Constant && !g.Number(nodes[n.B]).Enclosure.Contains(0):
		return term{interval.Div(point(1), g.Number(nodes[n.B]).Enclosure), n.A}, true
	}
	return term{}, false
}

// Bounder bounds a Fit on one box after another, on one goroutine.
type Bounder struct {
	fit                 *Fit
	sweep               *Sweep
	squares             *Squares
	weighted            []Form
	rows                []*Form
	others              interval.Interval // the terms that are no squares
	shapes              *shapeBounder     // or nil
	cube                []interval.Interval
	causes, shapeCauses []float64
}

// NewBounder returns a bounder that has seen no box.
func (fit *Fit) NewBounder() *Bounder {
	var tops []graph.ID
	for _, t := range slices.Concat(fit.residuals, fit.others) {
		tops = append(tops, t.id)
	}
	dim := fit.g.Dim()
	b := &Bounder{
		fit: fit, sweep: NewSweep(fit.g, tops), squares: NewSquares(dim),
		weighted: NewForms(len(fit.residuals), dim), cube: make([]interval.Interval, dim), causes: make([]float64, dim),
	}
	if fit.shape != nil {
		b.shapes, b.shapeCauses = fit.shape.newBounder(), make([]float64, dim)
	}
	return b
}

// Outcome is what Bound found.
type Outcome struct {
	// Lower bounds the function on the box as it was. It may be -Inf.
	Lower float64
	// Above says that no point of it is at or below the ceiling.
	Above bool
	// Axis is the variable whose width takes most from the bound, or -1.
	Axis int
}

// Bound bounds the function on a bounded box, and narrows the box to one that holds every
// point at which the function is at most the ceiling. Unless the outcome is Above, it sets x
// to the box's Gauss-Newton point.
func (b *Bounder) Bound(box graph.Box, ceiling float64, x []float64) Outcome {
	rest := b.load(box)
	out := Outcome{Lower: math.Inf(-1), Axis: -1}
	known := math.Inf(1) // of the points that have been left out
	raise := func(least float64, rest interval.Interval) bool {
		if lower := interval.Add(rest, point(least)).Lo; lower > out.Lower {
			out.Lower, out.Above = max(out.Lower, min(lower, known)), lower > ceiling
		}
		return out.Above
	}
	// The rows' squared length is at most stretch times that of the residuals.
	narrow := func(rest interval.Interval, squares *Squares, stretch float64, sweep *Sweep, skip int) bool {
		limit := interval.Sqrt(interval.Mul(interval.Sub(interval.Point(ceiling), rest), point(stretch))).Hi
		out.Above, known = limit < largest && !b.narrow(box, squares, sweep, limit, skip), ceiling
		return out.Above
	}
	if raise(b.squares.Least(b.rows), rest) || narrow(rest, b.squares, 1, b.sweep, -1) {
		return out
	}
	for i, t := range b.squares.T {
		f := &b.sweep.Forms[i]
		x[i] = min(max(f.Centre+t*f.Slopes[i], f.Range.Lo), f.Range.Hi)
	}
	causes := b.causes
	if s := b.shapes; s != nil {
		if !s.load(box) {
			b.causes[s.amplitude] = 0
		} else {
			if causes = b.shapeCauses; raise(s.byPairs(causes), b.others) {
				return out
			}
			least, ok := s.lower()
			switch {
			case !ok:
			case raise(least, b.others) || narrow(b.others, s.squares, s.stretch, s.sweep, s.amplitude):
				return out
			case s.blur > sharp*(math.Sqrt(ceiling-b.others.Lo)-math.Sqrt(least)):
				clear(causes)
				for _, row := range s.used {
					addCauses(causes, row)
				}
			default: // it is sharp and still too low, so the bounds of the amplitude are what counts
				causes = b.causes
			}
		}
	}
	if most := slices.Max(causes); most > 0 && most < largest {
		out.Axis = slices.Index(causes, most)
	}
	return out
}

// Singular reports whether a pole in a variable was in the box of the last Bound.
func (b *Bounder) Singular(i int) bool { return b.sweep.Singular[i] }

// load makes the rows, and returns an interval whose lower end bounds all else.
func (b *Bounder) load(box graph.Box) (rest interval.Interval) {
	b.sweep.Forward(box)
	b.others, b.rows = point(0), b.rows[:0]
	clear(b.causes)
	for _, t := range b.fit.others {
		b.others = interval.Add(b.others, interval.Mul(t.factor, b.sweep.Forms[t.id].Range))
	}
	rest = b.others
	for i, t := range b.fit.residuals {
		f := &b.sweep.Forms[t.id]
		if t.factor != point(1) {
			b.weighted[i].Scale(t.factor, f)
			f = &b.weighted[i]
		}
		if addCauses(b.causes, f); f.Error < sloped*f.Range.Width() {
			b.rows = append(b.rows, f)
		} else {
			rest = interval.Add(rest, interval.Sqr(f.Range))
		}
	}
	return rest
}

func addCauses(causes []float64, f *Form) {
	for j, cause := range f.Causes {
		causes[j] += cause
	}
}

// narrow keeps the points of the sweep's box at which the rows' length may be within the
// limit. It leaves one side alone.
func (b *Bounder) narrow(box graph.Box, squares *Squares, s *Sweep, limit float64, skip int) bool {
	for j := range b.cube {
		b.cube[j] = interval.Interval{Lo: -1, Hi: 1}
	}
	if !squares.Narrow(b.cube, limit) {
		return false
	}
	for i, t := range b.cube {
		if f := &s.Forms[i]; i != skip {
			if box[i] = interval.Intersect(box[i], interval.Add(point(f.Centre), interval.Mul(t, point(f.Slopes[i])))); box[i].IsEmpty() {
				return false
			}
		}
	}
	return true
}
