package datafile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/peano-opt/peano/internal/figure/table"
)

func parse(r io.Reader) (*Table, error) { return Format{}.parse(r, 0) }

// show returns the complete rows of some columns, or the error.
func show(text string, names ...string) string {
	shown, _ := Format{}.show(text, names...)
	return shown
}

// show also returns the notes, or the setting that an error asks for.
func (f Format) show(text string, names ...string) (shown, said string) {
	failure := func(err error) (string, string) {
		if d, ok := errors.AsType[*Doubt](err); ok {
			return err.Error(), d.Field + " " + d.Values
		}
		return err.Error(), ""
	}
	t, err := f.parse(strings.NewReader(text), 0)
	if err != nil {
		return failure(err)
	}
	columns := make([]*Column, len(names))
	for i, name := range names {
		if columns[i], err = t.Column(name); err != nil {
			return failure(err)
		}
	}
	s, err := t.Complete(columns...)
	if err != nil {
		return failure(err)
	}
	return fmt.Sprint(s.Values, s.Omitted), strings.Join(t.Notes, "; ")
}

const want = "[[1 2 3] [0.5 -2.5 1500]] 0"

func TestReadsDataAsPeopleSaveIt(t *testing.T) {
	const rows = "1,0.5\n2,-2.5\n3,1500\n"
	for _, text := range []string{
		"x,y\n" + rows, "x;y\r\n1;0,5\r\n2;-2,5\r\n3;1500", "x\ty\r1\t0,5\r2\t−2,5\r3\t1\u00a0500\r", "x,y\r\r\n1,.5\r\r\n2,-2.5\r\r\n3,1.5D+03\r\r\n\x1a",
		"  x      y\n  1    0.5\n  2   -2.5 # odd\n  3 1500\n", "x y\n1 0,5\n2 -2,5\n3 1500\n", "x\t\ty\n1\t0.5\n2\t\t-2.5\n3\t1500\n", "x (s)  y (m s)\n-----  ---\n1 0.5\n2 -2.5\n3 1500\n",
		"sep=;\nx;y\n1;0.5\n2;-2.5\n3;1500\n", "x, \"y\"\n1, 0.5\n2, \"-2.5\"\n3, \"1,500.0\"\n", "x,y\n1,\"0,5\"\n2,\"-2,5\"\n3,\"1.500,0\"\n", "| x | y |\n|---|---|\n| 1 | 0.5 |\n| 2 | -2.5 |\n| 3 | 1500 |\n",
		"Run 3, of 12 May 2024\nTemperature,25\n\nx,y\n" + rows, "\"Odd\" title\nx,y\n" + rows, "Title,,\n,,\nx,y,\n1,0.5,\n,,\n2,-2.5,\n\n3,1500,\n,,\n",
		"# made in 2024\n# x y\n1.0e+00 5.0e-01\n2.0e+00 -2.5e+00\n3.0e+00 1.5e+03\n", "# x,y\n#0,9\n" + rows, "# x y\n" + rows, "x,y\n# a, b\n" + rows + "#4,5\n",
		"x,y\ns,mV\n" + rows, "b1 = 500 250\nObservations: 3\n\nData:  x  y\n1 0.5\n2 -2.5\n3 1500\n", "x,y\n°C,m/s^2\n" + rows, "Operator,Bob\nx (m/s),y (°C)\n" + rows, "x,y\n-,-\n" + rows, "```csv\nx（s）,y\n１,０．５\n2,-2.5\n3,1500\n```\n", "x,y\n[s],[furlong]\n" + rows, "x [s],y / mV\n" + rows + "\nSource: the lab, in May\n", "x,y\n1,0.5\nx,y\n2,-2.5\n3,1500\n",
		",x,y\n0,1,0.5\n1,2,-2.5\n2,3,1500\n", "\"x\" \"y\"\n\"1\" 1 0.5\n\"2\" 2 -2.5\n\"3\" 3 1500\n", "   x  y\n0  1  0.5\n1  2  -2.5\n2  3  1500\n",
		"id,x,y,note\nA,1,0.5,\"a\nb, \"\"c\"\"\"\nB,2,-2.5,5\" pipe\nC,3,1500,\n", "id,x,y\n#1,1,0.5\n#2,2,-2.5\n#3,3,1500\n", "id\tx\ty\nrun 100001\t1\t0.5\nrun 100002\t2\t-2.5\nrun 100003\t3\t1500\n",
		"when,x,y\n2024-01-01 12:00,1,0.5\n2024-01-02 12:00,2,-2.5\n2024-01-03 12:00,3,1500\n", "city  x  y\nNew York  1  0.5\nRome  2  -2.5\nOslo  3  1500\n", "pool,x,y\nmax,1,0.5\nsum,2,-2.5\nmean,3,1500\n",
	} {
		assert.Equal(t, want, show(text, "x", "y"), text)
	}
	for _, text := range []string{rows, "My data\n" + rows, "Measured on 12 May, by me\n1 0,5\n2 -2,5\n3 1500\n", "x,x\n" + rows} {
		assert.Equal(t, want, show(text, "col1", "col2"), text)
	}
	for text, want := range map[string]string{
		"y\n1,5\n2,25\n": "[[1.5 2.25]] 0", "x,y\n1,5\n2,25\n": "[[5 25]] 0", "x;y\n0,5;1,234\n": "[[1.234]] 0", "x,y\n0.5,\"1,234\"\n": "[[1234]] 0", "x,y\n1,1.234\n": "[[1.234]] 0",
		"x;y\n1;1.234\n2;2.345,5\n": "[[1234 2345.5]] 0", "x,y\n1,0.15+104\n": "[[1.5e+103]] 0", "x,y\nNA,NA\n2,N/A\n#N/A,1\n4,NaN\n5,-\n6,\n7,#DIV/0!\n8,2\n": "[[1 2]] 6",
	} {
		assert.Equal(t, want, show(text, "y"), text)
	}
	assert.Equal(t, "[[0.5 1.5]] 0", show(",0,1\n0,0.5,2\n1,1.5,3\n", "col2"))
}

func TestAnAmbiguousFileIsRefusedWithItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"x;y\n1;1,234\n2;2,345\n": `line 2, column y: "1,234" may be 1.234 or 1234`, "x;y\n0,5;1.234\n": "may be 1.234 or 1234", "x;y\n1;987\n2;1.234\n": "line 3, column y",
		"1,5\n2,25\n":      "line 1: in \"1,5\" a comma may part two columns",
		"x,y\n1,2\n3,4\n5": "line 4 has 1 cells", "x,y\n1\n3,4\n5,6\n": "line 2 has 1 cells", "x,y\n1,2\n3,4,5\n6,7\n": "line 3 has 3 cells", "x,y\n1,2,5\n2,3,5\n": "decimal comma", "x y z\n1 2 3\n4 6\n7 8 9\n": "line 3 has 2",
		"x,y\n1,2\n3,4\n5,7\n,13\n": "line 5 looks", "x,y\n1,2\n3,4\n5,7\n\n9,13\n": "line 6 looks",
		"x,y\n1,2\n2,4\n3,6\n4,8\n5,1\n15,21\n": "line 7 looks",
		"x,y\n1,oops\n2,3\n4,5\n":               `line 2, column y: "oops" is not a number`, "x,y\nl,1\n2,3\n4,5\n": "line 2, column x", "x,y\n1,2\n2,85%\n": "is not in the unit", "x,y\n1,2\n2,inf\n": "infinite", "x,y\n1,2\n3,0x10\n": "not a number",
		"x,y,n\n1,2,\"a\n3,4,b\n5,6,c\n": "line 2 has a quote", "x,y\n1,2\n3,\"4": "line 3 has a quote", "x,y\n1,2\nsecond run\n3,4\n": "line 3, \"second run\", is text", "x,x,y\n1,2,3\n": "two columns are called",
		"a,Time (s)\n1,2\n": `no column "x": the columns are a, Time ("Time (s)")`, "x,y\n1,\n": "no values", " \n": "empty", "x,y\n": "no row of numbers",
		"PK\x03\x04": ".xlsx", "\x7fELF\x02\x01\x00\x00\x00\x00": "binary", `[{"x": 1}]`: "JSON",
	} {
		assert.Contains(t, show(text, "x", "y"), want, text)
	}
	assert.Contains(t, show("1,oops\n2,3\n4,5\n", "col2"), "line 1")
}

