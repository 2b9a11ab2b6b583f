package figure

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLevelLineOfAConeIsAWholeCircle(t *testing.T) {
	lines := LevelLines(func(y []float64) float64 { return math.Hypot(y[0]-0.1, y[1]) }, []float64{-2, -3}, []float64{2, 2})
	length := 0.0
	for _, ends := range lines.(contour).segments(1.5) {
		for _, end := range ends {
			require.InDelta(t, 1.5, math.Hypot(end[0]-0.1, end[1]), 1e-3)
		}
		length += math.Hypot(ends[0][0]-ends[1][0], ends[0][1]-ends[1][1])
	}
	assert.InDelta(t, 3*math.Pi, length, 1e-2)
}

func TestLevelLinesOnAGridFinerThanFloat64(t *testing.T) {
	lines := LevelLines(func(y []float64) float64 { return y[0] + y[1] }, []float64{1, 0}, []float64{1 + 0x1p-51, 1})
	segments := lines.(contour).segments(1.301)
	require.NotEmpty(t, segments)
	for _, ends := range segments {
		assert.InDelta(t, 0.301, ends[0][1], 1e-12)
	}
}
