package lp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

func (s *Solver) dot(r *row, x []float64) (sum float64) {
	for _, e := range s.entries[r.from:r.to] {
		sum += e.Value * x[e.Variable]
	}
	return sum
}

// express sets alpha to a row as a combination of the active ones.
func (s *Solver) express(k int) {
	clear(s.alpha)
	for _, e := range s.entries[s.rows[k].from:s.rows[k].to] {
		floats.AddScaled(s.alpha, e.Value, s.inverse[int(e.Variable)*s.n:][:s.n])
	}
}

// exchange puts row k, which alpha expresses, in place p, and moves the vertex so that the
// row's value changes by shift.
func (s *Solver) exchange(k, p int, side, shift float64) {
	pivot := 1 / s.alpha[p]
	eliminate := func(line []float64) float64 {
		factor := line[p] * pivot
		floats.AddScaled(line, -factor, s.alpha)
		line[p] = factor
		return factor
	}
	for j := range s.n {
		if s.inverse[j*s.n+p] != 0 {
			s.X[j] += shift * eliminate(s.inverse[j*s.n:][:s.n])
		}
	}
	eliminate(s.multipliers)
	s.rows[s.basis[p]].active = false
	s.basis[p], s.sides[p], s.rows[k].active = int32(k), side, true
}

// Resume goes on by the dual method, after rows were added.
func (s *Solver) Resume() Status {
	for range leastSteps + stepsPerVariable*s.n {
		k, shift := s.mostViolated()
		if k < 0 {
			return Optimal
		}
		s.express(k)
		side := math.Copysign(1, shift)
		p := s.leaving(side)
		if p < 0 {
			s.blocked, s.direction = k, side
			return Infeasible
		}
		if s.multipliers[p]*s.sides[p] < 0 {
			s.multipliers[p] = 0 // or the step would go backwards
		}
		s.exchange(k, p, side, shift)
	}
	return Stalled
}

// mostViolated returns a row and the change that would meet it, or -1.
func (s *Solver) mostViolated() (worst int, shift float64) {
	worst, most := -1, primalTol
	for k := range s.rows {
		r := &s.rows[k]
		if r.active {
			continue
		}
		if level := s.dot(r, s.X); r.lower-level > most {
			worst, most, shift = k, r.lower-level, r.lower-level
		} else if level-r.upper > most {
			worst, most, shift = k, level-r.upper, r.upper-level
		}
	}
	return worst, shift
}

// leaving is the ratio test of the dual method, in Harris's two passes: of the places whose
// multipliers reach 0 about first, it returns that with the largest pivot, or -1.
func (s *Solver) leaving(side float64) int {
	reach := math.Inf(1)
	for p, a := range s.alpha {
		if rate := a * side * s.sides[p]; rate > pivotTol {
			if room := max(s.multipliers[p]*s.sides[p], 0) + dualTol; room < reach*rate {
				reach = room / rate
			}
		}
	}
	best, largest := -1, pivotTol
	for p, a := range s.alpha {
		if rate := a * side * s.sides[p]; rate > largest && s.multipliers[p]*s.sides[p] <= reach*rate {
			best, largest = p, rate
		}
	}
	return best
}

// Reoptimize minimizes another cost from a vertex that is feasible, by the primal method. It
// gives up, with the status Stalled, once enough reports true of a vertex.
func (s *Solver) Reoptimize(cost []float64, enough func(x []float64) bool) Status {
	s.price(cost)
	s.edge, s.levels, s.rates = zeros(s.edge, s.n), zeros(s.levels, len(s.rows)), zeros(s.rates, len(s.rows))
	for k := range s.rows {
		s.levels[k] = s.dot(&s.rows[k], s.X)
	}
	for range leastSteps + stepsPerVariable*s.n {
		if enough(s.X) {
			break
		}
		p, steepest := -1, -10*dualTol
		for q, y := range s.multipliers {
			if y*s.sides[q] < steepest {
				p, steepest = q, y*s.sides[q]
			}
		}
		if p < 0 {
			return Optimal
		}
		for j := range s.edge {
			s.edge[j] = s.sides[p] * s.inverse[j*s.n+p]
		}
		k, length := s.blocking(int(s.basis[p]))
		if k < 0 {
			break
		}
		floats.AddScaled(s.levels, length, s.rates)
		s.express(k)
		s.exchange(k, p, -math.Copysign(1, s.rates[k]), length*s.rates[k])
	}
	return Stalled
}

// blocking is the ratio test of the primal method, along the edge that leaves a row.
func (s *Solver) blocking(left int) (best int, length float64) {
	room := func(k int) float64 {
		if s.rates[k] > 0 {
			return max(s.rows[k].upper-s.levels[k], 0)
		}
		return max(s.levels[k]-s.rows[k].lower, 0)
	}
	reach := math.Inf(1)
	for k := range s.rows {
		if s.rates[k] = 0; s.rows[k].active && k != left {
			continue
		}
		s.rates[k] = s.dot(&s.rows[k], s.edge)
		if rate := math.Abs(s.rates[k]); rate > pivotTol && room(k)+primalTol < reach*rate {
			reach = (room(k) + primalTol) / rate
		}
	}
	best, largest := -1, pivotTol
	for k, rate := range s.rates {
		if rate = math.Abs(rate); rate > largest && room(k) <= reach*rate && reach <= math.MaxFloat64 {
			best, largest, length = k, rate, room(k)/rate
		}
	}
	return best, length
}
