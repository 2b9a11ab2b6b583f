package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func problemOf(t *testing.T, dir, text string) (*options, error) {
	path := filepath.Join(dir, "p.toml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o644))
	return readProblem(path)
}

func TestAProblemFileIsReadAsMeant(t *testing.T) {
	dir := t.TempDir()
	for loose, strict := range map[string]string{
		`r = "4.5"`: "r = 4.5", `target = ' −1e-3'`: "target = -0.001", `eps = "1"`: "eps = 1.0", `workers = "010"`: "workers = 10", `version = "1"`: "",
		"max-trials = 1e3": "max-trials = 1000", "max_trials = 5_0.0": "max-trials = 50", `maxTrials = "1e3"`: "max-trials = 1000", `"--tls_ca" = 'a'`: "tls-ca = 'a'",
		`maximize = "True"`: "maximize = true", "json = 1\nnoisy = 'no'": "json = true", "formula = 7\nrun = 1.50": "formula = '7'\nrun = '1.50'",
		`var = "x=0:1" # one`: `var = ["x=0:1"]`, "constraint = '''\nx <= 1'''": `constraint = ["x <= 1"]`,
		`exec = "C:\\temp\\new.exe\t{x}"`:           "exec = 'C:\\temp\\new.exe\t{x}'",
		`exec = "python -c 'if x:\n\tf(1.)\nnp.e'"`: "exec = \"\"\"python -c 'if x:\n\tf(1.)\nnp.e'\"\"\"",
	} {
		want, err := problemOf(t, dir, strict)
		require.NoError(t, err, strict)
		got, err := problemOf(t, dir, loose)
		require.NoError(t, err, loose)
		assert.Equal(t, want, got, loose)
	}
	got, err := problemOf(t, dir, `tls-key = 'temp\new'`)
	require.NoError(t, err)
	assert.Equal(t, filepath.Join(dir, `temp\new`), got.TLSKey)
}

func TestAProblemFileThatIsNotReadHasItsCauseNamed(t *testing.T) {
	dir := t.TempDir()
	for want, lines := range map[string][]string{
		"Windows path in single quotes": {
			`journal = "C:\temp\new"`, `csv = "out\trials"`, `plot = "C:\Users\me\a.png"`, `csv = "C:\temp\"`, `csv = "\\host\results"`, `csv = "a\x"`,
			`exec = "C:\temp\new {x}"`, `exec = "python scripts\train.py"`, `exec = ".\run {x}"`, `exec = "sim --in=\"d:\runs\""`, `var = ["f=C:\temp,C:\new"]`,
		},
		"decimal comma":   {`r = "4,5"`},
		"write a number":  {`r = "high"`, `r = ""`, `r = "1e999"`},
		"a whole number":  {"workers = 1.5", "max-trials = 1.000", `max-trials = "1,000"`, "max-trials = 1e30", "workers = nan"},
		"true or false":   {`json = "maybe"`, "json = 2", "json = True"},
		"needs quotes":    {"method = adaptive", "timeout = 10m", "var = [x=0:1]"},
		"already defined": {"max_boxes = 2"},
		"unknown key":     {"max-trails = 2"},
	} {
		for _, line := range lines {
			_, err := problemOf(t, dir, "max-boxes = '''\n1'''\n"+line+"\n")
			assert.Regexp(t, "line 3: .*"+want, err, line)
		}
	}
}
