package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/model"
)

func TestAnIntegerExponentTakesANegativeBase(t *testing.T) {
	for line, want := range map[string]float64{
		"x^n --var x=-2:1 --var n=2:4:int":                      -8,
		"(x-3)^n+n --var x=0:2 --var n=1:4:int":                 -24,
		"x^(n+p) --var x=-2:1 --var n=1:3:int --var p=1":        -8,
		"x^(n/2) --var x=-2:1 --var n=4:7:int":                  -8,
		"(-1)^n*n --var n=0:6:int":                              -5,
		"x^n --var x=0 --var n=0:2:int --maximize":              1,
		"x --constraint x^n>=-1 --var x=-2:1 --var n=2.5:3:int": -1,
		"x^(n*y) --var x=-2:1 --var n=2:4:int --var y=1:2":      0,
	} {
		got := call(t.Context(), words("minimize --json --max-trials 400 --formula "+line)...)
		require.Zero(t, got.code, line)
		assert.InDelta(t, want, *parseAnswer(t, got.stdout).F, 1e-4, line)
	}
}

func TestWhatASearchSays(t *testing.T) {
	const roots = "sum(i=1..50,sqrt(x[i]-4.9)) --var x[1..50]=0:5"
	for line, want := range map[string]string{
		"(x*y-z)^2+x*z --var x=-1:2 --var y=0:1 --var z=0:1 --no-separate":        `gradients +\d+, which are not counted as trials`,
		"(x*y-z)^2+x*z --var x=-1:2 --var y=0:1 --var z=0:1 --no-separate --json": `"gradients":[1-9]`,
		"x^2 --var x=-1:2 --method global --json":                                 `"resumed":0,"status"`,
		"(x-3)^y --var x=0:2 --var y=1:4 --json":                                  `"failure":"\(x - 3\)\^y needs x - 3 ≥ 0"`,
		"x^(n/2) --var x=-2:-1 --var n=1:2:int":                                   `needs x ≥ 0, or a whole exponent`,
		"log(x)^2 --var x=-2:3":                                                   `a failure +log\(x\) needs x > 0\nstatus`,
		"exp(x)-exp(x+1) --var x=800:900":                                         `a failure +exp\(x\) overflows`,
		"x --constraint sqrt(x)<=1 --var x=-2:-1":                                 `a failure +in constraint 1, sqrt\(x\) needs x ≥ 0`,
		roots:                                    `(?s)sqrt\(x\[1\] - 4.9\) needs.*--guess.*--max-trials.*no valid point`,
		roots + " --guess x[1..49]=4.95,x[50]=5": `^value`,
		"x[1]+x[2] --var x[1..2]=0:1 --guess x[1..3]=0": `at "x\[3\]=0": want each variable once`,
		"x --var x=0:1 --guess x=0,x=1":                 `want each variable once`,
		"x --var x=0:1 --certify --r 3 --density 9":     `--certify ignores --max-trials, --r, --density: `,
		"x --var x=0:1 --certify --eps 0.1 --json":      `(?s)"certified":true.*ignores --max-trials, --eps: `,
		"log(x) --var x=0:1 --certify":                  `note +one bound is infinite.*0·∞.*move the range`,
		"-log(x) --var x=0:1 --certify --maximize":      `note +one bound is infinite`,
		"x*log(x) --var x=1e-12:1 --certify":            `\]\nboxes.*\nstatus +certified`,
		roots + " --csv " + newBench(t).path("a.csv"):   `--csv needs trials of the whole formula.* 50 parts`,
	} {
		got := call(t.Context(), words("minimize --max-trials 100 --formula "+line)...)
		assert.Regexp(t, want, got.stdout+got.stderr, line)
	}
}

func TestAWideGapNamesTheLimitThatLeftIt(t *testing.T) {
	for _, line := range []string{
		"1e-9*((x-0.3)^2+sin(20*x)) --var x=0:1 --max-boxes 1",
		"1e-9*sum(i=1..5,(x[i]-0.3)^2+sin(3*i*x[i])) --var x[1..5]=0:1 --max-boxes 20",
	} {
		assert.Contains(t, prove(t.Context(), line).stdout, "raise --max-boxes", line)
	}

	// Progress holds the proof up until its time has passed, or interrupts it.
	task, err := newTask(&options{Formula: "1e-9*((x-0.3)^2+sin(20*x))", Var: []string{"x=0:1"}, Certify: true}, "")
	require.NoError(t, err)
	const timeout = 300 * time.Millisecond
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	for _, c := range []struct {
		want string
		hold func()
	}{{"raise --timeout", func() { time.Sleep(timeout + timeout/4) }}, {"interrupted", interrupt}} {
		task.settings.Timeout, task.settings.Progress = timeout, func(p model.Progress) {
			if finite(p.Proof.Upper) {
				c.hold()
			}
		}
		r, err := model.Solve(ctx, task.model, task.settings)
		require.NoError(t, err)
		assert.Contains(t, narrowing[r.Proof.CutShortBy], c.want)
	}
}

