package datafile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// The start of a file shows its layout. More would pass a longer preamble, and slow every small fit.
const (
	sampleNumbers    = 400 // it ends at this many,
	sampleRows       = 100 // once it has this many rows with one
	sampleRecords    = 5000
	sampleOpenQuotes = 20 // each costs a pass over the rest
	sampleBytes      = 16 << 20
)

// sample is the start of a file, cut at one separator.
type sample struct {
	format    Format
	separator rune
	records   []record
	// digits counts those in cells that are numbers. The right separator leaves most whole.
	digits int
	// width is the most usual number of cells in a row with numbers.
	width  int
	ragged bool // the last rows with numbers differ in width
	// hashIsData says that a row may begin with a cell such as #3.
	hashIsData bool
}

func (s *sample) isComment(r *record) bool {
	return r.marked() && !(s.hashIsData && r.mayBeLabelled())
}

// mayBeLabelled reports whether a record begins with a cell such as #3, and has others.
func (r *record) mayBeLabelled() bool {
	return len(r.cells) > 1 && hashCell.MatchString(r.cells[0]) && r.marked()
}

var (
	hashCell = regexp.MustCompile(`^#[\pL\pN]`)
	sepLine  = regexp.MustCompile(`^"?(?i:sep)=([\t !#-/:-@|~^])"?[,;\t]*\n`)
)

func (f Format) takeSample(text string, separator rune, offset int, hashIsData bool) *sample {
	s := &sample{format: f, separator: separator, hashIsData: hashIsData}
	scanner := f.newScanner(text, separator, offset, 1+strings.Count(text[:offset], "\n"))
	weights, total, openQuotes := map[int]int{}, 0, 0
	var widths []int
	for r := (record{}); len(s.records) < sampleRecords && scanner.next(&r); {
		r.cells = slices.Clone(r.cells)
		s.records = append(s.records, r)
		if r.openQuote {
			if openQuotes++; openQuotes > sampleOpenQuotes {
				break
			}
		}
		numbers, digits := s.count(&r)
		if numbers == 0 {
			continue
		}
		s.digits, total, widths = s.digits+digits, total+numbers, append(widths, len(r.cells))
		if weights[len(r.cells)] += numbers; weights[len(r.cells)] >= weights[s.width] {
			s.width = len(r.cells)
		}
		if total >= sampleNumbers && len(widths) >= sampleRows {
			break
		}
	}
	s.ragged = slices.ContainsFunc(widths[len(widths)/4:], func(w int) bool { return w != s.width })
	return s
}

// count returns how many numbers speak for the separator, and their digits.
func (s *sample) count(r *record) (numbers, digits int) {
	if s.isComment(r) || s.separator != aligned && len(r.cells) < 2 {
		return 0, 0
	}
	others := 0
	for _, cell := range r.cells {
		n := readCell(cell)
		if n.isNumber() {
			numbers, digits = numbers+1, digits+len(trim(cell))-strings.Count(cell, ",")
		} else if n.kind == words {
			if others++; s.separator != aligned && yearLast.MatchString(cell) { // spaces would cut 1 May 2024 into numbers
				digits += len(cell)
			}
		}
		// A row that has another separator, and no quotes around it, is not cut by spaces.
		if s.separator == aligned && (n.kind == words || n.kind == pointGrouped && len(r.cells) == 1) && strings.ContainsAny(cell, ",;|") && !strings.Contains(r.text, `"`+cell+`"`) {
			return 0, 0
		}
	}
	// Nor is a sentence a row.
	const mostWordsPerNumber = 3
	if s.separator == aligned && others > mostWordsPerNumber*numbers {
		return 0, 0
	}
	return numbers, digits
}

// score is digits up to an offset, as samples end at different places.
func (s *sample) score(end int) (digits int) {
	for i := range s.records {
		if s.records[i].offset > end {
			break
		}
		_, d := s.count(&s.records[i])
		digits += d
	}
	return digits
}

// findLayout chooses the separator, and finds the header and the first row under it.
func (f Format) findLayout(text string) (*layout, error) {
	if len(text) > sampleBytes {
		text = text[:sampleBytes]
	}
	switch start := strings.TrimSpace(text); {
	case start == "":
		return nil, errors.New("it is empty")
	case structured.MatchString(start[:min(len(start), 100)]):
		return nil, errors.New("it is JSON, XML or HTML: save the data as CSV")
	}
	// Rows that begin with # are data if there are no others.
	for _, hashIsData := range []bool{f.Hash == Label, f.Hash != Comment} {
		var l *layout
		var err error
		if declared := sepLine.FindStringSubmatch(text); declared != nil {
			if s := f.takeSample(text, []rune(declared[1])[0], len(declared[0]), hashIsData); len(s.records) > 0 {
				s.width = max(s.width, 1)
				l, err = s.layout()
			}
		} else {
			l, err = f.bestLayout(text, hashIsData)
			if l != nil && f.Decimal != Point && l.mayHaveDecimalCommas() {
				return nil, l.commaDoubt()
			}
		}
		if l != nil || err != nil {
			return l, err
		}
	}
	return nil, fmt.Errorf("no row of numbers was found in its first %d lines: want columns apart by commas, semicolons, tabs or spaces, and numbers with no unit", min(sampleRecords, strings.Count(strings.TrimSpace(text), "\n")+1))
}

var structured = regexp.MustCompile(`^(?i:\[?\s*\{\s*"|\[\s*\[|<\?xml|<!doctype|<html|<table)`)

// bestLayout returns nil if no separator gives a number.
func (f Format) bestLayout(text string, hashIsData bool) (*layout, error) {
	var samples []*sample
	end := len(text)
	for _, separator := range "\t;|, " {
		if separator != aligned && !strings.ContainsRune(text, separator) {
			continue
		}
		// Once one has its numbers, the others need go no further.
		if s := f.takeSample(text[:end], separator, 0, hashIsData); s.digits > 0 {
			last := s.records[len(s.records)-1]
			samples, end = append(samples, s), last.offset+len(last.text)
		}
	}
	// With so many times its digits, spaces outweigh a separator that only a title has.
	const farMore = 4
	var spaces, best *sample
	for _, s := range samples {
		if s.digits = s.score(end); s.separator == aligned {
			spaces = s
		} else if best == nil || s.digits > best.digits {
			best = s
		}
	}
	switch {
	case best == nil && spaces == nil:
		return nil, nil
	case spaces == nil:
		return best.layout()
	case best == nil:
		return spaces.layout()
	case best.separator == '\t':
		// Tabs may only align. But a cell such as "run 12" gives spaces more digits than is due.
		if best.ragged && !spaces.ragged || !best.hasHeader() && (spaces.digits > farMore*best.digits || spaces.digits > best.digits && spaces.allNumbers()) {
			return spaces.layout()
		}
		return best.layout()
	case best.digits > spaces.digits, best.separator == ',' && best.hasHeader() && farMore*best.digits > spaces.digits:
		return best.layout()
	}
	l, err := spaces.layout()
	if l != nil && l.width == 1 && l.header == nil && best.separator == ',' && !best.ragged {
		if f.Decimal == Point {
			return best.layout()
		} else if f.Decimal == "" {
			return nil, l.commaDoubt()
		}
	}
	return l, err
}

func (s *sample) hasHeader() bool {
	l, _ := s.layout()
	return l != nil && l.header != nil
}

// allNumbers reports whether the last record has no words.
func (s *sample) allNumbers() bool {
	return !slices.ContainsFunc(s.records[len(s.records)-1].cells, func(cell string) bool { return readCell(cell).kind == words })
}
