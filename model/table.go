package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/peano-opt/peano/internal/run/datafile"
)

// valueHeaders are what people call the column of the objective.
var valueHeaders = []string{"f", "value", "objective", "fun", "result", "loss", "cost", "score", "error"}

// trialTable is a table whose columns are being given their parts.
type trialTable struct {
	*datafile.Table
	taken []*datafile.Column
}

// take returns the first of some columns that the table has, or nil.
func (t *trialTable) take(headers ...string) (*datafile.Column, error) {
	for _, header := range headers {
		c, err := t.Require(header)
		if errors.Is(err, datafile.ErrNoColumn) || err == nil && (slices.Contains(t.taken, c) || c.Header != header && strings.HasPrefix(c.Header, "(")) {
			continue
		}
		t.taken = append(t.taken, c)
		return c, err
	}
	return nil, nil
}

func (m *Model) readTable(path string, domains []domain) (trials []Trial, notes []string, err error) {
	file, err := datafile.Read(path)
	if err != nil {
		return nil, nil, err
	}
	t := &trialTable{Table: file}
	points, columns, err := t.variables(path, domains)
	if err != nil {
		return nil, nil, err
	}
	printed, err := t.printed(path, m)
	if err != nil {
		return nil, nil, err
	}
	objectives, err := t.objectives(path, m)
	if err != nil {
		return nil, nil, err
	}
	outcome, _ := t.take("(outcome)")
	var omitted int
	for row := range t.Len() {
		trial := Trial{X: Point{points, nil}, F: objectives[0][row]}
		for k := 0; m.several() && k < len(objectives); k++ {
			trial.Objectives = append(trial.Objectives, objectives[k][row])
		}
		for _, column := range columns {
			trial.X.values = append(trial.X.values, column[row])
		}
		for _, column := range printed {
			trial.Printed = append(trial.Printed, column[row])
		}
		if outcome != nil {
			if cause, failed := strings.CutPrefix(outcome.Text(row), "failed: "); failed {
				trial.Err = errors.New(cause)
			}
		}
		if slices.ContainsFunc(trial.X.values, math.IsNaN) {
			omitted++
		} else {
			trials = append(trials, trial)
		}
	}
	if omitted > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("%s: %d rows lack the value of a variable, and are left out", path, omitted))
	}
	return trials, t.Notes, nil
}

// variables returns the columns of those that the table has. A text that is none of a
// variable's categories becomes a further one.
func (t *trialTable) variables(path string, domains []domain) (points *names, columns [][]float64, err error) {
	points = newNames(nil)
	for _, d := range domains {
		c, err := t.take(d.Name, "params_"+d.Name) // as Optuna names them
		switch {
		case err != nil:
			return nil, nil, err
		case c == nil && d.isPinned():
			continue
		case c == nil:
			return nil, nil, fmt.Errorf("%s has no column for the variable %s: its columns are %s", path, d.Name, t.Describe())
		}
		var values []float64
		texts := slices.Clone(d.Categories)
		if texts == nil {
			if values, err = c.Numbers(); err != nil {
				return nil, nil, err
			}
		} else {
			for row, level := range c.Levels(d.Categories) {
				if level < 0 {
					level, texts = len(texts), append(texts, c.Text(row))
				}
				values = append(values, float64(level))
			}
		}
		points.add(d.Name, texts)
		columns = append(columns, values)
	}
	return points, columns, nil
}

// printed returns the columns of the program's constraints.
func (t *trialTable) printed(path string, m *Model) (columns [][]float64, err error) {
	count := m.program().Constraints
	_, names := m.identity().labels()
	// Only their number tells the program's from the model's among the columns of excesses.
	has := func(k int) bool { _, err := t.Column(fmt.Sprintf("(constraint %d)", k)); return err == nil }
	alike := has(len(m.Constraints)+count) && !has(len(m.Constraints)+count+1) && len(t.labelled()) == 0
	for j := range count {
		headers := []string{fmt.Sprintf("(printed %d)", j+1)}
		if names != nil {
			headers = []string{"(printed " + names[j] + ")", names[j], headers[0]}
		}
		if alike {
			headers = append(headers, fmt.Sprintf("(constraint %d)", len(m.Constraints)+j+1))
		}
		values, err := t.numbers(fmt.Sprintf("%s has no column for the program's constraint %d", path, j+1), headers)
		if err != nil {
			return nil, err
		}
		columns = append(columns, values)
	}
	return columns, nil
}

