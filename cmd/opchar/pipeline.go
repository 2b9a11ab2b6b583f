package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/figure/table"
	"github.com/peano-opt/peano/localtune"
	"github.com/peano-opt/peano/opchar"
	"github.com/peano-opt/peano/separable"
)

// pipelineDensity is the most that 8 variables allow. At the paper's 12, a cell is wider
// than the ball in which Salomon's function counts as solved.
const pipelineDensity = 16

// pipeline is the experiment of Strongin's search with and without separation.
type pipeline struct {
	dims          []int
	boxes         int // for each function and size
	reliabilities []float64
	maxTrials     int
}

type pipelineCommand struct{}

func (pipelineCommand) Run(ctx context.Context, out *output) error {
	return pipeline{dims: []int{2, 4, 8}, boxes: 10, reliabilities: []float64{1.5, 3, 5, 8}, maxTrials: 10_000}.run(ctx, out)
}

// arm is one of the six methods that are compared, apart from its r.
type arm struct {
	separated bool
	rule      localtune.Rule
}

func (a arm) estimate() string {
	return fmt.Sprintf("%v (%d)", a.rule, [...]int{localtune.Global: 1, localtune.Additive: 7, localtune.Adaptive: 8}[a.rule])
}

func (a arm) String() string {
	if a.separated {
		return "separated, " + a.estimate()
	}
	return "whole, " + a.estimate()
}

// armSeries is an arm's run on a class at one r.
type armSeries struct {
	opchar.Series
	r       float64
	ofWhole []int // for each problem, the trials that were of the whole formula
}

func (e pipeline) run(ctx context.Context, out *output) error {
	runner, err := out.start(opchar.FirstValue)
	if err != nil {
		return err
	}
	if runner.Workers < 0 {
		return fmt.Errorf("--workers is %d, want 0 or more", runner.Workers)
	}
	var each, pools []opchar.Series
	trials := table.New("function", "estimate", "whole: r", "solved", "mean trials", "separated: r", "solved", "mean trials", "of them, of the whole")
	costs := table.New("function", "searches", "most variables in one", "operations of the whole", "of the largest searched part", "parts with no search")
	for _, dim := range e.dims {
		pool := make([]opchar.Series, 2*len(rules))
		for _, function := range separableFunctions {
			class, err := newShiftedClass(ctx, function, dim, e.boxes)
			if err != nil {
				return err
			}
			for i, rule := range rules {
				row := []string{class.name, arm{rule: rule}.estimate()}
				for j, a := range []arm{{false, rule}, {true, rule}} {
					s, err := e.atBestR(ctx, runner, class, a)
					if err != nil {
						return err
					}
					p := &pool[j*len(rules)+i]
					*p = opchar.Series{Class: fmt.Sprintf("%d variables", dim), Method: a.String(), Outcomes: slices.Concat(p.Outcomes, s.Outcomes)}
					each, row = append(each, s.Series), append(row, s.cells(a)...)
				}
				trials.Add(row...)
			}
			s, err := class.sizes()
			if err != nil {
				return err
			}
			costs.Add(class.name, fmt.Sprint(s.searches), fmt.Sprint(s.mostVariables), fmt.Sprint(s.whole), fmt.Sprint(s.largest), fmt.Sprint(s.unsearched))
		}
		pools = append(pools, pool...)
	}
	if err := e.plot(out.figure("pipeline"), pools); err != nil {
		return err
	}
	return out.report("pipeline", each,
		section{"Strongin's search, with and without separation", e.note(), summaries(pools)},
		section{"Each function", "The number in a name is that of the variables. The last column is the mean number of the separated\n" +
			"search's trials that evaluated the whole formula. The others were trials of parts and steps of bisections.", trials.WriteMarkdown},
		section{"What a trial costs", "The tables above count a trial of a part as one trial, though it takes fewer operations (+, ×, cos and so on)\n" +
			"than one of the whole. A part is searched twice if both its minimum and its maximum are needed.\n" +
			"These are the parts on the first box.", costs.WriteMarkdown})
}

