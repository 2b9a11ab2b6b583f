package main

import (
	"context"
	"fmt"

	"github.com/peano-opt/peano/internal/figure/table"
	"github.com/peano-opt/peano/internal/suite/mixed"
	"github.com/peano-opt/peano/opchar"
)

type mixedCommand struct{}

func (mixedCommand) Run(ctx context.Context, out *output) error {
	if _, err := out.start(opchar.OwnStop); err != nil {
		return err
	}
	records, err := mixed.Records()
	if err != nil {
		return err
	}
	each := table.New("problem", "held out", "peano", "TPE", "random", "over TPE's", "over random's")
	for _, r := range records {
		if r.Synthetic() {
			if err := r.Rerun(ctx, len(r.Best["tpe"])); err != nil {
				return err
			}
		}
		each.Add(r.Name, map[bool]string{true: "yes", false: "no"}[r.HeldOut],
			scores("%.2g", r.Regret("peano")), scores("%.2g", r.Regret("tpe")), scores("%.2g", r.Regret("random")),
			scores("%.2f", r.Ratio("tpe")), scores("%.2f", r.Ratio("random")))
	}
	means := table.New("problems", "count", "over TPE's", "over random's")
	for _, group := range []struct {
		name string
		has  func(*mixed.Record) bool
	}{
		{"all", func(*mixed.Record) bool { return true }},
		{"held out", func(r *mixed.Record) bool { return r.HeldOut }},
		{"synthetic", (*mixed.Record).Synthetic},
		{"scikit-learn", func(r *mixed.Record) bool { return !r.Synthetic() }},
	} {
		var tpe, random []mixed.Scores
		for _, r := range records {
			if group.has(r) {
				tpe, random = append(tpe, r.Ratio("tpe")), append(random, r.Ratio("random"))
			}
		}
		means.Add(group.name, fmt.Sprint(len(tpe)), scores("%.2f", mixed.GeometricMean(tpe)), scores("%.2f", mixed.GeometricMean(random)))
	}
	note := fmt.Sprintf("The geometric mean of peano's regret over a peer's, after %d, %d and %d calls. Below 1, peano\n"+
		"is ahead. docs/categories.md has the set-up.", mixed.Calls[0], mixed.Calls[1], mixed.Calls[2])
	return out.report("mixed", nil,
		section{"Problems with categories", note, means.WriteMarkdown},
		section{"Each problem", "Regrets, as geometric means over the seeds, after those numbers of calls.", each.WriteMarkdown})
}

func scores(format string, s mixed.Scores) string {
	return fmt.Sprintf(format+", "+format+", "+format, s[0], s[1], s[2])
}
