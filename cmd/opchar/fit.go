package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/peano-opt/peano/fit"
	"github.com/peano-opt/peano/internal/figure/table"
	"github.com/peano-opt/peano/internal/suite/fits"
)

type fitCommand struct {
	Data string `required:"" placeholder:"DIR" help:"Folder with nist.csv and nist/."`
}

func (c fitCommand) Run(ctx context.Context, out *output) error {
	problems, err := fits.NIST(c.Data)
	if err == nil {
		err = os.MkdirAll(out.dir, 0o755)
	}
	if err != nil {
		return err
	}
	nist, err := certifiedFits(ctx, problems)
	if err != nil {
		return err
	}
	curves, err := syntheticFits(ctx)
	if err != nil {
		return err
	}
	return out.report("fit", nil,
		section{"NIST's nonlinear regressions", "Yes means a sum of squares within a relative 1e-6 of the certified one, or within 1e-20. The digits are the\n" +
			"fewest that are right of any parameter and of any standard error, in either of our runs; like terms may change places.\n" +
			"The peers ran once, by internal/suite/fits/peers.py, with SciPy 1.17.1 and lmfit 1.3.4 at their defaults.\n" +
			"lmfit's differential evolution needs bounds, and ±1e6 stands in for none.", nist.WriteMarkdown},
		section{"Made-up curves, with no bounds and no start", "Found means a sum of squares no higher than at the parameters that made the data.", curves.WriteMarkdown})
}

var yesOrNo = map[bool]string{true: "yes", false: "no"}

func certifiedFits(ctx context.Context, problems []fits.Certified) (*table.Table, error) {
	rows := table.New(slices.Concat([]string{"problem", "ours, in the box", "ours, no bounds"}, fits.PeerNames, []string{"digits of values", "digits of errors"})...)
	reached := make([]int, 2+len(fits.PeerNames))
	for _, c := range problems {
		var sums []float64
		values, errors := math.Inf(1), math.Inf(1)
		for _, p := range []fit.Problem{c.Boxed(), c.Problem} {
			r, err := fit.Solve(ctx, p, fit.Settings{})
			if err != nil {
				return nil, fmt.Errorf("%s: %w", c.Name, err)
			}
			v, e := c.Digits(r)
			sums, values, errors = append(sums, r.F), min(values, v), min(errors, e)
		}
		cells := []string{c.Name}
		for k, f := range append(sums, c.Peers()...) {
			if cells = append(cells, yesOrNo[c.Reached(f)]); c.Reached(f) {
				reached[k]++
			}
		}
		rows.Add(append(cells, fmt.Sprint(math.Floor(values)), fmt.Sprint(math.Floor(errors)))...)
	}
	cells := []string{fmt.Sprint("of ", len(problems))}
	for _, count := range reached {
		cells = append(cells, fmt.Sprint(count))
	}
	rows.Add(append(cells, "", "")...)
	return rows, nil
}

func syntheticFits(ctx context.Context) (*table.Table, error) {
	rows := table.New("curve", "parameters", "rows", "rows searched", "trials", "found")
	for _, s := range slices.Concat(fits.Everyday, fits.Long) {
		p, atTruth, err := s.Make(1)
		if err != nil {
			return nil, err
		}
		r, err := fit.Solve(ctx, p, fit.Settings{})
		if err != nil {
			return nil, fmt.Errorf("%s: %w", s.Name, err)
		}
		rows.Add(s.Name, fmt.Sprint(len(s.Truth)), fmt.Sprint(s.Rows), fmt.Sprint(r.Searched), fmt.Sprint(r.Trials), yesOrNo[r.F <= atTruth])
	}
	return rows, nil
}
