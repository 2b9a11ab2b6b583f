// Package natstest starts a real NATS server with JetStream, on loopback, for tests.
package natstest

import (
	"errors"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/require"
)

// Launch starts a server on the options' port, or with none on a free one.
func Launch(options server.Options) (*server.Server, error) {
	options.Host, options.JetStream, options.NoLog, options.NoSigs = "127.0.0.1", true, true, true
	if options.Port == 0 {
		options.Port = server.RANDOM_PORT
	}
	s, err := server.NewServer(&options)
	if err != nil {
		return nil, err
	}
	if s.Start(); !s.ReadyForConnections(30 * time.Second) {
		return nil, errors.New("the NATS server did not start")
	}
	return s, nil
}

// Start launches a server with fresh storage, for the length of a test.
func Start(t testing.TB, options server.Options) *server.Server {
	options.StoreDir = t.TempDir()
	s, err := Launch(options)
	require.NoError(t, err)
	t.Cleanup(func() {
		s.Shutdown()
		s.WaitForShutdown()
	})
	return s
}
