package relax

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

const (
	// A column that keeps more than this share of its width has not changed, for its users. More
	// comes nearer to the fixed point, in more sweeps.
	unchanged = 0.9
	// mostSweeps ends a contraction that converges slowly.
	mostSweeps = 20
)

var inf = math.Inf(1)

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func atMost(x float64) interval.Interval { return interval.Interval{Lo: -inf, Hi: x} }

// Contractor narrows boxes of columns. It is for one goroutine.
type Contractor struct {
	*System
	round  func(i int, x interval.Interval) interval.Interval
	sweeps []*graph.Sweep // by column

	z              graph.Box
	stale          []bool // a column's definition may narrow something
	empty          bool
	operands, rest graph.Box
}

// NewContractor takes a function that narrows a variable's range to the values that it can take.
func NewContractor(s *System, round func(i int, x interval.Interval) interval.Interval) *Contractor {
	c := &Contractor{System: s, round: round, sweeps: make([]*graph.Sweep, s.Len()), stale: make([]bool, s.Len())}
	for k, col := range s.columns {
		if col.g != nil {
			c.sweeps[k] = graph.NewSweep(col.g)
		}
	}
	return c
}

// Contract narrows a box of columns, forwards and backwards through their definitions until
// little changes. It keeps the feasible points whose objective is at most the ceiling, and
// reports whether there may be any.
func (c *Contractor) Contract(z graph.Box, ceiling float64) bool {
	for i, x := range z[:c.dim] {
		if !x.IsEmpty() {
			z[i] = c.round(i, x)
		}
	}
	c.z, c.empty = z, slices.ContainsFunc(z, interval.Interval.IsEmpty)
	for k := range c.stale {
		c.stale[k] = k >= c.dim
	}
	c.narrow(c.objective, atMost(ceiling))
	for sweep := 0; sweep < mostSweeps && slices.Contains(c.stale[c.dim:], true); sweep++ {
		for i := c.dim; i < len(z) && !c.empty; i++ {
			k := i
			if sweep%2 == 1 {
				k = len(z) - 1 - (i - c.dim)
			}
			if c.stale[k] {
				c.revise(int32(k))
				c.stale[k] = false
			}
		}
		if c.empty {
			break
		}
	}
	return !c.empty
}

func (c *Contractor) narrow(k int32, to interval.Interval) {
	old := c.z[k]
	if to.Lo <= old.Lo && old.Hi <= to.Hi {
		return
	}
	x := interval.Intersect(old, to)
	if int(k) < c.dim && !x.IsEmpty() {
		x = c.round(int(k), x)
	}
	if x.IsEmpty() {
		c.empty = true
		return
	}
	if c.z[k] = x; !(x.Hi-x.Lo > unchanged*(old.Hi-old.Lo)) || x.Lo >= 0 && x.Lo*unchanged > old.Lo || x.Hi <= 0 && x.Hi*unchanged < old.Hi {
		c.stale[k] = true
		for _, user := range c.users[k] {
			c.stale[user] = true
		}
	}
}

// forward narrows a column to the image of its operands, and reports whether some of that image
// is ruled out.
func (c *Contractor) forward(k int32, image interval.Interval) bool {
	c.narrow(k, image)
	return !c.empty && c.z[k] != image
}

func (c *Contractor) revise(k int32) {
	col, z := &c.columns[k], c.z
	switch col.kind {
	case linear:
		c.reviseLinear(k, col)
	case product:
		if a, b := col.operands[0], col.operands[1]; c.forward(k, interval.Mul(z[a], z[b])) {
			c.narrow(a, factorWithin(z[a], z[k], z[b]))
			c.narrow(b, factorWithin(z[b], z[k], z[a]))
		}
	case quotient:
		if a, b := col.operands[0], col.operands[1]; c.forward(k, interval.Div(z[a], z[b])) {
			c.narrow(a, interval.Mul(z[k], z[b]))
			c.narrow(b, factorWithin(z[b], z[a], z[k]))
		}
	case square:
		if a := col.operands[0]; c.forward(k, interval.Sqr(z[a])) {
			root := interval.Sqrt(z[k])
			c.narrow(a, interval.Hull(interval.Intersect(z[a], root), interval.Intersect(z[a], interval.Neg(root))))
		}
	case entropy:
		a := col.operands[0]
		if c.narrow(a, nonNegative); !c.empty && c.forward(k, xLogX(z[a])) {
			c.narrow(a, atMost(max(3, z[k].Hi))) // from e on, x·log x ≥ x
		}
	default:
		c.reviseFunction(k, col)
	}
}

// factorWithin encloses the members of x that give one of the product when multiplied by one of
// the factor. Dividing by each sign apart leaves out the gap between the two answers.
func factorWithin(x, product, factor interval.Interval) interval.Interval {
	if product.Contains(0) && factor.Contains(0) {
		return x
	} else if factor.Lo >= 0 || factor.Hi <= 0 {
		return interval.Div(product, factor)
	}
	by := func(lo, hi float64) interval.Interval {
		return interval.Intersect(x, interval.Div(product, interval.Interval{Lo: lo, Hi: hi}))
	}
	return interval.Hull(by(factor.Lo, 0), by(0, factor.Hi))
}

// times is interval.Mul, and quicker for the commonest factors.
func times(factor, x interval.Interval) interval.Interval {
	if factor.Lo == factor.Hi {
		switch factor.Lo {
		case 1:
			return x
		case -1:
			return interval.Neg(x)
		}
	}
	return interval.Mul(factor, x)
}

func (c *Contractor) reviseLinear(k int32, col *column) {
	terms, before, sum := c.operands[:0], c.rest[:0], col.offset
	for i, j := range col.operands {
		term := times(col.factors[i], c.z[j])
		terms, before, sum = append(terms, term), append(before, sum), interval.Add(sum, term)
	}
	if c.operands, c.rest = terms, before; !c.forward(k, sum) {
		return
	}
	// A term that is no wider than the room on both sides cannot be narrowed.
	left, room := c.z[k], inf
	if left.Hi < sum.Hi {
		room = left.Hi - sum.Lo
	}
	if left.Lo > sum.Lo {
		room = min(room, sum.Hi-left.Lo)
	}
	for i, term := range slices.Backward(terms) {
		if term.Hi-term.Lo >= room {
			c.narrow(col.operands[i], graph.OtherFactor(interval.Sub(left, before[i]), col.factors[i]))
		}
		left = interval.Sub(left, term)
	}
}

// gather returns the ranges of a column's operands, in scratch memory.
func (c *Contractor) gather(col *column) graph.Box {
	c.operands = c.operands[:0]
	for _, j := range col.operands {
		c.operands = append(c.operands, c.z[j])
	}
	return c.operands
}

func (c *Contractor) reviseFunction(k int32, col *column) {
	box, sweep := c.gather(col), c.sweeps[k]
	image, _ := sweep.Forward(box)
	if narrower := c.forward(k, image); c.empty || !narrower && sweep.Defined() {
		return
	}
	if !sweep.ContractTo(box, c.z[k]) {
		c.empty = true
		return
	}
	if col.kind == curve && col.op == graph.Pow && !col.exponent.Contains(0) {
		box[0] = interval.Intersect(box[0], interval.Pow(c.z[k], interval.Div(one, col.exponent)))
	}
	for i, j := range col.operands {
		c.narrow(j, box[i])
	}
}
