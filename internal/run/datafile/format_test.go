package datafile

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

const (
	plainRows    = "x,y\n1,0.5\n2,-2.5\n3,1500\n"
	labelledRows = "id,x,y\nA1,1,0.5\nA2,2,-2.5\nA3,3,1500\n"
	alignedRows  = "  x       y\n  1     0.5\n  2    -2.5\n  3  1500.0\n"
)

// readsAsWanted takes files, each with a part of its notes.
func readsAsWanted(t *testing.T, files map[string]string) {
	for text, note := range files {
		shown, said := Format{}.show(text, "x", "y")
		assert.Equal(t, want, shown, text)
		assert.Contains(t, said, note, text)
	}
}

func TestARowThatIsCommentedOutIsLeftOut(t *testing.T) {
	readsAsWanted(t, map[string]string{
		labelledRows + "#A5,9,9\n":                                        "line 5 begins with #",
		labelledRows + "\"#A5\",9,9\n#A6,9,9\n":                           "line 5 and 1 more",
		"id,x,y\n#A0,9,9\nA1,1,0.5\nA2,2,-2.5\nA3,3,1500\n":               "line 2 begins with #",
		"id x y\nA1 1 0.5\n#A5 9 9\nA2 2 -2.5\n%A6 9 9\nA3 3 1500\n":      "line 3 begins with #",
		"d,x,y\n2024-01-01,1,0.5\n#2024-01-02,9,9\n,2,-2.5\n,3,1500\n":    "line 3 begins with #",
		"id,x,y\n#1,1,0.5\n#2,2,-2.5\n##9,9,9\n# #8,8,8\n#3,3,1500\n":     "a part of its label",
		"#id,x,y\nA1,1,0.5\nA2,2,-2.5\n#see p. 3, top, left\nA3,3,1500\n": "",
	})
}

func TestAFooterIsLeftOut(t *testing.T) {
	files := map[string]string{}
	for rows, footers := range map[string][]string{
		plainRows: {
			"Total,1498\n", "Mean,499.3\nSD,866\nn,3\n", "\nSlope,2.03\n,7\n", "Total,1498\n\nNote: row 2 was repeated, twice\n", "Operator:,Bob\n",
			"1) measured twice\n", "\n2024-05-01 exported by LabSoft,\n", "* p < 0.05\n",
		},
		labelledRows: {
			"Total,6,1498\n", "Sum,6,1498\n", "Total of 3,6,1498\n", "Mean,2.0,499.3\nSD,1,866.6\n", "\nMedian,2,0.5\n", "Max,3,1500\nTotal,6,1498\n",
			"Source: the lab\n", "Values are means of three runs,,\n", "\nNotes\nchecked,by,me\n",
		},
		alignedRows: {"-----------\nTotal  1498\n", "\n1 Measured twice by hand\n", "End of data\n"},
	} {
		for _, footer := range footers {
			files[rows+footer] = "are taken for a footer"
		}
	}
	readsAsWanted(t, files)
	shown, said := Format{}.show(labelledRows+"max,4,7\n", "y")
	assert.Equal(t, "[[0.5 -2.5 1500 7]] 0", shown)
	assert.Contains(t, said, `line 5 is read as data, though it is labelled "max"`)
}

func TestMarksAndUnits(t *testing.T) {
	readsAsWanted(t, map[string]string{
		"x,y\n1,0.5\n2,-2.5\n3,\"1,500\"\n":             "",
		"x;y\n1;0.5\n2;-2,5\n3;1500\n":                  "a decimal point on line 2, and a decimal comma on line 3",
		"x,y\n1,0.5%\n2,-2.5 %\n3,1500%\n":              "y is in percent: 0.5% is read as 0.5",
		"x,y\n$1,$0.50\n$2,-$2.50\n$3,\"$1,500.00\"\n":  "",
		"x,y\n1,$ 0.50\n2,($2.50)\n3,1500\n":            "",
		"x;y\n1;0,50 €\n2;-2,50\u00a0€\n3;1.500,00 €\n": "",
	})
	assert.Equal(t, "[[950 1200]] 0", show("x,y\n1,$950\n2,\"$1,200\"\n", "y"))
	assert.Equal(t, "[[1000 2000]] 0", show("x\ty\n1,000\t1,234.5\n2,000\t2,234.5\n", "x"))
	for cell, cause := range map[string]string{"€5": "is not in the unit", "5$5": "not a number", "01/02/2024": "cannot be told apart", "12:30": "a time with no date"} {
		assert.Contains(t, show("x,y\n1,$2\n2,$3\n3,"+cell+"\n", "y"), cause)
	}
}

func TestMissingValues(t *testing.T) {
	shown, said := Format{}.show("x,y\n0,<LOQ\n1,..\n2,BLQ\n3,n.d.\n4,< LOD\n5,...\n6,:\n7,2\n", "x", "y")
	assert.Equal(t, "[[7] [2]] 7", shown)
	assert.Contains(t, said, "<LOQ, as on line 2, is taken as a missing value of y")
	shown, _ = Format{Missing: []string{"-999", "<*", "*"}}.show("x,y\n1,-999.0\n2,<0.1\n3,*\n4,-99\n", "y")
	assert.Equal(t, "[[-99]] 3", shown)
}

