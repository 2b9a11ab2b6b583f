package peano_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/testkit/size"
)

func ExampleProblem_objectives() {
	// A beam's weight grows with its section, and so does its stiffness.
	r, _ := peano.Minimize(context.Background(), peano.Problem{
		Objectives: func(_ context.Context, x []float64) (objectives, constraints []float64, err error) {
			width, height := x[0], x[1]
			return []float64{width * height, width * height * height * height}, nil, nil
		},
		Senses: []peano.Sense{peano.Min, peano.Max},
		Lower:  []float64{1, 1}, Upper: []float64{2, 3}, Integer: []bool{true, true},
	}, peano.Settings{})
	for _, t := range r.Front {
		fmt.Println(t.X, t.Objectives)
	}
	// Output:
	// [1 1] [1 1]
	// [1 2] [2 8]
	// [1 3] [3 27]
	// [2 3] [6 54]
}

// randomTradeOff has ties, failures, constraints and every kind of variable.
func randomTradeOff(random *rand.Rand) peano.Problem {
	dim, count := 1+random.IntN(4), 2+random.IntN(4)
	p := cube(dim, 0, 4, nil)
	p.Step, p.Categorical = make([]float64, dim), make([]bool, dim)
	for i := range dim {
		switch random.IntN(6) {
		case 0:
			p.Step[i] = 0.25
		case 1:
			p.Categorical[i] = true
		case 2:
			p.Upper[i] = inf
		}
	}
	centres, grain := make([]float64, count*dim), []float64{1e-9, 0.5}[random.IntN(2)]
	for i := range centres {
		centres[i] = 4 * random.Float64()
	}
	for range count {
		p.Senses = append(p.Senses, peano.Sense(random.IntN(2) == 0))
	}
	if random.IntN(2) == 0 {
		p.Constraints, p.CallAll = constraints{func(x []float64) float64 { return 0.6 - x[0] }}, random.IntN(2) == 0
	}
	p.Objectives = func(_ context.Context, x []float64) (objectives, _ []float64, _ error) {
		for k, sense := range p.Senses {
			var sum float64
			for i, v := range x {
				sum += square(v - centres[k*dim+i])
			}
			objectives = append(objectives, map[peano.Sense]float64{peano.Min: grain, peano.Max: -grain}[sense]*math.Round(sum/grain))
		}
		switch luck := scatter(x); {
		case luck > 0.45:
			return nil, nil, errors.New("no luck")
		case luck < -0.45:
			objectives[count-1] = math.NaN()
		}
		return objectives, []float64{x[0] - 3.5}, nil
	}
	return p
}

func dominates(senses []peano.Sense, a, b peano.Trial) bool {
	for k, sense := range senses {
		if a.Objectives[k] != b.Objectives[k] && a.Objectives[k] > b.Objectives[k] != bool(sense) {
			return false
		}
	}
	return !slices.Equal(a.Objectives, b.Objectives)
}

func TestTheFrontIsTheUndominatedTrials(t *testing.T) {
	for seed := range size.Pick[uint64](10, 40) {
		random := rand.New(rand.NewPCG(seed, 17))
		p := randomTradeOff(random)
		var last peano.Progress
		r := solve(t, p, peano.Settings{MaxTrials: 36, History: true, Workers: random.IntN(4), Progress: func(at peano.Progress) { last = at }})
		feasible := slices.DeleteFunc(slices.Clone(r.History), func(t peano.Trial) bool { return !t.Feasible() })
		want := slices.DeleteFunc(slices.Clone(feasible), func(b peano.Trial) bool {
			return slices.ContainsFunc(feasible, func(a peano.Trial) bool { return dominates(p.Senses, a, b) })
		})
		require.NotEmpty(t, want, seed)
		require.ElementsMatch(t, want, r.Front, seed)
		assert.Equal(t, len(r.Front), last.FrontSize)
		assert.Equal(t, r.Front[r.Balanced], r.History[r.BestTrial-1])
		assert.Equal(t, r.Front[r.Balanced], peano.Trial{X: r.X, F: r.F, Objectives: r.Objectives, Constraints: r.Constraints})
		for k, sense := range p.Senses {
			for i, point := range r.Front {
				best := r.Front[r.BestFor[k]].Objectives[k]
				assert.True(t, point.Objectives[k] == best || point.Objectives[k] < best == bool(sense))
				if before := r.Front[max(i-1, 0)].F; k == 0 {
					assert.True(t, point.F == before || point.F < before == bool(sense))
				}
			}
		}
	}
}

