package equation

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSpellings(t *testing.T) {
	for _, text := range []string{
		"y = a*exp(-k*t)", "y ~ a*exp(-k*t)", "y == a*exp(-k*t)", "y(t) = a*exp(-k*t)", "f(t) = a*exp(-k*t)", "f(t, a, k) = a*exp(-k*t)", "a*exp(-k*t)",
		"y = a*e^(-k*t); ", "y = a*np.exp(-k*t) # b = 2", "y = a*\n  Exp[-k*t]", "y = -a*-1e0*E**(-k*t)", "y = if(t >= 0 and t != 9, a*exp(-k*t), 0)",
		"g(u, v) = u*exp(-v)\ny = g(a, k*t)", "b = -a\nr = k*t\ny = -b/exp(r)", "y = sum(i = 1..2, a*exp(-k*t))/2", "w = [1, 2]; y = w[1]*a*exp(-k*t)",
	} {
		e, err := Scope{Columns: []string{"t", "y"}}.Parse(text)
		require.NoError(t, err, text)
		require.Equal(t, []string{"a", "k"}, e.Parameters, text)
		require.ElementsMatch(t, []string{"t", "y"}, e.Columns, text)
		point := []float64{3, 0.5, 2, 7}
		if e.Columns[0] == "y" {
			point[2], point[3] = 7, 2
		}
		assert.InDelta(t, 1.103638323514327, e.Right.Eval(point), 1e-15, text)
		assert.InDelta(t, 7-1.103638323514327, e.Residual.Eval(point), 1e-15, text)
		assert.Equal(t, 7.0, e.Left.Eval(point), text)
		assert.Empty(t, e.Doubts, text)
	}
}

func TestParametersAndDoubts(t *testing.T) {
	for text, want := range map[string][2]string{
		"ln(y) = A*exp(-E/(8.3*t))":   {"A E"},
		"y = gamma*t + e*t^2 + pi":    {"gamma e"},
		"y = b[1] + b[2]*t":           {"b[1] b[2]"},
		"y = a*(time - time0)":        {"a time0"},
		"y = sin(t/T)":                {"T", "T is taken as a parameter, and not as the column t"},
		"y = a*y + t":                 {"a", "the right side uses every column of the left"},
		"y = a*exp(-t^2/(2*sigma^2))": {"a", "sigma in the model is the column of standard deviations"},
	} {
		e, err := Scope{Columns: []string{"t", "y", "time", "sigma"}, Sigma: "sigma"}.Parse(text)
		require.NoError(t, err, text)
		assert.Equal(t, want[0], strings.Join(e.Parameters, " "), text)
		assert.Equal(t, want[1] == "", e.Doubts == nil, text)
		assert.Contains(t, strings.Join(e.Doubts, "\n"), want[1])
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"# nothing":                "it is empty",
		"signal =":                 "no right side",
		"a*x":                      "say which column to fit",
		"z = a*x":                  "the left side, z, has no column",
		"signal = a*exp(-k*u)":     "the right side has no column, so a, k, u would all be parameters",
		"signal = 2*x":             "no parameter",
		"signal = a*x + b*X2":      "X2 is no column, but is much like the column x2",
		"signal = a*x + b*temp":    "much like the column temperature",
		"signal = a*x + b*dosee":   "much like the column dose",
		"signal = a*dose + b*dsoe": "much like the column dose",
		"signal = a*(x - mean(x))": "cannot take the mean of a column",
		"signal = a*u; u = x^2":    "its equation is not the last statement",
		"signal = a x":             "column 12: missing operator",
	} {
		_, err := Scope{Columns: []string{"x", "x2", "signal", "temperature", "dose"}}.Parse(text)
		assert.ErrorContains(t, err, want, text)
	}
}
