package model

import (
	"time"

	"github.com/nats-io/nats.go"

	"github.com/peano-opt/peano"
)

// Settings say how to solve a model. The zero value is usable. A field that peano.Settings
// has too means the same here.
type Settings struct {
	// Method is nil for the default method, or a peano.Strongin.
	Method peano.Method
	// MaxTrials is a hard limit on the points that a search tries. Zero means
	// peano.DefaultMaxTrials, or more for a formula with many parts. A proof does not
	// look at it: its limit is Certify.MaxBoxes.
	MaxTrials int
	// Timeout, unless zero, stops the solver after this time, with the status TimedOut.
	// The time to read the formulas comes on top.
	Timeout time.Duration
	// Target, unless nil, stops the search at the first feasible value that is as good.
	Target *float64
	// Patience, unless zero, stops the search once so many trials in a row have not improved
	// on the best, or on the front. It cannot go with Noisy.
	Patience int
	// Known are trials that were paid for earlier, from a Result.History or Model.ReadTrials.
	// They are matched to the variables by name, and are not repeated or counted. Of each,
	// only X, F or Objectives, Printed and Err are read: Model.Constraints and a formula are evaluated
	// anew. One that lies outside the variables' ranges, or lacks a value, is left out.
	Known []Trial
	// Guesses are points to try first. They may leave out pinned variables.
	Guesses []Point
	// Workers is the most trials that run at once, or the cores of a proof. Zero means
	// one trial; all cores for a proof; and no limit on a cluster.
	Workers int
	// Async gives a worker its next trial as soon as it is free, and is not repeatable.
	Async bool
	// Noisy says that the objective gives another value each time, and asks for the best
	// mean, with Result.FError. Without it, the value of a noisy objective is biased.
	Noisy bool
	// Journal, unless empty, is a file that keeps each trial, and from which a search resumes.
	Journal string
	// History asks for every trial in Result.History.
	History bool
	// NoSeparate searches or proves a formula as a whole, even if it comes apart.
	NoSeparate bool
	// Progress, unless nil, is called after each trial, or now and then in a proof. The
	// calls do not overlap.
	Progress func(Progress)
	// Warn, unless nil, is told before the first trial of what may be a mistake, such as a
	// variable that nothing uses. A warning is a *FieldError or a *ConflictError.
	Warn func(error)
	// Certify, unless nil, asks for Result.Proof.
	Certify *Certify
	// Cluster, unless nil, has workers make the trials.
	Cluster *Cluster
}

// Certify is the settings of a proof. The zero value is usable.
type Certify struct {
	// Tol, below 1, is the gap to reach: Upper - Lower ≤ Tol·max(1, |Upper|). Zero means
	// branchbound.DefaultTol.
	Tol float64
	// MaxBoxes is a hard limit on Proof.Boxes. Zero means branchbound.DefaultMaxBoxes.
	MaxBoxes int
	// Regions asks for Proof.Regions, which takes more boxes.
	Regions bool
}

// Cluster is a run on a NATS server, as package cluster makes it.
type Cluster struct {
	// Conn is the caller's to open and close. Check does not look at it.
	Conn *nats.Conn
	// Run names the run on the server. Empty means "default".
	Run string
	// Lease is how long a worker may be silent before its trial goes to another. Zero
	// means 30 seconds.
	Lease time.Duration
	// Notify, unless nil, is told what the run is waiting for.
	Notify func(message string)
}

func (s *Settings) check(m *Model) error {
	switch c := s.Certify; {
	case s.Timeout < 0:
		return fieldError(featureTimeout, -1, "it is %v, want 0 or more", s.Timeout)
	case m.several() && s.Target != nil:
		return conflict(featureTarget, featureObjectives, "there is no one value to reach; limit each by a constraint, and stop by a budget")
	case m.several() && s.Noisy:
		return conflict(featureNoisy, featureObjectives, "a front of noisy values would be the luckiest draws")
	case s.Patience < 0:
		return fieldError(featurePatience, -1, "it is %d, want 0 or more", s.Patience)
	case s.Patience > 0 && s.Noisy:
		return conflict(featurePatience, featureNoisy, "a better draw may be luck, and the last trials confirm the best point")
	case c != nil && !(c.Tol >= 0 && c.Tol < 1):
		return fieldError(featureCertify, -1, "Tol is %v, want at least 0 and below 1", c.Tol)
	case c != nil && c.MaxBoxes < 0:
		return fieldError(featureCertify, -1, "MaxBoxes is %d, want 0 or more", c.MaxBoxes)
	}
	return nil
}
