package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/internal/testkit/size"
)

func parseFront(t *testing.T, text string) (r reading) {
	require.NoError(t, json.Unmarshal([]byte(text), &r), text)
	return r
}

func TestTheBeamExample(t *testing.T) {
	size.SkipUnderRace(t)
	b := newBench(t)
	got := call(t.Context(), "minimize", "../../examples/beam/problem.toml", "--front", b.path("front.csv"), "--csv", b.path("all.csv"), "--plot", b.path("front.svg"))
	require.Zero(t, got.code, got.stderr)
	for _, mark := range []string{"best in cost", "best in deflection", "balanced"} {
		assert.Equal(t, 1, strings.Count(got.stdout, "  "+mark+"\n"), got.stdout)
	}
	r := parseFront(t, call(t.Context(), "minimize", "../../examples/beam/problem.toml", "--json").stdout)
	assert.InEpsilon(t, 2.381, r.Front[0].Objectives[0], 0.01)
	assert.InEpsilon(t, 2.1952/5000, r.Front[len(r.Front)-1].Objectives[1], 0.01)

	assert.Regexp(t, `\d+ beyond the axes`, strings.Join(b.lines("front.svg", ""), ""))

	rows := b.lines("front.csv", "")
	assert.Len(t, rows, 1+len(r.Front))
	assert.Contains(t, rows[1], fmt.Sprintf(",%v,%v,", r.Front[0].Objectives[0], r.Front[0].Objectives[1]))
	marked := 0
	for _, row := range b.lines("all.csv", "")[1:] {
		if !strings.HasSuffix(row, ",") {
			marked++
		}
	}
	assert.Equal(t, len(r.Front), marked)
	for _, known := range []string{"front.csv", "all.csv"} {
		again := parseFront(t, call(t.Context(), "minimize", "../../examples/beam/problem.toml", "--json", "--known", b.path(known), "--max-trials", "1").stdout)
		assert.InDelta(t, len(r.Front), len(again.Front), 3)
	}
}

func TestAKilledRunEndsWithTheUnbrokenFront(t *testing.T) {
	b := newBench(t)
	args := b.args("constrained", "--objectives", "2", "--sense", "min,max", "--max-trials", "40", "--json")
	for kills := 1; kills <= 3; kills++ {
		p := b.peano(append(args, "--journal", b.path("journal"))...)
		b.await("journal", "x ", 8*kills)
		p.kill()
	}
	resumed := parseFront(t, call(t.Context(), append(args, "--journal", b.path("journal"))...).stdout)
	assert.LessOrEqual(t, len(b.lines("calls", "")), 40+3)
	assert.GreaterOrEqual(t, resumed.Resumed, 24)
	assert.Equal(t, parseFront(t, call(t.Context(), args...).stdout).Front, resumed.Front)
}

func TestObjectivesByTheirLabels(t *testing.T) {
	program := `awk -v x={x} 'BEGIN { print "time:", x, "mass:", 3*x; print "error:", (1-x)^2 }'`
	got := call(t.Context(), "minimize", "--exec", program, "--var", "x=0:1", "--objectives", "2", "--read", "error", "--read", "time", "--printed", "mass <= 1.5", "--max-trials", "30")
	require.Zero(t, got.code, got.stderr)
	assert.Regexp(t, `^error +time +x *\n0\.25\d* +0\.(5|49\d*) `, got.stdout)
}

func TestBadObjectivesAreNamed(t *testing.T) {
	for line, want := range map[string]string{
		"--objective x --objective y":                 `objective 2: formula: column 1: unknown name "y"`,
		"--objective x --objective -x --sense max":    "--sense is max, want one min or max for each objective, and the problem has 2",
		"--objective x --objective -x --front f.JSON": "--front writes CSV",
		"--objective x --objective -x --sense max,up": `--sense has "up"`,
		"--objective x --formula x":                   "--formula cannot go with --objective",
		"--formula x --objectives 2":                  "--objectives cannot go with --formula",
		"--formula x --front f.csv":                   "--front needs several objectives",
		"--exec echo --objectives 17":                 "above the limit of 16",
		"--objective x --objective -x --show tree":    "only one formula comes apart",
	} {
		got := call(t.Context(), words("minimize --var x=0:1 "+line)...)
		assert.Equal(t, exitBadInput, got.code, line)
		assert.Contains(t, got.stderr, want, line)
	}
}

