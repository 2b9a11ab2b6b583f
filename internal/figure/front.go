package figure

import (
	"fmt"
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/peano-opt/peano"
)

const (
	MostPaired = 5 // objectives or variables that are drawn by pairs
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
	count := min(len(r.Objectives), MostPaired)
	for j := range count {
		for i := range j {
			if p := r.pair(f, i, j); count == 2 {
				p.Title.Text = strings.TrimSuffix("The front among the trials; "+p.Title.Text, "; ")
			} else if p.Title.Text == "" {
				p.Title.Text = " " // keeps the panels level
			}
		}
	}
	if count > 2 {
		f.Columns, f.Width, f.Height = max(3, count-1), 220, 200
	}
	return f
}

// pair adds the panel of two objectives. Its title counts the trials that it leaves out.
func (r Run) pair(f *Figure, i, j int) *plot.Plot {
	p := New("", r.objectiveLabel(i), r.objectiveLabel(j))
	place := func(t peano.Trial) (plotter.XY, bool) {
		if t.Objectives == nil || t.Failed() || !finite(t.Objectives[i]) || !finite(t.Objectives[j]) {
			return plotter.XY{}, false
		}
		return plotter.XY{X: drawable(t.Objectives[i]), Y: drawable(t.Objectives[j])}, true
	}
	r.draw(f, p, place)
	r.frame(&p.X, i)
	r.frame(&p.Y, j)
	outside := 0
	for _, t := range r.Result.History {
		if at, ok := place(t); ok && (at.X < p.X.Min || at.X > p.X.Max || at.Y < p.Y.Min || at.Y > p.Y.Max) {
			outside++
		}
	}
	if outside > 0 {
		p.Title.Text = fmt.Sprintf("%d beyond the axes", outside)
	}
	return p
}

func (r Run) objectiveLabel(k int) string {
	if r.Senses[k] == peano.Max {
		return r.Objectives[k] + " (maximized)"
	}
	return r.Objectives[k]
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
