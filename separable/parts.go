package separable

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/split"
)

// partSolver runs peano.Minimize on parts, and keeps their common account.
type partSolver struct {
	*ledger
	guess  []float64 // the best point given
	mu     sync.Mutex
	status peano.Status
}

// wideRange is the size past which a separator's range is also searched by magnitude.
const wideRange = 1e4

// solve gives a part whose separators have a wide range two searches. Evenly spread
// trials would never find the 3 in (exp(x) + exp(y) - 3)^2, where the sum runs to 1e22.
func (p *partSolver) solve(ctx context.Context, job split.Job) split.Answer {
	var wide []int
	for i, x := range job.Box {
		if job.Part.Inputs[i].Part != nil && x.Lo < x.Hi && x.Mag() > wideRange {
			wide = append(wide, i)
		}
	}
	if wide == nil {
		return p.search(ctx, job, job.Graph.Eval)
	}
	even, warped := job, job
	even.Budget, warped.Budget, warped.Box = job.Budget/2, job.Budget-job.Budget/2, slices.Clone(job.Box)
	for _, i := range wide {
		warped.Box[i].Lo, warped.Box[i].Hi = math.Asinh(job.Box[i].Lo), math.Asinh(job.Box[i].Hi)
	}
	unwarp := func(x []float64) []float64 {
		for _, i := range wide {
			x[i] = min(max(math.Sinh(x[i]), job.Box[i].Lo), job.Box[i].Hi)
		}
		return x
	}
	best := p.search(ctx, even, job.Graph.Eval)
	other := p.search(ctx, warped, func(x []float64) float64 { return job.Graph.Eval(unwarp(x)) })
	if best.Spent += other.Spent; other.Bound < best.Bound {
		best.Bound, best.X = other.Bound, unwarp(other.X)
	}
	return best
}

func (p *partSolver) search(ctx context.Context, job split.Job, f func([]float64) float64) split.Answer {
	lower, upper := job.Box.Bounds()
	settings := peano.Settings{Method: p.settings.Method, MaxTrials: job.Budget, Progress: func(progress peano.Progress) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.record(peano.Trial{F: progress.Last.F})
	}}
	if p.guess != nil {
		guess := job.Box.Mid()
		for i, in := range job.Part.Inputs {
			if in.Part == nil && in.Role == split.Free {
				guess[i] = p.guess[in.Vertex]
			}
		}
		settings.Guesses = [][]float64{guess}
	}
	result := peano.Result{Status: peano.BudgetSpent}
	if job.Budget > 0 {
		// The settings were checked, and the caller sees ctx's error.
		result, _ = peano.Minimize(ctx, peano.Problem{Func: f, Lower: lower, Upper: upper}, settings)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.status = weaker(p.status, result.Status)
	if result.X == nil {
		return split.Answer{Bound: math.Inf(1), Spent: result.Trials}
	}
	return split.Answer{Bound: result.F, X: result.X, Spent: result.Trials}
}

// weaker returns the reason to stop that claims less.
func weaker(a, b peano.Status) peano.Status {
	switch {
	case a == peano.Exhausted && (b == peano.Exhausted || b == peano.AccuracyReached):
		return b
	case a == peano.AccuracyReached && (b == peano.Exhausted || b == peano.AccuracyReached):
		return a
	}
	return peano.BudgetSpent
}
