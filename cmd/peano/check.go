package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/peano-opt/peano/internal/figure"
)

// needs says that any of some options would be ignored without one of some others. Which
// features go together is for package model to say.
var needs = []struct{ options, others, reason string }{
	{"tol max-boxes regions", "certify", "it is a setting of the proof"},
	{"constraints", "exec nats", "it counts the values that a program prints; for a formula, see --constraint"},
	{"printed", "exec nats", "it limits a value that a program prints; for a formula, see --constraint"},
	{"decimal missing hash footer", "data", "it says how to read that table"},
	{"read", "exec", "it finds a value in a program's output"},
	{"eq-tol", "constraint printed", "it is the tolerance of an equation"},
	{"trial-timeout", "exec", "it limits a run of the program"},
	{"run creds tls-ca tls-cert tls-key lease", "nats", "it is a setting of a cluster"},
}

// firstGiven returns the first of some options that is set, if one is.
func (o *options) firstGiven(names string) string {
	given := o.given()
	for name := range strings.FieldsSeq(names) {
		if given[name] {
			return name
		}
	}
	return ""
}

// checkUse refuses options that would be ignored.
func (o *options) checkUse() error {
	if name := o.firstGiven("show separator"); name != "" && o.JSON {
		return badInput("--%s cannot go with --json: it prints text", name)
	}
	if name := o.firstGiven("show separator no-separate"); name != "" && o.formulas() == nil {
		return badInput("--%s needs --formula: only a formula comes apart, so it cannot go with --%s", name, o.firstGiven("exec nats"))
	}
	if o.Data != "" && o.firstGiven("formula objective constraint") == "" {
		return badInput("--data needs --formula or --constraint: its columns are for formulas, and never reach the program of --%s", o.firstGiven("exec nats"))
	}
	for _, r := range needs {
		if name := o.firstGiven(r.options); name != "" && o.firstGiven(r.others) == "" {
			return badInput("--%s needs --%s: %s", name, strings.Fields(r.others)[0], r.reason)
		}
	}
	return o.checkFront()
}

func (o *options) checkFront() error {
	if o.Front != "" && o.objectiveCount() == 1 {
		return badInput("--front needs several objectives, by --objective or --objectives: one has a best point, and no front")
	}
	if strings.EqualFold(filepath.Ext(o.Front), ".json") {
		return badInput("--front writes CSV, and %s is named as JSON: --json prints the front in that form", o.Front)
	}
	return nil
}

// warnOfIgnored names the options that a proof ignores. Scripts give them, so they are no error.
func (o *options) warnOfIgnored(c *console) {
	given := o.given()
	ignored := slices.DeleteFunc([]string{"max-trials", "r", "eps", "density"}, func(name string) bool { return !given[name] })
	if o.Certify && len(ignored) > 0 {
		c.say("--certify ignores --%s: a proof looks at boxes, not trials, and its limits are --max-boxes and --timeout", strings.Join(ignored, ", --"))
	}
}

// checkRanges refuses values that their flags do not take.
func (o *options) checkRanges() error {
	if o.firstGiven("formula objective exec nats") == "" {
		return badInput("nothing to minimize: give --formula, --exec or a problem file (see peano minimize --help)")
	}
	for _, count := range []struct {
		name  string
		value int
	}{{"max-trials", o.MaxTrials}, {"max-boxes", o.MaxBoxes}, {"workers", o.Workers}, {"constraints", o.Constraints}, {"patience", o.Patience}, {"objectives", o.Objectives}} {
		if count.value < 0 {
			return badInput("--%s is %d, want a positive number", count.name, count.value)
		}
	}
	switch {
	case o.Tol != nil && !(*o.Tol > 0 && *o.Tol < 1):
		return badInput("--tol is %v, want above 0 and below 1", *o.Tol)
	case o.EqTol != nil && !(*o.EqTol > 0 && finite(*o.EqTol)):
		return badInput("--eq-tol is %v, want above 0: rounding alone would miss an exact equation", *o.EqTol)
	case o.Constraints > 0 && len(o.Printed) > 0:
		return badInput("--constraints cannot go with --printed: give a --printed for each value, such as 'g1 <= 0'")
	case !slices.Contains([]string{"", "tree", "graphviz"}, o.Show):
		return badInput("--show is %q, want tree or graphviz", o.Show)
	}
	return nil
}

// checkFiles refuses files that could not be written once the trials are paid for.
func (o *options) checkFiles(problemFile string) error {
	if k := slices.IndexFunc(o.Known, func(path string) bool { return sameFile(path, o.Journal) }); k >= 0 {
		return badInput("--known cannot go with --journal on one file, %s: give the journal a new name, or leave out --known to resume it", o.Known[k])
	}
	outputs := []string{o.CSV, o.Front, o.HTML, o.Plot, o.PlotTrials}
	for i, path := range outputs {
		if path == "" {
			continue
		}
		if err := figure.CheckName(path); i > 2 && err != nil {
			return badInput("%w", err)
		}
		// Only a file that exists shows its other names: through a link, or in another case.
		_, missing := os.Stat(path)
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o644)
		if err != nil {
			return badInput("cannot write the output: %w", err)
		}
		file.Close()
		if made, err := filepath.EvalSymlinks(path); missing != nil && err == nil {
			defer os.Remove(made)
		}
		others := slices.Concat([]string{problemFile, o.Journal, o.Data, o.Creds, o.TLSCA, o.TLSCert, o.TLSKey}, o.Known, outputs[:i])
		if k := slices.IndexFunc(others, func(other string) bool { return sameFile(path, other) }); k >= 0 {
			return badInput("%s and %s are one file, which would be overwritten", others[k], path)
		}
	}
	return nil
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}
