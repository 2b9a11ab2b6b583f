package figure

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"

	"github.com/peano-opt/peano/internal/numeric/decimal"
)

// Decades is plot.LogTicks with plain numbers as labels.
func Decades(from, to float64) []plot.Tick {
	ticks := plot.LogTicks{}.Ticks(from, to)
	for i, tick := range ticks {
		if !tick.IsMinor() {
			ticks[i].Label = strconv.FormatFloat(tick.Value, 'f', -1, 64)
		}
	}
	return ticks
}

// shortTicks are round numbers, with labels that suit any size, from 2e-09 to a Unix time.
// Those of plot.DefaultTicks are such as 40, 160 and 280.
type shortTicks struct{}

func (shortTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	size, mostSteps := max(-low, high), 6.0
	if size > 100*(high-low) {
		mostSteps = 4 // the labels are long
	}
	unit := math.Pow(10, math.Floor(math.Log10((high-low)/mostSteps)))
	step := unit
	for _, factor := range []float64{2, 5, 10} {
		if (high-low)/step > mostSteps {
			step = factor * unit
		}
	}
	for k := math.Ceil(low/step - 1e-9); k <= high/step+1e-9; k++ {
		value := decimal.Round(k*step+0, 14)
		format := byte('g')
		if step >= 1e-4 && (size < 1e6 || size < 1e12 && size > 100*step) {
			format = 'f'
		}
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, format, -1, 64)})
	}
	return ticks
}

// magnitudes labels an axis of decimal logarithms with the numbers themselves.
type magnitudes struct{}

func (magnitudes) Ticks(low, high float64) (ticks []plot.Tick) {
	const mostLabels = 6
	stride := int(math.Ceil((high - low) / mostLabels))
	for k := int(math.Ceil(low)); float64(k) <= high; k++ {
		if ticks = append(ticks, plot.Tick{Value: float64(k)}); k%stride != 0 {
		} else if -3 <= k && k <= 4 {
			ticks[len(ticks)-1].Label = strconv.FormatFloat(math.Pow10(k), 'f', -1, 64)
		} else {
			ticks[len(ticks)-1].Label = "1e" + strconv.Itoa(k)
		}
	}
	return ticks
}
