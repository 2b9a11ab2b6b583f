package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/peano-opt/peano/internal/numeric/decimal"
	"github.com/peano-opt/peano/model"
)

// Proof is what --certify adds to a report.
type Proof struct {
	Lower           lowerBound        `json:"lower"`
	Upper           upperBound        `json:"upper"`
	Boxes           int               `json:"boxes"`
	Certified       bool              `json:"certified"`
	WideGap         bool              `json:"wide_gap,omitempty"`
	Undefined       string            `json:"undefined,omitempty"`
	UndefinedProved bool              `json:"undefined_proved,omitempty"`
	Regions         []map[string]span `json:"regions,omitempty"`
	RegionsCutShort bool              `json:"regions_cut_short,omitempty"`

	cutShortBy model.Status
	equations  bool
	infinite   bool // some variable has no bound
}

// Bounds are printed so that they hold as exact decimals. They are null in JSON if they
// are not finite.
type (
	lowerBound float64
	upperBound float64
	span       [2]float64
)

func (b lowerBound) String() string { return decimal.Down(float64(b)) }
func (b upperBound) String() string { return decimal.Up(float64(b)) }

func (b lowerBound) MarshalJSON() ([]byte, error) { return boundJSON(float64(b), b.String()), nil }
func (b upperBound) MarshalJSON() ([]byte, error) { return boundJSON(float64(b), b.String()), nil }

func boundJSON(x float64, text string) []byte {
	if !finite(x) {
		return []byte("null")
	}
	return []byte(text)
}

func (s span) String() string { return fmt.Sprintf("%v:%v", lowerBound(s[0]), upperBound(s[1])) }

func (s span) MarshalJSON() ([]byte, error) {
	return fmt.Appendf(nil, "[%s,%s]", boundJSON(s[0], lowerBound(s[0]).String()), boundJSON(s[1], upperBound(s[1]).String())), nil
}

func (t *task) newProof(p *model.Proof, status model.Status) *Proof {
	printed := &Proof{
		Lower: lowerBound(p.Lower), Upper: upperBound(p.Upper), Boxes: p.Boxes, WideGap: p.WideGap,
		Certified: status == model.Certified, equations: p.EqTol > 0,
		Undefined: p.Undefined, UndefinedProved: p.UndefinedProved, RegionsCutShort: p.RegionsCutShort, cutShortBy: p.CutShortBy,
	}
	for _, v := range t.model.Variables {
		printed.infinite = printed.infinite || !finite(v.Lower) || !finite(v.Upper)
	}
	for _, region := range p.Regions {
		ranges := map[string]span{}
		for _, name := range t.names {
			ranges[name] = span{region.Lower.Get(name), region.Upper.Get(name)}
		}
		printed.Regions = append(printed.Regions, ranges)
	}
	return printed
}

// narrowing has the remedy for a wide gap, by what cut the proof short.
var narrowing = map[model.Status]string{
	model.NotStopped:  "lower --tol to narrow it",
	model.BudgetSpent: "the boxes ran out, so raise --max-boxes to narrow it",
	model.TimedOut:    "the time ran out, so raise --timeout to narrow it",
	model.Cancelled:   "the proof was interrupted before it could narrow it",
}

// unbounded reports whether the proof's own bound is infinite, and not just for lack of time.
func (r *report) unbounded() bool {
	bound := float64(r.Lower)
	if r.maximize {
		bound = -float64(r.Upper)
	}
	return math.IsInf(bound, -1) && (r.Status == string(model.PrecisionNotReached) || r.UndefinedProved && r.Diverging == nil)
}

// constraintsProved says what is proved under constraints.
func (r *report) constraintsProved() string {
	constraints := "the constraints"
	if r.equations {
		constraints += fmt.Sprintf(", with equations within %v (--eq-tol)", r.eqTol)
	}
	switch {
	case r.InfeasibleProved && r.Undefined != "":
		return "no point where the formulas are defined meets " + constraints
	case r.InfeasibleProved:
		return "no point meets " + constraints
	case r.X == nil:
		return "no point was found that meets " + constraints + ", and it is not proved that there is none"
	}
	return "the bounds hold over all points that meet " + constraints + ", and this point is proved to be one"
}

const (
	keepAway = "move the range off that point, as in x=1e-12:1, or keep away from it by a constraint, as in abs(a - b) >= 0.01"
	// finerEqTol is the share of --eq-tol that is suggested in its place.
	finerEqTol = 1e-6
)

// proofRows gives the rows of the text that follow the best point.
func (r *report) proofRows(row func(label, format string, args ...any), extreme string) {
	if lower, upper := float64(r.Lower), float64(r.Upper); lower <= upper && (r.X != nil || lower < upper) {
		row(extreme, "proved to lie in [%v, %v]", r.Lower, r.Upper)
	}
	formula := "the formula"
	if len(r.texts) > 0 {
		formula = "a formula"
		row("feasibility", "%s", r.constraintsProved())
	}
	if r.X == nil && len(r.texts) > 0 && !r.InfeasibleProved && finite(float64(r.Lower)) != finite(float64(r.Upper)) {
		row("note", "a point needs some room for rounding: if the constraints and ranges leave none, loosen one a little, or write two opposite inequalities as an equation")
	}
	if r.WideEqTol {
		row("note", "with exact equations the %s may be far from these bounds, or no point may be feasible: lower --eq-tol, as to %.0e, or scale the equations up", extreme, r.eqTol*finerEqTol)
	}
	if r.WideGap {
		row("note", "the gap is large beside the value, so the %s may be at another point: %s", extreme, narrowing[r.cutShortBy])
	}
	if r.unbounded() && r.infinite {
		row("note", "one bound is infinite. There may be no %s, or the formula has a pole or cannot be bounded far out: give every variable a finite range", extreme)
	} else if r.unbounded() {
		row("note", "one bound is infinite. The likely cause is a pole as in log(x) at 0, an overflow, or a 0·∞ or 0/0 with no limit that is known: "+keepAway)
	} else if r.Status == string(model.PrecisionNotReached) && r.Undefined != "" && r.X != nil {
		row("note", "the bounds may have stayed apart beside a point where %s is undefined: "+keepAway, formula)
	}
	if r.UndefinedProved {
		row("left out", "points where %s is undefined: %s", formula, r.Undefined)
	} else if r.Undefined != "" {
		row("left out", "any points where %s is undefined, and there may be some: %s", formula, r.Undefined)
	}
	const shown = 20
	for i, region := range r.Regions[:min(len(r.Regions), shown)] {
		var ranges []string
		for _, name := range r.names {
			ranges = append(ranges, fmt.Sprintf("%s=%v", name, region[name]))
		}
		row(fmt.Sprintf("region %d of %d", i+1, len(r.Regions)), "%s", strings.Join(ranges, " "))
	}
	row("boxes", "%d", r.Boxes)
	status := r.Status
	switch {
	case r.InfeasibleProved:
		status += "; proved, not just none found"
	case r.Diverging != nil:
		status += fmt.Sprintf("; not certified: there seems to be no %s, as the value keeps improving while %s", extreme, r.directions())
	case !r.Certified:
		status += "; not certified"
	case r.WideEqTol:
		status += "; but only with equations within --eq-tol, which is wide for them"
	}
	if r.RegionsCutShort {
		status += "; the regions were cut short: they hold every point of the " + extreme + ", and may hold much else"
	}
	row("status", "%s", status)
}
