package main

import (
	"context"

	"github.com/peano-opt/peano/opchar"
)

type firstHitCommand struct{}

func (firstHitCommand) Run(ctx context.Context, out *output) error {
	runner, err := out.start(opchar.FirstHit)
	if err != nil {
		return err
	}
	var all []opchar.Series
	for _, class := range opchar.Standard() {
		for _, rule := range rules {
			_, series, err := runner.LowestR(ctx, class, paperFamily(rule), highestR)
			if err != nil {
				return err
			}
			all = append(all, series)
		}
		if err := opchar.PlotCharacteristics(out.figure("first-hit-"+class.Name), class.Name+", first hit", all[len(all)-len(rules):]); err != nil {
			return err
		}
	}
	return out.report("first-hit", all, section{
		"Strongin's search, to the first hit",
		"Density 12, at the lowest r, in steps of 0.1, that hits every minimizer of the class\nbefore the search stops at ε = 0.001 or 1,000,000 trials.",
		summaries(all),
	})
}
