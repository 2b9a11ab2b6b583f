package model

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/peano-opt/peano"
)

// Check returns what Solve would refuse at first sight: bad variables and guesses, and
// features that a proof, a cluster or the method lacks. It reads no formula, and opens
// nothing, so a front end can call it before it makes a connection or a file.
func Check(m Model, s Settings) error { return check(m, s, s.Cluster != nil) }

// check takes whether the objectives' values come from elsewhere.
func check(m Model, s Settings, remote bool) error {
	_, _, refusal := demanded(&m, &s)
	domains, bad := m.domains()
	if err := cmp.Or(m.checkFunctions(remote), refusal, checkMethod(&m, &s), s.check(&m), bad); err != nil {
		return err
	}
	_, err := guesses(domains, s.Guesses)
	return err
}

var errTimeout = errors.New("timed out")

// Solve picks the solver that takes all that the model and the settings ask for, and
// runs it. docs/model.md has the table.
//
// Bad input is an error before any trial, with the status NotStopped. A stop that the
// settings ask for is a Status with a nil error. If ctx ends, the result so far comes with
// ctx's error; likewise if the journal cannot be written, and with peano.ErrBroken.
func Solve(ctx context.Context, m Model, s Settings) (Result, error) {
	refused := Result{Best: Trial{F: math.NaN()}}
	if err := Check(m, s); err != nil {
		return refused, err
	}
	p, err := m.compile(s.Cluster != nil)
	if err != nil {
		return refused, err
	}
	by, err := p.choose(&m, &s)
	if err != nil {
		return refused, err
	}

	outer := ctx
	if s.Timeout > 0 {
		var cancel func()
		ctx, cancel = context.WithTimeoutCause(ctx, s.Timeout, errTimeout)
		defer cancel()
	}
	if s.Warn == nil {
		s.Warn = func(error) {}
	} else if by == searchWhole {
		p.warnOfParts(ctx, &m, s)
	}
	p.warnOfUnused(&m, s.Warn)
	if j := p.allowsBound(); j >= 0 && by == prover {
		return refused, fieldError(featureConstraints, j, "a proof would count < as <=, and > as >=, and so allow the bound itself: write <= or >=, with the next value to rule it out")
	}
	p.warnOfStrict(s.Warn)
	var r Result
	if by == prover {
		r, err = p.prove(ctx, &s)
	} else {
		r, err = p.search(ctx, by, &m, &s)
	}
	timedOut := context.Cause(ctx) == errTimeout && context.Cause(outer) != errTimeout // an objective may call Solve
	if r.Proof != nil && r.Proof.CutShortBy == Cancelled && timedOut {
		r.Proof.CutShortBy = TimedOut
	}
	switch {
	case err == nil:
	case r.Status == NotStopped:
		return refused, explainJournal(err)
	case errors.Is(err, peano.ErrBroken):
		// The model's own constraints may have values where the objective never gave one.
		if !r.Best.Feasible() && len(r.Best.Constraints) <= len(m.Constraints) {
			r.Status = NoValidPoint
		}
	case !errors.Is(err, ctx.Err()):
	case timedOut:
		r.Status, err = TimedOut, nil
	default:
		r.Status = Cancelled
	}
	return r, err
}
