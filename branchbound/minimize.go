// Package branchbound proves bounds on the minimum of a formula over a box.
//
// It splits the box, and drops each part that interval arithmetic shows to hold no
// better point. Rounding is accounted for, so the bounds hold for the exact real
// function however the search ends. The minimum is over the points where the
// formula is defined; where it is only approached, the bounds are on the infimum.
package branchbound

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// What zero means in Settings.
const (
	DefaultTol       = 1e-6
	DefaultMaxBoxes  = 10_000_000
	DefaultMaxMemory = 256 << 20
)

// Settings control a search. The zero value is usable.
type Settings struct {
	// Tol, below 1, is the gap to reach: Upper - Lower ≤ Tol·max(1, |Upper|).
	Tol float64
	// MaxBoxes is a hard limit on Result.Boxes.
	MaxBoxes int
	// MaxMemory is about the most bytes that waiting boxes take in one list. Near
	// it the search goes depth-first.
	MaxMemory int
	// Workers is the number of cores to use. Zero means all. It has no effect on
	// the result.
	Workers int
	// Regions asks for Result.Regions, which takes more boxes, and rules out separation.
	Regions bool
	// Algorithm is nil for Default(), the fastest.
	Algorithm *Algorithm
	// Progress, unless nil, is called now and then. The calls do not overlap.
	Progress func(Progress)
}

// Progress is the state of a search.
type Progress struct {
	// Lower and Upper are as in Result, or infinite while there are none.
	Lower, Upper float64
	Boxes        int
}

// Result is the outcome of a search. Its bounds hold whatever the status.
type Result struct {
	// Lower ≤ minimum ≤ Upper. Lower is -Inf if no bound was proved, and Upper is
	// +Inf if no point was.
	Lower, Upper float64
	// X is a point where the formula is proved defined and at most Upper, and F is
	// Eval(X). With no such point, X is nil and F is NaN.
	X []float64
	F float64
	// Boxes is the number of boxes that were looked at, in all parts.
	Boxes int
	// Trials is the number of points that peano.Minimize tried, for upper bounds.
	Trials int
	Status Status
	// Regions, if asked for, are boxes that hold every global minimizer between
	// them. Boxes that touch are merged. One may hold only points that come within
	// the tolerance.
	Regions [][]interval.Interval
}

// Status says whether the bounds are tight, and if not, why.
type Status int

const (
	// NotStopped is the status of a search that was refused.
	NotStopped Status = iota
	// Certified means that Upper - Lower ≤ Tol·max(1, |Upper|).
	Certified
	// BudgetSpent means that Settings.MaxBoxes boxes were looked at.
	BudgetSpent
	// Cancelled means that the context ended.
	Cancelled
	// PrecisionNotReached means that a box could not be bounded more tightly in
	// float64: at a pole, at a 0/0, or under a tolerance below the rounding.
	PrecisionNotReached
	// NoValidPoint means that the formula is proved undefined on the whole box.
	NoValidPoint
)

var statusNames = [...]string{"not stopped", "certified", "budget spent", "cancelled", "precision not reached", "no valid point"}

// String returns the status in words, such as "certified".
func (s Status) String() string {
	if s < 0 || int(s) >= len(statusNames) {
		return fmt.Sprintf("Status(%d)", int(s))
	}
	return statusNames[s]
}

// Minimize encloses the minimum of f over the box from lower to upper.
//
// If ctx ends first, the bounds so far come with ctx's error. Bad input is an
// error before any work. A search that is not cancelled is repeatable.
func Minimize(ctx context.Context, f *formula.Formula, lower, upper []float64, s Settings) (Result, error) {
	g := (*graph.Graph)(f)
	box, err := graph.NewBox(g, lower, upper)
	if err == nil {
		s, err = s.complete()
	}
	if err != nil {
		return Result{Lower: math.Inf(-1), Upper: math.Inf(1), F: math.NaN()}, fmt.Errorf("branchbound: %w", err)
	}
	found := solve(ctx, g, box, s)

	result := Result{Lower: found.lower + 0, Upper: found.upper + 0, X: found.point, F: f.Eval(found.point), Boxes: found.boxes, Trials: found.trials}
	if s.Regions {
		result.Regions = merge(found.regions, found.upper)
	}
	switch {
	case within(found.lower, found.upper, s.Tol):
		result.Status = Certified
	case math.IsInf(found.lower, 1):
		result.Status = NoValidPoint
	case !found.unfinished:
		result.Status = PrecisionNotReached
	case ctx.Err() != nil:
		result.Status, err = Cancelled, ctx.Err()
	default:
		result.Status = BudgetSpent
	}
	return result, err
}

// within is the test of a certificate.
func within(lower, upper, tol float64) bool {
	return upper <= math.MaxFloat64 && upper-lower <= tol*max(1, math.Abs(upper))
}

// complete checks the settings, and fills in the defaults.
func (s Settings) complete() (Settings, error) {
	if !(s.Tol >= 0 && s.Tol < 1) {
		return s, fmt.Errorf("Settings.Tol is %v, want at least 0 and below 1", s.Tol)
	}
	for _, field := range []struct {
		name     string
		value    *int
		standard int
	}{{"Settings.MaxBoxes", &s.MaxBoxes, DefaultMaxBoxes}, {"Settings.MaxMemory", &s.MaxMemory, DefaultMaxMemory}, {"Settings.Workers", &s.Workers, runtime.GOMAXPROCS(0)}} {
		if *field.value < 0 {
			return s, fmt.Errorf("%s is %d, want 0 or more", field.name, *field.value)
		}
		*field.value = cmp.Or(*field.value, field.standard)
	}
	s.Tol, s.Algorithm = cmp.Or(s.Tol, DefaultTol), cmp.Or(s.Algorithm, Default())
	return s, s.Algorithm.check()
}
