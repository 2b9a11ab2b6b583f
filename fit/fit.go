// Package fit fits a model to data by least squares, and needs no starting guess.
//
// A [Problem] has columns of data, and a model: an equation such as "y = a*exp(-k*t)", or a
// Go function. [Solve] solves for the parameters that enter linearly, searches the others
// from starts that the model's form and the data suggest, and returns a [Result] with
// standard errors and warnings. The same problem gives the same result each time.
//
// docs/fit.md has the method and its limits. Write the structs with their fields' names:
// they will gain more.
package fit

import (
	"context"
	"fmt"
	"time"

	"github.com/peano-opt/peano/model"
)

// Problem is data and a model of them. Set one of Model and Func.
type Problem struct {
	// Columns are equally long. Those that the model uses must be finite.
	Columns []Column
	// Model is a text of package formula that ends with "left = right". The left side is a
	// column, or an expression of columns such as ln(y). Every name that is no column is a
	// parameter, and one that is much like a column's must be among Parameters.
	Model string
	// Func predicts the column named Response from a row, which has a value for each of
	// Columns, and from the values of Parameters. It must not keep or change either slice.
	// NaN means that it has no value there. It is called from one goroutine, within the bounds.
	Func     func(row, parameters []float64) float64
	Response string
	// Parameters has all those of Func, and of a Model those that have bounds. Bounds may be
	// infinite, and equal ones pin a parameter. Log spreads the starts over the magnitudes.
	// Integers, steps, lists and categories are refused.
	Parameters []model.Variable
	// Sigma, unless empty, is the standard deviation of the left side in each row: a column's
	// name, or a formula of columns. If dy is that of y, then that of ln(y) is "dy/y". Each
	// residual is divided by it, and the errors take it as absolute.
	Sigma string
	// RelativeSigma takes only the ratios of Sigma as known, and scales the errors by the
	// scatter of the residuals, as is done without Sigma.
	RelativeSigma bool
}

// Column is a name, and a value for each row. Solve does not change it.
type Column struct {
	Name   string
	Values []float64
}

// Settings say how to fit. The zero value is usable.
type Settings struct {
	// Guesses are starts to try first, by name. Each may leave out any parameter.
	Guesses []map[string]float64
	// Patience is how many descents in a row must find no better fit before the search stops.
	// Zero means a number that grows with the nonlinear parameters, and is higher while few
	// descents agree.
	Patience int
	// Timeout, unless zero, stops the work after this time, with the status model.TimedOut.
	Timeout time.Duration
	// Certify, unless nil, asks for Result.Proof. Its Tol is relative to the sum of squares.
	// It needs a Model, and finite bounds on every parameter. Regions is refused.
	Certify *model.Certify
	// Workers is the cores of a proof. Zero means all.
	Workers int
}

// FieldError is a bad value in one field.
type FieldError struct {
	// Field is one such as "Problem.Model", and Index the item if it is a list, or else -1.
	Field string
	Index int
	// Err is the cause. For a Model it may be a *formula.SyntaxError.
	Err error
}

const (
	fieldColumns    = "Problem.Columns"
	fieldModel      = "Problem.Model"
	fieldResponse   = "Problem.Response"
	fieldParameters = "Problem.Parameters"
	fieldSigma      = "Problem.Sigma"
	fieldGuesses    = "Settings.Guesses"
	fieldCertify    = "Settings.Certify"
)

func fieldError(field string, index int, format string, args ...any) error {
	return &FieldError{field, index, fmt.Errorf(format, args...)}
}

// Error returns the field and the cause.
func (e *FieldError) Error() string {
	if e.Index < 0 {
		return fmt.Sprintf("fit: %s: %v", e.Field, e.Err)
	}
	return fmt.Sprintf("fit: %s[%d]: %v", e.Field, e.Index, e.Err)
}

// Unwrap returns the cause.
func (e *FieldError) Unwrap() error { return e.Err }

// RowError names rows that cannot be fitted. No row is ever left out in silence.
type RowError struct {
	// Rows count from 0, and Cause is that of the first.
	Rows  []int
	Cause string
}

// Error returns the first row and its cause.
func (e *RowError) Error() string {
	if len(e.Rows) > 1 {
		return fmt.Sprintf("fit: row %d and %d more: %s", e.Rows[0], len(e.Rows)-1, e.Cause)
	}
	return fmt.Sprintf("fit: row %d: %s", e.Rows[0], e.Cause)
}

// Solve returns the best fit that it finds.
//
// Bad input is a *FieldError or a *RowError, with the status model.NotStopped. If no
// parameters give the model a value in every row, the status is model.NoValidPoint, and a
// *RowError names the rows. If ctx ends, the best fit so far comes with its error.
func Solve(ctx context.Context, p Problem, s Settings) (Result, error) {
	t, err := newTask(p, s)
	if err != nil {
		return Result{}, err
	}
	t.ctx = ctx
	if s.Timeout > 0 {
		var cancel context.CancelFunc
		t.ctx, cancel = context.WithTimeout(ctx, s.Timeout)
		defer cancel()
	}
	found := t.explore()
	if len(found.minima) == 0 {
		return t.failure(ctx, found)
	}
	t.findEquivalents(found)
	var proof *proof
	if s.Certify != nil {
		if proof, err = t.certify(found); err != nil {
			return Result{}, err
		}
	}
	r := t.answer(found)
	if proof != nil {
		r.Proof, r.Status, r.Warnings = &proof.Proof, proof.status, append(r.Warnings, proof.warnings...)
	}
	switch {
	case !t.interrupted || r.Status == model.Certified:
	case ctx.Err() != nil:
		r.Status, err = model.Cancelled, ctx.Err()
	default:
		r.Status = model.TimedOut
	}
	return r, err
}
