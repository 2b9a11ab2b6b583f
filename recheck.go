package peano

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/peano-opt/peano/internal/run/health"
	"github.com/peano-opt/peano/internal/run/journal"
)

// ErrBroken says that the objective does not work, wherever it is called: its licence
// has lapsed, say, or its disk is full. An objective returns an error that wraps it, or
// Settings.Recheck finds it out. The search then ends with that error. The call is no
// trial, and the failures that led up to it are taken out of the journal, so that a
// resumed search can try those points afresh.
var ErrBroken = errors.New("the objective does not work")

// watch follows whether the objective works.
type watch struct {
	health.Monitor
	before   int       // the constraints that are called before the objective
	ended    int       // calls so far
	suspects []suspect // the failures that no later call has vouched for
	cause    error     // of the last failure
}

type suspect struct {
	line  journal.Line
	ended int // the calls that had ended before it
	erred bool
}

// reached reports whether a trial got as far as the objective.
func (w *watch) reached(t *Trial) bool {
	return !slices.ContainsFunc(t.Constraints[:min(len(t.Constraints), w.before)], func(g float64) bool { return !(g <= 0 && finite(g)) })
}

// recall takes a trial that was paid for earlier.
func (w *watch) recall(t Trial) {
	if w.reached(&t) && !t.Failed() {
		w.Worked(t.X)
	}
}

// observe takes a call at x that has ended.
func (w *watch) observe(c *call, x []float64) {
	switch t := &c.trial; {
	case !w.reached(t):
	case t.Failed():
		w.FailedBy(t.Err)
		w.suspects, w.cause = append(w.suspects, suspect{c.line, w.ended, t.Err != nil}), failure(*t)
	default:
		// A call that began before a failure ended may have outrun the fault.
		w.Worked(x)
		w.suspects = slices.DeleteFunc(w.suspects, func(s suspect) bool { return s.ended < c.began })
	}
	w.ended++
}

// recheckDue reports whether to call the objective at its good point.
func (s *Search) recheckDue() bool {
	status := s.gateway.status
	return s.gateway.settings.Recheck && s.gateway.fault == nil && status != TargetReached && s.watch.Due(status != NotStopped)
}

// recheck calls the objective at a point where it has worked, until it does again. It
// returns the last call.
func recheck(ctx context.Context, p *Problem, good []float64) (t Trial) {
	for range health.Attempts {
		if t = p.Evaluate(ctx, good); !t.Failed() || ctx.Err() != nil || errors.Is(t.Err, ErrBroken) {
			break
		}
	}
	return t
}

// rechecked takes the result of recheck.
func (s *Search) rechecked(t Trial) {
	switch {
	case !t.Failed():
		s.watch.Passed()
		s.watch.suspects = nil
	case errors.Is(t.Err, ErrBroken):
		s.broken(t.Err)
	default:
		s.broken(fmt.Errorf("%w any more: after %d failed trials, it also fails at %v, where it had worked: %w", ErrBroken, s.watch.Failures(), t.X, failure(t)))
	}
}

// next returns a point that must be paid for, or nil. Failures can be much quicker than
// good trials, so before it gives up, a search waits for those that are out.
func (s *Search) next(ctx context.Context) (slot int, x []float64) {
	if s.gateway.settings.Recheck && s.watch.Hopeless(false) {
		return 0, nil
	}
	return s.replay.next(ctx)
}

// out returns how many points the driver has yet to tell.
func (s *Search) out() int { return s.gateway.pending.InUse() - len(s.replay.waiting) }

// giveUp ends a search whose objective has never worked, once it has had its chances.
func (s *Search) giveUp() {
	g := s.gateway
	if !g.settings.Recheck || g.fault != nil || s.out() > 0 || !s.watch.Hopeless(s.Done()) {
		return
	}
	// With no good point, nothing speaks against a value that the objective gave.
	s.watch.suspects = slices.DeleteFunc(s.watch.suspects, func(s suspect) bool { return !s.erred })
	if cause := s.watch.Unreadable(); cause != nil {
		s.broken(fmt.Errorf("%w: %w: %w", ErrBroken, health.ErrUnreadable, cause))
		return
	}
	which := "trials"
	if s.watch.ended > s.watch.Failures() {
		which = "trials that met the constraints"
	}
	s.broken(fmt.Errorf("%w: the first %d %s all failed: %w", ErrBroken, s.watch.Failures(), which, s.watch.cause))
}

// broken ends the search, and frees the points of the suspects.
func (s *Search) broken(cause error) {
	if s.journal != nil {
		var lines []journal.Line
		for _, failed := range s.watch.suspects {
			lines = append(lines, failed.line)
		}
		if err := s.journal.Remove(lines); err != nil {
			cause = errors.Join(cause, err)
		}
	}
	s.watch.suspects = nil
	s.gateway.halt(cause)
}

func failure(t Trial) error {
	if t.Err != nil {
		return t.Err
	}
	return errNotFinite
}

var errNotFinite = errors.New("a value is NaN or infinite")
