package opchar_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/gkls"
	"github.com/peano-opt/peano/internal/testkit/size"
	"github.com/peano-opt/peano/localtune"
	"github.com/peano-opt/peano/opchar"
)

// The means come from an independent implementation of the paper.
func TestPaperExperiment(t *testing.T) {
	size.SkipUnderRace(t)
	simple, err := opchar.GKLS("simple", gkls.Simple(2))
	require.NoError(t, err)
	for _, e := range []struct {
		class    opchar.Class
		r, means [3]float64
	}{
		{opchar.Grishagin(), [3]float64{3, 4.8, 4.8}, [3]float64{1163, 509, 851}},
		{simple, [3]float64{5.7, 8.3, 7.5}, [3]float64{2856, 745, 1082}},
	}[:size.Pick(1, 2)] {
		var atLowest [3]float64
		for rule, r := range e.r {
			family := opchar.Strongin(peano.Strongin{Eps: 1e-3, Density: 12, Tuning: localtune.Rule(rule)})
			series, err := opchar.Runner{}.Run(t.Context(), e.class, family(r))
			require.NoError(t, err)
			assert.InEpsilon(t, e.means[rule], series.Summary().Mean, 0.15)

			_, series, err = opchar.Runner{}.LowestR(t.Context(), e.class, family, 20)
			require.NoError(t, err)
			assert.Equal(t, 100, series.Summary().Solved)
			atLowest[rule] = series.Summary().Mean
		}
		assert.Less(t, max(atLowest[localtune.Additive], atLowest[localtune.Adaptive]), atLowest[localtune.Global])
	}
}

// vee has its minimum at 0.5, and a lower value that is no minimizer at 0.9.
var vee = opchar.Class{Name: "vee", Problems: []opchar.Problem{{
	Name: "1", Lower: []float64{0}, Upper: []float64{1}, Minimizer: []float64{0.5},
	Func: func(x []float64) float64 {
		return map[float64]float64{0.9: -1, 0.1: math.Inf(-1)}[x[0]] + math.Abs(x[0]-0.5)
	},
}}}

// visit calls the objective at the given points, and ignores the context.
func visit(points ...float64) opchar.Method {
	return opchar.Method{Name: "visit", Run: func(_ context.Context, p peano.Problem, _ int) error {
		for _, x := range points {
			p.Func([]float64{x})
		}
		return nil
	}}
}

func TestProtocols(t *testing.T) {
	for _, c := range []struct {
		protocol opchar.Protocol
		points   []float64
		solved   bool
		trials   int
	}{
		{opchar.OwnStop, []float64{0.1, 0.505, 0.3}, true, 3},
		{opchar.OwnStop, []float64{0.505, 0.9}, false, 2},
		{opchar.FirstHit, []float64{0.9, 0.505, 0.3}, true, 2},
		{opchar.FirstHit, []float64{0.52}, false, 4},
		{opchar.FirstHit, []float64{0, 0.2, 0.3, 0.4, 0.5}, false, 4},
		{opchar.FirstValue, []float64{0.1, 0.505, 0.50005, 0.3}, true, 3},
	} {
		series, err := opchar.Runner{Protocol: c.protocol, MaxTrials: 4}.Run(t.Context(), vee, visit(c.points...))
		require.NoError(t, err)
		assert.Equal(t, c.solved, series.Outcomes[0].Solved, "%+v", c)
		assert.Equal(t, c.trials, series.Outcomes[0].Trials, "%+v", c)
	}
}

func TestLowestRSkipsNoValue(t *testing.T) {
	family := func(r float64) opchar.Method {
		if r == 1.7 || r > 3 {
			return visit(0.5)
		}
		return visit(0)
	}
	r, _, err := opchar.Runner{}.LowestR(t.Context(), vee, family, 10)
	require.NoError(t, err)
	assert.Equal(t, 1.7, r)
	_, _, err = opchar.Runner{}.LowestR(t.Context(), vee, family, 1.6)
	assert.ErrorIs(t, err, opchar.ErrUnsolved)
}

func TestErrorsNameTheirCause(t *testing.T) {
	broken := opchar.Method{Name: "broken", Run: func(context.Context, peano.Problem, int) error { return errors.New("no licence") }}
	_, err := opchar.Runner{}.Run(t.Context(), vee, broken)
	assert.EqualError(t, err, "opchar: broken on problem 1 of vee: no licence")
	_, err = opchar.Runner{}.Run(t.Context(), opchar.Class{Name: "none"}, broken)
	assert.ErrorContains(t, err, "no problems")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = opchar.Runner{}.Run(ctx, vee, visit(0.5))
	assert.ErrorIs(t, err, context.Canceled)
}

