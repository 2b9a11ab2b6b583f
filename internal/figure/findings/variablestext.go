package findings

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/figure"
	"github.com/peano-opt/peano/internal/figure/page"
	"github.com/peano-opt/peano/internal/run/sensitivity"
)

const (
	mostListed = 200
	// A variable matters if its effect is at least this.
	leastEffect = 0.05
	// Effects within this ratio are too near for the estimate to rank.
	equalEffects = 0.9
)

func (f *Findings) variables() page.Section {
	s := page.Section{Question: "Which variables matter, and how tightly must each be held?"}
	switch {
	case f.free == nil:
		s.Answer = "All are pinned."
		return s
	case !f.feasible():
		s.Answer = f.noBest()
		return s
	case f.hasEquation():
		s.Answer = "An equation ties the variables together, so the trials cannot tell their effects apart."
	}
	table := page.Table{Header: []string{"variable"}}
	var methods, answers []string
	for k, e := range f.effects {
		answer := f.effectsAnswer(k, e)
		if f.several() {
			answer = "For " + f.run.Objectives[k] + ": " + answer
		}
		if answers = append(answers, answer); e.Total != nil && f.several() {
			table.Header = append(table.Header, "effect on "+f.run.Objectives[k])
		} else if e.Total != nil {
			table.Header = append(table.Header, "effect")
			methods = append(methods, fmt.Sprintf("The effects come from a model of %s that predicts %.0f%% of the variance.", counted(e.Spread, "trial"), math.Floor(100*e.Explained)))
		}
	}
	if s.Answer = cmp.Or(s.Answer, strings.Join(answers, " ")); len(table.Header) > 1 {
		methods = slices.Insert(methods, 0, "An effect is the share of the value's variation over the box in which a variable has a part. Effects of variables that act together add up to more than 100%.")
	}
	if slices.ContainsFunc(f.framed.Axes, figure.Axis.Cropped) && len(table.Header) > 1 {
		methods = append(methods, "For an unbounded variable, the box is a range around its best value.")
	}
	if len(table.Header) > 1 && slices.ContainsFunc(f.space, func(v sensitivity.Variable) bool { return v.Below+v.Above > farShare }) {
		methods = append(methods, "The ends of a range where no trial gave a value are left out.")
	}
	held := slices.ContainsFunc(f.Variables, func(v Variable) bool { return !math.IsNaN(v.Lower) || !math.IsNaN(v.Upper) })
	switch allowance := number(f.Allowance, -1); {
	case f.several():
		table.Header = append(table.Header, "on the front")
	case held:
		table.Header = append(table.Header, "best", "may go down to", "and up to", "in the best trials")
		s.Remarks = append(s.Remarks, "Each variable may go so far by itself before the value is worse by "+allowance+", by an estimate; a ? means that the trials are too few. "+
			"The best trials are those within "+allowance+" of the best.")
	default:
		table.Header = append(table.Header, "best", "in the best trials")
		if s.Remarks = append(s.Remarks, "The best trials are those within "+allowance+" of the best."); f.effects != nil && !f.effects[0].Constant && f.hasOrdered() {
			s.Remarks[0] += " There are too few trials around it to tell how far each variable may move."
		}
	}
	good := f.goodTrials()
	if len(f.Variables) > mostListed {
		s.Remarks = append(s.Remarks, fmt.Sprintf("The first %d variables are shown.", mostListed))
	}
	for _, v := range f.Variables[:min(len(f.Variables), mostListed)] {
		row := []page.Cell{{Text: v.Name}}
		for k, e := range f.effects {
			if e.Total != nil {
				row = append(row, page.Cell{Text: percent(v.Effects[k]), Bar: v.Effects[k]})
			}
		}
		if !f.several() {
			row = append(row, page.Cell{Text: short(f.value(v.index, f.run.Result.X[v.index], 6))})
		}
		if held {
			row = append(row, page.Cell{Text: f.end(v, v.Lower, v.ends[0])}, page.Cell{Text: f.end(v, v.Upper, v.ends[1])})
		}
		table.Rows = append(table.Rows, append(row, page.Cell{Text: f.span(v.index, good)}))
	}
	s.Caption = "Trials that have no value, or are infeasible, lie along the edge."
	s.Tables, s.Method = []page.Table{table}, strings.Join(methods, " ")
	return s
}

