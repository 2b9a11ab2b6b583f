package separable

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/split"
)

const (
	// mostKept is the most searches of parts that stay in memory between rounds. More
	// are set aside, which costs the time to bring them back.
	mostKept = 256
	// missed is the share of the predicted value by which the true one must be worse,
	// rounding aside, to call for a search of the whole. Less makes more such searches.
	missed = 1e-9
)

// partsLedger is what the searches of one formula's trees have in common.
type partsLedger struct {
	*ledger
	formula *graph.Graph
	value   func(x []float64) float64 // of the whole
	workers int
	parts   map[partKey]*partSearch
	mu      sync.Mutex // for the ledger, while workers search
}

// treeSearch searches the parts of a tree in rounds. After each, it puts their best
// points together, and checks the point in the whole formula.
type treeSearch struct {
	*partsLedger
	tree *split.Tree
	keys []partKey
	// bisections is the most trials that a round can need to put the point together.
	bisections int
	credit     int         // trials that it was given, and has saved for a round
	guess      []float64   // where new searches start, or nil
	last       peano.Trial // the last point put together
	least      float64     // the best value of such points
	missed     bool        // the last one is invalid, or worse than the parts predicted
	stalled    bool        // it is no better than those before
}

type partKey struct {
	graph *graph.Graph
	side  split.Side
}

// newTreeSearch adds the searches that no other tree has.
func newTreeSearch(common *partsLedger, tree *split.Tree) *treeSearch {
	t := &treeSearch{partsLedger: common, tree: tree, least: math.NaN()}
	_, _, t.bisections = tree.Searches()
	// Inner parts come first, as an outer one is nothing without them.
	for _, part := range slices.Backward(tree.Parts) {
		for side, wanted := range part.Wanted {
			if key, dim := (partKey{part.Graph, split.Side(side)}), tree.Dim(part); wanted && dim > 0 {
				if t.keys = append(t.keys, key); t.parts[key] == nil {
					t.parts[key] = &partSearch{dim: dim}
				}
			}
		}
	}
	return t
}

func (t *treeSearch) best() float64 { return t.least }

func (t *treeSearch) status() peano.Status {
	if t.last.X == nil {
		return peano.NotStopped
	}
	status := peano.Exhausted
	for _, key := range t.keys {
		status = weaker(status, t.parts[key].status())
	}
	return status
}

// leastRound returns the trials that a round needs to be of use.
func (t *treeSearch) leastRound() int {
	trials := t.bisections + 1
	for _, key := range t.keys {
		trials += leastShare * t.parts[key].dim
	}
	return trials
}

// advance makes a round. Even if ctx ends, it checks the best point so far.
func (t *treeSearch) advance(ctx context.Context, trials int) {
	steps, forBisections := split.BisectionSteps, t.bisections
	if trials < t.leastRound() && t.bisections > trials/2 {
		steps = split.BisectionSteps * (trials / 2) / t.bisections
		forBisections = t.bisections / split.BisectionSteps * steps
	}
	claims := make([]claim, len(t.keys))
	for i, key := range t.keys {
		if part := t.parts[key]; !ended(part.status()) {
			claims[i] = claim{part.dim, part.spent}
		}
	}
	for i, trials := range share(max(trials-forBisections-1, 0), claims) {
		t.parts[t.keys[i]].share = trials
	}
	limits := split.Limits{Workers: t.workers, Steps: steps, Bisected: t.recordPart}
	outcome := t.tree.Solve(ctx, limits, func(job split.Job) split.Answer {
		return t.parts[partKey{job.Part.Graph, job.Side}].solve(ctx, t, job)
	})
	before := t.least
	if !slices.Equal(outcome.X, t.last.X) {
		t.last = peano.Trial{X: outcome.X, F: t.value(outcome.X)}
		if t.last.Feasible() && !(t.last.F >= t.least) {
			t.least = t.last.F
		}
		t.recordWhole(t.last)
	}
	t.stalled = !beats(t.least, before, lead)
	t.missed = ctx.Err() == nil && t.misses(outcome.Bound)
}

func (t *treeSearch) misses(predicted float64) bool {
	if t.last.Failed() || math.IsInf(predicted, 0) {
		return true
	}
	if predicted += missed * math.Abs(predicted); t.last.F <= predicted {
		return false
	}
	value, _ := graph.NewSweep(t.formula).Forward(graph.PointBox(t.last.X))
	return !(value.Lo <= predicted)
}

// recordPart is safe for concurrent use.
func (t *partsLedger) recordPart(value float64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.record(peano.Trial{F: value})
}
