package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/classic"
	"github.com/peano-opt/peano/opchar"
)

const constrainedCap = 100_000

type constrainedCommand struct{}

func (constrainedCommand) Run(ctx context.Context, out *output) error {
	runner, err := out.start(opchar.FirstValue)
	if err != nil {
		return err
	}
	runner.MaxTrials = constrainedCap
	ours := []opchar.Method{defaultMethod, opchar.Strongin(peano.Strongin{})(4)}
	continuous, err := runConstrained(ctx, runner, "constrained", classic.Continuous(), slices.Concat(ours, constrainedPeers()))
	if err != nil {
		return err
	}
	mixed, err := runConstrained(ctx, runner, "mixed-integer", classic.MixedInteger(), ours)
	if err != nil {
		return err
	}
	all := slices.Concat(continuous, mixed)
	return out.report("constrained", all,
		section{"Constrained and mixed-integer problems", fmt.Sprintf("Solved means a point that meets every constraint exactly, with f ≤ f* + 1e-4·max(1, |f*|), within %d\n"+
			"trials, which an unsolved problem counts. A trial is a point, however many of the functions are called there.\n"+
			"Global is Strongin's search with the index scheme. NLopt's methods run only in a build with the tag nlopt.", constrainedCap), summaries(all)},
		section{"Trials on constrained problems", "A dash is unsolved.", byProblem(continuous).WriteMarkdown},
		section{"Trials on mixed-integer problems", "NLopt has no integer variables.", byProblem(mixed).WriteMarkdown})
}

func runConstrained(ctx context.Context, runner opchar.Runner, name string, problems []classic.Constrained, methods []opchar.Method) (all []opchar.Series, err error) {
	for _, method := range methods {
		series := opchar.Series{Class: name, Method: method.Name}
		for _, c := range problems {
			p, err := c.Problem()
			if err != nil {
				return nil, err
			}
			// The runner knows no constraints, so it is shown f where they are met.
			shown := opchar.Problem{Name: c.Name, Lower: c.Lower, Upper: c.Upper, Minimum: c.Minimum, Func: func(x []float64) float64 {
				if t := p.Evaluate(ctx, x); t.Feasible() {
					return t.F
				}
				return math.Inf(1)
			}}
			one, err := runner.Run(ctx, opchar.Class{Name: name, Problems: []opchar.Problem{shown}}, reporting(method, p))
			if err != nil {
				return nil, err
			}
			series.Outcomes = append(series.Outcomes, one.Outcomes...)
		}
		all = append(all, series)
	}
	return all, nil
}

// reporting runs the method on p, and shows the runner each new point once.
func reporting(method opchar.Method, p peano.Problem) opchar.Method {
	return opchar.Method{Name: method.Name, Run: func(ctx context.Context, shown peano.Problem, maxTrials int) error {
		var last []float64
		watch := func(f func([]float64) float64) func([]float64) float64 {
			return func(x []float64) float64 {
				if !slices.Equal(x, last) {
					last = slices.Clone(x)
					shown.Func(last)
				}
				return f(x)
			}
		}
		watched := p
		watched.Func, watched.Constraints = watch(p.Func), nil
		for _, g := range p.Constraints {
			watched.Constraints = append(watched.Constraints, watch(g))
		}
		return method.Run(ctx, watched, maxTrials)
	}}
}
