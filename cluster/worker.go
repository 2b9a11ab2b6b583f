package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/peano-opt/peano"
)

// Worker is a place in a run.
type Worker struct {
	link    *link
	charter charter
	queue   jetstream.Consumer
	recheck bool
}

// Join waits for the server and for the run, as long as ctx allows.
func Join(ctx context.Context, conn *nats.Conn, o Options) (*Worker, error) {
	l, err := newLink(conn, o)
	w := &Worker{link: l, recheck: o.Recheck}
	for err == nil && w.queue == nil {
		if err = l.persist(ctx, w.attach); err == nil && w.queue == nil {
			l.waitFor(fmt.Sprintf("a coordinator to start the run %q", l.run))
			err = sleep(ctx, pause)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("cluster: %w", err)
	}
	l.waitFor("")
	return w, nil
}

// attach leaves the queue nil if there is no run yet.
func (w *Worker) attach(ctx context.Context) error {
	if err := w.link.checkVersion(); err != nil {
		return err
	}
	stream, err := w.link.streamInfo(ctx)
	if err == nil {
		w.charter, err = readCharter(stream.Config.Metadata)
	}
	if err == nil {
		w.queue, err = w.link.js.Consumer(ctx, w.link.stream(), trials)
	}
	if errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrConsumerNotFound) {
		return nil
	}
	return err
}

// Variables returns the coordinator's Options.Variables.
func (w *Worker) Variables() []string { return slices.Clone(w.charter.Variables) }

// Constraints returns the coordinator's Options.Constraints.
func (w *Worker) Constraints() int { return w.charter.Constraints }

// Objectives returns how many objectives the run has.
func (w *Worker) Objectives() int { return max(w.charter.Objectives, 1) }

// CheckCategories returns an error unless the worker has the texts of the coordinator's
// Options.Categories, in the same order. A trial has only the number of one.
func (w *Worker) CheckCategories(texts map[string][]string) error {
	for _, name := range w.charter.Variables {
		switch sum, is := w.charter.Categories[name]; {
		case is && texts[name] == nil:
			return fmt.Errorf("cluster: the run's variable %.80q has categories, and only their numbers travel", name)
		case is && checksum(texts[name]) != sum:
			return fmt.Errorf("cluster: the run's variable %.80q has other categories, or has them in another order", name)
		case !is && texts[name] != nil:
			return fmt.Errorf("cluster: the run's variable %.80q has no categories", name)
		}
	}
	return nil
}

var errOver = errors.New("the run is over")

// Serve makes one trial after another, with the functions of p, until the run is
// over; then it returns nil. If p has a box, it must be the run's. The Limits are
// the coordinator's. To use several cores, call Serve on several goroutines.
//
// When ctx ends, a trial that is interrupted goes back to the queue. So does one
// whose error wraps peano.ErrBroken, and Serve returns that error.
func (w *Worker) Serve(ctx context.Context, p peano.Problem) error {
	switch {
	case p.Func == nil && p.FuncContext == nil && p.Simulate == nil && p.Objectives == nil:
		return errors.New("cluster: Problem.Func is nil, and so are FuncContext and Simulate")
	case (p.Objectives != nil) != (w.charter.Objectives > 0):
		return fmt.Errorf("cluster: the run %q has %d objectives, and Problem.Objectives is for two or more", w.link.run, w.Objectives())
	case p.Lower != nil && !(slices.Equal(w.charter.Lower, p.Lower) && slices.Equal(w.charter.Upper, p.Upper)):
		return fmt.Errorf("cluster: the run %q is of another problem, on the box from %v to %v", w.link.run, w.charter.Lower, w.charter.Upper)
	}
	p.Limits, p.Senses = w.charter.limits(), make([]peano.Sense, w.charter.Objectives) // a worker needs only their number
	switch err := newSlot(w, &p).serve(ctx); {
	case errors.Is(err, errOver):
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, peano.ErrBroken):
		return err
	default:
		return fmt.Errorf("cluster: %w", err)
	}
}

// checkRun returns errOver if the run has ended, or has given way to another.
func (w *Worker) checkRun(ctx context.Context) error {
	stream, err := w.link.streamInfo(ctx)
	if err == nil {
		if found, err := readCharter(stream.Config.Metadata); err == nil && found.Problem == w.charter.Problem {
			return nil
		}
	} else if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return err
	}
	return fatal{errOver}
}

// handBack queues the trial afresh. A Nak would count as an attempt.
func (w *Worker) handBack(delivery jetstream.Msg) error {
	return w.link.request(context.Background(), func(ctx context.Context) error {
		if _, err := w.link.js.Publish(ctx, w.link.subject(trials), delivery.Data()); err != nil {
			return err
		}
		return delivery.DoubleAck(ctx)
	})
}
