// Package cluster runs the trials of a search on other machines, over NATS JetStream.
//
// Minimize coordinates a run, and any number of Workers join and leave it. Queueing,
// leases, redelivery and persistence are JetStream's. Messages hold numbers only: a
// worker runs the objective that it was given, and nothing else.
//
// The server is nats-server 2.10 or later. In a cluster, a run has three replicas.
//
// Both sides take a connection, so credentials and TLS are the caller's. Connect with
// nats.MaxReconnects(-1), or a server that is away for two minutes ends the run.
package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Options are those of a coordinator or a worker. The zero value is usable.
type Options struct {
	// Run names the run on the server, in up to 64 letters, digits, - and _. Runs that
	// share a server need different names. Empty means "default".
	Run string
	// Notify, unless nil, is told what the run is waiting for, and of each message
	// that is dropped. The calls do not overlap.
	Notify func(message string)

	// Recheck is for a worker. It then answers a failure only once its objective has
	// worked again. After a run of failures, or if no trial comes, it calls the
	// objective at a point where that has worked, here or on another worker. If this
	// fails too, Serve hands the failed trials back and returns peano.ErrBroken.
	Recheck bool

	// Lease is how long a worker may be silent before its trial goes to another. A
	// living worker renews it. Zero means 30 seconds. This field and those below are for
	// the coordinator.
	Lease time.Duration
	// Attempts is how many workers may die on a trial before it counts as failed.
	// Zero means 3.
	Attempts int
	// Variables names the variables, and Constraints counts those that
	// Problem.Simulate gives, for workers that do not know the problem.
	Variables   []string
	Constraints int
	// Categories has the texts of categorical variables, by name. Only a checksum of them
	// travels, for Worker.CheckCategories.
	Categories map[string][]string
}

const (
	patience = 3 * time.Second        // for one request to the server
	pause    = 250 * time.Millisecond // between looks at it
)

// link is one side's way to a run.
type link struct {
	conn *nats.Conn
	js   jetstream.JetStream
	run  string

	mu      sync.Mutex
	notify  func(string)
	waiting string // what the user was last told that the run waits for
}

var runPattern = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)

func newLink(conn *nats.Conn, o Options) (*link, error) {
	l := &link{conn: conn, run: cmp.Or(o.Run, "default"), notify: o.Notify}
	if conn == nil {
		return nil, errors.New("the connection is nil")
	}
	if !runPattern.MatchString(l.run) {
		return nil, fmt.Errorf("the run is named %q, want up to 64 letters, digits, - and _", l.run)
	}
	var err error
	l.js, err = jetstream.New(conn)
	return l, err
}

func (l *link) stream() string             { return "peano-" + l.run }
func (l *link) subject(kind string) string { return "peano." + l.run + "." + kind }

// Each is a subject of the run's stream, and the name of that subject's consumer.
const (
	trials  = "trials"
	answers = "answers"
)

// statuses is a subject outside the stream.
const statuses = "status"

func (l *link) report(format string, args ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.notify != nil {
		l.notify(fmt.Sprintf(format, args...))
	}
}

// waitFor reports what is missing, once. Empty means that nothing is.
func (l *link) waitFor(what string) {
	l.mu.Lock()
	changed := what != l.waiting
	l.waiting = what
	l.mu.Unlock()
	if changed && what != "" {
		l.report("waiting for %s", what)
	}
}

// request runs one exchange with the server, which must not take long.
func (l *link) request(ctx context.Context, exchange func(context.Context) error) error {
	if !l.conn.IsConnected() {
		return nats.ErrDisconnected
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return exchange(ctx)
}

// persist repeats an exchange until it succeeds, cannot, or ctx ends.
func (l *link) persist(ctx context.Context, exchange func(context.Context) error) error {
	for {
		err := l.request(ctx, exchange)
		if err == nil {
			return nil
		}
		if err := cmp.Or(l.trouble(ctx, err), sleep(ctx, pause)); err != nil {
			return err
		}
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err()
}

func (l *link) streamInfo(ctx context.Context) (*jetstream.StreamInfo, error) {
	stream, err := l.js.Stream(ctx, l.stream())
	if err != nil {
		return nil, err
	}
	return stream.CachedInfo(), nil
}
