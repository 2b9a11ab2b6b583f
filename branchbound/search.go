package branchbound

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/split"
)

// findings is what some of a search has proved.
type findings struct {
	lower      float64 // of the boxes that were dropped by their bound
	upper      float64
	point      []float64 // where f is at most upper
	boxes      int
	trials     int
	regions    []bounded
	unfinished bool // boxes were left waiting
}

func noFindings() findings { return findings{lower: math.Inf(1), upper: math.Inf(1)} }

func (f *findings) add(other findings) {
	if other.point != nil && other.upper < f.upper {
		f.upper, f.point = other.upper, other.point
	}
	f.lower, f.regions = min(f.lower, other.lower), append(f.regions, other.regions...)
	f.boxes += other.boxes
	f.trials += other.trials
}

// search is one branch and bound. It goes in rounds. Each takes some boxes from the
// list, and each of those is searched depth-first for a few steps by whichever
// worker is free. Findings are shared between rounds, in a fixed order, so neither
// timing nor the number of workers has any effect.
type search struct {
	Settings
	findings
	g        *graph.Graph
	leaves   []split.Leaf // for the separator test
	domain   graph.Box
	list     *list
	workers  []*worker
	tasks    []task
	searchAt int // the count of boxes at which peano.Minimize runs next
}

// Most problems are done within this many boxes, in less time than a search takes.
const firstSearch = 200

// task is one box's share of a round.
type task struct {
	findings
	stack     []bounded
	allowance int // of boxes, for nested searches
}

func newSearch(g *graph.Graph, domain graph.Box, settings Settings) *search {
	var leaves []split.Leaf
	if settings.Algorithm.SeparatorTest && !settings.Regions {
		g, leaves = split.Leaves(g, domain)
	}
	return newSearchWith(g, leaves, domain, settings)
}

func newSearchWith(g *graph.Graph, leaves []split.Leaf, domain graph.Box, settings Settings) *search {
	s := &search{Settings: settings, findings: noFindings(), g: g, leaves: leaves, domain: domain, list: newList(len(domain), settings), searchAt: firstSearch}
	s.workers = []*worker{newWorker(s)}
	start := slices.Clone(domain)
	for i, uses := range g.Uses()[:len(start)] {
		if uses == 0 && !s.Regions {
			start[i] = pointAt(start[i].Mid())
		}
	}
	if value, _ := s.workers[0].over.Forward(start); !value.IsEmpty() {
		s.list.push(bounded{start, value.Lo})
	}
	return s
}

func (s *search) run(ctx context.Context) findings {
	// Once a bound is -Inf for good, no work can improve it.
	hopeless := func() bool { return math.IsInf(s.lower, -1) }
	for s.list.len() > 0 && s.boxes < s.MaxBoxes && ctx.Err() == nil && !hopeless() {
		s.round(ctx)
		if s.boxes >= s.searchAt && s.list.len() > 0 {
			s.searchLocally(ctx)
		}
		if s.Progress != nil {
			s.Progress(Progress{min(s.lower, s.list.lower(), s.upper), s.upper, s.boxes})
		}
	}
	if hopeless() && s.trials == 0 {
		s.searchLocally(ctx) // the best point is all that is left to give
	}
	s.unfinished = s.list.len() > 0 && !hopeless()
	s.lower = min(s.lower, s.list.lower(), s.upper)
	for s.Regions && s.list.len() > 0 {
		s.regions = append(s.regions, s.list.pop())
	}
	return s.findings
}

func (s *search) round(ctx context.Context) {
	// A short search takes one box at a time, as the papers do. Rounds grow with
	// it, and their leftovers must fit in memory.
	steps := min(1+s.boxes/2048, 64, s.MaxBoxes-s.boxes)
	count := min(1+s.boxes/512, 256, (s.MaxBoxes-s.boxes)/steps, s.list.len(), 1+s.MaxMemory/(steps*(2048+512*len(s.domain))))
	s.tasks = slices.Grow(s.tasks[:0], count)[:count]
	for i := range s.tasks {
		s.tasks[i] = task{findings{lower: math.Inf(1), upper: s.upper}, append(s.tasks[i].stack[:0], s.list.pop()), (s.MaxBoxes - s.boxes) / count}
	}

	var taken atomic.Int32
	work := func(w *worker) {
		for i := int(taken.Add(1)) - 1; i < count; i = int(taken.Add(1)) - 1 {
			w.run(ctx, &s.tasks[i], steps)
		}
	}
	var running sync.WaitGroup
	for i := 1; i < min(s.Workers, count); i++ {
		if i == len(s.workers) {
			s.workers = append(s.workers, newWorker(s))
		}
		w := s.workers[i]
		running.Go(func() { work(w) })
	}
	work(s.workers[0])
	running.Wait()

	for i := range slices.Backward(s.tasks) {
		s.add(s.tasks[i].findings)
		for _, b := range s.tasks[i].stack {
			s.list.push(b)
		}
	}
}

// searchLocally asks peano.Minimize for a better point, and proves its value. It
// runs seldom, with a budget that keeps its time a small share.
func (s *search) searchLocally(ctx context.Context) {
	s.searchAt = 8 * s.boxes
	free := s.domain.Free()
	if !s.Algorithm.LocalSearch || free > peano.MaxDim {
		return
	}
	// A value near the lower bound ends the search.
	least := min(s.lower, s.list.lower())
	settings := peano.Settings{MaxTrials: min(15*free+s.boxes/16, 3000)}
	if !math.IsInf(least, 0) {
		settings.Target = new(least + s.Tol/2*max(1, math.Abs(least)))
	}
	if s.point != nil {
		settings.Guesses = [][]float64{s.point}
	}
	lower, upper := s.domain.Bounds()
	// The only error is that of ctx, which run sees too.
	result, _ := peano.Minimize(ctx, peano.Problem{Func: s.g.Eval, Lower: lower, Upper: upper}, settings)
	s.trials += result.Trials
	if w := s.workers[0]; result.X != nil {
		w.task = task{findings: findings{lower: math.Inf(1), upper: s.upper}}
		w.try(graph.PointBox(result.X))
		s.add(w.findings)
	}
}
