package formula

import (
	"slices"
	"strconv"
	"strings"
)

// value is what an expression stands for: a number, unless it is a list or a category.
type value struct {
	Expr
	list      *list
	category  *category
	condition bool // it is made by a comparison, and is 1 or 0
}

// list has items that may be made only when they are asked for.
type list struct {
	name    string // or ""
	first   int    // the index of its first item
	length  int
	item    func(i int) Expr // from 0
	summary func() column    // nil unless it is a column
}

// category is a variable whose value numbers one of some texts. With no name, it is one text.
type category struct {
	name   string
	levels []string
}

func listOf(items []Expr) value {
	return value{list: &list{first: 1, length: len(items), item: func(i int) Expr { return items[i] }}}
}

func (p *parser) level(text string) value {
	return value{Expr: p.b.Const(0), category: &category{levels: []string{text}}}
}

// scalar takes a value that must be a number.
func (p *parser) scalar(t token, v value) Expr {
	if v.list == nil && v.category == nil {
		return v.Expr
	}
	return p.noScalar(t, v)
}

func (p *parser) noScalar(t token, v value) Expr {
	switch c := v.category; {
	case v.list != nil && v.list.name != "":
		p.fail(t, "%.40s is a list: pick from it, as in %.40[1]s[%d], or reduce it, as in sum(%.40[1]s); to limit all its items, use min and max, or the variables' bounds", v.list.name, v.list.first)
	case v.list != nil:
		p.fail(t, "this is a list of %d values, where one is needed: reduce it by sum, prod, mean, min or max", v.list.length)
	case c.name == "":
		p.fail(t, "the text %.40q can only be compared with a categorical variable, by == or !=", c.levels[0])
	default:
		p.fail(t, "%.40s is categorical, and can only be compared: write if(%.40[1]s == %.40q, 1, 2)", c.name, c.levels[0])
	}
	return p.zero().Expr
}

// items returns all of a list.
func (p *parser) items(t token, l *list) []Expr {
	items := make([]Expr, 0, min(l.length, MaxVertices))
	for i := 0; i < l.length && p.spend(t, 1); i++ {
		items = append(items, l.item(i))
	}
	return items
}

// each applies f to numbers, or item by item to lists of one length and numbers. The result
// is numbered as the first list is.
func (p *parser) each(t token, f func([]Expr) Expr, args ...value) value {
	first, length, operands := 0, -1, make([]Expr, len(args))
	for k, arg := range args {
		switch {
		case arg.list == nil:
			operands[k] = p.scalar(t, arg)
		case length >= 0 && length != arg.list.length:
			return p.fail(t, "the lists have %d and %d items, and must have equally many", length, arg.list.length)
		case length < 0:
			first, length = arg.list.first, arg.list.length
		}
	}
	if length < 0 {
		v := value{Expr: f(operands)}
		p.spend(t, 0)
		return v
	}
	var items []Expr
	for i := 0; i < length && p.spend(t, len(args)); i++ {
		for k, arg := range args {
			if arg.list != nil {
				operands[k] = arg.list.item(i)
			}
		}
		items = append(items, f(operands))
	}
	v := listOf(items)
	v.list.first = first
	return v
}

func (p *parser) unary(t token, f func(Expr) Expr, x value) value {
	if x.list == nil {
		return value{Expr: f(p.scalar(t, x))}
	}
	return p.each(t, func(args []Expr) Expr { return f(args[0]) }, x)
}

func (p *parser) binary(t token, f func(x, y Expr) Expr, x, y value) value {
	if x.list == nil && y.list == nil {
		return value{Expr: f(p.scalar(t, x), p.scalar(t, y))}
	}
	return p.each(t, func(args []Expr) Expr { return f(args[0], args[1]) }, x, y)
}

// sequence returns values up to a closing bracket, and the numbers of the commas between
// them. next reads each, and is told those before it.
func (p *parser) sequence(closer kind, next func(before []value) value) (values []value, commas []int) {
	for values = append(values, next(nil)); p.peek().kind == ','; values = append(values, next(values)) {
		commas = append(commas, p.at)
		p.take()
	}
	p.expect(closer, "an operator, a comma or "+strconv.Quote(string(closer)))
	return values, commas
}

