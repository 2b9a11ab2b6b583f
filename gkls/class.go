// Package gkls generates the GKLS test functions: a paraboloid with basins cut
// into it, whose local and global minima are known.
//
// The source is Gaviano, Kvasov, Lera and Sergeyev, Algorithm 829, ACM TOMS
// 29(4), 2003. The functions agree with the authors' generator to 1e-12.
package gkls

import (
	"fmt"
	"math"
	"slices"
)

// Count is the number of functions in a class.
const Count = 100

// The generator takes time quadratic in the minima, and draws a point from one
// batch of random numbers.
const (
	maxDim    = batchSize - 1
	maxMinima = 10_000
)

// Type is the smoothness of a function.
type Type int

const (
	D  Type = iota // continuously differentiable
	ND             // continuous
	D2             // twice continuously differentiable
)

// String returns "D", "ND" or "D2".
func (t Type) String() string {
	if t < D || t > D2 {
		return fmt.Sprintf("Type(%d)", int(t))
	}
	return [...]string{"D", "ND", "D2"}[t]
}

// Class is a family of Count functions.
type Class struct {
	// Dim is the number of variables, 2 to 1008.
	Dim int
	// Minima is the number of local minima, 2 to 10,000, with the global one
	// and the paraboloid's vertex.
	Minima int
	// Distance is that from the vertex to the global minimizer: above 0, and
	// below half the shortest side of the box.
	Distance float64
	// Radius is that of the global minimizer's basin: above 0, and at most
	// Distance/2.
	Radius float64
	// Value is the global minimum, below 0. Zero means -1.
	Value float64
	// Type is the smoothness. Zero is D.
	Type Type
	// Lower and Upper are the box. Nil means -1 and 1 in every variable.
	Lower, Upper []float64
}

// Simple returns the standard simple class of 2 to 5 variables. For any other
// dim, the class's Function method returns an error.
func Simple(dim int) Class {
	return standard(dim, map[int][2]float64{2: {0.9, 0.2}, 3: {0.66, 0.2}, 4: {0.66, 0.2}, 5: {0.66, 0.3}}[dim])
}

// Hard returns the standard hard class of 2 to 5 variables. For any other dim,
// the class's Function method returns an error.
func Hard(dim int) Class {
	return standard(dim, map[int][2]float64{2: {0.9, 0.1}, 3: {0.9, 0.2}, 4: {0.9, 0.2}, 5: {0.66, 0.2}}[dim])
}

func standard(dim int, shape [2]float64) Class {
	return Class{Dim: dim, Minima: 10, Distance: shape[0], Radius: shape[1], Value: -1}
}

// Function returns function n of the class, for n from 1 to Count.
func (c Class) Function(n int) (*Function, error) {
	if n < 1 || n > Count {
		return nil, fmt.Errorf("gkls: function number is %d, want 1 to %d", n, Count)
	}
	c, err := c.complete()
	if err != nil {
		return nil, fmt.Errorf("gkls: %w", err)
	}
	return generate(c, n)
}

// complete fills in the defaults, with a box of its own, and checks the class.
func (c Class) complete() (Class, error) {
	if c.Dim < 2 || c.Dim > maxDim {
		return c, fmt.Errorf("Class.Dim is %d, want 2 to %d", c.Dim, maxDim)
	}
	if c.Value == 0 {
		c.Value = -1
	}
	c.Lower, c.Upper = boundOr(c.Lower, c.Dim, -1), boundOr(c.Upper, c.Dim, 1)
	if len(c.Lower) != c.Dim || len(c.Upper) != c.Dim {
		return c, fmt.Errorf("Class.Lower has %d values and Class.Upper %d, want Dim = %d", len(c.Lower), len(c.Upper), c.Dim)
	}
	shortest := math.Inf(1)
	for i := range c.Dim {
		side := c.Upper[i] - c.Lower[i]
		if !(side > 0) || math.IsInf(side*side, 0) {
			return c, fmt.Errorf("Class.Lower[%d] is %v and Class.Upper[%[1]d] is %[3]v, want a finite range", i, c.Lower[i], c.Upper[i])
		}
		shortest = min(shortest, side)
	}
	switch {
	case c.Minima < 2 || c.Minima > maxMinima:
		return c, fmt.Errorf("Class.Minima is %d, want 2 to %d", c.Minima, maxMinima)
	case c.Distance == 0:
		return c, fmt.Errorf("Class.Distance is 0 with Dim = %d: set it, or use Simple or Hard with 2 to 5 variables", c.Dim)
	case !(c.Distance > 0 && c.Distance < shortest/2):
		return c, fmt.Errorf("Class.Distance is %v, want above 0 and below %v, half the shortest side", c.Distance, shortest/2)
	case !(c.Radius > 0 && c.Radius <= c.Distance/2):
		return c, fmt.Errorf("Class.Radius is %v, want above 0 and at most %v, half the Distance", c.Radius, c.Distance/2)
	case !(c.Value < 0) || math.IsInf(c.Value, 0):
		return c, fmt.Errorf("Class.Value is %v, want a finite number below 0", c.Value)
	case c.Type < D || c.Type > D2:
		return c, fmt.Errorf("Class.Type is %d, want D, ND or D2", int(c.Type))
	}
	return c, nil
}

func boundOr(given []float64, dim int, standard float64) []float64 {
	if given != nil {
		return slices.Clone(given)
	}
	return slices.Repeat([]float64{standard}, dim)
}
