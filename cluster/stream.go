package cluster

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// claim makes the run's stream and consumers, or takes them over from a coordinator
// that is dead. It can be repeated.
func (c *coordinator) claim(ctx context.Context) error {
	config := jetstream.StreamConfig{
		Name: c.stream(), Subjects: []string{c.subject(trials), c.subject(answers)}, Metadata: c.metadata(),
		Retention: jetstream.WorkQueuePolicy, Storage: jetstream.FileStorage,
	}
	stream, err := c.js.CreateStream(ctx, config)
	if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) {
		stream, err = c.takeOver(ctx, config)
	}
	if err != nil {
		return err
	}
	consumer := func(kind string) (jetstream.Consumer, error) {
		// The server's own limits would allow 512 idle workers and 1000 busy ones. Its limit
		// on deliveries tells no one reliably, so workers count those themselves.
		return stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
			Durable: kind, FilterSubject: c.subject(kind), AckPolicy: jetstream.AckExplicitPolicy, AckWait: c.Lease,
			MaxDeliver: -1, MaxAckPending: -1, MaxWaiting: 1 << 16,
		})
	}
	if c.workers, err = consumer(trials); err != nil {
		return err
	}
	intake, err := consumer(answers)
	if err != nil {
		return err
	}
	if c.stopIntake != nil {
		c.stopIntake()
	}
	stopped := make(chan struct{})
	consuming, err := intake.Consume(func(answer jetstream.Msg) {
		select {
		case c.arrived <- answer:
		case <-stopped:
		}
	}, jetstream.PullExpiry(2*time.Second))
	if c.stopIntake = nil; err == nil {
		c.stopIntake = func() {
			close(stopped)
			consuming.Stop()
		}
	}
	return err
}

func (c *coordinator) takeOver(ctx context.Context, config jetstream.StreamConfig) (jetstream.Stream, error) {
	stream, err := c.js.Stream(ctx, c.stream())
	if err != nil {
		return nil, err
	}
	found, err := readCharter(stream.CachedInfo().Config.Metadata)
	if err != nil || found.Epoch == c.Epoch {
		return stream, err
	}
	// The server itself says so when no one listens. Silence proves nothing.
	switch _, err := c.conn.RequestWithContext(ctx, c.subject(fmt.Sprint("alive.", found.Epoch)), nil); {
	case err == nil:
		return nil, fatal{fmt.Errorf("the run %q is in use on this server: choose another name", c.run)}
	case !errors.Is(err, nats.ErrNoResponders):
		return nil, fmt.Errorf("the run's last coordinator is still connected, but silent: %w", err)
	case found.Problem != c.Problem:
		if err := c.js.DeleteStream(ctx, c.stream()); err != nil {
			return nil, err
		}
		return c.js.CreateStream(ctx, config)
	}
	if err := stream.Purge(ctx); err != nil {
		return nil, err
	}
	return c.js.UpdateStream(ctx, config)
}

// release removes the run from the server, which tells its workers that it is over.
func (c *coordinator) release() {
	if c.stopIntake != nil {
		c.stopIntake()
	}
	err := c.request(context.Background(), func(ctx context.Context) error {
		stream, err := c.streamInfo(ctx)
		if err != nil {
			return err
		}
		if found, err := readCharter(stream.Config.Metadata); err != nil || found.Epoch != c.Epoch {
			return nil // it is another's by now
		}
		return c.js.DeleteStream(ctx, c.stream())
	})
	if err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
		c.report("the stream %s is left on the server (%v); the next run of this name replaces it", c.stream(), err)
	}
}
