package peano

import (
	"cmp"
	"context"
	"fmt"
	"math"
)

// Minimize searches the box for the least value of the objective.
//
// A stop that the settings ask for is a Status with a nil error. If ctx ends, no
// further trial starts, and the best point so far comes with ctx's error; likewise if
// the journal cannot be written. Bad input is an error before any trial. A panic in
// the objective reaches the caller, once the other workers have returned.
//
// The same input gives the same trials, unless Settings.Async is set. Searches share
// no state, so they may run at once, or one inside another.
func Minimize(ctx context.Context, p Problem, s Settings) (Result, error) {
	if p.objectives() == 0 {
		return Result{F: math.NaN()}, fmt.Errorf("peano: %w", errNoObjective)
	}
	search, err := newSearch(&p, s)
	if err != nil {
		return Result{F: math.NaN()}, err
	}
	defer search.Close() // every trial is on the disk already
	if s.Workers > 1 {
		err = runParallel(ctx, &p, search)
	} else {
		err = runSerial(ctx, &p, search)
	}
	result := search.Result()
	if !search.Done() {
		result.Status, err = Cancelled, cmp.Or(err, ctx.Err())
	}
	return result, err
}

func runSerial(ctx context.Context, p *Problem, s *Search) error {
	c := new(call)
	for !s.Done() && ctx.Err() == nil {
		slot, x := s.next()
		if x == nil {
			continue
		}
		c.slot, c.trial = slot, Trial{}
		if p.evaluate(ctx, s.gateway.share(x), &c.trial); interrupted(ctx, &c.trial) {
			break
		}
		err := s.store(c)
		if s.tell(slot, &c.trial); err != nil {
			return err
		}
	}
	return nil
}

// interrupted reports whether a trial ended for a reason that says nothing of its point.
func interrupted(ctx context.Context, t *Trial) bool { return t.Err != nil && ctx.Err() != nil }
