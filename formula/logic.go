package formula

import "github.com/peano-opt/peano/internal/graph"

// connective is and or or, in its three spellings.
type connective struct {
	word           string
	double, single kind
	settledBy      bool // a left operand of this truth leaves the right one unread
	apply          func(x, y Expr) Expr
}

var (
	conjunction = &connective{"and", both, '&', false, Expr.And}
	disjunction = &connective{"or", either, '|', true, Expr.Or}
)

var relations = map[kind]graph.Signs{
	'<': graph.Less, atMost: graph.Less | graph.Equal, '>': graph.Greater, atLeast: graph.Greater | graph.Equal,
	equal: graph.Equal, unequal: graph.Unequal,
}

// expression binds or most loosely, then and, then not, then comparisons.
func (p *parser) expression() value {
	v := p.negated()
	if p.atCloser() {
		return v
	}
	all := func(first value) value { return p.connected(conjunction, first, p.negated) }
	return p.connected(disjunction, all(v), func() value { return all(p.negated()) })
}

// atCloser is a quick way out for most expressions, which have no condition.
func (p *parser) atCloser() bool {
	k := p.peek().kind
	return k == ')' || k == ']' || k == ','
}

func (p *parser) atConnective(c *connective) bool {
	t := p.peek()
	if t.kind != name || p.spelling(t) != c.word {
		return t.kind == c.double || t.kind == c.single
	}
	// The word may be a name too, which can begin the next statement.
	return p.brackets > 0 || !t.newLine
}

// connected reads what follows the first operand, v.
func (p *parser) connected(c *connective, v value, operand func() value) value {
	for p.atConnective(c) {
		t := p.take()
		right := p.branch(p.isConstantly(v, c.settledBy), operand)
		if t.kind == c.single {
			v, right = p.conditionFor(t, v), p.conditionFor(t, right)
		}
		v = asCondition(p.binary(t, c.apply, v, right))
	}
	return v
}

func asCondition(v value) value {
	v.condition = true
	return v
}

// conditionFor takes an operand of &, | or ~, which on numbers work bit by bit in some languages.
func (p *parser) conditionFor(t token, v value) value {
	if !v.condition {
		p.fail(t, "%s takes conditions, as in (x > 0): for numbers write and, or or not", p.spelling(t))
	}
	return v
}

// isConstantly reports whether a value is a constant of that truth.
func (p *parser) isConstantly(v value, truth bool) bool {
	if v.list != nil || v.category != nil {
		return false
	}
	n, constant := p.b.graph.Number(v.id)
	return constant && (truth && !n.Enclosure.Contains(0) || !truth && n.Enclosure.Mag() == 0)
}

// branch reads an operand that a constant condition may have ruled out.
func (p *parser) branch(untaken bool, read func() value) value {
	if untaken {
		p.untaken++
		defer func() { p.untaken-- }()
	}
	return read()
}

func (p *parser) negation(t token, v value) value { return asCondition(p.unary(t, Expr.Not, v)) }

// negated reads "not c". With a bracket that touches it, not is a function.
func (p *parser) negated() value {
	t := p.peek()
	if t.kind != name || p.spelling(t) != "not" || p.isUsers("not") || p.hasMembers("not") || p.ahead(1).kind == '(' && p.ahead(1).start == t.end {
		return p.comparison()
	}
	if p.take(); !p.deeper() {
		return p.zero()
	}
	defer func() { p.depth-- }()
	return p.negation(t, p.negated())
}

// signsAhead returns the relation that the next token is, or 0.
func (p *parser) signsAhead() graph.Signs {
	k := p.peek().kind
	if k == '=' && (p.equals || p.spreadsheet && p.brackets > 0) {
		return graph.Equal
	}
	return relations[k]
}

// comparison reads a chain such as a < b <= c, which is a < b and b <= c.
func (p *parser) comparison() value {
	start := p.peek()
	left := p.sum()
	if p.atCloser() {
		return left
	}
	chain, direction := left, p.signsAhead()&^graph.Equal
	for links, signs := 0, p.signsAhead(); signs != 0; links, signs = links+1, p.signsAhead() {
		t := p.take()
		if links > 0 && (signs&^graph.Equal != direction || direction == graph.Unequal) {
			p.fail(t, "a chain must run one way, as in a < b <= c: join other comparisons by and")
		}
		next := p.peek()
		right := p.branch(links > 0 && p.isConstantly(chain, false), func() value { return p.comparand(left) })
		a, b := left, right
		if left.category != nil || right.category != nil {
			x, y := p.comparable(start, left, signs == graph.Equal || signs == graph.Unequal, next, right)
			a, b = value{Expr: x}, value{Expr: y}
		}
		link := p.binary(t, func(x, y Expr) Expr { return x.relation(signs, y) }, a, b)
		if p.spend(t, 0); links > 0 {
			link = p.binary(t, Expr.And, chain, link)
		}
		chain, start, left = asCondition(link), next, right
	}
	return chain
}

// comparand reads the right side of a relation. After a category, a bare word is a text.
func (p *parser) comparand(left value) value {
	if t := p.peek(); left.category != nil && left.category.name != "" && t.kind == name && !p.isUsers(p.spelling(t)) && !p.opensAt(1) {
		return p.level(p.spelling(p.take()))
	}
	return p.sum()
}

// opensAt reports whether a later token is an opening bracket on the line of the one before.
func (p *parser) opensAt(by int) bool {
	t := p.ahead(by)
	return (t.kind == '(' || t.kind == '[') && !t.newLine
}

// beforeCategory reports whether "== category" or "!= category" follows.
func (p *parser) beforeCategory() bool {
	if k := p.peek().kind; k != equal && k != unequal && k != '=' || p.ahead(1).kind != name {
		return false
	}
	v, _ := p.lookUp(p.spelling(p.ahead(1)))
	return v.category != nil
}
