package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	curvePoints = 4000
	// With more rows than fewRows the dots are small, and have no error bars.
	fewRows = 200
	// An axis is logarithmic if half of the rows would crowd into this share of a linear one, or
	// if they are a series of dilutions: over a factor of wideSeries, in steps alike to evenSteps.
	crowded               = 0.03
	wideSeries, evenSteps = 30, 1.5
	// On such an axis, 0 stands this share of the others' range to the left of them.
	zeroGap        = 0.15
	mostPredictors = 4
)

// Series is a label, and a value for each row.
type Series struct {
	Label  string
	Values []float64
}

// Fit is data and the model that was fitted to them.
type Fit struct {
	Title      string
	Predictors []Series
	Observed   Series
	Fitted     []float64
	// Sigma is nil, or the standard deviation of each row.
	Sigma []float64
	// Curve gives the model's values for others of the one predictor.
	Curve func(x []float64) []float64
	// Shown, on a page, has the rows that get a dot. A Spot's Row is a place in it.
	Shown []int
}

// Texts returns the title and the labels.
func (f Fit) Texts() []string {
	texts := []string{f.Title, f.Observed.Label}
	for _, s := range f.Predictors {
		texts = append(texts, s.Label)
	}
	return texts
}

// Figure draws the data, the curve and the residuals. With several predictors it draws the
// data against the fitted values, and the residuals against those and each predictor.
func (f Fit) Figure() *Figure {
	residuals := Series{"residual", floats.SubTo(make([]float64, len(f.Fitted)), f.Observed.Values, f.Fitted)}
	if f.Sigma != nil {
		residuals.Label = "residual / standard deviation"
		floats.Div(residuals.Values, f.Sigma)
	}
	figure := &Figure{Width: 460, Height: 210, Columns: 1}
	x, curve, others := Series{"fitted " + f.Observed.Label, f.Fitted}, slices.Clone[[]float64], f.Predictors
	if len(f.Predictors) == 1 {
		x, curve, others = f.Predictors[0], f.Curve, nil
	} else {
		figure.Width, figure.Columns = 300, 2
	}
	if f.Shown != nil {
		figure.Width = 330 // so that a phone need not shrink it much
	}
	top, marks := f.panel(figure, x, f.Observed)
	if f.Sigma != nil && len(f.Sigma) <= fewRows {
		top.Add(errorBars(x.Values, f.Observed.Values, f.Sigma))
	}
	line := addCurve(top, x.Values, curve)
	figure.Explain("data", marks)
	figure.Explain("fit", line)
	top.Title.Text, figure.Panels = f.Title, []*plot.Plot{top}
	for _, against := range append([]Series{x}, others[:min(len(others), mostPredictors)]...) {
		p, _ := f.panel(figure, against, residuals)
		reach := max(-p.Y.Min, p.Y.Max)
		p.Y.Min, p.Y.Max = -reach, reach
		p.Add(&plotter.Line{XYs: plotter.XYs{{X: floats.Min(against.Values)}, {X: floats.Max(against.Values)}}, LineStyle: draw.LineStyle{Color: Colour(1), Width: 0.8}})
		figure.Panels = append(figure.Panels, p)
	}
	figure.alignLeft()
	return figure
}

// logAxis is a logarithmic axis that also has a place for 0, as the control of a dose needs.
type logAxis struct {
	// least is the least value above 0, and start is that or the place of 0.
	least, start float64
}

// newLogAxis reports whether values are better seen on one.
func newLogAxis(values []float64) (logAxis, bool) {
	levels := slices.Compact(slices.Sorted(slices.Values(values)))
	hasZero := levels[0] == 0
	if hasZero {
		levels = levels[1:]
	}
	const fewestLevels = 2
	if len(levels) < fewestLevels || levels[0] < 0 {
		return logAxis{}, false
	}
	low, high := levels[0], levels[len(levels)-1]
	axis := logAxis{low, low}
	if hasZero {
		axis.start *= math.Pow(low/high, zeroGap)
	}
	var steps []float64
	for i, level := range levels[1:] {
		steps = append(steps, math.Log(level/levels[i]))
	}
	dilutions := len(steps) > 1 && high > wideSeries*low && floats.Max(steps) <= evenSteps*floats.Min(steps)
	return axis, axis.start > 0 && (dilutions || high > 100*low && 2*floats.Count(func(v float64) bool { return v < crowded*high }, values) >= len(values))
}

func (a logAxis) Normalize(_, high, x float64) float64 {
	return plot.LogScale{}.Normalize(a.start, high, max(x, a.start))
}

