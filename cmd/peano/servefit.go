package main

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/peano-opt/peano/fit"
	"github.com/peano-opt/peano/internal/graph/equation"
	"github.com/peano-opt/peano/model"
)

// wireFit is the request fit.
type wireFit struct {
	wireJob
	Model         string                  `json:"model"`
	Data          map[string][]wireNumber `json:"data"`
	DataFile      string                  `json:"data_file"`
	Sigma         string                  `json:"sigma"`
	RelativeSigma bool                    `json:"relative_sigma"`
}

func (s *service) fit(ctx context.Context, text []byte, reply *wireReply) *wireError {
	var r wireFit
	if err := decodeRequest(text, &r); err != nil {
		return err
	} else if err := r.check(); err != nil {
		return err
	} else if (r.DataFile == "") == (r.Data == nil) {
		return wireErrorf(kindRefused, "a fit needs data or data_file, and not both")
	}
	s.watch()
	j, err := r.job(reply)
	if err != nil {
		return wireErrorf(kindRefused, "%s", j.inKeys(err))
	}
	result, err := fit.Solve(ctx, j.problem, j.settings)
	if result.Status == model.NotStopped {
		return wireErrorf(kindRefused, "%s", j.inKeys(err))
	} else if err != nil && !errors.Is(err, ctx.Err()) {
		result.Warnings = append(result.Warnings, j.inKeys(err)) // the rows that have no value
	}
	reply.Fit = j.newReport(result)
	return nil
}

// job returns one that can word its error, too.
func (r *wireFit) job(reply *wireReply) (j *fitJob, err error) {
	j = &fitJob{
		fitOptions: &fitOptions{Model: r.Model, Data: r.DataFile, Sigma: r.Sigma, RelativeSigma: r.RelativeSigma},
		problem:    fit.Problem{Model: r.Model, Sigma: r.Sigma, RelativeSigma: r.RelativeSigma},
		settings:   fit.Settings{Patience: r.Patience, Timeout: r.timeout(), Workers: r.Workers, Certify: r.certify(false)},
	}
	j.problem.Parameters, j.declared = r.variables()
	for _, given := range r.Guesses {
		point, guess := pointFromWire(given), map[string]float64{}
		for name, value := range given {
			if guess[name] = point.Get(name); value.text != nil {
				return j, errors.New("guesses: a parameter is a number, not a text")
			}
		}
		j.settings.Guesses = append(j.settings.Guesses, guess)
	}
	if r.DataFile != "" {
		var notes strings.Builder
		err = j.readData(j.declared, newConsole(&notes))
		for note := range strings.Lines(notes.String()) {
			reply.Warnings = append(reply.Warnings, withoutFitFlags.Replace(strings.TrimSpace(strings.TrimPrefix(note, "peano: "))))
		}
		return j, err
	}
	scope := equation.Scope{Columns: slices.Sorted(maps.Keys(r.Data)), Parameters: j.declared, Sigma: r.Sigma}
	if j.equation, err = scope.Parse(r.Model); err != nil {
		return j, &fit.FieldError{Field: "Problem.Model", Index: -1, Err: err}
	}
	for _, name := range scope.Columns {
		if name == r.Sigma || slices.Contains(equation.Names(r.Sigma), name) || slices.Contains(j.equation.Columns, name) {
			j.problem.Columns = append(j.problem.Columns, fit.Column{Name: name, Values: fromWire(r.Data[name])})
			j.rows.Rows = make([]int, len(r.Data[name])) // the report only counts them
		}
	}
	return j, nil
}

var withoutFitFlags = strings.NewReplacer("--model", "model", "--sigma", "sigma", "by --var ", "by the bounds ")

// inKeys is task.inKeys for a fit.
func (j *fitJob) inKeys(err error) string {
	if _, ok := errors.AsType[*fit.RowError](err); ok && j.table != nil {
		return j.explain(err).Error()
	} else if _, ok := errors.AsType[*equation.MisspeltError](err); ok {
		return withoutFitFlags.Replace(j.explain(err).Error())
	} else if bad, ok := errors.AsType[*fit.FieldError](err); ok && bad.Field == "Problem.Parameters" && bad.Index >= 0 {
		return "variable " + j.declared[bad.Index] + ": " + bad.Err.Error()
	}
	return withoutFitFlags.Replace(new(task).inKeys(errors.New(err.Error())))
}
