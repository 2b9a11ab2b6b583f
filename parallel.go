package peano

import (
	"cmp"
	"context"
	"runtime"
)

// call is a trial that is being made, or one from the journal.
type call struct {
	slot     int
	trial    Trial
	recorded bool
	usable   bool // the objective returned, and was not interrupted
	aborted  bool // it panicked, or ended its goroutine
	panicked any
}

// pool runs trials at once. Only its own goroutine touches the search.
type pool struct {
	*Search
	problem *Problem
	ended   chan *call
	running int
	round   []*call // in the order asked; nil when asynchronous
	stop    context.CancelFunc
	aborted *call
	err     error
}

func runParallel(ctx context.Context, p *Problem, s *Search) error {
	ctx, stop := context.WithCancel(ctx)
	pool := &pool{Search: s, problem: p, ended: make(chan *call), stop: stop}
	defer func() {
		// Calls are left only if Progress has panicked.
		for stop(); pool.running > 0; pool.running-- {
			<-pool.ended
		}
	}()
	for settings := &s.gateway.settings; ; {
		if settings.Async {
			pool.fill(ctx, settings.Workers)
		} else if pool.running == 0 {
			pool.nextRound(ctx, settings.Workers)
		}
		if s.Done() {
			stop() // at a target, the others' results are not needed
		}
		if pool.running > 0 {
			pool.receive(<-pool.ended, settings.Async)
		} else if len(pool.round) == 0 {
			break
		}
	}
	switch c := pool.aborted; {
	case c == nil:
	case c.panicked != nil:
		panic(c.panicked)
	default:
		runtime.Goexit() // as the objective did, perhaps through t.FailNow
	}
	return pool.err
}

// fill gives every free worker a trial.
func (p *pool) fill(ctx context.Context, workers int) {
	for p.running < workers && ctx.Err() == nil {
		slot, x := p.next()
		if x == nil {
			return
		}
		p.start(ctx, &call{slot: slot}, x)
	}
}

// nextRound tells the last round in the order asked, so that timing has no effect on
// the search, and starts another.
func (p *pool) nextRound(ctx context.Context, workers int) {
	for _, c := range p.round {
		if c.recorded {
			p.replay.tell(c.slot, &c.trial)
		} else if c.usable {
			p.tell(c.slot, &c.trial)
		}
	}
	for p.round = p.round[:0]; len(p.round) < workers && ctx.Err() == nil; {
		var x []float64
		var recorded *Trial
		c := new(call)
		if p.replay == nil {
			c.slot, x = p.gateway.ask()
		} else {
			c.slot, x, recorded = p.replay.ask()
		}
		if x == nil {
			return
		}
		if p.round = append(p.round, c); recorded != nil {
			c.trial, c.recorded = *recorded, true
		} else {
			p.start(ctx, c, x)
		}
	}
}

func (p *pool) start(ctx context.Context, c *call, x []float64) {
	p.running++
	x = p.gateway.share(x)
	go func() {
		defer func() {
			c.panicked = recover()
			p.ended <- c
		}()
		if ctx.Err() == nil {
			c.aborted = true
			p.problem.evaluate(ctx, x, &c.trial)
			c.aborted, c.usable = false, !interrupted(ctx, &c.trial)
		}
	}()
}

func (p *pool) receive(c *call, tellNow bool) {
	p.running--
	if c.aborted {
		p.aborted = cmp.Or(p.aborted, c)
	}
	if c.usable && p.err == nil {
		p.err = p.store(c)
	}
	if c.aborted || p.err != nil {
		p.stop()
	}
	if c.usable && tellNow {
		p.tell(c.slot, &c.trial)
	}
}
