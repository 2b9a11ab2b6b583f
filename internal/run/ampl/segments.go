package ampl

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/peano-opt/peano/model"
)

// reader turns the segments that follow the header into formulas.
type reader struct {
	scanner
	header
	names names

	// rows has the constraints, the logical constraints and the objectives.
	rows   []row
	limits []span // of the constraints; nil until they are read
	bounds []span // of the variables, likewise
	start  []float64

	definitions      strings.Builder
	definitionCount  int
	definedVariables map[int]*definedVariable
	definedInOrder   []*size
	functionNames    map[int]string
	written          int   // bytes of formulas
	reading          *size // of the segment at hand

	// inNonlinear and inObjective are the variables in the J segments of the nonlinear constraints, and in G.
	inNonlinear, inObjective map[string]bool
	entries                  int // of all J and G
}

type row struct {
	nonlinear string // empty until it is read
	linear    []string
	hasLinear bool
	maximize  bool
	size      size
}

type definedVariable struct {
	name string
	size size
}

type span struct{ lower, upper float64 }

const noComplementarity = "complementarity constraints are not supported: in Pyomo, apply the transformation mpec.simple_nonlinear first"

// parse reads an .nl file, given the texts of the .col and .row files, which may be empty.
func parse(data, columns, rows string) (*Problem, error) {
	r := reader{
		scanner: scanner{data: data}, definedVariables: map[int]*definedVariable{}, functionNames: map[int]string{},
		inNonlinear: map[string]bool{}, inObjective: map[string]bool{},
	}
	if r.header = r.readHeader(); r.err != nil {
		return nil, r.err
	}
	p := &Problem{header: r.header}
	r.names, p.Notes = newNames(&r.header, columns, rows)
	p.Named = r.names.given
	r.rows = make([]row, len(r.names.rows))
	for r.more() {
		r.segment()
	}
	r.checkComplete()
	if r.checkSize(); r.err != nil {
		return nil, r.err
	}
	blocks := r.blocks(r.inNonlinear, r.inObjective)
	if blocks == nil {
		return nil, fmt.Errorf("the header's counts of nonlinear and integer variables do not fit the %d variables", r.variables)
	}
	r.markRounded()
	r.addVariables(p, blocks)
	r.addRows(p)
	return p, r.err
}

func (r *reader) segment() {
	firstObjective := r.constraints + r.logicals
	switch letter := r.letter(); letter {
	case 'C':
		r.readNonlinear(r.row("constraint", 0, r.constraints))
	case 'L':
		r.readNonlinear(r.row("logical constraint", r.constraints, r.logicals))
	case 'O':
		o := r.row("objective", firstObjective, r.objectives)
		o.maximize = r.integer() != 0
		r.readNonlinear(o)
	case 'J':
		if j, ok := r.index("constraint", r.constraints); ok && j < r.nonlinearConstraints {
			r.readLinear(&r.rows[j], r.inNonlinear)
		} else if ok {
			r.readLinear(&r.rows[j], nil)
		}
	case 'G':
		r.readLinear(r.row("objective", firstObjective, r.objectives), r.inObjective)
	case 'V':
		r.readDefined()
	case 'F':
		i, _ := r.index("imported function", r.functions)
		r.integer() // whether it takes texts
		r.integer() // its number of arguments
		r.functionNames[i] = r.word()
	case 'r':
		r.limits = r.readSpans(r.limits, r.constraints)
	case 'b':
		r.bounds = r.readSpans(r.bounds, r.variables)
	case 'x':
		r.readStart()
	case 'd': // starting values of the duals
		r.skipValues(r.count(), true)
	case 'k', 'K': // the sizes of the Jacobian's columns
		for count := r.count(); count > 0 && r.record(); count-- {
			r.integer()
		}
	case 'S':
		r.readSuffix()
	default:
		r.fail("found %q, want the letter of a segment: one of C, L, O, J, G, V, F, S, r, b, x, d and k", letter)
	}
}

// row reads the number of one of so many rows. After an error it returns a spare one.
func (r *reader) row(kind string, first, count int) *row {
	if i, ok := r.index(kind, count); ok {
		return &r.rows[first+i]
	}
	return new(row)
}

func (r *reader) once(again bool) {
	if again {
		r.fail("this segment is there twice")
	}
}

func (r *reader) readNonlinear(into *row) {
	r.once(into.nonlinear != "")
	r.reading = &into.size
	into.nonlinear = r.expression(0)
}

func (r *reader) readLinear(into *row, set map[string]bool) {
	r.once(into.hasLinear)
	r.reading = &into.size
	count := r.count()
	into.linear, into.hasLinear, r.entries = r.linear(count, set), true, r.entries+count
}

// readDefined gives a defined variable a name, so that it is written once however often it is used.
func (r *reader) readDefined() {
	i, _ := r.index("variable", r.variables+r.defined)
	if i < r.variables {
		r.fail("the defined variables count from %d, and this is %d", r.variables, i)
	}
	r.once(r.definedVariables[i] != nil)
	v := new(definedVariable)
	r.reading = &v.size
	count := r.count()
	r.integer() // which row uses it
	terms := r.linear(count, nil)
	v.name = r.define(sum(r.expression(0), terms))
	r.definedVariables[i], r.definedInOrder = v, append(r.definedInOrder, &v.size)
}

