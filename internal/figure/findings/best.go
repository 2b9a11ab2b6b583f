package findings

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/peano-opt/peano/internal/figure/page"
)

func (f *Findings) best() page.Section {
	s, r := page.Section{Question: "What is the best point?"}, f.run.Result
	when := fmt.Sprint("at trial ", r.BestTrial)
	if r.BestTrial == 0 {
		when = "among the known trials"
	}
	switch {
	case r.X == nil:
		s.Answer = "There is none yet: no trial has given a value."
		return s
	case !f.feasible():
		s.Answer = "No trial met every constraint. This one, found " + when + ", came nearest."
	case f.several():
		s.Question = "What are the best trade-offs?"
		s.Answer = "The front has " + counted(len(r.Front), "point") + " that no trial beats in one objective without losing in another. It is not proved."
		s.Tables = append(s.Tables, f.frontTable())
		s.Caption = "The balanced point is the one whose worst objective is the least bad, with each measured from its best to its worst value on the front. " +
			"The variables and constraints are shown at that point."
	case f.run.Noisy && math.IsInf(r.FError, 0):
		s.Answer = fmt.Sprintf("The best single draw is %s, and likely a lucky one: too few trials were repeated for an estimate.", number(r.F, 8))
	case f.run.Noisy:
		s.Answer = fmt.Sprintf("The mean at the chosen point is estimated as %s, with a standard error of %s.", number(r.F, 6), number(r.FError, 2))
	default:
		s.Answer = fmt.Sprintf("The best value is %s, found %s. It is not a proved %s.", number(r.F, -1), when, f.extreme("um"))
	}

	variables, atBound := page.Table{Header: []string{"variable", "value", "range", "bound"}}, []string{}
	for i, a := range f.run.Axes {
		bound := f.activeBound(i, r.X[i])
		if variables.Add(a.Name, f.value(i, r.X[i], -1), f.domain(i), bound); bound != "" {
			atBound = append(atBound, short(a.Name))
		}
	}
	constraints, active := page.Table{Header: []string{"constraint", "value", "state"}}, []string{}
	for j, c := range f.run.Constraints {
		if constraints.Add(fmt.Sprint(j+1, ": ", cut(c.Text, 200)), number(c.Value, 10), c.State); c.Active && !c.Equation {
			active = append(active, fmt.Sprint(j+1))
		}
	}
	if s.Tables = append(s.Tables, variables); constraints.Rows != nil {
		s.Tables = append(s.Tables, constraints)
	}
	switch {
	case !f.feasible() || f.several():
	case len(active) == 1:
		s.Answer += " Constraint " + active[0] + " is active: it has no room to spare."
	case len(active) > 1:
		s.Answer += " Constraints " + listed(active) + " are active: they have no room to spare."
	case slices.ContainsFunc(f.run.Constraints, func(c Constraint) bool { return !c.Equation }):
		s.Answer += " No inequality is active."
	}
	if len(atBound) > 0 && !f.several() {
		s.Answer += " It lies on a bound of " + listed(atBound) + ", so a wider range may do better."
	}
	return s
}

// extreme returns minimum or maxima and the like, by its ending.
func (f *Findings) extreme(ending string) string {
	if f.run.Maximize {
		return "maxim" + ending
	}
	return "minim" + ending
}

// activeBound says which a value lies on, if any.
func (f *Findings) activeBound(i int, x float64) string {
	const within = 1e-6 // of the range; descents end nearer
	a, stated := f.framed.Axes[i], f.run.Axes[i]
	switch u := a.Unit(x); {
	case a.Categories != nil || a.Lower == a.Upper:
	case u <= within && (!a.Cropped() || a.Lower == stated.Lower):
		return "at the lower"
	case (u >= 1-within || a.Step != 0 && x+a.Step/2 > a.Upper) && (!a.Cropped() || a.Upper == stated.Upper):
		return "at the upper"
	}
	return ""
}

func (f *Findings) domain(i int) string {
	a := f.run.Axes[i]
	texts := slices.Clone(a.Categories)
	for _, v := range a.Values {
		texts = append(texts, number(v, -1))
	}
	text := cmp.Or(number(a.Lower, -1), "-∞") + " to " + cmp.Or(number(a.Upper, -1), "∞")
	switch {
	case texts != nil:
		return cut(strings.Join(texts, ", "), 200)
	case a.Lower == a.Upper:
		return "pinned"
	case a.Log:
		return text + ", logarithmic"
	case a.Step != 0:
		return text + " by " + number(a.Step, -1)
	}
	return text
}

// frontTable has the best point in each objective, and the balanced one.
func (f *Findings) frontTable() page.Table {
	r, t := f.run.Result, page.Table{Header: slices.Concat([]string{"point"}, f.run.Objectives, []string{"at"})}
	add := func(name string, i int) {
		row := []string{name}
		for _, value := range r.Front[i].Objectives {
			row = append(row, number(value, 6))
		}
		t.Add(append(row, f.point(r.Front[i].X))...)
	}
	for k, i := range r.BestFor {
		add("best in "+f.run.Objectives[k], i)
	}
	add("balanced", r.Balanced)
	return t
}