func TestNamesStayText(t *testing.T) {
	const name = `=1|<b>&$\x`
	all := []opchar.Series{{Class: "c", Method: name, Outcomes: []opchar.Outcome{{Problem: "p", Dim: 2, Solved: true, Trials: 5, Best: -1}}}}
	var csv, markdown bytes.Buffer
	require.NoError(t, opchar.WriteCSV(&csv, all))
	assert.Contains(t, csv.String(), "c,'"+name+",p,2,true,5,-1\n")
	require.NoError(t, opchar.WriteMarkdown(&markdown, all))
	assert.Contains(t, markdown.String(), `| c | =1\|\<b>\&\$\\x | 1 of 1 | 5 | 5 | 5 |`)

	dir := t.TempDir()
	for file, want := range map[string]string{"a.svg": `=1|&lt;b&gt;&amp;$\x`, "a.png": "PNG", "a.pdf": "%PDF"} {
		require.NoError(t, opchar.PlotCharacteristics(filepath.Join(dir, file), name, all))
		written, err := os.ReadFile(filepath.Join(dir, file))
		require.NoError(t, err)
		assert.Contains(t, string(written), want)
	}
	assert.ErrorContains(t, opchar.PlotCharacteristics(filepath.Join(dir, "a.gif"), "", all), ".png, .svg or .pdf")
}

// A method of your own is a function, and a class of your own is a list.
func Example() {
	grid := opchar.Method{Name: "grid", Run: func(ctx context.Context, p peano.Problem, _ int) error {
		for i := 0; i < 50*50 && ctx.Err() == nil; i++ {
			u, v := (float64(i/50)+0.5)/50, (float64(i%50)+0.5)/50
			p.Func([]float64{p.Lower[0] + u*(p.Upper[0]-p.Lower[0]), p.Lower[1] + v*(p.Upper[1]-p.Lower[1])})
		}
		return nil
	}}
	cones := opchar.Class{Name: "cones"}
	for _, c := range []float64{0.213, 0.627} {
		cones.Problems = append(cones.Problems, opchar.Problem{
			Name:  fmt.Sprint(c),
			Func:  func(x []float64) float64 { return math.Hypot(x[0]-c, x[1]-c) },
			Lower: []float64{0, 0}, Upper: []float64{1, 1}, Minimizer: []float64{c, c},
		})
	}
	series, _ := opchar.Runner{Protocol: opchar.FirstHit}.Run(context.Background(), cones, grid)
	opchar.WriteMarkdown(os.Stdout, []opchar.Series{series})
	// Output:
	// | class | method | solved | mean trials | geometric mean | most trials |
	// | --- | --- | --- | --- | --- | --- |
	// | cones | grid | 2 of 2 | 1046 | 899 | 1582 |
}

// The records are those of results/standard.md.
func TestDefaultMethodBeatsEveryRecord(t *testing.T) {
	size.SkipUnderRace(t)
	records, product := []float64{158, 149, 488, 673, 1543, 4591, 12860, 3472, 17009}, 1.0
	classes := opchar.Standard()[:size.Pick(5, 9)] // the small size ends at three variables
	for i, class := range classes {
		series, err := opchar.Runner{Protocol: opchar.FirstHit}.Run(t.Context(), class, opchar.Peano("default", nil))
		require.NoError(t, err)
		assert.Equal(t, 100, series.Summary().Solved, class.Name)
		assert.Less(t, series.Summary().Mean, records[i], class.Name)
		product *= series.Summary().Mean / records[i]
	}
	if size.Full() {
		assert.Less(t, math.Pow(product, 1.0/9), 0.37)
	}
}

func TestDefaultMethodOnTheClassicSuite(t *testing.T) {
	class := opchar.Classic()
	class.Problems = slices.DeleteFunc(class.Problems, func(p opchar.Problem) bool { return len(p.Lower) > 10 })
	series, err := opchar.Runner{Protocol: opchar.FirstValue, MaxTrials: 20_000}.Run(t.Context(), class, opchar.Peano("default", nil))
	require.NoError(t, err)
	assert.GreaterOrEqual(t, float64(series.Summary().Solved), 0.95*float64(len(class.Problems)))
	assert.Less(t, series.Summary().GeometricMean, 200.0)
}

func TestDefaultMethodOnIllConditionedBBOB(t *testing.T) {
	size.SkipUnderRace(t)
	class, err := opchar.BBOB(20, 1)
	require.NoError(t, err)
	class.Problems = class.Problems[9:12] // the ellipsoid, the discus and the bent cigar
	series, err := opchar.Runner{Protocol: opchar.FinalTarget, MaxTrials: 20_000}.Run(t.Context(), class, opchar.Peano("default", nil))
	require.NoError(t, err)
	for i, o := range series.Outcomes {
		assert.InDelta(t, class.Problems[i].Minimum, o.Best, 1e-6, i)
	}
}
