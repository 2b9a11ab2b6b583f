package model

import "github.com/peano-opt/peano"

// Result is the outcome of any solver, in the model's names and sign.
type Result struct {
	// Best is the best point and its values. With no feasible trial, it is the one that
	// meets the most constraints in order, and violates the next the least. With no valid
	// trial, X is the zero Point and F is NaN.
	Best Trial
	// Front, BestFor and Balanced are as in peano.Result, with several objectives. Best is
	// then the balanced point.
	Front    []Trial
	BestFor  []int
	Balanced int
	// FError is 0 without Settings.Noisy. With it, Best.F is an estimate of the mean at
	// Best.X, and FError its standard error, as in peano.Result. While there are too few
	// repeats, Best is the best single trial, and FError is +Inf.
	FError float64
	// Constraints has the state of each at Best.X: Model.Constraints, and then the program's.
	Constraints []ConstraintState
	// BestTrial is the number, from 1, of the trial that found Best. It is 0 if that is one of
	// Settings.Known or there is none, and in a proof.
	BestTrial int
	// Diverging has the variables along which the value seems to improve without end, if the
	// status is Unbounded.
	Diverging []string
	// Known is how many of Settings.Known were used.
	Known int
	// Trials is the number of points that were tried. Failed of them failed, and Resumed
	// of them came from the journal.
	Trials, Failed, Resumed int
	// Gradients is how often a search took the gradient of the objective, or of a part of
	// it. Those calls are no trials.
	Gradients int
	// Failure, if trials of a search failed in a formula, names an operation at fault for
	// people to read, such as "log(x) needs x > 0". A search in parts may find none.
	Failure string
	// Status is why the solver stopped.
	Status Status
	// Minima are the local minima that were found, or the maxima, as in peano.Result.
	Minima []Trial
	// History has every trial in order, if Settings.History asked for it.
	History []Trial
	// Proof is nil unless Settings.Certify asked for it.
	Proof *Proof
}

// Trial is a point and what it gave.
type Trial struct {
	X Point
	// F is the objective. It is NaN where one of Model.Constraints is not met.
	F float64
	// Objectives has the values of several, wherever F would have one. F is then the first.
	Objectives []float64
	// Constraints say by how much each is missed, and so are met at 0 and below: those of the
	// model, up to the first that is not met, and then the program's.
	Constraints []float64
	// Printed are the values that the program gave for its constraints.
	Printed []float64
	// Err is the objective's error, which makes the trial a failed one.
	Err error
}

// Feasible reports whether the trial has not failed, and meets every constraint.
func (t Trial) Feasible() bool { return t.outcome().Feasible() }

// Failed reports whether the trial has an error, or a value that it needs is NaN or ±Inf.
func (t Trial) Failed() bool { return t.outcome().Failed() }

func (t Trial) outcome() peano.Trial {
	return peano.Trial{F: t.F, Objectives: t.Objectives, Constraints: t.Constraints, Err: t.Err}
}

// Progress is the state of a solver.
type Progress struct {
	// Trials, Failed and Resumed count as in Result, in a search.
	Trials, Failed, Resumed int
	// Last is the trial that has just ended, with the zero Point if it is of a part of the
	// formula. Best is as in Result. In a proof neither has a point, and F is NaN.
	Last, Best Trial
	// FrontSize and Gains are as in peano.Progress, with several objectives.
	FrontSize, Gains int
	// Proof, in a proof, has Lower, Upper and Boxes so far. In a search it is nil.
	Proof *Proof
}

// Status is why a solver stopped, in the words that the command prints. Only Certified
// says that the optimum is global.
type Status string

const (
	// NotStopped is the status of a model that was refused, or of a Search that is still going.
	NotStopped Status = ""
	// BudgetSpent means that Settings.MaxTrials or Certify.MaxBoxes was reached.
	BudgetSpent Status = "budget spent"
	// TargetReached means that a value was as good as Settings.Target.
	TargetReached Status = "target reached"
	// AccuracyReached means that the chosen interval was within peano.Strongin's Eps.
	AccuracyReached Status = "accuracy reached"
	// Exhausted means that the method found no new point to try.
	Exhausted Status = "exhausted"
	// Stalled means that Settings.Patience trials in a row gave no better point.
	Stalled Status = "stalled"
	// Unbounded means that there seems to be no optimum, as in peano.Unbounded.
	Unbounded Status = "unbounded"
	// TimedOut means that Settings.Timeout has passed.
	TimedOut Status = "timed out"
	// Cancelled means that the context ended, or an error stopped the solver.
	Cancelled Status = "cancelled"
	// NoValidPoint means that the objective gave no value, or is proved undefined.
	NoValidPoint Status = "no valid point"
	// NoFeasiblePoint means that the search ran its course, and no trial met every constraint.
	// With Result.Proof, it is proved that no point does.
	NoFeasiblePoint Status = "no feasible point"
	// Certified means that the proved bounds are within Certify.Tol.
	Certified Status = "certified"
	// PrecisionNotReached means that float64 allows no bounds within Certify.Tol.
	PrecisionNotReached Status = "precision not reached"
)
