package main

import (
	"context"
	"errors"
	"path/filepath"
	"slices"

	"github.com/alecthomas/kong"

	"github.com/peano-opt/peano/internal/run/ampl"
	"github.com/peano-opt/peano/model"
)

type minimizeCommand struct {
	File    string  `arg:"" optional:"" help:"A problem file in TOML, whose keys are these flags. Flags override it. Or an .nl file from AMPL, Pyomo or JuMP."`
	Options options `embed:""`
}

func (minimizeCommand) Help() string {
	return `Examples:

	peano minimize --formula 'sin(x) + y^2' --var x=-5:5 --var y=-1:2 --certify
	peano minimize --formula 'sum(i=1..50, x[i]^2 - cos(9*x[i]))' --var 'x[1..50]=-2:3'
	peano minimize --formula 'x*n' --constraint 'x^2*n >= 7' --var x=0:2 --var n=1:9:int
	peano minimize --formula '2*x^2 + y^2' --constraint 'x + y = 1' --var x=0:inf --var y=0:inf
	peano minimize --objective 'w*h' --objective 'w*h^2' --sense min,max --var w=1:5 --var h=1:9 --plot front.png
	peano minimize --exec './simulate {x} {y}' --var x=0:1 --var y=1e-6:1:log \
	    --max-trials 200 --workers 4 --journal run.journal
	peano minimize --exec 'python3 train.py --opt {opt} --batch {b}' --read val_loss \
	    --var opt=adam,sgd --var b=16,32,64 --known run.journal --patience 30`
}

func (c *minimizeCommand) Run(ctx context.Context, command *kong.Context, out streams) error {
	warnOfReplaced(command, out.console)
	if c.File == "" {
		return c.minimize(ctx, &c.Options, "", out)
	} else if ampl.HasExtension(c.File) {
		return c.minimizeNL(ctx, out)
	}
	o, err := readProblem(c.File)
	if err != nil {
		return err
	}
	dir, declared := "", o.Var
	if o.override(&c.Options, givenFlags(command)); c.Options.Exec == "" {
		dir = filepath.Dir(c.File)
	}
	err = c.minimize(ctx, o, dir, out)
	if refusal, ok := errors.AsType[exit](err); ok && refusal.code == exitBadInput {
		if lost := lostVariable(declared, o.Var); lost != "" {
			return badInput("%w\nA --var on the command line replaces all the variables of %s, such as %s: repeat them, or change the file", err, c.File, lost)
		}
	}
	return err
}

// lostVariable returns a name that a file declares and the flags do not, or "".
func lostVariable(file, flags []string) string {
	var before, after task
	for _, text := range file {
		_ = before.addVariable(text) // a bad one declares nothing
	}
	for _, text := range flags {
		_ = after.addVariable(text)
	}
	slices.Sort(after.names)
	for _, name := range before.names {
		if _, kept := slices.BinarySearch(after.names, name); !kept {
			return name
		}
	}
	return ""
}

// minimize takes the folder in which a program runs.
func (c *minimizeCommand) minimize(ctx context.Context, o *options, dir string, out streams) error {
	if err := o.checkRanges(); err != nil {
		return err
	}
	t, err := newTask(o, dir)
	if err != nil {
		return err
	}
	if err := model.Check(t.model, t.settings); err != nil {
		return t.refusal(err)
	}
	if err := o.checkUse(); err != nil {
		return err
	}
	if err := o.checkFiles(c.File); err != nil {
		return err
	}
	if err := t.readFiles(out.console); err != nil {
		return err
	}
	if o.shows() {
		return t.show(out)
	}
	o.warnOfIgnored(out.console)
	return t.solve(ctx, out)
}
