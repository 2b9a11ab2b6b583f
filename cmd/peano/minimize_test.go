package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/peano-opt/peano/model"
)

// words splits at spaces, and takes _ for a space within a word.
func words(line string) []string {
	all := strings.Fields(line)
	for i := range all {
		all[i] = strings.ReplaceAll(all[i], "_", " ")
	}
	return all
}

func TestFormulas(t *testing.T) {
	for line, want := range map[string]struct {
		f      float64
		status string
	}{
		"--formula sin(x)+y^2 --var x=-5:5 --var y=-1:2":                                                {-1, "budget spent"},
		"--formula x^n --var x=-2:1 --var n=3 --max-trials 50":                                          {-8, "budget spent"},
		"--formula x --constraint x^n>=-1 --var x=-2:1 --var n=3 --max-trials 50":                       {-1, "budget spent"},
		"--formula -x1-2*x2 --constraint sum(i=1..2,x[i])<=1 --var x1=0:1 --var x2=0:1 --max-trials 99": {-2, "budget spent"},
		"--formula x+y --constraint r=x*y;r≥4_#_r<4 --var x=1:3 --var y=1:3 --max-trials 99":            {4, "budget spent"},
		"--formula -x^2 --var x=-1:2 --certify":                                                         {-4, "certified"},
		"--formula sin(x)-y^2 --var x=-pi:2*pi --var y=-1:2 --maximize":                                 {1, "budget spent"},
		"--formula sin(x)-y^2-9 --var x=-5:5 --var y=-1:2 --maximize --certify":                         {-8, "certified"},
		"--formula sum(i=1..50,x[i]^2-cos(9*x[i])) --var x[1..50]=-2:3":                                 {-50, "budget spent"},
		"--formula x*n --constraint x^2*n_>=_8 --var x=0:2 --var n=1:9:int --max-trials 99":             {4, "budget spent"},
		"--formula ln(x/1e-5)^2+y --var x=1e-9:1:log --var y=3 --target 3.0000001":                      {3, "target reached"},
		"--formula abs(x-0.3) --var x=0:1 --method additive --r 3 --eps 1e-7":                           {0, "accuracy reached"},
		"--formula x+y --var x=0:1 --var y=0:1 --guess y=0,x=0 --max-trials 1":                          {0, "budget spent"},
	} {
		got := call(t.Context(), words("minimize --json "+line)...)
		require.Equal(t, outcome{0, got.stdout, ""}, got, line)
		a := parseAnswer(t, got.stdout)
		assert.InDelta(t, want.f, *a.F, 1e-5, line)
		assert.Equal(t, want.status, a.Status, line)
		if a.Certified {
			assert.True(t, *a.Lower <= want.f && want.f <= *a.Upper && *a.Upper-*a.Lower <= 1e-6*max(1, math.Abs(*a.Upper)), got.stdout)
		}
	}
}

func TestExitCodes(t *testing.T) {
	const fit = "--formula sum(i=1..40,(a*sin(b*i+c)+d*sin(e*i+g)-sin(i^2))^2) --var a=0:2 --var b=0:3 --var c=0:6 --var d=0:2 --var e=0:3 --var g=0:6"
	for line, want := range map[string]outcome{
		"--formula 1/x --var x=-1:2 --certify --json":                 {exitNotCertified, `"lower":null`, ""},
		fit + " --certify --timeout 200ms":                            {exitNotCertified, "timed out; not certified", ""},
		fit + " --certify --max-boxes 9":                              {exitNotCertified, "proved to lie in [", ""},
		fit + " --max-trials 99999999 --timeout 200ms":                {0, "timed out; the best point found", ""},
		"--formula sqrt(x) --var x=-2:-1 --json":                      {exitNoValidPoint, `{"x":null,"f":null`, ""},
		"--formula sqrt(x) --var x=-2:-1 --certify":                   {exitNoValidPoint, "no valid point", ""},
		"--formula x --constraint x>=2 --var x=0:1 --max-trials 50":   {exitInfeasible, "no feasible point", ""},
		"--formula x^2+y^2 --var x=-1:1 --var y=-1:1 --show tree":     {0, "  §1 = x^2  [minimum over 1 variable]", ""},
		"--formula x^2+y^2 --var x=-1:1 --var y=-1:1 --show graphviz": {0, `"f" -> "§1" [label="rising"]`, ""},
		"--formula s=x^2;s+x --var x=-1:1 --separator s":              {0, "s is no separator: x also reaches", ""},
	} {
		got := call(t.Context(), words("minimize "+line)...)
		assert.Equal(t, want.code, got.code, line)
		assert.Contains(t, got.stdout, want.stdout, line)
		assert.Empty(t, got.stderr, line)
	}
}

