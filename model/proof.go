package model

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/branchbound"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/numeric/decimal"
)

// Proof is what is proved of the minimum or the maximum. It holds whatever the status.
//
// The bounds are over all points that meet the constraints, with equations within Model.EqTol,
// and Result.Best is proved to be such a point. A stepped or listed value is the decimal that
// one would type.
type Proof struct {
	// Lower ≤ optimum ≤ Upper. A bound that was not proved is infinite.
	Lower, Upper float64
	// EqTol is how far the points that the bounds cover may miss an equation. It is 0 with no equation.
	EqTol float64
	// WideEqTol says that the optimum with exact equations is proved to be worse than these bounds
	// by over 100 times the tolerance, if there is one at all. It comes of a short search, which
	// can miss that.
	WideEqTol bool
	// Boxes is the number of boxes that were looked at.
	Boxes int
	// WideGap says that the status is Certified, but that the gap is large beside the
	// value, so that the best point may be far from the optimum. A lower Tol narrows it,
	// unless CutShortBy says that a limit ended the work on it: BudgetSpent, TimedOut or Cancelled.
	WideGap    bool
	CutShortBy Status
	// Regions, if asked for, hold every global optimizer between them. RegionsCutShort
	// says that they may hold much else.
	Regions         []Region
	RegionsCutShort bool
	// Undefined and UndefinedProved tell of points where a formula has no value, which
	// the bounds leave out, as in branchbound.Result.
	Undefined       string
	UndefinedProved bool
}

// Region is a box, by two corners.
type Region struct{ Lower, Upper Point }

// String returns the bounds as in [-1.0000001, -1], rounded outwards, so that they hold
// as printed. Under the status Certified these decimals are within the tolerance too.
func (p *Proof) String() string {
	return fmt.Sprintf("[%s, %s]", decimal.Down(p.Lower), decimal.Up(p.Upper))
}

func (p *problem) prove(ctx context.Context, s *Settings) (Result, error) {
	tol := cmp.Or(s.Certify.Tol, branchbound.DefaultTol)
	settings := branchbound.Settings{
		Tol: p.tolerance(tol), MaxBoxes: s.Certify.MaxBoxes, Workers: s.Workers, Regions: s.Certify.Regions, Algorithm: branchbound.Default(),
	}
	settings.Algorithm.Separate = !s.NoSeparate
	if s.Progress != nil {
		settings.Progress = func(at branchbound.Progress) {
			proof, none := &Proof{Boxes: at.Boxes}, Trial{F: math.NaN()}
			proof.Lower, proof.Upper = p.bounds(at.Lower, at.Upper)
			s.Progress(Progress{Last: none, Best: none, Proof: proof})
		}
	}
	found, err := branchbound.Solve(ctx, p.toProve(), settings)
	if found.Status == branchbound.NotStopped {
		return Result{}, err
	}

	proof := &Proof{
		Boxes: found.Boxes, WideGap: found.WideGap, RegionsCutShort: found.RegionsCutShort,
		Undefined: found.Undefined, UndefinedProved: found.UndefinedProved,
	}
	if p.hasEquation() {
		proof.EqTol, proof.WideEqTol = cmp.Or(p.EqTol, peano.DefaultEqTol), p.gainsByEqTol(ctx, found, tol)
	}
	if found.CutShortBy != branchbound.NotStopped {
		proof.CutShortBy = Status(found.CutShortBy.String())
	}
	proof.Lower, proof.Upper = p.bounds(found.Lower, found.Upper)
	for _, box := range found.Regions {
		lower, upper := graph.Box(box).Bounds()
		proof.Regions = append(proof.Regions, Region{Point{p.names, lower}, Point{p.names, upper}})
	}
	r := Result{Trials: found.Trials, Status: Status(found.Status.String()), Proof: proof}
	r.Best, r.Constraints = p.provedBest(found)
	for i, x := range found.X {
		if r.Status == Unbounded && math.Abs(x) >= diverged {
			r.Diverging = append(r.Diverging, p.names.list[i])
		}
	}
	if proof.within(tol) {
		r.Status, err = Certified, nil
	} else if r.Status == Certified {
		// The tolerance is below the rounding of the printed bounds.
		r.Status, proof.WideGap, proof.CutShortBy = PrecisionNotReached, false, NotStopped
	}
	return r, err
}

