package cluster

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/bounds"
)

// Worker is a place in a run.
type Worker struct {
	link    *link
	charter charter
	queue   jetstream.Consumer
}

// Join waits for the server and for the run, as long as ctx allows.
func Join(ctx context.Context, conn *nats.Conn, o Options) (*Worker, error) {
	l, err := newLink(conn, o)
	w := &Worker{link: l}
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

var errOver = errors.New("the run is over")

// Serve makes one trial after another, with the functions of p, until the run is
// over; then it returns nil. If p has a box, it must be the run's. To use several
// cores, call Serve on several goroutines.
//
// When ctx ends, a trial that is interrupted goes back to the queue.
func (w *Worker) Serve(ctx context.Context, p peano.Problem) error {
	switch {
	case p.Func == nil && p.FuncContext == nil && p.Simulate == nil:
		return errors.New("cluster: Problem.Func is nil, and so are FuncContext and Simulate")
	case p.Lower != nil && !(slices.Equal(p.Lower, w.charter.Lower) && slices.Equal(p.Upper, w.charter.Upper)):
		return fmt.Errorf("cluster: the run %q is of another problem, on the box from %v to %v", w.link.run, w.charter.Lower, w.charter.Upper)
	}
	for ctx.Err() == nil {
		// A request that waits at the server dies with it, so none waits long.
		pull, cancel := context.WithTimeout(ctx, patience)
		delivery, err := w.queue.Next(jetstream.FetchContext(pull))
		cancel()
		if err == nil {
			w.link.waitFor("")
			err = w.work(ctx, &p, delivery)
		} else if err = w.link.persist(ctx, w.checkRun); err == nil {
			err = sleep(ctx, 10*time.Millisecond) // in case the pull fails at once
		}
		if errors.Is(err, errOver) {
			return nil
		} else if err != nil && ctx.Err() == nil {
			return fmt.Errorf("cluster: %w", err)
		}
	}
	return ctx.Err()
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

func (w *Worker) work(ctx context.Context, p *peano.Problem, delivery jetstream.Msg) error {
	m, err := decode(delivery.Data())
	if err == nil && m.Problem != w.charter.Problem {
		if err := w.link.persist(ctx, w.checkRun); err != nil {
			return errors.Join(err, w.handBack(delivery))
		}
		err = errors.New("it is of another problem")
	}
	if err == nil && bounds.CheckPoint(m.X, w.charter.Lower, w.charter.Upper) != nil {
		err = errors.New("its point is not in the box")
	}
	meta, metaErr := delivery.Metadata()
	if err = errors.Join(err, metaErr); err != nil {
		w.link.report("dropped a trial: %v", err)
		_ = delivery.Term() // if this is lost, the message is dropped again
		return nil
	}

	if meta.NumDelivered > uint64(w.charter.Attempts) {
		m.F, m.Failure = new(number(math.NaN())), workersDied
	} else {
		t, err := w.evaluate(ctx, p, m.X, delivery)
		if err != nil {
			return errors.Join(err, w.handBack(delivery))
		}
		m = m.answered(t)
	}
	return w.answer(ctx, m, delivery)
}

// evaluate holds the lease while the objective runs. It returns an error if the trial
// was interrupted.
func (w *Worker) evaluate(ctx context.Context, p *peano.Problem, x []float64, delivery jetstream.Msg) (peano.Trial, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go func() {
		for sleep(ctx, min(w.charter.Lease/3, 10*time.Second)) == nil {
			_ = delivery.InProgress() // the next may get through
			if err := w.link.request(ctx, w.checkRun); errors.Is(err, errOver) {
				stop(err)
			}
		}
	}()
	t := p.Evaluate(ctx, x)
	if t.Err != nil && ctx.Err() != nil {
		return t, context.Cause(ctx)
	}
	return t, nil
}

// answer gives up the trial only once the server has the answer.
func (w *Worker) answer(ctx context.Context, m message, delivery jetstream.Msg) error {
	publish := func(ctx context.Context) error {
		_, err := w.link.js.Publish(ctx, w.link.subject(answers), m.encode())
		if errors.Is(err, jetstream.ErrNoStreamResponse) {
			return errors.Join(w.checkRun(ctx), err)
		}
		return err
	}
	// The trial is paid for, so the first try is made even if ctx has ended.
	if w.link.request(context.WithoutCancel(ctx), publish) != nil {
		if err := w.link.persist(ctx, publish); err != nil {
			return err
		}
	}
	_ = delivery.Ack() // if this is lost, the trial is made again, and counts once
	return nil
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
