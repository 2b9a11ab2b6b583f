// Package fronts has problems with several objectives, and scores a search by its hypervolume.
package fronts

import (
	_ "embed"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/peano-opt/peano/formula"
)

// Problem minimizes its objectives in a box, where its constraints are at most 0.
type Problem struct {
	Name         string
	Lower, Upper []float64
	Integer      []bool
	Evaluate     func(x []float64) (objectives, constraints []float64)
	// Ideal and Nadir scale the objectives to 0 and 1. Hypervolume is then the best known.
	Ideal, Nadir []float64
	Hypervolume  float64
}

// Read returns the problems of a folder's fronts.csv.
func Read(dir string) ([]Problem, error) {
	path := filepath.Join(dir, "fronts.csv")
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return parse(path, string(text))
}

// more has textbook problems of kinds that the outside set lacks. Their hypervolumes are those of
// dense samples of their known fronts.
//
//go:embed more/fronts.csv
var more string

// More returns the project's own problems.
func More() ([]Problem, error) { return parse("more/fronts.csv", more) }

func parse(path, text string) (problems []Problem, err error) {
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	} else if len(rows) < 2 {
		return nil, fmt.Errorf("%s has no problems", path)
	}
	for _, row := range rows[1:] {
		var cells [len(columns)]string
		for k, name := range columns {
			at := slices.Index(rows[0], name)
			if at < 0 {
				return nil, fmt.Errorf("%s lacks the column %q", path, name)
			}
			cells[k] = row[at]
		}
		p, err := problem(cells)
		if err != nil {
			return nil, fmt.Errorf("%s, problem %s: %w", path, p.Name, err)
		}
		problems = append(problems, p)
	}
	return problems, nil
}

var columns = [...]string{"name", "box", "objectives", "constraints", "ideal", "nadir", "hypervolume"}

func problem(cells [len(columns)]string) (p Problem, err error) {
	p.Name = cells[0]
	var variables []string
	for side := range strings.FieldsSeq(cells[1]) {
		ends, integer := strings.CutSuffix(side, ":int")
		bounds, err := numbers(strings.Split(ends, ":"))
		if err != nil || len(bounds) != 2 || bounds[0] > bounds[1] {
			return p, fmt.Errorf("box has %q, want low:high or low:high:int", side)
		}
		p.Lower, p.Upper, p.Integer = append(p.Lower, bounds[0]), append(p.Upper, bounds[1]), append(p.Integer, integer)
		variables = append(variables, fmt.Sprint("x", len(p.Lower)))
	}
	objectives, count, badObjective := functions(cells[2], variables)
	constraints, _, badConstraint := functions(cells[3], variables)
	scores, badScore := numbers(strings.Fields(strings.Join(cells[4:], " ")))
	if err := errors.Join(badObjective, badConstraint, badScore); err != nil {
		return p, err
	} else if count < 2 || len(scores) != 2*count+1 {
		return p, fmt.Errorf("it has %d objectives, want 2 or more, with an ideal and a nadir value for each, and one hypervolume", count)
	}
	p.Evaluate = func(x []float64) ([]float64, []float64) { return objectives(x), constraints(x) }
	p.Ideal, p.Nadir, p.Hypervolume = scores[:count], scores[count:2*count], scores[2*count]
	for j, ideal := range p.Ideal {
		if ideal >= p.Nadir[j] || p.Hypervolume <= 0 {
			return p, errors.New("want each ideal value below its nadir value, and a hypervolume above 0")
		}
	}
	return p, nil
}

// functions reads formulas that bars separate.
func functions(cell string, variables []string) (all func(x []float64) []float64, count int, err error) {
	var list []*formula.Formula
	for _, text := range strings.FieldsFunc(cell, func(r rune) bool { return r == '|' }) {
		f, err := formula.Parse(text, variables...)
		if err != nil {
			return nil, 0, err
		}
		list = append(list, f)
	}
	return func(x []float64) (values []float64) {
		for _, f := range list {
			values = append(values, f.Eval(x))
		}
		return values
	}, len(list), nil
}

func numbers(words []string) ([]float64, error) {
	values := make([]float64, len(words))
	for i, word := range words {
		if v, err := strconv.ParseFloat(word, 64); err == nil && math.Abs(v) <= math.MaxFloat64 {
			values[i] = v
		} else {
			return nil, fmt.Errorf("%q is no finite number", word)
		}
	}
	return values, nil
}
