package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/peano-opt/peano/internal/run/program"
	"github.com/peano-opt/peano/model"
)

const (
	frontRows    = 11 // of the short table, unless more are the best in some objective
	frontColumns = 6  // variables in it
)

// frontPoint is a point of the front as it is printed.
type frontPoint struct {
	X           map[string]setting `json:"x"`
	Objectives  []number           `json:"objectives"`
	Constraints []number           `json:"constraints"`
	// BestFor has the numbers, from 1, of the objectives in which it is the best.
	BestFor  []int `json:"best_for,omitempty"`
	Balanced bool  `json:"balanced,omitempty"`
}

func asNumbers(values []float64) []number {
	all := make([]number, len(values))
	for i, v := range values {
		all[i] = number(v)
	}
	return all
}

func (t *task) newFront(r model.Result) []frontPoint {
	front := make([]frontPoint, len(r.Front))
	for i, trial := range r.Front {
		front[i] = frontPoint{X: t.newFound(trial).X, Objectives: asNumbers(trial.Objectives), Constraints: asNumbers(trial.Constraints), Balanced: i == r.Balanced}
	}
	for k, i := range r.BestFor {
		front[i].BestFor = append(front[i].BestFor, k+1)
	}
	return front
}

// mark says what singles a point out, if anything does.
func (p frontPoint) mark(objectives []string) string {
	var words []string
	for _, k := range p.BestFor {
		words = append(words, "best in "+objectives[k-1])
	}
	if p.Balanced {
		words = append(words, "balanced")
	}
	return strings.Join(words, ", ")
}

// tradeOffs returns the front with one of each set of points that have the same values. It is
// the first, which has the marks.
func tradeOffs(front []frontPoint) []frontPoint {
	return slices.CompactFunc(slices.Clone(front), func(a, b frontPoint) bool { return slices.Equal(a.Objectives, b.Objectives) })
}

// shownPoints returns the indices of the marked points, and of others that fill the widest
// gaps between those in the first objective.
func shownPoints(front []frontPoint) (shown []int) {
	for i, p := range front {
		if p.BestFor != nil || p.Balanced {
			shown = append(shown, i)
		}
	}
	for len(shown) < min(frontRows, len(front)) {
		next, widest := 0, number(-1)
		for i, p := range front {
			at, taken := slices.BinarySearch(shown, i)
			gap := number(-1)
			for _, neighbour := range shown[max(at-1, 0):min(at+1, len(shown))] {
				d := p.Objectives[0] - front[neighbour].Objectives[0]
				if d = max(d, -d); gap < 0 || d < gap {
					gap = d
				}
			}
			if !taken && gap > widest {
				next, widest = i, gap
			}
		}
		at, _ := slices.BinarySearch(shown, next)
		shown = slices.Insert(shown, at, next)
	}
	return shown
}

// printFront prints a short table.
func (r *report) printFront(stdout io.Writer) error {
	front, names := tradeOffs(*r.Front), r.names[:min(len(r.names), frontColumns)]
	shown := shownPoints(front)
	w := tabwriter.NewWriter(stdout, 0, 0, 2, ' ', 0)
	var more string // stands for the other variables
	if len(names) < len(r.names) {
		more = "…\t"
	}
	fmt.Fprintf(w, "%s\t%s\t%s\n", strings.Join(r.ObjectiveNames, "\t"), strings.Join(names, "\t"), more)
	for _, i := range shown {
		for _, f := range front[i].Objectives {
			fmt.Fprintf(w, "%.6g\t", float64(f)+0)
		}
		for _, name := range names {
			if x := front[i].X[name]; x.text != nil || len(program.Format(float64(x.number))) < 10 {
				fmt.Fprintf(w, "%v\t", x)
			} else {
				fmt.Fprintf(w, "%.6g\t", float64(x.number))
			}
		}
		fmt.Fprintln(w, more+front[i].mark(r.ObjectiveNames))
	}
	if err := w.Flush(); err != nil {
		return err
	}
	summary := fmt.Sprintf("The front has %d points", len(*r.Front))
	if len(*r.Front) == 1 {
		summary = "The front has one point"
	} else if len(front) < len(*r.Front) {
		summary += fmt.Sprintf(", of which %d tie with an earlier one", len(*r.Front)-len(front))
	}
	if len(shown) < len(*r.Front) || more != "" {
		summary += "; --json or --front FILE gives all of it"
	}
	_, err := fmt.Fprintf(stdout, "\n%s. The balanced one:\n", summary)
	return err
}
