package datafile

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// signatures are how files begin that are not text.
var signatures = []struct{ start, kind string }{
	{"PK\x03\x04", "a workbook (.xlsx, .ods) or another zip archive"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook (.xls) or another Office file"},
	{"\x1f\x8b", "compressed with gzip"},
	{"\x89HDF", "an HDF5 file"},
	{"\x93NUMPY", "a NumPy array (.npy)"},
	{"PAR1\x15", "a Parquet file"},
	{"MATLAB 5.0 MAT", "a MATLAB file (.mat)"},
	{"%PDF-", "a PDF"},
	{`{\rtf`, "rich text (.rtf)"},
}

// Unicode returns a file's text in UTF-8, with no byte-order mark. It reads UTF-16 with
// or without a mark, and UTF-32 with one. The bytes of a legacy code page stay as they
// are. A file that is not text is an error.
func Unicode(data string) (string, error) {
	for _, s := range signatures {
		if strings.HasPrefix(data, s.start) {
			return "", fmt.Errorf("it is %s: save it as plain text, such as CSV", s.kind)
		}
	}
	if wide := wideEncoding(data); wide != nil {
		if len(data)%2 != 0 {
			return "", errors.New("it is a binary file, or UTF-16 that is cut short")
		}
		var err error
		if data, err = wide.NewDecoder().String(data); err != nil {
			return "", err
		}
	}
	if zero := strings.IndexByte(data, 0); zero >= 0 {
		return "", fmt.Errorf("line %d has a zero byte: the file is binary, or damaged", 1+strings.Count(data[:zero], "\n"))
	}
	if data = strings.TrimLeft(data, "\ufeff"); strings.Contains(data, "\ufeff") {
		data = strings.ReplaceAll(data, "\n\ufeff", "\n") // files that were joined have a mark each
	}
	return data, nil
}

func wideEncoding(data string) encoding.Encoding {
	// The start of a file has digits or line ends, whose other byte is zero.
	const start = 4096
	var zeros [2]int
	for i, b := range []byte(data[:min(len(data), start)]) {
		if b == 0 {
			zeros[i%2]++
		}
	}
	// Few characters have a zero as their low byte, and a stray zero is no UTF-16.
	const outnumber, share = 4, 16
	most := max(zeros[0], zeros[1])
	unmarked := most > outnumber*min(zeros[0], zeros[1]) && most > 1 && most*share > min(len(data), start)
	switch begins := func(mark string) bool { return strings.HasPrefix(data, mark) }; {
	case begins("\xff\xfe\x00\x00"), begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case begins("\xff\xfe"), begins("\xfe\xff"), unmarked:
		return unicode.UTF16(unicode.Endianness(zeros[1] > zeros[0]), unicode.UseBOM)
	}
	return nil
}

// fromLegacy reads the lines that are not UTF-8 as Windows-1252. No file says which code
// page it has, but all agree on digits and separators. No byte is lost: see spellings.
func fromLegacy(text string) (string, bool) {
	if utf8.ValidString(text) {
		return text, false
	}
	var out strings.Builder
	out.Grow(len(text))
	for line := range strings.Lines(text) {
		if utf8.ValidString(line) {
			out.WriteString(line)
			continue
		}
		for _, b := range []byte(line) {
			r := charmap.Windows1252.DecodeByte(b)
			if r == utf8.RuneError {
				r = rune(b)
			}
			out.WriteRune(r)
		}
	}
	return out.String(), true
}

var codePages = []encoding.Encoding{
	charmap.Windows1250, charmap.Windows1251, charmap.Windows1253, charmap.Windows1254, charmap.Windows1255, charmap.Windows1256, charmap.Windows1257,
	charmap.ISO8859_2, charmap.Macintosh, charmap.CodePage437, charmap.CodePage850, charmap.CodePage866, charmap.KOI8R, japanese.ShiftJIS, simplifiedchinese.GBK,
}

// spellings returns what a text that is not ASCII may have been meant as. The name that a
// user asks for then shows the code page.
func (t *Table) spellings(text string) []string {
	if isASCII(text) {
		return nil
	}
	all := []string{text}
	if !t.legacy {
		return all
	}
	var data []byte
	for _, r := range text {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if !ok {
			b = byte(r)
		}
		data = append(data, b)
	}
	for _, page := range codePages {
		if other, err := page.NewDecoder().Bytes(data); err == nil {
			all = append(all, string(other))
		}
	}
	return all
}

func isASCII(text string) bool { return utf8.RuneCountInString(text) == len(text) }

// alike reports whether two texts are the same to the eye, as µ and μ are.
func alike(a, b string) bool { return a != "" && norm.NFKC.String(a) == norm.NFKC.String(b) }

// withLineFeeds ends every line with a line feed. Inside quotes, a carriage return is the
// cell's own if the file's lines end without one.
func withLineFeeds(text string) string {
	if !strings.Contains(text, "\r") {
		return text
	}
	if !strings.Contains(text, `"`) && !strings.Contains(text, "\r\r\n") {
		return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	}
	out := make([]byte, 0, len(text))
	quoted, returns := false, text[strings.IndexAny(text, "\r\n")] == '\r'
	for i := 0; i < len(text); i++ {
		c := text[i]
		switch {
		case c == '"':
			quoted = !quoted && (i == 0 || strings.IndexByte("\",;|\t \r\n", text[i-1]) >= 0)
		case c != '\r':
		case quoted && !returns:
			if strings.HasPrefix(text[i:], "\r\n") {
				out = append(out, c) // encoding/csv drops one
			}
		case strings.HasPrefix(text[i:], "\r\n"), strings.HasPrefix(text[i:], "\r\r\n"): // Python's csv writes the second on Windows
			continue
		default:
			c = '\n'
		}
		out = append(out, c)
	}
	return string(out)
}
