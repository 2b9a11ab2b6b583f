package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/peano-opt/peano/model"
)

var (
	twoWhole  = regexp.MustCompile(`^([-+−]?[0-9]+),([-+−]?[0-9]+(?:[eE][-+]?[0-9]+)?)$`)
	thousands = regexp.MustCompile(`^[-+]?(?:[0-9]{1,3}(?:,[0-9]{3})+\.[0-9]+|[0-9]{1,3}(?:,[0-9]{3})*,0[0-9]{2}(?:,[0-9]{3})*|[0-9]{1,3}(?:\.[0-9]{3})+,[0-9]+)$`)
	// Dates, spans and codes such as 2024-01 and 007 are texts, though they could be computed.
	codeLike = regexp.MustCompile(`^[0-9.]+(-[0-9.]+)+$|^0[0-9]+$`)
	// A lone text must look like a word, and like no misspelt number or range.
	loneWord   = regexp.MustCompile(`^\pL[\pL\pM\pN_-]*$`)
	noCategory = regexp.MustCompile(`^(?i:nan|inf|infinity|int|log)$`)
	listMark   = regexp.MustCompile(`:\s*(int|log)\s*$`)
)

// readList reads the values or the categories of a variable. It reports false for a text
// that is meant as a range or one number.
func readList(name, text string) (v model.Variable, isList bool, err error) {
	inner, brackets := inBrackets(text)
	items, err := splitItems(inner)
	if err != nil {
		return v, true, err
	}
	var quoted, words bool
	for _, item := range items {
		word, inQuotes := unquote(item)
		x, noNumber := constant(item)
		if !inQuotes && strings.Contains(item, ":") {
			return v, isListWithColon(items), colonError(items)
		} else if item == "" && len(items) > 1 {
			return v, true, errors.New(`an item of the list is empty: leave it out, or write "" for the empty text`)
		}
		v.Values, v.Categories = append(v.Values, x), append(v.Categories, word)
		quoted, words = quoted || inQuotes, words || noNumber != nil || len(items) > 1 && codeLike.MatchString(item)
	}
	switch pair := twoWhole.FindStringSubmatch(text); {
	case len(items) == 1 && !quoted && (brackets != '{' && brackets != '[' || !words) && (!words || !loneWord.MatchString(text) || noCategory.MatchString(text)):
		if brackets == '{' || brackets == '[' {
			return model.Variable{Values: v.Values}, true, nil
		}
		return v, false, nil
	case thousands.MatchString(text):
		return v, true, fmt.Errorf("write a number without a mark between thousands, and with a decimal point; or a list as '%s=%s'", name, strings.Join(items, ", "))
	case pair != nil && strings.ContainsAny(pair[2][:1], "0123456789"):
		return v, true, fmt.Errorf("a comma between two whole numbers may be a decimal comma: write %s=%s.%s for one number, '%[1]s=%[2]s, %[3]s' for the list of two, or %[1]s=%[2]s:%[3]s for a range, with :int for its whole numbers", name, pair[1], pair[2])
	case quoted || words:
		if _, noNumber := constant(items[0]); noNumber == nil && slices.ContainsFunc(items, func(item string) bool { return strings.Contains(item, "=") && item[0] != '"' && item[0] != '\'' }) {
			return v, true, errors.New("give each variable a --var of its own, or put a text that has = in quotes")
		}
		return model.Variable{Categories: v.Categories}, true, nil
	case pair != nil, len(items) == 2 && (brackets == '[' || brackets == '('):
		return v, true, fmt.Errorf("that may be a range or a list: write %s=%s:%s for the range, or '%[1]s=%[2]s, %[3]s' for the list of two", name, items[0], items[1])
	}
	return model.Variable{Values: v.Values}, true, nil
}

// isListWithColon tells texts that have a colon, and a list with a mark, from a range.
func isListWithColon(items []string) bool {
	return len(items) > 1 && (listMark.MatchString(items[len(items)-1]) && !strings.Contains(listMark.ReplaceAllString(strings.Join(items, ""), ""), ":") ||
		slices.ContainsFunc(strings.FieldsFunc(strings.Join(items, ":"), func(r rune) bool { return r == ':' }), func(field string) bool {
			_, err := readRange("0:" + field)
			return err != nil
		}))
}

func colonError(items []string) error {
	if listMark.MatchString(items[len(items)-1]) {
		return errors.New("a list takes no :int or :log: each of its values has an equal share of the search")
	}
	return errors.New(`give each variable a --var of its own, or put a text that has a colon in quotes, as in 'ratio="4:3","16:9"'`)
}

// inBrackets returns a text without the brackets around all of it, and the opening one.
func inBrackets(text string) (inner string, opening byte) {
	for _, pair := range []string{"{}", "[]", "()"} {
		if len(text) >= 2 && text[0] == pair[0] && text[len(text)-1] == pair[1] {
			if _, err := splitItems(text[1 : len(text)-1]); err == nil {
				return text[1 : len(text)-1], pair[0]
			}
		}
	}
	return text, 0
}

// splitItems cuts a text at the commas that are outside brackets and quotes. A quote counts
// only where an item or its value begins, so an apostrophe in a word is none.
func splitItems(text string) (items []string, err error) {
	start, depth := 0, 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; c {
		case '"', '\'':
			if before := strings.TrimSpace(text[start:i]); before == "" || strings.HasSuffix(before, "=") {
				length := quotedLength(text[i:])
				if length == 0 {
					return nil, fmt.Errorf("the quote %c is not closed", c)
				}
				i += length - 1
			}
		case '(', '[', '{':
			depth++
		case ')', ']', '}':
			depth--
		case ',':
			if depth == 0 {
				items, start = append(items, strings.TrimSpace(text[start:i])), i+1
			}
		}
		if depth < 0 {
			break
		}
	}
	if depth != 0 {
		return nil, errors.New("its brackets do not match: put a text that has one in quotes")
	}
	return append(items, strings.TrimSpace(text[start:])), nil
}

// quotedLength returns that of the quoted text at the start, or 0 if it has no end.
func quotedLength(text string) int {
	if quoted, err := strconv.QuotedPrefix(text); err == nil && text[0] == '"' {
		return len(quoted)
	}
	if end := strings.IndexByte(text[1:], text[0]); end >= 0 {
		return end + 2
	}
	return 0
}

// unquote returns an item's text. In single quotes all is as typed, and in double ones
// a backslash escapes as in Go and JSON, unless that would be an error.
func unquote(item string) (text string, quoted bool) {
	if item == "" || item[0] != '"' && item[0] != '\'' || quotedLength(item) != len(item) {
		return item, false
	}
	if text, err := strconv.Unquote(item); err == nil && item[0] == '"' {
		return text, true
	}
	return item[1 : len(item)-1], true
}
