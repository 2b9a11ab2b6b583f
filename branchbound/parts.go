package branchbound

import (
	"context"
	"math"
	"sync"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/split"
)

// solve searches part by part if it may and can, and else as a whole.
//
// The parts' lower bounds give one for the whole, and the point that they yield is
// checked in the original formula. So no error analysis of the tolerance is needed:
// if the gap comes out too wide, the parts are solved again more tightly.
func solve(ctx context.Context, g *graph.Graph, box graph.Box, s Settings) findings {
	if !s.Algorithm.Separate || s.Regions || box.Free() < 2 {
		return newSearch(g, box, s).run(ctx)
	}
	tree := split.Plan(g, box)
	if !tree.Separates() {
		return newSearch(g, box, s).run(ctx)
	}
	d := &decomposed{Settings: s, findings: noFindings(), tree: tree, sweep: graph.NewSweep(g)}
	d.lower = math.Inf(-1)
	jobs, _, _ := tree.Searches()
	tol := s.Tol / float64(4*max(jobs, 1))
	for range 4 {
		d.attempt(ctx, tol)
		if d.unfinished || within(d.lower, d.upper, s.Tol) || math.IsInf(d.lower, 1) {
			return d.findings
		}
		shortfall := s.Tol * max(1, math.Abs(d.upper)) / (d.upper - d.lower)
		if !(shortfall > 0) {
			break
		}
		tol = max(tol*min(shortfall*shortfall, 1e-3), 1e-300)
	}
	return d.finishWhole(ctx, g, box)
}

type decomposed struct {
	Settings
	findings
	tree  *split.Tree
	sweep *graph.Sweep
	mu    sync.Mutex // for trials, shown and Progress
	shown int        // boxes, with those of parts at work
}

func (d *decomposed) attempt(ctx context.Context, tol float64) {
	// A part that needs no search counts as one box.
	direct := 2 * len(d.tree.Parts)
	outcome := d.tree.Solve(max(d.MaxBoxes-d.boxes-direct, 0), d.Workers, func(job split.Job) split.Answer {
		part, seen := d.Settings, 0
		part.Tol, part.MaxBoxes = tol, job.Budget
		if d.Progress != nil {
			part.Progress = func(p Progress) {
				d.mu.Lock()
				defer d.mu.Unlock()
				d.shown, seen = d.shown+p.Boxes-seen, p.Boxes
				d.Progress(Progress{d.lower, d.upper, d.shown})
			}
		}
		found := newSearch(job.Graph, job.Box, part).run(ctx)
		d.mu.Lock()
		defer d.mu.Unlock()
		d.trials += found.trials
		return split.Answer{Bound: found.lower, X: found.point, Spent: found.boxes, Unfinished: found.unfinished}
	})
	d.boxes = min(d.boxes+outcome.Spent+outcome.Direct, d.MaxBoxes)
	d.lower, d.unfinished = max(d.lower, outcome.Bound), outcome.Unfinished
	if value := proved(d.sweep, graph.PointBox(outcome.X)); value.Hi < d.upper {
		d.upper, d.point = value.Hi, outcome.X
	}
}

// finishWhole is for when rounding or a pole keeps the parts from a certificate. The
// formula as it was typed may do better, but in many variables it is not worth long.
func (d *decomposed) finishWhole(ctx context.Context, g *graph.Graph, box graph.Box) findings {
	s := d.Settings
	s.MaxBoxes = min(s.MaxBoxes-d.boxes, 1_000_000/len(box))
	whole := newSearch(g, box, s)
	whole.upper, whole.point = d.upper, d.point
	found := whole.run(ctx)
	found.lower, found.boxes, found.trials = max(found.lower, d.lower), found.boxes+d.boxes, found.trials+d.trials
	found.unfinished = found.unfinished && (ctx.Err() != nil || found.boxes == d.MaxBoxes)
	return found
}
