package formula_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/interval"
)

var (
	scope = formula.Scope{
		Variables:  []string{"x", "", "y", "opt", "", "other"},
		Categories: map[string][]string{"opt": {"adam", "sgd", "x", "exp", "a b"}, "other": {"none", "sgd"}},
		Data:       map[string][]float64{"t": {0.1, 0.2, 0.7}, "gap": {1, math.NaN()}, "w": {9}, "mixed": {1e20, -12.25, 0, 1e-7}},
		Definitions: `early = e; e = 5
			r = x + y
			hole = sqrt(-x); w = [1, 2]
			s1 = r*r; s2 = s[1] + 1
			f(u) = u*r +
				w[2]
			r + hole`,
	}
	inScope = []float64{2, 0, 3, 1, 0, 1}
)

func TestScope(t *testing.T) {
	for text, want := range map[string]float64{
		"r": 5, "s[2]": 26, "f(3)": 17, "early": math.E, "e": 5, "r = 1; r + s1": 26, "r = r + 1; r": 6, "f(u) = -u; f(r)": -5, "sum(r = 1..2, r)": 3,
		"sum(t)": 1, "t[y]": 0.7, "len(w) + gap[1]": 3, "t = [4]; t[1]": 4, "sum(t) == 1": 1,
		"mean(t) == 1/3": 1, "sum(t == min(t)) + max(t)": 1.7, "sum(mixed) == 1e20 - 12.25 + 1e-7": 1,
		`opt == "sgd"`: 1, `opt != 'sgd'`: 0, "opt == adam": 0, "sgd == opt": 1, "if(opt == sgd, x, y)": 2, `"a b" != opt`: 1, "opt == exp or opt == “x”": 0,
		"opt == other": 1, "cost(o) = 7*(o == sgd); cost(opt)": 7, "IF(opt = \"adam\", 1, 4)": 4,
	} {
		f, err := scope.Parse(text)
		require.NoError(t, err, text)
		assert.InDelta(t, want, f.Eval(inScope), 1e-15, text)
	}
	for text, want := range map[string]string{
		"opt + 1": `opt is categorical, and can only be compared: write if(opt == "adam"`, "opt": "is categorical", "sin(opt)": "is categorical", "opt < 2": "is categorical",
		"opt == adma": `opt has no category "adma": write one of "adam", "sgd"`, "opt == x": "in quotes", "opt == 1": "in quotes", "opt == t": "in quotes",
		`x == "adam"`: "in quotes|only be compared with a categorical variable", `opt == "adam`: "quote is not closed", "sum(gap)": `gap\[2\] is NaN`, "t[opt]": "is categorical",
	} {
		_, err := scope.Parse(text)
		require.Error(t, err, text)
		assert.Regexp(t, strings.NewReplacer("(", `\(`).Replace(want), err.Error(), text)
	}
	_, err := formula.Scope{Definitions: "a = q; b = 1; a"}.Parse("a")
	assert.ErrorContains(t, err, `in the definitions that this uses: unknown name "q"`)
}

func TestDataMeansItsDecimals(t *testing.T) {
	f, err := scope.Parse("t[1] + t[2] - 0.3")
	require.NoError(t, err)
	e, err := f.Enclose(graph.PointBox(inScope))
	require.NoError(t, err)
	assert.Equal(t, interval.Interval{}, e.Value)
}

func TestConstraints(t *testing.T) {
	for _, c := range []struct {
		text        string
		differences []float64
		equation    bool
		value       float64
	}{
		{"x + y <= 1", []float64{4}, false, 5}, {"1 < x", []float64{-1}, false, 2}, {"y >= x", []float64{-1}, false, 3}, {"x - 9", []float64{-7}, false, -7},
		{"x = 1", []float64{1}, true, 2}, {"1 == y;", []float64{-2}, true, 3}, {"r = 1", []float64{4}, true, 5}, {"r = x*y; r = 1", []float64{5}, true, 6},
		{"q = x\nq =\n 7", []float64{-5}, true, 2}, {"f(x) = y", []float64{9}, true, 12}, {"g(u) = u^2; g(x) = 1", []float64{3}, true, 4},
		{"0.5 <= x <= 9", []float64{-1.5, -7}, false, 2}, {"9 >= x >= 0.5", []float64{-1.5, -7}, false, 2}, {"x <= 1 < y", []float64{1, -2}, false, 1},
		{"sum(i=1..2, w[i]*x) <= 1", []float64{5}, false, 6}, {"opt == adam", []float64{1}, true, 1}, {"(x > 1) + (y > 1) <= 1", []float64{1}, false, 2},
	} {
		got, err := scope.ParseConstraint(c.text)
		require.NoError(t, err, c.text)
		var differences []float64
		for _, f := range got.Differences {
			differences = append(differences, f.Eval(inScope))
		}
		assert.Equal(t, c.differences, differences, c.text)
		assert.Equal(t, c.equation, got.Equation, c.text)
		assert.Equal(t, c.value, got.Value.Eval(inScope), c.text)
	}
	for text, want := range map[string]string{
		"x != 1": "cannot be !=", "0 <= x >= 1": "must run one way", "0 <= x = 1": "must run one way", "x = y = 1": "must run one way", "0 < x < y < 1": "at most three parts",
		"x < 1 and y < 1": "one relation", "(x < 1)": "a condition is worth 1 or 0", "t <= x": "t is a list", "x = 1; x < 2": "in use already", "q = 1": `unknown name "q"`, "": "found the end",
	} {
		_, err := scope.ParseConstraint(text)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestUsedVariables(t *testing.T) {
	f, err := scope.Parse("unused = opt == adam; 2*r")
	require.NoError(t, err)
	assert.Equal(t, []bool{true, false, true, false, false, false}, (*graph.Graph)(f).UsedVariables())
}

// chained returns a scope with so many definitions, each of which needs the one before.
func chained(count int) formula.Scope {
	var text strings.Builder
	text.WriteString("s0 = x\n")
	for i := range count {
		fmt.Fprintf(&text, "s%d = s%d + 1\n", i+1, i)
	}
	return formula.Scope{Variables: []string{"x"}, Definitions: text.String() + "x", Data: map[string][]float64{"t": make([]float64, 1_000_000)}}
}

func TestALongChainOfDefinitions(t *testing.T) {
	f, err := chained(5 * formula.MaxNesting).Parse("s5000 + t[7] + len(t) + mean(t) + max(t)")
	require.NoError(t, err)
	assert.Equal(t, 1_005_001.0, f.Eval([]float64{1}))
}

func BenchmarkConstraintBesideLongDefinitions(b *testing.B) {
	s := chained(100_000)
	for b.Loop() {
		_, err := s.ParseConstraint("sin(pi*x) + e <= 1")
		require.NoError(b, err)
	}
}
