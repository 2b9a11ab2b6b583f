package fronts

import (
	"context"
	_ "embed"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/peano-opt/peano"
)

// Calls are those after which the methods are compared.
var Calls = [...]int{10, 20, 30, 50, 70, 100, 150, 200, 300, 500, 700, 1000}

// Shares has one for each of Calls, or NaN where that is not known.
type Shares [len(Calls)]float64

// Mean is NaN for an empty list.
func Mean(list []Shares) (mean Shares) {
	for k := range mean {
		for _, s := range list {
			mean[k] += s[k]
		}
		mean[k] /= float64(len(list))
	}
	return mean
}

// HeldOut reports whether a problem of the outside set had no part in the tuning.
func HeldOut(name string) bool {
	return slices.Contains([]string{"RE33-brake", "CRE22-beam", "ZDT1-shifted", "UF1-curved", "Viennet"}, name)
}

// Run is the trials of a search: the objectives of each, or nil if it is not feasible.
type Run struct {
	Problem
	trials [][]float64
}

// Search runs peano.Minimize on the problem as a black box.
func (p Problem) Search(ctx context.Context, calls, workers int) (Run, error) {
	result, err := peano.Minimize(ctx, peano.Problem{
		Objectives: func(_ context.Context, x []float64) ([]float64, []float64, error) {
			objectives, constraints := p.Evaluate(x)
			return objectives, constraints, nil
		},
		Senses: make([]peano.Sense, len(p.Ideal)), Lower: p.Lower, Upper: p.Upper, Integer: p.Integer,
	}, peano.Settings{MaxTrials: calls, Workers: workers, History: true})
	if err != nil {
		return Run{}, fmt.Errorf("problem %s: %w", p.Name, err)
	}
	run := Run{p, make([][]float64, len(result.History))}
	for k, trial := range result.History {
		if trial.Feasible() {
			run.trials[k] = trial.Objectives
		}
	}
	return run, nil
}

// After returns the share of the best known hypervolume after so many calls.
func (r Run) After(calls int) float64 { return r.Share(r.trials[:min(calls, len(r.trials))]) }

// Shares returns that after each of Calls.
func (r Run) Shares() (s Shares) {
	for k, calls := range Calls {
		s[k] = r.After(calls)
	}
	return s
}

// peerRuns is from compare.py, with the versions in peers.txt.
//
//go:embed runs.csv
var peerRuns string

// Entry names the runs of a method on a problem.
type Entry struct{ Problem, Method string }

// PeerRuns returns the shares of each seed.
func PeerRuns() (map[Entry][]Shares, error) {
	rows, err := csv.NewReader(strings.NewReader(peerRuns)).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("runs.csv: %w", err)
	}
	const first = 3 // after the problem, the method and the seed
	if got, want := fmt.Sprint(rows[0][first:]), fmt.Sprint(Calls); got != want {
		return nil, fmt.Errorf("runs.csv has the calls %s, want %s", got, want)
	}
	runs := map[Entry][]Shares{}
	for line, row := range rows[1:] {
		var s Shares
		for k, cell := range row[first:] {
			if cell == "" {
				s[k] = math.NaN()
			} else if s[k], err = strconv.ParseFloat(cell, 64); err != nil {
				return nil, fmt.Errorf("runs.csv, line %d: %w", line+2, err)
			}
		}
		runs[Entry{row[0], row[1]}] = append(runs[Entry{row[0], row[1]}], s)
	}
	return runs, nil
}
