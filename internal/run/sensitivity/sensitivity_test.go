package sensitivity_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/run/sensitivity"
)

// searched returns the trials of the default method on the unit cube, and the best.
func searched(t *testing.T, dim, trials int, f func([]float64) float64) ([]sensitivity.Observation, sensitivity.Observation) {
	r, err := peano.Minimize(t.Context(), peano.Problem{Func: f, Lower: make([]float64, dim), Upper: slices.Repeat([]float64{1}, dim)}, peano.Settings{MaxTrials: trials, History: true})
	require.NoError(t, err)
	var all []sensitivity.Observation
	for _, trial := range r.History {
		all = append(all, sensitivity.Observation{X: trial.X, Y: trial.F})
	}
	return all, sensitivity.Observation{X: r.X, Y: r.F}
}

func ranking(effects []float64) []int {
	order := make([]int, len(effects))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(effects[b], effects[a]) })
	return order
}

// ishigami has the constants 7 and 0.1, and its third variable acts only with the first.
func ishigami(x []float64) float64 {
	a, b, c := math.Pi*(2*x[0]-1), math.Pi*(2*x[1]-1), math.Pi*(2*x[2]-1)
	return math.Sin(a) + 7*math.Pow(math.Sin(b), 2) + 0.1*math.Pow(c, 4)*math.Sin(a)
}

func ishigamiEffects() []float64 {
	first, second := math.Pow(1+0.1*math.Pow(math.Pi, 4)/5, 2)/2, 49.0/8
	joint := 0.01 * math.Pow(math.Pi, 8) * (1.0/18 - 1.0/50)
	whole := first + second + joint
	return []float64{(first + joint) / whole, second / whole, joint / whole}
}

// Sobol's g function is a product with a kink in each factor.
var gWeights = []float64{4.5, 0, 99, 1, 9}

func sobolG(x []float64) float64 {
	product := 1.0
	for i, a := range gWeights {
		product *= (math.Abs(4*x[i]-2) + a) / (1 + a)
	}
	return product
}

func gEffects() (total []float64) {
	whole := 1.0
	for _, a := range gWeights {
		whole *= 1 + 1/(3*(1+a)*(1+a))
	}
	for _, a := range gWeights {
		own := 1 / (3 * (1 + a) * (1 + a))
		total = append(total, own*whole/(1+own)/(whole-1))
	}
	return total
}

var bowlWeights = []float64{3, 0, 8, 1, 5, 0.3, 13, 2}

func bowl(x []float64) (sum float64) {
	for i, w := range bowlWeights {
		sum += w * (x[i] - 0.37) * (x[i] - 0.37)
	}
	return sum
}

func bowlEffects() (total []float64) {
	var whole float64
	for _, w := range bowlWeights {
		whole += w * w
	}
	for _, w := range bowlWeights {
		total = append(total, w*w/whole)
	}
	return total
}

func TestEffectsOfKnownFunctions(t *testing.T) {
	for _, c := range []struct {
		name   string
		f      func([]float64) float64
		trials int
		want   []float64
	}{
		{"Ishigami", ishigami, 500, ishigamiEffects()},
		{"g", sobolG, 1000, gEffects()},
		{"bowl", bowl, 500, bowlEffects()},
		{"bowl, far from 0", func(x []float64) float64 { return 1e200 + 1e195*bowl(x) }, 500, bowlEffects()},
	} {
		all, _ := searched(t, len(c.want), c.trials, c.f)
		got := make(sensitivity.Space, len(c.want)).Effects(all)
		t.Logf("%s: %.4f, true %.4f; explained %.2f by %d", c.name, got.Total, c.want, got.Explained, got.Spread)
		assert.Equal(t, ranking(c.want), ranking(got.Total), c.name)
		assert.InDeltaSlice(t, c.want, got.Total, 0.06, c.name)
	}
}

func TestEffectsAreWithheld(t *testing.T) {
	space := make(sensitivity.Space, 8)
	few, _ := searched(t, 8, 25, bowl)
	assert.Nil(t, space.Effects(few).Total)

	for seed := range uint64(5) {
		random := rand.New(rand.NewPCG(seed, 0))
		noise, _ := searched(t, 8, 60+30*int(seed), func([]float64) float64 { return random.Float64() })
		assert.Nil(t, space.Effects(noise).Total, seed)
	}

	flat, _ := searched(t, 8, 100, func([]float64) float64 { return 3 })
	assert.True(t, space.Effects(flat).Constant)
}

// halfWidth is how far a variable can truly move.
func halfWidth(f func([]float64) float64, best sensitivity.Observation, i int, direction, allowance float64) float64 {
	x := slices.Clone(best.X)
	for step := 1e-7; ; step *= 1.01 {
		if x[i] = min(max(best.X[i]+direction*step, 0), 1); f(x)-best.Y > allowance || x[i] == 0 || x[i] == 1 {
			return math.Abs(x[i] - best.X[i])
		}
	}
}

