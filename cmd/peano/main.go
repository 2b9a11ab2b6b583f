// Peano finds the global minimum of a formula or a program over a box.
package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/alecthomas/kong"

	"github.com/peano-opt/peano/model"
)

type commandLine struct {
	Version kong.VersionFlag `help:"Print the version."`

	Minimize minimizeCommand `cmd:"" help:"Find the minimum of a formula or a program."`
	Fit      fitCommand      `cmd:"" help:"Fit a model to data, with no starting guess."`
	Report   reportCommand   `cmd:"" help:"Say how a run stands, from its journal."`
	Worker   workerCommand   `cmd:"" help:"Make trials for a run on a NATS server."`
	Serve    serveCommand    `cmd:"" help:"Let another program drive a search, by JSON Lines on the standard input and output."`
}

const description = `Find the global minimum of a formula or a program over a box.

Examples:

	peano minimize --formula 'sin(x) + y^2' --var x=-5:5 --var y=-1:2 --certify
	peano minimize --exec './simulate {x} {y}' --var x=0:1 --var y=0:1 --journal run.journal
	peano minimize problem.toml
	peano model.nl -AMPL timeout=60      (for Pyomo, JuMP and AMPL; peano -= lists the options)
	peano report run.journal --html run.html
	peano fit decay.csv --model 'y = a*exp(-k*t) + c' --plot fit.png
	peano worker --nats nats://127.0.0.1:4222 --exec './simulate {x} {y}'`

// The exit codes. docs/command.md has their meanings.
const (
	exitFault        = 1
	exitBadInput     = 2
	exitNotCertified = 3
	exitNoValidPoint = 4
	exitInfeasible   = 5
	exitUnbounded    = 6
	exitInterrupted  = 130
)

// exit is an error with its code. With no cause, the result has said all.
type exit struct {
	code  int
	cause error
}

func (e exit) Error() string { return fmt.Sprint(e.cause) }

func badInput(format string, args ...any) error {
	return exit{exitBadInput, fmt.Errorf(format, args...)}
}

// streams are where a command writes.
type streams struct {
	stdout  io.Writer
	console *console
}

// print falls back on the error output if a run was cut short, and the reader of a pipe
// is gone too, as after Ctrl-C.
func (s streams) print(ctx context.Context, r *report, asJSON bool) error {
	var text bytes.Buffer
	if err := r.print(&text, asJSON); err != nil {
		return err
	}
	_, err := s.stdout.Write(text.Bytes())
	if err != nil && (ctx.Err() != nil || r.Status == string(model.TimedOut)) {
		s.console.say("the output is closed, so here is the result:\n%s", bytes.TrimSpace(text.Bytes()))
		return nil
	}
	return err
}

func main() { os.Exit(run(interruptible(), os.Args[1:], os.Stdout, os.Stderr)) }

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		args = []string{"--help"}
	}
	out := streams{stdout, newConsole(stderr)}
	if served, err := runAMPL(ctx, args, out); served {
		return out.exitCode(err)
	}
	parser := newParser(new(commandLine), stdout, stderr)
	var command *kong.Context
	args, err := joinValues(parser.Model.Node, args)
	if err == nil {
		command, err = parser.Parse(args)
	}
	if err != nil {
		err = badInput("%s", withoutSecrets(err.Error()))
	} else {
		command.BindTo(ctx, (*context.Context)(nil))
		err = command.Run(out)
	}
	return out.exitCode(err)
}

// exitCode says what went wrong, if anything.
func (s streams) exitCode(err error) int {
	e := exit{exitFault, err}
	if errors.As(err, &e); err == nil {
		return 0
	}
	if e.cause != nil {
		s.console.say("%v", e.cause)
	}
	return e.code
}
