package main

import (
	"context"
	"slices"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/gkls"
	"github.com/peano-opt/peano/localtune"
	"github.com/peano-opt/peano/opchar"
)

// The settings of section 6 of the paper.
const (
	paperEps     = 1e-3
	paperDensity = 12
)

// highestR ends the search for the lowest r.
const highestR = 100

var rules = []localtune.Rule{localtune.Global, localtune.Additive, localtune.Adaptive}

func paperFamily(rule localtune.Rule) func(r float64) opchar.Method {
	return opchar.Strongin(peano.Strongin{Eps: paperEps, Density: paperDensity, Tuning: rule})
}

type paperCommand struct{}

func (paperCommand) Run(ctx context.Context, out *output) error {
	runner, err := out.start(opchar.OwnStop)
	if err != nil {
		return err
	}
	simple, err := opchar.GKLS("gkls-2-simple", gkls.Simple(2))
	if err != nil {
		return err
	}
	var atAuthors, atLowest []opchar.Series
	for _, e := range []struct {
		class opchar.Class
		title string
		r     [3]float64 // by rule; from the same experiment in Sovrasov's 2017 thesis
	}{
		{opchar.Grishagin(), "Grishagin's class", [3]float64{3, 4.8, 4.8}},
		{simple, "GKLS, simple class, N = 2", [3]float64{5.7, 8.3, 7.5}},
	} {
		var methods []opchar.Method
		for _, rule := range rules {
			methods = append(methods, paperFamily(rule)(e.r[rule]))
			series, err := runner.Run(ctx, e.class, methods[rule])
			if err != nil {
				return err
			}
			_, lowest, err := runner.LowestR(ctx, e.class, paperFamily(rule), highestR)
			if err != nil {
				return err
			}
			atAuthors, atLowest = append(atAuthors, series), append(atLowest, lowest)
		}
		// The paper's figures 1 and 2, which do not name their functions; then 3 and 4.
		if err := runner.PlotTrials(ctx, out.figure("paper-trials-"+e.class.Name), e.class, 0, methods[:2]...); err != nil {
			return err
		}
		if err := opchar.PlotCharacteristics(out.figure("paper-"+e.class.Name), e.title, atLowest[len(atLowest)-len(rules):]); err != nil {
			return err
		}
	}
	return out.report("paper", slices.Concat(atAuthors, atLowest),
		section{"At the author's r", "Strongin's search with density 12 stops at ε = 0.001. Additive is estimate (7), and adaptive is (8).\nA problem is solved if the best point is within 0.01 of the side from the minimizer, in every coordinate.", summaries(atAuthors)},
		section{"At the lowest r that solves the class", "r goes up from 1.1 in steps of 0.1. The operating characteristics show these runs.", summaries(atLowest)})
}
