package findings

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/figure"
	"github.com/peano-opt/peano/internal/figure/page"
	"github.com/peano-opt/peano/internal/run/sensitivity"
)

// Variable is how much one matters.
type Variable struct {
	Name string
	// Effects has its share of the variance of each objective, as in sensitivity.Effects.Total.
	// Lower and Upper say how far it can move from the best point by itself. Each is NaN if the
	// trials cannot tell.
	Effects      []float64
	Lower, Upper float64

	index int
	ends  [2]sensitivity.End
}

const (
	// The allowance is allowedShare of the best value, but from leastShare to allowedShare of the way
	// to a typical trial, so that it means something for a best value of 0, or a large offset.
	allowedShare, leastShare = 0.01, 0.001
	// Under noise it is at least so many of the noise's deviations.
	noiseDeviations = 3
	// typicalTrials, spread over the box, give the typical value.
	typicalTrials = 50
	// Only so many objectives, and so many of the constraints, get a model.
	mostModels = 6
	mostListed = 200
	// A variable matters if its effect is at least this.
	leastEffect = 0.05
)

// observations returns the trials within the frame for which value gives a finite one.
func (f *Findings) observations(units [][]float64, value func(peano.Trial) float64) (all []sensitivity.Observation) {
	for k, t := range f.run.Result.History {
		if y := value(t); y-y == 0 && !slices.ContainsFunc(units[k], func(u float64) bool { return !(0 <= u && u <= 1) }) {
			all = append(all, sensitivity.Observation{X: units[k], Y: y})
		}
	}
	return all
}

func (f *Findings) findVariables() {
	nan, count := math.NaN(), max(len(f.run.Objectives), 1)
	for _, i := range f.free {
		f.Variables = append(f.Variables, Variable{Name: f.run.Axes[i].Name, Effects: slices.Repeat([]float64{nan}, count), Lower: nan, Upper: nan, index: i})
	}
	if !f.feasible() || f.free == nil {
		return
	}
	units := make([][]float64, len(f.run.Result.History))
	for k, t := range f.run.Result.History {
		units[k] = f.unit(t.X)
	}
	objective := func(k int) []sensitivity.Observation {
		return f.observations(units, func(t peano.Trial) float64 {
			if t.Failed() || math.IsNaN(t.F) { // a program gives values where it is infeasible too
				return nan
			}
			return f.minimized(t, k)
		})
	}
	first := objective(0)
	if f.findTypical(first); f.hasEquation() {
		return
	}
	var models errgroup.Group
	f.effects = make([]sensitivity.Effects, min(count, mostModels))
	for k := range f.effects {
		models.Go(func() error {
			f.effects[k] = f.space.Effects(objective(k))
			for v, total := range f.effects[k].Total {
				f.Variables[v].Effects[k] = total
			}
			return nil
		})
	}
	if f.Allowance > 0 && !f.several() {
		f.findTolerances(units, first)
	}
	_ = models.Wait()
	slices.SortStableFunc(f.Variables, func(a, b Variable) int { return cmp.Compare(b.effect(), a.effect()) })
}

// effect is the largest that is known, or 0.
func (v Variable) effect() (largest float64) {
	for _, e := range v.Effects {
		if e > largest {
			largest = e
		}
	}
	return largest
}

func (f *Findings) hasEquation() bool {
	return slices.ContainsFunc(f.run.Constraints, func(c Constraint) bool { return c.Equation })
}

// findTypical sets that, and the allowance.
func (f *Findings) findTypical(values []sensitivity.Observation) {
	best := f.minimized(f.bestTrial(), 0)
	spread, _ := f.space.Spread(values, typicalTrials)
	var losses []float64
	for _, o := range spread {
		if loss := math.Abs(o.Y - best); loss > 0 && loss <= math.MaxFloat64 {
			losses = append(losses, loss)
		}
	}
	if slices.Sort(losses); losses == nil {
		return
	}
	f.typical = losses[len(losses)/2]
	allowance := min(max(allowedShare*math.Abs(best), leastShare*f.typical), allowedShare*f.typical)
	if f.run.Noisy {
		allowance = max(allowance, noiseDeviations*f.noise())
	}
	f.Allowance = figure.Rounded(allowance, allowance/20)
}

