package figure

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/peano-opt/peano"
)

func searched(t *testing.T, dim, trials int, f func([]float64) float64) Run {
	p := peano.Problem{Func: f, Lower: slices.Repeat([]float64{-2}, dim), Upper: slices.Repeat([]float64{3}, dim)}
	r, err := peano.Minimize(t.Context(), p, peano.Settings{MaxTrials: trials, History: true})
	require.NoError(t, err)
	return Run{Axes: slices.Repeat([]Axis{{Name: "x", Lower: -2, Upper: 3}}, dim), Func: f, Result: r}
}

func rosenbrock(x []float64) float64 { return 100*math.Pow(x[1]-x[0]*x[0], 2) + math.Pow(1-x[0], 2) }

func legendOf(f *Figure) (names []string) {
	for _, k := range f.keys {
		names = append(names, k.name)
	}
	return names
}

func TestConvergenceShowsEveryMagnitude(t *testing.T) {
	for _, offset := range []float64{0, -7} {
		f := searched(t, 2, 400, func(x []float64) float64 { return offset + rosenbrock(x) }).Convergence()
		require.Len(t, f.Panels, 2)
		assert.Less(t, f.Panels[1].Y.Min, -8.0)
		assert.Greater(t, f.Panels[1].Y.Max, 1.0)
	}
}

func TestLevelLinesHaveValues(t *testing.T) {
	cone := func(y []float64) float64 { return 50 - math.Hypot(y[0], y[1]) }
	r, f := newRelief(cone, []float64{-20, -20}, []float64{20, 20}, true), new(Figure)
	r.explain(f)
	assert.Equal(t, "f above 47", legendOf(f)[0])
	for _, ends := range r.lines.segments(r.lines.heights[0]) {
		assert.InDelta(t, 47, cone(ends[0][:]), 0.01)
	}

	// A program's are estimated, in its own units.
	run := searched(t, 2, 300, func(x []float64) float64 { return 1000 + x[0]*x[0] + x[1]*x[1] })
	run.Func = nil
	assert.Regexp(t, `^f below 1000\.\d`, legendOf(run.Trials())[0])
}

func TestOneVariableHasItsCurve(t *testing.T) {
	run := searched(t, 1, 20, func(x []float64) float64 { return math.Log(x[0]) * math.Sin(5*x[0]) })
	assert.Contains(t, legendOf(run.Trials()), "function")
	run.Func = nil
	assert.Contains(t, legendOf(run.Trials()), "line through the trials")
}

func TestSpotsLieOnTheirTrials(t *testing.T) {
	run := searched(t, 2, 100, rosenbrock)
	shown := []int{0, 2, 5, 90}
	panels, _ := run.Framed().Showing(shown).Plane(0, 1).Inline()
	spots := slices.DeleteFunc(panels[0].Spots, func(s Spot) bool { return s.Row < 0 })
	spots = slices.Compact(spots) // the best has two marks
	require.Len(t, spots, len(shown))
	x := func(s Spot) float64 { return run.Result.History[shown[s.Row]].X[0] }
	for _, s := range spots[2:] {
		assert.InDelta(t, (x(s)-x(spots[0]))/(x(spots[1])-x(spots[0])), (s.X-spots[0].X)/(spots[1].X-spots[0].X), 1e-9)
	}
}

func TestLettersBeyondASCIIAreOutlines(t *testing.T) {
	face := font.DefaultCache.Lookup(plot.DefaultFont, 12)
	outlineOf := func(text string) vg.Path {
		var canvas recorder.Canvas
		lettering{&canvas}.FillString(face, vg.Point{}, text)
		i := slices.IndexFunc(canvas.Actions, func(a recorder.Action) bool { _, ok := a.(*recorder.Fill); return ok })
		require.GreaterOrEqual(t, i, 0, text)
		return canvas.Actions[i].(*recorder.Fill).Path
	}
	// Whether or not the system has a font for them, different letters look different.
	seen := []vg.Path{nil}
	for _, letter := range []string{"θ", "ж", "温", "度", "\U00016FE1"} {
		assert.NotContains(t, seen, outlineOf(letter), letter)
		seen = append(seen, outlineOf(letter))
	}
	assert.Empty(t, Undrawable("a.pdf", "θ", "ж"))
	assert.Empty(t, Undrawable("a.svg", "\U00016FE1"))

	path := filepath.Join(t.TempDir(), "a.pdf")
	require.NoError(t, (&Figure{Panels: []*plot.Plot{New("", "θ", "ж")}, Width: 200, Height: 200}).Save(path))
	file, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.True(t, bytes.HasPrefix(file, []byte("%PDF")))
}

func TestAFrontAmongTrialsWhoseLaterObjectiveFailed(t *testing.T) {
	good := []peano.Trial{{X: []float64{0}, Objectives: []float64{0, 1}}, {X: []float64{1}, F: 1, Objectives: []float64{1, 0}}}
	history := append(good, peano.Trial{X: []float64{2}, F: 2, Objectives: []float64{2, math.NaN()}})
	r := Run{Objectives: []string{"a", "b"}, Senses: []peano.Sense{peano.Min, peano.Min}, Result: peano.Result{History: history, Front: good}}
	panel := r.Front().Panels[0]
	assert.InDelta(t, 1, panel.Y.Max, 0.1)

	panel.Y.Min = math.NaN()
	widen(&panel.Y)
	assert.Less(t, panel.Y.Min, panel.Y.Max)
}
