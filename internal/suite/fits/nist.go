// Package fits has problems for package fit: NIST's regressions, and made-up ones with known
// parameters. peers.py runs SciPy and lmfit on the same.
package fits

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/peano-opt/peano/fit"
	"github.com/peano-opt/peano/internal/run/datafile"
	"github.com/peano-opt/peano/model"
)

// Certified is a problem of NIST's Statistical Reference Datasets. Its Problem has no bounds.
type Certified struct {
	Name string
	fit.Problem
	// Box, Values and Errors are for b1, b2 and so on.
	Box            []model.Variable
	F              float64
	Values, Errors []float64
}

// Boxed returns the problem with its bounds.
func (c Certified) Boxed() fit.Problem {
	p := c.Problem
	p.Parameters = c.Box
	return p
}

// Reached reports whether a sum of squares is the certified one, to 1e-6 or to 1e-20. The
// latter matters to Lanczos1 alone, whose 1.4e-25 is rounding error.
func (c Certified) Reached(f float64) bool { return math.Abs(f-c.F) <= max(1e-6*c.F, 1e-20) }

// Digits returns how many digits of the parameters and of their errors are right, at least.
// Like terms may change places, and signs that the curve does not show may differ.
func (c Certified) Digits(r fit.Result) (values, errors float64) {
	const certified = 11
	values, errors = certified, certified
	for j, want := range c.Values {
		off := func(e fit.Estimate) float64 { return math.Abs(math.Abs(e.Value/want) - 1) }
		nearest := slices.MinFunc(r.Parameters, func(a, b fit.Estimate) int { return int(math.Copysign(1, off(a)-off(b))) })
		values, errors = min(values, -math.Log10(off(nearest))), min(errors, -math.Log10(math.Abs(nearest.Error/c.Errors[j]-1)))
	}
	return values, errors
}

// NIST reads the problems from nist.csv, and the data of each from nist/NAME.csv.
func NIST(dir string) (all []Certified, err error) {
	path := filepath.Join(dir, "nist.csv")
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	lines, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
	header := []string{"name", "model", "box", "rss", "parameters", "errors"}
	if err != nil || len(lines) < 2 || !slices.Equal(lines[0][:min(len(header), len(lines[0]))], header) {
		return nil, fmt.Errorf("%s is no table that begins with the columns %s", path, strings.Join(header, ", "))
	}
	for _, line := range lines[1:] {
		c := Certified{Name: line[0], Problem: fit.Problem{Model: line[1]}}
		var cells [4][]float64
		for k := range cells {
			for field := range strings.FieldsSeq(strings.ReplaceAll(line[2+k], ":", " ")) {
				x, err := strconv.ParseFloat(field, 64)
				if err != nil {
					return nil, fmt.Errorf("%s, %s: %w", path, c.Name, err)
				}
				cells[k] = append(cells[k], x)
			}
		}
		if len(cells[1]) != 1 || len(cells[0]) != 2*len(cells[2]) || len(cells[3]) != len(cells[2]) {
			return nil, fmt.Errorf("%s, %s: want one rss, and a range, a value and an error for each parameter", path, c.Name)
		}
		c.F, c.Values, c.Errors = cells[1][0], cells[2], cells[3]
		for j := range c.Values {
			c.Box = append(c.Box, model.Variable{Name: fmt.Sprint("b", j+1), Lower: cells[0][2*j], Upper: cells[0][2*j+1]})
		}
		if c.Columns, err = readColumns(filepath.Join(dir, "nist", c.Name+".csv")); err != nil {
			return nil, err
		}
		all = append(all, c)
	}
	return all, nil
}

func readColumns(path string) (columns []fit.Column, err error) {
	table, err := datafile.Read(path)
	if err != nil {
		return nil, err
	}
	for _, c := range table.Columns {
		values, err := c.Numbers()
		if err != nil {
			return nil, err
		}
		columns = append(columns, fit.Column{Name: c.Name, Values: values})
	}
	return columns, nil
}
