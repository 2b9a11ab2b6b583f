package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sort"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/peano-opt/peano/internal/figure"
	"github.com/peano-opt/peano/internal/figure/table"
	"github.com/peano-opt/peano/internal/suite/fronts"
	"github.com/peano-opt/peano/opchar"
)

type frontsCommand struct {
	Data string `required:"" placeholder:"DIR" help:"Folder with fronts.csv."`
}

const frontWorkers, frontDisguises = 8, 3

// frontMethods have their keys in the peers' file, or are ours.
var frontMethods = []struct{ key, name string }{
	{"serial", "peano"}, {"parallel", "peano, 8 workers"}, {"dmultimads", "DMulti-MADS"}, {"tpe", "TPE"},
	{"nsga2-20", "NSGA-II, 20"}, {"nsga2-100", "NSGA-II, 100"}, {"iopt", "iOpt"}, {"disguised", "peano, disguised"},
}

// frontMarks are the calls that the tables show.
var frontMarks = []int{100, 300, 1000}

// frontShares has the runs of each method on each problem.
type frontShares map[fronts.Entry][]fronts.Shares

func (c frontsCommand) Run(ctx context.Context, out *output) error {
	set, err := fronts.Read(c.Data)
	if err != nil {
		return err
	}
	more, err := fronts.More()
	if err != nil {
		return err
	}
	var shares frontShares
	if shares, err = fronts.PeerRuns(); err != nil {
		return err
	}
	runner, err := out.start(opchar.OwnStop)
	if err != nil {
		return err
	}
	runs := map[string][]fronts.Run{}
	type job struct {
		key      string
		problems []fronts.Problem
		workers  int
	}
	jobs := []job{{"serial", slices.Concat(set, more), 1}, {"parallel", set, frontWorkers}, {"disguised", nil, 1}}
	for disguise := range frontDisguises {
		for _, p := range set {
			jobs[2].problems = append(jobs[2].problems, p.Disguised(1+disguise))
		}
	}
	for _, j := range jobs {
		if runs[j.key], err = searchFronts(ctx, runner, j.problems, j.workers); err != nil {
			return err
		}
		for _, run := range runs[j.key] {
			entry := fronts.Entry{Problem: run.Name, Method: j.key}
			shares[entry] = append(shares[entry], run.Shares())
		}
	}
	if err := shares.save(filepath.Join(out.dir, "fronts.csv"), slices.Concat(set, more)); err != nil {
		return err
	}
	held := slices.DeleteFunc(slices.Clone(set), func(p fronts.Problem) bool { return !fronts.HeldOut(p.Name) })
	if err := shares.plot(out.figure("fronts"), set, held); err != nil {
		return err
	}
	means := table.New("method", fmt.Sprintf("all %d", len(set)), fmt.Sprintf("the %d held out", len(held)))
	for _, m := range frontMethods {
		means.Add(m.name, shares.cell(m.key, set...), shares.cell(m.key, held...))
	}
	return out.report("fronts", nil,
		section{"Several objectives", "The mean share of the best known hypervolume after 100, 300 and 1000 calls. A dash is a figure\n" +
			"that some run lacks. docs/pareto-method.md has the set-up.", means.WriteMarkdown},
		section{"Each problem", "A star marks those that were held out of the tuning.",
			shares.byProblem(set, "serial", "dmultimads", "tpe", "nsga2-20", "iopt").WriteMarkdown},
		section{"With 8 workers", "The calls that reach what one worker has after 100, 300 and 1000, over those that one worker needs\nfor it.",
			workerRatios(runs["serial"][:len(set)], runs["parallel"]).WriteMarkdown},
		section{"More problems", "These are the project's own statements of textbook problems, and had a part in the tuning.",
			shares.byProblem(more, "serial", "nsga2-20").WriteMarkdown})
}

// searchFronts gives a search with several workers twice the calls.
func searchFronts(ctx context.Context, runner opchar.Runner, problems []fronts.Problem, workers int) ([]fronts.Run, error) {
	if runner.Workers < 0 {
		return nil, fmt.Errorf("--workers is %d, want 0 or more", runner.Workers)
	}
	runs := make([]fronts.Run, len(problems))
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(runner.Workers, runtime.GOMAXPROCS(0)))
	for i, p := range problems {
		if runner.Progress != nil {
			runner.Progress("fronts", p.Name, i, len(problems))
		}
		group.Go(func() (err error) {
			runs[i], err = p.Search(running, min(workers, 2)*slices.Max(frontMarks), workers)
			return err
		})
	}
	return runs, group.Wait()
}

