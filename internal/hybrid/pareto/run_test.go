package pareto

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/internal/hybrid"
	"github.com/peano-opt/peano/internal/numeric/hypervolume"
	"github.com/peano-opt/peano/internal/run/outcome"
)

type function func(u []float64) outcome.Values

func objectives(y ...float64) outcome.Values { return outcome.Values{F: y[0], Objectives: y} }

func failure() outcome.Values { return outcome.Values{F: math.NaN()} }

func under(v outcome.Values, g ...float64) outcome.Values {
	v.G = g
	return v
}

// bowl is 0 at an irregular point.
func bowl(u []float64) (sum float64) {
	for i, v := range u {
		d := v - (0.2 + math.Mod(0.37*float64(i), 0.6))
		sum += d * d
	}
	return sum
}

// convex has the front y₂ = 1 - √y₁, and concave y₂ = 1 - y₁².
func convex(u []float64) outcome.Values { return objectives(u[0], 1-math.Sqrt(u[0])+bowl(u[1:])) }

func concave(u []float64) outcome.Values { return objectives(u[0], 1-u[0]*u[0]+3*bowl(u[1:])) }

// Their hypervolumes, to the point 1.1.
const convexVolume, concaveVolume = 0.21 + 2.0/3, 0.21 + 1.0/3

// sphere is DTLZ2, whose front is the unit sphere in so many objectives.
func sphere(count int) function {
	return func(u []float64) outcome.Values {
		y, radius := make([]float64, count), 1+bowl(u[count-1:])
		for j := range count - 1 {
			sin, cos := math.Sincos(u[j] * math.Pi / 2)
			y[j], radius = radius*sin, radius*cos
		}
		y[count-1] = radius
		return objectives(y...)
	}
}

func sphereVolume(count int) float64 {
	m := float64(count)
	return math.Pow(1.1, m) - math.Pow(math.Pi/4, m/2)/math.Gamma(m/2+1)
}

// grid has so many values, at the middles of equal parts.
func grid(count float64) hybrid.Grid {
	return func(u float64) (below, at, above float64) {
		k := min(math.Floor(u*count), count-1)
		value := func(k float64) float64 {
			if k < 0 || k >= count {
				return math.NaN()
			}
			return (k + 0.5) / count
		}
		return value(k - 1), value(k), value(k + 1)
	}
}

// history is the trials of a search.
type history struct {
	points [][]float64
	values []outcome.Values
}

func start(t testing.TB, p Problem) *Search {
	s, err := New(p)
	require.NoError(t, err)
	return s
}

// run makes trials in rounds, and tells each round from its last.
func run(t testing.TB, s *Search, f function, trials, workers int) (h history) {
	for len(h.points) < trials {
		var tickets []int
		for range workers {
			u := make([]float64, s.dim)
			ticket, ok := s.Ask(u)
			if !ok || slices.ContainsFunc(u, func(v float64) bool { return !(0 <= v && v <= 1) }) {
				require.FailNow(t, "no point of the cube", "trial %d: %v, %v", len(h.points), u, ok)
			}
			tickets, h.points, h.values = append(tickets, ticket), append(h.points, u), append(h.values, f(u))
		}
		for k, ticket := range slices.Backward(tickets) {
			s.Tell(ticket, h.values[len(h.values)-workers+k])
		}
	}
	return h
}

func search(t testing.TB, dim, count int, f function, trials int) history {
	return run(t, start(t, Problem{Dim: dim, Objectives: count}), f, trials, 1)
}

func (h history) feasible() (list [][]float64) {
	for _, v := range h.values {
		if v.Rank().Level == outcome.Feasible {
			list = append(list, v.Objectives)
		}
	}
	return list
}

// volume is the hypervolume to the point 1.1.
func (h history) volume() float64 {
	list := h.feasible()
	if len(list) == 0 {
		return 0
	}
	return hypervolume.Of(list, slices.Repeat([]float64{1.1}, len(list[0])))
}

func (h history) least(j int) float64 {
	least := math.Inf(1)
	for _, y := range h.feasible() {
		least = min(least, y[j])
	}
	return least
}
