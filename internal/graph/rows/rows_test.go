package rows

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
)

func parse(t *testing.T, text string) *graph.Graph {
	f, err := formula.Parse(text, "a", "b", "x")
	require.NoError(t, err)
	return (*graph.Graph)(f)
}

func TestBlocksAgreeWithOneRowAtATime(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	x := []float64{-2, -0.5, 0, 0.3, 1, 2.5, 4}
	for _, text := range []string{
		"a", "x", "a*b", "a*exp(-b*x) - a/x", "(x/a)^b + (x - b)^3 + (a*x)^2 + (b + x)^-2", "sin(a*b)*cos(b*x) + erf(a - x)", "-(a*x) + 2^(b*x)",
		"if(x > a, b*ln(x - a), a*b)", "max(a*x, b) + abs(x - b) + floor(a*x)", "mod(x, a) + atan2(b, x) + hypot(a, x)", "if(a > b, sqrt(a - b), b)*x",
	} {
		g := parse(t, text)
		e, out, grad := NewEvaluator(g, 2, 4), [][]float64{make([]float64, 4), make([]float64, 4)}, make([]float64, 3)
		at := []float64{1, 1}
		for round := range 40 {
			from := round / 5 % 2 * 4
			to := min(from+4, len(x))
			if round%5 == 0 {
				e.Load([][]float64{x}, from, to)
			}
			at[random.IntN(2)] = 3*random.Float64() - 1
			values := e.Values(at)
			e.Derivatives([]int{1, 0}, out)
			for i, got := range values {
				point := []float64{at[0], at[1], x[from+i]}
				want := g.Eval(point)
				require.InDelta(t, want, got, 1e-13*(1+math.Abs(want)), "%s at %v", text, point)
				g.Grad(grad, point)
				for j := range 2 {
					if !math.IsNaN(grad[j]) {
						require.InDelta(t, grad[j], out[1-j][i], 1e-12*(1+math.Abs(grad[j])), "%s at %v", text, point)
					}
				}
			}
		}
	}
}

func TestPathsWithNoSlopeAddNothing(t *testing.T) {
	for text, want := range map[string]float64{"(x/a)^0.5 + 3*a": 3, "a + 1/(1 + exp(1000*a - x))": 1} {
		e, out := NewEvaluator(parse(t, text), 2, 1), [][]float64{{0}}
		e.Load([][]float64{{0}}, 0, 1)
		e.Values([]float64{1, 1})
		e.Derivatives([]int{0}, out)
		assert.Equal(t, want, out[0][0], text)
	}
}
