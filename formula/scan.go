package formula

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// SyntaxError is a fault in the text of a formula.
type SyntaxError struct {
	// Line and Column count from 1, and Column counts characters.
	Line, Column int
	Message      string

	excerpt string
}

// Error gives the place and the message, and then shows the place.
func (e *SyntaxError) Error() string {
	place := fmt.Sprintf("column %d", e.Column)
	if e.Line > 1 {
		place = fmt.Sprintf("line %d, %s", e.Line, place)
	}
	return fmt.Sprintf("formula: %s: %s\n%s", place, e.Message, e.excerpt)
}

func syntaxError(text string, offset int, message string) *SyntaxError {
	const context = 36 // characters on each side
	before := []rune(text[strings.LastIndexByte(text[:offset], '\n')+1 : offset])
	rest, _, _ := strings.Cut(text[offset:], "\n")
	after := []rune(rest)
	shown := before[max(0, len(before)-context):]
	line := strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, string(shown)+string(after[:min(len(after), context)]))
	return &SyntaxError{
		Line: strings.Count(text[:offset], "\n") + 1, Column: len(before) + 1, Message: message,
		excerpt: "    " + line + "\n    " + strings.Repeat(" ", len(shown)) + "^",
	}
}

// kind is one of these, or else the character of an operator or a bracket.
type kind rune

const (
	end kind = -1 - iota
	number
	name
	superscript
	through // the .. of a range
	atMost
	atLeast
	equal // ==
	unequal
	both   // &&
	either // ||
	quoted
	unknown
)

type token struct {
	kind       kind
	start, end int32
	newLine    bool // it is the first on its line
}

// Characters that documents have for the plain ones.
var lookAlikes = map[rune]kind{
	'−': '-', '–': '-', '×': '*', '·': '*', '⋅': '*', '∗': '*', '÷': '/', ':': through,
	'≤': atMost, '≥': atLeast, '≠': unequal, '~': '!',
}

// Operators of two characters. MATLAB's with a dot are the plain ones, which work on lists too.
var pairs = map[string]kind{
	"**": '^', "..": through, "<=": atMost, ">=": atLeast, "==": equal, "!=": unequal, "~=": unequal, "<>": unequal,
	"&&": both, "||": either, ".*": '*', "./": '/', ".^": '^',
}

// closingQuotes has the quotes of programs, and those that documents make of them.
var closingQuotes = map[rune]string{'"': `"`, '\'': "'", '“': "”", '‘': "’"}

const superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹"

func isDigit(r rune) bool     { return '0' <= r && r <= '9' }
func startsName(r rune) bool  { return r == '_' || unicode.IsLetter(r) }
func extendsName(r rune) bool { return startsName(r) || isDigit(r) }

var variablePattern = regexp.MustCompile(`^[\pL_][\pL_0-9]*(\[(0|[1-9][0-9]*)\])?$`)

func validVariable(name string) bool { return variablePattern.MatchString(name) }

// prefix returns the length of the run of characters that fit.
func prefix(text string, fits func(rune) bool) int {
	return len(text) - len(strings.TrimLeftFunc(text, fits))
}

func scan(text string) (tokens []token) {
	newLine := false
	for at := 0; at < len(text); {
		rest := text[at:]
		r, size := utf8.DecodeRuneInString(rest)
		k := kind(r)
		switch {
		case r == '#':
			at += prefix(rest, func(r rune) bool { return r != '\n' })
			continue
		case unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b':
			at, newLine = at+size, newLine || r == '\n'
			continue
		case isDigit(r) || r == '.' && len(rest) > 1 && isDigit(rune(rest[1])):
			k, size = number, numberLength(rest)
		case startsName(r):
			k, size = name, nameLength(rest)
		case len(rest) > 1 && pairs[rest[:2]] != 0:
			k, size = pairs[rest[:2]], 2
		case closingQuotes[r] != "":
			k = unknown
			if inside, _, closed := strings.Cut(rest[size:], closingQuotes[r]); closed {
				k, size = quoted, size+len(inside)+len(closingQuotes[r])
			} else {
				size = len(rest) // or each of many quotes would search it again
			}
		case strings.ContainsRune(superscripts, r):
			k, size = superscript, prefix(rest, func(r rune) bool { return strings.ContainsRune(superscripts, r) })
		case lookAlikes[r] != 0:
			k = lookAlikes[r]
		case !strings.ContainsRune("+-*/^()[]{},;=<>&|!", r):
			k = unknown
		}
		tokens = append(tokens, token{k, int32(at), int32(at + size), newLine})
		at, newLine = at+size, false
	}
	return append(tokens, token{end, int32(len(text)), int32(len(text)), true})
}

// nameLength takes in the dots of np.sin.
func nameLength(text string) int {
	n := prefix(text, extendsName)
	for strings.HasPrefix(text[n:], ".") {
		if r, _ := utf8.DecodeRuneInString(text[n+1:]); !startsName(r) {
			break
		}
		n += 1 + prefix(text[n+1:], extendsName)
	}
	return n
}

func numberLength(text string) int {
	n := prefix(text, isDigit)
	if strings.HasPrefix(text[n:], ".") && !strings.HasPrefix(text[n:], "..") {
		n += 1 + prefix(text[n+1:], isDigit)
	}
	if n < len(text) && (text[n] == 'e' || text[n] == 'E') {
		digits := text[n+1:]
		for _, sign := range []string{"+", "-", "−"} {
			if after, found := strings.CutPrefix(digits, sign); found {
				digits = after
				break
			}
		}
		if count := prefix(digits, isDigit); count > 0 {
			return len(text) - len(digits) + count
		}
	}
	return n
}
