package fit

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/fit/internal/leastsq"
	"github.com/peano-opt/peano/internal/graph"
)

// The chances of the ways to draw a start. Each trades the usual case against the others.
const (
	boxChance      = 0.3  // anywhere in a finite box, whatever the data suggest
	wildChance     = 0.04 // magnitudes away from what they suggest
	hintChance     = 0.6  // at a row or a frequency where much is unexplained
	harmonicChance = 0.1  // at a half or a third of such a frequency
	beatChance     = 0.15 // at the difference or the mean of two, as a modulation and its carrier are
	nearChance     = 0.75 // a width from a row near the place that was just drawn
	writtenChance  = 0.7  // with the sign that the model's text implies
)

// wildFactor is the most by which a wild draw is off.
const wildFactor = 1e4

// generator draws starts for the search.
type generator struct {
	*task
	data  *leastsq.Data // whose rows are in the order of the first predictor
	hints *hints

	x    []float64
	open []bool // the parameters that have no value yet
	// anchor is the row of the place that was drawn last, or -1.
	anchor int
	// The memos are good while their stamps are the current ones.
	values    []memo[float64]
	scalables []memo[bool]
	stamp     int
}

type memo[T any] struct {
	value      T
	stamp, row int
}

func (g *generator) chance(p float64) bool { return g.random.Float64() < p }

func (g *generator) logUniform(low, high float64) float64 {
	return math.Exp(math.Log(low) + g.random.Float64()*(math.Log(high)-math.Log(low)))
}

// sign is 1 with the given chance, and else -1.
func (g *generator) sign(positive float64) float64 {
	if g.chance(positive) {
		return 1
	}
	return -1
}

// draw gives some parameters of x new values that suit the others and the data.
func (g *generator) draw(x []float64, which []int) {
	g.x, g.anchor = x, -1
	g.open = append(g.open[:0], make([]bool, len(x))...)
	inBox := g.chance(boxChance)
	for _, j := range slices.Concat(g.space.Linear, which) {
		if g.open[j] = true; inBox && g.bounded(j) && slices.Contains(which, j) {
			x[j], g.open[j] = g.inBox(j), false
		}
	}
	if g.right != nil {
		if g.values == nil {
			g.values, g.scalables = make([]memo[float64], len(g.right.Nodes())), make([]memo[bool], len(g.right.Nodes()))
		}
		g.stamp++
		row := g.hints.row(g.random, len(g.data.Observed))
		g.visit(g.right.Root(), goal{kind: level, value: g.data.Observed[row], row: row})
	}
	for j, open := range g.open {
		if open {
			g.assign(j, g.byUnits())
		}
	}
}

func (g *generator) bounded(j int) bool { return finite(g.space.Lower[j]) && finite(g.space.Upper[j]) }

// inBox draws a value between finite bounds: evenly, or across the magnitudes.
func (g *generator) inBox(j int) float64 {
	lower, upper, u := g.space.Lower[j], g.space.Upper[j], g.random.Float64()
	value := lower*(1-u) + upper*u
	if g.logScale[j] {
		value = g.logUniform(lower, upper)
	} else if nearest := g.space.Clamp(j, 0); g.chance(0.5) {
		value = nearest + (value-nearest)*g.logUniform(1/wildFactor, 1)
	}
	return g.space.Clamp(j, value)
}

// assign gives a parameter a value, or a like one within its bounds.
func (g *generator) assign(j int, value float64) {
	if !finite(value) {
		value = g.sign(writtenChance) * g.logUniform(0.1, 10)
	}
	if g.chance(wildChance) {
		value *= g.logUniform(1/wildFactor, wildFactor)
	}
	switch nearest := g.space.Clamp(j, value); {
	case nearest == value:
	case g.space.Clamp(j, -value) == -value:
		value = -value
	case g.bounded(j):
		value = g.inBox(j)
	default:
		value = nearest + math.Copysign(max(math.Abs(nearest), math.Abs(value)), nearest-value)*g.logUniform(1/wildFactor, 10)
	}
	g.x[j], g.open[j] = g.space.Clamp(j, value), false
	g.stamp++
}

// pickRow returns one near the last place, at any scale of distance, or else any.
func (g *generator) pickRow() int {
	count, anchor := len(g.data.Observed), g.anchor
	if g.anchor = -1; anchor < 0 || !g.chance(nearChance) {
		return g.random.IntN(count)
	}
	distance := int(g.sign(0.5) * g.logUniform(1, float64(count)))
	if anchor+distance < 0 || anchor+distance >= count {
		distance = -distance
	}
	return min(max(anchor+distance, 0), count-1)
}