func TestRegionsKeepTheProofOfTheParts(t *testing.T) {
	got := prove(t.Context(), "sum(i=1..20,x[i]^4-16*x[i]^2+5*x[i]) --var x[1..20]=-5:5 --regions --max-boxes 1000")
	assert.Zero(t, got.code)
	assert.Regexp(t, `(?s)\[-1566\.64\d+, -1566\.64\d+\].*region 1 of.*boxes +1000\n.*certified; the regions were cut short`, got.stdout)
}

func TestTheHelpHasTheDefaultBudgetOfParts(t *testing.T) {
	got := call(t.Context(), words("minimize --json --formula sum(i=1..51,(x[i]-0.3)^2) --var x[1..51]=0:1")...)
	assert.Equal(t, 200*51, parseAnswer(t, got.stdout).Trials)
	help := newBench(t).peano("minimize", "--help")
	require.NoError(t, help.Wait())
	assert.Regexp(t, `parts,\s+200\s+for\s+each\s+variable`, help.stdout.String())
}

func TestMistakesInAProblemFileAreNamed(t *testing.T) {
	b := newBench(t)
	require.NoError(t, os.WriteFile(b.path("s2.sh"), nil, 0o755))
	const both, form = "var = ['x=0:1', 'y=0:1']\n", `var = \["x=0:1", "y=0:1"\]`
	for _, c := range []struct{ file, flags, want string }{
		{both + "formula = 'x+y'", "--var y=0:2", `(?s)unknown name "x".*replaces all the variables of .*, such as x:`},
		{both + "formula = 'x'\nguess = ['x=0,y=0']", "--var x=0:2", `replaces all the variables of .*, such as y:`},
		{both + "formula = 'x+z'", "--var x=0:2 --var y=1", `unknown name "z".*\n.*\n *\^\n$`},
		{"formula = 'x'\n[var]\nx = '0:1'", "", "line 2: no key takes a table.*" + form},
		{"formula = 'x'\nvar = {x = '0:1'}", "", form},
		{both + "exec = 's2.sh {x} {y}'", "", `write \./s2\.sh`},
		{both + "exec = 's3.sh {x} {y}'", "", `not found in \S+\n$`},
	} {
		require.NoError(t, os.WriteFile(b.path("p.toml"), []byte(c.file), 0o644))
		got := call(t.Context(), append([]string{"minimize", b.path("p.toml")}, words(c.flags)...)...)
		assert.Equal(t, exitBadInput, got.code, c.file)
		assert.Regexp(t, c.want, got.stderr, c.file)
	}
}

func TestTheGoodPointOfABrokenProgramHasNames(t *testing.T) {
	calls := 0
	_, err := peano.Minimize(t.Context(), peano.Problem{
		Lower: []float64{0, 0}, Upper: []float64{1, 3},
		FuncContext: func(context.Context, []float64) (float64, error) {
			if calls++; calls > 1 {
				return 0, errors.New("no licence")
			}
			return 1, nil
		},
	}, peano.Settings{Recheck: true, Guesses: [][]float64{{0.23, 2}}})
	assert.Contains(t, fmt.Sprint(brokenProgram(err, variables{names: []string{"x", "y"}}, true)), "fails at x=0.23,y=2, where")
}

// It calls the check alone, so that no address is dialled.
func TestAServerNeedsAHost(t *testing.T) {
	for _, list := range []string{"::", ":", ":4222", "::1", "nats://", "nats://:4222", "tls://u:p@", "nats:///path", ",", " ", "nats://a:1,:2", "nats://[]:1"} {
		assert.Error(t, checkServers(list), list)
	}
	for _, list := range []string{"host", "host:4222", "host:", "nats://u:p@host:4222", "tls://[::1]:4222", "[::1]", "ws://a/path, ws://b,"} {
		assert.NoError(t, checkServers(list), list)
	}
}
