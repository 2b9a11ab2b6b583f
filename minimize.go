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
// the journal cannot be written, and with ErrBroken. Bad input is an error before any
// trial. A panic in the objective reaches the caller, once the other workers have returned.
//
// The same input gives the same trials, unless Settings.Async is set. Searches share
// no state, so they may run at once, or one inside another.
func Minimize(ctx context.Context, p Problem, s Settings) (Result, error) {
	if p.functions() == 0 {
		return Result{F: math.NaN()}, fmt.Errorf("peano: %w", errNoObjective)
	}
	search, err := newSearch(&p, s, func() bool { return ctx.Err() != nil })
	if err != nil {
		return Result{F: math.NaN()}, err
	}
	defer search.Close() // every trial is on the disk already
	if s.Workers > 1 {
		err = runParallel(ctx, &p, search)
	} else {
		err = runSerial(ctx, &p, search)
	}
	if err == nil && !search.Done() {
		err = ctx.Err()
	}
	result := search.result(ctx)
	switch {
	case !search.Done():
		result.Status = Cancelled
	case err == ctx.Err():
		err = nil // the journal held the rest of the search
	}
	return result, cmp.Or(search.gateway.err(), err)
}

func runSerial(ctx context.Context, p *Problem, s *Search) error {
	c := new(call)
	for !s.Done() && ctx.Err() == nil {
		slot, x := s.next(ctx)
		if x == nil || ctx.Err() != nil { // a gradient may have taken long
			continue
		}
		c.slot, c.trial, c.began = slot, Trial{}, s.watch.ended
		if p.evaluate(ctx, s.gateway.share(x), &c.trial); interrupted(ctx, &c.trial) {
			break
		}
		err := s.store(c)
		if s.tell(c); err != nil {
			return err
		}
		if s.recheckDue() && ctx.Err() == nil {
			if t := recheck(ctx, p, s.watch.Good()); ctx.Err() == nil {
				s.rechecked(t)
			}
		}
	}
	return nil
}

// interrupted reports whether a trial ended for a reason that says nothing of its point.
func interrupted(ctx context.Context, t *Trial) bool { return t.Err != nil && ctx.Err() != nil }
