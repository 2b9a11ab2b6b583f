package peano_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/suite/noisy"
	"github.com/peano-opt/peano/internal/testkit/size"
)

// withNoise adds normal noise to f.
func withNoise(f func([]float64) float64, sigma float64, seed uint64) func([]float64) float64 {
	var mu sync.Mutex
	random := rand.New(rand.NewPCG(seed, 0))
	return func(x []float64) float64 {
		mu.Lock()
		defer mu.Unlock()
		return f(x) + sigma*random.NormFloat64()
	}
}

func minimizeNoisy(t *testing.T, p peano.Problem, s peano.Settings) peano.Result {
	t.Helper()
	s.Noisy, s.History = true, true
	r, err := peano.Minimize(t.Context(), p, s)
	require.NoError(t, err)
	require.Len(t, r.History, r.Trials)
	for _, trial := range r.History {
		for i, v := range trial.X {
			require.True(t, p.Lower[i] <= v && v <= p.Upper[i], trial.X)
		}
	}
	return r
}

func TestNoisySearchBeatsPycma(t *testing.T) {
	size.SkipUnderRace(t)
	wins := 0
	for _, c := range noisy.Cases() {
		r, err := peano.Minimize(t.Context(), c.Problem(0), peano.Settings{Noisy: true, MaxTrials: c.Budget})
		require.NoError(t, err)
		if c.True(r.X) <= c.Pycma {
			wins++
		}
		if c.Name == "sphere-10, multiplicative" {
			assert.Less(t, c.True(r.X), 1e-8)
		}
	}
	assert.GreaterOrEqual(t, wins, 12)
}

func TestTheEstimateIsHonestAtAnyBudget(t *testing.T) {
	size.SkipUnderRace(t)
	const runs = 300
	covered, bias := 0, 0.0
	for seed := range uint64(runs) {
		var last peano.Progress
		r, err := peano.Minimize(t.Context(), cube(2, -1, 1, withNoise(waves, 1, seed)),
			peano.Settings{Noisy: true, MaxTrials: 40 + int(seed), Progress: func(p peano.Progress) { last = p }})
		require.NoError(t, err)
		require.Less(t, r.FError, 3.0)
		require.Equal(t, peano.Trial{X: r.X, F: r.F}, last.Best)
		if bias += (r.F - waves(r.X)) / runs; math.Abs(r.F-waves(r.X)) <= 2*r.FError {
			covered++
		}
	}
	assert.InDelta(t, 0.95, float64(covered)/runs, 0.035)
	assert.InDelta(t, 0, bias, 0.08)
}

func TestFErrorWithoutAnEstimate(t *testing.T) {
	p := cube(2, -1, 1, bowl)
	assert.Zero(t, minimize(t, p, peano.Settings{MaxTrials: 50}).FError)
	r := minimizeNoisy(t, p, peano.Settings{MaxTrials: 5})
	assert.Equal(t, []float64{bowl(r.X), math.Inf(1)}, []float64{r.F, r.FError})
}

func TestNoisySearchOfAnExactFunction(t *testing.T) {
	size.SkipUnderRace(t)
	for _, scale := range []float64{1, 1e-200, 1e200} {
		f := func(x []float64) float64 { return scale * (math.Abs(x[0]-0.3) + 10*math.Abs(x[1]+x[2]) + x[2]*x[2]) }
		r := minimizeNoisy(t, cube(3, -1, 1, f), peano.Settings{MaxTrials: 3000})
		assert.Less(t, r.F/scale, 1e-5)
		assert.Equal(t, []float64{f(r.X), 0}, []float64{r.F, r.FError})
	}
	r := minimizeNoisy(t, cube(2, -1, 1, func([]float64) float64 { return 7 }), peano.Settings{MaxTrials: 2000})
	assert.Equal(t, []float64{7, 0}, []float64{r.F, r.FError})
}

func TestNoisySearchWithEveryKindOfVariable(t *testing.T) {
	height := func(x []float64) float64 {
		return 5 - math.Pow(x[0]-7, 2) - math.Pow(math.Log10(x[1])+3, 2) - x[2] + x[3]
	}
	p := peano.Problem{
		Func: withNoise(height, 0.2, 1), Maximize: true, Lower: []float64{0, 1e-6, 2, 0}, Upper: []float64{20, 1, 2, 1},
		Integer: []bool{true, false, false, false}, Log: []bool{false, true, false, false},
		Grad: func(_, _ []float64) { t.Error("Grad was called") },
	}
	for _, s := range []peano.Settings{{}, {Workers: 8}, {Workers: 8, Async: true}, {Recheck: true}} {
		s.MaxTrials = 1500
		r := minimizeNoisy(t, p, s)
		assert.Equal(t, []float64{7, 2}, []float64{r.X[0], r.X[2]})
		assert.Greater(t, height(r.X), 3.6)
		assert.InDelta(t, height(r.X), r.F, 0.5)
	}

	few := cube(2, 0, 1, withNoise(bowl, 0.3, 1))
	few.Integer = []bool{true, true}
	r := minimizeNoisy(t, few, peano.Settings{MaxTrials: 500})
	assert.Equal(t, []float64{0, 0}, r.X)
	assert.Equal(t, peano.BudgetSpent, r.Status, "four points never run out")

	r = minimizeNoisy(t, cube(2, 1, 1, withNoise(bowl, 1, 1)), peano.Settings{MaxTrials: 400})
	assert.InDelta(t, 0.05, r.FError, 0.01, "with all pinned, nearly every trial serves the estimate")
}