func TestDatesAreDaysSinceTheEarliest(t *testing.T) {
	for text, want := range map[string]string{
		"x,y\n2024-03-01,1\n2024-02-28,2\nNA,3\n2024/03/02 6:00,4\n":             "[[2 0 3.25] [1 2 4]] 1",
		"x,y\n2024-01-01T00:00:00Z,1\n2024-01-01T13:00:00.0+01:00,2\n":           "[[0 0.5] [1 2]] 0",
		"x,y,z\n2024-01-03,2024-01-01,1\n2024-01-09,2024-01-02,2\n":              "[[2 8] [0 1]] 0",
		"x,y\n1/2/2024,1\n13/02/2024 12:00,2\n":                                  "[[0 12.5] [1 2]] 0",
		"x,y\n1/2/2024,1\n1/13/2024,2\n":                                         "[[0 11] [1 2]] 0",
		"x;y\n01.02.2024;1\n01.03.2024;2\n":                                      "[[0 29] [1 2]] 0",
		"x,y\n1 May 2024,1\n3 May 2024,2\n":                                      "[[0 2] [1 2]] 0",
		"x,y\n1/2/2024,1\n1/3/2024,2\n":                                          `line 2, column x: "1/2/2024" is a date whose day, month and year cannot be told apart`,
		"x y\n1600-01 1\n2000-01 2\n":                                            "[[0 146097] [1 2]] 0",
		"x                 y\n2024-01-01 00:00  1.5\n2024-01-01 18:00  2.5\n":    "[[0 0.75] [1.5 2.5]] 0",
		"x,y\n2024-01-01,1\n2024-02-30,2\n":                                      `line 3, column x: "2024-02-30" is not a date`,
		"x,y\n2024-01-01 10:00,1\n2024-01-01 11:00+02,2\n":                       "give every date a time zone, or none",
		"x,y\n2024-01-01,1\n2024-01-02,2\n2024-01-03,4\nTotal,7\nFrom: the bank": "[[0 1 2] [1 2 4]] 0",
	} {
		assert.Contains(t, show(text, "x", "y"), want, text)
	}
	_, said := Format{}.show("x,y\n2024-03-01,1\n2024-02-28,2\n", "x")
	assert.Equal(t, "the dates in x are read as days since 2024-02-28", said)
}

func TestABlankCellIsFoundByItsPlace(t *testing.T) {
	const header, rows = "   x      y     z\n", " 1.0   10.5   100\n12.0    2.5     7\n"
	for row, want := range map[string]string{
		" 3.0           30\n": "[[1 12 3] [100 7 30]] 0",
		" 3.0    4.5\n":       "[[1 12] [100 7]] 1",
		"        4.5    30\n": "[[1 12] [100 7]] 1",
		" 3.0    4.":          "line 4 has 2 cells",
		"3 30\n":              "line 4 has 2 cells",
	} {
		assert.Contains(t, show(header+rows+row, "x", "z"), want, row)
	}
	assert.Equal(t, "[[3 1 12] [30 100 7]] 0", show(header+" 3.0           30\n"+rows, "x", "z"))
	assert.Equal(t, "[[1 3]] 1", show("id    x    y\nA     1    2\nB          5\n      3    4\n", "x"))
}

func TestAFormatSettlesEachDoubt(t *testing.T) {
	type ways map[string]Format
	point, comma := Format{Decimal: Point}, Format{Decimal: Comma}
	for _, c := range []struct {
		text, column, asks string
		ways               ways
	}{
		{"0,5;8.871\n1,5;7.532\n", "col2", "decimal", ways{"8.871 7.532": point, "8871 7532": comma}},
		{"x;y\n1;1,234\n2;8.871\n", "y", "decimal", ways{"1234 8.871": point, "1.234 8871": comma, "1.234 8.871": {Decimal: Both}}},
		{"0,8871\n1,7532\n", "col1", "decimal", ways{"0 1": point, "0.8871 1.7532": comma}},
		{"1, 0,8871\n2, 0,7532\n", "col2", "decimal", ways{"0 0": point, "0.8871 0.7532": comma}},
		{"x, y\n1, 0,8871\n2, 0,7532\n", "y", "decimal comma", ways{"0.8871 0.7532": comma}},
		{"1,0,8871\n2,0,7532\n", "col3", "decimal", ways{"8871 7532": point}},
		{"id,y\n#1,1\nblank,2\n#3,3\n", "y", "hash", ways{"2": {Hash: Comment}, "1 2 3": {Hash: Label}}},
		{"x,y\n1,2\n3,4\n5,7\n,13\n,\n# end\n", "y", "footer 2", ways{"2 4 7": {Footer: new(2)}, "2 4 7 13": {Footer: new(0)}}},
		{"x,y\n1,2\n3,4\n\nSecond run\n5,7\n", "y", "footer 2", ways{"2 4": {Footer: new(2)}}},
		{"n,y\na,2\nTotal,2\nb,4\n", "y", "footer 2", ways{"2": {Footer: new(2)}, "2 2 4": {Footer: new(0)}}},
		{"x,y\n1,2\n2,<0.05\n3,4\n", "y", "missing '<0.05'", ways{"2 4": {Missing: []string{"<0.05"}}}},
	} {
		shown, asks := Format{}.show(c.text, c.column)
		assert.Regexp(t, `^line \d`, shown, c.text)
		assert.Contains(t, asks, c.asks, c.text)
		for want, format := range c.ways {
			shown, _ := format.show(c.text, c.column)
			assert.Contains(t, shown, "[["+want+"]]", c.text)
		}
	}
	shown, _ := comma.show("1,0,8871\n2,0,7532\n", "col2")
	assert.Contains(t, shown, "save the file with semicolons")
	shown, _ = point.show("x;y\n0,5;8.871\n1,125;7.532\n", "x", "y")
	assert.Equal(t, "[[0.5 1.125] [8.871 7.532]] 0", shown, "a column that shows its mark keeps it")
}
