package figure

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/peano-opt/peano"
)

// Run is a finished search with its history.
type Run struct {
	Axes     []Axis
	Maximize bool
	// Label, unless empty, names the one objective.
	Label string
	// Objectives names several, and Senses has their directions. With one they are nil.
	Objectives []string
	Senses     []peano.Sense
	// Func is the objective, for level lines. It must be cheap or nil.
	Func   func(x []float64) float64
	Result peano.Result
	// Noisy says that a trial's value is one draw, so that the best of them is not the result.
	Noisy bool

	// rows, on a page, has the row of its table for each trial that is drawn.
	rows  map[string]int
	shown []peano.Trial
}

// Showing returns the run with dots for only some trials of its history, by their indices.
// A Spot's Row is a place in that list.
func (r Run) Showing(trials []int) Run {
	r.rows = map[string]int{}
	for row, i := range slices.Backward(trials) {
		t := r.Result.History[i]
		r.rows[identity(t)], r.shown = row, append(r.shown, t)
	}
	return r
}

// drawn returns the trials that get a dot.
func (r Run) drawn() []peano.Trial {
	if r.rows != nil {
		return r.shown
	}
	return r.Result.History
}

func identity(t peano.Trial) string {
	var text []byte
	for _, x := range append(slices.Clip(t.X), t.F) {
		text = binary.LittleEndian.AppendUint64(text, math.Float64bits(x))
	}
	return string(text)
}

// row returns a trial's, or -1 if this is no page. It reports whether to draw the trial.
func (r Run) row(t peano.Trial) (row int, shown bool) {
	if r.rows == nil {
		return -1, true
	} else if row, shown = r.rows[identity(t)]; shown {
		return row, true
	}
	return -1, slices.Equal(t.X, r.Result.X) && t.F == r.Result.F // an estimate or a known trial has no row
}

// Texts returns the names and the categories.
func (r Run) Texts() []string {
	texts := append(slices.Clip(r.Objectives), r.Label)
	for _, a := range r.Axes {
		texts = append(append(texts, a.Name), a.Categories...)
	}
	return texts
}

// Framed returns the run with finite axes.
func (r Run) Framed() Run {
	r.Axes = slices.Clone(r.Axes)
	for i := range r.Axes {
		r.Axes[i].fit(r.Result, i)
	}
	return r
}

// label names the objective, or the first of several.
func (r Run) label() string { return cmp.Or(append(slices.Clip(r.Objectives), r.Label)[0], "f") }

// estimated reports whether the result is a noisy search's estimate.
func (r Run) estimated() bool { return r.Noisy && !math.IsInf(r.Result.FError, 0) }

// drawable keeps an axis's length from overflowing.
func drawable(x float64) float64 { return min(max(x, -1e150), 1e150) }

// Trials shows where the trials lie: under the values for one variable, over level
// lines for two, and else for each pair of the first five.
func (r Run) Trials() *Figure {
	f := &Figure{Width: 300, Height: 280}
	var free []int
	r = r.Framed()
	for i := range r.Axes {
		if r.Axes[i].Lower < r.Axes[i].Upper {
			free = append(free, i)
		}
	}
	count := len(free)
	free = free[:min(count, MostPaired)]
	switch len(free) {
	case 0, 1:
		i := append(free, 0)[0]
		p := New("Trials", "", r.label())
		r.addCurve(f, p, i)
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
				var lines plot.Plotter
				if len(free) == 2 && r.Objectives == nil && r.Axes[i].Categories == nil && r.Axes[j].Categories == nil {
					lines = r.addRelief(f, p, i, j)
				}
				r.panel(f, p, func(t peano.Trial) plotter.XY {
					return plotter.XY{X: r.Axes[i].scaled(t.X[i]), Y: r.Axes[j].scaled(t.X[j])}
				})
				if lines != nil && len(r.Result.History) > manyTrials {
					p.Add(lines) // again, over the dots
				}
				r.Axes[i].apply(&p.X)
				r.Axes[j].apply(&p.Y)
			}
		}
		if len(free) > 2 {
			f.Columns, f.Width, f.Height = max(3, len(free)-1), 220, 200
		}
		if count > len(free) {
			f.Panels[0].Title.Text = fmt.Sprintf("The first %d of %d variables", len(free), count)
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
	if room := (high - low) / 2; room > 0 { // for the curve between them
		axis.Min, axis.Max, axis.Tick.Marker = max(axis.Min, low-room), min(axis.Max, high+room), shortTicks{}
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
	for _, t := range r.drawn() {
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
		{"failed", failed, draw.GlyphStyle{Color: color.RGBA{180, 30, 120, 255}, Radius: 2.6, Shape: boldCross{}}},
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
		marks := f.newDots(kind.style)
		if r.rows == nil && len(kind.trials) > 1 && len(r.Result.History) > manyTrials {
			marks.Radius *= vg.Length(max(math.Sqrt(manyTrials/float64(len(r.Result.History))), leastShrinkage))
		}
		for _, t := range kind.trials {
			if row, shown := r.row(t); !shown {
			} else if at, ok := place(t); ok {
				marks.add(at, row)
			}
		}
		if len(marks.XYs) > 0 {
			p.Add(marks)
			f.explainOnce(kind.name, marks)
		}
	}
	f.Panels = append(f.Panels, p)
}

// With more than manyTrials the dots shrink, so as to cover no more, down to leastShrinkage.
const manyTrials, leastShrinkage = 1000, 0.3

// addCurve draws the function of one variable, or else joins the trials.
func (r Run) addCurve(f *Figure, p *plot.Plot, i int) {
	a := r.Axes[i]
	if a.Levels() != nil || a.Lower == a.Upper || r.Objectives != nil || r.Noisy {
		return
	}
	var points plotter.XYs
	for _, t := range r.Result.History {
		if points = append(points, plotter.XY{X: a.scaled(t.X[i]), Y: t.F}); !t.Feasible() && r.Func == nil {
			points[len(points)-1].Y = math.NaN()
		}
	}
	name := "line through the trials"
	if x := slices.Clone(r.Result.History[0].X); r.Func != nil {
		name, points = "function", nil
		for k := range curvePoints {
			x[i] = a.FromUnit(float64(k) / (curvePoints - 1))
			points = append(points, plotter.XY{X: a.scaled(x[i]), Y: r.Func(x)})
		}
	}
	slices.SortFunc(points, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
	style := draw.LineStyle{Color: color.Gray{Y: 90}, Width: 0.7}
	for from, to := 0, 0; from < len(points); from = to + 1 {
		for to = from; to < len(points) && finite(points[to].Y); to++ {
			points[to].Y = drawable(points[to].Y)
		}
		if to > from+1 {
			p.Add(&plotter.Line{XYs: points[from:to], LineStyle: style})
			f.explainOnce(name, &plotter.Line{LineStyle: style})
		}
	}
}

// addRelief shades the plane of two variables by the value, and returns its level lines, if any.
func (r Run) addRelief(f *Figure, p *plot.Plot, i, j int) plot.Plotter {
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
	relief := newRelief(surface, lower, upper, r.Maximize)
	if relief == nil {
		return nil
	}
	p.Add(relief, relief.lines)
	relief.explain(f)
	return relief.lines
}