func (f *Findings) hasOrdered() bool {
	return slices.ContainsFunc(f.space, func(v sensitivity.Variable) bool { return !v.Categorical })
}

func (f *Findings) effectsAnswer(k int, e sensitivity.Effects) string {
	switch {
	case len(f.free) > sensitivity.MostVariables:
		return fmt.Sprintf("Effects are estimated for at most %d variables.", sensitivity.MostVariables)
	case e.Spread < e.Needed:
		return fmt.Sprintf("There are too few trials to tell: it takes %d that have a value and do not crowd together, and there are %d.", e.Needed, e.Spread)
	case e.Constant:
		return "None does so far: all over the box, the trials gave one value."
	case e.Total == nil:
		return "There are too few well-spread trials to tell, or the function is too rough: a model of some does not predict the others."
	}
	var large, small []string
	top, leaders := 0.0, 0
	for _, v := range slices.SortedStableFunc(slices.Values(f.Variables), func(a, b Variable) int { return cmp.Compare(b.Effects[k], a.Effects[k]) }) {
		if v.Effects[k] >= leastEffect || large == nil {
			if large, top = append(large, short(v.Name)), max(top, v.Effects[k]); v.Effects[k] >= equalEffects*top {
				leaders++
			}
		} else {
			small = append(small, short(v.Name))
		}
	}
	verb := func(names []string) string {
		return listed(names) + map[bool]string{true: " matters", false: " matter"}[len(names) == 1]
	}
	answer := verb(large[:leaders]) + " most"
	if leaders > 1 {
		answer += ", about equally"
	}
	if len(large) > leaders {
		answer += ", then " + listed(large[leaders:])
	}
	if small != nil && !f.several() {
		answer += "; " + verb(small) + " little over the whole box"
	}
	if e.Logarithmic {
		answer += " (with the values on a logarithmic scale)"
	}
	return answer + "."
}

func (f *Findings) end(v Variable, at float64, end sensitivity.End) string {
	switch {
	case f.run.Axes[v.index].Categories != nil:
		return ""
	case end.Cause == sensitivity.Unknown:
		return "?"
	case end.Cause == sensitivity.Worse:
		return number(at, -1)
	case end.Cause == sensitivity.Fails:
		return number(at, 6) + " (then it fails)"
	case end.Cause == sensitivity.Bound:
		return number(at, 6) + " (bound)"
	}
	return fmt.Sprintf("%s (constraint %d)", number(at, 6), end.Constraint+1)
}

// goodTrials returns the front, or those within the allowance of the best.
func (f *Findings) goodTrials() []peano.Trial {
	if f.several() {
		return f.run.Result.Front
	}
	good := []peano.Trial{f.bestTrial()}
	for _, t := range f.run.Result.History {
		if t.Feasible() && f.loss(t) <= f.Allowance {
			good = append(good, t)
		}
	}
	return good
}

// span says which values a variable has in some trials.
func (f *Findings) span(i int, trials []peano.Trial) string {
	low, high, seen := math.Inf(1), math.Inf(-1), make([]bool, len(f.run.Axes[i].Categories))
	for _, t := range trials {
		if low, high = min(low, t.X[i]), max(high, t.X[i]); len(seen) > 0 {
			seen[int(t.X[i])] = true
		}
	}
	var texts []string
	for level, text := range f.run.Axes[i].Categories {
		if seen[level] {
			texts = append(texts, short(text))
		}
	}
	if texts == nil {
		return strings.Join(slices.Compact([]string{f.value(i, low, 4), f.value(i, high, 4)}), " to ")
	}
	return listed(texts)
}
