package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/peano-opt/peano/internal/run/datafile"
)

var (
	nameInText = regexp.MustCompile(`[\pL_][\pL\pM\pN_]*`)
	comment    = regexp.MustCompile(`#.*`)
)

// readData returns the columns that the formulas name, without the rows in which one of them
// has no value.
func (t *task) readData(c *console) (map[string][]float64, error) {
	table, err := datafile.Read(t.Data)
	if err != nil {
		return nil, badInput("--data: %w", err)
	}
	named := map[string]bool{}
	for _, text := range slices.Concat(t.formulas(), t.Constraint) {
		for _, name := range nameInText.FindAllString(comment.ReplaceAllString(text, ""), -1) {
			named[name] = true
		}
	}
	columns := slices.DeleteFunc(slices.Clone(table.Columns), func(c *datafile.Column) bool { return !named[c.Name] })
	if len(columns) == 0 {
		return nil, badInput("--data: no formula names a column of %s. They are %s", t.Data, table.Describe())
	}
	rows, err := table.Complete(columns...)
	if err != nil {
		return nil, badInput("--data: %w", err)
	}
	lists := map[string][]float64{}
	for i, column := range columns {
		if slices.Contains(t.names, column.Name) {
			return nil, badInput("--data: %s is both a column of %s and a variable: rename one", column.Name, t.Data)
		}
		lists[column.Name] = rows.Values[i]
	}
	notes := table.Notes
	if rows.Omitted > 0 {
		notes = append(notes, fmt.Sprintf("%d rows of %s lack a value, and are left out", rows.Omitted, t.Data))
	}
	if len(notes) > 0 {
		c.say("--data: %s", strings.Join(notes, "; "))
	}
	return lists, nil
}

// readFiles adds what the options' files hold to the model and the settings.
func (t *task) readFiles(c *console) (err error) {
	if t.Data != "" {
		if t.model.Data, err = t.readData(c); err != nil {
			return err
		}
	}
	t.settings.Known = nil
	for _, path := range t.Known {
		trials, notes, err := t.model.ReadTrials(path)
		if err != nil {
			return t.refusal(err)
		}
		for _, note := range notes {
			c.say("--known: %s", note)
		}
		if t.settings.Known = append(t.settings.Known, trials...); len(trials) == 0 {
			c.say("--known: %s has no trials", path)
		}
	}
	return nil
}
