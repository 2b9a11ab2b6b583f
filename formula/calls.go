package formula

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/peano-opt/peano/internal/graph"
)

// builtin is a function of the language.
type builtin struct {
	least, most int // arguments
	apply       func(p *parser, t token, args []value) value
	// refusal, if there is one, says why the spelling is not read.
	refusal string
	// untaken, unless nil, reports whether the arguments so far rule the next one out.
	untaken func(p *parser, before []value) bool
	// ranged, unless nil, combines the terms of the form sum(i = 1..n, x[i]).
	ranged  func(x, y Expr) Expr
	neutral float64
}

const many = math.MaxInt

func arguments(count int) string {
	if words := [...]string{"no argument", "one argument", "two arguments", "three arguments"}; count < len(words) {
		return words[count]
	}
	return strconv.Itoa(count) + " arguments"
}

// call reads a function's arguments and the closing bracket.
func (p *parser) call(t token, f *builtin, closer kind) value {
	name := p.spelling(t)
	p.spreadsheet = p.spreadsheet || name[0] <= 'Z' && spreadsheet[name] != nil && p.source == p.own
	switch {
	case f.refusal != "":
		return p.fail(t, "%s %s", name, f.refusal)
	case f.ranged != nil && p.atRange():
		return value{Expr: p.repeat(name, p.b.Const(f.neutral), f.ranged)}
	case f.most == 0:
		p.expect(closer, strconv.Quote(string(closer)))
		return f.apply(p, t, nil)
	}
	equals := p.equals
	p.equals = f.untaken != nil
	args, commas := p.sequence(closer, func(before []value) value {
		return p.branch(f.untaken != nil && before != nil && f.untaken(p, before), p.bracketed)
	})
	p.equals = equals
	// min(x, 1,5) has long been refused, and MAX(x,1,5) is how a spreadsheet writes.
	suspect := len(args) > f.most || f.most == many && len(args) > 2 && (name == "min" || name == "max")
	switch i := slices.IndexFunc(commas, p.decimalComma); {
	case p.err != nil:
		return p.zero()
	case suspect && i >= 0:
		return p.fail(p.tokens[commas[i]], decimalCommaMessage)
	case len(args) < f.least || len(args) > f.most:
		want := arguments(f.least)
		if f.most == many {
			want += " or more"
		} else if f.most > f.least {
			want = fmt.Sprintf("%d or %d arguments", f.least, f.most)
		}
		return p.fail(t, "%s takes %s, and has %d", name, want, len(args))
	}
	v := f.apply(p, t, args)
	p.spend(t, 0)
	return v
}

// atRange reports whether a sum begins with an index: "i =", or a new name and a comma.
func (p *parser) atRange() bool {
	t := p.peek()
	return t.kind == name && (p.ahead(1).kind == '=' || p.ahead(1).kind == ',' && !p.isUsers(p.spelling(t)) && !p.hasMembers(p.spelling(t)))
}

// repeat reads "i = first..last, body)".
func (p *parser) repeat(function string, total Expr, combine func(Expr, Expr) Expr) Expr {
	form := "the form " + function + "(i = 1..n, x[i])"
	t := p.take()
	index := p.claim(t)
	p.expect('=', form)
	first := p.whole(p.peek(), p.number(), "the start of a range")
	p.expect(through, form)
	last := p.whole(p.peek(), p.number(), "the end of a range")
	p.expect(',', form)
	if p.err != nil {
		return total
	}

	body := p.at
	p.at = p.closing(body, '(', ')')
	if count := last - first + 1; count > MaxVertices || count*(p.at-body) > maxSteps {
		return p.fail(t, "%v", errTooLarge).Expr
	}
	if last < first && p.spend(t, p.at-body) && p.tokens[p.at-1].kind != ')' {
		p.unexpected(`")"`)
	}
	if p.locals == nil {
		p.locals = map[string]value{}
	}
	for i := first; i <= last && p.err == nil; i++ {
		p.at, p.locals[index] = body, value{Expr: p.b.Const(float64(i))}
		total = combine(total, p.scalar(p.tokens[body], p.bracketed()))
		p.expect(')', `an operator or ")"`)
	}
	delete(p.locals, index)
	return total
}

func unary(f func(Expr) Expr) *builtin {
	return &builtin{least: 1, most: 1, apply: func(p *parser, t token, args []value) value { return p.unary(t, f, args[0]) }}
}

func dyadic(f func(x, y Expr) Expr) *builtin {
	return &builtin{least: 2, most: 2, apply: func(p *parser, t token, args []value) value { return p.binary(t, f, args[0], args[1]) }}
}

// oneOrTwo is a function with a meaning for each number of arguments.
func oneOrTwo(one, two *builtin) *builtin {
	return &builtin{least: 1, most: 2, apply: func(p *parser, t token, args []value) value {
		f := [...]*builtin{one, two}[len(args)-1]
		if f.refusal != "" {
			return p.fail(t, "%s %s", p.spelling(t), f.refusal)
		}
		return f.apply(p, t, args)
	}}
}

func refused(why string) *builtin { return &builtin{refusal: why} }

func fold(combine func(x, y Expr) Expr, items []Expr) Expr {
	total := items[0]
	for _, item := range items[1:] {
		total = combine(total, item)
	}
	return total
}

// reduction makes a number of a list's items.
type reduction func(b *Builder, items []Expr) Expr

