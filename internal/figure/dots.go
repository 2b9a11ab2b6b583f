package figure

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Spot is where a dot was drawn, in points from the lower left corner of its panel.
type Spot struct {
	X, Y float64
	Row  int
}

// dots is a scatter that leaves out the dots that another would cover, and notes the Spot of
// each that has a row.
type dots struct {
	plotter.Scatter
	rows   []int
	figure *Figure
}

func (f *Figure) newDots(style draw.GlyphStyle) *dots {
	return &dots{Scatter: plotter.Scatter{GlyphStyle: style}, figure: f}
}

// add takes -1 for no row.
func (d *dots) add(at plotter.XY, row int) { d.XYs, d.rows = append(d.XYs, at), append(d.rows, row) }

func (d *dots) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	covered := map[[2]int]bool{}
	for i, xy := range d.XYs {
		at := vg.Point{X: toX(xy.X), Y: toY(xy.Y)}
		if cell := [2]int{int(at.X / d.Radius), int(at.Y / d.Radius)}; c.Contains(at) && !covered[cell] {
			covered[cell] = true
			if c.DrawGlyph(d.GlyphStyle, at); d.rows[i] >= 0 {
				d.figure.spots = append(d.figure.spots, Spot{float64(at.X), float64(at.Y), d.rows[i]})
			}
		}
	}
}

// GlyphBoxes keeps room for a dot in each corner, which is quicker than a box for every dot.
func (d *dots) GlyphBoxes(*plot.Plot) []plot.GlyphBox {
	return []plot.GlyphBox{{X: 0, Y: 0, Rectangle: d.Rectangle()}, {X: 1, Y: 1, Rectangle: d.Rectangle()}}
}

// boldCross is draw.CrossGlyph in a line that shows among dots.
type boldCross struct{}

func (boldCross) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	var path vg.Path
	for _, arm := range []vg.Point{{X: 1, Y: 1}, {X: 1, Y: -1}} {
		path.Move(at.Add(arm.Scale(style.Radius * math.Sqrt2 / 2)))
		path.Line(at.Sub(arm.Scale(style.Radius * math.Sqrt2 / 2)))
	}
	c.SetLineStyle(draw.LineStyle{Color: style.Color, Width: style.Radius / 2.5})
	c.Stroke(path)
}
