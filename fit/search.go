package fit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/peano-opt/peano/fit/internal/leastsq"
)

// The search stops after basePatience descents without a gain, and patienceEach more for each
// nonlinear parameter, if agreement descents from independent starts have reached the best
// and, unless the rows are a sample, its residuals look like noise. Else it goes on for extraPatience times as long.
const (
	basePatience, patienceEach = 12, 12
	agreement                  = 4
	extraPatience              = 5
	// mostPatiences ends a search that keeps making small gains, as along an endless valley.
	mostPatiences = 30
	// leastGain is the share of the sum of squares that counts as a gain.
	leastGain = 1e-6
)

const (
	// A descent starts from the best of 1 to mostDraws draws. Many find a narrow basin, and few
	// one whose rim is high.
	mostDraws = 64
	// validDraws are made before a model counts as undefined everywhere.
	validDraws = 4000
	// keptMinima bounds the memory, and the time to tell a minimum from the others.
	keptMinima = 12
	// Two fits are one if their curves differ by less than this share of the sum of squares.
	sameCurve = 1e-4
	// exactFit is the multiple of the rounding below which no fit can be told from a better one.
	exactFit = 1e4
)

// Of a descent in the search, and of the last ones.
var (
	coarse = leastsq.Limits{Tolerance: 1e-9, Steps: 100}
	fine   = leastsq.Limits{Tolerance: 1e-13, Steps: 1000}
)

// minimum is where some descents ended.
type minimum struct {
	leastsq.Point
	residuals []float64
	hints     *hints
	// hits counts those descents, and independent those that used no earlier minimum.
	hits, independent int
	guessed           bool
	// spread is nil until it is needed.
	spread *leastsq.Spread
	// equivalents are sought only for the best.
	equivalents []equivalent
}

// minima are distinct, and the best is first.
type minima []*minimum

// search is a multistart over the nonlinear parameters. Half of its descents start afresh, and
// half from a good minimum with one term drawn anew, which finds several peaks one by one.
type search struct {
	*task
	*leastsq.Objective
	generator
	first  *hints
	whole  bool // it has all rows
	minima minima
	ends   []leastsq.Point // of its descents
	// spreads has the size of the usual differences between the draws of each parameter.
	spreads []float64
	// nearlyValid is the draw that gave the most rows a value, while none gave all.
	nearlyValid []float64
}

// newSearch takes rows in the order of the first predictor, and hints for them.
func (t *task) newSearch(d leastsq.Data, first *hints) *search {
	s := &search{task: t, Objective: t.objective(d, t.space), first: first, whole: len(d.Observed) == len(t.data.Observed)}
	s.generator = generator{task: t, data: &s.Data, hints: first}
	const draws = 33
	values := make([][]float64, len(t.names))
	for range draws {
		x := t.origin()
		s.draw(x, s.Nonlinear)
		for j := range x {
			values[j] = append(values[j], x[j])
		}
	}
	for _, v := range values {
		slices.Sort(v)
		s.spreads = append(s.spreads, stat.Quantile(0.75, stat.Empirical, v, nil)-stat.Quantile(0.25, stat.Empirical, v, nil))
	}
	return s
}

