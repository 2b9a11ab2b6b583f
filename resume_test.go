package peano_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/diff/fd"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/run/journal"
	"github.com/peano-opt/peano/localtune"
)

// journalOf returns the path of a journal that holds the trials.
func journalOf(t *testing.T, p peano.Problem, trials []peano.Trial) string {
	path := filepath.Join(t.TempDir(), "run")
	search, err := peano.NewSearch(p, peano.Settings{Journal: path})
	require.NoError(t, err)
	require.NoError(t, search.Close())
	file, _, err := journal.Open(path, strings.Split(strings.TrimSpace(read(t, path)), "\n")[1:], nil)
	require.NoError(t, err)
	var records []journal.Record
	for _, trial := range trials {
		records = append(records, journal.Record{X: trial.X, F: trial.F, G: trial.Constraints})
	}
	_, err = file.Append(records)
	require.NoError(t, err)
	require.NoError(t, file.Close())
	return path
}

// nudged returns the trials as another processor might have rounded their points.
func nudged(t *testing.T, p peano.Problem, trials []peano.Trial) (moved []peano.Trial) {
	for _, trial := range trials {
		x := slices.Clone(trial.X)
		x[0] = math.Nextafter(x[0], 0.6*p.Lower[0]+0.4*p.Upper[0])
		moved = append(moved, p.Evaluate(t.Context(), x))
	}
	return moved
}

func TestAResumeOffThePathKnowsItsMinima(t *testing.T) {
	p := cube(2, -5, 5, himmelblau)
	for _, workers := range []int{1, 4} {
		unbroken, err := peano.Minimize(t.Context(), p, peano.Settings{MaxTrials: 3000, Workers: workers, History: true})
		require.NoError(t, err)
		require.Len(t, unbroken.Minima, 4)
		resumed, err := peano.Minimize(t.Context(), p, peano.Settings{MaxTrials: 3000, Journal: journalOf(t, p, nudged(t, p, unbroken.History))})
		require.NoError(t, err)
		assert.Equal(t, 3000, resumed.Resumed)
		assert.Len(t, resumed.Minima, 4)
		for _, minimum := range resumed.Minima {
			assert.InDelta(t, 0, minimum.F, 1e-5)
		}
	}
}

func TestARemovedLineIsMadeAgainAndThePathGoesOn(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		p := cube(2, -1, 1, waves)
		s.MaxTrials, s.History = 100, true
		unbroken, err := peano.Minimize(t.Context(), p, s)
		require.NoError(t, err)
		s.Journal = journalOf(t, p, slices.Concat(unbroken.History[1:20], unbroken.History[21:80]))
		resumed, err := peano.Minimize(t.Context(), p, s)
		require.NoError(t, err)
		assert.Equal(t, 78, resumed.Resumed)
		assert.Equal(t, text(unbroken), text(resumed))

		s.Journal = journalOf(t, p, slices.Concat(unbroken.History[:40], unbroken.History[45:80]))
		resumed, err = peano.Minimize(t.Context(), p, s)
		require.NoError(t, err)
		assert.Equal(t, text(unbroken), text(resumed), "five lines in a row")
	})
}

func TestStronginBuildsOnTrialsOffItsPath(t *testing.T) {
	for dim, f := range map[int]func([]float64) float64{1: func(x []float64) float64 { return waves([]float64{x[0], 0}) }, 2: waves} {
		for tuning := localtune.Global; tuning <= localtune.Adaptive; tuning++ {
			p, s := cube(dim, -1, 1, f), peano.Settings{Method: peano.Strongin{Eps: 1e-3, Tuning: tuning}, History: true}
			unbroken, err := peano.Minimize(t.Context(), p, s)
			require.NoError(t, err)
			s.Journal = journalOf(t, p, nudged(t, p, unbroken.History[:unbroken.Trials*4/5]))
			resumed, err := peano.Minimize(t.Context(), p, s)
			require.NoError(t, err)
			assert.Equal(t, peano.AccuracyReached, resumed.Status)
			assert.InDelta(t, unbroken.F, resumed.F, 1e-3)
			assert.Less(t, float64(resumed.Trials), 1.15*float64(unbroken.Trials)+2, "%d variables, %v", dim, tuning)
		}
	}
}

// drive keeps up to four points out, and tells the newest. With batches, it tells all
// four before it asks again. It stops after so many trials in all.
func drive(t *testing.T, s peano.Settings, batches bool, stopAt int) peano.Result {
	search, err := peano.NewSearch(cube(2, -1, 1, nil), s)
	require.NoError(t, err)
	defer search.Close()
	var out []peano.Request
	for search.Result().Trials < stopAt {
		for asks := batches && len(out) == 0 || !batches; asks && len(out) < 4; {
			var request peano.Request
			if request, asks = search.Ask(); asks {
				out = append(out, request)
			}
		}
		i := len(out) / 2
		require.NoError(t, search.Tell(out[i].ID, peano.Trial{F: waves(out[i].X)}))
		out = slices.Delete(out, i, i+1)
	}
	return search.Result()
}