// objectives returns their columns.
func (t *trialTable) objectives(path string, m *Model) (columns [][]float64, err error) {
	read := m.program().Read
	if !m.several() {
		values, err := t.objective(path, read)
		return [][]float64{values}, err
	}
	// An objective with a limit has one column for both.
	_, limited := m.identity().labels()
	t.taken = slices.DeleteFunc(t.taken, func(c *datafile.Column) bool {
		return slices.ContainsFunc(limited, func(name string) bool { return c.Header == name || c.Header == "(printed "+name+")" })
	})
	evaluated := !m.hasObjective(func(o Objective) bool { return o.Formula == "" })
	for k, o := range m.Objectives {
		headers := []string{fmt.Sprintf("(f%d)", k+1), fmt.Sprint("f", k+1), fmt.Sprint("values_", k)} // the last is Optuna's
		if len(read) >= len(m.Objectives) {
			if len(t.labelled()) > 0 {
				headers = nil // they may be in another order
			}
			headers = slices.Insert(headers, 0, "(printed "+read[k]+")", read[k])
		} else if name := o.name(); name != "" {
			headers = slices.Insert(headers, 0, name)
		}
		values, err := t.numbers(fmt.Sprintf("%s has no column for objective %d", path, k+1), headers)
		if evaluated && errors.Is(err, errNoHeader) { // formulas are evaluated anew
			values = slices.Repeat([]float64{math.NaN()}, t.Len())
		} else if err != nil {
			return nil, err
		}
		columns = append(columns, values)
	}
	return columns, nil
}

// labelled returns the columns in which the command has written a value under its name.
func (t *trialTable) labelled() []*datafile.Column {
	return slices.DeleteFunc(slices.Clone(t.Columns), func(c *datafile.Column) bool { return !strings.HasPrefix(c.Header, "(printed ") })
}

// isObjective reports whether a column repeats (f), and so says what that was.
func (t *trialTable) isObjective(c *datafile.Column) bool {
	f, err := t.Column("(f)")
	for row := 0; err == nil && row < t.Len(); row++ {
		if f.Text(row) != c.Text(row) {
			return false
		}
	}
	return err == nil
}

var errNoHeader = errors.New("if it has one, give that the header")

// numbers returns the first of some columns that the table has, or else an error that begins
// with lacking.
func (t *trialTable) numbers(lacking string, headers []string) ([]float64, error) {
	c, err := t.take(headers...)
	if err != nil {
		return nil, err
	} else if c == nil {
		return nil, fmt.Errorf("%s: %w %s", lacking, errNoHeader, headers[0])
	}
	return c.Numbers()
}

// objective returns its column: one that is named for it, or else the only one that is left.
func (t *trialTable) objective(path string, read []string) ([]float64, error) {
	headers := []string{"(f)"}
	if len(read) > 0 {
		if headers = []string{"(printed " + read[0] + ")", read[0]}; !slices.ContainsFunc(t.labelled(), t.isObjective) {
			headers = append(headers, "(f)")
		} else {
			return t.numbers(fmt.Sprintf("%s has no column for %s", path, read[0]), headers)
		}
	}
	c, err := t.take(headers...)
	if err != nil {
		return nil, err
	} else if c != nil {
		return c.Numbers()
	}
	left := slices.DeleteFunc(slices.Clone(t.Columns), func(c *datafile.Column) bool { return c.Header == "" || slices.Contains(t.taken, c) })
	named := slices.DeleteFunc(slices.Clone(left), func(c *datafile.Column) bool { return !slices.Contains(valueHeaders, strings.ToLower(c.Name)) })
	if len(named) != 1 && len(left) != 1 {
		return nil, fmt.Errorf("%s: it is not clear which column has the function's value: give that the header (f). Its columns are %s", path, t.Describe())
	}
	if c = append(named, left...)[0]; len(left) > 1 || len(named) == 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("%s: the column %q is taken for the function's value", path, c.Header))
	}
	return c.Numbers()
}
