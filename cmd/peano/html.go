package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/peano-opt/peano/internal/figure/findings"
	"github.com/peano-opt/peano/model"
)

func (t *task) findings(result model.Result) *findings.Findings {
	run, texts := findings.Run{Run: t.inNumbers(result), Failure: result.Failure}, t.constraints()
	run.OfJournal = result.Status == running || result.Status == notRunning
	for j, text := range texts {
		c := findings.Constraint{Text: relationText(text)}
		if j < len(result.Constraints) {
			state := result.Constraints[j]
			c.State, c.Value, c.Active, c.Equation = constraintState(state), state.Value, state.Active, state.Equation
		}
		run.Constraints = append(run.Constraints, c)
	}
	return findings.Of(run)
}

func (t *task) writePage(result model.Result, found *findings.Findings) error {
	const longestFact = 1000
	p := found.Page()
	p.Title = "A run of peano"
	fact := func(label, format string, args ...any) {
		p.Facts = append(p.Facts, [2]string{label, shortened(fmt.Sprintf(format, args...), longestFact)})
	}
	if t.model.Name != "" {
		fact("name", "%s", t.model.Name)
	}
	formulas := t.formulas()
	for k, o := range t.model.Objectives {
		what := "the function's value"
		if k < len(formulas) {
			what = strings.TrimSpace(formulas[k])
		} else if len(t.model.Objectives) > 1 || len(t.Read) > 0 {
			what = t.objectiveNames()[k]
		}
		fact(map[bool]string{false: "minimize", true: "maximize"}[o.Maximize], "%s", what)
	}
	if t.Exec != "" {
		fact("program", "%s", t.Exec)
	}
	if fact("trials", "%d, with %d failed", result.Trials, result.Failed); result.Known > 0 {
		fact("known", "%d earlier trials were used too, and are not shown", result.Known)
	}
	if t.Journal != "" {
		p.Title = filepath.Base(t.Journal)
		fact("journal", "%s%s", p.Title, lastWritten(t.Journal))
	}
	if fact("status", "%s", result.Status); result.Diverging != nil {
		fact("warning", "the value seems to improve without end as %s, so this is only the farthest point", t.newReport(result).directions())
	}
	if hasEquation(result) {
		fact("equations", "count as met within %v", t.eqTol())
	}
	return p.Save(t.HTML)
}
