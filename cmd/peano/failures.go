package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/program"
)

const (
	shownFailures = 10
	// firstTrials is how many must fail, with no valid one, for a run to give up.
	firstTrials = 10
)

// failureLog shows why trials of a program fail.
type failureLog struct {
	console  *console
	names    []string
	formulas int // the constraints that are checked before the program runs
	failed   int
	stderr   string // of the last failure that had any
	healthy  bool   // some trial has not failed
}

// see returns an error once the first trials have all failed.
func (l *failureLog) see(t peano.Trial) error {
	if !t.Failed() {
		// A trial that a formula turned away says nothing of the program.
		l.healthy = l.healthy || t.Feasible() || len(t.Constraints) > l.formulas
		return nil
	}
	cause := "it gave a value that is NaN or infinite"
	if t.Err != nil {
		cause = t.Err.Error()
	}
	if failure, ok := errors.AsType[*program.Failure](t.Err); ok {
		l.stderr = cmp.Or(strings.TrimSpace(failure.Stderr), l.stderr)
	}
	if l.failed++; l.failed <= shownFailures {
		l.console.say("the trial at %s failed: %s", pointText(l.names, t.X), cause)
	} else if l.failed == shownFailures+1 {
		l.console.say("further failures are not shown; a journal or --csv has them all")
	}
	if l.healthy || l.failed != firstTrials {
		return nil
	}
	return l.allFailed()
}

func (l *failureLog) allFailed() error {
	message := fmt.Sprintf("the first %d trials all failed. If the program fails only in places, give peano minimize a --guess where it works.", l.failed)
	if lines := strings.Split(l.stderr, "\n"); l.stderr != "" {
		message += " Its error output ended with:\n" + strings.Join(lines[max(0, len(lines)-20):], "\n")
	}
	return exit{exitNoValidPoint, errors.New(message)}
}

func pointText(names []string, x []float64) string {
	var pairs []string
	for i, v := range x {
		pairs = append(pairs, names[i]+"="+program.Format(v))
	}
	return strings.Join(pairs, ",")
}
