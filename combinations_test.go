package peano_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/run/journal"
	"github.com/peano-opt/peano/internal/testkit/size"
)

var scenarios = flag.Int("scenarios", size.Pick(33, 100), "how many random combinations of features to try")

// Each scenario is a random problem, searched several times on one journal with random
// settings and drivers. Between the runs, the journal may lose lines.
func TestFeaturesCombine(t *testing.T) {
	t.Parallel()
	for seed := range *scenarios {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			c := newScenario(t, uint64(seed))
			for range 4 {
				c.newRun().check()
				c.damage()
			}
		})
	}
}

type scenario struct {
	*rand.Rand
	t           *testing.T
	box         peano.Problem // without functions
	path        string        // of the journal, or empty
	constraints int
	simulate    bool
	failsAbove  float64 // in the first variable
	noisy       bool    // stays set, as a journal with repeats demands
	past        []peano.Trial
	last        *run
}

func (c *scenario) oneIn(n int) bool { return c.IntN(n) == 0 }

func oneOf[T any](c *scenario, values ...T) T { return values[c.IntN(len(values))] }

func newScenario(t *testing.T, seed uint64) *scenario {
	c := &scenario{Rand: rand.New(rand.NewPCG(seed, 0)), t: t}
	c.box = cube(oneOf(c, 1, 1, 2, 2, 2, 3, 3, 6, 12, 40), -2, 2, nil)
	c.box.Maximize, c.simulate = c.oneIn(4), c.oneIn(2)
	c.constraints, c.failsAbove = oneOf(c, 0, 0, 1, 3), oneOf(c, 2, 2, 2, 0.5, -1, -3)
	whole := oneOf(c, 0, 0, 1, peano.MaxDim)
	for i := range c.box.Lower {
		if c.box.Integer = append(c.box.Integer, i < whole); c.oneIn(10) {
			c.box.Lower[i] = 2
		}
	}
	if !c.oneIn(6) {
		c.path = filepath.Join(t.TempDir(), "run")
	}
	return c
}

func (c *scenario) point() (x []float64) {
	if len(c.past) > 0 && c.oneIn(2) {
		return oneOf(c, c.past...).X
	}
	for i, lower := range c.box.Lower {
		if x = append(x, lower+c.Float64()*(2-lower)); c.box.Integer[i] || c.oneIn(3) {
			x[i] = math.Round(x[i]) // may be -0
		}
	}
	return x
}

// problem has its functions report to r.
func (c *scenario) problem(r *run) peano.Problem {
	p := c.box
	constraint := func(j int, x []float64) float64 { return float64(1-j)*x[j%len(x)] + bowl(x)/float64(3*len(x)) - 0.8 }
	p.FuncContext = func(ctx context.Context, x []float64) (float64, error) {
		noise, err := r.called(ctx, x)
		if err == nil && x[0] > c.failsAbove {
			err = errors.New("no value here")
		}
		return bowl(x) + math.Sin(5*x[0]) + noise, err
	}
	if objective := p.FuncContext; c.simulate {
		p.FuncContext, p.Simulate = nil, func(ctx context.Context, x []float64) (f float64, g []float64, err error) {
			f, err = objective(ctx, x)
			for j := range c.constraints {
				if g = append(g, constraint(j, x)); g[j] > 0 && x[0] < 0 {
					return math.NaN(), g, err
				}
			}
			return f, g, err
		}
		return p
	}
	for j := range c.constraints {
		p.Constraints = append(p.Constraints, func(x []float64) float64 { return constraint(j, x) })
	}
	return p
}

// lines returns the journal's header, and the lines of its trials.
func (c *scenario) lines() (header string, trials []string) {
	text, _ := os.ReadFile(c.path) // there may be none
	for line := range strings.Lines(string(text)) {
		if !strings.HasPrefix(line, "x") {
			header += strings.TrimLeft(line, " \n")
		} else if strings.HasSuffix(line, "\n") {
			trials = append(trials, line)
		}
	}
	return header, trials
}

func (c *scenario) damage() {
	header, lines := c.lines()
	if len(lines) == 0 {
		return
	}
	switch at := c.IntN(len(lines)); c.IntN(6) {
	case 0:
		lines = append(lines[:at], lines[at][:oneOf(c, 0, 1, 9)])
	case 1:
		lines = slices.Delete(lines, at, at+1)
	case 2:
		lines = slices.DeleteFunc(lines, func(string) bool { return c.oneIn(4) })
	}
	write(c.t, c.path, header+strings.Join(lines, ""))
}

// run is one search of a scenario.
type run struct {
	*scenario
	p                 peano.Problem
	s                 peano.Settings
	ctx               context.Context
	cancel            context.CancelFunc
	cancelAt, breakAt int // in events: calls, gradients and reports of progress
	breakage          error

	sync.Mutex
	events, gradients int
	calls, worked     []string // the points of the objective's calls, and of those with no error
}

