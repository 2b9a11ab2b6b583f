package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/numeric/decimal"
	"github.com/peano-opt/peano/internal/run/journal"
)

// restate sets the model from a journal's header, and compiles it.
func (j *Journal) restate(h journal.Header, trials []peano.Trial) (*problem, error) {
	id, named := parseIdentity(h.Name)
	if !named {
		id = identity{name: h.Name, formulas: []string{""}, printed: unnamedCount(h, trials) - h.Constraints}
		for i := range h.Lower {
			id.variables = append(id.variables, fmt.Sprint("x", i+1))
		}
	}
	isProgram := len(id.program) > 0 || id.printed > 0 || id.read != nil
	// With a formula beside it, a program would be run to check that.
	if isProgram && id.formulas[0] != "" || len(id.variables) != len(h.Lower) || max(h.Constraints, id.printed) > peano.MaxConstraints || len(h.Maximize) > peano.MaxObjectives {
		return nil, journal.ErrBadHeader
	}
	m := &j.Model
	m.Name = id.name
	for i, name := range id.variables {
		m.Variables = append(m.Variables, recordedVariable(name, id.textsOf(name), h, i, trials))
	}
	if _, err := m.domains(); err != nil {
		return nil, fmt.Errorf("%w: %w", journal.ErrBadHeader, errors.Unwrap(err))
	}
	for _, maximize := range h.Maximize {
		m.Objectives = append(m.Objectives, Objective{Maximize: maximize})
	}
	limits := make([]peano.Limit, h.Constraints+id.printed)
	m.EqTol = formulasTolerance(h, id)
	for k := range limits {
		limits[k] = statedLimit(peano.Limit(limitOf(h, k)), cmp.Or(m.EqTol, peano.DefaultEqTol))
		if checkLimit(limits[k]) != nil {
			return nil, journal.ErrBadHeader
		}
	}
	if isProgram {
		m.Program = &Program{Command: strings.Join(id.program, " "), Constraints: id.printed, Limits: limits[h.Constraints:], Names: id.names, Read: id.read}
	}

	stated, formulas := *m, slices.Concat(id.formulas[:1], id.objectives)
	stated.Objectives = slices.Clone(m.Objectives)
	for k, text := range formulas[:min(len(formulas), len(m.Objectives))] {
		stated.Objectives[k].Formula = text
	}
	for _, text := range id.formulas[1:] {
		stated.Constraints = append(stated.Constraints, Constraint{Formula: text})
	}
	if p, err := stated.compile(slices.Contains(formulas, "")); err == nil && len(p.Constraints) == h.Constraints && p.reproduces(trials) {
		*m = stated
		return p, nil
	}
	if texts := slices.DeleteFunc(slices.Concat(formulas, id.formulas[1:]), func(text string) bool { return text == "" }); len(texts) > 0 {
		j.Notes = append(j.Notes, fmt.Sprintf("the journal alone cannot evaluate its formulas, so its recorded values stand for them. They are %.500s", strings.Join(texts, " | ")))
	}
	for _, limit := range limits[:h.Constraints] {
		m.Constraints = append(m.Constraints, Constraint{Func: func(Point) float64 { return math.NaN() }, Limit: &limit})
	}
	m.CallAll = true
	return m.compile(true)
}

// unnamedCount returns the number of constraints of a peano.Problem, with those that its
// objective gave. A feasible trial has them all, and one that failed may have any number.
func unnamedCount(h journal.Header, trials []peano.Trial) (count int) {
	sides := 0
	for _, t := range trials {
		if t.Feasible() {
			sides = len(t.Constraints)
			break
		} else if !t.Failed() {
			sides = max(sides, len(t.Constraints))
		}
	}
	for ; sides > 0; count++ {
		sides -= limitOf(h, count).Count()
	}
	return max(count, h.Constraints, len(h.Limits)/2)
}

