//go:build unix

package fronts

import (
	"fmt"
	"math"
	"slices"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// sphere is DTLZ2 with its optimum off the centre. It costs next to nothing, and its front keeps growing.
func sphere(objectives, dim int) Problem {
	p := Problem{Lower: make([]float64, dim), Upper: slices.Repeat([]float64{1}, dim), Ideal: make([]float64, objectives)}
	p.Evaluate = func(x []float64) (y, _ []float64) {
		radius := 1.0
		for i, v := range x[objectives-1:] {
			radius += math.Pow(v-0.2-math.Mod(0.37*float64(i), 0.6), 2)
		}
		for _, v := range x[:objectives-1] {
			sin, cos := math.Sincos(v * math.Pi / 2)
			y, radius = append(y, radius*sin), radius*cos
		}
		return append(y, radius), nil
	}
	return p
}

// BenchmarkOwnTime gives the processor time of all of peano.Minimize, the collector's included.
func BenchmarkOwnTime(b *testing.B) {
	for _, c := range []struct{ objectives, dim int }{{2, 10}, {3, 10}, {5, 10}, {8, 10}, {2, 300}} {
		for _, trials := range []int{100, 1000, 10000} {
			b.Run(fmt.Sprintf("objectives=%d/N=%d/trials=%d", c.objectives, c.dim, trials), func(b *testing.B) {
				var before, after syscall.Rusage
				require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &before))
				for b.Loop() {
					run, err := sphere(c.objectives, c.dim).Search(b.Context(), trials, 1)
					require.NoError(b, err)
					require.Equal(b, trials, len(run.trials))
				}
				require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &after))
				spent := after.Utime.Nano() + after.Stime.Nano() - before.Utime.Nano() - before.Stime.Nano()
				b.ReportMetric(float64(spent)/1e6/float64(b.N*trials), "cpu-ms/trial")
			})
		}
	}
}
