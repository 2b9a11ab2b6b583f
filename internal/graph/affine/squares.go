package affine

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/numeric/linalg"
	"github.com/peano-opt/peano/interval"
)

const (
	// newtonSteps bounds the solver's work. It stops sooner at the minimum.
	newtonSteps = 12
	// ridge is the share of the diagonal that keeps the normal equations definite.
	ridge = 1e-13
	// halvings of a step that does not gain.
	halvings = 6
)

// Squares bounds the length of a vector r of affine forms from below.
//
// For any weights μ, |μ|·|r| ≥ μ·r ≥ Σ μ[i]·Centre[i] - |μ[i]|·Error[i] + (Σ μ[i]·Slopes[i])·t.
// So μ is chosen in floating point, and only this inequality is evaluated with care.
type Squares struct {
	// T is where Least found the forms nearest to 0.
	T []float64

	rows                []*Form
	weights, other      []float64
	slopes, step, trial []float64
	normal              linalg.Matrix
}

// NewSquares returns a solver for forms in so many variables.
func NewSquares(dim int) *Squares {
	vector := func() []float64 { return make([]float64, dim) }
	return &Squares{T: vector(), slopes: vector(), step: vector(), trial: vector(), normal: linalg.New(dim)}
}

// Least returns a lower bound of |r|² on the cube. The rows' errors must be finite.
func (s *Squares) Least(rows []*Form) float64 {
	s.rows = rows
	s.weights, s.other = slices.Grow(s.weights[:0], len(rows))[:len(rows)], slices.Grow(s.other[:0], len(rows))[:len(rows)]
	s.solve()
	offset, length := s.project(s.weights)
	for _, slope := range s.slopes {
		offset = interval.Sub(offset, point(math.Abs(slope)))
	}
	if !(offset.Lo > 0 && length > 0) {
		return 0
	}
	return interval.Sqr(interval.Div(point(offset.Lo), point(length))).Lo
}

// project sets slopes so that μ·r ≥ offset + slopes·t, and bounds |μ| from above. A sum of
// m products errs by less than m + 1 roundings of the sum of their sizes.
func (s *Squares) project(weights []float64) (offset interval.Interval, length float64) {
	clear(s.slopes)
	var centre, slack, size, square float64
	for i, row := range s.rows {
		weight := weights[i]
		centre += weight * row.Centre
		slack += math.Abs(weight) * row.Error
		size += math.Abs(weight) * row.size()
		square += weight * weight
		for j, slope := range row.Slopes {
			s.slopes[j] += weight * slope
		}
	}
	share := roundoff / 4 * float64(len(s.rows)+4)
	slack = (slack+share*size)*(1+share) + underflow
	return interval.Sub(interval.Point(centre), interval.Point(slack)), math.Sqrt(square+underflow) * (1 + share)
}

// nearest sets the weights to each form's value nearest to 0 at t, and returns their squares' sum.
func (s *Squares) nearest(weights, t []float64) (sum float64) {
	for i, row := range s.rows {
		value := row.Centre + linalg.Dot(row.Slopes, t)
		weights[i] = math.Copysign(max(math.Abs(value)-row.Error, 0), value)
		sum += weights[i] * weights[i]
	}
	return sum
}

// factor makes the Cholesky factor of the normal equations, of the rows that count and
// the variables that are not held.
func (s *Squares) factor(counts func(row int) bool, held func(variable int) bool) bool {
	clear(s.normal.Data)
	for i, row := range s.rows {
		if counts(i) {
			s.normal.AddOuter(1, row.Slopes)
		}
	}
	for j := range s.T {
		row := s.normal.Row(j)
		if row[j] *= 1 + ridge; row[j] == 0 || held(j) {
			for k := range row {
				row[k], s.normal.Row(k)[j] = 0, 0
			}
			row[j] = math.MaxFloat64
		}
	}
	return s.normal.Cholesky()
}

