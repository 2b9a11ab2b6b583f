package peano

import (
	"fmt"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/run/outcome"
)

// Result is the outcome of a search.
type Result struct {
	// X is the best point, and F exactly what the objective gave there. With no
	// feasible trial, X is the one that meets the most constraints in order, and
	// violates the next the least. With no valid trial, X is nil and F is NaN.
	X []float64
	F float64
	// FError is 0 without Settings.Noisy. With it, F is the mean of repeated trials at X
	// that had no part in choosing X, and FError its standard error, widened where they are
	// few so that the true mean is within 2·FError of F in about 95% of searches. Until
	// there are such trials, X and F are the best single trial, and FError is +Inf.
	FError float64
	// Constraints are the values at X, as in Trial.
	Constraints []float64
	// Front, with several objectives, has every feasible trial that no other beats in one
	// objective without losing in another, from the best in the first. BestFor has the index of
	// the best in each objective. Balanced is the index of the one whose worst objective is
	// the least bad, with each measured from its best to its worst value on the front. X,
	// Objectives and Constraints are that one's, and F is its first objective.
	Front      []Trial
	BestFor    []int
	Balanced   int
	Objectives []float64
	// Trials is the number of points that were tried. Failed of them failed, and
	// Resumed of them came from the journal.
	Trials, Failed, Resumed int
	// BestTrial is the number, from 1, of the first trial at X. It is 0 if X is nil, or is
	// one of Settings.Known.
	BestTrial int
	// Diverging has the variables along which the value seems to improve without end, if
	// the status is Unbounded.
	Diverging []int
	// Gradients is the number of calls of Problem.Grad.
	Gradients int
	// Status is why the search stopped.
	Status Status
	// Minima are the distinct points at which the default method's descents have
	// converged, the best first; points within 0.001 of the sides count as one.
	// There may be others. On a kink, a plateau or noise, a descent can stall
	// short of a true local minimum. Under Settings.Noisy there are none.
	Minima []Trial
	// History has every trial in order, if Settings.History asked for it.
	History []Trial
}

// Trial is a point and what it gave.
type Trial struct {
	X []float64
	// F is the objective, or NaN if that was not called.
	F float64
	// Constraints are the values of those that were called, in order. Each is met at 0 and
	// below, and a constraint with two finite Problem.Limits has two.
	Constraints []float64
	// Err is the objective's error, which makes the trial a failed one.
	Err error
	// Objectives has the values of several objectives, if they were called. F is then the
	// first, or NaN unless all are finite.
	Objectives []float64
}

// Feasible reports whether the trial has not failed, and meets every constraint.
func (t Trial) Feasible() bool { return t.level() == outcome.Feasible }

// Failed reports whether the trial has an error, or a value that it needs is NaN or ±Inf.
func (t Trial) Failed() bool { return t.level() == outcome.Failed }

func (t Trial) level() int {
	if t.Err != nil {
		return outcome.Failed
	}
	v := outcome.Values{F: t.F, G: t.Constraints}
	if slices.ContainsFunc(t.Objectives, func(f float64) bool { return !finite(f) }) {
		v.F = math.NaN()
	}
	return v.Rank().Level
}

// Progress is the state of a search after a trial. Its slices are copies.
type Progress struct {
	// Trials, Failed and Resumed count as in Result.
	Trials, Failed, Resumed int
	// Last is the trial that has just ended. Best is as X and F in Result.
	Last, Best Trial
	// With several objectives, FrontSize is that of the front, Gains is how many trials have improved it
	// so far, and Best is the last of those.
	FrontSize, Gains int
}

// Status is why a search stopped. None proves that the minimum is global.
type Status int

const (
	// NotStopped is the status of a search that was refused, or is still going.
	NotStopped Status = iota
	// BudgetSpent means that Settings.MaxTrials trials were made.
	BudgetSpent
	// TargetReached means that a value was as good as Settings.Target.
	TargetReached
	// AccuracyReached means that the chosen interval was within Strongin.Eps.
	AccuracyReached
	// Exhausted means that the method found no new point to try: the box holds
	// too few values, or the curve too few cells.
	Exhausted
	// Cancelled means that the context ended, or an error stopped the search.
	Cancelled
	// NoValidPoint means that every trial failed, and the search ran its course or
	// ended with ErrBroken.
	NoValidPoint
	// NoFeasiblePoint means that the search ran its course, and no trial met every constraint.
	NoFeasiblePoint
	// Stalled means that Settings.Patience trials in a row gave no better point.
	Stalled
	// Unbounded means that the value kept improving as far out as an unbounded variable
	// could be followed. There seems to be no optimum, and X is only the farthest point.
	Unbounded
)

var statusNames = [...]string{
	NotStopped:      "not stopped",
	BudgetSpent:     "budget spent",
	TargetReached:   "target reached",
	AccuracyReached: "accuracy reached",
	Exhausted:       "exhausted",
	Cancelled:       "cancelled",
	NoValidPoint:    "no valid point",
	NoFeasiblePoint: "no feasible point",
	Stalled:         "stalled",
	Unbounded:       "unbounded",
}

// String returns the status in words, such as "budget spent".
func (s Status) String() string {
	if s < 0 || int(s) >= len(statusNames) {
		return fmt.Sprintf("Status(%d)", int(s))
	}
	return statusNames[s]
}
