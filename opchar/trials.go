package opchar

import (
	"context"
	"fmt"
	"sync"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/peano-opt/peano/internal/figure"
)

// PlotTrials runs each method on problem i of the class, which must have two
// variables, and draws its trials over the level lines, a panel for each. The
// path ends in .png, .svg or .pdf.
func (r Runner) PlotTrials(ctx context.Context, path string, class Class, i int, methods ...Method) error {
	if i < 0 || i >= len(class.Problems) || len(methods) == 0 {
		return fmt.Errorf("opchar: asked to plot %d methods on problem index %d of the %d in %s", len(methods), i, len(class.Problems), class.Name)
	}
	problem := class.Problems[i]
	if len(problem.Lower) != 2 {
		return fmt.Errorf("opchar: level lines need 2 variables, and problem %s of %s has %d", problem.Name, class.Name, len(problem.Lower))
	}
	f := figure.Figure{Width: 270, Height: 275}
	for k, method := range methods {
		points, err := r.trace(ctx, class, problem, method)
		if err != nil {
			return err
		}
		p := figure.New(fmt.Sprintf("%s: %d trials", method.Name, len(points)), "x1", "x2")
		if lines := figure.LevelLines(problem.Func, problem.Lower, problem.Upper); lines != nil {
			p.Add(lines)
		}
		trials := &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: figure.Colour(0), Radius: 1, Shape: draw.CircleGlyph{}}}
		if p.Add(trials); k == 0 {
			f.Explain("trial", trials)
		}
		if x := problem.Minimizer; len(x) == 2 {
			mark := &plotter.Scatter{XYs: plotter.XYs{{X: x[0], Y: x[1]}}, GlyphStyle: draw.GlyphStyle{Color: figure.Colour(1), Radius: 4, Shape: draw.PyramidGlyph{}}}
			if p.Add(mark); k == 0 {
				f.Explain("minimizer", mark)
			}
		}
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = problem.Lower[0], problem.Upper[0], problem.Lower[1], problem.Upper[1]
		f.Panels = append(f.Panels, p)
	}
	return f.Save(path)
}

// trace returns the points of the calls that count.
func (r Runner) trace(ctx context.Context, class Class, problem Problem, method Method) (plotter.XYs, error) {
	var points plotter.XYs
	var mu sync.Mutex
	watched := problem
	if problem.Func != nil {
		watched.Func = func(x []float64) float64 {
			mu.Lock()
			points = append(points, plotter.XY{X: x[0], Y: x[1]})
			mu.Unlock()
			return problem.Func(x)
		}
	}
	class.Problems = []Problem{watched}
	series, err := r.Run(ctx, class, method)
	if err != nil {
		return nil, err
	}
	return points[:min(len(points), series.Outcomes[0].Trials)], nil
}
