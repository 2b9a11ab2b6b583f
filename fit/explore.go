package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/peano-opt/peano/fit/internal/leastsq"
)

const (
	// The first search has firstSample rows, or rowsEach for each parameter, or all if there
	// are at most twice as many. A sample grows by sampleGrowth, up to mostGrowth times the
	// first. Fewer rows are quicker, and miss more.
	firstSample, rowsEach    = 400, 20
	sampleGrowth, mostGrowth = 4, 16
	mostRounds               = 8
	// A sample resolves a fit if that explains so many variances of a residual in it.
	resolved = 200
	// A term that explains fewer variances than byChance in all rows may only fit the noise.
	byChance = 100
	// If each term explains so many times what the misfits hold, no search would give up a term
	// for one of them. They are then the model's fault, or uneven noise.
	outweighs = 10
	// So many minima of a search descend on all rows, if it had all or a sample.
	finishedWhole, finishedSample = 6, 3
	// A fit that leaves less than this share of the variance has missed nothing.
	negligible = 1e-10
	// A descent on many rows ends when a step would gain this share of the variance of a
	// residual, and so move the parameters by its root in standard errors.
	settledGain = 1e-8
	// A jump is scanned on all rows across about so many rows of the sample.
	scanRows = 30
)

// outcome is what the searches found, on all rows.
type outcome struct {
	*leastsq.Objective
	minima  minima
	spreads []float64
	last    *search
	// searched is the rows of the last search. misfits are where the residuals are not noise,
	// and faint says that the fit hardly shows in so few rows.
	searched    int
	misfits     []window
	faint       bool
	nearlyValid []float64
	// complete says that nothing cut the search short.
	complete bool
}

// explore searches a sample of the rows, and descends on all. While the residuals show that
// the sample may have missed something, it searches another that has those places.
func (t *task) explore() *outcome {
	t.separate()
	count, orders := len(t.data.Observed), t.orders()
	space := t.space
	if t.Func != nil { // its linearity is not proved, so the last descents do not rely on it
		space.Linear, space.Nonlinear = nil, space.Free()
	}
	found := &outcome{Objective: t.objective(t.data, space)}
	centred := slices.Clone(t.data.Observed)
	if floats.AddConst(-stat.Mean(centred, t.data.Weights), centred); t.data.Weights != nil {
		floats.Mul(centred, t.data.Weights)
	}
	size := max(firstSample, rowsEach*len(t.names))
	if len(t.space.Nonlinear) == 0 {
		size = count
	}
	largest, needed, signal, before := mostGrowth*size, t.extremes(), centred, math.Inf(1)
	for range mostRounds {
		sample, rows := t.sample(orders[0], size, needed)
		s := t.newSearch(sample, newHints(pick(signal, rows), &spectra{data: &t.data, signal: signal}))
		s.run(found.minima)
		found.last = s
		found.searched, found.spreads, found.nearlyValid, found.misfits, found.faint = len(rows), s.spreads, s.nearlyValid, nil, false
		if t.finish(found, s); s.minima == nil || t.interrupted {
			break
		}
		if found.minima == nil { // the model is undefined in rows that the sample lacks
			found.nearlyValid = s.minima[0].X
			needed = append(needed, spread(t.random, undefinedRows(found.Fitted(found.nearlyValid)), leastWindowRows)...)
			continue
		}
		best := found.minima[0]
		if best.F <= negligible*floats.Dot(centred, centred) {
			break
		}
		signal, found.misfits = best.residuals, misfits(best.residuals, orders)
		if s.whole {
			break
		}
		weakest, held := t.weakestTerm(found), 0.0
		found.faint = weakest < byChance || math.Abs(squares(pick(centred, rows))-squares(pick(signal, rows))) < resolved*best.F/float64(count)
		for _, w := range found.misfits {
			held += w.variances()
		}
		if !found.faint && weakest > outweighs*min(held, float64(count)) && t.isSure(found) {
			break
		}
		gained := best.F < before*(1-nearVariances/float64(count))
		if before = best.F; !gained || found.misfits == nil {
			// No place is known to look at. Only more rows can tell a faint or an unsure fit.
			if size >= largest || !found.faint && (!gained || t.isSure(found)) {
				break
			}
			size *= sampleGrowth
		}
		for _, w := range found.misfits {
			needed = append(needed, w.sample(t.random, largest/mostWindows)...)
		}
	}
	found.complete = !t.interrupted
	return found
}

func squares(x []float64) float64 { return floats.Dot(x, x) }

// isSure reports whether the best fit has converged, and determines all that has a slope.
func (t *task) isSure(found *outcome) bool {
	_, undetermined := t.spread(found, found.minima[0])
	return found.minima[0].Converged && len(union(undetermined, t.form.jumps)) == len(t.form.jumps)
}

// weakestTerm returns how many variances of a residual the least of the best fit's nonlinear
// terms explains, by the score of its amplitude. It is NaN if no term has one.
func (t *task) weakestTerm(found *outcome) float64 {
	best, weakest := found.minima[0], math.NaN()
	spread, _ := t.spread(found, best)
	for _, j := range t.space.Nonlinear {
		explained := -1.0
		for _, i := range t.amplitudes(j) {
			if score := best.X[i] / spread.Errors[i]; finite(spread.Errors[i]) {
				explained = max(explained, score*score*float64(len(found.Observed))/best.F)
			}
		}
		if explained >= 0 && !(weakest < explained) {
			weakest = explained
		}
	}
	return weakest
}

// limits are those of a descent on all rows from a minimum of a search.
func (found *outcome) limits(s *search) leastsq.Limits {
	if s.whole {
		return fine
	}
	return leastsq.Limits{Tolerance: max(fine.Tolerance, settledGain/float64(len(found.Observed))), Steps: coarse.Steps, Near: true}
}

// finish descends on all rows from the best minima of a search.
func (t *task) finish(found *outcome, s *search) {
	most, limits, reach := finishedWhole, found.limits(s), 1.0
	if !s.whole {
		most, reach = finishedSample, min(1, scanRows/float64(len(s.Observed)))
	}
	for k, m := range s.minima[:min(len(s.minima), most)] {
		if found.minima != nil {
			if k > 0 && (t.interrupted || m.F > t.nearlyAsGood(s.minima[0].F, len(s.Observed))) {
				break
			}
			limits.Rival = t.nearlyAsGood(found.minima[0].F, len(found.Observed))
		}
		p := t.descendAcrossJumps(found.Objective, m.X, limits, s.spreads, reach)
		if t.interrupted && !finite(p.F) {
			p = leastsq.Point{X: m.X, F: squares(found.Residuals(m.X)), Converged: m.Converged && s.whole}
		}
		if finite(p.F) {
			kept := t.record(&found.minima, found.Objective, p)
			kept.hits, kept.guessed = kept.hits+m.hits, kept.guessed || m.guessed
		}
	}
}
