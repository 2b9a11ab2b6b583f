package branchbound

import (
	"math"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// Every reduction leaves a global minimizer in some box, or else records a bound
// for what it removes. For regions, it leaves them all.

// narrowed compares a box with the one that the view is of.
func (w *worker) narrowed(b *bounded) verdict {
	for i, x := range b.box {
		if radius(x) < 0.7*radius(w.box[i]) {
			return shrunk
		}
	}
	return kept
}

// ceiling returns the value above which a point is no better than the best by most of
// the tolerance.
func (w *worker) ceiling() float64 {
	switch {
	case w.NoCutOff:
		return math.Inf(1)
	case w.search.Regions || math.IsInf(w.upper, 1):
		return w.upper
	}
	return max(w.upper-0.9*w.search.gap(w.upper), -math.MaxFloat64)
}

// contract removes points that are undefined, or above the ceiling.
func (w *worker) contract(b *bounded) verdict {
	if !w.Contraction {
		return kept
	}
	ceiling := w.ceiling()
	if math.IsNaN(ceiling) {
		return kept // an empty ceiling would drop the box with no bound recorded
	}
	if w.value.Hi > ceiling {
		w.lower = min(w.lower, max(ceiling, b.lower))
	}
	if !w.over.Contract(b.box, ceiling) {
		return gone
	}
	return w.narrowed(b)
}

// monotonicity is rules 2.1 and 2.2.
func (w *worker) monotonicity(b *bounded) verdict {
	if !w.Monotonicity || w.regularity == graph.Partial {
		return kept
	}
	var slopes []interval.Interval
	if w.LipschitzGradient && w.regularity == graph.Smooth && len(b.box) <= maxHessian {
		slopes = w.lipschitzGradient()
	} else {
		slopes = w.gradient()
	}
	v := kept
	for i, slope := range slopes {
		if v = max(v, w.toFace(b, i, slope)); v == gone {
			break
		}
	}
	return v
}

// toFace applies what a variable's slope over the box says.
func (w *worker) toFace(b *bounded, i int, slope interval.Interval) verdict {
	x, domain := b.box[i], w.search.domain[i]
	strict := slope.Lo > 0 || slope.Hi < 0
	var face, edge float64
	switch {
	case !strict && w.search.Regions, w.held(i):
		return kept
	case slope.Lo >= 0:
		face, edge = x.Lo, domain.Lo
	case slope.Hi <= 0:
		face, edge = x.Hi, domain.Hi
	default:
		return kept
	}
	if math.IsInf(face, 0) {
		return kept
	}
	// Just past an inner face lie lower points, unless f's domain may end there.
	if strict && face != edge && w.regularity >= graph.Lipschitz {
		return gone
	}
	if b.box[i] = pointAt(face); x.Lo == x.Hi {
		return kept
	}
	return shrunk
}

// concavity is rules 3.1 to 3.4.
func (w *worker) concavity(b *bounded) verdict {
	if !w.Concavity {
		return kept
	}
	h, dim := w.hessian(), len(b.box)
	for i, x := range b.box {
		if !(h[i*dim+i].Hi < 0) || x.Lo == x.Hi || endless(x) || w.held(i) {
			continue
		}
		switch domain := w.search.domain[i]; {
		case x == domain:
			w.keep(b)[i] = pointAt(x.Hi)
			w.keep(b)[i] = pointAt(x.Lo)
			return gone
		case x.Lo == domain.Lo:
			b.box[i] = pointAt(x.Lo)
		case x.Hi == domain.Hi:
			b.box[i] = pointAt(x.Hi)
		default:
			return gone
		}
		return shrunk
	}
	return kept
}

// newton narrows each variable to where its derivative can vanish, by the mean value
// form of that derivative. A bound of the domain needs no such thing, and stays.
func (w *worker) newton(b *bounded) verdict {
	if !w.Newton {
		return kept
	}
	h, atCentre, dim := w.hessian(), w.gradientAtCentre(), len(b.box)
	for i := range b.box {
		if w.held(i) {
			continue
		}
		rest := atCentre[i]
		for j, x := range b.box {
			if j != i && h[i*dim+j] != (interval.Interval{}) {
				rest = interval.Add(rest, interval.Mul(h[i*dim+j], interval.Sub(x, w.centre[j])))
			}
		}
		curvature := h[i*dim+i]
		slope := interval.Add(rest, interval.Mul(curvature, interval.Sub(b.box[i], w.centre[i])))
		if v := w.toFace(b, i, slope); v != kept {
			return v
		}
		if rest.Contains(0) && curvature.Contains(0) || endless(b.box[i]) {
			continue
		}
		x, domain := b.box[i], w.search.domain[i]
		// Dividing by each sign apart leaves out the gap between the two answers.
		root := func(sign interval.Interval) interval.Interval {
			return interval.Intersect(x, interval.Sub(w.centre[i], interval.Div(rest, interval.Intersect(curvature, sign))))
		}
		level := interval.Hull(root(atLeast(0)), root(interval.Neg(atLeast(0))))
		if x.Lo == domain.Lo && slope.Hi >= 0 {
			level = interval.Hull(level, pointAt(x.Lo))
		}
		if x.Hi == domain.Hi && slope.Lo <= 0 {
			level = interval.Hull(level, pointAt(x.Hi))
		}
		if b.box[i] = level; level.IsEmpty() {
			return gone
		}
	}
	return w.narrowed(b)
}
