package peano

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano/characteristic"
	"github.com/peano-opt/peano/evolvent"
	"github.com/peano-opt/peano/internal/container/slots"
	"github.com/peano-opt/peano/internal/fixed"
	"github.com/peano-opt/peano/internal/run/outcome"
	"github.com/peano-opt/peano/localtune"
)

// Strongin is the information-statistical algorithm on the piecewise-linear
// curve, as in Sovrasov, Local Tuning in Peano Curves-based Global Optimization
// Scheme. It suits up to about five variables, and needs R to fit the problem.
type Strongin struct {
	// R is the reliability, above 1 and at most 1e9. Too low a value can miss
	// the global minimum; a higher one costs more trials. Zero means 5.
	R float64
	// Eps, below 1, stops the search when the chosen interval of the curve has
	// length^(1/N) ≤ Eps, which is roughly a share of the box's side. Zero means
	// no such stop.
	Eps float64
	// Density gives the curve 2^Density cells to a side; a stretch within one
	// cell's length is not split. It is at most 52, and N·Density at most 128.
	// Zero means 12, or more if Eps needs it, or the most that N allows if that
	// is less. With one variable there is no curve, and it has no effect.
	Density int
	// Tuning is the estimate of the Hölder constant. Zero is localtune.Global.
	Tuning localtune.Rule
}

func (m Strongin) start(b *box) (strategy, error) {
	dim := max(b.dim(), 1)
	if dim > MaxDim {
		return nil, fmt.Errorf("Problem.Lower and Upper leave %d free variables, above the limit of %d for Strongin: pin some by equal bounds, or use the default method", dim, MaxDim)
	}
	for _, a := range b.axes {
		if a.categorical {
			return nil, fmt.Errorf("Problem.Categorical[%d] is set, and Strongin's method takes near values for alike: use the default method", a.index)
		} else if a.warp.scale != 0 {
			return nil, fmt.Errorf("Problem.Lower[%d] or Upper[%[1]d] is infinite, and Strongin's method needs a finite box: use the default method", a.index)
		}
	}
	if limit := evolvent.MaxDensity(dim); m.Density < 0 || m.Density > limit {
		return nil, fmt.Errorf("Strongin.Density is %d: with %d free variables choose 1 to %d, or 0 for the default", m.Density, b.dim(), limit)
	}
	density, r := m.density(b), cmp.Or(m.R, 5)
	curve, err := evolvent.New(dim, density)
	if err != nil {
		return nil, err
	}
	search, err := characteristic.New(characteristic.Settings{Dim: dim, R: r, Eps: m.Eps, Tuning: m.Tuning, Resolution: dim * density})
	if err != nil {
		// The fields at fault have the same names here.
		return nil, errors.New(strings.Replace(err.Error(), "characteristic: Settings", "Strongin", 1))
	}
	// By (5) a part is at least (1 - 1/r)/2 of a stretch of more than one cell,
	// and a bend of the curve halves that.
	return &stronginSearch{box: b, bits: uint(dim * density), curve: curve, search: search, gap: math.Ldexp((1-1/r)/4, -density)}, nil
}

func (m Strongin) density(b *box) int {
	density := 12
	if b.dim() == 1 {
		density = 40
	} else if m.Density > 0 {
		return m.Density
	}
	if m.Eps > 0 {
		density = max(density, 2-math.Ilogb(m.Eps))
	}
	// Cells much finer than the box's float64 values would only repeat them.
	finest, _ := b.grains()
	return min(density, 2-math.Ilogb(finest), evolvent.MaxDensity(b.dim()))
}

type stronginSearch struct {
	box     *box
	bits    uint // of a cell's number
	curve   *evolvent.Curve
	search  *characteristic.Search
	gap     float64
	pending slots.Table[characteristic.Trial]
	// learnt has the trials that were not asked for, while their intervals await a value.
	learnt []placed
}

// placed is a trial on the curve.
type placed struct {
	at   evolvent.Position
	rank outcome.Rank
}

func (s *stronginSearch) ask(u []float64) (int, *box, characteristic.State) {
	trial, state := s.search.Ask()
	if state != characteristic.Ready {
		return 0, nil, state
	}
	s.curve.Point(u, trial.X)
	for i := range u {
		u[i] += 0.5
	}
	ticket, slot := s.pending.Take()
	*slot = trial
	return ticket, s.box, state
}

func (s *stronginSearch) tell(ticket int, v outcome.Values) {
	if s.enter(*s.pending.Release(ticket), v.Rank()); len(s.learnt) > 0 {
		s.enterLearnt()
	}
}

// enter is called once for a trial, so the search has nothing to refuse.
func (s *stronginSearch) enter(trial characteristic.Trial, rank outcome.Rank) {
	if rank.Level == outcome.Feasible || rank.Level == outcome.Failed {
		_ = s.search.Tell(trial, rank.Z)
	} else {
		_ = s.search.TellViolation(trial, rank.Level, rank.Z)
	}
}

func (s *stronginSearch) learn(t lesson, _ bool) { s.rebuild([]lesson{t}) }

// rebuild takes each trial as one at the centre of its cell, and of a cell's trials the best.
func (s *stronginSearch) rebuild(trials []lesson) {
	for _, t := range trials {
		s.learnt = append(s.learnt, placed{s.position(s.box.unit(t.x)), t.Rank()})
	}
	slices.SortFunc(s.learnt, func(a, b placed) int {
		return cmp.Or(cmp.Compare(a.at.Hi, b.at.Hi), cmp.Compare(a.at.Lo, b.at.Lo), outcome.Compare(a.rank, b.rank))
	})
	s.enterLearnt()
}

func (s *stronginSearch) enterLearnt() {
	s.learnt = slices.DeleteFunc(s.learnt, func(t placed) bool {
		trial, state := s.search.AskAt(t.at)
		if state == characteristic.Ready {
			s.enter(trial, t.rank)
		}
		return state != characteristic.Waiting
	})
}

// position is the inverse map. It changes u.
func (s *stronginSearch) position(u []float64) evolvent.Position {
	floats.AddConst(-0.5, u)
	// The piecewise-linear curve reaches the last centre at 1, a cell's length late.
	p := s.curve.Inverse(u)
	return fixed.Add(p, fixed.Right(p, s.bits))
}

// The paper's method tells no minima apart.
func (*stronginSearch) minima() []Trial { return nil }

func (s *stronginSearch) spacing() float64 { return s.gap }