func (s frontShares) mean(method string, problems ...fronts.Problem) fronts.Shares {
	var each []fronts.Shares
	for _, p := range problems {
		each = append(each, fronts.Mean(s[fronts.Entry{Problem: p.Name, Method: method}]))
	}
	return fronts.Mean(each)
}

// marked joins a text for each of frontMarks.
func marked(text func(calls int) string) string {
	return text(frontMarks[0]) + ", " + text(frontMarks[1]) + ", " + text(frontMarks[2])
}

func (s frontShares) cell(method string, problems ...fronts.Problem) string {
	mean := s.mean(method, problems...)
	return marked(func(calls int) string {
		if share := mean[slices.Index(fronts.Calls[:], calls)]; !math.IsNaN(share) {
			return fmt.Sprintf("%.3f", share)
		}
		return "-"
	})
}

func (s frontShares) byProblem(problems []fronts.Problem, methods ...string) *table.Table {
	header := []string{"problem", "N", "objectives"}
	for _, m := range frontMethods {
		if slices.Contains(methods, m.key) {
			header = append(header, m.name)
		}
	}
	t := table.New(header...)
	for _, p := range problems {
		row := []string{p.Name, fmt.Sprint(len(p.Lower)), fmt.Sprint(len(p.Ideal))}
		if fronts.HeldOut(p.Name) {
			row[0] += " ★"
		}
		for _, method := range methods {
			row = append(row, s.cell(method, p))
		}
		t.Add(row...)
	}
	return t
}

func workerRatios(serial, parallel []fronts.Run) *table.Table {
	mean := func(runs []fronts.Run, calls int) (share float64) {
		for _, run := range runs {
			share += run.After(calls) / float64(len(runs))
		}
		return share
	}
	ratios := func(serial, parallel []fronts.Run) string {
		return marked(func(calls int) string {
			goal, most := mean(serial, calls), 2*slices.Max(frontMarks)
			needed := func(runs []fronts.Run) float64 {
				return float64(1 + sort.Search(most, func(k int) bool { return mean(runs, k+1) >= goal }))
			}
			if mean(parallel, most) < goal {
				return fmt.Sprintf("over %.2f", float64(most)/needed(serial))
			}
			return fmt.Sprintf("%.2f", needed(parallel)/needed(serial))
		})
	}
	t := table.New("problem", "ratio")
	t.Add("the mean share", ratios(serial, parallel))
	for i, run := range serial {
		t.Add(run.Name, ratios(serial[i:i+1], parallel[i:i+1]))
	}
	return t
}

// save writes the mean over the seeds, for each problem, method and number of calls.
func (s frontShares) save(path string, problems []fronts.Problem) error {
	t := table.New("problem", "method", "calls", "share")
	for _, p := range problems {
		for _, m := range frontMethods {
			for k, share := range s.mean(m.key, p) {
				if !math.IsNaN(share) {
					t.Add(p.Name, m.name, fmt.Sprint(fronts.Calls[k]), fmt.Sprintf("%.4f", share))
				}
			}
		}
	}
	var file bytes.Buffer
	if err := t.WriteCSV(&file); err != nil {
		return err
	}
	return os.WriteFile(path, file.Bytes(), 0o644)
}

// plot draws the mean share against the calls.
func (s frontShares) plot(path string, all, held []fronts.Problem) error {
	f := figure.Figure{Width: 270, Height: 240}
	for i, problems := range [][]fronts.Problem{all, held} {
		p := figure.New(fmt.Sprintf([]string{"all %d problems", "the %d held out"}[i], len(problems)), "calls", "share of the best known hypervolume")
		for series, m := range frontMethods[:len(frontMethods)-1] {
			curve := &plotter.Line{LineStyle: figure.Line(series)}
			for k, share := range s.mean(m.key, problems...) {
				if !math.IsNaN(share) {
					curve.XYs = append(curve.XYs, plotter.XY{X: float64(fronts.Calls[k]), Y: share})
				}
			}
			if p.Add(curve); i == 0 {
				f.Explain(m.name, curve)
			}
		}
		p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, plot.TickerFunc(figure.Decades)
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = float64(fronts.Calls[0]), 1.1*float64(slices.Max(frontMarks)), 0, 1
		f.Panels = append(f.Panels, p)
	}
	return f.Save(path)
}
