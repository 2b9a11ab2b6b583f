package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/peano-opt/peano"
)

// Minimize is peano.Minimize with the trials made by workers, so the problem needs no
// objective. It keeps every worker busy, as Settings.Async does, and is not
// repeatable. Settings.Workers, unless zero, caps the trials that are queued or running.
//
// It waits for the server and for workers as long as ctx allows. When it returns, it
// has taken the answers that had arrived and removed the run from the server, and the
// workers return too. If its process dies, or it cannot store an answer, they stay and
// serve the next coordinator of the same problem, which takes over the trials that were
// out. With Settings.Journal, that one repeats no trial.
func Minimize(ctx context.Context, conn *nats.Conn, p peano.Problem, s peano.Settings, o Options) (peano.Result, error) {
	l, err := newLink(conn, o)
	c := &coordinator{
		link: l, problem: p, settings: s, limit: cmp.Or(s.Workers, math.MaxInt),
		arrived: make(chan jetstream.Msg, intakeBatch), stopIntake: func() {}, roster: roster{heard: map[uint32]entry{}},
		charter: newCharter(p, o),
	}
	if err == nil {
		err = c.open()
	}
	if err == nil {
		defer func() { _ = c.search.Close() }() // every trial is on the disk already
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
	if err != nil && err != ctx.Err() && !errors.Is(err, peano.ErrBroken) {
		err = fmt.Errorf("cluster: %w", err)
	}
	return result, err
}

type coordinator struct {
	*link
	charter
	problem  peano.Problem
	settings peano.Settings
	search   *peano.Search
	shown    int // the trials that Settings.Progress has seen
	limit    int
	out      map[int][]float64 // the points of the trials without an answer, by ID
	unsent   []int
	// Under Settings.Noisy a point does not name its trial. Inherited has the IDs of
	// earlier coordinators' trials, and resumed counts those of the journal.
	inherited map[origin]int
	resumed   map[string]int
	sending   int // changes when trials must be sent again, past the duplicate window

	store           jetstream.Stream
	workers, intake jetstream.Consumer
	arrived         chan jetstream.Msg
	stopIntake      func()
	claimed         bool  // the server may have a stream of this coordinator's
	unreplicated    error // why a cluster gave the stream one replica
	keep            error // why the stream must stay, for the answers in it

	roster roster
	// seen has the last counts of workers. One between two trials is in none of them,
	// so the highest is taken.
	seen       [8]int
	looks      int
	emptyLooks int
	fullSince  time.Time // zero while the server takes trials
}

const (
	// replicaLooks is how many looks pass between two tries for replicas.
	replicaLooks = 20
	// fullGrace lets the server free the room of trials that have just been answered.
	fullGrace = time.Second
)

// open begins the search, or begins it again.
func (c *coordinator) open() error {
	s := c.settings
	s.Async = true
	s.Progress = func(p peano.Progress) {
		c.roster.good = slices.Clone(p.Best.X)
		if s.Noisy && p.Resumed == p.Trials {
			c.resumed[drawKey(p.Last.X, p.Last)]++
		}
		if c.settings.Progress != nil && p.Trials > c.shown {
			c.shown = p.Trials
			c.settings.Progress(p)
		}
	}
	c.inherited, c.resumed = map[origin]int{}, map[string]int{}
	search, err := peano.NewSearch(c.problem, s)
	if err == nil {
		c.search, c.out, c.unsent = search, map[int][]float64{}, nil
	}
	return err
}

func (c *coordinator) coordinate(ctx context.Context) (err error) {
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
	defer func() { err = cmp.Or(c.release(), err) }()
	if err := c.persist(ctx, c.claim); err != nil {
		return err
	}
	if c.unreplicated != nil {
		c.report("the run has one replica, and stalls if that server is lost: %v", c.unreplicated)
	}
	if err := c.inherit(ctx); err != nil {
		return err
	}
	if err := c.listen(); err != nil {
		return err
	}
	return c.loop(ctx)
}

func (c *coordinator) loop(ctx context.Context) error {
	reports := make(chan *nats.Msg, statusBacklog)
	subscription, err := c.conn.ChanSubscribe(c.subject(statuses), reports)
	if err != nil {
		return err
	}
	defer subscription.Unsubscribe()
	ticker := time.NewTicker(pause)
	defer ticker.Stop()
	for outage := c.request(ctx, c.look); ; {
		if outage == nil {
			c.ask()
			outage = c.request(ctx, c.send)
		}
		if c.search.Done() {
			return nil
		}
		if err := c.trouble(ctx, outage); err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			err = ctx.Err()
		case <-ticker.C:
			outage = c.request(ctx, c.look)
		case answer := <-c.arrived:
			outage, err = nil, c.accept(answer)
		case report := <-reports:
			err = c.hear(report)
		}
		if err != nil {
			return err
		}
	}
}

// ask keeps a trial out for each worker, and a few in the queue so that none waits.
// More would be chosen with less knowledge.
func (c *coordinator) ask() {
	workers := slices.Max(c.seen[:])
	for len(c.out)-c.roster.held < min(max(workers+workers/16, 1), c.limit) {
		request, ok := c.search.Ask()
		if !ok {
			return
		}
		c.out[request.ID], c.unsent = request.X, append(c.unsent, request.ID)
	}
}

func (c *coordinator) sent() int { return len(c.out) - len(c.unsent) }

