package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/alecthomas/kong"
	"github.com/pelletier/go-toml/v2"

	"github.com/peano-opt/peano/fit"
	"github.com/peano-opt/peano/internal/graph/equation"
	"github.com/peano-opt/peano/model"
)

type fitCommand struct {
	File    string     `arg:"" optional:"" help:"The data, such as a CSV file. Or a problem file whose name ends in .toml, and whose keys are these flags."`
	Options fitOptions `embed:""`

	// These are the flags of minimize whose absence needs a reason.
	Formula    string   `hidden:""`
	Constraint []string `hidden:"" sep:"none"`
	Journal    string   `hidden:""`
}

// fitOptions is all that the flags, or a problem file under the same names, can say.
type fitOptions struct {
	Model         string `group:"Problem" toml:"model" placeholder:"TEXT" help:"An equation such as 'y = a*exp(-k*t)'. Each name that is no column is a parameter."`
	Data          string `group:"Problem" toml:"data" placeholder:"FILE" help:"The data, beside a problem file."`
	DataFormat    `embed:"" group:"Problem"`
	Var           []string `group:"Problem" toml:"var" sep:"none" placeholder:"NAME=LOW:HIGH" help:"Bounds for a parameter, which may be inf, and :log as needed. k=3 pins one. A parameter with no --var has no bounds."`
	Sigma         string   `group:"Problem" toml:"sigma" placeholder:"TEXT" help:"The standard deviation of the left side in each row: a column, or a formula of columns such as 'dy/y' for ln(y). The errors take it as absolute."`
	RelativeSigma bool     `group:"Problem" toml:"relative-sigma" help:"Take only the ratios of --sigma as known, and scale the errors by the scatter."`

	Guess    []string `group:"Search" toml:"guess" sep:"none" placeholder:"k=1,m=2" help:"A start to try first. It may leave out any parameter."`
	Patience int      `group:"Search" toml:"patience" placeholder:"N" help:"Stop after this many descents without a better fit (default: it grows with the parameters)."`
	Timeout  duration `group:"Search" toml:"timeout" placeholder:"10m" help:"Stop after this time."`

	Certify  bool     `group:"Proof" toml:"certify" help:"Prove bounds on the least sum of squares. Every parameter needs finite bounds."`
	Tol      *float64 `group:"Proof" toml:"tol" placeholder:"1e-6" help:"Gap between the bounds to reach, as a share of the sum of squares."`
	MaxBoxes int      `group:"Proof" toml:"max-boxes" placeholder:"N" help:"Most boxes to look at (default: 10000000)."`
	Workers  int      `group:"Proof" toml:"workers" placeholder:"N" help:"Cores for the proof (default: all)."`

	JSON bool   `group:"Output" toml:"json" help:"Print the result as one JSON object."`
	HTML string `group:"Output" toml:"html" placeholder:"FILE" help:"Write a page on the fit, which needs no network and can be mailed."`
	CSV  string `group:"Output" toml:"csv" placeholder:"FILE" help:"Write each row with its fitted value and residual to this file."`
	Plot string `group:"Output" toml:"plot" placeholder:"FILE" help:"Draw the data, the curve and the residuals, as PNG, SVG or PDF."`
}

func (fitCommand) Help() string {
	return `Examples:

	peano fit decay.csv --model 'y = a*exp(-k*t) + c'
	peano fit decay.csv --model 'y = a*exp(-k*t)' --var a=0:10 --var k=0:inf --plot fit.png
	peano fit rates.csv --model 'ln(k) = b - E/(8.314*"T (K)")' --sigma 'dk/k' --json

A column goes by its header, in double quotes if need be, or as col1, col2 and so on.`
}

func (c *fitCommand) Run(ctx context.Context, command *kong.Context, out streams) error {
	switch {
	case c.Formula != "":
		return badInput("fit takes no --formula: give the equation as --model 'y = a*exp(-k*t)'")
	case c.Constraint != nil:
		return badInput("fit takes no --constraint: bound a parameter by --var, or write one in terms of the others, as in 'b = 1 - a; y = …'. " +
			"Or give the sum of squares to peano minimize --data")
	case c.Journal != "":
		return badInput("fit takes no --journal: its trials are cheap, and the same command gives the same fit again")
	}
	o, problemFile := &c.Options, ""
	if strings.EqualFold(filepath.Ext(c.File), ".toml") {
		problemFile = c.File
		if err := o.readFile(c.File, givenFlags(command)); err != nil {
			return badInput("%s: %w", c.File, err)
		}
	} else if c.File != "" && o.Data != "" {
		return badInput("--data cannot go with the data file %s: a fit takes one", c.File)
	} else {
		o.Data = cmp.Or(c.File, o.Data)
	}
	if err := o.check(problemFile); err != nil {
		return err
	}
	j, err := newFitJob(o, out.console)
	if err != nil {
		return err
	}
	return j.solve(ctx, out)
}

// readFile sets the options that no flag has given. Paths are taken from the file's folder.
func (o *fitOptions) readFile(path string, given map[string]bool) error {
	text, err := readText(path)
	if err == nil {
		text, err = withFewKeys(text)
	}
	if err == nil {
		text, err = asMeant(text)
	}
	if err != nil {
		return err
	}
	var file struct {
		Version int `toml:"version"`
		fitOptions
	}
	if err := toml.NewDecoder(strings.NewReader(text)).DisallowUnknownFields().Decode(&file); err != nil {
		return errors.New(strings.Replace(explain(err, text), "peano minimize", "peano fit", 1))
	} else if file.Version != 0 && file.Version != 1 {
		return fmt.Errorf("it has version %d, and this release reads version 1", file.Version)
	}
	for _, field := range reflect.VisibleFields(reflect.TypeFor[fitOptions]()) {
		value := reflect.ValueOf(&file.fitOptions).Elem().FieldByIndex(field.Index)
		if takesPath(field) && value.String() != "" && !filepath.IsAbs(value.String()) {
			value.SetString(filepath.Join(filepath.Dir(path), value.String()))
		}
		if !field.Anonymous && !given[field.Tag.Get("toml")] {
			reflect.ValueOf(o).Elem().FieldByIndex(field.Index).Set(value)
		}
	}
	return nil
}

