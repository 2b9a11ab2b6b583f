package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/testkit/natstest"
	"github.com/peano-opt/peano/internal/testkit/size"
)

// At the small size, each feature meets one in pairStride of those that it works with.
const pairStride = 12

// The small size has each feature alone, every refusal, and any pair that -run names.
func TestEveryPairOfFeatures(t *testing.T) {
	size.SkipUnderRace(t)
	all := size.Full() || strings.Contains(flag.Lookup("test.run").Value.String(), "/")
	if runtime.GOOS == "windows" {
		t.Skip("the program is awk")
	}
	url := natstest.Start(t, server.Options{}).ClientURL()
	// Runs on a cluster mostly wait, so more go at once than there are cores.
	var pairs errgroup.Group
	pairs.SetLimit(8)
	for i, b := range features {
		var earlier []string
		for j, a := range features[:i+1] {
			earlier = append(earlier, a.name)
			if !all && i != j && (i+j)%pairStride != 0 && !b.refuses(a) {
				continue
			}
			pairs.Go(func() error {
				t.Run(a.name+"+"+b.name, func(t *testing.T) { cross(newScene(t, url), a, b) })
				return nil
			})
		}
		assert.Subset(t, earlier, strings.Fields(b.refused), b.name)
	}
	assert.NoError(t, pairs.Wait())
}

func (f feature) refuses(earlier feature) bool {
	return slices.Contains(strings.Fields(f.refused), earlier.name)
}

func cross(s *scene, a, b feature) {
	pair := slices.CompactFunc([]feature{a, b}, func(a, b feature) bool { return a.name == b.name })
	for _, f := range pair {
		f.apply(s)
	}
	if b.refuses(a) {
		got := s.call()
		assert.Equal(s, outcome{exitBadInput, "", got.stderr}, got)
		assert.Regexp(s, a.words, got.stderr)
		assert.Regexp(s, b.words, got.stderr)
		assert.NotRegexp(s, `[A-Z][a-z]+\.[A-Z]`, got.stderr, "a field of Go")
		return
	}
	if s.journal {
		s.earlier = s.answer("--max-trials", "5")
	}
	got := s.answer()
	require.NotNil(s, got.F)
	assert.InDelta(s, s.optimum(), *got.F, s.tolerance)
	assert.InDelta(s, s.value(got.X), *got.F, 1e-12)
	assert.Equal(s, s.has("--noisy"), got.FError != nil)
	assert.LessOrEqual(s, slices.Max(append(got.Constraints, 0)), 0.0)
	if !s.has("--certify") {
		assert.LessOrEqual(s, got.Trials, s.trials())
		assert.True(s, 0 < got.BestTrial && got.BestTrial <= got.Trials, "best at trial %d", got.BestTrial)
	}
	for _, f := range pair {
		if f.effect != nil && !(s.several && f.needsValues) {
			f.effect(s, got)
		}
	}
}

// How near the optimum a value must be. Without any one feature that moves the optimum, it
// is off by more than exact.
const (
	exact = 1e-4
	near  = 0.01 // under --noisy, which has no descent. Such features move the optimum by over 0.06.
	rough = 0.1
)

// scene is a problem with a known optimum, and its command line. As it starts, it is a
// bowl in x and y whose text is both a formula and awk.
type scene struct {
	*testing.T
	bench
	url string

	flags          []string
	terms, printed []string
	more           []variable
	xMark, yMark   string
	x, y, sign     float64 // the optimum's place, before y is made whole, and -1 to maximize
	tolerance      float64
	budget, scale  int // the trials are their product

	formula, program, cluster bool
	coupled                   bool // x and y do not come apart
	whole                     bool // a feature rules out a search in parts, in few variables
	guess, target, journal    bool
	read, known, several      bool
	earlier                   reading // of the run that began the journal
}

type variable struct {
	name, bounds string
	guess        float64
}

func newScene(t *testing.T, url string) *scene {
	return &scene{T: t, bench: bench{t, t.TempDir()}, url: url, x: 1.25, y: 0.75, sign: 1, tolerance: exact, budget: 80, scale: 1, coupled: true}
}

func (s *scene) add(flags ...string)  { s.flags = append(s.flags, flags...) }
func (s *scene) has(flag string) bool { return slices.Contains(s.flags, flag) }
func (s *scene) repeatable() bool     { return !s.cluster && !s.has("--async") }
func (s *scene) trials() int          { return s.budget * s.scale }

// addTerm takes one whose least value is 0.
func (s *scene) addTerm(text string, v variable) {
	s.terms, s.more = append(s.terms, text), append(s.more, v)
}