func (c *scenario) newRun() *run {
	r := &run{scenario: c, cancelAt: oneOf(c, -1, -1, c.IntN(120)), breakAt: oneOf(c, math.MaxInt, math.MaxInt, math.MaxInt, c.IntN(120))}
	r.ctx, r.cancel = context.WithCancel(c.t.Context())
	r.breakage = oneOf(c, peano.ErrBroken, errors.New("the licence has lapsed"))
	r.p, c.noisy = c.problem(r), c.noisy || c.oneIn(10)
	r.p.CallAll = c.oneIn(2)
	r.s = peano.Settings{
		MaxTrials: oneOf(c, len(c.past), 0) + 1 + c.IntN(oneOf(c, 5, 40, 150)), Workers: oneOf(c, 0, 1, 2, 5), Async: c.oneIn(3),
		Noisy: c.noisy, Recheck: c.oneIn(3), Journal: c.path, History: true, Progress: func(peano.Progress) { r.event() },
	}
	if !c.noisy && len(c.box.Lower) <= peano.MaxDim && c.oneIn(3) {
		r.s.Method = peano.Strongin{Eps: oneOf(c, 0, 0.1), Density: oneOf(c, 0, 2)}
	}
	if c.oneIn(4) {
		r.s.Target = new(4*c.Float64() - 1)
	}
	for range oneOf(c, 0, 0, 1, 4) {
		r.s.Guesses = append(r.s.Guesses, c.point())
	}
	quiet := c.problem(&run{scenario: c, cancelAt: -1, breakAt: math.MaxInt})
	for range oneOf(c, 0, 0, 0, 1, 9) {
		r.s.Known = append(r.s.Known, quiet.Evaluate(c.t.Context(), c.point()))
	}
	gradients := c.oneIn(2)
	if last := c.last; last != nil && last.s.Noisy == c.noisy && c.oneIn(2) { // stay on the recorded path
		last.s.MaxTrials, last.s.Progress = r.s.MaxTrials, r.s.Progress
		r.s, r.p.CallAll, gradients = last.s, last.p.CallAll, last.p.Grad != nil
	}
	if c.last = r; gradients {
		r.p.Grad, r.p.ConstraintGrads = r.gradient(1), slices.Repeat([]func(_, _ []float64){r.gradient(0)}, c.IntN(5))
	}
	return r
}

func (r *run) event() (number int) {
	r.Lock()
	defer r.Unlock()
	if r.events++; r.events == r.cancelAt {
		r.cancel()
	}
	return r.events
}

// gradient is that of a bowl, and so often wrong.
func (r *run) gradient(counts int) func(grad, x []float64) {
	return func(grad, x []float64) {
		if r.s.Workers <= 1 { // else another worker may cancel just now
			assert.NoError(r.t, r.ctx.Err(), "a gradient after the end")
		}
		r.event()
		r.gradients += counts
		for i := range x {
			grad[i] = 2 * (x[i] - 0.3)
		}
	}
}

func (r *run) called(ctx context.Context, x []float64) (noise float64, err error) {
	if r.s.Workers <= 1 {
		assert.NoError(r.t, ctx.Err(), "a trial after the end")
	}
	number := r.event()
	r.Lock()
	defer r.Unlock()
	switch r.calls = append(r.calls, keyOf(x)); {
	case number >= r.breakAt:
		return 0, r.breakage
	case ctx.Err() != nil && number%2 == 0:
		return 0, ctx.Err()
	case x[0] <= r.failsAbove:
		r.worked = append(r.worked, keyOf(x))
	}
	if r.noisy {
		noise = math.Sin(float64(number*number)) / 10
	}
	return noise, nil
}

func keyOf(x []float64) string {
	x = slices.Clone(x)
	for i := range x {
		x[i] += 0 // -0 is 0
	}
	return journal.Numbers(x...)
}

// askAndTell drives a Search in a random order. On cancellation it drops what is out.
func (r *run) askAndTell() (result peano.Result, err error) {
	r.s.Workers = 1
	search, err := peano.NewSearch(r.p, r.s)
	require.NoError(r.t, err)
	defer search.Close()
	var out []peano.Request
	for range oneOf(r.scenario, 0, 0, 3) {
		if request, ok := search.Adopt(r.point()); ok {
			out = append(out, request)
		}
	}
	stopAt, width, batches := r.cancelAt, 1+r.IntN(6), r.oneIn(2)
	for r.cancelAt = -1; stopAt < 0 || r.events < stopAt; {
		for asks := !batches || len(out) == 0; asks && len(out) < width; {
			var request peano.Request
			if request, asks = search.Ask(); asks {
				out = append(out, request)
			}
		}
		if len(out) == 0 {
			require.True(r.t, search.Done(), "it neither asks nor waits")
			break
		}
		r.Shuffle(len(out), func(i, j int) { out[i], out[j] = out[j], out[i] })
		var ids []int
		var trials []peano.Trial
		for _, request := range out[:oneOf(r.scenario, 1, 1, len(out))] {
			ids, trials = append(ids, request.ID), append(trials, r.p.Evaluate(r.t.Context(), request.X))
		}
		if out, err = out[len(ids):], search.TellAll(ids, trials); r.oneIn(20) {
			search.Result()
		}
	}
	return search.Result(), err
}

