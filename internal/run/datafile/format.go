package datafile

import (
	"fmt"
	"slices"
	"strings"
)

// Format settles what a file leaves open. The zero value settles nothing.
type Format struct {
	Decimal Decimal
	// Missing are further texts that stand for no value. A * at the end of one matches any rest.
	Missing []string
	Hash    Hash
	// Footer, unless nil, is how many lines at the end are no data, not counting empty ones.
	Footer *int
}

// Decimal is the decimal mark of numbers such as 1,234 whose column does not show it.
type Decimal string

// With Both, neither mark stands between thousands.
const (
	Point Decimal = "point"
	Comma Decimal = "comma"
	Both  Decimal = "both"
)

// Hash is what a # begins in a row such as #3,0.5.
type Hash string

// With Label, a comment needs a space after its #.
const (
	Comment Hash = "comment"
	Label   Hash = "label"
)

// Doubt is an error that a Format would settle.
type Doubt struct {
	error
	// Field is the name of that Format's field in lower case, and Values says what to set it to.
	Field, Values string
}

func doubt(field, values, format string, args ...any) error {
	return &Doubt{fmt.Errorf(format, args...), field, values}
}

// missingTest returns a test for the cells that Missing lists, or nil. -999 matches -999.0 too.
func (f Format) missingTest() func(cell string) bool {
	if len(f.Missing) == 0 {
		return nil
	}
	var numbers []float64
	for _, text := range f.Missing {
		if n := readCell(text); n.isNumber() {
			numbers = append(numbers, n.value)
		}
	}
	return func(cell string) bool {
		cell = trim(cell)
		return numbers != nil && slices.Contains(numbers, readCell(cell).value) || slices.ContainsFunc(f.Missing, func(text string) bool {
			start, open := strings.CutSuffix(text, "*")
			return cell == trim(text) || open && start != "" && strings.HasPrefix(cell, start)
		})
	}
}

// blank is what an empty line of a spreadsheet may have.
const blank = " \t\n,;"

// withoutFooter takes a text whose lines end in line feeds.
func (f Format) withoutFooter(text string) string {
	for left := f.Footer; left != nil && *left > 0 && text != ""; left = new(*left - 1) {
		text = strings.TrimRight(text, blank)
		text = text[:strings.LastIndexByte(text, '\n')+1]
	}
	return text
}
