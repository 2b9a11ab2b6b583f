package datafile

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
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
}

func (n number) isNumber() bool { return n.kind > missing }

func trim(cell string) string {
	if cell != "" && cell[0] > ' ' && cell[0] <= '~' && cell[len(cell)-1] > ' ' && cell[len(cell)-1] <= '~' {
		return cell
	}
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
}

var (
	// The last are a spreadsheet's errors, in some of its languages.
	noValue = regexp.MustCompile(`^(?i:|[-–—−.?]|---?|[+-]?nan|n/?a|n\.a\.|<na>|null|none|missing|\\N|#(?:N/?A|N/D|NV|Н/Д|DIV/0!|VALUE!|WERT!|NUM!|ZAHL!|REF!|NULL!|NAME\?))$`)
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
		return number{math.NaN(), missing}
	}
	// A spreadsheet is told to keep a number as text by '1.5 or ="1.5".
	if strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell[2:], `"`) {
		cell = cell[2 : len(cell)-1]
	}
	cell = typeset.Replace(strings.TrimPrefix(cell, "'"))
	sign := ""
	if cell != "" && (cell[0] == '-' || cell[0] == '+') {
		sign, cell = cell[:1], cell[1:]
	}
	if strings.EqualFold(cell, "inf") || strings.EqualFold(cell, "infinity") || cell == "∞" {
		value, _ := strconv.ParseFloat(sign+"inf", 64)
		return number{value, unmarked}
	} else if strings.IndexAny(cell, "0123456789.,") != 0 {
		return number{math.NaN(), words}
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

// readSimple reads digits with at most one mark, and perhaps a sign and an exponent.
func readSimple(cell string) (number, bool) {
	none := number{math.NaN(), words}
	mark, scaled := -1, false
	for i := range len(cell) {
		switch c := cell[i]; {
		case '0' <= c && c <= '9', c == '-', c == '+':
		case c == 'e' || c == 'E':
			scaled = true
		case (c == '.' || c == ',') && mark < 0:
			mark = i
		default:
			return none, false
		}
	}
	n := number{kind: unmarked}
	if mark >= 0 {
		whole := strings.TrimLeft(cell[:mark], "+-")
		either := !scaled && len(cell)-mark == 4 && 1 <= len(whole) && len(whole) <= 3 && whole[0] != '0'
		switch {
		case cell[mark] == '.' && either:
			n.kind = pointOrThousands
		case cell[mark] == '.':
			n.kind = point
		case mark == len(cell)-1:
			return none, false
		case either:
			n.kind, cell = commaOrThousands, cell[:mark]+"."+cell[mark+1:]
		default:
			n.kind, cell = comma, cell[:mark]+"."+cell[mark+1:]
		}
	}
	var err error
	if n.value, err = strconv.ParseFloat(cell, 64); err != nil && !math.IsInf(n.value, 0) {
		return none, false
	}
	return n, true
}

// readGrouped reads a number with its thousands marked.
func readGrouped(sign, cell string) number {
	parts := grouped.FindStringSubmatch(cell)
	if parts == nil {
		return number{math.NaN(), words}
	}
	whole, fraction := strings.TrimSuffix(cell, parts[1]), parts[1]
	group := whole[strings.IndexAny(whole, ",. '"):][:1]
	n, ok := readSimple(sign + strings.ReplaceAll(whole, group, "") + fraction)
	switch {
	case !ok || strings.HasPrefix(fraction, group):
		return number{math.NaN(), words}
	case group == ",":
		n.kind = pointGrouped
	case group == ".":
		n.kind = commaGrouped
	}
	return n
}
