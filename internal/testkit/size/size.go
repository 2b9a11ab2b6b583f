// Package size lets a long test run small by default, and in full where PEANO_FULL_TESTS is
// set, as it is in .ci/run.
package size

import (
	"os"
	"testing"
)

// Full reports whether tests run at their full size.
func Full() bool { return os.Getenv("PEANO_FULL_TESTS") != "" }

// Pick returns the one that fits this run.
func Pick[T any](small, full T) T {
	if Full() {
		return full
	}
	return small
}

// SkipUnderRace is for a long test whose goroutines, if it has any, shorter tests reach too.
// At the full size it skips nothing.
func SkipUnderRace(t *testing.T) {
	if race && !Full() {
		t.Skip("too slow under the race detector")
	}
}
