package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/internal/suite/classic"
	"github.com/peano-opt/peano/internal/testkit/natstest"
	"github.com/peano-opt/peano/internal/testkit/size"
)

// solved runs a formula, with a --var for each further word that is no flag.
func solved(t *testing.T, text string, words ...string) (reading, outcome) {
	args := []string{"minimize", "--json", "--formula", text}
	for _, word := range words {
		if !strings.HasPrefix(word, "--") {
			word = "--var=" + word
		}
		args = append(args, word)
	}
	got := call(t.Context(), args...)
	var r reading
	require.NoError(t, json.Unmarshal([]byte(got.stdout), &r), got.stderr)
	return r, got
}

func TestOrdinaryProblems(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		formula string
		words   []string
		want    float64
	}{
		{"2*x^2+y^2", []string{"x=-5:5", "y=-5:5", "--constraint=x+y = 1"}, 2.0 / 3},
		{"2*x^2+y^2", []string{"x=-5:5", "y=-5:5", "--constraint=x+y == 1"}, 2.0 / 3},
		{"256*prod(i=1..4,w[i])", []string{"w[1..4]=0:1", "--maximize", "--constraint=sum(i=1..4,w[i]) = 1"}, 1},
		{"x", []string{"x=0:1", "--constraint=0.2 <= x <= 0.5"}, 0.2},
		{"-x", []string{"x=0:1", "y=0:0.4", "--constraint=0.5 >= x - y >= y"}, -0.9},
		{"r = x^2+y^2; x + r", []string{"x=-5:5", "y=-5:5", "--constraint=r = 4"}, 2},
		{"(x-2)^2+(y+1)^2", []string{"x=0:inf", "y=-inf:0"}, 0},
		{"(d-140)^2", []string{"d=50:350:step=50"}, 100},
		{"(b-50)^2 + (-2)^n", []string{"b=16,32,64,128", "n=1,2,3"}, 188},
		{`if(opt == "sgd", (x-1)^2, 1 + x^2)`, []string{"opt=adam,sgd", "x=-2:2"}, 0},
		{"(floor(x)-2.3)^2", []string{"x=0:5"}, 0.09},
		{"x^2+sign(x-0.5)", []string{"x=-2:2"}, -1},
		{"lgamma(x)", []string{"x=3:4", "--maximize"}, 1.791759469228055},
		{"if(x < 3, 10, x)", []string{"x=0:8"}, 3},
		{"if(x < 3, 10, x)", []string{"x=0:8", "--certify"}, 3},
		{"t = [5, 2, 7]; t[k] + sum(t) + len(t)", []string{"k=1:3:int"}, 19},
		{"f(x,y) = x*y; f(np.sin(x), math.pi) + x.^2*0 + SQRT(4) + Sin[Pi]", []string{"x=-2:2"}, 2 - math.Pi},
		{"-n", []string{"n=0:200:int", "--constraint=1.1*n <= 110"}, -100},
		{"x+y", []string{"x=0:1:step=0.1", "y=0:1:step=0.1", "--constraint=x+y <= 0.3", "--constraint=x >= 0.1", "--constraint=y >= 0.2"}, 0.3},
		{"norm.cdf(x) + ROUNDUP(x, 0)", []string{"x=-1.5:-1.2"}, 0.0668072 - 2},
		{"x^2", []string{"x=-1:2", "--method=Adaptive"}, 0},
	} {
		r, got := solved(t, c.formula, append(c.words, "--max-trials=1000")...)
		assert.Zero(t, got.code, c.formula)
		assert.InDelta(t, c.want, *r.F, 1e-5, c.formula)
	}
}

func TestAConstraintMayBeginWithADash(t *testing.T) {
	got := call(t.Context(), "minimize", "--formula", "-x", "--var", "x=-5:5", "--constraint", "-1 <= x <= 1", "--max-trials", "50", "--json")
	assert.InDelta(t, 1, parseAnswer(t, got.stdout).X["x"], 1e-6)
}

func TestAStepIsPrintedAsTyped(t *testing.T) {
	got := call(t.Context(), "minimize", "--formula", "(x-0.33)^2", "--var", "x=0:1:step=0.1")
	assert.Regexp(t, `(?m)^  x +0\.3$`, got.stdout)
	assert.Contains(t, got.stdout, "exhausted")
}

