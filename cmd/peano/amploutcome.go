package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/peano-opt/peano/internal/run/ampl"
	"github.com/peano-opt/peano/model"
)

// The result codes, whose hundreds are AMPL's classes. Pyomo takes all below 200 for optimal, so
// only a proof gets one of those. docs/ampl.md has their meanings.
const (
	codeCertified   = 0
	codeDoubtful    = 100
	codeInfeasible  = 200
	codeEmptyRange  = 201
	codeUndefined   = 202
	codeUnbounded   = 300
	codeTimedOut    = 400
	codeBudgetSpent = 401
	codePrecision   = 402
	codeInterrupted = 403
	codeNoPoint     = 470
	codeFailure     = 500
)

// amplOutcome is a proof and the search after it.
type amplOutcome struct {
	problem          *ampl.Problem
	objective        int
	proved, searched attempt
	// restsOnTolerances says that the proof closed, on an optimum that smaller tolerances would lose.
	restsOnTolerances bool
}

// isOpen reports whether a search may add to what is proved.
func (a *amplOutcome) isOpen() bool {
	return slices.Contains([]model.Status{model.NotStopped, model.TimedOut, model.BudgetSpent, model.PrecisionNotReached}, a.proved.Status)
}

func (a attempt) hasPoint() bool { return a.Best.X.Values() != nil && a.Best.Feasible() }

// bound returns the value that no point is proved to beat. There must be a proof.
func (a *amplOutcome) bound() float64 {
	if a.problem.Objectives[a.objective].Maximize {
		return a.proved.Proof.Upper
	}
	return a.proved.Proof.Lower
}

// lacksBound reports whether the proof has a point, and no limit to how good others may be.
func (a *amplOutcome) lacksBound() bool { return a.proved.hasPoint() && math.IsInf(a.bound(), 0) }

// searchWins reports whether the search has the better point.
func (a *amplOutcome) searchWins() bool {
	if !a.searched.hasPoint() || !a.proved.hasPoint() {
		return a.searched.hasPoint()
	} else if a.problem.Objectives[a.objective].Maximize {
		return a.searched.Best.F > a.proved.Best.F
	}
	return a.searched.Best.F < a.proved.Best.F
}

// solution words the message without colons, which Pyomo would show as \x3a.
func (a *amplOutcome) solution() ampl.Solution {
	s, best, proof := ampl.Solution{Objective: a.objective}, a.proved, a.proved.Proof
	say := func(format string, args ...any) { s.Message = append(s.Message, fmt.Sprintf(format, args...)) }
	if a.searchWins() {
		best = a.searched
	}
	extreme := map[bool]string{false: "minimum", true: "maximum"}[a.problem.Objectives[a.objective].Maximize]
	code, verdict := a.verdict(best, extreme)
	s.Code = code
	say("peano %s", verdict)
	if best.hasPoint() {
		if s.X = best.Best.X.Values(); a.problem.HasObjective() {
			say("objective %v", number(best.Best.F+0))
		}
	}
	if proof != nil && code != codeInfeasible && code != codeUndefined && a.problem.HasObjective() {
		s.Bound = new(a.bound())
		say("the %s is proved to lie in %v, a gap of %.3g, after %d boxes", extreme, proof, proof.Upper-proof.Lower, proof.Boxes)
	}
	if code == codePrecision && a.lacksBound() {
		say("the objective may improve without end, as log(x) and 1/x do near 0, and bounds that keep clear of such points may allow a proof")
	}
	if proof != nil && a.searchWins() {
		say("the point is from a search after the proof, and is checked in floating point only")
	}
	if proof != nil && proof.EqTol > 0 || hasEquation(best.Result) {
		say("equations count as met within %v (eq_tol)", best.eqTol)
	}
	if line := describeRoom(a.problem, best.room); line != "" {
		say("%s (ineq_tol)", line)
	}
	if j := slices.IndexFunc(best.Constraints, isLoose); j >= 0 && s.X != nil {
		say("%s is met only because eq_tol is large beside its terms, so the result may be far off", a.problem.Constraints[j].Label)
	}
	if proof != nil && proof.WideGap {
		say("the gap is large beside the value, so the %s may be at another point", extreme)
	}
	if proof != nil && proof.Undefined != "" {
		say("any points where a formula is undefined are left out (%s)", strings.ReplaceAll(proof.Undefined, ":", ","))
	}
	if count := len(a.problem.Objectives); count > 1 {
		say("this is for %s, objective %d of %d (objno)", a.problem.Objectives[a.objective].Name, a.objective+1, count)
	}
	s.Message = append(s.Message, namesHint(a.problem, strings.Join(s.Message, " "))...)
	return s
}

// describeRoom is empty if no inequality has any.
func describeRoom(p *ampl.Problem, room ampl.Room) string {
	widened, which := p.Widened(room), "inequalities"
	if widened == nil {
		return ""
	} else if room.Typed == 0 {
		which = fmt.Sprintf("inequalities with rounded numbers, such as %s,", widened[0])
	}
	return fmt.Sprintf("%s count as met within %v, or %v of a large limit", which, room.Rounded, ampl.RoomShare)
}

// overflowing is the size of an objective that is taken to have run off, as 1/x does near 0.
const overflowing = 1e300

// verdict takes the result that has the best point.
func (a *amplOutcome) verdict(best attempt, extreme string) (code int, text string) {
	switch a.proved.Status {
	case model.Certified:
		if a.restsOnTolerances {
			return codeDoubtful, "solved the problem only by its tolerances on constraints, so the result may be far off. Lower eq_tol or ineq_tol, or scale the constraints up"
		} else if !a.problem.HasObjective() {
			return codeCertified, "found a point that is proved feasible, and there is no objective"
		}
		return codeCertified, "proved a global " + extreme
	case model.NoFeasiblePoint:
		return codeInfeasible, "proved that the problem is infeasible"
	case model.NoValidPoint:
		return codeUndefined, "proved that the objective has no value within the bounds"
	}
	if best.Status == model.Unbounded && best.hasPoint() {
		return codeUnbounded, "found that the problem seems unbounded, as the objective keeps improving far out, which is no proof"
	}
	if a.lacksBound() && best.Best.F*math.Copysign(1, a.bound()) >= overflowing {
		return codeUnbounded, "found that the problem seems unbounded, as the objective nearly overflows, which is no proof"
	}
	code, reason := a.limit()
	if !best.hasPoint() {
		if reason += ", with no feasible point and no proof that there is none"; code == codePrecision {
			return codeFailure, reason // no higher limit would help
		}
		return codeNoPoint, reason
	}
	return code, fmt.Sprintf("%s, with a point that is not proved to be a %s", reason, extreme)
}

// limit says what left the question open.
func (a *amplOutcome) limit() (code int, reason string) {
	switch proved, searched := a.proved.Status, a.searched.Status; {
	case proved == model.Cancelled || searched == model.Cancelled:
		return codeInterrupted, "was interrupted"
	case proved == model.BudgetSpent:
		return codeBudgetSpent, "reached its limit of boxes (max_boxes)"
	case proved == model.TimedOut, proved == model.NotStopped && searched == model.TimedOut:
		return codeTimedOut, "reached its time limit (timeout)"
	case proved == model.NotStopped:
		return codeBudgetSpent, "ended its search (certify=0)"
	}
	return codePrecision, "could not narrow its bounds in floating point"
}