func TestBadInputNamesItsCause(t *testing.T) {
	for line, want := range map[string]string{
		"":                                                       "nothing to minimize",
		"--formula x":                                            "there are no variables",
		"--formula 2x --var x=0:1":                               "column 2: missing operator",
		"--formula x --var x":                                    "want NAME=LOW:HIGH",
		"--formula x --var x=0,5:1":                              "decimal comma",
		"--formula x --var x=2:1":                                "the lower bound 2 is above",
		"--formula x --var x=0:1:log":                            "a log scale needs",
		"--formula x --var x=0:1 --var x=0:1":                    `"x" is given twice`,
		"--formula x --var x[1..9999999]=0:1":                    "want 1 to 100000 variables",
		"--formula x --var x=0:1 --guess x=2":                    "x cannot be 2",
		"--formula x --var x=0:1 --method global --r 1":          "Strongin.R is 1",
		"--formula x --var x=0:1 --r 3":                          "add --method",
		"--formula x --var x=0:1 --timeout 5":                    "such as 90s",
		"--formula x --var x=0:1 --tol 1e-3":                     "--tol needs --certify",
		"--formula x --var x=0:1 --plot a.gif":                   ".png, .svg or .pdf",
		"--formula x --var x=0:1 --csv no/such/folder.csv":       "cannot write the output",
		"--formula x --var x=0:1 --csv a --journal ./a":          "would be overwritten",
		"--formula x --var x=0:1 --max-trails 5":                 `did you mean "--max-trials"`,
		"--exec go --var x=0:1 --certify":                        "only a formula can be proved",
		"--exec no-such-program --var x=0:1":                     "cannot run the command",
		"--exec go_{x}_|_tail --var x=0:1":                       "no shell runs it",
		"--exec go_{x}_{z} --var x=0:1 --var y=0:1":              "no {y}",
		"--formula x --var x=0:1 --constraint sin(x<=1)":         `found "<="`,
		"--formula x[1]+x[2] --var x[1..10001]=-2:3 --csv a":     "--csv cannot go with a search in parts",
		"--formula x[1]+x[2] --var x[1..10001]=-2:3 --journal a": "--journal cannot go with a search in parts",
		"no-such.toml":                                           "no-such.toml",
	} {
		got := call(t.Context(), words("minimize "+line)...)
		assert.Equal(t, exitBadInput, got.code, line)
		assert.Contains(t, got.stderr, want, line)
		assert.Empty(t, got.stdout, line)
	}
}

func TestRefusalsSpeakOfFlags(t *testing.T) {
	const (
		many   = " --var x[1..40]=0:5 --method global"
		apart  = "--formula sum(i=1..40,x[i]^2)" + many
		tangle = "--formula sum(i=1..39,sin(x[i]*x[i+1]))" + many
		one    = "--formula x --var x=0:1"
	)
	for line, want := range map[string]string{
		tangle + " --csv " + os.DevNull:       "--var: 40 variables do not come apart, above the limit of 32 for Strongin",
		apart + " --constraint x[1]>=0.5":     "40 free variables, above the limit of 32.*cannot go with --constraint",
		"--exec go" + many:                    "40 free variables, above the limit of 32 for Strongin.*cannot go with --exec",
		"--exec go --var x[1..10001]=0:1":     "10001 free variables, above the limit of 10000: ",
		one + " --var n=0:1e16:int":           `--var "n=0:1e16:int": .*1e15`,
		one + " --target NaN":                 "--target is NaN",
		one + " --method global --eps 2":      "--eps is 2",
		one + " --method global --density 99": "--density is 99",
	} {
		got := call(t.Context(), words("minimize "+line)...)
		assert.Equal(t, exitBadInput, got.code, line)
		assert.Regexp(t, want, got.stderr, line)
		assert.NotRegexp(t, `[A-Z][a-z]+\.[A-Z]`, got.stderr, line)
	}
}

