package cluster_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/cluster"
)

var errLicence = errors.New("no licence")

// hireChecked starts a worker that rechecks. The channel gets what it returns.
func (r *rig) hireChecked(f func(x []float64) (float64, error)) <-chan error {
	conn, o, ended := r.connect(), r.options(""), make(chan error, 1)
	o.Recheck = true
	go func() {
		w, err := cluster.Join(r.ctx, conn, o)
		if err == nil {
			err = w.Serve(r.ctx, peano.Problem{FuncContext: func(_ context.Context, x []float64) (float64, error) { return f(x) }})
		}
		ended <- err
	}()
	return ended
}

// strict runs a search in which a trial has one attempt.
func (r *rig) strict(s peano.Settings) (peano.Result, error) {
	o := r.options("")
	o.Lease, o.Attempts = 30*time.Second, 1
	s.History, s.Recheck = true, true
	return cluster.Minimize(r.ctx, r.connect(), square, s, o)
}

func TestAWorkerThatBreaksLeaves(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		works int
		f     float64
		err   error
	}{
		"in mid-run": {3, 0, errLicence}, "from the start": {0, 0, errLicence}, "into NaN": {3, math.NaN(), nil},
		"and says so": {3, 0, fmt.Errorf("%w: %w", peano.ErrBroken, errLicence)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			var made, failed tally
			broken := r.hireChecked(func(x []float64) (float64, error) {
				if made.add(x) <= c.works {
					return bowl(x), nil
				}
				failed.add(x)
				return c.f, c.err
			})
			var run sync.WaitGroup
			run.Go(func() {
				result, err := r.strict(peano.Settings{MaxTrials: 40, Workers: 2})
				assert.NoError(t, err)
				assert.Equal(t, []int{40, 0}, []int{result.Trials, result.Failed})
				for _, trial := range result.History {
					delete(failed.points, fmt.Sprint(trial.X))
				}
			})
			if c.works > 0 {
				r.await("none is left")
			} else {
				require.Eventually(t, func() bool { return made.count() > 0 }, time.Minute, time.Millisecond)
			}
			var running atomic.Int32
			for range 4 {
				r.hire("", func(x []float64) float64 {
					assert.LessOrEqual(t, running.Add(1), int32(2), "Settings.Workers")
					defer running.Add(-1)
					time.Sleep(30 * time.Millisecond)
					return bowl(x)
				})
			}
			err := <-broken
			run.Wait()
			r.workers.Wait()
			assert.ErrorIs(t, err, peano.ErrBroken)
			if c.err != nil {
				assert.ErrorIs(t, err, errLicence)
			}
			assert.Empty(t, failed.points, "others make its trials")
		})
	}
}

func TestAQuickBrokenWorkerDoesNotEndASlowRun(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	var first sync.Once
	healthy := r.hireChecked(func(x []float64) (float64, error) {
		first.Do(func() { time.Sleep(3 * time.Second) }) // beyond the time that a run waits for workers
		return bowl(x), nil
	})
	broken := r.hireChecked(func([]float64) (float64, error) { return 0, errLicence })
	result, err := r.strict(peano.Settings{MaxTrials: 15})
	require.NoError(t, err)
	assert.Equal(t, []int{15, 0}, []int{result.Trials, result.Failed})
	assert.ErrorIs(t, <-broken, errLicence)
	assert.NoError(t, <-healthy)
}

func TestAFailingRegionKeepsItsWorkers(t *testing.T) {
	t.Parallel()
	const budget = 300
	for _, workers := range []int{1, 4} {
		r := newRig(t)
		var made tally
		var ended []<-chan error
		fails := func(x []float64) bool { return x[0] < 0.1 } // at the first point too
		for _, wait := range together(workers) {
			ended = append(ended, r.hireChecked(func(x []float64) (float64, error) {
				wait()
				if made.add(x); fails(x) {
					return 0, errLicence
				}
				return bowl(x), nil
			}))
		}
		result, err := r.strict(peano.Settings{MaxTrials: budget, Workers: workers})
		require.NoError(t, err)
		for _, e := range ended {
			assert.NoError(t, <-e)
		}
		require.Len(t, result.History, budget)
		for _, trial := range result.History {
			assert.Equal(t, fails(trial.X), trial.Failed())
		}
		t.Logf("%d workers: %d failed trials, %d rechecks", workers, result.Failed, made.calls-budget)
		assert.Less(t, made.calls-budget, budget/15)
	}
}

func TestARunEndsIfNoWorkerWorks(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		budget int
		err    error
	}{"failures": {100, errLicence}, "a small budget": {2, errLicence}, "cannot start": {100, peano.ErrBroken}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			var made tally
			var ended []<-chan error
			for range min(c.budget-1, 3) {
				ended = append(ended, r.hireChecked(func(x []float64) (float64, error) {
					made.add(x)
					time.Sleep(100 * time.Millisecond) // or the count depends on how soon the run's end is heard
					return 0, c.err
				}))
			}
			_, err := r.strict(peano.Settings{MaxTrials: c.budget})
			assert.ErrorIs(t, err, peano.ErrBroken)
			for _, e := range ended {
				assert.ErrorIs(t, <-e, c.err)
			}
			assert.LessOrEqual(t, made.calls, 20)
		})
	}
}
