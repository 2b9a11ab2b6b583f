package formula

import (
	"encoding/binary"
	"slices"
	"strings"
	"sync"
)

// bindingKey is a name that one of the two sources defines.
type bindingKey struct {
	source *source
	name   string
}

// binding is a named value or list, or else a function.
type binding struct {
	value
	function  *userFunction
	statement int // its first token
}

// userFunction is read again for each new call.
type userFunction struct {
	name       string
	parameters []string
	body       frame
	end        int
	calls      map[string]value // by their arguments, if those are numbers
}

// parametersAt reads "name =" or "name(a, b) =" at a token. It returns the tokens of the
// parameters, and the number of the token after the sign, or 0 if neither stands there.
func (s *source) parametersAt(at int) (parameters []token, body int) {
	if s.tokens[at].kind != name || strings.Contains(s.spelling(s.tokens[at]), ".") {
		return nil, 0
	}
	at++
	for before := kind('('); s.tokens[at].kind == before && s.tokens[at+1].kind == name && !(before == '(' && s.tokens[at].newLine); before = ',' {
		parameters, at = append(parameters, s.tokens[at+1]), at+2
	}
	if parameters != nil {
		if s.tokens[at].kind != ')' {
			return nil, 0
		}
		at++
	}
	if s.tokens[at].kind != '=' {
		return nil, 0
	}
	return parameters, at + 1
}

// statementEnd returns the number of the token after a statement: a semicolon, or the
// first on a line that does not go on from the one before.
func (s *source) statementEnd(at int) int {
	for open, start := 0, at; ; at++ {
		t := s.tokens[at]
		begins := t.kind == number || t.kind == '(' || t.kind == '!' || t.kind == quoted || t.kind == name
		switch {
		case t.kind == end, open <= 0 && t.kind == ';':
			return at
		case open <= 0 && at > start && t.newLine && begins && endsValue(s.tokens[at-1].kind) && !s.joins(at-1):
			return at
		case t.kind == '(' || t.kind == '[' || t.kind == '{':
			open++
		case t.kind == ')' || t.kind == ']' || t.kind == '}':
			open--
		}
	}
}

// joins reports whether a token is and or or between two values.
func (s *source) joins(at int) bool {
	word := s.spelling(s.tokens[at])
	return at > 0 && (word == conjunction.word || word == disjunction.word) && endsValue(s.tokens[at-1].kind) && !s.tokens[at].newLine
}

func (p *parser) atDefinition() bool {
	if p.err != nil {
		return false
	}
	_, body := p.parametersAt(p.at)
	return body > 0
}

// lastStatement reports whether nothing follows the statement that begins here.
func (p *parser) lastStatement() bool {
	at := p.statementEnd(p.at)
	if _, body := p.parametersAt(p.at); body > 0 && p.tokens[body].kind == '[' {
		return false // a list is no side of an equation
	}
	if p.tokens[at].kind == ';' {
		at++
	}
	return p.tokens[at].kind == end
}

// definition is "name = …" or "name(a, b) = …", ended by a semicolon or a line break.
func (p *parser) definition() binding {
	p.statement = p.at
	t := p.peek()
	parameters, body := p.parametersAt(p.at)
	name := p.claim(t)
	p.at = body
	defined := binding{statement: p.statement}
	if parameters != nil {
		defined.function = p.function(name, parameters)
	} else {
		defined.value = p.definedValue(name)
	}
	if !p.accept(';') && !p.peek().newLine {
		p.unexpected("an operator, a semicolon or a new line")
	}
	p.bindings[bindingKey{p.source, name}] = defined
	if p.source == p.own && defined.function == nil && defined.list == nil {
		p.b.named[name] = defined.id
		p.joinFamily(name)
	}
	p.statement = p.at
	return defined
}

func (p *parser) definedValue(name string) (v value) {
	// A list ends with its line, even if the next begins with a sign.
	if p.peek().kind == '[' && p.tokens[p.closing(p.at+1, '[', ']')].newLine {
		p.take()
		v = p.listLiteral(']')
	} else {
		v = p.expression()
	}
	if v.list != nil {
		named := *v.list
		named.name, v.list = name, &named
	}
	return v
}

// closing returns the number of the token after the bracket that closes an open one.
func (s *source) closing(at int, opener, closer kind) int {
	for open := 1; open > 0 && s.tokens[at].kind != end; at++ {
		switch s.tokens[at].kind {
		case opener:
			open++
		case closer:
			open--
		}
	}
	return at
}

// claim checks that a name is free. It may hide one from outside the text.
func (p *parser) claim(t token) string {
	name := p.spelling(t)
	_, isLocal := p.locals[name]
	_, isVariable := p.variables[name]
	if earlier, defined := p.bindings[bindingKey{p.source, name}]; isLocal || isVariable || defined && earlier.statement < p.statement {
		p.fail(t, "%.40q is in use already", name)
	}
	return name
}

