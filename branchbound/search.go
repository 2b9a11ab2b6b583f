package branchbound

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/split"
)

// findings is what some of a search has proved.
type findings struct {
	lower      float64 // of the boxes that were dropped by their bound
	upper      float64
	point      []float64 // where f is at most upper
	boxes      int
	trials     int
	regions    []bounded
	unfinished bool // boxes were left waiting, short of the tolerance
	limited    bool // a part used up its share of MaxBoxes
	coarse     bool // the regions were cut short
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
	g       *graph.Graph
	leaves  []split.Leaf // for the separator test
	domain  graph.Box
	list    *list
	workers []*worker
	tasks   []task

	enclosures enclosures
	subject    *subject // nil on a box without constraints

	local    *localSearch // nil without Algorithm.LocalSearch
	searchAt int          // the count of boxes at which it runs next

	scale      scale
	relative   bool      // it aims at a gap on that scale
	refining   bool      // it is in its second phase
	realSearch bool      // which began from a certificate that said little
	aside      []bounded // for that phase
	asideLower float64
}

// task is one box's share of a round.
type task struct {
	findings
	stack     []bounded
	deferred  []bounded // to be set aside
	allowance int       // of boxes, for nested searches
	number    int       // that its first box would have, if the tasks ran in turn
}

func newSearch(g *graph.Graph, domain graph.Box, settings Settings, own scale) *search {
	var leaves []split.Leaf
	if settings.Algorithm.SeparatorTest && !settings.Regions && domain.Finite() {
		g, leaves = split.Leaves(g, domain)
	}
	s := newSearchWith(g, leaves, domain, settings)
	if s.scale, s.relative = own, s.Algorithm.Refine; s.Algorithm.LocalSearch {
		s.local, s.searchAt = newLocalSearch(g, domain, own), min(firstBoxes, firstWork/len(g.Nodes()))
	}
	return s
}

// newSearchWith returns a search for the bounds alone, with no local search or second phase.
func newSearchWith(g *graph.Graph, leaves []split.Leaf, domain graph.Box, settings Settings) *search {
	s := &search{Settings: settings, findings: noFindings(), g: g, leaves: leaves, domain: domain, list: newList(len(domain), settings), asideLower: math.Inf(1)}
	start := slices.Clone(domain)
	for i, uses := range g.Uses()[:len(start)] {
		if uses == 0 && !s.Regions {
			start[i] = pointAt(window(start[i]).Mid())
		}
	}
	if value, _ := s.worker(0).over.Forward(start); !value.IsEmpty() {
		s.list.push(bounded{start, value.Lo})
	}
	return s
}

// worker returns worker i, and makes it if it is the next.
func (s *search) worker(i int) *worker {
	if i == len(s.workers) {
		s.workers = append(s.workers, newWorker(s))
	}
	return s.workers[i]
}

// solve is all of a search of a whole formula.
func (s *search) solve(ctx context.Context) findings {
	s.prove(ctx)
	s.polish(ctx)
	s.finish(ctx, 1)
	return s.result()
}

// hopeless reports whether the bound is -Inf for good, which no work can improve; or is
// so while the values run away; or whether a search under constraints is stuck.
func (s *search) hopeless() bool {
	return math.IsInf(s.lower, -1) || s.subject.stuck(s.boxes) || s.upper <= -farOut && farAlong(s.point, s.domain) && math.IsInf(s.list.lower(), -1)
}

func (s *search) going(ctx context.Context) bool {
	return s.list.len() > 0 && s.boxes < s.MaxBoxes && ctx.Err() == nil && !s.hopeless()
}

// bound returns the lower bound so far.
func (s *search) bound() float64 { return min(s.lower, s.list.lower(), s.asideLower, s.upper) }

// prove works on the list. It may be called again, with a higher MaxBoxes.
func (s *search) prove(ctx context.Context) {
	for s.going(ctx) {
		if s.local != nil && s.boxes >= s.searchAt {
			s.searchAt = 2*s.boxes + 1
			s.local.keepUp(ctx, &s.findings)
		}
		if s.review(ctx); s.subject != nil {
			s.keepUp(ctx)
			s.subject.review(s)
		}
		if s.round(ctx); s.Progress != nil {
			s.Progress(Progress{s.bound(), s.upper, s.boxes})
		}
	}
}

func (s *search) polish(ctx context.Context) {
	if s.local != nil {
		s.local.polish(ctx, &s.findings)
	}
}

// finish refines the bounds of a search that is one of so many parts, and makes its
// best point as good as a short plain search's.
func (s *search) finish(ctx context.Context, parts int) {
	s.refine(ctx, parts)
	s.polish(ctx)
	if lower := s.bound(); s.local != nil && !math.IsInf(lower, 1) && !s.local.settled(&s.findings, lower) {
		s.local.complete(ctx, &s.findings, parts)
	}
}

// result returns the findings so far, with the boxes that wait.
func (s *search) result() findings {
	found := s.findings
	found.lower, found.unfinished = s.bound(), s.list.len() > 0 && !s.hopeless() && !s.refining
	if s.Regions {
		found.regions = slices.Concat(s.regions, s.aside, s.list.all())
		for i, b := range found.regions {
			found.regions[i].box = b.box[:len(s.domain)]
		}
		found.coarse = s.list.lower() <= s.upper && s.list.len() > 0 && (!s.refining || s.realSearch)
	}
	return found
}

func (s *search) round(ctx context.Context) {
	// A short search takes one box at a time, as the papers do. Rounds grow with
	// it, and their leftovers must fit in memory.
	steps := min(1+s.boxes/2048, 64, s.MaxBoxes-s.boxes)
	pace, sides := 512, len(s.domain)
	if s.subject != nil {
		pace, sides = 32, len(s.subject.root) // its boxes take much longer
	}
	count := min(1+s.boxes/pace, 256, (s.MaxBoxes-s.boxes)/steps, s.list.len(), 1+s.MaxMemory/(steps*(2048+512*sides)))
	s.tasks = slices.Grow(s.tasks[:0], count)[:count]
	for i := range s.tasks {
		s.tasks[i] = task{findings{lower: math.Inf(1), upper: s.upper}, append(s.tasks[i].stack[:0], s.list.pop()), s.tasks[i].deferred[:0], (s.MaxBoxes - s.boxes) / count, s.boxes + i*steps}
	}

	var taken atomic.Int32
	work := func(w *worker) {
		for i := int(taken.Add(1)) - 1; i < count; i = int(taken.Add(1)) - 1 {
			w.run(ctx, &s.tasks[i], steps)
		}
	}
	first := s.worker(0)
	var running sync.WaitGroup
	for i := 1; i < min(s.Workers, count); i++ {
		w := s.worker(i)
		running.Go(func() { work(w) })
	}
	work(first)
	running.Wait()

	for i := range slices.Backward(s.tasks) {
		s.add(s.tasks[i].findings)
		s.setAside(s.tasks[i].deferred)
		for _, b := range s.tasks[i].stack {
			s.list.push(b)
		}
	}
}