func total(b *Builder, items []Expr) Expr {
	return fold(Expr.Add, append([]Expr{b.Const(0)}, items...))
}

func product(b *Builder, items []Expr) Expr {
	return fold(Expr.Mul, append([]Expr{b.Const(1)}, items...))
}

func mean(b *Builder, items []Expr) Expr {
	if len(items) == 0 {
		return b.fail(errNoItems)
	}
	return total(b, items).Div(b.Const(float64(len(items))))
}

func sumOfSquares(b *Builder, items []Expr) Expr {
	for i, item := range items {
		items[i] = item.Mul(item)
	}
	return total(b, items)
}

func folding(combine func(x, y Expr) Expr) reduction {
	return func(b *Builder, items []Expr) Expr {
		if len(items) == 0 {
			return b.fail(errNoItems)
		}
		return fold(combine, items)
	}
}

// listArgument takes a value that must be a list.
func (p *parser) listArgument(t token, v value) *list {
	if v.list == nil {
		p.scalar(t, v)
		p.fail(t, "%s of one argument takes a list, or a family of variables such as x for x[1], x[2], …", p.spelling(t))
		return new(list)
	}
	return v.list
}

// ofList is a function of one list.
func ofList(reduce reduction) *builtin {
	return &builtin{least: 1, most: 1, apply: func(p *parser, t token, args []value) value {
		return value{Expr: reduce(p.b, p.items(t, p.listArgument(t, args[0])))}
	}}
}

// ofAll is a function of all the numbers in its arguments, as in a spreadsheet.
func ofAll(reduce reduction) *builtin {
	return &builtin{least: 1, most: many, apply: func(p *parser, t token, args []value) value {
		var items []Expr
		for _, arg := range args {
			if arg.list != nil {
				items = append(items, p.items(t, arg.list)...)
			} else {
				items = append(items, p.scalar(t, arg))
			}
		}
		return value{Expr: reduce(p.b, items)}
	}}
}

var (
	sumOfList = &builtin{least: 1, most: 1, apply: func(p *parser, t token, args []value) value {
		return value{Expr: total(p.b, p.terms(t, p.listArgument(t, args[0])))}
	}}
	meanOfList = &builtin{least: 1, most: 1, apply: func(p *parser, t token, args []value) value {
		l := p.listArgument(t, args[0])
		if l.length == 0 {
			return p.fail(t, "%v", errNoItems)
		}
		return value{Expr: total(p.b, p.terms(t, l)).Div(p.b.Const(float64(l.length)))}
	}}
)

// extremeOfList is min or max of one list. Of two constants it takes the one that is on the
// given side of the other, so that t == min(t) is decided.
func extremeOfList(combine func(x, y Expr) Expr, side graph.Signs) *builtin {
	reduce := folding(func(x, y Expr) Expr {
		if g := x.b.graph; !g.Varies(x.id) && !g.Varies(y.id) {
			if wins, decided := g.Whole(g.Relation(x.id, side, y.id)); decided {
				return [...]Expr{y, x}[wins]
			}
		}
		return combine(x, y)
	})
	return &builtin{least: 1, most: 1, apply: func(p *parser, t token, args []value) value {
		return value{Expr: reduce(p.b, p.candidates(t, p.listArgument(t, args[0])))}
	}}
}

// series gives sum or prod of a list the form with a range too.
func series(f builtin, combine func(x, y Expr) Expr, neutral float64) *builtin {
	f.ranged, f.neutral = combine, neutral
	return &f
}

// extreme is min or max: of one list, or of several arguments item by item.
func extreme(combine func(x, y Expr) Expr, side graph.Signs) *builtin {
	ofOne := extremeOfList(combine, side)
	return &builtin{least: 1, most: many, apply: func(p *parser, t token, args []value) value {
		if len(args) == 1 {
			return ofOne.apply(p, t, args)
		}
		return p.each(t, func(items []Expr) Expr { return fold(combine, items) }, args...)
	}}
}

// logical is and or or as a function.
func logical(c *connective) *builtin {
	return &builtin{
		least: 2, most: many,
		untaken: func(p *parser, before []value) bool {
			return p.isConstantly(before[len(before)-1], c.settledBy) || p.isConstantly(before[0], c.settledBy)
		},
		apply: func(p *parser, t token, args []value) value {
			return asCondition(p.each(t, func(items []Expr) Expr { return fold(c.apply, items) }, args...))
		},
	}
}

var conditional = &builtin{
	least: 3, most: 3,
	untaken: func(p *parser, before []value) bool { return p.isConstantly(before[0], len(before) == 2) },
	apply: func(p *parser, t token, args []value) value {
		return p.each(t, func(x []Expr) Expr { return p.b.If(x[0], x[1], x[2]) }, args...)
	},
}

// toDigits makes round(x, digits) of a rounding to whole numbers.
func toDigits(round func(Expr) Expr) *builtin {
	return oneOrTwo(unary(round), dyadic(func(x, digits Expr) Expr {
		// 10^30 is the last that is kept as an exact fraction.
		n, ok := x.b.graph.Whole(digits.id)
		if !ok || max(n, -n) > 30 {
			return x.b.fail(errDigits)
		}
		unit := x.b.Const(10).Pow(x.b.Const(float64(max(n, -n))))
		if n < 0 {
			return round(x.Div(unit)).Mul(unit)
		}
		return round(x.Mul(unit)).Div(unit)
	}))
}
