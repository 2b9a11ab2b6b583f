package model

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/big"
	"strconv"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/branchbound"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/numeric/decimal"
)

// Proof is what is proved of the minimum or the maximum. It holds whatever the status.
type Proof struct {
	// Lower ≤ optimum ≤ Upper. A bound that was not proved is infinite.
	Lower, Upper float64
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
	// Undefined and UndefinedProved tell of points where the formula has no value, which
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
	found, err := branchbound.Minimize(ctx, p.minimized(p.formula), p.Lower, p.Upper, settings)
	if found.Status == branchbound.NotStopped {
		return Result{}, err
	}

	proof := &Proof{
		Boxes: found.Boxes, WideGap: found.WideGap, RegionsCutShort: found.RegionsCutShort,
		Undefined: found.Undefined, UndefinedProved: found.UndefinedProved,
	}
	if found.CutShortBy != branchbound.NotStopped {
		proof.CutShortBy = Status(found.CutShortBy.String())
	}
	proof.Lower, proof.Upper = p.bounds(found.Lower, found.Upper)
	for _, box := range found.Regions {
		lower, upper := graph.Box(box).Bounds()
		proof.Regions = append(proof.Regions, Region{Point{p.names, lower}, Point{p.names, upper}})
	}
	r := Result{
		Best:   naming{p, p.sense}.trial(peano.Trial{X: found.X, F: found.F}),
		Trials: found.Trials, Status: Status(found.Status.String()), Proof: proof,
	}
	if proof.within(tol) {
		r.Status, err = Certified, nil
	} else if r.Status == Certified {
		// The tolerance is below the rounding of the printed bounds.
		r.Status, proof.WideGap, proof.CutShortBy = PrecisionNotReached, false, NotStopped
	}
	return r, err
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
