package pareto

import (
	"fmt"
	"testing"
)

// BenchmarkOwnTime is on DTLZ2, whose own cost is negligible, and whose front keeps growing.
func BenchmarkOwnTime(b *testing.B) {
	for _, c := range []struct{ count, dim int }{{2, 10}, {3, 10}, {5, 10}, {8, 10}, {2, 300}} {
		for _, trials := range []int{100, 1000, 10000} {
			b.Run(fmt.Sprintf("objectives=%d/N=%d/trials=%d", c.count, c.dim, trials), func(b *testing.B) {
				for b.Loop() {
					search(b, c.dim, c.count, sphere(c.count), trials)
				}
				b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(b.N*trials), "ms/trial")
			})
		}
	}
}
