package opchar

import (
	"errors"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/peano-opt/peano/internal/figure"
)

// PlotCharacteristics draws the operating characteristic of each series: the
// share of its problems that it solves within K trials. The path ends in .png,
// .svg or .pdf.
func PlotCharacteristics(path, title string, all []Series) error {
	return plotShares(path, figure.New(title, "trials K", "share solved P"), all, func(o Outcome) float64 { return float64(o.Trials) })
}

// PlotDataProfiles draws the data profile of each series (Moré and Wild, 2009):
// the share of its problems that it solves within K·(N+1) trials, which puts
// problems of different sizes on one axis.
func PlotDataProfiles(path, title string, all []Series) error {
	return plotShares(path, figure.New(title, "trials / (N + 1)", "share solved"), all, func(o Outcome) float64 { return float64(o.Trials) / float64(o.Dim+1) })
}

func plotShares(path string, p *plot.Plot, all []Series, cost func(Outcome) float64) error {
	if len(all) == 0 {
		return errors.New("opchar: no series to plot")
	}
	costs := make([][]float64, len(all))
	least, most := math.Inf(1), 1.0
	for i, s := range all {
		for _, o := range s.Outcomes {
			if o.Solved {
				costs[i] = append(costs[i], cost(o))
				least, most = min(least, cost(o)), max(most, cost(o))
			}
		}
		slices.Sort(costs[i])
	}
	left, right := 0.0, 1.03*most
	// A linear axis would squeeze the faster curves against its left end.
	if slices.ContainsFunc(costs, func(c []float64) bool { return len(c) > 0 && 30*c[len(c)/2] < most }) {
		left, right = math.Pow(10, math.Floor(math.Log10(least))), 1.2*most
		p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, plot.TickerFunc(figure.Decades)
	}

	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	p.Add(grid)
	f := figure.Figure{Panels: []*plot.Plot{p}, Width: 360, Height: 270}
	for i, s := range all {
		steps := plotter.XYs{{X: left}}
		for k, c := range costs[i] {
			steps = append(steps, plotter.XY{X: c, Y: float64(k+1) / float64(len(s.Outcomes))})
		}
		steps = append(steps, plotter.XY{X: right, Y: steps[len(steps)-1].Y})
		line := &plotter.Line{XYs: steps, StepStyle: plotter.PostStep, LineStyle: figure.Line(i)}
		p.Add(line)
		f.Explain(s.Method, line)
	}
	p.Y.Min, p.Y.Max = 0, 1.02
	var fifths plot.ConstantTicks
	for _, share := range []float64{0, 0.2, 0.4, 0.6, 0.8, 1} {
		fifths = append(fifths, plot.Tick{Value: share, Label: strconv.FormatFloat(share, 'f', 1, 64)})
	}
	p.Y.Tick.Marker = fifths
	return f.Save(path)
}