func TestLeastVarianceAsAFormula(t *testing.T) {
	size.SkipUnderRace(t)
	t.Parallel()
	for seed := range uint64(5) {
		p := classic.NewPortfolio(15, seed)
		r, _ := solved(t, p.Formula(), "w[1..15]=0:1", "--constraint=sum(i=1..15, w[i]) = 1", "--max-trials=300", fmt.Sprint("--target=", p.Least*(1+1e-6)))
		t.Log(r.Trials)
		assert.Equal(t, "target reached", r.Status)
	}
}

func TestTheResultShowsEachConstraint(t *testing.T) {
	words := []string{"x=0:5", "y=0:5", "z=0:5", "--constraint=1e-9*x >= 1e-9", "--constraint=1e-9*y <= 4e-9", "--constraint=z = 2", "--constraint=0 <= 1e6*(x + y) <= 3e6", "--max-trials=500"}
	r, _ := solved(t, "x + (y-3)^2 + z", words...)
	assert.Equal(t, []bool{true, false, true, true}, r.Active)
	assert.InEpsilonSlice(t, []float64{1e-9, 2e-9, 2, 3e6}, r.Values, 1e-5)

	got := call(t.Context(), "minimize", "--formula", "x", "--var", "x=0:1", "--constraint", "x = 2", "--constraint", "x <= 7", "--max-trials", "50")
	assert.Equal(t, exitInfeasible, got.code)
	for _, want := range []string{"x = 2: at 1, violated", "x <= 7: at 1, met, with room", "within 1e-06"} {
		assert.Contains(t, got.stdout, want)
	}
}

func TestAFunctionWithNoMinimumSaysSo(t *testing.T) {
	got := call(t.Context(), "minimize", "--formula", "x^3 + (y-1)^2", "--var", "x=-inf:inf", "--var", "y=0:inf")
	assert.Equal(t, exitUnbounded, got.code)
	assert.Contains(t, got.stdout, "unbounded; the function seems to fall without end as x goes to -inf, so")
}

func TestWhatAConstraintLetsThroughDrawsAWarning(t *testing.T) {
	_, got := solved(t, "n", "n=1:20:int", "--constraint=n > 3")
	assert.Contains(t, got.stderr, `--constraint "n > 3": < counts as <=`)

	acid := []string{"H=1e-14:1:log", "A=1e-14:1:log", "--constraint=H*A = 1.8e-5*(0.001-A)", "--constraint=H = A + 1e-14/H", "--max-trials=500"}
	_, got = solved(t, "-log10(H)", acid...)
	assert.Contains(t, got.stderr, "constraint 1 is met only because --eq-tol is large beside its terms")
	r, got := solved(t, "-log10(H)", append(acid, "--eq-tol=1e-14")...)
	assert.InDelta(t, 3.9015, *r.F, 1e-4)
	assert.Empty(t, got.stderr)
	_, got = solved(t, "x^2 + y^2 + x + y", "x=-1:1", "y=-1:1", "--constraint=x + y = 0", "--max-trials=200")
	assert.Empty(t, got.stderr)
}

func TestIntegersHaveNoFalseLocalOptima(t *testing.T) {
	r, _ := solved(t, "n", "n=0:200:int", "--maximize", "--constraint=n <= 100")
	assert.Len(t, r.Minima, 1)
}

func TestPastedTextsThatAreRefusedSayWhy(t *testing.T) {
	for text, want := range map[string]string{
		"c = [10 -20]; sum(c)*x": "put commas between the items", "BesselJ[1, x]": "no known function", "sum(x*i for i in range(3))": "write a loop as sum(i = 1..n",
		"np.sum(np.array([[1, 2], [3, 4]]))*x": "no matrices",
	} {
		assert.Contains(t, call(t.Context(), "minimize", "--formula", text, "--var", "x=0:1").stderr, want)
	}
}

func TestAnUnusedVariableDrawsAWarning(t *testing.T) {
	_, got := solved(t, "x^2", "x=0:1", "y=0:1", "z=0:1", "--constraint=z <= x", "--max-trials=5")
	assert.Equal(t, "peano: --var: nothing uses y, so any value there is as good\n", got.stderr)
}

