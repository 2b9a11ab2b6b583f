package pareto

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/peano-opt/peano/internal/hybrid"
	"github.com/peano-opt/peano/internal/numeric/hypervolume"
	"github.com/peano-opt/peano/internal/run/outcome"
	"github.com/peano-opt/peano/internal/testkit/size"
)

// spoilt is convex but for a part of the cube that lies beside the front.
func spoilt(v outcome.Values) function {
	return func(u []float64) outcome.Values {
		if u[1]+u[2] > 0.9 {
			return v
		}
		return convex(u)
	}
}

// outsideDisc has the front of sphere(2), on a constraint. Only 1 in 2000 points meets the other.
func outsideDisc(u []float64) outcome.Values {
	return under(objectives(u[0], u[1]), bowl(u[2:])-0.0025, 1-u[0]*u[0]-u[1]*u[1])
}

// inOrder gives nothing past the first violated constraint.
func inOrder(f function) function {
	return func(u []float64) outcome.Values {
		v := f(u)
		if level := v.Rank().Level; level != outcome.Feasible {
			return under(failure(), v.G[:level+1]...)
		}
		return v
	}
}

// onEquation is convex on a curved surface that holds its front.
func onEquation(u []float64) outcome.Values {
	h := math.Exp(u[3]) - math.Exp(0.3+0.4*u[0]*u[0]+0.2*u[1]*u[2])
	return under(convex(u[:3]), h-1e-6, -h-1e-6)
}

func onTwoEquations(u []float64) outcome.Values {
	first, second := 100*(u[3]*u[3]+u[4]*u[4]*u[5]-0.3-0.3*u[0]), math.Sin(2*u[5])-0.4-u[1]*u[4]/2
	return under(convex(u[:3]), first-1e-6, -first-1e-6, second-1e-6, -second-1e-6)
}

func TestFindsTheFront(t *testing.T) {
	for _, c := range []struct {
		name               string
		dim, count, trials int
		f                  function
		volume, share      float64
	}{
		{"one variable", 1, 2, 40, convex, convexVolume, 0.97},
		{"convex", 5, 2, 60, convex, convexVolume, 0.96},
		{"concave", 5, 2, 60, concave, concaveVolume, 0.94},
		{"three objectives", 5, 3, 100, sphere(3), sphereVolume(3), 0.85},
		{"five objectives", 6, 5, 100, sphere(5), sphereVolume(5), 0.78},
		{"eight objectives", 9, 8, 60, sphere(8), sphereVolume(8), 0.55},
		{"20 variables", 20, 2, 120, convex, convexVolume, 0.9},
		{"200 variables", 200, 2, 3000, convex, convexVolume, 0.9},
		{"a failing region", 4, 2, 80, spoilt(failure()), convexVolume, 0.95},
		{"a huge penalty", 4, 2, 80, spoilt(objectives(1e300, math.MaxFloat64)), convexVolume, 0.95},
		{"a penalty nearly everywhere", 4, 2, 150, func(u []float64) outcome.Values {
			if bowl(u[1:]) > 0.1 {
				return objectives(1e10, 1e10)
			}
			return convex(u)
		}, convexVolume, 0.95},
		{"failure nearly everywhere", 4, 2, 150, func(u []float64) outcome.Values {
			if bowl(u[1:]) > 0.05 {
				return failure()
			}
			return convex(u)
		}, convexVolume, 0.95},
		{"a front on the edge of failure", 3, 2, 200, func(u []float64) outcome.Values {
			if math.Hypot(u[0], u[1]) < 1 {
				return failure()
			}
			return objectives(u[0]+bowl(u[2:]), u[1])
		}, sphereVolume(2), 0.85},
		{"no feasible point at first", 5, 2, 80, outsideDisc, sphereVolume(2), 0.92},
		{"constraints in order", 5, 2, 80, inOrder(outsideDisc), sphereVolume(2), 0.9},
		{"an equation", 4, 2, 150, onEquation, convexVolume, 0.95},
		{"two equations", 6, 2, 300, onTwoEquations, convexVolume, 0.9},
		{"an equation, in order", 4, 2, 150, inOrder(onEquation), convexVolume, 0.9},
		{"an equation that the caller nearly always meets", 4, 2, 60, func(u []float64) outcome.Values {
			h := 1e-13*math.Sin(1e5*u[0]) + max(0, u[1]-0.85)
			return under(convex(u), h-1e-6, -h-1e-6)
		}, convexVolume, 0.95},
		{"two basins", 3, 2, 150, func(u []float64) outcome.Values {
			left, right := math.Hypot(u[1]-0.15, u[2]-0.8), math.Hypot(u[1]-0.85, u[2]-0.2)
			return objectives(u[0], 1-math.Sqrt(u[0])+min(4*left*left+max(0, 2*u[0]-1), 4*right*right+max(0, 1-2*u[0])))
		}, convexVolume, 0.97},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.trials > 1000 && !size.Full() {
				t.Skip("it is long")
			}
			share := search(t, c.dim, c.count, c.f, c.trials).volume() / c.volume
			t.Logf("share %.3f", share)
			assert.Greater(t, share, c.share)
			assert.LessOrEqual(t, share, 1.0)
		})
	}
}

