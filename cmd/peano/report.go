package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/run/program"
	"github.com/peano-opt/peano/model"
)

// report is a result as it is printed. Its JSON keys are a promise.
type report struct {
	found
	FError *number `json:"f_error,omitempty"` // nil without --noisy
	// With several objectives, X is the balanced point of the front.
	Objectives     []number      `json:"objectives,omitempty"`
	ObjectiveNames []string      `json:"objective_names,omitempty"`
	Senses         []string      `json:"senses,omitempty"`
	Front          *[]frontPoint `json:"front,omitempty"` // nil with one
	// Values and Active have an item for each constraint.
	Values    []number `json:"constraint_values,omitempty"`
	Active    []bool   `json:"active,omitempty"`
	BestTrial *int     `json:"best_trial,omitempty"` // nil in a proof
	Known     int      `json:"known,omitempty"`
	Diverging []string `json:"diverging,omitempty"`
	Trials    int      `json:"trials"`
	Failed    int      `json:"failed"`
	Resumed   int      `json:"resumed"`
	Gradients int      `json:"gradients,omitempty"`
	Failure   string   `json:"failure,omitempty"`
	Status    string   `json:"status"`
	Minima    []found  `json:"minima,omitempty"`
	*Proof
	InfeasibleProved bool `json:"infeasible_proved,omitempty"`
	WideEqTol        bool `json:"wide_eq_tol,omitempty"`

	names     []string
	texts     []string // of the constraints
	states    []model.ConstraintState
	eqTol     float64
	maximize  bool
	formula   bool
	ofJournal bool
}

type found struct {
	X           map[string]setting `json:"x"`
	F           number             `json:"f"`
	Constraints []number           `json:"constraints,omitempty"`
}

// setting is the value of a variable: a number, or a category's text.
type setting struct {
	number
	text *string
}

func (s setting) MarshalJSON() ([]byte, error) {
	if s.text != nil {
		return json.Marshal(s.text)
	}
	return s.number.MarshalJSON()
}

// String quotes a text that would not show as it is.
func (s setting) String() string {
	if s.text == nil {
		return s.number.String()
	} else if quoted := strconv.Quote(*s.text); *s.text == "" || quoted != `"`+strings.TrimSpace(*s.text)+`"` {
		return quoted
	}
	return *s.text
}

// number is null in JSON if it is not finite.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if !finite(float64(n)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n) + 0)
}

func (n number) String() string { return program.Format(float64(n)) }

func (t *task) newFound(trial model.Trial) found {
	f := found{F: number(trial.F)}
	values := trial.X.Values()
	if values != nil {
		f.X = map[string]setting{}
	}
	for i, x := range values {
		s := setting{number: number(x + 0)}
		if t.model.Variables[i].Categories != nil {
			s.text = new(trial.X.Text(t.names[i]))
		}
		f.X[t.names[i]] = s
	}
	for _, g := range trial.Constraints {
		f.Constraints = append(f.Constraints, number(g))
	}
	return f
}

func (t *task) newReport(result model.Result) *report {
	r := &report{
		found:  t.newFound(result.Best),
		Trials: result.Trials, Failed: result.Failed, Resumed: result.Resumed, Status: string(result.Status),
		Gradients: result.Gradients, Failure: result.Failure, names: t.names, maximize: t.model.Objectives[0].Maximize, formula: t.formulas() != nil,
		Known: result.Known, Diverging: result.Diverging, texts: t.constraints(), states: result.Constraints, eqTol: t.eqTol(),
	}
	for _, c := range result.Constraints {
		r.Values, r.Active = append(r.Values, number(c.Value)), append(r.Active, c.Active)
	}
	if result.Proof == nil && r.X != nil {
		r.BestTrial = &result.BestTrial
	}
	if t.objectiveCount() > 1 {
		r.Objectives, r.Front = asNumbers(result.Best.Objectives), new(t.newFront(result))
		r.ObjectiveNames, r.Senses = t.objectiveNames(), t.senses()
	}
	if t.Noisy {
		r.FError = new(number(result.FError))
	}
	for _, minimum := range result.Minima {
		r.Minima = append(r.Minima, t.newFound(minimum))
	}
	if result.Proof != nil {
		r.Proof, r.InfeasibleProved = t.newProof(result.Proof, result.Status), result.Status == model.NoFeasiblePoint
		r.WideEqTol = result.Proof.WideEqTol || slices.ContainsFunc(result.Constraints, func(c model.ConstraintState) bool { return c.Loose })
	}
	return r
}

func (t *task) eqTol() float64 { return cmp.Or(t.model.EqTol, peano.DefaultEqTol) }

// value says what F is worth under noise.
func (r *report) value() string {
	switch {
	case r.FError == nil:
		return r.F.String()
	case finite(float64(*r.FError)):
		return fmt.Sprintf("%v ± %.2g (an estimate of the mean here, and its standard error)", r.F, float64(*r.FError))
	}
	return fmt.Sprintf("%v (one draw, and likely a lucky one: too few trials were repeated for an estimate)", r.F)
}

