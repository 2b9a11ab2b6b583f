package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/peano-opt/peano/formula"
	"github.com/peano-opt/peano/internal/run/datafile"
)

// withColumnNames puts its name in place of each header that a model quotes, or has with its
// spaces, as in Time (s).
func withColumnNames(text string, t *datafile.Table) string {
	longestFirst := slices.SortedStableFunc(slices.Values(t.Columns), func(a, b *datafile.Column) int { return len(b.Header) - len(a.Header) })
	isWord := func(r rune, _ int) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }
	for _, column := range longestFirst {
		if found, err := t.Column(column.Header); err != nil || found != column {
			continue
		}
		for _, quotes := range [][2]string{{`"`, `"`}, {"'", "'"}, {"`", "`"}, {"“", "”"}} {
			text = strings.ReplaceAll(text, quotes[0]+column.Header+quotes[1], column.Name)
		}
		// A header such as "a - b" is arithmetic too, and so needs its quotes.
		head, _, _ := strings.Cut(strings.ReplaceAll(column.Header, "[", "("), "(")
		if !strings.ContainsAny(column.Header, " [") || strings.ContainsAny(head, "+-*/^=") || !isWord(utf8.DecodeRuneInString(head)) {
			continue
		}
		parts := strings.Split(text, column.Header)
		text = parts[0]
		for _, after := range parts[1:] {
			if isWord(utf8.DecodeLastRuneInString(text)) || isWord(utf8.DecodeRuneInString(after)) {
				text += column.Header + after
			} else {
				text += column.Name + after
			}
		}
	}
	return text
}

// bracketed has what stands before square brackets that follow no value, and what is in them.
var bracketed = regexp.MustCompile(`(^\s*|[-+*/^(~=;\n]\s*)\[([^\[\],]+)\]`)

// withoutBrackets puts a column's name in place of a concentration as chemists write it: [S] for
// a column S, [S] or [S] (mM).
func withoutBrackets(text string, t *datafile.Table) string {
	for _, column := range t.Columns {
		if found, _ := t.Column(column.Header); found == column && strings.HasPrefix(column.Header, "[") && !strings.HasSuffix(column.Header, "]") {
			text = strings.ReplaceAll(text, column.Header, column.Name)
		}
	}
	return bracketed.ReplaceAllStringFunc(text, func(match string) string {
		parts := bracketed.FindStringSubmatch(match)
		for _, column := range t.Columns {
			if column.Name == parts[2] || strings.HasPrefix(column.Header, "["+parts[2]+"]") && column.Name == strings.Trim(parts[2], "+-") {
				return parts[1] + column.Name
			}
		}
		return match
	})
}

var beforeBracket = regexp.MustCompile(`([\pL_][\pL\pN_]*)\s*([(\[])`)

// withAdvice rewords the errors of package formula for two habits of textbooks: a product with
// no *, and square brackets around a name or a sum.
func withAdvice(err error, text string) error {
	syntax, ok := errors.AsType[*formula.SyntaxError](err)
	if !ok {
		return err
	}
	for _, call := range beforeBracket.FindAllStringSubmatch(text, -1) {
		name := call[1]
		if functions, ok := strings.CutPrefix(syntax.Message, fmt.Sprintf("unknown function %q: there are ", name)); ok {
			syntax.Message = fmt.Sprintf("%s is no function: if a product is meant, write %[1]s*(…). The functions are %s", name, functions)
			return err
		} else if call[2] == "[" && strings.HasPrefix(strings.ReplaceAll(syntax.Message, `"`, ""), name+" is no list") {
			syntax.Message = fmt.Sprintf("%s is no list: if a product is meant, write %[1]s*(…), with round brackets", name)
			return err
		}
	}
	if parts := bracketed.FindStringSubmatch(text); parts != nil && strings.Contains(syntax.Message, "list") {
		if nameInText.FindString(parts[2]) == parts[2] {
			return fmt.Errorf("[%s] is no column, and a parameter's name has no brackets: write %[1]s", parts[2])
		}
		return fmt.Errorf("square brackets make a list: write (%.40s) in place of [%.40[1]s]", parts[2])
	}
	return err
}
