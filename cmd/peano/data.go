package main

import (
	"errors"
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

// DataFormat is how both commands are told what a data file leaves open.
type DataFormat struct {
	Decimal string   `toml:"decimal" placeholder:"point|comma|both" help:"The decimal mark of the data, where a number such as 1,234 leaves a doubt."`
	Missing []string `toml:"missing" sep:"none" placeholder:"TEXT" help:"A cell of the data that stands for no value, such as -999. '<*' is any that begins with <."`
	Hash    string   `toml:"hash" placeholder:"comment|label" help:"What the # begins in a row of the data such as #3,0.5."`
	Footer  *int     `toml:"footer" placeholder:"N" help:"Leave out the last N lines of the data that are not empty. 0 says that the last rows are no totals."`
}

func (f DataFormat) check() error {
	switch {
	case !slices.Contains([]datafile.Decimal{"", datafile.Point, datafile.Comma, datafile.Both}, datafile.Decimal(f.Decimal)):
		return badInput("--decimal is %q, want point, comma or both", f.Decimal)
	case !slices.Contains([]datafile.Hash{"", datafile.Comment, datafile.Label}, datafile.Hash(f.Hash)):
		return badInput("--hash is %q, want comment or label", f.Hash)
	case f.Footer != nil && *f.Footer < 0:
		return badInput("--footer is %d, want 0 or more", *f.Footer)
	}
	return nil
}

func (f DataFormat) read(path string) (*datafile.Table, error) {
	return datafile.Format{Decimal: datafile.Decimal(f.Decimal), Missing: f.Missing, Hash: datafile.Hash(f.Hash), Footer: f.Footer}.Read(path)
}

// withFlag adds to an error the flag that would settle it, if there is one.
func withFlag(err error) error {
	if doubt, ok := errors.AsType[*datafile.Doubt](err); ok {
		return fmt.Errorf("%w. Or give --%s %s", err, doubt.Field, doubt.Values)
	}
	return err
}

// readData returns the columns that the formulas name, without the rows in which one of them
// has no value.
func (t *task) readData(c *console) (map[string][]float64, error) {
	if err := t.DataFormat.check(); err != nil {
		return nil, err
	}
	table, err := t.DataFormat.read(t.Data)
	if err != nil {
		return nil, badInput("--data: %w", withFlag(err))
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
		return nil, badInput("--data: %w", withFlag(err))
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
