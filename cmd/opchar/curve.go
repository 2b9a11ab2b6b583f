package main

import (
	"context"
	"image/color"
	"math"
	"os"
	"path/filepath"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/evolvent"
	"github.com/peano-opt/peano/internal/figure"
	"github.com/peano-opt/peano/localtune"
)

// drawCurve shows the idea of the search: a function of two variables becomes one of one along
// the curve, where the trials crowd to its low places.
func drawCurve(ctx context.Context, out *output) error {
	const density, trials, samples = 5, 70, 8192 // coarse enough to see
	f := func(x []float64) float64 { return math.Sin(6*x[0]+1)*math.Cos(8*x[1]) + 3*(x[0]*x[0]+x[1]*x[1]) }
	box := peano.Problem{Func: f, Lower: []float64{-0.5, -0.5}, Upper: []float64{0.5, 0.5}}
	curve, err := evolvent.New(2, density)
	if err != nil {
		return err
	}
	r, err := peano.Minimize(ctx, box, peano.Settings{Method: peano.Strongin{Density: density, R: 2, Tuning: localtune.Global}, MaxTrials: trials, History: true})
	if err != nil {
		return err
	}
	// Each place is a point of the box, and its position and value along the curve.
	var places [][2]plotter.XY
	for k, y := 0, make([]float64, 2); k <= samples; k++ {
		curve.Point(y, evolvent.At(float64(k)/samples))
		places = append(places, [2]plotter.XY{{X: y[0], Y: y[1]}, {X: float64(k) / samples, Y: f(y)}})
	}
	placeOf := func(x []float64) (place [2]plotter.XY) {
		least := math.Inf(1)
		for _, p := range places {
			if d := math.Hypot(p[0].X-x[0], p[0].Y-x[1]); d < least {
				place, least = p, d
			}
		}
		return place
	}
	both := &figure.Figure{Width: 290, Height: 270, Panels: []*plot.Plot{
		figure.New("A Peano curve fills the box", "x1", "x2"), figure.New("Along it, f has one variable", "position on the curve", "f"),
	}}
	for k, p := range both.Panels {
		line := &plotter.Line{LineStyle: draw.LineStyle{Color: color.Gray{Y: 170}, Width: 0.5}}
		dots := &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: figure.Colour(0), Radius: 1.8, Shape: draw.CircleGlyph{}}}
		best := &plotter.Scatter{XYs: plotter.XYs{placeOf(r.X)[k]}, GlyphStyle: draw.GlyphStyle{Color: figure.Colour(1), Radius: 4, Shape: draw.PyramidGlyph{}}}
		for _, place := range places {
			line.XYs = append(line.XYs, place[k])
		}
		for _, t := range r.History {
			dots.XYs = append(dots.XYs, placeOf(t.X)[k])
		}
		if p.Add(line, dots, best); k == 0 {
			p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = box.Lower[0], box.Upper[0], box.Lower[1], box.Upper[1]
			both.Explain("curve", line)
			both.Explain("trial", dots)
			both.Explain("best", best)
		}
	}
	if err := os.MkdirAll(out.dir, 0o755); err != nil {
		return err
	}
	return both.Save(filepath.Join(out.dir, "curve."+out.format))
}
