package branchbound

import (
	"context"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
)

const (
	// probeShare of the tolerance is how far above the lower bound a probe looks.
	probeShare = 1e-3
	// A probe has probeSweeps for each variable, since a chain narrows by one in each, and
	// at most probeWork.
	probeSweeps = 8
	probeWork   = 2_000_000
)

// probe looks for a point that attains the natural extension's lower bound, as where every
// square of a sum vanishes. It supposes so, and contracts. That solves a chain of equations
// whose root no descent finds. It only offers points, so no bound rests on it.
func (s *search) probe(ctx context.Context) {
	if s.local == nil {
		return
	}
	sweep := graph.NewSweep(s.g)
	value, _ := sweep.Forward(s.domain)
	if !finite(value.Lo) || s.bound() > value.Lo || within(value.Lo, s.upper, s.Tol) {
		return
	}
	ceiling := value.Lo + probeShare*s.Tol*max(1, math.Abs(value.Lo))
	stack := []graph.Box{slices.Clone(s.domain)}
	for sweeps := min(probeSweeps*len(s.domain), probeWork/len(s.g.Nodes())); sweeps > 0 && len(stack) > 0 && ctx.Err() == nil; sweeps-- {
		box := stack[len(stack)-1]
		before := slices.Clone(box)
		if sweep.Forward(box); !sweep.Contract(box, ceiling) {
			stack = stack[:len(stack)-1]
			continue
		}
		widest, narrowed := 0, false
		for i, side := range box {
			if narrowed = narrowed || radius(side) < radius(before[i])/2; radius(side) > radius(box[widest]) {
				widest = i
			}
		}
		if narrowed {
			continue
		}
		if s.local.offer(&s.findings, windows(box).Mid()); within(value.Lo, s.upper, s.Tol) {
			return
		}
		other, cut := slices.Clone(box), cutPoint(box[widest], s.domain[widest])
		box[widest].Hi, other[widest].Lo = cut, cut
		stack = append(stack, other)
	}
}
