package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func parseFront(t *testing.T, text string) (r reading) {
	require.NoError(t, json.Unmarshal([]byte(text), &r), text)
	return r
}

func TestTheBeamExample(t *testing.T) {
	b := newBench(t)
	got := call(t.Context(), "minimize", "../../examples/beam/problem.toml", "--front", b.path("front.csv"), "--csv", b.path("all.csv"), "--plot", b.path("front.svg"))
	require.Zero(t, got.code, got.stderr)
	for _, mark := range []string{"best in 1", "best in 2", "balanced"} {
		assert.Equal(t, 1, strings.Count(got.stdout, "  "+mark+"\n"), got.stdout)
	}
	r := parseFront(t, call(t.Context(), "minimize", "../../examples/beam/problem.toml", "--json").stdout)
	assert.Less(t, r.Front[0].Objectives[0], 2.6) // the least cost is 2.38
	assert.InEpsilon(t, 2.1952/5000, r.Front[len(r.Front)-1].Objectives[1], 0.01)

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
		"--objective x --objective -x --sense max":    "--sense has 1 words",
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
