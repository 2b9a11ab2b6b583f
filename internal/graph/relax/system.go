// Package relax bounds a function under constraints: by contraction through all of them, and by
// a linear relaxation whose bound is checked in interval arithmetic.
//
// Both work on a lifted form of the problem. That has a column for each variable, for each
// nonlinear operation, and for each linear combination that is an operand or is constrained. A
// point gives every column a value. A box of columns stands for the feasible points whose values
// all lie in it, and nothing here removes such a point from a box.
package relax

import (
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// mostUnknowns bounds the variables of a linear program, whose cost is about their cube.
const mostUnknowns = 400

type kind uint8

const (
	variable kind = iota
	linear        // offset + Σ factors·operands, of which none is linear
	product
	quotient
	square
	entropy // x·log x
	curve   // any other function of one operand
	general // any function of its operands
)

// column is a quantity, defined by earlier ones.
type column struct {
	kind     kind
	operands []int32
	factors  []interval.Interval
	offset   interval.Interval

	// Of a curve or a general column:
	g        *graph.Graph
	op       graph.Op
	exponent interval.Interval // of a power
}

// Constraint keeps a vertex within a range. A point where it is undefined is not feasible.
type Constraint struct {
	Vertex graph.ID
	Within interval.Interval
}

// System is the lifted form of a problem. It never changes, and is safe for concurrent use.
type System struct {
	dim       int
	columns   []column
	ranges    graph.Box // that the constraints allow
	objective int32
	users     [][]int32
	curved    []bool // a column is an operand of a nonlinear one, directly or through a linear one
	unknowns  int    // the columns that are not linear
}

// New returns the system of an objective and constraints, which are vertices of g that depend
// only on its first variables, for use within their box. If that would be too large for a linear program, each
// nonlinear function becomes a single column.
func New(g *graph.Graph, box graph.Box, objective graph.ID, constraints []Constraint) *System {
	s := lift(g, box, objective, constraints, false)
	if s.unknowns > mostUnknowns {
		if coarse := lift(g, box, objective, constraints, true); coarse.unknowns <= mostUnknowns {
			return coarse
		}
	}
	return s
}

// Len returns the number of columns.
func (s *System) Len() int { return len(s.columns) }

// Lift returns a box of columns for a box of the variables.
func (s *System) Lift(box graph.Box) graph.Box {
	z := slices.Clone(s.ranges)
	for i, side := range box {
		z[i] = interval.Intersect(z[i], side)
	}
	return z
}

// Objective returns the objective's range in a box of columns.
func (s *System) Objective(z graph.Box) interval.Interval { return z[s.objective] }

// Curved reports whether a variable is in some nonlinear operation.
func (s *System) Curved(i int) bool { return s.curved[i] }

// prune drops the columns that nothing reads, and indexes the others.
func (s *System) prune() {
	live := make([]bool, len(s.columns))
	for k, c := range slices.Backward(s.columns) {
		if live[k] = live[k] || k < s.dim || k == int(s.objective) || s.ranges[k] != interval.Entire(); live[k] {
			for _, j := range c.operands {
				live[j] = true
			}
		}
	}
	renumbered, count := make([]int32, len(s.columns)), int32(0)
	for k, c := range s.columns {
		if live[k] {
			for i, j := range c.operands {
				c.operands[i] = renumbered[j]
			}
			renumbered[k], s.columns[count], s.ranges[count] = count, c, s.ranges[k]
			count++
		}
	}
	s.columns, s.ranges, s.objective = s.columns[:count], s.ranges[:count], renumbered[s.objective]
	s.users, s.curved = make([][]int32, count), make([]bool, count)
	for k, c := range slices.Backward(s.columns) {
		if c.kind != linear {
			s.unknowns++
		}
		for _, j := range c.operands {
			s.users[j], s.curved[j] = append(s.users[j], int32(k)), s.curved[j] || s.curved[k] || c.kind != linear
		}
	}
}
