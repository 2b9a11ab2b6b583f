package main

import (
	"fmt"
	"reflect"
	"time"
)

// options is all that the flags, or a problem file under the same names, can say.
type options struct {
	Formula     string   `group:"Problem" toml:"formula" placeholder:"TEXT" help:"The function, as a formula such as 'r = hypot(x, y); if(r < 1, r^2, sin(r))' or 't = [2, 5]; sum(i=1..2, (x[i] - t[i])^2)'. Lists count from 1."`
	Objective   []string `group:"Problem" toml:"objective" sep:"none" placeholder:"TEXT" help:"One of several formulas, perhaps named as in 'cost = w*h'. The result is then their whole trade-off: the front of points that no other beats in all."`
	Exec        string   `group:"Problem" toml:"exec" placeholder:"COMMAND" help:"The function, as a program. {x} stands for the value of x. Its last line of output is the value."`
	Objectives  int      `group:"Problem" toml:"objectives" placeholder:"N" help:"How many objectives the program prints, before its constraints (default: as many as --sense has, or 1)."`
	Read        []string `group:"Problem" toml:"read" sep:"none" placeholder:"NAME" help:"Take the last number that the program labels so, as in 'loss: 0.25' or JSON. Repeat it for each of --objectives, and then for each of --constraints."`
	Var         []string `group:"Problem" toml:"var" sep:"none" placeholder:"NAME=LOW:HIGH" help:"A variable and its range, whose bounds may be inf. Add :int, :log or :step=0.5 as needed. b=16,32,64 lists its values, and opt=adam,sgd its categories. x=3 pins one, and x[1..9]=0:1 makes nine."`
	Constraint  []string `group:"Problem" toml:"constraint" sep:"none" placeholder:"TEXT" help:"A constraint such as 'x + y <= 1', 'x + y = 1' or '0.2 <= x <= 0.5'. A program runs only where all are met. Searches follow constraints in up to 500 variables."`
	Constraints int      `group:"Problem" toml:"constraints" placeholder:"N" help:"How many values the program prints after the function's. Each must be at most 0."`
	Printed     []string `group:"Problem" toml:"printed" sep:"none" placeholder:"TEXT" help:"In place of --constraints, a value that the program prints and its limits: 'mass <= 5', 'gap = 0' or '1 <= t <= 2'. They follow the function's value in this order, or with --read are found by these names."`
	EqTol       *float64 `group:"Problem" toml:"eq-tol" placeholder:"TOL" help:"How far the two sides of an equation may differ (default: 1e-6)."`
	Data        string   `group:"Problem" toml:"data" placeholder:"FILE" help:"A table such as a CSV file. Its columns become lists in formulas, as in sum((a*t - y)^2)."`
	DataFormat  `embed:"" group:"Problem"`
	Maximize    bool     `group:"Problem" toml:"maximize" help:"Find the maximum."`
	Sense       []string `group:"Problem" toml:"sense" sep:"none" placeholder:"min,max" help:"For each of several objectives, whether to minimize or maximize it."`
	Noisy       bool     `group:"Problem" toml:"noisy" help:"The function gives another value each time: find the best mean, and estimate it with its standard error. Without this flag, the value of a noisy function is the luckiest draw, and so biased."`

	MaxTrials    int      `group:"Search" toml:"max-trials" placeholder:"N" help:"Most points to try (default: 10000; for a formula that is searched in parts, 200 for each variable of each search if that is more)."`
	Target       *float64 `group:"Search" toml:"target" placeholder:"VALUE" help:"Stop at a value as good as this."`
	Patience     int      `group:"Search" toml:"patience" placeholder:"N" help:"Stop after this many trials without a better point. Any new point of a front is one, so a continuous front needs a budget."`
	Timeout      duration `group:"Search" toml:"timeout" placeholder:"TIME" help:"Stop after this time, such as 90s, 10m or 2h."`
	TrialTimeout duration `group:"Search" toml:"trial-timeout" placeholder:"TIME" help:"End a run of the program after this time, as a failed trial."`
	Guess        []string `group:"Search" toml:"guess" sep:"none" placeholder:"x=1,y=2" help:"A point to try first. x[1..9]=0.5 sets nine variables."`
	Known        []string `group:"Search" toml:"known" sep:"none" placeholder:"FILE" help:"Build on the trials in a journal or a CSV file, matched by variable name. They are not repeated or counted."`
	Workers      int      `group:"Search" toml:"workers" placeholder:"N" help:"Trials to run at once (default: 1; all cores with --certify)."`
	Async        bool     `group:"Search" toml:"async" help:"Keep every worker busy. The run is then not repeatable."`
	Journal      string   `group:"Search" toml:"journal" placeholder:"FILE" help:"Keep every trial in this file, and resume from it."`
	Method       string   `group:"Search" toml:"method" placeholder:"NAME" help:"The method: default, which is nearly always best; or global, additive or adaptive, for Strongin's search with that estimate of the slope."`
	R            *float64 `group:"Search" toml:"r" name:"r" placeholder:"R" help:"Reliability of Strongin's search. Higher misses fewer minima, and takes more trials (default: 5)."`
	Eps          float64  `group:"Search" toml:"eps" placeholder:"SHARE" help:"Stop Strongin's search at this accuracy, a share of the ranges such as 0.001 (default: no such stop)."`
	Density      int      `group:"Search" toml:"density" placeholder:"N" help:"The curve of Strongin's search has 2^N cells to a side (default: 12, or as --eps and the variables need)."`

	Certify    bool     `group:"Formulas" toml:"certify" help:"Prove bounds on the minimum."`
	Tol        *float64 `group:"Formulas" toml:"tol" placeholder:"TOL" help:"With --certify, the gap between the bounds to reach, as a share of max(1, |upper|) (default: 1e-6)."`
	MaxBoxes   int      `group:"Formulas" toml:"max-boxes" placeholder:"N" help:"With --certify, the most boxes to look at (default: 10000000)."`
	Regions    bool     `group:"Formulas" toml:"regions" help:"With --certify, also find boxes that hold every global minimizer."`
	NoSeparate bool     `group:"Formulas" toml:"no-separate" help:"Search the formula as a whole, even if it comes apart."`
	Show       string   `group:"Formulas" toml:"show" placeholder:"tree|graphviz" help:"Print how the formula comes apart, and do not search."`
	Separator  string   `group:"Formulas" toml:"separator" placeholder:"NAME" help:"Check whether a value that the formula names is a separator, through which alone its variables act, and do not search."`

	Outputs `embed:"" group:"Output"`

	Server `embed:"" group:"Cluster"`
	Lease  duration `group:"Cluster" toml:"lease" placeholder:"TIME" help:"How long a worker may be silent before its trial goes to another (default: 30s)."`

	// constraintLabels stand for the first of Constraint in messages, if an .nl file gave those.
	constraintLabels []string
}

