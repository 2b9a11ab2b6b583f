package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/model"
)

const maxVariables = 100_000

var (
	familyPattern = regexp.MustCompile(`^(.+)\[([0-9]{1,9})(?:\.\.|:)([0-9]{1,9})\]$`)
	commaInNumber = regexp.MustCompile(`[0-9],[0-9]`)
	infinity      = regexp.MustCompile(`^(?i)([-+−]?)\s*(?:(?:np\.|math\.)?inf|infinity|∞)$`)
	stepMark      = regexp.MustCompile(`^\s*step\s*=(.*)$`)
)

var errNoRange = errors.New("want NAME=LOW:HIGH, perhaps followed by :int, :log or :step=S; or a list, as in NAME=A,B,C")

// addVariable reads NAME= and then a range, one value or a list.
func (t *task) addVariable(text string) error {
	name, rest, found := strings.Cut(text, "=")
	if !found {
		return errNoRange
	}
	v, isList, err := readList(strings.TrimSpace(name), strings.TrimSpace(rest))
	if !isList {
		v, err = readRange(rest)
	}
	if err != nil {
		return err
	}
	names, err := family(name, maxVariables-len(t.names))
	if err != nil {
		return err
	}
	for _, v.Name = range names {
		t.names, t.declared, t.model.Variables = append(t.names, v.Name), append(t.declared, text), append(t.model.Variables, v)
	}
	return nil
}

// readRange reads LOW:HIGH or VALUE, with its marks.
func readRange(text string) (v model.Variable, err error) {
	var bounds []float64
	for field := range strings.SplitSeq(text, ":") {
		switch step := stepMark.FindStringSubmatch(field); {
		case strings.TrimSpace(field) == "int":
			v.Integer = true
		case strings.TrimSpace(field) == "log":
			v.Log = true
		case step != nil && v.Step == 0:
			if v.Step, err = constant(step[1]); err == nil && v.Step <= 0 {
				err = fmt.Errorf("the step is %v, want above 0", v.Step)
			}
		case len(bounds) == 2:
			err = errNoRange
		default:
			bounds = append(bounds, 0)
			bounds[len(bounds)-1], err = bound(field)
		}
		if err != nil {
			return v, err
		}
	}
	if len(bounds) == 0 {
		return v, errNoRange
	}
	v.Lower, v.Upper = bounds[0], bounds[len(bounds)-1]
	return v, nil
}

// family returns the names that x[1..9] stands for, if there is room, or else the one name.
func family(text string, room int) (names []string, err error) {
	text = strings.TrimSpace(text)
	parts := familyPattern.FindStringSubmatch(text)
	if parts == nil {
		return []string{text}, nil
	}
	first, _ := strconv.Atoi(parts[2])
	last, _ := strconv.Atoi(parts[3])
	if last < first || last-first >= room {
		return nil, fmt.Errorf("want 1 to %d variables", maxVariables)
	}
	for ; first <= last; first++ {
		names = append(names, fmt.Sprintf("%s[%d]", parts[1], first))
	}
	return names, nil
}

// bound is constant, or an infinity.
func bound(text string) (float64, error) {
	switch found := infinity.FindStringSubmatch(strings.TrimSpace(text)); {
	case found == nil:
		return constant(text)
	case found[1] == "" || found[1] == "+":
		return math.Inf(1), nil
	}
	return math.Inf(-1), nil
}

// constant reads a number, or a formula without variables such as 2*pi.
func constant(text string) (float64, error) {
	f, err := formula.Parse(text)
	if syntax, ok := errors.AsType[*formula.SyntaxError](err); ok && commaInNumber.MatchString(text) {
		return 0, errors.New(syntax.Message)
	} else if err != nil || !finite(f.Eval(nil)) {
		return 0, fmt.Errorf("%q is no finite number", strings.TrimSpace(text))
	}
	return f.Eval(nil), nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// guess reads NAME=VALUE,NAME=VALUE. A name may be a family, as in --var.
func (t *task) guess(text string) (model.Point, error) {
	numbers, texts, unset := map[string]float64{}, map[string]string{}, map[string]*model.Variable{}
	for i, name := range t.names {
		unset[name] = &t.model.Variables[i]
	}
	pairs, err := splitItems(text)
	for _, pair := range pairs {
		left, right, found := strings.Cut(pair, "=")
		names, fault := family(left, maxVariables)
		if fault != nil {
			return model.Point{}, fault
		}
		value, noNumber := constant(right)
		for _, name := range names {
			switch v := unset[name]; {
			case !found || v == nil:
				return model.Point{}, fmt.Errorf("at %q: want each variable once, as in x=1.5,y=2", strings.Replace(pair, left, name, 1))
			case v.Categories != nil:
				texts[name], _ = unquote(strings.TrimSpace(right))
			default:
				numbers[name], err = value, cmp.Or(err, noNumber)
			}
			delete(unset, name)
		}
	}
	return model.NewPoint(numbers, texts), err
}

// categoriesOf returns the texts of the categories that some --var declare, by name.
func categoriesOf(declarations []string) (map[string][]string, error) {
	var t task
	for _, text := range declarations {
		if err := t.addVariable(text); err != nil {
			return nil, badInput("--var %q: %w", text, err)
		}
	}
	texts := map[string][]string{}
	for _, v := range slices.DeleteFunc(t.model.Variables, func(v model.Variable) bool { return v.Categories == nil }) {
		texts[v.Name] = v.Categories
	}
	return texts, nil
}
