package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"unicode/utf8"
)

const (
	// protocolVersion changes only if a client of docs/protocol.md would break.
	protocolVersion = 1
	// longestLine, in bytes, trades the data that a request can carry against the server's memory.
	longestLine = 64 << 20
)

type serveCommand struct {
	CancelOnEOF bool `name:"cancel-on-eof" help:"When the input closes, cut short the request that is under way. Without this, it is finished first."`
}

func (serveCommand) Help() string {
	return `Each line of input is a request, and gets one line of output. docs/protocol.md has them all.

Examples:

	peano serve <<'END'
	{"op": "start", "protocol": 1, "variables": [{"name": "x", "lower": 0, "upper": 8}]}
	{"op": "ask"}
	{"op": "tell", "trials": [{"id": 1, "f": 0.25}]}
	{"op": "close"}
	END`
}

// Run takes its own signals: Ctrl-C reaches the client too, which will still want the result.
func (c *serveCommand) Run(out streams) error {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) {
		signal.Notify(signals, syscall.SIGHUP)
	}
	defer signal.Stop(signals)
	s := newService(os.Stdin, out.stdout)
	s.cancelOnEOF = c.CancelOnEOF
	ended := make(chan error, 1)
	go func() { ended <- s.serve() }()
	for {
		select {
		case err := <-ended:
			return err
		case received := <-signals:
			if received != os.Interrupt {
				return exit{code: exitInterrupted} // every trial that has had its reply is on the disk
			} else if cancel := s.cancel.Load(); cancel != nil {
				(*cancel)()
			}
		}
	}
}

// service answers the requests of one client, in order.
type service struct {
	input       *bufio.Reader
	output      *json.Encoder
	longest     int
	cancelOnEOF bool
	// ahead has the next line, if that is being read during a long request.
	ahead  chan inputLine
	cancel atomic.Pointer[context.CancelFunc] // of the latest request
	search *servedSearch                      // nil if none is open
}

type inputLine struct {
	text    []byte
	tooLong bool
	err     error // the input has ended, and there is no line
}

func newService(input io.Reader, output io.Writer) *service {
	s := &service{input: bufio.NewReader(input), output: json.NewEncoder(output), longest: longestLine}
	s.output.SetEscapeHTML(false)
	return s
}

// serve returns when the input ends, or the output fails.
func (s *service) serve() (err error) {
	defer func() {
		if s.search != nil {
			err = errors.Join(err, s.search.Close())
		}
	}()
	for {
		var line inputLine
		if s.ahead != nil {
			line, s.ahead = <-s.ahead, nil
		} else {
			line = s.read()
		}
		if line.err == io.EOF {
			return nil
		} else if line.err != nil {
			return line.err
		} else if err := s.output.Encode(s.answer(line)); errors.Is(err, syscall.EPIPE) {
			return exit{code: exitFault} // the client is gone, and nobody needs to be told
		} else if err != nil {
			return err
		}
	}
}

// read returns the next line that is not blank. It keeps nothing of one that is too long.
func (s *service) read() (line inputLine) {
	for {
		part, err := s.input.ReadSlice('\n')
		part = bytes.TrimSuffix(part, []byte("\n"))
		if line.tooLong = line.tooLong || len(line.text)+len(part) > s.longest; line.tooLong {
			line.text = nil
		} else {
			// Windows tools begin a text with a byte-order mark, and so each of several that were joined.
			line.text = bytes.TrimPrefix(append(line.text, part...), []byte("\uFEFF"))
		}
		switch {
		case err == bufio.ErrBufferFull:
		case line.tooLong || len(bytes.TrimSpace(line.text)) > 0:
			return line
		case err != nil:
			return inputLine{err: err}
		default:
			line.text = nil
		}
	}
}

// watch lets the next line cancel the request that is under way. Short requests do without
// it, since a second goroutine would add to each round trip.
func (s *service) watch() {
	if s.ahead != nil {
		return
	}
	ahead, cancel := make(chan inputLine, 1), *s.cancel.Load()
	s.ahead = ahead
	go func() {
		line := s.read()
		var head wireHead
		if line.err != nil && s.cancelOnEOF || json.Unmarshal(line.text, &head) == nil && head.Op == "cancel" {
			cancel()
		}
		ahead <- line
	}()
}

func (s *service) answer(line inputLine) *wireReply {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	s.cancel.Store(&cancel)

	var head wireHead
	reply := new(wireReply)
	if line.tooLong {
		reply.Error = wireErrorf(kindTooLong, "the line is above the limit of %d bytes", s.longest)
	} else if bytes.IndexByte(line.text, 0) >= 0 {
		reply.Error = wireErrorf(kindMalformed, "the line has a zero byte, as UTF-16 does: send UTF-8")
	} else if !utf8.Valid(line.text) { // package json would change the text without a word
		reply.Error = wireErrorf(kindMalformed, "the line is not UTF-8")
	} else if err := json.Unmarshal(line.text, &head); err != nil {
		reply.Error = malformed(err)
	} else {
		reply.Error = s.do(ctx, head.Op, line.text, reply)
	}
	reply.ID = head.ID
	return reply
}

func (s *service) do(ctx context.Context, op string, text []byte, reply *wireReply) *wireError {
	switch op {
	case "cancel":
		return decodeRequest(text, new(wireHead))
	case "solve":
		return s.solve(ctx, text, reply)
	case "fit":
		return s.fit(ctx, text, reply)
	case "start":
		return s.start(text, reply)
	case "ask", "tell", "pending", "result", "close":
		if s.search == nil {
			return wireErrorf(kindOutOfOrder, "%s needs a search, and none is open: send start first", op)
		}
		return s.drive(ctx, op, text, reply)
	}
	return wireErrorf(kindMalformed, "op is %.40q, want start, ask, tell, pending, result, close, solve, fit or cancel", op)
}
