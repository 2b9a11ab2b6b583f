package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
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

// readData reads the file and the model, and gives the problem its columns. Any error is bad input.
func (j *fitJob) readData(declared []string, c *console) (err error) {
	if j.table, err = j.DataFormat.read(j.Data); err != nil {
		return err
	} else if strings.TrimSpace(j.Model) == "" {
		return fmt.Errorf("there is no model: give one as --model 'y = a*exp(-k*t)'. The columns are %s", j.table.Describe())
	}
	j.problem.Model = withoutBrackets(withColumnNames(j.Model, j.table), j.table)
	scope := equation.Scope{Parameters: declared}
	for _, column := range j.table.Columns {
		scope.Columns = append(scope.Columns, column.Name)
	}
	if scope.Aliases, err = j.aliases(declared, c); err != nil {
		return fmt.Errorf("--model: %w", err)
	}
	var sigmaNames []string
	if sigma, err := j.table.Require(j.Sigma); err == nil {
		j.problem.Sigma, sigmaNames = sigma.Name, []string{sigma.Name}
	} else {
		j.problem.Sigma = withoutBrackets(withColumnNames(j.Sigma, j.table), j.table)
		sigmaNames = equation.Names(j.problem.Sigma)
	}
	scope.Sigma = j.problem.Sigma
	if j.equation, err = scope.Parse(j.problem.Model); err != nil {
		return j.explain(&fit.FieldError{Err: withAdvice(err, j.problem.Model)})
	}
	names := slices.Clone(j.equation.Columns)
	for _, name := range names {
		j.columns = append(j.columns, j.table.Columns[slices.Index(scope.Columns, cmp.Or(scope.Aliases[name], name))])
	}
	for _, name := range sigmaNames {
		if column, err := j.table.Require(name); err != nil {
			return fmt.Errorf("--sigma: %w", err)
		} else if slices.Contains(j.equation.Parameters, name) && name != j.problem.Sigma {
			return fmt.Errorf("--sigma: %s is a parameter, and a standard deviation can depend only on columns", name)
		} else if !slices.Contains(names, name) {
			names, j.columns = append(names, name), append(j.columns, column)
		}
	}
	if j.rows, err = j.table.Complete(j.columns...); err != nil {
		return err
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

// export writes the files that the options ask for.
func (j *fitJob) export(r fit.Result, c *console) (err error) {
	if r.Parameters == nil {
		return nil
	}
	if j.CSV != "" {
		err = j.writeRows(r)
	}
	if j.Plot != "" {
		drawn := j.figure(r)
		warnOfLetters(c, j.Plot, drawn.Texts()...)
		err = errors.Join(err, drawn.Figure().Save(j.Plot))
	}
	if j.HTML != "" {
		err = errors.Join(err, j.newReport(r).page().Save(j.HTML))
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
	f := figure.Fit{Title: strings.Join(strings.Fields(j.problem.Model), " "), Observed: figure.Series{Label: j.equation.Response, Values: r.Observed}, Fitted: r.Fitted, Sigma: r.Sigma}
	if len(j.equation.Predictors()) != 1 || utf8.RuneCountInString(f.Title) > longestTitle {
		f.Title = ""
	}
	for i, c := range j.problem.Columns {
		label := cmp.Or(j.columns[i].Header, c.Name)
		if origin := j.columns[i].Origin; origin != "" {
			label += ", in days since " + origin
		}
		if c.Name == j.equation.Response {
			f.Observed.Label = label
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
