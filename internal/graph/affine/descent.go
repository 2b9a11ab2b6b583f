package affine

import (
	"context"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

const (
	// descentSteps bounds a descent along a curved valley. Each costs less than a box.
	descentSteps = 1000
	// probe is the share of a variable's size over which slopes are taken.
	probe = 1e-7
	// rested is the share of the value below which a gain ends a descent.
	rested = 1e-13
	// The trust region grows by this after a gain, and shrinks by its square after a loss.
	trustGrowth = 2
)

// Descend returns the end of a Gauss-Newton descent within the domain. Its trust region
// lets each variable change the residuals by as much as each other.
func (b *Bounder) Descend(ctx context.Context, domain graph.Box, start []float64) []float64 {
	g, dim := b.fit.g, len(start)
	x, trial, value := slices.Clone(start), make([]float64, dim), g.Eval(start)
	near, region, sizes := make(graph.Box, dim), make(graph.Box, dim), make([]float64, dim)
	linear, rows := NewForms(len(b.fit.residuals), dim), []*Form(nil)
	trust, moved := math.Sqrt(math.Abs(value)), true
	for step := 0; step < descentSteps && trust*trust > rested*math.Abs(value) && ctx.Err() == nil; step++ {
		if moved {
			for j := range near {
				reach := probe * max(math.Abs(x[j]), probe*min(domain[j].Width(), 1))
				near[j] = interval.Intersect(domain[j], interval.Interval{Lo: x[j] - reach, Hi: x[j] + reach})
			}
			b.load(near)
		}
		for j := range region {
			var square float64
			for _, row := range b.rows {
				square += row.Slopes[j] * row.Slopes[j]
			}
			if region[j], sizes[j] = point(x[j]), b.sweep.Forms[j].reach; square > 0 {
				reach := min(trust*sizes[j]/math.Sqrt(square), largest)
				region[j] = interval.Intersect(domain[j], interval.Interval{Lo: x[j] - reach, Hi: x[j] + reach})
			}
		}
		rows = rows[:0]
		for i, row := range b.rows {
			linear[i].Centre, rows = row.Centre, append(rows, &linear[i])
			for j, side := range region {
				if linear[i].Slopes[j] = 0; sizes[j] > 0 {
					linear[i].Centre += row.Slopes[j] / sizes[j] * (side.Mid() - near[j].Mid())
					linear[i].Slopes[j] = row.Slopes[j] / sizes[j] * side.Width() / 2
				}
			}
		}
		b.squares.Least(rows)
		for j, side := range region {
			trial[j] = min(max(side.Mid()+b.squares.T[j]*side.Width()/2, side.Lo), side.Hi)
		}
		next := g.Eval(trial)
		if moved = next < value; !moved {
			trust /= trustGrowth * trustGrowth
			continue
		}
		if x, trial = trial, x; value-next <= rested*math.Abs(value) {
			break
		}
		value, trust = next, trust*trustGrowth
	}
	return x
}
