package formula

import (
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"
)

// find returns what the user has given a name to, from the innermost outwards.
func (p *parser) find(name string) (binding, bool) {
	if v, ok := p.locals[name]; ok {
		return binding{value: v}, true
	}
	if id, ok := p.variables[name]; ok {
		v := value{Expr: Expr{p.b, id}}
		if levels := p.scope.Categories[name]; len(levels) > 0 {
			v.category = &category{name, levels}
		}
		return binding{value: v}, true
	}
	before := p.statement
	if p.source == p.own {
		if b, ok := p.bindings[bindingKey{p.own, name}]; ok && b.statement < before {
			return b, true
		}
		before = math.MaxInt
	}
	if p.shared != nil {
		if b, ok := p.sharedBinding(name, before); ok {
			return b, true
		}
	}
	if data, ok := p.scope.Data[name]; ok {
		return binding{value: p.columnList(name, data)}, true
	}
	return binding{}, false
}

func (p *parser) isUsers(name string) bool {
	_, ok := p.find(name)
	return ok
}

// lookUp is find for a value.
func (p *parser) lookUp(name string) (value, bool) {
	b, ok := p.find(name)
	return b.value, ok && b.function == nil
}

// named reads what a name begins. The user's names hide those of the language, except that
// sin(x) and its like are calls even beside a variable named sin.
func (p *parser) named(t token) value {
	name, next := p.spelling(t), p.peek()
	b, isUsers := p.find(name)
	switch {
	case b.function != nil && p.accept('('):
		args, _ := p.sequence(')', func([]value) value { return p.bracketed() })
		return p.apply(t, b.function, args)
	case b.function != nil:
		return p.fail(t, "%.40s needs brackets, as in %.40[1]s(x)", name)
	case next.kind == '(':
		// A bracket on the next line may begin the value: a = pi, and then (a + x).
		switch f := builtinOf(name); {
		case f != nil && (!isUsers || slices.Contains(alwaysCalled, name)) && (!next.newLine || !isConstant(name)):
			p.take()
			return p.call(t, f, ')')
		case next.newLine:
		case b.list != nil || !isUsers && p.hasMembers(name):
			return p.fail(t, "write %.40s[1] for an item, or %.40[1]s*(…) for a product", name)
		case f != nil:
			return p.fail(t, "%.40s is a name of yours here: write %.40[1]s*(…) for a product, or choose another name to call the function", name)
		}
	case next.kind == '[' && b.list != nil:
		p.take()
		at, index := p.index()
		return p.itemOf(t, b.list, at, index)
	case p.accept('['):
		if f := wolfram[name]; f != nil && !isUsers && !p.hasMembers(name) {
			return p.call(t, f, ']')
		} else if !isUsers && !p.hasMembers(name) && len(name) > 2 && 'A' <= name[0] && name[0] <= 'Z' {
			return p.fail(t, "%.40q is no list and no known function: there are %s", name, functionNames())
		}
		return p.member(t, name)
	}
	if b.list != nil && isBasicConstant(name) {
		if p.constantHidden = true; p.constantsFirst {
			return value{Expr: constants[name](p.b)}
		}
	}
	if isUsers {
		return b.value
	}
	return p.unbound(t, name)
}

// unbound takes a name that the user has not given, and that is not called.
func (p *parser) unbound(t token, name string) value {
	if p.beforeCategory() {
		return p.level(name)
	}
	if !isBasicConstant(name) {
		if v, ok := p.wholeFamily(t, name); ok {
			return v
		}
	}
	switch own := p.source.tokens[p.statement]; {
	case isConstant(name):
		return value{Expr: constants[withoutModule(name)](p.b)}
	case builtinOf(name) != nil:
		return p.fail(t, "%s needs brackets, as in %[1]s(x)", name)
	case p.peek().kind == '(' && p.statement < p.at-1 && p.spelling(own) == name:
		return p.fail(t, "%.40s calls itself, which a function cannot", name)
	case p.peek().kind == '(' && wolfram[name] != nil:
		return p.fail(t, "write %s(…), or %s[…] as Wolfram does", strings.ToLower(name), name)
	case p.peek().kind == '(':
		return p.fail(t, "unknown function %.40q: there are %s", name, functionNames())
	case slices.ContainsFunc(p.tokens[p.at:], func(later token) bool { return p.spelling(later) == "for" }):
		return p.fail(t, "unknown name %.40q: write a loop as sum(%.40[1]s = 1..n, …)", name)
	}
	return p.fail(t, "unknown name %.40q: it is no variable, and is not defined before this", name)
}

