package peano

import "math"

const (
	// finestShare of an unbounded variable's scale is the least magnitude that its warp
	// tells from 0. Each power of ten from there has an equal share of the axis.
	finestShare = 1e-6
	// evenSpan is how far that goes, as a logarithm: to about a million times the scale. The
	// magnitudes beyond share a sixth of the axis.
	evenSpan = 28
	// farthest is the largest size of an unbounded variable, if its scale is 1 or less. Its
	// cube is still a float64.
	farthest = 1e100
	// A search under noise, or of several objectives, has no windows. So its warp is nearly
	// even within the scale, gives two thirds of the axis to twenty times that, and ends at
	// windowlessReach times.
	windowlessShare, windowlessSpan, windowlessReach = 0.3, 5, 1e5
)

// warp is a scale across magnitudes: even near the centre, logarithmic farther out, and
// doubly so at last.
type warp struct {
	centre float64 // the value nearest to 0
	scale  float64 // a likely distance from there
	core   float64 // the distance up to which it is even
	span   float64 // as evenSpan
	// below and above say which bounds are infinite.
	below, above bool
}

// unbounded returns the axis of a variable with an infinite bound. guess is a likely value.
func (a axis) unbounded(lower, upper, guess float64, windowless bool) axis {
	w := warp{centre: min(max(0, lower), upper), below: !finite(lower), above: !finite(upper)}
	if w.scale = math.Abs(guess - w.centre); w.scale == 0 {
		w.scale = max(math.Abs(w.centre), 1)
	}
	w.scale = min(max(w.scale, a.step(), 1e-200), 1e290)
	reach := min(farthest*max(w.scale, 1), 1e300)
	if w.core, w.span = finestShare*w.scale, evenSpan; windowless {
		w.core, w.span, reach = windowlessShare*w.scale, windowlessSpan, windowlessReach*w.scale
	}
	if w.core = max(w.core, a.step()); a.log {
		finest := min(w.core, max(lower, 1e-200*w.scale))
		w.core, w.span = finest, w.span+math.Log(w.core/finest)
	}
	if w.below {
		lower = max(w.centre-reach, -math.MaxFloat64)
	}
	if w.above {
		upper = min(w.centre+reach, math.MaxFloat64)
	}
	if a.integer && a.lattice == nil {
		lower, upper = max(lower, -maxInteger), min(upper, maxInteger)
	}
	a.warp = w
	return a.between(lower, upper)
}

func (w warp) forward(x float64) float64 {
	t := math.Asinh(min(math.Abs(x-w.centre)/w.core, math.MaxFloat64))
	if t > w.span {
		t = w.span + math.Log1p(t-w.span)
	}
	return math.Copysign(t, x-w.centre)
}

func (w warp) back(t float64) float64 {
	size := math.Abs(t)
	if size > w.span {
		size = w.span + math.Expm1(size-w.span)
	}
	return w.centre + math.Copysign(w.core*math.Sinh(size), t)
}

// slope is the derivative of back, where that gives x.
func (w warp) slope(x float64) float64 {
	return math.Hypot(w.core, x-w.centre) * (1 + max(math.Asinh(math.Abs(x-w.centre)/w.core)-w.span, 0))
}

// magnitude is the distance of x from the centre, in scales.
func (w warp) magnitude(x float64) float64 { return math.Abs(x-w.centre) / w.scale }

// atInfinity returns the variables that are half way or more to the end of their warp.
func (b *box) atInfinity(x []float64) (variables []int) {
	for _, a := range b.axes {
		if w, v := a.warp, x[a.index]; w.below && v <= w.centre/2+a.lower/2 || w.above && v >= w.centre/2+a.upper/2 {
			variables = append(variables, a.index)
		}
	}
	return variables
}

// remoteness is how many magnitudes x lies outside the first window. Of two points that
// are as good, the less remote is the better answer.
func (b *box) remoteness(x []float64) (sum float64) {
	for _, a := range b.axes {
		if a.warp.scale != 0 {
			sum += math.Log(max(a.warp.magnitude(x[a.index])/firstRadius, 1))
		}
	}
	return sum
}