func (s *scene) variables() []variable {
	return append([]variable{{"x", "0.1:3" + s.xMark, 2.25}, {"y", "-1:3" + s.yMark, 2}}, s.more...)
}

func (s *scene) text() string {
	terms := append([]string{"2 + (x - 1.25)^2 + (y - 0.75)^2"}, s.terms...)
	if s.coupled {
		terms = append(terms, "((x - 1.25)*(y - 0.75))^2/4")
	}
	return fmt.Sprintf("%v*(%s)", s.sign, strings.Join(terms, " + "))
}

func (s *scene) optimum() float64 {
	dx, dy := s.x-1.25, s.y-0.75
	if s.yMark != "" {
		dy = math.Ceil(s.y) - 0.75
	}
	f := 2 + dx*dx + dy*dy
	if s.coupled {
		f += dx * dx * dy * dy / 4
	}
	return s.sign * f
}

func (s *scene) value(x map[string]float64) float64 {
	require.Len(s, x, len(s.variables()))
	var constants strings.Builder
	for name, v := range x {
		fmt.Fprintf(&constants, "%s = %v; ", name, v)
	}
	f, err := formula.Parse(constants.String() + "d = [1, 2]; " + strings.ReplaceAll(s.text(), `"`, ""))
	require.NoError(s, err)
	return f.Eval(nil)
}

func (s *scene) command() string {
	command := "awk -v OFMT=%.17g"
	for _, v := range s.variables() {
		command += fmt.Sprintf(" -v %s={%[1]s}", v.name)
	}
	values := strings.Join(append(s.objectives(), s.printed...), ", ")
	switch {
	case s.read && s.has("--printed"):
		values = fmt.Sprintf(`"h:", y, "loss:", %s; print "epoch 3"`, s.text())
	case s.read:
		values = fmt.Sprintf(`"loss:", %s; print "epoch 3"`, values)
	}
	return fmt.Sprintf("%s 'BEGIN { print %s }'", command, values)
}

func (s *scene) objectives() []string {
	if s.several {
		return []string{s.text(), fmt.Sprintf("%v*(1 - z)", s.sign)}
	}
	return []string{s.text()}
}

// workerFlags are those that a worker needs of the scene's.
func (s *scene) workerFlags() (flags []string) {
	if s.read {
		flags = []string{"--read", "loss"}
	}
	if s.read && s.has("--printed") {
		flags = append(flags, "--read", "h")
	}
	for _, v := range s.variables() {
		flags = append(flags, "--var", v.name+"="+v.bounds)
	}
	return flags
}

// knownFile has one trial, at the guess.
func (s *scene) knownFile() string {
	x, header, row := map[string]float64{}, "", ""
	for _, v := range s.variables() {
		x[v.name], header, row = v.guess, header+v.name+",", fmt.Sprint(row, v.guess, ",")
	}
	printed := map[bool]float64{true: x["y"], false: 1.5 - x["y"]}[s.has("--printed")]
	require.NoError(s, os.WriteFile(s.path("known.csv"), fmt.Appendf(nil, "%s(f),(printed 1),f1,f2\n%s%v,%v,%[3]v,%[5]v\n", header, row, s.value(x), printed, s.sign/2), 0o644))
	return s.path("known.csv")
}

// reading is a result, from the JSON or the text.
type reading struct {
	answer
	Constraints []float64
	Values      []float64 `json:"constraint_values"`
	BestTrial   int       `json:"best_trial"`
	Active      []bool
	Minima      []answer
	Front       []struct {
		X                       numbers
		Objectives, Constraints []float64
	}
	Regions []map[string][2]float64
}

var clusterRuns atomic.Int32

// call runs the scene's command line. Later flags override earlier ones.
func (s *scene) call(more ...string) outcome {
	args := []string{"minimize"}
	if !s.has("--certify") {
		args = append(args, "--max-trials", strconv.Itoa(s.trials()))
	}
	args = slices.Concat(args, s.flags, more)
	var guess []string
	for _, v := range s.variables() {
		args, guess = append(args, "--var", v.name+"="+v.bounds), append(guess, fmt.Sprint(v.name, "=", v.guess))
	}
	when := func(asked bool, flags ...string) {
		if asked {
			args = append(args, flags...)
		}
	}
	name := fmt.Sprint("run", clusterRuns.Add(1))
	for _, text := range s.objectives() {
		when(s.formula || !s.program && !s.cluster, map[bool]string{false: "--formula", true: "--objective"}[s.several], text)
	}
	when(s.several && !s.formula && (s.program || s.cluster), "--objectives", "2")
	when(s.several, "--json")
	when(s.program, "--exec", s.command())
	when(s.cluster, "--nats", s.url, "--run", name)
	when(s.guess, "--guess", strings.Join(guess, ","))
	when(s.target, "--target", fmt.Sprint(s.optimum()+s.sign*s.tolerance))
	when(s.journal, "--journal", s.path("journal"))
	when(s.read && !s.cluster, "--read", "loss")
	if s.known {
		args = append(args, "--known", s.knownFile())
	}
	if s.cluster {
		ctx, stop := context.WithCancel(s.Context())
		left := make(chan outcome)
		go func() {
			left <- call(ctx, append([]string{"worker", "--nats", s.url, "--run", name, "--exec", s.command()}, s.workerFlags()...)...)
		}()
		defer func() { stop(); <-left }()
	}
	return call(s.Context(), args...)
}

