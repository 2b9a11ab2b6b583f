package journal

import (
	"errors"
	"fmt"
	"hash/crc32"
	"regexp"
	"strconv"
	"strings"
)

// docs/formats.md describes the format.
const (
	magic   = "peano journal "
	version = "1"
)

// Record is a finished trial.
type Record struct {
	X     []float64
	F     float64
	G     []float64
	Cause string // of a failure
}

// Numbers writes floats with the fewest digits that identify each.
func Numbers(values ...float64) string {
	var text []byte
	for _, v := range values {
		text = strconv.AppendFloat(append(text, ' '), v, 'g', -1, 64)
	}
	return string(text)
}

func checksum(text string) string { return fmt.Sprintf(" #%08x", crc32.ChecksumIEEE([]byte(text))) }

func (r Record) line() string {
	text := "x" + Numbers(r.X...) + " f" + Numbers(r.F)
	if len(r.G) > 0 {
		text += " g" + Numbers(r.G...)
	}
	if r.Cause != "" {
		text += " cause " + strconv.QuoteToASCII(r.Cause)
	}
	return text + checksum(text) + "\n"
}

var recordPattern = regexp.MustCompile(`^x ([^"]+?) f (\S+)(?: g ([^"]+?))?(?: cause (".*"))?$`)

func parseRecord(line string) (r Record, err error) {
	cut := max(len(line)-len(checksum("")), 0)
	fields := recordPattern.FindStringSubmatch(line[:cut])
	if fields == nil || line[cut:] != checksum(line[:cut]) {
		return r, errors.New("it is damaged or was edited")
	}
	numbers := func(text string) (values []float64) {
		for _, field := range strings.Fields(text) {
			v, fault := strconv.ParseFloat(field, 64)
			values, err = append(values, v), errors.Join(err, fault)
		}
		return values
	}
	r = Record{X: numbers(fields[1]), F: numbers(fields[2])[0], G: numbers(fields[3])}
	if fields[4] != "" && err == nil {
		r.Cause, err = strconv.Unquote(fields[4])
	}
	return r, err
}
