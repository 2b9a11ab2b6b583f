package fit

import (
	"math"

	"github.com/peano-opt/peano/model"
)

// The statuses of a search that ran its course. Neither says that the minimum is global.
const (
	// Converged means that further search found no better fit, and the slope vanishes at this one.
	Converged model.Status = "converged"
	// NotConverged means that the best descent was still gaining, or could not go on.
	NotConverged model.Status = "not converged"
)

// Result is a fit.
type Result struct {
	// Parameters are in the order of the Model's text, or for a Func in that of the Problem.
	// There are none if no fit was found.
	Parameters []Estimate
	// F is the sum of the squared residuals, each over its Sigma if there is one: chi-square.
	F float64
	// DegreesOfFreedom is the rows less the parameters that are not pinned. Of parameters that
	// trade off exactly, as a and b do in a*b*x, only as many count as the data determine.
	DegreesOfFreedom int
	// Deviation is the root of F over DegreesOfFreedom, or NaN if those are 0. With Sigma, its
	// square is the reduced chi-square.
	Deviation float64
	// Correlations are by the order of Parameters, with NaN for one that is pinned or not determined.
	Correlations [][]float64
	// Minima are other local minima, with other curves that fit nearly as well, the best first.
	Minima []Minimum
	// Equivalents are other values that give the same curve in every row, so that the data
	// cannot choose. The same values in changed places are not listed. Of those that differ
	// only in signs there is one, and likewise of those that differ in a phase or a frequency.
	Equivalents []Minimum
	// Warnings say, for people to read, why the fit or its errors may mislead.
	Warnings []string
	// Observed and Fitted are the left and the right side in each row.
	Observed, Fitted []float64
	// Sigma is the value of Problem.Sigma in each row, or nil.
	Sigma []float64
	// Trials counts the points at which the sum of squares was taken. Searched is the most
	// rows that the global search used; the result is always that of all rows.
	Trials, Searched int
	// Status is Converged, NotConverged, or one of package model's: TimedOut, Cancelled,
	// NoValidPoint, and with a proof Certified, BudgetSpent or PrecisionNotReached.
	Status model.Status
	// Proof is nil unless Settings.Certify asked for it. Its bounds are on the least F.
	Proof *model.Proof

	predict func(columns []Column) ([]float64, error)
}

// Estimate is what the data say of one parameter.
type Estimate struct {
	Name  string
	Value float64
	// Error is the standard error, from the model's linear form around the fit. It is 0 for a
	// pinned parameter, and NaN for one that is not determined or if no scatter can be measured.
	Error float64
	// Digits is how many significant digits it takes to draw the curve, here and in Minima and
	// Equivalents. Correlated values need many more than their errors suggest. It is 0 if pinned.
	Digits int
	// Pinned says that its bounds are equal, and OnBound that it is free and lies on one.
	Pinned, OnBound bool
}

// Minimum is a local minimum, with its values in the order of Result.Parameters.
type Minimum struct {
	Values []float64
	F      float64
}

// Get returns a parameter. For a name that is none's, Value and Error are NaN.
func (r Result) Get(name string) Estimate {
	for _, e := range r.Parameters {
		if e.Name == name {
			return e
		}
	}
	return Estimate{Name: name, Value: math.NaN(), Error: math.NaN()}
}

// Predict returns the fitted right side for other rows, with NaN where it is undefined. It
// needs each column that the right side uses, or for a Func all but Response and Sigma.
func (r Result) Predict(columns ...Column) ([]float64, error) {
	if r.predict == nil {
		return nil, fieldError("Result.Parameters", -1, "there is no fit to predict from")
	}
	return r.predict(columns)
}
