package branchbound

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/graph/split"
)

const (
	// The parts take short turns before one may take long, so that a hard one leaves the
	// others time for a point. The first pass has about firstPass boxes in all, and turns
	// grow by turnGrowth up to lastTurn. Shorter turns make more passes over the tree.
	firstPass  = 100_000
	turnGrowth = 10
	lastTurn   = 1000
	// attempts is how often the parts are solved before the whole is.
	attempts = 4
	// tightening is the least by which a new attempt cuts the parts' tolerance.
	tightening = 1e-3
	// wholeSides bounds boxes times variables in a search of the whole after the parts.
	wholeSides = 1_000_000
)

// solve searches part by part if it may and can, and else as a whole. After the parts,
// the regions may take regionBoxes.
func solve(ctx context.Context, g *graph.Graph, box graph.Box, s Settings, own scale, regionBoxes int) findings {
	bounds := s
	bounds.Regions = false
	d := decompose(ctx, g, box, bounds, own)
	if d == nil {
		return newSearch(g, box, s, own).solve(ctx)
	}
	found := d.solve(ctx, g, box)
	if !s.Regions || math.IsInf(found.lower, 1) {
		return found
	}
	if s.MaxBoxes -= found.boxes; within(found.lower, found.upper, s.Tol) {
		s.MaxBoxes = min(s.MaxBoxes, regionBoxes)
	}
	return wholeAfter(ctx, g, box, s, own, found)
}

// solve searches the parts.
//
// The parts' lower bounds give one for the whole, and the point that they yield is
// checked in the original formula. So no error analysis of the tolerance is needed:
// if the gap comes out too wide, the parts are solved again more tightly.
func (d *decomposed) solve(ctx context.Context, g *graph.Graph, box graph.Box) findings {
	s := d.Settings
	tol := s.Tol / float64(4*d.jobs)
	turn := d.MaxBoxes
	if s.Algorithm.LocalSearch {
		turn = min(max(firstPass/d.jobs, turnGrowth), lastTurn)
	}
	for range attempts {
		for d.attempt(ctx, tol, turn, false); d.paused && ctx.Err() == nil; d.attempt(ctx, tol, turn, false) {
			if turn *= turnGrowth; turn > lastTurn {
				turn = d.MaxBoxes
			}
		}
		if d.unfinished = d.unfinished || ctx.Err() != nil; d.unfinished || within(d.lower, d.upper, s.Tol) || math.IsInf(d.lower, 1) {
			return d.finish(ctx, tol)
		}
		shortfall := s.Tol * max(1, math.Abs(d.upper)) / (d.upper - d.lower)
		if !(shortfall > 0) {
			break
		}
		tol = max(tol*min(shortfall*shortfall, tightening), 1e-300)
	}
	return d.finishWhole(ctx, g, box)
}

type decomposed struct {
	Settings
	findings
	tree  *split.Tree
	jobs  int
	local *localSearch // of the whole

	mu       sync.Mutex // for what follows, trials and Progress
	searches map[partEnd]*search
	paused   bool // a part had budget left at the end of its turn
	shown    int  // boxes, with those of parts at work
}

// partEnd is a part's least value or its greatest.
type partEnd struct {
	part *split.Part
	side split.Side
}

// decompose returns nil if the formula is to be searched as a whole, or ctx has ended.
func decompose(ctx context.Context, g *graph.Graph, box graph.Box, s Settings, own scale) *decomposed {
	if !s.Algorithm.Separate || box.Free() < 2 || !box.Finite() {
		return nil
	}
	tree, err := split.PlanContext(ctx, g, box)
	if err != nil || !tree.Separates() {
		return nil
	}
	jobs, _, _ := tree.Searches()
	d := &decomposed{Settings: s, findings: noFindings(), tree: tree, jobs: max(jobs, 1), local: newLocalSearch(g, box, own), searches: map[partEnd]*search{}}
	d.lower = math.Inf(-1)
	return d
}

