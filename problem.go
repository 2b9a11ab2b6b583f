package peano

import (
	"errors"
	"fmt"
	"math"

	"github.com/peano-opt/peano/characteristic"
	"github.com/peano-opt/peano/evolvent"
	"github.com/peano-opt/peano/internal/bounds"
)

const (
	// MaxDim is the most variables that a problem can have, pinned ones aside.
	MaxDim = evolvent.MaxDim
	// DefaultMaxTrials is the budget when Settings.MaxTrials is zero.
	DefaultMaxTrials = 10_000
)

// Problem is a function and the box to search.
type Problem struct {
	// Func is the objective. It is called only inside the box, and never twice
	// at one point. It owns x, and may keep or change it. Returning NaN or ±Inf
	// marks the trial as failed.
	Func func(x []float64) float64
	// Lower and Upper are the box: finite, of equal length, and with
	// Lower[i] ≤ Upper[i]. Equal bounds pin a variable, which then costs nothing.
	Lower, Upper []float64
	// Maximize asks for the highest value. Every value that goes in or comes
	// out keeps the sign that Func gives it.
	Maximize bool
}

// Settings control a search. The zero value is usable.
type Settings struct {
	// Method is the algorithm. Nil is the default method, which has nothing to
	// tune and is nearly always the best choice.
	Method Method
	// MaxTrials is a hard limit on the calls of Func, failed ones included.
	// Zero means DefaultMaxTrials.
	MaxTrials int
	// Workers is the most calls of Func that run at once. They run in rounds,
	// so that a search is repeatable for a given number of workers. With 0 or 1,
	// Func runs on the caller's goroutine.
	Workers int
	// Target, unless nil, stops the search at the first value that is as good.
	Target *float64
	// Guesses are points of the box to try first. The default method descends
	// from each.
	Guesses [][]float64
	// Known are trials in the box that were paid for earlier, such as the History
	// of another search. They are not repeated and not counted, and one may be
	// the result. The default method builds on them; Strongin goes its own way.
	Known []Trial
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

// strategy is a method at work. It minimizes, and is told NaN for a failed trial.
type strategy interface {
	// ask sets u to a point of [0, 1]^N if the state is Ready.
	ask(u []float64) (ticket int, state characteristic.State)
	tell(ticket int, z float64)
	// learn takes a trial that the method did not ask for, and may keep x.
	learn(x []float64, z float64, guess bool)
	// minima returns the local minima found, in the box, with the method's sign.
	minima() []Trial
	// spacing is a distance that any two points keep in at least one coordinate.
	spacing() float64
}

func (p Problem) check() error {
	return bounds.Check("Problem.Lower", p.Lower, "Problem.Upper", p.Upper)
}

func (s Settings) check(p Problem) error {
	if err := p.check(); err != nil {
		return err
	}
	for k, x := range s.Guesses {
		if err := bounds.CheckPoint(x, p.Lower, p.Upper, "Settings.Guesses[%d]", k); err != nil {
			return err
		}
	}
	for k, trial := range s.Known {
		if err := bounds.CheckPoint(trial.X, p.Lower, p.Upper, "Settings.Known[%d].X", k); err != nil {
			return err
		}
	}
	switch {
	case s.Method == (*Strongin)(nil):
		return errors.New("Settings.Method is a nil *Strongin")
	case s.MaxTrials < 0:
		return fmt.Errorf("Settings.MaxTrials is %d, want 0 or more", s.MaxTrials)
	case s.Workers < 0:
		return fmt.Errorf("Settings.Workers is %d, want 0 or more", s.Workers)
	case s.Target != nil && math.IsNaN(*s.Target):
		return errors.New("Settings.Target is NaN, want a number")
	}
	return nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