// answer runs the scene, and reads the result from its JSON or its text.
func (s *scene) answer(more ...string) reading {
	got := s.call(more...)
	require.Zero(s, got.code, got.stderr)
	switch recorded := s.journal || s.has("--csv") || s.has("--plot") || s.has("--plot-trials") || s.has("--html"); {
	case s.cluster: // it says what it waits for
	case recorded && s.scale > 1 && !s.several:
		assert.Contains(s, got.stderr, "parts would be searched apart")
	case s.has("--certify") && slices.Contains(more, "--max-trials"):
		assert.Contains(s, got.stderr, "ignores --max-trials")
	default:
		assert.Empty(s, got.stderr)
	}
	return s.reading(got)
}

func (s *scene) reading(got outcome) reading {
	require.Zero(s, got.code, got.stderr)
	if strings.HasPrefix(got.stdout, "{") {
		var r reading
		require.NoError(s, json.Unmarshal([]byte(got.stdout), &r))
		if len(r.Front) > 0 {
			r.X, r.F, r.Constraints = r.Front[0].X, &r.Front[0].Objectives[0], r.Front[0].Constraints
			r.Values = nil // they are the balanced point's
		}
		return r
	}
	require.False(s, s.has("--json"), got.stdout)
	return parseText(s.T, got.stdout)
}

// aside runs the scene again, with a journal and files of its own.
func (s *scene) aside(more ...string) reading {
	again := *s
	again.dir, again.flags = s.TempDir(), nil
	for _, flag := range s.flags {
		again.add(strings.Replace(flag, s.dir, again.dir, 1))
	}
	return again.answer(append(more, "--json")...)
}

func parseText(t *testing.T, text string) reading {
	a := reading{answer: answer{X: map[string]float64{}}}
	scan := func(text, format string, into ...any) {
		_, err := fmt.Sscanf(text, format, into...)
		require.NoError(t, err, text)
	}
	number := func(text string) float64 {
		x, err := strconv.ParseFloat(text, 64)
		require.NoError(t, err)
		return x
	}
	for line := range strings.Lines(text) {
		label, rest, _ := strings.Cut(strings.TrimSpace(line), "  ")
		switch rest = strings.TrimSpace(rest); {
		case line[0] == ' ':
			a.X[label] = number(rest)
		case label == "value":
			value, estimate, _ := strings.Cut(rest, " ")
			if a.F = new(number(value)); strings.HasPrefix(estimate, "±") {
				a.FError = new(number(strings.Fields(estimate)[1]))
			}
		case strings.HasPrefix(label, "constraint"):
			_, state, _ := strings.Cut(rest, ": at ")
			value, state, _ := strings.Cut(state, ", ")
			a.Values, a.Active = append(a.Values, number(value)), append(a.Active, state == "active")
			assert.NotEqual(t, "violated", state)
		case label == "known":
			scan(rest, "%d", &a.Known)
		case label == "best found" && strings.HasPrefix(rest, "at"):
			scan(rest, "at trial %d", &a.BestTrial)
		case label == "trials":
			scan(rest, "%d, with %d failed and %d", &a.Trials, &a.Failed, &a.Resumed)
		case label == "minimum", label == "maximum":
			a.Lower, a.Upper = new(float64), new(float64)
			scan(rest, "proved to lie in [%g, %g]", a.Lower, a.Upper)
		case strings.HasPrefix(label, "region"):
			var x, y [2]float64
			scan(rest, "x=%g:%g y=%g:%g", &x[0], &x[1], &y[0], &y[1])
			a.Regions = append(a.Regions, map[string][2]float64{"x": x, "y": y})
		case label == "status":
			a.Status, _, _ = strings.Cut(rest, ";")
		}
	}
	return a
}
