package randformula

import (
	"math"

	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/internal/testkit/bigfloat"
	"github.com/peano-opt/peano/interval"
)

// RequireHolds fails a test unless an enclosure holds a Formula's value, short of that value's own rounding.
func RequireHolds(t require.TestingT, enclosure interval.Interval, value bigfloat.Number, text string) {
	require.False(t, enclosure.IsEmpty(), "%s is %.20g", text, value)
	for sign, end := range map[float64]float64{1: enclosure.Lo, -1: -enclosure.Hi} {
		if signed := bigfloat.Mul(bigfloat.Of(sign), value); !math.IsInf(end, -1) {
			require.LessOrEqual(t, bigfloat.Of(end).Cmp(bigfloat.Add(signed, bigfloat.Of(1e-50))), 0, "%s is %.20g, outside %v", text, value, enclosure)
		}
	}
}
