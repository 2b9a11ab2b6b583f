package program

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

var (
	decimalComma = regexp.MustCompile(`[0-9],[0-9]|(^|[\s+-]),[0-9]`)
	// Fortran writes D for E, and leaves the letter out of an exponent of three digits.
	decimal  = regexp.MustCompile(`^([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))(?:[edq]([+-]?[0-9]+))?$|^([+-]?[0-9]*\.[0-9]+)([+-][0-9]{3})$`)
	infinite = regexp.MustCompile(`^[+-]?(inf|infinity|∞|1\.#inf0*)$`)
	notANum  = regexp.MustCompile(`^[+-]?(nan(\(\w*\))?|na|1\.#(ind|qnan|snan)0*)$`)
)

func readNumber(field string) (float64, bool) {
	field = strings.ReplaceAll(strings.ToLower(field), "−", "-")
	switch parts := decimal.FindStringSubmatch(field); {
	case parts != nil:
		text := parts[1] + parts[3]
		if exponent := parts[2] + parts[4]; exponent != "" {
			text += "e" + exponent
		}
		value, _ := strconv.ParseFloat(text, 64) // ±Inf if it is out of range
		return value, true
	case infinite.MatchString(field) && field[0] == '-':
		return math.Inf(-1), true
	case infinite.MatchString(field):
		return math.Inf(1), true
	}
	return math.NaN(), notANum.MatchString(field)
}

var errNoNumber = errors.New("has more than numbers")

const commaFault = "may have a decimal comma: put a space between values, and a point in each (try LC_ALL=C)"

// readList reads a text of numbers alone.
func readList(text string, read func(string) (float64, bool)) (values []float64, err error) {
	for field := range strings.FieldsFuncSeq(text, func(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == ';' }) {
		value, ok := read(field)
		if !ok {
			return nil, errNoNumber
		}
		values = append(values, value)
	}
	return values, nil
}

// noValue matches what programs print in place of a number that they could not compute.
var noValue = regexp.MustCompile(`^(?i:null|none|nil|nothing|n/a|<na>|undefined|missing|masked|false|\*+|-+|\?+|—)$`)

// readValue is readNumber, with NaN for a word that says there is none.
func readValue(field string) (float64, bool) {
	value, ok := readNumber(field)
	return value, ok || noValue.MatchString(field) || reportsFailure(field)
}

// reading is the numbers at the start of a text.
type reading struct {
	values []float64
	whole  bool   // the first is written as an integer
	listed bool   // they are in brackets that name no type
	rest   string // of the text
}

const typeName = `(?:\w+\.)*(?i:tensor|(?:device|nd)?array|matrix|u?int\d*|float\d*|(?:long)?double|decimal|some|ok)`

var (
	opening  = regexp.MustCompile(`^(?:` + typeName + `\(|\(|\[)`)
	wrapping = regexp.MustCompile(`,\s*\w+=(?:<[^>]*>|\([^)]*\)|[^,()\[\]]*)|` + typeName + `\(|[()\[\]"']`)
	integer  = regexp.MustCompile(`^[+−-]?[0-9]+$`)
	numeral  = regexp.MustCompile(`^[+−-]?[.,]?[0-9]`)
	// A single letter after a number is as often a multiplier, or a cut exponent.
	withUnit = regexp.MustCompile(`^(.*[0-9])(s|\pL[\pL/]+)$`)
	// What shows that a number is only a part of what was meant: 1,5  1'234  85 %  3 / 10  2 x 10^3.
	goesOn = regexp.MustCompile(`^[,'’][0-9]|^[ \x{a0}\x{202f}]*(%|/ *[0-9]|[x×*·] *10|[eEdD][+-][0-9])`)
	// And after an integer: 1 234.5, or an index as in "loss 2 = 0.3".
	integerGoesOn = regexp.MustCompile(`^[ \x{a0}\x{2009}\x{202f}][0-9]{3}\b|^ *[:=]`)
	between       = regexp.MustCompile(`^[,;]?[ \t]+|^;`)
)

