package fit

import (
	"cmp"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/peano-opt/peano/fit/internal/leastsq"
)

// hints say where, and at which frequencies, something is left to explain.
type hints struct {
	// cumulative sums the squared signal over the rows of the search. Nil means no hint.
	cumulative []float64
	*spectra
}

func newHints(signal []float64, s *spectra) *hints {
	squares := floats.MulTo(make([]float64, len(signal)), signal, signal)
	return &hints{floats.CumSum(squares, squares), s}
}

// row draws one of so many, by its share of the signal.
func (h *hints) row(random *rand.Rand, count int) int {
	if h.cumulative == nil || !(h.cumulative[count-1] > 0) {
		return random.IntN(count)
	}
	row, _ := slices.BinarySearch(h.cumulative, random.Float64()*h.cumulative[count-1])
	return min(row, count-1)
}

// spectra has the periodogram of a signal against each column, made when first needed.
type spectra struct {
	data   *leastsq.Data
	signal []float64
	made   map[int]*spectrum
}

// spectrum has angular frequencies.
type spectrum struct {
	peaks           []float64 // the highest first
	lowest, nyquist float64
	resolution      float64
}

const (
	mostPeaks = 16
	// The grid is finer than the rows by irregularFineness if those are uneven, as such rows
	// show frequencies beyond the Nyquist frequency of their usual gap.
	irregularFineness = 8
	// A grid is padded to at least twice its length, and up to smallGrid to eight times.
	smallGrid = 1 << 15
)

func (s *spectra) of(column int) *spectrum {
	if s.made == nil {
		s.made = map[int]*spectrum{}
	}
	if s.made[column] == nil {
		s.made[column] = periodogram(s.data.Columns[column], s.signal)
	}
	return s.made[column]
}

// periodogram puts a signal, less its straight line, on an even grid, and takes its FFT.
func periodogram(x, signal []float64) *spectrum {
	sorted := slices.Clone(x)
	slices.Sort(sorted)
	sorted = slices.Compact(sorted)
	if len(sorted) < 2 {
		return &spectrum{lowest: 1, nyquist: math.Pi}
	}
	span := sorted[len(sorted)-1] - sorted[0]
	const gapsSeen = 1000
	var gaps []float64
	for i := 1; i < len(sorted); i += 1 + len(sorted)/gapsSeen {
		gaps = append(gaps, sorted[i]-sorted[i-1])
	}
	slices.Sort(gaps)
	cell := gaps[len(gaps)/2]
	if uneven := gaps[len(gaps)/4] < 0.9*cell; uneven && span/cell < smallGrid/irregularFineness {
		cell /= irregularFineness
	}
	cell = max(cell, span/float64(max(smallGrid, 2*len(x))))
	size := 1 << int(math.Ceil(math.Log2(max(2*(span/cell+2), min(8*(span/cell+2), smallGrid)))))

	grid := make([]float64, size)
	intercept, slope := stat.LinearRegression(x, signal, nil, false)
	for i, at := range x {
		grid[int((at-sorted[0])/cell+0.5)] += signal[i] - intercept - slope*at
	}
	var heights []float64
	var peaks []int
	for k, c := range fourier.NewFFT(size).Coefficients(nil, grid) {
		if heights = append(heights, real(c*cmplx.Conj(c))); k >= 2 && heights[k-1] > heights[k] && heights[k-1] >= heights[k-2] {
			at, _ := slices.BinarySearchFunc(peaks, k-1, func(a, b int) int { return cmp.Compare(heights[b], heights[a]) })
			peaks = slices.Insert(peaks, at, k-1)
			peaks = peaks[:min(len(peaks), mostPeaks)]
		}
	}
	s := &spectrum{lowest: 1 / span, nyquist: math.Pi / cell, resolution: 2 * math.Pi / (cell * float64(size))}
	for _, k := range peaks {
		s.peaks = append(s.peaks, float64(k)*s.resolution)
	}
	return s
}