// function passes over a function's body.
func (p *parser) function(name string, parameters []token) *userFunction {
	f := &userFunction{name: name, body: p.frame, end: p.statementEnd(p.at), calls: map[string]value{}}
	seen := map[string]bool{}
	for _, t := range parameters {
		if seen[p.spelling(t)] {
			p.fail(t, "%.40s has two parameters named %.40q", name, p.spelling(t))
		}
		f.parameters, seen[p.spelling(t)] = append(f.parameters, p.spelling(t)), true
	}
	if f.end == p.at {
		p.unexpected("the value of " + name)
	}
	p.at = f.end
	return f
}

// apply reads a function's body with its parameters set.
func (p *parser) apply(t token, f *userFunction, args []value) value {
	if len(args) != len(f.parameters) {
		return p.fail(t, "%.40s takes %s, and has %d", f.name, arguments(len(f.parameters)), len(args))
	}
	var key []byte
	repeatable := p.untaken == 0
	for _, arg := range args {
		key, repeatable = binary.AppendVarint(key, int64(arg.id)), repeatable && arg.list == nil && arg.category == nil && !arg.condition
	}
	if v, seen := f.calls[string(key)]; seen && repeatable {
		return v
	}
	caller := p.frame
	p.frame = f.body
	p.locals = make(map[string]value, len(args))
	for i, name := range f.parameters {
		p.locals[name] = args[i]
	}
	v := p.expression()
	if p.at != f.end {
		p.unexpected("an operator, a semicolon or a new line")
	}
	if p.frame = caller; repeatable {
		f.calls[string(key)] = v
	}
	return v
}

// finalDefinition returns the value of a text that ends with a definition. That can only be
// a function of variables, as in f(x, y) = x*y.
func (p *parser) finalDefinition(t token, defined binding) value {
	f := defined.function
	if f == nil {
		return p.fail(t, "the text ends with a definition: end it with the value, without %q", p.spelling(t)+" =")
	}
	var args []value
	for _, name := range f.parameters {
		v, ok := p.lookUp(name)
		if !ok {
			v, ok = p.wholeFamily(t, name)
		}
		if args = append(args, v); !ok {
			return p.fail(t, "the text ends with the definition of %.40s, whose parameter %.40s is no variable: end it with a call, as in %.40[1]s(…)", f.name, name)
		}
	}
	return p.apply(t, f, args)
}

// index says where Scope.Definitions defines each name. It never changes.
type index struct {
	source
	statements map[string]int
	members    map[string][]string // by stem, in order
}

// indexes keeps the last index for a while, since many constraints share one text.
var indexes sync.Pool

func indexOf(text string) *index {
	if x, _ := indexes.Get().(*index); x != nil && x.text == text {
		return x
	}
	x := &index{source{text, scan(text)}, map[string]int{}, map[string][]string{}}
	for at := 0; x.tokens[at].kind != end; {
		_, body := x.parametersAt(at)
		name := x.spelling(x.tokens[at])
		if first, again := x.statements[name]; body > 0 && !again {
			x.statements[name] = at
			for stem := range stems(name) {
				x.members[stem] = append(x.members[stem], name)
			}
		} else if body > 0 && !x.repeats(first, at) {
			break // what follows would be read with the name's first meaning
		}
		if at = x.statementEnd(max(at, body)); x.tokens[at].kind == ';' {
			at++
		}
	}
	return x
}

// repeats reports whether a statement has the words of an earlier one, with the meanings that they had there.
func (x *index) repeats(first, at int) bool {
	definedSince := func(name string) bool { return x.statements[name] > first }
	return slices.EqualFunc(x.tokens[first:x.statementEnd(first)], x.tokens[at:x.statementEnd(at)], func(a, b token) bool {
		word := x.spelling(a)
		return word == x.spelling(b) && !definedSince(word) && !slices.ContainsFunc(x.members[word], definedSince)
	})
}

// sharedBinding returns what Scope.Definitions has for a name, before a statement. It
// reads that, and first what that may need, in order: a long chain does not recurse.
func (p *parser) sharedBinding(name string, before int) (binding, bool) {
	x := p.shared
	if at, ok := x.statements[name]; !ok || at >= before {
		return binding{}, false
	}
	read := func(name string) bool {
		_, ok := p.bindings[bindingKey{&x.source, name}]
		return ok
	}
	if !read(name) {
		needed, seen := []int{x.statements[name]}, map[string]bool{name: true}
		for i := 0; i < len(needed); i++ {
			for at, last := needed[i]+1, x.statementEnd(needed[i]); at < last; at++ {
				word := x.spelling(x.tokens[at])
				names := []string{word}
				if x.tokens[at+1].kind == '[' {
					for _, member := range x.members[word][p.membersRead[word]:] {
						if x.statements[member] >= needed[0] {
							break
						}
						names = append(names, member)
						p.membersRead[word]++
					}
				}
				for _, name := range names {
					if start, ok := x.statements[name]; ok && start < needed[0] && !seen[name] && !read(name) {
						needed, seen[name] = append(needed, start), true
					}
				}
			}
		}
		slices.Sort(needed)
		caller, untaken := p.frame, p.untaken
		for _, at := range needed {
			if p.frame, p.untaken = (frame{source: &x.source, at: at}), 0; p.err == nil && !read(x.spelling(x.tokens[at])) {
				p.definition()
			}
		}
		p.frame, p.untaken = caller, untaken
	}
	b, ok := p.bindings[bindingKey{&x.source, name}]
	return b, ok
}
