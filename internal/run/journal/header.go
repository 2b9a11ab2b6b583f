package journal

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
)

// Header is the problem that a journal is of.
type Header struct {
	Name         string
	Lower, Upper []float64
	// Kinds has a word for each variable: false for a real one, true for an integer, category,
	// step=0.5 or values=1,2,4.
	Kinds []string
	// Constraints counts those that are called before the objective. Limits has the two ends
	// of the range of each constraint, as far as any has a range of its own.
	Constraints int
	Limits      []float64
	Maximize    []bool // for each objective
}

// marked reports whether version 1 cannot hold the header.
func (h Header) marked() bool {
	return len(h.Limits) > 0 || len(h.Maximize) > 1 || slices.ContainsFunc(h.Kinds, func(kind string) bool { return kind != "true" && kind != "false" }) ||
		slices.ContainsFunc(slices.Concat(h.Lower, h.Upper), func(bound float64) bool { return math.IsInf(bound, 0) })
}

// headerLines counts the line of the format too.
const headerLines = 7

// Lines returns the header as Open takes it.
func (h Header) Lines() []string {
	constraints := fmt.Sprint("constraints ", h.Constraints)
	if len(h.Limits) > 0 {
		constraints += " limits" + Numbers(h.Limits...)
	}
	return []string{
		"name " + strconv.QuoteToASCII(h.Name), "lower" + Numbers(h.Lower...), "upper" + Numbers(h.Upper...),
		"integer " + strings.Join(h.Kinds, " "), constraints, "maximize " + strings.Trim(fmt.Sprint(h.Maximize), "[]"),
	}
}

// ErrBadHeader is the error of a header that states no problem.
var ErrBadHeader = errors.New("its header is damaged")

// parseHeader is the inverse of Lines.
func parseHeader(lines []string) (h Header, err error) {
	if len(lines) != headerLines-1 {
		return h, errShortHeader
	}
	after := func(i int, word string) string {
		rest, ok := strings.CutPrefix(lines[i], word+" ")
		if !ok {
			err = ErrBadHeader
		}
		return rest
	}
	numbers := func(text string) (values []float64) {
		for field := range strings.FieldsSeq(text) {
			v, fault := strconv.ParseFloat(field, 64)
			values, err = append(values, v), errors.Join(err, fault)
		}
		return values
	}
	count, limits, _ := strings.Cut(after(4, "constraints"), " limits")
	h = Header{
		Lower: numbers(after(1, "lower")), Upper: numbers(after(2, "upper")), Kinds: strings.Fields(after(3, "integer")),
		Limits: numbers(limits),
	}
	for word := range strings.SplitSeq(after(5, "maximize"), " ") {
		h.Maximize = append(h.Maximize, word == "true")
	}
	var faults [2]error
	h.Name, faults[0] = strconv.Unquote(after(0, "name"))
	h.Constraints, faults[1] = strconv.Atoi(count)
	if errors.Join(err, faults[0], faults[1]) != nil || len(h.Upper) != len(h.Lower) || len(h.Kinds) != len(h.Lower) || len(h.Limits)%2 != 0 || h.Constraints < 0 {
		return Header{}, ErrBadHeader
	}
	return h, nil
}

// firstLines returns the lines of a file's header, or as many as are whole, and their bytes.
func firstLines(file io.Reader) (found []string, length int64) {
	lines := bufio.NewScanner(file)
	lines.Buffer(make([]byte, 1<<16), maxLine)
	lines.Split(scanLine)
	for len(found) < headerLines && lines.Scan() && strings.HasSuffix(lines.Text(), "\n") {
		found, length = append(found, strings.TrimRight(lines.Text(), "\r\n")), length+int64(len(lines.Bytes()))
	}
	return found, length
}

// OtherProblem is the refusal of a journal whose header is not the problem's.
type OtherProblem struct {
	Found, Wanted Header // zero if they cannot be read
	Difference    string
}

func (e *OtherProblem) Error() string { return "it belongs to another problem: " + e.Difference }

// ErrNoJournal is Read's error for a file of another kind.
var ErrNoJournal = errors.New("it is not a journal")

// Read returns what a journal holds, and changes nothing. A run may be writing to it.
func Read(path string) (Header, []Record, error) {
	file, err := os.Open(path)
	if err != nil {
		return Header{}, nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() { // a pipe could not be read again
		return Header{}, nil, errors.Join(ErrNoJournal, err)
	}
	if err := checkText(file); err != nil {
		return Header{}, nil, err
	}
	start, _ := io.ReadAll(io.NewSectionReader(file, 0, int64(len(byteOrderMark+magic))))
	if !strings.HasPrefix(strings.TrimPrefix(string(start), byteOrderMark), magic) {
		return Header{}, nil, ErrNoJournal
	}
	if err := checkSize(info.Size()); err != nil {
		return Header{}, nil, err
	}
	lines, _ := firstLines(io.NewSectionReader(file, 0, info.Size()))
	h, err := parseHeader(lines[min(1, len(lines)):])
	if err != nil {
		return h, nil, err
	}
	found, err := read(io.NewSectionReader(file, 0, info.Size()), lines, func(r Record) error {
		if len(r.X) != len(h.Lower) {
			return fmt.Errorf("x has %d values, want %d", len(r.X), len(h.Lower))
		}
		return nil
	})
	return h, found.records, err
}
