package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/figure"
	"github.com/peano-opt/peano/internal/figure/table"
	"github.com/peano-opt/peano/internal/run/program"
	"github.com/peano-opt/peano/model"
)

// export writes the files that the options ask for, from the trials alone.
func (t *task) export(result model.Result) (err error) {
	if t.CSV != "" {
		err = t.writeCSV(t.CSV, len(t.constraints()), result.History)
	}
	if len(result.History) == 0 || t.Plot+t.PlotTrials == "" {
		return err
	}
	run, fault := t.figures(result)
	if fault != nil {
		return errors.Join(err, fault)
	}
	if t.Plot != "" {
		err = errors.Join(err, run.Convergence().Save(t.Plot))
	}
	if t.PlotTrials != "" {
		err = errors.Join(err, run.Trials().Save(t.PlotTrials))
	}
	return err
}

// figures returns the run in numbers. Only a formula is evaluated again, for level lines.
func (t *task) figures(result model.Result) (figure.Run, error) {
	run := figure.Run{Maximize: t.Maximize, Noisy: t.Noisy, Result: peano.Result{X: result.Best.X.Values(), F: result.Best.F, FError: result.FError}}
	for _, v := range t.model.Variables {
		run.Axes = append(run.Axes, figure.Axis{Name: v.Name, Lower: v.Lower, Upper: v.Upper, Log: v.Log, Values: v.Values, Categories: v.Categories})
	}
	for _, trial := range result.History {
		run.Result.History = append(run.Result.History, peano.Trial{X: trial.X.Values(), F: trial.F, Constraints: trial.Constraints, Err: trial.Err})
	}
	if t.Formula == "" || t.PlotTrials == "" {
		return run, nil
	}
	problem, err := t.model.Problem()
	run.Func = problem.Func
	return run, err
}

func (t *task) writeCSV(path string, constraints int, history []model.Trial) error {
	// The brackets keep these columns apart from any variable's.
	header := append(append([]string{"(trial)"}, t.names...), "(f)")
	for j := range constraints {
		header = append(header, fmt.Sprintf("(constraint %d)", j+1))
	}
	// What has a name is written under it too, so that --known cannot mistake it.
	labels, named := t.labels()
	for _, name := range slices.Concat(labels, named) {
		header = append(header, "(printed "+name+")")
	}
	rows := table.New(append(header, "(outcome)")...)
	for i, trial := range history {
		row := []string{fmt.Sprint(i + 1)}
		for _, name := range t.names {
			row = append(row, trial.X.Text(name))
		}
		row = slices.Concat(row, cells([]float64{trial.F}, 1), cells(trial.Constraints, constraints), cells([]float64{trial.F}, len(labels)), cells(trial.Printed, len(named)))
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