func TestEachObjectivesBestBecomesAccurate(t *testing.T) {
	h := search(t, 4, 2, func(u []float64) outcome.Values {
		reversed := slices.Clone(u)
		slices.Reverse(reversed)
		return objectives(math.Expm1(bowl(u)), math.Log1p(5*bowl(reversed)))
	}, 600)
	assert.Less(t, h.least(0), 1e-9)
	assert.Less(t, h.least(1), 1e-9)
}

func TestAFrontOfOnePoint(t *testing.T) {
	for name, f := range map[string]function{
		"agreeing": func(u []float64) outcome.Values { return objectives(bowl(u), 3*bowl(u)-7) },
		"constant": func(u []float64) outcome.Values { return objectives(bowl(u), 7) },
	} {
		least := search(t, 4, 2, f, 200).least(0)
		assert.Less(t, least, 1e-10, name)
	}
}

func TestGoesOnWithoutAnySignal(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for name, f := range map[string]function{
		"constant":   func([]float64) outcome.Values { return objectives(7, 0) },
		"failing":    func([]float64) outcome.Values { return failure() },
		"infeasible": func([]float64) outcome.Values { return under(failure(), 1) },
		"erratic": func([]float64) outcome.Values {
			wild := func() float64 {
				return []float64{0, 1, -1, 5e-324, math.MaxFloat64, -math.MaxFloat64, random.NormFloat64()}[random.IntN(7)]
			}
			return []outcome.Values{failure(), under(failure(), math.NaN()), under(objectives(wild(), wild()), wild(), wild())}[min(2, random.IntN(9))]
		},
	} {
		seen := map[string]bool{}
		for _, u := range search(t, 3, 2, f, 200).points {
			seen[fmt.Sprint(u)] = true
		}
		assert.Len(t, seen, 200, name)
	}
}

func TestIsDeterministicAndIndifferentToScale(t *testing.T) {
	plain := search(t, 3, 2, concave, 150)
	scaled := search(t, 3, 2, func(u []float64) outcome.Values {
		y := concave(u).Objectives
		return objectives(0x1p-200*y[0], 0x1p300*y[1])
	}, 150)
	assert.Equal(t, plain.points, search(t, 3, 2, concave, 150).points)
	moved := search(t, 3, 2, func(u []float64) outcome.Values {
		y := concave(u).Objectives
		return objectives(1e6+y[0], 1e-9*y[1]-1e-3)
	}, 150)
	for _, other := range []history{scaled, moved} {
		for k, u := range other.points {
			other.values[k] = concave(u)
		}
		assert.InEpsilon(t, plain.volume(), other.volume(), 0.005)
	}
}

func TestEightWorkersNeedAtMostTwiceTheTrials(t *testing.T) {
	serial := search(t, 5, 2, concave, 64)
	parallel := run(t, start(t, Problem{Dim: 5, Objectives: 2}), concave, 128, 8)
	assert.Greater(t, parallel.volume(), serial.volume())
}

func TestAnyNumberMayBeInFlight(t *testing.T) {
	h := run(t, start(t, Problem{Dim: 3, Objectives: 2}), convex, 900, 300)
	assert.Greater(t, h.volume()/convexVolume, 0.98)
}

