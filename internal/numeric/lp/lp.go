// Package lp solves small linear programs with bounded variables and sparse, two-sided rows.
//
// It is the simplex method in active-set form. A vertex is where as many bounds and rows are
// active as there are variables, and the inverse of their matrix is kept dense. So a step costs
// the square of the variables, however many rows there are, and a row can be added at any time.
//
// Nothing here is exact. A caller who needs a proof takes the multipliers, and checks them.
package lp

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Status is how a solve ended.
type Status int

const (
	// Optimal means that X is a minimizer, within the tolerances.
	Optimal Status = iota
	// Infeasible means that Ray has multipliers by which the rows contradict the bounds.
	Infeasible
	// Stalled means that the steps ran out.
	Stalled
)

// Tolerances are for rows and costs whose largest entry is 1, and variables of about that size.
const (
	primalTol = 1e-9
	dualTol   = 1e-10
	// pivotTol is the least pivot. Less follows more nearly parallel rows, and loses more digits.
	pivotTol = 1e-9
	// A solve has stepsPerVariable steps, and leastSteps more. That ends a cycle.
	stepsPerVariable, leastSteps = 10, 50
)

// Entry is a coefficient of a row.
type Entry struct {
	Variable int32
	Value    float64
}

// row is a constraint. The first are the variables' bounds.
type row struct {
	from, to     int32 // in entries
	name         int32
	active       bool
	lower, upper float64
	scale        float64 // by which it was multiplied
}

// Solver holds a program and its current vertex. It is reused from program to program.
type Solver struct {
	// X is the vertex.
	X []float64

	n       int
	rows    []row
	entries []Entry

	// By place among the active constraints:
	basis       []int32
	sides       []float64 // 1 at the lower end, and -1 at the upper
	multipliers []float64 // of that sign, if the vertex is dual feasible
	alpha       []float64 // a row, as a combination of the active ones

	inverse   []float64 // by variable, and then by place
	costScale float64
	blocked   int     // the row that could not be met
	direction float64 // in which it had to move

	edge, levels, rates []float64 // of the primal method
}

func zeros[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// Reset starts a program without rows. The bounds are finite.
func (s *Solver) Reset(lower, upper []float64) {
	s.n, s.rows, s.entries = len(lower), s.rows[:0], s.entries[:0]
	for j := range int32(s.n) {
		s.rows, s.entries = append(s.rows, row{from: j, to: j + 1, lower: lower[j], upper: upper[j], scale: 1}), append(s.entries, Entry{j, 1})
	}
}

// AddRow adds lower ≤ entries·x ≤ upper, which Duals and Ray call by the name. It leaves out a
// row that the bounds imply, or that is not finite.
func (s *Solver) AddRow(name int32, entries []Entry, lower, upper float64) {
	var size, least, most float64
	for _, e := range entries {
		a, b := e.Value*s.rows[e.Variable].lower, e.Value*s.rows[e.Variable].upper
		if a > b {
			a, b = b, a
		}
		if least, most = least+a, most+b; math.Abs(e.Value) > size {
			size = math.Abs(e.Value)
		}
	}
	scale := 1 / size
	if slack := primalTol * size; !(least < lower-slack || most > upper+slack) || !(scale > 0 && scale <= math.MaxFloat64) {
		return
	}
	from := int32(len(s.entries))
	for _, e := range entries {
		s.entries = append(s.entries, Entry{e.Variable, e.Value * scale})
	}
	s.rows = append(s.rows, row{from: from, to: int32(len(s.entries)), name: name, lower: lower * scale, upper: upper * scale, scale: scale})
}

// Minimize solves the program from the best corner of the bounds, by the dual method.
func (s *Solver) Minimize(cost []float64) Status {
	n := s.n
	s.X, s.basis, s.sides, s.alpha = zeros(s.X, n), zeros(s.basis, n), zeros(s.sides, n), zeros(s.alpha, n)
	s.inverse = zeros(s.inverse, n*n)
	for k := range s.rows {
		s.rows[k].active = k < n
	}
	for j, bounds := range s.rows[:n] {
		s.basis[j], s.inverse[j*n+j], s.sides[j], s.X[j] = int32(j), 1, 1, bounds.lower
		if cost[j] < 0 || cost[j] == 0 && -bounds.lower > bounds.upper {
			s.sides[j], s.X[j] = -1, bounds.upper
		}
	}
	s.price(cost)
	return s.Resume()
}

// price sets the multipliers for a cost.
func (s *Solver) price(cost []float64) {
	s.multipliers, s.costScale = zeros(s.multipliers, s.n), floats.Norm(cost, math.Inf(1))
	for j, c := range cost {
		if c != 0 {
			floats.AddScaled(s.multipliers, c/s.costScale, s.inverse[j*s.n:][:s.n])
		}
	}
}

// Duals yields the names and multipliers of the active rows: positive at a lower end. The cost,
// less the rows times these, is the reduced cost of the bounds.
func (s *Solver) Duals() iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) { s.combination(s.multipliers, s.costScale, yield) }
}

// Ray is Duals for a cost of 0, after the status Infeasible.
func (s *Solver) Ray() iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) {
		if r := &s.rows[s.blocked]; s.blocked < s.n || yield(r.name, s.direction*r.scale) {
			s.combination(s.alpha, -s.direction, yield)
		}
	}
}

func (s *Solver) combination(weights []float64, factor float64, yield func(int32, float64) bool) {
	for p, k := range s.basis {
		if y := weights[p] * factor; int(k) >= s.n && y*s.sides[p] > 0 && !yield(s.rows[k].name, y*s.rows[k].scale) {
			return
		}
	}
}
