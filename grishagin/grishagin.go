// Package grishagin provides Grishagin's 100 test functions on [0, 1]².
//
// With a = sin(iπx)·sin(jπy) and b = cos(iπx)·cos(jπy) for i, j = 1 … 7,
//
//	f(x, y) = -sqrt((Σ A[i][j]·a + B[i][j]·b)² + (Σ C[i][j]·a - D[i][j]·b)²)
//
// for pseudo-random coefficients in [-1, 1]. The source is Grishagin, Operating
// characteristics of some global search algorithms, Problems of Statistical
// Optimization 7, 1978.
package grishagin

import (
	"fmt"
	"math"
)

//go:generate go test -run TestMinimizers -update

// Count is the number of functions.
const Count = 100

const harmonics = 7

// Function is one function of the class. It is safe for concurrent use.
type Function struct {
	number int
	terms  [harmonics][harmonics]struct{ a, b, c, d float64 }
}

// New returns function n, for n from 1 to Count.
func New(n int) (*Function, error) {
	if n < 1 || n > Count {
		return nil, fmt.Errorf("grishagin: function number is %d, want 1 to %d", n, Count)
	}
	r := randomFor(n)
	f := &Function{number: n}
	for j := range harmonics {
		for i := range harmonics {
			f.terms[i][j].a, f.terms[i][j].c = r.coefficient(), r.coefficient()
		}
	}
	for j := range harmonics {
		for i := range harmonics {
			f.terms[i][j].b, f.terms[i][j].d = r.coefficient(), r.coefficient()
		}
	}
	return f, nil
}

// Eval returns the value at x, or NaN if x does not have two coordinates.
func (f *Function) Eval(x []float64) float64 {
	if len(x) != 2 {
		return math.NaN()
	}
	sinX, cosX := multiples(math.Pi * x[0])
	sinY, cosY := multiples(math.Pi * x[1])
	var first, second float64
	for i := range harmonics {
		for j := range harmonics {
			t := &f.terms[i][j]
			sines, cosines := sinX[i]*sinY[j], cosX[i]*cosY[j]
			first += t.a*sines + t.b*cosines
			second += t.c*sines - t.d*cosines
		}
	}
	return -math.Sqrt(first*first + second*second)
}

// multiples returns the sines and cosines of angle, 2·angle, and so on.
func multiples(angle float64) (sin, cos [harmonics]float64) {
	sin[0], cos[0] = math.Sincos(angle)
	for i := 1; i < harmonics; i++ {
		sin[i] = sin[i-1]*cos[0] + cos[i-1]*sin[0]
		cos[i] = cos[i-1]*cos[0] - sin[i-1]*sin[0]
	}
	return sin, cos
}

// Minimizer returns the global minimizer, to about 1e-7. It was found by a grid
// and local search; the table that circulates is up to 0.003 off for functions
// 54, 55 and 70.
func (f *Function) Minimizer() []float64 {
	x := minimizers[f.number-1]
	return x[:]
}

// Bounds returns the box.
func (f *Function) Bounds() (lower, upper []float64) { return []float64{0, 0}, []float64{1, 1} }
