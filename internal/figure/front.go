package figure

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/peano-opt/peano"
)

const (
	mostPaired = 5 // objectives or variables that are drawn by pairs
	// A panel reaches past the front by these shares of its extent: a little on the good side,
	// and on the bad side enough to show the trials that it beats.
	goodMargin, badMargin = 0.05, 0.5
)

// Front shows the front of several objectives among the other trials: for each pair of the
// first five, if there are more than two.
func (r Run) Front() *Figure {
	f := &Figure{Width: 380, Height: 300}
	if len(r.Result.Front) == 0 {
		f.Panels = []*plot.Plot{New("No trial was feasible", r.Objectives[0], r.Objectives[1])}
		return f
	}
	count := min(len(r.Objectives), mostPaired)
	for j := range count {
		for i := range j {
			p := New("", r.Objectives[i], r.Objectives[j])
			if count == 2 {
				p.Title.Text = "The front among the trials"
			}
			r.draw(f, p, func(t peano.Trial) (plotter.XY, bool) {
				if t.Objectives == nil || !finite(t.F) {
					return plotter.XY{}, false
				}
				return plotter.XY{X: drawable(t.Objectives[i]), Y: drawable(t.Objectives[j])}, true
			})
			r.frame(&p.X, i)
			r.frame(&p.Y, j)
		}
	}
	if count > 2 {
		f.Columns, f.Width, f.Height = max(3, count-1), 220, 200
	}
	return f
}

// frame keeps an axis near the front, which a few huge values would shrink to a dot.
func (r Run) frame(axis *plot.Axis, objective int) {
	var values []float64
	for _, t := range r.Result.Front {
		values = append(values, drawable(t.Objectives[objective]))
	}
	low, high := slices.Min(values), slices.Max(values)
	below, above := goodMargin, badMargin
	if r.Senses[objective] == peano.Max {
		below, above = above, below
	}
	if extent := high - low; extent > 0 {
		axis.Min, axis.Max = max(axis.Min-goodMargin*extent, low-below*extent), min(axis.Max+goodMargin*extent, high+above*extent)
	}
}

// frontKinds returns the kinds that several objectives have in place of the best trials.
func (r Run) frontKinds(feasible []peano.Trial) []kind {
	kinds := []kind{{"trial", feasible, draw.GlyphStyle{Color: color.Gray{Y: 170}, Radius: 1.2, Shape: draw.CircleGlyph{}}}}
	if front := r.Result.Front; len(front) > 0 {
		var bests []peano.Trial
		for _, i := range r.Result.BestFor {
			bests = append(bests, front[i])
		}
		kinds = append(kinds,
			kind{"front", front, draw.GlyphStyle{Color: Colour(0), Radius: 1.6, Shape: draw.CircleGlyph{}}},
			kind{"best in one", bests, draw.GlyphStyle{Color: Colour(2), Radius: 3, Shape: draw.BoxGlyph{}}},
			kind{"balanced", front[r.Result.Balanced:][:1], draw.GlyphStyle{Color: Colour(1), Radius: 4, Shape: draw.PyramidGlyph{}}},
		)
	}
	return kinds
}
