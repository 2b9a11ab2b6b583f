package datafile

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

var (
	// A unit follows a name in brackets, or after a comma or a slash and a space. x[1] has none.
	unitAfter = regexp.MustCompile(`(?s)^(.*?\S)\s*(?:[(\[][^0-9].*|[(\[]1/.*|, .*| / .*)$`)
	unit      = regexp.MustCompile(`^(?:[(\[].*[)\]]|(?:1/)?` + simpleUnit + `(?:[/·* ]` + simpleUnit + `)*)$`)
)

const simpleUnit = `(?:[nuµμmckMG]?(?:s|m|g|L|l|V|A|W|J|N|K|C|F|T|H|M|Hz|Pa|eV|mol|bar|[oO]hm|Ω|rad|Nm|Wh)|%|°[CF]?|` +
	`(?i:secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?|years?|deg|deg ?[cf]|degrees?|celsius|kelvin|volts?|amps?|met(?:er|re)s?|grams?|` +
	`ppm|ppb|rpm|psi|atm|db|dbm|ft|in|lbs?|counts?|cps|au|a\.u\.|arb\.?|units?|usd|eur))(?:\^?-?[123]|[²³])?`

// areUnits reports whether most of the cells that say anything are units.
func areUnits(cells []string) bool {
	units, others := 0, 0
	for _, cell := range cells {
		if cell = trim(cell); unit.MatchString(cell) {
			units++
		} else if readCell(cell).kind == words {
			others++
		}
	}
	return units > others
}

func positional(index int) string { return "col" + strconv.Itoa(index+1) }

// fullName joins a header's letters and digits by underscores. It may be empty.
func fullName(header string) string {
	var plain strings.Builder
	for _, r := range norm.NFC.String(header) {
		if unicode.Is(unicode.No, r) { // x² is x2, and not x
			plain.WriteString(norm.NFKC.String(string(r)))
		} else {
			plain.WriteRune(r)
		}
	}
	isDigit := func(r rune) bool { return '0' <= r && r <= '9' }
	name := strings.Join(strings.FieldsFunc(plain.String(), func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !isDigit(r) }), "_")
	switch strings.IndexFunc(name, func(r rune) bool { return r == '_' || unicode.IsLetter(r) }) {
	case -1:
		return ""
	case 0:
		return name
	}
	return "_" + name
}

// shortName is fullName without the unit.
func shortName(header string) string {
	if parts := unitAfter.FindStringSubmatch(width.Fold.String(header)); parts != nil {
		header = parts[1]
	}
	return fullName(header)
}

// nameColumns gives each column the first of these that no other has or would get: its
// header, that without its unit, that with it, and its position.
func nameColumns(columns []*Column) {
	asItIs := func(header string) string {
		if fullName(header) != header {
			return ""
		}
		return header
	}
	taken := map[string]bool{"": true}
	for _, rule := range []func(string) string{asItIs, shortName, fullName} {
		wanted := map[string][]*Column{}
		for _, c := range columns {
			if c.Name == "" {
				name := rule(c.Header)
				wanted[name] = append(wanted[name], c)
			}
		}
		for name, claimants := range wanted {
			if len(claimants) == 1 && !taken[name] {
				claimants[0].Name = name
			}
			taken[name] = true
		}
	}
	for _, c := range columns {
		if c.Name == "" {
			for c.Name = positional(c.index); taken[c.Name]; {
				c.Name += "_"
			}
		}
	}
}
