package program

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// closeLines is how many of the last lines can speak of how a run has ended.
const closeLines = 3

// readLastLine reads the last line that is not blank. known is the form that the program has shown, or nil.
func (p *Program) readLastLine(stdout *tail, known *form) ([]float64, form, error) {
	text := stdout.text()
	lines := lastLines(text, 2*closeLines)
	switch {
	case stdout.cut && !strings.ContainsAny(strings.TrimRight(text, " \t\r\n"), "\r\n"):
		return nil, form{}, fmt.Errorf("its last line of output has over %d bytes", maxOutput)
	case lines == nil:
		return nil, form{}, errors.New("it printed nothing")
	}
	subject, remarks := fmt.Sprintf("its last line, %.80q,", lines[0]), 0
	for remarks < min(closeLines, len(lines)-1) && closingRemark(lines[remarks]) {
		remarks++
		subject = fmt.Sprintf("its line %.80q, before %.80q,", lines[remarks], lines[0])
	}
	r, f, err := readLine(lines[remarks], 1+p.Constraints)
	f.closed = remarks > 0
	switch {
	case err != nil:
	case len(r.values) != 1+p.Constraints && (f.label == "" || !p.besideThePoint(f.label)):
		err = countError{len(r.values), 1 + p.Constraints, finite(r.values)}
	case f.label != "" && p.besideThePoint(f.label):
		err = errors.New("may be a message, and not the value")
	case f.plain():
	case f.closed && f.label == "" && len(lines) > remarks+1 && unlabelledNumbers(lines[remarks+1]):
		err = errors.New("follows other numbers, and may be a count of progress: print the value last, or label it for --read")
	case known == nil:
		err = doubt(r, f, text, lines[remarks:])
	}
	if err != nil {
		return nil, f, fmt.Errorf("%s %w", subject, err)
	}
	return r.values, f, nil
}

// besideThePoint reports whether a label is one of a message, of progress, or of a variable that is echoed.
func (p *Program) besideThePoint(label string) bool {
	_, variable := p.places["{"+label+"}"]
	return variable || hasWord(label, progressWord) || hasWord(label, failureWord) || hasWord(label, doubtWord)
}

// doubt says why a form that no trial has shown yet may not hold the value. lines has its
// line, and then those above it.
func doubt(r reading, f form, text string, lines []string) error {
	before := lines[1:]
	if slices.ContainsFunc(before[:min(len(before), closeLines-1)], reportsFailure) {
		return errors.New("follows a report of failure")
	}
	named := hasWord(f.label, valueWord)
	phrase := len(slices.DeleteFunc(strings.Fields(strings.ToLower(f.label)), neutralWord.MatchString)) > 1
	count := r.whole && lines[0][0] != '{'
	if f.label != "" && !named && (count || phrase || len(before) > 0 && unlabelledNumbers(before[0])) {
		return errors.New("may be a message, and not the value")
	}
	if f.label == "" {
		return nil
	}
	// train_loss before val_loss is the same quantity on its way, and loss before accuracy is not.
	own := wordsOf(f.label)
	for _, other := range labelsIn(text, 1) {
		if hasWord(other.name, valueWord) && !slices.ContainsFunc(wordsOf(other.name), func(w string) bool { return valueWord.MatchString(w) && slices.Contains(own, w) }) {
			return errors.New("is not the only one that may hold the value")
		}
	}
	return nil
}

func unlabelledNumbers(line string) bool {
	_, f, err := readLine(line, 1)
	return err == nil && f.label == ""
}

var (
	// R prints the index of a line's first value before it.
	rIndex      = regexp.MustCompile(`^\[1\] +`)
	leadingName = regexp.MustCompile(`^\{?\s*["']?([\pL_][\pL\pM\pN_./@()-]*(?: [\pL(\[][\pL\pM\pN_./@()\[\]-]*){0,3})["']?(\s*[:=]>?\s*|\s+)(.*)$`)
	// What may follow the value of a label: a unit, and what ends a sentence or an object.
	lineEnd = regexp.MustCompile(`^["']?( ?[\pL°][\pL/^²³·]{0,7})?[\s.,;!}]*$`)
)

// readLine reads a line that holds nothing but numbers, their wrapper and their label.
func readLine(line string, want int) (r reading, f form, err error) {
	values, err := readList(line, readNumber)
	switch {
	case err == nil && decimalComma.MatchString(line):
		return r, f, errors.New(commaFault)
	case err == nil:
		return reading{values: values}, f, nil
	}
	if index := rIndex.FindString(line); index != "" {
		line, f.wrapper = strings.Trim(line[len(index):], `"`), "[1]"
	}
	if parts := leadingName.FindStringSubmatch(line); parts != nil && !opening.MatchString(line) {
		if f.label, line = parts[1], parts[3]; strings.TrimSpace(parts[2]) == "" && !hasWord(f.label, valueWord) {
			return r, f, errNoNumber
		}
	} else if f.wrapper == "" && !opening.MatchString(line) {
		return r, f, errNoNumber
	}
	if r, err = readAt(line, max(want, 2)); err != nil {
		return r, f, err
	}
	if !lineEnd.MatchString(r.rest) || f.label == "" && r.rest != "" || hasWord(r.rest, failureWord) || len(r.values) == 0 {
		return r, f, errNoNumber
	}
	if f.units = r.unit(); f.label == "" && r.listed {
		f.wrapper = "[ ]"
	} else if f.label == "" && f.wrapper == "" {
		f.wrapper = typed
	}
	return r, f, nil
}
