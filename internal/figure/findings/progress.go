package findings

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/figure/page"
	"github.com/peano-opt/peano/internal/numeric/hypervolume"
	"github.com/peano-opt/peano/internal/run/outcome"
)

const (
	// Fewer trials than this for each variable have hardly begun a search.
	earlyTrials = 10
	// A gain is in late digits if it is below these shares of the value, or of the way to a typical one.
	lateOfValue, lateOfTypical = 1e-3, 1e-9
	// A front has all but settled if its hypervolume grows by less than this share.
	lateOfVolume = 0.002
)

func (f *Findings) progress() page.Section {
	s, history := page.Section{Question: "Is it still improving?"}, f.run.Result.History
	third := (len(history) + 2) / 3
	recently := fmt.Sprintf("in the last third of the trials, from trial %d on", len(history)-third+1)
	earlier := history[:len(history)-third]
	switch {
	case !f.feasible():
		s.Answer = f.noBest()
		return s
	case len(history) == 0:
		s.Answer = "That cannot be told: this run made no trials of its own."
		return s
	case f.several():
		f.growth(&s, len(earlier), recently)
	case f.run.Noisy:
		f.drift(&s, third)
	default:
		before := math.Inf(1)
		for _, t := range earlier {
			if t.Feasible() {
				before = min(before, f.loss(t))
			}
		}
		best := f.run.Result.F
		switch late := max(min(lateOfValue*math.Abs(best), lateOfValue*f.typical), lateOfTypical*f.typical); {
		case f.run.Result.BestTrial == 0:
			s.Answer = "No: no trial has beaten the best of the known ones."
		case before == 0:
			s.Answer = fmt.Sprintf("No: the best was found at trial %d, and the %s since have not beaten it.", f.run.Result.BestTrial, counted(len(history)-f.run.Result.BestTrial, "trial"))
		case math.IsInf(before, 1):
			f.Improving, s.Answer = true, "Yes: the first feasible trial came only "+recently+"."
		case before <= late:
			s.Answer = fmt.Sprintf("Only in late digits: the best value gained %s %s.", number(before, 2), recently)
		default:
			f.Improving, s.Answer = true, fmt.Sprintf("Yes: the best value gained %s %s, and is now %s.", number(before, 3), recently, number(best, 6))
		}
		s.Caption = "The second figure is on a logarithmic scale, with the best trial on its floor. A flat line does not prove that no better point exists."
		s.Remarks = f.obstacles()
	}
	if len(history) < earlyTrials*len(f.free) {
		s.Remarks = append(s.Remarks, fmt.Sprintf("It is early to judge: %s are few for %s.", counted(len(history), "trial"), counted(len(f.free), "variable")))
	}
	return s
}

// drift compares the recent draws of a noisy search with those before them, by their medians.
func (f *Findings) drift(s *page.Section, third int) {
	const fewest, significant = 5, 2 // draws, and standard errors
	history := f.run.Result.History
	losses := func(trials []peano.Trial) (sorted []float64) {
		for _, t := range trials {
			if t.Feasible() {
				sorted = append(sorted, f.loss(t))
			}
		}
		slices.Sort(sorted)
		return sorted
	}
	before, now := losses(history[max(len(history)-2*third, 0):len(history)-third]), losses(history[len(history)-third:])
	if min(len(before), len(now)) < fewest {
		s.Answer = "There are too few draws to tell a gain from the noise."
		return
	}
	// For normal draws a median's standard error is about their interquartile range over √n.
	standard := func(sorted []float64) float64 {
		return (sorted[len(sorted)*3/4] - sorted[len(sorted)/4]) / math.Sqrt(float64(len(sorted)))
	}
	gain := before[len(before)/2] - now[len(now)/2]
	if f.Improving = gain > significant*math.Hypot(standard(before), standard(now)); f.Improving {
		s.Answer = fmt.Sprintf("Yes: the median draw in the last third of the trials is better by %s than in the third before.", number(gain, 2))
	} else {
		s.Answer = "Not beyond the noise: the draws in the last third of the trials are no better than in the third before."
	}
}

// growth takes how many trials are not recent.
func (f *Findings) growth(s *page.Section, earlier int, recently string) {
	r := f.run.Result
	objectives := func(t peano.Trial) []float64 {
		z := make([]float64, len(f.run.Objectives))
		for k := range z {
			z[k] = f.minimized(t, k)
		}
		return z
	}
	var front [][]float64
	for _, t := range r.Front {
		front = append(front, objectives(t))
	}
	points := make([][]float64, len(r.History))
	for i, t := range r.History {
		if t.Feasible() {
			points[i] = objectives(t)
		}
	}
	ideal, nadir := outcome.Extent(front)
	shares, before := hypervolume.Growth(points, ideal, nadir), 0.0
	if earlier > 0 {
		before = shares[earlier-1]
	}
	switch gain := shares[len(shares)-1] - before; {
	case gain >= lateOfVolume:
		f.Improving, s.Answer = true, fmt.Sprintf("Yes: the front gained %s of its hypervolume %s.", percent(gain), recently)
	case gain > 0:
		s.Answer = fmt.Sprintf("Hardly: the front gained %s of its hypervolume %s.", percent(gain), recently)
	default:
		s.Answer = "No: the front's hypervolume has not grown measurably " + recently + "."
	}
	const leastStep = 1e-3 // that the figure shows
	var steps plotter.XYs
	for i, share := range shares {
		if i == 0 || i == len(shares)-1 || share > steps[len(steps)-1].Y+leastStep {
			steps = append(steps, plotter.XY{X: float64(i + 1), Y: share})
		}
	}
	s.Figure = f.run.Growth("share of the final hypervolume", steps)
	s.Method = "The hypervolume is the space that the front dominates, up to a tenth beyond its worst value in each objective. It is estimated by sampling."
}

// obstacles names what may have kept the descents from the minimum.
func (f *Findings) obstacles() (remarks []string) {
	best := f.unit(f.run.Result.X)
	if f.besideFailure(best) {
		remarks = append(remarks, "The best point lies beside failed trials, where descents are slow and may stall. If that edge can be stated as a constraint, the search will follow it.")
	}
	// A steep function differs so near too, but then some trials are nearer still, and agree.
	const near, fewest = 1e-5, 4
	var losses []float64
	for k, t := range f.run.Result.History {
		if t.Feasible() && f.loss(t) > 0 && f.space.Distance(f.units[k], best) < near {
			losses = append(losses, f.loss(t))
		}
	}
	if slices.Sort(losses); len(losses) >= fewest && losses[len(losses)/4] > f.Allowance {
		remarks = append(remarks, fmt.Sprintf("Trials all but at the best point are worse by about %s. If the function is noisy, the best value is only a lucky draw: see --noisy.", number(losses[len(losses)/2], 2)))
	}
	return remarks
}
