package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/localtune"
	"github.com/peano-opt/peano/model"
)

// task is the options, and the model and the settings that they state.
type task struct {
	*options
	model    model.Model
	settings model.Settings
	// names has each variable's name, and declared the --var that made it.
	names, declared []string
}

// newTask takes the folder in which a program runs.
func newTask(o *options, dir string) (*task, error) {
	t := &task{options: o}
	if len(o.Var) == 0 {
		return nil, badInput("there are no variables: give each as --var NAME=LOW:HIGH")
	}
	for _, text := range o.Var {
		if err := t.addVariable(text); err != nil {
			return nil, badInput("--var %q: %w", text, err)
		}
	}
	if err := t.addObjectives(); err != nil {
		return nil, err
	}
	for _, text := range o.Constraint {
		t.model.Constraints = append(t.model.Constraints, model.Constraint{Formula: text})
	}
	if o.Exec != "" || o.NATS != "" {
		if err := t.addProgram(dir); err != nil {
			return nil, err
		}
	}
	if o.EqTol != nil {
		t.model.EqTol = *o.EqTol
	}
	return t, t.readSettings()
}

func (t *task) addProgram(dir string) error {
	p := &model.Program{Command: t.Exec, Dir: dir, Constraints: t.Constraints + len(t.Printed), Timeout: t.TrialTimeout.Duration, Read: slices.Clone(t.Read)}
	for _, text := range t.Printed {
		name, limit, err := readPrinted(text)
		if err != nil {
			return badInput("--printed %q: %w", text, err)
		}
		if slices.Contains(p.Names, name) {
			return badInput("--printed has %s twice: give both its limits in one, as in '1 <= %[1]s <= 2'", name)
		}
		if p.Limits, p.Names = append(p.Limits, limit), append(p.Names, name); len(t.Read) == t.objectiveCount() {
			p.Read = append(p.Read, name)
		}
	}
	t.model.Program = p
	return nil
}

// constraints returns what to call each: those of the model, and then the program's.
func (t *task) constraints() []string {
	texts := slices.Concat(t.labelledConstraints(), t.Printed)
	for j := range t.Constraints {
		if first := t.objectiveCount(); len(t.Read) == first+t.Constraints {
			texts = append(texts, t.Read[first+j]+" <= 0")
		} else {
			texts = append(texts, fmt.Sprintf("printed value %d <= 0", first+j+1))
		}
	}
	return texts
}

func (t *task) readSettings() (err error) {
	t.settings = model.Settings{
		MaxTrials: t.MaxTrials, Timeout: t.Timeout.Duration, Target: t.Target, Workers: t.Workers, Async: t.Async, Patience: t.Patience, Noisy: t.Noisy,
		Journal: t.Journal, History: t.CSV+t.Plot+t.PlotTrials+t.HTML != "", NoSeparate: t.NoSeparate,
	}
	if len(t.Known) > 0 {
		t.settings.Known = make([]model.Trial, 1) // for the checks that come before any file is read
	}
	if t.NATS != "" {
		t.settings.Cluster = &model.Cluster{Run: t.RunName, Lease: t.Lease.Duration}
	}
	if t.Certify {
		t.settings.Certify = &model.Certify{MaxBoxes: t.MaxBoxes, Regions: t.Regions}
		if t.Tol != nil {
			t.settings.Certify.Tol = *t.Tol
		}
	} else if t.shows() {
		return nil
	}
	for _, text := range t.Guess {
		x, err := t.guess(text)
		if err != nil {
			return badInput("--guess %q: %w", text, err)
		}
		t.settings.Guesses = append(t.settings.Guesses, x)
	}
	t.settings.Method, err = t.method()
	return err
}

// shows reports whether the formula is looked at, and not searched.
func (o *options) shows() bool { return o.Show != "" || o.Separator != "" }

func (o *options) method() (peano.Method, error) {
	for rule := localtune.Global; rule <= localtune.Adaptive; rule++ {
		if strings.EqualFold(o.Method, rule.String()) {
			method := peano.Strongin{Eps: o.Eps, Density: o.Density, Tuning: rule}
			if o.R != nil {
				if method.R = *o.R; method.R == 0 {
					return nil, badInput("--r is 0, want above 1")
				}
			}
			return method, nil
		}
	}
	switch {
	case o.Certify && o.Method != "": // to the model, the default method is none at all
		return nil, badInput("--certify cannot go with --method: a proof looks at boxes, not trials")
	case o.Method != "" && !strings.EqualFold(o.Method, "default"):
		return nil, badInput("--method is %q, want default, global, additive or adaptive", o.Method)
	case !o.Certify && (o.R != nil || o.Eps != 0 || o.Density != 0):
		return nil, badInput("--r, --eps and --density belong to Strongin's search: add --method global, additive or adaptive")
	}
	return nil, nil
}

// labels returns what the program's objectives and its constraints are called, if anything.
func (t *task) labels() (objectives, constraints []string) {
	p := t.model.Program
	if p == nil {
		return nil, nil
	} else if first := len(p.Read) - p.Constraints; first > 0 {
		return p.Read[:first], p.Read[first:]
	}
	return p.Read, p.Names
}
