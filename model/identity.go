package model

import (
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/peano-opt/peano/internal/run/journal"
	"github.com/peano-opt/peano/internal/run/program"
)

// identity is what tells a model from others with the same numbers. It is the name in a
// journal, so its text is for good.
type identity struct {
	program    []string // its words
	formulas   []string // the objective's, and then the constraints'
	variables  []string
	printed    int
	name       string
	categories [][]string // each a variable's name, and then its texts
	read       []string
	objectives []string // the formulas of those after the first
	names      []string // of the printed constraints
	data       string   // a checksum
}

// identity leaves out spaces between words and in formulas: they make no other problem.
func (m *Model) identity() identity {
	id := identity{
		program: program.Identity(m.program().Command), formulas: []string{m.objective().Formula}, variables: m.names(),
		printed: m.program().Constraints, name: m.Name, read: m.program().Read, names: m.program().Names,
	}
	for _, c := range m.Constraints {
		id.formulas = append(id.formulas, c.Formula)
	}
	for _, o := range m.Objectives[min(1, len(m.Objectives)):] {
		id.objectives = append(id.objectives, o.Formula)
	}
	for _, texts := range [][]string{id.formulas, id.objectives} {
		for i, text := range texts {
			texts[i] = strings.NewReplacer(" ", "", "\t", "").Replace(strings.TrimSpace(text))
		}
	}
	for _, v := range m.Variables {
		if v.Categories != nil {
			id.categories = append(id.categories, append([]string{v.Name}, v.Categories...))
		}
	}
	if len(m.Data) > 0 {
		sum := crc32.NewIEEE()
		for _, name := range slices.Sorted(maps.Keys(m.Data)) {
			fmt.Fprintln(sum, name, journal.Numbers(m.Data[name]...))
		}
		id.data = fmt.Sprintf("%08x", sum.Sum32())
	}
	return id
}

func (id identity) String() string {
	text := fmt.Sprintf("program %q, formulas %q, variables %v, printed constraints %d", id.program, id.formulas, id.variables, id.printed)
	if id.name != "" {
		text += fmt.Sprintf(", name %q", id.name)
	}
	for _, texts := range id.categories {
		text += fmt.Sprintf(", categories %q", texts)
	}
	if len(id.read) > 0 {
		text += fmt.Sprintf(", read %q", id.read)
	}
	if len(id.objectives) > 0 {
		text += fmt.Sprintf(", objectives %q", id.objectives)
	}
	if len(id.names) > 0 {
		text += fmt.Sprintf(", names %q", id.names)
	}
	if id.data != "" {
		text += fmt.Sprintf(", data %q", id.data)
	}
	return text
}

const (
	quotedText = `"(?:[^"\\]|\\.)*"`
	quotedList = `\[(?:` + quotedText + ` ?)*\]`
)

var (
	quotedPattern   = regexp.MustCompile(quotedText)
	identityPattern = regexp.MustCompile(`^program (` + quotedList + `), formulas (` + quotedList + `), variables \[(.*?)\], printed constraints (\d+)`)
	partPattern     = regexp.MustCompile(`, (\w+) (` + quotedText + `|` + quotedList + `)`)
)

// parseIdentity reports false for a name that no model wrote.
func parseIdentity(text string) (id identity, ok bool) {
	unquote := func(text string) (texts []string) {
		for _, quoted := range quotedPattern.FindAllString(text, -1) {
			plain, _ := strconv.Unquote(quoted)
			texts = append(texts, plain)
		}
		return texts
	}
	found := identityPattern.FindStringSubmatch(text)
	if found == nil {
		return id, false
	}
	id.program, id.formulas, id.variables = unquote(found[1]), unquote(found[2]), strings.Fields(found[3])
	id.printed, _ = strconv.Atoi(found[4])
	for _, part := range partPattern.FindAllStringSubmatch(text[len(found[0]):], -1) {
		switch texts := unquote(part[2]); {
		case len(texts) == 0:
		case part[1] == "name":
			id.name = texts[0]
		case part[1] == "categories":
			id.categories = append(id.categories, texts)
		case part[1] == "read":
			id.read = texts
		case part[1] == "objectives":
			id.objectives = texts
		case part[1] == "names":
			id.names = texts
		case part[1] == "data":
			id.data = texts[0]
		}
	}
	return id, len(id.formulas) > 0
}

// labels returns what the program's objectives and its constraints are called, or nil for
// those that have no names.
func (id identity) labels() (objectives, printed []string) {
	if first := len(id.read) - id.printed; first > 0 {
		objectives, printed = id.read[:first], id.read[first:]
	} else {
		objectives = id.read
	}
	if len(printed) == 0 {
		printed = id.names
	}
	return objectives, printed
}

