package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/numeric/lattice"
)

// Variable is a name and the values that it can take: a range, Values or Categories.
type Variable struct {
	// Name is one such as x, x_1 or x[1]. If the objective is no formula, it may be any
	// word without braces, commas and =, such as learning-rate.
	Name string
	// Lower and Upper are in order. Equal bounds pin the variable, which then costs nothing.
	// One with an infinite bound is searched across magnitudes, with its value in the first
	// guess as the likeliest.
	Lower, Upper float64
	// Integer allows whole values only. Finite bounds must then be within ±1e15.
	Integer bool
	// Log searches on a logarithmic scale. Lower must then be positive.
	Log bool
	// Step, unless zero, allows only every value that is whole steps from Lower, as in
	// peano.Problem.Step.
	Step float64
	// Values, unless nil, are the only numbers that it takes. The fields above stay zero.
	Values []float64
	// Categories, unless nil, are the texts that it takes, which have no order. Point.Text
	// gives one, and Point.Get its number in this list. The other fields stay zero.
	Categories []string
}

// maxInteger is peano.Problem's limit on the bounds of an integer.
const maxInteger = 1e15

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// domain is a variable that has been checked, with the bounds of its values.
type domain struct {
	Variable
	lattice *lattice.Lattice // nil without Step and Values
}

func (m *Model) domains() ([]domain, error) {
	if len(m.Variables) == 0 {
		return nil, fieldError(featureVariables, -1, "there are none")
	}
	all := make([]domain, len(m.Variables))
	for i, v := range m.Variables {
		var err error
		if all[i], err = v.domain(); err != nil {
			return nil, &FieldError{featureVariables, i, err}
		}
	}
	return all, m.checkNames()
}

func (v Variable) domain() (d domain, err error) {
	d.Variable = v
	hasRange := v.Lower != 0 || v.Upper != 0 || v.Step != 0 || v.Integer || v.Log
	tooLarge := func(bound float64) bool { return finite(bound) && math.Abs(bound) > maxInteger }
	switch {
	case v.Values != nil && v.Categories != nil, hasRange && (v.Values != nil || v.Categories != nil):
		return d, errors.New("it has a range, a list of values or categories, and not two of them")
	case v.Categories != nil:
		d.Upper = float64(len(v.Categories) - 1)
		return d, checkCategories(v.Categories)
	case v.Values != nil:
		if d.lattice, err = lattice.List(v.Values); err == nil {
			d.Lower, d.Upper = d.lattice.Bounds()
		}
	case !(v.Lower < math.Inf(1) && v.Upper > math.Inf(-1)):
		return d, fmt.Errorf("the bounds are %v and %v, and no number lies between them", v.Lower, v.Upper)
	case v.Lower > v.Upper:
		return d, fmt.Errorf("the lower bound %v is above the upper bound %v", v.Lower, v.Upper)
	case v.Log && v.Lower <= 0:
		return d, fmt.Errorf("a log scale needs a lower bound above 0, not %v", v.Lower)
	case v.Integer && math.Ceil(v.Lower) > v.Upper:
		return d, errors.New("there is no integer in that range")
	case v.Integer && (tooLarge(v.Lower) || tooLarge(v.Upper)):
		return d, errors.New("an integer needs both bounds within ±1e15")
	case v.Step != 0:
		if d.lattice, err = lattice.Steps(v.Lower, v.Upper, v.Step); err == nil && v.Integer && !d.lattice.Whole() {
			err = errors.New("an integer needs a whole step, from a whole bound")
		}
	}
	return d, err
}

func checkCategories(texts []string) error {
	if len(texts) == 0 || len(texts) > peano.MaxCategories {
		return fmt.Errorf("there are %d categories, want 1 to %d", len(texts), peano.MaxCategories)
	}
	for i, text := range texts {
		if slices.Contains(texts[:i], text) {
			return fmt.Errorf("the category %.80q is there twice", text)
		}
	}
	return nil
}

