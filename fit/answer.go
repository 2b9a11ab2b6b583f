package fit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/peano-opt/peano/fit/internal/leastsq"
	"github.com/peano-opt/peano/model"
)

const (
	// The accuracy of a Jacobian's columns, from a graph and from differences.
	exactAccuracy, differenceAccuracy = 1e-14, 1e-8
	// A nonlinear parameter is not determined if its error is so many times both its value and
	// the spread of its starts. It has then run onto a plateau, as a rate that is too fast to see.
	plateauError = 100
	// For that test, exact data scatter by this multiple of their rounding: about 1e-9 of their size.
	leastScatter = 1e12
	// A parameter whose error exceeds its value is poorly determined if it is correlated so
	// strongly with another. Without that, it is merely near 0.
	entangled = 0.99
	// Two parameters whose errors are plateauError times their values are not determined if
	// they are correlated so strongly.
	lockstep = 0.9999
	// improbable is the tail of chi-square beyond which standard deviations are doubted.
	improbable = 1e-3
)

// failure is the result of a search that found no point with a value in every row.
func (t *task) failure(ctx context.Context, found *outcome) (Result, error) {
	r := Result{F: math.NaN(), Deviation: math.NaN(), Observed: t.data.Observed, Trials: t.trials, Status: model.NoValidPoint}
	switch {
	case t.interrupted && ctx.Err() != nil:
		r.Status = model.Cancelled
		return r, ctx.Err()
	case t.interrupted:
		r.Status = model.TimedOut
		return r, nil
	}
	x := found.nearlyValid
	return r, badRows(found.Fitted(x), finite, func(row int) string {
		cause := fmt.Sprintf("no parameters were found that give the model a value where %s", t.describeRow(row))
		if t.right != nil {
			cause += ": " + t.right.Failure(t.variables(x, row))
		}
		return cause
	})
}

func (t *task) answer(found *outcome) Result {
	best := found.minima[0]
	spread, undetermined := t.spread(found, best)
	r := Result{
		F: best.F, DegreesOfFreedom: len(t.data.Observed) - t.rank(spread), Deviation: math.NaN(), Sigma: slices.Clone(t.sigma),
		Observed: t.data.Observed, Fitted: found.Fitted(best.X), Trials: t.trials, Searched: found.searched, Status: Converged,
		predict: func(columns []Column) ([]float64, error) { return t.predict(best.X, columns) },
	}
	if !best.Converged {
		r.Status = NotConverged
	}
	if r.DegreesOfFreedom > 0 {
		r.Deviation = math.Sqrt(r.F / float64(r.DegreesOfFreedom))
	}
	for _, row := range spread.Correlations {
		r.Correlations = append(r.Correlations, slices.Clone(row))
	}
	for j, name := range t.names {
		e := Estimate{Name: name, Value: best.X[j] + 0, Error: spread.Errors[j], Pinned: t.space.Lower[j] == t.space.Upper[j]}
		e.OnBound = !e.Pinned && (e.Value == t.space.Lower[j] || e.Value == t.space.Upper[j])
		if slices.Contains(undetermined, j) {
			e.Error = math.NaN()
			for i := range t.names {
				r.Correlations[i][j], r.Correlations[j][i] = math.NaN(), math.NaN()
			}
		} else if !e.Pinned && !t.absolute() {
			e.Error *= r.Deviation
		}
		r.Parameters = append(r.Parameters, e)
	}
	found.raiseDigits(r.Parameters, best, best.X)
	for _, e := range best.equivalents {
		r.Equivalents = append(r.Equivalents, Minimum{e.x, best.F})
		found.raiseDigits(r.Parameters, best, e.x)
	}
	for _, m := range found.minima[1:] {
		if m.Converged && m.F <= t.nearlyAsGood(best.F+exactFit*found.Rounding, len(r.Observed)) {
			// A plateau is no minimum.
			if _, flat := t.spread(found, m); len(flat) <= len(undetermined) {
				r.Minima = append(r.Minima, Minimum{m.X, m.F})
				found.raiseDigits(r.Parameters, m, m.X)
			}
		}
	}
	r.Warnings = slices.Concat(t.parameterWarnings(r, found, spread, undetermined), t.searchWarnings(r, found), t.dataWarnings(r))
	return r
}