// family has the variables and named values whose names are a stem and an index.
type family struct {
	variables []int // their indices
}

// stems yields each way to read a name as x[3], x3 or x_3: the x, and the 3.
func stems(name string) iter.Seq2[string, int] {
	return func(yield func(string, int) bool) {
		if stem, digits, ok := strings.Cut(name, "["); ok {
			if i, err := strconv.Atoi(strings.TrimSuffix(digits, "]")); err == nil {
				yield(stem, i)
			}
			return
		}
		for at := len(name) - 1; at > 0 && isDigit(rune(name[at])); at-- {
			i, err := strconv.ParseInt(name[at:], 10, 32)
			if err != nil || len(name)-at > len("2147483647") {
				return
			}
			if name[at] == '0' && at < len(name)-1 {
				continue
			}
			if stem, ok := strings.CutSuffix(name[:at], "_"); !yield(name[:at], int(i)) || ok && !yield(stem, int(i)) {
				return
			}
		}
	}
}

func (p *parser) familyOf(stem string) *family {
	if p.families == nil {
		p.families = map[string]*family{}
		for name := range p.b.named {
			p.joinFamily(name)
		}
	}
	return p.families[stem]
}

func (p *parser) joinFamily(name string) {
	if p.families == nil {
		return
	}
	for stem, i := range stems(name) {
		if p.families[stem] == nil {
			p.families[stem] = new(family)
		}
		if _, ok := p.variables[name]; ok {
			p.families[stem].variables = append(p.families[stem].variables, i)
		}
	}
}

func (p *parser) hasMembers(stem string) bool {
	return p.familyOf(stem) != nil || p.shared != nil && p.shared.members[stem] != nil
}

// memberAt returns the value named x[3], x3 or x_3.
func (p *parser) memberAt(stem string, i int) (value, bool) {
	digits := strconv.Itoa(i)
	for _, spelt := range [...]string{stem + "[" + digits + "]", stem + digits, stem + "_" + digits} {
		if _, local := p.locals[spelt]; local {
			continue
		}
		if v, ok := p.lookUp(spelt); ok && v.list == nil {
			return v, true
		}
	}
	return value{}, false
}

// wholeFamily returns the variables of a stem as a list, if there are any.
func (p *parser) wholeFamily(t token, stem string) (value, bool) {
	f := p.familyOf(stem)
	if f == nil || f.variables == nil {
		return value{}, false
	}
	first, last := slices.Min(f.variables), slices.Max(f.variables)
	var items []Expr
	for i := first; i <= last && p.spend(t, 1); i++ {
		v, ok := p.memberAt(stem, i)
		if !ok {
			return p.fail(t, "%.40s stands for its variables %d to %d, but %.40[1]s[%[4]d] is missing", stem, first, last, i), true
		}
		items = append(items, p.scalar(t, v))
	}
	v := listOf(items)
	v.list.name, v.list.first = stem, first
	return v, true
}

// member reads "i]" after a name that is no list.
func (p *parser) member(t token, stem string) value {
	at, index := p.index()
	if p.b.graph.Varies(index.id) {
		if v, ok := p.wholeFamily(t, stem); ok && p.err == nil {
			return p.itemOf(t, v.list, at, index)
		}
		return p.fail(t, "%.40s is no list, no family of variables such as %.40[1]s[1], and no function", stem)
	}
	i := p.whole(at, index, "an index without variables")
	if v, ok := p.memberAt(stem, i); ok {
		return v
	}
	return p.failIfTaken(t, "there is no variable %.40s[%d], %.40[1]s%[2]d or %.40[1]s_%[2]d", stem, i)
}