func (r *report) print(stdout io.Writer, asJSON bool) error {
	if asJSON {
		return json.NewEncoder(stdout).Encode(r)
	}
	if r.Front != nil && len(*r.Front) > 0 {
		if err := r.printFront(stdout); err != nil {
			return err
		}
	}
	w := tabwriter.NewWriter(stdout, 0, 0, 2, ' ', 0)
	row := func(label, format string, args ...any) {
		fmt.Fprintf(w, "%s\t%s\n", label, fmt.Sprintf(format, args...))
	}
	extreme, extremes := "minimum", "minima"
	if r.maximize {
		extreme, extremes = "maximum", "maxima"
	}
	if len(r.Objectives) > 0 {
		row("values", "%s", strings.Trim(fmt.Sprint(r.Objectives), "[]"))
	} else if finite(float64(r.F)) {
		row("value", "%s", r.value())
	}
	for _, name := range r.names {
		if x, ok := r.X[name]; ok {
			row("  "+name, "%v", x)
		}
	}
	r.constraintRows(row)
	if r.Proof == nil {
		if len(r.Minima) > 1 {
			row("local "+extremes, "%d found; --json lists them", len(r.Minima))
		}
		if r.ofJournal {
			row("trials", "%d, with %d failed", r.Trials, r.Failed)
		} else {
			row("trials", "%d, with %d failed and %d from the journal", r.Trials, r.Failed, r.Resumed)
		}
		if r.Known > 0 {
			row("known", "%d earlier trials were used too", r.Known)
		}
		switch {
		case r.BestTrial == nil || r.Front != nil:
		case *r.BestTrial == 0 && r.Known > 0:
			row("best found", "among the known trials")
		default:
			row("best found", "at trial %d", *r.BestTrial)
		}
		if r.Gradients > 0 {
			row("gradients", "%d, which are not counted as trials", r.Gradients)
		}
		if r.Failure != "" {
			row("a failure", "%s", r.Failure)
		}
		if r.formula && r.Status == string(model.NoValidPoint) {
			row("note", "give a --guess where the formula has a value, narrow the ranges, or raise --max-trials, which the parts of a formula share")
		}
		switch {
		case r.X == nil:
			row("status", "%s", r.Status)
		case slices.ContainsFunc(r.states, func(c model.ConstraintState) bool { return !c.Met }):
			row("status", "%s; no trial met every constraint, and this one came nearest", r.Status)
		case r.Diverging != nil:
			row("status", "%s; the function seems to %s without end as %s, so it may have no %s. This is only the farthest point",
				r.Status, map[bool]string{false: "fall", true: "rise"}[r.maximize], r.directions(), extreme)
		case r.Front != nil && len(*r.Front) > 0:
			row("status", "%s; the best trade-offs found, not a proved front", r.Status)
		case r.FError != nil:
			row("status", "%s; a point chosen under noise, not a proved %s", r.Status, extreme)
		default:
			row("status", "%s; the best point found, not a proved %s", r.Status, extreme)
		}
		return w.Flush()
	}

	r.proofRows(row, extreme)
	return w.Flush()
}

// directions says where the diverging variables go.
func (r *report) directions() string {
	const most = 5
	var parts []string
	for _, name := range r.Diverging[:min(len(r.Diverging), most)] {
		parts = append(parts, name+" goes to "+map[bool]string{false: "inf", true: "-inf"}[r.X[name].number < 0])
	}
	return strings.Join(parts, " and ")
}

// constraintRows has a row for each constraint, or of very many for those that are violated
// or active.
func (r *report) constraintRows(row func(label, format string, args ...any)) {
	const mostRows = 50
	shown, equation := 0, false
	for j, c := range r.states {
		if shown == mostRows || len(r.states) > mostRows && c.Met && !c.Active {
			continue
		}
		text, state := shortened(relationText(r.texts[j]), widest), constraintState(c)
		equation = equation || c.Equation
		if shown++; math.IsNaN(c.Value) {
			row(fmt.Sprint("constraint ", j+1), "%s: %s", text, state)
		} else {
			row(fmt.Sprint("constraint ", j+1), "%s: at %.10g, %s", text, c.Value+0, state)
		}
	}
	if shown < len(r.states) {
		row("constraints", "%d more; --json lists them", len(r.states)-shown)
	}
	if equation && r.Proof == nil {
		row("equations", "count as met within %v; see --eq-tol", r.eqTol)
	}
}

// widest is the most characters of a constraint in a row.
const widest = 60

// relationText returns a constraint on one line, and a long one without its definitions.
func relationText(text string) string {
	text = strings.TrimSpace(text)
	if last := strings.LastIndexAny(text, ";\n"); len(text) > widest && strings.ContainsAny(text[last+1:], "<>=") {
		text = text[last+1:]
	}
	return strings.Join(strings.Fields(text), " ")
}

func shortened(text string, most int) string {
	if len([]rune(text)) > most {
		return fmt.Sprintf("%.*s…", most, text)
	}
	return text
}

func constraintState(c model.ConstraintState) string {
	switch {
	case math.IsNaN(c.Value):
		return "has no value here"
	case c.Loose:
		return "met only within a tolerance that is too wide for it"
	case c.Active:
		return "active"
	case c.Met:
		return "met, with room"
	}
	return "violated"
}
