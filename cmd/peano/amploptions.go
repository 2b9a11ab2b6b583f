package main

import (
	"errors"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/peano-opt/peano"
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
	maxBoxes, maxTrials, workers int
	objective                    int // from 1
}

// keys returns what reads the value of each key.
func (o *amplOptions) keys() map[string]func(string) error {
	return map[string]func(string) error{
		"certify": func(text string) (err error) {
			if o.certify, err = strconv.ParseBool(text); err != nil {
				return errors.New("want 1 or 0")
			}
			return nil
		},
		"timeout": func(text string) error {
			var d duration
			if seconds, err := strconv.ParseFloat(text, 64); err == nil && seconds > 0 {
				const longest = 1e9 // seconds, which a Duration holds
				d.Duration = max(time.Duration(min(seconds, longest)*float64(time.Second)), 1)
			} else if d.UnmarshalText([]byte(text)) != nil {
				return errors.New("want seconds above 0, or a time such as 10m")
			}
			o.timeout = d.Duration
			return nil
		},
		"tol":        positive(&o.tol, 1, "want a number above 0 and below 1"),
		"eq_tol":     positive(&o.eqTol, math.Inf(1), "want a number above 0"),
		"max_boxes":  positiveCount(&o.maxBoxes),
		"max_trials": positiveCount(&o.maxTrials),
		"workers":    positiveCount(&o.workers),
		"objno":      positiveCount(&o.objective),
	}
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
	o := &amplOptions{certify: true, timeout: defaultTimeout, eqTol: peano.DefaultEqTol, objective: 1}
	keys := o.keys()
	for i, text := range []string{environment, strings.Join(words, " ")} {
		where := []string{" in " + optionsVariable, ""}[i]
		if text = strings.TrimSpace(text); text == "" {
			continue
		}
		for _, pair := range optionPattern.FindAllStringSubmatch(text, -1) {
			set, known := keys[strings.ReplaceAll(strings.ToLower(pair[1]), "-", "_")]
			if !known {
				return nil, badInput("unknown option %.80q%s: write key=value, with the keys %s", pair[1], where, strings.Join(slices.Sorted(maps.Keys(keys)), ", "))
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
