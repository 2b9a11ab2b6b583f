package relax

import (
	"context"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/numeric/lp"
	"github.com/peano-opt/peano/interval"
)

const (
	// mostRounds bounds the rounds of tangents on a box. They end sooner once the misses that
	// tangents can mend cost less than worthCutting of all misses, or of the gap.
	mostRounds   = 6
	worthCutting = 0.1
	// leastGain is the share of a variable's range for which a bound is worth a linear program.
	leastGain = 0.05
	// uncosted is the blame on all misses by their size, beside 1 on those that cost the bound.
	// More helps where the duals say little.
	uncosted = 0.3
	// A width is compared with that at the root, but at most with relativeTo times its size.
	relativeTo = 10
)

// Relaxation bounds boxes by linear programs. It is for one goroutine.
type Relaxation struct {
	*Contractor
	program
	cuts       []cut
	terms      []term
	scratch    []term
	curvatures []interval.Interval // by column, as are the rest

	reduced []interval.Interval
	kept    []float64

	solved        bool
	point         []float64
	misses, costs []float64 // of each definition at the point, and what each costs the bound
	reached       [][2]bool
}

// NewRelaxation returns a relaxation that narrows by the contractor.
func NewRelaxation(c *Contractor) *Relaxation {
	n := c.Len()
	floats := func() []float64 { return make([]float64, n) }
	return &Relaxation{
		Contractor: c, program: program{place: make([]int32, n), origin: floats(), unit: floats(), dense: floats(), cost: floats()},
		curvatures: make(graph.Box, n), reduced: make(graph.Box, n), kept: floats(), point: floats(), misses: floats(), costs: floats(), reached: make([][2]bool, c.dim),
	}
}

// Bound returns a lower bound of the objective on the feasible points of a contracted box of
// columns, or +Inf if there are none. It may narrow the box. best is the best point so far, or nil.
func (r *Relaxation) Bound(z graph.Box, best []float64) float64 {
	r.z, r.empty, r.solved = z, false, false
	if r.unknowns > mostUnknowns {
		return -inf
	}
	r.load()
	r.touchAt(best)
	status := r.Minimize(r.costOf(r.objective, 1))
	for round := 0; status == lp.Optimal; round++ {
		if r.measure(); round == mostRounds || !r.addTangents() {
			break
		}
		status = r.Resume()
	}
	if status == lp.Infeasible && r.prove(r.objective, 0, r.Ray()) > 0 {
		return inf
	}
	bound := r.prove(r.objective, 1, r.Duals())
	if bound > z[r.objective].Hi {
		return inf
	}
	if r.fix(bound); r.empty {
		return inf
	}
	r.solved = status == lp.Optimal
	return bound
}

// touchAt adds the tangents at a point of the box. If that is the minimizer of a convex problem,
// they prove it.
func (r *Relaxation) touchAt(x []float64) {
	if x == nil || !slices.EqualFunc(r.z[:r.dim], x, interval.Interval.Contains) {
		return
	}
	copy(r.point, x)
	for k := r.dim; k < len(r.columns); k++ {
		col := &r.columns[k]
		r.point[k] = r.valueAtPoint(k)
		for _, side := range sides {
			if square <= col.kind && col.kind <= curve && signed(side, r.curvatures[k]).Lo >= 0 {
				r.tangent(int32(k), side, r.point[col.operands[0]])
			}
		}
	}
}

// Point returns the variables at the last Bound's minimizer, or nil if it found none.
func (r *Relaxation) Point() []float64 {
	if !r.solved {
		return nil
	}
	return r.point[:r.dim]
}

// measure sets the point, the misses and their costs.
func (r *Relaxation) measure() {
	r.readPoint()
	clear(r.costs)
	for name, y := range r.Duals() {
		if name < 0 {
			continue
		}
		c := r.cuts[name]
		for _, t := range r.terms[c.from:c.to] {
			if t.column == c.owner {
				r.costs[c.owner] += math.Abs(y * t.coefficient)
			}
		}
	}
	for k := r.dim; k < len(r.columns); k++ {
		if r.columns[k].kind == linear {
			continue
		} else if r.misses[k] = r.point[k] - r.valueAtPoint(k); !finite(r.misses[k]) {
			r.misses[k] = min(r.z[k].Hi-r.z[k].Lo, math.MaxFloat32)
		}
		r.costs[k] *= math.Abs(r.misses[k])
	}
}

// valueAtPoint returns what a column's definition gives at the point.
func (r *Relaxation) valueAtPoint(k int) float64 {
	col := &r.columns[k]
	if col.kind == linear {
		sum := col.offset.Lo
		for i, j := range col.operands {
			sum += col.factors[i].Lo * r.point[j]
		}
		return sum
	}
	x := r.cost[:0]
	for _, j := range col.operands {
		x = append(x, r.point[j])
	}
	switch col.kind {
	case product:
		return x[0] * x[1]
	case quotient:
		return x[0] / x[1]
	case square:
		return x[0] * x[0]
	case entropy:
		return x[0] * math.Log(max(x[0], math.SmallestNonzeroFloat64))
	}
	return col.g.Eval(x)
}

