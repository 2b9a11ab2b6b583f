package branchbound

import (
	"context"
	"math"
	"slices"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// Work is boxes times vertices. A unit takes about 150 ns.
const (
	// The local search begins after these boxes or this work. Most proofs are done by
	// then, in less time than it takes.
	firstBoxes = 200
	firstWork  = 10_000
	// A trial's work is this for each free variable, and a box's over evalsPerBox.
	trialWork   = 30
	evalsPerBox = 16
	// It begins with firstTrials for each variable, and then gets one part of the work in
	// plainShare, up to a short search. More finds a point sooner, and slows a proof.
	firstTrials = 15
	plainShare  = 4
	// boxesPerTrial paces it from there on.
	boxesPerTrial = 16

	// A short search has shortTrials for each variable, and leastShort in all parts
	// together. For a very long formula, shortWork holds it to a few seconds.
	shortTrials = 200
	leastShort  = 1000
	shortWork   = 20_000_000

	// closedShare of the scale is a gap that leaves a short search nothing to find.
	closedShare = 1e-9
	// kinkReach is the share of the box within which a kink may have stalled a descent.
	kinkReach = 1e-6
)

// localSearch finds upper bounds: by one run of peano's default method, which goes on
// from where it paused, and by descents from the best points.
type localSearch struct {
	g      *graph.Graph
	domain graph.Box
	scale  scale
	sweep  *graph.Sweep

	plain     *peano.Search
	trials    int
	plainBest float64

	polished  []float64 // the best point after the last descent
	converged bool      // that descent
}

func newLocalSearch(g *graph.Graph, domain graph.Box, s scale) *localSearch {
	return &localSearch{g: g, domain: domain, scale: s, sweep: graph.NewSweep(g), plainBest: math.Inf(1)}
}

func (l *localSearch) workOfTrial() int {
	return 1 + trialWork*l.domain.Free() + len(l.g.Nodes())/evalsPerBox
}

// short returns the trials of a short search, for one of so many parts.
func (l *localSearch) short(parts int) int {
	return min(max(shortTrials*l.domain.Free(), leastShort/parts), shortWork/l.workOfTrial())
}

// keepUp gives the local search its share, once so many boxes are done.
func (l *localSearch) keepUp(ctx context.Context, f *findings) {
	share := firstTrials*l.domain.Free() + f.boxes*len(l.g.Nodes())/plainShare/l.workOfTrial()
	l.searchUpTo(ctx, f, max(min(share, l.short(1)), f.boxes/boxesPerTrial))
	l.polish(ctx, f)
}

// settled reports whether the bounds leave nothing to a short search, once the best
// point is polished.
func (l *localSearch) settled(f *findings, lower float64) bool {
	if l.scale.within(lower, f.upper, closedShare) {
		return true
	}
	if !l.converged || !l.scale.within(lower, f.upper, DefaultTol) {
		return false
	}
	near := make(graph.Box, len(l.domain))
	for i, side := range l.domain {
		reach := kinkReach * radius(window(side))
		near[i] = interval.Intersect(side, interval.Interval{Lo: f.point[i] - reach, Hi: f.point[i] + reach})
	}
	_, regularity := l.sweep.Forward(near)
	return regularity == graph.Smooth
}

// complete makes up the trials of a short search.
func (l *localSearch) complete(ctx context.Context, f *findings, parts int) {
	l.searchUpTo(ctx, f, l.short(parts))
	l.polish(ctx, f)
}

// searchUpTo goes on with the plain search until it has made so many trials, and
// descends from its best point if that is new.
func (l *localSearch) searchUpTo(ctx context.Context, f *findings, trials int) {
	if l.domain.Free() > peano.MaxDim || ctx.Err() != nil {
		return
	}
	if l.plain == nil {
		lower, upper := l.domain.Bounds()
		var err error
		if l.plain, err = peano.NewSearch(peano.Problem{Grad: l.g.Grad, Lower: lower, Upper: upper}, peano.Settings{}); err != nil {
			return // the proof needs no such search
		}
	}
	var records [][]float64
	for l.trials < trials && ctx.Err() == nil {
		request, ok := l.plain.Ask()
		if !ok {
			break
		}
		z := l.g.Eval(request.X)
		_ = l.plain.Tell(request.ID, peano.Trial{F: z}) // it was asked, and has no journal
		l.trials, f.trials = l.trials+1, f.trials+1
		if finite(z) && z < l.plainBest {
			l.plainBest, records = z, append(records, request.X)
		}
	}
	// At the edge of f's domain, the best may not be proved valid.
	for _, x := range slices.Backward(records) {
		if l.offer(f, x) {
			l.descend(ctx, f, x)
			return
		} else if ctx.Err() != nil {
			return
		}
	}
}

// offer takes a point as the best, if it is proved to be. It reports whether f is
// proved defined there, and leaves the sweep at the point.
func (l *localSearch) offer(f *findings, x []float64) bool {
	value := proved(l.sweep, graph.PointBox(x))
	if value.Hi < f.upper {
		f.upper, f.point = value.Hi, slices.Clone(x)
	}
	return !value.IsEmpty()
}

// polish descends from the best point, if that is new. With none, it tries the centre.
func (l *localSearch) polish(ctx context.Context, f *findings) {
	if f.point == nil {
		l.offer(f, windows(l.domain).Mid())
	}
	if !slices.Equal(f.point, l.polished) {
		l.converged = l.descend(ctx, f, f.point)
		l.polished = f.point
	}
}