func (e pipeline) note() string {
	return fmt.Sprintf("Deussen and Naumann's %d functions, each on %d shifted boxes, at density %d. A run has solved its problem at the\n"+
		"first value of the whole formula up to f\\* + %v·max(1, |f\\*|), where f\\* is proved by the certified search.\n"+
		"An unsolved problem counts as the cap of %d trials. For each function, size and method, r is the one of\n"+
		"%s that solves the most boxes, and then needs the fewest trials. The figure\n"+
		"shows these runs. [docs/opchar.md](../docs/opchar.md#separation-before-strongins-search) has the set-up and what it shows.",
		len(separableFunctions), e.boxes, pipelineDensity, solvedWithin, e.maxTrials, strings.ReplaceAll(strings.Trim(fmt.Sprint(e.reliabilities), "[]"), " ", ", "))
}

func (s armSeries) cells(a arm) []string {
	sum := s.Summary()
	cells := []string{fmt.Sprint(s.r), fmt.Sprint(sum.Solved), fmt.Sprintf("%.0f", sum.Mean)}
	if sum.Solved == 0 {
		cells[0] = "–" // no r is better than another
	}
	if !a.separated {
		return cells
	}
	total := 0
	for _, trials := range s.ofWhole {
		total += trials
	}
	return append(cells, fmt.Sprintf("%.0f", float64(total)/float64(len(s.ofWhole))))
}

// atBestR returns the run that solves the most, then has the fewest trials, then the lowest r.
// The paper command's rule, the lowest r that solves all, would often find none.
func (e pipeline) atBestR(ctx context.Context, runner opchar.Runner, class shiftedClass, a arm) (armSeries, error) {
	var all []armSeries
	for k, r := range e.reliabilities {
		if runner.Progress != nil {
			runner.Progress(class.name, a.String(), k, len(e.reliabilities))
		}
		s := armSeries{r: r, ofWhole: make([]int, len(class.problems))}
		s.Series = opchar.Series{Class: class.name, Method: fmt.Sprintf("%v, r = %v", a, r), Outcomes: make([]opchar.Outcome, len(class.problems))}
		group, running := errgroup.WithContext(ctx)
		group.SetLimit(cmp.Or(runner.Workers, runtime.GOMAXPROCS(0)))
		for box := range class.problems {
			group.Go(func() (err error) {
				s.Outcomes[box], s.ofWhole[box], err = e.solve(running, class, box, a, r)
				return err
			})
		}
		if err := group.Wait(); err != nil {
			return armSeries{}, err
		}
		all = append(all, s)
	}
	return slices.MinFunc(all, func(a, b armSeries) int {
		x, y := a.Summary(), b.Summary()
		return cmp.Or(cmp.Compare(y.Solved, x.Solved), cmp.Compare(x.Mean, y.Mean))
	}), nil
}

// solve makes one run. An opchar.Runner cannot, as it sees only calls of the whole function.
func (e pipeline) solve(ctx context.Context, class shiftedClass, box int, a arm, r float64) (o opchar.Outcome, ofWhole int, err error) {
	p, f := class.problems[box], class.formula
	s := peano.Settings{Method: peano.Strongin{R: r, Density: pipelineDensity, Tuning: a.rule}, MaxTrials: e.maxTrials, Target: new(p.target())}
	var result peano.Result
	if a.separated {
		s.Progress = func(progress peano.Progress) {
			if progress.Last.X != nil {
				ofWhole++
			}
		}
		result, err = separable.Minimize(ctx, f, p.lower, p.upper, s)
	} else {
		result, err = peano.Minimize(ctx, peano.Problem{Func: f.Eval, Lower: p.lower, Upper: p.upper}, s)
		ofWhole = result.Trials
	}
	if err != nil {
		return o, 0, fmt.Errorf("%v on %s, box %d: %w", a, class.name, box+1, err)
	}
	o = opchar.Outcome{Problem: fmt.Sprint(box + 1), Dim: len(p.lower), Trials: e.maxTrials, Best: math.Inf(1)}
	// The point is judged, and not the value that a search claims for it.
	if result.X != nil {
		o.Best = f.Eval(result.X)
	}
	if o.Solved = o.Best <= p.target(); o.Solved {
		o.Trials = result.Trials
	}
	return o, ofWhole, nil
}
