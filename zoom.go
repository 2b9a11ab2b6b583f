package peano

import (
	"cmp"
	"math"
	"slices"

	"github.com/peano-opt/peano/characteristic"
	"github.com/peano-opt/peano/internal/hybrid"
	"github.com/peano-opt/peano/internal/run/outcome"
)

const (
	// zoomShare of a side is how near to 0 a coordinate must be for a zoom, which reaches
	// twice as far. The method tells no minima apart that are closer.
	zoomShare = 1e-3
	// wideSide is a side that was likely chosen for want of a bound.
	wideSide = 1e4
	// mostLevels counts the whole box and the zooms, one inside another.
	mostLevels = 128
	// A zoom begins when the best trial has stood for zoomDelay trials for each variable and
	// one more. It has every other trial, until zoomPatience of its own have not gained. More
	// patience finds a deeper minimum, and wastes trials on one that is at 0.
	zoomDelay, zoomPatience = 6, 60
)

// zooming is the default method, with further searches for a minimum that is tiny beside the
// box. The unit cube resolves 1e-16 of a side, and a float64 near 0 far less than that. So
// when the best point settles near 0, a small box around it is searched too.
type zooming struct {
	levels    []*hybridSearch // the whole box first; of the others, only the last is at work
	gradients func(*box) hybrid.Gradients
	best      outcome.Rank
	second    float64 // the lowest value above the best
	winner    int     // the level that has the best trial
	stood     int     // trials of the last level since the best was found, or it began
	tried     bool    // to zoom at this best point
	turns     int
}

func startDefault(b *box, gradients func(*box) hybrid.Gradients) (*zooming, error) {
	whole, err := startHybrid(b, gradients(b))
	return &zooming{levels: []*hybridSearch{whole}, gradients: gradients, best: outcome.None()}, err
}

// The rest of a ticket by mostLevels is its level.
func (z *zooming) ask(u []float64) (int, *box, characteristic.State) {
	whole := z.levels[0]
	if !z.tried && z.stood >= zoomDelay*(whole.box.dim()+1) {
		z.tried = true
		z.zoom()
	}
	z.turns++
	if last := len(z.levels) - 1; last > 0 && z.turns%2 == 0 && z.stood < zoomPatience*(whole.box.dim()+1) {
		if ticket, ok := z.levels[last].Ask(u); ok {
			return ticket*mostLevels + last, z.levels[last].box, characteristic.Ready
		}
	}
	if ticket, ok := whole.Ask(u); ok {
		return ticket * mostLevels, whole.box, characteristic.Ready
	}
	return 0, nil, characteristic.Exhausted
}

func (z *zooming) tell(ticket int, v outcome.Values) {
	z.levels[ticket%mostLevels].Tell(ticket/mostLevels, v)
	z.note(v.Rank(), ticket%mostLevels)
}

func (z *zooming) learn(t lesson, guess bool) {
	z.levels[0].learn(t, guess)
	z.note(t.Rank(), 0)
}

func (z *zooming) rebuild(trials []lesson) {
	z.levels[0].rebuild(trials)
	for _, t := range trials {
		z.note(t.Rank(), 0)
	}
}

func (z *zooming) note(rank outcome.Rank, level int) {
	last := level == len(z.levels)-1
	switch {
	case rank.Before(z.best):
		if z.second = math.Inf(1); rank.Level == z.best.Level {
			z.second = z.best.Z
		}
		if z.best, z.winner = rank, level; last {
			z.stood, z.tried = 0, false
			return
		}
	case rank.Level == z.best.Level && rank.Z > z.best.Z:
		z.second = min(z.second, rank.Z)
	}
	if last {
		z.stood++
	}
}

// zoom adds a level, if the best point of the last has a coordinate near 0, and either its
// side is wide or no trial has come near the best value.
func (z *zooming) zoom() {
	last := z.levels[len(z.levels)-1]
	if z.best.Level != outcome.Feasible || len(z.levels) == mostLevels || last.box.dim() > MaxDim {
		return
	}
	best, small := last.trial(last.Best()), last.box.clone()
	unresolved := z.best.Z != 0 && z.second-z.best.Z > math.Abs(z.best.Z) && !math.IsInf(z.second, 1)
	for i, a := range small.axes {
		reach := 2 * zoomShare * a.half
		if !a.integer && !a.log && a.warp.scale == 0 && math.Abs(best.x[a.index]) < reach && (unresolved || a.half >= wideSide/2) {
			a.lower, a.upper = max(a.lower, -2*reach), min(a.upper, 2*reach)
			a.from, a.to, a.half = a.lower, a.upper, (a.upper-a.lower)/2
			small.axes[i] = a
		}
	}
	if !slices.Equal(small.axes, last.box.axes) {
		level, _ := startHybrid(small, z.gradients(small)) // it has started in as many variables
		level.learn(best, true)
		z.levels, z.stood, z.tried = append(z.levels, level), 0, false
	}
}

func (z *zooming) spacing() float64 { return 0 }

// minima has those of a zoom that found the best trial, in place of those that it covers.
func (z *zooming) minima() []Trial {
	minima, winner := z.levels[0].minima(), z.levels[z.winner]
	if z.winner == 0 {
		return minima
	}
	finer, count := winner.minima(), len(minima)
	minima = slices.DeleteFunc(minima, func(m Trial) bool { return z.levels[1].box.holds(m.X) })
	if best := winner.trial(winner.Best()); len(finer) == 0 && len(minima) < count {
		finer = []Trial{{X: best.x, F: best.F, Constraints: best.G}} // the same minimum, with more digits
	}
	minima = append(minima, finer...)
	slices.SortStableFunc(minima, func(a, b Trial) int { return cmp.Compare(a.F, b.F) })
	return minima
}
