package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/internal/testkit/reference"
)

// nl writes m.nl with two real variables, from segments with | for the end of a line, and returns its path.
func (b bench) nl(constraints, objectives int, segments string) string {
	text := fmt.Sprintf("g3 1 1 0 #|2 %d %d 0 0|%[1]d %[2]d|0 0|2 2 2|0 0 0 1|0 0 0 0 0|0 0|0 0|0 0 0 0 0|%s|", constraints, objectives, segments)
	require.NoError(b.t, os.WriteFile(b.path("m.nl"), []byte(strings.ReplaceAll(text, "|", "\n")), 0o644))
	return b.path("m.nl")
}

// sol reads m.sol.
func (b bench) sol() (code int, message string, x []float64) {
	content, err := os.ReadFile(b.path("m.sol"))
	require.NoError(b.t, err)
	parts := regexp.MustCompile(`(?s)^(.*)\n\nOptions\n3\n1\n1\n0\n\d+\n0\n\d+\n(\d+)\n(.*)objno \d+ (\d+)\n`).FindStringSubmatch(string(content))
	require.NotNil(b.t, parts, string(content))
	for field := range strings.FieldsSeq(parts[3]) {
		value, err := strconv.ParseFloat(field, 64)
		require.NoError(b.t, err)
		x = append(x, value)
	}
	require.Equal(b.t, parts[2], fmt.Sprint(len(x)))
	code, _ = strconv.Atoi(parts[4])
	return code, parts[1], x
}

const (
	inBox = "|b|0 -9 9|0 -9 9"
	// product has its minimum 4 at (2, 2), under one constraint.
	product = "C0|o2|v0|v1|O0 0|o0|v0|v1|r|2 4|b|0 0 9|0 0 9"
	// ripples is sin(v0·v1) + cos(3·v0 + v1) + v0·v1/90.
	ripples = "O0 0|o54|3|o41|o2|v0|v1|o46|o0|o2|n3|v0|v1|o3|o2|v0|v1|n90" + inBox
	// thin holds v0² to 2 by two inequalities, which no float64 meets.
	thin = "C0|o5|v0|n2|C1|o5|v0|n2|O0 0|v0|r|1 2|2 2|b|0 0 9|4 0"
	// needle is 0 at one point, and 1 elsewhere.
	needle = "O0 0|o30|o2|v0|v1|n1.2345678" + inBox
)

func amplKeys() []string {
	lines := []string{"peano -v", "peano -=", "peano FILE.nl -AMPL"}
	for _, option := range new(amplOptions).keys() {
		lines = append(lines, "peano FILE.nl -AMPL "+option.key+"=")
	}
	return lines
}

func TestAMPLOnTheReferenceFiles(t *testing.T) {
	for _, row := range reference.Rows(t, "nl/answers.csv") {
		t.Run(row.Text("file"), func(t *testing.T) {
			b := newBench(t)
			content, err := os.ReadFile(filepath.Join(os.Getenv("PEANO_REFERENCE"), "nl", row.Text("file")))
			require.NoError(t, err)
			require.NoError(t, os.WriteFile(b.path("m.nl"), content, 0o644))
			require.Zero(t, call(t.Context(), b.path("m"), "-AMPL").code)
			code, _, x := b.sol()
			assert.Equal(t, row.Text("solve_result_num"), fmt.Sprint(code))
			assert.InDeltaSlice(t, row.Vector("point"), x, 1e-4)

			got := parseAnswer(t, call(t.Context(), "minimize", b.path("m.nl"), "--certify", "--json").stdout)
			if assert.Equal(t, code == 0, got.Certified) && got.Certified {
				assert.InDelta(t, row.Vector("optimum")[0], *got.F, 1e-6)
			}
		})
	}
}

