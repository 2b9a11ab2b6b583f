package affine

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

const (
	// sloped is the share of a residual's width that its error must stay below, for its
	// form to be used in place of its range.
	sloped = 0.3
	// sharp is the share of its distance from the ceiling below which the error of a shape's
	// bound no longer steers the splits.
	sharp = 0.05
)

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
	if most := slices.Max(causes); most > 0 && most < largest && b.fit.pure {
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
