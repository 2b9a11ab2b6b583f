package main

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/model"
)

// formulas returns those of the objectives.
func (o *options) formulas() []string {
	if o.Formula != "" {
		return []string{o.Formula}
	}
	return o.Objective
}

// objectiveCount is at least 1.
func (o *options) objectiveCount() int { return max(len(o.Objective), o.Objectives, 1) }

func (t *task) addObjectives() error {
	count := t.objectiveCount()
	switch {
	case t.Formula != "" && len(t.Objective) > 0:
		return badInput("--formula cannot go with --objective: give each formula as an --objective")
	case t.Objectives > 0 && t.firstGiven("exec nats") == "":
		return badInput("--objectives cannot go with --%s: it counts the values that a program prints, and formulas are each an --objective", t.firstGiven("formula objective"))
	case t.Maximize && t.Sense != "":
		return badInput("--maximize cannot go with --sense, which says it for each objective")
	case count > peano.MaxObjectives:
		return badInput("there are %d objectives, above the limit of %d", count, peano.MaxObjectives)
	}
	t.model.Objectives = make([]model.Objective, count)
	for k, text := range t.formulas() {
		if name := definedName(text); name != "" && len(t.Objective) > 0 {
			text += "\n" + name
		}
		if t.model.Objectives[k].Formula = text; strings.TrimSpace(text) == "" && count > 1 {
			return badInput("--objective %q is empty", text)
		}
	}
	senses := strings.Split(t.Sense, ",")
	if t.Sense != "" && len(senses) != count {
		return badInput("--sense has %d words, want min or max for each of the %d objectives, as in min,max", len(senses), count)
	}
	for k := range count {
		if t.model.Objectives[k].Maximize = t.Maximize; t.Sense == "" {
			continue
		}
		switch word := strings.ToLower(strings.TrimSpace(senses[k])); word {
		case "min", "minimize":
		case "max", "maximize":
			t.model.Objectives[k].Maximize = true
		default:
			return badInput("--sense has %q, want min or max", word)
		}
	}
	return nil
}

var definition = regexp.MustCompile(`(?:^|[;\n])[ \t]*([\pL_][\pL\pN_]*)[ \t]*=[^=;\n][^;\n]*$`)

// definedName returns the name of a formula that ends as in cost = w*h, or else "".
func definedName(text string) string {
	if found := definition.FindStringSubmatch(strings.TrimSpace(text)); found != nil {
		return found[1]
	}
	return ""
}

// objectiveNames returns what to call each of several: its label or name, or a short formula.
func (t *task) objectiveNames() (names []string) {
	const longest = 24
	for k, o := range t.model.Objectives {
		name := strings.Join(strings.Fields(o.Formula), " ")
		if len(t.Read) >= len(t.model.Objectives) {
			name = t.Read[k]
		} else if k < len(t.Objective) {
			name = cmp.Or(definedName(t.Objective[k]), name)
		}
		if name == "" || len([]rune(name)) > longest {
			name = fmt.Sprint("objective ", k+1)
		}
		names = append(names, name)
	}
	return names
}
