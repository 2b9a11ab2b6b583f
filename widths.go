package peano

import (
	"fmt"
	"slices"
)

// widths holds trials to one number of constraints. A feasible trial has them all, and
// any other may stop at one that it violates.
type widths struct {
	most      int
	exact     bool // a feasible trial has had that many
	confirmed bool // and not only in Settings.Known
}

// knownLacksConstraints is an error that puts the best point in doubt.
type knownLacksConstraints struct{ known, tried int }

func (e knownLacksConstraints) Error() string {
	return fmt.Sprintf("Settings.Known has trials with %d constraints, and the problem has %d: add the others, or give the points in Guesses", e.known, e.tried)
}

// admit takes the number of constraints of a trial that has not failed.
func (w *widths) admit(count int, feasible, known bool) error {
	switch {
	case count > MaxConstraints:
		return fmt.Errorf("%d constraints are above the limit of %d", count, MaxConstraints)
	case w.exact && count > w.most && !w.confirmed:
		return knownLacksConstraints{w.most, count}
	case w.exact && count > w.most, feasible && count < w.most:
		return fmt.Errorf("it has %d constraints, and an earlier trial had %d", count, w.most)
	}
	w.most, w.exact, w.confirmed = max(w.most, count), w.exact || feasible, w.confirmed || feasible && !known
	return nil
}

// relevant returns known trials without the constraints that the problem does not have.
// One that such a constraint kept from its objective says nothing, and is left out.
func (p *Problem) relevant(known []Trial) []Trial {
	if p.Func == nil && p.FuncContext == nil {
		return known // the number is not known yet
	}
	var kept []Trial
	own := p.sidesOf(len(p.Constraints))
	for _, t := range known {
		cut := t
		cut.Constraints = slices.Clip(t.Constraints[:min(len(t.Constraints), own)])
		if t.Failed() || !cut.Failed() {
			kept = append(kept, cut)
		}
	}
	return kept
}
