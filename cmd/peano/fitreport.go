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

	"github.com/peano-opt/peano/fit"
)

// fitReport is a fit as it is printed. Its JSON keys are a promise.
type fitReport struct {
	fitMinimum
	Errors           map[string]number            `json:"errors"`
	Deviation        number                       `json:"deviation"`
	DegreesOfFreedom int                          `json:"degrees_of_freedom"`
	ReducedChiSquare *number                      `json:"reduced_chi_square,omitempty"` // nil without --sigma
	Correlations     map[string]map[string]number `json:"correlations"`
	Parameters       []string                     `json:"parameters"`
	OnBound          []string                     `json:"on_bound,omitempty"`
	Columns          []string                     `json:"columns"`
	Rows             int                          `json:"rows"`
	Omitted          int                          `json:"omitted"`
	Searched         int                          `json:"searched"`
	Trials           int                          `json:"trials"`
	Status           string                       `json:"status"`
	Warnings         []string                     `json:"warnings"`
	Minima           []fitMinimum                 `json:"minima,omitempty"`
	Equivalents      []fitMinimum                 `json:"equivalents,omitempty"`
	*Proof

	job    *fitJob
	result fit.Result
}

type fitMinimum struct {
	X map[string]number `json:"x"`
	F number            `json:"f"`
}

func (j *fitJob) newReport(result fit.Result) *fitReport {
	names := j.equation.Parameters
	byName := func(value func(k int) float64) (values map[string]number) {
		if result.Parameters != nil {
			values = map[string]number{}
			for k, name := range names {
				values[name] = number(value(k))
			}
		}
		return values
	}
	r := &fitReport{
		fitMinimum: fitMinimum{byName(func(k int) float64 { return result.Parameters[k].Value }), number(result.F)},
		Errors:     byName(func(k int) float64 { return result.Parameters[k].Error }),
		Deviation:  number(result.Deviation), DegreesOfFreedom: result.DegreesOfFreedom, Correlations: map[string]map[string]number{},
		Parameters: names, Rows: len(j.rows.Rows), Omitted: j.rows.Omitted, Searched: result.Searched, Trials: result.Trials,
		Status: string(result.Status), Warnings: append([]string{}, result.Warnings...), job: j, result: result,
	}
	for _, c := range j.problem.Columns {
		r.Columns = append(r.Columns, c.Name)
	}
	if j.Sigma != "" {
		r.ReducedChiSquare = new(r.Deviation * r.Deviation)
	}
	for i, e := range result.Parameters {
		if r.Correlations[e.Name] = byName(func(k int) float64 { return result.Correlations[i][k] }); e.OnBound {
			r.OnBound = append(r.OnBound, e.Name)
		}
	}
	named := func(minima []fit.Minimum) (all []fitMinimum) {
		for _, m := range minima {
			all = append(all, fitMinimum{byName(func(k int) float64 { return m.Values[k] }), number(m.F)})
		}
		return all
	}
	r.Minima, r.Equivalents = named(result.Minima), named(result.Equivalents)
	if result.Proof != nil {
		r.Proof = new(task).newProof(result.Proof, result.Status)
	}
	return r
}

func (r *fitReport) print(stdout io.Writer, asJSON bool) error {
	if asJSON {
		return json.NewEncoder(stdout).Encode(r)
	}
	w := tabwriter.NewWriter(stdout, 0, 0, 2, ' ', 0)
	row := func(label, format string, args ...any) {
		fmt.Fprintf(w, "%s\t"+format+"\n", append([]any{label}, args...)...)
	}
	if r.dataRows(row); r.X == nil {
		row("status", "%s", r.Status)
		return w.Flush()
	}
	row("parameters", "value ± standard error")
	for _, e := range r.result.Parameters {
		row("  "+e.Name, "%s", withError(e, r.scatterIsKnown()))
	}
	r.summaryRows(row)
	r.correlationRows(row)
	for _, m := range r.result.Equivalents {
		row("same curve", "%s", r.asGuess(m))
	}
	for _, m := range r.result.Minima {
		row("other minimum", "%.8g at %s", m.F, r.asGuess(m))
	}
	for _, warning := range r.Warnings {
		row("warning", "%s", warning)
	}
	if r.Proof == nil {
		row("status", "%s; the best fit found, not a proved minimum", r.Status)
	} else {
		r.proofRows(row)
	}
	return w.Flush()
}

