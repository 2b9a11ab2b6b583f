package peano

import (
	"github.com/peano-opt/peano/internal/hybrid"
	"github.com/peano-opt/peano/internal/hybrid/categorical"
	"github.com/peano-opt/peano/internal/run/outcome"
)

// cubeSearch is a hybrid.Search, or with categories a categorical.Search.
type cubeSearch interface {
	Ask(u []float64) (ticket int, ok bool)
	Tell(ticket int, v outcome.Values)
	Learn(u []float64, v outcome.Values, guess bool) int32
	Hint(hybrid.Hints)
	Rebuild(points [][]float64, values []outcome.Values)
	Minima() []int32
	Best() int32
	Trial(id int32) (u []float64, v outcome.Values)
}

// hybridSearch is the default method at work in one box.
type hybridSearch struct {
	cubeSearch
	box *box
	// learnt has the caller's own points, which the cube's rounding would change.
	learnt map[int32][]float64
}

func startHybrid(b *box, gradients hybrid.Gradients) (h *hybridSearch, err error) {
	h = &hybridSearch{box: b, learnt: map[int32][]float64{}}
	p := hybrid.Problem{Dim: max(b.dim(), 1), Grids: b.grids(), Gradients: gradients}
	if flags := b.categories(); flags != nil {
		h.cubeSearch = categorical.New(p, flags)
	} else {
		h.cubeSearch, err = hybrid.New(p, hybrid.Without{})
	}
	return h, err
}

// grids returns one for each axis, or nil if none is an integer.
func (b *box) grids() (grids []hybrid.Grid) {
	for i := range b.axes {
		if b.axes[i].integer {
			grids = append(grids, make([]hybrid.Grid, b.dim()-len(grids))...)
			grids[i] = b.axes[i].neighbours
		}
	}
	return grids
}

// categories says for each axis whether it is categorical, or is nil if none is.
func (b *box) categories() (flags []bool) {
	for i, a := range b.axes {
		if a.categorical {
			flags = append(flags, make([]bool, b.dim()-len(flags))...)
			flags[i] = true
		}
	}
	return flags
}

func (h *hybridSearch) learn(t lesson, guess bool) {
	h.learnt[h.Learn(h.box.unit(t.x), t.Values, guess)] = t.x
}

func (h *hybridSearch) rebuild(trials []lesson) {
	points, values := make([][]float64, len(trials)), make([]outcome.Values, len(trials))
	for i, t := range trials {
		points[i], values[i], h.learnt[int32(i)] = h.box.unit(t.x), t.Values, t.x
	}
	h.Rebuild(points, values)
}

func (h *hybridSearch) trial(id int32) lesson {
	u, v := h.Trial(id)
	x, ok := h.learnt[id]
	if !ok {
		x = h.box.point()
		h.box.place(x, u)
	}
	return lesson{x, v}
}

func (h *hybridSearch) minima() (minima []Trial) {
	for _, id := range h.Minima() {
		t := h.trial(id)
		minima = append(minima, Trial{X: t.x, F: t.F, Constraints: t.G})
	}
	return minima
}
