package datafile

import (
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
)

// aligned is the separator that stands for any run of spaces and tabs.
const aligned = ' '

// record is a row of the file, which may be no row of data.
type record struct {
	cells        []string
	text         string // as in the file
	line, offset int
	openQuote    bool // it has a quote that is not closed, and is taken as one cell
	afterBlank   bool
}

// scanner cuts a text into records, and passes over those that are empty.
type scanner struct {
	text         string
	separator    rune
	between      string // the separator
	cells        []string
	quotes       bool // the text has some
	padded       bool // a space may stand between a separator and a quote
	csv          *csv.Reader
	isMissing    func(cell string) bool // or nil
	offset, line int                    // of the next record
	base         int                    // the offset at which csv began
}

func (f Format) newScanner(text string, separator rune, offset, line int) *scanner {
	s := &scanner{text: text, separator: separator, between: string(separator), offset: offset, line: line, isMissing: f.missingTest()}
	if s.quotes = strings.Contains(text, `"`); s.quotes {
		s.padded = separator == aligned || separator != '\t' && strings.Contains(text, string(separator)+` "`)
		s.restart()
	}
	return s
}

func (s *scanner) restart() { s.csv, s.base = s.reader(s.text[s.offset:], true), s.offset }

func (s *scanner) reader(text string, lazy bool) *csv.Reader {
	var source io.Reader = strings.NewReader(text)
	if s.separator == aligned {
		source = tabsAsSpaces{source}
	}
	r := csv.NewReader(source)
	r.Comma, r.TrimLeadingSpace, r.LazyQuotes, r.FieldsPerRecord, r.ReuseRecord = s.separator, s.padded, lazy, -1, true
	return r
}

type tabsAsSpaces struct{ io.Reader }

func (t tabsAsSpaces) Read(p []byte) (int, error) {
	n, err := t.Reader.Read(p)
	for i, b := range p[:n] {
		if b == '\t' {
			p[i] = ' '
		}
	}
	return n, err
}

// next fills r, whose cells are good until the next call.
func (s *scanner) next(r *record) bool {
	for r.afterBlank = false; ; r.afterBlank = true {
		for ; s.offset < len(s.text) && s.text[s.offset] == '\n'; s.offset++ {
			s.line, r.afterBlank = s.line+1, true
		}
		if s.offset == len(s.text) {
			return false
		}
		if r.line, r.offset = s.line, s.offset; s.quotes {
			s.cutQuoted(r)
			s.line += strings.Count(r.text, "\n")
		} else {
			s.cutLine(r)
		}
		s.line, s.offset = s.line+1, min(len(s.text), s.offset+len(r.text)+1)
		if r.openQuote {
			s.restart()
		}
		width := filled(r.cells)
		if s.separator == aligned {
			r.cells = r.cells[:width]
		}
		for j := 0; s.isMissing != nil && j < width; j++ {
			if s.isMissing(r.cells[j]) {
				r.cells[j] = "NA"
			}
		}
		if width > 0 {
			return true
		}
	}
}

// cutLine does as encoding/csv would where there are no quotes, without a copy of each row.
func (s *scanner) cutLine(r *record) {
	r.text, _, _ = strings.Cut(s.text[s.offset:], "\n")
	if s.cells = s.cells[:0]; s.separator == aligned {
		s.cells = slices.AppendSeq(s.cells, strings.FieldsFuncSeq(r.text, func(c rune) bool { return c == ' ' || c == '\t' }))
	} else {
		for rest, more := r.text, true; more; {
			var cell string
			cell, rest, more = strings.Cut(rest, s.between)
			s.cells = append(s.cells, cell)
		}
	}
	r.cells = s.cells
}

func (s *scanner) cutQuoted(r *record) {
	r.cells, _ = s.csv.Read() // with lazy quotes, and from a string, only the end is an error
	end := max(s.offset, s.base+int(s.csv.InputOffset()))
	r.text = strings.TrimSuffix(s.text[s.offset:end], "\n")
	// Lazy quotes let 5" pass, and would let one that is not closed take the rest of the file.
	broken := strings.Contains(r.text, "\n")
	if r.openQuote = (broken || end == len(s.text)) && s.badQuote(r.text, broken); r.openQuote {
		r.text, _, _ = strings.Cut(r.text, "\n")
		r.cells = []string{r.text}
	}
}

func (s *scanner) badQuote(text string, broken bool) bool {
	_, err := s.reader(text, false).Read()
	return errors.Is(err, csv.ErrQuote) || broken && err != nil
}

// filled returns the number of cells up to the last that is not empty.
func filled(cells []string) int {
	n := len(cells)
	for n > 0 && trim(cells[n-1]) == "" {
		n--
	}
	return n
}

var (
	commentMark = regexp.MustCompile(`^\s*(#+|%+|//)`)
	ruler       = regexp.MustCompile(`^[-=_+:|,; \t]*(-{3}|={3}|_{3})[-=_+:|,; \t]*$`)
	wideGap     = regexp.MustCompile(`[ \t]{2,}|\t`)
)

// marked reports whether a record begins as a comment does.
func (r *record) marked() bool {
	first := trim(r.cells[0])
	return first != "" && (first[0] == '#' || first[0] == '%' || strings.HasPrefix(first, "//")) && !noValue.MatchString(first)
}

// isRuler reports whether a record is a line of dashes, or the fence of a block in Markdown.
func (r *record) isRuler() bool {
	return strings.HasPrefix(r.text, "```") || !strings.ContainsAny(r.text, "0123456789") && ruler.MatchString(r.text)
}

func (r *record) hasNumber() bool {
	return slices.ContainsFunc(r.cells, func(cell string) bool { return readCell(cell).isNumber() })
}

// byWideGaps cuts an aligned line whose cells have single spaces in them.
func byWideGaps(line string) []string { return wideGap.Split(strings.TrimSpace(line), -1) }