// solve nearly minimizes the sum of nearest, which is convex, by Newton's method on the
// faces of the cube.
func (s *Squares) solve() {
	clear(s.T)
	value := s.nearest(s.weights, s.T)
	var held uint64
	for range newtonSteps {
		s.project(s.weights)
		for j, t := range s.T {
			if math.Abs(t) == 1 && t*s.slopes[j] < 0 {
				held |= 1 << j
			}
		}
		if value == 0 || !s.factor(func(i int) bool { return s.weights[i] != 0 }, func(j int) bool { return held>>j&1 == 1 }) {
			return
		}
		copy(s.step, s.slopes)
		s.normal.Solve(s.step)
		length, blocking := 1.0, -1
		for j, d := range s.step {
			if held>>j&1 == 1 {
				s.step[j] = 0
			} else if room := (1 + math.Copysign(1, d)*s.T[j]) / math.Abs(d); room < length {
				length, blocking = room, j
			}
		}
		if length == 0 {
			held |= 1 << blocking
			continue
		}
		before := value
		for k := 0; k < halvings && value == before; k, length, blocking = k+1, length/2, -1 {
			for j, d := range s.step {
				if s.trial[j] = min(max(s.T[j]-length*d, -1), 1); j == blocking {
					s.trial[j] = -math.Copysign(1, d)
				}
			}
			if next := s.nearest(s.other, s.trial); next < value {
				value, s.T, s.trial, s.weights, s.other = next, s.trial, s.T, s.other, s.weights
				if blocking >= 0 {
					held, before = held|1<<blocking, math.Inf(1)
				}
			}
		}
		if !math.IsInf(before, 1) {
			if held == 0 && before-value <= ridge*value || value == before {
				return
			}
			held = 0
		}
	}
}

// Narrow shrinks a part of the cube to what holds every t at which |r| may be at most the
// limit, for the rows of the last Least. It reports whether there may be such a t.
//
// The weights are the residuals at the two ends, along each variable, of the ellipsoid in
// which the affine parts are within the limit and the errors.
func (s *Squares) Narrow(cube []interval.Interval, limit float64) bool {
	if !s.cut(cube, s.weights, limit) {
		return false
	}
	if !s.factor(func(int) bool { return true }, func(int) bool { return false }) {
		return true
	}
	var errors, least float64
	for i, row := range s.rows {
		s.weights[i], errors = row.Centre, errors+row.Error*row.Error
	}
	s.project(s.weights)
	copy(s.step, s.slopes)
	s.normal.Solve(s.step)
	for i, row := range s.rows {
		s.weights[i] -= linalg.Dot(row.Slopes, s.step)
		least += s.weights[i] * s.weights[i]
	}
	outer := limit + math.Sqrt(errors)
	for j := range cube {
		clear(s.step)
		s.step[j] = 1
		s.normal.Solve(s.step)
		along := math.Sqrt(max(outer*outer-least, 0) / s.step[j])
		for _, sign := range [...]float64{-1, 1} {
			for i, row := range s.rows {
				s.other[i] = s.weights[i] + sign*along*linalg.Dot(row.Slopes, s.step)
			}
			if !s.cut(cube, s.other, limit) {
				return false
			}
		}
	}
	return true
}

// cut narrows the cube by slopes·t ≤ |μ|·limit - offset.
func (s *Squares) cut(cube []interval.Interval, weights []float64, limit float64) bool {
	offset, length := s.project(weights)
	room := interval.Sub(interval.Mul(interval.Point(length), interval.Point(limit)), offset)
	for j, slope := range s.slopes {
		room = interval.Sub(room, interval.Mul(interval.Point(slope), cube[j]))
	}
	if !(room.Hi >= 0) {
		return room.IsEmpty() // the weights overflowed, and prove nothing
	}
	// No term is further than that above its least value.
	for j, slope := range s.slopes {
		if reach := interval.Div(interval.Point(room.Hi), point(slope)); slope > 0 && reach.Hi < 2 {
			cube[j].Hi = min(cube[j].Hi, interval.Add(point(cube[j].Lo), reach).Hi)
		} else if slope < 0 && reach.Lo > -2 {
			cube[j].Lo = max(cube[j].Lo, interval.Add(point(cube[j].Hi), reach).Lo)
		}
	}
	return true
}
