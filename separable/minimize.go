// Package separable splits a problem into small ones before it is searched.
//
// A search takes time exponential in the number of variables, but many formulas fall
// apart: some value inside them, a separator, is the only way by which its variables
// reach the result. Minimize finds the separators by itself. For a black box whose
// blocks of variables add up, there is MinimizeBlocks.
package separable

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/split"
)

// leastBudget is the trials for each variable of each search, below which the parts
// would starve and the whole is searched in their place, if it can be.
const leastBudget = 8

// mostAtOnce is the most variables in which a formula that separates is searched all at
// once, in place of its parts or beside them. More helps with smooth formulas on a small
// budget, and loses where each part has many minima or a small domain.
const mostAtOnce = peano.MaxDim

// Minimize takes f apart, and searches each part as peano.Minimize does. It works in
// rounds of growing size, and after each, or when ctx ends, checks the parts' point in the
// whole formula. If that point misses, or may, the whole is searched too. If f does not
// separate, or there is a journal or Patience, or it has at most peano.MaxDim variables and the budget
// is too small for its parts to be the safer way, the result is that of peano.Minimize on
// the whole. Every search has the formula's gradient. In parts:
//
//   - The limit of peano.MaxVariables, or of peano.MaxDim for Strongin, holds for each
//     part, not for the whole.
//   - MaxTrials and Trials count the evaluations of all parts, and of the whole. Zero
//     means peano.DefaultMaxTrials, or 200 for each variable of each search if that is more.
//   - Workers parts are searched at once, with no effect on the result. Progress
//     may then be called on other goroutines, one call at a time.
//   - Only trials of the whole formula are in History, can meet Target, and can be
//     Progress.Best; the others have a nil Last.X. Result.Minima is empty.
func Minimize(ctx context.Context, f *formula.Formula, lower, upper []float64, s peano.Settings) (peano.Result, error) {
	if s.Noisy {
		return peano.Result{F: math.NaN()}, errors.New("separable: Settings.Noisy is set, and a formula has no noise")
	}
	g := (*graph.Graph)(f)
	box, err := graph.NewBox(g, lower, upper)
	if err != nil {
		return peano.Result{F: math.NaN()}, fmt.Errorf("separable: %w", err)
	}
	g = g.Pinned(box)
	p, free := wholeProblem((*graph.Graph)(f), g, lower, upper), box.Free()
	fits := free <= methodLimit(s.Method)
	if free < 2 || fits && (s.Journal != "" || s.Patience != 0 || ctx.Err() != nil) {
		return peano.Minimize(ctx, p, s)
	}
	started := ctx.Err() == nil
	tree, err := split.PlanContext(ctx, g, box)
	if err != nil {
		return unplanned(ctx, p, s, box.Mid(), started)
	}
	largest := 0
	for _, part := range tree.Parts {
		largest = max(largest, tree.Dim(part))
	}
	// In many variables, to hold those at a bound in which f is monotone is gain enough.
	if fits && !tree.Separates() && (free <= mostAtOnce || largest == free) {
		return peano.Minimize(ctx, p, s)
	}
	// Workers take parts. Within one search they would change the result.
	workers := max(s.Workers, 1)
	s.Workers = min(s.Workers, 1)
	_, dims, bisections := tree.Searches()
	trials, limit := budget(s, dims), mostVariables(s.Method)
	few := free <= min(limit, mostAtOnce)
	wholeFirst := few && wholeGoesFirst(tree, free, trials, needsLuck(g, box, trials))
	tooFew := trials < leastBudget*dims+bisections+len(s.Guesses)+1 || wholeFirst && lastShare*float64(trials) < leastLast
	if few && tooFew {
		return peano.Minimize(ctx, p, s)
	}
	s.MaxTrials = trials
	l, err := newLedger(lower, upper, largest, false, s)
	if err != nil {
		return peano.Result{F: math.NaN()}, err
	}
	p.Grad = l.counted(p.Grad)
	common := &partsLedger{ledger: l, formula: g, value: p.Func, workers: workers, parts: map[partKey]*partSearch{}}
	return l.close(ctx, newScheduler(common, p, tree, free, limit).run(ctx, wholeFirst), nil)
}

// wholeProblem rounds as the formula does, so that a search of it takes the path of the
// caller's own. The pinned formula rounds otherwise, and serves where it alone has a value.
func wholeProblem(f, pinned *graph.Graph, lower, upper []float64) peano.Problem {
	p := peano.Problem{Func: f.Eval, Grad: f.Grad, Lower: lower, Upper: upper}
	if pinned != f {
		at := func(x []float64) *graph.Graph {
			if math.IsNaN(f.Eval(x)) {
				return pinned
			}
			return f
		}
		p.Func = func(x []float64) float64 { return at(x).Eval(x) }
		p.Grad = func(grad, x []float64) { at(x).Grad(grad, x) }
	}
	return p
}

// methodLimit returns the most variables that a method of this kind takes.
func methodLimit(m peano.Method) int {
	if m == nil {
		return peano.MaxVariables
	}
	return peano.MaxDim
}

// mostVariables returns the most that the method can search at once. Strongin.Density
// can make it less than methodLimit.
func mostVariables(m peano.Method) int {
	if m == nil {
		return methodLimit(m)
	}
	return sort.Search(peano.MaxDim, func(n int) bool { return dryRun(cube(n+1), peano.Settings{Method: m}) != nil })
}

// unplanned ends a search whose time ran out before its parts were known. If it had
// started, one trial gives it a point: the first guess, or the centre.
func unplanned(ctx context.Context, p peano.Problem, s peano.Settings, x []float64, started bool) (peano.Result, error) {
	l, err := newLedger(p.Lower, p.Upper, 0, false, s)
	if err != nil {
		return peano.Result{F: math.NaN()}, err
	}
	if len(s.Guesses) > 0 {
		x = slices.Clone(s.Guesses[0])
	}
	if started && !l.reached() {
		l.recordWhole(peano.Trial{X: x, F: p.Func(x)})
	}
	return l.close(ctx, peano.Cancelled, nil)
}
