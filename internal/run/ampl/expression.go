package ampl

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/peano-opt/peano/formula"
)

// namedEvery levels, an operand gets a name. That keeps a text within the depth that a formula may
// have, and bounds how often it is copied.
const namedEvery = 32

// spend counts bytes of text. All formulas of a file together have the limit of one.
func (r *reader) spend(bytes int) {
	if r.written += bytes; r.written > formula.MaxText {
		r.fail("as formulas, the problem is above the limit of %d bytes", formula.MaxText)
	}
}

// define returns a new name for a value.
func (r *reader) define(text string) string {
	r.definitionCount++
	name := r.names.claim(fmt.Sprint("def", r.definitionCount))
	r.spend(2 * len(name))
	r.definitions.WriteString(name + " = " + text + ";\n")
	return name
}

// expression reads one in prefix order, and returns it as an operand of a formula.
func (r *reader) expression(depth int) string {
	if depth > formula.MaxNesting {
		r.fail("an expression is nested more than %d deep", formula.MaxNesting)
	}
	if !r.record() {
		return "0"
	}
	r.reading.records++
	var text string
	switch letter := r.letter(); letter {
	case 'v':
		return r.variable()
	case 'o':
		text = r.operation(r.integer(), depth+1)
	case 'f':
		text = r.importedCall(depth + 1)
	default:
		return r.literal(r.constant(letter))
	}
	if depth%namedEvery == namedEvery-1 {
		return r.define(text)
	}
	return text
}

func (r *reader) constant(letter byte) float64 {
	switch letter {
	case 'n':
		return r.number()
	case 's':
		return float64(r.short())
	case 'l':
		return float64(r.integer())
	case 'h':
		r.fail("a text in an expression is not supported")
	}
	r.fail("found %q, want a part of an expression, which begins with o, n or v", letter)
	return 0
}

func (r *reader) literal(x float64) string {
	text := shortest(x)
	r.spend(len(text))
	r.reading.rounded = r.reading.rounded || isRounded(x)
	return text
}

// shortest writes a float64 as the decimal that one would type for it, which is what its writer meant.
func shortest(x float64) string {
	if x < 0 {
		return "(-" + shortest(-x) + ")"
	}
	return strconv.FormatFloat(x+0, 'g', -1, 64)
}

// variable reads the number of a variable or a defined variable, and returns its name.
func (r *reader) variable() (name string) {
	i, ok := r.index("variable", r.variables+r.defined)
	if defined := r.definedVariables[i]; defined != nil {
		name, r.reading.uses = defined.name, append(r.reading.uses, &defined.size)
	} else if ok && i < r.variables {
		name, r.reading.reads = r.names.variables[i], append(r.reading.reads, i)
	} else {
		r.fail("the defined variable %d is used before its V segment", i)
	}
	r.spend(len(name))
	return name
}

func (r *reader) operation(code, depth int) string {
	if op, ok := operators[code]; ok {
		return r.apply(op, depth)
	} else if op, ok := lists[code]; ok {
		return r.join(op, r.length(1), depth)
	}
	switch code {
	case opRound, opTrunc:
		// ASL rounds a half to the even digit.
		x, scale := r.expression(depth), r.define("10^trunc("+r.expression(depth)+")")
		return fmt.Sprintf("(%s(%s * %s) / %[3]s)", map[int]string{opRound: "rint", opTrunc: "trunc"}[code], x, scale)
	case opNumberOf:
		count := r.length(2)
		return r.join(list{"(%s)", "(%s == " + r.define(r.expression(depth)) + ")", " + "}, count-1, depth)
	case opPiecewise:
		return r.piecewise(depth)
	}
	if name, known := unsupported[code]; known {
		r.fail("the operator %s (o%d) is not supported", name, code)
	}
	r.fail("the operator o%d is unknown", code)
	return "0"
}

func (r *reader) apply(op operator, depth int) string {
	r.spend(len(op.form))
	operands := make([]any, op.operands)
	for i := range operands {
		operands[i] = r.expression(depth)
	}
	return fmt.Sprintf(op.form, operands...)
}

// length reads the record that begins a list.
func (r *reader) length(least int) int {
	r.record()
	count := r.count()
	if count < least {
		r.fail("a list has %d items, want at least %d", count, least)
	}
	return count
}

func (r *reader) join(op list, count, depth int) string {
	var items []string
	for ; count > 0 && r.err == nil; count-- {
		r.spend(len(op.item) + len(op.separator))
		items = append(items, fmt.Sprintf(op.item, r.expression(depth)))
	}
	if len(items) == 1 {
		return items[0]
	}
	return fmt.Sprintf(op.form, strings.Join(items, op.separator))
}

// piecewise reads slopes with the breakpoints between them, and then x. The function is 0 at 0.
func (r *reader) piecewise(depth int) string {
	var numbers []string
	for count := 2*r.length(2) - 1; count > 0 && r.record(); count-- {
		numbers = append(numbers, r.literal(r.constant(r.letter())))
	}
	x := r.define(r.expression(depth))
	if r.err != nil {
		return "0"
	}
	terms := []string{numbers[0] + " * " + x}
	for i := 1; i < len(numbers) && r.err == nil; i += 2 {
		term := fmt.Sprintf("(%s - %s) * (max(%s - %s, 0) - max(-%[4]s, 0))", numbers[i+1], numbers[i-1], x, numbers[i])
		r.spend(len(term))
		terms = append(terms, term)
	}
	return "(" + strings.Join(terms, " + ") + ")"
}

func (r *reader) importedCall(depth int) string {
	i, _ := r.index("imported function", r.functions)
	name, declared := r.functionNames[i]
	op, known := imported[name]
	switch count := r.integer(); {
	case !declared:
		r.fail("the imported function %d is used before its F segment", i)
	case !known:
		r.fail("the imported function %.80q is not supported: a proof needs its formula", name)
	case count != op.operands:
		r.fail("%s has %d arguments, want %d", name, count, op.operands)
	}
	return r.apply(op, depth)
}

// linear reads so many variables with their coefficients, and returns the terms that are not 0.
// It adds the name of each variable to a set, unless that is nil.
func (r *reader) linear(count int, set map[string]bool) (terms []string) {
	for ; count > 0 && r.record(); count-- {
		name, coefficient := r.variable(), r.number()
		if set != nil {
			set[name] = true
		}
		if coefficient != 0 {
			r.reading.records += 2
			r.spend(len(" +  * "))
			terms = append(terms, r.literal(coefficient)+" * "+name)
		}
	}
	return terms
}

// sum joins a nonlinear part and linear terms.
func sum(nonlinear string, terms []string) string {
	return strings.Join(append([]string{nonlinear}, terms...), " + ")
}
