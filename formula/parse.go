package formula

import (
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/peano-opt/peano/internal/graph"
)

// source is a text, and its tokens.
type source struct {
	text   string
	tokens []token
}

func (s *source) spelling(t token) string { return s.text[t.start:t.end] }

// frame is the place that is being read, and the names that count only there.
type frame struct {
	*source
	at        int
	statement int              // its first token; only earlier definitions can be used
	locals    map[string]value // indices and parameters
	brackets  int              // that are open
	equals    bool             // = compares, as in a spreadsheet's IF
}

// parser builds the graph as it reads, and reads the body of a sum again for each
// index, and that of a function for each call. After an error it sees only the end of
// the text, and so unwinds.
type parser struct {
	frame
	b     *Builder
	scope Scope
	depth int
	steps int // tokens read, and items of lists worked on
	// untaken counts the branches around this place that a constant condition rules out.
	// There an index may be out of range, as in if(i > 1, x[i-1], 0).
	untaken int

	own         *source
	shared      *index         // of Scope.Definitions, or nil
	membersRead map[string]int // how many of shared.members have been read
	variables   map[string]graph.ID
	bindings    map[bindingKey]binding
	families    map[string]*family // made when first needed
	// constantHidden says that a list has hidden e or pi, and constantsFirst that none may.
	constantHidden, constantsFirst bool
	columns                        map[string]column
	literals                       map[string]Expr

	// ambiguity is the first place that a spreadsheet would read in another way. It is an
	// error if the text shows that it comes from one.
	ambiguity   *SyntaxError
	spreadsheet bool
	err         *SyntaxError
}

// newParser takes a builder that has only its variables.
func newParser(b *Builder, scope Scope, own *source, shared *index) *parser {
	return &parser{
		frame: frame{source: own}, b: b, scope: scope, own: own, shared: shared, variables: maps.Clone(b.named),
		membersRead: map[string]int{}, bindings: map[bindingKey]binding{}, columns: map[string]column{}, literals: map[string]Expr{},
	}
}

// readAll reports whether whole reads the text to its end without an error.
func (p *parser) readAll(whole func(*parser)) bool {
	p.spreadsheet = p.accept('=')
	whole(p)
	if p.accept(';'); p.peek().kind != end {
		p.unexpected("an operator or the end")
	}
	if p.spend(p.peek(), 0) && p.spreadsheet {
		p.err = p.ambiguity
	}
	return p.err == nil
}

// maxSteps bounds the time, which repeats of one vertex would not.
const maxSteps = 5 * MaxVertices

func (p *parser) peek() token {
	if p.err != nil {
		return p.tokens[len(p.tokens)-1]
	}
	return p.tokens[p.at]
}

// ahead returns a later token, or the end.
func (p *parser) ahead(by int) token {
	if last := len(p.tokens) - 1; p.err != nil || p.at+by > last {
		return p.tokens[last]
	}
	return p.tokens[p.at+by]
}

func (p *parser) take() token {
	t := p.peek()
	if t.kind != end {
		p.at++
	}
	if p.steps++; p.steps > maxSteps || p.b.err != nil {
		p.spend(t, 0)
	}
	return t
}

// spend counts steps, and gives the builder's error a place. It reports whether to go on.
func (p *parser) spend(t token, steps int) bool {
	if p.steps += steps; p.b.err != nil {
		p.fail(t, "%v", p.b.err)
	} else if p.steps > maxSteps {
		p.fail(t, "%v", errTooLarge)
	}
	return p.err == nil
}

func (p *parser) accept(k kind) bool {
	if p.peek().kind != k {
		return false
	}
	p.take()
	return true
}

func (p *parser) zero() value { return value{Expr: p.b.Const(0)} }

func (p *parser) fail(t token, format string, args ...any) value {
	if p.err == nil {
		if p.source != p.own {
			format = "in the definitions that this uses: " + format
		}
		p.err = syntaxError(p.text, int(t.start), fmt.Sprintf(format, args...))
	}
	return p.zero()
}

