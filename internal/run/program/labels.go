package program

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// labelled is a place in the output where a label has a value.
type labelled struct {
	// name is the label with any word that qualifies it, as in "kinetic energy" or "loss (val)".
	name   string
	marked bool   // by : or =, and not by space alone
	value  string // the text from the value on
}

// lookBehind is how many bytes before a label say whether it is the end of another.
const lookBehind = 40

var (
	endsInName = regexp.MustCompile(`([\pL\pM\pN_]|[\pL\pN_\]][-./@]|--)$`)
	wordBefore = regexp.MustCompile(`(?:^|[\s"'(\[,;])(\pL+) $`)
	separator  = regexp.MustCompile(`^( ?[(\[][^()\[\]\n0-9][^()\[\]\n]{0,19}[)\]])?(?:(["']?[ \t]*(?:[:=]+>?|->|\.{3,}[ \t]|\|)|[ \t]+is\b:?)[ \t]*|[ \t]+|,)`)
)

// labelledAt reports whether text[start:end] is a whole label with a value after it. The
// value may be a faulty one, so that no earlier number is taken in its place.
func labelledAt(text string, start, end int) (l labelled, ok bool) {
	if end == len(text) || !strings.Contains(" \t\"':=-.|,([", text[end:end+1]) {
		return l, false // most places of a short label end here
	}
	before := text[max(0, start-lookBehind):start]
	first, _ := utf8.DecodeRuneInString(text[start:])
	if (first == '_' || unicode.IsLetter(first) || unicode.IsDigit(first)) && endsInName.MatchString(before) {
		return l, false
	}
	parts := separator.FindStringSubmatch(text[end:min(len(text), end+edge)])
	if parts == nil {
		return l, false
	}
	l = labelled{name: text[start:end] + parts[1], marked: parts[2] != "", value: text[end+len(parts[0]) : min(len(text), end+edge)]}
	if word := wordBefore.FindStringSubmatch(before); word != nil && !neutralWord.MatchString(strings.ToLower(word[1])) {
		l.name = word[1] + " " + l.name
	}
	if l.marked && firstLine(l.value) == "" {
		// MATLAB puts the value on a line of its own. Any other line is not this label's.
		below := strings.TrimLeftFunc(l.value, unicode.IsSpace)
		if r, err := readAt(below, 2); err == nil && strings.Trim(firstLine(r.rest), " \t,}") == "" {
			l.value = below
		}
		return l, true
	}
	r, err := readAt(l.value, 1)
	// In "the loss failed to fall", a word is no value.
	inProse := !l.marked && err == nil && len(r.values) == 1 && reportsFailure(l.value[:len(l.value)-len(r.rest)]) && strings.Trim(firstLine(r.rest), " .!") != ""
	return l, !errors.Is(err, errNoNumber) && !inProse
}

// labelSearch follows one label through an output that comes in pieces.
type labelSearch struct {
	label     string
	exact     *labelled  // the last with no word to qualify it
	qualified []labelled // the last of each name
}

// search takes the labels that begin in text[from:to], which is later than all before.
func (s *labelSearch) search(text string, from, to int) {
	if !s.searchFor(s.label, nil, text, from, to) {
		if path := strings.Split(s.label, "."); len(path) > 1 && !slices.Contains(path, "") {
			s.searchFor(path[len(path)-1], path[:len(path)-1], text, from, to)
		}
	}
}

// searchFor looks for a key inside objects with the keys of the path, and reports whether it is there.
func (s *labelSearch) searchFor(key string, path []string, text string, from, to int) bool {
	// One is enough to read, and a few to show that there are several.
	const mostNames = 4
	var later []labelled
	keep := func(l labelled) {
		if len(later) < mostNames && !slices.ContainsFunc(later, func(other labelled) bool { return other.name == l.name }) {
			later = append(later, l)
		}
	}
	for end := min(len(text), max(0, to)+len(key)); ; {
		start := strings.LastIndex(text[:end], key)
		if start < from {
			break
		}
		end = start + len(key) - 1
		l, ok := labelledAt(text, start, start+len(key))
		if !ok || !within(text[:start], path) {
			continue
		} else if l.name == key {
			s.exact = &l
			return true
		} else if !hasWord(strings.Replace(l.name, key, " ", 1), datasetWord) {
			keep(l)
		}
	}
	for _, l := range s.qualified {
		keep(l)
	}
	s.qualified = later
	return false
}

// within reports whether a text ends inside JSON objects with these keys, the innermost last.
func within(text string, path []string) bool {
	for _, key := range slices.Backward(path) {
		for depth := 0; depth >= 0; {
			i := strings.LastIndexAny(text, "{}")
			if i < 0 {
				return false
			} else if text[i] == '}' {
				depth++
			} else {
				depth--
			}
			text = text[:i]
		}
		text = strings.TrimRight(text, " \t\r\n:")
		if !strings.HasSuffix(text, `"`+key+`"`) && !strings.HasSuffix(text, "'"+key+"'") {
			return false
		}
	}
	return true
}

// found returns the label's last place. Several are those of names that it might stand for.
func (s *labelSearch) found() []labelled {
	if s.exact != nil {
		return []labelled{*s.exact}
	}
	return s.qualified
}

var anyLabel = regexp.MustCompile(`[\pL_](?:[\pL\pM\pN_./@-]*[\pL\pM\pN_])?`)

// seenLabel is a label that --read could take, with its last values.
type seenLabel struct {
	name string
	reading
}

// labelsIn returns the labels near the end of a text, the last one first.
func labelsIn(text string, want int) (seen []seenLabel) {
	// More would find labels that are further from the end, and slow each trial.
	const near = 4 << 10
	for _, at := range slices.Backward(anyLabel.FindAllStringIndex(text[max(0, len(text)-near):], -1)) {
		offset := max(0, len(text)-near)
		word := text[offset+at[0] : offset+at[1]]
		l, ok := labelledAt(text, offset+at[0], offset+at[1])
		if !ok || slices.ContainsFunc(seen, func(s seenLabel) bool { return s.name == l.name }) {
			continue
		}
		// With only a space to mark it, most words before a number are prose.
		r, err := readAt(l.value, want)
		prose := r.whole || neutralWord.MatchString(strings.ToLower(word)) || hasWord(word, progressWord)
		if err == nil && len(r.values) > 0 && (l.marked && finite(r.values) || hasWord(word, valueWord) || !prose && finite(r.values)) {
			seen = append(seen, seenLabel{l.name, r})
		}
	}
	return seen
}