// addTangents cuts the point off where it is on the wrong side of a convex or concave curve, if
// that promises enough. It reports whether it did.
func (r *Relaxation) addTangents() bool {
	sideOf := func(k int) (side float64, mendable bool) {
		side = -math.Copysign(1, r.misses[k])
		own := r.columns[k].kind
		return side, square <= own && own <= curve && r.misses[k] != 0 && signed(side, r.curvatures[k]).Lo >= 0
	}
	var all, mendable float64
	for k, cost := range r.costs {
		if _, ok := sideOf(k); ok {
			mendable += cost
		}
		all += cost
	}
	if gap := r.z[r.objective].Hi - r.point[r.objective]; mendable <= worthCutting*all || mendable < worthCutting*gap && finite(gap) {
		return false
	}
	for k := range r.costs {
		if side, ok := sideOf(k); ok {
			a := r.columns[k].operands[0]
			p, x := r.point[a], r.z[a]
			if p == x.Lo && finite(x.Hi) { // there is a tangent already, unless it is upright
				p += (x.Hi - x.Lo) / 64
			}
			r.tangent(int32(k), side, p)
		}
	}
	return true
}

// Tighten minimizes and maximizes each variable that is in a nonlinear operation over the last
// Bound's relaxation, and narrows the box to that. It reports whether there may be a feasible point.
func (r *Relaxation) Tighten(ctx context.Context) bool {
	if !r.solved {
		return true
	}
	// A vertex near an end of a range shows that there is little to gain at that end.
	near := func(x []float64, i, end int) bool {
		j := r.place[i]
		return j < 0 || math.Abs(x[j]-[...]float64{r.lower[j], r.upper[j]}[end]) <= leastGain*(r.upper[j]-r.lower[j])
	}
	for i := range r.reached {
		r.reached[i] = [2]bool{!r.curved[i], !r.curved[i]}
	}
	for ctx.Err() == nil && !r.empty {
		next, end, nearest := -1, 0, inf
		for i := range r.reached {
			for e, done := range r.reached[i] {
				if r.reached[i][e] = done || near(r.X, i, e); r.reached[i][e] {
					continue
				}
				j := r.place[i]
				if distance := math.Abs(r.X[j]-[...]float64{r.lower[j], r.upper[j]}[e]) / (r.upper[j] - r.lower[j]); distance < nearest {
					next, end, nearest = i, e, distance
				}
			}
		}
		if next < 0 {
			break
		}
		r.reached[next][end] = true
		k, side := int32(next), sides[end]
		if r.Reoptimize(r.costOf(k, side), func(x []float64) bool { return near(x, next, end) }) == lp.Optimal {
			r.narrow(k, signed(side, interval.Interval{Lo: r.prove(k, side, r.Duals()), Hi: inf}))
		}
	}
	return !r.empty
}

// Blame returns how much of the last Bound's error is due to each variable, or nil. A miss goes
// down to the operands: of a sum by their widths, and else by their shares of the box root.
func (r *Relaxation) Blame(root graph.Box) []float64 {
	if !r.solved {
		return nil
	}
	width := func(x interval.Interval) float64 { return min(x.Hi-x.Lo, math.MaxFloat32) }
	relative := func(k int) float64 {
		return math.Abs(r.misses[k]) / (width(r.z[k]) + fixedShare*math.Abs(r.point[k]) + math.SmallestNonzeroFloat32)
	}
	var costs, misses float64
	for k := r.dim; k < len(r.costs); k++ {
		costs, misses = costs+r.costs[k], misses+relative(k)
	}
	blame := r.kept
	clear(blame)
	for k := len(blame) - 1; k >= r.dim; k-- {
		if costs > 0 {
			blame[k] += r.costs[k] / costs
		}
		if misses > 0 {
			blame[k] += uncosted * relative(k) / misses
		}
		col := &r.columns[k]
		weights, sum := r.cost[:0], 0.0
		for i, j := range col.operands {
			weight := width(r.z[j])
			if col.kind == linear {
				weight *= col.factors[i].Mag()
			} else if weight > 0 {
				weight /= min(width(root[j]), relativeTo*max(1, r.z[j].Mag()))
			}
			weights, sum = append(weights, weight), sum+weight
		}
		for i, j := range col.operands {
			if sum > 0 && finite(sum) {
				blame[j] += blame[k] * weights[i] / sum
			}
		}
	}
	if !(slices.Max(blame[:r.dim]) > 0) {
		return nil
	}
	return blame[:r.dim]
}
