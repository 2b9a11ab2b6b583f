package main

import (
	"context"
	"os"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/internal/testkit/natstest"
	"github.com/peano-opt/peano/internal/testkit/simulation"
)

func checkEstimate(t *testing.T, got outcome) answer {
	require.Zero(t, got.code, got.stderr)
	a := parseAnswer(t, got.stdout)
	require.NotNil(t, a.FError, got.stdout)
	truth := simulation.Bowl(a.X["x"], a.X["y"])
	assert.InDelta(t, 1, truth, 3*simulation.Noise)
	assert.InDelta(t, truth, *a.F, 3*simulation.Noise)
	assert.True(t, 0 < *a.FError && *a.FError < 3*simulation.Noise, got.stdout)
	return a
}

func TestNoisyProgram(t *testing.T) {
	b := newBench(t)
	args := b.args("noisy", "--max-trials", "120", "--journal", b.path("journal"))
	a := checkEstimate(t, call(t.Context(), append(args, "--noisy", "--json")...))

	got := call(t.Context(), append(args, "--noisy", "--csv", b.path("trials.csv"), "--plot", b.path("best.svg"), "--plot-trials", b.path("trials.svg"))...)
	assert.Equal(t, a.F, parseText(t, got.stdout).F)
	assert.Contains(t, got.stdout, "standard error")
	assert.NotContains(t, got.stdout, "best point")
	assert.Len(t, b.lines("trials.csv", ""), 1+120, "a row for each draw")
	for name, c := range map[string]struct{ has, lacks string }{"best.svg": {">final estimate<", ">best so far<"}, "trials.svg": {">result<", ">best<"}} {
		picture := strings.Join(b.lines(name, ""), "")
		assert.True(t, strings.Contains(picture, c.has) && !strings.Contains(picture, c.lacks), name)
	}

	got = call(t.Context(), args...)
	assert.Equal(t, exitBadInput, got.code)
	assert.Regexp(t, `repeats the point x=\S+,y=.*resume it with --noisy\n$`, got.stderr)
	assert.Len(t, b.lines("calls", ""), 120)
}

func TestNoisyCluster(t *testing.T) {
	b := newBench(t)
	url := natstest.Start(t, server.Options{}).ClientURL()
	ctx, stop := context.WithCancel(t.Context())
	left := make(chan outcome)
	go func() { left <- call(ctx, "worker", "--nats", url, "--exec", b.command("noisy")) }()
	defer func() { stop(); <-left }()
	args := append(words("minimize --var x=0:1 --var y=0:1 --max-trials 120 --workers 1 --json --nats"), url, "--journal", b.path("journal"))
	checkEstimate(t, call(t.Context(), append(args, "--noisy")...))
	assert.Contains(t, call(t.Context(), args...).stderr, "resume it with --noisy")
}

func TestTooFewTrialsGiveNoEstimate(t *testing.T) {
	file := newBench(t).path("problem.toml")
	require.NoError(t, os.WriteFile(file, []byte("formula = 'x^2'\nvar = ['x=-1:2']\nnoisy = true\nmax-trials = 3\n"), 0o644))
	assert.Contains(t, call(t.Context(), "minimize", file, "--json").stdout, `"f_error":null`)
	assert.Contains(t, call(t.Context(), "minimize", file).stdout, "one draw")
	got := call(t.Context(), "minimize", file, "--json", "--noisy=false")
	require.Zero(t, got.code, got.stderr)
	assert.NotContains(t, got.stdout, "f_error")
}
