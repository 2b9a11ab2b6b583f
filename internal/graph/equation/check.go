package equation

import (
	"fmt"
	"slices"
	"strings"
)

// MisspeltError is a parameter that nobody declared, with a name much like a column's.
type MisspeltError struct{ Name, Column string }

func (e *MisspeltError) Error() string {
	return fmt.Sprintf("%s is no column, but is much like the column %s: correct it, or declare it as a parameter", e.Name, e.Column)
}

func list(names []string) string {
	const most = 20
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// checkWords refuses what package formula would read in another way than it is meant.
func (s Scope) checkWords(all []statement) error {
	last := all[len(all)-1]
	for k, words := range all {
		if k < len(all)-1 && s.isColumn(words[0].text) && words.sign() == 1 &&
			(!slices.ContainsFunc(last[:max(last.sign(), 0)], func(w word) bool { return s.isColumn(w.text) }) || !mentioned(all[k+1:], words[0].text)) {
			return fmt.Errorf("%s is a column, and its equation is not the last statement: a model is definitions, and then one equation", words[0].text)
		}
		for i, w := range words {
			summary := slices.Contains([]string{"sum", "prod", "mean", "average", "min", "max", "len", "norm"}, strings.ToLower(w.text[strings.LastIndex(w.text, ".")+1:]))
			if !summary || !words.at(i+1).is("(") {
				continue
			}
			inside := words[i+2:]
			inside = inside[:max(0, slices.IndexFunc(inside, func(v word) bool { return v.depth == w.depth }))]
			if !slices.ContainsFunc(inside, func(v word) bool { return v.is("[", "{") || v.is(",") && v.depth == w.depth+1 }) &&
				slices.ContainsFunc(inside, func(v word) bool { return s.isColumn(v.text) }) {
				return fmt.Errorf("a model sees one row at a time, so it cannot take the %s of a column: write the number", w.text)
			}
		}
	}
	return nil
}

func mentioned(all []statement, name string) bool {
	return slices.ContainsFunc(slices.Concat(all...), func(w word) bool { return w.is(name) })
}

func (s Scope) check(e *Equation) error {
	unused := s.unused(e.Columns)
	for _, name := range e.Parameters {
		for _, column := range s.Columns {
			if !slices.Contains(s.Parameters, name) && resembles(name, column, slices.Contains(unused, column)) {
				return &MisspeltError{name, column}
			}
		}
	}
	switch {
	case !slices.Contains(e.Left.UsedVariables()[len(e.Parameters):], true):
		return fmt.Errorf("the left side, %.60s, has no column: the columns are %s", e.Response, list(s.Columns))
	case len(e.Parameters) == 0:
		return fmt.Errorf("it has no parameter: every name in it is a column (%s)", list(e.Columns))
	case e.Predictors() == nil && len(e.Parameters) > 1:
		return fmt.Errorf("the right side has no column, so %s would all be parameters: the columns are %s", list(e.Parameters), list(s.Columns))
	}
	for _, name := range s.Parameters {
		if !slices.Contains(e.Parameters, name) {
			return fmt.Errorf("it does not use the parameter %s: its parameters are %s", name, list(e.Parameters))
		}
	}
	return nil
}

func (s Scope) doubts(e *Equation) (doubts []string) {
	for _, name := range e.Parameters {
		// Such a name would be refused if the model did not use the column too.
		if at := slices.IndexFunc(e.Columns, func(column string) bool { return resembles(name, column, true) }); at >= 0 && !slices.Contains(s.Parameters, name) &&
			!strings.HasPrefix(name, e.Columns[at]) {
			doubts = append(doubts, fmt.Sprintf("%s is taken as a parameter, and not as the column %s: declare it if that is meant", name, e.Columns[at]))
		}
	}
	left, repeated := e.Left.UsedVariables()[len(e.Parameters):], true
	for c, name := range e.Columns {
		isPredictor := slices.Contains(e.Predictors(), c)
		if repeated = repeated && (isPredictor || !left[c]); isPredictor && name == s.Sigma {
			doubts = append(doubts, fmt.Sprintf("%s in the model is the column of standard deviations: give it another name there if a parameter is meant", name))
		}
	}
	if repeated {
		doubts = append(doubts, "the right side uses every column of the left, so the model may only be repeating the data")
	}
	return doubts
}

// Shorter names than these are alike by chance, as the period T is beside the time t.
const (
	shortestAlike = 3
	shortestTypo  = 4
)

// resembles reports whether a name may be a slip for a column's.
func resembles(name, column string, unused bool) bool {
	plain := func(text string) []rune { return []rune(strings.ToLower(strings.ReplaceAll(text, "_", ""))) }
	a, b := plain(name), plain(column)
	same := 0
	for same < min(len(a), len(b)) && a[same] == b[same] {
		same++
	}
	switch {
	case slices.Equal(a, b):
		return unused || len(a) >= shortestAlike
	case same == min(len(a), len(b)) && same >= shortestAlike && unused: // temp for temperature, time_s for time
		return true
	case max(len(a), len(b)) < shortestTypo, same == len(b) && strings.ContainsAny(string(a[same:]), "0123456789"): // time0 beside time
		return false
	}
	a, b = a[same:], b[same:]
	rest := func(i, j int) bool { return i <= len(a) && j <= len(b) && slices.Equal(a[i:], b[j:]) }
	return rest(1, 1) || rest(1, 0) || rest(0, 1) || rest(2, 2) && a[0] == b[1] && a[1] == b[0]
}
