package main

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/peano-opt/peano/internal/figure"
	"github.com/peano-opt/peano/opchar"
)

// plot draws the operating characteristics, in a panel for each size, on one scale. A
// panel's series are the whole search under each estimate, and then the separated one.
func (e pipeline) plot(path string, pools []opchar.Series) error {
	f := figure.Figure{Width: 250, Height: 240}
	for panel := range slices.Chunk(pools, 2*len(rules)) {
		p := figure.New(panel[0].Class, "trials K", "share solved P")
		p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, plot.TickerFunc(figure.Decades)
		for i, s := range panel {
			// The colour is the estimate's. Later lines are thinner, as they often coincide.
			style := figure.Line(0)
			style.Color = figure.Colour(i % len(rules))
			if i < len(rules) {
				style.Dashes = figure.Line(2).Dashes
			} else {
				style.Width *= vg.Length(len(panel)-i) * 0.7
			}
			line := &plotter.Line{XYs: e.characteristic(s), StepStyle: plotter.PostStep, LineStyle: style}
			if p.Add(line); len(f.Panels) == 0 {
				f.Explain(s.Method, line)
			}
		}
		p.X.Max, p.Y.Min, p.Y.Max = 1.5*float64(e.maxTrials), 0, 1.02
		f.Panels = append(f.Panels, p)
	}
	return f.Save(path)
}

// characteristic returns the share solved, from the first trial to the cap.
func (e pipeline) characteristic(s opchar.Series) plotter.XYs {
	var trials []int
	for _, o := range s.Outcomes {
		if o.Solved {
			trials = append(trials, o.Trials)
		}
	}
	slices.Sort(trials)
	steps := plotter.XYs{{X: 1}}
	for solved, k := range trials {
		steps = append(steps, plotter.XY{X: float64(k), Y: float64(solved+1) / float64(len(s.Outcomes))})
	}
	return append(steps, plotter.XY{X: float64(e.maxTrials), Y: steps[len(steps)-1].Y})
}
