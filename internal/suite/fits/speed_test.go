//go:build unix

package fits

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/fit"
)

// processorTime is in milliseconds. Other work on the machine changes it less than it does the clock.
func processorTime(b *testing.B) float64 {
	var usage syscall.Rusage
	require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e6
}

// timed runs the benchmark's loop, and returns the processor time of one round.
func timed(b *testing.B, round func()) float64 {
	before := processorTime(b)
	for b.Loop() {
		round()
	}
	each := (processorTime(b) - before) / float64(b.N)
	b.ReportMetric(each, "cpu-ms/op")
	return each
}

func solve(b *testing.B, p fit.Problem) float64 {
	r, err := fit.Solve(b.Context(), p, fit.Settings{})
	require.NoError(b, err)
	return r.F
}

func BenchmarkNIST(b *testing.B) {
	for _, c := range certified(b) {
		for name, p := range map[string]fit.Problem{"box": c.Boxed(), "free": c.Problem} {
			b.Run(c.Name+"/"+name, func(b *testing.B) { timed(b, func() { require.True(b, c.Reached(solve(b, p))) }) })
		}
	}
}

func BenchmarkRows(b *testing.B) {
	for _, rows := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			s := Long[0]
			s.Rows = rows
			p, atTruth, err := s.Make(1)
			require.NoError(b, err)
			b.ReportAllocs()
			timed(b, func() { require.LessOrEqual(b, solve(b, p), atTruth) })
		})
	}
}

// BenchmarkAgainstCurveFit needs PEANO_PYTHON to name a Python with SciPy and lmfit. We have no
// start, and curve_fit starts 5% from the truth, but at the true frequency.
func BenchmarkAgainstCurveFit(b *testing.B) {
	python := os.Getenv("PEANO_PYTHON")
	if python == "" {
		b.Skip("PEANO_PYTHON is unset")
	}
	for _, s := range Long[:4] {
		b.Run(s.Name, func(b *testing.B) {
			p, _, err := s.Make(1)
			require.NoError(b, err)
			var text strings.Builder
			text.WriteString("x,y\n")
			for i, x := range p.Columns[0].Values {
				fmt.Fprintf(&text, "%v,%v\n", x, p.Columns[1].Values[i])
			}
			path := filepath.Join(b.TempDir(), "data.csv")
			require.NoError(b, os.WriteFile(path, []byte(text.String()), 0o644))
			peer := exec.Command(python, "peers.py", "time", path, p.Model)
			for name, value := range s.Truth {
				if name != "w" {
					value *= 1.05
				}
				peer.Args = append(peer.Args, fmt.Sprint(name, "=", value))
			}
			peer.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1")
			output, err := peer.Output()
			require.NoError(b, err)
			var seconds, f float64
			_, err = fmt.Sscan(string(output), &seconds, &f)
			require.NoError(b, err)

			before := processorTime(b)
			_, err = readColumns(path)
			require.NoError(b, err)
			reading := processorTime(b) - before
			ours := timed(b, func() { require.InEpsilon(b, f, solve(b, p), 1e-6) })
			b.ReportMetric(reading, "reading-ms")
			b.ReportMetric(1000*seconds, "curve_fit-ms")
			b.ReportMetric(ours/(1000*seconds), "ratio")
		})
	}
}
