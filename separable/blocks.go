package separable

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/bounds"
)

// MinimizeBlocks minimizes a black box that is a sum of functions, each of one block
// of variables. A block lists variables, counted from 0; those in no block form one more.
//
// It searches one block after another, with the others held at the best point so
// far, so every trial is a call of the objective and the settings mean what they do in
// peano.Minimize. MaxTrials of zero is as in Minimize, and Result.Minima is empty.
// There can be no constraints and no journal.
// Nothing checks that the blocks add up. If they do not, the result is still a true
// trial, but may be far from the minimum.
func MinimizeBlocks(ctx context.Context, p peano.Problem, blocks [][]int, s peano.Settings) (peano.Result, error) {
	blocks, err := completeBlocks(p, blocks)
	if err != nil {
		return peano.Result{F: math.NaN()}, fmt.Errorf("separable: %w", err)
	}
	if len(blocks) < 2 {
		return peano.Minimize(ctx, p, s)
	}
	largest, dims, weight := 0, 0, 0
	for _, block := range blocks {
		largest, dims, weight = max(largest, len(block)), dims+len(block), weight+len(block)*len(block)
	}
	l, err := newLedger(p.Lower, p.Upper, largest, p.Maximize, s)
	if err != nil {
		return peano.Result{F: math.NaN()}, err
	}
	budget := cmp.Or(s.MaxTrials, max(peano.DefaultMaxTrials, 200*dims))
	going := func() bool { return ctx.Err() == nil && !l.reached() && l.result.Trials < budget }

	// One block that fails would spoil the search of every other, so a valid point comes first.
	random := rand.New(rand.NewPCG(0, 0))
	for k := 0; going() && (k < len(s.Guesses) || l.result.X == nil); k++ {
		x := make([]float64, len(p.Lower))
		for i, low := range p.Lower {
			share := 0.5
			if k > len(s.Guesses) {
				share = random.Float64()
			}
			x[i] = min(max(low*(1-share)+p.Upper[i]*share, low), p.Upper[i])
		}
		if k < len(s.Guesses) {
			copy(x, s.Guesses[k])
		}
		for i, integer := range p.Integer {
			if integer {
				x[i] = min(max(math.Round(x[i]), math.Ceil(p.Lower[i])), math.Floor(p.Upper[i]))
			}
		}
		if t := p.Evaluate(ctx, x); t.Err == nil || ctx.Err() == nil {
			l.recordWhole(t)
		}
	}

	status := peano.Exhausted
	for _, block := range blocks {
		if !going() {
			return l.close(ctx, peano.BudgetSpent)
		}
		own := p
		own.Lower, own.Upper = slices.Clone(l.result.X), slices.Clone(l.result.X)
		for _, i := range block {
			own.Lower[i], own.Upper[i] = p.Lower[i], p.Upper[i]
		}
		share := float64(len(block)*len(block)) / float64(weight)
		weight -= len(block) * len(block)
		// The settings were checked, and close sees ctx's error.
		result, _ := peano.Minimize(ctx, own, peano.Settings{
			Method: s.Method, Workers: s.Workers, Async: s.Async, Target: s.Target,
			MaxTrials: max(int(share*float64(budget-l.result.Trials)), 1),
			Known:     []peano.Trial{{X: l.result.X, F: l.result.F}},
			Progress:  func(progress peano.Progress) { l.recordWhole(progress.Last) },
		})
		status = weaker(status, result.Status)
	}
	return l.close(ctx, status)
}

// completeBlocks checks the input. It returns blocks that hold each free variable once.
func completeBlocks(p peano.Problem, given [][]int) (blocks [][]int, err error) {
	if p.Simulate != nil || len(p.Constraints) > 0 {
		return nil, errors.New("Problem.Constraints or Simulate is set, and constraints would tie the blocks together")
	}
	if err := bounds.Check("Problem.Lower", p.Lower, "Problem.Upper", p.Upper); err != nil {
		return nil, err
	}
	// Minimize checks the rest of the problem, a few variables at a time.
	for first := 0; first < len(p.Lower); first += peano.MaxDim {
		few := p
		few.Upper = slices.Clone(p.Upper)
		for i, lower := range p.Lower {
			if i < first || i >= first+peano.MaxDim {
				if few.Upper[i] = lower; i < len(p.Integer) && p.Integer[i] {
					few.Upper[i] = math.Ceil(lower)
				}
			}
		}
		if err := dryRun(few, peano.Settings{}); err != nil {
			return nil, err
		}
	}
	home := slices.Repeat([]int{len(given)}, len(p.Lower))
	for k, block := range given {
		for _, i := range block {
			if i < 0 || i >= len(home) {
				return nil, fmt.Errorf("blocks[%d] has variable %d, want 0 to %d", k, i, len(home)-1)
			}
			if home[i] != len(given) {
				return nil, fmt.Errorf("variable %d is in blocks[%d] and in blocks[%d]: join blocks that share a variable", i, home[i], k)
			}
			home[i] = k
		}
	}
	blocks = make([][]int, len(given)+1)
	for i, k := range home {
		if p.Lower[i] < p.Upper[i] {
			blocks[k] = append(blocks[k], i)
		}
	}
	return slices.DeleteFunc(blocks, func(block []int) bool { return len(block) == 0 }), nil
}
