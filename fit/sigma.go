package fit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/equation"
	"github.com/peano-opt/peano/internal/graph/rows"
)

// readSigma gives each row its standard deviation and its weight.
func (t *task) readSigma() (err error) {
	if at := placeOf(t.Columns, t.Sigma); at >= 0 {
		t.sigma = t.Columns[at].Values
	} else if t.sigma, err = overRows(t.Sigma, t.Columns); err != nil {
		return &FieldError{fieldSigma, -1, err}
	}
	t.data.Weights = make([]float64, len(t.sigma))
	for i, s := range t.sigma {
		t.data.Weights[i] = 1 / s
	}
	return badRows(t.sigma, func(s float64) bool { return s > 0 && finite(s) && finite(1/s) }, func(i int) string {
		return fmt.Sprintf("the standard deviation %s is %v, want a finite number above 0", t.Sigma, t.sigma[i])
	})
}

// overRows returns the value in each row of a formula of columns.
func overRows(text string, all []Column) (values []float64, err error) {
	names := equation.Names(text)
	var columns [][]float64
	for _, name := range names {
		at := placeOf(all, name)
		if at < 0 {
			return nil, fmt.Errorf("there is no column %q", name)
		}
		columns = append(columns, all[at].Values)
	}
	f, err := formula.Parse(text, names...)
	if err != nil {
		return nil, err
	}
	g := (*graph.Graph)(f)
	if len(g.Nodes()) > maxOperations {
		return nil, fmt.Errorf("it has %d operations, above the limit of %d", len(g.Nodes()), maxOperations)
	}
	size := min(blockRows, blockCells/len(g.Nodes()))
	return inBlocks(rows.NewEvaluator(g, 0, size), size, nil, columns, len(all[0].Values)), nil
}

// sigmaWarning returns one if a plain column is the standard deviation of a left side that
// changes the unit. Nothing shows whether that column has been converted already.
func (t *task) sigmaWarning() []string {
	if t.equation == nil || placeOf(t.Columns, t.Sigma) < 0 {
		return nil
	}
	left := t.equation.Left.Pinned(t.box())
	var used []string
	for c, name := range t.columnNames {
		if left.UsedVariables()[len(t.names)+c] {
			used = append(used, name)
		}
	}
	if used == nil {
		return nil
	}
	// A few rows tell the usual ways to convert apart.
	const probes, tolerance = 8, 1e-9
	some := spread(t.random, upTo(len(t.sigma)), probes)
	var columns []Column
	for _, c := range t.Columns {
		columns = append(columns, Column{c.Name, pick(c.Values, some)})
	}
	y, slopes := used[0], make([]float64, left.Dim())
	converts := func(text string) bool {
		values, err := overRows(text, columns)
		for k := 0; err == nil && k < len(some); k++ {
			left.Grad(slopes, t.variables(t.origin(), some[k]))
			if want := math.Abs(slopes[len(t.names)+slices.Index(t.columnNames, y)]) * t.sigma[some[k]]; !(math.Abs(values[k]-want) <= tolerance*want) {
				return false
			}
		}
		return err == nil
	}
	if converts(t.Sigma) {
		return nil
	}
	advice := fmt.Sprintf("%s times the size of the left side's slope by %s", t.Sigma, y)
	divisors := append(strings.Fields(strings.ReplaceAll("Y (Y*ln(10)) (Y*ln(2)) Y^2 (2*sqrt(Y))", "Y", y)), used[1:]...)
	if k := slices.IndexFunc(divisors, func(d string) bool { return converts(t.Sigma + "/" + d) }); k >= 0 {
		advice = t.Sigma + "/" + divisors[k]
	}
	return []string{fmt.Sprintf("%s is taken as the standard deviation of %s, and not of %s. If it is in the units of %[3]s, give sigma as %s", t.Sigma, t.equation.Response, y, advice)}
}
