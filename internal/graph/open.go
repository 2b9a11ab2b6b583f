package graph

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/numeric/bounds"
	"github.com/peano-opt/peano/interval"
)

// NewOpenBox is NewBox for bounds that may be infinite.
func NewOpenBox(g *Graph, lower, upper []float64) (Box, error) {
	box, err := NewBox(g, make([]float64, len(lower)), make([]float64, len(upper)))
	if err == nil {
		err = bounds.CheckOpen("lower", lower, "upper", upper)
	}
	if err != nil {
		return nil, err
	}
	for i := range box {
		box[i] = interval.Interval{Lo: lower[i], Hi: upper[i]}
	}
	return box, nil
}

// Finite reports whether no side is infinite.
func (b Box) Finite() bool {
	return !slices.ContainsFunc(b, func(x interval.Interval) bool { return math.IsInf(x.Mag(), 0) })
}
