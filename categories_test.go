package peano_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/suite/mixed"
	"github.com/peano-opt/peano/internal/testkit/size"
)

// withLevels appends categorical variables that have so many levels.
func withLevels(p peano.Problem, counts ...int) peano.Problem {
	p.Categorical = make([]bool, len(p.Lower))
	for _, count := range counts {
		p.Lower, p.Upper, p.Categorical = append(p.Lower, 0), append(p.Upper, float64(count-1)), append(p.Categorical, true)
	}
	return p
}

// levelBowls has a bowl in the unit cube for each level, with bottoms at 0, 0.1 and so on. The
// lowest is that of the level best.
func levelBowls(dim, count int, seed uint64) (p peano.Problem, best float64) {
	random := rand.New(rand.NewPCG(seed, 3))
	depths, centres := random.Perm(count), make([]float64, count*dim)
	for i := range centres {
		centres[i] = 0.1 + 0.8*random.Float64()
	}
	p = withLevels(cube(dim, 0, 1, func(x []float64) float64 {
		sum := 0.1 * float64(depths[int(x[dim])])
		for i, centre := range centres[int(x[dim])*dim:][:dim] {
			sum += 4 * (x[i] - centre) * (x[i] - centre)
		}
		return sum
	}), count)
	return p, float64(slices.Index(depths, 0))
}

func requireNoRepeat(t *testing.T, trials []peano.Trial) {
	t.Helper()
	seen := map[string]bool{}
	for _, trial := range trials {
		require.False(t, seen[keyOf(trial.X)], "%v again", trial.X)
		seen[keyOf(trial.X)] = true
	}
}

func TestEveryLevelIsTriedEarly(t *testing.T) {
	for _, counts := range [][]int{{2}, {3, 3}, {7, 2, 5}, {17, 17}, {50, 3}} {
		for _, s := range []peano.Settings{{}, {Workers: 4}, {Noisy: true}} {
			if s.MaxTrials = 3 * slices.Max(counts) / 2; s.Noisy {
				s.MaxTrials += slices.Max(counts) / 2 // for its repeats
			}
			s.History = true
			r, err := peano.Minimize(t.Context(), withLevels(cube(2, 1, 2, func(x []float64) float64 { return waves(x[:2]) + scatter(x[2:]) }), counts...), s)
			require.NoError(t, err)
			for j, count := range counts {
				tried := map[float64]bool{}
				for _, trial := range r.History {
					tried[trial.X[2+j]] = true
				}
				assert.Len(t, tried, count, "%v %+v", counts, s)
			}
		}
	}
}

func TestAStepReachesAnyLevelAndCarriesTheRestOver(t *testing.T) {
	size.SkipUnderRace(t)
	const count = 12
	p := withLevels(cube(2, 0, 1, func(x []float64) float64 { return bowl(x[:2]) + x[2] }), count)
	r := minimize(t, p, peano.Settings{MaxTrials: 600})
	for level := range count {
		assert.True(t, slices.ContainsFunc(r.History, func(trial peano.Trial) bool {
			return bowl(trial.X[:2]) < 1e-12 && trial.X[2] == float64(level) && slices.ContainsFunc(r.History, func(from peano.Trial) bool {
				return from.X[2] != trial.X[2] && slices.Equal(from.X[:2], trial.X[:2])
			})
		}), "level %d", level)
	}
}

func TestCategoriesToFullPrecision(t *testing.T) {
	size.SkipUnderRace(t)
	for _, family := range mixed.Families() {
		t.Run(family.Name, func(t *testing.T) {
			if strings.HasPrefix(family.Name, "ackley") && !size.Full() {
				t.Skip("PEANO_FULL_TESTS is unset")
			}
			t.Parallel()
			in := family.Instance(100)
			r := minimize(t, in.Problem(), peano.Settings{Target: new(in.Minimum + 1e-12)})
			assert.Equal(t, peano.TargetReached, r.Status, r.F-in.Minimum)
		})
	}
}

