// Package branchbound proves bounds on the minimum of a formula over a box, which may be
// unbounded, and under constraints and with discrete variables.
//
// It splits the box, and drops each part that interval arithmetic shows to hold no
// better point. Rounding is accounted for, so the bounds hold for the exact real
// function however the search ends. The minimum is over the points where the
// formula is defined; where it is only approached, the bounds are on the infimum.
package branchbound

import (
	"cmp"
	"context"
	"errors"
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
	// Regions asks for Result.Regions, which takes more boxes. A formula that separates gets
	// its bounds from the parts, and then its regions from a search of the whole. Past ten
	// variables, if MaxBoxes is zero, that search has DefaultMaxBoxes over their number squared.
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
	// its value there: Eval(X), or the nearest number that the bounds and the enclosure
	// at X allow. With no such point, X is nil and F is NaN.
	X []float64
	F float64
	// Boxes is the number of boxes that were looked at for the minimum, in all parts.
	Boxes int
	// Trials is the number of points that peano's default method tried, for upper bounds.
	Trials int
	Status Status
	// Regions, if asked for, are boxes that hold every global minimizer between
	// them. Boxes that touch are merged. One may hold only points that come within
	// the tolerance.
	Regions [][]interval.Interval
	// RegionsCutShort says that the budget, the context, a pole or their number kept
	// the regions from being narrowed or merged. They hold every global minimizer still,
	// and may hold much else, even under the status Certified.
	RegionsCutShort bool
	// WideGap says that the bounds are Certified, but that their gap is large beside
	// the value, so that X may be far from a minimizer. A lower Tol narrows it, unless
	// CutShortBy says that a limit ended the work on it: BudgetSpent or Cancelled.
	WideGap    bool
	CutShortBy Status
	// Undefined is empty if the formula is proved defined on the whole box. If not, the
	// bounds leave out any points where it is undefined, and this names an operation at
	// fault for people to read, such as "log(x) needs x > 0". UndefinedProved says
	// that there are such points, and not just that there may be.
	Undefined       string
	UndefinedProved bool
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
	// float64: at a pole, at a 0/0 that no series resolves, at a jump that rounding hides,
	// or under a tolerance below the rounding.
	PrecisionNotReached
	// NoValidPoint means that the formula is proved undefined on the whole box.
	NoValidPoint
	// Unbounded means that there seems to be no minimum: the lower bound is -Inf, and the best
	// point lies beyond 1e100 along an infinite side. That is evidence, and no proof.
	Unbounded
	// NoFeasiblePoint means that it is proved that no point where the formula is defined meets
	// the constraints.
	NoFeasiblePoint
)

var statusNames = [...]string{"not stopped", "certified", "budget spent", "cancelled", "precision not reached", "no valid point", "unbounded", "no feasible point"}

// String returns the status in words, such as "certified".
func (s Status) String() string {
	if s < 0 || int(s) >= len(statusNames) {
		return fmt.Sprintf("Status(%d)", int(s))
	}
	return statusNames[s]
}

// Minimize encloses the minimum of f over the box from lower to upper, which may be
// infinite. A variable with equal bounds is a constant, so x^n with n pinned to 3 allows x < 0.
//
// If ctx ends before a certificate, the bounds so far come with ctx's error. Bad
// input is an error before any work. A search that is not cancelled is repeatable.
func Minimize(ctx context.Context, f *formula.Formula, lower, upper []float64, s Settings) (Result, error) {
	return Solve(ctx, Problem{Objective: f, Lower: lower, Upper: upper}, s)
}

// Solve is Minimize under constraints, and with discrete variables. Result.Lower holds for every
// point that meets the constraints, with each equation relaxed by EqTol, and so for the exact
// problem too. Result.X is proved to meet them in that sense: as it is, or else with its short
// numbers and bounds read as decimals, so that 0.1 + 0.2 ≤ 0.3.
func Solve(ctx context.Context, given Problem, s Settings) (Result, error) {
	regionBoxes := s.MaxBoxes
	p, err := given.check()
	if err == nil {
		s, err = s.complete()
	}
	if err == nil && s.Algorithm.NoCutOff && !p.unconstrained() {
		err = errors.New("Algorithm.NoCutOff cannot go with constraints or discrete variables")
	}
	if err != nil {
		return Result{Lower: math.Inf(-1), Upper: math.Inf(1), F: math.NaN()}, fmt.Errorf("branchbound: %w", err)
	}
	if p.unconstrained() {
		p.objective = p.objective.Pinned(p.domain)
	} else {
		p.join()
		p.dropRedundant()
	}
	undefined, certain := p.checkDomains(ctx)
	p.domain = p.typedDomain()
	found, own := p.solve(ctx, s, cmp.Or(regionBoxes, defaultRegionBoxes(p.domain.Free())))

	noValue := math.IsInf(found.lower, 1) && len(p.constraints) == 0
	result := Result{
		Lower: found.lower + 0, Upper: found.upper + 0, X: found.point, F: p.valueAt(found), Boxes: found.boxes, Trials: found.trials,
		Undefined: undefined, UndefinedProved: certain || noValue,
	}
	if s.Regions {
		regions, complete := merge(ctx, found.regions, found.upper)
		result.Regions, result.RegionsCutShort = regions, found.coarse || !complete
		for _, region := range regions {
			for i, side := range region {
				region[i] = interval.Interval{Lo: p.inBounds(i, side.Lo), Hi: p.inBounds(i, side.Hi)}
			}
		}
	}
	switch {
	case within(found.lower, found.upper, s.Tol):
		result.Status, result.WideGap = Certified, own.wide(found.lower, found.upper, s.Tol)
		if result.WideGap && ctx.Err() != nil {
			result.CutShortBy = Cancelled
		} else if result.WideGap && (found.limited || found.boxes >= s.MaxBoxes) {
			result.CutShortBy = BudgetSpent
		}
	case noValue:
		result.Status = NoValidPoint
	case math.IsInf(found.lower, 1):
		result.Status = NoFeasiblePoint
	case math.IsInf(found.lower, -1) && farAlong(found.point, p.domain):
		result.Status = Unbounded
	case !found.unfinished:
		result.Status = PrecisionNotReached
	case ctx.Err() != nil:
		result.Status, err = Cancelled, ctx.Err()
	default:
		result.Status = BudgetSpent
	}
	return result, err
}

// onBox checks a caller's formula and bounds, and makes pinned variables constants.
func onBox(f *formula.Formula, lower, upper []float64) (*graph.Graph, graph.Box, error) {
	g := (*graph.Graph)(f)
	box, err := graph.NewBox(g, lower, upper)
	if err == nil {
		g = g.Pinned(box)
	}
	return g, box, err
}

// valueAt returns Result.F. Package math can be far off, overflow on the way, or lose digits beside a 0/0.
func (p *problem) valueAt(found findings) float64 {
	if found.point == nil {
		return math.NaN()
	}
	_, enclosure := newVerifier(p).judge(found.point)
	if enclosure.Width() > noisy*max(1, enclosure.Mag()) && len(p.objective.Nodes()) <= shortFormula {
		enclosure = interval.Intersect(enclosure, p.bySeriesAt(found.point))
	}
	enclosure = interval.Intersect(enclosure, interval.Interval{Lo: found.lower, Hi: found.upper})
	if z := min(max(p.objective.Eval(found.point), enclosure.Lo), enclosure.Hi); finite(z) {
		return z
	}
	return found.upper + 0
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
