package main

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot/plotter"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/localtune"
	"github.com/peano-opt/peano/opchar"
	"github.com/peano-opt/peano/separable"
)

func shifted(t testing.TB, function, dim, boxes int) shiftedClass {
	class, err := newShiftedClass(t.Context(), separableFunctions[function], dim, boxes)
	require.NoError(t, err)
	return class
}

func TestShiftedBoxesKeepTheMinimumOffTheCentre(t *testing.T) {
	for function, minimum := range []float64{-39.16616570 * 2, -1, 1, -18.09556507, 0} {
		class := shifted(t, function, 2, 10)
		assert.NotEqual(t, class.problems[0].lower, class.problems[1].lower)
		for _, p := range class.problems {
			assert.InDelta(t, minimum, p.minimum, 1e-5*max(1, math.Abs(minimum)), class.name)
			centre := []float64{(p.lower[0] + p.upper[0]) / 2, (p.lower[1] + p.upper[1]) / 2}
			assert.Greater(t, class.formula.Eval(centre), p.target(), class.name)
		}
	}
}

func TestArmsAgreeOnAFormulaThatDoesNotSeparate(t *testing.T) {
	f, err := formula.Parse("(x - y)^2 + (x*y - 1)^2", "x", "y")
	require.NoError(t, err)
	class := shiftedClass{"tied", f, []shiftedProblem{{lower: []float64{-2, -3}, upper: []float64{3, 2}}}}
	for _, rule := range rules {
		whole, _, err := pipeline{maxTrials: 5000}.solve(t.Context(), class, 0, arm{false, rule}, 3)
		require.NoError(t, err)
		separated, ofWhole, err := pipeline{maxTrials: 5000}.solve(t.Context(), class, 0, arm{true, rule}, 3)
		require.NoError(t, err)
		assert.True(t, whole.Solved)
		assert.Equal(t, whole, separated)
		assert.Equal(t, whole.Trials, ofWhole)
	}
}

func TestSeparationSolvesWhatTheWholeCannot(t *testing.T) {
	e, class := pipeline{maxTrials: 2000}, shifted(t, 0, 8, 1)
	for _, rule := range rules {
		whole, _, err := e.solve(t.Context(), class, 0, arm{false, rule}, 3)
		require.NoError(t, err)
		assert.False(t, whole.Solved)
		assert.Equal(t, e.maxTrials, whole.Trials)

		separated, ofWhole, err := e.solve(t.Context(), class, 0, arm{true, rule}, 3)
		require.NoError(t, err)
		assert.True(t, separated.Solved)
		assert.GreaterOrEqual(t, separated.Best, class.problems[0].minimum)
		assert.Less(t, separated.Trials, e.maxTrials/2)
		assert.Greater(t, separated.Trials, 10*ofWhole, "the parts' trials count")
	}
	sizes, err := class.sizes()
	require.NoError(t, err)
	assert.Equal(t, partSizes{searches: 8, mostVariables: 1, whole: 56, largest: 7, unsearched: 1}, sizes)
}

func TestBestRSolvesTheMostAndThenIsTheFastest(t *testing.T) {
	class := shifted(t, 0, 2, 10)
	best := func(reliabilities ...float64) armSeries {
		e := pipeline{reliabilities: reliabilities, maxTrials: 2000}
		s, err := e.atBestR(t.Context(), opchar.Runner{}, class, arm{rule: localtune.Additive})
		require.NoError(t, err)
		return s
	}
	low, middle, high := best(1.1).Summary(), best(3).Summary(), best(20).Summary()
	require.Less(t, low.Solved, middle.Solved)
	require.Equal(t, high.Solved, middle.Solved)
	require.Less(t, middle.Mean, high.Mean)
	assert.Equal(t, 3.0, best(1.1, 20, 3).r)
}

func TestCharacteristicCountsUnsolvedProblems(t *testing.T) {
	s := opchar.Series{Outcomes: []opchar.Outcome{{Solved: true, Trials: 30}, {Trials: 100}, {Solved: true, Trials: 7}, {Trials: 100}}}
	assert.Equal(t, plotter.XYs{{X: 1}, {X: 7, Y: 0.25}, {X: 30, Y: 0.5}, {X: 100, Y: 0.5}}, pipeline{maxTrials: 100}.characteristic(s))
}

func TestPipelineIsTheSameOnAnyNumberOfWorkers(t *testing.T) {
	e := pipeline{dims: []int{2, 4}, boxes: 3, reliabilities: []float64{2, 4}, maxTrials: 300}
	var files [2]string
	for i, workers := range []int{1, 5} {
		out := &output{dir: t.TempDir(), format: "svg", workers: workers, stdout: io.Discard}
		require.NoError(t, e.run(t.Context(), out))
		for _, name := range []string{"pipeline.md", "pipeline.csv", "pipeline.svg"} {
			content, err := os.ReadFile(filepath.Join(out.dir, name))
			require.NoError(t, err)
			files[i] += string(content)
		}
	}
	assert.Equal(t, files[0], files[1])
	assert.Regexp(t, `\| 4 variables \| separated, adaptive \(8\) \| \d+ of 15 \|`, files[0])

	_, err := runLine(t, t.TempDir(), "pipeline --workers=-1")
	assert.ErrorContains(t, err, "--workers is -1")
}

// BenchmarkPipeline times what the counts of trials leave out. docs/opchar.md quotes it.
func BenchmarkPipeline(b *testing.B) {
	for function := range separableFunctions {
		class := shifted(b, function, 8, 1)
		p := class.problems[0]
		b.Run(class.name+"/decompose", func(b *testing.B) {
			for b.Loop() {
				_, err := separable.Decompose(class.formula, p.lower, p.upper)
				require.NoError(b, err)
			}
		})
		for _, a := range []arm{{separated: false}, {separated: true}} {
			b.Run(class.name+"/"+a.String(), func(b *testing.B) {
				trials := 0
				for b.Loop() {
					o, _, err := pipeline{maxTrials: 10_000}.solve(b.Context(), class, 0, a, 3)
					require.NoError(b, err)
					trials += o.Trials
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(trials), "ns/trial")
			})
		}
	}
}
