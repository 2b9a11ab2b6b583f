package fits

import (
	"math"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/fit"
	"github.com/peano-opt/peano/internal/testkit/reference"
	"github.com/peano-opt/peano/model"
)

func certified(t testing.TB) []Certified {
	require.Len(t, reference.Rows(t, "nist.csv"), 27)
	all, err := NIST(os.Getenv("PEANO_REFERENCE"))
	require.NoError(t, err)
	return all
}

func TestNIST(t *testing.T) {
	for _, c := range certified(t) {
		wide := c.Problem
		for j, v := range c.Values {
			wide.Parameters = append(wide.Parameters, model.Variable{Name: c.Box[j].Name, Lower: -30 * math.Abs(v), Upper: 1000 * math.Abs(v)})
		}
		for box, p := range map[string]fit.Problem{"box": c.Boxed(), "no bounds": c.Problem, "wide box": wide} {
			t.Run(c.Name+"/"+box, func(t *testing.T) {
				r, err := fit.Solve(t.Context(), p, fit.Settings{})
				require.NoError(t, err)
				assert.Equal(t, fit.Converged, r.Status)
				assert.True(t, c.Reached(r.F), "%v, want %v", r.F, c.F)
				values, errors := c.Digits(r)
				assert.GreaterOrEqual(t, values, 4.0)
				if c.Name != "Lanczos1" { // its residuals are rounding errors
					assert.GreaterOrEqual(t, errors, 4.0)
				}
			})
		}
	}
}

func TestMadeUpCurves(t *testing.T) {
	const slow = 9 // parameters; opchar fit runs those
	for _, s := range slices.Concat(Everyday, Long) {
		if len(s.Truth) > slow || s.Name == "faint peak" {
			continue
		}
		t.Run(s.Name, func(t *testing.T) {
			s.Rows = min(s.Rows, 30_000)
			p, atTruth, err := s.Make(2)
			require.NoError(t, err)
			r, err := fit.Solve(t.Context(), p, fit.Settings{})
			require.NoError(t, err)
			assert.LessOrEqual(t, r.F, atTruth)
			assert.Equal(t, fit.Converged, r.Status)
			assert.Less(t, r.Searched, 2000)
		})
	}
}