// formulasTolerance returns the EqTol of a model whose constraints are all formulas, or 0 if it
// cannot be told. Of those, only an equation has two limits.
func formulasTolerance(h journal.Header, id identity) float64 {
	if len(id.formulas) == 1 || slices.Contains(id.formulas[1:], "") {
		return 0
	}
	for k := range h.Constraints {
		if l := limitOf(h, k); l.Upper > 0 && l.Lower == -l.Upper && finite(l.Upper) {
			return l.Upper
		}
	}
	return 0
}

// statedLimit takes a range as wide as an equation's for that equation, since a journal has it
// widened by its tolerance. Any other stays a range, however narrow.
func statedLimit(l peano.Limit, tolerance float64) peano.Limit {
	const rounding, digits = 1e-15, 15
	middle, half := l.Lower/2+l.Upper/2, l.Upper/2-l.Lower/2
	if !finite(half) || half < 0 || math.Abs(half-tolerance) > rounding*(math.Abs(middle)+tolerance) {
		return l
	}
	middle = decimal.Round(middle, digits)
	return peano.Limit{Lower: middle, Upper: middle}
}

func recordedVariable(name string, categories []string, h journal.Header, i int, trials []peano.Trial) Variable {
	v := Variable{Name: name, Lower: h.Lower[i], Upper: h.Upper[i], Integer: h.Kinds[i] == "true"}
	switch kind, numbers, _ := strings.Cut(h.Kinds[i], "="); kind {
	case "category":
		if categories != nil {
			return Variable{Name: name, Categories: categories}
		}
		const most = 1 << 16 // keeps a damaged header quick
		for k := range int(min(v.Upper-v.Lower, most)) + 1 {
			categories = append(categories, fmt.Sprint(v.Lower+float64(k)))
		}
		if v.Integer = true; v.Lower == 0 { // only then is a category's number its place in a list
			return Variable{Name: name, Categories: categories}
		}
	case "values":
		v = Variable{Name: name}
		for text := range strings.SplitSeq(numbers, ",") {
			value, _ := strconv.ParseFloat(text, 64)
			v.Values = append(v.Values, value)
		}
	case "step":
		v.Step, _ = strconv.ParseFloat(numbers, 64)
	default:
		v.Log = seemsLogarithmic(v, i, trials[:min(len(trials), typicalTrials)])
	}
	return v
}

// seemsLogarithmic reports whether the first trials have the centre of that scale, where every method
// begins, or else are likelier to be spread evenly on it than on a linear one.
func seemsLogarithmic(v Variable, i int, first []peano.Trial) bool {
	const leastRatio, central, mostGuesses = 4, 1e-3, 4
	if !(v.Lower > 0 && v.Upper >= leastRatio*v.Lower && finite(v.Upper)) {
		return false
	}
	var evidence float64
	for k, t := range first {
		linear, logarithmic := (t.X[i]-v.Lower)/(v.Upper-v.Lower), math.Log(t.X[i]/v.Lower)/math.Log(v.Upper/v.Lower)
		if onLog := math.Abs(logarithmic-0.5) < central; k < mostGuesses && (onLog || math.Abs(linear-0.5) < central) {
			return onLog
		}
		evidence += math.Log((v.Upper - v.Lower) / (t.X[i] * math.Log(v.Upper/v.Lower)))
	}
	return evidence > 0
}

// reproduces reports whether the formulas give the values of some of the trials. A journal has
// them without their spaces, which may change their meaning.
func (p *problem) reproduces(trials []peano.Trial) bool {
	const checked = 20
	agreeing := func(now, then []float64) bool {
		count := min(len(now), len(then))
		return slices.EqualFunc(now[:count], then[:count], func(a, b float64) bool { return agree(a, b) || math.Abs(a-b) < 1e-9 })
	}
	for i := 0; i < len(trials); i += 1 + len(trials)/checked {
		if then := trials[i]; !then.Failed() {
			now := p.Evaluate(context.Background(), then.X)
			if !agreeing(now.Constraints, then.Constraints) || p.formulas != nil && (now.Failed() || !agreeing(values(now.F, now.Objectives), values(then.F, then.Objectives))) {
				return false
			}
		}
	}
	return true
}
