package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/peano-opt/peano"
)

// sameValue is how far a known value may be from the formula's, as a share of it, without a
// warning. A spreadsheet may have rounded it, and its point.
const sameValue = 1e-4

// known returns Settings.Known as a solver takes them, and warns of those that it cannot.
func (p *problem) known(ctx context.Context, s *Settings) (known []peano.Trial, err error) {
	var outside, lacking, changed int
	var example error
	for k, given := range s.Known {
		x, err := match(p.domains, given.X)
		if _, ok := errors.AsType[outsideError](err); ok {
			if outside++; outside == 1 {
				example = err
			}
			continue
		} else if err != nil {
			return nil, &FieldError{featureKnown, k, err}
		}
		if p.formulas == nil && given.Objectives != nil && len(given.Objectives) != len(p.Senses) {
			return nil, fieldError(featureKnown, k, "it has %d objectives, and the model has %d", len(given.Objectives), max(len(p.Senses), 1))
		}
		t := p.replaying(given).Evaluate(ctx, x)
		if t.Failed() && given.Err == nil && p.formulas == nil {
			lacking++
			continue
		}
		if now, then := values(t.F, t.Objectives), values(given.F, given.Objectives); p.formulas != nil && len(now) == len(then) && !slices.EqualFunc(now, then, agree) {
			changed++
		}
		known = append(known, t)
	}

	var notes []string
	if outside > 0 {
		notes = append(notes, fmt.Sprintf("%d are outside the variables' ranges (%v), and are left out", outside, example))
	}
	if lacking > 0 {
		notes = append(notes, fmt.Sprintf("%d lack a value that this problem needs, and are left out", lacking))
	}
	if changed > 0 {
		notes = append(notes, fmt.Sprintf("%d have another value than the formula gives, which is taken instead", changed))
	}
	if notes != nil {
		s.Warn(fieldError(featureKnown, -1, "of %d trials, %s", len(s.Known), strings.Join(notes, "; ")))
	}
	return known, nil
}

// replaying returns the problem with a trial's values in place of a costly objective.
func (p *problem) replaying(t Trial) *peano.Problem {
	if p.formulas != nil {
		return &p.Problem
	}
	return new(p.intercept(func(func() peano.Trial) peano.Trial {
		printed := make([]float64, len(p.conditions)-p.own)
		for j := copy(printed, t.Printed); j < len(printed); j++ {
			printed[j] = math.NaN()
		}
		return peano.Trial{F: t.F, Objectives: t.Objectives, Constraints: printed, Err: t.Err}
	}))
}

// values returns a trial's objectives, whether it has one or several.
func values(f float64, objectives []float64) []float64 {
	if objectives == nil {
		return []float64{f}
	}
	return objectives
}

func agree(a, b float64) bool { return !(math.Abs(a-b) > sameValue*max(math.Abs(a), math.Abs(b))) }
