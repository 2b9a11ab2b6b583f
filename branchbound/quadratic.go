package branchbound

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/numeric/linalg"
	"github.com/peano-opt/peano/interval"
)

// bowl is the second-order Taylor form in the free variables, scaled to [-1, 1]:
// f = f(c) + slope·t + tᵀ·curvature·t/2.
type bowl struct {
	axes       []int
	radii      []float64
	slope      []interval.Interval
	curvature  []interval.Interval // by rows
	convex     linalg.Matrix       // below the curvature, as far as that can be
	factor     linalg.Matrix
	t, y, pull []float64
	point      graph.Box
	thorough   bool // more sweeps are worth their time, as a box costs much
}

// quadratic returns the better of a lower bound and the Quadratic form's; and a
// point that promises a value below upper, or nil. It needs f to be Smooth.
//
// For any matrix R and vector y, with Q = curvature - R·Rᵀ,
//
//	tᵀ·curvature·t/2 ≥ (R·y)·t - |y|²/2 + Σ (Q[i][i] - Σ_j≠i |Q[i][j]|)·t[i]²/2.
//
// So R and y are chosen in floating point, to make the bound high, and only this
// last sum is evaluated in intervals.
func (v *view) quadratic(lower, upper float64) (float64, graph.Box) {
	b := &v.bowl
	if !b.load(v) || !b.makeConvex() {
		return lower, nil
	}
	least, lost := b.solve()
	var promising graph.Box
	if centre := v.atCentre().Hi; centre+least < upper && least < 0 {
		promising = append(b.point[:0], v.centre...)
		for k, i := range b.axes {
			promising[i] = pointAt(min(max(v.centre[i].Lo+b.t[k]*b.radii[k], v.box[i].Lo), v.box[i].Hi))
		}
		if b.point = promising; !(v.g.Eval(promising.Mid()) < upper) {
			promising = nil
		}
	}
	if v.atCentre().Lo+least-lost > lower {
		if bound := interval.Add(v.atCentre(), b.prove()).Lo; bound > lower {
			lower = bound
		}
	}
	return lower, promising
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// load reports whether the form is finite, and has a variable.
func (b *bowl) load(v *view) bool {
	b.axes, b.radii = b.axes[:0], b.radii[:0]
	for i, x := range v.box {
		if x.Lo < x.Hi {
			b.axes, b.radii = append(b.axes, i), append(b.radii, interval.Sub(x, v.centre[i]).Mag())
		}
	}
	n := len(b.axes)
	b.slope, b.curvature = resize(b.slope, n), resize(b.curvature, n*n)
	b.t, b.y, b.pull = resize(b.t, n), resize(b.y, n), resize(b.pull, n)
	b.convex, b.factor = linalg.Matrix{N: n, Data: resize(b.convex.Data, n*n)}, linalg.Matrix{N: n, Data: resize(b.factor.Data, n*n)}
	gradient, hessian := v.gradientAtCentre(), v.hessian()
	var size float64
	for k, i := range b.axes {
		b.slope[k] = interval.Mul(gradient[i], pointAt(b.radii[k]))
		size += b.slope[k].Mag()
		for l, j := range b.axes[:k+1] {
			entry := hessian[i*len(v.box)+j]
			if entry != (interval.Interval{}) {
				entry = interval.Mul(interval.Mul(entry, pointAt(b.radii[k])), pointAt(b.radii[l]))
			}
			b.curvature[k*n+l], b.curvature[l*n+k] = entry, entry
			size += entry.Mag()
		}
	}
	return n > 0 && size < 1e150
}

// floor returns the diagonal entry that leaves room for the widths in its row.
func (b *bowl) floor(k int) float64 {
	row := b.curvature[k*len(b.axes):][:len(b.axes)]
	floor := row[k].Lo + radius(row[k])
	for _, entry := range row {
		floor -= radius(entry)
	}
	return floor
}

// makeConvex raises the diagonal until there is a Cholesky factor.
func (b *bowl) makeConvex() bool {
	n := len(b.axes)
	for lift := 0.0; lift < 2; lift = max(4*lift, 1.0/64) {
		for k := range n {
			row, others := b.convex.Row(k), 0.0
			for l := range row {
				if row[l] = b.curvature[k*n+l].Mid(); l != k {
					others += math.Abs(row[l])
				}
			}
			floor := max(b.floor(k), 0)
			row[k] = floor + lift*max(others-floor, 0) + 1e-12*(floor+others+b.slope[k].Mag()) + 1e-150
		}
		if copy(b.factor.Data, b.convex.Data); b.factor.Cholesky() {
			return true
		}
	}
	return false
}

// solve nearly minimizes the convex quadratic on the cube, by Newton's step and then
// sweeps of one variable at a time. It returns the value, and what the raised
// diagonal may have added to it.
func (b *bowl) solve() (least, lost float64) {
	for k, slope := range b.slope {
		b.pull[k], b.t[k] = -slope.Mid(), -slope.Mid()
		lost += max(b.convex.Row(k)[k]-b.floor(k), 0) / 2
	}
	b.factor.Solve(b.t)
	for k, t := range b.t {
		if b.t[k] = min(max(t, -1), 1); math.IsNaN(t) {
			b.t[k] = 0
		}
	}
	sweeps, still := 12, 1e-3
	if b.thorough {
		sweeps, still = 200, 1e-8
	}
	for range sweeps {
		var moved float64
		for k, was := range b.t {
			row := b.convex.Row(k)
			b.t[k] = min(max(was+(b.pull[k]-linalg.Dot(row, b.t))/row[k], -1), 1)
			moved += math.Abs(b.t[k] - was)
		}
		if moved < still {
			break
		}
	}
	return b.convex.Form(b.t)/2 - linalg.Dot(b.pull, b.t), lost
}

// prove returns an interval whose lower end bounds f - f(c).
func (b *bowl) prove() (sum interval.Interval) {
	n, half := len(b.axes), pointAt(0.5)
	clear(b.y)
	for k, t := range b.t {
		for l, r := range b.factor.Row(k)[:k+1] {
			b.y[l] += r * t
		}
	}
	for k := range n {
		for l := range k + 1 {
			rest := interval.Sub(b.curvature[k*n+l], exactDot(b.factor.Row(l)[:l+1], b.factor.Row(k)))
			b.curvature[k*n+l], b.curvature[l*n+k] = rest, rest
		}
	}
	for k := range n {
		bend := b.curvature[k*n+k]
		for l, entry := range b.curvature[k*n:][:n] {
			if l != k {
				bend = interval.Sub(bend, interval.Abs(entry))
			}
		}
		slope := interval.Add(b.slope[k], exactDot(b.factor.Row(k)[:k+1], b.y))
		sum = interval.Sub(sum, interval.Abs(slope))
		sum = interval.Add(sum, interval.Mul(half, interval.Min(bend, pointAt(0))))
	}
	return interval.Sub(sum, interval.Mul(half, exactDot(b.y, b.y)))
}

func exactDot(x, y []float64) (sum interval.Interval) {
	for i, v := range x {
		if v != 0 && y[i] != 0 {
			sum = interval.Add(sum, interval.Mul(interval.Point(v), interval.Point(y[i])))
		}
	}
	return sum
}
