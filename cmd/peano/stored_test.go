package main

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Between them these have each part that a journal's name can have, and the newer keys of a problem file.
func TestStoredProblemsResumeTheirJournals(t *testing.T) {
	for _, name := range []string{"testdata/version2-program", "testdata/version2-formulas"} {
		b := bench{t, t.TempDir()}
		stored, err := os.ReadFile(name + ".journal")
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(b.path("journal"), stored, 0o644))
		got := call(t.Context(), "minimize", name+".toml", "--journal", b.path("journal"), "--max-trials", "13", "--json")
		require.Zero(t, got.code, got.stderr)
		r := parseAnswer(t, got.stdout)
		assert.Equal(t, []int{12, 13}, []int{r.Resumed, r.Trials}, name)
	}
}
