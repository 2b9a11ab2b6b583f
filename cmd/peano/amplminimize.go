package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/peano-opt/peano/internal/run/ampl"
)

// statedByNL are the flags for what an .nl file says itself, or that need another kind of function.
const statedByNL = "formula objective objectives exec nats var maximize sense data constraints printed read trial-timeout"

// minimizeNL states the problem of an .nl file as the flags would. Constraints in flags come on top of its own.
func (c *minimizeCommand) minimizeNL(ctx context.Context, out streams) error {
	o := &c.Options
	if name := o.firstGiven(statedByNL); name != "" {
		return badInput("--%s cannot go with an .nl file, which states its own variables and objectives as formulas", name)
	}
	p, err := readNL(c.File, out.console)
	if err != nil {
		return err
	} else if err := p.EmptyRange(); err != nil {
		return badInput("%s: %w", c.File, err)
	}
	for _, v := range p.Variables {
		o.Var = append(o.Var, fmt.Sprintf("%s=%v:%v%s", v.Name, v.Lower, v.Upper, map[bool]string{true: ":int"}[v.Integer]))
	}
	o.stateObjectives(p)
	room := ampl.Room{Rounded: ampl.DefaultRoom}
	if line := describeRoom(p, room); line != "" {
		out.console.say("%s: %s", c.File, line)
	}
	var own []string
	for _, constraint := range p.Constraints {
		own, o.constraintLabels = append(own, constraint.Formula(room)), append(o.constraintLabels, constraint.Label)
	}
	o.Constraint = append(own, o.Constraint...)
	if p.Start != nil && o.Guess == nil && !o.Certify {
		var pairs []string
		for i, v := range p.Variables {
			pairs = append(pairs, fmt.Sprintf("%s=%v", v.Name, p.Start[i]))
		}
		o.Guess = []string{strings.Join(pairs, ",")}
	}
	return c.minimize(ctx, o, "", out)
}

func (o *options) stateObjectives(p *ampl.Problem) {
	if only := p.Objectives[0]; len(p.Objectives) == 1 {
		o.Formula, o.Maximize = p.Definitions+only.Formula, only.Maximize
		return
	}
	var senses []string
	for _, each := range p.Objectives {
		o.Objective = append(o.Objective, each.Name+" = "+each.Formula)
		senses = append(senses, map[bool]string{false: "min", true: "max"}[each.Maximize])
	}
	o.Objective[0], o.Sense = p.Definitions+o.Objective[0], senses
}

// labelledConstraints returns each --constraint, or the label that an .nl file gives it.
func (o *options) labelledConstraints() []string {
	return slices.Concat(o.constraintLabels, o.Constraint[len(o.constraintLabels):])
}
