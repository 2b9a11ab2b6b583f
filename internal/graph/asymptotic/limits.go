package asymptotic

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

const (
	// maxBelow is how many vertices under a doubtful operand are tried as the cause of its 0.
	maxBelow = 24
	// maxWork bounds the vertices that are looked at to plan all limits: about 0.1 s.
	maxWork = 20_000_000
	// If all limits together have more vertices above them than sweepsPerBox graphs, of at
	// least shortGraph vertices, each is expanded only in the first fewAbove.
	sweepsPerBox, shortGraph, fewAbove = 4, 256, 16
	// maxCurves is the most that are listed.
	maxCurves = 64
	// far is the size from which a vertex is expanded about infinity, and steep is that
	// for the operand of an exponential.
	far, steep = 1e4, 30
	// kinkSlack is the distance from a kink that still counts as on it.
	kinkSlack = 1e-12
)

// limit is a vertex that approaches a value, or either infinity.
type limit struct {
	id    graph.ID
	at    float64    // +Inf for either infinity
	from  float64    // the size from which that counts as near
	kink  bool       // the whole of each side is expanded
	above []graph.ID // the vertices that depend on it, as far as two of them meet
}

// Plan has the limits at which a graph may be badly enclosed. The choice is a guess, and
// no bound rests on it.
type Plan struct {
	Curves []Curve

	g       *graph.Graph
	limits  []limit
	sources []graph.ID // the deepest vertex that each is a function of, or -1 for a constant
	work    int
}

// NewPlan looks at g over a domain.
func NewPlan(g *graph.Graph, domain graph.Box) *Plan {
	nodes, sweep := g.Nodes(), graph.NewSweep(g)
	sweep.Forward(domain)
	values, p := sweep.Values, &Plan{g: g, sources: make([]graph.ID, len(nodes))}
	for id, n := range nodes {
		p.sources[id] = p.source(graph.ID(id), n)
		switch n.Op {
		case graph.Div:
			p.addZeros(n.B, 0, values)
			// At a 0/0 the numerator's root may be the easier to find, as in (x - 20)/log(x/20).
			if p.sources[n.A] >= 0 && p.sources[n.A] == p.sources[n.B] && values[n.A].Contains(0) && values[n.B].Contains(0) {
				p.addRoots([]graph.ID{n.A}, values, false, func(at map[graph.ID]span) span { return at[n.A] })
			}
		case graph.Log, graph.Pow:
			p.addZeros(n.A, 0, values)
		case graph.Log1p:
			p.addZeros(n.A, -1, values)
		case graph.Pown:
			if n.B < 0 {
				p.addZeros(n.A, 0, values)
			}
		case graph.Abs, graph.Min, graph.Max:
			p.addKink(n, p.sources[id], values)
		case graph.Exp, graph.Expm1, graph.Sinh, graph.Cosh:
			if values[n.A].Mag() > steep && p.sources[n.A] >= 0 {
				p.add(limit{id: n.A, at: math.Inf(1), from: steep})
			}
		}
	}
	for id, source := range p.sources {
		if size := values[id].Mag(); source == graph.ID(id) && (size > math.MaxFloat64 || size > far && id < g.Dim()) {
			p.add(limit{id: source, at: math.Inf(1), from: far})
		}
	}
	p.limits = slices.DeleteFunc(p.limits, func(l limit) bool { return len(l.above) == 0 })
	total := 0
	for _, l := range p.limits {
		total += len(l.above)
	}
	if total > sweepsPerBox*max(len(nodes), shortGraph) {
		for i, l := range p.limits {
			p.limits[i].above = l.above[:min(len(l.above), fewAbove)]
		}
	}
	p.findCurves(values)
	return p
}

// Curve is a vertex that is a function of one other, in which that occurs more than once.
type Curve struct {
	// Range encloses it on the plan's domain. The caller may narrow it while no Sweep is at work.
	Range interval.Interval
	// Domain is the range of the other vertex.
	Domain interval.Interval

	top, source graph.ID
}

// Graph returns a curve as a function of one variable.
func (p *Plan) Graph(c Curve) *graph.Graph {
	return p.g.Extract(c.top, []graph.ID{c.source}, []string{"u"})
}

// findCurves finds those that are operands of a function of more.
func (p *Plan) findCurves(values []span) {
	nodes := p.g.Nodes()
	repeats := make([]bool, len(nodes))
	for id, n := range nodes {
		operands, count := n.Operands()
		if count == 2 && p.sources[n.A] >= 0 && p.sources[n.A] == p.sources[n.B] && !n.Op.Piecewise() {
			repeats[id] = true
		}
		for _, operand := range operands[:count] {
			if p.sources[id] != graph.ID(id) {
				repeats[id] = repeats[id] || repeats[operand]
			} else if source := p.sources[operand]; repeats[operand] && len(p.Curves) < maxCurves && !values[source].IsEmpty() {
				p.Curves = append(p.Curves, Curve{interval.Entire(), values[source], operand, source})
			}
		}
	}
}