func TestAMPLResultCodes(t *testing.T) {
	for _, c := range []struct {
		constraints, objectives int
		segments, options       string
		code                    int
		message                 string
		x                       []float64 // its first values; nil for no point
	}{
		{1, 1, product, "", 0, "proved a global minimum", []float64{2, 2}},
		{1, 0, "C0|o2|v0|v1|r|4 6|b|4 2|0 0 9", "", 0, "there is no objective", []float64{2, 3}},
		{0, 1, "O0 1|o1|v0|v1|b|4 2|4 3", "", 0, "the maximum is proved to lie in [-1, -1]", []float64{2, 3}},
		{0, 2, "O0 0|v0|O1 1|v0" + inBox, "objno=2", 0, "O1, objective 2 of 2", []float64{9}},
		{0, 1, "O0 0|o39|v0" + inBox, "", 0, "left out (sqrt(v0) needs v0 >= 0)", []float64{0}},
		// The float64 nearest to 0.1 is above it, and that nearest to 0.3 below.
		{1, 1, "C0|o2|n0.1|v0|O0 0|v1|r|1 0.3|b|4 3|4 0", "", 0, "global minimum", []float64{3, 0}},
		{1, 1, "C0|o0|v0|v1|O0 0|o2|v0|v1|r|1 0.3|b|0 0.1 1|0 0.2 1", "", 0, "global minimum", []float64{0.1, 0.2}},
		{1, 1, "C0|v0|O0 1|o14|v0|r|1 3" + inBox, "", 0, "objective 3\n", []float64{}},
		{1, 1, "C0|v0|O0 0|v0|r|1 0.199999999999|b|0 0.2 1|4 0", "", 200, "infeasible", nil},
		{1, 1, "C0|v0|O0 0|v0|r|1 0.199|b|0 0.2 1|4 0", "ineq_tol=0.01", 100, "inequalities count as met within 0.01", []float64{0.2}},
		// These have the rounding of 0.3 - 0.1, 0.3 - (0.1 + 0.2), 0.1 + 0.2 and 1/(2π·1e6)².
		{1, 1, "C0|v0|O0 0|v0|r|1 0.19999999999999998|b|0 0.2 1|4 0", "", 0, "such as C0 <= 0.19999999999999998, count as met within 1e-09", []float64{0.2}},
		{1, 1, "C0|v0|O0 0|v0|r|1 0.19999999999999998|b|0 0.2 1|4 0", "ineq_tol=0", 200, "infeasible", nil},
		{1, 1, "C0|v0|O0 1|v0|r|1 -5.551115123125783e-17|b|0 0 1|4 0", "", 0, "symbolic_solver_labels", []float64{0}},
		{1, 1, "C0|v0|O0 0|v0|r|1 0.3|b|0 0.30000000000000004 1|4 0", "", 0, "rounded numbers", []float64{0.3}},
		{0, 1, "O0 0|v0|b|0 0.30000000000000004 0.3|4 0", "", 0, "objective 0.3\n", []float64{0.3}},
		{1, 1, "C0|v0|O0 0|v0|r|4 0.19999999999999998|b|4 0.2|4 0", "", 0, "within 1e-08", []float64{0.2}},
		{1, 1, "C0|v0|O0 1|o2|n1e12|v0|r|1 2.5330295910584444e-14|b|0 0 1|4 0", "", 100, "may be far off", []float64{}},
		{2, 1, "C0|o2|v0|v1|C1|o1|v0|v1|O0 1|v0|r|4 1e-14|4 1e-7|b|0 0 1|0 0 1", "", 100, "may be far off", []float64{}},
		{1, 1, "C0|o5|v0|n2|O0 1|o2|n1000|v0|r|4 0|b|0 0 9|4 0", "", 100, "may be far off", []float64{}},
		{1, 1, "C0|o2|v0|v1|O0 0|o0|v0|v1|r|4 1e10|b|0 0 1e6|0 0 1e6", "", 0, "within 1e-06", []float64{}},
		{2, 1, thin, "", 0, "\ninequalities count as met within 1e-09", []float64{1.4142}},
		{0, 1, "O0 0|o3|n1|v0|b|0 -1 1|4 0", "max_trials=50", 300, "no proof", []float64{0}},
		{1, 1, "C0|v0|O0 0|v1|r|0 2 1" + inBox, "", 200, "infeasible", nil},
		{1, 1, "C0|n1|O0 0|v1|r|1 0" + inBox, "", 200, "infeasible", nil},
		{0, 1, "O0 0|v0|b|0 2 1|3", "", 201, "the bounds of v0 are 2 and 1", nil},
		{0, 1, "O0 0|o43|v0|b|0 -2 -1|4 0", "", 202, "has no value", nil},
		{0, 1, "O0 1|v0|b|2 0|4 0", "", 300, "no proof", []float64{}},
		{0, 1, ripples, "max_boxes=1 max_trials=50", 401, "a gap of", []float64{}},
		{0, 1, ripples, "certify=0 timeout=0.5 max_trials=1e9", 400, "time limit", []float64{}},
		{1, 1, product, "certify=0 max_trials=200", 401, "not proved", []float64{2, 2}},
		{0, 1, "O0 0|o43|v0|b|0 0 1|4 0", "max_trials=50", 402, "may improve without end", []float64{}},
		{0, 1, needle + "|x2|0 1|1 1.2345678", "max_boxes=1 max_trials=50", 401, "from a search", []float64{1, 1.2345678}},
		{1, 1, "C0|v0|O0 0|v1|r|2 10" + inBox, "certify=0 max_trials=50", 470, "no proof that there is none", nil},
		{2, 1, thin, "ineq_tol=0 max_trials=50", 500, "floating point", nil},
	} {
		t.Run(fmt.Sprint(c.code), func(t *testing.T) {
			b := newBench(t)
			got := call(t.Context(), append([]string{b.nl(c.constraints, c.objectives, c.segments), "-AMPL"}, strings.Fields(c.options)...)...)
			require.Zero(t, got.code, got.stderr)
			code, message, x := b.sol()
			assert.Equal(t, c.code, code)
			assert.Contains(t, message, c.message)
			assert.NotContains(t, message, ":")
			require.Equal(t, c.x == nil, x == nil)
			assert.InDeltaSlice(t, c.x, x[:len(c.x)], 1e-3)
		})
	}
}

