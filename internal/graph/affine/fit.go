package affine

import (
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

const (
	// MaxDim is the most variables of a Fit. The work on a box grows with their square.
	MaxDim = 16
	// maxBytes bounds a worker's forms, of which each takes formBytes besides its coefficients.
	maxBytes, formBytes = 32 << 20, 88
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
	pure              bool   // the other terms are constants
}

// NewFit returns nil unless g has at least as many squares as variables.
func NewFit(g *graph.Graph) *Fit {
	nodes := g.Nodes()
	if g.Piecewise() || g.Dim() > MaxDim || len(nodes)*(formBytes+16*g.Dim()) > maxBytes {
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
	fit.pure = !slices.ContainsFunc(fit.others, func(t term) bool { return nodes[t.id].Op != graph.Constant })
	fit.shape = newShape(g, fit.residuals)
	return fit
}

// Amplitude returns a variable that is only in a factor common to the models of all
// residuals, and so seldom needs to be split; or -1.
func (fit *Fit) Amplitude() int {
	if fit == nil || fit.shape == nil || !fit.pure {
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
