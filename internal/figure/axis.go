package figure

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"

	"github.com/peano-opt/peano"
)

const (
	mostTicks   = 12 // of a list; more would overlap
	longestTick = 14 // characters
)

// Axis is a variable. It has a range, Values or Categories.
type Axis struct {
	Name         string
	Lower, Upper float64
	Log          bool
	Step         float64 // 1 for an integer, or 0
	Values       []float64
	Categories   []string

	cropped bool // it is unbounded, and fit has given it bounds
}

// Cropped reports whether the axis is only a part of an unbounded variable's range.
func (a Axis) Cropped() bool { return a.cropped }

// fit gives the axis finite bounds. Those of an unbounded variable come from the trials,
// but for the few that lie magnitudes away.
func (a *Axis) fit(r peano.Result, variable int) {
	switch {
	case a.Categories != nil:
		a.Upper = float64(len(a.Categories) - 1)
	case a.Values != nil:
		a.Values = slices.Sorted(slices.Values(a.Values))
		a.Lower, a.Upper = a.Values[0], a.Values[len(a.Values)-1]
	case math.IsInf(a.Lower, 0) || math.IsInf(a.Upper, 0):
		centre := min(max(0, a.Lower), a.Upper)
		if r.X != nil {
			centre = r.X[variable]
		} else if len(r.History) > 0 {
			centre = r.History[0].X[variable]
		}
		var distances []float64
		for _, t := range r.History {
			distances = append(distances, math.Abs(t.X[variable]-centre))
		}
		reach := math.Abs(centre)
		if slices.Sort(distances); distances != nil {
			reach = max(reach, 4*distances[len(distances)/4])
		}
		if reach == 0 {
			reach = 1
		}
		a.Lower, a.Upper = max(a.Lower, centre-reach), min(a.Upper, centre+reach)
		a.cropped = true
	}
}

// scaled returns where a value is drawn.
func (a Axis) scaled(x float64) float64 {
	switch {
	case a.Values != nil:
		rank, _ := slices.BinarySearch(a.Values, x)
		return float64(rank)
	case a.Log:
		return math.Log10(x)
	}
	return drawable(x)
}

func (a Axis) unscaled(y float64) float64 {
	switch {
	case a.Values != nil:
		below := min(max(int(y), 0), len(a.Values)-2)
		return a.Values[below] + (y-float64(below))*(a.Values[below+1]-a.Values[below])
	case a.Log:
		return math.Pow(10, y)
	}
	return y
}

// Unit returns a value's place on an axis with finite bounds, from 0 to 1.
func (a Axis) Unit(x float64) float64 {
	return (a.scaled(x) - a.scaled(a.Lower)) / (a.scaled(a.Upper) - a.scaled(a.Lower))
}

// FromUnit is the inverse of Unit.
func (a Axis) FromUnit(u float64) float64 {
	return min(max(a.unscaled(a.scaled(a.Lower)*(1-u)+a.scaled(a.Upper)*u), a.Lower), a.Upper)
}

// Levels returns the values of a discrete variable, or nil if they are many.
func (a Axis) Levels() (levels []float64) {
	const most = 200
	if a.Categories != nil {
		a.Step = 1
	} else if a.Values != nil || a.Step == 0 || !(a.Upper-a.Lower <= most*a.Step) || a.cropped {
		return a.Values
	}
	for k := range int((a.Upper-a.Lower)/a.Step+1e-9) + 1 {
		levels = append(levels, a.Lower+float64(k)*a.Step)
	}
	return levels
}

// apply sets the label, the range and the ticks of a plot's axis.
func (a Axis) apply(to *plot.Axis) {
	const leastRatio = 100 // that leaves two magnitudes to label
	switch to.Label.Text, to.Tick.Marker = a.Name, (shortTicks{}); {
	case a.Log && a.Upper >= leastRatio*a.Lower:
		to.Tick.Marker = magnitudes{}
	case a.Log:
		to.Label.Text = fmt.Sprintf("log10(%s)", a.Name)
	}
	if a.cropped {
		to.Label.Text += ", near the best"
	}
	if a.Lower < a.Upper {
		to.Min, to.Max = a.scaled(a.Lower), a.scaled(a.Upper)
	}
	labels := slices.Clone(a.Categories)
	for _, v := range a.Values {
		labels = append(labels, strconv.FormatFloat(v, 'g', -1, 64))
	}
	if labels == nil {
		return
	}
	ticks := make(plot.ConstantTicks, len(labels))
	for i, label := range labels {
		if ticks[i].Value = float64(i); i%(1+(len(labels)-1)/mostTicks) == 0 {
			ticks[i].Label = tickLabel(label)
		}
	}
	to.Tick.Marker, to.Min, to.Max = ticks, -0.5, float64(len(labels))-0.5
}

// tickLabel returns a text on one short line, which is not empty.
func tickLabel(text string) string {
	if quoted := strconv.Quote(text); text == "" || quoted != `"`+text+`"` {
		text = quoted
	}
	if len([]rune(text)) > longestTick {
		return fmt.Sprintf("%.*s…", longestTick-1, text)
	}
	return text
}