func (o *fitOptions) check(problemFile string) error {
	switch {
	case o.Data == "":
		return badInput("there are no data: give a file, as in peano fit data.csv --model 'y = a*exp(-k*t)'")
	case o.RelativeSigma && o.Sigma == "":
		return badInput("--relative-sigma needs --sigma: it says how to take those standard deviations")
	case o.Workers != 0 && !o.Certify:
		return badInput("--workers needs --certify: the search of a fit runs on one core")
	}
	shared := options{Formula: "a model", Data: o.Data, Outputs: Outputs{CSV: o.CSV, Plot: o.Plot, HTML: o.HTML}, Certify: o.Certify, Tol: o.Tol, MaxBoxes: o.MaxBoxes, Workers: o.Workers, Patience: o.Patience}
	if err := cmp.Or(o.DataFormat.check(), shared.checkRanges(), shared.checkUse()); err != nil {
		return err
	}
	return shared.checkFiles(problemFile)
}

// fitJob is the options, and the problem and the settings that they state.
type fitJob struct {
	*fitOptions
	fitData
	problem  fit.Problem
	settings fit.Settings
	// declared has the --var of each of the problem's parameters.
	declared []string
}

func newFitJob(o *fitOptions, c *console) (*fitJob, error) {
	var vars task
	for _, text := range o.Var {
		if err := vars.addVariable(text); err != nil {
			return nil, badInput("--var %q: %w", text, err)
		}
	}
	j := &fitJob{
		fitOptions: o, declared: vars.declared, problem: fit.Problem{Parameters: vars.model.Variables, RelativeSigma: o.RelativeSigma},
		settings: fit.Settings{Patience: o.Patience, Timeout: o.Timeout.Duration, Workers: o.Workers},
	}
	if o.Certify {
		if j.settings.Certify = (&model.Certify{MaxBoxes: o.MaxBoxes}); o.Tol != nil {
			j.settings.Certify.Tol = *o.Tol
		}
	}
	if err := j.readData(vars.names, c); err != nil {
		return nil, exit{exitBadInput, withFlag(err)}
	}
	names := j.equation.Parameters
	all := task{names: names, model: model.Model{Variables: make([]model.Variable, len(names))}}
	for _, text := range o.Guess {
		point, err := all.guess(text)
		if err != nil {
			return nil, badInput("--guess %q: %w. The parameters are %s", text, err, strings.Join(names, ", "))
		}
		guess := map[string]float64{}
		for _, name := range names {
			if value := point.Get(name); !math.IsNaN(value) {
				guess[name] = value
			}
		}
		j.settings.Guesses = append(j.settings.Guesses, guess)
	}
	return j, nil
}

func (j *fitJob) solve(ctx context.Context, out streams) error {
	result, err := fit.Solve(ctx, j.problem, j.settings)
	if result.Status == model.NotStopped {
		return exit{exitBadInput, j.explain(err)}
	}
	// The files come first: the reader of the output may be gone, or may never read.
	written := j.export(result, out.console)
	if fault := errors.Join(j.newReport(result).print(out.stdout, j.JSON), written); fault != nil {
		return fault
	}
	switch {
	case result.Status == model.Cancelled:
		return exit{code: exitInterrupted}
	case result.Parameters == nil:
		return exit{exitNoValidPoint, j.explain(err)}
	case result.Proof != nil && result.Status != model.Certified:
		return exit{code: exitNotCertified}
	}
	return err
}

// explain puts an error of package fit in the command's words: flags for fields, and lines for rows.
func (j *fitJob) explain(err error) error {
	if rows, ok := errors.AsType[*fit.RowError](err); ok {
		const most = 5
		var lines []string
		for _, row := range rows.Rows[1:min(len(rows.Rows), 1+most)] {
			lines = append(lines, fmt.Sprint(j.line(row)))
		}
		if more := len(rows.Rows) - 1 - most; more > 0 {
			lines[most-1] += fmt.Sprintf(" and %d more", more)
		}
		likewise := [...]string{"", ". Likewise line ", ". Likewise lines "}[min(len(lines), 2)]
		return fmt.Errorf("%s: line %d: %s%s%s. To leave a row out, begin it with #", j.Data, j.line(rows.Rows[0]), rows.Cause, likewise, strings.Join(lines, ", "))
	}
	if slip, ok := errors.AsType[*equation.MisspeltError](err); ok {
		return fmt.Errorf("--model: %w, by --var %s=-inf:inf", slip, slip.Name)
	}
	field, ok := errors.AsType[*fit.FieldError](err)
	switch {
	case !ok:
		return err
	case field.Field == "Problem.Parameters" && field.Index >= 0:
		return fmt.Errorf("--var %q: %w", j.declared[field.Index], field.Err)
	case field.Field == "Settings.Guesses":
		return fmt.Errorf("--guess %q: %w", j.Guess[field.Index], field.Err)
	case field.Field == "Problem.Sigma":
		return fmt.Errorf("--sigma: %w", field.Err)
	case field.Field == "Settings.Certify":
		return fmt.Errorf("--certify: %w", field.Err)
	}
	return fmt.Errorf("--model: %w", field.Err)
}
