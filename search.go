package peano

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/peano-opt/peano/internal/run/journal"
)

// Search is a search that the caller drives: it asks for points, and is told what
// they gave. Any number may be out at once, and be told in any order. The same calls
// in the same order give the same search, also if it is resumed from a journal on the
// way. It is not safe for concurrent use.
//
// Of the settings, Workers has no effect on it. Async says that the order of the calls
// will not repeat, so that a journal need not keep it.
type Search struct {
	gateway *gateway
	journal *journal.Journal // nil without one
	replay  *replay
	watch   watch
	calls   map[int]*call // by ID
	asked   int
}

// call is a trial that is being made, or one from the journal.
type call struct {
	slot  int
	trial Trial
	began int // how many calls had ended by then
	out   int // as in journal.Record
	line  journal.Line

	// In a pool:
	recorded bool
	recheck  bool
	ended    bool // set under Settings.Noisy only
	usable   bool // the objective returned, and was not interrupted
	aborted  bool // it panicked, or ended its goroutine
	panicked any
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
	return newSearch(&p, s, nil)
}

// newSearch takes a function that reports whether the caller has cancelled, or nil.
func newSearch(p *Problem, s Settings, cancelled func() bool) (*Search, error) {
	g, err := newGateway(p, s, cancelled)
	search := &Search{gateway: g, watch: watch{before: p.sidesOf(len(p.Constraints))}, calls: map[int]*call{}}
	var records []journal.Record
	if err == nil && s.Journal != "" {
		search.journal, records, err = openJournal(g.problem, s.Journal)
	}
	if err == nil {
		if search.replay, err = newReplay(g, records); err != nil {
			err = errors.Join(err, search.Close())
		} else {
			g.recorded = len(search.replay.records)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("peano: %w", err)
	}
	for _, t := range s.Known {
		search.watch.recall(t)
	}
	for _, r := range search.replay.records {
		search.watch.recall(r.Trial)
	}
	return search, nil
}

// Ask returns the next point. It returns false when the search is done, and when it
// must first be told about a point that is out.
func (s *Search) Ask() (Request, bool) { return s.request(s.next(context.Background())) }

// Adopt makes a request of a point that is under way already, such as one that an
// earlier process asked for. It counts against the budget, and is not asked for again.
// Adopt returns false if x is no point of the problem, if it is known or out, and if
// the budget has no room. Under Settings.Noisy a point that is known or out is one more
// trial. Call it before the first Ask.
func (s *Search) Adopt(x []float64) (Request, bool) {
	g := s.gateway
	if g.noisy == nil && s.replay.unused[pointKey(x)] != nil || g.given()+len(s.replay.unused) >= g.settings.MaxTrials || s.replay.final {
		return Request{}, false
	}
	return s.request(g.adopt(x))
}

func (s *Search) request(slot int, x []float64) (Request, bool) {
	if x == nil {
		return Request{}, false
	}
	s.asked++
	s.calls[s.asked] = &call{slot: slot, began: s.watch.ended}
	return Request{s.asked, s.gateway.share(x)}, true
}

// Tell answers a request. Of the trial it reads F or Objectives, Constraints and Err; set Err, or F
// to NaN, for one that failed. If the journal cannot be written, the trial counts all
// the same, the error says so, and the next call tries to write it again. Any other
// error, but ErrNotAsked, is why the search has ended: see ErrBroken.
func (s *Search) Tell(id int, t Trial) error { return s.TellAll([]int{id}, []Trial{t}) }

// TellAll is Tell for several requests, with one wait for the journal's disk. If an ID
// awaits no answer, none is told.
func (s *Search) TellAll(ids []int, trials []Trial) error {
	if len(ids) != len(trials) {
		return fmt.Errorf("peano: there are %d IDs and %d trials, want as many of each", len(ids), len(trials))
	}
	for i, id := range ids {
		if s.calls[id] == nil || slices.Contains(ids[:i], id) {
			return ErrNotAsked
		}
	}
	calls := make([]*call, len(ids))
	for i, id := range ids {
		calls[i], s.calls[id].trial = s.calls[id], trials[i]
		s.gateway.problem.complete(&calls[i].trial)
		if delete(s.calls, id); !s.gateway.settings.Async {
			calls[i].out = len(s.calls) + len(s.replay.waiting)
		}
	}
	err := s.store(calls...)
	for _, c := range calls {
		s.tell(c)
	}
	return cmp.Or(s.gateway.err(), err)
}

// store takes calls that have just ended. It marks as usable those that are trials, and
// puts them in the journal.
func (s *Search) store(calls ...*call) error {
	var broken error
	for _, c := range calls {
		if errors.Is(c.trial.Err, ErrBroken) {
			broken = cmp.Or(broken, c.trial.Err)
		}
	}
	unusable := func(c *call) bool { return !c.usable }
	for _, c := range calls {
		c.usable = broken == nil && !errors.Is(s.gateway.fault, ErrBroken) || !c.trial.Failed()
	}
	if slices.ContainsFunc(calls, unusable) {
		calls = slices.DeleteFunc(slices.Clone(calls), unusable)
	}
	err := s.write(calls)
	if s.journal != nil || s.gateway.settings.Recheck {
		for _, c := range calls {
			s.watch.observe(c, s.gateway.pending.At(c.slot).x)
		}
	}
	if broken != nil {
		s.broken(broken)
	}
	return err
}

// tell takes a call from store.
func (s *Search) tell(c *call) {
	s.replay.unfinished = max(s.replay.unfinished-1, 0)
	if !c.usable {
		s.gateway.pending.Release(c.slot)
		return
	}
	s.gateway.tell(c.slot, &c.trial)
	s.giveUp()
}

// Done reports whether the search has stopped. Points that are still out may be
// told even so.
func (s *Search) Done() bool { return s.gateway.status != NotStopped }

// Result returns the result so far.
func (s *Search) Result() Result { return s.result(context.Background()) }

// result has every trial of the journal in it, even if ctx has ended.
func (s *Search) result(ctx context.Context) Result {
	switch s.replay.follow(ctx); {
	case len(s.replay.unused) == 0:
	case ctx.Err() != nil && s.gateway.noisy == nil: // an estimate comes from the method
		s.replay.flush() // there is no time for the method
	default:
		s.replay.leavePath()
	}
	return s.gateway.result()
}

// Close frees the journal for another search.
func (s *Search) Close() error {
	if s.journal == nil {
		return nil
	}
	return s.journal.Close()
}
