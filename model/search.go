package model

import (
	"context"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/cluster"
	"github.com/peano-opt/peano/separable"
)

// search runs one of the solvers that make trials.
func (p *problem) search(ctx context.Context, by solver, m *Model, s *Settings) (Result, error) {
	first, err := guesses(p.domains, s.Guesses)
	if err != nil {
		return Result{}, err
	}
	if p.hasEquation() && (s.Noisy || s.Method != nil || m.several() || len(m.categories()) > 0) {
		p.CallAll = m.CallAll // these methods cannot follow an equation, so points are moved onto it
	}
	known, err := p.known(ctx, s)
	if err != nil {
		return Result{}, err
	}
	settings := peano.Settings{
		Method: s.Method, MaxTrials: s.MaxTrials, Workers: s.Workers, Async: s.Async, Noisy: s.Noisy, Guesses: first, Known: known,
		Patience: s.Patience, Journal: s.Journal, History: s.History, Recheck: m.Program != nil || by == searchCluster,
	}
	out, usual := naming{problem: p}, typical{}
	if by == searchParts {
		out.sign = p.sense
	}
	if s.Target != nil {
		settings.Target = new(out.sign.value(*s.Target))
	}
	var failure string
	// In parts, Progress copies the whole point for each trial of a part.
	if s.Progress != nil || by != searchParts {
		settings.Progress = func(at peano.Progress) {
			if failure == "" && by == searchWhole && at.Last.Failed() {
				failure = p.failure(at.Last)
			}
			if at.Trials <= typicalTrials {
				usual.note(p.fold(at.Last))
			}
			if s.Progress != nil {
				s.Progress(Progress{Trials: at.Trials, Failed: at.Failed, Resumed: at.Resumed, Last: out.trial(at.Last), Best: out.trial(at.Best), Front: at.Front, Gains: at.Gains})
			}
		}
	}

	var r peano.Result
	switch c := s.Cluster; by {
	case searchParts:
		r, err = separable.Minimize(ctx, p.minimized(p.formula), p.Lower, p.Upper, settings)
		if r.Failed > 0 {
			failure = p.failureOfParts()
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
	best := peano.Trial{X: r.X, F: r.F, Objectives: r.Objectives, Constraints: r.Constraints}
	result := Result{
		Best: out.trial(best), Constraints: p.states(best, usual), BestTrial: r.BestTrial, Known: len(known),
		Front: out.trials(r.Front), BestFor: r.BestFor, Balanced: r.Balanced,
		FError: r.FError, Trials: r.Trials, Failed: r.Failed, Resumed: r.Resumed, Status: Status(r.Status.String()),
		Gradients: r.Gradients, Failure: failure, Minima: out.trials(r.Minima), History: out.trials(r.History),
	}
	for _, i := range r.Diverging {
		result.Diverging = append(result.Diverging, p.names.list[i])
	}
	return result, err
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