// run takes earlier minima to descend from, after the guesses.
func (s *search) run(earlier minima) {
	for _, guess := range s.guesses {
		base, missing := s.origin(), slices.DeleteFunc(slices.Clone(s.Nonlinear), func(j int) bool { return !math.IsNaN(guess[j]) })
		for j, value := range guess {
			if !math.IsNaN(value) {
				base[j] = value
			}
		}
		if m := s.descend(s.bestDraw(base, missing, min(mostDraws, 1+mostDraws*len(missing)))); m != nil {
			m.guessed = true
		}
	}
	for _, m := range earlier {
		s.descend(m.X)
	}
	if len(s.Nonlinear) == 0 {
		if s.nearlyValid = s.origin(); s.minima == nil {
			s.descend(s.origin())
		}
		return
	}
	if s.minima == nil && !s.findValid() {
		return
	}
	groups, patience := s.groups(), basePatience+patienceEach*len(s.Nonlinear)
	for count, stalled := 0, 0; !s.interrupted && !s.settled(stalled, patience) && count < mostPatiences*max(patience, s.Patience); count++ {
		before := s.minima[0].F
		if draws := int(s.logUniform(1, mostDraws)); count%2 == 0 || len(s.Nonlinear) == 1 && s.form.angles == nil {
			s.hints = s.first
			if m := s.descend(s.bestDraw(s.origin(), s.Nonlinear, draws)); m != nil {
				m.independent++
			}
		} else {
			s.vary(groups, draws)
		}
		if stalled++; s.minima[0].F < before*(1-leastGain)-exactFit*s.Rounding {
			stalled = 0
		}
	}
	s.simplify()
}

func (s *search) settled(stalled, patience int) bool {
	best := s.minima[0]
	if s.Patience > 0 {
		return stalled >= s.Patience
	}
	if stalled < patience {
		return false
	}
	return stalled >= extraPatience*patience || best.F <= exactFit*s.Rounding ||
		best.independent >= agreement && (!s.whole || misfits(best.residuals, [][]int{upTo(len(best.residuals))}) == nil)
}

// findValid draws until a descent has somewhere to start, and reports whether one had.
func (s *search) findValid() bool {
	fewest := math.MaxInt
	for range validDraws {
		x := s.origin()
		s.draw(x, s.Nonlinear)
		if s.descend(x) != nil || s.interrupted {
			break
		}
		if bad := floats.Count(func(v float64) bool { return !finite(v) }, s.Fitted(x)); bad < fewest {
			fewest, s.nearlyValid = bad, x
		}
	}
	return s.minima != nil
}

// bestDraw returns the best of some points that are base with some parameters drawn anew.
func (s *search) bestDraw(base []float64, which []int, draws int) []float64 {
	return s.bestOf(base, draws, func(x []float64) { s.draw(x, which) })
}

func (s *search) bestOf(base []float64, draws int, change func(x []float64)) []float64 {
	best, x, least := slices.Clone(base), slices.Clone(base), math.Inf(1)
	for range draws {
		copy(x, base)
		change(x)
		if f := s.Project(x); f < least {
			best, x, least = x, best, f
		}
	}
	return best
}

// The chances that a variation starts from the best minimum, takes its hints from that
// minimum's residuals, draws a second group, and only shifts the parameters.
const (
	bestChance     = 0.7
	residualChance = 0.75
	secondChance   = 0.25
	shiftChance    = 0.2
)

// smallestShift is a share of a parameter's spread.
const smallestShift = 1e-4

// vary descends from a good minimum with a group or two of its parameters drawn anew.
func (s *search) vary(groups [][]int, draws int) {
	from := s.minima[0]
	if !s.chance(bestChance) {
		from = s.minima[s.random.IntN((len(s.minima)+1)/2)]
	}
	if from.hints == nil {
		if from.hints = newHints(from.residuals, s.first.spectra); s.whole {
			from.hints.spectra = &spectra{data: &s.Data, signal: from.residuals}
		}
	}
	if s.hints = s.first; s.chance(residualChance) {
		s.hints = from.hints
	}
	which := groups[s.random.IntN(len(groups))]
	if s.chance(secondChance) {
		which = union(which, groups[s.random.IntN(len(groups))])
	}
	if s.chance(shiftChance) {
		s.descend(s.bestOf(from.X, draws, s.shift(which)))
	} else {
		s.descend(s.bestDraw(from.X, which, draws))
	}
}

// shift returns a random move of some parameters, of one size. It reaches a neighbouring
// minimum in a rugged valley, which a new draw would seldom come near.
func (s *search) shift(which []int) func(x []float64) {
	size := s.logUniform(smallestShift, 1)
	return func(x []float64) {
		for _, j := range which {
			x[j] = s.Clamp(j, x[j]+s.sign(0.5)*s.logUniform(size/10, size)*s.spreads[j])
		}
	}
}

