package main

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/model"
)

const (
	// mostPoints in one request keep its reply, and the server's memory, within reason.
	mostPoints = 10_000
	// watchAfter is how many trials a request makes by itself before it can be cancelled. Fewer
	// would slow the round trips of a search with constraints.
	watchAfter = 100
)

// servedSearch is the open search, and what its client has been told.
type servedSearch struct {
	*model.Search
	task     *task
	out      map[int]wirePoint // by ID
	progress model.Progress
	replied  int         // the trials at the last reply
	best     model.Trial // the last that was sent
}

type wireAsk struct {
	wireHead
	Count *int `json:"count"`
}

type wireTell struct {
	wireHead
	Trials []struct {
		ID int `json:"id"`
		wireOutcome
	} `json:"trials"`
	Ask int `json:"ask"`
}

func (s *service) start(text []byte, reply *wireReply) *wireError {
	if s.search != nil {
		return wireErrorf(kindOutOfOrder, "a search is open: send close first")
	}
	t, refusal := new(wireProblem).read(text, reply)
	if refusal != nil {
		return refusal
	}
	served := &servedSearch{task: t, out: map[int]wirePoint{}}
	t.settings.Progress = func(at model.Progress) {
		if served.progress = at; at.Trials > served.replied+watchAfter {
			s.watch()
		}
	}
	var err error
	if served.Search, err = model.NewSearch(t.model, t.settings); err != nil {
		return t.refused(err)
	}
	s.search, reply.MaxTrials = served, cmp.Or(t.MaxTrials, peano.DefaultMaxTrials)
	return nil
}

// drive answers a request of the open search.
func (s *service) drive(ctx context.Context, op string, text []byte, reply *wireReply) *wireError {
	search := s.search
	switch op {
	case "ask":
		var r wireAsk
		if err := decodeRequest(text, &r); err != nil {
			return err
		}
		count := *cmp.Or(r.Count, new(1))
		if err := checkCount("count", count); err != nil {
			return err
		}
		return search.ask(ctx, count, reply)
	case "tell":
		var r wireTell
		if err := cmp.Or(decodeRequest(text, &r), checkCount("ask", r.Ask)); err != nil {
			return err
		} else if err := search.tell(&r); err != nil {
			return err
		}
		return search.ask(ctx, r.Ask, reply)
	}
	if err := decodeRequest(text, new(wireHead)); err != nil {
		return err
	} else if op == "pending" {
		reply.Points = []wirePoint{}
		for _, id := range slices.Sorted(maps.Keys(search.out)) {
			reply.Points = append(reply.Points, search.out[id])
		}
		return nil
	}
	if search.task.putResult(search.Result(), reply); op == "close" {
		s.search = nil
		if err := search.Close(); err != nil {
			return wireErrorf(kindFault, "%v", err)
		}
	}
	return nil
}

func checkCount(key string, count int) *wireError {
	if count < 0 || count > mostPoints {
		return wireErrorf(kindRefused, "%s is %d, want 0 to %d", key, count, mostPoints)
	}
	return nil
}

func (s *servedSearch) ask(ctx context.Context, count int, reply *wireReply) (fault *wireError) {
	reply.Points = []wirePoint{}
	for range count {
		r, ok, err := s.Ask(ctx)
		if err != nil && !errors.Is(err, ctx.Err()) {
			fault = wireErrorf(kindFault, "%s", s.task.inKeys(err))
		}
		if !ok {
			break
		}
		point := wirePoint{ID: r.ID}
		for i, x := range r.X.Values() {
			value := wireValue{setting{number: number(x)}}
			if texts := s.task.model.Variables[i].Categories; texts != nil {
				value.text = &texts[int(x)]
			}
			point.X = append(point.X, value)
		}
		s.out[r.ID], reply.Points = point, append(reply.Points, point)
	}
	s.replied = s.progress.Trials
	reply.Done, reply.Trials, reply.Front = new(s.Done()), new(s.replied), s.progress.FrontSize
	// Most trials leave the best as it is, and a point may be long.
	if best := s.progress.Best; !slices.Equal(best.X.Values(), s.best.X.Values()) || best.Feasible() && best.F != s.best.F {
		s.best, reply.Best = best, new(s.task.trialToWire(best))
	}
	return fault
}

func (s *servedSearch) tell(r *wireTell) *wireError {
	if len(r.Trials) > mostPoints {
		return wireErrorf(kindRefused, "there are %d trials, above the limit of %d in one request", len(r.Trials), mostPoints)
	}
	ids, trials := make([]int, len(r.Trials)), make([]model.Trial, len(r.Trials))
	for i, told := range r.Trials {
		if !told.F.given && told.Objectives == nil && told.Error == "" {
			return wireErrorf(kindMalformed, "the trial with ID %d has none of f, objectives and error", told.ID)
		}
		ids[i], trials[i] = told.ID, told.trial()
	}
	err := s.TellAll(ids, trials)
	if errors.Is(err, peano.ErrNotAsked) {
		return wireErrorf(kindOutOfOrder, "%s", s.task.inKeys(err))
	} else if _, ok := errors.AsType[*model.FieldError](err); ok {
		return s.task.refused(err)
	}
	for _, id := range ids {
		delete(s.out, id)
	}
	if err != nil {
		return wireErrorf(kindFault, "%s", s.task.inKeys(err))
	}
	return nil
}
