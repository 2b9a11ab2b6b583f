// Oscillation fits a damped oscillation to noisy data. The frequency gives the fit
// many local minima, so a local method would need a good first guess.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/peano-opt/peano"
)

func model(p []float64, t float64) float64 {
	amplitude, decay, frequency, phase := p[0], p[1], p[2], p[3]
	return amplitude * math.Exp(-decay*t) * math.Cos(frequency*t+phase)
}

func main() {
	// Made-up measurements, one every 0.05 s.
	noise, data := rand.New(rand.NewPCG(1, 2)), make([]float64, 120)
	for i := range data {
		data[i] = model([]float64{2.5, 0.4, 13, 0.8}, 0.05*float64(i)) + 0.03*noise.NormFloat64()
	}

	result, err := peano.Minimize(context.Background(), peano.Problem{
		Func: func(p []float64) (squares float64) {
			for i, y := range data {
				squares += math.Pow(model(p, 0.05*float64(i))-y, 2)
			}
			return squares
		},
		Lower: []float64{0, 0, 0, -math.Pi},
		Upper: []float64{5, 3, 40, math.Pi},
	}, peano.Settings{MaxTrials: 2000})
	if err != nil {
		log.Fatal(err)
	}
	p := result.X
	fmt.Printf("amplitude %.1f, decay %.1f, frequency %.1f, phase %.1f\n", p[0], p[1], p[2], p[3])
}
