package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/peano-opt/peano/internal/run/ampl"
	"github.com/peano-opt/peano/internal/run/version"
	"github.com/peano-opt/peano/model"
)

// runAMPL serves the command lines of AMPL's solver protocol, and reports whether this is one.
func runAMPL(ctx context.Context, args []string, out streams) (served bool, err error) {
	switch {
	case len(args) == 1 && args[0] == "-v":
		_, err = fmt.Fprintln(out.stdout, "peano", numberedVersion(version.String()))
	case asksForAMPLOptions(args):
		err = printAMPLOptions(out.stdout)
	case len(args) > 1 && args[1] == "-AMPL":
		err = solveStub(ctx, args[0], args[2:], out)
	case ampl.HasExtension(args[0]):
		err = badInput("write peano %s -AMPL for a .sol file, with any options after that, or peano minimize %[1]s", args[0])
	default:
		return false, nil
	}
	return true, err
}

// asksForAMPLOptions knows AMPL's -= and -?, and the ways in which others ask for help.
func asksForAMPLOptions(args []string) bool {
	if len(args) == 1 {
		return slices.Contains([]string{"-=", "-?", "-AMPL"}, args[0])
	}
	return slices.Contains(args[:2], "-AMPL") && (slices.Contains(args, "--help") || slices.Contains(args, "-h"))
}

// numberedVersion begins with a number in any build. Pyomo takes the first, which would else be Go's.
func numberedVersion(own string) string {
	if strings.HasPrefix(own, "v") {
		return own
	}
	return "v0.0.0 " + own
}

// solveStub writes a .sol file for every outcome. What it refuses gets an exit code and no file,
// since Pyomo shows the message only then.
func solveStub(ctx context.Context, stub string, words []string, out streams) error {
	o, err := readAMPLOptions(os.Getenv(optionsVariable), words)
	if err != nil {
		return err
	}
	path := ampl.Path(stub)
	p, err := readNL(path, out.console)
	if err != nil {
		return err
	} else if o.objective > len(p.Objectives) {
		return badInput("objno is %d, and %s has %d objectives", o.objective, path, len(p.Objectives))
	}
	// This finds a folder that cannot be written before the time is spent, and leaves no old answer.
	file, err := os.Create(ampl.Beside(path, ".sol"))
	if err != nil {
		return badInput("cannot write the solution: %w", err)
	}
	solution, err := o.solve(ctx, p)
	if err != nil {
		file.Close()
		os.Remove(file.Name())
		refusal := inNames(p, err).Error()
		return badInput("%s: %s", path, strings.Join(append([]string{refusal}, namesHint(p, refusal)...), "; "))
	}
	err = errors.Join(p.WriteSolution(file, solution), file.Close())
	fmt.Fprintln(out.stdout, strings.Join(solution.Message, "\n")) // nothing is lost if no one reads it
	return err
}

func readNL(path string, c *console) (*ampl.Problem, error) {
	p, err := ampl.Read(path)
	if err != nil {
		return nil, badInput("%w", err)
	}
	for _, note := range p.Notes {
		c.say("%s: %s", path, note)
	}
	return p, nil
}

// inNames words a refusal of package model in the file's names.
func inNames(p *ampl.Problem, err error) error {
	fault, ok := errors.AsType[*model.FieldError](err)
	switch {
	case !ok:
		return err
	case fault.Field == "Model.Variables" && fault.Index >= 0:
		return fmt.Errorf("the variable %s: %w", p.Variables[fault.Index].Name, fault.Err)
	case fault.Field == "Model.Constraints" && fault.Index >= 0:
		return fmt.Errorf("the constraint %s: %w", p.Constraints[fault.Index].Label, fault.Err)
	case fault.Field == "Model.Constraints":
		return fmt.Errorf("the constraints: %w", fault.Err)
	}
	return fault.Err
}

// numberedName matches what stands for a name if the writer gave none.
var numberedName = regexp.MustCompile(`\b[vCLO]\d+\b`)

// namesHint returns a line on how to get the model's own names, if a text needs them.
func namesHint(p *ampl.Problem, text string) []string {
	if p.Named || !numberedName.MatchString(text) {
		return nil
	}
	return []string{"for the model's own names, give Pyomo symbolic_solver_labels=True"}
}