const (
	// eqTolGain is how many tolerances a result must gain from EqTol to be worth a warning. An
	// ordinary equation gains a few.
	eqTolGain = 100
	// The search for that has the proof's boxes and leastExactBoxes, up to mostExactBoxes.
	leastExactBoxes, mostExactBoxes = 8, 200
)

// gainsByEqTol reports whether a lower bound with next to no EqTol is well above the best value.
func (p *problem) gainsByEqTol(ctx context.Context, found branchbound.Result, tol float64) bool {
	if found.X == nil || !finite(found.Lower) || ctx.Err() != nil {
		return false
	}
	exact, algorithm := p.toProve(), branchbound.Default()
	exact.EqTol, algorithm.LocalSearch, algorithm.Refine = math.SmallestNonzeroFloat64, false, false
	settings := branchbound.Settings{Tol: tol, MaxBoxes: min(found.Boxes+leastExactBoxes, mostExactBoxes), Workers: 1, Algorithm: algorithm}
	bounds, _ := branchbound.Solve(ctx, exact, settings) // they hold however it ends
	return bounds.Lower-found.Upper > eqTolGain*tol*max(1, math.Abs(found.Upper))
}

// diverged is the size of a variable for which branchbound says Unbounded.
const diverged = 1e100

// toProve takes a category for its number, which is all that a formula compares.
func (p *problem) toProve() branchbound.Problem {
	own := branchbound.Problem{Objective: p.minimized(p.formula), Lower: p.Lower, Upper: p.Upper, Step: p.Step, Values: p.Values, EqTol: p.EqTol}
	for _, d := range p.domains {
		own.Integer = append(own.Integer, d.Integer || d.Categories != nil)
	}
	for _, c := range p.conditions {
		own.Constraints = append(own.Constraints, c.relation)
	}
	return own
}

// provedBest returns Result.Best and Result.Constraints. The point is proved to meet each
// constraint, also where floating point misses one, as in 3·0.1 ≤ 0.3.
func (p *problem) provedBest(found branchbound.Result) (Trial, []ConstraintState) {
	best := peano.Trial{X: found.X, F: found.F}
	if found.X == nil || len(p.conditions) == 0 {
		return naming{p, p.sense}.trial(best), nil
	}
	for _, excess := range p.Evaluate(context.Background(), found.X).Constraints {
		if !(excess < 0) {
			excess = 0
		}
		best.Constraints = append(best.Constraints, max(excess, -math.MaxFloat64))
	}
	states := p.states(best, p.typicalNear(found.X))
	for j, s := range states {
		states[j].Met, states[j].Active = true, s.Active || !s.Met
	}
	return naming{p, p.sense}.trial(best), states
}

// typicalNear stands in for a search's first trials: it looks all over the box. If that is infinite,
// it looks around a point, on the scale of each of its values.
func (p *problem) typicalNear(centre []float64) typical {
	y, x, random := typical{}, make([]float64, len(centre)), rand.New(new(rand.PCG))
	endless := slices.ContainsFunc(slices.Concat(p.Lower, p.Upper), func(bound float64) bool { return !finite(bound) })
	for range typicalTrials {
		for i, c := range centre {
			t, lower, upper := random.Float64(), p.Lower[i], p.Upper[i]
			if reach := cmp.Or(math.Abs(c), 1); endless {
				lower, upper = max(lower, c-reach), min(upper, c+reach)
			}
			x[i] = (1-t)*lower + t*upper
		}
		var excesses []float64
		p.eachCondition(p.Evaluate(context.Background(), x).Constraints, func(_ int, _ condition, own []float64) bool {
			excesses = append(excesses, slices.Max(own))
			return true
		})
		y.note(Trial{Constraints: excesses})
	}
	return y
}

// within reports whether upper - lower ≤ tol·max(1, |upper|) for the printed numbers,
// whether they are read as float64 or as exact decimals.
func (p *Proof) within(tol float64) bool {
	if !finite(p.Lower) || !finite(p.Upper) || p.Upper-p.Lower > tol*max(1, math.Abs(p.Upper)) {
		return false
	}
	exact := func(text string) *big.Rat {
		x, _ := new(big.Rat).SetString(text)
		return x
	}
	upper, allowed := exact(decimal.Up(p.Upper)), exact(strconv.FormatFloat(tol, 'g', -1, 64))
	if math.Abs(p.Upper) > 1 {
		allowed.Mul(allowed, new(big.Rat).Abs(upper))
	}
	return upper.Sub(upper, exact(decimal.Down(p.Lower))).Cmp(allowed) <= 0
}
