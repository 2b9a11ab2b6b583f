package fit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/peano-opt/peano/fit/internal/leastsq"
)

const (
	// The first search has firstSample rows, or rowsEach for each parameter, or all if there
	// are at most twice as many. Each later one has sampleGrowth times more, up to
	// mostGrowth times the first. Fewer rows are quicker, and miss more.
	firstSample, rowsEach    = 400, 20
	sampleGrowth, mostGrowth = 4, 16
	mostRounds               = 6
	// A sample resolves a fit if that explains so many variances of a residual in it.
	resolved = 300
	// finished is the most minima that descend on all rows, and so the most that are listed.
	finished = 6
	// A fit that leaves less than this share of the variance has missed nothing.
	negligible = 1e-10
)

// outcome is what the searches found, on all rows.
type outcome struct {
	*leastsq.Objective
	minima  minima
	spreads []float64
	// searched is the rows of the last search. Unless that had all, misfits are where the
	// residuals are not noise, and faint says that the fit hardly shows in so few rows.
	searched    int
	misfits     []window
	faint       bool
	nearlyValid []float64
	// complete says that nothing cut the search short.
	complete bool
}

// explore searches a sample of the rows, and descends on all. While the residuals show that
// the sample may have missed something, it searches a larger one that has those places.
func (t *task) explore() *outcome {
	t.separate()
	count, orders := len(t.data.Observed), t.orders()
	found := &outcome{Objective: t.objective(t.data)}
	mean := stat.Mean(t.data.Observed, t.data.Weights)
	signal := slices.Clone(t.data.Observed)
	if floats.AddConst(-mean, signal); t.data.Weights != nil {
		floats.Mul(signal, t.data.Weights)
	}
	variation := floats.Dot(signal, signal)
	first := max(firstSample, rowsEach*len(t.names))
	needed := t.extremes()
	for round, size := 0, first; round < mostRounds; round, size = round+1, min(size*sampleGrowth, first*mostGrowth) {
		if len(t.space.Nonlinear) == 0 {
			size = count
		}
		sample, rows := t.sample(orders[0], size, needed)
		s := t.newSearch(sample, newHints(pick(signal, rows), &spectra{data: &t.data, signal: signal}))
		s.run(found.minima)
		found.searched, found.spreads, found.nearlyValid, found.misfits, found.faint = len(rows), s.spreads, s.nearlyValid, nil, false
		if s.minima == nil {
			break
		}
		before := math.Inf(1)
		if found.minima != nil {
			before = found.minima[0].F
		}
		if t.finish(found, s); s.whole || t.interrupted {
			break
		}
		if found.minima == nil { // the model is undefined in rows that the sample lacks
			found.nearlyValid = s.minima[0].X
			needed = append(needed, spaced(undefinedRows(found.Fitted(found.nearlyValid)), windowRows)...)
			continue
		}
		best := found.minima[0]
		if best.F <= negligible*variation {
			break
		}
		signal, found.misfits = best.residuals, misfits(best.residuals, orders)
		found.faint = (variation-best.F)*float64(len(rows)) < resolved*best.F && variation > best.F
		gained := best.F < before*(1-nearVariances/float64(count))
		if !(gained && (found.misfits != nil || !best.Converged) || found.faint && size < first*mostGrowth) {
			break
		}
		for _, w := range found.misfits {
			needed = append(needed, spaced(w.rows, windowRows)...)
		}
	}
	found.complete = !t.interrupted
	return found
}

// finish descends on all rows from the best minima of a search.
func (t *task) finish(found *outcome, s *search) {
	for k, m := range s.minima[:min(len(s.minima), finished)] {
		if k > 0 && found.minima != nil && (t.interrupted || !t.nearlyAsGood(m.F, s.minima[0].F, len(s.Observed))) {
			break
		}
		limits := fine
		if found.minima != nil {
			limits.Rival = found.minima[0].F * (1 + nearShare)
		}
		if !s.whole {
			limits.Steps = coarse.Steps
		}
		p := t.descendAcrossJumps(found.Objective, m.X, limits, s.spreads)
		if t.Func != nil && finite(p.F) {
			p = t.withoutProjection(p, limits)
		}
		if t.interrupted && !finite(p.F) {
			residuals := found.Residuals(m.X)
			p = leastsq.Point{X: m.X, F: floats.Dot(residuals, residuals), Converged: m.Converged && s.whole}
		}
		if finite(p.F) {
			kept := t.record(&found.minima, found.Objective, p)
			kept.hits, kept.guessed = kept.hits+m.hits, kept.guessed || m.guessed
		}
	}
}

