package graph

import (
	"fmt"
	"math"
	"slices"

	"github.com/peano-opt/peano/interval"
)

// quoted is about the most bytes of an operation that a message shows.
const quoted = 60

// restricted reports whether an operation is undefined for some operands.
func (n Node) restricted() bool {
	switch n.Op {
	case Div, Pow, Sqrt, Log, Tan, Asin, Acos, Gamma, Lgamma, Log1p, Acosh, Atanh, Whole, Index:
		return true
	}
	return n.Op == Pown && n.B < 0
}

// Restricted reports whether the function has an operation that is undefined somewhere.
func (g *Graph) Restricted() bool { return slices.ContainsFunc(g.nodes, Node.restricted) }

// doubtful reports whether the last Forward left an operation not proved defined
// wherever its operands are.
func (s *Sweep) doubtful(n Node) bool {
	if !n.restricted() {
		return false
	}
	_, own := enclose(n, s.Values[n.A], s.secondOperand(n))
	return own == Partial
}

// Doubts returns, in order, the operations that may be undefined at a point of the
// last Forward's box where their operands are defined.
func (s *Sweep) Doubts() (doubts []ID) {
	// An enclosure that underflows reaches 0, though e^x does not.
	positive := make([]bool, len(s.Values))
	for id, n := range s.g.nodes {
		var sure bool
		switch n.Op {
		case Exp:
			positive[id] = true
		case Add:
			positive[id] = positive[n.A] && s.Values[n.B].Lo >= 0 || positive[n.B] && s.Values[n.A].Lo >= 0
		case Mul, Min:
			positive[id] = positive[n.A] && positive[n.B]
		case Div:
			sure, positive[id] = positive[n.B], positive[n.A] && positive[n.B]
		case Pown, Pow, Sqrt:
			sure, positive[id] = positive[n.A], positive[n.A]
		case Log:
			sure = positive[n.A]
		}
		positive[id] = positive[id] || s.Values[id].Lo > 0
		if !sure && s.doubtful(n) {
			doubts = append(doubts, ID(id))
		}
	}
	return doubts
}

// Fault returns the first operation that the last Forward proved undefined on all
// of its box, in no branch that may not be taken.
func (s *Sweep) Fault() (ID, bool) {
	required := s.Required()
	for id, value := range s.Values {
		if value.IsEmpty() && required[id] && s.g.nodes[id].restricted() {
			return ID(id), true
		}
	}
	return 0, false
}

// Need says in words where one of the Doubts is defined, as in "log(x) needs x > 0".
func (s *Sweep) Need(id ID) string {
	n := s.g.nodes[id]
	a := s.g.textOf(n.A, quoted)
	need := a + " ≥ 0"
	switch n.Op {
	case Div:
		need = s.g.textOf(n.B, quoted) + " ≠ 0"
	case Pown:
		need = a + " ≠ 0"
	case Tan:
		need = "cos(" + a + ") ≠ 0"
	case Log:
		need = a + " > 0"
	case Asin, Acos:
		need = "-1 ≤ " + a + " ≤ 1"
	case Atanh:
		need = "-1 < " + a + " < 1"
	case Log1p:
		need = a + " > -1"
	case Acosh:
		need = a + " ≥ 1"
	case Gamma, Lgamma:
		need = a + " ≠ 0, -1, -2, …"
	case Whole:
		return "the index " + a + " needs to be a whole number"
	case Index:
		return fmt.Sprintf("the index %s needs to be from 1 to %d", a, n.B)
	case Pow:
		if exponent := s.Values[n.B]; exponent.Hi <= 0 {
			need = a + " > 0"
		} else if exponent.Lo <= 0 {
			need += fmt.Sprintf(", and %s > 0 where %s = 0", s.g.textOf(n.B, quoted), a)
		}
	}
	return s.g.textOf(id, quoted) + " needs " + need
}

