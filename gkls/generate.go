package gkls

import (
	"fmt"
	"math"
)

const (
	tolerance = 1e-10
	shortPi   = 3.14159265 // the authors' value; math.Pi gives other functions

	// Indices of the two special minima.
	vertex = 0
	global = 1
)

func generate(c Class, n int) (*Function, error) {
	r := newRandom(n - 1 + 100*(c.Minima-1) + 1_000_000*c.Dim)
	f := &Function{class: c, minima: make([]Minimum, c.Minima)}
	f.minima[vertex].X = drawPoint(r, c)
	f.minima[global].X = drawGlobal(r, c, f.minima[vertex].X)
	f.curvature = 10 * r.draw()
	if !f.placeLocalMinima(r) {
		return nil, fmt.Errorf("gkls: the box is too small to keep %d minima apart", c.Minima)
	}
	f.setRadii()
	f.setValues(r)
	return f, nil
}

func drawPoint(r *random, c Class) []float64 {
	r.newBatch()
	x := make([]float64, c.Dim)
	for i := range x {
		x[i] = c.Lower[i] + r.draw()*(c.Upper[i]-c.Lower[i])
	}
	return x
}

// drawGlobal draws a direction from the vertex in spherical coordinates.
func drawGlobal(r *random, c Class, from []float64) []float64 {
	r.newBatch()
	x := make([]float64, c.Dim)
	sines, turn := 1.0, shortPi
	for i := range x {
		step := c.Distance * sines
		if i < c.Dim-1 {
			angle := turn * r.draw()
			step = c.Distance * math.Cos(angle) * sines
			sines, turn = sines*math.Sin(angle), 2*shortPi
		}
		if x[i] = from[i] + step; x[i] > c.Upper[i]-tolerance || x[i] < c.Lower[i]+tolerance {
			x[i] = from[i] - step
		}
	}
	return x
}

func (f *Function) placeLocalMinima(r *random) bool {
	const attempts = 10 // a second is needed only in a box near the tolerance in size
	for range attempts {
		for i := global + 1; i < len(f.minima); i++ {
			f.minima[i].X = drawPoint(r, f.class)
			for 2*f.class.Radius-f.distance(i, global) > tolerance {
				f.minima[i].X = drawPoint(r, f.class)
			}
		}
		apart := true
		for i := global + 1; i < len(f.minima) && apart; i++ {
			apart = f.clearance(i) >= tolerance
		}
		if apart {
			return true
		}
	}
	return false
}

func (f *Function) distance(i, j int) float64 {
	return math.Sqrt(squaredDistance(f.minima[i].X, f.minima[j].X))
}

// clearance returns the distance from minimizer i to the nearest other basin.
func (f *Function) clearance(i int) float64 {
	least := math.Inf(1)
	for j, other := range f.minima {
		if j != i {
			least = min(least, f.distance(i, j)-other.Radius)
		}
	}
	return least
}

func (f *Function) setRadii() {
	halves := make([]float64, len(f.minima))
	for i := range halves {
		halves[i] = f.clearance(i) / 2 // all radii are still 0
		if i > global {
			halves[i] = min(halves[i], f.distance(i, global)-f.class.Radius-tolerance)
		}
	}
	halves[global] = f.class.Radius
	for i, half := range halves {
		f.minima[i].Radius = half
	}
	for i := range f.minima {
		if room := f.clearance(i); i != global && room > f.minima[i].Radius+tolerance {
			f.minima[i].Radius = room
		}
	}
	for i := range f.minima {
		if i != global {
			f.minima[i].Radius *= 0.99
		}
	}
}

func (f *Function) setValues(r *random) {
	f.minima[global].F = f.class.Value
	for i := global + 1; i < len(f.minima); i++ {
		m, u := &f.minima[i], r.draw()
		gap := m.Radius - f.distance(vertex, i)
		rim := gap * gap // the paraboloid's least value on the basin's edge
		m.F = rim - min((1+u)*m.Radius, u*(rim-f.class.Value))
	}
}
