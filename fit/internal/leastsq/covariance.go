package leastsq

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// nullShare is how much of a parameter may lie along directions that the data do not
// determine. It is above the rounding of a singular vector.
const nullShare = 1e-5

// Spread is the covariance of the parameters, for weighted residuals of variance 1.
type Spread struct {
	// Errors has +Inf for a parameter that is not determined, and 0 for one that is not free.
	Errors []float64
	// Correlations has NaN for both of those.
	Correlations [][]float64
	// Flat marks the free parameters by which no row has a slope.
	Flat []bool
	// Rank is that of the Jacobian, and Lengths are those of its columns.
	Rank    int
	Lengths []float64
}

// Spread takes the SVD of the Jacobian at x, with columns of length 1. A singular value
// below the accuracy of those columns counts as 0.
func (o *Objective) Spread(x []float64, accuracy float64) Spread {
	s := Spread{Errors: make([]float64, len(x)), Correlations: make([][]float64, len(x)), Flat: make([]bool, len(x)), Lengths: make([]float64, len(x))}
	directions := make([][]float64, len(x)) // of length 1, with the correlations as their products
	if free := o.Free(); len(free) > 0 {
		r, _ := o.factor(x, free)
		scaled := mat.NewDense(len(free), len(free), nil)
		for k, j := range free {
			s.Lengths[j], s.Errors[j] = norm(r[k]), math.Inf(1)
			if s.Flat[j] = s.Lengths[j] < tiny; !s.Flat[j] && s.Lengths[j] <= math.MaxFloat64 {
				scaled.SetCol(k, floats.ScaleTo(make([]float64, len(free)), 1/s.Lengths[j], r[k][:len(free)]))
			}
		}
		var svd mat.SVD
		var v mat.Dense
		if svd.Factorize(scaled, mat.SVDThinV) {
			svd.VTo(&v)
			values := svd.Values(nil)
			rank := floats.Count(func(value float64) bool { return value > accuracy*values[0] }, values)
			s.Rank = rank
			for k, j := range free {
				if row := v.RawRowView(k); norm(row[rank:]) < nullShare {
					floats.Div(row[:rank], values[:rank])
					length := norm(row[:rank])
					floats.Scale(1/length, row[:rank])
					s.Errors[j], directions[j] = length/s.Lengths[j], row[:rank]
				}
			}
		}
	}
	for i, a := range directions {
		s.Correlations[i] = make([]float64, len(x))
		for j, b := range directions {
			if s.Correlations[i][j] = math.NaN(); a != nil && b != nil {
				s.Correlations[i][j] = min(max(floats.Dot(a, b), -1), 1)
			}
		}
	}
	return s
}
