package peano

import (
	"errors"
	"fmt"
	"slices"
)

// Search is a search that the caller drives: it asks for points, and is told what
// they gave. Any number may be out at once, and be told in any order. The same calls
// in the same order give the same search. It is not safe for concurrent use.
//
// Of the settings, Workers and Async have no effect on it.
type Search struct {
	gateway *gateway
	replay  *replay     // nil without a journal
	slots   map[int]int // by ID
	asked   int
}

// Request is a point to try. The caller owns X.
type Request struct {
	// ID is different for every request of one search, and counts from 1.
	ID int
	X  []float64
}

// ErrNotAsked is returned by Search.Tell for an ID that awaits no answer.
var ErrNotAsked = errors.New("peano: the request was never made, or is answered already")

// NewSearch begins a search. The problem needs no objective. With a journal, the
// search must be closed.
func NewSearch(p Problem, s Settings) (*Search, error) {
	s.Workers = min(s.Workers, 1)
	return newSearch(&p, s)
}

func newSearch(p *Problem, s Settings) (*Search, error) {
	g, err := newGateway(p, s)
	search := &Search{gateway: g, slots: map[int]int{}}
	if err == nil && s.Journal != "" {
		search.replay, err = openReplay(p, g)
	}
	if err != nil {
		return nil, fmt.Errorf("peano: %w", err)
	}
	return search, nil
}

// Ask returns the next point. It returns false when the search is done, and when it
// must first be told about a point that is out.
func (s *Search) Ask() (Request, bool) {
	slot, x := s.next()
	if x == nil {
		return Request{}, false
	}
	s.asked++
	s.slots[s.asked] = slot
	return Request{s.asked, s.gateway.share(x)}, true
}

// next returns a point that must be paid for, or nil.
func (s *Search) next() (slot int, x []float64) {
	if s.replay == nil {
		return s.gateway.ask()
	}
	for {
		slot, x, recorded := s.replay.ask()
		if recorded == nil {
			return slot, x
		}
		s.replay.tell(slot, recorded)
	}
}

// Tell answers a request. Of the trial it reads F, Constraints and Err; set Err, or F
// to NaN, for one that failed. If the journal cannot be written, the trial counts all
// the same, and the error says so.
func (s *Search) Tell(id int, t Trial) error { return s.TellAll([]int{id}, []Trial{t}) }

// TellAll is Tell for several requests, with one wait for the journal's disk. If an ID
// awaits no answer, none is told.
func (s *Search) TellAll(ids []int, trials []Trial) error {
	if len(ids) != len(trials) {
		return fmt.Errorf("peano: there are %d IDs and %d trials, want as many of each", len(ids), len(trials))
	}
	calls := make([]*call, len(ids))
	for i, id := range ids {
		slot, ok := s.slots[id]
		if !ok || slices.Contains(ids[:i], id) {
			return ErrNotAsked
		}
		calls[i] = &call{slot: slot, trial: trials[i]}
	}
	err := s.store(calls...)
	for i, c := range calls {
		delete(s.slots, ids[i])
		s.tell(c.slot, &c.trial)
	}
	return err
}

// store puts new trials in the journal.
func (s *Search) store(calls ...*call) error {
	if s.replay == nil {
		return nil
	}
	return s.replay.store(calls)
}

// tell takes a new trial.
func (s *Search) tell(slot int, t *Trial) {
	if s.gateway.tell(slot, t); s.replay != nil {
		s.replay.flush()
	}
}

// Done reports whether the search has stopped. Points that are still out may be
// told even so.
func (s *Search) Done() bool { return s.gateway.status != NotStopped }

// Result returns the result so far.
func (s *Search) Result() Result {
	if s.replay != nil {
		s.replay.flush()
	}
	return s.gateway.result()
}

// Close frees the journal for another search.
func (s *Search) Close() error {
	if s.replay == nil {
		return nil
	}
	return s.replay.journal.Close()
}
