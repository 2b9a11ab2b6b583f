package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano/fit/internal/leastsq"
)

// goFunction is Problem.Func over a block of rows, with derivatives from differences.
type goFunction struct {
	call         func(row, parameters []float64) float64
	space        leastsq.Space
	table        []float64 // the block, by rows
	x, moved     []float64
	values, back []float64
}

func (f *goFunction) Load(columns [][]float64, from, to int) {
	f.table, f.values, f.back = f.table[:0], f.values[:to-from], f.back[:to-from]
	for i := from; i < to; i++ {
		for _, column := range columns {
			f.table = append(f.table, column[i])
		}
	}
}

func (f *goFunction) Values(x []float64) []float64 {
	f.x = append(f.x[:0], x...)
	f.fill(f.values, 0, x[0])
	return f.values
}

// fill sets out to the values with one parameter changed.
func (f *goFunction) fill(out []float64, j int, value float64) {
	f.moved = append(f.moved[:0], f.x...)
	f.moved[j] = value
	width := len(f.table) / len(out)
	for i := range out {
		out[i] = f.call(f.table[i*width:(i+1)*width:(i+1)*width], f.moved)
	}
}

const (
	// differenceShare is the share of the values' range by which a difference should change them.
	// It trades rounding against curvature, and leaves about ten digits.
	differenceShare = 1e-5
	// A step is tried again, at most stepTries times, if it misses that by more than stepSlack.
	stepSlack, stepTries = 100, 6
	// leastRange is the share of their size that stands in for the range of values that hardly vary.
	leastRange = 1e-3
	// leastStep is a share of the parameter: some units in its last place.
	leastStep = 1e-15
	// largestRescale is for a step that changed nothing.
	largestRescale = 1e8
)

// Derivatives sizes each step by its effect, since a parameter's value says little of its
// scale: a peak's place may be 0, or a Unix time.
func (f *goFunction) Derivatives(which []int, out [][]float64) {
	size := floats.Norm(f.values, math.Inf(1))
	for k, j := range which {
		linear := slices.Contains(f.space.Linear, j)
		step, wanted := differenceShare*math.Abs(f.x[j]), differenceShare*max(floats.Max(f.values)-floats.Min(f.values), leastRange*size)
		if linear {
			step, wanted = max(1, math.Abs(f.x[j])), size
		} else if step == 0 {
			step = differenceShare
		}
		for range stepTries {
			change := f.difference(out[k], j, step, linear)
			if wanted == 0 || change >= wanted/stepSlack && (linear || change <= wanted*stepSlack) {
				break
			}
			next := step * min(wanted/change, largestRescale)
			if !linear && f.x[j] != 0 {
				// A parameter with little effect must not leave its neighbourhood.
				if next = min(max(next, leastStep*math.Abs(f.x[j])), math.Abs(f.x[j])/stepSlack); next == step {
					break
				}
			}
			step = next
		}
	}
}

// difference sets out to the slopes over a step to each side, and returns the largest change.
func (f *goFunction) difference(out []float64, j int, step float64, linear bool) (change float64) {
	low, high := f.space.Clamp(j, f.x[j]-step), f.space.Clamp(j, f.x[j]+step)
	if linear && high > f.x[j] {
		low = f.x[j]
		copy(f.back, f.values)
	} else {
		f.fill(f.back, j, low)
	}
	f.fill(out, j, high)
	for i := range out {
		rise, run := out[i]-f.back[i], high-low
		if !finite(f.back[i]) {
			rise, run = out[i]-f.values[i], high-f.x[j]
		} else if !finite(out[i]) {
			rise, run = f.values[i]-f.back[i], f.x[j]-low
		}
		if out[i] = rise / run; finite(out[i]) {
			change = max(change, math.Abs(rise), finiteSize(f.back[i]-f.values[i])) // both sides may be past a peak
		} else {
			out[i] = 0
		}
	}
	return change
}

func finiteSize(x float64) float64 {
	if finite(x) {
		return math.Abs(x)
	}
	return 0
}

const (
	// affineProbes segments are drawn, and at least affineEvidence must show a change.
	affineProbes, affineEvidence = 300, 20
	affineTolerance              = 1e-12
)

// seemsAffine reports whether Func is straight along segments on which only some parameters
// change. That is evidence, and no proof.
func (t *task) seemsAffine(set []int) bool {
	g := &generator{task: t, data: &t.data, hints: &hints{}}
	evidence := 0
	for range affineProbes {
		a := t.origin()
		g.draw(a, t.space.Free())
		b := slices.Clone(a)
		g.draw(b, set)
		middle := slices.Clone(a)
		for _, j := range set {
			middle[j] = a[j]/2 + b[j]/2
		}
		row := t.variables(nil, t.random.IntN(len(t.data.Observed)))
		fa, fb, between := t.Func(row, a), t.Func(row, b), t.Func(row, middle)
		if finite(fa) != finite(fb) && (math.IsNaN(fa) || math.IsNaN(fb)) {
			return false
		}
		tolerance := affineTolerance*(math.Abs(fa)+math.Abs(fb)) + 1e-300
		if math.Abs(fa/2+fb/2-between) > tolerance {
			return false
		} else if math.Abs(fa-fb) > tolerance {
			evidence++
		}
	}
	return evidence >= affineEvidence
}
