package gkls

import (
	"math"
	"slices"
)

// Function is one function of a class. It is safe for concurrent use.
type Function struct {
	class     Class
	minima    []Minimum
	curvature float64 // δ, the second derivative of a D2 function at its minimizers
}

// Minimum is a local minimum, and the ball in which it replaces the paraboloid.
type Minimum struct {
	X      []float64
	F      float64
	Radius float64
}

// Minimizer returns the global minimizer.
func (f *Function) Minimizer() []float64 { return slices.Clone(f.minima[global].X) }

// Minima returns all local minima: the paraboloid's vertex, the global one, and
// then the others.
func (f *Function) Minima() []Minimum {
	minima := slices.Clone(f.minima)
	for i := range minima {
		minima[i].X = slices.Clone(minima[i].X)
	}
	return minima
}

// Bounds returns the box.
func (f *Function) Bounds() (lower, upper []float64) {
	return slices.Clone(f.class.Lower), slices.Clone(f.class.Upper)
}

// Eval returns the value at x, or NaN if x has the wrong length. Outside the box
// the same formula holds.
func (f *Function) Eval(x []float64) float64 {
	if len(x) != f.class.Dim {
		return math.NaN()
	}
	for i := global; i < len(f.minima); i++ {
		m := &f.minima[i]
		if square := squaredDistance(x, m.X); square <= m.Radius*m.Radius {
			return f.inBasin(x, m, math.Sqrt(square))
		}
	}
	return squaredDistance(x, f.minima[vertex].X)
}

// inBasin is the polynomial in r = |x - m.X| that meets the paraboloid at the
// basin's edge as smoothly as the type demands.
func (f *Function) inBasin(x []float64, m *Minimum, r float64) float64 {
	if r < tolerance {
		return m.F
	}
	top := f.minima[vertex].X
	var dot float64
	for i, centre := range m.X {
		dot += (x[i] - centre) * (top[i] - centre)
	}
	p := dot / (r * m.Radius)
	q := (squaredDistance(top, m.X) - m.F) / (m.Radius * m.Radius)
	t := r / m.Radius
	var g float64
	switch half := f.curvature / 2; f.class.Type {
	case ND:
		g = 1 - 2*p + q
	case D:
		g = (2*p-2*q)*t + 1 - 4*p + 3*q
	case D2:
		g = (((6*q-6*p+1-half)*t+16*p-15*q-3+3*half)*t+10*q-12*p+3-3*half)*t + half
	}
	return m.F + r*r*g
}

func squaredDistance(x, y []float64) (sum float64) {
	for i, v := range x {
		sum += (v - y[i]) * (v - y[i])
	}
	return sum
}