func (r *run) check() {
	t := r.t
	_, before := r.lines()
	var result peano.Result
	var err error
	driven := r.oneIn(3)
	if driven {
		r.ctx, r.cancel = t.Context(), func() {}
		result, err = r.askAndTell()
	} else {
		result, err = peano.Minimize(r.ctx, r.p, r.s)
	}
	t.Logf("driven %v, %d lines, %d known, budget %d, workers %d, async %v, noisy %v, recheck %v, method %v: %v, %d trials, %d resumed, %v",
		driven, len(before), len(r.s.Known), r.s.MaxTrials, r.s.Workers, r.s.Async, r.noisy, r.s.Recheck, r.s.Method, result.Status, result.Trials, result.Resumed, err)
	r.checkTrials(result, before, err)
	r.checkStatus(result, err, driven)
	r.past = result.History
}

func pointOf(line string) string {
	x, _, _ := strings.Cut(line[1:]+" ", " f ")
	return strings.TrimSuffix(strings.ReplaceAll(strings.ReplaceAll(x+" ", " -0 ", " 0 "), " -0 ", " 0 "), " ")
}

// checkTrials checks that no trial is lost, repeated or miscounted.
func (r *run) checkTrials(result peano.Result, before []string, err error) {
	t := r.t
	paid, history, failed, resumed := map[string]bool{}, map[string]int{}, 0, 0
	for _, trial := range r.s.Known {
		paid[keyOf(trial.X)] = true
	}
	for _, line := range before {
		if r.noisy || !paid[pointOf(line)] {
			resumed++
		}
		paid[pointOf(line)] = true
	}
	for _, trial := range result.History {
		if history[keyOf(trial.X)]++; trial.Failed() {
			failed++
		}
		require.True(t, r.noisy || history[keyOf(trial.X)] == 1, "%v counts twice", trial.X)
	}
	require.Equal(t, []int{len(result.History), failed, resumed, r.gradients}, []int{result.Trials, result.Failed, result.Resumed, result.Gradients})
	require.LessOrEqual(t, result.Trials, max(resumed, r.s.MaxTrials))
	if !r.s.Recheck {
		require.LessOrEqual(t, len(r.calls), max(r.s.MaxTrials-resumed, 0))
		for _, x := range r.calls {
			require.True(t, r.noisy || !paid[x], "%s is paid for again", x)
			paid[x] = true
		}
	}
	_, after := r.lines()
	kept := map[string]bool{}
	for _, line := range after {
		require.True(t, r.noisy || !kept[pointOf(line)], "the journal repeats %s", line)
		kept[pointOf(line)] = true
	}
	for _, x := range r.worked {
		known := slices.ContainsFunc(r.s.Known, func(known peano.Trial) bool { return keyOf(known.X) == x })
		require.True(t, r.s.Recheck && known || history[x] > 0 && (kept[x] || r.path == ""), "%s is lost", x)
	}
	require.True(t, slices.Equal(before, after[:min(len(before), len(after))]), "earlier lines have changed")
	if r.path != "" && !errors.Is(err, peano.ErrBroken) {
		require.Equal(t, result.Trials-resumed, len(after)-len(before))
	}
}

// checkStatus checks that the status, the error and the best value are true.
func (r *run) checkStatus(result peano.Result, err error, driven bool) {
	t, sign := r.t, 1.0
	if r.p.Maximize {
		sign = -1
	}
	best, valid := math.Inf(1), false
	for _, trial := range slices.Concat(r.s.Known, result.History) {
		if valid = valid || !trial.Failed(); trial.Feasible() {
			best = min(best, sign*trial.F)
		}
	}
	feasible, met := !math.IsInf(best, 1), r.s.Target != nil && best <= sign**r.s.Target
	if feasible && !r.noisy {
		require.Equal(t, best, sign*result.F)
	}
	switch {
	case errors.Is(err, peano.ErrBroken):
		require.True(t, r.events >= r.breakAt || r.s.Recheck && r.failsAbove < 2, "the objective works")
		require.Contains(t, []peano.Status{peano.Cancelled, peano.NoValidPoint}, result.Status)
	case err != nil:
		require.Equal(t, r.ctx.Err(), err)
		require.Equal(t, peano.Cancelled, result.Status)
	case met && !r.noisy:
		require.Equal(t, peano.TargetReached, result.Status)
	}
	require.True(t, map[peano.Status]bool{
		peano.NotStopped:      driven,
		peano.BudgetSpent:     feasible && result.Trials >= r.s.MaxTrials,
		peano.TargetReached:   met,
		peano.AccuracyReached: feasible && r.s.Method != nil,
		peano.Exhausted:       feasible && (r.s.Method != nil || r.fewPoints()),
		peano.Cancelled:       err != nil,
		peano.NoValidPoint:    !valid,
		peano.NoFeasiblePoint: valid && !feasible,
	}[result.Status], "the status is %v", result.Status)
}

func (c *scenario) fewPoints() bool {
	for i, lower := range c.box.Lower {
		if lower < 2 && !c.box.Integer[i] {
			return false
		}
	}
	return true
}
