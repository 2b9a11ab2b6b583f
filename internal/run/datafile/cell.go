package datafile

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// kind is what a cell holds, and what it shows of the file's decimal mark.
type kind uint8

const (
	words kind = iota
	missing
	unmarked         // 12, 1e3, inf
	point            // 1.5
	comma            // 1,5
	pointGrouped     // 1,234.5
	commaGrouped     // 1.234,5
	pointOrThousands // 1.234
	commaOrThousands // 1,234
	kinds
)

// number is a cell that was read. With one mark in it, that is taken for the decimal one.
type number struct {
	value float64
	kind  kind
	unit  rune // %, a currency's sign, or 0
}

func (n number) isNumber() bool { return n.kind > missing }

func trim(cell string) string {
	if cell != "" && cell[0] > ' ' && cell[0] <= '~' && cell[len(cell)-1] > ' ' && cell[len(cell)-1] <= '~' {
		return cell
	}
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
}

// pastLimit is what a laboratory writes for a value that it could not quantify.
const pastLimit = `(?:<=?|≤|>) ?(?:[lu]?lo[dq]|[mr]?dl|[rq]l)|bl?oq|blq|bql|bdl|blod`

var (
	censored = regexp.MustCompile(`^(?i:` + pastLimit + `)$`)
	// The last are a spreadsheet's errors, in some of its languages.
	noValue = regexp.MustCompile(`^(?i:|[-–—−.?:…]|---?|\.\.\.?|[+-]?nan|nat|n/?[ad]|n\.[ad]\.?|<na>|` + pastLimit + `|null|none|missing|\\N|#(?:N/?A|N/D|NV|Н/Д|DIV/0!|VALUE!|WERT!|NUM!|ZAHL!|REF!|NULL!|NAME\?))$`)
	// Fortran writes D for E, and leaves the letter out of an exponent of three digits.
	exponent = regexp.MustCompile(`^(.*[0-9.,])(?:[eEdDqQ]([+-]?[0-9]+)| ?[×x*] ?10\^([+-]?[0-9]+))$|^([0-9]*\.[0-9]+)([+-][0-9]{3})$`)
	// The groups before the last may have two digits, as in India.
	grouped = regexp.MustCompile(`^[1-9][0-9]{0,2}(?:(?:,[0-9]{3})+|(?:,[0-9]{2})+,[0-9]{3}|(?:\.[0-9]{3})+|(?: [0-9]{3})+|(?:'[0-9]{3})+)([.,][0-9]*)?$`)
	typeset = strings.NewReplacer("−", "-", "–", "-", "‐", "-", "‑", "-", "\u00a0", " ", "\u2009", " ", "\u202f", " ", "’", "'")
)

func readCell(cell string) number {
	cell = trim(cell)
	if n, ok := readSimple(cell); ok {
		return n
	} else if cell == "" || noValue.MatchString(cell) {
		return number{value: math.NaN(), kind: missing}
	}
	// A spreadsheet is told to keep a number as text by '1.5 or ="1.5".
	if strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell[2:], `"`) {
		cell = cell[2 : len(cell)-1]
	}
	cell = typeset.Replace(width.Fold.String(strings.TrimPrefix(cell, "'")))
	if n, ok := readWithUnit(cell); ok {
		return n
	}
	return readSigned(cell)
}

// readWithUnit reads 85%, $5, -$5, 5 € and the accountants' ($5) for -5.
func readWithUnit(cell string) (number, bool) {
	at := strings.IndexFunc(cell, func(r rune) bool { return r == '%' || unicode.Is(unicode.Sc, r) })
	if at < 0 {
		return number{}, false
	}
	unit, size := utf8.DecodeRuneInString(cell[at:])
	before, after := strings.TrimSpace(cell[:at]), strings.TrimSpace(cell[at+size:])
	rest := before + after
	if len(rest) > 2 && rest[0] == '(' && rest[len(rest)-1] == ')' && unit != '%' {
		rest = "-" + rest[1:len(rest)-1]
	}
	n := readSigned(rest)
	n.unit = unit
	return n, n.isNumber() && (strings.Trim(after, ")") == "" || unit != '%' && strings.Trim(before, "(+-") == "")
}

func readSigned(cell string) number {
	sign := ""
	if cell != "" && (cell[0] == '-' || cell[0] == '+') {
		sign, cell = cell[:1], cell[1:]
	}
	if strings.EqualFold(cell, "inf") || strings.EqualFold(cell, "infinity") || cell == "∞" {
		value, _ := strconv.ParseFloat(sign+"inf", 64)
		return number{value: value, kind: unmarked}
	} else if strings.IndexAny(cell, "0123456789.,") != 0 {
		return number{value: math.NaN(), kind: words}
	}
	if n, ok := readSimple(sign + cell); ok {
		return n
	}
	if parts := exponent.FindStringSubmatch(cell); parts != nil {
		n, _ := readSimple(sign + parts[1] + parts[4] + "e" + parts[2] + parts[3] + parts[5])
		return n
	}
	return readGrouped(sign, cell)
}

// readGrouped reads a number with its thousands marked.
func readGrouped(sign, cell string) number {
	parts := grouped.FindStringSubmatch(cell)
	if parts == nil {
		return number{value: math.NaN(), kind: words}
	}
	whole, fraction := strings.TrimSuffix(cell, parts[1]), parts[1]
	group := whole[strings.IndexAny(whole, ",. '"):][:1]
	n, ok := readSimple(sign + strings.ReplaceAll(whole, group, "") + fraction)
	switch {
	case !ok || strings.HasPrefix(fraction, group):
		return number{value: math.NaN(), kind: words}
	case group == ",":
		n.kind = pointGrouped
	case group == ".":
		n.kind = commaGrouped
	}
	return n
}
