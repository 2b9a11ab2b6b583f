package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/peano-opt/peano"
)

// Search is a search that the caller drives, as a peano.Search is: it asks for points, and is
// told what they gave. Any number may be out at once, and be told in any order. It is not
// safe for concurrent use.
type Search struct {
	run      *run
	search   *peano.Search
	out      map[int]asked // by ID
	deadline time.Time     // zero without a timeout
	timedOut bool
}

// asked is a point that is out, with the values of the model's own constraints there.
type asked struct{ x, constraints []float64 }

// Request is a point to try.
type Request struct {
	// ID is different for every request of one search.
	ID int
	X  Point
}

// NewSearch begins a search of the whole, with the checks of Solve. It must be closed.
//
// The caller gives the values, so Model.Objectives say only how many there are and which to
// maximize. Model.Program, if set, has no Command, and counts the constraints that the caller
// gives too. Settings.Workers has no effect, and Certify and Cluster are refused.
func NewSearch(m Model, s Settings) (*Search, error) {
	if err := checkAskAndTell(&m, &s); err != nil {
		return nil, err
	}
	p, err := m.compile(true)
	if err != nil {
		return nil, err
	}
	if s.Warn == nil {
		s.Warn = func(error) {}
	}
	p.warnOfStrict(s.Warn)
	search := &Search{out: map[int]asked{}}
	if s.Timeout > 0 {
		search.deadline = time.Now().Add(s.Timeout)
	}
	if search.run, err = p.newRun(context.Background(), searchWhole, &m, &s); err != nil {
		return nil, err
	}
	if search.search, err = peano.NewSearch(p.Problem, search.run.settings); err != nil {
		return nil, explainJournal(err)
	}
	return search, nil
}

func checkAskAndTell(m *Model, s *Settings) error {
	table := support(m, s)
	own := []Feature{featureFormula, featureFunc, featureFuncContext, featureCommand, featureTrialTimeout, featureRead, featureCluster}
	for _, r := range table {
		if r.asked && slices.Contains(own, r.feature) {
			return fieldError(r.feature, -1, "it cannot go with ask and tell, where the caller gives the values")
		}
	}
	if s.Certify != nil {
		return fieldError(featureCertify, -1, "only a formula can be proved, not values that are told")
	} else if feature, reason := objection(table, searchWhole); reason != "" {
		return fieldError(feature, -1, "%s", reason)
	}
	return check(*m, *s, true)
}

// Ask returns the next point. It returns false when the search is done, and when it must
// first be told about a point that is out.
//
// Without Model.CallAll, the point meets Model.Constraints. Those that do not are trials too,
// which Ask makes itself. An error is ctx's, or one that Tell could return for such a trial.
func (s *Search) Ask(ctx context.Context) (Request, bool, error) {
	p := s.run.problem
	for ctx.Err() == nil {
		if s.timedOut = s.timedOut || !s.search.Done() && !s.deadline.IsZero() && time.Now().After(s.deadline); s.timedOut {
			break
		}
		r, ok := s.search.Ask()
		if !ok {
			break
		}
		values, t, wanted := p.screen(r.X)
		if wanted {
			s.out[r.ID] = asked{r.X, values}
			return Request{r.ID, Point{p.names, r.X}}, true, nil
		} else if err := s.search.Tell(r.ID, t); err != nil {
			return Request{}, false, err
		}
	}
	return Request{}, false, ctx.Err()
}

// screen evaluates the model's own constraints, and reports whether the objective is wanted
// at x. If not, the trial is whole.
func (p *problem) screen(x []float64) (values []float64, t peano.Trial, wanted bool) {
	if len(p.Constraints) == 0 {
		return nil, t, true
	}
	noting := p.intercept(func(call func() peano.Trial) peano.Trial {
		t := call() // there is no objective, but a misspelt name shows here
		wanted = !errors.Is(t.Err, peano.ErrBroken)
		return t
	})
	noting.Constraints = make([]func([]float64) float64, len(p.Constraints))
	for j, constraint := range p.Constraints {
		noting.Constraints[j] = func(x []float64) float64 {
			values = append(values, constraint(x))
			return values[j]
		}
	}
	t = noting.Evaluate(context.Background(), x)
	return values, t, wanted
}

// Tell answers a request. Of the trial it reads F or Objectives, Printed and Err; one with Err
// needs no values.
//
// If the ID awaits no answer, the error is peano.ErrNotAsked, and if the trial has the wrong
// number of values, it is a *FieldError. After any other error the trial counts, as in
// peano.Search.Tell.
func (s *Search) Tell(id int, t Trial) error { return s.TellAll([]int{id}, []Trial{t}) }

// TellAll is Tell for several requests, with one wait for the journal's disk. If one is
// refused, none is told.
func (s *Search) TellAll(ids []int, trials []Trial) error {
	if len(ids) != len(trials) {
		return fieldError(featureObjectives, -1, "there are %d IDs and %d trials, want as many of each", len(ids), len(trials))
	}
	p, told := s.run.problem, make([]peano.Trial, len(trials))
	for i, t := range trials {
		at, ok := s.out[ids[i]]
		switch printed := len(p.conditions) - p.own; {
		case !ok || slices.Contains(ids[:i], ids[i]):
			return fmt.Errorf("%w: its ID is %d", peano.ErrNotAsked, ids[i])
		case t.Err != nil:
			t = Trial{F: math.NaN(), Err: t.Err}
		case len(t.Objectives) != len(p.Senses):
			return fieldError(featureObjectives, -1, "the trial with ID %d has a list of %d objectives, want %d", ids[i], len(t.Objectives), len(p.Senses))
		case len(t.Printed) != printed:
			return fieldError(featurePrinted, -1, "the trial with ID %d has %d, want %d", ids[i], len(t.Printed), printed)
		}
		answered := p.replaying(t)
		answered.Constraints = nil
		for _, value := range at.constraints {
			answered.Constraints = append(answered.Constraints, func([]float64) float64 { return value })
		}
		told[i] = answered.Evaluate(context.Background(), at.x)
	}
	for _, id := range ids {
		delete(s.out, id)
	}
	return s.search.TellAll(ids, told)
}

// Done reports whether the search has stopped. Points that are still out may be told even so.
func (s *Search) Done() bool { return s.timedOut || s.search.Done() }

// Result returns the result so far. Until the search is done, its status is NotStopped.
func (s *Search) Result() Result {
	r := s.run.result(s.search.Result())
	if !s.Done() {
		r.Status = NotStopped
	} else if !s.search.Done() {
		r.Status = TimedOut
	}
	return r
}

// Close frees the journal for another search.
func (s *Search) Close() error { return s.search.Close() }
