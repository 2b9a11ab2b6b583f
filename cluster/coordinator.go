package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/peano-opt/peano"
)

// Minimize is peano.Minimize with the trials made by workers, so the problem needs no
// objective. It keeps every worker busy, as Settings.Async does, and is not
// repeatable. Settings.Workers, unless zero, caps the trials that are out at once.
//
// It waits for the server and for workers as long as ctx allows. When it returns, it
// has removed the run from the server, and the workers return too. If its process
// dies they stay, and serve the next coordinator of the same problem; with
// Settings.Journal, that one repeats only the trials that were out.
func Minimize(ctx context.Context, conn *nats.Conn, p peano.Problem, s peano.Settings, o Options) (peano.Result, error) {
	l, err := newLink(conn, o)
	c := &coordinator{link: l, limit: cmp.Or(s.Workers, math.MaxInt), out: map[int][]float64{}, arrived: make(chan jetstream.Msg, 256), charter: charter{
		Version: version, Epoch: rand.Uint32(), Lower: p.Lower, Upper: p.Upper, Variables: o.Variables, Constraints: o.Constraints,
		Lease: cmp.Or(o.Lease, 30*time.Second), Attempts: cmp.Or(o.Attempts, 3),
		Problem: crc32.ChecksumIEEE(fmt.Append(nil, p.Name, p.Lower, p.Upper, p.Integer, o.Variables, o.Constraints)),
	}}
	if err == nil {
		c.search, err = peano.NewSearch(p, s)
	}
	if err == nil {
		defer c.search.Close() // every trial is on the disk already
		err = c.check()
	}
	if err != nil {
		return peano.Result{F: math.NaN()}, fmt.Errorf("cluster: %w", err)
	}
	err = c.coordinate(ctx)
	result := c.search.Result()
	if !c.search.Done() {
		result.Status = peano.Cancelled
	}
	if err != nil && err != ctx.Err() {
		err = fmt.Errorf("cluster: %w", err)
	}
	return result, err
}

type coordinator struct {
	*link
	charter
	search  *peano.Search
	limit   int
	out     map[int][]float64 // the points of the trials without an answer, by ID
	unsent  []int
	sending int // changes when trials must be sent again, past the duplicate window

	workers    jetstream.Consumer
	arrived    chan jetstream.Msg
	stopIntake func()
	// seen has the last counts of workers. One between two trials is in none of them,
	// so the highest is taken.
	seen       [8]int
	looks      int
	emptyLooks int
}

func (c *coordinator) coordinate(ctx context.Context) error {
	// A journal may hold the whole run, and then no server is needed.
	if c.ask(); c.search.Done() {
		return nil
	}
	// While this answers, no other coordinator takes the run over.
	alive, err := c.conn.Subscribe(c.subject(fmt.Sprint("alive.", c.Epoch)), func(m *nats.Msg) { _ = m.Respond(nil) })
	if err != nil {
		return err
	}
	defer alive.Unsubscribe()
	if err := c.persist(ctx, c.claim); err != nil {
		return err
	}
	defer c.release()

	ticker := time.NewTicker(pause)
	defer ticker.Stop()
	for err = c.request(ctx, c.look); ; {
		if err == nil {
			c.ask()
			err = c.request(ctx, c.send)
		}
		if c.search.Done() {
			return nil
		}
		if err := c.trouble(ctx, err); err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-ticker.C:
			err = c.request(ctx, c.look)
		case answer := <-c.arrived:
			if err = c.accept(answer); err != nil {
				return err
			}
		}
	}
}

// ask keeps a trial out for each worker, and a few in the queue so that none waits.
// More would be chosen with less knowledge.
func (c *coordinator) ask() {
	workers := slices.Max(c.seen[:])
	for len(c.out) < min(max(workers+workers/16, 1), c.limit) {
		request, ok := c.search.Ask()
		if !ok {
			return
		}
		c.out[request.ID], c.unsent = request.X, append(c.unsent, request.ID)
	}
}

func (c *coordinator) send(ctx context.Context) error {
	for ; len(c.unsent) > 0; c.unsent = c.unsent[1:] {
		id := c.unsent[0]
		if c.out[id] == nil {
			continue
		}
		m := message{Version: version, Problem: c.Problem, Epoch: c.Epoch, ID: id, X: c.out[id]}
		// With this ID, a retry whose first try did arrive is no second trial.
		if _, err := c.js.Publish(ctx, c.subject(trials), m.encode(), jetstream.WithMsgID(fmt.Sprint("trial ", c.Epoch, id, c.sending))); err != nil {
			return err
		}
	}
	return nil
}

// accept tells the search of an answer and of all that wait behind it, so that they share
// one wait for the journal. Only then may the server forget them.
func (c *coordinator) accept(first jetstream.Msg) error {
	batch := []jetstream.Msg{first}
	for range len(c.arrived) {
		batch = append(batch, <-c.arrived)
	}
	var ids []int
	var values []peano.Trial
	for _, answer := range batch {
		defer answer.Ack() // if this is lost, the answer comes again as a duplicate
		if m, err := c.verify(answer.Data()); err != nil {
			c.report("dropped an answer: %v", err)
		} else {
			delete(c.out, m.ID)
			ids, values = append(ids, m.ID), append(values, m.trial())
		}
	}
	return c.search.TellAll(ids, values)
}

// verify returns an error unless the data answers a trial that is out.
func (c *coordinator) verify(data []byte) (message, error) {
	m, err := decode(data)
	switch {
	case err != nil:
	case m.F == nil:
		err = errors.New("it has no value")
	case m.Epoch != c.Epoch:
		err = errors.New("it is to a trial of an earlier coordinator, or one that was never asked")
	case c.out[m.ID] == nil:
		err = fmt.Errorf("trial %d is answered already, or was never asked", m.ID)
	case !slices.Equal(m.X, c.out[m.ID]):
		err = fmt.Errorf("trial %d was asked at another point", m.ID)
	}
	return m, err
}

// look counts the workers, and mends what a server that lost its storage has lost.
func (c *coordinator) look(ctx context.Context) error {
	stream, err := c.streamInfo(ctx)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return c.claim(ctx)
	} else if err != nil {
		return err
	}
	if found, err := readCharter(stream.Config.Metadata); err != nil || found.Epoch != c.Epoch {
		return fatal{fmt.Errorf("another coordinator has taken over the run %q", c.run)}
	}
	queue, err := c.workers.Info(ctx)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		return c.claim(ctx)
	} else if err != nil {
		return err
	}
	c.looks++
	c.seen[c.looks%len(c.seen)] = queue.NumWaiting + queue.NumAckPending
	if slices.Max(c.seen[:]) > 0 {
		c.waitFor("")
	} else if c.looks > 1 {
		c.waitFor(fmt.Sprintf("a worker to join the run %q", c.run))
	}

	// A trial stays in the stream until its answer is there, and that until it is told.
	if c.emptyLooks++; stream.State.Msgs > 0 || len(c.out) == len(c.unsent) {
		c.emptyLooks = 0
	} else if c.emptyLooks > 1 {
		c.report("sending %d lost trials again", len(c.out))
		c.unsent, c.emptyLooks = slices.Sorted(maps.Keys(c.out)), 0
		c.sending++
	}
	return nil
}