func TestAReplacedFunctionIsNamed(t *testing.T) {
	for _, line := range []string{"--formula x --formula -x", "--exec false --exec echo"} {
		got := call(t.Context(), words("minimize --var x=0:1 --max-trials 3 "+line)...)
		assert.Zero(t, got.code)
		assert.Contains(t, got.stderr, "2 times, and only the last counts. For several objectives", line)
	}
}

func TestEachObjectivesNameServes(t *testing.T) {
	b := newBench(t)
	args := words("minimize --var x=1:9:int --objective a=x --objective t=x*x;b=t+a --objective t=x*x;c=b-t --sense min --sense max,min --constraint b+c<=24")
	got := call(t.Context(), append(args, "--json", "--front", b.path("front.csv"), "--plot", b.path("front.svg"))...)
	assert.Contains(t, got.stdout, `"objective_names":["a","b","c"],"senses":["min","max","min"]`, got.stderr)
	rows := b.lines("front.csv", "")
	assert.Equal(t, []string{"(point),x,a,b,c,(constraint 1),(outcome),(front)", "4,4,4,20,4,0,ok,best in b"}, []string{rows[0], rows[len(rows)-1]})
	assert.Contains(t, strings.Join(b.lines("front.svg", ""), ""), "b (maximized)")

	for table, warning := range map[string]string{"x,c,b,a\n2,2,6,2\n": "^$", "x\n2\n": "^$", "x,a,b\n2,2,7\n": "1 have another value"} {
		require.NoError(t, os.WriteFile(b.path("known.csv"), []byte(table), 0o644))
		got := call(t.Context(), append(args, "--known", b.path("known.csv"), "--json")...)
		assert.Regexp(t, warning, got.stderr, table)
		assert.Equal(t, 1, parseAnswer(t, got.stdout).Known, table)
	}
}

func TestANameWithTwoMeaningsIsNotMistaken(t *testing.T) {
	for _, objectives := range []string{"t=x;a=t --objective t=-x;b=t", "t=e*x;a=t --objective e=-1;t=e*x;b=t"} {
		got := call(t.Context(), words("minimize --var x=0:1 --constraint b<=0 --objective "+objectives)...)
		assert.Contains(t, got.stderr, `unknown name "b"`, objectives)
	}
}

func TestAProgramsObjectiveMayHaveALimit(t *testing.T) {
	b := newBench(t)
	args := []string{"minimize", "--exec", "echo a={x} b={x}", "--var", "x=1:4:int", "--read", "a", "--read", "b", "--sense", "min,max", "--printed", "a >= 3", "--json"}
	first := call(t.Context(), append(args, "--csv", b.path("csv"), "--journal", b.path("journal"))...)
	require.Len(t, parseFront(t, first.stdout).Front, 2, first.stderr)
	assert.Equal(t, 1, strings.Count(b.lines("csv", "")[0], "(printed a)"))
	for _, known := range []string{"csv", "journal"} {
		again := call(t.Context(), append(args, "--known", b.path(known))...)
		require.Empty(t, again.stderr)
		assert.Zero(t, parseAnswer(t, again.stdout).Trials)
		assert.Equal(t, parseFront(t, first.stdout).Front, parseFront(t, again.stdout).Front)
	}
}

func TestTheTableSaysWhatItLeavesOut(t *testing.T) {
	for flags, want := range map[string]string{
		"":                  `^x +-x +x *\n1 .*best in x.*\n2 .*best in -x\n\nThe front has 2 points\. `,
		"--var y=1:3:int":   `best in -x\n\nThe front has 6 points, of which 4 tie with an earlier one; --json`,
		"--var y[1..6]=1:1": `(?s)y\[5\] +… *\n.*2 points; --json`,
	} {
		assert.Regexp(t, want, call(t.Context(), words("minimize --objective x --objective -x --var x=1:2:int "+flags)...).stdout)
	}
}
