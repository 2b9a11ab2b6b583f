package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/cluster"
	"github.com/peano-opt/peano/internal/run/program"
)

type workerCommand struct {
	Exec         string   `required:"" placeholder:"COMMAND" help:"The program, as in peano minimize. The worker runs no other."`
	Read         []string `sep:"none" placeholder:"NAME" help:"The label of each objective, and then of each constraint, as in peano minimize."`
	Var          []string `sep:"none" placeholder:"NAME=A,B" help:"A categorical variable, as peano minimize has it. A category is sent as its number, so the worker needs the texts."`
	TrialTimeout duration `placeholder:"TIME" help:"End a run of the program after this time, such as 30s, as a failed trial."`
	Workers      int      `default:"1" help:"Trials to run at once."`
	Server       Server   `embed:""`
}

func (workerCommand) Help() string {
	return `It waits for the run to start, and ends when the run does. If its program stops
working, it leaves, and other workers make the trials that failed.

Example:

	peano worker --nats nats://127.0.0.1:4222 --exec './simulate {x} {y}'`
}

func (c *workerCommand) Run(ctx context.Context, out streams) error {
	if c.Server.NATS == "" || c.Workers < 1 {
		return badInput("a worker needs --nats URL, and --workers of at least 1")
	}
	// A bad command is found now, and not when the run has started.
	if _, err := program.New(c.Exec, nil, ""); err != nil {
		return badCommand(err, "")
	}
	categories, err := categoriesOf(c.Var)
	if err != nil {
		return err
	}
	conn, err := c.Server.connect(out.console)
	if err != nil {
		return err
	}
	defer conn.Close()
	worker, err := cluster.Join(ctx, conn, cluster.Options{Run: c.Server.RunName, Notify: out.console.notify, Recheck: true})
	if err == nil {
		err = c.serve(ctx, worker, categories, out)
	}
	if ctx.Err() != nil {
		return exit{code: exitInterrupted}
	}
	return err
}

func (c *workerCommand) serve(ctx context.Context, worker *cluster.Worker, categories map[string][]string, out streams) error {
	if worker.Variables() == nil {
		return badInput("the run's coordinator has not named its variables, in cluster.Options.Variables")
	}
	p, err := program.New(c.Exec, worker.Variables(), "")
	if err != nil {
		return badInput("--exec: %w", err)
	}
	if err := worker.CheckCategories(categories); err != nil {
		return badInput("%s: give this worker the same --var for it as the coordinator has", strings.TrimPrefix(err.Error(), "cluster: "))
	}
	p.Further = worker.Objectives() - 1
	p.Constraints, p.Timeout, p.Read, p.Levels = p.Further+worker.Constraints(), c.TrialTimeout.Duration, c.Read, map[int][]string{}
	variables := variables{names: worker.Variables(), categories: categories}
	for i, name := range variables.names {
		if categories[name] != nil {
			p.Levels[i] = categories[name]
		}
	}
	if err := p.Check(); err != nil {
		return badInput("--exec: %w", err)
	}

	var mu sync.Mutex
	failures, worked := failureLog{console: out.console}, false
	run := func(ctx context.Context, x []float64) (objectives, g []float64, err error) {
		if objectives, g, err = p.RunAll(ctx, x); ctx.Err() == nil && !errors.Is(err, peano.ErrBroken) {
			mu.Lock()
			defer mu.Unlock()
			if (peano.Trial{Objectives: objectives, Constraints: g, Err: err}).Failed() {
				failures.see(variables.text(x), err)
			} else {
				worked = true
			}
		}
		return objectives, g, err
	}
	problem := peano.Problem{Objectives: run}
	if p.Further == 0 {
		problem = peano.Problem{Simulate: func(ctx context.Context, x []float64) (float64, []float64, error) {
			objectives, g, err := run(ctx, x)
			return append(objectives, math.NaN())[0], g, err
		}}
	}
	// When one of several stops, the others go on: their trials are paid for.
	var group errgroup.Group
	var first sync.Once
	for range c.Workers {
		group.Go(func() error {
			err := worker.Serve(ctx, problem)
			if err != nil && ctx.Err() == nil && c.Workers > 1 {
				first.Do(func() { out.console.say("not all of the %d --workers go on: %v", c.Workers, err) })
			}
			return err
		})
	}
	switch err = group.Wait(); {
	case err == nil:
		out.console.say("the run is over")
	case errors.Is(err, peano.ErrBroken):
		left := exit{exitNoValidPoint, fmt.Errorf("this worker leaves: %s%s", variables.inError(err), errorOutput(err))}
		if worked {
			left.code = exitFault
		}
		return left
	}
	return err
}
