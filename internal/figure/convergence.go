package figure

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

var trialStyle = draw.GlyphStyle{Color: color.Gray{Y: 150}, Radius: 1, Shape: draw.CircleGlyph{}}

// Convergence shows the best value after each trial among all values, and beside that how far
// they are from the final best, on a logarithmic scale. Under noise the best is the luckiest
// draw, so the final estimate is shown instead.
func (r Run) Convergence() *Figure {
	p := New("Convergence", "trials", r.label())
	f := &Figure{Panels: []*plot.Plot{p}, Width: 330, Height: 250}
	var all, best plotter.XYs
	for i, t := range r.Result.History {
		if !t.Feasible() {
			continue
		}
		at := plotter.XY{X: float64(i + 1), Y: drawable(t.F)}
		if all = append(all, at); best == nil || at.Y != best[len(best)-1].Y && at.Y < best[len(best)-1].Y != r.Maximize {
			best = append(best, at)
		}
	}
	if best == nil {
		p.Title.Text = "No trial was feasible"
		return f
	}
	end := best[len(best)-1].Y
	best = append(best, plotter.XY{X: float64(len(r.Result.History)), Y: end})
	r.addProgress(f, p, all, best, func(y float64) float64 { return y })
	p.Y.Tick.Marker = shortTicks{}

	// A few huge values would flatten all the rest.
	sorted := slices.SortedFunc(slices.Values(all), func(a, b plotter.XY) int { return cmp.Compare(math.Abs(a.Y-end), math.Abs(b.Y-end)) })
	if span := cmp.Or(farther(sorted[len(sorted)*4/5].Y-end, best[min(1, len(best)-1)].Y-end), best[0].Y-end); span != 0 {
		p.Y.Min, p.Y.Max = min(end-span/20, end+span), max(end-span/20, end+span)
	}
	if r.estimated() {
		y := drawable(r.Result.F)
		estimate := &plotter.Line{XYs: plotter.XYs{{X: 1, Y: y}, {X: float64(len(r.Result.History)), Y: y}}, LineStyle: Line(1)}
		p.Add(estimate) // which widens the axis to hold it
		f.Explain("final estimate", estimate)
	}
	if r.Noisy || len(best) < 3 {
		return f
	}

	// The best itself is at no distance, and lies on the floor: a magnitude below its forerunner.
	const mostMagnitudes = 17
	last, highest := math.Abs(best[len(best)-3].Y-end), math.Abs(sorted[len(sorted)-1].Y-end)
	highest = min(highest, 1e3*math.Abs(best[0].Y-end))
	floor := max(math.Log10(last)-1, math.Log10(math.Abs(best[0].Y-end))-mostMagnitudes)
	gap := New("Distance from the final best", "trials", "|"+r.label()+" - best|")
	r.addProgress(f, gap, all, best, func(y float64) float64 { return max(math.Log10(math.Abs(y-end)), floor) })
	gap.Y.Min, gap.Y.Max, gap.Y.Tick.Marker = floor, math.Log10(highest), magnitudes{}
	f.Panels = append(f.Panels, gap)
	return f
}

func farther(a, b float64) float64 {
	if math.Abs(a) > math.Abs(b) {
		return a
	}
	return b
}

// addProgress draws the trials and the best so far, on some scale.
func (r Run) addProgress(f *Figure, p *plot.Plot, all, best plotter.XYs, scale func(float64) float64) {
	marks, line := f.newDots(trialStyle), &plotter.Line{StepStyle: plotter.PostStep, LineStyle: Line(0)}
	for _, at := range all {
		if row, shown := r.row(r.Result.History[int(at.X)-1]); shown {
			marks.add(plotter.XY{X: at.X, Y: scale(at.Y)}, row)
		}
	}
	const mostSteps = 2000
	for i := len(best) - 1; i >= 0; i -= 1 + min(i, len(best)-1-i)*4/mostSteps {
		line.XYs = append(line.XYs, plotter.XY{X: best[i].X, Y: scale(best[i].Y)})
	}
	slices.Reverse(line.XYs)
	p.Add(marks, line)
	f.explainOnce("trial", marks)
	f.explainOnce(map[bool]string{false: "best so far", true: "luckiest draw so far"}[r.Noisy], line)
	countTrials(&p.X, len(r.Result.History))
}

// countTrials sets up an axis of trials.
func countTrials(axis *plot.Axis, trials int) {
	const mostLinear = 300
	if axis.Min, axis.Max, axis.Tick.Marker = 1, float64(max(trials, 5)), (shortTicks{}); trials > mostLinear {
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(Decades)
	}
}

// Growth shows a measure of the front after some of the trials.
func (r Run) Growth(label string, steps plotter.XYs) *Figure {
	p := New("Growth of the front", "trials", label)
	p.Add(&plotter.Line{XYs: steps, StepStyle: plotter.PostStep, LineStyle: Line(0)})
	p.Y.Min, p.Y.Tick.Marker = 0, shortTicks{}
	countTrials(&p.X, len(r.Result.History))
	return &Figure{Panels: []*plot.Plot{p}, Width: 330, Height: 250}
}