// Failure says in words why Eval is not finite at x, or returns "" if it is.
func (g *Graph) Failure(x []float64) string {
	t := g.forward(x)
	defer g.scratch.Put(t)
	if finite(t.values[g.root]) {
		return ""
	}
	// NaN spreads to the root, so the first is a cause. An infinity may vanish on the way.
	at := NewSweep(g)
	for id, value := range t.values {
		at.Values[id] = interval.Point(value)
	}
	id := g.root
	for i, required := range at.Required() {
		if required && math.IsNaN(t.values[i]) {
			id = ID(i)
			break
		}
	}
	for {
		operands, count := g.nodes[id].required(at.Values[g.nodes[id].C])
		k := slices.IndexFunc(operands[:count], func(operand ID) bool { return !finite(t.values[operand]) })
		if k < 0 {
			break
		}
		id = operands[k]
	}
	if !math.IsNaN(t.values[id]) {
		return g.textOf(id, quoted) + " overflows"
	}
	if n := g.nodes[id]; n.Op == Pow && g.discrete[n.B] && t.values[n.A] < 0 {
		return at.Need(id) + ", or a whole exponent"
	}
	return at.Need(id)
}

// Relation is how a value must compare with 0.
type Relation uint8

const (
	NonNegative Relation = iota
	Positive
	NonZero
)

// Condition is a function of some of a graph's variables, and how it must compare with 0.
type Condition struct {
	Graph    *Graph
	Box      Box
	Relation Relation
}

// Conditions returns those that all hold exactly where one of the Doubts is defined.
func (s *Sweep) Conditions(id ID) []Condition {
	n := s.g.nodes[id]
	if n.Op == Gamma || n.Op == Lgamma || n.Op == Whole || n.Op == Index || s.guarded(id) {
		return s.guardedConditions(id)
	}
	// Only what the conditions read is copied.
	top, zeroPower := n.A, n.Op == Pow && !(s.Values[n.B].Lo > 0)
	if n.Op == Div {
		top = n.B
	} else if zeroPower {
		top = id
	}
	inner, variables := s.g.Below(top, func(ID) bool { return false })
	if slices.ContainsFunc(inner, func(below ID) bool { return s.g.nodes[below].Op.piecewise() }) {
		return s.guardedConditions(id) // a value that jumps can change its sign without being 0
	}
	b, copies := NewBuilder(make([]string, len(variables))), make(map[ID]ID, len(inner)+len(variables))
	var box Box
	for i, variable := range variables {
		copies[variable], box = ID(i), append(box, s.Values[variable])
	}
	for _, below := range inner {
		copies[below] = b.Copy(s.g, below, func(operand ID) ID { return copies[operand] })
	}
	that := func(value ID, r Relation) Condition { return Condition{b.Graph(value, nil), box, r} }
	switch a := copies[n.A]; {
	case n.Op == Div:
		return []Condition{that(copies[n.B], NonZero)}
	case n.Op == Pown:
		return []Condition{that(a, NonZero)}
	case n.Op == Tan:
		return []Condition{that(b.Unary(Cos, a), NonZero)}
	case n.Op == Log:
		return []Condition{that(a, Positive)}
	case n.Op == Asin || n.Op == Acos:
		return []Condition{that(b.Binary(Sub, b.Float(1), a), NonNegative), that(b.Binary(Add, b.Float(1), a), NonNegative)}
	case n.Op == Atanh:
		return []Condition{that(b.Binary(Sub, b.Float(1), a), Positive), that(b.Binary(Add, b.Float(1), a), Positive)}
	case n.Op == Log1p:
		return []Condition{that(b.Binary(Add, b.Float(1), a), Positive)}
	case n.Op == Acosh:
		return []Condition{that(b.Binary(Sub, a, b.Float(1)), NonNegative)}
	case zeroPower:
		return []Condition{that(a, NonNegative), that(b.Binary(Max, a, copies[n.B]), Positive)}
	default:
		return []Condition{that(a, NonNegative)}
	}
}
