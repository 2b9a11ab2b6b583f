package figure

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/peano-opt/peano"
)

// Run is a finished search with its history.
type Run struct {
	Axes     []Axis
	Maximize bool
	// Objectives names several, and Senses has their directions. With one they are nil.
	Objectives []string
	Senses     []peano.Sense
	// Func is the objective, for level lines. It must be cheap or nil.
	Func   func(x []float64) float64
	Result peano.Result
	// Noisy says that a trial's value is one draw, so that the best of them is not the result.
	Noisy bool
}

// estimated reports whether the result is a noisy search's estimate.
func (r Run) estimated() bool { return r.Noisy && !math.IsInf(r.Result.FError, 0) }

// drawable keeps an axis's length from overflowing.
func drawable(x float64) float64 { return min(max(x, -1e150), 1e150) }

// Convergence shows the best value after each trial, over all values near it. Under noise
// that is the luckiest draw, and the final estimate is shown too.
func (r Run) Convergence() *Figure {
	p := New("Convergence", "trials", "f")
	f := &Figure{Panels: []*plot.Plot{p}, Width: 380, Height: 270}
	var all, best plotter.XYs
	for i, t := range r.Result.History {
		if !t.Feasible() {
			continue
		}
		at := plotter.XY{X: float64(i + 1), Y: drawable(t.F)}
		if all = append(all, at); best == nil || at.Y < best[len(best)-1].Y != r.Maximize {
			best = append(best, at)
		}
	}
	if best == nil {
		p.Title.Text = "No trial was feasible"
		return f
	}
	best = append(best, plotter.XY{X: float64(len(r.Result.History)), Y: best[len(best)-1].Y})
	dots := &plotter.Scatter{XYs: all, GlyphStyle: draw.GlyphStyle{Color: color.Gray{Y: 150}, Radius: 1, Shape: draw.CircleGlyph{}}}
	line := &plotter.Line{XYs: best, StepStyle: plotter.PostStep, LineStyle: Line(0)}
	p.Add(dots, line)
	f.Explain("trial", dots)
	if r.Noisy {
		f.Explain("luckiest draw so far", line)
	} else {
		f.Explain("best so far", line)
	}

	// A few huge values would flatten all the rest.
	end := best[len(best)-1].Y
	sorted := slices.SortedFunc(slices.Values(all), func(a, b plotter.XY) int { return cmp.Compare(math.Abs(a.Y-end), math.Abs(b.Y-end)) })
	if span := sorted[len(sorted)*4/5].Y - end; span != 0 {
		p.Y.Min, p.Y.Max = min(end-span/20, end+span), max(end-span/20, end+span)
	}
	if r.estimated() {
		y := drawable(r.Result.F)
		estimate := &plotter.Line{XYs: plotter.XYs{{X: 1, Y: y}, {X: float64(len(r.Result.History)), Y: y}}, LineStyle: Line(1)}
		p.Add(estimate) // which widens the axis to hold it
		f.Explain("final estimate", estimate)
	}
	if p.X.Min = 1; len(r.Result.History) > 300 {
		p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, plot.TickerFunc(Decades)
	}
	return f
}

// Trials shows where the trials lie: under the values for one variable, over level
// lines for two, and else for each pair of the first five.
func (r Run) Trials() *Figure {
	f := &Figure{Width: 300, Height: 280}
	var free []int
	r.Axes = slices.Clone(r.Axes)
	for i := range r.Axes {
		if r.Axes[i].fit(r.Result, i); r.Axes[i].Lower < r.Axes[i].Upper && len(free) < mostPaired {
			free = append(free, i)
		}
	}
	switch len(free) {
	case 0, 1:
		i := append(free, 0)[0]
		p := New("Trials", "", append(r.Objectives, "f")[0])
		r.panel(f, p, func(t peano.Trial) plotter.XY {
			// A trial with no value lies level with the best.
			if !t.Feasible() {
				if t.F = r.Result.F; math.IsNaN(t.F) {
					t.F = 0
				}
			}
			return plotter.XY{X: r.Axes[i].scaled(t.X[i]), Y: drawable(t.F)}
		})
		r.Axes[i].apply(&p.X)
		r.frameValues(&p.Y, i)
	default:
		for k, j := range free {
			for _, i := range free[:k] {
				p := New("", "", "")
				if len(free) == 2 && r.Objectives == nil && r.Axes[i].Categories == nil && r.Axes[j].Categories == nil {
					r.addLevelLines(p, i, j)
				}
				r.panel(f, p, func(t peano.Trial) plotter.XY {
					return plotter.XY{X: r.Axes[i].scaled(t.X[i]), Y: r.Axes[j].scaled(t.X[j])}
				})
				r.Axes[i].apply(&p.X)
				r.Axes[j].apply(&p.Y)
			}
		}
		if len(free) > 2 {
			f.Columns, f.Width, f.Height = max(3, len(free)-1), 220, 200
		}
	}
	return f
}