// advice is for operators of other languages.
var advice = map[string]string{
	"|": "write abs(x) for |x|",
	"√": "write sqrt(x) for √x",
	"%": "% is a remainder of either sign, a percentage or a comment, by the language: write mod(a, b), x/100 or #",
	"!": "write factorial(n) for n!",
	"?": "write if(c, a, b) for c ? a : b",
	"@": "write dot(a, b) for a @ b, and f(x) = … to define a function",
}

// unexpected fails at the next token, and names the likely cause.
func (p *parser) unexpected(want string) value {
	t, before := p.peek(), p.tokens[max(p.at, 1)-1]
	found := fmt.Sprintf("%.40q", p.spelling(t))
	switch afterValue := p.at > 0 && endsValue(before.kind); {
	case t.kind == end:
		found = "the end"
	case p.decimalComma(p.at):
		return p.fail(t, decimalCommaMessage)
	case advice[p.spelling(t)] != "":
		return p.fail(t, "%s", advice[p.spelling(t)])
	case t.kind == unknown && strings.ContainsAny(p.spelling(t), `"'“‘`):
		return p.fail(t, "a quote is not closed")
	case t.kind == '/' && before.kind == '/':
		return p.fail(t, "write floor(a/b) for a // b, and # before a comment")
	case t.newLine && (found == `"and"` || found == `"or"`):
		return p.fail(t, "a line cannot begin with %s: put it at the end of the line before", found)
	case afterValue && found == `"if"`:
		return p.fail(t, "write if(c, a, b) for a if c else b")
	case afterValue && (t.kind == name || t.kind == '(' || t.kind == number && before.kind != number):
		return p.fail(t, "missing operator before %s: a product needs *, as in 2*x", found)
	}
	return p.fail(t, "expected %s, found %s", want, found)
}

func endsValue(k kind) bool {
	return k == number || k == name || k == ')' || k == ']' || k == '}' || k == superscript || k == quoted
}

const decimalCommaMessage = "a comma between digits reads as a decimal comma: write 1.5 for one and a half and 1000 for a thousand, or put a space after a comma that separates"

// decimalComma reports whether token i is a comma with digits touching both sides.
func (p *parser) decimalComma(i int) bool {
	if i == 0 || p.tokens[i].kind != ',' {
		return false
	}
	before, comma, after := p.tokens[i-1], p.tokens[i], p.tokens[i+1]
	return before.kind == number && after.kind == number && before.end == comma.start && comma.end == after.start &&
		!strings.Contains(p.spelling(before)+p.spelling(after), ".")
}

func (p *parser) expect(k kind, want string) {
	if !p.accept(k) {
		p.unexpected(want)
	}
}

// program is definitions, and a value.
func (p *parser) program() Expr {
	for p.atDefinition() {
		t := p.peek()
		if defined := p.definition(); p.peek().kind == end {
			return p.scalar(t, p.finalDefinition(t, defined))
		}
	}
	return p.number()
}

// number reads an expression that is no list and no category.
func (p *parser) number() Expr {
	t := p.peek()
	return p.scalar(t, p.expression())
}

func (p *parser) sum() value {
	for v := p.product(); ; {
		switch t := p.peek(); {
		case p.accept('+'):
			v = p.binary(t, Expr.Add, v, p.product())
		case p.accept('-'):
			v = p.binary(t, Expr.Sub, v, p.product())
		default:
			return v
		}
	}
}

func (p *parser) product() value {
	for v := p.factor(); ; {
		switch t := p.peek(); {
		case p.accept('*'):
			v = p.binary(t, Expr.Mul, v, p.factor())
		case p.accept('/'):
			v = p.binary(t, Expr.Div, v, p.factor())
		default:
			return v
		}
	}
}

// factor reads signs and powers.
func (p *parser) factor() value {
	v, _ := p.signedPower()
	return v
}

// deeper reports whether there is room for another level, which the caller must leave again.
func (p *parser) deeper() bool {
	if p.depth > MaxNesting {
		p.fail(p.peek(), "nested more than %d deep: give inner values names", MaxNesting)
		return false
	}
	p.depth++
	return true
}

