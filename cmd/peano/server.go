package main

import (
	"errors"
	"net"
	"net/url"
	"os"
	"regexp"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

// A URL's user and password, or token, may hold anything up to the last @.
var secret = regexp.MustCompile(`([a-z]+://)?[^\s"]+@`)

func withoutSecrets(text string) string { return secret.ReplaceAllString(text, "${1}…@") }

// connect returns at once, even with no server: the connection keeps trying.
func (s Server) connect(c *console) (*nats.Conn, error) {
	var mu sync.Mutex
	var last string
	// A refused port is plain waiting. Anything else, such as a bad certificate, is news.
	tell := func(_ *nats.Conn, err error) {
		mu.Lock()
		defer mu.Unlock()
		if op, ok := errors.AsType[*net.OpError](err); err == nil || ok && op.Op == "dial" || errors.Is(err, nats.ErrNoServers) || err.Error() == last {
			return
		}
		last = err.Error()
		c.say("NATS: %s", withoutSecrets(last))
	}
	options := []nats.Option{
		nats.Name("peano"), nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.ReconnectWait(500 * time.Millisecond),
		nats.PingInterval(20 * time.Second), nats.ReconnectErrHandler(tell),
		nats.ErrorHandler(func(conn *nats.Conn, _ *nats.Subscription, err error) { tell(conn, err) }),
	}
	if s.Creds != "" {
		if _, err := os.Stat(s.Creds); err != nil {
			return nil, badInput("--creds: %w", err)
		}
		options = append(options, nats.UserCredentials(s.Creds))
	}
	if s.TLSCA != "" {
		options = append(options, nats.RootCAs(s.TLSCA))
	}
	if (s.TLSCert == "") != (s.TLSKey == "") {
		return nil, badInput("--tls-cert and --tls-key go together")
	} else if s.TLSCert != "" {
		options = append(options, nats.ClientCert(s.TLSCert, s.TLSKey))
	}
	conn, err := nats.Connect(s.NATS, options...)
	if _, ok := errors.AsType[*url.Error](err); ok {
		// Its text could quote a piece of a password.
		return nil, badInput("--nats is no URL: want one such as nats://host:4222")
	} else if err != nil {
		return nil, badInput("--nats: %s", withoutSecrets(err.Error()))
	}
	return conn, nil
}
