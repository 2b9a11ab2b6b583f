package peano

import (
	"errors"
	"fmt"
	"math"
)

// DefaultMaxTrials is the budget when Settings.MaxTrials is zero.
const DefaultMaxTrials = 10_000

// Settings control a search. The zero value is usable.
type Settings struct {
	// Method is the algorithm. Nil is the default method, which has nothing to
	// tune and is nearly always the best choice.
	Method Method
	// MaxTrials is a hard limit on the points that are tried, with those that fail
	// and those in the journal. Zero means DefaultMaxTrials.
	MaxTrials int
	// Workers is the most trials that run at once. They run in rounds, so that a
	// search is repeatable for a given number of workers. With 0 or 1, they run on
	// the caller's goroutine.
	Workers int
	// Async gives a worker its next trial as soon as it is free. That is faster
	// when trial times differ, and is not repeatable.
	Async bool
	// Noisy says that the objective gives another value each time, and asks for the
	// best mean. Points are then repeated, and Result.F is an estimate with the error
	// Result.FError. Constraints count as exact, Problem.Grad is not called, and Method
	// must be nil. Without it, F is the luckiest draw of a noisy objective, and so biased.
	Noisy bool
	// Target, unless nil, stops the search at the first feasible value that is as good.
	// Under Noisy, it takes an estimate that is as good by three standard errors.
	Target *float64
	// Patience, unless zero, stops the search once so many trials in a row have not improved
	// on the best, or on the front of several objectives. It cannot go with Noisy.
	Patience int
	// Guesses are points of the box to try first. The default method descends
	// from each.
	Guesses [][]float64
	// Known are trials in the box that were paid for earlier, such as the History
	// of another search. They are not repeated and not counted, and one may be
	// the result. The method builds on them. Each needs the values of the problem's
	// constraints, up to the first that it violates.
	Known []Trial
	// Journal, unless empty, is the path of a file that gets each trial as it ends.
	// If the file exists, the search resumes from it, and pays for none of its
	// trials again. One that is in use, or is of another problem, is an error.
	Journal string
	// Recheck tells a region where the objective fails from an objective that has
	// stopped working. After a run of failures, Minimize calls it again at a point where
	// it has worked; such a call is no trial, and is not in the budget. If it fails
	// there too, or the first ten trials all fail, the search ends with ErrBroken. A
	// Search calls nothing, and has only the second rule.
	Recheck bool
	// Progress, unless nil, is called after each trial, on the caller's goroutine.
	Progress func(Progress)
	// History asks for every trial in Result.History.
	History bool
}

// Method is a search algorithm: [Strongin], or nil for the default.
type Method interface {
	// start begins a search of the unit cube that stands for the box.
	start(b *box) (strategy, error)
}

func (s *Settings) check(p *domain) error {
	switch {
	case s.Method == (*Strongin)(nil):
		return errors.New("Settings.Method is a nil *Strongin")
	case s.Noisy && s.Method != nil:
		return errors.New("Settings.Noisy is set, and Strongin's method takes every value as exact: leave Settings.Method nil")
	case s.MaxTrials < 0:
		return fmt.Errorf("Settings.MaxTrials is %d, want 0 or more", s.MaxTrials)
	case s.Patience < 0:
		return fmt.Errorf("Settings.Patience is %d, want 0 or more", s.Patience)
	case s.Patience > 0 && s.Noisy:
		return errors.New("Settings.Patience cannot go with Settings.Noisy: a better draw may be luck, and the last trials confirm the best point")
	case s.Workers < 0:
		return fmt.Errorf("Settings.Workers is %d, want 0 or more", s.Workers)
	case s.Target != nil && math.IsNaN(*s.Target):
		return errors.New("Settings.Target is NaN, want a number")
	}
	if err := s.checkObjectives(p.Problem); err != nil {
		return err
	}
	for k, x := range s.Guesses {
		if err := p.checkPoint(x); err != nil {
			return fmt.Errorf("Settings.Guesses[%d]%w", k, err)
		}
	}
	own := p.sidesOf(len(p.Constraints))
	for k, trial := range s.Known {
		if err := p.checkPoint(trial.X); err != nil {
			return fmt.Errorf("Settings.Known[%d].X%w", k, err)
		}
		if count := len(trial.Objectives); len(p.Senses) > 0 && count != len(p.Senses) && (count > 0 || trial.Feasible()) {
			return fmt.Errorf("Settings.Known[%d] has %d objectives, and the problem has %d", k, count, len(p.Senses))
		}
		if trial.Feasible() && len(trial.Constraints) < own {
			return fmt.Errorf("Settings.Known[%d] has the values of %d constraints, and the problem has %d: add the others, or give its point in Guesses", k, len(trial.Constraints), own)
		}
	}
	return nil
}
