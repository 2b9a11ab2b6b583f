package mixed_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/internal/suite/mixed"
	"github.com/peano-opt/peano/internal/testkit/size"
)

// The first seeds stand for all, which cmd/opchar runs.
func TestBeatsTPEAndRandomSearch(t *testing.T) {
	if !size.Full() {
		t.Skip("fewer seeds would not bear the comparison out")
	}
	const seeds = 3
	records, err := mixed.Records()
	require.NoError(t, err)
	var overTPE []mixed.Scores
	for _, r := range records {
		if !r.Synthetic() {
			continue
		}
		require.NoError(t, r.Rerun(t.Context(), seeds))
		overTPE = append(overTPE, r.Ratio("tpe"))
		for k, ratio := range r.Ratio("random") {
			assert.LessOrEqual(t, ratio, 1.0, "%s after %d calls", r.Name, mixed.Calls[k])
		}
	}
	require.Len(t, overTPE, len(mixed.Families()))
	for k, ratio := range mixed.GeometricMean(overTPE) {
		assert.LessOrEqual(t, ratio, 0.7, "after %d calls", mixed.Calls[k])
	}
}
