package main

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheTrialsOfAnotherProblemsJournalCanBeUsed(t *testing.T) {
	b := newBench(t)
	first := parseAnswer(t, call(t.Context(), b.args("waves", "--journal", b.path("journal"), "--max-trials", "20", "--json")...).stdout)
	moved := strings.Replace(b.command("waves"), "waves", "moved", 1)
	for want, flags := range map[string][]string{
		"it has x=0:1, not -1:1":              {"--exec", b.command("waves"), "--var", "x=-1:1", "--var", "y=0:1"},
		"its variables are in the order x, y": {"--exec", b.command("waves"), "--var", "y=0:1", "--var", "x=0:1"},
		"its program is":                      {"--exec", moved, "--var", "x=0:1", "--var", "y=0:1"},
		"its list of constraints is":          {"--exec", b.command("waves"), "--var", "x=0:1", "--var", "y=0:1", "--constraint", "x <= 2"},
	} {
		args := append([]string{"minimize", "--json", "--max-trials", "1"}, flags...)
		refused := call(t.Context(), append(args, "--journal", b.path("journal"))...)
		assert.Equal(t, exitBadInput, refused.code)
		assert.Contains(t, refused.stderr, "another problem: "+want)
		assert.Contains(t, refused.stderr, "--known "+b.path("journal"))

		calls := len(b.lines("calls", ""))
		got := parseAnswer(t, call(t.Context(), append(args, "--known", b.path("journal"))...).stdout)
		assert.Equal(t, []int{20, 1, calls + 1}, []int{got.Known, got.Trials, len(b.lines("calls", ""))}, want)
		assert.LessOrEqual(t, *got.F, *first.F)
		assert.Equal(t, waves(got.X["x"], got.X["y"]), *got.F)
	}

	narrower := call(t.Context(), "minimize", "--exec", b.command("waves"), "--var", "x=0.4:1", "--var", "y=0:1", "--known", b.path("journal"), "--max-trials", "1", "--json")
	assert.Regexp(t, `of 20 trials, \d+ are outside the variables' ranges \(x cannot be`, narrower.stderr)
	assert.GreaterOrEqual(t, parseAnswer(t, narrower.stdout).X["x"], 0.4)
}

func TestAJournalWithNoTrialTakesAnotherProblem(t *testing.T) {
	b := newBench(t)
	args := []string{"minimize", "--exec", "echo epoch: 3 loss: {x}", "--var", "x=0:1", "--journal", b.path("journal"), "--max-trials", "3"}
	assert.Equal(t, exitNoValidPoint, call(t.Context(), args...).code)
	assert.Zero(t, call(t.Context(), append(args, "--read", "loss")...).code)
}

func TestKnownTrialsMeetNewLimits(t *testing.T) {
	b := newBench(t)
	run := func(flags ...string) outcome {
		return call(t.Context(), b.args("constrained", append(flags, "--json")...)...)
	}
	for i, old := range [][]string{{"--constraints", "1"}, {"--printed", "-0.5 <= g <= 0.1", "--constraint", "0 <= y <= 1"}} {
		journal, csv := b.path(fmt.Sprint(i, ".journal")), b.path(fmt.Sprint(i, ".csv"))
		require.Zero(t, run(append(old, "--max-trials", "30", "--journal", journal, "--csv", csv)...).code)
		for _, path := range []string{journal, csv} {
			got := parseAnswer(t, run("--printed", "g >= -0.2", "--known", path, "--max-trials", "1").stdout)
			assert.Equal(t, 30, got.Known)
			assert.LessOrEqual(t, got.X["x"], 0.5) // g is 0.3 - x
			assert.Equal(t, waves(got.X["x"], got.X["y"]), *got.F)
		}
	}
}

func TestPrintedValuesAreMatchedByName(t *testing.T) {
	b := newBench(t)
	run := func(flags ...string) outcome {
		program := `awk -v x={x} 'BEGIN { print "cost:", x, "a:", 10*x, "b:", 100*x }'`
		return call(t.Context(), append([]string{"minimize", "--exec", program, "--var", "x=0:1", "--json", "--max-trials", "1"}, flags...)...)
	}
	require.Zero(t, run("--read", "cost", "--printed", "a >= 5", "--printed", "b >= 5", "--max-trials", "15", "--journal", b.path("j"), "--csv", b.path("csv")).code)
	for _, path := range []string{b.path("j"), b.path("csv")} {
		for _, flags := range [][]string{{"--printed", "b >= 5", "--printed", "a >= 5"}, {"--printed", "a >= 5"}} {
			got := run(append(flags, "--read", "cost", "--known", path)...)
			assert.Empty(t, got.stderr)
			assert.Equal(t, 15, parseAnswer(t, got.stdout).Known)
			assert.InDelta(t, 0.5, *parseAnswer(t, got.stdout).F, 1e-3)
		}
		assert.Regexp(t, "lack the value of c|no column for the program's constraint 1", run("--read", "cost", "--printed", "c <= 1", "--known", path).stderr)
		assert.Regexp(t, "values of cost, not mass|no column for mass", run("--read", "mass", "--known", path).stderr)
	}
}

