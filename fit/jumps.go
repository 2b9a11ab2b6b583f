package fit

import (
	"slices"

	"github.com/peano-opt/peano/fit/internal/leastsq"
)

// A scan tries scanReach points to each side, and then does so again at a spacing that is
// scanShrink times finer, down to scanFineness times finer than evenly spread rows.
const (
	scanReach    = 6
	scanShrink   = 3
	scanFineness = 10
	scanRounds   = 4
	// A point is scanned if its sum of squares is within this factor of its rival's.
	scanMargin = 1.5
)

// descendAcrossJumps is a descent that also scans the parameters which move a jump or a kink.
// No slope shows the gain from moving one past a row. A scan begins with reach times its spread.
func (t *task) descendAcrossJumps(o *leastsq.Objective, start []float64, limits leastsq.Limits, spreads []float64, reach float64) leastsq.Point {
	p := o.Descend(start, limits)
	scanned := slices.DeleteFunc(slices.Clone(union(t.form.jumps, t.form.kinks)), func(j int) bool { return !slices.Contains(o.Nonlinear, j) })
	if len(scanned) == 0 || !finite(p.F) || limits.Rival > 0 && p.F > scanMargin*limits.Rival {
		return p
	}
	for range scanRounds {
		best, trial, least := slices.Clone(p.X), slices.Clone(p.X), p.F
		for _, j := range scanned {
			for spacing := reach * spreads[j] / scanReach; spacing > spreads[j]/float64(scanFineness*len(o.Observed)); spacing /= scanShrink {
				centre := best[j]
				for k := -scanReach; k <= scanReach; k++ {
					copy(trial, best)
					if trial[j] = o.Clamp(j, centre+float64(k)*spacing); k == 0 {
						continue
					}
					if f := o.Project(trial); f < least*(1-limits.Tolerance)-o.Rounding {
						best, trial, least = trial, best, f
					}
				}
			}
		}
		if least == p.F {
			// At a kink the slope need not vanish.
			p.Converged = p.Converged || p.Stuck && !t.interrupted
			break
		}
		if next := o.Descend(best, limits); next.F < p.F {
			p = next
		}
	}
	return p
}
