package peano

import "fmt"

// Result is the outcome of a search.
type Result struct {
	// X is the best point, and F exactly what Func returned there. With no
	// valid trial, X is nil and F is NaN.
	X []float64
	F float64
	// Trials is the number of calls of Func, and Failed the number of those
	// that returned NaN or ±Inf.
	Trials, Failed int
	// Status is why the search stopped.
	Status Status
	// Minima are the distinct points at which the default method's descents have
	// converged, the best first; points within 0.001 of the sides count as one.
	// There may be others. On a kink, a plateau or noise, a descent can stall
	// short of a true local minimum.
	Minima []Trial
	// History has every trial in order, if Settings.History asked for it.
	History []Trial
}

// Trial is a point and what Func returned there.
type Trial struct {
	X []float64
	F float64
}

// Progress is the state of a search after a trial. Its slices are copies.
type Progress struct {
	// Trials and Failed count as in Result.
	Trials, Failed int
	// Last is the trial that has just ended. Best is as X and F in Result.
	Last, Best Trial
}

// Status is why a search stopped. None proves that the minimum is global.
type Status int

const (
	// NotStopped is the status of a search that was refused, or is still going.
	NotStopped Status = iota
	// BudgetSpent means that Settings.MaxTrials calls were made.
	BudgetSpent
	// TargetReached means that a value was as good as Settings.Target.
	TargetReached
	// AccuracyReached means that the chosen interval was within Strongin.Eps.
	AccuracyReached
	// Exhausted means that the method found no new point to try: the box holds
	// too few float64 values, or the curve too few cells.
	Exhausted
	// Cancelled means that the context ended.
	Cancelled
	// NoValidPoint means that the search ran its course, and every trial failed.
	NoValidPoint
)

var statusNames = [...]string{
	NotStopped:      "not stopped",
	BudgetSpent:     "budget spent",
	TargetReached:   "target reached",
	AccuracyReached: "accuracy reached",
	Exhausted:       "exhausted",
	Cancelled:       "cancelled",
	NoValidPoint:    "no valid point",
}

// String returns the status in words, such as "budget spent".
func (s Status) String() string {
	if s < 0 || int(s) >= len(statusNames) {
		return fmt.Sprintf("Status(%d)", int(s))
	}
	return statusNames[s]
}
