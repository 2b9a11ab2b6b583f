package kriging

import "gonum.org/v1/gonum/floats"

// Mean is Predict without the deviation, which costs far more.
func (m *Model) Mean(x []float64) float64 { return m.mean + floats.Dot(m.correlate(x), m.weights) }