// signedPower binds a power before a sign, and powers from the right. It returns the
// outermost power's operator too, or a token of no kind.
func (p *parser) signedPower() (v value, operator token) {
	if !p.deeper() {
		return p.zero(), operator
	}
	defer func() { p.depth-- }()
	switch t := p.peek(); {
	case t.kind == name || t.kind == number:
	case p.accept('-'):
		if v, operator = p.signedPower(); operator.kind == '^' {
			p.ambiguous(t, "a spreadsheet reads -x^2 as (-x)^2, and mathematics as -(x^2): write one of those")
		}
		return p.unary(t, Expr.Neg, v), operator
	case p.accept('+'):
		return p.signedPower()
	case p.accept('!'):
		return p.negation(t, p.conditionFor(t, p.factor())), operator
	}
	base := p.atom()
	switch t := p.peek(); {
	case p.accept('^'):
		const message = "MATLAB and spreadsheets read a^b^c as (a^b)^c, and mathematics as a^(b^c): write one of those"
		exponent, inner := p.signedPower()
		if inner.kind == '^' && (p.text[t.start] == '.' || p.text[inner.start] == '.') {
			p.fail(inner, message)
		} else if inner.kind == '^' {
			p.ambiguous(inner, message)
		}
		return p.power(t, base, exponent), t
	case p.accept(superscript):
		exponent := 0.0
		for _, digit := range p.spelling(t) {
			exponent = min(10*exponent+float64(slices.Index([]rune(superscripts), digit)), 1e18)
		}
		return p.power(t, base, value{Expr: p.b.Const(exponent)}), t
	}
	return base, operator
}

func (p *parser) ambiguous(t token, message string) {
	if p.ambiguity == nil && p.source == p.own {
		p.ambiguity = syntaxError(p.text, int(t.start), message)
	}
}

// power gives the place of an exponent that Pow refuses.
func (p *parser) power(t token, base, exponent value) value {
	return p.binary(t, func(base, exponent Expr) Expr {
		if err := base.checkPower(exponent); err != nil {
			return p.failIfTaken(t, "%v", err).Expr
		}
		return base.Pow(exponent)
	}, base, exponent)
}

// failIfTaken is fail for a fault that a constant condition can guard against.
func (p *parser) failIfTaken(t token, format string, args ...any) value {
	if p.untaken > 0 {
		return p.zero()
	}
	return p.fail(t, format, args...)
}

func (p *parser) atom() value {
	switch t := p.peek(); {
	case p.accept(number):
		return value{Expr: p.literal(t, p.spelling(t))}
	case p.accept(name):
		return p.named(t)
	case p.accept(quoted):
		text := []rune(p.spelling(t))
		return p.level(string(text[1 : len(text)-1]))
	case p.accept('['):
		return p.indexed(t, p.listLiteral(']'))
	case p.accept('{'):
		return p.listLiteral('}')
	case p.accept('('):
		v := p.bracketed()
		p.expect(')', `an operator or ")"`)
		return v
	}
	return p.unexpected(`a number, a name or "("`)
}

// bracketed reads an expression inside brackets, where a line break ends nothing.
func (p *parser) bracketed() value {
	p.brackets++
	v := p.expression()
	p.brackets--
	return v
}

// literal keeps a decimal number exact.
func (p *parser) literal(t token, text string) Expr {
	text = strings.Replace(text, "−", "-", 1)
	if value, ok := p.literals[text]; ok {
		return value
	}
	mantissa, exponent, _ := strings.Cut(strings.ToLower(text), "e")
	power, _ := strconv.Atoi(exponent) // the nearest int, if it is out of range
	if _, err := strconv.ParseFloat(text, 64); err != nil || len(mantissa) > 400 || power < -800 || power > 800 {
		return p.fail(t, "the number is out of the range of a float64, or has over 400 digits").Expr
	}
	exact, _ := new(big.Rat).SetString(text)
	p.literals[text] = Expr{p.b, p.b.graph.Fraction(exact)}
	return p.literals[text]
}

// whole takes a value that must be a constant whole number.
func (p *parser) whole(t token, x Expr, what string) int {
	n, ok := p.b.graph.Whole(x.id)
	if !ok {
		p.failIfTaken(t, "%s must be a constant whole number below 2e9", what)
	}
	return n
}
