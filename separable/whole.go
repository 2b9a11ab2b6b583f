package separable

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/split"
)

// Unless the parts are many, or sound and well supplied, a search of the whole is often
// as good, and which of two good searches wins is luck. To be sure not to lose, the whole
// then goes first. Higher values of the first six lose to it less often, and beat it less often.
const (
	// fewVariables is the most in which the whole may go before sound parts, and always
	// goes before doubtful ones.
	fewVariables = 8
	// manyParts is the number of searched parts from which sound ones go first, and
	// manyDoubtfulParts that for doubtful ones.
	manyParts         = 5
	manyDoubtfulParts = 9
	// ampleShare is the trials, for the square of each search's size, from which fewer
	// sound parts go first.
	ampleShare = 200
	// scantShare is those below which even many sound parts go second, if a separator is
	// searched: its range is then poorly known, and the bisection takes much of the budget.
	scantShare = 50
	// periodShare is the trials that it takes to search one period of a sine.
	periodShare = 10

	// lastShare is the part of the budget that the whole gives up to the parts if it has
	// stalled, and probeShare if it has no valid point. More lets the parts find more,
	// and the whole miss more of what it would have found late.
	lastShare  = 0.05
	probeShare = 0.01
	// It has stalled if it has gained less than the share stalledGain of its value since
	// it had made the share stalledSince of the trials.
	stalledGain  = 1e-3
	stalledSince = 0.25
	// leastLast is the fewest trials for which the parts are worth that risk.
	leastLast = 100
)

// wholeGoesFirst reports whether the whole, in the given free variables, is the safer search.
// lucky is the answer of needsLuck.
func wholeGoesFirst(tree *split.Tree, free, budget int, lucky bool) bool {
	parts, squares := searched(tree)
	if !tree.Doubtful() {
		_, _, bisections := tree.Searches()
		if parts >= manyParts {
			return free <= fewVariables && bisections > 0 && budget < scantShare*squares
		}
		return free <= fewVariables && (bisections > 0 || lucky && parts > 0 || budget < ampleShare*squares)
	}
	sound := 0
	if merged := tree.Merged(free); merged != nil {
		sound, _ = searched(merged)
	}
	return free <= fewVariables || parts < manyDoubtfulParts && sound < manyParts
}

// needsLuck reports whether even a search of one part may miss its minimum: the formula may be
// undefined in places, so that its domain is small or has the minimum on its edge, or it has
// more periods than the budget can search.
func needsLuck(g *graph.Graph, box graph.Box, budget int) bool {
	sweep := graph.NewSweep(g)
	_, regularity := sweep.Forward(box)
	return regularity == graph.Partial || slices.ContainsFunc(g.Nodes(), func(n graph.Node) bool {
		if n.Op != graph.Sin && n.Op != graph.Cos && n.Op != graph.Tan {
			return false
		}
		angle := sweep.Values[n.A]
		return periodShare*(angle.Hi-angle.Lo)/(2*math.Pi) > float64(budget)
	})
}

// searched counts the parts that need a search, and adds up the squares of the searches' sizes.
func searched(tree *split.Tree) (parts, squares int) {
	for _, part := range tree.Parts {
		dim := tree.Dim(part)
		parts += min(dim, 1)
		for _, wanted := range part.Wanted {
			if wanted {
				squares += dim * dim
			}
		}
	}
	return parts, squares
}

// startWithWhole leaves trials to the parts only if the whole is unlikely to gain by
// them. It then makes the parts' first round.
func (s *scheduler) startWithWhole(ctx context.Context) {
	budget := float64(s.settings.MaxTrials)
	s.doubtful = true
	s.advance(ctx, s.whole, int(stalledSince*budget)-s.result.Trials)
	early := s.result.F
	s.advance(ctx, s.whole, s.left()-int(lastShare*budget))
	switch {
	case s.result.X == nil:
		s.advance(ctx, cmp.Or(s.merged, s.parts), int(probeShare*budget))
	case !beats(s.result.F, early, stalledGain):
		s.advance(ctx, s.parts, s.left()/2)
	}
	if s.result.X == nil || !beats(s.result.F, s.whole.best(), lead) && !s.parts.missed {
		s.advance(ctx, s.whole, s.left())
	}
}

// wholeSearch is the search of the whole formula at once.
type wholeSearch struct {
	ledger *ledger
	search *resumable
}

func newWholeSearch(l *ledger, p peano.Problem) *wholeSearch {
	s := l.inner(0)
	s.Guesses, s.Known = l.settings.Guesses, l.settings.Known
	return &wholeSearch{l, newResumable(p, s)}
}

func (w *wholeSearch) advance(ctx context.Context, trials int) {
	w.search.advance(ctx, trials, w.ledger.recordWhole)
}

func (w *wholeSearch) best() float64        { return w.search.f }
func (w *wholeSearch) status() peano.Status { return w.search.status }

// newWholeByBlocks returns a search that starts from the best of the centre, two corners,
// and the point nearest to 0. That wins a tie, as large terms are least likely to cancel there.
func newWholeByBlocks(l *ledger, p peano.Problem, blocks [][]int) *blockSearch {
	b, nearZero := newBlockSearch(l, p, blocks), make([]float64, len(p.Lower))
	for i := range nearZero {
		nearZero[i] = min(max(0, p.Lower[i]), p.Upper[i])
	}
	b.starts = [][]float64{nearZero, b.nextStart(), p.Lower, p.Upper}
	return b
}
