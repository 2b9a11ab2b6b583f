package pareto

import (
	"math"

	"github.com/peano-opt/peano/internal/run/outcome"
)

// conditions is what the trials have shown of each constraint.
type conditions []condition

type condition struct {
	known, violated int // trials; the first counts only those that no model chose
	missed          int // the violated among the known
	largest         float64
	// leastSum and mostSum bound its sum with the next constraint, in pairs trials.
	leastSum, mostSum float64
	pairs             int
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func (c *conditions) note(t *trial) {
	for j, g := range t.G {
		if j == len(*c) {
			*c = append(*c, condition{leastSum: math.Inf(1), mostSum: math.Inf(-1)})
		}
		if !finite(g) {
			continue
		}
		e := &(*c)[j]
		if e.largest = max(e.largest, math.Abs(g)); g > 0 {
			e.violated++
		}
		if t.origin == fromDesign || t.origin == fromCurve || t.origin == fromCaller {
			if e.known++; g > 0 {
				e.missed++
			}
		}
		if j+1 < len(t.G) && finite(t.G[j+1]) {
			sum := g + t.G[j+1]
			e.leastSum, e.mostSum, e.pairs = min(e.leastSum, sum), max(e.mostSum, sum), e.pairs+1
		}
	}
}

// role is how the models take a constraint.
type role int

const (
	idle       role = iota // it has never been violated, or is the second half of an equation
	inequality             // it has a model
	equation               // it is h - tolerance, and the next is -h - tolerance; h has a model
	hidden                 // it is half of an equation that the caller nearly always meets, so a miss is a failure
)

// roles returns that of each constraint.
func (c conditions) roles() []role {
	// An equation's band is thin beside its values, and its halves have one sum but for rounding.
	// One that is missed less than seldom at spread points is being met by the caller.
	const thin, rounding, seldom = 1e-3, 1e-12, 0.3
	roles := make([]role, len(c))
	for j := 0; j < len(c); j++ {
		e := c[j]
		switch {
		case e.pairs > 1 && e.mostSum <= 0 && -e.leastSum < thin*e.largest && e.mostSum-e.leastSum <= rounding*e.largest:
			if roles[j] = equation; float64(e.missed+c[j+1].missed) < seldom*float64(e.known) {
				roles[j], roles[j+1] = hidden, hidden
			}
			j++
		case e.violated > 0:
			roles[j] = inequality
		}
	}
	return roles
}

// tolerance returns that of the equation which starts at a constraint.
func (c conditions) tolerance(j int) float64 { return -c[j].mostSum / 2 }

// lost reports whether a trial failed, or missed a hidden constraint.
func lost(t *trial, roles []role) bool {
	return t.rank.Level == outcome.Failed || t.rank.Level < len(roles) && roles[t.rank.Level] == hidden
}
