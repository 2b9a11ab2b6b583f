package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/peano-opt/peano/fit"
	"github.com/peano-opt/peano/internal/figure"
	"github.com/peano-opt/peano/internal/figure/table"
	"github.com/peano-opt/peano/internal/graph/equation"
	"github.com/peano-opt/peano/internal/run/datafile"
)

// fitData is a model, and the rows of a file that have all of its columns.
type fitData struct {
	table    *datafile.Table
	equation *equation.Equation
	// columns are the file's for those of the problem: the equation's, and then any of --sigma.
	columns []*datafile.Column
	rows    datafile.Selection
}

func (d *fitData) line(row int) int { return d.table.Line(d.rows.Rows[row]) }

// readData reads the file and the model, and gives the problem its columns.
func (j *fitJob) readData(declared []string, c *console) (err error) {
	if j.table, err = datafile.Read(j.Data); err != nil {
		return badInput("%w", err)
	} else if strings.TrimSpace(j.Model) == "" {
		return badInput("there is no model: give one as --model 'y = a*exp(-k*t)'. The columns are %s", j.table.Describe())
	}
	j.problem.Model = withColumnNames(j.Model, j.table)
	scope := equation.Scope{Parameters: declared}
	for _, column := range j.table.Columns {
		scope.Columns = append(scope.Columns, column.Name)
	}
	if scope.Aliases, err = j.aliases(declared, c); err != nil {
		return badInput("--model: %w", err)
	}
	var sigma *datafile.Column
	if j.Sigma != "" {
		if sigma, err = j.table.Require(j.Sigma); err != nil {
			return badInput("--sigma: %w", err)
		}
		scope.Sigma, j.problem.Sigma = sigma.Name, sigma.Name
	}
	if j.equation, err = scope.Parse(j.problem.Model); err != nil {
		return exit{exitBadInput, j.explain(&fit.FieldError{Err: err})}
	}
	names := slices.Clone(j.equation.Columns)
	if sigma != nil && !slices.Contains(names, sigma.Name) {
		names = append(names, sigma.Name)
	}
	for _, name := range names {
		j.columns = append(j.columns, j.table.Columns[slices.Index(scope.Columns, cmp.Or(scope.Aliases[name], name))])
	}
	if j.rows, err = j.table.Complete(j.columns...); err != nil {
		return badInput("%w", err)
	}
	for i, name := range names {
		j.problem.Columns = append(j.problem.Columns, fit.Column{Name: name, Values: j.rows.Values[i]})
	}
	for _, note := range j.table.Notes {
		c.say("%s: %s", j.Data, note)
	}
	return nil
}

var usualColumn = regexp.MustCompile(`^(?i)[xyzt][0-9]*$`)

// aliases returns the columns that the model calls by other than their names. A name may differ
// in case where that leaves no doubt. A short one does, as a beside a column A, unless no name
// matches as it stands and it is one that the equation cannot do without, or a usual column's.
func (j *fitJob) aliases(declared []string, c *console) (map[string]string, error) {
	const shortestSure, fewestColumns = 3, 2
	aliases, taken := map[string]string{}, map[*datafile.Column]bool{}
	var folded []string
	for _, name := range equation.Names(j.problem.Model) {
		if column, err := j.table.Column(name); err == nil {
			aliases[name], taken[column] = column.Name, true
		} else if !errors.Is(err, datafile.ErrNoColumn) {
			return nil, err
		} else if _, err := j.table.Require(name); err == nil && !slices.Contains(declared, name) {
			folded = append(folded, name)
		}
	}
	noneMatches := len(taken) == 0
	for _, name := range folded {
		column, _ := j.table.Require(name)
		if !taken[column] && (utf8.RuneCountInString(name) >= shortestSure || noneMatches && (len(folded) <= fewestColumns || usualColumn.MatchString(name))) {
			aliases[name], taken[column] = column.Name, true
			c.say("--model: %s is taken as the column %s", name, column.Name)
		}
	}
	return aliases, nil
}

