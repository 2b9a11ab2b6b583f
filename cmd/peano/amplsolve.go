package main

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/run/ampl"
	"github.com/peano-opt/peano/model"
)

const (
	// searchShare of the time is kept for a search, which follows a proof that does not close.
	searchShare = 0.1
	defaultTol  = 1e-6
	// strictEqTol is the default of a proof. A user of this protocol sees the point, and seldom the message.
	strictEqTol = 1e-8
	// The check of a result divides the tolerances by these, which still leaves room for rounding.
	eqTolDivisor, roomDivisor = 100, 1000
	// It has the proof's boxes and leastCheckBoxes, up to mostCheckBoxes.
	leastCheckBoxes, mostCheckBoxes = 8, 200
)

// tolerances say by how much the constraints may be missed.
type tolerances struct {
	eqTol float64
	room  ampl.Room
}

// tolerances returns those to try first, and those for when floating point finds no way with them.
// What the user has set is the same in both.
func (o *amplOptions) tolerances(p *ampl.Problem) (strict, lenient tolerances) {
	strict = tolerances{cmp.Or(o.eqTol, strictEqTol), ampl.Room{Rounded: ampl.DefaultRoom}}
	lenient = tolerances{cmp.Or(o.eqTol, peano.DefaultEqTol), ampl.Room{Rounded: ampl.DefaultRoom, Typed: ampl.DefaultRoom}}
	if p.HasLargeNumber() {
		strict.eqTol = lenient.eqTol
	}
	if o.ineqTol != nil {
		strict.room = ampl.Room{Rounded: *o.ineqTol, Typed: *o.ineqTol}
		lenient.room = strict.room
	}
	return strict, lenient
}

// attempt is a proof or a search. One that was not made has the status NotStopped.
type attempt struct {
	model.Result
	tolerances
}

func (o *amplOptions) attempt(ctx context.Context, p *ampl.Problem, t tolerances, until time.Time, s model.Settings) (attempt, error) {
	m := p.Model(o.objective-1, t.room)
	m.EqTol, s.Timeout = t.eqTol, max(time.Until(until), time.Nanosecond)
	r, err := model.Solve(ctx, m, s)
	return attempt{r, t}, err
}

func (o *amplOptions) prove(ctx context.Context, p *ampl.Problem, t tolerances, until time.Time, boxes int) (attempt, error) {
	return o.attempt(ctx, p, t, until, model.Settings{Workers: o.workers, Certify: &model.Certify{Tol: cmp.Or(o.tol, defaultTol), MaxBoxes: boxes}})
}

// solve returns an error only for a problem that is refused.
func (o *amplOptions) solve(ctx context.Context, p *ampl.Problem) (ampl.Solution, error) {
	if err := p.EmptyRange(); err != nil {
		message := []string{"peano proved that the problem is infeasible", err.Error()}
		return ampl.Solution{Code: codeEmptyRange, Objective: o.objective - 1, Message: append(message, namesHint(p, err.Error())...)}, nil
	}
	end, forSearch := time.Now().Add(o.timeout), time.Duration(searchShare*float64(o.timeout))
	strict, lenient := o.tolerances(p)
	a := amplOutcome{problem: p, objective: o.objective - 1}
	var err error
	if o.certify {
		if a.proved, err = o.prove(ctx, p, strict, end.Add(-forSearch), o.maxBoxes); a.proved.Status == model.NotStopped {
			return ampl.Solution{}, err
		}
		// Constraints that leave no room between them may hold no float64. No tolerance helps at a pole.
		if a.proved.Status == model.PrecisionNotReached && lenient != strict && p.Constraints != nil && !a.lacksBound() {
			if again, _ := o.prove(ctx, p, lenient, end.Add(-forSearch), o.maxBoxes); again.Status == model.Certified || again.hasPoint() && !a.proved.hasPoint() {
				a.proved = again
			}
		}
	}
	if a.proved.Status == model.Certified {
		a.restsOnTolerances = o.restsOnTolerances(ctx, p, a.proved, end)
	} else if a.isOpen() {
		t := lenient
		if a.proved.hasPoint() {
			t = a.proved.tolerances // or the search would win by its tolerances alone
		}
		// A search takes fewer variables than a proof, whose bounds then stand alone.
		a.searched, err = o.attempt(ctx, p, t, time.Now().Add(max(time.Until(end), forSearch)), model.Settings{MaxTrials: o.maxTrials, Guesses: startOf(p)})
		if a.searched.Status == model.NotStopped && !o.certify {
			return ampl.Solution{}, err
		}
	}
	return a.solution(), nil
}

func startOf(p *ampl.Problem) []model.Point {
	if p.Start == nil {
		return nil
	}
	start := map[string]float64{}
	for i, v := range p.Variables {
		start[v.Name] = p.Start[i]
	}
	return []model.Point{model.NewPoint(start, nil)}
}

// restsOnTolerances reports whether a short proof shows that with far smaller tolerances the optimum
// is worse by more than tol, or that there is none.
func (o *amplOptions) restsOnTolerances(ctx context.Context, p *ampl.Problem, proved attempt, until time.Time) bool {
	if slices.ContainsFunc(proved.Constraints, isLoose) || proved.Proof.WideEqTol && !p.HasRoundedEquation() {
		return true
	} else if proved.Proof.EqTol == 0 && p.Widened(proved.room) == nil {
		return false
	}
	tight := tolerances{
		max(proved.eqTol/eqTolDivisor, math.SmallestNonzeroFloat64),
		ampl.Room{Rounded: proved.room.Rounded / roomDivisor, Typed: proved.room.Typed / roomDivisor, Scaled: true},
	}
	check, _ := o.prove(ctx, p, tight, until, min(proved.Proof.Boxes+leastCheckBoxes, mostCheckBoxes))
	if check.Proof == nil {
		return proved.Proof.WideEqTol
	}
	loss := check.Proof.Lower - proved.Proof.Upper
	if p.Objectives[o.objective-1].Maximize {
		loss = proved.Proof.Lower - check.Proof.Upper
	}
	// WideEqTol compares with exact equations, which n = 0.3/0.1 fails by rounding. The check has the last word on that.
	return loss > cmp.Or(o.tol, defaultTol)*max(1, math.Abs(proved.Best.F)) || proved.Proof.WideEqTol && check.Status != model.Certified
}

func isLoose(c model.ConstraintState) bool { return c.Loose }
