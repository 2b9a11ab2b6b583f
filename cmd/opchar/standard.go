package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/table"
	"github.com/peano-opt/peano/opchar"
)

// By class, in the order of opchar.Standard.
var (
	// The lowest published means of a deterministic, derivative-free method that
	// solves the whole class: Sovrasov's variants of AGS, and the variants of
	// DIRECT in Stripinis and Paulavičius's DIRECTGO data.
	records = []float64{158, 149, 488, 673, 1543, 4591, 12860, 3472, 17009}
	// The r with which AGS gives Sovrasov's published means.
	agsR = []float64{3, 4.6, 6.5, 3.7, 4.4, 4.7, 4.9, 4, 4}
)

// untunedCap keeps the peers that leave many problems unsolved from taking hours.
const untunedCap = 30_000

type standardCommand struct{}

func (standardCommand) Run(ctx context.Context, out *output) error {
	runner, err := out.start(opchar.FirstHit)
	if err != nil {
		return err
	}
	capped := runner
	capped.MaxTrials = untunedCap
	untuned := slices.DeleteFunc(nloptPeers(), func(m opchar.Method) bool { return m.Name != "direct" && m.Name != "mlsl" })

	ratios := table.New("class", "solved", "mean trials", "record", "ratio")
	var all []opchar.Series
	product := 1.0
	for i, class := range opchar.Standard() {
		first, err := runAll(ctx, runner, class, append([]opchar.Method{defaultMethod}, tunedAGS(agsR[i])...)...)
		if err != nil {
			return err
		}
		rest, err := runAll(ctx, capped, class, untuned...)
		if err != nil {
			return err
		}
		if err := opchar.PlotCharacteristics(out.figure("standard-"+class.Name), class.Name+", first hit", slices.Concat(first, rest)); err != nil {
			return err
		}
		all = slices.Concat(all, first, rest)
		sum := first[0].Summary()
		product *= sum.Mean / records[i]
		ratios.Add(class.Name, fmt.Sprint(sum.Solved), fmt.Sprintf("%.0f", sum.Mean), fmt.Sprint(records[i]), fmt.Sprintf("%.2f", sum.Mean/records[i]))
	}
	ratios.Add("geometric mean", "", "", "", fmt.Sprintf("%.3f", math.Pow(product, 1/float64(len(records)))))
	return out.report("standard", all,
		section{"The default method beside the records", "First-hit protocol, one setting for all classes. A record is the lowest mean that we found published for a\ndeterministic, derivative-free method that solves the class: Sovrasov's variants of AGS, and the variants of\nDIRECT in Stripinis and Paulavičius's DIRECTGO data. No one method holds them all.", ratios.WriteMarkdown},
		section{"Beside NLopt", fmt.Sprintf("The peers run only in a build with the tag nlopt. AGS has an r chosen for each class.\nDIRECT and MLSL stop at %d trials, which an unsolved problem counts.", untunedCap), summaries(all)})
}
