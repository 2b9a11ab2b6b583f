package separable_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/branchbound"
	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/suite/classic"
	"github.com/peano-opt/peano/internal/testkit/bigfloat"
	"github.com/peano-opt/peano/internal/testkit/property"
	"github.com/peano-opt/peano/internal/testkit/randformula"
	"github.com/peano-opt/peano/internal/testkit/size"
	"github.com/peano-opt/peano/separable"
)

// parse returns a formula in x1 … xn, and a cube.
func parse(t testing.TB, text string, n int, lower, upper float64) (*formula.Formula, []float64, []float64) {
	f, err := formula.Parse(text, classic.Variables(n)...)
	require.NoError(t, err)
	return f, slices.Repeat([]float64{lower}, n), slices.Repeat([]float64{upper}, n)
}

func TestFindsTheParts(t *testing.T) {
	for text, want := range map[string][]int{
		"x1^2 + x2^2 + x3^2 + x4^2":                            {1, 1, 1, 1},
		"x1^2 + x2^2 + cos(x1) + x3^2 + cos(x2) - x4^2":        {1, 1, 1, 1},
		"sin(x1*x3 + x1) + sin(x2 - x4)*x2 + x3^2":             {2, 2},
		"(x1^2 + x2^2 + x3^2 + x4^2)/2 + cos(9*x1)":            {1, 1, 1, 1},
		"exp(x1^2 + x2^2)*exp(x3^2 + x4^2)":                    {1, 1, 1, 1},
		"sin(3*x1)*sin(3*x2)*cos(4*x1)/(2 + sin(x3 + x4)*x4)":  {1, 1, 1, 1, 2, 2, 2},
		"sin(x1^2 + x2^2 + x3^2) + cos(x3^2 + x2^2 + x1^2)":    {1, 1, 1, 1, 1, 1, 1},
		"s = x1 - 2*x2 + x3 - x4; s*sin(s)":                    {1},
		"tanh(x1/(x2*x3)) + x4^2":                              {1, 2},
		"log(x1) + 1/x2 + sqrt(x3 - x4)*x3":                    {1, 1, 2},
		"sum(i=2..4, 100*(x[i] - x[i-1]^2)^2 + (1 - x[i])^2)":  {4},
		"sin(x1^2 + x2^2 + x3^2 + x4^2) + sin(x1*x2*x3*x4)*x1": {4},
		// x1 is also outside the sum of squares, so only x2 … x4 come away.
		"sin(x1^2 + x2^2 + x3^2 + x4^2) + x1": {1, 1, 1, 1, 1, 1, 2},
		// 1/x1 skips values, so the sum cannot stand for a range of them.
		"sin(1/x1 + 1/x2)*x3 + cos(9*x3) + x4^2": {1, 3},
	} {
		tree, err := separable.Decompose(parse(t, text, 4, -1, 2))
		require.NoError(t, err)
		assert.Equal(t, want, slices.Sorted(slices.Values(tree.Searches())), "%s\n%v", text, tree)
	}
}

func TestHundredVariables(t *testing.T) {
	for name, minimum := range map[string]float64{"styblinski-tang": -3916.6165703771415, "rastrigin": 0} {
		f, lower, upper := parse(t, classic.Text(name, 100), 100, -5, 5)
		for i := range lower {
			lower[i] += math.Sin(float64(i * i))
			upper[i] += 2 * math.Cos(float64(3*i))
		}
		reports := 0
		s := peano.Settings{MaxTrials: 20_000, Progress: func(p peano.Progress) {
			reports++
			require.Equal(t, reports, p.Trials)
		}}
		result, err := separable.Minimize(t.Context(), f, lower, upper, s)
		require.NoError(t, err)
		assert.InDelta(t, minimum, result.F, 1e-6, name)
		assert.Equal(t, f.Eval(result.X), result.F)
		assert.Equal(t, reports, result.Trials)
		assert.LessOrEqual(t, result.Trials, 20_000)

		parallel, err := separable.Minimize(t.Context(), f, lower, upper, peano.Settings{MaxTrials: 20_000, Workers: 3})
		require.NoError(t, err)
		assert.Equal(t, result, parallel)

		blocks := make([][]int, 100)
		for i := range blocks {
			blocks[i] = []int{i}
		}
		result, err = separable.MinimizeBlocks(t.Context(), peano.Problem{Func: f.Eval, Lower: lower, Upper: upper}, blocks, peano.Settings{MaxTrials: 20_000})
		require.NoError(t, err)
		assert.InDelta(t, minimum, result.F, 1e-6, name)
		assert.Equal(t, 20_000, result.Trials)
	}
}

