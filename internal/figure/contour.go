package figure

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// contour draws level lines cell by cell (marching squares). plotter.Contour joins them
// into paths first, which can panic or never end where grid lines or values coincide.
type contour struct {
	x, y    []float64
	values  []float64 // finite, a row for each y
	heights []float64
	dark    bool // to show over shading and dots
}

func (g contour) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	if c.SetLineStyle(draw.LineStyle{Color: color.Gray{Y: 165}, Width: 0.4}); g.dark {
		c.SetColor(color.Gray{Y: 90})
	}
	for _, height := range g.heights {
		var path vg.Path
		for _, ends := range g.segments(height) {
			from := vg.Point{X: toX(ends[0][0]), Y: toY(ends[0][1])}
			to := vg.Point{X: toX(ends[1][0]), Y: toY(ends[1][1])}
			if c.Contains(from) && c.Contains(to) {
				path.Move(from)
				path.Line(to)
			}
		}
		if len(path) > 0 {
			c.Stroke(path)
		}
	}
}

// segments returns the ends (x, y) of the pieces of one level line.
func (g contour) segments(height float64) (all [][2][2]float64) {
	node := func(i, j int) [3]float64 { return [3]float64{g.x[i], g.y[j], g.values[j*len(g.x)+i]} }
	for j := range len(g.y) - 1 {
		for i := range len(g.x) - 1 {
			corners := [4][3]float64{node(i, j), node(i+1, j), node(i+1, j+1), node(i, j+1)}
			crossings := make([][2]float64, 0, len(corners))
			for k, a := range corners {
				if b := corners[(k+1)%4]; (a[2] < height) != (b[2] < height) {
					t := (height/2 - a[2]/2) / (b[2]/2 - a[2]/2) // halves cannot overflow
					crossings = append(crossings, [2]float64{a[0]*(1-t) + b[0]*t, a[1]*(1-t) + b[1]*t})
				}
			}
			for k := 0; k < len(crossings); k += 2 {
				all = append(all, [2][2]float64(crossings[k:]))
			}
		}
	}
	return all
}
