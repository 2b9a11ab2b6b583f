package relax

import (
	"math"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/numeric/lp"
	"github.com/peano-opt/peano/interval"
)

// The linear program has an unknown for each column that is neither linear nor fixed, in units
// of its range. No bound rests on anything in this file.
const (
	// fixedShare of its size is a width that counts as none.
	fixedShare = 1e-14
	// A unit is at most largestUnit times the column's least size, or 1. So a bound of 1e8 that
	// stands for none does not hide a solution near 1.
	largestUnit = 1e3
	// farthest, in units, stands in for any bound beyond it.
	farthest = 1e7
	// rowNoise is the share of its terms by which a row is eased, for their rounding.
	rowNoise = 0x1p-51
	// tilt is the share of the cost by which a column on a half-line is drawn outwards. Its reduced
	// cost then has the sign that a finite bound needs, in spite of rounding.
	tilt = 1e-8
)

// program is a relaxation as package lp has it.
type program struct {
	lp.Solver
	place        []int32 // of each column among the unknowns, or -1
	origin, unit []float64
	lower, upper []float64 // by unknown
	outwards     []float64 // 1 or -1 on a half-line, and else 0

	dense, cost []float64
	entries     []lp.Entry
}

func hasEmpty(box graph.Box) bool {
	for _, x := range box {
		if x.IsEmpty() {
			return true
		}
	}
	return false
}

// load starts the program of the box, with the first cuts.
func (r *Relaxation) load() {
	r.lower, r.upper, r.outwards, r.cuts, r.terms = r.lower[:0], r.upper[:0], r.outwards[:0], r.cuts[:0], r.terms[:0]
	for k, x := range r.z {
		origin, width := min(max(0, x.Lo), x.Hi), x.Hi-x.Lo
		r.place[k], r.origin[k], r.unit[k] = -1, origin, width
		if r.columns[k].kind == linear || width <= fixedShare*math.Abs(origin) {
			continue
		}
		unit, outwards := max(1, math.Abs(origin)), 0.0
		if finite(width) {
			unit = min(width, largestUnit*unit)
		} else if finite(x.Lo) != finite(x.Hi) {
			outwards = math.Copysign(1, x.Lo+x.Hi)
		}
		r.place[k], r.unit[k], r.outwards = int32(len(r.lower)), unit, append(r.outwards, outwards)
		r.lower, r.upper = append(r.lower, max((x.Lo-origin)/unit, -farthest)), append(r.upper, min((x.Hi-origin)/unit, farthest))
	}
	r.Reset(r.lower, r.upper)
	for k := int32(r.dim); int(k) < len(r.z); k++ {
		switch x := r.z[k]; {
		case r.columns[k].kind != linear:
			r.relax(k)
		case k == r.objective:
			r.addRow(^k, interval.Interval{Lo: r.ranges[k].Lo, Hi: x.Hi}, term{k, 1}) // a bound from below would hide the duals
		default:
			r.addRow(^k, x, term{k, 1})
		}
	}
}

// addCut leaves out a cut whose floor could not be worked out.
func (r *Relaxation) addCut(owner int32, floor float64, terms ...term) {
	if !finite(floor) {
		return
	}
	from := int32(len(r.terms))
	r.terms = append(r.terms, terms...)
	r.cuts = append(r.cuts, cut{owner, from, int32(len(r.terms)), floor})
	r.addRow(int32(len(r.cuts)-1), interval.Interval{Lo: floor, Hi: inf}, terms...)
}

// addRow names a cut by its number, and the range of a linear column k by ^k.
func (r *Relaxation) addRow(name int32, within interval.Interval, terms ...term) {
	if constant, noise := r.express(terms); finite(constant) {
		r.AddRow(name, r.entries, within.Lo-constant-noise, within.Hi-constant+noise)
	}
}

// express sets entries to a sum of columns in the unknowns, and returns its constant, with a
// bound on that constant's error.
func (r *Relaxation) express(terms []term) (constant, noise float64) {
	r.entries = r.entries[:0]
	add := func(k int32, coefficient float64) {
		constant, noise = constant+coefficient*r.origin[k], noise+rowNoise*math.Abs(coefficient*r.origin[k])
		if j := r.place[k]; j < 0 {
			noise += math.Abs(coefficient) * r.unit[k]
		} else {
			r.entries, r.dense[j] = append(r.entries, lp.Entry{Variable: j}), r.dense[j]+coefficient*r.unit[k]
		}
	}
	for _, t := range terms {
		col := &r.columns[t.column]
		if col.kind != linear {
			add(t.column, t.coefficient)
			continue
		}
		constant, noise = constant+t.coefficient*col.offset.Lo, noise+rowNoise*math.Abs(t.coefficient*col.offset.Lo)
		for i, k := range col.operands {
			add(k, t.coefficient*col.factors[i].Lo)
		}
	}
	merged := r.entries[:0]
	for _, e := range r.entries {
		if value := r.dense[e.Variable]; value != 0 {
			merged, r.dense[e.Variable] = append(merged, lp.Entry{Variable: e.Variable, Value: value}), 0
		}
	}
	r.entries = merged
	return constant, noise
}

// costOf returns sign·column as a cost of the unknowns.
func (r *Relaxation) costOf(k int32, sign float64) []float64 {
	r.express([]term{{k, sign}})
	cost, size := r.cost[:len(r.lower)], 0.0
	clear(cost)
	for _, e := range r.entries {
		cost[e.Variable], size = e.Value, max(size, math.Abs(e.Value))
	}
	for j, outwards := range r.outwards {
		cost[j] -= tilt * size * outwards
	}
	return cost
}

// readPoint sets every column's value at the program's vertex.
func (r *Relaxation) readPoint() {
	for k := range r.columns {
		x := r.origin[k]
		if j := r.place[k]; j >= 0 {
			x += r.unit[k] * r.X[j]
		} else if r.columns[k].kind == linear {
			x = r.valueAtPoint(k)
		}
		if r.point[k] = min(max(x, r.z[k].Lo), r.z[k].Hi); !finite(r.point[k]) {
			r.point[k] = r.origin[k]
		}
	}
}
