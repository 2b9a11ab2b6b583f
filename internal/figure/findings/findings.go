// Package findings answers what people ask of a run, in words and figures, from its trials alone.
package findings

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/figure"
	"github.com/peano-opt/peano/internal/figure/page"
	"github.com/peano-opt/peano/internal/numeric/decimal"
	"github.com/peano-opt/peano/internal/run/sensitivity"
)

// Run is a search, finished or not.
type Run struct {
	figure.Run
	// Constraints are in the order of a trial's values.
	Constraints []Constraint
	// Failure, unless empty, names the operation at which a formula failed.
	Failure string
	// OfJournal says that the run is told by its journal alone.
	OfJournal bool
}

// Constraint is one at the best point.
type Constraint struct {
	Text, State      string
	Value            float64
	Active, Equation bool
}

// Findings are the answers.
type Findings struct {
	// Improving says that the last third of the trials gained more than late digits.
	Improving bool
	// Variables has those that are not pinned, from the one that matters most.
	Variables []Variable
	// Allowance is by how much the value may worsen within a Variable's range.
	Allowance float64
	Failures  []Failure
	// Sections has the answers in words, but for the first, which is the best point.
	Sections []page.Section

	run    Run
	framed figure.Run
	// free has the variables that are not pinned, which are the sides of space.
	free    []int
	space   sensitivity.Space
	units   [][]float64           // each trial in it
	effects []sensitivity.Effects // by objective, or nil under an equation
	// typical is how far the median trial is from the best, in the first objective.
	typical float64
	// examples are trials that an answer names, by their indices.
	examples []int
}

// Of works out the findings.
func Of(r Run) *Findings {
	f := &Findings{run: r, framed: r.Framed()}
	for i, a := range f.framed.Axes {
		if !(a.Lower < a.Upper) {
			continue
		}
		v := sensitivity.Variable{Categorical: a.Categories != nil}
		for _, level := range a.Levels() {
			v.Levels = append(v.Levels, a.Unit(level))
		}
		f.free, f.space = append(f.free, i), append(f.space, v)
	}
	for _, t := range r.Result.History {
		f.units = append(f.units, f.unit(t.X))
	}
	f.findFailures()
	f.findVariables()
	f.Sections = []page.Section{f.progress(), f.alternatives(), f.variables(), f.failures()}
	return f
}

// Page returns all the answers, with their figures and a table of trials.
func (f *Findings) Page() *page.Page {
	p := &page.Page{Sections: append([]page.Section{f.best()}, f.Sections...)}
	shown := f.shownTrials()
	if p.Records = f.records(shown); len(shown) == 0 {
		return p
	}
	best, progress, variables, failures := &p.Sections[0], &p.Sections[1], &p.Sections[3], &p.Sections[4]
	r := f.framed.Showing(shown)
	if f.feasible() && f.several() {
		best.Figure, best.FigureFirst = r.Front(), true
	} else if f.feasible() {
		progress.Figure = r.Convergence()
	}
	variables.Figure = r.Slices(f.leading(mostSlices))
	if plane := f.failurePlane(); plane != nil {
		failures.Figure = r.Plane(plane[0], plane[1])
	}
	return p
}

const mostSlices = 6

func (f *Findings) several() bool { return f.run.Objectives != nil }

func (f *Findings) bestTrial() peano.Trial {
	r := f.run.Result
	return peano.Trial{X: r.X, F: r.F, Objectives: r.Objectives, Constraints: r.Constraints}
}

// feasible reports whether the best point is.
func (f *Findings) feasible() bool { return f.run.Result.X != nil && f.bestTrial().Feasible() }

// noBest is the answer to a question that needs a feasible trial.
func (f *Findings) noBest() string {
	if f.run.Result.X == nil {
		return "That cannot be told until a trial gives a value."
	}
	return "That cannot be told until a trial meets every constraint."
}

// minimized returns a trial's objective k, with the sign by which lower is better.
func (f *Findings) minimized(t peano.Trial, k int) float64 {
	switch {
	case f.several() && f.run.Senses[k] == peano.Max:
		return -t.Objectives[k]
	case f.several():
		return t.Objectives[k]
	case f.run.Maximize:
		return -t.F
	}
	return t.F
}

// loss is how much worse than the best a feasible trial is.
func (f *Findings) loss(t peano.Trial) float64 {
	return f.minimized(t, 0) - f.minimized(f.bestTrial(), 0)
}

func (f *Findings) unit(x []float64) []float64 {
	u := make([]float64, len(f.free))
	for k, i := range f.free {
		u[k] = f.framed.Axes[i].Unit(x[i])
	}
	return u
}

// value returns a variable's with so many digits, or with all it needs for -1.
func (f *Findings) value(i int, x float64, digits int) string {
	if texts := f.run.Axes[i].Categories; texts != nil {
		return texts[int(x)]
	} else if f.run.Axes[i].Step != 0 || f.run.Axes[i].Values != nil {
		digits = -1
	}
	return number(x, digits)
}

// point returns one as in x=1, y=2.
func (f *Findings) point(x []float64) string {
	const most = 8
	var pairs []string
	for _, i := range f.free[:min(len(f.free), most)] {
		pairs = append(pairs, f.run.Axes[i].Name+"="+short(f.value(i, x[i], 5)))
	}
	if len(f.free) > most {
		pairs = append(pairs, "…")
	}
	return strings.Join(pairs, ", ")
}

// number returns one with at most so many digits, and nothing for one that is not finite.
func number(x float64, digits int) string {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return ""
	} else if digits > 0 {
		x = decimal.Round(x, digits)
	}
	if size := math.Abs(x); size == 0 || 1e-4 <= size && size < 1e12 {
		return strconv.FormatFloat(x+0, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func percent(share float64) string {
	if share < 0.001 {
		return "<0.1%"
	}
	return number(100*share, 2) + "%"
}

func cut(text string, most int) string {
	if len(text) > most && len([]rune(text)) > most {
		return fmt.Sprintf("%.*s…", most-1, text)
	}
	return text
}

// short bounds a name or a category that is repeated.
func short(text string) string { return cut(text, 60) }

// counted returns as in 1 trial, or 2 trials.
func counted(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprint(count, " ", noun, "s")
}

// listed joins some words as a sentence does.
func listed(words []string) string {
	const most = 6
	if len(words) > most {
		words = append(slices.Clip(words[:most-1]), fmt.Sprint(len(words)-most+1, " more"))
	} else if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}
