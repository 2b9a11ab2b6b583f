package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/peano-opt/peano/branchbound"
	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/model"
)

// smallestReference is the multiple of the rounding that stands in for a sum of squares below
// it: 2⁻⁵² of the data's own. No relative gap can be proved around 0.
const smallestReference = 0x1p48

type proof struct {
	model.Proof
	status   model.Status
	warnings []string
}

func (t *task) checkProof() error {
	c := t.Certify
	if c == nil {
		return nil
	}
	open := slices.DeleteFunc(t.space.Free(), func(j int) bool { return finite(t.space.Lower[j]) && finite(t.space.Upper[j]) })
	switch {
	case t.Func != nil:
		return fieldError(fieldCertify, -1, "a proof needs a Model, and cannot look into a Func")
	case c.Regions:
		return fieldError(fieldCertify, -1, "a fit has no Regions")
	case !(c.Tol >= 0 && c.Tol < 1) || c.MaxBoxes < 0 || t.Workers < 0:
		return fieldError(fieldCertify, -1, "Tol is %v, MaxBoxes %d and Workers %d: want none below 0, and Tol below 1", c.Tol, c.MaxBoxes, t.Workers)
	case len(open) > 0:
		return fieldError(fieldCertify, -1, "a proof needs finite bounds on every parameter, and there are none on %s", t.list(open))
	}
	const perRow = 4 // a standard deviation, a quotient, a square and a sum
	if most := formula.MaxVertices / (len(t.equation.Residual.Nodes()) + perRow); len(t.data.Observed) > most {
		return fieldError(fieldCertify, -1, "a proof writes the model out for each row, and takes at most %d rows of this one, not %d", most, len(t.data.Observed))
	}
	return nil
}

// sumOfSquares returns scale·Σ residual², as a formula of the parameters. A value of the data
// means its shortest decimal, as it does in any formula.
func (t *task) sumOfSquares(scale float64) *formula.Formula {
	b, residual := graph.NewBuilder(t.names), t.equation.Residual
	decimal := func(x float64) graph.ID {
		exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
		return b.Fraction(exact)
	}
	sum, copies := b.Float(0), make([]graph.ID, len(residual.Nodes()))
	for row := range t.data.Observed {
		for id := range copies {
			switch {
			case id < len(t.names):
				copies[id] = graph.ID(id)
			case id < residual.Dim():
				copies[id] = decimal(t.data.Columns[id-len(t.names)][row])
			default:
				copies[id] = b.Copy(residual, graph.ID(id), func(operand graph.ID) graph.ID { return copies[operand] })
			}
		}
		r := copies[residual.Root()]
		if t.sigma != nil {
			r = b.Binary(graph.Div, r, decimal(t.sigma[row]))
		}
		sum = b.Binary(graph.Add, sum, b.Binary(graph.Mul, r, r))
	}
	return (*formula.Formula)(b.Graph(b.Binary(graph.Mul, b.Float(scale), sum), nil))
}

// certify proves bounds on the least sum of squares, and adds any better fit that the proof
// comes upon. The prover's tolerance is relative only from 1 up, so the sum is scaled to that
// by a power of two, which rounds nothing.
func (t *task) certify(found *outcome) (*proof, error) {
	floor := smallestReference * found.Rounding
	reference := cmp.Or(max(found.minima[0].F, floor), 1)
	scale := math.Ldexp(1, -math.Ilogb(reference))
	f, tol := t.sumOfSquares(scale), cmp.Or(t.Certify.Tol, branchbound.DefaultTol)
	r, err := branchbound.Minimize(t.ctx, f, t.space.Lower, t.space.Upper, branchbound.Settings{Tol: tol, MaxBoxes: t.Certify.MaxBoxes, Workers: t.Workers})
	if r.Status == branchbound.NotStopped {
		return nil, &FieldError{fieldCertify, -1, err}
	}
	if r.X != nil && r.F/scale < found.minima[0].F {
		t.ctx = context.WithoutCancel(t.ctx) // one short descent, so that the fit is as good as the bound
		if p := found.Descend(r.X, coarse); finite(p.F) {
			t.record(&found.minima, found.Objective, p).hits += agreement
		}
	}
	pinned := (*formula.Formula)((*graph.Graph)(f).Pinned(t.box()[:len(t.names)]))
	if at, err := pinned.Enclose(graph.PointBox(found.minima[0].X)); err == nil && at.Defined {
		r.Upper = min(r.Upper, at.Value.Hi)
	}
	p := &proof{status: model.Status(r.Status.String()), Proof: model.Proof{
		Lower: max(r.Lower, 0) / scale, Upper: r.Upper / scale, Boxes: r.Boxes, Undefined: r.Undefined, UndefinedProved: r.UndefinedProved,
	}}
	if finite(p.Upper) && p.Upper-p.Lower <= tol*cmp.Or(max(p.Upper, floor), 1) {
		if p.status = model.Certified; p.Upper-p.Lower > tol*p.Upper {
			p.warnings = []string{fmt.Sprintf("the fit is all but exact, so the proof's tolerance is relative to %.3g, and not to the sum of squares", floor)}
		}
	} else if p.status == model.Certified {
		p.status = model.PrecisionNotReached
	}
	t.interrupted = r.Status == branchbound.Cancelled
	return p, nil
}
