package peano_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/run/health"
)

// forEachDriver runs a test with serial trials, rounds and asynchronous ones.
func forEachDriver(t *testing.T, test func(*testing.T, peano.Settings)) {
	for name, s := range map[string]peano.Settings{"serial": {}, "rounds": {Workers: 5}, "async": {Workers: 5, Async: true}} {
		t.Run(name, func(t *testing.T) {
			s.Recheck, s.MaxTrials, s.Journal = true, 200, filepath.Join(t.TempDir(), "run")
			test(t, s)
		})
	}
}

// failing returns a problem whose calls fail as told, and their count.
func failing(fails func(call int32, x []float64) error) (peano.Problem, *atomic.Int32) {
	calls := new(atomic.Int32)
	p := cube(2, -1, 1, nil)
	p.FuncContext = func(_ context.Context, x []float64) (float64, error) { return waves(x), fails(calls.Add(1), x) }
	return p, calls
}

func TestAnObjectiveThatStopsWorkingWritesOffNoPoint(t *testing.T) {
	lapsed := errors.New("the licence has lapsed")
	for _, cause := range []error{lapsed, fmt.Errorf("%w: %w", peano.ErrBroken, lapsed)} {
		for _, good := range []int32{0, 30, 197} {
			forEachDriver(t, func(t *testing.T, s peano.Settings) {
				if s.Workers > 1 && good == 197 {
					good = 190 // the last calls may end in any order
				}
				p, calls := failing(func(call int32, _ []float64) error {
					if call > good {
						return cause
					}
					return nil
				})
				result, err := peano.Minimize(t.Context(), p, s)
				require.ErrorIs(t, err, peano.ErrBroken)
				assert.ErrorIs(t, err, lapsed)
				assert.Equal(t, map[bool]peano.Status{true: peano.NoValidPoint, false: peano.Cancelled}[good == 0], result.Status)
				assert.Less(t, calls.Load(), good+25)
				assert.NotContains(t, read(t, s.Journal), "cause")

				p, _ = failing(func(int32, []float64) error { return nil })
				result, err = peano.Minimize(t.Context(), p, s)
				require.NoError(t, err)
				assert.Equal(t, []int{200, int(good), 0}, []int{result.Trials, result.Resumed, result.Failed})
			})
		}
	}
}

func TestFailuresInARegionOrAtRandomEndNoSearch(t *testing.T) {
	forEachDriver(t, func(t *testing.T, s peano.Settings) {
		s.Guesses = [][]float64{{0.9, 0.9}}
		p, calls := failing(func(_ int32, x []float64) error {
			if x[0]+x[1] < 1.5 {
				return errors.New("the mesh is bad")
			}
			return nil
		})
		result, err := peano.Minimize(t.Context(), p, s)
		require.NoError(t, err)
		assert.Greater(t, result.Failed, 50)
		assert.Equal(t, result.Failed, strings.Count(read(t, s.Journal), "cause"))
		assert.LessOrEqual(t, int(calls.Load()), 200+3+result.Failed/16, "rechecks are rare")
	})
	random := rand.New(rand.NewPCG(1, 1))
	p, _ := failing(func(int32, []float64) error {
		if random.IntN(3) == 0 {
			return errors.New("the node is busy")
		}
		return nil
	})
	_, err := peano.Minimize(t.Context(), p, peano.Settings{Recheck: true, MaxTrials: 2000})
	assert.NoError(t, err)
}

func TestAnObjectiveThatIsBrokenOnResumingIsFoundOut(t *testing.T) {
	forEachDriver(t, func(t *testing.T, s peano.Settings) {
		p, _ := failing(func(int32, []float64) error { return nil })
		_, err := peano.Minimize(t.Context(), p, s)
		require.NoError(t, err)
		before := read(t, s.Journal)
		p, _ = failing(func(int32, []float64) error { return errors.New("no input file") })
		s.MaxTrials = 400
		_, err = peano.Minimize(t.Context(), p, s)
		assert.ErrorIs(t, err, peano.ErrBroken)
		assert.Equal(t, before, read(t, s.Journal))
	})
}

func TestUnreadableOutputEndsASearchAtOnceUnlessATrialHasWorked(t *testing.T) {
	forEachDriver(t, func(t *testing.T, s peano.Settings) {
		p, calls := failing(func(int32, []float64) error { return health.ErrUnreadable })
		_, err := peano.Minimize(t.Context(), p, s)
		require.ErrorIs(t, err, peano.ErrBroken)
		assert.LessOrEqual(t, int(calls.Load()), max(s.Workers, 1))
		assert.NotContains(t, read(t, s.Journal), "cause")

		for _, s.MaxTrials = range []int{5, 20} {
			p, _ = failing(func(call int32, _ []float64) error {
				if s.MaxTrials == 20 && call == 1 {
					return health.ErrUnreadable
				}
				return nil
			})
			result, err := peano.Minimize(t.Context(), p, s)
			require.NoError(t, err)
			assert.Equal(t, s.MaxTrials, result.Trials)
		}
	})
}
