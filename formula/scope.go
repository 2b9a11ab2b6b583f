package formula

import (
	"fmt"

	"github.com/peano-opt/peano/internal/graph"
)

// Scope is what the names in a text stand for.
type Scope struct {
	// Variables are numbered in this order. "" stands for one that no formula can name.
	Variables []string
	// Categories has the texts of each variable whose value is the number, from 0, of one
	// of them. A formula can only compare such a variable, as in opt == "adam".
	Categories map[string][]string
	// Lists are columns of data. A value means its shortest decimal, as if it were typed.
	// Only the values that a formula uses cost anything.
	Lists map[string][]float64
	// Definitions is a formula whose named values, lists and functions may be used. Its
	// value is ignored, and so is each definition that a text does not need. A text's own
	// definitions hide these, and these hide Lists.
	Definitions string
}

// Parse reads a formula in the given variables, which are numbered in that order.
// A fault in the text is a *SyntaxError.
func Parse(text string, variables ...string) (*Formula, error) {
	return Scope{}.formula(NewBuilder(variables...), text, (*parser).program)
}

// Parse reads a formula. A fault in the text is a *SyntaxError.
func (s Scope) Parse(text string) (*Formula, error) {
	return s.formula(newBuilder(s.Variables, true), text, (*parser).program)
}

func (s Scope) formula(b *Builder, text string, whole func(*parser) Expr) (*Formula, error) {
	var value Expr
	if err := s.read(b, text, func(p *parser) { value = whole(p) }); err != nil {
		return nil, err
	}
	return b.Formula(value)
}

// read has whole read all of a text into a builder that has only its variables.
func (s Scope) read(b *Builder, text string, whole func(*parser)) error {
	if size := max(len(text), len(s.Definitions)); size > MaxText {
		return fmt.Errorf("formula: the text has %d bytes, above the limit of %d", size, MaxText)
	}
	if b.err != nil {
		return fmt.Errorf("formula: %w", b.err)
	}
	p := &parser{
		b: b, scope: s, literals: map[string]Expr{}, variables: make(map[string]graph.ID, b.dim),
		own: &source{text: text, tokens: scan(text)}, bindings: map[bindingKey]binding{},
	}
	for name, id := range b.named {
		p.variables[name] = id
	}
	p.frame = frame{source: p.own}
	if s.Definitions != "" {
		p.shared, p.membersRead = indexOf(s.Definitions), map[string]int{}
		defer indexes.Put(p.shared)
	}
	p.spreadsheet = p.accept('=')
	whole(p)
	if p.accept(';'); p.peek().kind != end {
		p.unexpected("an operator or the end")
	}
	if p.spend(p.peek(), 0) && p.spreadsheet {
		p.err = p.ambiguity
	}
	if p.err != nil {
		return p.err
	}
	return nil
}
