package fronts

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const header = "name,box,objectives,constraints,ideal,nadir,hypervolume\n"

func TestReadsAndScores(t *testing.T) {
	problems, err := parse("file", header+"line,0:2 1:5:int,x1 | 12 - x1,x2 - 3,0 10,2 12,0.71\n")
	require.NoError(t, err)
	p := problems[0]
	objectives, constraints := p.Evaluate([]float64{1, 4})
	assert.Equal(t, [][]float64{{1, 11}, {1}}, [][]float64{objectives, constraints})
	assert.Equal(t, []bool{false, true}, p.Integer)
	assert.InDelta(t, 0.36/0.71, p.Share([][]float64{nil, objectives, {3, 0}}), 1e-12)
	for disguise := range 6 {
		run, err := p.Disguised(disguise).Search(t.Context(), 30, 1)
		require.NoError(t, err)
		assert.InDelta(t, 0.98, run.After(30), 0.02)
	}
}

func TestNamesWhatIsWrongWithAFile(t *testing.T) {
	for text, want := range map[string]string{
		header:                                "no problems",
		"name,box\na,0:1\n":                   `lacks the column "objectives"`,
		header + "a,1:0,x1 | x1,,0 0,1 1,1\n": `problem a: box has "1:0"`,
		header + "a,0:1,x1 | x2,,0 0,1 1,1\n": "x2",
		header + "a,0:1,x1 | x1,,0,1 1,1\n":   "an ideal and a nadir value for each",
		header + "a,0:1,x1 | x1,,0 1,1 1,1\n": "below its nadir",
		header + "a,0:1,x1 | x1,,0 0,1 1,?\n": `"?" is no finite number`,
	} {
		_, err := parse("file", text)
		assert.ErrorContains(t, err, want)
	}
}

func TestTheOutsideSetAfter100Calls(t *testing.T) {
	dir := os.Getenv("PEANO_REFERENCE")
	if dir == "" {
		t.Skip("PEANO_REFERENCE is not set")
	}
	problems, err := Read(dir)
	require.NoError(t, err)
	peers, err := PeerRuns()
	require.NoError(t, err)
	var mean float64
	for _, p := range problems {
		run, err := p.Search(t.Context(), 100, 1)
		require.NoError(t, err)
		mean += run.After(100) / float64(len(problems))
		assert.NotEmpty(t, peers[Entry{p.Name, "tpe"}], p.Name)
	}
	assert.Greater(t, mean, 0.9)
}
