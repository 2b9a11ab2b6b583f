package equation

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// word is a token, as far as it takes to find the statements and the names of a text.
// Package formula reads the rest.
type word struct {
	text       string
	start, end int
	depth      int // of the brackets around it
	newLine    bool
}

var wordPattern = regexp.MustCompile(`#.*|(?:[0-9]+\.?[0-9]*|\.[0-9]+)[eE][-+−]?[0-9]+|[0-9]+|[\pL_][\pL_0-9]*(?:\.[\pL_][\pL_0-9]*)*|` +
	`"[^"]*"|'[^']*'|[<>=!~]=|\*\*|\.\^|[^\s\pZ\x{feff}\x{200b}]`)

func (w word) is(texts ...string) bool { return slices.Contains(texts, w.text) }

func (w word) isName() bool {
	r, _ := utf8.DecodeRuneInString(w.text)
	return (r == '_' || unicode.IsLetter(r)) && !w.is("and", "or", "not")
}

func (w word) isValue() bool {
	r, _ := utf8.DecodeRuneInString(w.text)
	return w.isName() || unicode.IsNumber(r)
}

// statement is the words between semicolons, or between lines that do not run on.
type statement []word

func (s statement) at(i int) word {
	if i < 0 || i >= len(s) {
		return word{}
	}
	return s[i]
}

func statements(text string) (all []statement) {
	var current statement
	depth, end := 0, 0
	for _, place := range wordPattern.FindAllStringIndex(text, -1) {
		w := word{text: text[place[0]:place[1]], start: place[0], end: place[1], newLine: strings.Contains(text[end:place[0]], "\n")}
		if end = w.end; w.text[0] == '#' {
			continue
		}
		if w.is(")", "]", "}") {
			depth--
		}
		last := current.at(len(current) - 1)
		begins := w.newLine && (w.isValue() || w.is("(")) && (last.isValue() || last.is(")", "]", "}"))
		if w.depth = depth; depth == 0 && (begins || w.is(";")) && current != nil {
			all, current = append(all, current), nil
		}
		if w.is("(", "[", "{") {
			depth++
		}
		if !w.is(";") || depth != 0 {
			current = append(current, w)
		}
	}
	if current != nil {
		all = append(all, current)
	}
	return all
}

// sign returns the place of the = or ~ between two sides, or -1.
func (s statement) sign() int {
	return slices.IndexFunc(s, func(w word) bool { return w.depth == 0 && w.is("=", "~", "==") })
}

// isCall reports whether the words are a name with names in brackets, as in y(t).
func (s statement) isCall() bool {
	return len(s) >= 4 && s[0].isName() && s[1].is("(") && s[len(s)-1].is(")") &&
		!slices.ContainsFunc(s[2:len(s)-1], func(w word) bool { return !w.isName() && !w.is(",") })
}

// freeNames returns, in order, the names that the statements use as values and do not
// define. e and E are among them unless they are only the base of an exponential, as in e^x,
// since a model seldom means Euler's number by them otherwise.
func freeNames(all []statement) (names []string) {
	skip := map[string]bool{"pi": true, "π": true, "Pi": true, "PI": true}
	for _, s := range all[:len(all)-1] {
		skip[s[0].text] = s.sign() > 0
	}
	for _, s := range all {
		for i, w := range s {
			name, next := w.text, s.at(i+1)
			switch {
			case !w.isName() || skip[name] || strings.Contains(name, ".") || next.is("("):
				continue
			case next.is("=") && s.at(i-1).is("(") && s.at(i-2).is("sum", "prod"):
				skip[name] = true
				continue
			case w.is("e", "E") && next.is("^", "**", ".^") && (s.at(i+2).isName() || !s.at(i+2).isValue()):
				continue
			case next.is("["):
				if index := s.at(i + 2); index.isName() || !index.isValue() || !s.at(i+3).is("]") {
					continue
				}
				name += "[" + s[i+2].text + "]"
			}
			names, skip[name] = append(names, name), true
		}
	}
	return names
}
