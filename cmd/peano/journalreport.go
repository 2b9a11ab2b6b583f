package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"time"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/figure/findings"
	"github.com/peano-opt/peano/internal/figure/page"
	"github.com/peano-opt/peano/internal/run/journal"
	"github.com/peano-opt/peano/model"
)

type reportCommand struct {
	Journal string  `arg:"" help:"The journal of a run, from peano minimize --journal. The run may be going on."`
	Outputs Outputs `embed:""`
}

func (reportCommand) Help() string {
	return `It says what the best point is, whether the run is still improving, whether there are other good minima, which variables matter, and where trials failed. It calls no program, and changes nothing. A journal does not say why a run ended, so the status is only running or not running.

Examples:

	peano report run.journal
	peano report run.journal --html run.html --csv trials.csv`
}

// The statuses of a journal, which does not say why its run ended.
const (
	running    model.Status = "running"
	notRunning model.Status = "not running"
)

// journalReport is what peano report prints. Its JSON keys are a promise.
type journalReport struct {
	*report
	Improving   bool                   `json:"improving"`
	Allowance   number                 `json:"allowance,omitempty"`
	Sensitivity map[string]sensitivity `json:"sensitivity"`
	Failures    []failureGroup         `json:"failures"`
}

type sensitivity struct {
	Effect  number   `json:"effect"`
	Effects []number `json:"effects,omitempty"` // nil with one objective
	Lower   number   `json:"lower"`
	Upper   number   `json:"upper"`
}

type failureGroup struct {
	Cause      string `json:"cause"`
	Trials     int    `json:"trials"`
	FirstTrial int    `json:"first_trial"`
}

func (c *reportCommand) Run(ctx context.Context, out streams) error {
	j, err := model.ReadJournal(ctx, c.Journal)
	switch {
	case ctx.Err() != nil:
		return exit{code: exitInterrupted}
	case errors.Is(err, journal.ErrNoJournal):
		return badInput("%w: a run keeps one if it is given --journal FILE", err)
	case err != nil:
		return badInput("%w", err)
	}
	t := recordedTask(j, &options{Journal: c.Journal, Noisy: j.Noisy, Outputs: c.Outputs})
	if err := cmp.Or(t.checkFront(), t.checkFiles("")); err != nil {
		return err
	}
	for _, note := range j.Notes {
		out.console.say("%s", page.Printable(note))
	}
	if j.Result.Status = notRunning; j.InUse {
		j.Result.Status = running
	}
	found := t.findings(j.Result)
	written := t.export(j.Result, found, out.console)

	r := journalReport{report: t.newReport(j.Result), Sensitivity: map[string]sensitivity{}, Failures: []failureGroup{}}
	var text bytes.Buffer
	if t.JSON {
		r.add(found)
		err = json.NewEncoder(&text).Encode(r)
	} else {
		r.ofJournal, r.Failure, r.Minima = true, "", nil // the sections have those
		err = r.print(&text, false)
		for _, s := range found.Sections {
			err = errors.Join(err, s.Print(&text))
		}
	}
	_, fault := text.WriteTo(out.stdout)
	return errors.Join(err, fault, written)
}

func (r *journalReport) add(found *findings.Findings) {
	if r.Improving = found.Improving; r.Front == nil {
		r.Allowance = number(found.Allowance)
	}
	for _, v := range found.Variables {
		s := sensitivity{Effect: number(v.Effects[0]), Lower: number(v.Lower), Upper: number(v.Upper)}
		if len(v.Effects) > 1 {
			s.Effects = asNumbers(v.Effects)
		}
		r.Sensitivity[v.Name] = s
	}
	for _, f := range found.Failures {
		r.Failures = append(r.Failures, failureGroup{f.Cause, f.Count, f.First})
	}
}

// recordedTask fills in the options that would state a journal's problem, as far as its output needs.
func recordedTask(j model.Journal, o *options) *task {
	t, m := &task{options: o, model: j.Model}, j.Model
	for _, v := range m.Variables {
		t.names = append(t.names, v.Name)
	}
	for _, objective := range m.Objectives {
		// A named objective was given its name as a last line.
		if text, name, ok := cutLast(objective.Formula, "\n"); ok && definedName(text) == name {
			o.Objective = append(o.Objective, text)
		} else if objective.Formula != "" {
			o.Objective = append(o.Objective, objective.Formula)
		}
	}
	o.Objectives = len(m.Objectives)
	for k, c := range m.Constraints {
		if o.Constraint = append(o.Constraint, c.Formula); c.Limit != nil {
			o.Constraint[k] = limitText(fmt.Sprint("g", k+1), *c.Limit)
		}
	}
	if m.Program != nil {
		o.Exec, o.Read = m.Program.Command, m.Program.Read
		_, names := t.labels()
		for k, limit := range m.Program.Limits {
			name := fmt.Sprint("printed value ", len(m.Objectives)+k+1)
			if k < len(names) {
				name = names[k]
			} else if o.Exec == "" {
				name = fmt.Sprint("g", len(m.Constraints)+k+1)
			}
			o.Printed = append(o.Printed, limitText(name, limit))
		}
	}
	return t
}

func cutLast(text, separator string) (before, after string, found bool) {
	if i := strings.LastIndex(text, separator); i >= 0 {
		return text[:i], text[i+len(separator):], true
	}
	return text, "", false
}

// limitText is the inverse of readPrinted.
func limitText(name string, l peano.Limit) string {
	switch lower, upper := number(l.Lower), number(l.Upper); {
	case lower == upper:
		return fmt.Sprint(name, " = ", upper)
	case math.IsInf(l.Lower, 0):
		return fmt.Sprint(name, " <= ", upper)
	case math.IsInf(l.Upper, 0):
		return fmt.Sprint(name, " >= ", lower)
	default:
		return fmt.Sprint(lower, " <= ", name, " <= ", upper)
	}
}

// lastWritten says when a file was, or nothing.
func lastWritten(path string) string {
	if info, err := os.Stat(path); err == nil {
		return ", last written " + info.ModTime().Format(time.DateTime+" MST")
	}
	return ""
}
