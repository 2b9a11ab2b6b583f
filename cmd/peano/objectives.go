package main

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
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
	var senses []string
	if text := strings.Join(t.Sense, ","); text != "" {
		senses = strings.Split(text, ",")
	}
	if t.Objectives == 0 && len(senses) > 1 && t.formulas() == nil {
		t.Objectives = len(senses)
	}
	count := t.objectiveCount()
	switch {
	case t.Formula != "" && len(t.Objective) > 0:
		return badInput("--formula cannot go with --objective: give each formula as an --objective")
	case t.Objectives > 0 && t.firstGiven("exec nats") == "":
		return badInput("--objectives cannot go with --%s: it counts the values that a program prints, and formulas are each an --objective", t.firstGiven("formula objective"))
	case t.Maximize && senses != nil:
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
	if senses != nil && len(senses) != count {
		return badInput("--sense is %s, want one min or max for each objective, and the problem has %d", strings.Join(senses, ","), count)
	}
	for k := range count {
		if t.model.Objectives[k].Maximize = t.Maximize; senses == nil {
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

// objectiveHeaders returns those of their columns: each one's own name, or else its number.
func (t *task) objectiveHeaders() (headers []string) {
	if t.objectiveCount() == 1 {
		return []string{"(f)"}
	}
	for k := range t.objectiveCount() {
		var name string
		if k < len(t.Objective) {
			name = definedName(t.Objective[k])
		}
		if name == "" || slices.Contains(headers, name) {
			name = fmt.Sprintf("(f%d)", k+1)
		}
		headers = append(headers, name)
	}
	return headers
}

// senses returns min or max for each objective.
func (t *task) senses() (words []string) {
	for _, o := range t.model.Objectives {
		words = append(words, map[bool]string{false: "min", true: "max"}[o.Maximize])
	}
	return words
}