func TestSeparatorInsideItsRange(t *testing.T) {
	f, lower, upper := parse(t, "s = sum(i=1..40, sin(x[i])); (s - 7.5)^2 + cos(s - 7.5)*-1", 40, -3, 3)
	result, err := separable.Minimize(t.Context(), f, lower, upper, peano.Settings{})
	require.NoError(t, err)
	assert.InDelta(t, -1, result.F, 1e-12)
	proof, err := branchbound.Minimize(t.Context(), f, lower, upper, branchbound.Settings{})
	require.NoError(t, err)
	assert.Equal(t, branchbound.Certified, proof.Status)
	assert.InDelta(t, -1, proof.F, 1e-6)
}

func TestSeparatorWithAWideRange(t *testing.T) {
	for text, want := range map[string]float64{
		"(exp(x1) + exp(x2) - 3)^2": 0, "(x1^10 + x2^10 - 1)^2": 0, "s = exp(x1) + exp(x2); cos(s) + s/100": -0.96863407,
	} {
		f, lower, upper := parse(t, text, 2, -50, 50)
		result, err := separable.Minimize(t.Context(), f, lower, upper, peano.Settings{})
		require.NoError(t, err)
		assert.InDelta(t, want, result.F, 1e-7, text)
	}
}

func TestWhatDoesNotSeparateGivesThePlainResult(t *testing.T) {
	for _, text := range []string{classic.Text("rosenbrock", 3), "2*exp(sin(x1*x2) + x2*x3 + x3*x1) + 1"} {
		f, lower, upper := parse(t, text, 3, -2, 3)
		s := peano.Settings{MaxTrials: 300, History: true}
		want, err := peano.Minimize(t.Context(), peano.Problem{Func: f.Eval, Grad: f.Grad, Lower: lower, Upper: upper}, s)
		require.NoError(t, err)
		got, err := separable.Minimize(t.Context(), f, lower, upper, s)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
}

func TestBudgetAndCancellationCoverAllParts(t *testing.T) {
	f, lower, upper := parse(t, classic.Text("salomon", 50), 50, -3, 4)
	blocks := [][]int{{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, {10, 11, 12, 13, 14, 15, 16, 17, 18, 19}}
	for name, minimize := range map[string]func(context.Context, peano.Settings) (peano.Result, error){
		"formula": func(ctx context.Context, s peano.Settings) (peano.Result, error) {
			return separable.Minimize(ctx, f, lower, upper, s)
		},
		"blocks": func(ctx context.Context, s peano.Settings) (peano.Result, error) {
			return separable.MinimizeBlocks(ctx, peano.Problem{Func: f.Eval, Lower: lower, Upper: upper}, blocks, s)
		},
	} {
		for _, budget := range []int{1, 2, 100, 300} {
			result, err := minimize(t.Context(), peano.Settings{MaxTrials: budget, Guesses: [][]float64{upper}})
			require.NoError(t, err)
			assert.LessOrEqual(t, result.Trials, budget, name)
			assert.Equal(t, peano.BudgetSpent, result.Status, name)
			assert.Equal(t, f.Eval(result.X), result.F, name)
		}
		ctx, cancel := context.WithCancel(t.Context())
		result, err := minimize(ctx, peano.Settings{Progress: func(p peano.Progress) {
			if p.Trials == 150 {
				cancel()
			}
		}})
		cancel()
		assert.ErrorIs(t, err, context.Canceled)
		assert.Equal(t, peano.Cancelled, result.Status)
		assert.InDelta(t, 150, result.Trials, 1, "one more puts the parts together")
		assert.Equal(t, f.Eval(result.X), result.F, name)

		_, err = minimize(t.Context(), peano.Settings{Method: peano.Strongin{R: 0.5}})
		assert.ErrorContains(t, err, "Strongin.R is 0.5")
	}
}

func TestBadInput(t *testing.T) {
	f, lower, upper := parse(t, classic.Text("rosenbrock", 40), 40, -2, 2)
	_, err := separable.Minimize(t.Context(), f, lower, upper, peano.Settings{Method: peano.Strongin{}})
	assert.ErrorContains(t, err, "40 variables do not come apart, above the limit of 32 for Strongin")
	p := peano.Problem{Func: f.Eval, Lower: lower, Upper: upper}
	_, err = separable.MinimizeBlocks(t.Context(), p, [][]int{{0, 1}, {1}}, peano.Settings{})
	assert.ErrorContains(t, err, "variable 1 is in blocks[0] and in blocks[1]")
	_, err = separable.MinimizeBlocks(t.Context(), p, [][]int{{40}}, peano.Settings{})
	assert.ErrorContains(t, err, "blocks[0] has variable 40")
}

func TestCheck(t *testing.T) {
	for text, want := range map[string]string{
		"exp(s) + x3":    "s is a separator, and the result is monotone in it",
		"sin(s)*x3":      "s is a separator, but the result may not be monotone",
		"exp(s) + x2*x3": "s is no separator: x2 also reaches the result by another way; the derivative by x2 is in",
		"exp(s) + 0*x1":  "s is no separator: x1 also reaches the result by another way, though the adjoints agree",
		"log(s) + x3":    "s is a separator; there are no adjoints",
	} {
		f, lower, upper := parse(t, "s = x1^2 + x2^2; "+text, 3, -1, 2)
		verdict, err := separable.Check(f, "s", lower, upper)
		require.NoError(t, err)
		assert.Contains(t, verdict.Reason, want)
		assert.Equal(t, want[:6] == "s is a", verdict.Separator)
		_, err = separable.Check(f, "t", lower, upper)
		assert.ErrorContains(t, err, `no value named "t"`)
	}
}

// drawNested returns a formula whose pieces mostly keep to their own variables.
func drawNested(t *rapid.T, first, last int) randformula.Formula {
	if first == last || rapid.IntRange(0, 5).Draw(t, "mixed") == 5 {
		return randformula.Draw(t, first, last, rapid.IntRange(1, 3).Draw(t, "depth"))
	}
	middle := rapid.IntRange(first, last-1).Draw(t, "middle")
	both := randformula.Join(t, drawNested(t, first, middle), drawNested(t, middle+1, last))
	switch rapid.IntRange(0, 4).Draw(t, "outer") {
	case 2:
		return randformula.Wrap(t, both)
	case 3:
		return randformula.Join(t, randformula.Wrap(t, both), both)
	case 4:
		return randformula.Join(t, both, randformula.Draw(t, first, first, 1)) // a near miss
	}
	return both
}

func TestPartsAgreeWithTheWhole(t *testing.T) {
	separated := 0
	property.Check(t, func(t *rapid.T) {
		for range size.Pick(1, 4) {
			dim := rapid.IntRange(2, 4).Draw(t, "dim")
			drawn := drawNested(t, 1, dim)
			f, err := formula.Parse(drawn.Text, classic.Variables(dim)...)
			require.NoError(t, err)
			lower, upper := randformula.Box(t, dim)
			if tree, _ := separable.Decompose(f, lower, upper); !tree.Separates() {
				continue
			}
			separated++
			what := fmt.Sprint(drawn.Text, lower, upper)
			var proofs [3]branchbound.Result
			for i := range proofs {
				a := branchbound.Default()
				a.Separate, a.SeparatorTest = i == 1, i == 2
				proofs[i], err = branchbound.Minimize(t.Context(), f, lower, upper, branchbound.Settings{Algorithm: a, MaxBoxes: 2000})
				require.NoError(t, err)
				require.LessOrEqual(t, proofs[i].Boxes, 2000)
			}
			found, err := separable.Minimize(t.Context(), f, lower, upper, peano.Settings{MaxTrials: 600})
			require.NoError(t, err)
			points := [][]float64{randformula.Point(t, lower, upper)}
			if found.X != nil {
				require.Equal(t, f.Eval(found.X), found.F, what)
				points = append(points, found.X)
			}
			for i, proof := range proofs {
				for _, other := range proofs {
					require.LessOrEqual(t, proof.Lower, other.Upper, "%d: %s", i, what)
				}
				for _, x := range points {
					if z := drawn.At(randformula.Precisely(x)); z != nil {
						require.LessOrEqual(t, bigfloat.Of(proof.Lower).Cmp(bigfloat.Add(z, bigfloat.Of(1e-60))), 0, "%d: %s", i, what)
					}
				}
			}
			if proofs[0].Status == branchbound.Certified && proofs[0].Boxes < 100 {
				require.Equal(t, branchbound.Certified, proofs[1].Status, what)
			}
		}
	})
	assert.Greater(t, separated, size.Pick(25, 100))
}

// large has the problems of the benchmark, with their minima.
var large = []struct {
	name                  string
	dim                   int
	lower, upper, minimum float64
}{
	{"styblinski-tang", 100, -5, 5, -3916.6165703771415},
	{"styblinski-tang", 1000, -5, 5, -39166.165703771415},
	{"styblinski-tang", 10_000, -5, 5, -391661.65703771415},
	{"michalewicz", 50, 0, math.Pi, -49.6248323},
	{"shubert", 10, -10, 10, -12.870885497725688 * math.Pow(14.508007927195035, 9)},
	{"salomon", 100, -100, 100, 0},
	{"recursive-exponential", 50, -2.1, 2, 1},
}

func certify(t testing.TB, f *formula.Formula, lower, upper []float64, minimum float64) branchbound.Result {
	result, err := branchbound.Minimize(t.Context(), f, lower, upper, branchbound.Settings{})
	require.NoError(t, err)
	require.Equal(t, branchbound.Certified, result.Status)
	require.InDelta(t, minimum, result.Upper, 1.1e-6*max(1, math.Abs(minimum)))
	require.LessOrEqual(t, result.Lower, minimum+1e-9*math.Abs(minimum))
	return result
}

func TestCertifiesLargeProblems(t *testing.T) {
	for _, c := range large {
		if c.dim <= 1000 {
			f, lower, upper := parse(t, classic.Text(c.name, c.dim), c.dim, c.lower, c.upper)
			assert.Less(t, certify(t, f, lower, upper, c.minimum).Boxes, 200*c.dim, c.name)
		}
	}
}

func BenchmarkCertify(b *testing.B) {
	for _, c := range large {
		b.Run(fmt.Sprint(c.name, "-", c.dim), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				f, lower, upper := parse(b, classic.Text(c.name, c.dim), c.dim, c.lower, c.upper)
				b.ReportMetric(float64(certify(b, f, lower, upper, c.minimum).Boxes), "boxes")
			}
		})
	}
}

func ExampleDecompose() {
	f, _ := formula.Parse("r = sqrt(x^2 + y^2); 1 - cos(2*pi*r) + r/10", "x", "y")
	tree, _ := separable.Decompose(f, []float64{-9, -9}, []float64{9, 9})
	fmt.Print(tree)
	// Output:
	// f = 1 + §1  [minimum, with no search]
	//   §1 = 0.1*§2 - cos(6.28319*§2)  [minimum over 1 variable]
	//     §2 = sqrt(§3)  [minimum and maximum, with no search]
	//       §3 = §4 + §5  [minimum and maximum, with no search]
	//         §4 = x^2  [minimum and maximum over 1 variable]
	//         §5 = y^2  [minimum and maximum over 1 variable]
}