func (a logAxis) Ticks(_, high float64) []plot.Tick {
	ticks := slices.DeleteFunc(plot.LogTicks{Prec: 3}.Ticks(a.least, high), func(t plot.Tick) bool { return t.Value < a.least*(1-1e-9) })
	if a.start < a.least {
		ticks = append(ticks, plot.Tick{Label: "0"})
	}
	return ticks
}

func (f Fit) panel(figure *Figure, x, y Series) (*plot.Plot, *dots) {
	p := New("", x.Label, y.Label)
	p.X.Padding, p.Y.Padding = 4, 4
	p.X.Tick.Marker, p.Y.Tick.Marker = shortTicks{}, shortTicks{}
	if axis, ok := newLogAxis(x.Values); ok {
		p.X.Scale, p.X.Tick.Marker = axis, axis
	}
	marks := figure.newDots(draw.GlyphStyle{Color: Colour(0), Radius: 2, Shape: draw.CircleGlyph{}})
	if len(x.Values) > fewRows {
		marks.Radius = 0.9
	}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = floats.Min(x.Values), floats.Max(x.Values), floats.Min(y.Values), floats.Max(y.Values)
	widen(&p.X)
	widen(&p.Y)
	for row, i := range f.Shown {
		marks.add(plotter.XY{X: x.Values[i], Y: y.Values[i]}, row)
	}
	for i := 0; f.Shown == nil && i < len(x.Values); i++ {
		marks.add(plotter.XY{X: x.Values[i], Y: y.Values[i]}, -1)
	}
	p.Add(marks)
	return p, marks
}

func errorBars(x, y, sigma []float64) *plotter.YErrorBars {
	bars := &plotter.YErrorBars{YErrors: make(plotter.YErrors, len(x)), LineStyle: draw.LineStyle{Color: color.Gray{Y: 120}, Width: 0.6}}
	for i := range x {
		bars.XYs = append(bars.XYs, plotter.XY{X: x[i], Y: y[i]})
		bars.YErrors[i].Low, bars.YErrors[i].High = sigma[i], sigma[i]
	}
	return bars
}

// addCurve draws a curve over the range of x, in pieces where it is defined. A pole between
// the rows leaves the panel, and does not stretch it.
func addCurve(p *plot.Plot, x []float64, curve func([]float64) []float64) *plotter.Line {
	grid := floats.Span(make([]float64, curvePoints), floats.Min(x), floats.Max(x))
	axis, logarithmic := newLogAxis(x)
	if logarithmic {
		floats.LogSpan(grid, axis.least, floats.Max(x))
	}
	// The rows keep a peak that is narrower than the grid.
	grid = slices.Compact(slices.Sorted(slices.Values(slices.Concat(grid, x))))
	y, style := curve(grid), draw.LineStyle{Color: Colour(1), Width: 1.2}
	low, high := 1.5*p.Y.Min-p.Y.Max/2, 1.5*p.Y.Max-p.Y.Min/2
	// The curve has a gap where the axis has one, and a dash for its value at 0.
	if logarithmic && grid[0] == 0 {
		if low <= y[0] && y[0] <= high {
			p.Add(&plotter.Line{LineStyle: style, XYs: plotter.XYs{{Y: y[0]}, {X: axis.least * math.Pow(axis.start/axis.least, 0.7), Y: y[0]}}})
		}
		grid, y = grid[1:], y[1:]
	}
	for from, to := 0, 0; from < len(y); from = to + 1 {
		for to = from; to < len(y) && low <= y[to] && y[to] <= high; {
			to++
		}
		piece := &plotter.Line{LineStyle: style}
		for i, stride := from, 1+len(y)/curvePoints; i < to; i += stride {
			some := y[i:min(i+stride, to)]
			least, most := i+floats.MinIdx(some), i+floats.MaxIdx(some)
			for _, k := range slices.Compact([]int{min(least, most), max(least, most)}) {
				piece.XYs = append(piece.XYs, plotter.XY{X: grid[k], Y: y[k]})
			}
		}
		if piece.XYs != nil {
			p.Add(piece)
		}
	}
	return &plotter.Line{LineStyle: style}
}

// alignLeft pads the panels' labels so that their data begin at one place.
func (f *Figure) alignLeft() {
	canvas := draw.Canvas{Rectangle: vg.Rectangle{Max: vg.Point{X: f.Width, Y: f.Height}}}
	var starts []vg.Length
	for _, p := range f.Panels {
		starts = append(starts, p.DataCanvas(canvas).Min.X)
	}
	for i, p := range f.Panels {
		p.Y.Label.Padding += slices.Max(starts) - starts[i]
	}
}
