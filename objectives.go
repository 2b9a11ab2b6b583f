package peano

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/peano-opt/peano/characteristic"
	"github.com/peano-opt/peano/internal/hybrid/pareto"
	"github.com/peano-opt/peano/internal/run/outcome"
)

// MaxObjectives is the most objectives that a problem can have.
const MaxObjectives = 16

// Sense says whether to minimize one of several objectives, or to maximize it.
type Sense bool

// The two senses.
const (
	Min Sense = false
	Max Sense = true
)

func (p *Problem) checkObjectives() error {
	switch count := len(p.Senses); {
	case count == 0 && p.Objectives != nil:
		return errors.New("Problem.Objectives is set, and Problem.Senses is empty: give Min or Max for each objective")
	case count == 0:
	case count == 1 || count > MaxObjectives:
		return fmt.Errorf("Problem.Senses has %d values, want 2 to %d, or none for one objective", count, MaxObjectives)
	case p.Func != nil || p.FuncContext != nil || p.Simulate != nil:
		return errors.New("Problem.Senses is set, and Func, FuncContext and Simulate give one objective: use Problem.Objectives")
	case p.Maximize:
		return errors.New("Problem.Maximize cannot go with Problem.Senses, which says it for each objective")
	}
	return nil
}

func (s *Settings) checkObjectives(p *Problem) error {
	switch {
	case len(p.Senses) == 0:
	case s.Target != nil:
		return errors.New("Settings.Target cannot go with Problem.Senses: several objectives have no one value to reach")
	case s.Noisy:
		return errors.New("Settings.Noisy cannot go with Problem.Senses: a front of noisy values would be the luckiest draws")
	case s.Method != nil:
		return errors.New("Settings.Method cannot go with Problem.Senses: Strongin's method has one objective")
	}
	return nil
}

// complete makes F agree with the objectives of a trial, if the problem has several. F is
// then finite only if they all are.
func (p *Problem) complete(t *Trial) {
	if len(p.Senses) == 0 {
		t.Objectives = nil
		return
	}
	switch t.F = math.NaN(); {
	case len(t.Objectives) == len(p.Senses):
		if !slices.ContainsFunc(t.Objectives, func(f float64) bool { return !finite(f) }) {
			t.F = t.Objectives[0]
		}
	case len(t.Objectives) > 0 && t.Err == nil:
		t.Err = fmt.Errorf("it has %d objectives, want %d", len(t.Objectives), len(p.Senses))
		fallthrough
	default:
		t.Objectives = nil
	}
}

// minimized returns a complete trial's values as the method sees them.
func (p *Problem) minimized(t *Trial) outcome.Values {
	v := outcome.Values{F: math.NaN(), G: slices.Clone(t.Constraints)}
	if finite(t.F) {
		v.Objectives = slices.Clone(t.Objectives)
		for k, sense := range p.Senses {
			if sense == Max {
				v.Objectives[k] *= -1
			}
		}
		v.F = v.Objectives[0]
	}
	return v
}

// frontSearch is the default method for several objectives at work.
type frontSearch struct {
	*pareto.Search
	box *box
}

func startFront(b *box, objectives int) (strategy, error) {
	search, err := pareto.New(pareto.Problem{Dim: max(b.dim(), 1), Objectives: objectives, Grids: b.grids(), Categorical: b.categories()})
	return frontSearch{search, b}, err
}

func (f frontSearch) ask(u []float64) (int, *box, characteristic.State) {
	if ticket, ok := f.Ask(u); ok {
		return ticket, f.box, characteristic.Ready
	}
	return 0, nil, characteristic.Exhausted
}

func (f frontSearch) tell(ticket int, v outcome.Values) { f.Tell(ticket, v) }

func (f frontSearch) learn(t lesson, guess bool) { f.Learn(f.box.unit(t.x), t.Values, guess) }

func (f frontSearch) rebuild(trials []lesson) {
	points, values := make([][]float64, len(trials)), make([]outcome.Values, len(trials))
	for i, t := range trials {
		points[i], values[i] = f.box.unit(t.x), t.Values
	}
	f.Rebuild(points, values)
}

func (frontSearch) minima() []Trial { return nil }

func (frontSearch) spacing() float64 { return 0 }

// describeFront adds the front to a result, and makes its balanced point the answer.
func (g *gateway) describeFront(r *Result) {
	members := g.front.sorted()
	if len(members) == 0 {
		return
	}
	var z [][]float64
	for _, m := range members {
		r.Front, z = append(r.Front, g.copyOf(m.Trial)), append(z, m.z)
	}
	r.BestFor, r.Balanced = outcome.Bests(z), outcome.Balanced(z)
	choice := g.copyOf(members[r.Balanced].Trial)
	r.X, r.F, r.Objectives, r.Constraints, r.BestTrial = choice.X, choice.F, choice.Objectives, choice.Constraints, members[r.Balanced].number
}
