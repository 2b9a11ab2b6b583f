// Package health says when to run an objective again at a point where it has worked,
// to tell a region where it fails from an objective that has stopped working.
package health

import (
	"cmp"
	"errors"
	"slices"
)

// ErrUnreadable is matched by the error of a call that ran well, and gave its values in a
// form that other settings would read. More calls would only do the same.
var ErrUnreadable = errors.New("its output cannot be read")

const (
	// FirstTrials is how many must fail, with no good point known, for a run to give up.
	FirstTrials = 10
	// Attempts is how often a recheck must fail. Fewer would take a program that fails
	// at random for a broken one.
	Attempts = 5

	// The failures in a row that call for a recheck. Their number doubles with each
	// recheck that passes, so that a large failing region costs few runs.
	shortestRun = 4
	longestRun  = 16
	// lastRun calls for one when no more trials will come to vouch for the objective.
	lastRun = 2
)

// Monitor follows the calls of one objective. The zero Monitor knows no good point.
type Monitor struct {
	good     []float64
	failures int // in a row
	limit    int
	unread   error // the first failure that matched ErrUnreadable
}

// Worked notes a call that did not fail.
func (m *Monitor) Worked(x []float64) { m.good, m.failures = append(m.good[:0], x...), 0 }

// Failed notes a call that did.
func (m *Monitor) Failed() { m.failures++ }

// FailedBy is Failed for a call whose error is known. That may be nil.
func (m *Monitor) FailedBy(cause error) {
	if m.Failed(); m.unread == nil && errors.Is(cause, ErrUnreadable) {
		m.unread = cause
	}
}

// Unreadable returns a failure that matched ErrUnreadable, unless a call has ever worked.
func (m *Monitor) Unreadable() error {
	if m.good != nil {
		return nil
	}
	return m.unread
}

// Passed notes a recheck that did not fail.
func (m *Monitor) Passed() { m.failures, m.limit = 0, min(2*cmp.Or(m.limit, shortestRun), longestRun) }

// Good returns the last point at which the objective worked, or nil.
func (m *Monitor) Good() []float64 { return slices.Clone(m.good) }

// Failures returns how many calls have failed since one worked.
func (m *Monitor) Failures() int { return m.failures }

// Due reports whether to recheck the good point. ending says that no trial is to come.
func (m *Monitor) Due(ending bool) bool {
	return m.good != nil && (m.failures >= cmp.Or(m.limit, shortestRun) || ending && m.failures >= lastRun)
}

// Hopeless reports whether the objective has never worked, and has had its chances.
func (m *Monitor) Hopeless(ending bool) bool {
	return m.good == nil && (m.failures >= FirstTrials || m.unread != nil || ending && m.failures > 0)
}