func TestAModelInGoResumesTheCommandsJournal(t *testing.T) {
	journal := newBench(t).path("journal")
	got := call(t.Context(), append(words("minimize --formula x*n --constraint x+n<=4 --var x=0:2 --var n=1:9:int --maximize --max-trials 12"), "--journal", journal)...)
	require.Zero(t, got.code, got.stderr)
	r, err := model.Solve(t.Context(), model.Model{
		Variables:   []model.Variable{{Name: "x", Upper: 2}, {Name: "n", Lower: 1, Upper: 9, Integer: true}},
		Objectives:  []model.Objective{{Formula: "x * n", Maximize: true}},
		Constraints: []model.Constraint{{Formula: "x + n <= 4"}},
	}, model.Settings{Journal: journal, MaxTrials: 20})
	require.NoError(t, err)
	assert.Equal(t, 12, r.Resumed)
}

func TestProgramWithAConstraintAndItsFiles(t *testing.T) {
	b := newBench(t)
	got := call(t.Context(), b.args("constrained", "--constraints", "1", "--max-trials", "60", "--workers", "2", "--json",
		"--csv", b.path("trials.csv"), "--plot", b.path("best.svg"), "--plot-trials", b.path("trials.svg"))...)
	require.Equal(t, outcome{0, got.stdout, ""}, got)
	assert.InDelta(t, waves(0.3, math.Pi/5), *parseAnswer(t, got.stdout).F, 1e-4)
	assert.Len(t, b.lines("calls", ""), 60)
	rows := b.lines("trials.csv", "")
	assert.Len(t, rows, 61)
	assert.Equal(t, []string{"(trial),x,y,(f),(constraint 1),(outcome)", fmt.Sprintf("1,0.5,0.5,%v,-0.2,ok", waves(0.5, 0.5))}, rows[:2])
	assert.Contains(t, strings.Join(b.lines("best.svg", ""), ""), "best so far")
	assert.Contains(t, strings.Join(b.lines("trials.svg", ""), ""), "infeasible")
}

func TestStopsWhenTheFirstTrialsAllFail(t *testing.T) {
	b := newBench(t)
	got := call(t.Context(), b.args("broken")...)
	assert.Equal(t, exitNoValidPoint, got.code)
	assert.Contains(t, got.stderr, "the trial at x=0.5,y=0.5 failed: exit status 7")
	assert.Contains(t, got.stderr, "no licence server")
	assert.Len(t, b.lines("calls", ""), 10)
}

func TestErrorOutputIsShownOnAShortRunToo(t *testing.T) {
	assert.Contains(t, call(t.Context(), newBench(t).args("broken", "--max-trials", "2")...).stderr, "no licence server")
}

func TestPlotsOfDegenerateRuns(t *testing.T) {
	b := newBench(t)
	for _, line := range []string{
		"1e30 --var x=1:2", "0 --var x=1", "x+y --var x=1:1.0000000000000004 --var y=0:1", "sqrt(-1-x) --var x=0:1 --var y=0:1",
		"x --var x=-1.7e308:1.7e308 --var y=0:1e-310", "x*y --var x=1e-300:1e300:log --var y=0:3:int",
		"x^2+y^2 --var x=-inf:inf --var y=1e-3:inf:log", "x+(c==a) --var x={3} --var c=a,b", "x*y --var x=1,10,100 --var y=0:1:step=0.5",
	} {
		got := call(t.Context(), append(words("minimize --max-trials 30 --formula "+line), "--plot", b.path("a.svg"), "--plot-trials", b.path("b.svg"))...)
		assert.Regexp(t, `^(peano: --var: nothing uses .*\n)?$`, got.stderr, line)
		assert.NoError(t, errors.Join(os.Remove(b.path("a.svg")), os.Remove(b.path("b.svg"))), line)
	}
}

// Every release must resume this file, which therefore never changes.
func TestResumesTheJournalOfAVersion1File(t *testing.T) {
	b := newBench(t)
	content, err := os.ReadFile("testdata/version1.journal")
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(b.path("journal"), content, 0o644))
	got := call(t.Context(), "minimize", "testdata/version1.toml", "--journal", b.path("journal"), "--max-trials", "20")
	assert.Equal(t, 12, parseAnswer(t, got.stdout).Resumed)
}

func TestATimeOutEndsTheChildrenToo(t *testing.T) {
	b := newBench(t)
	got := call(t.Context(), b.args("hangs", "--max-trials", "1", "--trial-timeout", "3s")...)
	assert.Contains(t, got.stderr, "timed out after 3s")
	time.Sleep(100 * time.Millisecond)
	beats := len(b.lines("calls.child", ""))
	time.Sleep(300 * time.Millisecond)
	assert.Positive(t, beats)
	assert.Len(t, b.lines("calls.child", ""), beats)
}