func (r *fitReport) proofRows(row func(label, format string, args ...any)) {
	(&report{Status: r.Status, Proof: r.Proof, found: found{X: map[string]setting{}}}).proofRows(row, "minimum")
}

func (r *fitReport) dataRows(row func(label, format string, args ...any)) {
	columns := r.job.describeColumns()
	if response := slices.Index(r.Columns, r.job.equation.Response); response >= 0 {
		columns[response] += " (fitted)"
	}
	if row("columns", "%s", strings.Join(columns, ", ")); r.Omitted > 0 {
		row("rows", "%d, and %d left out for a missing value", r.Rows, r.Omitted)
	} else {
		row("rows", "%d", r.Rows)
	}
}

func (r *fitReport) scatterIsKnown() bool {
	return r.DegreesOfFreedom > 0 || r.job.Sigma != "" && !r.job.RelativeSigma
}

func (r *fitReport) summaryRows(row func(label, format string, args ...any)) {
	freedom := fmt.Sprintf("%d degrees of freedom", r.DegreesOfFreedom)
	if r.DegreesOfFreedom == 1 {
		freedom = "1 degree of freedom"
	}
	switch {
	case r.job.Sigma == "":
		row("sum of squares", "%.10g", r.result.F)
		if r.DegreesOfFreedom > 0 {
			row("deviation", "%.4g, with %s", r.result.Deviation, freedom)
		}
	case r.DegreesOfFreedom == 0:
		row("chi-square", "%.10g", r.result.F)
	default:
		row("chi-square", "%.10g; reduced %.4g, with %s", r.result.F, float64(*r.ReducedChiSquare), freedom)
	}
	if r.job.RelativeSigma {
		row("errors", "are scaled by the scatter, and use only the ratios of --sigma %s", r.job.problem.Sigma)
	} else if r.job.Sigma != "" {
		row("errors", "take --sigma %s as absolute; see --relative-sigma", r.job.problem.Sigma)
	}
}

func (r *fitReport) correlationRows(row func(label, format string, args ...any)) {
	const strong, shown = 0.9, 8
	type pair struct {
		names       string
		correlation float64
	}
	var pairs []pair
	for i, a := range r.Parameters {
		for k, c := range r.result.Correlations[i] {
			if k > i && math.Abs(c) >= strong {
				pairs = append(pairs, pair{a + " and " + r.Parameters[k], c})
			}
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(math.Abs(b.correlation), math.Abs(a.correlation)) })
	for _, p := range pairs[:min(len(pairs), shown)] {
		row("correlation", "%s: %.4f", p.names, p.correlation)
	}
	if len(pairs) > shown {
		row("correlation", "%d more above %v; --json lists them", len(pairs)-shown, strong)
	}
}

// asGuess writes a minimum as --guess takes it.
func (r *fitReport) asGuess(m fit.Minimum) string {
	var values []string
	for k, e := range r.result.Parameters {
		values = append(values, e.Name+"="+inDigits(m.Values[k], e))
	}
	return strings.Join(values, ",")
}

// inDigits writes a value of a parameter with at least the digits that draw the curve.
func inDigits(value float64, e fit.Estimate) string {
	const leastDigits, sureDigits = 8, 15
	if e.Pinned || e.Digits > sureDigits {
		return number(value).String()
	}
	return strconv.FormatFloat(value, 'g', max(e.Digits, leastDigits), 64)
}

func withError(e fit.Estimate, scatterIsKnown bool) string {
	value := inDigits(e.Value, e)
	switch {
	case e.Pinned:
		return value + ", pinned"
	case !math.IsNaN(e.Error):
		return fmt.Sprintf("%s ± %.4g", value, e.Error)
	case scatterIsKnown:
		return value + ", not determined by the data"
	}
	return value + " ± unknown, as no degree of freedom is left"
}