// readAt reads what a text begins with: a number, or any count of them in a wrapper. Of
// several bare numbers it reads all if want is above 1. Its error goes on from a subject.
func readAt(text string, want int) (r reading, err error) {
	if opening.MatchString(text) {
		return readWrapped(text, want)
	}
	if r, err = readBare(strings.TrimLeft(text, `"'`), want == 1); err != nil || want == 1 {
		return r, err
	}
	for between.MatchString(r.rest) {
		next, err := readBare(r.rest[len(between.FindString(r.rest)):], false)
		if err == errNoNumber {
			break
		} else if err != nil {
			return r, err
		}
		r.values, r.rest = append(r.values, next.values...), next.rest
	}
	return r, nil
}

func readBare(text string, alone bool) (reading, error) {
	end := strings.IndexFunc(text, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`,;()[]{}"'|±`, r) })
	if end < 0 {
		end = len(text)
	}
	field, _, _ := strings.Cut(text[:end], "+/-")
	field = strings.TrimRight(field, ".!…")
	if !numeral.MatchString(text) {
		value, ok := readValue(field)
		if !ok {
			return reading{}, errNoNumber
		}
		return reading{values: []float64{value}, rest: text[len(field):]}, nil
	}
	if parts := withUnit.FindStringSubmatch(field); parts != nil && !strings.HasPrefix(field, "0x") {
		field = parts[1]
	}
	value, ok := readNumber(field)
	r := reading{values: []float64{value}, whole: integer.MatchString(field), rest: text[len(field):]}
	switch {
	case len(r.rest) > 1 && r.rest[0] == ',' && goesOn.MatchString(r.rest):
		return r, errors.New(commaFault)
	case !ok || goesOn.MatchString(r.rest) || alone && r.whole && integerGoesOn.MatchString(r.rest):
		return r, fmt.Errorf("has %.40q, which is no plain number: print one such as 1234.5", firstLine(text))
	}
	return r, nil
}

// readWrapped reads [0.25, 1], tensor(0.25, grad_fn=<Mean>) and their like.
func readWrapped(text string, want int) (r reading, err error) {
	depth := 0
	end := strings.IndexFunc(text, func(c rune) bool {
		switch c {
		case '(', '[':
			depth++
		case ')', ']':
			depth--
			return depth == 0
		}
		return false
	})
	if end < 0 {
		return r, errors.New("has a bracket that is not closed")
	}
	inner := strings.TrimSpace(wrapping.ReplaceAllString(text[:end], ""))
	r = reading{listed: text[0] == '[' || text[0] == '(', whole: integer.MatchString(inner), rest: text[end+1:]}
	r.values, err = readList(inner, readValue)
	// JSON writes [1,2]. With other separators too, or too many parts, a comma is in a number.
	if err == nil && decimalComma.MatchString(inner) && (strings.ContainsAny(inner, " ;") || len(r.values) != want && !strings.Contains(inner, ".")) {
		err = errors.New(commaFault)
	} else if err != nil && numeral.MatchString(inner) {
		err = fmt.Errorf("has %.40q, which is no list of plain numbers", text[:end+1])
	}
	return r, err
}

func firstLine(text string) string {
	if end := strings.IndexAny(text, "\r\n"); end >= 0 {
		return text[:end]
	}
	return text
}

// scaledUnit matches the units that a program may pick by the size of a value.
var scaledUnit = regexp.MustCompile(`^ ?([nuµμm]?s|sec(?:ond)?|min(?:ute)?|h|hour|[kKMGT]i?B|B|byte|[kKMG]|thousand|[mb]illion)s?(?:$|[^\pL\pN_:=])`)

// unit returns the one after the numbers, if it is such a unit.
func (r reading) unit() string {
	if found := scaledUnit.FindStringSubmatch(r.rest); found != nil {
		return found[1]
	}
	return ""
}
