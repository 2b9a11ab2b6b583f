// Package datafile reads tables of data as people and their programs save them. Where a
// file can be read in two ways, it names the line and the cause, and does not guess.
package datafile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"golang.org/x/text/cases"
)

// A larger file is refused before it is parsed.
const (
	MaxBytes = 512 << 20
	MaxLines = 20_000_000
)

// Table is a file's rows of data. It is not safe for concurrent use.
type Table struct {
	Columns []*Column
	// Notes say what was passed over or assumed, for the user to see.
	Notes []string

	source    string // begins each error
	separator rune
	decimal   Decimal
	footer    int      // its first line, or 0
	legacy    bool     // the file was not Unicode
	cells     string   // all of them, row by row
	ends      []uint32 // of each cell
	lines     []int32  // of each row
}

// Column is one column of a table. Its cells are checked only when they are asked for.
type Column struct {
	// Header is as the file has it, without the space around it. It may be empty.
	Header string
	// Name can stand in a formula, and no other column has it.
	Name string
	// Origin is the date from which Complete has counted the column's days, if it has dates.
	Origin string

	table   *Table
	index   int
	scanned *scan
}

// Read reads a file. Its errors, and those of its columns, begin with the path.
func Read(path string) (*Table, error) { return Format{}.Read(path) }

// Read is the function Read for a file of this format.
func (f Format) Read(path string) (*Table, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var size int64
	if info, err := file.Stat(); err == nil {
		size = info.Size()
	}
	t, err := f.parse(file, size)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	t.source = path + ": "
	return t, nil
}

var errTooLarge = fmt.Errorf("it is above the limit of %d MiB and %d million lines", MaxBytes>>20, MaxLines/1_000_000)

// parse takes the size that is expected, or 0.
func (f Format) parse(r io.Reader, size int64) (*Table, error) {
	if size > MaxBytes {
		return nil, errTooLarge
	}
	var data strings.Builder
	data.Grow(int(size))
	if _, err := io.Copy(&data, io.LimitReader(r, MaxBytes+1)); err != nil {
		return nil, err
	} else if data.Len() > MaxBytes {
		return nil, errTooLarge
	}
	text, err := Unicode(data.String())
	if err != nil {
		return nil, err
	}
	t := &Table{decimal: f.Decimal}
	if text, t.legacy = fromLegacy(text); t.legacy {
		t.Notes = append(t.Notes, "the file is not Unicode, and its text is shown as Windows-1252")
	}
	text = withLineFeeds(strings.TrimRight(text, "\x1a")) // DOS ends a file so
	lines := strings.Count(text, "\n")
	if lines > MaxLines {
		return nil, errTooLarge
	}
	if text = f.withoutFooter(text); f.Decimal == Comma || f.Decimal == Both {
		text = withSemicolons(text)
	}
	l, err := f.findLayout(text)
	if err == nil && l.splitsDates() {
		text = dateAndTime.ReplaceAllString(text, "${1}T$2")
		l, err = f.findLayout(text)
	}
	if err != nil {
		return nil, err
	}
	if err := t.fill(text, l, lines+1); err != nil {
		return nil, err
	}
	if err := t.dropSummaries(l); err != nil {
		return nil, err
	} else if t.footer > 0 {
		t.note(fmt.Sprintf("the lines from %d on are taken for a footer, and left out", t.footer))
	}
	return t, nil
}

// Len returns the number of rows, which is at least 1.
func (t *Table) Len() int { return len(t.lines) }

// Line returns the line of the file on which a row begins. Rows count from 0, and lines from 1.
func (t *Table) Line(row int) int { return int(t.lines[row]) }

// ErrNoColumn is wrapped by the error for a name that no column has.
var ErrNoColumn = errors.New("there is no column")

// Column finds a column by its header, else by its name, else as col1, col2 and so on.
// It tells t from T, so it can say whether a name in a formula is a column's.
func (t *Table) Column(name string) (*Column, error) { return t.find(name, false) }

// Require is Column for a name that can only be a column's, and so may differ in case.
func (t *Table) Require(name string) (*Column, error) { return t.find(name, true) }

