package localtune

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEstimates(t *testing.T) {
	const r, size, steepest, largest = 4, 0.25, 20, 0.5 // so γ = 10
	for _, c := range []struct {
		rule                Rule
		slope, nearby, want float64
	}{
		{Global, 2, 6, r * steepest},
		{Additive, 2, 6, r * (6 + 10) / 2},
		{Adaptive, 2, 6, 6 + (r-1)*10},
		{Additive, 16, 18, r * 16},
		{Adaptive, 16, 18, r * 16},
	} {
		e := c.rule.Estimator(r)
		assert.InDelta(t, c.want, e.Rise(c.slope*size, size, c.nearby, e.Scale(steepest, largest))/size, 1e-12, "%+v", c)
	}
}

func TestFloorFollowsTheScale(t *testing.T) {
	e := Additive.Estimator(2)
	assert.InEpsilon(t, 2e-9*1e-12, e.Rise(0, 1e-12, 0, 1), 1e-12)
	assert.InEpsilon(t, 2e-9*1e-12*1e-30, e.Rise(0, 1e-12, 0, 1e-30), 1e-12)
}

func TestNames(t *testing.T) {
	assert.Equal(t, "adaptive", Adaptive.String())
	assert.Equal(t, "Rule(3)", Rule(3).String())
}