func TestAFrontResumesToTheUnbrokenOne(t *testing.T) {
	for seed := range size.Pick[uint64](3, 8) {
		p, s := randomTradeOff(rand.New(rand.NewPCG(seed, 18))), peano.Settings{MaxTrials: 60, Workers: int(seed % 3), History: true}
		whole := solve(t, p, s)
		s.Journal, s.MaxTrials = filepath.Join(t.TempDir(), "journal"), 24
		first := solve(t, p, s)
		s.MaxTrials = 60
		r := solve(t, p, s)
		assert.Equal(t, whole.Front, r.Front, seed)
		assert.Equal(t, []int{first.Trials, whole.Trials, whole.Failed}, []int{r.Resumed, r.Trials, r.Failed})

		// Off the path, and as known trials, nothing is lost either.
		s.Workers += 3
		assert.Equal(t, whole.Front, solve(t, p, s).Front)
		again := solve(t, p, peano.Settings{Known: whole.History, MaxTrials: 1, History: true})
		for _, point := range whole.Front {
			assert.True(t, slices.ContainsFunc(again.Front, func(a peano.Trial) bool { return slices.Equal(a.X, point.X) || dominates(p.Senses, a, point) }))
		}
	}
}

func twoBowls() peano.Problem {
	p := cube(2, 0, 1, nil)
	p.Senses = []peano.Sense{peano.Min, peano.Max}
	p.Objectives = func(_ context.Context, x []float64) (_, _ []float64, _ error) {
		return []float64{square(x[0]-0.2) + square(x[1]-0.3), -1e6 * (square(x[0]-0.8) + square(x[1]-0.3))}, nil, nil
	}
	return p
}

func TestTheBalancedPointIgnoresScales(t *testing.T) {
	assert.InDeltaSlice(t, []float64{0.5, 0.3}, solve(t, twoBowls(), peano.Settings{MaxTrials: 200}).X, 0.03)
}

func TestAJournalOfSeveralObjectivesOpens(t *testing.T) {
	path := filepath.Join(t.TempDir(), "journal")
	content, err := os.ReadFile("testdata/version2-objectives.journal")
	require.NoError(t, err)
	write(t, path, string(content))
	r := solve(t, twoBowls(), peano.Settings{MaxTrials: 10, Journal: path, History: true})
	require.Equal(t, 10, r.Resumed)
	p := twoBowls()
	for _, trial := range r.History {
		assert.InEpsilonSlice(t, p.Evaluate(t.Context(), trial.X).Objectives, trial.Objectives, 1e-12)
	}
}

func TestAskAndTellSeveralObjectives(t *testing.T) {
	p := twoBowls()
	f := p.Objectives
	p.Objectives = nil
	search, err := peano.NewSearch(p, peano.Settings{MaxTrials: 30})
	require.NoError(t, err)
	for request, ok := search.Ask(); ok; request, ok = search.Ask() {
		objectives, _, _ := f(t.Context(), request.X)
		if request.ID == 30 {
			objectives = objectives[:1]
		}
		require.NoError(t, search.Tell(request.ID, peano.Trial{Objectives: objectives}))
	}
	assert.Equal(t, solve(t, twoBowls(), peano.Settings{MaxTrials: 29}).Front, search.Result().Front)
	assert.Equal(t, 1, search.Result().Failed)
}

func TestPatienceWithAFront(t *testing.T) {
	p := twoBowls()
	p.Objectives = func(_ context.Context, x []float64) (_, _ []float64, _ error) {
		return []float64{math.Floor(3 * x[0]), math.Floor(3 * x[0])}, nil, nil
	}
	r := solve(t, p, peano.Settings{Patience: 20})
	assert.Equal(t, peano.Stalled, r.Status)
	assert.Equal(t, []float64{0, 2}, []float64{r.Front[0].F, min(r.Front[len(r.Front)-1].F, 2)})
}

func TestWhatSeveralObjectivesRefuse(t *testing.T) {
	for want, change := range map[string]func(*peano.Problem, *peano.Settings){
		"Settings.Target cannot":    func(_ *peano.Problem, s *peano.Settings) { s.Target = new(0.0) },
		"Settings.Noisy cannot":     func(_ *peano.Problem, s *peano.Settings) { s.Noisy = true },
		"Settings.Method cannot":    func(_ *peano.Problem, s *peano.Settings) { s.Method = peano.Strongin{} },
		"Problem.Maximize cannot":   func(p *peano.Problem, _ *peano.Settings) { p.Maximize = true },
		"Senses is empty":           func(p *peano.Problem, _ *peano.Settings) { p.Senses = nil },
		"use Problem.Objectives":    func(p *peano.Problem, _ *peano.Settings) { p.Func = bowl },
		"Known[0] has 0 objectives": func(_ *peano.Problem, s *peano.Settings) { s.Known = []peano.Trial{{X: []float64{0, 0}, F: 1}} },
	} {
		p, s := twoBowls(), peano.Settings{}
		change(&p, &s)
		_, err := peano.Minimize(t.Context(), p, s)
		assert.ErrorContains(t, err, want)
	}
}
