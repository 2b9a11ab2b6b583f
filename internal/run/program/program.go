// Package program runs an outside program as an objective.
package program

import (
	"cmp"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Program is a command line with a place for each variable.
type Program struct {
	words       []string
	placeholder *regexp.Regexp
	places      map[string]int // {name} to the variable's number
	stray       string         // a quoted {name} that is no variable's, if there is one
	starts      starts
	shown       shownForm
	// Dir is the working directory, or empty for ours.
	Dir string
	// Constraints is how many values follow the objective's. The first Further of them are
	// objectives too.
	Constraints, Further int
	// Timeout bounds one run, unless it is zero.
	Timeout time.Duration
	// Read has the labels of the values: the objective's, then one for each constraint. A
	// lone label is followed by all the values. With none, the last line has them.
	Read []string
	// Levels has the texts of each category, by the variable's number. Its value is the
	// index of one.
	Levels map[int][]string
}

// anyPlace matches a placeholder. One with a $ before it is a shell's.
const anyPlace = `\$?\{[^{}\s]+\}`

var nameLike = regexp.MustCompile(`^\{[\pL_][\pL\pM_0-9]*([-./][\pL\pM_0-9]+|\[[0-9]+\])*\}$`)

// New prepares a command. Each {name} in it stands for that variable's value; with
// none, the values are added at the end. A relative program is looked for in dir. With
// nil variables, it checks all but their places.
func New(command string, variables []string, dir string) (*Program, error) {
	words, err := split(command)
	if err != nil {
		return nil, err
	}
	path := words[0].text
	if filepath.Base(path) != path && !filepath.IsAbs(path) {
		if path, err = filepath.Abs(filepath.Join(dir, path)); err != nil {
			return nil, err
		}
	}
	if path, err = exec.LookPath(path); err != nil {
		return nil, fmt.Errorf("cannot run the command: %w", err)
	}
	p := &Program{words: []string{path}, places: map[string]int{}, Dir: dir}
	pattern := anyPlace
	for i, name := range variables {
		if p.places["{"+name+"}"] = i; strings.ContainsAny(name, "{} \t\n\f\r") {
			pattern = `\$?` + regexp.QuoteMeta("{"+name+"}") + "|" + pattern
		}
	}
	if p.placeholder, err = regexp.Compile(pattern); err != nil {
		return nil, fmt.Errorf("a variable's name cannot stand in a command: %w", err)
	}
	if err := p.addArguments(words[1:], variables); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *Program) addArguments(words []word, variables []string) error {
	var found []string
	var unknown string
	placed := map[string]bool{}
	for _, w := range words {
		p.words = append(p.words, w.text)
		for _, place := range p.placeholder.FindAllString(w.text, -1) {
			if place[0] == '$' {
				continue
			}
			found, placed[place] = append(found, place), true
			if _, known := p.places[place]; known || !nameLike.MatchString(place) {
				continue
			} else if w.quoted {
				p.stray = place
			} else {
				unknown = place
			}
		}
	}
	missing := slices.IndexFunc(variables, func(name string) bool { return !placed["{"+name+"}"] })
	switch {
	case found == nil:
		for _, name := range variables {
			p.words = append(p.words, "{"+name+"}")
		}
	case missing >= 0:
		advice := "give every variable a place, or none"
		if misspelt := cmp.Or(unknown, p.stray); misspelt != "" {
			advice += ". There is no variable " + misspelt
		}
		return fmt.Errorf("the command has %.200s but no {%s}: %s", strings.Join(found, " "), variables[missing], advice)
	case unknown != "" && variables != nil:
		return fmt.Errorf("the command has %s, and there is no such variable: add it, or put the word in quotes to pass it on", unknown)
	}
	return nil
}

// Check reports what is wrong with Read and Levels. Call it once the fields are set.
func (p *Program) Check() error {
	if n := len(p.Read); n > 1 && n != 1+p.Constraints && p.Further > 0 {
		return fmt.Errorf("there are %d labels to read, and the program gives %d objectives and %d constraints: give a label for each", n, 1+p.Further, p.Constraints-p.Further)
	} else if n > 1 && n != 1+p.Constraints {
		return fmt.Errorf("there are %d labels to read and %d constraints: give the objective's label and then one for each constraint, as with --constraints %d; or give --objectives %[1]d", n, p.Constraints, n-1)
	}
	for i, label := range p.Read {
		earlier := p.Read[:i]
		if p.Further > 0 && i > p.Further { // one of several objectives may have a limit
			earlier = earlier[1+p.Further:]
		}
		if bareLabel(label) == "" {
			return fmt.Errorf("the label to read, %q, has no name in it", label)
		} else if slices.Contains(earlier, label) {
			return fmt.Errorf("the label %q is to be read twice", label)
		}
	}
	return p.checkLevels()
}

// bareLabel drops what a user may copy along with a label.
func bareLabel(label string) string { return strings.Trim(label, " \t:=\"") }

// arguments fills each word in one pass, so that no level is taken for a placeholder.
func (p *Program) arguments(x []float64) (args []string) {
	// Python's argparse takes -5e-05 for a flag, and -0.00005 for a number. But from here
	// down, the digits would overrun the 32 characters that Fortran programs often allow.
	const longestNegative = -1e30
	for _, word := range p.words[1:] {
		args = append(args, p.placeholder.ReplaceAllStringFunc(word, func(place string) string {
			i, known := p.places[place]
			switch {
			case !known:
				return place
			case p.Levels[i] != nil:
				return p.Levels[i][int(x[i])]
			case longestNegative < x[i] && x[i] < 0:
				return strconv.FormatFloat(x[i], 'f', -1, 64)
			}
			return Format(x[i])
		}))
	}
	return args
}

// Format writes a value with every digit that it needs, and a whole one as an integer.
func Format(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) <= 1<<53 {
		return strconv.FormatFloat(x+0, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
