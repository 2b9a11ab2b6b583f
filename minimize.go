package peano

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"sync"
)

// Minimize searches the box for the least value of p.Func.
//
// A stop that the settings ask for is a Status with a nil error. If ctx ends, no
// further call starts, and the best point so far comes with ctx's error. Bad
// input is an error before any call. A panic in p.Func reaches the caller.
//
// The same input gives the same trials. Searches share no state, so they may run
// at once, or one inside another.
func Minimize(ctx context.Context, p Problem, s Settings) (Result, error) {
	if p.Func == nil {
		return Result{F: math.NaN()}, errors.New("peano: Problem.Func is nil")
	}
	g, err := newSearch(p, s)
	if err != nil {
		return Result{F: math.NaN()}, fmt.Errorf("peano: %w", err)
	}
	for g.result.Status == NotStopped {
		if err := ctx.Err(); err != nil {
			result := g.outcome()
			result.Status = Cancelled
			return result, err
		}
		if s.Workers > 1 {
			runRound(ctx, g, p.Func, s.Workers)
		} else if id, x := g.ask(); x != nil {
			g.tell(id, p.Func(x))
		}
	}
	return g.outcome(), nil
}

// call is one evaluation of a round.
type call struct {
	id       int
	f        float64
	started  bool
	returned bool
	panicked any
}

// runRound evaluates up to workers points at once. It tells their values in the
// order asked, so that timing has no effect on the search.
func runRound(ctx context.Context, g *search, objective func([]float64) float64, workers int) {
	var calls []*call
	var running sync.WaitGroup
	for len(calls) < workers {
		id, x := g.ask()
		if x == nil {
			break
		}
		c := &call{id: id}
		calls = append(calls, c)
		running.Go(func() {
			defer func() { c.panicked = recover() }()
			if c.started = ctx.Err() == nil; c.started {
				c.f = objective(x)
				c.returned = true
			}
		})
	}
	running.Wait()
	for _, c := range calls {
		switch {
		case c.returned:
			g.tell(c.id, c.f)
		case c.panicked != nil:
			panic(c.panicked)
		case c.started:
			runtime.Goexit() // as the objective did, perhaps through t.FailNow
		}
	}
}