func TestTolerancesAreRightOrWithheld(t *testing.T) {
	rastrigin := func(x []float64) (sum float64) {
		for _, u := range x {
			sum += 100*(u-0.41)*(u-0.41) + 10 - 10*math.Cos(20*math.Pi*(u-0.41))
		}
		return sum
	}
	rosenbrock := func(x []float64) (sum float64) {
		for i := range x[1:] {
			a, b := 4*x[i]-2, 4*x[i+1]-2
			sum += 100*(b-a*a)*(b-a*a) + (1-a)*(1-a)
		}
		return sum
	}
	var sides, known int
	for _, c := range []struct {
		name      string
		f         func([]float64) float64
		dim       int
		allowance float64
	}{
		{"bowl", bowl, 8, 0.03}, {"Ishigami", ishigami, 3, 0.14}, {"g", sobolG, 5, 0.01}, {"Rastrigin", rastrigin, 3, 0.5}, {"Rosenbrock", rosenbrock, 4, 8},
		{"steep", func(x []float64) float64 { return 1e6*(x[0]-0.3)*(x[0]-0.3) + math.Exp(x[1]) }, 2, 0.5},
	} {
		for _, trials := range []int{60, 400} {
			all, best := searched(t, c.dim, trials, c.f)
			for i, ends := range make(sensitivity.Space, c.dim).Tolerances(best, c.allowance, all, nil) {
				for side, end := range ends {
					name := fmt.Sprintf("%s in %d, variable %d, side %d", c.name, trials, i, side)
					got, want := math.Abs(end.At-best.X[i]), halfWidth(c.f, best, i, float64(2*side-1), c.allowance)
					if sides++; end.Cause != sensitivity.Unknown {
						known++
						assert.InDelta(t, want, got, 0.35*want, name)
					}
				}
			}
		}
	}
	t.Logf("%d of %d ends are known", known, sides)
	assert.Greater(t, known, sides*2/3)
}

func TestAConstraintEndsOnlyItsOwnVariables(t *testing.T) {
	f := func(x []float64) float64 { return (x[0]-0.2)*(x[0]-0.2) + (x[1]-0.6)*(x[1]-0.6) }
	r, err := peano.Minimize(t.Context(), peano.Problem{
		Func: f, Constraints: []func([]float64) float64{func(x []float64) float64 { return 0.5 - x[0] }}, Lower: []float64{0, 0}, Upper: []float64{1, 1},
	}, peano.Settings{MaxTrials: 200, History: true})
	require.NoError(t, err)
	var values, g []sensitivity.Observation
	for _, trial := range r.History {
		if g = append(g, sensitivity.Observation{X: trial.X, Y: trial.Constraints[0]}); trial.Feasible() {
			values = append(values, sensitivity.Observation{X: trial.X, Y: trial.F})
		}
	}
	ends := make(sensitivity.Space, 2).Tolerances(sensitivity.Observation{X: r.X, Y: r.F}, 0.01, values, [][]sensitivity.Observation{g})
	assert.Equal(t, sensitivity.Violated, ends[0][0].Cause)
	assert.InDelta(t, 0.5, ends[0][0].At, 1e-4)
	for _, c := range [][2]float64{{math.Sqrt(0.1) + 0.2, ends[0][1].At}, {0.5, ends[1][0].At}, {0.7, ends[1][1].At}} {
		assert.InDelta(t, c[0], c[1], 0.015)
	}
}

func TestRegion(t *testing.T) {
	space, random := sensitivity.Space{{}, {}, {Categorical: true}}, rand.New(rand.NewPCG(3, 0))
	var points [][]float64
	var corner, chance []bool
	for range 200 {
		x := []float64{random.Float64(), random.Float64(), float64(random.IntN(3))}
		points, corner, chance = append(points, x), append(corner, x[1] > 0.6 && x[2] == 1), append(chance, random.Float64() < 0.6)
	}
	r := space.Region(points, corner)
	require.Len(t, r.Conditions, 2)
	assert.Contains(t, r.Conditions, sensitivity.Condition{Variable: 2, Lower: 1, Upper: 1})
	assert.Equal(t, r.Trials, r.Marked)
	assert.Empty(t, space.Region(points, chance).Conditions)
}

func TestACoordinateMayMissItsLevelByRounding(t *testing.T) {
	space := sensitivity.Space{{Levels: []float64{0, 0.25, 0.5, 0.75, 1}}}
	var all []sensitivity.Observation
	for k, level := range space[0].Levels {
		all = append(all, sensitivity.Observation{X: []float64{level}, Y: math.Abs(float64(k - 2))})
	}
	all[2].X[0] += 1e-7
	space[0].Below, space[0].Above = all[2].X[0], 1-all[2].X[0]
	assert.Len(t, space.Effects(all).Total, 1)
}