// descend returns the minimum that a start leads to, or nil if it has no value.
func (s *search) descend(start []float64) *minimum {
	limits := coarse
	if s.minima != nil {
		limits.Rival = s.minima[0].F
	}
	p := s.descendAcrossJumps(s.Objective, start, limits, s.spreads, 1)
	if !finite(p.F) {
		return nil
	}
	s.ends = append(s.ends, p)
	m := s.record(&s.minima, s.Objective, p)
	m.hits++
	return m
}

// isSameCurve compares the residuals of two fits, whose sum of squares is about f.
func isSameCurve(o *leastsq.Objective, a, b []float64, f float64) bool {
	return floats.Distance(a, b, 2) <= math.Sqrt(sameCurve*f+exactFit*o.Rounding)
}

func (s *search) isInside(x []float64) bool {
	return !slices.ContainsFunc(s.Nonlinear, func(j int) bool { return s.Clamp(j, x[j]) != x[j] })
}

// record adds a point to some minima, or to the one that draws the same curve, and returns that.
func (t *task) record(all *minima, o *leastsq.Objective, p leastsq.Point) *minimum {
	residuals := o.Residuals(p.X)
	at := slices.IndexFunc(*all, func(m *minimum) bool { return isSameCurve(o, m.residuals, residuals, min(m.F, p.F)) })
	if at < 0 {
		at, *all = len(*all), append(*all, &minimum{Point: p, residuals: residuals})
	}
	m := (*all)[at]
	tie := leastGain/10*m.F + exactFit*o.Rounding
	if p.F < m.F-tie || p.F <= m.F+tie && !m.guessed && p.Converged && (!m.Converged || t.plainer(p.X, m.X)) {
		m.Point, m.residuals, m.spread = p, residuals, nil
	}
	slices.SortStableFunc(*all, func(a, b *minimum) int { return cmp.Compare(a.F, b.F) })
	*all = (*all)[:min(len(*all), keptMinima)]
	return m
}

// simplify tries the signs and phases that may write each good minimum more plainly.
func (s *search) simplify() {
	for _, m := range slices.Clone(s.minima) {
		if m.F > s.nearlyAsGood(s.minima[0].F, len(s.Observed)) {
			break
		}
		try := func(change func(x []float64)) {
			x := slices.Clone(m.X)
			if change(x); s.isInside(x) && s.Project(x) <= m.F*(1+leastGain)+exactFit*s.Rounding {
				s.record(&s.minima, s.Objective, s.Descend(x, coarse))
			}
		}
		phases := slices.DeleteFunc(slices.Clone(s.form.phases), func(j int) bool { return !slices.Contains(s.Nonlinear, j) })
		for _, j := range s.Nonlinear {
			if m.X[j] < 0 {
				try(func(x []float64) { x[j] = -x[j] })
			}
			for _, phase := range phases {
				if m.X[j] < 0 && j != phase {
					try(func(x []float64) { x[j], x[phase] = -x[j], -x[phase] })
				}
			}
		}
		for _, j := range phases {
			for _, turn := range []float64{0, math.Pi} {
				try(func(x []float64) { x[j] = math.Remainder(x[j]+turn, 2*math.Pi) })
			}
		}
	}
}

// A minimum fits nearly as well if its sum of squares is higher by nearVariances times the
// variance of a residual, which is three standard errors' worth. Since residuals are seldom
// pure noise, it may also be higher by nearShare, up to farVariances.
const (
	nearVariances, farVariances = 9, 50
	nearShare                   = 0.1
)

// nearlyAsGood returns the highest sum of squares that is so, beside the best.
func (t *task) nearlyAsGood(best float64, rows int) float64 {
	freedom := float64(max(rows-len(t.space.Linear)-len(t.space.Nonlinear), 1))
	return best * (1 + min(max(nearShare, nearVariances/freedom), farVariances/freedom))
}