// Outputs are what can be made of a run, as it ends or from its journal.
type Outputs struct {
	JSON       bool   `toml:"json" help:"Print the result as one JSON object."`
	HTML       string `toml:"html" placeholder:"FILE" help:"Write a page on the run, which needs no network and can be mailed."`
	CSV        string `toml:"csv" placeholder:"FILE" help:"Write every trial to this file."`
	Front      string `toml:"front" placeholder:"FILE" help:"Write the front of several objectives to this file, as CSV."`
	Plot       string `toml:"plot" placeholder:"FILE" help:"Draw the best value against the trials, or the front among them, as PNG, SVG or PDF."`
	PlotTrials string `toml:"plot-trials" placeholder:"FILE" help:"Draw the trials over level lines, or by pairs of variables."`
}

// Server is how both commands reach a run.
type Server struct {
	NATS    string `toml:"nats" name:"nats" placeholder:"URL" help:"The NATS server through which workers make the trials."`
	RunName string `toml:"run" name:"run" placeholder:"NAME" help:"The run's name on that server (default: default)."`
	Creds   string `toml:"creds" placeholder:"FILE" help:"A NATS credentials file."`
	TLSCA   string `toml:"tls-ca" name:"tls-ca" placeholder:"FILE" help:"The certificate authority to trust."`
	TLSCert string `toml:"tls-cert" name:"tls-cert" placeholder:"FILE" help:"A client certificate."`
	TLSKey  string `toml:"tls-key" name:"tls-key" placeholder:"FILE" help:"That certificate's key."`
}

// duration is a time with its unit. As a struct it takes no bare number from a file,
// which would be nanoseconds.
type duration struct{ time.Duration }

func (d *duration) UnmarshalText(text []byte) (err error) {
	if d.Duration, err = time.ParseDuration(string(text)); err != nil || d.Duration <= 0 {
		return fmt.Errorf("%q is no time: want one such as 90s, 10m or 2h", text)
	}
	return nil
}

// given returns the names of the options that are set.
func (o *options) given() map[string]bool {
	names := map[string]bool{}
	eachOption(o, func(name string, value reflect.Value) { names[name] = !value.IsZero() })
	return names
}

// override sets each option that the flags give, even as false or 0.
func (o *options) override(flags *options, given map[string]bool) {
	values := map[string]reflect.Value{}
	eachOption(flags, func(name string, value reflect.Value) { values[name] = value })
	eachOption(o, func(name string, value reflect.Value) {
		if given[name] {
			value.Set(values[name])
		}
	})
}

func eachOption(o *options, visit func(name string, value reflect.Value)) {
	all := reflect.ValueOf(o).Elem()
	for _, field := range reflect.VisibleFields(all.Type()) {
		if name := field.Tag.Get("toml"); name != "" {
			visit(name, all.FieldByIndex(field.Index))
		}
	}
}
