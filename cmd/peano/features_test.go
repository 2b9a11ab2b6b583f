package main

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// feature is a row of the test that crosses each with every other.
type feature struct {
	name string
	// words matches how a refusal names it.
	words string
	// refused are the earlier rows that it cannot go with. Every other pair must work.
	refused string
	// apply adds it to a scene, and effect checks what it adds to the right answer.
	apply  func(s *scene)
	effect func(s *scene, got reading)
	// needsValues says that effect reads the constraints' values, which a front lacks.
	needsValues bool
}

// manyVariables is more than Strongin's search takes at once.
const manyVariables = 40

var features = []feature{
	{name: "formula", words: "--formula", apply: func(s *scene) { s.formula = true }},
	{name: "program", words: "--exec", refused: "formula", apply: func(s *scene) { s.program = true }},
	{
		name: "printed", needsValues: true, words: "--exec|--constraints", refused: "formula",
		apply: func(s *scene) {
			s.program, s.printed, s.y = true, []string{"1.5 - y"}, 1.5
			s.add("--constraints", "1")
		},
		effect: func(s *scene, got reading) { assert.InDelta(s, 1.5-got.X["y"], last(s, got.Values), 1e-9) },
	},
	{
		name: "limits", needsValues: true, words: "--exec|--printed", refused: "formula printed",
		apply: func(s *scene) {
			s.program, s.printed, s.y = true, []string{"y"}, 1.5
			s.add("--printed", "1.5 <= h <= 9")
		},
		effect: func(s *scene, got reading) { assert.InDelta(s, got.X["y"], last(s, got.Values), 1e-9) },
	},
	{name: "read", words: "--exec", refused: "formula", apply: func(s *scene) { s.program, s.read = true, true }},
	{
		name: "constraint", needsValues: true, words: "--constraint",
		apply: func(s *scene) { s.x, s.whole = 1.5, true; s.add("--constraint", "x >= 1.5") },
		effect: func(s *scene, got reading) {
			require.NotEmpty(s, got.Values)
			assert.InDelta(s, got.X["x"], got.Values[0], 1e-9)
		},
	},
	{
		name: "two-sided", needsValues: true, words: "--constraint",
		apply: func(s *scene) {
			s.addTerm("((v - 2)^2 - 1)/8", variable{"v", "0:1.5", 0.5})
			s.whole, s.budget = true, 150
			s.add("--constraint", "0.1 <= v <= 1")
		},
		effect: func(s *scene, got reading) {
			assert.True(s, slices.ContainsFunc(got.Values, func(v float64) bool { return math.Abs(v-got.X["v"]) < 1e-9 }))
		},
	},
	{
		name: "equation", words: "--constraint",
		apply: func(s *scene) {
			s.whole, s.more = true, append(s.more, variable{"q", "-3:3", 0})
			s.add("--constraint", "q + y = 2", "--eq-tol", "1e-8")
		},
		effect: func(s *scene, got reading) { assert.InDelta(s, 2, got.X["q"]+got.X["y"], 1.0001e-8) },
	},
	{name: "maximize", words: "--maximize", apply: func(s *scene) { s.sign = -1; s.add("--maximize") }},
	{
		name: "integer", words: "integer variable y",
		apply:  func(s *scene) { s.yMark, s.whole = ":int", true },
		effect: func(s *scene, got reading) { assert.Equal(s, math.Ceil(s.y), got.X["y"]) },
	},
	{
		name: "log", words: "log scale of x",
		apply: func(s *scene) { s.xMark, s.whole = ":log", true },
		effect: func(s *scene, _ reading) {
			if linear := *s; s.repeatable() && !s.has("--certify") {
				linear.xMark = ""
				assert.NotEqual(s, linear.aside("--max-trials", "20").X, s.aside("--max-trials", "20").X)
			}
		},
	},
	{
		name: "step", words: "steps of s",
		apply: func(s *scene) {
			s.whole = true
			s.addTerm("(s - 0.33)^2 - 0.0009", variable{"s", "0.1:0.7:step=0.2", 0.7})
		},
		effect: func(s *scene, got reading) { assert.Contains(s, []float64{0.1, 0.3, 0.5, 0.7}, got.X["s"]) },
	},
	{
		name: "list", words: "list of values of b",
		apply:  func(s *scene) { s.whole = true; s.addTerm("(b/32 - 1)^2", variable{"b", "16,32,64", 64}) },
		effect: func(s *scene, got reading) { assert.Equal(s, 32.0, got.X["b"]) },
	},
	{
		name: "category", words: "categories of c",
		apply:  func(s *scene) { s.whole = true; s.addTerm(`(c != "7")`, variable{"c", `"7","8","9"`, 9}) },
		effect: func(s *scene, got reading) { assert.Equal(s, 7.0, got.X["c"]) },
	},
	{
		name: "unbounded", words: "infinite bound of u",
		apply: func(s *scene) { s.whole, s.budget = true, 200; s.addTerm("(u/30 - 1)^2", variable{"u", "0:inf", 20}) },
	},
	{name: "jump", apply: func(s *scene) { s.whole, s.terms = true, append(s.terms, "(x < 1)/2") }},
	{
		name: "data", words: "--data", refused: "program printed limits read",
		apply: func(s *scene) {
			s.terms = append(s.terms, "(sum(d) - 3)")
			s.add("--data", "testdata/data.csv")
		},
	},
	{
		name: "pinned", words: "--var",
		// The power has a value only if its exponent is known to be whole.
		apply:  func(s *scene) { s.addTerm("(p-4)^p + 1", variable{"p", "3", 3}) },
		effect: func(s *scene, got reading) { assert.Equal(s, 3.0, got.X["p"]) },
	},
	{
		name: "guess", words: "--guess",
		apply: func(s *scene) { s.guess = true },
		effect: func(s *scene, _ reading) {
			first := s.aside("--max-trials", "1")
			assert.Equal(s, []float64{2.25, 2}, []float64{first.X["x"], first.X["y"]})
		},
	},
	{
		name: "known", words: "--known",
		apply:  func(s *scene) { s.known, s.whole = true, true },
		effect: func(s *scene, got reading) { assert.Equal(s, 1, got.Known) },
	},
	{
		name: "patience", words: "--patience",
		apply: func(s *scene) { s.whole = true; s.add("--patience", "250") },
		effect: func(s *scene, _ reading) {
			if s.repeatable() && !s.target && !s.several && !s.has("--method") {
				got := s.aside("--patience", "12", "--workers", "1")
				assert.Equal(s, min(got.BestTrial+12, s.trials()), got.Trials)
			}
		},
	},
	{
		name: "target", words: "--target",
		apply:  func(s *scene) { s.target, s.whole = true, true },
		effect: func(s *scene, got reading) { assert.Equal(s, "target reached", got.Status) },
	},
	{
		name: "strongin", words: "--method", refused: "category unbounded",
		apply: func(s *scene) {
			s.tolerance, s.budget = rough, 2000
			s.add("--method", "adaptive", "--r", "3", "--eps", "0.02")
		},
		effect: func(s *scene, got reading) {
			assert.Contains(s, []string{"accuracy reached", "target reached"}, got.Status)
		},
	},
	{
		// The scene has no noise, so the estimate must be the value. TestNoisyProgram has some.
		name: "noisy", words: "--noisy", refused: "strongin patience",
		apply: func(s *scene) {
			s.tolerance, s.budget, s.whole = near, 120, true
			if s.has("--constraint") || s.printed != nil || s.more != nil {
				s.budget = 400 // it only ranks them, and has no model of them
			}
			s.add("--noisy")
		},
		effect: func(s *scene, got reading) {
			require.NotNil(s, got.FError)
			assert.InDelta(s, 0, *got.FError, 1e-12)
		},
	},
	{
		name: "journal", words: "--journal",
		apply: func(s *scene) { s.journal, s.whole = true, true },
		effect: func(s *scene, got reading) {
			assert.Equal(s, s.earlier.Trials, got.Resumed)
			assert.Positive(s, got.Resumed)
			assert.Len(s, s.lines("journal", "x "), got.Trials)

			told := s.reading(call(s.Context(), "report", s.path("journal"), "--json"))
			assert.Equal(s, got.Trials, told.Trials)
			// A journal lacks the known trials, and the settings that a noisy search's path depends on.
			if !s.known && !s.has("--noisy") {
				assert.Equal(s, []any{got.F, got.Front}, []any{told.F, told.Front})
				assert.InDeltaSlice(s, got.Values, told.Values, 1e-6)
			}
		},
	},
	{
		name: "workers", words: "--workers",
		apply: func(s *scene) { s.add("--workers", "3") },
		effect: func(s *scene, _ reading) {
			if s.repeatable() {
				assert.Equal(s, s.aside("--max-trials", "20"), s.aside("--max-trials", "20"))
			}
		},
	},
	{name: "async", words: "--async", apply: func(s *scene) { s.add("--async", "--workers", "2") }},
	{name: "cluster", words: "--nats", refused: "formula constraint two-sided equation data", apply: func(s *scene) { s.cluster = true }},
	{name: "no-separate", words: "--no-separate", refused: "program printed limits read cluster", apply: func(s *scene) { s.whole = true; s.add("--no-separate") }},
	{
		name: "json", words: "--json",
		apply:  func(s *scene) { s.add("--json") },
		effect: func(s *scene, got reading) { assert.Equal(s, s.has("--certify"), got.Certified) },
	},
	{
		name: "csv", words: "--csv",
		apply: func(s *scene) { s.whole = true; s.add("--csv", s.path("trials.csv")) },
		effect: func(s *scene, got reading) {
			rows := s.lines("trials.csv", "")
			assert.Len(s, rows, 1+got.Trials)
			assert.Regexp(s, fmt.Sprintf(`(?m)^\d+,%v,%v,(.*,)?%v,(.*,)?ok(,.*)?$`, got.X["x"], got.X["y"], *got.F), strings.Join(rows, "\n"))
		},
	},
	{
		name: "plot", words: "--plot",
		apply: func(s *scene) { s.whole = true; s.add("--plot", s.path("best.svg")) },
		effect: func(s *scene, _ reading) {
			if s.several {
				s.shows("best.svg", "balanced")
			} else if s.has("--noisy") {
				s.shows("best.svg", "luckiest draw so far")
			} else {
				s.shows("best.svg", "best so far")
			}
		},
	},
	{
		name: "plot-trials", words: "--plot-trials",
		apply: func(s *scene) { s.whole = true; s.add("--plot-trials", s.path("trials.svg")) },
		effect: func(s *scene, _ reading) {
			if s.scale > 1 {
				s.shows("trials.svg", ">w1<") // pairs of the first five variables
			} else if len(s.more) > 0 && s.more[0].name != "p" {
				s.shows("trials.svg", ">"+s.more[0].name)
			} else {
				s.shows("trials.svg", "level lines")
			}
		},
	},
	{
		name: "html", words: "--html",
		apply: func(s *scene) { s.whole = true; s.add("--html", s.path("run.html")) },
		effect: func(s *scene, got reading) {
			s.shows("run.html", fmt.Sprintf(`<tr><td>%d<td>`, got.Trials))
			if !s.several {
				s.shows("run.html", fmt.Sprintf(`>x<td data-label="value">%v<`, got.X["x"]))
			}
		},
	},
	{
		name:  "few parts",
		apply: func(s *scene) { s.coupled = false },
		effect: func(s *scene, _ reading) {
			if s.program || s.scale > 1 || s.several || !s.repeatable() || s.has("--certify") {
				return
			}
			// Only a search in parts differs from the search of the whole.
			assert.Equal(s, s.whole, assert.ObjectsAreEqual(s.aside("--max-trials", "600"), s.aside("--max-trials", "600", "--no-separate")))
		},
	},
	{
		name: "many parts",
		apply: func(s *scene) {
			s.coupled, s.scale = false, manyVariables
			if s.program || s.cluster || s.has("--noisy") {
				// With no gradient, the exact value takes thousands of slow trials.
				s.tolerance, s.target = rough, true
			} else if s.whole && !s.target {
				s.budget /= 4 // the whole has the gradient, and its trials are slower
			}
			for i := range manyVariables {
				name := "w" + strconv.Itoa(i)
				s.addTerm(fmt.Sprintf("(%s - 0.4)^2/%d", name, manyVariables), variable{name, "0:1", 0.9})
			}
		},
	},
	{
		// The second objective trades z against the first, whose best point is then the scene's answer.
		name: "objectives", words: "--objective", refused: "target strongin noisy",
		apply: func(s *scene) {
			s.addTerm("z", variable{"z", "0:1", 0.5})
			s.several, s.whole, s.target, s.tolerance, s.budget = true, true, s.target && s.scale == 1, rough, max(s.budget, 150)
		},
		effect: func(s *scene, got reading) {
			require.Greater(s, len(got.Front), 3)
			assert.InDelta(s, 1, got.Front[len(got.Front)-1].X["z"], rough)
			for _, p := range got.Front {
				assert.InDeltaSlice(s, []float64{s.value(p.X), s.sign * (1 - p.X["z"])}, p.Objectives, 1e-12)
			}
		},
	},
	{
		name: "proof", words: "--certify", refused: unproved,
		apply: func(s *scene) { s.add("--certify") },
		effect: func(s *scene, got reading) {
			assert.Equal(s, "certified", got.Status)
			assert.True(s, *got.Lower <= s.optimum() && s.optimum() <= *got.Upper, "%v to %v", *got.Lower, *got.Upper)
			assert.LessOrEqual(s, *got.Upper-*got.Lower, 1e-6*math.Abs(*got.Upper))
		},
	},
	{
		name: "regions", words: "--certify", refused: unproved,
		apply: func(s *scene) { s.add("--certify", "--regions") },
		effect: func(s *scene, got reading) {
			assert.True(s, slices.ContainsFunc(got.Regions, func(box map[string][2]float64) bool {
				x, y, best := box["x"], box["y"], s.y
				if s.yMark != "" {
					best = math.Ceil(best)
				}
				slack := 0.0
				if len(got.Values) > 0 {
					slack = 2e-6 // an equation's tolerance moves the optimum, and a limit may be no float64
				}
				return x[0]-slack <= s.x && s.x <= x[1]+slack && y[0]-slack <= best && best <= y[1]+slack && x[1]-x[0] < 0.1
			}), got.Regions)
		},
	},
}

const unproved = "program printed limits read known patience guess target strongin noisy journal async cluster csv plot plot-trials html objectives"

func last(s *scene, values []float64) float64 {
	require.NotEmpty(s, values)
	return values[len(values)-1]
}

func (s *scene) shows(name, text string) {
	content, err := os.ReadFile(s.path(name))
	require.NoError(s, err)
	assert.True(s, strings.Contains(string(content), text), "%s lacks %q", name, text)
}
