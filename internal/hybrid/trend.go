package hybrid

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/numeric/linalg"
)

// trend looks through ripples for the bottom of the bowl that carries them. Each
// time the curve's trials have grown by half, it fits a quadratic without cross
// terms to all of them, then to the third nearest its vertex, and so on. It tries
// the vertices, and descends from the best.
type trend struct {
	*archive
	fitted  int      // how many samples there were at the last fit
	planned []vertex // not yet asked for
	pending []vertex
	lowest  start
}

type vertex struct {
	x        []float64
	standard float64 // error of x, in one coordinate
}

// A vertex is tried if its standard error is below vagueVertex, and a descent from it
// has that radius, or at least sharpVertex.
const vagueVertex, sharpVertex = 0.12, 1e-4

func (t *trend) next(begin bool) ([]float64, receiver) {
	fewest := 7*t.dim + 4 // several samples to a coefficient
	if begin && len(t.planned)+len(t.pending) == 0 && len(t.samples) >= max(fewest, 3*t.fitted/2) {
		t.plan(fewest)
	}
	if len(t.planned) == 0 {
		return nil, nil
	}
	v := t.planned[0]
	t.planned, t.pending = t.planned[1:], append(t.pending, v)
	return v.x, t
}

func (t *trend) plan(fewest int) {
	t.fitted, t.lowest = len(t.samples), start{trial: none}
	var near []nearby
	for _, id := range t.samples {
		if !math.IsNaN(t.value(id)) {
			near = append(near, nearby{trial: id})
		}
	}
	for centre := t.x(t.best); len(near) >= fewest; near = near[:len(near)/3] {
		if v, ok := t.fit(near, centre); ok {
			if centre = v.x; !t.settledNear(v.x, v.standard/2, none) {
				t.planned = append(t.planned, v)
			}
		}
		for i, n := range near {
			near[i].square = linalg.SquaredDistance(t.x(n.trial), centre)
		}
		slices.SortFunc(near, nearer)
	}
}

// fit returns the vertex, if the trials form a bowl that places it well.
func (t *trend) fit(near []nearby, centre []float64) (vertex, bool) {
	n := t.dim
	var unit float64
	for _, p := range near {
		unit = max(unit, rise(t.value(p.trial), t.value(t.best)))
	}
	var regression linalg.Regression
	regression.Reset(2*n + 1)
	spread := make([]float64, n)
	for _, p := range near {
		terms := regression.Add(rise(t.value(p.trial), t.value(t.best)) / unit)
		terms[2*n] = 1
		for i, x := range t.x(p.trial) {
			d := x - centre[i]
			terms[i], terms[n+i] = d, d*d
			spread[i] += d * d
		}
	}
	fit, ok := regression.Solve()
	if !ok {
		return vertex{}, false
	}
	x, variance := make([]float64, n), 0.0
	for i := range x {
		curvature := 2 * fit.Coefficients[n+i]
		if !(curvature > 0) {
			return vertex{}, false
		}
		x[i] = min(max(centre[i]-fit.Coefficients[i]/curvature, 0), 1)
		variance += fit.Variance / (curvature * curvature * spread[i] * float64(n))
	}
	standard := max(math.Sqrt(variance), sharpVertex)
	return vertex{x, standard}, standard < vagueVertex
}

func (t *trend) tell(id int32) {
	i := 0 // the nearest, since the trial of a resumed search can differ in its last digits
	for k, v := range t.pending {
		if linalg.SquaredDistance(v.x, t.x(id)) < linalg.SquaredDistance(t.pending[i].x, t.x(id)) {
			i = k
		}
	}
	if t.better(id, t.lowest.trial) {
		t.lowest = start{trial: id, radius: t.pending[i].standard}
	}
	if t.pending = slices.Delete(t.pending, i, i+1); len(t.planned)+len(t.pending) == 0 {
		t.requestDescent(t.lowest)
	}
}