// rank counts the parameters that the data determine. A jump has no slope, but is fitted all the same.
func (t *task) rank(s leastsq.Spread) int {
	rank := s.Rank
	for _, j := range t.form.jumps {
		if s.Flat[j] {
			rank++
		}
	}
	return rank
}

// raiseDigits gives the estimates the digits that values x need, by the slopes at a minimum.
func (found *outcome) raiseDigits(estimates []Estimate, m *minimum, x []float64) {
	// Rounding a value moves the curve by at most this share of the scatter, over all rows together.
	const roundingShare, allDigits = 0.01, 17
	for _, j := range found.Free() {
		digits := math.Ceil(math.Log10(math.Abs(x[j])*m.spread.Lengths[j]/(roundingShare*found.scatter(m)))) + 1
		if m.spread.Flat[j] || !(digits < allDigits) {
			digits = allDigits
		}
		estimates[j].Digits = max(estimates[j].Digits, int(max(digits, 1)))
	}
}

// scatter is the standard deviation of a residual, which is above 0 even for exact data.
func (found *outcome) scatter(m *minimum) float64 {
	return math.Sqrt((m.F + leastScatter*found.Rounding) / float64(max(1, len(found.Observed)-len(found.Free()))))
}

// absolute reports whether the variance of the residuals is known beforehand.
func (t *task) absolute() bool { return t.Sigma != "" && !t.RelativeSigma }

// spread returns the covariance at a minimum, and the parameters that are not determined.
func (t *task) spread(found *outcome, m *minimum) (s leastsq.Spread, undetermined []int) {
	if m.spread == nil && t.Func != nil {
		m.spread = new(found.Spread(m.X, differenceAccuracy))
	} else if m.spread == nil {
		m.spread = new(found.Spread(m.X, exactAccuracy))
	}
	s = *m.spread
	scatter := found.scatter(m)
	isLost := func(j int, size float64) bool { return s.Errors[j]*scatter > plateauError*max(math.Abs(m.X[j]), size) }
	for j, e := range s.Errors {
		onPlateau := slices.Contains(t.space.Nonlinear, j) && isLost(j, found.spreads[j])
		// Two may run off together, as V and K in V*x/(K + x) do on a straight line.
		runsOff := isLost(j, 0) && slices.ContainsFunc(t.space.Free(), func(i int) bool {
			return i != j && isLost(i, 0) && math.Abs(s.Correlations[i][j]) > lockstep &&
				(slices.Contains(t.space.Nonlinear, i) || slices.Contains(t.space.Nonlinear, j))
		})
		if !finite(e) || onPlateau || runsOff {
			undetermined = append(undetermined, j)
		}
	}
	return s, undetermined
}

func (t *task) parameterWarnings(r Result, found *outcome, spread leastsq.Spread, undetermined []int) (warnings []string) {
	var jumps, others, poor []int
	for j, e := range r.Parameters {
		if e.OnBound {
			warnings = append(warnings, fmt.Sprintf("%s is on its bound, %v: a better fit may lie beyond it, and the errors ignore the bound", e.Name, e.Value))
		}
		tied := false
		for i, c := range r.Correlations[j] {
			tied = tied || i != j && math.Abs(c) > entangled
		}
		switch {
		case spread.Flat[j] && slices.Contains(t.form.jumps, j):
			jumps = append(jumps, j)
		case slices.Contains(undetermined, j):
			others = append(others, j)
		case e.Error > math.Abs(e.Value) && (tied || slices.Contains(t.space.Nonlinear, j) && e.Error > found.spreads[j]):
			poor = append(poor, j)
		}
	}
	if others != nil {
		warnings = append(warnings, "not determined by the data: "+t.list(others)+". Other values fit as well, or the best lie at infinity: pin one, or simplify the model")
	}
	if jumps != nil {
		warnings = append(warnings, "not determined between two rows: "+t.list(jumps)+". The place of a jump has no standard error, and the other errors take it as known")
	}
	if poor != nil {
		warnings = append(warnings, "poorly determined by the data, with an error above the value: "+t.list(poor))
	}
	return warnings
}