func TestNoisySearchUnderConstraintsAndFailures(t *testing.T) {
	outside := func(x []float64) float64 { return 0.25 - bowl(x) } // the mean of feasible points need not be
	noisyBowl, random := withNoise(bowl, 0.05, 1), rand.New(rand.NewPCG(2, 0))
	ordered, simulated, failing := cube(3, -1, 1, noisyBowl), cube(3, -1, 1, nil), cube(3, -1, 1, nil)
	ordered.Constraints = append(ordered.Constraints, outside)
	simulated.Simulate = func(_ context.Context, x []float64) (float64, []float64, error) {
		return noisyBowl(x), []float64{outside(x)}, nil
	}
	failing.FuncContext = func(_ context.Context, x []float64) (float64, error) {
		if outside(x) > 0 || random.IntN(10) == 0 {
			return 0, errors.New("no value")
		}
		return noisyBowl(x), nil
	}
	for _, p := range []peano.Problem{ordered, simulated, failing} {
		r := minimizeNoisy(t, p, peano.Settings{MaxTrials: 1500})
		assert.InDelta(t, 0.29, bowl(r.X), 0.04)
		assert.InDelta(t, bowl(r.X), r.F, 3*r.FError)
		assert.Less(t, r.FError, 0.05)
		if p.FuncContext == nil {
			assert.Equal(t, []float64{outside(r.X)}, r.Constraints)
		}
	}

	ordered.Constraints[0] = func(x []float64) float64 { return 1 + bowl(x) }
	assert.Equal(t, peano.NoFeasiblePoint, minimizeNoisy(t, ordered, peano.Settings{MaxTrials: 500}).Status)
	never := cube(3, -1, 1, func([]float64) float64 { return math.NaN() })
	assert.Equal(t, peano.NoValidPoint, minimizeNoisy(t, never, peano.Settings{MaxTrials: 500}).Status)
}

func TestALuckyDrawMeetsNoTarget(t *testing.T) {
	for seed := range uint64(5) {
		p := cube(2, -1, 1, withNoise(bowl, 1, seed))
		s := peano.Settings{MaxTrials: 400, Target: new(-1.0), Known: []peano.Trial{{X: []float64{1, 1}, F: -9}}}
		assert.Equal(t, peano.BudgetSpent, minimizeNoisy(t, p, s).Status)
		s.Target = new(2.0)
		r := minimizeNoisy(t, p, s)
		assert.Equal(t, peano.TargetReached, r.Status)
		assert.LessOrEqual(t, r.F+3*r.FError, 2.0)
	}
}

func TestNoisySearchUsesGuessesAndKnownTrials(t *testing.T) {
	well := func(x []float64) float64 { return -math.Exp(-1000 * bowl(x)) }
	p := cube(4, -1, 1, withNoise(well, 0.05, 1))
	first := minimizeNoisy(t, p, peano.Settings{MaxTrials: 300, Guesses: [][]float64{{1, 1, 1, 1}, {0.3, 0.3, 0.3, 0.31}}})
	assert.Less(t, well(first.X), -0.85)
	for _, budget := range []int{1, 300} {
		next := minimizeNoisy(t, p, peano.Settings{MaxTrials: budget, Known: first.History})
		assert.Less(t, well(next.X), -0.85)
		assert.Less(t, next.FError, 0.1)
	}
}

func TestNoisyRefusesStrongin(t *testing.T) {
	_, err := peano.NewSearch(cube(2, 0, 1, nil), peano.Settings{Noisy: true, Method: peano.Strongin{}})
	assert.ErrorContains(t, err, "Settings.Noisy")
}

func TestANoisyJournalGivesTheUnbrokenRun(t *testing.T) {
	for _, workers := range []int{1, 7} {
		f := withNoise(waves, 0.3, 1)
		p := cube(2, -1, 1, func(x []float64) float64 {
			z := f(x)
			time.Sleep(time.Duration(math.Float64bits(z) % 50_000)) // so that a round ends out of order
			return z
		})
		s := peano.Settings{MaxTrials: 140, Workers: workers, Journal: filepath.Join(t.TempDir(), "run")}
		unbroken := minimizeNoisy(t, p, s)
		lines := strings.SplitAfter(read(t, s.Journal), "\n")
		for _, kept := range []int{140, 103, 24} {
			write(t, s.Journal, strings.Join(lines[:7+kept], ""))
			resumed := minimizeNoisy(t, p, s)
			whole := kept / workers * workers
			require.Equal(t, []int{kept, 140}, []int{resumed.Resumed, resumed.Trials})
			require.Equal(t, unbroken.History[:whole], resumed.History[:whole])
			require.Equal(t, text(resumed), text(minimizeNoisy(t, p, s)))
		}
	}
}

