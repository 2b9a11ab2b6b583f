package separable

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/bounds"
)

// ledger is the one result of many searches.
type ledger struct {
	settings peano.Settings
	sign     float64
	result   peano.Result
}

// newLedger checks the settings for a box, whose largest part has the given dimension.
func newLedger(lower, upper []float64, largest int, maximize bool, s peano.Settings) (*ledger, error) {
	if largest > peano.MaxDim {
		return nil, fmt.Errorf("separable: %d variables do not come apart, above the limit of %d: pin some by equal bounds", largest, peano.MaxDim)
	}
	// A search that is over before it starts checks all that does not depend on the box.
	over, cancel := context.WithCancel(context.Background())
	cancel()
	probe := peano.Problem{Func: func([]float64) float64 { return 0 }, Lower: make([]float64, max(largest, 1)), Upper: slices.Repeat([]float64{1}, max(largest, 1))}
	if _, err := peano.Minimize(over, probe, peano.Settings{Method: s.Method, MaxTrials: s.MaxTrials, Workers: s.Workers, Target: s.Target}); !errors.Is(err, context.Canceled) {
		return nil, err
	}

	l := &ledger{settings: s, sign: 1, result: peano.Result{F: math.NaN()}}
	if maximize {
		l.sign = -1
	}
	for k, x := range s.Guesses {
		if err := bounds.CheckPoint(x, lower, upper, "separable: Settings.Guesses[%d]", k); err != nil {
			return nil, err
		}
	}
	for k, trial := range s.Known {
		if err := bounds.CheckPoint(trial.X, lower, upper, "separable: Settings.Known[%d].X", k); err != nil {
			return nil, err
		}
		l.consider(trial)
	}
	return l, nil
}

func valid(f float64) bool { return math.Abs(f) <= math.MaxFloat64 }

func (l *ledger) consider(t peano.Trial) {
	if valid(t.F) && !(l.sign*t.F >= l.sign*l.result.F) {
		l.result.X, l.result.F = slices.Clone(t.X), t.F
	}
}

func (l *ledger) recordWhole(x []float64, f float64) {
	l.consider(peano.Trial{X: x, F: f})
	if l.settings.History {
		l.result.History = append(l.result.History, peano.Trial{X: slices.Clone(x), F: f})
	}
	l.record(peano.Trial{X: x, F: f})
}

// record counts a trial of a part, or of the whole.
func (l *ledger) record(t peano.Trial) {
	r := &l.result
	if r.Trials++; !valid(t.F) {
		r.Failed++
	}
	if l.settings.Progress != nil {
		t.X = slices.Clone(t.X)
		l.settings.Progress(peano.Progress{Trials: r.Trials, Failed: r.Failed, Last: t, Best: peano.Trial{X: slices.Clone(r.X), F: r.F}})
	}
}

func (l *ledger) reached() bool {
	return l.settings.Target != nil && l.sign*l.result.F <= l.sign**l.settings.Target
}

// close takes the status that holds if nothing else has stopped the search.
func (l *ledger) close(ctx context.Context, status peano.Status) (peano.Result, error) {
	switch {
	case l.reached():
		status = peano.TargetReached
	case ctx.Err() != nil:
		l.result.Status = peano.Cancelled
		return l.result, ctx.Err()
	case l.result.X == nil:
		status = peano.NoValidPoint
	}
	l.result.Status = status
	return l.result, nil
}
