package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Codes of nats-server's jetstream_errors_generated.go that nats.go does not name.
const (
	codeAccountFull      jetstream.ErrorCode = 10002
	codeNoPeers          jetstream.ErrorCode = 10005
	codeNoResources      jetstream.ErrorCode = 10023
	codeNoStorage        jetstream.ErrorCode = 10047
	codeInvalidStream    jetstream.ErrorCode = 10052
	codeNotClustered     jetstream.ErrorCode = 10074
	codeStoreFailed      jetstream.ErrorCode = 10077
	codeMaxBytesRequired jetstream.ErrorCode = 10113
	codeMaxBytesTooLarge jetstream.ErrorCode = 10122
)

func hasCode(err error, codes ...jetstream.ErrorCode) bool {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && slices.Contains(codes, refusal.ErrorCode)
}

// storeFull reports whether a publish failed for want of room.
func storeFull(err error) bool {
	return hasCode(err, codeAccountFull, codeNoResources, codeStoreFailed)
}

// refused reports whether the server will answer a request the same way again.
func refused(err error) bool {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && refusal.Code == 400 || storeFull(err) || hasCode(err, codeNoStorage, codeInvalidStream, codeNotClustered, jetstream.JSErrCodeJetStreamNotEnabledForAccount)
}

// fatal marks an error of ours that no retry can mend.
type fatal struct{ error }

func (f fatal) Unwrap() error { return f.error }

// awaited is an error of ours that names what to wait for.
type awaited struct{ error }

// trouble returns an error that waiting cannot mend. Of any other it tells the user.
func (l *link) trouble(ctx context.Context, err error) error {
	switch last := l.conn.LastError(); {
	case ctx.Err() != nil:
	case errors.As(err, new(fatal)):
		return err
	case err != nil && l.conn.IsClosed():
		return cmp.Or(last, nats.ErrConnectionClosed)
	// The server says these out of turn, and a pull or an ack then fails in silence.
	case errors.Is(last, nats.ErrPermissionViolation) && (err != nil || strings.Contains(last.Error(), l.stream())):
		return last
	case errors.Is(last, nats.ErrMaxSubscriptionsExceeded):
		return fmt.Errorf("the server's max_subscriptions is too low: %w", last)
	case err == nil:
	case errors.As(err, new(awaited)):
		l.waitFor(err.Error())
	case errors.Is(err, nats.ErrMaxPayload):
		return fmt.Errorf("the server's max_payload of %d bytes is too low for this run: %w", l.conn.MaxPayload(), err)
	case storeFull(err), hasCode(err, codeNoStorage):
		return fmt.Errorf("the server's store is full, or at its limit (max_file_store): %w", err)
	case refused(err):
		return fmt.Errorf("the server refuses the run: %w", err)
	// A request that a restart has lost times out. A lone server without JetStream says so at once.
	case !l.conn.IsConnected(), l.conn.ConnectedClusterName() == "" && (errors.Is(err, context.DeadlineExceeded) || errors.Is(err, nats.ErrTimeout)):
		l.waitFor("the NATS server")
	case l.conn.ConnectedClusterName() != "":
		l.waitFor(fmt.Sprintf("JetStream, which needs most of the cluster's servers, each with -js (%v)", err))
	default:
		l.waitFor(fmt.Sprintf("JetStream, which nats-server -js provides (%v)", err))
	}
	return nil
}

// leastMinor is that of the first nats-server 2 whose streams have metadata. An older
// one drops it without a word.
const leastMinor = 10

func (l *link) checkVersion() error {
	var major, minor int
	found := l.conn.ConnectedServerVersion()
	if _, err := fmt.Sscanf(found, "%d.%d", &major, &minor); err == nil && (major < 2 || major == 2 && minor < leastMinor) {
		return fatal{fmt.Errorf("the server is nats-server %s, want 2.%d or later", found, leastMinor)}
	}
	return nil
}
