// Vessel designs the cheapest cylindrical pressure vessel with round ends that holds
// 1,296,000 cubic inches. Its plates come in sixteenths of an inch.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/peano-opt/peano"
)

type design struct{ shell, head, radius, length float64 }

// of turns a function of a design into one of the variables.
func of(f func(design) float64) func([]float64) float64 {
	return func(x []float64) float64 { return f(design{x[0] / 16, x[1] / 16, x[2], x[3]}) }
}

func cost(d design) float64 {
	return 0.6224*d.shell*d.radius*d.length + 1.7781*d.head*d.radius*d.radius + d.shell*d.shell*(3.1661*d.length+19.84*d.radius)
}

func main() {
	result, err := peano.Minimize(context.Background(), peano.Problem{
		Func: of(cost),
		Constraints: []func([]float64) float64{
			of(func(d design) float64 { return 0.0193*d.radius - d.shell }),
			of(func(d design) float64 { return 0.00954*d.radius - d.head }),
			of(func(d design) float64 { return 1296000 - math.Pi*d.radius*d.radius*(d.length+4*d.radius/3) }),
		},
		Lower:   []float64{1, 1, 10, 10},
		Upper:   []float64{99, 99, 200, 200},
		Integer: []bool{true, true, false, false},
	}, peano.Settings{MaxTrials: 1000})
	if err != nil {
		log.Fatal(err)
	}
	if result.Status == peano.NoFeasiblePoint {
		log.Fatal("no design meets the constraints")
	}
	x := result.X
	fmt.Printf("shell %v/16, head %v/16, radius %.1f, length %.1f: cost %.0f\n", x[0], x[1], x[2], x[3], result.F)
}
