package journal

import (
	"errors"
	"fmt"
	"hash/crc32"
	"strconv"
	"strings"
)

// docs/formats.md describes the format. A file has the lowest version that can hold it.
const (
	magic         = "peano journal "
	version       = "1"
	versionMarked = "2" // see Header.marked and Record.marked
)

// Record is a finished trial.
type Record struct {
	X []float64
	F float64
	G []float64
	// Objectives has several, or is nil. They stand in the place of F, which is then the first.
	Objectives []float64
	Out        int    // how many other points awaited their values when it was told
	Noisy      bool   // a search for noisy values made it
	Cause      string // of a failure
}

// marked reports whether version 1 cannot hold the record.
func (r Record) marked() bool { return r.Out > 0 || r.Noisy }

// Numbers writes floats with the fewest digits that identify each.
func Numbers(values ...float64) string {
	var text []byte
	for _, v := range values {
		text = strconv.AppendFloat(append(text, ' '), v, 'g', -1, 64)
	}
	return string(text)
}

const checksumLength = len(" #00000000")

func checksum(text string) string { return fmt.Sprintf(" #%08x", crc32.ChecksumIEEE([]byte(text))) }

func (r Record) line() string {
	f := r.Objectives
	if f == nil {
		f = []float64{r.F}
	}
	text := "x" + Numbers(r.X...) + " f" + Numbers(f...)
	if len(r.G) > 0 {
		text += " g" + Numbers(r.G...)
	}
	if r.Out > 0 {
		text += " out " + strconv.Itoa(r.Out)
	}
	if r.Noisy {
		text += " noisy"
	}
	if r.Cause != "" {
		text += " cause " + strconv.QuoteToASCII(r.Cause)
	}
	return text + checksum(text) + "\n"
}

var errDamaged = errors.New("it is damaged or was edited")

// parseLine also finds a whole trial behind a torn one, which a failed write can leave.
func parseLine(line string) (Record, error) {
	const mostStarts = 64 // keeps a long damaged line quick to refuse
	for range mostStarts {
		if record, err := parseRecord(line); err == nil {
			return record, nil
		}
		next := strings.Index(line[min(1, len(line)):], "x ")
		if next < 0 {
			break
		}
		line = line[next+1:]
	}
	return Record{}, errDamaged
}

func parseRecord(line string) (r Record, err error) {
	cut := max(len(line)-checksumLength, 0)
	text, isTrial := strings.CutPrefix(line[:cut], "x ")
	if !isTrial || line[cut:] != checksum(line[:cut]) {
		return r, errDamaged
	}
	numbers := func(text string) (values []float64) {
		for field := range strings.FieldsSeq(text) {
			v, fault := strconv.ParseFloat(field, 64)
			values, err = append(values, v), errors.Join(err, fault)
		}
		return values
	}
	text, cause, failed := strings.Cut(text, " cause ")
	text, r.Noisy = strings.CutSuffix(text, " noisy")
	text, out, overlapped := strings.Cut(text, " out ")
	text, g, _ := strings.Cut(text, " g ")
	x, f, _ := strings.Cut(text, " f ")
	r.X, r.G = numbers(x), numbers(g)
	if first, rest, several := strings.Cut(f, " "); err == nil {
		if r.F, err = strconv.ParseFloat(first, 64); several {
			r.Objectives = append([]float64{r.F}, numbers(rest)...)
		}
	}
	if err == nil && overlapped {
		r.Out, err = strconv.Atoi(out)
	}
	if err == nil && failed {
		r.Cause, err = strconv.Unquote(cause)
	}
	return r, err
}