func TestACategoryStaysText(t *testing.T) {
	b := newBench(t)
	const winner = "=2+2 \"$(touch x)\" {x}\n<b>&"
	script := fmt.Sprintf("printf '%%s|' \"$1\" >> '%s'; case $1 in =*) echo $2;; *) echo 5;; esac", b.path("calls"))
	require.NoError(t, os.WriteFile(b.path("s.sh"), []byte(script), 0o644))
	category, command := fmt.Sprintf("opt-name=plain,%q,'two words'", winner), fmt.Sprintf("sh '%s' {opt-name} {learning-rate}", b.path("s.sh"))
	problem := []string{"minimize", "--var", category, "--var", "learning-rate=1e-5:1:log", "--json", "--max-trials", "12"}
	best := func(got outcome) string {
		require.Zero(t, got.code, got.stderr)
		var r struct{ X map[string]json.RawMessage }
		var text string
		require.NoError(t, json.Unmarshal([]byte(got.stdout), &r))
		require.NoError(t, json.Unmarshal(r.X["opt-name"], &text))
		return text
	}
	local := func(more ...string) outcome {
		return call(t.Context(), append(append(problem, "--exec", command), more...)...)
	}

	assert.Equal(t, winner, best(local("--journal", b.path("journal"), "--csv", b.path("trials.csv"), "--plot-trials", b.path("trials.svg"))))
	content := func(name string) string { text, _ := os.ReadFile(b.path(name)); return string(text) }
	assert.Contains(t, content("calls"), winner+"|")
	assert.Contains(t, content("calls"), "two words|")
	assert.Contains(t, content("trials.csv"), `"'=2+2 ""$(touch x)""`)
	assert.Contains(t, content("trials.svg"), ">two words<")
	assert.Len(t, b.lines("journal", ""), 7+12)
	for _, known := range []string{"journal", "trials.csv"} {
		got := local("--known", b.path(known), "--max-trials", "1")
		assert.Equal(t, winner, best(got))
		assert.Equal(t, 12, parseAnswer(t, got.stdout).Known)
	}

	url := natstest.Start(t, server.Options{}).ClientURL()
	coordinator := make(chan outcome)
	go func() {
		coordinator <- call(t.Context(), append(problem[:len(problem):len(problem)], "--nats", url)...)
	}()
	worker := []string{"worker", "--nats", url, "--exec", command}
	assert.Contains(t, call(t.Context(), worker...).stderr, `"opt-name" has categories, and only their numbers travel: give this worker the same --var`)
	assert.Contains(t, call(t.Context(), append(worker, "--var", "opt-name=a,b,c")...).stderr, "has other categories")
	assert.Zero(t, call(t.Context(), append(worker, "--var", category)...).code)
	assert.Equal(t, winner, best(<-coordinator))
}

func TestAWorkerThatCannotReadItsProgramLeavesAtOnce(t *testing.T) {
	b := newBench(t)
	url := natstest.Start(t, server.Options{}).ClientURL()
	coordinator := make(chan outcome)
	go func() {
		coordinator <- call(t.Context(), "minimize", "--nats", url, "--var", "x=0:1", "--max-trials", "5", "--json")
	}()
	worker := []string{"worker", "--nats", url, "--exec", fmt.Sprintf(`sh -c 'echo run >> "%s"; echo epoch: 3 loss: {x}'`, b.path("calls"))}
	left := call(t.Context(), worker...)
	assert.Equal(t, exitNoValidPoint, left.code)
	assert.Contains(t, left.stderr, "--read loss")
	assert.Len(t, b.lines("calls", ""), 1)
	assert.Zero(t, call(t.Context(), append(worker, "--read", "loss")...).code)
	assert.Zero(t, parseAnswer(t, (<-coordinator).stdout).Failed)
}

func TestAnInterruptionSaysHowToGoOn(t *testing.T) {
	b := newBench(t)
	for want, flags := range map[string][]string{
		"run the same command again":          {"--journal", b.path("journal")},
		"add --known " + b.path("trials.csv"): {"--csv", b.path("trials.csv")},
		"add --guess 'x=":                     nil,
	} {
		ctx, interrupt := context.WithCancel(t.Context())
		before := len(b.lines("calls", ""))
		go func() { b.await("calls", "", before+3); interrupt() }()
		got := call(ctx, b.args("waves", flags...)...)
		assert.Equal(t, exitInterrupted, got.code)
		assert.Contains(t, got.stderr, want)
	}
}