// placeRow returns a row at which to put a peak, a step or a midpoint.
func (g *generator) placeRow() int {
	if g.anchor = g.random.IntN(len(g.data.Observed)); g.chance(hintChance) {
		g.anchor = g.hints.row(g.random, len(g.data.Observed))
	}
	return g.anchor
}

// frequency draws an angular one for a column.
func (g *generator) frequency(column int) float64 {
	s := g.hints.of(column)
	if len(s.peaks) == 0 || !g.chance(hintChance) {
		return g.logUniform(s.lowest, s.nyquist)
	}
	peak := func() float64 { return s.peaks[int(g.logUniform(1, float64(len(s.peaks)+1)))-1] }
	omega := peak() + (g.random.Float64()-0.5)*s.resolution
	if g.chance(harmonicChance) {
		omega /= float64(2 + g.random.IntN(2))
	} else if g.chance(beatChance) {
		omega = [...]float64{math.Abs(omega - peak()), (omega + peak()) / 2}[g.random.IntN(2)]
	}
	return omega
}

// byUnits draws a value for a parameter whose part in the model is unknown: a place in a
// column, a frequency, a period, or a product of the units of the data.
func (g *generator) byUnits() float64 {
	size := 1.0
	if g.chance(0.2) {
		size = g.data.Observed[g.pickRow()]
	}
	if len(g.predictors) > 0 {
		c := g.predictors[g.random.IntN(len(g.predictors))]
		x, anchor := g.data.Columns[c], g.anchor
		switch kind := g.random.IntN(8); {
		case kind < 2:
			return x[g.placeRow()]
		case kind == 2 && g.hints.spectra != nil:
			omega := g.frequency(c)
			return [...]float64{omega, omega / (2 * math.Pi), 2 * math.Pi / omega}[g.random.IntN(3)]
		case kind < 7:
			if anchor < 0 {
				anchor = g.pickRow()
			}
			length := x[g.pickRow()]
			if g.chance(writtenChance) {
				length -= x[anchor]
			}
			size *= math.Pow(math.Abs(length), [...]float64{1, 1, -1, -1, -1, 2, -2, -3}[g.random.IntN(8)])
		}
	}
	return g.sign(writtenChance) * size * g.logUniform(0.1, 10)
}

// isOpen reports whether a parameter below a vertex has no value yet.
func (g *generator) isOpen(id graph.ID) bool {
	return slices.ContainsFunc(g.form.below[id], func(j int) bool { return g.open[j] })
}

func (g *generator) perRow(id graph.ID) bool { return g.form.column[id] >= 0 }

// value returns that of a vertex that is not open, in a row.
func (g *generator) value(id graph.ID, row int) float64 {
	n, m := g.right.Nodes()[id], &g.values[id]
	switch {
	case int(id) < len(g.x):
		return g.x[id]
	case n.Op == graph.Variable:
		return g.data.Columns[int(id)-len(g.x)][row]
	case n.Op == graph.Constant:
		return g.right.Number(n).Value
	case m.stamp != g.stamp || m.row != row:
		var of [3]float64
		operands, count := n.Operands()
		for k, operand := range operands[:count] {
			of[k] = g.value(operand, row)
		}
		*m = memo[float64]{graph.Value(n, of[0], of[1], of[2]), g.stamp, row}
	}
	return m.value
}

// scalable reports whether the open parameters can give a vertex any size.
func (g *generator) scalable(id graph.ID) bool {
	n, m := g.right.Nodes()[id], &g.scalables[id]
	if m.stamp == g.stamp {
		return m.value
	}
	is := false
	if g.isOpen(id) {
		switch n.Op {
		case graph.Variable:
			is = true
		case graph.Neg, graph.Pown, graph.Sqrt, graph.Cbrt, graph.Abs:
			is = g.scalable(n.A)
		case graph.Exp:
			is = !g.perRow(id)
		case graph.Pow:
			is = !g.perRow(id) || g.scalable(n.A) && !g.perRow(n.B)
		case graph.Mul, graph.Div:
			is = g.scalable(n.A) || g.scalable(n.B)
		case graph.Add, graph.Sub, graph.If:
			is = g.scalable(n.A) && g.scalable(n.B)
		}
	}
	*m = memo[bool]{value: is, stamp: g.stamp}
	return is
}