// withoutProjection descends once more, with no parameter taken as linear.
func (t *task) withoutProjection(p leastsq.Point, limits leastsq.Limits) leastsq.Point {
	o := t.objective(t.data)
	o.Linear, o.Nonlinear = nil, o.Free()
	if next := o.Descend(p.X, limits); next.F < p.F*(1-leastGain) {
		return next
	}
	return p
}

// orders returns the rows by the values of each of the first predictors.
func (t *task) orders() (orders [][]int) {
	const most = 4
	natural := make([]int, len(t.data.Observed))
	for i := range natural {
		natural[i] = i
	}
	for _, c := range t.predictors[:min(len(t.predictors), most)] {
		order, x := natural, t.data.Columns[c]
		if !slices.IsSorted(x) {
			order = make([]int, len(x))
			floats.Argsort(slices.Clone(x), order)
		}
		orders = append(orders, order)
	}
	if orders == nil {
		return [][]int{natural}
	}
	return orders
}

// extremes returns the rows with the least and the greatest value of each column.
func (t *task) extremes() (rows []int) {
	for _, column := range t.data.Columns {
		rows = append(rows, floats.MinIdx(column), floats.MaxIdx(column))
	}
	return rows
}

// sample returns about size rows in order, one at random from each stretch so that no
// frequency has an alias, and the needed ones. Each is weighted for the rows nearest to it.
func (t *task) sample(order []int, size int, needed []int) (d leastsq.Data, rows []int) {
	if rows = order; len(order) > 2*size {
		chosen := make([]bool, len(order))
		for k := range size {
			from, to := k*len(order)/size, (k+1)*len(order)/size
			chosen[order[from+t.random.IntN(to-from)]] = true
		}
		for _, row := range needed {
			chosen[row] = true
		}
		var ranks []int
		for rank, row := range order {
			if chosen[row] {
				ranks = append(ranks, rank)
			}
		}
		rows = pick(order, ranks)
		for k, row := range rows {
			stands := float64(ranks[min(k+1, len(ranks)-1)]-ranks[max(k-1, 0)]) / 2
			d.Weights = append(d.Weights, t.data.Weight(row)*math.Sqrt(max(stands, 1)))
		}
	} else if t.data.Weights != nil {
		d.Weights = pick(t.data.Weights, rows)
	}
	for _, column := range t.data.Columns {
		d.Columns = append(d.Columns, pick(column, rows))
	}
	d.Observed = pick(t.data.Observed, rows)
	return d, rows
}

func pick[T any](values []T, places []int) []T {
	picked := make([]T, len(places))
	for k, i := range places {
		picked[k] = values[i]
	}
	return picked
}

// spaced returns at most so many of the rows, evenly.
func spaced(rows []int, most int) (some []int) {
	for k := range min(len(rows), most) {
		some = append(some, rows[k*len(rows)/min(len(rows), most)])
	}
	return some
}

func undefinedRows(fitted []float64) []int {
	rows, _ := floats.Find(nil, func(v float64) bool { return !finite(v) }, fitted, -1)
	return rows
}

const (
	// misfitScore is in standard deviations. Noise alone reaches it in one of some hundreds
	// of files of a million rows.
	misfitScore = 6
	// The next sample has windowRows rows from each of mostWindows windows.
	mostWindows, windowRows = 8, 48
)

// window is neighbouring rows whose residuals are not noise.
type window struct {
	rows   []int // with as many again on each side
	centre int
	score  float64
}

// misfits scans windows of every width for a mean residual that is not 0, and returns the worst.
// If there is none, a correlation of neighbours, as a missed frequency leaves, makes all rows one.
func misfits(residuals []float64, orders [][]int) (worst []window) {
	n := len(residuals)
	deviation := math.Sqrt(floats.Dot(residuals, residuals) / float64(n))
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
			margin := max(top.to-top.from, windowRows/8)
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