func TestAMPLInterrupted(t *testing.T) {
	b := newBench(t)
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	require.Zero(t, call(ctx, b.nl(0, 1, ripples), "-AMPL", "certify=0", "max_trials=1e9").code)
	code, message, x := b.sol()
	assert.Contains(t, message, "interrupted")
	assert.Equal(t, map[bool]int{true: codeNoPoint, false: codeInterrupted}[x == nil], code)
}

func TestAMPLOptions(t *testing.T) {
	got, err := readAMPLOptions(` timeout 5  tol = 1e-3 MAX-BOXES="1e3" workers=2`, []string{"timeout=2m", "eq_tol=1e-9", "certify=True"})
	require.NoError(t, err)
	assert.Equal(t, &amplOptions{certify: true, timeout: 2 * time.Minute, tol: 1e-3, eqTol: 1e-9, maxBoxes: 1000, workers: 2, objective: 1}, got)

	b := bench{t, t.TempDir()}
	path := b.nl(1, 1, product)
	refused := func(want string, args ...string) {
		got := call(t.Context(), args...)
		assert.Equal(t, exitBadInput, got.code)
		assert.Contains(t, got.stderr, want)
		assert.NoFileExists(t, b.path("m.sol"))
	}
	for options, want := range map[string]string{
		"max_iter=5": `unknown option "max_iter": write key=value, with the keys certify, `, "--json": "unknown option", "=1": "unknown option",
		"tol": `tol is ""`, "tol=1": "below 1", "timeout=-1": "seconds above 0", "timeout=nan": "seconds above 0", "workers=1.5": "whole",
		"ineq_tol=-1": "from 0", "ineq_tol=inf": "from 0", "certify=2": "1 or 0", "objno=2": "has 1 objectives", "certify=0 tol=0.1": "cannot go with certify=0",
	} {
		refused(want, append([]string{path, "-AMPL"}, strings.Fields(options)...)...)
	}
	refused("-AMPL for a .sol file", path)
	refused("missing.nl", b.path("missing"), "-AMPL")
	refused("the constraint C0 <= 1: ", b.nl(1, 1, "C0|o5|v0|n3e9|O0 0|v1|r|1 1"+inBox), "-AMPL")
	t.Setenv(optionsVariable, "outlev=1")
	refused(`"outlev" in peano_options`, path, "-AMPL")
}

func TestAMPLOptionsAreListed(t *testing.T) {
	manual, err := os.ReadFile("../../docs/ampl.md")
	require.NoError(t, err)
	for _, args := range []string{"-=", "-?", "-AMPL", "-AMPL --help", "m.nl -AMPL -h"} {
		got := call(t.Context(), strings.Fields(args)...)
		assert.Zero(t, got.code)
		for _, option := range new(amplOptions).keys() {
			assert.Contains(t, got.stdout, "\n  "+option.key+" ")
			assert.Contains(t, string(manual), "\n| `"+option.key+"` |")
		}
	}
	assert.Contains(t, description, "peano -=")
}

