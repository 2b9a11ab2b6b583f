package findings

import (
	"cmp"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/figure"
	"github.com/peano-opt/peano/internal/run/sensitivity"
)

// Variable is how much one matters.
type Variable struct {
	Name string
	// Effects has its share of the variance of each objective, as in sensitivity.Effects.Total.
	// Lower and Upper say how far it can move from the best point by itself. Each is NaN if the
	// trials cannot tell.
	Effects      []float64
	Lower, Upper float64

	index int
	ends  [2]sensitivity.End
}

const (
	// The allowance is allowedShare of the best value, but from leastShare to allowedShare of the way
	// to a typical trial, so that it means something for a best value of 0, or a large offset.
	allowedShare, leastShare = 0.01, 0.001
	// Under noise it is at least so many of the noise's deviations.
	noiseDeviations = 3
	// typicalTrials, spread over the box, give the typical value.
	typicalTrials = 50
	// Only so many objectives and constraints get a model.
	mostObjectiveModels, mostConstraintModels = 6, 12
)

// observations returns the trials within the frame for which value gives a finite one.
func (f *Findings) observations(value func(peano.Trial) float64) (all []sensitivity.Observation) {
	for k, t := range f.run.Result.History {
		if y := value(t); y-y == 0 && !slices.ContainsFunc(f.units[k], func(u float64) bool { return !(0 <= u && u <= 1) }) {
			all = append(all, sensitivity.Observation{X: f.units[k], Y: y})
		}
	}
	return all
}

func (f *Findings) findVariables() {
	nan, count := math.NaN(), max(len(f.run.Objectives), 1)
	for _, i := range f.free {
		f.Variables = append(f.Variables, Variable{Name: f.run.Axes[i].Name, Effects: slices.Repeat([]float64{nan}, count), Lower: nan, Upper: nan, index: i})
	}
	if !f.feasible() || f.free == nil {
		return
	}
	objective := func(k int) []sensitivity.Observation {
		return f.observations(func(t peano.Trial) float64 {
			if t.Failed() || math.IsNaN(t.F) { // a program gives values where it is infeasible too
				return nan
			}
			return f.minimized(t, k)
		})
	}
	first := objective(0)
	if f.findTypical(first); f.hasEquation() {
		return
	}
	f.leaveOutValueless(first)
	var models errgroup.Group
	f.effects = make([]sensitivity.Effects, min(count, mostObjectiveModels))
	for k := range f.effects {
		models.Go(func() error {
			f.effects[k] = f.space.Effects(objective(k))
			for v, total := range f.effects[k].Total {
				f.Variables[v].Effects[k] = total
			}
			return nil
		})
	}
	if f.Allowance > 0 && !f.several() {
		f.findTolerances(first)
	}
	_ = models.Wait()
	slices.SortStableFunc(f.Variables, func(a, b Variable) int { return cmp.Compare(b.effect(), a.effect()) })
}

// leaveOutValueless marks the ends of a range where trials were made, and none gave a value.
func (f *Findings) leaveOutValueless(valued []sensitivity.Observation) {
	for k := range f.space {
		low, high := 1.0, 0.0
		for _, o := range valued {
			low, high = min(low, o.X[k]), max(high, o.X[k])
		}
		for i := 0; i < len(f.units) && low <= high; i++ {
			if u := f.units[i][k]; 0 <= u && u < low {
				f.space[k].Below = low
			} else if high < u && u <= 1 {
				f.space[k].Above = 1 - high
			}
		}
	}
}

// effect is the largest that is known, or 0.
func (v Variable) effect() (largest float64) {
	for _, e := range v.Effects {
		if e > largest {
			largest = e
		}
	}
	return largest
}

func (f *Findings) hasEquation() bool {
	return slices.ContainsFunc(f.run.Constraints, func(c Constraint) bool { return c.Equation })
}

// findTypical sets that, and the allowance.
func (f *Findings) findTypical(values []sensitivity.Observation) {
	best := f.minimized(f.bestTrial(), 0)
	spread, _ := f.space.Spread(values, typicalTrials)
	var losses []float64
	for _, o := range spread {
		if loss := math.Abs(o.Y - best); loss > 0 && loss <= math.MaxFloat64 {
			losses = append(losses, loss)
		}
	}
	if slices.Sort(losses); losses == nil {
		return
	}
	const fewest = 5 // as under an equation, where feasible trials are all near the best
	if f.typical = losses[len(losses)/2]; len(losses) < fewest && f.run.Constraints != nil {
		f.typical = max(f.typical, math.Abs(best))
	}
	allowance := min(max(allowedShare*math.Abs(best), leastShare*f.typical), allowedShare*f.typical)
	if f.run.Noisy {
		allowance = max(allowance, noiseDeviations*f.noise())
	}
	f.Allowance = figure.Rounded(allowance, allowance/20)
}

// noise is the deviation of the draws at the best point from its value.
func (f *Findings) noise() (deviation float64) {
	draws := 0
	for _, t := range f.run.Result.History {
		if t.Feasible() && slices.Equal(t.X, f.run.Result.X) {
			deviation, draws = math.Hypot(deviation, f.loss(t)), draws+1
		}
	}
	return deviation / math.Sqrt(float64(max(draws, 1)))
}

func (f *Findings) findTolerances(values []sensitivity.Observation) {
	// The active constraints come first.
	excess := f.run.Result.Constraints
	order := make([]int, min(len(f.run.Constraints), len(excess)))
	for j := range order {
		order[j] = j
	}
	slices.SortStableFunc(order, func(a, b int) int {
		rank := map[bool]int{true: 0, false: 1}
		return cmp.Or(rank[f.run.Constraints[a].Active]-rank[f.run.Constraints[b].Active], cmp.Compare(excess[b], excess[a]))
	})
	var constraints [][]sensitivity.Observation
	for _, j := range order[:min(len(order), mostConstraintModels)] {
		constraints = append(constraints, f.observations(func(t peano.Trial) float64 {
			if j >= len(t.Constraints) || t.Err != nil {
				return math.NaN()
			}
			return t.Constraints[j]
		}))
	}
	best := sensitivity.Observation{X: f.unit(f.run.Result.X), Y: f.minimized(f.bestTrial(), 0)}
	all := f.space.Tolerances(best, f.Allowance, values, constraints)
	f.stopAtFailures(all)
	for k, ends := range all {
		v := &f.Variables[k]
		a, x := f.framed.Axes[v.index], f.run.Result.X[v.index]
		for side, to := range []*float64{&v.Lower, &v.Upper} {
			end := &ends[side]
			if end.Cause == sensitivity.Violated {
				end.Constraint = order[end.Constraint]
			}
			switch at := a.FromUnit(end.At); {
			case end.Cause == sensitivity.Bound && a.Cropped() && f.activeBound(v.index, at) == "":
				end.Cause = sensitivity.Unknown
			case end.Cause == sensitivity.Unknown:
			case end.At == best.X[k]:
				*to = x
			case a.Step != 0:
				*to = figure.Rounded(x+a.Step*math.Round((at-x)/a.Step), a.Step/1e6)
			case end.Cause == sensitivity.Bound || end.Cause == sensitivity.Fails || a.Values != nil:
				*to = figure.Rounded(at, 1e-12*math.Abs(at))
			default:
				*to = figure.Rounded(at, math.Abs(at-x)/20) // it is no surer
			}
		}
		v.ends = ends
	}
}

// leading returns the variables that matter most.
func (f *Findings) leading(most int) (indices []int) {
	for _, v := range f.Variables[:min(most, len(f.Variables))] {
		indices = append(indices, v.index)
	}
	return indices
}
