package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/peano-opt/peano/internal/numeric/decimal"
)

// relief shades the bands between level lines, the darker the better. Where the function has no
// value it is as the worst.
type relief struct {
	lines contour // of the function to be minimized
	sign  float64
}

// newRelief returns nil for a function with no level lines.
func newRelief(f func([]float64) float64, lower, upper []float64, maximize bool) *relief {
	const levels = 8
	r := &relief{sign: 1}
	if maximize {
		r.sign = -1
	}
	lines, valid := sample(func(y []float64) float64 { return r.sign * f(y) }, lower, upper)
	if valid == nil {
		return nil
	}
	// Quantiles show any function, whatever its range; low ones show the basins.
	for k, below := 1, valid[0]; k <= levels; k++ {
		height := valid[int(math.Pow(float64(k)/(levels+1), 2)*float64(len(valid)-1))]
		if next, _ := slices.BinarySearch(valid, math.Nextafter(below, math.Inf(1))); height <= below && next < len(valid) {
			height = below/2 + valid[next]/2 // the edge of a plateau
		}
		if height > below {
			below = Rounded(height, (height/2-below/2)/2)
			lines.heights = append(lines.heights, below)
		}
	}
	r.lines, r.lines.dark = lines, true
	return r
}

// Rounded returns the number with the fewest digits that is within some distance of x.
func Rounded(x, within float64) float64 {
	if math.Abs(x) <= within {
		return 0
	}
	for digits := 1; digits < 17; digits++ {
		if short := decimal.Round(x, digits); math.Abs(short-x) <= within {
			return short
		}
	}
	return x
}

// shade returns the colour of the band below a height. It is a sand that no dot has.
func (r *relief) shade(band int) color.Color {
	depth := 1 - float64(band)/float64(len(r.lines.heights))
	return color.RGBA{uint8(255 - 20*depth), uint8(255 - 65*depth), uint8(255 - 165*depth), 255}
}

// Plot paints all that is below each height, from the highest, in strips along the grid's rows.
func (r *relief) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	g := r.lines
	half := (g.y[1] - g.y[0]) / 2
	for band, height := range slices.Backward(g.heights) {
		var path vg.Path
		for j, y := range g.y {
			row := g.values[j*len(g.x):][:len(g.x)]
			crossing := func(i int) vg.Length { // between i-1 and i
				if i == 0 || i == len(row) {
					return toX(g.x[min(i, len(row)-1)])
				}
				t := (height/2 - row[i-1]/2) / (row[i]/2 - row[i-1]/2)
				return toX(g.x[i-1]*(1-t) + g.x[i]*t)
			}
			for from, to := 0, 0; from < len(row); from = to + 1 {
				for to = from; to < len(row) && row[to] < height; {
					to++
				}
				if to > from {
					strip := vg.Rectangle{Min: vg.Point{X: crossing(from), Y: toY(max(y-half, g.y[0]))}, Max: vg.Point{X: crossing(to), Y: toY(min(y+half, g.y[len(g.y)-1]))}}
					path = append(path, strip.Path()...)
				}
			}
		}
		if c.SetColor(r.shade(band)); path != nil {
			c.Fill(path)
		}
	}
}

// explain gives each line's value.
func (r *relief) explain(f *Figure) {
	relation := map[float64]string{1: "below", -1: "above"}[r.sign]
	for band, height := range r.lines.heights {
		f.Explain(fmt.Sprintf("f %s %v", relation, r.sign*height+0), &plotter.Polygon{Color: r.shade(band)})
	}
}
