package main

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/peano-opt/peano/internal/run/journal"
	"github.com/peano-opt/peano/model"
)

// flagsOf has the flags that set each field. Of several, a message names the one given.
var flagsOf = map[model.Feature]string{
	"Model.Variables":     "var",
	"Model.Constraints":   "constraint",
	"Model.EqTol":         "eq-tol",
	"Model.Data":          "data",
	"Program.Limits":      "printed",
	"Program.Read":        "read",
	"Settings.Patience":   "patience",
	"Settings.Known":      "known",
	"Objective.Formula":   "formula objective",
	"Program.Command":     "exec",
	"Program.Constraints": "constraints printed",
	"Program.Timeout":     "trial-timeout",
	"Settings.Target":     "target",
	"Settings.Guesses":    "guess",
	"Settings.Async":      "async",
	"Settings.Noisy":      "noisy",
	"Settings.Journal":    "journal",
	"Settings.Method":     "method",
	"Settings.History":    "csv plot plot-trials html",
	"Settings.NoSeparate": "no-separate",
	"Settings.Certify":    "certify",
	"Settings.Cluster":    "nats",
	"Strongin.Eps":        "eps",
	"Strongin.Density":    "density",
}

// kinds has the features of a variable. A message names the first variable that has one.
var kinds = map[model.Feature]struct {
	words string
	is    func(model.Variable) bool
}{
	"Variable.Integer":    {"the integer variable ", func(v model.Variable) bool { return v.Integer }},
	"Variable.Log":        {"the log scale of ", func(v model.Variable) bool { return v.Log }},
	"Variable.Step":       {"the steps of ", func(v model.Variable) bool { return v.Step != 0 }},
	"Variable.Values":     {"the list of values of ", func(v model.Variable) bool { return v.Values != nil }},
	"Variable.Categories": {"the categories of ", func(v model.Variable) bool { return v.Categories != nil }},
	"Variable.Upper":      {"the infinite bound of ", func(v model.Variable) bool { return !finite(v.Lower) || !finite(v.Upper) }},
}

// flag returns the command's name for a feature.
func (t *task) flag(feature model.Feature) string {
	switch flags, kind := flagsOf[feature], kinds[feature]; {
	case kind.is != nil:
		return kind.words + t.names[slices.IndexFunc(t.model.Variables, kind.is)]
	case feature == "Model.Objectives":
		return "several objectives (--" + t.firstGiven("objective objectives") + ")"
	case feature == "Strongin.R": // scripts know this message by the field
		return "--r: Strongin.R"
	case flags != "":
		return "--" + cmp.Or(t.firstGiven(flags), flags)
	}
	return string(feature)
}

// solversField matches the start of a solver's own message on a bad setting.
var solversField = regexp.MustCompile(`^(?:cluster: )?peano: (\w+\.\w+)( is .*)`)

// refusal words an error of package model in flags.
func (t *task) refusal(err error) error {
	if conflict, ok := errors.AsType[*model.ConflictError](err); ok {
		return badInput("%s", conflict.Message(t.flag))
	}
	if other, ok := errors.AsType[*journal.OtherProblem](err); ok {
		return badInput("journal %s: %w\nTo build on its trials, give it as --known %[1]s, with a new name for --journal", t.Journal, other)
	}
	if found := solversField.FindStringSubmatch(err.Error()); found != nil {
		return badInput("%s%s", t.flag(model.Feature(found[1])), found[2])
	}
	if text, ok := strings.CutSuffix(t.variables().inError(err), "Settings.Noisy"); ok { // a noisy search's journal
		return badInput("%s--noisy", text)
	}
	fault, ok := errors.AsType[*model.FieldError](err)
	if !ok {
		return badInput("%w", err)
	}
	texts := map[model.Feature][]string{"Model.Variables": t.declared, "Model.Constraints": t.labelledConstraints(), "Settings.Guesses": t.Guess, "Program.Limits": t.Printed}[fault.Field]
	switch {
	case fault.Field == "Objective.Formula" && fault.Index >= 0:
		return badInput("objective %d: %w", fault.Index+1, fault.Err)
	case fault.Field == "Objective.Formula": // its errors say that they are the formula's
		return badInput("%w", fault.Err)
	case fault.Field == "Program.Command":
		return badCommand(fault.Err, t.model.Program.Dir)
	case fault.Index >= 0 && fault.Index < len(texts):
		return badInput("%s %q: %w", t.flag(fault.Field), texts[fault.Index], fault.Err)
	}
	return badInput("%s: %w", t.flag(fault.Field), fault.Err)
}