func (t *Table) find(name string, anyCase bool) (*Column, error) {
	tests := []func(*Column) bool{
		func(c *Column) bool { return c.Header == name && name != "" },
		func(c *Column) bool { return c.Name == name },
		func(c *Column) bool { return positional(c.index) == name },
		func(c *Column) bool { return shortName(c.Header) == name && name != "" },
		func(c *Column) bool {
			return slices.ContainsFunc(t.spellings(c.Header), func(h string) bool { return alike(h, name) || alike(shortName(h), name) })
		},
	}
	if fold := cases.Fold().String; anyCase && name != "" {
		tests = append(tests,
			func(c *Column) bool { return fold(c.Header) == fold(name) },
			func(c *Column) bool { return fold(c.Name) == fold(name) })
	}
	for _, test := range tests {
		if i := slices.IndexFunc(t.Columns, test); i < 0 {
			continue
		} else if j := slices.IndexFunc(t.Columns[i+1:], test); j >= 0 {
			return nil, fmt.Errorf("%stwo columns are called %.80q: name one as %s or %s", t.source, name, t.Columns[i].Name, t.Columns[i+1+j].Name)
		} else {
			return t.Columns[i], nil
		}
	}
	return nil, fmt.Errorf("%s%w %.80q: the columns are %s", t.source, ErrNoColumn, name, t.Describe())
}

// Describe lists the first columns' names, each with its header if that differs.
func (t *Table) Describe() string {
	const most = 20
	var names []string
	for _, c := range t.Columns[:min(len(t.Columns), most)] {
		if names = append(names, c.Name); c.Header != c.Name && c.Header != "" {
			names[len(names)-1] += fmt.Sprintf(" (%.40q)", c.Header)
		}
	}
	if len(t.Columns) > most {
		names = append(names, fmt.Sprintf("and %d more", len(t.Columns)-most))
	}
	return strings.Join(names, ", ")
}

// Selection is some columns, without the rows in which one of them has no value.
type Selection struct {
	// Values has the numbers of each column. The caller owns them.
	Values [][]float64
	// Rows has the table's row for each.
	Rows []int
	// Omitted counts the rows that were left out.
	Omitted int
}

// Complete returns the rows that have a number in each of the columns. An infinite one is
// an error, and so is having no row left. Dates become days since the earliest of them.
func (t *Table) Complete(columns ...*Column) (s Selection, err error) {
	s.Values, s.Rows = make([][]float64, len(columns)), make([]int, 0, t.Len())
	dated := slices.DeleteFunc(slices.Clone(columns), func(c *Column) bool { return !c.hasDates() })
	days, err := t.days(dated)
	if err != nil {
		return Selection{}, err
	}
	for i, c := range columns {
		if k := slices.Index(dated, c); k >= 0 {
			s.Values[i] = slices.Clone(days[k])
		} else if s.Values[i], err = c.Numbers(); err != nil {
			return Selection{}, err
		} else if !slices.ContainsFunc(s.Values[i], func(v float64) bool { return !math.IsNaN(v) }) {
			return Selection{}, fmt.Errorf("%sthe column %s has no values", t.source, c.Name)
		}
	}
	for row := range t.Len() {
		if slices.ContainsFunc(s.Values, func(values []float64) bool { return math.IsNaN(values[row]) }) {
			s.Omitted++
			continue
		}
		for i, values := range s.Values {
			if math.IsInf(values[row], 0) {
				return Selection{}, columns[i].fault(row, "is infinite: leave the cell empty to leave the row out")
			}
			values[len(s.Rows)] = values[row]
		}
		s.Rows = append(s.Rows, row)
	}
	if len(s.Rows) == 0 {
		return Selection{}, fmt.Errorf("%seach of the %d rows lacks a value in one of the columns that are used", t.source, t.Len())
	}
	for i := range s.Values {
		s.Values[i] = s.Values[i][:len(s.Rows)]
	}
	return s, nil
}

func (c *Column) cell(row int) string {
	t := c.table
	i := row*len(t.Columns) + c.index
	return t.cells[t.ends[i]:t.ends[i+1]]
}

func (c *Column) fault(row int, cause string) error {
	return fmt.Errorf("%sline %d, column %s: %.40q %s", c.table.source, c.table.Line(row), c.Name, trim(c.cell(row)), cause)
}

// unreadable is fault for a cell that may stand for no value.
func (c *Column) unreadable(row int, cause string) error {
	return &Doubt{c.fault(row, cause), "missing", fmt.Sprintf("'%.40s' to leave out such rows", trim(c.cell(row)))}
}