func TestALoopOfAskAndTellResumesExactly(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		s.MaxTrials, s.History = 80, true
		for _, batches := range []bool{true, false} {
			s.Journal = ""
			unbroken := drive(t, s, batches, 80)
			s.Journal = filepath.Join(t.TempDir(), "run")
			for _, stopAt := range []int{12, 24, 25, 42, 59} {
				drive(t, s, batches, stopAt)
			}
			resumed := drive(t, s, batches, 80)
			assert.Equal(t, 59, resumed.Resumed)
			assert.Equal(t, text(unbroken), text(resumed))
		}
	})
}

// Every release must resume this file, which therefore never changes.
func TestResumesAVersion2Journal(t *testing.T) {
	const fixture = "testdata/version2.journal"
	s := peano.Settings{MaxTrials: 40, History: true, Method: peano.Strongin{}}
	if *update {
		drive(t, peano.Settings{Journal: fixture, Method: s.Method}, true, 21)
	}
	unbroken := drive(t, s, true, 40)
	s.Journal = filepath.Join(t.TempDir(), "run")
	write(t, s.Journal, read(t, fixture))
	resumed := drive(t, s, true, 40)
	assert.Equal(t, 21, resumed.Resumed)
	assert.InDelta(t, unbroken.F, resumed.F, 1e-9)
}

// Every release must resume this file, which therefore never changes.
func TestResumesAVersion2JournalOfANoisySearch(t *testing.T) {
	const fixture = "testdata/version2-noisy.journal"
	p := cube(2, -1, 1, withNoise(bowl, 0.1, 1))
	if *update {
		minimizeNoisy(t, p, peano.Settings{MaxTrials: 30, Journal: fixture})
	}
	s := peano.Settings{MaxTrials: 40, Journal: filepath.Join(t.TempDir(), "run")}
	write(t, s.Journal, read(t, fixture))
	_, err := peano.Minimize(t.Context(), p, s)
	assert.ErrorContains(t, err, "resume it with Settings.Noisy")
	assert.Equal(t, 30, minimizeNoisy(t, p, s).Resumed)
}

func TestJoinedJournalsOpenAndKeepThePointsBestValues(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		p := cube(2, -1, 1, func(x []float64) float64 { return sign * waves(x) })
		p.Maximize = sign < 0
		trials := history(t, p, peano.Settings{MaxTrials: 20})
		lucky, failed := slices.Clone(trials), slices.Clone(trials)
		lucky[7].F, failed[7].F = -100*sign, math.NaN()
		path := journalOf(t, p, slices.Concat(failed, trials, lucky, trials))
		result, err := peano.Minimize(t.Context(), p, peano.Settings{MaxTrials: 25, Journal: path})
		require.NoError(t, err)
		assert.Equal(t, []int{25, 20, 0}, []int{result.Trials, result.Resumed, result.Failed})
		assert.Equal(t, lucky[7].F, result.F)
		assert.Equal(t, lucky[7].X, result.X)
	}
}

// retraced has a problem for each kind of descent. None has a zoom, which is not retraced.
func retraced() map[string]peano.Problem {
	ripples := func(x []float64) (sum float64) {
		for i, v := range x {
			sum += (v-0.3)*(v-0.3) + 0.2*math.Cos(9*v+x[(i+1)%len(x)])
		}
		return sum
	}
	mixed, graded := cube(3, -3, 5, ripples), cube(4, -1, 2, ripples)
	mixed.Integer = []bool{false, true, true}
	graded.Grad = func(grad, x []float64) { fd.Gradient(grad, ripples, x, &fd.Settings{Formula: fd.Central}) }
	return map[string]peano.Problem{
		"models": cube(3, -1, 2, ripples), "differences": cube(10, -1, 2, ripples), "gradients": graded,
		"integers": mixed, "constraints": new(awkward).problem(),
	}
}

func TestKnownTrialsOfTheSameSearchGoOnAsItWould(t *testing.T) {
	for name, p := range retraced() {
		for _, guesses := range [][][]float64{nil, {p.Lower, p.Upper}} {
			s := peano.Settings{MaxTrials: 400, Guesses: guesses}
			unbroken := history(t, p, s)
			s.MaxTrials, s.Known = 100, unbroken[:300]
			assert.Equal(t, fmt.Sprint(unbroken[300:]), fmt.Sprint(history(t, p, s)), "%s, with %d guesses", name, len(guesses))
		}
	}
}

