package separable

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/numeric/bounds"
)

// ledger is the one result of many searches.
type ledger struct {
	settings  peano.Settings // with the budget filled in
	sign      float64
	result    peano.Result
	gradients atomic.Int64 // workers count them
}

// dryRun checks input by a search that is over before it starts.
func dryRun(p peano.Problem, s peano.Settings) error {
	over, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := peano.Minimize(over, p, s); !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

// cube returns a problem for a dry run.
func cube(dim int) peano.Problem {
	return peano.Problem{Func: func([]float64) float64 { return 0 }, Lower: make([]float64, dim), Upper: slices.Repeat([]float64{1}, dim)}
}

// newLedger checks the settings for a box, whose largest part has the given dimension.
func newLedger(lower, upper []float64, largest int, maximize bool, s peano.Settings) (*ledger, error) {
	if s.Journal != "" {
		return nil, errors.New("separable: Settings.Journal is set, and a search in parts keeps none: use peano.Minimize")
	}
	if s.Patience != 0 {
		return nil, errors.New("separable: Settings.Patience is set, and the parts gain at different times: use peano.Minimize")
	}
	if limit := methodLimit(s.Method); largest > limit {
		advice := ": pin some by equal bounds"
		if s.Method != nil {
			advice = " for Strongin's search" + advice + ", or use the default method"
		}
		return nil, fmt.Errorf("separable: %d variables do not come apart, above the limit of %d%s", largest, limit, advice)
	}
	if err := dryRun(cube(max(largest, 1)), peano.Settings{Method: s.Method, MaxTrials: s.MaxTrials, Workers: s.Workers, Target: s.Target}); err != nil {
		return nil, err
	}

	l := &ledger{settings: s, sign: 1, result: peano.Result{F: math.NaN()}}
	if maximize {
		l.sign = -1
	}
	for k, x := range s.Guesses {
		if err := bounds.CheckPoint(x, lower, upper); err != nil {
			return nil, fmt.Errorf("separable: Settings.Guesses[%d]%w", k, err)
		}
	}
	for k, trial := range s.Known {
		if err := bounds.CheckPoint(trial.X, lower, upper); err != nil {
			return nil, fmt.Errorf("separable: Settings.Known[%d].X%w", k, err)
		}
		l.consider(trial, 0)
	}
	return l, nil
}

// counted returns a gradient, which may be nil, whose calls go into the result.
func (l *ledger) counted(gradient func(grad, x []float64)) func(grad, x []float64) {
	if gradient == nil {
		return nil
	}
	return func(grad, x []float64) {
		l.gradients.Add(1)
		gradient(grad, x)
	}
}

// consider takes a trial of the whole, and its number.
func (l *ledger) consider(t peano.Trial, number int) {
	if t.Feasible() && !(l.sign*t.F >= l.sign*l.result.F) {
		l.result.X, l.result.F, l.result.BestTrial = slices.Clone(t.X), t.F, number
	}
}

// recordWhole may keep the trial.
func (l *ledger) recordWhole(t peano.Trial) {
	if l.consider(t, l.result.Trials+1); l.settings.History {
		l.result.History = append(l.result.History, t)
	}
	l.record(t)
}

// record counts a trial of a part, or of the whole.
func (l *ledger) record(t peano.Trial) {
	r := &l.result
	if r.Trials++; t.Failed() {
		r.Failed++
	}
	if l.settings.Progress != nil {
		t.X = slices.Clone(t.X)
		l.settings.Progress(peano.Progress{Trials: r.Trials, Failed: r.Failed, Last: t, Best: peano.Trial{X: slices.Clone(r.X), F: r.F}})
	}
}

// left returns the trials that the budget still holds.
func (l *ledger) left() int { return l.settings.MaxTrials - l.result.Trials }

func (l *ledger) going(ctx context.Context) bool {
	return ctx.Err() == nil && !l.reached() && l.left() > 0
}

// inner returns the settings for one of the searches, without what concerns them all.
func (l *ledger) inner(trials int) peano.Settings {
	s := l.settings
	s.MaxTrials, s.Guesses, s.Known, s.Progress, s.History = trials, nil, nil, nil, false
	return s
}

func (l *ledger) reached() bool {
	return l.settings.Target != nil && l.sign*l.result.F <= l.sign**l.settings.Target
}

// close takes why the searches ended if they left trials, and the error of one that failed.
func (l *ledger) close(ctx context.Context, status peano.Status, err error) (peano.Result, error) {
	l.result.Gradients = int(l.gradients.Load())
	switch {
	case err != nil:
		l.result.Status = status
		return l.result, err
	case l.reached():
		status = peano.TargetReached
	case ctx.Err() != nil:
		l.result.Status = peano.Cancelled
		return l.result, ctx.Err()
	case l.result.X == nil:
		status = peano.NoValidPoint
	case l.left() == 0:
		status = peano.BudgetSpent
	}
	l.result.Status = status
	return l.result, nil
}

// ended reports whether a method has stopped of its own accord.
func ended(status peano.Status) bool {
	return status == peano.Exhausted || status == peano.AccuracyReached
}

// weaker returns the reason to stop that claims less.
func weaker(a, b peano.Status) peano.Status {
	switch {
	case !ended(a) || !ended(b):
		return peano.BudgetSpent
	case a == peano.Exhausted:
		return b
	}
	return a
}
