package branchbound

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/formula"
)

func TestInfiniteBounds(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		text    string
		lower   float64
		minimum float64
	}{
		{"(x-3)^2 + (y+1e7)^2 + 2", -inf, 2},
		{"exp(-x) + y", 0, 0},
		{"x + 1/x + y + 4/y", 0.5, 6},
		{"-1/(0.1 + (x-4e5)^2 + (y-4)^2)", -inf, -10},
		{"abs(x - 1e20) + floor(abs(y))", -inf, 0},
		{"atan(x) + sin(y)", -inf, -math.Pi/2 - 1},
		{"(x^2 - 1)^2 + (y^2 - 4)^2 + 1", -inf, 1},
		{"x + y^2", -inf, -inf},
		{"-x^2 + y", 0, -inf},
		{"y - log(x)", 1, -inf},
	} {
		f, err := formula.Parse(c.text, "x", "y")
		require.NoError(t, err)
		for _, a := range []*Algorithm{Default(), Covering(), DeussenNaumann(), {Form: LBVF, Split: Smear, Newton: true}} {
			r, err := Minimize(t.Context(), f, []float64{c.lower, c.lower}, []float64{inf, inf}, Settings{Algorithm: a, MaxBoxes: 3000})
			require.NoError(t, err)
			assert.LessOrEqual(t, r.Lower, c.minimum+1e-15, c.text)
			assert.GreaterOrEqual(t, r.Upper, c.minimum-1e-15, c.text)
			if want := Certified; a.LocalSearch {
				if c.minimum == -inf {
					want = Unbounded
				}
				assert.Equal(t, want, r.Status, "%s: %+v", c.text, r)
			}
		}
	}
}

func TestASumComesApartOnAnInfiniteBox(t *testing.T) {
	const n = 40
	var names []string
	for i := range n {
		names = append(names, fmt.Sprintf("x[%d]", i+1))
	}
	f, err := formula.Parse("sum(i=1..40, (x[i] - i)^2 - 10*cos(3*(x[i] - i)))", names...)
	require.NoError(t, err)
	r, err := Minimize(t.Context(), f, slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(1)}, n), Settings{MaxBoxes: 100 * n})
	require.NoError(t, err)
	assert.Equal(t, Certified, r.Status)
	assert.True(t, r.Lower <= -10*n && -10*n <= r.Upper, "%+v", r)
}