func (c *coordinator) send(ctx context.Context) error {
	for ; len(c.unsent) > 0 && c.sent()-c.roster.held < c.limit; c.unsent = c.unsent[1:] {
		id := c.unsent[0]
		m := message{Version: version, Problem: c.Problem, Epoch: c.Epoch, ID: id, X: c.out[id]}
		// With this ID, a retry whose first try did arrive is no second trial.
		_, err := c.js.Publish(ctx, c.subject(trials), encode(m), jetstream.WithMsgID(fmt.Sprint("trial ", c.Epoch, id, c.sending)))
		if storeFull(err) {
			c.sending++ // the server may remember the ID of a message that it refused
			if c.fullSince.IsZero() {
				c.fullSince = time.Now()
			}
			// The trials that are out are paid for, so the run lasts as long as they do.
			if c.sent() > 0 || time.Since(c.fullSince) < fullGrace {
				return nil
			}
		}
		if err != nil {
			return err
		}
		c.fullSince = time.Time{}
	}
	return nil
}

// accept takes an answer and all that wait behind it, so that they share one wait for
// the journal. Only then may the server forget them.
func (c *coordinator) accept(first jetstream.Msg) error {
	batch := []jetstream.Msg{first}
	for range len(c.arrived) {
		batch = append(batch, <-c.arrived)
	}
	var valid []message
	for _, answer := range batch {
		if m, err := c.verify(answer.Data()); err != nil {
			c.report("dropped an answer: %v", err)
		} else {
			delete(c.out, m.ID)
			valid = append(valid, m)
		}
	}
	if err := c.tell(valid); err != nil {
		return err
	}
	for _, answer := range batch {
		_ = answer.Ack() // if this is lost, the answer comes again as a duplicate
	}
	return nil
}

// tell gives the search answers that are no longer out.
func (c *coordinator) tell(valid []message) error {
	if len(valid) == 0 {
		return nil
	}
	ids, values := make([]int, len(valid)), make([]peano.Trial, len(valid))
	for i, m := range valid {
		ids[i], values[i] = m.ID, m.trial()
	}
	c.unsent = slices.DeleteFunc(c.unsent, func(id int) bool { return c.out[id] == nil })
	err := c.search.TellAll(ids, values)
	if err != nil && !errors.Is(err, peano.ErrBroken) {
		c.keep = errors.New("the journal lacks some of its answers")
	}
	return err
}

// verify returns an error unless the data answers a trial that is out. The message
// has that trial's ID.
func (c *coordinator) verify(data []byte) (message, error) {
	m, err := decode(data)
	if err != nil {
		return m, err
	} else if m.F == nil {
		return m, errors.New("it has no value")
	}
	m.ID, err = c.match(m)
	return m, err
}

// match finds a message's trial among those that are out.
func (c *coordinator) match(m message) (id int, err error) {
	switch {
	case m.Epoch != c.Epoch:
		for id, x := range c.out {
			if m.Problem == c.Problem && slices.Equal(m.X, x) && (!c.settings.Noisy || c.inherited[m.origin()] == id) {
				return id, nil
			}
		}
		return 0, errors.New("it is to a trial of an earlier coordinator that is not open, or one that was never asked")
	case c.out[m.ID] == nil:
		return 0, fmt.Errorf("trial %d is answered already, or was never asked", m.ID)
	case !slices.Equal(m.X, c.out[m.ID]):
		return 0, fmt.Errorf("trial %d was asked at another point", m.ID)
	}
	return m.ID, nil
}

// look counts the workers, and mends what a server that lost its storage has lost.
func (c *coordinator) look(ctx context.Context) error {
	stream, err := c.streamInfo(ctx)
	if err == nil && !c.owns(stream) {
		return fatal{fmt.Errorf("another coordinator has taken over the run %q", c.run)}
	}
	var queue *jetstream.ConsumerInfo
	if err == nil {
		queue, err = c.workers.Info(ctx)
	}
	if errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrConsumerNotFound) {
		if err := c.claim(ctx); err != nil {
			return err
		}
		return c.listen()
	} else if err != nil {
		return err
	}
	if c.looks++; c.looks%replicaLooks == 0 {
		c.replicate(ctx, stream)
	}
	c.roster.expire(c.Lease)
	c.seen[c.looks%len(c.seen)] = max(queue.NumWaiting+queue.NumAckPending-c.roster.held, 0)

	// A trial stays in the stream until its answer is there, and that until it is told.
	if c.emptyLooks++; stream.State.Msgs > 0 || c.sent() == 0 {
		c.emptyLooks = 0
	} else if c.emptyLooks > 1 {
		c.report("sending %d lost trials again", c.sent())
		c.unsent, c.emptyLooks = slices.Sorted(maps.Keys(c.out)), 0
		c.sending++
	}
	return c.sayWhatIsMissing()
}

// sayWhatIsMissing returns an error if there is no point in waiting for it.
func (c *coordinator) sayWhatIsMissing() error {
	switch {
	case !c.fullSince.IsZero() && time.Since(c.fullSince) >= fullGrace:
		c.waitFor("room in the server's store, which is full")
	case slices.Max(c.seen[:])+c.roster.held > 0 || c.looks < 2:
		c.waitFor("")
	case c.roster.lastBroken.IsZero():
		c.waitFor(fmt.Sprintf("a worker to join the run %q", c.run))
	case time.Since(c.roster.lastBroken) < joinGrace:
	case c.roster.good == nil && c.settings.Recheck:
		return fatal{fmt.Errorf("%w on every worker, and they have left: their error output has the cause", peano.ErrBroken)}
	default:
		c.waitFor(fmt.Sprintf("a worker to join the run %q: none is left, and the error output of those that were broken has the cause", c.run))
	}
	return nil
}
