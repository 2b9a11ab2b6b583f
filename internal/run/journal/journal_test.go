package journal

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func open(path string) (*Journal, []Record, error) {
	return Open(path, []string{"name test"}, func(Record) error { return nil })
}

func stored(t *testing.T, path string) []Record {
	j, records, err := open(path)
	require.NoError(t, err)
	require.NoError(t, j.Close())
	return records
}

func trial(x float64) Record { return Record{X: []float64{x}, F: x * x} }

const header = "peano journal 1\nname test\n"

func TestATrialBehindATornOneIsRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run")
	torn := Record{X: []float64{2}, Cause: "x is x 2"}.line()
	for cut := 1; cut < len(torn); cut++ {
		require.NoError(t, os.WriteFile(path, []byte(header+trial(1).line()+torn[:cut]+trial(3).line()), 0o644))
		assert.Equal(t, []Record{trial(1), trial(3)}, stored(t, path), cut)
	}
}

func TestRemovedTrialsLeaveTheOthers(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run")
	j, _, err := open(path)
	require.NoError(t, err)
	lines, err := j.Append([]Record{trial(1), trial(2), trial(3), trial(4), trial(5)})
	require.NoError(t, err)
	require.NoError(t, j.Remove([]Line{lines[1], lines[3], lines[4]}))
	_, err = j.Append([]Record{trial(6)})
	require.NoError(t, err)
	require.NoError(t, j.Close())
	assert.Equal(t, []Record{trial(1), trial(3), trial(6)}, stored(t, path))
}

func TestAFileHasTheLowestVersionThatHoldsIt(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run")
	require.NoError(t, os.WriteFile(path, []byte(byteOrderMark+strings.ReplaceAll(header, "\n", "\r\n")), 0o644))
	records := []Record{trial(1), {X: []float64{2}, G: []float64{-1}, Out: 3, Noisy: true, Cause: "a f 1 g 2 out 3 noisy"}}
	for i, version := range []string{"1", "2"} {
		j, _, err := open(path)
		require.NoError(t, err)
		_, err = j.Append(records[i : i+1])
		require.NoError(t, err)
		require.NoError(t, j.Close())
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Contains(t, string(content), magic+version+"\r\n")
	}
	assert.Equal(t, records, stored(t, path))
}

func TestOnlyAFileThatCannotFitIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run")
	require.NoError(t, os.WriteFile(path, []byte(header+"damaged\n"), 0o644))
	require.NoError(t, os.Truncate(path, 3<<30))
	defer func() { usableMemory = memoryLimit }()
	for limit, want := range map[uint64]string{4 << 30: "cannot fit in the 4096 MiB", 8 << 30: "line 3", math.MaxUint64: "line 3"} {
		usableMemory = func() uint64 { return limit }
		_, _, err := open(path)
		assert.ErrorContains(t, err, want)
	}
}

func TestAnEditorsFormIsNamed(t *testing.T) {
	whole := header + trial(1).line()
	for cause, text := range map[string]string{
		"carriage return": strings.ReplaceAll(whole, "\n", "\r"), "UTF-16": "\xff\xfe" + strings.Join(strings.Split(whole, ""), "\x00") + "\x00",
	} {
		path := filepath.Join(t.TempDir(), "run")
		require.NoError(t, os.WriteFile(path, []byte(text), 0o644))
		_, _, err := open(path)
		assert.ErrorContains(t, err, cause)
		_, _, err = Read(path)
		assert.ErrorContains(t, err, cause)
	}
}
