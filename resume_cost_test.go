package peano_test

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/suite/classic"
	"github.com/peano-opt/peano/internal/testkit/size"
)

var boxSets = flag.Int("box-sets", size.Pick(1, 2), "on how many sets of boxes TestAResumeOffThePathCostsLittle measures")

// A departure is a way to leave the recorded path.
type departure struct {
	name string
	// record returns the trials of the unbroken search; nil means that of one worker.
	record func(*testing.T, peano.Problem, peano.Settings) []peano.Trial
	// edit, unless nil, changes the trials that were kept.
	edit func(*testing.T, peano.Problem, []peano.Trial) []peano.Trial
	// The workers of the recorded and the resumed search, if they differ. The unbroken search
	// then changes its own at the same trial, since more workers need more trials anyway.
	before, workers int
	known           bool // it gets the trials as Settings.Known
	// most, unless 0, stands for resumeTarget. No state can be regained from trials that are
	// not this method's, so those miss it, and have only a bound against getting worse.
	most float64
}

const resumeTarget = 1.15

var departures = []departure{
	{name: "last digits", edit: nudged},
	{name: "last digits from half way", edit: func(t *testing.T, p peano.Problem, kept []peano.Trial) []peano.Trial {
		return slices.Concat(kept[:len(kept)/2], nudged(t, p, kept[len(kept)/2:]))
	}},
	{name: "removed lines", edit: func(_ *testing.T, _ peano.Problem, kept []peano.Trial) []peano.Trial {
		return slices.Concat(kept[:len(kept)/2], kept[min(len(kept)/2+3, len(kept)):])
	}},
	{name: "4 workers then 1", record: fourWorkers, before: 4, workers: 1},
	{name: "1 worker then 4", before: 1, workers: 4},
	{name: "async", record: asyncHistory},
	{name: "known", known: true},
	{name: "other points", record: mirroredHistory, most: 1.25},
	{name: "another method", record: stronginHistory, most: 2},
}

func history(t *testing.T, p peano.Problem, s peano.Settings) []peano.Trial {
	s.History = true
	result, err := peano.Minimize(t.Context(), p, s)
	require.NoError(t, err)
	return result.History
}

func fourWorkers(t *testing.T, p peano.Problem, s peano.Settings) []peano.Trial {
	s.Workers = 4
	return history(t, p, s)
}

// stronginHistory has at most as many trials as the default method needs.
func stronginHistory(t *testing.T, p peano.Problem, s peano.Settings) []peano.Trial {
	s.MaxTrials, s.Method = len(history(t, p, s)), peano.Strongin{}
	return history(t, p, s)
}

// roundsHistory is of a search whose rounds have a size that depends on the trials so far.
func roundsHistory(t *testing.T, p peano.Problem, s peano.Settings, size func(trials int) int) []peano.Trial {
	s.History = true
	search, err := peano.NewSearch(p, s)
	require.NoError(t, err)
	for trials := 0; !search.Done(); {
		var round []peano.Request
		for range size(trials) {
			if request, ok := search.Ask(); ok {
				round = append(round, request)
			}
		}
		for _, request := range round {
			require.NoError(t, search.Tell(request.ID, p.Evaluate(t.Context(), request.X)))
		}
		trials += len(round)
	}
	return search.Result().History
}

// asyncHistory is of four workers whose trials end in a random order.
func asyncHistory(t *testing.T, p peano.Problem, s peano.Settings) []peano.Trial {
	s.History, s.Async = true, true
	search, err := peano.NewSearch(p, s)
	require.NoError(t, err)
	var out []peano.Request
	for random := rand.New(rand.NewPCG(1, 1)); !search.Done(); {
		for ok := true; ok && len(out) < 4; {
			var request peano.Request
			if request, ok = search.Ask(); ok {
				out = append(out, request)
			}
		}
		i := random.IntN(len(out))
		require.NoError(t, search.Tell(out[i].ID, peano.Trial{F: p.Func(out[i].X)}))
		out = slices.Delete(out, i, i+1)
	}
	return search.Result().History
}

// mirroredHistory stands for another release: it is as good, and shares only the first point.
func mirroredHistory(t *testing.T, p peano.Problem, s peano.Settings) []peano.Trial {
	mirror := func(x []float64) []float64 {
		x = slices.Clone(x)
		for i := range x {
			x[i] = min(max(p.Lower[i]+p.Upper[i]-x[i], p.Lower[i]), p.Upper[i])
		}
		return x
	}
	other := p
	other.Func = func(x []float64) float64 { return p.Func(mirror(x)) }
	trials, seen := history(t, other, s), map[string]bool{}
	for i := range trials {
		trials[i].X = mirror(trials[i].X)
	}
	return slices.DeleteFunc(trials, func(trial peano.Trial) (twice bool) {
		twice, seen[fmt.Sprint(trial.X)] = seen[fmt.Sprint(trial.X)], true
		return twice
	})
}

// docs/formats.md quotes the figures that this logs. The small size has only the problems in few variables.
func TestAResumeOffThePathCostsLittle(t *testing.T) {
	size.SkipUnderRace(t)
	t.Parallel()
	small := *boxSets == 1 && !size.Full()
	for _, d := range departures {
		t.Run(d.name, func(t *testing.T) {
			ratios, product := make([]float64, *boxSets), 1.0
			for set := range ratios {
				suite, sum := classic.Suite(uint64(set)), 0.0
				if small {
					suite = slices.DeleteFunc(suite, func(c classic.Problem) bool { return len(c.Lower) > 4 })
				}
				for _, c := range suite {
					sum += math.Log(d.cost(t, c))
				}
				ratios[set] = math.Exp(sum / float64(len(suite)))
				product *= ratios[set]
			}
			mean := math.Pow(product, 1/float64(len(ratios)))
			t.Logf("%.3f times the unbroken trials; by set %.3f", mean, ratios)
			assert.LessOrEqual(t, ratios[0], cmp.Or(d.most, resumeTarget))
			assert.LessOrEqual(t, mean, cmp.Or(d.most, resumeTarget))
		})
	}
}

// cost returns the trials of a search that is broken off at 80% and resumed, over those of
// the unbroken one.
func (d departure) cost(t *testing.T, c classic.Problem) float64 {
	p, least := peano.Problem{Func: c.Func, Lower: c.Lower, Upper: c.Upper}, c.Func(c.Minimizer)
	s := peano.Settings{MaxTrials: 20_000, Target: new(least + 1e-4*max(1, math.Abs(least)))}
	if d.record == nil {
		d.record = history
	}
	unbroken := d.record(t, p, s)
	kept := unbroken[:len(unbroken)*4/5]
	if d.edit != nil {
		kept = d.edit(t, p, kept)
	}
	if d.workers != d.before {
		unbroken = roundsHistory(t, p, s, func(trials int) int {
			if trials < len(kept) {
				return d.before
			}
			return d.workers
		})
	}
	journalled := kept
	if s.Workers = d.workers; d.known {
		s.Known, journalled = kept, nil
	}
	resumed, err := peano.ResumeInMemory(t.Context(), p, s, journalled)
	require.NoError(t, err)
	assert.Equal(t, len(journalled), resumed.Resumed, c.Name)
	return float64(len(s.Known)+resumed.Trials) / float64(len(unbroken))
}
