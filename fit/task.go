package fit

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/peano-opt/peano/fit/internal/leastsq"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/equation"
	"github.com/peano-opt/peano/internal/graph/rows"
	"github.com/peano-opt/peano/interval"
	"github.com/peano-opt/peano/model"
)

// The limits of a model. The work of a step grows with the square of the parameters, and
// the memory of a block with the operations.
const (
	maxParameters = 200
	maxOperations = 20_000
)

// A block of rows is a whole sample if that has at most wholeRows, so that unchanged values
// are kept from trial to trial. Else it is short, to stay in the cache.
const (
	wholeRows  = 2560
	blockRows  = 512
	blockCells = 1 << 21
)

// task is a problem that has been checked, in numbers.
type task struct {
	Problem
	Settings

	names, columnNames []string
	logScale           []bool
	space              leastsq.Space
	data               leastsq.Data
	sigma              []float64
	predictors         []int       // places among the columns
	guesses            [][]float64 // NaN for what one leaves out
	// equation and right are nil for a Func. In right, pinned exponents are constants.
	equation *equation.Equation
	right    *graph.Graph
	form     form

	ctx         context.Context
	random      *rand.Rand
	trials      int
	interrupted bool
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func newTask(p Problem, s Settings) (*task, error) {
	t := &task{Problem: p, Settings: s, random: rand.New(rand.NewPCG(1, 2))}
	for _, step := range []func() error{t.checkFields, t.readModel, t.readParameters, t.readRows, t.readGuesses, t.checkProof} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if t.right != nil {
		t.form = newForm(t.right, len(t.names))
	}
	return t, nil
}

func (t *task) checkFields() error {
	switch {
	case (t.Model == "") == (t.Func == nil):
		return fieldError(fieldModel, -1, "set it or Problem.Func, and not both")
	case t.Model != "" && t.Response != "":
		return fieldError(fieldResponse, -1, "it goes with Func: a Model has its left side")
	case t.RelativeSigma && t.Sigma == "":
		return fieldError(fieldSigma, -1, "it is empty, and RelativeSigma needs it")
	case t.Timeout < 0:
		return fieldError("Settings.Timeout", -1, "it is %v, want 0 or more", t.Timeout)
	case t.Patience < 0:
		return fieldError("Settings.Patience", -1, "it is %d, want 0 or more", t.Patience)
	case len(t.Columns) == 0 || len(t.Columns[0].Values) == 0:
		return fieldError(fieldColumns, -1, "there are no data")
	}
	for i, c := range t.Columns {
		if len(c.Values) != len(t.Columns[0].Values) {
			return fieldError(fieldColumns, i, "%s has %d rows, and %s has %d", c.Name, len(c.Values), t.Columns[0].Name, len(t.Columns[0].Values))
		} else if placeOf(t.Columns, c.Name) != i {
			return fieldError(fieldColumns, i, "two columns are named %q", c.Name)
		}
	}
	return nil
}

func placeOf(columns []Column, name string) int {
	return slices.IndexFunc(columns, func(c Column) bool { return c.Name == name })
}

func (t *task) readModel() (err error) {
	for i, v := range t.Parameters {
		if slices.Contains(t.names, v.Name) {
			return fieldError(fieldParameters, i, "%s is declared twice", v.Name)
		}
		t.names = append(t.names, v.Name)
	}
	for i, c := range t.Columns {
		if t.columnNames = append(t.columnNames, c.Name); c.Name != t.Response && (t.Sigma == "" || c.Name != t.Sigma) {
			t.predictors = append(t.predictors, i)
		}
	}
	switch {
	case t.Func == nil:
		if t.equation, err = (equation.Scope{Columns: t.columnNames, Parameters: t.names, Sigma: t.Sigma}).Parse(t.Model); err != nil {
			return &FieldError{fieldModel, -1, err}
		} else if size := len(t.equation.Residual.Nodes()); size > maxOperations {
			return fieldError(fieldModel, -1, "it has %d operations, above the limit of %d", size, maxOperations)
		}
		t.names, t.columnNames, t.predictors = t.equation.Parameters, t.equation.Columns, t.equation.Predictors()
	case !slices.Contains(t.columnNames, t.Response):
		return fieldError(fieldResponse, -1, "there is no column %q", t.Response)
	case t.names == nil:
		return fieldError(fieldParameters, -1, "there are none, and a Func needs each one named")
	}
	if len(t.names) > maxParameters {
		return fieldError(fieldParameters, -1, "there are %d, above the limit of %d", len(t.names), maxParameters)
	}
	return nil
}

func (t *task) readParameters() error {
	n := len(t.names)
	t.space = leastsq.Space{Lower: slices.Repeat([]float64{math.Inf(-1)}, n), Upper: slices.Repeat([]float64{math.Inf(1)}, n)}
	t.logScale = make([]bool, n)
	for i, v := range t.Parameters {
		if v.Integer || v.Step != 0 || v.Values != nil || v.Categories != nil {
			return fieldError(fieldParameters, i, "a fit takes no integer, step, list or category, since it follows slopes: pin %s to each value in turn", v.Name)
		} else if err := checkRange(v); err != nil {
			return &FieldError{fieldParameters, i, err}
		}
		j := slices.Index(t.names, v.Name)
		t.space.Lower[j], t.space.Upper[j], t.logScale[j] = v.Lower, v.Upper, v.Log
	}
	for j, name := range t.names {
		if t.space.Lower[j] == t.space.Upper[j] {
			continue
		}
		if t.space.Nonlinear = append(t.space.Nonlinear, j); t.Func == nil && t.equation.Left.UsedVariables()[j] {
			return fieldError(fieldModel, -1, "the left side has %s, which is no column. A parameter there could shrink the residuals "+
				"by shrinking the data: move it to the right side, or pin it", name)
		}
	}
	if free, rows := len(t.space.Nonlinear), len(t.Columns[0].Values); rows < free {
		return fieldError(fieldModel, -1, "%d rows cannot determine %d parameters (%s): pin some, or add rows", rows, free, t.list(t.space.Nonlinear))
	}
	if t.Func == nil {
		t.right = t.equation.Right.Pinned(t.box())
	}
	return nil
}

// checkRange has package model judge a parameter's bounds.
func checkRange(v model.Variable) error {
	v.Name = "x"
	err := model.Check(model.Model{Variables: []model.Variable{v}, Objectives: []model.Objective{{Formula: "x"}}}, model.Settings{})
	if field, ok := err.(*model.FieldError); ok {
		return field.Err
	}
	return err
}

// box has the bounds of the parameters, and none on the columns.
func (t *task) box() (box graph.Box) {
	for j := range t.names {
		box = append(box, interval.Interval{Lo: t.space.Lower[j], Hi: t.space.Upper[j]})
	}
	return append(box, slices.Repeat(graph.Box{{Lo: math.Inf(-1), Hi: math.Inf(1)}}, len(t.columnNames))...)
}

// list returns the names of some parameters.
func (t *task) list(parameters []int) string {
	names := make([]string, len(parameters))
	for k, j := range parameters {
		names[k] = t.names[j]
	}
	return strings.Join(names, ", ")
}

// badRows returns an error for the values that are not good, or nil.
func badRows(values []float64, good func(float64) bool, cause func(row int) string) error {
	var bad []int
	for i, v := range values {
		if !good(v) {
			bad = append(bad, i)
		}
	}
	if bad == nil {
		return nil
	}
	return &RowError{bad, cause(bad[0])}
}

func (t *task) readRows() error {
	for _, name := range t.columnNames {
		values := t.Columns[placeOf(t.Columns, name)].Values
		if err := badRows(values, finite, func(i int) string { return fmt.Sprintf("%s is %v", name, values[i]) }); err != nil {
			return err
		}
		t.data.Columns = append(t.data.Columns, values)
	}
	if t.Sigma != "" {
		if err := t.readSigma(); err != nil {
			return err
		}
	}
	if t.Func != nil {
		t.data.Observed = slices.Clone(t.Columns[placeOf(t.Columns, t.Response)].Values)
		return t.checkSize()
	}
	left := t.equation.Left.Pinned(t.box())
	t.data.Observed = t.evaluate(left, t.origin(), t.data.Columns, len(t.data.Columns[0]))
	if err := badRows(t.data.Observed, finite, func(i int) string {
		return fmt.Sprintf("the left side has no value where %s: %s", t.describeRow(i), left.Failure(t.variables(t.origin(), i)))
	}); err != nil {
		return err
	}
	return t.checkSize()
}

// checkSize refuses data whose squares, or those of their rounding errors, leave the range of a float64.
func (t *task) checkSize() error {
	const smallest, largest = 1e-130, 1e140
	size := 0.0
	for i, y := range t.data.Observed {
		size = max(size, math.Abs(y*t.data.Weight(i)))
	}
	if size > largest || size > 0 && size < smallest {
		return fieldError(fieldModel, -1, "the left side is of size %.3g, whose square a float64 cannot sum: divide it by a unit", size)
	}
	return nil
}

func (t *task) readGuesses() error {
	for i, guess := range t.Guesses {
		x := slices.Repeat([]float64{math.NaN()}, len(t.names))
		for _, name := range slices.Sorted(maps.Keys(guess)) {
			j := slices.Index(t.names, name)
			if j < 0 {
				return fieldError(fieldGuesses, i, "%s is no parameter: they are %s", name, strings.Join(t.names, ", "))
			} else if x[j] = guess[name]; !finite(x[j]) || t.space.Clamp(j, x[j]) != x[j] {
				return fieldError(fieldGuesses, i, "%s is %v, want a number from %v to %v", name, x[j], t.space.Lower[j], t.space.Upper[j])
			}
		}
		t.guesses = append(t.guesses, x)
	}
	return nil
}

// origin returns the point within the bounds that is nearest to 0.
func (t *task) origin() []float64 {
	x := make([]float64, len(t.names))
	for j := range x {
		x[j] = t.space.Clamp(j, 0)
	}
	return x
}

// variables returns the values of a graph's in one row.
func (t *task) variables(x []float64, row int) []float64 {
	x = slices.Clone(x)
	for _, column := range t.data.Columns {
		x = append(x, column[row])
	}
	return x
}

func (t *task) describeRow(row int) string {
	parts := make([]string, len(t.columnNames))
	for k, name := range t.columnNames {
		parts[k] = fmt.Sprintf("%s = %v", name, t.data.Columns[k][row])
	}
	return strings.Join(parts, ", ")
}

// function returns a graph, or Func for nil, as a function of blocks of rows, and their size.
func (t *task) function(g *graph.Graph, space leastsq.Space, rowCount int) (leastsq.Function, int) {
	size := rowCount
	if size > wholeRows {
		size = blockRows
	}
	if g == nil {
		return &goFunction{call: t.Func, space: space, values: make([]float64, size), back: make([]float64, size)}, size
	}
	size = max(1, min(size, blockCells/len(g.Nodes())))
	return rows.NewEvaluator(g, len(t.names), size), size
}

// evaluate returns a graph's values, or Func's for nil, in some rows.
func (t *task) evaluate(g *graph.Graph, x []float64, columns [][]float64, count int) []float64 {
	f, size := t.function(g, t.space, count)
	return inBlocks(f, size, x, columns, count)
}

func inBlocks(f leastsq.Function, size int, x []float64, columns [][]float64, count int) []float64 {
	values := make([]float64, 0, count)
	for from := 0; from < count; from += size {
		f.Load(columns, from, min(from+size, count))
		values = append(values, f.Values(x)...)
	}
	return values
}

func (t *task) objective(d leastsq.Data, space leastsq.Space) *leastsq.Objective {
	f, size := t.function(t.right, space, len(d.Observed))
	return leastsq.NewObjective(f, size, d, space, t.spend)
}

// graceTrials are made even after the time is up, so that there is a fit to show.
const graceTrials = 8

// spend counts a trial, unless the context has ended.
func (t *task) spend() bool {
	if t.interrupted = t.ctx.Err() != nil; t.interrupted && t.trials >= graceTrials {
		return false
	}
	t.trials++
	return true
}
