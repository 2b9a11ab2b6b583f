package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/testkit/size"
)

// reported returns what peano report prints of a run.
func reported(t *testing.T, problem string, flags ...string) string {
	path := filepath.Join(t.TempDir(), "journal")
	call(t.Context(), append(strings.Fields("minimize "+problem), "--journal", path)...)
	got := call(t.Context(), append([]string{"report", path}, flags...)...)
	require.Zero(t, got.code, got.stderr)
	return strings.Join(strings.Fields(got.stdout), " ")
}

func TestReportAnswers(t *testing.T) {
	const plane = " --var x=-5:5 --var y=-5:5"
	for problem, answers := range map[string][]string{
		"--formula (x^2+y-11)^2+(x+y^2-7)^2 --max-trials 1000" + plane:                           {"No: the best was found", "Yes: at least 3 other local minima", "x=3.5844, y=-1.8481", "No trial failed"},
		"--formula (x-1)^2+(y-2)^2 --max-trials 300" + plane:                                     {"None was found"},
		"--formula 100*(y-x^2)^2+(1-x)^2 --max-trials 12" + plane:                                {"Yes: the best value gained", "It is early", "too few trials to tell"},
		"--formula sqrt(2-x)+y^2 --max-trials 100" + plane:                                       {"NaN or infinite x ≥ 2", "sqrt(2 - x) needs"},
		"--formula x^2+y^2 --constraint x+y=1 --max-trials 50" + plane:                           {"x+y=1: at", "An equation ties"},
		"--formula x --constraint x^2+y^2<=-1 --max-trials 30" + plane:                           {"came nearest", "30 at constraint 1"},
		"--formula (x-0.3)^2+(n-4)^2/50 --max-trials 200 --var x=0:1 --var n=1:9:int":            {"None was found"},
		"--formula (p-4)^2/10-T/100+0*sqrt(420-T) --max-trials 300 --var T=300:500 --var p=1:10": {"420 (then it fails)", "beside failed trials", "matters most"},
		"--formula (x-1)^2+0*z --max-trials 300 --var x=-5:5 --var z=0:1":                        {"None was found", "0 (bound) 1 (bound)"},
		"--formula sum(i=1..5,i*(x[i]-1)^2) --max-trials 2000 --var x[1..5]=-5:5":                {"None was found"},
		"--formula (x-1)^2+sin(1e13*x+3e13*y) --max-trials 300" + plane:                          {"see --noisy"},
		"--formula sum(i=1..4,x[i]^2-cos(9*x[i])) --max-trials 10000 --var x[1..4]=-2:3":         {"matter most, about equally", "may go down to"},
		"--exec false --var x=0:1":                                        {"There are no trials"},
		"--objective x^2+y^2 --objective (x-4)^2 --max-trials 60" + plane: {"hypervolume", "For (x-4)^2: x matters most."},
	} {
		if strings.Contains(problem, "10000") && !size.Full() {
			continue
		}
		text := reported(t, problem)
		for _, answer := range answers {
			assert.Contains(t, text, answer, problem)
		}
	}
}

func TestReportRanksTheVariables(t *testing.T) {
	var got struct {
		Allowance   float64
		Sensitivity map[string]struct{ Effect, Lower, Upper float64 }
	}
	require.NoError(t, json.Unmarshal([]byte(reported(t,
		"--formula 2*(a-0.4)^2+0.3*(log10(k)+2.4)^2+(c!=u)/10+(b-0.4)^2/2 --var a=0:1 --var b=0:1 --var c=u,v --var k=1e-4:1:log --max-trials 300", "--json")), &got))
	// The variance of (x - 0.4)² on [0, 1] is 2/225, and log10(k) spans 4.
	variances := map[string]float64{"a": 4 * 2.0 / 225, "b": 2.0 / 225 / 4, "c": 0.01 / 4, "k": 0.09 * 256 * 2 / 225}
	whole := variances["a"] + variances["b"] + variances["c"] + variances["k"]
	for name, variance := range variances {
		assert.InEpsilon(t, variance/whole, got.Sensitivity[name].Effect, 0.12, name)
	}
	assert.InEpsilon(t, math.Sqrt(got.Allowance/2), got.Sensitivity["a"].Upper-0.4, 0.2)
	assert.InEpsilon(t, math.Sqrt(got.Allowance*2), 0.4-got.Sensitivity["b"].Lower, 0.2)
}

func TestReportOpensEveryStoredJournal(t *testing.T) {
	own, _ := filepath.Glob("testdata/*.journal")
	others, _ := filepath.Glob("../../testdata/*.journal")
	require.Contains(t, own, filepath.Join("testdata", "version1.journal"))
	for _, path := range append(own, others...) {
		b := bench{t, t.TempDir()}
		stored, err := os.ReadFile(path)
		require.NoError(t, err)
		got := call(t.Context(), "report", path, "--csv", b.path("csv"), "--html", b.path("html"), "--plot", b.path("a.svg"), "--plot-trials", b.path("b.svg"))
		require.Zero(t, got.code, got.stderr)
		trials := strings.Count(string(stored), "\nx ")
		assert.Contains(t, strings.Join(strings.Fields(got.stdout), " "), fmt.Sprintf("trials %d,", trials), path)
		assert.Len(t, b.lines("html", "<tr><td>"), trials, path)
	}
}

