// Package separable splits a problem into small ones before it is searched.
//
// A search takes time exponential in the number of variables, but many formulas fall
// apart: some value inside them, a separator, is the only way by which its variables
// reach the result. Minimize finds the separators by itself. For a black box whose
// blocks of variables add up, there is MinimizeBlocks.
package separable

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/split"
)

// Minimize takes f apart, and hands each part to peano.Minimize. If f does not
// separate, or the budget is too small for its parts, or there is a journal, the
// result is that of peano.Minimize on the whole. Otherwise:
//
//   - The limit of peano.MaxDim holds for each part, not for the whole.
//   - MaxTrials and Trials count the evaluations of all parts. Zero means
//     peano.DefaultMaxTrials, or 200 for each variable of each search if that is more.
//   - Workers parts are searched at once, with no effect on the result. Progress
//     may then be called on other goroutines, one call at a time.
//   - Only the guesses and the final point are evaluated in the whole formula. They
//     alone are in History and can meet Target; in Progress, other trials have a nil
//     Last.X. Result.Minima is empty.
func Minimize(ctx context.Context, f *formula.Formula, lower, upper []float64, s peano.Settings) (peano.Result, error) {
	g := (*graph.Graph)(f)
	box, err := graph.NewBox(g, lower, upper)
	if err != nil {
		return peano.Result{F: math.NaN()}, fmt.Errorf("separable: %w", err)
	}
	tree := split.Plan(g, box)
	_, dims, bisections := tree.Searches()
	budget := cmp.Or(s.MaxTrials, max(peano.DefaultMaxTrials, 200*dims))
	reserved := bisections + len(s.Guesses) + 1
	if box.Free() <= peano.MaxDim && (!tree.Separates() || s.Journal != "" || budget < 8*dims+reserved) {
		return peano.Minimize(ctx, peano.Problem{Func: f.Eval, Lower: lower, Upper: upper}, s)
	}
	largest := 0
	for _, part := range tree.Parts {
		largest = max(largest, tree.Dim(part))
	}
	l, err := newLedger(lower, upper, largest, false, s)
	if err != nil {
		return peano.Result{F: math.NaN()}, err
	}
	for _, x := range s.Guesses[:min(len(s.Guesses), budget)] {
		if ctx.Err() == nil && !l.reached() {
			l.recordWhole(peano.Trial{X: slices.Clone(x), F: f.Eval(x)})
		}
	}
	if ctx.Err() != nil || l.reached() || l.result.Trials == budget {
		return l.close(ctx, peano.BudgetSpent)
	}

	p := &partSolver{ledger: l, guess: l.result.X, status: peano.Exhausted}
	outcome := tree.Solve(max(budget-reserved, 0), max(s.Workers, 1), func(job split.Job) split.Answer { return p.solve(ctx, job) })
	l.result.Trials = min(l.result.Trials+outcome.Bisections, budget-1)
	l.recordWhole(peano.Trial{X: outcome.X, F: f.Eval(outcome.X)})
	return l.close(ctx, p.status)
}
