package formula

import (
	"slices"

	"github.com/peano-opt/peano/internal/graph"
)

// Constraint is a relation between formulas.
type Constraint struct {
	// Differences are each at most 0 where an inequality holds. a <= b and b >= a have
	// a - b, and lo <= g <= hi has lo - g and then g - hi. An equation a = b has a - b.
	Differences []*Formula
	Equation    bool
	// Strict says that the text has < or >, though the differences allow equality.
	Strict bool
	// Value is what to show of it: the middle of a chain, the side that has variables, or
	// the left if both have.
	Value *Formula
}

// ParseConstraint reads any definitions, and then "a <= b", "a >= b", "a = b", "a == b",
// "lo <= g <= hi" or "hi >= g >= lo". < and > count as <= and >=, and a value alone
// must be at most 0. A fault in the text is a *SyntaxError.
func (s Scope) ParseConstraint(text string) (Constraint, error) {
	var r relation
	b, err := s.read(text, true, func(p *parser) { r = p.constraint() })
	if err != nil {
		return Constraint{}, err
	}
	c := Constraint{Equation: r.equation, Strict: r.strict}
	for _, difference := range r.differences {
		f, err := b.Formula(difference)
		if err != nil {
			return Constraint{}, err
		}
		c.Differences = append(c.Differences, f)
	}
	c.Value, err = b.Formula(r.value)
	return c, err
}

// relation is a Constraint in a builder.
type relation struct {
	differences []Expr
	equation    bool
	value       Expr
	strict      bool
	sign        token // the last
}

// relationAhead returns the signs that a constraint's next token allows a difference, or 0.
func (p *parser) relationAhead() graph.Signs {
	switch t := p.peek(); t.kind {
	case unequal:
		p.fail(t, "a constraint cannot be %s, which for real numbers any nearby point meets: give a distance, as in abs(a - b) >= 0.01, or for integers and categories write (a != b) >= 1", p.spelling(t))
	case '=', equal:
		return graph.Equal
	}
	return relations[p.peek().kind] &^ graph.Equal
}

func (p *parser) constraint() (r relation) {
	for p.atDefinition() && !p.lastStatement() {
		p.definition()
	}
	start, first := p.peek(), p.at
	left := p.sum()
	direction := p.relationAhead()
	if direction == 0 {
		if left.condition {
			p.fail(start, "a condition is worth 1 or 0, and a value alone must be at most 0: write the relation without brackets, or as (…) >= 1")
		}
		// A misplaced bracket would turn the relation into a number.
		if k := slices.IndexFunc(p.tokens[first:p.at], func(t token) bool { return relations[t.kind] != 0 }); k >= 0 {
			p.fail(p.tokens[first+k], "found %q only inside brackets: move it out, or end the constraint with <= 0", p.spelling(p.tokens[first+k]))
		}
		r.value = p.scalar(start, left)
		r.differences = []Expr{r.value}
	}
	for signs := direction; signs != 0; signs = p.relationAhead() {
		r.sign, r.equation = p.take(), signs == graph.Equal
		r.strict = r.strict || r.sign.kind == '<' || r.sign.kind == '>'
		switch count := len(r.differences); {
		case count > 0 && (r.equation || signs != direction):
			p.fail(r.sign, "a chain must run one way, as in lo <= g <= hi or hi >= g >= lo: give each relation as a constraint of its own")
		case count > 1:
			p.fail(r.sign, "a chain has at most three parts, as in lo <= g <= hi: give the rest as another constraint")
		}
		next := p.peek()
		right := p.comparand(left)
		a, b := p.comparable(start, left, r.equation, next, right)
		if r.value = a; r.differences == nil && !p.b.graph.Varies(a.id) && p.b.graph.Varies(b.id) {
			r.value = b
		}
		if signs == graph.Greater {
			a, b = b, a
		}
		r.differences = append(r.differences, a.Sub(b))
		start, left = next, right
	}
	if len(r.differences) == 2 && direction == graph.Greater {
		r.differences[0], r.differences[1] = r.differences[1], r.differences[0]
	}
	if p.atConnective(conjunction) || p.atConnective(disjunction) {
		p.fail(p.peek(), "a constraint is one relation: give each as a constraint of its own, or for either of two write min(a - b, c - d) <= 0")
	}
	return r
}
