package ampl

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// names are what the variables and rows are called. A variable's is one that a formula can have.
type names struct {
	variables []string
	// rows has the constraints, the logical constraints and the objectives.
	rows []string
	// given says that the variables have those of a .col file.
	given bool
	// taken has every name in a formula, with the last number that was added to tell another from it.
	taken map[string]int
}

var (
	usable   = regexp.MustCompile(`^([\pL_][\pL_0-9]*)(\[(0|[1-9][0-9]{0,8})\])?$`)
	unusable = regexp.MustCompile(`[^\pL_0-9]+`)
	// reserved are the words that a variable would hide, or that would hide a variable.
	reserved = strings.Fields("if not and or floor ceil trunc rint fmod atan2 asinh acosh atanh log1p expm1 hypot erf erfc gamma lgamma")
)

// newNames takes the texts of the .col and .row files, which may be empty. A note tells of one that is not used.
func newNames(h *header, columns, rows string) (n names, notes []string) {
	list := func(text, extension string, count, extra int) []string {
		var lines []string
		for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
			if line = strings.TrimSpace(line); line != "" && len(lines) <= count+extra {
				lines = append(lines, strings.ToValidUTF8(line, "?"))
			}
		}
		if len(lines) == count || len(lines) == count+extra {
			return lines[:count]
		} else if lines != nil {
			notes = append(notes, fmt.Sprintf("the %s file is not used, as it does not have %d names", extension, count))
		}
		return nil
	}
	n = names{variables: list(columns, ".col", h.variables, h.defined), rows: list(rows, ".row", h.constraints+h.logicals+h.objectives, 0), taken: map[string]int{}}
	if n.given = n.variables != nil; !n.given {
		n.variables = numbered("v", h.variables)
	}
	if n.rows == nil {
		n.rows = slices.Concat(numbered("C", h.constraints), numbered("L", h.logicals), numbered("O", h.objectives))
	}
	// A name that can stay as it is has the first claim.
	var others []int
	for i, name := range n.variables {
		if n.taken[name] == 0 && isUsable(name) {
			n.taken[name] = 1
		} else {
			others = append(others, i)
		}
	}
	for _, i := range others {
		n.variables[i] = n.claim(n.variables[i])
	}
	return n, notes
}

func numbered(letter string, count int) (all []string) {
	for i := range count {
		all = append(all, fmt.Sprint(letter, i))
	}
	return all
}

func isUsable(name string) bool {
	parts := usable.FindStringSubmatch(name)
	return parts != nil && !slices.Contains(reserved, parts[1])
}

// claim returns a new name of letters, digits and _ that is like the given one: flow_a_b for flow[a,b].
func (n *names) claim(like string) string {
	stem := strings.Trim(unusable.ReplaceAllString(like, "_"), "_")
	if !isUsable(stem) {
		stem = "_" + stem
	}
	name := stem
	for n.taken[name] > 0 {
		n.taken[stem]++
		name = fmt.Sprint(stem, "_", n.taken[stem])
	}
	n.taken[name] = 1
	return name
}