// listLiteral reads what follows an opening bracket.
func (p *parser) listLiteral(closer kind) value {
	var items []Expr
	first := p.at
	_, commas := p.sequence(closer, func([]value) value {
		t := p.peek()
		item := p.bracketed()
		if item.list != nil {
			p.fail(t, "a list cannot hold lists, and there are no matrices: give each row a name of its own")
		}
		items = append(items, p.scalar(t, item))
		return value{}
	})
	// MATLAB reads [10 -20] as two items.
	for i := first + 1; len(commas) == 0 && p.err == nil && i+1 < p.at; i++ {
		if t := p.tokens[i]; (t.kind == '-' || t.kind == '+') && p.tokens[i-1].end < t.start && t.end == p.tokens[i+1].start && !strings.ContainsAny(p.spelling(p.tokens[i-1]), "+-*/^(,") {
			p.fail(t, "put commas between the items of a list, or spaces on both sides of an operator")
		}
	}
	// Commas of two kinds, as in [1,5, 2,5].
	if i := slices.IndexFunc(commas, p.decimalComma); i >= 0 && slices.ContainsFunc(commas, func(at int) bool { return p.tokens[at].end < p.tokens[at+1].start && !p.tokens[at+1].newLine }) {
		p.fail(p.tokens[commas[i]], decimalCommaMessage)
	}
	return listOf(items)
}

// indexed reads "[i]" after a list, if that follows on the same line.
func (p *parser) indexed(t token, v value) value {
	if p.peek().newLine || !p.accept('[') {
		return v
	}
	at, index := p.index()
	return p.itemOf(t, v.list, at, index)
}

// index reads "i]", and returns its first token too.
func (p *parser) index() (token, Expr) {
	t := p.peek()
	index := p.scalar(t, p.bracketed())
	p.expect(']', `an operator or "]"`)
	return t, index
}

func (p *parser) itemOf(t token, l *list, at token, index Expr) value {
	if p.b.graph.Varies(index.id) {
		if verticesPerItem*l.length > MaxVertices {
			return p.fail(t, "%v", errTooLarge)
		}
		return value{Expr: p.b.pick(index, l.first, p.items(t, l))}
	}
	i := p.whole(at, index, "an index without variables")
	if i < l.first || i-l.first >= l.length {
		return p.failIfTaken(t, "%.40s[%d] is outside the list, which has items %d to %d", l.name, i, l.first, l.first+l.length-1)
	}
	return value{Expr: l.item(i - l.first)}
}

// comparable returns the numbers whose relation is that of two values. Categories have
// such numbers only for == and !=.
func (p *parser) comparable(atLeft token, left value, equality bool, atRight token, right value) (a, b Expr) {
	if !equality || left.category == nil && right.category == nil {
		return p.scalar(atLeft, left), p.scalar(atRight, right)
	}
	if left.category == nil || left.category.name == "" && right.category != nil && right.category.name != "" {
		b, a = p.comparable(atRight, right, true, atLeft, left)
		return a, b
	}
	c, other := left.category, right.category
	switch {
	case c.name == "":
		return p.scalar(atLeft, left), left.Expr
	case other == nil:
		p.fail(atRight, "%.40s is categorical: compare it with one of %s, in quotes", c.name, c.choices())
		return left.Expr, left.Expr
	case other.name == "" && !slices.Contains(c.levels, other.levels[0]):
		p.fail(atRight, "%.40s has no category %.40q: write one of %s", c.name, other.levels[0], c.choices())
	}
	// The other's texts, in this one's numbering.
	numbers := make([]Expr, len(other.levels))
	for i := 0; i < len(numbers) && p.spend(atRight, 1+len(c.levels)/levelsPerStep); i++ {
		numbers[i] = p.b.Const(float64(slices.Index(c.levels, other.levels[i])))
	}
	switch {
	case p.err != nil:
		return left.Expr, right.Expr
	case other.name == "":
		return left.Expr, numbers[0]
	}
	return left.Expr, p.b.pick(right.Expr, 0, numbers)
}

const (
	// levelsPerStep are searched in about the time that a token takes.
	levelsPerStep = 32
	// shownLevels keeps a message short.
	shownLevels = 12
)

func (c *category) choices() string {
	var shown []string
	for _, level := range c.levels[:min(len(c.levels), shownLevels)] {
		shown = append(shown, strconv.Quote(level))
	}
	if len(c.levels) > shownLevels {
		shown = append(shown, "…")
	}
	return strings.Join(shown, ", ")
}
