package ampl

import (
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// scanner reads records: a letter or none, and then numbers. In text each is a line. It keeps the
// first error, and from then on gives zeros.
type scanner struct {
	data string
	at   int
	// order is nil in text, which the header always is.
	order binary.ByteOrder
	line  int
	rest  string // of the line, without its comment
	// commented says that some line so far had a comment.
	commented bool
	err       error
}

func (s *scanner) fail(format string, args ...any) {
	switch {
	case s.err != nil:
	case s.order != nil:
		s.err = fmt.Errorf("byte %d: %s", s.at, fmt.Sprintf(format, args...))
	default:
		s.err = fmt.Errorf("line %d: %s", s.line, fmt.Sprintf(format, args...))
	}
}

const cutShort = "the file is cut short"

// more moves to the next record, and reports whether there is one.
func (s *scanner) more() bool {
	if s.rest != "" {
		s.fail("%.40q is left over at the end of the line", s.rest)
	}
	if s.order != nil {
		return s.err == nil && s.at < len(s.data)
	}
	for s.rest == "" && s.at < len(s.data) && s.err == nil {
		line := s.data[s.at:]
		if end := strings.IndexAny(line, "\r\n"); end >= 0 {
			if line, s.at = line[:end], s.at+1; strings.HasPrefix(s.data[s.at+end-1:], "\r\n") {
				s.at++
			}
		}
		content, _, commented := strings.Cut(line, "#")
		s.at, s.line, s.rest, s.commented = s.at+len(line), s.line+1, strings.TrimSpace(content), s.commented || commented
	}
	return s.err == nil && s.rest != ""
}

// record moves to a record that must be there, and reports whether all is well.
func (s *scanner) record() bool {
	if !s.more() {
		s.fail(cutShort)
	}
	return s.err == nil
}

// letter takes the first character of a record.
func (s *scanner) letter() (first byte) {
	if s.order != nil {
		return s.bytes(1)[0]
	} else if s.err == nil {
		first, s.rest = s.rest[0], strings.TrimSpace(s.rest[1:])
	}
	return first
}

func (s *scanner) bytes(count int) []byte {
	taken := make([]byte, count)
	if count > len(s.data)-s.at {
		s.fail(cutShort)
	} else if s.err == nil {
		s.at += copy(taken, s.data[s.at:])
	}
	return taken
}

func (s *scanner) field() string {
	field := s.rest
	if end := strings.IndexFunc(field, unicode.IsSpace); end >= 0 {
		field = field[:end]
	}
	s.rest = strings.TrimSpace(s.rest[len(field):])
	return field
}

func (s *scanner) integer() int {
	if s.order != nil {
		return int(int32(s.order.Uint32(s.bytes(4))))
	}
	field := s.field()
	n, err := strconv.ParseInt(field, 10, 32)
	if err != nil {
		s.fail("found %.40q, want a whole number below 2e9", field)
	}
	if s.err != nil {
		return 0
	}
	return int(n)
}

func (s *scanner) short() int {
	if s.order != nil {
		return int(int16(s.order.Uint16(s.bytes(2))))
	}
	return s.integer()
}

// count takes the number of the records that follow, each of which needs a byte at least.
func (s *scanner) count() int {
	n := s.integer()
	if n < 0 || n > len(s.data)-s.at {
		s.fail("the count is %d, and %d bytes are left: %s, or damaged", n, len(s.data)-s.at, cutShort)
		return 0
	}
	return n
}

// index takes the number, from 0, of one of so many things. It reports whether all is well.
func (s *scanner) index(thing string, count int) (int, bool) {
	i := s.integer()
	if i < 0 || i >= count {
		s.fail("there is no %s %d: the header gives %d, which count from 0", thing, i, count)
	}
	return i, s.err == nil
}

// bound takes a number that may be infinite.
func (s *scanner) bound() (x float64) {
	if s.order != nil {
		x = math.Float64frombits(s.order.Uint64(s.bytes(8)))
	} else {
		var err error
		field := s.field()
		if x, err = strconv.ParseFloat(field, 64); err != nil {
			s.fail("found %.40q, want a number such as 1.5 or 2e-3", field)
		}
	}
	if math.IsNaN(x) {
		s.fail("a number is NaN")
	}
	if s.err != nil {
		return 0
	}
	return x
}

func (s *scanner) number() float64 {
	x := s.bound()
	if math.IsInf(x, 0) {
		s.fail("a number is infinite, which only a bound may be")
		return 0
	}
	return x
}

func (s *scanner) word() string {
	if s.order != nil {
		return string(s.bytes(s.count()))
	}
	return s.field()
}
