package outside

import (
	"context"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/testkit/reference"
	"github.com/peano-opt/peano/model"
)

func TestEquationsTakeNoMoreCallsThanPairs(t *testing.T) {
	rows := reference.Rows(t, "cec2006.csv")
	set, err := CEC2006(os.Getenv("PEANO_REFERENCE"))
	require.NoError(t, err)
	tested := 0
	for k, p := range set.Problems {
		row, names := rows[k], numbered("x", len(p.Lower))
		if row.Text("equations") == "" {
			continue
		}
		tested++
		inequalities, _ := parseList(row.Text("inequalities"), names)
		equations, _ := parseList(row.Text("equations"), names)
		stated := p
		stated.EqTol, stated.Limits = cecEquation, slices.Repeat([]peano.Limit{{Lower: math.Inf(-1)}}, len(inequalities))
		stated.Limits = append(stated.Limits, make([]peano.Limit, len(equations))...)
		stated.Simulate = func(ctx context.Context, x []float64) (f float64, values []float64, err error) {
			for _, g := range slices.Concat(inequalities, equations) {
				values = append(values, g.Eval(x))
			}
			f, _, err = p.Simulate(ctx, x)
			return f, values, err
		}
		asPairs, err := p.Solve(t.Context(), nil, set.Budget)
		require.NoError(t, err)
		asEquations, err := stated.Solve(t.Context(), nil, set.Budget)
		require.NoError(t, err)
		assert.True(t, asEquations.Solved, p.Name)
		assert.LessOrEqual(t, asEquations.Calls, asPairs.Calls, p.Name)

		formulaCalls := func(relations ...string) int {
			m := model.Model{Objectives: []model.Objective{{Formula: row.Text("objective")}}, EqTol: cecEquation}
			for i, name := range names {
				m.Variables = append(m.Variables, model.Variable{Name: name, Lower: p.Lower[i], Upper: p.Upper[i]})
			}
			for g := range strings.SplitSeq(row.Text("inequalities"), " | ") {
				if g != "" {
					m.Constraints = append(m.Constraints, model.Constraint{Formula: g + " <= 0"})
				}
			}
			for h := range strings.SplitSeq(row.Text("equations"), " | ") {
				for _, relation := range relations {
					m.Constraints = append(m.Constraints, model.Constraint{Formula: h + relation})
				}
			}
			r, err := model.Solve(t.Context(), m, model.Settings{MaxTrials: set.Budget, Target: &p.Target})
			require.NoError(t, err)
			return r.Trials
		}
		calls := formulaCalls(" = 0")
		t.Log(p.Name, asEquations.Calls, calls)
		assert.LessOrEqual(t, calls, formulaCalls(" <= 1e-4", " >= -1e-4"), p.Name)
	}
	assert.Equal(t, 10, tested)
}