func TestEachLevelHasItsMinima(t *testing.T) {
	size.SkipUnderRace(t)
	p := withLevels(cube(2, -5, 5, func(x []float64) float64 { return himmelblau(x) + x[2] }), 3)
	r := minimize(t, p, peano.Settings{MaxTrials: 3000})
	require.Len(t, r.Minima, 12)
	for k, m := range r.Minima {
		assert.InDelta(t, k/4, m.F, 1e-5)
		assert.Equal(t, p.Func(m.X), m.F)
	}
}

func TestAWellUnderThePoorestLevelIsFound(t *testing.T) {
	size.SkipUnderRace(t)
	p := withLevels(cube(2, 0, 1, func(x []float64) float64 {
		if x[2] == 3 && math.Hypot(x[0]-0.83, x[1]-0.71) < 0.04 {
			return -1
		}
		return bowl(x[:2]) + x[2]
	}), 4)
	assert.Equal(t, peano.TargetReached, minimize(t, p, peano.Settings{Target: new(-1.0)}).Status)
}

func TestAFiniteBoxOfCategoriesIsExhausted(t *testing.T) {
	size.SkipUnderRace(t)
	for seed := range uint64(8) {
		random := rand.New(rand.NewPCG(seed, 0))
		integers, counts := int(seed%3), []int{2 + random.IntN(9), 1 + random.IntN(4), 2}[:1+random.IntN(3)]
		p := withLevels(cube(integers, 1, 5, scatter), counts...)
		p.Integer, p.Log = slices.Repeat([]bool{true}, len(p.Lower)), make([]bool, len(p.Lower))
		p.Log[0] = integers > 0
		points := 1
		for i := range p.Lower {
			points *= int(p.Upper[i]-p.Lower[i]) + 1
		}
		r := minimize(t, p, peano.Settings{Workers: int(seed % 4)})
		assert.Equal(t, peano.Exhausted, r.Status)
		assert.Equal(t, points, r.Trials)
		requireNoRepeat(t, r.History)
		require.NotEmpty(t, r.Minima)
		assert.Equal(t, r.X, r.Minima[0].X)
		for _, m := range r.Minima {
			for _, trial := range r.History {
				if slices.Equal(trial.X[:len(m.X)-1], m.X[:len(m.X)-1]) {
					assert.LessOrEqual(t, m.F, trial.F)
				}
			}
		}
	}
}

func TestCategoriesIgnoreScaleSignAndBudget(t *testing.T) {
	p, _ := levelBowls(2, 5, 1)
	want := minimize(t, p, peano.Settings{MaxTrials: 40}).History
	for _, c := range []struct{ scale, offset float64 }{{1, 0}, {1e-200, 0}, {1e200, 0}, {-3, 0}, {1, 100}} {
		q := p
		q.Maximize, q.Func = c.scale < 0, func(x []float64) float64 { return c.scale*p.Func(x) + c.offset }
		for k, trial := range minimize(t, q, peano.Settings{MaxTrials: 30}).History {
			require.InDeltaSlice(t, want[k].X, trial.X, 1e-6, "%v, trial %d", c, k)
		}
	}
}

