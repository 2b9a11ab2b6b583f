//go:build unix

package certify

import (
	"context"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/branchbound"
)

var (
	limit   = flag.Duration("limit", 3*time.Second, "processor time for each problem")
	only    = flag.String("only", "", "a regular expression for the problems' names")
	shuffle = flag.Uint64("shuffle", 0, "a seed for the order of variables and constraints")
)

func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func readSet(t testing.TB, name string) []Case {
	dir := os.Getenv("PEANO_REFERENCE")
	if dir == "" {
		t.Skip("PEANO_REFERENCE is unset")
	}
	cases, err := Read(filepath.Join(dir, "certify-"+name+".csv"))
	require.NoError(t, err)
	return cases
}

// timed solves on one core within the limit, and returns the processor time, with that of parsing.
func timed(b *testing.B, c Case) (branchbound.Result, time.Duration) {
	start := processorTime()
	p, err := c.Problem(*shuffle)
	require.NoError(b, err)
	ctx, cancel := context.WithCancel(b.Context())
	defer cancel()
	r, _ := branchbound.Solve(ctx, p, branchbound.Settings{Workers: 1, Progress: func(branchbound.Progress) {
		if processorTime()-start > *limit {
			cancel()
		}
	}})
	require.NotEqual(b, branchbound.NotStopped, r.Status, c.Name)
	return r, processorTime() - start
}

// BenchmarkSets prints a line of CSV for each problem: name, status, lower, upper, boxes, seconds.
func BenchmarkSets(b *testing.B) {
	for _, set := range []string{"constrained", "integers"} {
		b.Run(set, func(b *testing.B) {
			var certified, count int
			var logs float64
			for _, c := range readSet(b, set) {
				if !regexp.MustCompile(*only).MatchString(c.Name) {
					continue
				}
				r, took := timed(b, c)
				fmt.Printf("%s,%v,%v,%v,%d,%.4f\n", c.Name, r.Status, r.Lower, r.Upper, r.Boxes, took.Seconds())
				if count, logs = count+1, logs+math.Log(took.Seconds()); r.Status == branchbound.Certified {
					certified++
				}
				checkOverlap(b, c, r)
			}
			b.ReportMetric(float64(certified), "certified")
			b.ReportMetric(1e3*math.Exp(logs/float64(max(count, 1))), "ms/problem")
		})
	}
}

func checkOverlap(t testing.TB, c Case, r branchbound.Result) {
	if c.Best != nil {
		slack := 1e-5 * max(1, math.Abs(*c.Best))
		c.Lower, c.Upper = *c.Best-slack, *c.Best+slack
	}
	assert.True(t, r.Lower <= c.Upper && c.Lower <= r.Upper, "%s: [%v, %v] misses [%v, %v]", c.Name, r.Lower, r.Upper, c.Lower, c.Upper)
}
