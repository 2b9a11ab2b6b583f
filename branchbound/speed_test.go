package branchbound_test

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/branchbound"
	"github.com/peano-opt/peano/internal/classic"
)

// BenchmarkClassic certifies each classic problem of up to 10 variables on one core,
// with a second for each. One that no formula can state counts as a miss.
func BenchmarkClassic(b *testing.B) {
	for b.Loop() {
		var times, boxes []float64
		problems, certified := 0, 0
		for _, p := range classic.Suite(0) {
			if len(p.Lower) > 10 {
				continue
			}
			if problems++; p.Text(noise) == "" {
				continue
			}
			f, _ := problem(b, p.Name)
			ctx, cancel := context.WithTimeout(b.Context(), time.Second)
			start := time.Now()
			result, _ := branchbound.Minimize(ctx, f, p.Lower, p.Upper, branchbound.Settings{Workers: 1})
			took := time.Since(start).Seconds() * 1000
			cancel()
			times, boxes = append(times, took), append(boxes, float64(result.Boxes))
			if result.Status == branchbound.Certified {
				certified++
			}
			fmt.Printf("%-26s %7d boxes %8.2f ms  %v\n", p.Name, result.Boxes, took, result.Status)
		}
		slices.Sort(times)
		slices.Sort(boxes)
		b.ReportMetric(float64(certified), "certified")
		b.ReportMetric(float64(problems), "problems")
		b.ReportMetric(times[len(times)/2], "median-ms")
		b.ReportMetric(boxes[len(boxes)/2], "median-boxes")
	}
}

// BenchmarkCores times one long search on one core and on two, in turns.
func BenchmarkCores(b *testing.B) {
	f, p := problem(b, "fit-kowalik-4")
	p.Lower, p.Upper = slices.Repeat([]float64{0}, 4), slices.Repeat([]float64{5}, 4)
	var took [3]time.Duration
	for b.Loop() {
		for workers := 1; workers <= 2; workers++ {
			start := time.Now()
			_, err := branchbound.Minimize(b.Context(), f, p.Lower, p.Upper, branchbound.Settings{Workers: workers, MaxBoxes: 150_000})
			require.NoError(b, err)
			took[workers] += time.Since(start)
		}
	}
	b.ReportMetric(took[1].Seconds()/float64(b.N), "one-core-s")
	b.ReportMetric(float64(took[1])/float64(took[2]), "speed-up")
}