func TestReportRefusals(t *testing.T) {
	for message, args := range map[string][]string{
		"not a journal": {"testdata/version1.toml"}, "missing": {"missing"}, "would be overwritten": {"testdata/version1.journal", "--html", "testdata/version1.journal"},
		"several objectives": {"testdata/version1.journal", "--front", filepath.Join(t.TempDir(), "front")},
	} {
		got := call(t.Context(), append([]string{"report"}, args...)...)
		assert.Equal(t, exitBadInput, got.code)
		assert.Contains(t, got.stderr, message)
	}
}

// A page is written after the trials are paid for, so no run may break it.
func TestPagesOfOddRuns(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 0))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	for range size.Pick(20, 60) {
		b := bench{t, t.TempDir()}
		args := []string{"minimize", "--max-trials", pick("1", "2", "9", "40", "70"), "--journal", b.path("journal"), "--html", b.path("own")}
		for _, name := range []string{"x", "y"} {
			args = append(args, "--var", name+"="+pick("-1:2", "-1:2", "3", "0:inf", "-inf:inf", "1e-9:1e9:log", "0:1:int", "1:inf:int", "0:1:step=0.3", "1,2,8", "-1e308:1e308", "1:1.0000000000000004"))
		}
		for k := range 1 + random.IntN(4)/3 {
			args = append(args, "--objective", pick("x^2+y^2", "0*x*y", "1e308*sin(x+y)", "1e-310*(x-y)", "ln(-1-x^2)+y", "sqrt(x)*y", "floor(x)+y", "exp(300*x)-y")+strings.Repeat("-x", k))
		}
		args = append(args, strings.Fields(pick("", "", "--maximize", "--noisy", "--constraint x+y>=1", "--constraint x=y", "--constraint x^2<=-1", "--var c=a,b", "--method global"))...)
		if call(t.Context(), args...).code == exitBadInput {
			continue
		}
		got := call(t.Context(), "report", b.path("journal"), "--html", b.path("told"), "--plot", b.path("a.svg"))
		require.Zero(t, got.code, "%v: %s", args, got.stderr)
		for _, name := range []string{"own", "told"} {
			text := strings.Join(b.lines(name, "<"), "\n")
			assert.Contains(t, text, "</html>", args)
			assert.NotRegexp(t, `%!|\bNaN\b[^ ]|[+-]Inf`, text+got.stdout, args)
		}
	}
}

func TestAPageOfKnownTrialsAlone(t *testing.T) {
	for _, objectives := range []string{"--formula x+(c==a)", "--objective x+(c==a) --objective 0-x"} {
		b, args := bench{t, t.TempDir()}, strings.Fields("minimize --var x=0:2:int --var c=a,b "+objectives)
		require.Zero(t, call(t.Context(), append(args, "--journal", b.path("journal"))...).code)
		require.Zero(t, call(t.Context(), append(args, "--known", b.path("journal"), "--html", b.path("html"))...).code)
		text := strings.Join(b.lines("html", "<"), "\n")
		assert.Contains(t, text, "no trials of its own")
		assert.NotContains(t, text, "A journal does not keep")
	}
}

// longJournal has trials in ten variables that are spread at first, and then close in.
func longJournal(tb testing.TB, trials int) string {
	const dim = 10
	path, random := filepath.Join(tb.TempDir(), "journal"), rand.New(rand.NewPCG(1, 1))
	search, err := peano.NewSearch(peano.Problem{Lower: slices.Repeat([]float64{-1}, dim), Upper: slices.Repeat([]float64{1}, dim)}, peano.Settings{Journal: path, MaxTrials: trials, Async: true})
	require.NoError(tb, err)
	defer search.Close()
	for told := 0; told < trials; {
		var ids []int
		var batch []peano.Trial
		for len(ids) < min(1000, trials-told) {
			x, f := make([]float64, dim), 0.0
			for i := range x {
				x[i] = (2*random.Float64() - 1) * (1 - float64(told)/float64(trials))
				f += float64(i) * x[i] * x[i]
			}
			request, _ := search.Adopt(x)
			if ids, batch = append(ids, request.ID), append(batch, peano.Trial{F: f, Constraints: []float64{x[1] - 0.5}}); x[0] > 0.4 {
				batch[len(batch)-1].Err = fmt.Errorf("step %d: %s", request.ID, strings.Repeat(`"&`, 60))
			}
		}
		require.NoError(tb, search.TellAll(ids, batch))
		told += len(ids)
	}
	return path
}

func pageSize(tb testing.TB, journal string) int64 {
	got := call(tb.Context(), "report", journal, "--html", journal+".html")
	require.Zero(tb, got.code, got.stderr)
	page, err := os.Stat(journal + ".html")
	require.NoError(tb, err)
	return page.Size()
}

func TestAPageIsSmallEnoughToMail(t *testing.T) {
	size.SkipUnderRace(t)
	assert.Less(t, pageSize(t, longJournal(t, size.Pick(5000, 100_000))), int64(5e6))
}

func BenchmarkPage(b *testing.B) {
	journal := longJournal(b, 100_000)
	for b.Loop() {
		b.ReportMetric(float64(pageSize(b, journal))/1e6, "MB")
	}
}
