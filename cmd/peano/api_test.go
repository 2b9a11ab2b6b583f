package main

import (
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/peano-opt/peano/internal/testkit/apicheck"
)

func TestPromises(t *testing.T) {
	flags := apicheck.Flags(newParser(new(commandLine), io.Discard, io.Discard).Model.Node)
	apicheck.Check(t, "../../api/peano.txt", slices.Concat(flags, apicheck.Keys(reflect.TypeFor[report](), "json", "json "),
		apicheck.Keys(reflect.TypeFor[fitReport](), "json", "fit json "), apicheck.Keys(reflect.TypeFor[journalReport](), "json", "report json "), protocolKeys(), amplKeys()))

	// The keys of a problem file are exactly the flags.
	keys := apicheck.Keys(reflect.TypeFor[options](), "toml", "peano minimize --")
	assert.ElementsMatch(t, keys, slices.DeleteFunc(flags, func(line string) bool { return !strings.HasPrefix(line, "peano minimize --") }))
}
