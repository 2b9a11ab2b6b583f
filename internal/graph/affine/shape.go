package affine

import (
	"math"
	"slices"
	"strconv"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

const (
	// maxFactors is about the most that a model is taken apart into.
	maxFactors = 16
	// maxSpread is the ratio of the ends of |φ|² past which the bound is not worth solving for.
	maxSpread = 1e6
)

// shape is a fit whose residuals are ±(B·φ[i] - y[i]), with a factor B in common and each
// φ[i] positive. Whatever B is, their length is at least the distance of y from the line
// through φ, which is |y|·|Pφ|/|φ| if P projects y away. That depends on neither B nor the
// size of φ, so it is worked out from the differences of the log φ[i]. They vary far less
// over a box than the residuals do.
type shape struct {
	g         *graph.Graph
	logs      []graph.ID          // of each φ[i]
	scales    []interval.Interval // a constant factor of each φ[i]
	data      []interval.Interval // y
	square    interval.Interval   // |y|²
	amplitude int                 // a variable that only B has
}

// power is a vertex, or its reciprocal.
type power struct {
	id      graph.ID
	inverse bool
}

// factorize returns a vertex as a constant times a product of powers.
func factorize(g *graph.Graph, id graph.ID) (constant interval.Interval, powers []power) {
	constant = point(1)
	for stack, steps := []power{{id, false}}, 0; len(stack) > 0; steps++ {
		p := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		times := interval.Mul
		if p.inverse {
			times = interval.Div
		}
		switch n := g.Nodes()[p.id]; {
		case n.Op == graph.Constant:
			constant = times(constant, g.Number(n).Enclosure)
		case steps > maxFactors || n.Op != graph.Neg && n.Op != graph.Mul && n.Op != graph.Div:
			powers = append(powers, p)
		case n.Op == graph.Neg:
			constant, stack = interval.Neg(constant), append(stack, power{n.A, p.inverse})
		default:
			stack = append(stack, power{n.A, p.inverse}, power{n.B, p.inverse != (n.Op == graph.Div)})
		}
	}
	return constant, powers
}

// modelAndDatum writes a residual as model - datum.
func modelAndDatum(g *graph.Graph, residual term) (model term, datum interval.Interval) {
	model, nodes := residual, g.Nodes()
	for range maxFactors {
		if inner, ok := multiple(g, model.id); ok {
			model = term{interval.Mul(model.factor, inner.factor), inner.id}
			continue
		}
		n := nodes[model.id]
		if n.Op != graph.Add && n.Op != graph.Sub {
			break
		}
		first, second := term{model.factor, n.A}, term{model.factor, n.B}
		if n.Op == graph.Sub {
			second.factor = interval.Neg(second.factor)
		}
		if nodes[n.A].Op == graph.Constant {
			first, second = second, first
		}
		if nodes[second.id].Op != graph.Constant {
			break
		}
		model, datum = first, interval.Sub(datum, interval.Mul(second.factor, g.Number(nodes[second.id]).Enclosure))
	}
	return model, datum
}

// newShape returns nil unless some variable is only in a common factor.
func newShape(g *graph.Graph, residuals []term) *shape {
	s := &shape{}
	constants, products := make([]interval.Interval, len(residuals)), make([][]power, len(residuals))
	for i, residual := range residuals {
		model, datum := modelAndDatum(g, residual)
		constants[i], products[i] = factorize(g, model.id)
		if constants[i] = interval.Mul(constants[i], model.factor); constants[i].Hi < 0 {
			constants[i], datum = interval.Neg(constants[i]), interval.Neg(datum)
		}
		if !(constants[i].Lo > 0 && constants[i].Hi < largest) {
			return nil
		}
		s.data, s.square = append(s.data, datum), interval.Add(s.square, interval.Sqr(datum))
	}
	for _, p := range slices.Clone(products[0]) {
		if !slices.ContainsFunc(products, func(product []power) bool { return !slices.Contains(product, p) }) {
			for i, product := range products {
				at := slices.Index(product, p)
				products[i] = slices.Delete(product, at, at+1)
			}
		}
	}
	if !(s.square.Lo > 0 && s.square.Hi < largest) {
		return nil
	}
	s.scales = constants
	if !s.takeLogarithms(g, products) {
		return nil
	}
	if s.amplitude = slices.Index(s.g.UsedVariables(), false); s.amplitude < 0 {
		return nil
	}
	return s
}

// takeLogarithms makes the graph of the logarithms of the products. It is right wherever
// each Log in it has a positive operand.
func (s *shape) takeLogarithms(g *graph.Graph, products [][]power) bool {
	b, nodes := graph.NewBuilder(g.Variables()), g.Nodes()
	copies := make([]graph.ID, len(nodes))
	for id := range copies {
		if copies[id] = graph.ID(id); id >= g.Dim() {
			copies[id] = b.Copy(g, graph.ID(id), func(operand graph.ID) graph.ID { return copies[operand] })
		}
	}
	logarithm := func(id graph.ID) graph.ID { return b.Unary(graph.Log, copies[id]) }
	// Powers with one exponent are divided by that of a middle one, so that the exponent's error cancels too.
	middle := products[len(products)/2]
	reference := func(at int) (graph.ID, bool) {
		differs := func(product []power) bool {
			return at >= len(product) || nodes[product[at].id].Op != graph.Pow ||
				nodes[product[at].id].B != nodes[middle[at].id].B || product[at].inverse != middle[at].inverse
		}
		if at >= len(middle) || slices.ContainsFunc(products, differs) {
			return 0, false
		}
		return logarithm(nodes[middle[at].id].A), true
	}
	var references [maxFactors + 2]struct {
		id    graph.ID
		found bool
	}
	for at := range references {
		references[at].id, references[at].found = reference(at)
	}
	all, named := b.Float(0), map[string]graph.ID{}
	for i, product := range products {
		sum := b.Float(0)
		for at, p := range product {
			var log graph.ID
			switch n := nodes[p.id]; {
			case n.Op == graph.Exp:
				log = copies[n.A]
			case references[at].found:
				log = b.Binary(graph.Mul, copies[n.B], b.Binary(graph.Sub, logarithm(n.A), references[at].id))
			case n.Op == graph.Pow:
				log = b.Binary(graph.Mul, copies[n.B], logarithm(n.A))
			default:
				log = logarithm(p.id)
			}
			if p.inverse {
				log = b.Unary(graph.Neg, log)
			}
			sum = b.Binary(graph.Add, sum, log)
		}
		all, named[strconv.Itoa(i)] = b.Binary(graph.Hypot, all, sum), sum
	}
	s.g = b.Graph(all, named)
	for i := range products {
		id, kept := s.g.Named(strconv.Itoa(i))
		if !kept {
			return false // it is a constant, and was folded into the root
		}
		s.logs = append(s.logs, id)
	}
	return true
}

// shapeBounder bounds a shape on one box after another.
type shapeBounder struct {
	*shape
	sweep   *Sweep
	squares *Squares
	phis    []Form
	rows    []Form
	used    []*Form
	spare   []Form
	// stretch bounds |φ|²/|y|² from above, and blur is about the error of the bound's root.
	stretch, blur float64
}

func (s *shape) newBounder() *shapeBounder {
	dim := s.g.Dim()
	return &shapeBounder{shape: s, sweep: NewSweep(s.g, s.logs), squares: NewSquares(dim), phis: NewForms(len(s.logs), dim), rows: NewForms(len(s.logs), dim), spare: NewForms(7, dim)}
}

// load turns to a bounded box, and reports whether the logarithms hold on it.
func (b *shapeBounder) load(box graph.Box) bool {
	b.sweep.Forward(box)
	return !slices.ContainsFunc(b.g.Nodes(), func(n graph.Node) bool { return n.Op == graph.Log && !(b.sweep.Forms[n.A].Range.Lo > 0) })
}

// byPairs bounds the squared length of the residuals two at a time, which needs only the
// ratio of their φ, however large each is. The distance of their data from a line is the
// sine of an angle, so it is least at an end of that ratio's range, unless it reaches 0.
// It sets spreads to how much each variable changes those ratios.
func (b *shapeBounder) byPairs(spreads []float64) float64 {
	clear(spreads)
	sum, half, ratio := point(0), len(b.logs)/2, &b.spare[0]
	for i := range half {
		j := len(b.logs) - half + i
		first, second := &b.sweep.Forms[b.logs[i]], &b.sweep.Forms[b.logs[j]]
		ratio.Combine(1, first, -1, second, point(0), interval.Sub(first.Range, second.Range))
		for k, slope := range ratio.Slopes {
			spreads[k] += math.Abs(slope) + ratio.Causes[k]
		}
		distance := func(log float64) interval.Interval {
			p, q := b.scales[i], b.scales[j]
			if shrink := interval.Exp(interval.Interval{Lo: -math.Abs(log), Hi: max(-math.Abs(log), -largest)}); log < 0 {
				p = interval.Mul(p, shrink)
			} else {
				q = interval.Mul(q, shrink)
			}
			cross := interval.Sub(interval.Mul(b.data[i], q), interval.Mul(b.data[j], p))
			return interval.Div(cross, interval.Sqrt(interval.Add(interval.Sqr(p), interval.Sqr(q))))
		}
		if ends := interval.Hull(distance(ratio.Range.Lo), distance(ratio.Range.Hi)); !ends.IsEmpty() {
			sum = interval.Add(sum, interval.Sqr(ends))
		}
	}
	return sum.Lo
}

// lower bounds the squared length of the residuals, if it can. |Pφ| is the least
// |φ - γ·y|, and γ takes the amplitude's place among the variables.
func (b *shapeBounder) lower() (float64, bool) {
	forms := b.sweep.Forms
	shift, first, second := &b.spare[0], &b.spare[1], &b.spare[2]
	along, square, nextAlong, nextSquare := &b.spare[3], &b.spare[4], &b.spare[5], &b.spare[6]
	if !b.meanLogarithm(shift) {
		return 0, false
	}
	along.flatten(point(0), shift, shift)
	square.flatten(point(0), shift, shift)
	for i, id := range b.logs {
		phi := &b.phis[i]
		first.Combine(1, &forms[id], -1, shift, point(0), interval.Sub(forms[id].Range, shift.Range))
		second.Apply(graph.Node{Op: graph.Exp}, first, point(0))
		phi.Scale(b.scales[i], second)
		first.Scale(b.data[i], phi)
		nextAlong.Combine(1, along, 1, first, point(0), interval.Add(along.Range, first.Range))
		first.multiply(phi, phi, interval.Sqr(phi.Range))
		nextSquare.Combine(1, square, 1, first, point(0), interval.Add(square.Range, first.Range))
		along, nextAlong, square, nextSquare = nextAlong, along, nextSquare, square
	}
	if b.stretch = interval.Div(square.Range, b.square).Hi; !(b.stretch < largest && square.Range.Hi < maxSpread*square.Range.Lo) {
		return 0, false
	}
	gamma := first
	gamma.setVariable(b.amplitude, interval.Div(along.Range, b.square))
	b.used, b.blur = b.used[:0], 0
	for i := range b.rows {
		row, phi := &b.rows[i], &b.phis[i]
		second.Scale(b.data[i], gamma)
		if row.Combine(1, phi, -1, second, point(0), interval.Sub(phi.Range, second.Range)); !(row.Error < largest) {
			return 0, false
		}
		b.used, b.blur = append(b.used, row), b.blur+row.Error*row.Error
	}
	b.blur = math.Sqrt(b.blur / b.stretch)
	return interval.Div(point(b.squares.Least(b.used)), point(b.stretch)).Lo, true
}

// meanLogarithm sets shift to an affine function, with no error, that leaves |φ| nearly
// constant when it is taken from each log φ[i]. Any would be valid.
func (b *shapeBounder) meanLogarithm(shift *Form) bool {
	forms, top, total := b.sweep.Forms, math.Inf(-1), 0.0
	for _, id := range b.logs {
		if top = max(top, forms[id].Centre); !(forms[id].Error < largest) {
			return false
		}
	}
	clear(shift.Slopes)
	clear(shift.Causes)
	for i, id := range b.logs {
		phi := math.Exp(forms[id].Centre-top) * b.scales[i].Hi
		total += phi * phi
		for j, slope := range forms[id].Slopes {
			shift.Slopes[j] += phi * phi * slope
		}
	}
	shift.Centre, shift.reach, shift.Error = top, 0, 0
	for j := range shift.Slopes {
		shift.Slopes[j] /= total
		shift.reach += math.Abs(shift.Slopes[j])
	}
	shift.Range = shift.span()
	return shift.size() < largest
}