func TestInterruptPrintsTheBestPoint(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a test cannot send Ctrl-C")
	}
	b := newBench(t)
	p := b.peano(b.args("slow", "--json", "--journal", b.path("journal"))...)
	b.await("journal", "x ", 3)
	require.NoError(t, p.Process.Signal(os.Interrupt))
	_ = p.Wait()
	assert.Equal(t, exitInterrupted, p.ProcessState.ExitCode())
	a := parseAnswer(t, p.stdout.String())
	assert.Equal(t, answer{X: a.X, F: new(waves(a.X["x"], a.X["y"])), Trials: len(b.lines("journal", "x ")), Status: "cancelled"}, a)
}

func TestSurvivesFiftyKills(t *testing.T) {
	for _, workers := range []int{1, 3} {
		t.Run(fmt.Sprint(workers, " workers"), func(t *testing.T) {
			b := newBench(t)
			const kills, budget = 50, 260
			args := b.args("quick", "--json", "--max-trials", fmt.Sprint(budget), "--workers", fmt.Sprint(workers))
			random := rand.New(rand.NewPCG(5, 0))
			for k := range kills {
				before, calls := b.lines("journal", "x "), len(b.lines("calls", ""))
				p := b.peano(append(args, "--journal", b.path("journal"))...)
				if k%5 > 0 && len(before) < budget-30 {
					b.await("calls", "", calls+1+random.IntN(3))
				}
				time.Sleep(time.Duration(random.IntN(8000)) * time.Microsecond)
				p.kill()
				require.Equal(t, before, slices.Clip(append([]string(nil), b.lines("journal", "x ")[:len(before)]...)), "a recorded trial was lost")
				for _, call := range b.lines("calls", "")[calls:] {
					// The program of an earlier run may be late to note its call.
					point, own := strings.CutSuffix(call, fmt.Sprint(" by ", p.Process.Pid))
					require.False(t, own && slices.ContainsFunc(before, func(line string) bool { return strings.HasPrefix(line, "x "+point+" f") }), "a recorded trial was repeated")
				}
			}
			resumed := parseAnswer(t, call(t.Context(), append(args, "--journal", b.path("journal"))...).stdout)
			assert.Greater(t, resumed.Resumed, kills/5)
			assert.Len(t, b.lines("journal", "x "), budget)
			assert.LessOrEqual(t, len(b.lines("calls", "")), budget+kills*workers)
			resumed.Resumed = 0
			assert.Equal(t, parseAnswer(t, call(t.Context(), args...).stdout), resumed)
		})
	}
}

func TestProblemFile(t *testing.T) {
	b := newBench(t)
	// Every release must read this file, which therefore never changes.
	content, err := os.ReadFile("testdata/version1.toml")
	require.NoError(t, err)
	text := string(content)
	solve := func(text string, more ...string) outcome {
		require.NoError(t, os.WriteFile(b.path("problem.toml"), []byte(text), 0o644))
		os.Remove(b.path("run.journal"))
		return call(t.Context(), append([]string{"minimize", b.path("problem.toml")}, more...)...)
	}
	want := solve(text)
	a := parseAnswer(t, want.stdout)
	assert.InDelta(t, -1, *a.F, 1e-6)
	assert.Equal(t, 150, a.Trials)
	assert.Len(t, b.lines("run.journal", "x "), 150)
	assert.Equal(t, 7, parseAnswer(t, solve(text, "--max-trials", "7").stdout).Trials)

	windows := strings.ReplaceAll(text, "\n", "\r\n")
	assert.Equal(t, want, solve("\ufeff"+windows))
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			wide, err := unicode.UTF16(order, mark).NewEncoder().String(windows)
			require.NoError(t, err)
			assert.Equal(t, want, solve(wide))
		}
	}
	for line, want := range map[string]string{
		"most-trials = 5": `line 2: unknown key "most-trials"`, "tol = 0,5": "line 2: a number has a decimal comma",
		"timeout = 5":      "line 2:",
		"timeout = 'soon'": "line 2:", "# \xe9": "line 2 is not UTF-8", "version = 2\nnew = 1": "has version 2", "exec = “a”": "curly quotes",
	} {
		got := solve("json = true\n" + line)
		assert.Equal(t, exitBadInput, got.code)
		assert.Contains(t, got.stderr, want)
	}
}

func TestScriptExample(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the example needs sh and awk")
	}
	got := call(t.Context(), "minimize", "../../examples/script/problem.toml", "--json")
	require.Equal(t, outcome{0, got.stdout, ""}, got)
	assert.InDelta(t, 1.59, *parseAnswer(t, got.stdout).F, 0.01)
}
