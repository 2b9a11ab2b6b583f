package peano

import (
	"slices"

	"github.com/peano-opt/peano/internal/run/outcome"
)

// This file has what the gateway hands out: copies of its trials, and the result.

// share returns a copy of x, without an allocation of its own.
func (g *gateway) share(x []float64) []float64 {
	if len(x) == 0 {
		return nil
	}
	if len(g.slab) < len(x) {
		g.slab = make([]float64, max(len(x), 1024))
	}
	owned := g.slab[:len(x):len(x)]
	g.slab = g.slab[len(x):]
	copy(owned, x)
	return owned
}

func (g *gateway) copyOf(t Trial) Trial {
	return Trial{g.share(t.X), t.F, g.share(t.Constraints), t.Err, g.share(t.Objectives)}
}

// result returns the result so far.
func (g *gateway) result() Result {
	best, standard := g.answer()
	best = g.copyOf(best)
	r := Result{
		X: best.X, F: best.F, Objectives: best.Objectives, FError: standard, Constraints: best.Constraints, Status: g.status,
		Trials: g.counts.Trials, Failed: g.counts.Failed, Resumed: g.counts.Resumed, Gradients: g.gradientCalls, History: slices.Clip(g.history),
	}
	if r.BestTrial = g.bestTrial; g.noisy != nil {
		r.BestTrial = g.firstDraws[pointKey(r.X)]
	}
	if _, ok := g.fault.(knownLacksConstraints); ok {
		return r
	}
	g.describeFront(&r)
	for _, m := range g.minima() {
		m.F *= g.sign
		r.Minima = append(r.Minima, g.copyOf(m))
	}
	switch {
	case g.status == NotStopped:
	case g.bestRank.Level == outcome.Feasible:
		if diverging := g.diverging(r.X); diverging != nil && g.status != TargetReached && g.fault == nil {
			r.Status, r.Diverging, r.Minima = Unbounded, diverging, nil
		}
	case g.bestRank.Level == outcome.Failed:
		r.Status = NoValidPoint
	case g.fault == nil:
		r.Status = NoFeasiblePoint
	}
	return r
}

// diverging returns Result.Diverging for the best point, which is feasible.
func (g *gateway) diverging(x []float64) []int {
	if g.windows != nil {
		return g.windows.diverging()
	} else if len(g.problem.Senses) > 0 {
		return nil // a front may well have no end
	}
	return g.box.atInfinity(x)
}