func TestCategoriesWithOtherFeatures(t *testing.T) {
	for name, change := range map[string]func(p *peano.Problem, s *peano.Settings, best float64){
		"workers": func(_ *peano.Problem, s *peano.Settings, _ float64) { s.Workers, s.MaxTrials = 8, 400 },
		"one level fails": func(p *peano.Problem, _ *peano.Settings, best float64) {
			f := p.Func
			p.Func = func(x []float64) float64 { return f(x) + 0/(x[3]-math.Mod(best+1, 6)) }
		},
		"one level works": func(p *peano.Problem, s *peano.Settings, best float64) {
			f := p.Func
			p.Func, s.MaxTrials = func(x []float64) float64 { return f(x) + 0*math.Sqrt(-math.Abs(x[3]-best)) }, 100
		},
		"one level is feasible": func(p *peano.Problem, _ *peano.Settings, best float64) {
			p.Constraints = constraints{func(x []float64) float64 { return math.Abs(x[3] - best) }}
		},
		"a guess": func(_ *peano.Problem, s *peano.Settings, best float64) {
			s.Guesses, s.MaxTrials = [][]float64{{0.5, 0.5, 0.5, best}}, 40
		},
		"known": func(p *peano.Problem, s *peano.Settings, _ float64) {
			s.Known = minimize(t, *p, peano.Settings{MaxTrials: 30}).History
		},
	} {
		t.Run(name, func(t *testing.T) {
			p, best := levelBowls(3, 6, 2)
			s := peano.Settings{MaxTrials: 200, Target: new(1e-12)}
			change(&p, &s, best)
			r, err := peano.Minimize(t.Context(), p, s)
			require.NoError(t, err)
			assert.Equal(t, peano.TargetReached, r.Status, r.F)
		})
	}
}

func TestCategoriesInManyVariables(t *testing.T) {
	size.SkipUnderRace(t)
	for _, dim := range []int{20, 100} {
		p, _ := levelBowls(dim, 4, 1)
		assert.Less(t, minimize(t, p, peano.Settings{MaxTrials: 100 * dim, Target: new(1e-10)}).F, 1e-10, dim)
	}
	pure := withLevels(peano.Problem{Func: func(x []float64) (wrong float64) {
		for i, level := range x {
			wrong += min(math.Abs(level-float64(i%4)), 1)
		}
		return wrong
	}}, slices.Repeat([]int{4}, 100)...)
	assert.Zero(t, minimize(t, pure, peano.Settings{MaxTrials: 450, Target: new(0.0)}).F)
}

func TestCategoriesWithOtherKindsOfVariable(t *testing.T) {
	p := withLevels(peano.Problem{Lower: []float64{math.Inf(-1), 0}, Upper: []float64{math.Inf(1), 2}, Func: func(x []float64) float64 {
		return math.Pow(x[0]/(1000*(x[2]+1))-1, 2) + math.Pow(x[1]-0.3, 2) + math.Abs(x[2]-1)
	}}, 3)
	p.Step = []float64{0, 0.1, 0}
	r := minimize(t, p, peano.Settings{Target: new(1e-12)})
	assert.InDeltaSlice(t, []float64{2000, 0.3, 1}, r.X, 0.01)
}

func TestCategoriesZoom(t *testing.T) {
	size.SkipUnderRace(t)
	p := withLevels(cube(1, -1e9, 3e9, func(x []float64) float64 { return math.Pow(1e9*x[0]-1, 2) + math.Abs(x[1]-2) }), 4)
	assert.Less(t, minimize(t, p, peano.Settings{Target: new(1e-15)}).F, 1e-15)
}

// Each level has its own sphere and slopes, so no level's minimum is feasible under another.
func TestCategoriesUnderConstraints(t *testing.T) {
	const dim = 3
	radii, tilts := []float64{0.5, 0.9, 1, 0.7}, []float64{1, -0.5, 2, -2.5, 0}
	slopes := func(x []float64) []float64 { return []float64{1, tilts[int(x[dim+1])], 2} }
	sphere := func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] + x[2]*x[2] - radii[int(x[dim])] }
	outward := func(sign float64) func(grad, x []float64) {
		return func(grad, x []float64) { copy(grad, []float64{2 * sign * x[0], 2 * sign * x[1], 2 * sign * x[2]}) }
	}
	for _, c := range []struct{ equation, all, gradients bool }{{}, {all: true}, {gradients: true}, {true, true, false}, {true, true, true}} {
		p := withLevels(cube(dim, -1, 2, func(x []float64) float64 { return x[0] + slopes(x)[1]*x[1] + 2*x[2] }), len(radii), len(tilts))
		if p.CallAll, p.Constraints = c.all, (constraints{sphere}); c.equation {
			p.Constraints = equation(sphere, 1e-9)
		}
		if c.gradients {
			p.Grad, p.ConstraintGrads = func(grad, x []float64) { copy(grad, slopes(x)) }, append(p.ConstraintGrads, outward(1), outward(-1))[:len(p.Constraints)]
		}
		r, err := peano.Minimize(t.Context(), p, peano.Settings{MaxTrials: 2000, Target: new(1e-8 - math.Sqrt(5+2.5*2.5))})
		require.NoError(t, err)
		assert.Equal(t, peano.TargetReached, r.Status, "%+v: %v", c, r.F)
		assert.Equal(t, c.gradients, r.Gradients > 0)
	}
}

