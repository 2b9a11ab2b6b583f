package model

import (
	"context"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/cluster"
	"github.com/peano-opt/peano/separable"
)

// run is a search that has been set up, and what it notes of its trials for the result.
type run struct {
	naming
	settings peano.Settings
	usual    typical
	failure  string
}

func (p *problem) newRun(ctx context.Context, by solver, m *Model, s *Settings) (*run, error) {
	first, err := guesses(p.domains, s.Guesses)
	if err != nil {
		return nil, err
	}
	if p.hasEquation() && (s.Noisy || s.Method != nil || m.several() || len(m.categories()) > 0) {
		p.CallAll = m.CallAll // these methods cannot follow an equation, so points are moved onto it
	}
	known, err := p.known(ctx, s)
	if err != nil {
		return nil, err
	}
	out := &run{naming: naming{problem: p}, usual: typical{}, settings: peano.Settings{
		Method: s.Method, MaxTrials: s.MaxTrials, Workers: s.Workers, Async: s.Async, Noisy: s.Noisy, Guesses: first, Known: known,
		Patience: s.Patience, Journal: s.Journal, History: s.History,
	}}
	if by == searchParts {
		out.sign = p.sense
	}
	if s.Target != nil {
		out.settings.Target = new(out.sign.value(*s.Target))
	}
	// In parts, Progress copies the whole point for each trial of a part.
	if s.Progress != nil || by != searchParts {
		out.settings.Progress = func(at peano.Progress) {
			if out.failure == "" && by == searchWhole && at.Last.Failed() {
				out.failure = p.failure(at.Last)
			}
			if at.Trials <= typicalTrials {
				out.usual.note(p.fold(at.Last))
			}
			if s.Progress != nil {
				s.Progress(Progress{Trials: at.Trials, Failed: at.Failed, Resumed: at.Resumed, Last: out.trial(at.Last), Best: out.trial(at.Best), FrontSize: at.FrontSize, Gains: at.Gains})
			}
		}
	}
	return out, nil
}

// search runs one of the solvers that make trials.
func (p *problem) search(ctx context.Context, by solver, m *Model, s *Settings) (Result, error) {
	out, err := p.newRun(ctx, by, m, s)
	if err != nil {
		return Result{}, err
	}
	settings := out.settings
	settings.Recheck = m.Program != nil || by == searchCluster

	var r peano.Result
	switch c := s.Cluster; by {
	case searchParts:
		r, err = separable.Minimize(ctx, p.minimized(p.formula), p.Lower, p.Upper, settings)
		if r.Failed > 0 {
			out.failure = p.failureOfParts()
		}
	case searchCluster:
		r, err = cluster.Minimize(ctx, c.Conn, p.Problem, settings, cluster.Options{
			Run: c.Run, Notify: c.Notify, Lease: c.Lease, Variables: p.names.list, Constraints: m.program().Constraints, Categories: m.categories(),
		})
	default:
		r, err = peano.Minimize(ctx, p.Problem, settings)
	}
	if r.Status == peano.NotStopped {
		return Result{}, err
	}
	return out.result(r), err
}

func (out *run) result(r peano.Result) Result {
	p, best := out.problem, peano.Trial{X: r.X, F: r.F, Objectives: r.Objectives, Constraints: r.Constraints}
	result := Result{
		Best: out.trial(best), Constraints: p.states(best, out.usual), BestTrial: r.BestTrial, Known: len(out.settings.Known),
		Front: out.trials(r.Front), BestFor: r.BestFor, Balanced: r.Balanced,
		FError: r.FError, Trials: r.Trials, Failed: r.Failed, Resumed: r.Resumed, Status: Status(r.Status.String()),
		Gradients: r.Gradients, Failure: out.failure, Minima: out.trials(r.Minima), History: out.trials(r.History),
	}
	for _, i := range r.Diverging {
		result.Diverging = append(result.Diverging, p.names.list[i])
	}
	return result
}

// naming puts a solver's trials in the model's names and sign.
type naming struct {
	problem *problem
	sign    sense // turns it if the solver only minimizes
}

func (n naming) trial(t peano.Trial) Trial {
	named := n.problem.fold(t)
	if named.F = n.sign.value(named.F); t.X != nil {
		named.X = Point{n.problem.names, t.X}
	}
	return named
}

func (n naming) trials(all []peano.Trial) (named []Trial) {
	for _, t := range all {
		named = append(named, n.trial(t))
	}
	return named
}
