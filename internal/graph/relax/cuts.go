package relax

import (
	"math"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

// cut is Σ coefficient·column ≥ floor. It holds exactly, for these float64 numbers, at every
// feasible point of the box: a coefficient may be any number, and the floor is rounded down.
type cut struct {
	owner    int32 // the column whose definition it relaxes
	from, to int32 // in Relaxation.terms
	floor    float64
}

type term struct {
	column      int32
	coefficient float64
}

// sides are the signs of a column in the cuts that bound it below, and above.
var sides = [2]float64{1, -1}

func signed(side float64, x interval.Interval) interval.Interval {
	if side < 0 {
		return interval.Neg(x)
	}
	return x
}

// relax adds the first cuts of a nonlinear column.
func (r *Relaxation) relax(k int32) {
	switch col := &r.columns[k]; col.kind {
	case product:
		r.mcCormick(k, k, col.operands[0], col.operands[1])
	case quotient:
		r.mcCormick(k, col.operands[0], k, col.operands[1])
	case general:
		r.corners(k, col)
	case square, entropy, curve:
		x := r.z[col.operands[0]]
		r.curvatures[k] = r.curvature(k, x)
		for _, side := range sides {
			if signed(side, r.curvatures[k]).Hi <= 0 {
				r.secant(k, side)
				continue
			}
			for _, p := range [...]float64{x.Lo, x.Mid(), x.Hi} {
				r.tangent(k, side, p)
			}
		}
	}
}

// mcCormick relaxes y = a·b. For ends α of a and β of b, (a - α)·(b - β) has a known sign.
func (r *Relaxation) mcCormick(owner, y, a, b int32) {
	for i, alpha := range [...]float64{r.z[a].Lo, r.z[a].Hi} {
		for j, beta := range [...]float64{r.z[b].Lo, r.z[b].Hi} {
			side := sides[i] * sides[j]
			floor := interval.Mul(interval.Point(-side*alpha), interval.Point(beta))
			r.addCut(owner, floor.Lo, term{y, side}, term{a, -side * beta}, term{b, -side * alpha})
		}
	}
}

// secant bounds φ = side·column below, where φ is concave. So is φ(x) - slope·x, for any slope,
// and it is least at an end.
func (r *Relaxation) secant(k int32, side float64) {
	a := r.columns[k].operands[0]
	x := r.z[a]
	if !finite(x.Mag()) {
		return
	}
	left, right := interval.Point(x.Lo), interval.Point(x.Hi)
	atLeft, atRight := signed(side, r.valueOn(k, left)), signed(side, r.valueOn(k, right))
	if atLeft.IsEmpty() && x.Lo == 0 { // the domain is open there
		left.Hi = math.SmallestNonzeroFloat64
		atLeft = signed(side, r.valueOn(k, left))
	}
	slope := interval.Point((atRight.Lo - atLeft.Lo) / (x.Hi - x.Lo))
	floor := min(interval.Sub(atLeft, interval.Mul(slope, left)).Lo, interval.Sub(atRight, interval.Mul(slope, right)).Lo)
	r.addCut(k, floor, term{k, side}, term{a, -slope.Lo})
}

// tangent bounds φ = side·column below, near p. With α ≥ -φ″/2 and α ≥ 0, the function
// ψ(x) = φ(x) + α·(x - lo)·(x - hi) is convex and at most φ. So for any slope,
//
//	φ(x) - slope·x ≥ ψ(p) - slope·p + (ψ′(p) - slope)·(x - p).
func (r *Relaxation) tangent(k int32, side, p float64) {
	a, least := r.columns[k].operands[0], signed(side, r.curvatures[k]).Lo
	x, at := r.z[a], interval.Point(p)
	if !finite(least) || !x.Contains(p) {
		return
	}
	value, derivative := r.tangentAt(k, p)
	value, derivative = signed(side, value), signed(side, derivative)
	if least < 0 {
		alpha := interval.Div(interval.Point(-least), interval.Point(2))
		fromLo, fromHi := interval.Sub(at, interval.Point(x.Lo)), interval.Sub(at, interval.Point(x.Hi))
		value = interval.Add(value, interval.Mul(alpha, interval.Mul(fromLo, fromHi)))
		derivative = interval.Add(derivative, interval.Mul(alpha, interval.Add(fromLo, fromHi)))
	}
	slope := interval.Point(derivative.Mid())
	if x.Hi == inf {
		slope = interval.Point(derivative.Lo)
	} else if x.Lo == -inf {
		slope = interval.Point(derivative.Hi)
	}
	floor := interval.Add(interval.Sub(value, interval.Mul(slope, at)), interval.Mul(interval.Sub(derivative, slope), interval.Sub(x, at)))
	r.addCut(k, floor.Lo, term{k, side}, term{a, -slope.Lo})
}

// corners relaxes any continuous function by the mean value theorem at two opposite corners. From
// a corner each x - corner has one sign, so one end of each derivative gives a bound.
func (r *Relaxation) corners(k int32, col *column) {
	if col.op == graph.Max || col.op == graph.Min {
		r.extreme(k, col)
	}
	box, sweep := r.gather(col), r.sweeps[k]
	if _, regularity := sweep.Forward(box); regularity == graph.Partial {
		return
	}
	r.rest = append(r.rest[:0], sweep.Reverse()...)
	for _, inwards := range sides {
		for i, j := range col.operands {
			box[i] = interval.Point(inwards * signed(inwards, r.z[j]).Lo)
		}
		if !box.Finite() || hasEmpty(box) {
			continue
		}
		value, _ := sweep.Forward(box)
		for _, side := range sides {
			floor, terms := signed(side, value), append(r.scratch[:0], term{k, side})
			for i, j := range col.operands {
				if r.z[j].Lo < r.z[j].Hi {
					slope := inwards * signed(inwards*side, r.rest[i]).Lo
					floor, terms = interval.Sub(floor, interval.Mul(interval.Point(slope), box[i])), append(terms, term{j, -slope})
				}
			}
			r.scratch = terms
			r.addCut(k, floor.Lo, terms...)
		}
	}
}

// extreme adds that a maximum is at least each operand, or a minimum at most.
func (r *Relaxation) extreme(k int32, col *column) {
	side, top := 1.0, col.g.Nodes()[col.g.Root()]
	if col.op == graph.Min {
		side = -1
	}
	for _, input := range [...]graph.ID{top.A, top.B} {
		if int(input) < len(col.operands) {
			r.addCut(k, 0, term{k, side}, term{col.operands[input], -side})
		}
	}
}