// isWhole reports whether every value is an integer.
func (d domain) isWhole() bool {
	return d.Integer || d.Categories != nil || d.lattice != nil && d.lattice.Whole()
}

// isPinned reports whether the variable has one value only.
func (d domain) isPinned() bool {
	switch {
	case d.lattice != nil:
		return d.lattice.First == d.lattice.Last
	case d.Integer:
		return math.Ceil(d.Lower) == math.Floor(d.Upper)
	}
	return d.Lower == d.Upper
}

// stepSlack is the share of a step by which a given value may be off, as 0.1 + 0.2 is.
const stepSlack = 1e-9

// accept returns the variable's value that x stands for.
func (d domain) accept(x float64) (float64, bool) {
	if l := d.lattice; l != nil && finite(x) {
		nearest := l.Nearest(x)
		return nearest, math.Abs(x-nearest) <= stepSlack*l.Step()
	}
	return x, finite(x) && d.Lower <= x && x <= d.Upper && (!d.isWhole() || x == math.Trunc(x))
}

// formulaNames returns the names, with "" for those that no formula can have.
func (m *Model) formulaNames() []string {
	names := m.names()
	if _, err := formula.Parse("0", names...); err == nil {
		return names
	}
	for i, name := range names {
		if _, err := formula.Parse("0", name); err != nil {
			names[i] = ""
		}
	}
	return names
}

func (m *Model) checkNames() error {
	usable := m.names()
	if !m.hasObjective(func(o Objective) bool { return o.Formula != "" }) {
		usable = slices.DeleteFunc(m.formulaNames(), func(name string) bool { return name == "" })
	}
	if _, err := formula.Parse("0", usable...); err != nil {
		return &FieldError{featureVariables, -1, errors.Unwrap(err)}
	}
	// These would end the name in a command, a guess or a journal.
	ends := func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsPrint(r) || strings.ContainsRune("{},=", r) }
	seen := map[string]bool{}
	for i, v := range m.Variables {
		switch {
		case v.Name == "" || strings.ContainsFunc(v.Name, ends) || v.Name[0] == '(':
			return fieldError(featureVariables, i, "%.80q is no name: want one word such as x, x[1] or learning-rate, without braces, commas or =", v.Name)
		case seen[v.Name]:
			return fieldError(featureVariables, i, "there are two variables named %s", v.Name)
		}
		seen[v.Name] = true
	}
	return nil
}

// guesses returns the points' values in the order of the variables.
func guesses(domains []domain, points []Point) (all [][]float64, err error) {
	if len(points) == 0 {
		return nil, nil
	}
	own := newNames(domains)
	for k, point := range points {
		for _, name := range point.list() {
			if _, ok := own.index[name]; !ok {
				return nil, fieldError(featureGuesses, k, "there is no variable %q", name)
			}
		}
		x, err := match(domains, point)
		if err != nil {
			return nil, &FieldError{featureGuesses, k, err}
		}
		all = append(all, x)
	}
	return all, nil
}

// outsideError is a value that its variable cannot take.
type outsideError struct{ error }

// match returns a point's values by name. It may lack pinned variables, and have others.
func match(domains []domain, point Point) ([]float64, error) {
	x := make([]float64, len(domains))
	for i, d := range domains {
		var ok bool
		switch k, given := point.find(d.Name); {
		case !given && !d.isPinned():
			return nil, fmt.Errorf("%s has no value", d.Name)
		case !given:
			if x[i] = d.Lower; d.Integer {
				x[i] = math.Ceil(d.Lower)
			}
		case d.Categories != nil:
			if x[i] = float64(slices.Index(d.Categories, point.text(k))); x[i] < 0 {
				return nil, outsideError{fmt.Errorf("%s cannot be %.80q: it is one of %.200q", d.Name, point.text(k), strings.Join(d.Categories, ", "))}
			}
		default:
			if x[i], ok = d.accept(point.number(k)); !ok {
				return nil, outsideError{fmt.Errorf("%s cannot be %s", d.Name, point.text(k))}
			}
		}
	}
	return x, nil
}
