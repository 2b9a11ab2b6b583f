package figure

import (
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/peano-opt/peano"
)

// Slices shows the value, or the first objective, against each of some variables of a Framed run.
// Trials with no value lie along the edge that is worst.
func (r Run) Slices(variables []int) *Figure {
	f := &Figure{Width: 240, Height: 190}
	var values []float64
	for _, t := range r.drawn() {
		if t.Feasible() {
			values = append(values, drawable(t.F))
		}
	}
	if values = slices.Compact(slices.Sorted(slices.Values(values))); values == nil {
		return f
	}
	// A few huge values would flatten the rest, so the panel ends at a multiple of the usual.
	const usualShare, beyondUsual, margin = 0.9, 2, 0.07
	if r.Maximize {
		slices.Reverse(values)
	}
	best, worst := values[0], values[len(values)-1]
	if usual := values[int(usualShare*float64(len(values)-1))]; usual != best && (worst-best)/(usual-best) > beyondUsual && len(values) > 10 {
		worst = best + beyondUsual*(usual-best)
	}
	edge := worst + margin*(worst-best)
	for _, i := range variables {
		p := New("", "", r.label())
		r.panel(f, p, func(t peano.Trial) plotter.XY {
			if !t.Feasible() {
				t.F = edge
			} else if math.Abs(drawable(t.F)-best) > math.Abs(worst-best) {
				t.F = math.Copysign(1e150, edge-best) // off the panel
			}
			return plotter.XY{X: r.Axes[i].scaled(t.X[i]), Y: drawable(t.F)}
		})
		r.Axes[i].apply(&p.X)
		p.Y.Min, p.Y.Max, p.Y.Tick.Marker = min(best, edge), max(best, edge), shortTicks{}
	}
	return f
}

// Plane shows where the trials of a Framed run lie in two variables.
func (r Run) Plane(i, j int) *Figure {
	f, p := &Figure{Width: 330, Height: 250}, New("", "", "")
	r.panel(f, p, func(t peano.Trial) plotter.XY {
		return plotter.XY{X: r.Axes[i].scaled(t.X[i]), Y: r.Axes[j].scaled(t.X[j])}
	})
	r.Axes[i].apply(&p.X)
	r.Axes[j].apply(&p.Y)
	return f
}