// withColumnNames puts its name in place of each header that a model quotes, or has with its
// spaces, as in Time (s).
func withColumnNames(text string, t *datafile.Table) string {
	longestFirst := slices.SortedStableFunc(slices.Values(t.Columns), func(a, b *datafile.Column) int { return len(b.Header) - len(a.Header) })
	isWord := func(r rune, _ int) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }
	for _, column := range longestFirst {
		if found, err := t.Column(column.Header); err != nil || found != column {
			continue
		}
		for _, quotes := range [][2]string{{`"`, `"`}, {"'", "'"}, {"`", "`"}, {"“", "”"}} {
			text = strings.ReplaceAll(text, quotes[0]+column.Header+quotes[1], column.Name)
		}
		// A header such as "a - b" is arithmetic too, and so needs its quotes.
		head, _, _ := strings.Cut(strings.ReplaceAll(column.Header, "[", "("), "(")
		if !strings.ContainsAny(column.Header, " [") || strings.ContainsAny(head, "+-*/^=") || !isWord(utf8.DecodeRuneInString(head)) {
			continue
		}
		parts := strings.Split(text, column.Header)
		text = parts[0]
		for _, after := range parts[1:] {
			if isWord(utf8.DecodeLastRuneInString(text)) || isWord(utf8.DecodeRuneInString(after)) {
				text += column.Header + after
			} else {
				text += column.Name + after
			}
		}
	}
	return text
}

// export writes the files that the options ask for.
func (j *fitJob) export(r fit.Result) (err error) {
	if r.Parameters == nil {
		return nil
	}
	if j.CSV != "" {
		err = j.writeRows(r)
	}
	if j.Plot != "" {
		err = errors.Join(err, j.figure(r).Figure().Save(j.Plot))
	}
	return err
}

func (j *fitJob) writeRows(r fit.Result) error {
	// The brackets keep these columns apart from any of the data.
	header := []string{"(line)"}
	for _, c := range j.problem.Columns {
		header = append(header, c.Name)
	}
	rows := table.New(append(header, "(observed)", "(fitted)", "(residual)")...)
	for i, y := range r.Observed {
		values := []float64{float64(j.line(i))}
		for _, c := range j.problem.Columns {
			values = append(values, c.Values[i])
		}
		rows.Add(cells(append(values, y, r.Fitted[i], y-r.Fitted[i]), len(values)+3)...)
	}
	var text strings.Builder
	if err := rows.WriteCSV(&text); err != nil {
		return err
	}
	return os.WriteFile(j.CSV, []byte(text.String()), 0o644)
}

func (j *fitJob) figure(r fit.Result) figure.Fit {
	const longestTitle = 70 // characters
	f := figure.Fit{Title: strings.Join(strings.Fields(j.problem.Model), " "), Observed: figure.Series{Label: j.equation.Response, Values: r.Observed}, Fitted: r.Fitted}
	if len(j.equation.Predictors()) != 1 || utf8.RuneCountInString(f.Title) > longestTitle {
		f.Title = ""
	}
	for i, c := range j.problem.Columns {
		label := cmp.Or(j.columns[i].Header, c.Name)
		if c.Name == j.equation.Response {
			f.Observed.Label = label
		}
		if c.Name == j.problem.Sigma {
			f.Sigma = c.Values
		}
		if slices.Contains(j.equation.Predictors(), i) {
			f.Predictors = append(f.Predictors, figure.Series{Label: label, Values: c.Values})
			f.Curve = func(x []float64) []float64 {
				y, _ := r.Predict(fit.Column{Name: c.Name, Values: x}) // it is called only if this is the one predictor
				return y
			}
		}
	}
	return f
}

// describeColumns gives their names, each with its header if that differs.
func (j *fitJob) describeColumns() (described []string) {
	for i, c := range j.problem.Columns {
		if header := j.columns[i].Header; header != c.Name && header != "" {
			c.Name += fmt.Sprintf(" (%.40q)", header)
		}
		described = append(described, c.Name)
	}
	return described
}
