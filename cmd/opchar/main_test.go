package main

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/internal/testkit/apicheck"
	"github.com/peano-opt/peano/internal/testkit/size"
)

func runLine(t *testing.T, dir, args string) (string, error) {
	var line commandLine
	command, err := newParser(&line).Parse(append([]string{"--out", dir}, strings.Fields(args)...))
	if err != nil {
		return "", err
	}
	var stdout bytes.Buffer
	err = execute(t.Context(), command, line, &stdout)
	return stdout.String(), err
}

func TestPaperIsTheSameOnAnyNumberOfWorkers(t *testing.T) {
	size.SkipUnderRace(t)
	table := func(args string) []byte {
		dir := t.TempDir()
		stdout, err := runLine(t, dir, args)
		require.NoError(t, err)
		assert.Equal(t, 12, strings.Count(stdout, " of 100 |"))
		figures, _ := filepath.Glob(filepath.Join(dir, "*.svg"))
		assert.Len(t, figures, 4)
		content, err := os.ReadFile(filepath.Join(dir, "paper.csv"))
		require.NoError(t, err)
		return content
	}
	first := table("--format svg")
	t.Run("5 workers", func(t *testing.T) {
		if !size.Full() {
			t.Skip("PEANO_FULL_TESTS is unset")
		}
		assert.Equal(t, first, table("--format svg --workers 5"))
	})
}

func TestRun(t *testing.T) {
	dir := t.TempDir()
	stdout, err := runLine(t, dir, "run --class gkls-2-hard --method additive --protocol first-hit --r 20 --plot-trials 3")
	require.NoError(t, err)
	assert.Contains(t, stdout, "| gkls-2-hard | additive, r = 20 | 100 of 100 |")
	assert.FileExists(t, filepath.Join(dir, "run-trials-gkls-2-hard.png"))
}

func TestBadFlagsAreNamed(t *testing.T) {
	for args, want := range map[string]string{
		"run --class gkls":                        `--class is "gkls", want one of grishagin, gkls-2-simple`,
		"run --method newton":                     `--method is "newton"`,
		"run --r 0":                               "--r is 0",
		"run --r 3 --lowest-r":                    "can't be used together",
		"run --class gkls-3-hard --plot-trials 1": "--plot-trials needs two variables",
		"run --class gkls-5-hard --density 40":    "choose 1 to 25",
		"bbob --dim 1":                            "dimension is 1",
		"bbob --dim=":                             "need at least one",
		"bbob --instance 0":                       "instance is 0",
		"bbob --budget 0":                         "--budget is 0",
		"outside":                                 "--data",
		"outside --data nowhere":                  "nist.csv",
		"all --data nowhere":                      "nist.csv",
		"--format gif":                            "must be one of",
	} {
		_, err := runLine(t, t.TempDir(), args)
		assert.ErrorContains(t, err, want)
	}
}

func TestPromises(t *testing.T) {
	apicheck.Check(t, "../../api/opchar.txt", apicheck.Flags(newParser(new(commandLine)).Model.Node))
}

// The default method must need no more boxes than the papers' best.
func TestCoveringTable(t *testing.T) {
	p := &prover{ctx: t.Context()}
	var csv bytes.Buffer
	require.NoError(t, p.covering().WriteCSV(&csv))
	require.NoError(t, p.err)
	rows := regexp.MustCompile(`\((\d+)\),\d+,(\d+)\n`).FindAllStringSubmatch(csv.String(), -1)
	require.Len(t, rows, 6)
	for _, row := range rows {
		published, _ := strconv.Atoi(row[1])
		ours, _ := strconv.Atoi(row[2])
		assert.LessOrEqual(t, ours, published)
	}
}
