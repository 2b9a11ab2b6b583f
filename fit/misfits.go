package fit

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// misfitScore is in standard deviations. Noise alone reaches it in one of some hundreds
	// of files of a million rows.
	misfitScore = 6
	// The next sample has leastWindowRows rows from each of mostWindows windows, or as many
	// as it takes to show the misfit with visibleScore.
	mostWindows, leastWindowRows = 8, 48
	visibleScore                 = 12
)

// window is neighbouring rows whose residuals are not noise.
type window struct {
	rows   []int // with as many again on each side
	centre int   // -1 for all rows
	score  float64
}

// variances returns what a term that removed the misfit would gain, in those of a residual.
func (w window) variances() float64 {
	if w.centre < 0 {
		return w.score * math.Sqrt(float64(len(w.rows)))
	}
	return w.score * w.score
}

func (w window) sample(random *rand.Rand, most int) []int {
	share := visibleScore / w.score
	return spread(random, w.rows, min(max(int(share*share*float64(len(w.rows))), leastWindowRows), most))
}

// misfits scans windows of every width for a mean residual that is not 0, and returns the worst.
// If there is none, a correlation of neighbours, as a missed frequency leaves, makes all rows one.
func misfits(residuals []float64, orders [][]int) (worst []window) {
	n := len(residuals)
	deviation := math.Sqrt(squares(residuals) / float64(n))
	sums := make([]float64, n+1)
	for _, order := range orders {
		correlation := 0.0
		for rank, row := range order {
			sums[rank+1] = sums[rank] + residuals[row]/deviation
			correlation += residuals[row] / deviation * residuals[order[(rank+1)%n]] / deviation
		}
		type candidate struct {
			from, to int
			score    float64
		}
		var candidates []candidate
		for width := 1; width < n; width *= 2 {
			root := math.Sqrt(float64(width))
			for from := 0; from+width <= n; from += (width + 1) / 2 {
				if sum := math.Abs(sums[from+width] - sums[from]); sum > misfitScore*root {
					candidates = append(candidates, candidate{from, from + width, sum / root})
				}
			}
		}
		for k := 0; k < mostWindows && len(candidates) > 0; k++ {
			top := slices.MaxFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.score, b.score) })
			margin := max(top.to-top.from, leastWindowRows/8)
			worst = append(worst, window{order[max(top.from-margin, 0):min(top.to+margin, n)], order[(top.from+top.to)/2], top.score})
			candidates = slices.DeleteFunc(candidates, func(c candidate) bool { return c.from < top.to && top.from < c.to })
		}
		if score := math.Abs(correlation) / math.Sqrt(float64(n)); worst == nil && score > misfitScore {
			worst = append(worst, window{order, -1, score})
		}
	}
	slices.SortStableFunc(worst, func(a, b window) int { return cmp.Compare(b.score, a.score) })
	return worst[:min(len(worst), mostWindows)]
}
