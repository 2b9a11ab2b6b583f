// Package evolvent maps [0, 1] onto the cube [-1/2, 1/2]^N along Strongin's
// approximation of a Peano curve, and back.
//
// A curve of dimension N and density m visits the 2^(N·m) cells of the cube,
// each a neighbour of the one before. Positions have 128 bits, so N·m may be up
// to 128.
//
// The construction is that of Strongin and Sergeyev, Global Optimization with
// Non-Convex Constraints, Kluwer 2000, chapter 8.
package evolvent

import (
	"fmt"
	"math"

	"github.com/peano-opt/peano/internal/fixed"
)

// MaxDim is the most dimensions that a curve can have.
const MaxDim = 32

// Position is a place on the curve. It is a struct{ Hi, Lo uint64 } that holds
// the number (Hi·2^64 + Lo) / 2^128; all ones stands for 1.
type Position = fixed.Position

// At returns the position of x, which is clamped to [0, 1].
func At(x float64) Position { return fixed.FromFloat(x) }

// Float returns p to the precision of a float64.
func Float(p Position) float64 { return fixed.Float(p) }

// Curve is an evolvent. It is safe for concurrent use, and its methods do not
// allocate.
type Curve struct {
	dim, density uint
	side         float64 // of a cell
	table        *table  // nil if the curve is too large for one
}

// MaxDensity returns the highest density of a curve of 1 to MaxDim dimensions.
// It is set by the bits of a Position, and those of a float64 coordinate.
func MaxDensity(dim int) int { return min(52, fixed.Bits/max(dim, 1)) }

// New returns the curve of the given dimension, 1 to MaxDim, and density, 1 to
// MaxDensity(dim).
func New(dim, density int) (*Curve, error) {
	if dim < 1 {
		return nil, fmt.Errorf("evolvent: dimension is %d, want at least 1", dim)
	}
	if dim > MaxDim {
		return nil, fmt.Errorf("evolvent: dimension is %d, above the limit of %d: fix some variables, or split the problem", dim, MaxDim)
	}
	if density < 1 || density > MaxDensity(dim) {
		return nil, fmt.Errorf("evolvent: density is %d: in %d dimensions choose 1 to %d", density, dim, MaxDensity(dim))
	}
	return &Curve{
		dim:     uint(dim),
		density: uint(density),
		side:    math.Ldexp(1, -density),
		table:   tableFor(uint(dim), uint(density)),
	}, nil
}

// Centre sets y, which must have the curve's dimension, to the centre of the
// cell that holds p.
func (c *Curve) Centre(y []float64, p Position) { c.locate(y[:c.dim], p, 0) }

// Point sets y, which must have the curve's dimension, to the point at p of the
// piecewise-linear curve. That curve joins the centres at constant speed, from
// the first at 0 to the last at 1. In one dimension it is the whole segment.
func (c *Curve) Point(y []float64, p Position) {
	if c.dim == 1 {
		y[0] = fixed.Float(p) - 0.5
		return
	}
	// 2^bits centres have 2^bits - 1 links, so p shrinks by 1 - 2^-bits.
	bits := c.dim * c.density
	p = fixed.Sub(p, fixed.Right(p, bits))
	along := float64(int64(fixed.Left(p, bits).Hi>>11)) * 0x1p-53
	c.locate(y[:c.dim], p, along)
}

// locate sets y to the point that lies the fraction along of the way from the
// centre of p's cell to the next centre.
func (c *Curve) locate(y []float64, p Position, along float64) {
	if c.table != nil {
		c.table.locate(y, p.Hi, c, along)
		return
	}
	var cell [MaxDim]int64
	var link uint32 // the axis that leads to the next cell, as a mask
	var forward bool
	f := frame{dim: c.dim}
	for range c.density {
		digit := uint32(p.Hi >> (64 - c.dim))
		p = fixed.Left(p, c.dim)
		corner := f.corner(digit)
		// The last digit that can grow without a carry decides the link.
		if digit != f.lastDigit() {
			link = corner ^ f.corner(digit+1)
			forward = corner&link == 0
		}
		f = f.enter(digit)
		for i := range y {
			cell[i] = cell[i]<<1 | int64(corner>>(len(y)-1-i)&1)
		}
	}
	if !forward {
		along = -along
	}
	for i := range y {
		y[i] = (float64(cell[i])+0.5+along*float64(link>>(len(y)-1-i)&1))*c.side - 0.5
	}
}

// Inverse returns the first position of the cell that holds y, so that Centre
// maps it to that cell's centre. y must have the curve's dimension; a point
// outside the cube counts as the nearest one inside.
func (c *Curve) Inverse(y []float64) Position {
	var cell [MaxDim]uint64
	for i, v := range y[:c.dim] {
		// Scaling first is exact; adding 1/2 first could round across a face.
		if index := math.Floor(v/c.side) + 0.5/c.side; index > 0 {
			cell[i] = uint64(min(index, 1/c.side-1))
		}
	}
	var p Position
	f := frame{dim: c.dim}
	for level := range c.density {
		var corner uint32
		for _, index := range cell[:c.dim] {
			corner = corner<<1 | uint32(index>>(c.density-1-level)&1)
		}
		digit := f.digit(corner)
		f = f.enter(digit)
		p = fixed.Left(p, c.dim)
		p.Lo |= uint64(digit)
	}
	return fixed.Left(p, fixed.Bits-c.dim*c.density)
}