func (r *reader) readSpans(earlier []span, count int) []span {
	r.once(earlier != nil)
	spans := []span{}
	for len(spans) < count && r.record() {
		s := span{math.Inf(-1), math.Inf(1)}
		switch kind := r.letter(); kind {
		case '0':
			s = span{r.bound(), r.bound()}
		case '1':
			s.upper = r.bound()
		case '2':
			s.lower = r.bound()
		case '3':
		case '4':
			s.lower = r.number()
			s.upper = s.lower
		case '5':
			r.fail(noComplementarity)
		default:
			r.fail("found %q, want the kind of a range, from 0 to 4", kind)
		}
		spans = append(spans, s)
	}
	return spans
}

// readStart leaves a variable without a starting value at 0, as the format says.
func (r *reader) readStart() {
	for count := r.count(); count > 0 && r.record(); count-- {
		if r.start == nil {
			r.start = make([]float64, r.variables)
		}
		if i, ok := r.index("variable", r.variables); ok {
			r.start[i] = r.number()
		}
	}
}

// readSuffix passes over hints to other solvers, and refuses the suffixes that are constraints.
func (r *reader) readSuffix() {
	const realValues = 4 // a bit of the kind
	kind, count, name := r.integer(), r.count(), r.word()
	if name == "sos" || name == "sosno" {
		r.fail("special ordered sets (the suffix %s) are not supported: state them with binary variables, as Pyomo's Piecewise does with pw_repn='CC'", name)
	}
	r.skipValues(count, kind&realValues != 0)
}

func (r *reader) skipValues(count int, real bool) {
	for ; count > 0 && r.record(); count-- {
		if r.integer(); real || r.order == nil {
			r.bound()
		} else {
			r.integer()
		}
	}
}

// checkComplete finds a file that ends between two segments.
func (r *reader) checkComplete() {
	switch j := slices.IndexFunc(r.rows, func(w row) bool { return w.nonlinear == "" }); {
	case j >= 0:
		r.fail("%s: %.80s has no expression", cutShort, r.names.rows[j])
	case r.limits == nil && r.constraints > 0:
		r.fail("%s: it has no r segment, with the limits of the constraints", cutShort)
	case r.bounds == nil:
		r.fail("%s: it has no b segment, with the bounds of the variables", cutShort)
	case r.entries-r.gradient < r.jacobian:
		r.fail("%s: its J and G segments have %d entries, and the header gives %d and %d", cutShort, r.entries, r.jacobian, r.gradient)
	}
}

func (r *reader) addVariables(p *Problem, blocks []block) {
	for i, b := range r.bounds {
		p.Variables = append(p.Variables, model.Variable{Name: r.names.variables[i], Lower: b.lower, Upper: b.upper})
	}
	for _, b := range blocks {
		for i := b.end - b.integers; i < b.end; i++ {
			p.Variables[i].Integer = true
		}
	}
	for i := r.variables - r.integers - r.binaries; i < r.variables-r.integers; i++ {
		v := &p.Variables[i]
		v.Lower, v.Upper = max(v.Lower, 0), min(v.Upper, 1)
	}
	for i := range p.Variables {
		mendBounds(&p.Variables[i])
	}
	for i, x := range r.start {
		p.Start = append(p.Start, nearest(p.Variables[i], x))
	}
}

func (r *reader) addRows(p *Problem) {
	for j, w := range r.rows {
		name, body := r.names.rows[j], sum(w.nonlinear, w.linear)
		switch {
		case j >= r.constraints+r.logicals:
			p.Objectives = append(p.Objectives, Objective{r.names.claim(name), body, w.maximize})
		case j >= r.constraints:
			p.Constraints = append(p.Constraints, Constraint{Label: name, body: "(" + body + " != 0)", limits: span{1, math.Inf(1)}, logical: true})
		case r.limits[j] != span{math.Inf(-1), math.Inf(1)}:
			limits := r.limits[j]
			label := limits.relation(name, func(x float64) string { return fmt.Sprint(x) })
			r.spend(len(label))
			p.Constraints = append(p.Constraints, Constraint{Label: label, body: body, limits: limits, rounded: w.size.rounded || limits.isRounded()})
		}
	}
	if p.Definitions = r.definitions.String(); p.Objectives == nil {
		p.Objectives = []Objective{{Name: r.names.claim("objective"), Formula: "0"}}
	}
}

// relation says that a body lies in the span, with numbers as they are spelt.
func (s span) relation(body string, spell func(float64) string) string {
	switch {
	case math.IsInf(s.lower, 1) || math.IsInf(s.upper, -1):
		return "1 <= 0"
	case s.lower == s.upper:
		return body + " == " + spell(s.lower)
	case math.IsInf(s.lower, -1):
		return body + " <= " + spell(s.upper)
	case math.IsInf(s.upper, 1):
		return body + " >= " + spell(s.lower)
	}
	return spell(s.lower) + " <= " + body + " <= " + spell(s.upper)
}