func (p *Plan) source(id graph.ID, n graph.Node) graph.ID {
	if n.Op == graph.Variable || n.Op.Piecewise() {
		return id
	}
	source := graph.ID(-1)
	operands, count := n.Operands()
	for _, operand := range operands[:count] {
		if other := p.sources[operand]; other >= 0 && source >= 0 && other != source {
			return id
		} else if other >= 0 {
			source = other
		}
	}
	return source
}

// add keeps a limit once, and finds what lies above it.
func (p *Plan) add(l limit) {
	nodes := p.g.Nodes()
	if p.work > maxWork || slices.ContainsFunc(p.limits, func(m limit) bool { return m.id == l.id && m.at == l.at }) {
		return
	}
	p.work += len(nodes)
	depends, length := make([]bool, len(nodes)), 0
	depends[l.id] = true
	for id := int(l.id) + 1; id < len(nodes); id++ {
		if n := nodes[id]; n.Op >= graph.Neg && !n.Op.Piecewise() {
			a, b := depends[n.A], n.Op >= graph.Add && depends[n.B]
			if depends[id] = a || b; a || b {
				l.above = append(l.above, graph.ID(id))
			}
			if a && b {
				length = len(l.above)
			}
		}
	}
	l.above = slices.Clone(l.above[:length])
	p.limits = append(p.limits, l)
}

// addZeros adds the limits at which an operand takes a value. A product is 0 where a factor is.
func (p *Plan) addZeros(operand graph.ID, value float64, values []span) {
	for stack, steps := []graph.ID{operand}, 0; len(stack) > 0 && steps < maxBelow; steps++ {
		id := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; !values[id].Contains(value) || p.sources[id] < 0 {
			continue
		}
		if n := p.g.Nodes()[id]; value == 0 {
			switch n.Op {
			case graph.Neg, graph.Sqrt, graph.Abs, graph.Pown, graph.Pow:
				stack = append(stack, n.A)
				continue
			case graph.Mul, graph.Div:
				if stack = append(stack, n.A); n.Op == graph.Mul {
					stack = append(stack, n.B)
				}
				if p.sources[n.A] < 0 || p.sources[n.B] < 0 {
					continue
				}
			}
		}
		p.addRoots([]graph.ID{id}, values, false, func(at map[graph.ID]span) span { return interval.Sub(at[id], point(value)) })
		p.add(limit{id: id, at: value})
	}
}

// addKink adds the limits at which a kink in one source lies. Halving finds those of a variable.
func (p *Plan) addKink(n graph.Node, source graph.ID, values []span) {
	operands, count := n.Operands()
	if int(source) < p.g.Dim() || source > slices.Max(operands[:count]) {
		return
	}
	p.addRoots(operands[:count], values, true, func(at map[graph.ID]span) span {
		if count == 1 {
			return at[n.A]
		}
		return interval.Sub(at[n.A], at[n.B])
	})
}

// addRoots adds the roots of a function of some vertices, in the deepest vertex that has one
// which a float64 can hold. It tries 0, ±1 and a secant step.
func (p *Plan) addRoots(tops []graph.ID, values []span, kink bool, f func(map[graph.ID]span) span) {
	nodes, below := p.g.Nodes(), slices.Clone(tops)
	for i := 0; i < len(below); i++ {
		if len(below) > maxBelow || p.work > maxWork {
			return
		}
		if operands, count := nodes[below[i]].Operands(); p.sources[below[i]] != below[i] {
			for _, operand := range operands[:count] {
				if !slices.Contains(below, operand) {
					below = append(below, operand)
				}
			}
		}
	}
	slices.Sort(below)
	at := map[graph.ID]span{}
	with := func(cause graph.ID, x float64) span {
		p.work += 32 * len(below) // an enclosure takes that much longer
		for _, id := range below {
			switch n := nodes[id]; {
			case id == cause:
				at[id] = interval.Point(x)
			case id < cause || p.sources[id] < 0:
				at[id] = values[id]
			default:
				at[id], _ = graph.Enclose(n, at[n.A], at[n.B])
			}
		}
		return f(at)
	}
	for _, cause := range below {
		if p.sources[cause] < 0 {
			continue
		}
		first, second, found := with(cause, 0).Mid(), with(cause, 1).Mid(), false
		for _, x := range [...]float64{0, 1, -1, first / (first - second)} {
			if miss := with(cause, x).Mag(); values[cause].Contains(x) && (miss == 0 || kink && miss < kinkSlack) {
				p.add(limit{id: cause, at: x + 0, kink: kink})
				found = true
			}
		}
		if found {
			return
		}
	}
}
