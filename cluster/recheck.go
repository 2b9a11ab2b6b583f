package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/numeric/bounds"
	"github.com/peano-opt/peano/internal/run/health"
)

// A failure is the point's only if the objective works afterwards. So with
// Options.Recheck a worker holds it back, with its lease, until then.

const (
	// ownFailures is how many first trials a worker fails before it waits to hear of
	// the others. More would let it take a small budget from them.
	ownFailures = 3
	// idleAfter is how long a failure waits for another trial to vouch for it. Longer
	// saves rechecks, and delays the end of a run.
	idleAfter = 500 * time.Millisecond
)

var errNotFinite = errors.New("it gave a value that is NaN or infinite")

// judge answers a trial or holds it back, and with a success answers those that are held.
func (s *slot) judge(ctx context.Context, t peano.Trial, l leased) error {
	switch {
	case t.Failed() && s.recheck:
		s.lastFailure = cmp.Or(t.Err, errNotFinite)
		s.update(func() {
			if s.held = append(s.held, l); !s.proven {
				s.status.Failures++
			}
		})
		if s.health.FailedBy(t.Err); s.health.Due(false) || s.health.Unreadable() != nil || !s.proven && s.health.Failures() >= ownFailures {
			return s.settle(ctx, false)
		}
		return nil
	case t.Failed(), !t.Feasible() && len(t.Constraints) <= s.charter.sidesOf(len(s.problem.Constraints)):
		// In the second case the objective was not called.
		return s.answer(ctx, l)
	}
	// The success goes first, lest the search give up on seeing only failures.
	if err := s.answer(ctx, l); err != nil {
		return err
	}
	return s.vouch(ctx, t.X)
}

// vouch notes that the objective has just worked at x.
func (s *slot) vouch(ctx context.Context, x []float64) error {
	s.health.Worked(x)
	s.mu.Lock()
	s.proven, s.noneWorks = true, false
	s.mu.Unlock()
	return s.answerHeld(ctx)
}

func (s *slot) answerHeld(ctx context.Context) error {
	for len(s.held) > 0 {
		l := s.held[0]
		s.update(func() { s.held = s.held[1:] })
		if err := s.answer(ctx, l); err != nil {
			return err
		}
	}
	return nil
}

// settle finds out whether the failures that are held are their points' or the objective's.
func (s *slot) settle(ctx context.Context, idle bool) error {
	good := s.health.Good()
	for good == nil {
		a, err := s.seekAdvice(ctx, idle)
		if err != nil {
			return err
		}
		switch s.noneWorks = a.Good == nil; {
		case a.Good != nil && bounds.CheckPoint(a.Good, s.charter.Lower, s.charter.Upper) == nil:
			good = a.Good
		case s.health.Unreadable() != nil:
			return fmt.Errorf("%w: %w", peano.ErrBroken, s.health.Unreadable())
		case a.Step == stepContinue:
			return nil
		case a.Step == stepAnswer:
			if err := s.answerHeld(ctx); err != nil || s.health.Failures() < health.FirstTrials {
				return err
			}
			return s.neverWorked()
		default:
			if err := sleep(ctx, pause); err != nil {
				return err
			}
		}
	}
	for range health.Attempts {
		t, err := s.evaluate(ctx, good)
		if err != nil {
			return err
		} else if !t.Failed() {
			s.health.Passed()
			return s.vouch(ctx, good)
		}
		s.lastFailure = cmp.Or(t.Err, errNotFinite)
	}
	return fmt.Errorf("%w here: it also fails at %v, where it has worked before: %w", peano.ErrBroken, good, s.lastFailure)
}

func (s *slot) neverWorked() error {
	return fmt.Errorf("%w: its first %d trials all failed, and none has worked on another worker: %w", peano.ErrBroken, s.health.Failures(), s.lastFailure)
}

// seekAdvice is for a worker that has only failed.
func (s *slot) seekAdvice(ctx context.Context, idle bool) (a advice, err error) {
	if !s.charter.Advises {
		return advice{Step: stepAnswer}, nil
	}
	s.mu.Lock()
	s.status.Running = false
	s.mu.Unlock()
	err = s.link.request(ctx, func(ctx context.Context) (err error) {
		a, err = s.consult(ctx, func(st *status) { st.Idle = idle })
		return err
	})
	if err == nil {
		return a, nil
	}
	if err := s.link.request(ctx, s.checkRun); errors.Is(err, errOver) {
		return a, err
	}
	return a, s.link.trouble(ctx, awaited{errors.New("the coordinator, to learn whether the objective works on other workers")})
}

// update makes a change, and sends the status unless all is well and was so before.
func (s *slot) update(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	news := !s.proven || len(s.held) > 0
	change()
	s.status.Held = len(s.held)
	if (news || len(s.held) > 0 || s.status.Broken) && s.charter.Advises && s.link.conn.IsConnected() {
		_ = s.link.conn.Publish(s.link.subject(statuses), encode(s.status)) // another follows
	}
}

// consult sends the status with more in it, and waits for the coordinator's reply.
func (s *slot) consult(ctx context.Context, add func(*status)) (a advice, err error) {
	if !s.charter.Advises {
		return a, nats.ErrNoResponders
	}
	s.mu.Lock()
	st := s.status
	s.mu.Unlock()
	add(&st)
	reply, err := s.link.conn.RequestWithContext(ctx, s.link.subject(statuses), encode(st))
	if err == nil {
		err = json.Unmarshal(reply.Data, &a)
	}
	return a, err
}

// leave hands back the failures that are held, and returns the cause for the caller.
func (s *slot) leave(cause error) error {
	if errors.Is(cause, errOver) {
		if s.noneWorks {
			return s.neverWorked()
		}
		return cause
	}
	var lost error
	for len(s.held) > 0 && lost == nil {
		delivery := s.held[0].delivery
		s.held = s.held[1:]
		s.status.Held = len(s.held) // sent with the trial, so that the two agree
		lost = s.giveBack(delivery)
	}
	s.update(func() { s.status.Running, s.status.Broken = false, errors.Is(cause, peano.ErrBroken) })
	_ = s.link.request(context.Background(), s.link.conn.FlushWithContext) // the caller may exit next
	return errors.Join(cause, lost)
}

// giveBack is handBack by way of the coordinator, if there is one. That has sent another
// trial in this one's place, and must keep to Settings.Workers.
func (s *slot) giveBack(delivery jetstream.Msg) error {
	taken := false
	err := s.link.request(context.Background(), func(ctx context.Context) error {
		if _, err := s.consult(ctx, func(st *status) { st.Trial = delivery.Data() }); err != nil {
			return err
		}
		taken = true
		return delivery.DoubleAck(ctx)
	})
	if taken {
		return err
	}
	return s.handBack(delivery)
}
