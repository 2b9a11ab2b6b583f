package relax

import (
	"iter"

	"github.com/peano-opt/peano/interval"
)

// prove returns a lower bound of sign·z[target] over the feasible points z of the box Z. It
// holds for any multipliers, so an error of the linear program can only make it weak. This is the
// safe bound of Neumaier and Shcherbina, with definitions as a third kind of row.
//
// Let c·z be sign·z[target]. Every feasible z meets each cut, aᵢ·z ≥ bᵢ. So for any yᵢ ≥ 0,
//
//	c·z = Σ yᵢ·(aᵢ·z) + r·z ≥ Σ yᵢ·bᵢ + r·z,   where r = c - Σ yᵢ·aᵢ.       (1)
//
// A linear column k is z[k] = d + Σ fⱼ·z[j], in which no z[j] is linear. So for any number u,
//
//	r[k]·z[k] = u·z[k] + (r[k] - u)·(d + Σ fⱼ·z[j]),                          (2)
//
// which moves all of r[k] but u to the constant and to the r[j]. Last, z lies in Z, so
//
//	c·z ≥ constant + Σ inf r[j]·Z[j].                                         (3)
//
// a, b, y and u are float64 numbers. d, f and r are real numbers that are known by enclosures, and
// every operation is in intervals. With a sign of 0, a bound above 0 proves that there is no z.
// The enclosures of r are left in r.reduced.
func (r *Relaxation) prove(target int32, sign float64, multipliers iter.Seq2[int32, float64]) float64 {
	clear(r.reduced)
	clear(r.kept)
	r.reduced[target] = interval.Point(sign)
	var sum interval.Interval
	for name, y := range multipliers {
		if !finite(y) {
			continue
		} else if name < 0 {
			r.kept[^name] = y // the u of a definition
		} else if c, weight := r.cuts[name], interval.Point(y); y > 0 { // (1)
			sum = interval.Add(sum, interval.Mul(weight, interval.Point(c.floor)))
			for _, t := range r.terms[c.from:c.to] {
				r.reduced[t.column] = interval.Sub(r.reduced[t.column], times(interval.Point(t.coefficient), weight))
			}
		}
	}
	for k := len(r.columns) - 1; k >= 0; k-- {
		if col, u := &r.columns[k], interval.Point(r.kept[k]); col.kind == linear && r.reduced[k] != u { // (2)
			moved := interval.Sub(r.reduced[k], u)
			r.reduced[k], sum = u, interval.Add(sum, interval.Mul(moved, col.offset))
			for i, j := range col.operands {
				r.reduced[j] = interval.Add(r.reduced[j], times(col.factors[i], moved))
			}
		}
		if r.reduced[k] != zero { // (3), as no later step changes r[k]
			sum = interval.Add(sum, interval.Mul(r.reduced[k], r.z[k]))
		}
	}
	if sum.IsEmpty() {
		return -inf
	}
	return sum.Lo
}

// fix narrows the columns by their reduced costs, after prove gave a bound for the objective. In
// (3) no term can exceed its own least value by more than the objective exceeds the bound.
func (r *Relaxation) fix(bound float64) {
	room := interval.Sub(interval.Point(r.z[r.objective].Hi), interval.Point(bound))
	if room.IsEmpty() {
		return // one is infinite
	}
	for k, cost := range r.reduced {
		if x := r.z[k]; !cost.Contains(0) && cost.Mag()*(x.Hi-x.Lo) > room.Hi {
			if least := interval.Point(interval.Mul(cost, x).Lo); !least.IsEmpty() {
				r.narrow(int32(k), interval.Div(atMost(interval.Add(least, room).Hi), cost))
			}
		}
	}
}