// frameValues leaves out the values of the trials that lie off an unbounded variable's axis.
func (r Run) frameValues(axis *plot.Axis, variable int) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, t := range r.Result.History {
		if a, x := r.Axes[variable], t.X[variable]; t.Feasible() && a.Lower <= x && x <= a.Upper {
			low, high = min(low, drawable(t.F)), max(high, drawable(t.F))
		}
	}
	if low < high {
		axis.Min, axis.Max = low, high
	}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// kind is trials that share a mark.
type kind struct {
	name   string
	trials []peano.Trial
	style  draw.GlyphStyle
}

// kinds sorts the trials, in the order in which they are drawn.
func (r Run) kinds() []kind {
	var failed, infeasible, feasible []peano.Trial
	for _, t := range r.Result.History {
		switch {
		case t.Failed():
			failed = append(failed, t)
		case t.Feasible():
			feasible = append(feasible, t)
		default:
			infeasible = append(infeasible, t)
		}
	}
	kinds := []kind{
		{"failed", failed, draw.GlyphStyle{Color: Colour(4), Radius: 2, Shape: draw.CrossGlyph{}}},
		{"infeasible", infeasible, draw.GlyphStyle{Color: color.Gray{Y: 120}, Radius: 1.5, Shape: draw.RingGlyph{}}},
	}
	if r.Objectives != nil {
		return append(kinds, r.frontKinds(feasible)...)
	}
	slices.SortStableFunc(feasible, func(a, b peano.Trial) int { return cmp.Compare(a.F, b.F) })
	if r.Maximize {
		slices.Reverse(feasible)
	}
	quarter := (len(feasible) + 3) / 4
	quarterName, bestName, best := "best quarter", "best", feasible[:min(quarter, 1)]
	if r.Noisy {
		quarterName, bestName = "best quarter of draws", "luckiest draw"
	}
	if r.estimated() {
		bestName, best = "result", []peano.Trial{{X: r.Result.X, F: r.Result.F}}
	}
	return append(kinds,
		kind{"trial", feasible[quarter:], draw.GlyphStyle{Color: Colour(6), Radius: 1.4, Shape: draw.CircleGlyph{}}},
		kind{quarterName, feasible[:quarter], draw.GlyphStyle{Color: Colour(0), Radius: 1.8, Shape: draw.CircleGlyph{}}},
		kind{bestName, best, draw.GlyphStyle{Color: Colour(1), Radius: 4, Shape: draw.PyramidGlyph{}}},
	)
}

// panel is draw for a plot in which every trial has a place.
func (r Run) panel(f *Figure, p *plot.Plot, place func(peano.Trial) plotter.XY) {
	r.draw(f, p, func(t peano.Trial) (plotter.XY, bool) { return place(t), true })
}

// draw adds a plot with each kind of trial in a mark of its own.
func (r Run) draw(f *Figure, p *plot.Plot, place func(peano.Trial) (plotter.XY, bool)) {
	for _, kind := range r.kinds() {
		marks := &plotter.Scatter{GlyphStyle: kind.style}
		for _, t := range kind.trials {
			if at, ok := place(t); ok {
				marks.XYs = append(marks.XYs, at)
			}
		}
		if len(marks.XYs) > 0 {
			if p.Add(marks); len(f.Panels) == 0 {
				f.Explain(kind.name, marks)
			}
		}
	}
	f.Panels = append(f.Panels, p)
}

func (r Run) addLevelLines(p *plot.Plot, i, j int) {
	a, b := r.Axes[i], r.Axes[j]
	lower, upper := []float64{a.scaled(a.Lower), b.scaled(b.Lower)}, []float64{a.scaled(a.Upper), b.scaled(b.Upper)}
	p.Title.Text = "Trials over level lines"
	surface := func(y []float64) float64 {
		x := slices.Clone(r.Result.History[0].X) // for the pinned variables
		x[i], x[j] = a.unscaled(y[0]), b.unscaled(y[1])
		return r.Func(x)
	}
	if r.Func == nil {
		var samples [][3]float64
		for _, t := range r.Result.History {
			if !t.Failed() && !math.IsNaN(t.F) {
				samples = append(samples, [3]float64{a.scaled(t.X[i]), b.scaled(t.X[j]), t.F})
			}
		}
		p.Title.Text, surface = "Trials, and level lines estimated from them", interpolate(samples, lower, upper)
		if r.Noisy {
			p.Title.Text = "Trials, and level lines of their draws, noise included"
		}
	}
	if lines := LevelLines(surface, lower, upper); lines != nil {
		p.Add(lines)
	}
}