// attempt gives each part a turn of at most so many boxes.
func (d *decomposed) attempt(ctx context.Context, tol float64, turn int, refine bool) {
	// A part that needs no search counts as one box.
	direct := 2 * len(d.tree.Parts)
	d.paused, d.limited = false, false
	limits := split.Limits{Budget: max(d.MaxBoxes-d.boxes-direct, 0), Workers: d.Workers, Steps: split.BisectionSteps}
	outcome := d.tree.Solve(ctx, limits, func(job split.Job) split.Answer {
		s := d.searchOf(ctx, job, tol)
		before := s.findings
		s.MaxBoxes = s.boxes + min(job.Budget, turn)
		s.prove(ctx)
		s.polish(ctx)
		paused := s.result().unfinished && job.Budget > turn
		switch {
		case refine:
			s.finish(ctx, d.jobs)
		case s.local == nil || within(s.bound(), s.upper, DefaultTol):
		case paused:
			s.local.searchUpTo(ctx, &s.findings, min(turn, s.local.short(d.jobs)))
		default:
			s.local.complete(ctx, &s.findings, d.jobs)
		}
		found := s.result()
		s.workers, s.tasks = nil, nil // there may be many thousands of parts

		d.mu.Lock()
		defer d.mu.Unlock()
		d.trials, d.paused = d.trials+found.trials-before.trials, d.paused || paused
		d.limited = d.limited || s.list.len() > 0 && found.boxes-before.boxes >= job.Budget
		return split.Answer{Bound: found.lower, X: slices.Clone(found.point), Spent: found.boxes - before.boxes, Unfinished: found.unfinished && !paused}
	})
	d.boxes = min(d.boxes+outcome.Spent+outcome.Direct, d.MaxBoxes)
	d.lower, d.unfinished = max(d.lower, outcome.Bound), outcome.Unfinished
	d.local.offer(&d.findings, outcome.X)
}

// searchOf returns the search that was begun for the same job, or else a new one.
func (d *decomposed) searchOf(ctx context.Context, job split.Job, tol float64) *search {
	key := partEnd{job.Part, job.Side}
	d.mu.Lock()
	s := d.searches[key]
	d.mu.Unlock()
	if s != nil && s.Tol == tol && slices.Equal(s.domain, job.Box) {
		return s
	}
	part, seen := d.Settings, 0
	if part.Tol = tol; d.Progress != nil {
		part.Progress = func(p Progress) {
			d.mu.Lock()
			defer d.mu.Unlock()
			d.shown, seen = d.shown+p.Boxes-seen, p.Boxes
			d.Progress(Progress{d.lower, d.upper, d.shown})
		}
	}
	s = newSearch(job.Graph, job.Box, part, newScale(ctx, job.Graph, job.Box))
	d.mu.Lock()
	defer d.mu.Unlock()
	d.searches[key] = s
	return s
}

// finish is search.finish for a formula in parts. It only tightens the bounds.
func (d *decomposed) finish(ctx context.Context, tol float64) findings {
	a, l := d.Algorithm, d.local
	// settled polishes the best point too.
	settled := func() bool {
		if !a.LocalSearch || math.IsInf(d.lower, 1) {
			return true
		}
		l.polish(ctx, &d.findings)
		return l.settled(&d.findings, d.lower)
	}
	loose := func(size func(float64) float64) bool { return a.Refine && d.upper-d.lower > d.Tol*size(d.upper) }
	if certified := within(d.lower, d.upper, d.Tol); (!settled() || loose(l.scale.finely)) && certified && ctx.Err() == nil {
		d.attempt(ctx, tol, d.MaxBoxes, true)
		// Where the parts' values cancel, their own scales are too large.
		if loose(l.scale.at) && ctx.Err() == nil {
			given, limited := d.MaxBoxes, d.limited
			d.MaxBoxes = min(given, (1+refineMultiple)*d.boxes+refineLeast)
			d.attempt(ctx, tol*tightening*tightening, d.MaxBoxes, true)
			d.limited = limited || d.limited && d.MaxBoxes == given
		}
	}
	if !settled() {
		l.complete(ctx, &d.findings, 1)
	}
	return d.findings
}

// finishWhole is for when rounding or a pole keeps the parts from a certificate. The
// formula as it was typed may do better, but in many variables it is not worth long.
func (d *decomposed) finishWhole(ctx context.Context, g *graph.Graph, box graph.Box) findings {
	s := d.Settings
	s.MaxBoxes = min(s.MaxBoxes-d.boxes, wholeSides/len(box))
	found := wholeAfter(ctx, g, box, s, d.local.scale, d.findings)
	found.unfinished = found.unfinished && (ctx.Err() != nil || found.boxes == d.MaxBoxes)
	return found
}

// wholeAfter searches the whole formula, and adds what the parts have found.
func wholeAfter(ctx context.Context, g *graph.Graph, box graph.Box, s Settings, own scale, parts findings) findings {
	if show := s.Progress; show != nil {
		s.Progress = func(p Progress) { show(Progress{max(p.Lower, parts.lower), p.Upper, p.Boxes + parts.boxes}) }
	}
	whole := newSearch(g, box, s, own)
	whole.upper, whole.point = parts.upper, parts.point
	found := whole.solve(ctx)
	found.lower, found.boxes, found.trials = max(found.lower, parts.lower), found.boxes+parts.boxes, found.trials+parts.trials
	return found
}
