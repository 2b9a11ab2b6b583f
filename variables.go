package peano

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/numeric/bounds"
	"github.com/peano-opt/peano/internal/numeric/lattice"
)

// maxInteger bounds an integer, so that its neighbours are float64 values too.
const maxInteger = 1e15

// item reads a list that may be nil.
func item[T bool | float64 | []float64](list []T, i int) (zero T) {
	if i < len(list) {
		return list[i]
	}
	return zero
}

// flagged reads a list of flags that may be nil.
func flagged(flags []bool, i int) bool { return item(flags, i) }

func (p *Problem) isWhole(i int) bool { return flagged(p.Integer, i) || flagged(p.Categorical, i) }

func (p *Problem) isUnbounded(i int) bool { return !finite(p.Lower[i]) || !finite(p.Upper[i]) }

// domain is a problem that has been checked, with the values of its variables.
type domain struct {
	*Problem
	lattices []*lattice.Lattice // nil for a variable with no Step or Values
}

func newDomain(p *Problem) (*domain, error) {
	d := &domain{Problem: p}
	return d, cmp.Or(d.checkVariables(), p.check())
}

func (p *domain) checkVariables() error {
	if err := bounds.CheckOpen("Problem.Lower", p.Lower, "Problem.Upper", p.Upper); err != nil {
		return err
	}
	for _, list := range []struct {
		name   string
		given  bool
		length int
	}{
		{"Integer", p.Integer != nil, len(p.Integer)}, {"Log", p.Log != nil, len(p.Log)}, {"Step", p.Step != nil, len(p.Step)},
		{"Values", p.Values != nil, len(p.Values)}, {"Categorical", p.Categorical != nil, len(p.Categorical)},
	} {
		if list.given && list.length != len(p.Lower) {
			//lint:ignore ST1005 It begins with the name of a field.
			return fmt.Errorf("Problem.%s has %d values, want %d or nil", list.name, list.length, len(p.Lower))
		}
	}
	p.lattices = make([]*lattice.Lattice, len(p.Lower))
	for i := range p.Lower {
		if err := p.checkVariable(i); err != nil {
			return err
		}
	}
	return nil
}

func (p *domain) checkVariable(i int) (err error) {
	lower, upper, step, values := p.Lower[i], p.Upper[i], item(p.Step, i), item(p.Values, i)
	tooLarge := func(bound float64) bool { return finite(bound) && math.Abs(bound) > maxInteger }
	switch {
	case flagged(p.Log, i) && lower <= 0:
		return fmt.Errorf("Problem.Lower[%d] is %v, want above 0 on a log scale", i, lower)
	case p.isWhole(i) && (math.Ceil(lower) > upper || tooLarge(lower) || tooLarge(upper)):
		return fmt.Errorf("Problem.Lower[%d] is %v and Problem.Upper[%[1]d] is %[3]v, want an integer between them, and both within ±1e15", i, lower, upper)
	case flagged(p.Categorical, i) && (step != 0 || values != nil || flagged(p.Log, i)):
		return fmt.Errorf("Problem.Categorical[%d] is set, and categories have no Step, Values or Log", i)
	case flagged(p.Categorical, i) && math.Floor(upper)-math.Ceil(lower) >= MaxCategories:
		return fmt.Errorf("Problem.Categorical[%d] is set, and the bounds hold more than the limit of %d categories", i, MaxCategories)
	case step != 0 && values != nil:
		return fmt.Errorf("Problem.Step[%d] and Values[%[1]d] are alternatives, and both are set", i)
	case step != 0:
		if p.lattices[i], err = lattice.Steps(lower, upper, step); err != nil {
			return fmt.Errorf("Problem.Step[%d]: %w", i, err)
		}
	case values != nil:
		if p.lattices[i], err = lattice.List(values); err != nil {
			return fmt.Errorf("Problem.Values[%d]: %w", i, err)
		} else if slices.Min(values) < lower || slices.Max(values) > upper {
			return fmt.Errorf("Problem.Values[%d] goes from %v to %v, outside the bounds %v and %v", i, slices.Min(values), slices.Max(values), lower, upper)
		}
	}
	if l := p.lattices[i]; l != nil && flagged(p.Integer, i) && !l.Whole() {
		return fmt.Errorf("Problem.Integer[%d] is set, and its Step or Values give other numbers", i)
	}
	return nil
}

// checkPoint returns an error that reads on from the name of x.
func (p *domain) checkPoint(x []float64) error {
	if err := bounds.CheckPoint(x, p.Lower, p.Upper); err != nil {
		return err
	}
	for i, v := range x {
		if p.isWhole(i) && v != math.Trunc(v) {
			return fmt.Errorf("[%d] is %v, want an integer", i, v)
		} else if l := p.lattices[i]; l != nil && l.Nearest(v) != v {
			return fmt.Errorf("[%d] is %v, want one of its values, such as %v", i, v, l.Nearest(v))
		}
	}
	return nil
}
