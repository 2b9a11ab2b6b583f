// Package affine encloses the vertices of a graph over a box by affine forms, and bounds
// sums of squares of such forms.
package affine

import (
	"math"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

const (
	// roundoff is eight times the greatest relative error of one operation.
	roundoff = 0x1p-50
	// underflow covers the absolute errors of operations near 0.
	underflow = 0x1p-1000
	// largest keeps squares and sums of coefficients from overflow.
	largest = 1e100
)

// Form says that a value lies in Range, and within Error of Centre + Slopes·t, wherever
// it is defined on the box. Each t[i], in [-1, 1], is a variable scaled to its side.
// Error may be +Inf.
type Form struct {
	Centre, Error float64
	Slopes        []float64
	Range         interval.Interval
	// Causes shares Error among the variables, roughly. No bound rests on it.
	Causes []float64

	reach float64 // Σ|Slopes|, rounded to nearest
}

// NewForms returns forms of the constant 0 in so many variables.
func NewForms(count, dim int) []Form {
	forms, all := make([]Form, count), make([]float64, 2*count*dim)
	for i := range forms {
		forms[i].Slopes, forms[i].Causes, all = all[:dim:dim], all[dim:2*dim:2*dim], all[2*dim:]
	}
	return forms
}

func point(x float64) interval.Interval { return interval.Interval{Lo: x, Hi: x} }

// around returns a centre and a radius that cover x.
func around(x interval.Interval) (centre, radius float64) {
	centre = x.Mid()
	return centre, interval.Sub(x, point(centre)).Mag()
}

func (f *Form) size() float64 { return math.Abs(f.Centre) + f.reach }

// Combine sets f, which is neither a nor b, to α·a + β·b + rest, for a value that is known
// to lie in within.
//
// Each coefficient takes at most four roundings, of terms that add up to less than size.
// So does the error, which is a sum of positive terms, and is inflated for them.
func (f *Form) Combine(alpha float64, a *Form, beta float64, b *Form, rest, within interval.Interval) {
	offset, radius := around(rest)
	absA, absB := math.Abs(alpha), math.Abs(beta)
	f.Centre, f.reach = alpha*a.Centre+beta*b.Centre+offset, 0
	for i := range f.Slopes {
		f.Slopes[i] = alpha*a.Slopes[i] + beta*b.Slopes[i]
		f.Causes[i] = absA*a.Causes[i] + absB*b.Causes[i]
		f.reach += math.Abs(f.Slopes[i])
	}
	size := absA*a.size() + absB*b.size() + math.Abs(offset)
	f.Error = (absA*a.Error+absB*b.Error+radius+roundoff*size)*(1+roundoff) + underflow
	if !(size+f.Error < largest) {
		f.flatten(within, a, b)
		return
	}
	f.Range = interval.Intersect(within, f.span())
}

// span encloses the affine part and the error.
func (f *Form) span() interval.Interval {
	radius := (f.reach+f.Error)*(1+roundoff*float64(len(f.Slopes)+1)) + underflow
	return interval.Add(point(f.Centre), interval.Interval{Lo: -radius, Hi: radius})
}

// setVariable makes f a value in the side, which then defines t[i].
func (f *Form) setVariable(i int, side interval.Interval) {
	clear(f.Slopes)
	clear(f.Causes)
	f.Centre, f.reach = around(side)
	f.Slopes[i], f.Range, f.Error = f.reach, side, 0
}

// flatten sets f to a form without slopes, for a function of a and b.
func (f *Form) flatten(within interval.Interval, a, b *Form) {
	clear(f.Slopes)
	clear(f.Causes)
	f.Range, f.reach = within, 0
	if f.Centre, f.Error = around(within); !(within.Mag() < largest) {
		f.Centre, f.Error = 0, math.Inf(1)
	}
	f.attribute(min(f.Error, largest)/2, a)
	f.attribute(min(f.Error, largest)/2, b)
}

// attribute shares an error among the variables that a depends on.
func (f *Form) attribute(err float64, a *Form) {
	total := a.reach
	for _, cause := range a.Causes {
		total += cause
	}
	if total > 0 {
		for i := range f.Causes {
			f.Causes[i] += err * ((math.Abs(a.Slopes[i]) + a.Causes[i]) / total)
		}
	}
}

// curved is Combine for a rest that comes of curvature. It drops slopes that the rest swamps.
func (f *Form) curved(alpha float64, a *Form, beta float64, b *Form, rest, within interval.Interval) {
	if f.Combine(alpha, a, beta, b, rest, within); !(f.Error < largest && rest.Width() < largest) {
		return
	}
	f.attribute(rest.Width()/4, a)
	f.attribute(rest.Width()/4, b)
	if total := f.Error + f.reach; !(f.Error < f.Range.Width()/2) && total > 0 {
		f.Centre, f.Error = around(f.Range)
		for i, slope := range f.Slopes {
			f.Causes[i], f.Slopes[i] = (f.Causes[i]+math.Abs(slope))/total*f.Error, 0
		}
		f.reach = 0
	}
}

// Scale sets f to k·a, for a k that is narrow.
func (f *Form) Scale(k interval.Interval, a *Form) {
	alpha := k.Mid()
	f.Combine(alpha, a, 0, a, interval.Mul(interval.Sub(k, point(alpha)), a.Range), interval.Mul(k, a.Range))
}

// multiply uses a·b = α·a + β·b - α·β + (a - β)·(b - α).
func (f *Form) multiply(a, b *Form, within interval.Interval) {
	alpha, beta := b.Range.Mid(), a.Range.Mid()
	rest := interval.Mul(interval.Sub(a.Range, point(beta)), interval.Sub(b.Range, point(alpha)))
	f.curved(alpha, a, beta, b, interval.Sub(rest, interval.Mul(point(alpha), point(beta))), within)
}

// Apply sets f to φ(a), where φ is a curved operation on one operand, or a power with the
// constant exponent p.
//
// With c the middle of a's range, φ(a) - α·a lies in φ(c) - α·c + (φ'(c) - α)·(a - c) +
// φ″·(a - c)²/2. Where φ is convex it is greatest at an end, and where concave, least.
func (f *Form) Apply(n graph.Node, a *Form, p interval.Interval) {
	x := a.Range
	value, regularity := graph.Enclose(n, x, p)
	if regularity < graph.Smooth || !(value.Mag() < largest && x.Mag() < largest) || a.reach == 0 {
		f.flatten(value, a, a)
		return
	}
	c := point(x.Mid())
	central, regularity := graph.Enclose(n, c, p)
	slopes, bend := graph.Slopes(n, x, p, value)
	slope, _ := graph.Slopes(n, c, p, central)
	alpha, ends := slope.Mid(), interval.Entire()
	if monotone := slopes.Lo >= 0 || slopes.Hi <= 0; monotone && (bend.Lo >= 0 || bend.Hi <= 0) {
		// The ends of the value bound φ at the ends of x, but each from one side only.
		left, right := value.Lo, value.Hi
		if slopes.Hi <= 0 {
			left, right = right, left
		}
		inner := x.Lo
		if bend.Lo >= 0 == (slopes.Hi <= 0) {
			inner = x.Hi
		}
		atInner, _ := graph.Enclose(n, point(inner), p)
		first, last := point(left), atInner
		if inner == x.Lo {
			first, last = atInner, point(right)
		}
		if chord := (right - left) / (x.Hi - x.Lo); slopes.Contains(chord) {
			alpha = chord
		}
		hull := interval.Hull(interval.Sub(first, interval.Mul(point(alpha), point(x.Lo))), interval.Sub(last, interval.Mul(point(alpha), point(x.Hi))))
		if bend.Lo >= 0 {
			ends.Hi = hull.Hi
		} else {
			ends.Lo = hull.Lo
		}
	}
	step := interval.Sub(x, c)
	taylor := interval.Add(interval.Mul(interval.Sub(slope, point(alpha)), step), interval.Mul(interval.Mul(point(0.5), bend), interval.Sqr(step)))
	taylor = interval.Intersect(taylor, interval.Mul(interval.Sub(slopes, point(alpha)), step))
	rest := interval.Intersect(ends, interval.Add(interval.Sub(central, interval.Mul(point(alpha), c)), taylor))
	if regularity < graph.Smooth {
		rest = interval.Entire()
	}
	f.curved(alpha, a, 0, a, rest, value)
}

// Sweep holds the forms of some vertices over one box. It is reused by one goroutine.
type Sweep struct {
	// Forms is by vertex, and set by Forward.
	Forms []Form
	// Singular says of each variable whether a vertex in it is unbounded while its operands are not.
	Singular []bool

	g      *graph.Graph
	needed []graph.ID
	spare  []Form
}

// NewSweep returns a sweep of the tops and all below them, in a graph that is not piecewise.
func NewSweep(g *graph.Graph, tops []graph.ID) *Sweep {
	nodes := g.Nodes()
	s := &Sweep{g: g, Forms: NewForms(len(nodes), g.Dim()), Singular: make([]bool, g.Dim()), spare: NewForms(2, g.Dim())}
	needed := make([]bool, len(nodes))
	for _, id := range tops {
		needed[id] = true
	}
	for id := len(nodes) - 1; id >= 0; id-- {
		operands, count := nodes[id].Operands()
		for _, operand := range operands[:count] {
			needed[operand] = needed[operand] || needed[id]
		}
	}
	for id, n := range nodes {
		if f := &s.Forms[id]; n.Op == graph.Constant {
			f.flatten(g.Number(n).Enclosure, f, f)
		} else if needed[id] && n.Op != graph.Variable {
			s.needed = append(s.needed, graph.ID(id))
		}
	}
	return s
}

// Forward encloses the vertices over a bounded box. Variable i is its form's Centre plus
// its Slopes[i] times t[i], exactly.
func (s *Sweep) Forward(box graph.Box) {
	for i, side := range box {
		s.Forms[i].setVariable(i, side)
	}
	clear(s.Singular)
	nodes := s.g.Nodes()
	for _, id := range s.needed {
		n := nodes[id]
		f, a := &s.Forms[id], &s.Forms[n.A]
		b := a
		if n.Op >= graph.Add {
			b = &s.Forms[n.B]
		}
		constant := n.Op >= graph.Add && nodes[n.B].Op == graph.Constant
		switch {
		case n.Op == graph.Neg:
			f.Scale(point(-1), a)
		case n.Op == graph.Add:
			f.Combine(1, a, 1, b, point(0), interval.Add(a.Range, b.Range))
		case n.Op == graph.Sub:
			f.Combine(1, a, -1, b, point(0), interval.Sub(a.Range, b.Range))
		case n.Op == graph.Mul && constant:
			f.Scale(b.Range, a)
		case n.Op == graph.Mul && nodes[n.A].Op == graph.Constant:
			f.Scale(a.Range, b)
		case n.Op == graph.Mul:
			f.multiply(a, b, interval.Mul(a.Range, b.Range))
		case n.Op == graph.Div:
			s.spare[0].Apply(graph.Node{Op: graph.Pown, B: -1}, b, point(0))
			f.multiply(a, &s.spare[0], interval.Div(a.Range, b.Range))
		case n.Op == graph.Pow && !constant && a.Range.Lo > 0:
			s.spare[0].Apply(graph.Node{Op: graph.Log}, a, point(0))
			s.spare[1].multiply(&s.spare[0], b, interval.Mul(s.spare[0].Range, b.Range))
			f.Apply(graph.Node{Op: graph.Exp}, &s.spare[1], point(0))
		case n.Op < graph.Add && n.Op != graph.Abs, n.Op == graph.Pow && constant:
			f.Apply(n, a, b.Range)
		default:
			value, _ := graph.Enclose(n, a.Range, b.Range)
			f.flatten(value, a, b)
		}
		if f.Error > largest && a.Error < largest && b.Error < largest {
			if n.Op == graph.Div {
				a = b
			}
			for i, slope := range a.Slopes {
				s.Singular[i] = s.Singular[i] || slope != 0 || a.Causes[i] > 0
			}
		}
	}
}