func TestCategoriesAndIntegers(t *testing.T) {
	// One level is best for each half of the front, and its neighbours in the list are the worst.
	p := Problem{Dim: 5, Objectives: 2, Grids: []hybrid.Grid{nil, nil, grid(20), grid(7), grid(5)}, Categorical: []bool{false, false, false, true, true}}
	h := run(t, start(t, p), func(u []float64) outcome.Values {
		first := []float64{0.3, 0.9, max(0, 2*u[0]-1), 0.8, 0.9, max(0, 1-2*u[0]), 0.7}[int(7*u[3])]
		second := []float64{0.2, 0.5, 0.4, 0, 0.6}[int(5*u[4])]
		return objectives(u[0], 1-math.Sqrt(u[0])+bowl(u[1:2])+math.Abs(math.Floor(20*u[2])-13)/10+first+second)
	}, 120, 1)
	assert.Greater(t, h.volume()/convexVolume, 0.96)
}

func TestUsesUpAFiniteBox(t *testing.T) {
	p := Problem{Dim: 3, Objectives: 2, Grids: []hybrid.Grid{grid(5), grid(4), grid(3)}, Categorical: []bool{false, false, true}}
	seen := map[string]bool{}
	for _, u := range run(t, start(t, p), convex, 600, 1).points {
		seen[fmt.Sprint(u)] = true
	}
	assert.Len(t, seen, 60)
}

func TestTheCurveFindsWhatNoModelSees(t *testing.T) {
	h := search(t, 2, 2, func(u []float64) outcome.Values {
		if math.Hypot(u[0]-0.62, u[1]-0.87) < 0.04 {
			return objectives(-1, -1)
		}
		return convex(u)
	}, 2000)
	assert.Equal(t, -1.0, h.least(0))
}

func TestTenThousandVariables(t *testing.T) {
	h := search(t, 10000, 2, convex, 150)
	designed := history{values: h.values[:mostDesigned]}
	assert.Less(t, h.least(1), designed.least(1))
}

func TestGoesOnFromEarlierTrials(t *testing.T) {
	p := Problem{Dim: 5, Objectives: 2}
	whole := search(t, p.Dim, 2, concave, 200)
	for _, cut := range []int{5, 40, 150} {
		s := start(t, p)
		s.Rebuild(whole.points[:cut], whole.values[:cut])
		h := run(t, s, concave, 200-cut, 1)
		for _, u := range h.points {
			assert.NotContains(t, whole.points[:cut], u)
		}
		h.values = append(h.values, whole.values[:cut]...)
		assert.InEpsilon(t, whole.volume(), h.volume(), 0.01, "from %d", cut)
	}
}

func TestLooksAroundAGuess(t *testing.T) {
	// The guess is dominated, and lies on the rim of a narrow well that holds the true front.
	f := func(u []float64) outcome.Values {
		return objectives(u[0], 1-math.Sqrt(u[0])+min(0.5+math.Abs(u[1]-0.9), 300*bowl(u[1:])))
	}
	s, guess := start(t, Problem{Dim: 5, Objectives: 2}), []float64{0.5, 0.23, 0.6, 0.31, 0.73}
	s.Learn(guess, f(guess), true)
	share := run(t, s, f, 200, 1).volume() / convexVolume
	assert.Greater(t, share, 0.9)
}

func TestTheFrontIsTheUndominatedTrials(t *testing.T) {
	s := start(t, Problem{Dim: 4, Objectives: 3})
	all := run(t, s, sphere(3), 200, 4).feasible()
	for _, y := range all {
		assert.True(t, s.front.covers(y))
		for _, m := range s.front.members {
			assert.False(t, hypervolume.Covers(y, m.y) && !slices.Equal(y, m.y))
		}
	}
}

func TestRefusesABadProblem(t *testing.T) {
	for want, p := range map[string]Problem{
		"0 variables":  {Objectives: 2},
		"1 objectives": {Dim: 1, Objectives: 1},
		"1 grids":      {Dim: 2, Objectives: 2, Grids: []hybrid.Grid{nil}},
		"1 marks":      {Dim: 2, Objectives: 2, Categorical: []bool{false}},
		"has no grid":  {Dim: 1, Objectives: 2, Categorical: []bool{true}},
	} {
		_, err := New(p)
		assert.ErrorContains(t, err, want)
	}
}