func TestMinimizeNLGivesRoomForRounding(t *testing.T) {
	got := call(t.Context(), "minimize", newBench(t).nl(1, 1, "C0|v0|O0 0|v0|r|1 0.19999999999999998|b|0 0.2 1|4 0"), "--certify")
	assert.Zero(t, got.code)
	assert.Contains(t, got.stderr, "count as met within 1e-09")
}

func TestTheVersionBeginsWithOurNumber(t *testing.T) {
	assert.Regexp(t, `^peano v\d+\.\d+\.\d+\b.* go`, call(t.Context(), "-v").stdout)
	assert.Equal(t, "v1.2.3 go1.26", numberedVersion("v1.2.3 go1.26"))
}

// A new flag fails here until it works with an .nl file, or is refused by name.
func TestMinimizeNLWithEveryFlag(t *testing.T) {
	b := newBench(t)
	path := b.nl(1, 1, product)
	require.NoError(t, os.WriteFile(b.path("m.col"), []byte("w\nh[a,b]\n"), 0o644))
	require.NoError(t, os.WriteFile(b.path("m.row"), []byte("area\nlength\n"), 0o644))
	var tried []string
	run := func(flags string) outcome {
		args := []string{"minimize", path}
		for word := range strings.FieldsSeq(flags) {
			name, _, _ := strings.Cut(word, "=")
			tried, args = append(tried, name), append(args, "--"+strings.Replace(word, "DIR", b.dir, 1))
		}
		return call(t.Context(), args...)
	}
	for _, c := range [][2]string{
		{"max-trials=150 journal=DIR/j csv=DIR/t.csv html=DIR/r.html plot=DIR/p.svg plot-trials=DIR/q.svg", `value +4\S*\n +w +\S+\n +h_a_b .*\nconstraint 1 +area >= 4: at 4\S*, active`},
		{"max-trials=1 known=DIR/t.csv json", `"f":4[.,].*"known":150`},
		{"max-trials=1 guess=w=3,h_a_b=5", `value +8\n`},
		{"target=5 workers=2 async timeout=1m", "target reached"},
		{"patience=20 no-separate", "stalled"},
		{"max-trials=100 noisy", "under noise"},
		{"max-trials=100 method=global r=3 eps=0.01 density=10", `value +4\.`},
		{"certify tol=1e-4 max-boxes=9999 regions constraint=w==4 eq-tol=1e-9", `(?s)constraint 2 +w==4.*in \[4\.9999.*region 1`},
		{"show=tree", "h_a_b"},
	} {
		got := run(c[0])
		assert.Zero(t, got.code, got.stderr)
		assert.Regexp(t, c[1], got.stdout)
	}
	for flag := range strings.FieldsSeq("formula=w objective=w objectives=2 exec=true nats=n var=w=0:1 maximize sense=max data=d constraints=1 printed=g<=0 read=f " +
		"decimal=point missing=x hash=label footer=1 trial-timeout=1s front=DIR/f.csv run=r creds=c tls-ca=c tls-cert=c tls-key=k lease=1s") {
		got := run(flag)
		assert.Equal(t, exitBadInput, got.code)
		assert.Regexp(t, "--"+tried[len(tried)-1]+" (cannot go with|needs)", got.stderr)
	}
	assert.Contains(t, run("separator=w").stdout, "w")
	eachOption(new(options), func(name string, _ reflect.Value) { assert.True(t, slices.Contains(tried, name), name) })
}

func TestMinimizeNLFromItsStartingValues(t *testing.T) {
	b := newBench(t)
	got := call(t.Context(), "minimize", b.nl(0, 1, needle+"|x2|0 1|1 1.2345678"), "--max-trials=1", "--json")
	assert.Equal(t, numbers{"v0": 1, "v1": 1.2345678}, parseAnswer(t, got.stdout).X)
	assert.Equal(t, 0, call(t.Context(), "minimize", b.nl(1, 1, product+"|x1|0 99"), "--certify").code)
}

func TestMinimizeNLWithTwoObjectives(t *testing.T) {
	b := newBench(t)
	got := call(t.Context(), "minimize", b.nl(0, 2, "O0 0|v0|O1 1|o1|v0|o15|v1"+inBox), "--max-trials=100", "--front", b.path("front.csv"))
	require.Zero(t, got.code, got.stderr)
	assert.Regexp(t, `O0.*O1`, got.stdout)
	assert.Greater(t, len(b.lines("front.csv", "")), 5)
}
