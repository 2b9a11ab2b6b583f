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
	"github.com/peano-opt/peano/formula"
)

var (
	limit   = flag.Duration("limit", 3*time.Second, "processor time for each problem")
	only    = flag.String("only", "", "a regular expression for the problems' names")
	shuffle = flag.Uint64("order", 0, "a seed for the order of variables and constraints")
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
				if count, logs = count+1, logs+math.Log(took.Seconds()); r.Status == branchbound.Certified && took <= *limit {
					certified++
				}
				if c.Best == nil || r.Lower > math.Inf(-1) { // gear4's best value is for bounds that its row lacks
					checkOverlap(b, c, r)
				}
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

// BenchmarkCores times the same boxes of a long search under constraints on one core and on two.
// It needs a quiet machine.
func BenchmarkCores(b *testing.B) {
	scope := formula.Scope{}
	var p branchbound.Problem
	for i := range 10 {
		scope.Variables = append(scope.Variables, fmt.Sprintf("x[%d]", i+1))
		p.Lower, p.Upper = append(p.Lower, -3), append(p.Upper, 3)
	}
	sphere, err := scope.ParseConstraint("sum(i=1..10, x[i]^2) + x[1]*x[10] = 20")
	require.NoError(b, err)
	p.Constraints = []formula.Constraint{sphere}
	p.Objective, err = scope.Parse("sum(i=1..9, sin(x[i]*x[i+1] + i) + x[i]/10)")
	require.NoError(b, err)
	seconds := func(workers int) float64 {
		start := time.Now()
		r, err := branchbound.Solve(b.Context(), p, branchbound.Settings{Workers: workers, MaxBoxes: 40_000})
		require.NoError(b, err)
		require.Equal(b, branchbound.BudgetSpent, r.Status)
		return time.Since(start).Seconds()
	}
	one := seconds(1)
	b.ReportMetric(one, "s/one-core")
	b.ReportMetric(one/seconds(2), "speedup")
}
