package branchbound

import (
	"math"
	"math/big"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// verifier proves points feasible. It is for one goroutine.
type verifier struct {
	*problem
	sweeps []*graph.Sweep // of the constraints, and then of the objective
	box    graph.Box
	typed  []*big.Rat // what values stand for, unless nil
}

func newVerifier(p *problem) *verifier {
	v := &verifier{problem: p}
	for _, c := range p.constraints {
		v.sweeps = append(v.sweeps, graph.NewSweep(c.g))
	}
	v.sweeps = append(v.sweeps, graph.NewSweep(p.objective))
	return v
}

// snap moves a point into a box, and onto the values of its discrete variables.
func (p *problem) snap(x []float64, box graph.Box) {
	for i, set := range p.sets {
		if math.IsNaN(x[i]) {
			x[i] = 0
		}
		if x[i] = min(max(x[i], box[i].Lo), box[i].Hi); set != nil {
			x[i] = set.nearest(x[i], box[i])
		}
	}
}

// enclose returns a box around what a snapped point stands for, in scratch memory.
func (v *verifier) enclose(x []float64) graph.Box {
	v.box = v.box[:0]
	for i, set := range v.sets {
		if v.box = append(v.box, pointAt(x[i])); set != nil {
			v.box[i] = set.enclose(x[i])
		} else if item(v.typed, i) != nil {
			v.box[i] = aroundTyped(x[i])
		}
	}
	return v.box
}

// valueAt encloses a function at the point of the last enclose, and reports whether it is proved
// defined there. If that leaves open whether it is within a range, it tries fractions.
func (v *verifier) valueAt(g *graph.Graph, sweep *graph.Sweep, x []float64, within interval.Interval) (value interval.Interval, defined bool) {
	value, regularity := sweep.Forward(v.box)
	if regularity > graph.Partial && subset(value, within) || interval.Intersect(value, within).IsEmpty() {
		return value, sweep.Defined()
	}
	fractions := make([]*big.Rat, len(x))
	for i, set := range v.sets {
		if fractions[i] = item(v.typed, i); fractions[i] == nil {
			fractions[i] = set.exact(x[i])
		}
	}
	switch exact, known := g.Exactly(fractions); {
	case !known:
		return value, sweep.Defined()
	case exact == nil:
		return interval.Empty(), false
	default:
		return interval.Intersect(value, encloseFraction(exact)), true
	}
}

// encloseFraction returns the tightest enclosure, which keeps the fraction's sign.
func encloseFraction(exact *big.Rat) interval.Interval {
	x, _ := exact.Float64()
	x = min(max(x, -math.MaxFloat64), math.MaxFloat64)
	side := exact.Cmp(new(big.Rat).SetFloat64(x))
	if side == 0 {
		return pointAt(x)
	}
	other := math.Nextafter(x, math.Inf(side))
	return interval.Interval{Lo: min(x, other), Hi: max(x, other)}
}

// judge returns what is proved of a snapped point's being feasible, and unless that fails, an
// enclosure of the objective there. Values that may have been typed get a second try, as decimals.
func (v *verifier) judge(x []float64) (truth, interval.Interval) {
	feasible, value := v.judgeOnce(x)
	if feasible == holds {
		return feasible, value
	} else if v.typed = v.decimals(x); v.typed == nil {
		return feasible, value
	}
	second, other := v.judgeOnce(x)
	switch v.typed = nil; {
	case second != holds:
		return feasible, value
	case feasible == fails:
		return holds, other
	}
	return holds, interval.Hull(value, other)
}

func (v *verifier) judgeOnce(x []float64) (truth, interval.Interval) {
	v.enclose(x)
	feasible := holds
	for j, c := range v.constraints {
		switch value, defined := v.valueAt(c.g, v.sweeps[j], x, v.allowed(c, 0)); {
		case interval.Intersect(value, v.allowed(c, math.Inf(1))).IsEmpty():
			return fails, value
		case !defined || !subset(value, v.allowed(c, 0)):
			feasible = unsettled
		}
	}
	value, defined := v.valueAt(v.objective, v.sweeps[len(v.constraints)], x, interval.Entire())
	switch {
	case value.IsEmpty():
		return fails, value
	case !defined:
		return unsettled, value
	}
	return feasible, value
}

// offer takes a snapped point as the best, if it is proved to be. It reports whether the point
// is proved feasible.
func (v *verifier) offer(f *findings, x []float64) bool {
	if !slices.EqualFunc(v.domain, x, interval.Interval.Contains) {
		return false
	}
	point := make([]float64, len(x))
	for i := range x {
		point[i] = v.inBounds(i, x[i])
	}
	feasible, value := v.judge(point)
	if feasible == holds && value.Hi < f.upper {
		f.upper, f.point = value.Hi, point
	}
	return feasible == holds
}

// violation returns by how much a value misses a constraint, or NaN.
func (p *problem) violation(c constraint, value float64) float64 {
	if c.equation {
		return math.Abs(value) - p.eqTol
	}
	return value
}

// promises reports whether floating point finds a point below upper, and within slack of feasible.
func (p *problem) promises(x []float64, upper, slack float64) bool {
	return p.objective.Eval(x) < upper && !slices.ContainsFunc(p.constraints, func(c constraint) bool { return !(p.violation(c, c.g.Eval(x)) <= slack) })
}
