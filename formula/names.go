package formula

import (
	"maps"
	"slices"
	"strconv"
	"strings"
)

var functions = map[string]func(Expr) Expr{
	"sqrt": Expr.Sqrt, "exp": Expr.Exp, "log": Expr.Log, "ln": Expr.Log, "abs": Expr.Abs,
	"sin": Expr.Sin, "cos": Expr.Cos, "tan": Expr.Tan, "sinh": Expr.Sinh, "cosh": Expr.Cosh, "tanh": Expr.Tanh,
	"asin": Expr.Asin, "acos": Expr.Acos, "atan": Expr.Atan, "arcsin": Expr.Asin, "arccos": Expr.Acos, "arctan": Expr.Atan,
	"log2":  func(x Expr) Expr { return x.Log().Div(x.b.Const(2).Log()) },
	"log10": func(x Expr) Expr { return x.Log().Div(x.b.Const(10).Log()) },
}

var otherFunctions = []string{"pow", "min", "max", "sum", "prod"}

func isFunction(name string) bool {
	return functions[name] != nil || slices.Contains(otherFunctions, name)
}

// lookUp finds a value by name. The user's own names hide pi and e.
func (p *parser) lookUp(name string) (Expr, bool) {
	if value, ok := p.indices[name]; ok {
		return value, true
	}
	if id, ok := p.b.named[name]; ok {
		return p.expr(id), true
	}
	switch name {
	case "pi", "π":
		return p.b.Pi(), true
	case "e":
		return p.b.Const(1).Exp(), true
	}
	return Expr{}, false
}

// claim checks that a name is free.
func (p *parser) claim(t token) string {
	name := p.spelling(t)
	_, isIndex := p.indices[name]
	if _, isValue := p.b.named[name]; isValue || isIndex || p.lists[name] != nil {
		p.fail(t, "%.40q is in use already", name)
	}
	return name
}

// define reads what follows "name =": a value, or a list in square brackets.
func (p *parser) define(t token) {
	name := p.claim(t)
	if p.accept('[') {
		items, commas := p.list(']')
		// Commas of two kinds, as in [1,5, 2,5].
		if i := slices.IndexFunc(commas, p.decimalComma); i >= 0 && slices.ContainsFunc(commas, func(at int) bool { return p.tokens[at].end < p.tokens[at+1].start && !p.tokens[at+1].newLine }) {
			p.fail(p.tokens[commas[i]], decimalCommaMessage)
		}
		p.lists[name] = items
	} else if value := p.sum(); p.err == nil {
		p.b.Name(name, value)
	}
}

// list returns values, and the numbers of the commas between them.
func (p *parser) list(closer kind) (items []Expr, commas []int) {
	for items = append(items, p.sum()); p.accept(','); items = append(items, p.sum()) {
		commas = append(commas, p.at-1)
	}
	p.expect(closer, "an operator, a comma or "+strconv.Quote(string(closer)))
	return items, commas
}

// named reads what a name begins.
func (p *parser) named(t token) Expr {
	name := p.spelling(t)
	switch {
	case isFunction(name) && p.accept('('):
		return p.call(t, name)
	case p.accept('['):
		return p.element(t, name)
	}
	switch value, ok := p.lookUp(name); {
	case ok:
		return value
	case isFunction(name):
		return p.fail(t, "%s needs brackets, as in %[1]s(x)", name)
	case p.lists[name] != nil:
		return p.fail(t, "%.40s is a list: pick from it, as in %.40[1]s[1]", name)
	case p.peek().kind == '(':
		known := slices.Sorted(maps.Keys(functions))
		return p.fail(t, "unknown function %.40q: there are %s", name, strings.Join(append(known, otherFunctions...), ", "))
	}
	return p.fail(t, "unknown name %.40q: it is no variable, and is not defined before this", name)
}

// element reads "i]". x[3] is item 3 of a list, or the variable x[3], x3 or x_3.
func (p *parser) element(t token, name string) Expr {
	i := p.whole("an index")
	p.expect(']', `an operator or "]"`)
	if items := p.lists[name]; items != nil {
		if i < 1 || i > len(items) {
			return p.fail(t, "%.40s[%d] is outside the list, which has items 1 to %d", name, i, len(items))
		}
		return items[i-1]
	}
	digits := strconv.Itoa(i)
	for _, spelt := range [...]string{name + "[" + digits + "]", name + digits, name + "_" + digits} {
		if id, ok := p.b.named[spelt]; ok {
			return p.expr(id)
		}
	}
	return p.fail(t, "there is no variable %.40s[%d], %.40[1]s%[2]d or %.40[1]s_%[2]d", name, i)
}

// call reads a function's arguments and the closing bracket.
func (p *parser) call(t token, name string) Expr {
	switch name {
	case "sum":
		return p.repeat(name, p.b.Const(0), Expr.Add)
	case "prod":
		return p.repeat(name, p.b.Const(1), Expr.Mul)
	}
	args, commas := p.list(')')
	want := 2
	if functions[name] != nil {
		want = 1
	}
	switch i := slices.IndexFunc(commas, p.decimalComma); {
	case len(args) > want && i >= 0:
		return p.fail(p.tokens[commas[i]], decimalCommaMessage)
	case len(args) >= want && (name == "min" || name == "max"):
		value := args[0]
		for _, arg := range args[1:] {
			if name == "min" {
				value = value.Min(arg)
			} else {
				value = value.Max(arg)
			}
		}
		return value
	case len(args) != want:
		return p.fail(t, "%s takes %s, and has %d", name, [...]string{1: "one argument", 2: "two arguments"}[want], len(args))
	case name == "pow":
		return p.power(t, args[0], args[1])
	}
	return functions[name](args[0])
}

// repeat reads "i = first..last, body)".
func (p *parser) repeat(function string, value Expr, combine func(Expr, Expr) Expr) Expr {
	form := "the form " + function + "(i = 1..n, x[i])"
	t := p.peek()
	p.expect(name, form)
	index := p.claim(t)
	p.expect('=', form)
	first := p.whole("the start of a range")
	p.expect(through, form)
	last := p.whole("the end of a range")
	p.expect(',', form)

	body := p.at
	for open := 1; open > 0 && p.peek().kind != end; {
		switch p.take().kind {
		case '(':
			open++
		case ')':
			open--
		}
	}
	if count := last - first + 1; count > MaxVertices || count*(p.at-body) > maxSteps {
		return p.fail(t, "%v", errTooLarge)
	}
	if last < first && p.tokens[p.at-1].kind != ')' {
		p.unexpected(`")"`)
	}
	for i := first; i <= last && p.err == nil; i++ {
		p.at, p.indices[index] = body, p.b.Const(float64(i))
		value = combine(value, p.sum())
		p.expect(')', `an operator or ")"`)
	}
	delete(p.indices, index)
	return value
}
