package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/run/journal"
	"github.com/peano-opt/peano/internal/run/outcome"
)

// Journal is a run as its journal tells it.
type Journal struct {
	// Model is the problem, to be read and not solved: a journal holds no Go function and no
	// Data, so it has the formulas only if they give the recorded values. Nor does a journal
	// say which variables are on a Log scale, so that is guessed from the trials. Variables
	// that have no names are called x1, x2 and so on.
	Model Model
	// Result has every trial in its History. Its Status is NotStopped, since a journal does
	// not say why a run ended.
	Result Result
	// Noisy says that the run had Settings.Noisy, and InUse that it is going on.
	Noisy, InUse bool
	// Notes say what could not be read, for people.
	Notes []string
}

// ReadJournal reads a journal of any version, and changes nothing. A run may be writing to it.
func ReadJournal(ctx context.Context, path string) (Journal, error) {
	header, records, err := journal.Read(path)
	if err != nil {
		return Journal{}, fmt.Errorf("%s: %w", path, err)
	}
	j := Journal{InUse: journal.InUse(path), Noisy: slices.ContainsFunc(records, func(r journal.Record) bool { return r.Noisy })}
	trials := make([]peano.Trial, len(records))
	for i, r := range records {
		if trials[i] = (peano.Trial{X: r.X, F: r.F, Objectives: r.Objectives, Constraints: r.G}); r.Cause != "" {
			trials[i].Err = errors.New(r.Cause)
		}
	}
	p, err := j.restate(header, trials)
	if err == nil {
		err = p.checkRecorded(trials)
	}
	if err != nil {
		return Journal{}, fmt.Errorf("%s: %w", path, err)
	}

	out, r := run{naming: naming{problem: p}, usual: typical{}}, p.bestOf(trials)
	for i, t := range trials {
		if i < typicalTrials {
			out.usual.note(p.fold(t))
		}
		if t.Failed() {
			if r.Failed++; out.failure == "" {
				out.failure = p.failure(t)
			}
		}
	}
	switch {
	case r.X == nil:
	case j.Model.several():
		p.describeFront(&r)
	case j.Noisy:
		p.estimate(ctx, &r)
	default:
		r.Minima = p.minimaOf(ctx, r)
	}
	j.Result = out.result(r)
	j.Result.Status = NotStopped
	return j, ctx.Err()
}

// checkRecorded refuses a trial that is not of the problem, as in journals that were joined.
func (p *problem) checkRecorded(trials []peano.Trial) error {
	for k, t := range trials {
		for i, d := range p.domains {
			if x := t.X[i]; !(d.Lower <= x && x <= d.Upper && finite(x)) || d.Categories != nil && x != math.Trunc(x) {
				return fmt.Errorf("trial %d has %s=%v, which the header does not allow: remove its line", k+1, d.Name, x)
			}
		}
		if len(t.Objectives) != len(p.Senses) && (t.Feasible() || t.Objectives != nil) {
			return fmt.Errorf("trial %d has %d objectives, and the header has %d: remove its line", k+1, max(len(t.Objectives), 1), max(len(p.Senses), 1))
		}
	}
	return nil
}

// bestOf returns the result of some trials, as far as it needs no method.
func (p *problem) bestOf(trials []peano.Trial) peano.Result {
	r, best := peano.Result{F: math.NaN(), Trials: len(trials), Resumed: len(trials), History: trials}, outcome.None()
	for i, t := range trials {
		if rank := (outcome.Values{F: p.sense.value(t.F), G: t.Constraints}).Rank(); !t.Failed() && rank.Before(best) {
			best, r.X, r.F, r.Objectives, r.Constraints, r.BestTrial = rank, t.X, t.F, t.Objectives, t.Constraints, i+1
		}
	}
	return r
}

func (p *problem) describeFront(r *peano.Result) {
	type numbered struct {
		z      []float64
		number int
	}
	var feasible []numbered
	for i, t := range r.History {
		if t.Feasible() {
			z := slices.Clone(t.Objectives)
			for k := range z {
				z[k] = sense{bool(p.Senses[k])}.value(z[k])
			}
			feasible = append(feasible, numbered{z, i + 1})
		}
	}
	if feasible == nil {
		return
	}
	slices.SortFunc(feasible, func(a, b numbered) int {
		return cmp.Or(slices.Compare(a.z, b.z), slices.Compare(r.History[a.number-1].X, r.History[b.number-1].X))
	})
	var all, front [][]float64
	for _, t := range feasible {
		all = append(all, t.z)
	}
	members := outcome.Undominated(all)
	for _, i := range members {
		front, r.Front = append(front, all[i]), append(r.Front, r.History[feasible[i].number-1])
	}
	r.BestFor, r.Balanced = outcome.Bests(front), outcome.Balanced(front)
	t := r.Front[r.Balanced]
	r.X, r.F, r.Objectives, r.Constraints, r.BestTrial = t.X, t.F, t.Objectives, t.Constraints, feasible[members[r.Balanced]].number
}

// estimate replaces the luckiest draw by a noisy search's answer. That is the run's own if the
// search asks for the same points again, and else what it makes of them as known trials.
func (p *problem) estimate(ctx context.Context, r *peano.Result) {
	r.FError = math.Inf(1)
	search, err := peano.NewSearch(p.Problem, peano.Settings{Noisy: true, MaxTrials: math.MaxInt})
	if err == nil && slices.ContainsFunc(r.History, func(t peano.Trial) bool {
		request, ok := search.Ask()
		return ctx.Err() != nil || !ok || !slices.Equal(request.X, t.X) || search.Tell(request.ID, t) != nil
	}) && ctx.Err() == nil {
		search, err = peano.NewSearch(p.Problem, peano.Settings{Noisy: true, Known: r.History})
	}
	if err != nil {
		return
	}
	if found := search.Result(); found.X != nil {
		r.X, r.F, r.FError, r.Constraints = found.X, found.F, found.FError, found.Constraints
		r.BestTrial = 1 + slices.IndexFunc(r.History, func(t peano.Trial) bool { return slices.Equal(t.X, found.X) })
	}
}

const (
	// longestRetrace bounds the wait for a method whose own trials are slow. Past it, the minima are
	// read from where the trials lie.
	longestRetrace = 2 * time.Second
	// The minima are those of the first trials, up to so many coordinates. More find later ones,
	// and take longer.
	mostRetraced = 200_000
)

// minimaOf has the default method rebuilt from some trials, for its minima. It keeps to the best
// point's categories, since the search of each is rebuilt only when its turn comes.
func (p *problem) minimaOf(ctx context.Context, r peano.Result) []peano.Trial {
	ctx, cancel := context.WithTimeout(ctx, longestRetrace)
	defer cancel()
	// The one trial that a search must have fails, and so changes nothing.
	q := p.Problem
	if q.Func = func([]float64) float64 { return math.NaN() }; len(p.conditions) > p.own {
		q.Func, q.Simulate = nil, func(context.Context, []float64) (float64, []float64, error) { return math.NaN(), nil, nil }
	}
	q.Lower, q.Upper, q.Categorical = slices.Clone(q.Lower), slices.Clone(q.Upper), nil
	trials := slices.Clone(r.History[:min(len(r.History), mostRetraced/len(r.X))])
	for i := range p.names.categories {
		q.Lower[i], q.Upper[i] = r.X[i], r.X[i]
		trials = slices.DeleteFunc(trials, func(t peano.Trial) bool { return t.X[i] != r.X[i] })
	}
	r, _ = peano.Minimize(ctx, q, peano.Settings{Known: trials, MaxTrials: 1})
	return r.Minima
}