func (t *task) searchWarnings(r Result, found *outcome) (warnings []string) {
	best := found.minima[0]
	switch {
	case !found.complete:
		warnings = append(warnings, "the search was cut short, so the fit may not have converged, and a better one may exist")
	case !best.Converged:
		warnings = append(warnings, "the fit has not converged, so its errors mean little. Parameters may be running off without end, or to where the model is undefined: bound them, or simplify the model")
	case best.hits == 1 && len(t.space.Nonlinear) > 0:
		warnings = append(warnings, "only one descent reached this fit, so a better one may exist: give bounds, a guess or more patience")
	}
	if len(best.equivalents) > 0 && best.equivalents[0].change == sizes {
		warnings = append(warnings, "other values give the same curve, so the data cannot choose between them, and the errors do not allow for it: choose by a bound or a guess")
	}
	if len(r.Minima) > 0 {
		warnings = append(warnings, "another minimum fits nearly as well, and the errors do not allow for it")
	}
	sampled := ""
	if found.searched < len(r.Observed) {
		sampled = fmt.Sprintf(". The search used %d of the %d rows", found.searched, len(r.Observed))
	}
	const missed = ": the model, or the search, may miss a feature, and the errors may be too small"
	switch {
	case len(found.misfits) > 0 && found.misfits[0].centre >= 0:
		warnings = append(warnings, "the residuals stand out from the noise near "+t.describeRow(found.misfits[0].centre)+missed+sampled)
	case len(found.misfits) > 0:
		warnings = append(warnings, "the residuals of neighbouring rows are correlated"+missed+sampled)
	case found.faint:
		warnings = append(warnings, "the fit, or a term of it, is faint beside the noise, so a better one may exist"+sampled)
	}
	return warnings
}

func (t *task) dataWarnings(r Result) (warnings []string) {
	if r.DegreesOfFreedom == 0 {
		warnings = append(warnings, "there are as many parameters as rows, so nothing tests the model, and no scatter can be measured")
	} else if t.absolute() && isImprobable(r.F, r.DegreesOfFreedom) {
		warnings = append(warnings, fmt.Sprintf("the reduced chi-square is %.3g, too far from 1 for chance: the model or the standard deviations are off. "+
			"Taken as relative, those would make the errors %.3g times as large", r.Deviation*r.Deviation, r.Deviation))
	}
	if t.equation != nil {
		warnings = append(warnings, t.equation.Doubts...)
	}
	return append(warnings, t.sigmaWarning()...)
}

func isImprobable(chiSquare float64, freedom int) bool {
	tail := mathext.GammaIncRegComp(float64(freedom)/2, chiSquare/2)
	return min(tail, 1-tail) < improbable
}

func (t *task) predict(x []float64, given []Column) ([]float64, error) {
	if len(given) == 0 {
		return nil, fieldError(fieldColumns, -1, "there are none to predict from")
	}
	count := len(given[0].Values)
	columns := slices.Repeat([][]float64{slices.Repeat([]float64{math.NaN()}, count)}, len(t.columnNames))
	for _, c := range t.predictors {
		at := placeOf(given, t.columnNames[c])
		if at < 0 || len(given[at].Values) != count {
			return nil, fieldError(fieldColumns, at, "a prediction needs the column %s, with %d rows", t.columnNames[c], count)
		}
		columns[c] = given[at].Values
	}
	return t.evaluate(t.right, x, columns, count), nil
}
