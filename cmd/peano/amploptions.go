package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	optionsVariable = "peano_options"
	defaultTimeout  = time.Minute
)

// amplOptions are the settings of peano FILE.nl -AMPL.
type amplOptions struct {
	certify                      bool
	timeout                      time.Duration
	tol, eqTol                   float64
	ineqTol                      *float64 // nil unless it is given
	maxBoxes, maxTrials, workers int
	objective                    int // from 1
}

// amplOption is a key, with what reads its value.
type amplOption struct {
	key, help string
	set       func(string) error
}

func (o *amplOptions) keys() []amplOption {
	return []amplOption{
		{"timeout", "the time limit, in seconds or as in 10m (60)", o.setTimeout},
		{"tol", "the gap to reach between the proved bounds, as a share of max(1, |upper bound|) (1e-6)", positive(&o.tol, 1, "want a number above 0 and below 1")},
		{"eq_tol", "how far the sides of an equation may differ (1e-8, or 1e-6 where that is too fine)", positive(&o.eqTol, math.Inf(1), "want a number above 0")},
		{"ineq_tol", "by how much every inequality may be missed (1e-9 where rounding needs it, and else 0)", o.setIneqTol},
		{"max_boxes", "the most boxes that the proof looks at (1e7)", positiveCount(&o.maxBoxes)},
		{"workers", "the cores of the proof (all)", positiveCount(&o.workers)},
		{"certify", "with 0 there is only a search, and nothing is proved (1)", o.setCertify},
		{"max_trials", "the most points that a search tries (10000, or more for a formula with many parts)", positiveCount(&o.maxTrials)},
		{"objno", "which objective to solve for, if there are several (1)", positiveCount(&o.objective)},
	}
}

const amplUsage = `Usage: peano FILE.nl -AMPL [key=value ...]

Solves the problem of FILE.nl, by default with a proof, and writes FILE.sol. Options also come from the
environment variable ` + optionsVariable + `. In Pyomo, write

  SolverFactory("asl:peano").solve(model, options={"timeout": 10})

and not timelimit=, with which Pyomo kills the solver and loses its answer.

Options, with their defaults:
`

func printAMPLOptions(w io.Writer) error {
	text := amplUsage
	for _, option := range new(amplOptions).keys() {
		text += fmt.Sprintf("  %-11s %s\n", option.key, option.help)
	}
	_, err := io.WriteString(w, text)
	return err
}

func (o *amplOptions) setIneqTol(text string) error {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || !(x >= 0) || math.IsInf(x, 0) {
		return errors.New("want a number from 0")
	}
	o.ineqTol = &x
	return nil
}

func (o *amplOptions) setCertify(text string) (err error) {
	if o.certify, err = strconv.ParseBool(text); err != nil {
		return errors.New("want 1 or 0")
	}
	return nil
}

func (o *amplOptions) setTimeout(text string) error {
	var d duration
	if seconds, err := strconv.ParseFloat(text, 64); err == nil && seconds > 0 {
		const longest = 1e9 // seconds, which a Duration holds
		d.Duration = max(time.Duration(min(seconds, longest)*float64(time.Second)), 1)
	} else if d.UnmarshalText([]byte(text)) != nil {
		return errors.New("want seconds above 0, or a time such as 10m")
	}
	o.timeout = d.Duration
	return nil
}

func positive(target *float64, below float64, want string) func(string) error {
	return func(text string) (err error) {
		if *target, err = strconv.ParseFloat(text, 64); err != nil || !(*target > 0 && *target < below) {
			return errors.New(want)
		}
		return nil
	}
}

func positiveCount(target *int) func(string) error {
	return func(text string) error {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil || x != math.Trunc(x) || x < 1 || x >= math.MaxInt {
			return errors.New("want a whole number from 1")
		}
		*target = int(x)
		return nil
	}
}

// optionPattern matches key=value, or key value as AMPL's users may write. The value may be in quotes.
var optionPattern = regexp.MustCompile(`([^\s=]*)\s*=?\s*("[^"]*"|'[^']*'|\S*)\s*`)

// readAMPLOptions takes the text of the environment's variable, and the words that override it.
func readAMPLOptions(environment string, words []string) (*amplOptions, error) {
	o := &amplOptions{certify: true, timeout: defaultTimeout, objective: 1}
	keys := map[string]func(string) error{}
	for _, option := range o.keys() {
		keys[option.key] = option.set
	}
	for i, text := range []string{environment, strings.Join(words, " ")} {
		where := []string{" in " + optionsVariable, ""}[i]
		if text = strings.TrimSpace(text); text == "" {
			continue
		}
		for _, pair := range optionPattern.FindAllStringSubmatch(text, -1) {
			set, known := keys[strings.ReplaceAll(strings.ToLower(pair[1]), "-", "_")]
			if !known {
				return nil, badInput("unknown option %.80q%s: write key=value, with the keys %s, which peano -= explains", pair[1], where, strings.Join(slices.Sorted(maps.Keys(keys)), ", "))
			} else if err := set(strings.Trim(pair[2], `"'`)); err != nil {
				return nil, badInput("the option %s%s is %.80q: %w", pair[1], where, pair[2], err)
			}
		}
	}
	if !o.certify && (o.tol != 0 || o.maxBoxes != 0 || o.workers != 0) {
		return nil, badInput("tol, max_boxes and workers cannot go with certify=0: they are settings of the proof")
	}
	return o, nil
}