func TestKnownTrialsFromATable(t *testing.T) {
	b := newBench(t)
	run := func(content string, flags ...string) outcome {
		require.NoError(t, os.WriteFile(b.path("known.csv"), []byte(content), 0o644))
		return call(t.Context(), b.args("waves", append(flags, "--known", b.path("known.csv"), "--max-trials", "1", "--json")...)...)
	}
	for _, content := range []string{
		"x,y,f\n0.25,0.5,-9\n", "Y;X;Drag (N)\r\n0,5;0,25;-9\r\n", "id,y,x,value,note\n1,0.5,0.25,-9,good\n2,0.1,,3,\n3,0.2,0.2,,crashed\n",
		",number,value,params_x,params_y,state\n0,0,-9,0.25,0.5,COMPLETE\n",
	} {
		got := parseAnswer(t, run(content).stdout)
		assert.Equal(t, numbers{"x": 0.25, "y": 0.5}, got.X, content)
		assert.Equal(t, []float64{-9, 1}, []float64{*got.F, float64(got.Known)}, content)
	}
	for content, want := range map[string]string{
		"x,f\n1,2\n": "no column for the variable y", "x,y,a,b\n1,1,2,3\n": "which column has the function's value", "x,y,loss,score\n1,1,2,3\n": "which column",
		"x,y,f\n1,1,2\n1,one,2\n": "line 3", "0.5,0.5,1\n": "no column for the variable x",
	} {
		got := run(content)
		assert.Equal(t, exitBadInput, got.code)
		assert.Contains(t, got.stderr, want)
	}
	assert.Contains(t, run("x,y,f\n1,1,2\n", "--csv", b.path("known.csv")).stderr, "would be overwritten")
	assert.Contains(t, run("x,y,f\n1,1,2\n", "--journal", b.path("known.csv")).stderr, "--known cannot go with --journal")

	// A formula is its own witness.
	run("x,y,f\n0.25,0.5,-9\n")
	r, got := solved(t, "x + y", "x=0:1", "y=0:1", "--known="+b.path("known.csv"), "--max-trials=1")
	assert.Equal(t, r.X["x"]+r.X["y"], *r.F)
	assert.Contains(t, got.stderr, "1 have another value than the formula gives")
}

func TestJournalsOfTheFirstReleaseGiveKnownTrials(t *testing.T) {
	r, got := solved(t, "2*x^2+y^2", "y=-9:9", "x=-9:9", "--constraint=x+y=1", "--known=testdata/version1-constraints.journal", "--max-trials=1")
	assert.Empty(t, got.stderr)
	assert.Equal(t, len(bench{t, "testdata"}.lines("version1-constraints.journal", "x ")), r.Known)
}

func TestAJournalOfVersion2Resumes(t *testing.T) {
	b := newBench(t)
	content, err := os.ReadFile("testdata/version2.journal")
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(b.path("journal"), content, 0o644))
	r, _ := solved(t, "(u-3)^2+s+b+(c!=red)", "u=0:inf", "s=0:1:step=0.25", "b=1,2,4", `c=red,"a \"b\""`, "--constraint=u+s=2", "--constraint=1<=b<=3",
		"--journal="+b.path("journal"), "--max-trials=13")
	assert.Equal(t, []int{12, 13}, []int{r.Resumed, r.Trials})
	assert.True(t, strings.HasPrefix(string(content), "peano journal 2\n"))
}

func TestKnownObjectivesAreMatchedByLabel(t *testing.T) {
	b := newBench(t)
	run := func(flags ...string) outcome {
		return call(t.Context(), append([]string{"minimize", "--exec", `awk -v x={x} 'BEGIN { print "cost:", x, "mass:", 1 - x, "time:", (x - 0.5)^2 }'`, "--var", "x=0:1", "--json"}, flags...)...)
	}
	require.Zero(t, run("--objectives", "3", "--read", "cost", "--read", "mass", "--read", "time", "--max-trials", "20", "--journal", b.path("journal")).code)
	for label, want := range map[string]float64{"mass": 1, "time": 0.5} {
		got := run("--read", label, "--known", b.path("journal"), "--max-trials", "1")
		require.Zero(t, got.code, got.stderr)
		assert.Equal(t, 20, parseAnswer(t, got.stdout).Known)
		assert.InDelta(t, want, parseAnswer(t, got.stdout).X["x"], 0.01, label)
	}
	assert.Contains(t, run("--read", "size", "--known", b.path("journal")).stderr, "cost and mass and time, not size")
}
