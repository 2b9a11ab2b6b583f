package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/peano-opt/peano/internal/run/ampl"
	"github.com/peano-opt/peano/internal/run/version"
	"github.com/peano-opt/peano/model"
)

// runAMPL serves the command lines of AMPL's solver protocol, and reports whether this is one.
func runAMPL(ctx context.Context, args []string, out streams) (served bool, err error) {
	switch {
	case len(args) == 1 && args[0] == "-v":
		_, err = fmt.Fprintln(out.stdout, "peano", numberedVersion(version.String()))
	case len(args) > 1 && args[1] == "-AMPL":
		err = solveStub(ctx, args[0], args[2:], out)
	case ampl.HasExtension(args[0]):
		err = badInput("write peano %s -AMPL for a .sol file, with any options after that, or peano minimize %[1]s", args[0])
	default:
		return false, nil
	}
	return true, err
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
		return badInput("%s: %w", path, inNames(p, err))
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

// searchShare of the time is kept for a search, which follows a proof that does not close.
const searchShare = 0.1

// solve returns an error only for a problem that is refused.
func (o *amplOptions) solve(ctx context.Context, p *ampl.Problem) (ampl.Solution, error) {
	if err := p.EmptyRange(); err != nil {
		return ampl.Solution{Code: codeEmptyRange, Objective: o.objective - 1, Message: []string{"peano proved that the problem is infeasible", err.Error()}}, nil
	}
	m, began, forSearch := p.Model(o.objective-1), time.Now(), time.Duration(searchShare*float64(o.timeout))
	m.EqTol = o.eqTol
	outcome := amplOutcome{problem: p, objective: o.objective - 1, eqTol: o.eqTol}
	var err error
	if o.certify {
		outcome.proved, err = model.Solve(ctx, m, model.Settings{
			Timeout: o.timeout - forSearch, Workers: o.workers, Certify: &model.Certify{Tol: o.tol, MaxBoxes: o.maxBoxes},
		})
		if outcome.proved.Status == model.NotStopped {
			return ampl.Solution{}, err
		}
	}
	if outcome.isOpen() {
		s := model.Settings{Timeout: max(o.timeout-time.Since(began), forSearch, time.Nanosecond), MaxTrials: o.maxTrials}
		if p.Start != nil {
			start := map[string]float64{}
			for i, v := range p.Variables {
				start[v.Name] = p.Start[i]
			}
			s.Guesses = []model.Point{model.NewPoint(start, nil)}
		}
		// A search takes fewer variables than a proof, whose bounds then stand alone.
		if outcome.searched, err = model.Solve(ctx, m, s); outcome.searched.Status == model.NotStopped && !o.certify {
			return ampl.Solution{}, err
		}
	}
	return outcome.solution(), nil
}