func (id identity) textsOf(variable string) []string {
	for _, texts := range id.categories {
		if texts[0] == variable {
			return texts[1:]
		}
	}
	return nil
}

// mostDifferences are named; the rest are counted.
const mostDifferences = 5

// explainJournal puts the differences of another problem's journal in the model's terms.
func explainJournal(err error) error {
	other, ok := errors.AsType[*journal.OtherProblem](err)
	if !ok {
		return err
	}
	was, wasModel := parseIdentity(other.Found.Name)
	is, _ := parseIdentity(other.Wanted.Name)
	if wasModel && len(is.variables) == len(other.Wanted.Lower) && len(was.variables) == len(other.Found.Lower) {
		found := append(was.differences(is), variableDifferences(was, is, other.Found, other.Wanted)...)
		if slices.Equal(was.formulas, is.formulas) && was.printed == is.printed && (other.Found.Constraints != other.Wanted.Constraints || !slices.Equal(other.Found.Limits, other.Wanted.Limits)) {
			found = append(found, "its constraints have other limits, or its equations another tolerance")
		}
		if then, now := other.Found.Maximize, other.Wanted.Maximize; len(then) == len(now) && !slices.Equal(then, now) {
			found = append(found, sought(then))
		}
		if len(found) > mostDifferences {
			found = append(found[:mostDifferences], fmt.Sprintf("and %d more things differ", len(found)-mostDifferences))
		}
		if len(found) > 0 {
			other.Difference = strings.Join(found, "; ")
		}
	}
	return fieldError(featureJournal, -1, "%w. To build on its trials, give what Model.ReadTrials reads of it as Settings.Known", other)
}

func sought(maximize []bool) string {
	senses := strings.NewReplacer("true", "max", "false", "min", " ", ",", "[", "", "]", "").Replace(fmt.Sprint(maximize))
	if len(maximize) == 1 {
		return "it seeks the " + senses + "imum"
	}
	return "its objectives have the senses " + senses
}

// differences says how the functions of a journal's problem differ from ours.
func (id identity) differences(ours identity) (found []string) {
	for _, part := range [][3]string{
		{"program", strings.Join(id.program, " "), strings.Join(ours.program, " ")},
		{"formula", id.formulas[0], ours.formulas[0]},
		{"count of objectives", strconv.Itoa(1 + len(id.objectives)), strconv.Itoa(1 + len(ours.objectives))},
		{"list of further objectives", strings.Trim(strings.Join(id.objectives, " | "), " |"), strings.Trim(strings.Join(ours.objectives, " | "), " |")},
		{"list of constraints", strings.Join(id.formulas[1:], " | "), strings.Join(ours.formulas[1:], " | ")},
		{"count of printed constraints", strconv.Itoa(id.printed), strconv.Itoa(ours.printed)},
		{"name", id.name, ours.name},
		{"label to read", strings.Join(id.read, " "), strings.Join(ours.read, " ")},
		{"list of printed values", strings.Join(id.names, " "), strings.Join(ours.names, " ")},
		{"checksum of data", id.data, ours.data},
	} {
		if part[1] != part[2] {
			found = append(found, fmt.Sprintf("its %s is %.200q, not %.200q", part[0], part[1], part[2]))
		}
	}
	return found
}

func variableDifferences(was, is identity, found, wanted journal.Header) (differences []string) {
	describe := func(id identity, h journal.Header, i int) string {
		text := program.Format(h.Lower[i]) + ":" + program.Format(h.Upper[i])
		switch kind := h.Kinds[i]; {
		case kind == "category":
			return fmt.Sprintf("%.200q", strings.Join(id.textsOf(id.variables[i]), ","))
		case strings.HasPrefix(kind, "values="):
			return fmt.Sprintf("%.200s", strings.TrimPrefix(kind, "values="))
		case kind == "true":
			return text + ":int"
		case kind != "false":
			return text + ":" + kind
		}
		return text
	}
	places := map[string]int{}
	for i, name := range was.variables {
		places[name] = i
	}
	reordered := false
	for i, name := range is.variables {
		k, ok := places[name]
		if delete(places, name); !ok {
			differences = append(differences, "it has no variable "+name)
		} else if then, now := describe(was, found, k), describe(is, wanted, i); then != now {
			differences = append(differences, fmt.Sprintf("it has %s=%s, not %s", name, then, now))
		}
		reordered = reordered || k != i
	}
	for _, name := range slices.Sorted(maps.Keys(places)) {
		differences = append(differences, "it also has the variable "+name)
	}
	if reordered && differences == nil {
		differences = append(differences, fmt.Sprintf("its variables are in the order %.200s", strings.Join(was.variables, ", ")))
	}
	return differences
}