func TestTheTrialsOfManyWorkersAreRetraced(t *testing.T) {
	for name, p := range retraced() {
		for _, workers := range []int{2, 7, 80} {
			kept := 4 * 80 / workers * workers
			s := peano.Settings{MaxTrials: kept + 50}
			unbroken := roundsHistory(t, p, s, func(trials int) int {
				if trials < kept {
					return workers
				}
				return 1
			})
			s.MaxTrials, s.Known = 50, slices.Clone(unbroken[:kept])
			for round := range slices.Chunk(s.Known, workers) {
				slices.Reverse(round) // as a journal may have it
			}
			assert.Equal(t, fmt.Sprint(unbroken[kept:]), fmt.Sprint(history(t, p, s)), "%s, with %d workers", name, workers)
		}
	}
}

func TestAnyEditedJournalIsCountedOnceAndReportedToTheDigit(t *testing.T) {
	for name, p := range retraced() {
		for seed := range uint64(12) {
			random := rand.New(rand.NewPCG(seed, 0))
			workers := func() int { return []int{1, 1, 3, 8}[random.IntN(4)] }
			kept := history(t, p, peano.Settings{MaxTrials: 50 + random.IntN(400), Workers: workers()})
			from, swapped := random.IntN(2*len(kept))/3, random.IntN(len(kept)-1)
			copy(kept[from:], nudged(t, p, kept[from:]))
			kept[swapped], kept[swapped+1] = kept[swapped+1], kept[swapped]
			recorded := map[string]bool{}
			kept = slices.DeleteFunc(kept, func(trial peano.Trial) bool {
				removed := recorded[fmt.Sprint(trial.X)] || random.IntN(150) == 0
				recorded[fmt.Sprint(trial.X)] = recorded[fmt.Sprint(trial.X)] || !removed
				return removed
			})

			s := peano.Settings{MaxTrials: len(kept) + 100, Workers: workers(), Async: seed%4 == 0, History: true}
			result, err := peano.ResumeInMemory(t.Context(), p, s, kept)
			require.NoError(t, err)
			values := map[string]float64{}
			for _, trial := range result.History {
				values[fmt.Sprint(trial.X)] = trial.F
			}
			assert.Equal(t, []int{len(kept), s.MaxTrials, s.MaxTrials}, []int{result.Resumed, result.Trials, len(values)}, "%s, seed %d", name, seed)
			for _, trial := range slices.Concat(kept, result.Minima) {
				f, ok := values[fmt.Sprint(trial.X)]
				require.True(t, ok && math.Float64bits(f) == math.Float64bits(trial.F), "%s, seed %d: %v", name, seed, trial)
			}
		}
	}
}

func TestCancellingAResumeKeepsEveryTrial(t *testing.T) {
	p := cube(2, -1, 1, waves)
	unbroken, err := peano.Minimize(t.Context(), p, peano.Settings{MaxTrials: 500, History: true})
	require.NoError(t, err)
	for _, workers := range []int{1, 4} {
		ctx, cancel := context.WithCancel(t.Context())
		s := peano.Settings{Workers: workers, Journal: journalOf(t, p, unbroken.History), Progress: func(peano.Progress) { cancel() }}
		// A worker may begin a new trial before the first report.
		var calls atomic.Int64
		result, err := peano.Minimize(ctx, cube(2, -1, 1, func(x []float64) float64 { calls.Add(1); return waves(x) }), s)
		assert.ErrorIs(t, err, context.Canceled)
		assert.Less(t, int(calls.Load()), workers)
		assert.Equal(t, []int{500 + int(calls.Load()), 500}, []int{result.Trials, result.Resumed})
		assert.Equal(t, unbroken.F, result.F)
	}
}

func TestAnAdoptedPointIsPaidForOnce(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s peano.Settings) {
		p := cube(2, -1, 1, waves)
		s.MaxTrials, s.History = 30, true
		first, err := peano.Minimize(t.Context(), p, s)
		require.NoError(t, err)
		search, err := peano.NewSearch(p, s)
		require.NoError(t, err)
		adopted, ok := search.Adopt(first.History[0].X)
		require.True(t, ok)
		for _, refused := range [][]float64{adopted.X, {0}, {0, 2}} {
			_, ok := search.Adopt(refused)
			assert.False(t, ok)
		}
		for request, ok := search.Ask(); !search.Done(); request, ok = search.Ask() {
			if !ok {
				request = adopted
			} else {
				require.NotEqual(t, adopted.X, request.X)
			}
			require.NoError(t, search.Tell(request.ID, p.Evaluate(t.Context(), request.X)))
		}
		assert.Equal(t, 30, search.Result().Trials)
	})
}
