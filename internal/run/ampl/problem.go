// Package ampl reads the .nl files in which AMPL, Pyomo and JuMP state a problem, as formulas for
// package model, and writes the .sol files that they read back. docs/ampl.md says what is supported.
//
// The formats are those of the AMPL Solver Library (ASL): jac0dim.c has the header, fg_read.c the
// segments, rops.c the meaning of each operator, and writesol.c the solution.
package ampl

import (
	"fmt"
	"math"

	"github.com/peano-opt/peano/model"
)

// Problem is what an .nl file states. Each number in a formula is the shortest decimal of the file's float64.
type Problem struct {
	// Variables are in the file's order, which a solution keeps.
	Variables []model.Variable
	// Definitions names the values that the formulas share. It goes before the first objective.
	Definitions string
	// Objectives has at least one, which is 0 if the file has none.
	Objectives []Objective
	// Constraints leaves out the rows that have no limit.
	Constraints []Constraint
	// Start is nil unless the file has starting values. It is a point that the variables can take.
	Start []float64
	// Named says that the names are the writer's, and not v0, v1 and so on.
	Named bool
	// Notes say what was passed over, for people to read.
	Notes []string

	header header
}

// Objective is a formula to minimize or maximize. Its name is one that a formula can define.
type Objective struct {
	Name, Formula string
	Maximize      bool
}

// Constraint is a relation.
type Constraint struct {
	// Label is short, such as "mass <= 5".
	Label string

	body             string
	limits           span
	logical, rounded bool
}

// hasRoom reports whether it is an inequality. An equation has the tolerance of package model.
func (c *Constraint) hasRoom() bool { return !c.logical && c.limits.lower != c.limits.upper }

// Formula returns the relation, with room at its limits.
func (c *Constraint) Formula(room Room) string { return room.widen(c).relation(c.body, shortest) }

// HasObjective reports whether the file has one.
func (p *Problem) HasObjective() bool { return p.header.objectives > 0 }

// Model returns the problem with one of its objectives.
func (p *Problem) Model(objective int, room Room) model.Model {
	o := p.Objectives[objective]
	m := model.Model{Variables: p.Variables, Objectives: []model.Objective{{Formula: p.Definitions + o.Formula, Maximize: o.Maximize}}}
	for _, c := range p.Constraints {
		m.Constraints = append(m.Constraints, model.Constraint{Formula: c.Formula(room)})
	}
	return m
}

// EmptyRange names a variable that can take no value. That makes a problem infeasible, and
// package model refuses it.
func (p *Problem) EmptyRange() error {
	for _, v := range p.Variables {
		if lower, upper := reach(v); lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
			kind := map[bool]string{false: "number", true: "integer"}[v.Integer]
			return fmt.Errorf("the bounds of %s are %v and %v, and no %s lies between them", v.Name, v.Lower, v.Upper, kind)
		}
	}
	return nil
}

// reach returns the least and the greatest value of a variable.
func reach(v model.Variable) (lower, upper float64) {
	if v.Integer {
		return math.Ceil(v.Lower), math.Floor(v.Upper)
	}
	return v.Lower, v.Upper
}

// nearest returns the value of a variable that is nearest to x.
func nearest(v model.Variable, x float64) float64 {
	if v.Integer {
		x = math.Round(x)
	}
	lower, upper := reach(v)
	return min(max(x, lower), upper) + 0
}
