package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/figure"
	"github.com/peano-opt/peano/internal/figure/findings"
	"github.com/peano-opt/peano/internal/figure/table"
	"github.com/peano-opt/peano/internal/run/program"
	"github.com/peano-opt/peano/model"
)

// export writes the files that the options ask for, from the trials alone. found may be nil.
func (t *task) export(result model.Result, found *findings.Findings, c *console) (err error) {
	if t.CSV != "" {
		err = t.writeCSV(t.CSV, "(trial)", result.History, result)
	}
	if t.Front != "" {
		err = errors.Join(err, t.writeCSV(t.Front, "(point)", result.Front, result))
	}
	if t.HTML != "" {
		if found == nil {
			found = t.findings(result)
		}
		err = errors.Join(err, t.writePage(result, found))
	}
	if len(result.History) == 0 || t.Plot+t.PlotTrials == "" {
		return err
	}
	run := t.inNumbers(result)
	if len(t.formulas()) == 1 && t.PlotTrials != "" { // only a formula is evaluated again, for level lines
		problem, fault := t.model.Problem()
		if run.Func, err = problem.Func, errors.Join(err, fault); fault == nil && !hasEquation(result) {
			run.Func = whereFeasible(problem)
		}
	}
	warnOfLetters(c, t.Plot, append(run.Objectives, run.Label)...)
	warnOfLetters(c, t.PlotTrials, run.Texts()...)
	if t.Plot != "" && run.Objectives != nil {
		err = errors.Join(err, run.Front().Save(t.Plot))
	} else if t.Plot != "" {
		err = errors.Join(err, run.Convergence().Save(t.Plot))
	}
	if t.PlotTrials != "" {
		err = errors.Join(err, run.Trials().Save(t.PlotTrials))
	}
	return err
}

func hasEquation(r model.Result) bool {
	return slices.ContainsFunc(r.Constraints, func(c model.ConstraintState) bool { return c.Equation })
}

// whereFeasible returns the objective, with NaN where a constraint is violated.
func whereFeasible(p peano.Problem) func([]float64) float64 {
	return func(x []float64) float64 {
		if t := p.Evaluate(context.Background(), x); t.Feasible() {
			return t.F
		}
		return math.NaN()
	}
}

// warnOfLetters takes the path of a figure, which may be empty, and the user's texts in it.
func warnOfLetters(c *console, path string, texts ...string) {
	if letters := figure.Undrawable(path, texts...); letters != "" {
		c.say("no font on this machine has %.20s, so %s shows their Unicode numbers: install one that has them, or use .svg", letters, path)
	} else if figure.Unshaped(path, texts...) {
		c.say("%s has a name whose letters must be joined or run from right to left, which only .svg and --html show rightly", path)
	}
}

func (t *task) inNumbers(result model.Result) figure.Run {
	best := result.Best
	run := figure.Run{Maximize: t.model.Objectives[0].Maximize, Noisy: t.Noisy, Result: peano.Result{
		X: best.X.Values(), F: best.F, Objectives: best.Objectives, Constraints: best.Constraints, FError: result.FError, BestTrial: result.BestTrial, Minima: inNumbers(result.Minima),
	}}
	for _, v := range t.model.Variables {
		axis := figure.Axis{Name: v.Name, Lower: v.Lower, Upper: v.Upper, Log: v.Log, Step: v.Step, Values: v.Values, Categories: v.Categories}
		if v.Integer && v.Step == 0 {
			axis.Lower, axis.Upper, axis.Step = math.Ceil(v.Lower), math.Floor(v.Upper), 1
		}
		run.Axes = append(run.Axes, axis)
	}
	if len(t.Read) > 0 && t.objectiveCount() == 1 {
		run.Label = t.Read[0]
	}
	run.Result.History, run.Result.Front = inNumbers(result.History), inNumbers(result.Front)
	if t.objectiveCount() > 1 {
		run.Objectives, run.Result.BestFor, run.Result.Balanced = t.objectiveNames(), result.BestFor, result.Balanced
		for _, o := range t.model.Objectives {
			run.Senses = append(run.Senses, peano.Sense(o.Maximize))
		}
	}
	return run
}

func inNumbers(trials []model.Trial) (plain []peano.Trial) {
	for _, t := range trials {
		plain = append(plain, peano.Trial{X: t.X.Values(), F: t.F, Objectives: t.Objectives, Constraints: t.Constraints, Err: t.Err})
	}
	return plain
}

// writeCSV writes some of a result's trials. The first column counts them.
func (t *task) writeCSV(path, counter string, trials []model.Trial, result model.Result) error {
	// The brackets keep these columns apart from any variable's.
	header, objectives, constraints := slices.Concat([]string{counter}, t.names, t.objectiveHeaders()), t.objectiveCount(), len(t.constraints())
	for j := range constraints {
		header = append(header, fmt.Sprintf("(constraint %d)", j+1))
	}
	// What has a name is written under it too, so that --known cannot mistake it.
	labels, named := t.labels()
	var labelled []int // an objective with a limit has its label twice, and is written once
	for k, name := range slices.Concat(labels, named) {
		if name = "(printed " + name + ")"; objectives == 1 || !slices.Contains(header, name) {
			header, labelled = append(header, name), append(labelled, k)
		}
	}
	if header = append(header, "(outcome)"); objectives > 1 {
		header = append(header, "(front)")
	}
	marks, names := map[string]string{}, t.objectiveNames()
	for i, p := range t.newFront(result) {
		marks[result.Front[i].X.String()] = cmp.Or(p.mark(names), "yes")
	}
	rows := table.New(header...)
	for i, trial := range trials {
		row := []string{fmt.Sprint(i + 1)}
		for _, name := range t.names {
			row = append(row, trial.X.Text(name))
		}
		values := trial.Objectives
		if objectives == 1 {
			values = []float64{trial.F}
		}
		row = slices.Concat(row, cells(values, objectives), cells(trial.Constraints, constraints))
		printed := append(cells(values, len(labels)), cells(trial.Printed, len(named))...)
		for _, k := range labelled {
			row = append(row, printed[k])
		}
		switch {
		case trial.Err != nil:
			row = append(row, "failed: "+trial.Err.Error())
		case trial.Failed():
			row = append(row, "failed: NaN or infinite")
		case trial.Feasible():
			row = append(row, "ok")
		default:
			row = append(row, "infeasible")
		}
		if objectives > 1 {
			row = append(row, marks[trial.X.String()])
		}
		rows.Add(row...)
	}
	var file bytes.Buffer
	if err := rows.WriteCSV(&file); err != nil {
		return err
	}
	return os.WriteFile(path, file.Bytes(), 0o644)
}

// cells returns so many, which are empty where there is no finite value.
func cells(values []float64, count int) []string {
	texts := make([]string, count)
	for j, v := range values[:min(count, len(values))] {
		if finite(v) {
			texts[j] = program.Format(v)
		}
	}
	return texts
}
