// Opchar runs experiments on classes of test problems, and writes their tables
// and figures. With no arguments it repeats the experiment of Sovrasov's paper.
package main

import (
	"context"
	"io"
	"os"
	"os/signal"

	"github.com/alecthomas/kong"

	"github.com/peano-opt/peano/internal/run/version"
)

type commandLine struct {
	Out     string `default:"results" placeholder:"DIR" help:"Folder for the tables and figures (default: results)."`
	Format  string `default:"png" enum:"png,svg,pdf" help:"Format of the figures: png, svg or pdf."`
	Workers int    `placeholder:"N" help:"Problems to run at once (default: one for each core)."`

	Version kong.VersionFlag `help:"Print the version."`

	Paper       paperCommand       `cmd:"" default:"1" help:"Repeat the experiment of Sovrasov's paper (the default)."`
	FirstHit    firstHitCommand    `cmd:"" help:"Run the three estimates on the nine standard classes, to the first hit."`
	Standard    standardCommand    `cmd:"" help:"Run the default method on the nine standard classes, beside the records."`
	Classic     classicCommand     `cmd:"" help:"Run the default method on the classic suite, beside its peers."`
	BBOB        bbobCommand        `cmd:"" name:"bbob" help:"Run the default method on the BBOB functions, beside published results."`
	Outside     outsideCommand     `cmd:"" help:"Run the default method on NIST's fits and the CEC 2006 problems, as black boxes."`
	Fit         fitCommand         `cmd:"" help:"Fit NIST's regressions and made-up curves with no start, beside SciPy and lmfit."`
	Fronts      frontsCommand      `cmd:"" help:"Run problems with several objectives, beside DMulti-MADS, TPE, NSGA-II and iOpt."`
	Parts       partsCommand       `cmd:"" help:"Measure what each part of the default method gains."`
	Constrained constrainedCommand `cmd:"" help:"Run constrained and mixed-integer problems, beside the peers."`
	Noisy       noisyCommand       `cmd:"" help:"Run noisy problems, beside pycma."`
	Mixed       mixedCommand       `cmd:"" help:"Run problems with categories, beside Optuna's TPE and random search."`
	Certified   certifiedCommand   `cmd:"" help:"Repeat the experiments of the papers on interval branch and bound."`
	Separation  separationCommand  `cmd:"" help:"Repeat the experiment of Deussen and Naumann, and add our separation."`
	Pipeline    pipelineCommand    `cmd:"" help:"Run Strongin's search with and without separation, on the functions of Deussen and Naumann."`
	All         allCommand         `cmd:"" help:"Make every table and figure of results/ again."`
	Run         runCommand         `cmd:"" help:"Run the methods and classes of your choice."`
}

const description = `Compare global optimizers on classes of test problems.

Examples:

	opchar
	opchar --format pdf --out figures
	opchar bbob --dim 2,5 --instance 6,7,8 --budget 100
	opchar run --class gkls-3-hard --method global,additive --r 5
	opchar run --class grishagin --method adaptive --protocol first-hit --lowest-r`

type allCommand struct {
	Data string `placeholder:"DIR" help:"Folder of the problem sets for the commands outside, fit and fronts, which are left out without it."`
}

func (c allCommand) Run(ctx context.Context, out *output) error {
	// This goes first, so that a fault in the folder shows at once.
	if c.Data != "" {
		if err := outsideCommand(c).Run(ctx, out); err != nil {
			return err
		}
		if err := fitCommand(c).Run(ctx, out); err != nil {
			return err
		}
		if err := frontsCommand(c).Run(ctx, out); err != nil {
			return err
		}
	}
	var bbob bbobCommand
	if err := kong.ApplyDefaults(&bbob); err != nil {
		return err
	}
	for _, run := range []func(context.Context, *output) error{
		drawCurve, paperCommand{}.Run, firstHitCommand{}.Run, standardCommand{}.Run, classicCommand{}.Run, partsCommand{}.Run,
		constrainedCommand{}.Run, noisyCommand{}.Run, mixedCommand{}.Run, certifiedCommand{}.Run, separationCommand{}.Run,
		pipelineCommand{}.Run, bbob.Run,
	} {
		if err := run(ctx, out); err != nil {
			return err
		}
	}
	return nil
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	var line commandLine
	parser := newParser(&line)
	command, err := parser.Parse(os.Args[1:])
	parser.FatalIfErrorf(err)
	parser.FatalIfErrorf(execute(ctx, command, line, os.Stdout))
}

func newParser(line *commandLine) *kong.Kong {
	return kong.Must(line, kong.Name("opchar"), kong.Description(description), kong.Vars{"version": "opchar " + version.String()})
}

func execute(ctx context.Context, command *kong.Context, line commandLine, stdout io.Writer) error {
	command.BindTo(ctx, (*context.Context)(nil))
	out := &output{dir: line.Out, format: line.Format, workers: line.Workers, stdout: stdout, bar: newBar()}
	defer out.clearBar()
	return command.Run(out)
}
