package leastsq

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// dependent is the share of a column's length that must lie outside the span of those before
// it. Lower, rounding errors are fitted; higher, a polynomial in Unix times loses a term.
const dependent = 2e-14

// tiny is a length whose reciprocal may overflow.
const tiny = 1e-300

// norm is floats.Norm, but quicker where the squares stay in range.
func norm(x []float64) float64 {
	if square := floats.Dot(x, x); square > 1e-280 && square < 1e280 {
		return math.Sqrt(square)
	}
	return floats.Norm(x, 2)
}

// matrix is a slice of columns, whose memory is used again.
type matrix struct {
	columns [][]float64
	cells   []float64
}

// shape returns the columns, with whatever they held.
func (m *matrix) shape(rows, columns int) [][]float64 {
	if len(m.cells) < rows*columns {
		m.cells = make([]float64, rows*columns)
	}
	m.columns = m.columns[:0]
	for j := range columns {
		m.columns = append(m.columns, m.cells[j*rows:(j+1)*rows])
	}
	return m.columns
}

func (m *matrix) zeros(rows, columns int) [][]float64 {
	m.shape(rows, columns)
	clear(m.cells[:rows*columns])
	return m.columns
}

// absorb turns r, the triangle of a QR factorization, into that with a block of further
// rows, by Householder reflections. The block is overwritten. So no Jacobian is ever held whole.
func absorb(r, block [][]float64) {
	for j, v := range block {
		length := norm(v)
		if length < tiny {
			continue
		}
		diagonal := -math.Copysign(math.Hypot(r[j][j], length), r[j][j])
		head := r[j][j] - diagonal
		r[j][j] = diagonal
		floats.Scale(1/head, v)
		for l := j + 1; l < len(block); l++ {
			s := -head / diagonal * (r[l][j] + floats.Dot(v, block[l]))
			r[l][j] -= s
			floats.AddScaled(block[l], -s, v)
		}
	}
}

// boundedSolver solves small linear least-squares problems within bounds, by an active set.
type boundedSolver struct {
	q, r, vectors matrix
	free          []int
	held          []bool
}

// solve sets x to the minimizer of |a·x - b| between the bounds, which hold 0, and returns
// that least length squared. A column that depends on those before it gets 0.
func (s *boundedSolver) solve(x []float64, a [][]float64, b, lower, upper []float64) float64 {
	vectors := s.vectors.shape(max(len(b), len(x)), 2)
	residual, step := vectors[0][:len(b)], vectors[1]
	copy(residual, b)
	clear(x)
	s.held = append(s.held[:0], make([]bool, len(x))...)
	for range 4*len(x) + 1 { // more rounds would be a cycle, from rounding
		s.free = s.free[:0]
		for j := range x {
			if !s.held[j] && lower[j] < upper[j] {
				s.free = append(s.free, j)
			}
		}
		s.unbounded(step, a, residual)
		share, blocked, at := 1.0, -1, 0.0
		for k, j := range s.free {
			if to := min(max(x[j]+step[k], lower[j]), upper[j]); to != x[j]+step[k] && (to-x[j])/step[k] < share {
				share, blocked, at = (to-x[j])/step[k], j, to
			}
		}
		for k, j := range s.free {
			x[j] += share * step[k]
			floats.AddScaled(residual, -share*step[k], a[j])
		}
		if blocked >= 0 {
			x[blocked], s.held[blocked] = at, true
		} else if j := s.toRelease(x, a, residual, lower); j >= 0 {
			s.held[j] = false
		} else {
			break
		}
	}
	return floats.Dot(residual, residual)
}

// toRelease returns the variable on a bound that would gain most from leaving it, or -1.
func (s *boundedSolver) toRelease(x []float64, a [][]float64, residual, lower []float64) int {
	best, steepest := -1, 0.0
	for j, held := range s.held {
		if !held {
			continue
		}
		slope := floats.Dot(a[j], residual) / norm(a[j])
		if x[j] != lower[j] {
			slope = -slope
		}
		if slope > max(steepest, dependent*norm(residual)) {
			best, steepest = j, slope
		}
	}
	return best
}

// unbounded solves for the free columns, by modified Gram-Schmidt with b as the last column.
func (s *boundedSolver) unbounded(x []float64, a [][]float64, b []float64) {
	n := len(s.free)
	q, r := s.q.shape(len(b), n+1), s.r.zeros(n, n+1)
	for k, j := range s.free {
		copy(q[k], a[j])
	}
	copy(q[n], b)
	for k, j := range s.free {
		if length := norm(q[k]); length > max(tiny, dependent*norm(a[j])) {
			r[k][k] = length
			floats.Scale(1/length, q[k])
			for l := k + 1; l <= n; l++ {
				r[l][k] = floats.Dot(q[k], q[l])
				floats.AddScaled(q[l], -r[l][k], q[k])
			}
		}
	}
	for k := n - 1; k >= 0; k-- {
		if x[k] = 0; r[k][k] != 0 {
			x[k] = r[n][k] / r[k][k]
			floats.AddScaled(r[n][:k], -x[k], r[k][:k])
		}
	}
}
