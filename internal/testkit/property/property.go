// Package property runs property tests from a fixed seed.
package property

import (
	"flag"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/peano-opt/peano/internal/testkit/size"
)

var seed = sync.OnceValue(func() error {
	if flag.Lookup("rapid.seed").Value.String() != "0" {
		return nil
	}
	return flag.Set("rapid.seed", "1978")
})

// Check is rapid.Check with the same cases in every run. The flags -rapid.seed
// and -rapid.checks choose others, and more.
func Check(t *testing.T, prop func(*rapid.T)) {
	t.Helper()
	if err := seed(); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, prop)
}

// CheckSlow is Check at the full size, and tries about a quarter as many cases at the small one.
func CheckSlow(t *testing.T, prop func(*rapid.T)) {
	t.Helper()
	Check(t, func(t *rapid.T) {
		if size.Full() || rapid.Bool().Draw(t, "first coin") && rapid.Bool().Draw(t, "second coin") {
			prop(t)
		}
	})
}