// noise is the deviation of the draws at the best point from its value.
func (f *Findings) noise() (deviation float64) {
	draws := 0
	for _, t := range f.run.Result.History {
		if t.Feasible() && slices.Equal(t.X, f.run.Result.X) {
			deviation, draws = math.Hypot(deviation, f.loss(t)), draws+1
		}
	}
	return deviation / math.Sqrt(float64(max(draws, 1)))
}

func (f *Findings) findTolerances(units [][]float64, values []sensitivity.Observation) {
	// The active constraints come first.
	order := make([]int, len(f.run.Constraints))
	for j := range order {
		order[j] = j
	}
	excess := f.run.Result.Constraints
	slices.SortStableFunc(order, func(a, b int) int {
		rank := map[bool]int{true: 0, false: 1}
		return cmp.Or(rank[f.run.Constraints[a].Active]-rank[f.run.Constraints[b].Active], cmp.Compare(excess[b], excess[a]))
	})
	var constraints [][]sensitivity.Observation
	for _, j := range order[:min(len(order), 2*mostModels)] {
		constraints = append(constraints, f.observations(units, func(t peano.Trial) float64 {
			if j >= len(t.Constraints) || t.Err != nil {
				return math.NaN()
			}
			return t.Constraints[j]
		}))
	}
	best := sensitivity.Observation{X: f.unit(f.run.Result.X), Y: f.minimized(f.bestTrial(), 0)}
	for k, ends := range f.space.Tolerances(best, f.Allowance, values, constraints) {
		v := &f.Variables[k]
		a, x := f.framed.Axes[v.index], f.run.Result.X[v.index]
		for side, to := range []*float64{&v.Lower, &v.Upper} {
			end := &ends[side]
			if end.Cause == sensitivity.Violated {
				end.Constraint = order[end.Constraint]
			}
			switch at := a.FromUnit(end.At); {
			case end.Cause == sensitivity.Bound && a.Cropped() && f.activeBound(v.index, at) == "":
				end.Cause = sensitivity.Unknown
			case end.Cause == sensitivity.Unknown:
			case end.At == best.X[k]:
				*to = x
			case a.Step != 0:
				*to = figure.Rounded(x+a.Step*math.Round((at-x)/a.Step), a.Step/1e6)
			case end.Cause == sensitivity.Bound || a.Values != nil:
				*to = figure.Rounded(at, 1e-12*math.Abs(at))
			default:
				*to = figure.Rounded(at, math.Abs(at-x)/20) // it is no surer
			}
		}
		v.ends = ends
	}
}

// leading returns the variables that matter most.
func (f *Findings) leading(most int) (indices []int) {
	for _, v := range f.Variables[:min(most, len(f.Variables))] {
		indices = append(indices, v.index)
	}
	return indices
}

func (f *Findings) variables() page.Section {
	s := page.Section{Question: "Which variables matter, and how tightly must each be held?"}
	switch {
	case f.free == nil:
		s.Answer = "All are pinned."
		return s
	case !f.feasible():
		s.Answer = "There is no feasible trial to tell by."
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
		methods = slices.Insert(methods, 0, "An effect is the share of the variance over the whole box in which a variable has a part, so variables that act together add up to more than 100%.")
	}
	if slices.ContainsFunc(f.framed.Axes, figure.Axis.Cropped) {
		methods = append(methods, "An unbounded variable is taken over the range of its figure.")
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
		return fmt.Sprintf("There are too few trials to tell: %d lie apart from each other, and it takes at least %d.", e.Spread, e.Needed)
	case e.Constant:
		return "None does so far: the trials that lie apart all gave one value."
	case e.Total == nil:
		return fmt.Sprintf("There are too few trials to tell: a model of them predicts only %.0f%% of the variance over the box.", math.Floor(100*e.Explained))
	}
	var large, small []string
	for _, v := range slices.SortedStableFunc(slices.Values(f.Variables), func(a, b Variable) int { return cmp.Compare(b.Effects[k], a.Effects[k]) }) {
		if v.Effects[k] >= leastEffect || large == nil {
			large = append(large, short(v.Name))
		} else {
			small = append(small, short(v.Name))
		}
	}
	verb := func(names []string) string {
		return listed(names) + map[bool]string{true: " matters", false: " matter"}[len(names) == 1]
	}
	answer := verb(large[:1]) + " most"
	if len(large) > 1 {
		answer += ", then " + listed(large[1:])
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
