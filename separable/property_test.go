package separable_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/branchbound"
	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/suite/classic"
	"github.com/peano-opt/peano/internal/testkit/randformula"
	"github.com/peano-opt/peano/internal/testkit/size"
	"github.com/peano-opt/peano/separable"
)

var (
	formulas  = flag.Int("formulas", size.Pick(30, 100), "how many formulas TestNeverLosesToTheWhole compares")
	firstSeed = flag.Int("first", 0, "the seed of its first formula")
	dims      = flag.String("dims", "2,3,4,5,6,8", "the numbers of variables that its formulas have")
	budgets   = flag.String("budgets", "30,100,300,1000,3000", "the budgets that its formulas take in turn")
)

type drawnProblem struct {
	text         string
	lower, upper []float64
}

func numbers(t *testing.T, list string) (all []int) {
	require.NoError(t, json.Unmarshal([]byte("["+list+"]"), &all))
	return all
}

// drawProblem stretches some boxes, for wide ranges and overflow.
func drawProblem(t *rapid.T, dims []int) (p drawnProblem) {
	dim := rapid.SampledFrom(dims).Draw(t, "dim")
	p.text = drawNested(t, 1, dim).Text
	p.lower, p.upper = randformula.Box(t, dim)
	stretch := rapid.SampledFrom([]float64{1, 1, 1, 10, 1, 1, 1, 100}).Draw(t, "stretch")
	for i := range dim {
		p.lower[i], p.upper[i] = stretch*p.lower[i], stretch*p.upper[i]
	}
	return p
}

// boundedBelow reports whether a short branch and bound, without separation, proves it.
func boundedBelow(t *testing.T, f *formula.Formula, p drawnProblem) bool {
	a := branchbound.Default()
	a.Separate = false
	proof, err := branchbound.Minimize(t.Context(), f, p.lower, p.upper, branchbound.Settings{Algorithm: a, MaxBoxes: 100})
	require.NoError(t, err)
	return math.Abs(proof.Lower) < math.MaxFloat64
}

// clearlyAbove reports whether a is more than 1% above b. Near 0, where that would be a
// matter of rounding, it must also be 1e-6 above.
func clearlyAbove(a, b float64) bool { return a-b > max(0.01*math.Abs(b), 1e-6) }

// bothSearches returns the results in parts and of the whole.
func bothSearches(t *testing.T, f *formula.Formula, p drawnProblem, s peano.Settings) (parts, whole peano.Result) {
	whole, err := peano.Minimize(t.Context(), peano.Problem{Func: f.Eval, Grad: f.Grad, Lower: p.lower, Upper: p.upper}, s)
	require.NoError(t, err)
	parts, err = separable.Minimize(t.Context(), f, p.lower, p.upper, s)
	require.NoError(t, err)
	return parts, whole
}

func TestDoesNotLoseWhereThePartsAreWeak(t *testing.T) {
	problems := rapid.Custom(func(t *rapid.T) drawnProblem { return drawProblem(t, []int{2, 3, 4, 5, 6, 8}) })
	for name, c := range map[string]struct{ seed, trials int }{
		"a minimum on the edge of a domain":    {101464, 1000},
		"a small domain":                       {104198, 300},
		"many ranges on a scant budget":        {104916, 300},
		"a pinned exponent, and its roundings": {1006633, 30},
		"more periods than trials":             {5001715, 1000},
		"the same, in one part of several":     {5023184, 3000},
		"the same, beside a monotone variable": {211241, 1000},
	} {
		p := problems.Example(c.seed)
		f, err := formula.Parse(p.text, classic.Variables(len(p.lower))...)
		require.NoError(t, err)
		parts, whole := bothSearches(t, f, p, peano.Settings{MaxTrials: c.trials})
		assert.LessOrEqual(t, parts.F, whole.F, name)
		assert.Equal(t, f.Eval(parts.X), parts.F, name)
	}
}

func TestAPinnedWholeExponentAllowsANegativeBase(t *testing.T) {
	f, err := formula.Parse("x^n + y^2", "x", "n", "y")
	require.NoError(t, err)
	result, err := separable.Minimize(t.Context(), f, []float64{-2, 3, -1}, []float64{1, 3, 2}, peano.Settings{MaxTrials: 100})
	require.NoError(t, err)
	assert.InDelta(t, -8, result.F, 1e-9)
}

func TestNeverLosesToTheWhole(t *testing.T) {
	type counts struct{ formulas, invalid, worse, better int }
	var total counts
	sizes := numbers(t, *dims)
	problems := rapid.Custom(func(t *rapid.T) drawnProblem { return drawProblem(t, sizes) })
	turns, byBudget := numbers(t, *budgets), map[int]*counts{}
	for seed := *firstSeed; total.formulas < *formulas; seed++ {
		p := problems.Example(seed)
		f, err := formula.Parse(p.text, classic.Variables(len(p.lower))...)
		require.NoError(t, err)
		if tree, _ := separable.Decompose(f, p.lower, p.upper); !tree.Separates() || !boundedBelow(t, f, p) {
			continue
		}
		s := peano.Settings{MaxTrials: turns[total.formulas%len(turns)]}
		parts, whole := bothSearches(t, f, p, s)
		what := fmt.Sprintf("seed %d, %d trials: %v in parts and %v whole, for %v", seed, s.MaxTrials, parts.F, whole.F, p)
		require.LessOrEqual(t, parts.Trials, s.MaxTrials, what)
		if byBudget[s.MaxTrials] == nil {
			byBudget[s.MaxTrials] = new(counts)
		}
		if parts.X == nil && whole.X != nil || clearlyAbove(parts.F, whole.F) {
			t.Log(what)
		}
		for _, c := range []*counts{&total, byBudget[s.MaxTrials]} {
			switch c.formulas++; {
			case parts.X == nil && whole.X != nil:
				c.invalid++
			case clearlyAbove(parts.F, whole.F):
				c.worse++
			case parts.X != nil && whole.X == nil || clearlyAbove(whole.F, parts.F):
				c.better++
			}
		}
	}
	for budget, c := range byBudget {
		t.Logf("%d trials: %+v", budget, *c)
	}
	assert.Zero(t, total.invalid, "no valid point, where the whole search has one")
	assert.Less(t, 5000*total.worse, total.formulas, "more than 1% worse")
}
