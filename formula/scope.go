package formula

import "fmt"

// Scope is what the names in a text stand for.
type Scope struct {
	// Variables are numbered in this order. "" stands for one that no formula can name.
	Variables []string
	// Categories has the texts of each variable whose value is the number, from 0, of one
	// of them. A formula can only compare such a variable, as in opt == "adam".
	Categories map[string][]string
	// Data has lists of numbers by name. A value means its shortest decimal, as if it were
	// typed. Only the values that a formula uses cost anything.
	Data map[string][]float64
	// Definitions is a formula whose named values, lists and functions may be used. Its
	// value is ignored, and so is each definition that a text does not need. A text's own
	// definitions hide these, and these hide Data. It may be several formulas with semicolons
	// between, which count up to the first name that gets a second meaning.
	Definitions string
}

// Parse reads a formula in the given variables, which are numbered in that order.
// A fault in the text is a *SyntaxError.
func Parse(text string, variables ...string) (*Formula, error) {
	return Scope{Variables: variables}.formula(text, false)
}

// Parse reads a formula. A fault in the text is a *SyntaxError.
func (s Scope) Parse(text string) (*Formula, error) {
	return s.formula(text, true)
}

func (s Scope) formula(text string, nameless bool) (*Formula, error) {
	var value Expr
	b, err := s.read(text, nameless, func(p *parser) { value = p.program() })
	if err != nil {
		return nil, err
	}
	return b.Formula(value)
}

// read has whole read all of a text, and returns the builder that holds it. nameless is
// as for newBuilder.
func (s Scope) read(text string, nameless bool, whole func(*parser)) (*Builder, error) {
	if size := max(len(text), len(s.Definitions)); size > MaxText {
		return nil, fmt.Errorf("formula: the text has %d bytes, above the limit of %d", size, MaxText)
	}
	own := &source{text: text, tokens: scan(text)}
	var shared *index
	if s.Definitions != "" {
		shared = indexOf(s.Definitions)
		defer indexes.Put(shared)
	}
	p := newParser(newBuilder(s.Variables, nameless), s, own, shared)
	if p.b.err != nil {
		return nil, fmt.Errorf("formula: %w", p.b.err)
	}
	if p.readAll(whole) {
		return p.b, nil
	}
	// Beside a list named e, e alone is still the constant where no list can be meant.
	if p.constantHidden {
		again := newParser(newBuilder(s.Variables, nameless), s, own, shared)
		if again.constantsFirst = true; again.readAll(whole) {
			return again.b, nil
		}
	}
	return nil, p.err
}