func TestEncodings(t *testing.T) {
	for name, encodings := range map[string][]encoding.Encoding{
		"Время": {charmap.Windows1251, charmap.KOI8R, unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
		"Größe": {charmap.Windows1252, charmap.Macintosh, charmap.CodePage850, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
		"時間":    {japanese.ShiftJIS},
	} {
		for _, e := range encodings {
			text, err := e.NewEncoder().String(name + " (s);y\r\n1;0,5\r\n2;-2,5\r\n3;1500\r\n")
			require.NoError(t, err)
			assert.Equal(t, want, show(text, name, "y"), e)
		}
	}
}

func TestNames(t *testing.T) {
	table, err := parse(strings.NewReader(",Time (s),T (K),T (°C),f,(f),learning-rate,x[1],2θ,x²,a,a,col1\n" + strings.Repeat("1.5,", 12) + "1\n"))
	require.NoError(t, err)
	var names []string
	for _, c := range table.Columns {
		names = append(names, c.Name)
		found, err := table.Column(c.Name)
		require.NoError(t, err)
		assert.Same(t, c, found)
	}
	assert.Equal(t, "col1_ Time T_K T_C f col6 learning_rate x_1 _2θ x2 col11 col12 col1", strings.Join(names, " "))
	_, err = table.Column("time")
	assert.ErrorIs(t, err, ErrNoColumn)
	found, err := table.Require("time")
	require.NoError(t, err)
	assert.Equal(t, "Time", found.Name)
	_, err = table.Column("T")
	assert.ErrorContains(t, err, "T_K or T_C")
}

func TestReadsBackWhatWeWrite(t *testing.T) {
	levels := []string{"=1+1", "-O2", " a ", "", "a,b;\"c\"", "two\nlines", "cr\r\nlf\r", "NA", "#1", "'q", "total", "1e-3", "true"}
	rows := table.New("(trial)", "-x", "opt", "(f)", "(outcome)")
	for i, level := range levels {
		rows.Add(fmt.Sprint(i+1), "-1e-05", level, "", "failed: exit status 1: at 1 2 3 4 5 6 7")
	}
	var file bytes.Buffer
	require.NoError(t, rows.WriteCSV(&file))
	read, err := parse(&file)
	require.NoError(t, err)
	require.Equal(t, len(levels), read.Len())
	assert.Equal(t, "-x", read.Columns[1].Header)
	for i, index := range read.Columns[2].Levels(levels) {
		assert.Equal(t, i, index)
		assert.Equal(t, levels[i], read.Columns[2].Text(i))
	}
	assert.Equal(t, 9, read.Line(6))
	f, err := read.Columns[3].Numbers()
	require.NoError(t, err)
	assert.True(t, math.IsNaN(f[0]))

	read, err = parse(strings.NewReader("(trial);opt\r\n1;0,001\r\n2;TRUE\r\n3;a\r\n4;-O2\r\n5;\"two\r\nlines\"\r\n6;other\r\n"))
	require.NoError(t, err)
	assert.Equal(t, []int{11, 12, 2, 1, 5, -1}, read.Columns[1].Levels(levels))
}

func TestTooLargeAFileIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large.csv")
	require.NoError(t, os.WriteFile(path, nil, 0o644))
	require.NoError(t, os.Truncate(path, MaxBytes+1))
	_, err := Read(path)
	assert.ErrorIs(t, err, errTooLarge)
}

func TestAnyTextGivesATableOrAnError(t *testing.T) {
	pieces := []string{"1", "2.5", "1,234", ",", ",", ";", "\t", " ", "\n", "\n", "\n", "\r", `"`, "#", "x", "(", "-", "---", "NA", "sep=", "\xe9", "\u00a0", "Total", "|", "Mean", "$", "%", ")", "2024-01-02", "  ", "#A"}
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		var text strings.Builder
		for range random.IntN(24) {
			text.WriteString(pieces[random.IntN(len(pieces))])
		}
		require.NotPanics(t, func() { show(text.String(), "col1") }, "%q", text.String())
	}
}

func TestNumbersAreRoundedAsStrconvDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	texts := []string{"9007199254740993", "9007199254740995.0", "4503599627370497.5", "9999999999999999999", "18446744073709551617", "-0", "1e400", "0.000000000000000000000000123"}
	for range 50_000 {
		x := random.NormFloat64() * math.Pow10(random.IntN(30)-12)
		texts = append(texts, strconv.FormatFloat(x, "efg"[random.IntN(3)], random.IntN(24)-1, 64), fmt.Sprintf("%de-%d", random.Uint64N(1e19), random.IntN(24)))
	}
	for _, text := range texts {
		if want, _ := strconv.ParseFloat(text, 64); math.Float64bits(want) != math.Float64bits(readCell(text).value) {
			require.Fail(t, "misread", text)
		}
	}
}

func BenchmarkParse(b *testing.B) {
	for _, rows := range []int{100_000, 1_000_000} {
		random, data := rand.New(rand.NewPCG(1, 2)), []byte("x,y\n")
		for range rows {
			data = fmt.Appendln(data, fmt.Sprint(random.Float64(), ",", random.NormFloat64()))
		}
		path := filepath.Join(b.TempDir(), "data.csv")
		require.NoError(b, os.WriteFile(path, data, 0o644))
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				t, err := Read(path)
				require.NoError(b, err)
				_, err = t.Complete(t.Columns...)
				require.NoError(b, err)
			}
		})
	}
}