func TestCategoriesWithManyPointsOut(t *testing.T) {
	p, _ := levelBowls(2, 5, 4)
	search, err := peano.NewSearch(p, peano.Settings{MaxTrials: 2000, Target: new(1e-12), History: true})
	require.NoError(t, err)
	random, out := rand.New(rand.NewPCG(1, 2)), []peano.Request{}
	for !search.Done() {
		if r, ok := search.Ask(); ok {
			if out = append(out, r); len(out) < 40 {
				continue
			}
		}
		k := random.IntN(len(out))
		require.NoError(t, search.Tell(out[k].ID, p.Evaluate(t.Context(), out[k].X)))
		out = slices.Delete(out, k, k+1)
	}
	assert.Equal(t, peano.TargetReached, search.Result().Status)
	requireNoRepeat(t, search.Result().History)
}

func TestCategoriesResume(t *testing.T) {
	p, _ := levelBowls(2, 4, 5)
	whole := minimize(t, p, peano.Settings{MaxTrials: 500})
	r, err := peano.Minimize(t.Context(), p, peano.Settings{MaxTrials: 80, History: true, Journal: journalOf(t, p, whole.History[:50])})
	require.NoError(t, err)
	assert.Equal(t, whole.History[:80], r.History)

	r, err = peano.Minimize(t.Context(), p, peano.Settings{MaxTrials: 520, History: true, Journal: journalOf(t, p, nudged(t, p, whole.History))})
	require.NoError(t, err)
	assert.Equal(t, 500, r.Resumed)
	requireNoRepeat(t, r.History)
	require.NotEmpty(t, r.Minima)
	assert.Less(t, r.Minima[0].F, 1e-12)
}

func TestNoisyCategories(t *testing.T) {
	size.SkipUnderRace(t)
	seeds := size.Pick(5, 20)
	for _, c := range []struct{ dim, count, trials int }{{0, 12, 600}, {2, 3, 1500}, {2, 10, 3000}} {
		right := 0
		for seed := range uint64(seeds) {
			p, best := levelBowls(c.dim, c.count, seed)
			exact := p.Func
			p.Func = withNoise(exact, 0.1, seed)
			if r := minimizeNoisy(t, p, peano.Settings{MaxTrials: c.trials}); r.X[c.dim] == best && exact(r.X) < 0.05 {
				right++
			}
		}
		assert.GreaterOrEqual(t, right, seeds*4/5, c)
	}
}

func BenchmarkCategories(b *testing.B) {
	for _, trials := range []int{100, 10_000, 1_000_000} {
		b.Run(strconv.Itoa(trials), func(b *testing.B) {
			p := withLevels(cube(4, -1, 2, func(x []float64) float64 { return waves(x) + 0.1*x[4]*x[2] }), 5, 4)
			for b.Loop() {
				_, err := peano.Minimize(b.Context(), p, peano.Settings{MaxTrials: trials})
				require.NoError(b, err)
			}
			b.ReportMetric(b.Elapsed().Seconds()*1e6/float64(b.N*trials), "µs/trial")
		})
	}
}
