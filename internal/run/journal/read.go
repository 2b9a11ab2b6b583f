package journal

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
)

// maxLine is above any line that a problem within the limits can write.
const maxLine = 128 << 20

const byteOrderMark = "\ufeff"

// checkText refuses a journal that an editor has saved in a form that cannot be appended to.
func checkText(file io.ReaderAt) error {
	start, _ := io.ReadAll(io.NewSectionReader(file, 0, 64))
	text := strings.TrimPrefix(string(start), byteOrderMark)
	if strings.Contains(text, strings.Join(strings.Split(magic, ""), "\x00")) {
		return errors.New("it was saved as UTF-16: save it as UTF-8")
	} else if strings.HasPrefix(text, magic) && strings.Contains(text, "\rname ") {
		return errors.New("its lines end in a carriage return alone: save it with the line ends of Unix or Windows")
	}
	return nil
}

// contents is what a file holds.
type contents struct {
	records   []Record
	version   string
	versionAt int64 // its place in the file
	size      int64 // without a torn last line
	unended   bool  // the last trial lacks only its line break
}

// read takes a file that begins as a journal does, and the lines of its header.
func read(file io.Reader, header []string, check func(Record) error) (c contents, err error) {
	lines := bufio.NewScanner(file)
	lines.Buffer(make([]byte, 1<<16), maxLine)
	lines.Split(scanLine)
	number := 1
	for ; lines.Scan(); number++ {
		line, ended := strings.CutSuffix(lines.Text(), "\n")
		line = strings.TrimSuffix(line, "\r")
		switch {
		case number == 1:
			c.version = strings.TrimPrefix(strings.TrimPrefix(line, byteOrderMark), magic)
			if c.versionAt = int64(len(line) - len(c.version)); ended && c.version != version && c.version != versionMarked {
				return c, fmt.Errorf("it has format %.10q, and this release reads formats %s and %s: use a later one", c.version, version, versionMarked)
			}
		case number <= len(header) && !ended:
			return c, errShortHeader
		case number <= len(header):
			if want := header[number-1]; line != want {
				return c, &OtherProblem{Difference: fmt.Sprintf("line %d is\n  %.300s\nand this problem has\n  %.300s", number, line, want)}
			}
		case ended && strings.TrimSpace(line) == "":
		default:
			record, err := parseLine(line)
			if err != nil && !ended {
				return c, nil
			} else if err == nil {
				err = check(record)
			}
			if err != nil {
				return c, fmt.Errorf("line %d: %w; remove that line to go on without it", number, err)
			}
			c.records, c.unended = append(c.records, record), !ended
		}
		c.size += int64(len(lines.Bytes()))
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return c, fmt.Errorf("line %d is above the limit of %d MiB; remove that line to go on without it", number, maxLine>>20)
	case err == nil && number <= len(header):
		return c, errShortHeader
	default:
		return c, err
	}
}

var errShortHeader = errors.New("its header is cut short, and it holds no trial: remove it")

// scanLine keeps the line break, which tells a whole line from a torn one.
func scanLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	if end := bytes.IndexByte(data, '\n'); end >= 0 {
		return end + 1, data[:end+1], nil
	} else if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}