func TestNoisyAskAndTellResumesExactly(t *testing.T) {
	run := func(s peano.Settings, stops ...int) (r peano.Result) {
		f := withNoise(waves, 0.3, 1)
		for _, stop := range stops {
			search, err := peano.NewSearch(cube(2, -1, 1, nil), s)
			require.NoError(t, err)
			for search.Result().Trials < stop {
				var batch []peano.Request
				for range 5 {
					request, _ := search.Ask()
					batch = append(batch, request)
				}
				for _, request := range slices.Backward(batch) {
					require.NoError(t, search.Tell(request.ID, peano.Trial{F: f(request.X)}))
				}
			}
			r = search.Result()
			require.NoError(t, search.Close())
		}
		return r
	}
	s := peano.Settings{Noisy: true, History: true}
	unbroken := run(s, 150)
	s.Journal = filepath.Join(t.TempDir(), "run")
	assert.Equal(t, text(unbroken), text(run(s, 25, 60, 105, 150)))
}

func TestNoisyResumesOffThePath(t *testing.T) {
	const seeds = 6
	covered := 0
	for seed := range uint64(seeds) {
		p := cube(3, -1, 1, withNoise(bowl, 0.05, seed))
		repeated := minimizeNoisy(t, p, peano.Settings{MaxTrials: 300, Guesses: [][]float64{{0, 0, 0}}})
		plain, err := peano.Minimize(t.Context(), p, peano.Settings{MaxTrials: 300, History: true})
		require.NoError(t, err)
		// With no trial left, the journal's repeats give the estimate.
		for i, trials := range [][]peano.Trial{repeated.History, repeated.History, plain.History} {
			budget := 300 + 100*min(i, 1)
			r := minimizeNoisy(t, p, peano.Settings{MaxTrials: budget, Journal: journalOf(t, p, trials)})
			assert.Equal(t, []int{300, budget}, []int{r.Resumed, r.Trials})
			assert.Less(t, bowl(r.X), 0.15)
			assert.Less(t, r.FError, 0.2)
			if math.Abs(r.F-bowl(r.X)) <= 2*r.FError {
				covered++
			}
		}
	}
	assert.GreaterOrEqual(t, covered, 3*seeds*3/4)
}

func TestANoisyJournalIsRefusedWithoutNoisy(t *testing.T) {
	for _, sigma := range []float64{0, 1} {
		p, path := cube(2, -1, 1, withNoise(bowl, sigma, 1)), filepath.Join(t.TempDir(), "run")
		minimizeNoisy(t, p, peano.Settings{MaxTrials: 50, Journal: path})
		_, err := peano.Minimize(t.Context(), p, peano.Settings{Journal: path})
		require.ErrorContains(t, err, "Settings.Noisy")
		assert.Equal(t, 50, minimizeNoisy(t, p, peano.Settings{MaxTrials: 50, Journal: path}).Resumed)
	}
}

func TestNoisyAdoptsRepeats(t *testing.T) {
	search, err := peano.NewSearch(cube(1, 0, 1, nil), peano.Settings{Noisy: true, MaxTrials: 2})
	require.NoError(t, err)
	first, _ := search.Adopt([]float64{0.5})
	second, ok := search.Adopt([]float64{0.5})
	require.True(t, ok)
	require.NoError(t, search.TellAll([]int{second.ID, first.ID}, []peano.Trial{{F: 1}, {F: 2}}))
	assert.Equal(t, peano.BudgetSpent, search.Result().Status)
}

func TestNoisySearchOutlivesLostRequests(t *testing.T) {
	search, err := peano.NewSearch(cube(2, -1, 1, nil), peano.Settings{Noisy: true})
	require.NoError(t, err)
	f := withNoise(bowl, 0.05, 1)
	for range 1000 {
		if request, _ := search.Ask(); request.ID < 15 || request.ID > 25 { // the first repeats are among these
			require.NoError(t, search.Tell(request.ID, peano.Trial{F: f(request.X)}))
		}
	}
	r := search.Result()
	assert.Less(t, bowl(r.X), 0.03)
	assert.Less(t, r.FError, 0.05)
}

func TestDrawsThatAgreeByChanceHaveAnError(t *testing.T) {
	size.SkipUnderRace(t)
	covered := 0
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 0))
		chance := func(x []float64) float64 { return 0.2 + bowl(x)/5 }
		coin := func(x []float64) float64 { return math.Floor(chance(x) + random.Float64()) }
		if r := minimizeNoisy(t, cube(2, -1, 1, coin), peano.Settings{MaxTrials: 300}); math.Abs(r.F-chance(r.X)) <= 2*r.FError {
			covered++
		}
	}
	assert.Greater(t, covered, 90)
}
