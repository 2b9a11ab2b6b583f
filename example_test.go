package peano_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/peano-opt/peano"
)

func ExampleProblem_categorical() {
	kernels := []string{"linear", "rbf", "poly"}
	bestC, leastError := []float64{0.1, 30, 2}, []float64{0.20, 0.05, 0.12}
	validationError := func(x []float64) float64 { // stands in for training a model
		k := int(x[0])
		return leastError[k] + math.Pow(math.Log10(x[1]/bestC[k]), 2)/50
	}
	r, err := peano.Minimize(context.Background(), peano.Problem{
		Func:        validationError,
		Lower:       []float64{0, 1e-3},
		Upper:       []float64{2, 1e3},
		Categorical: []bool{true, false},
		Log:         []bool{false, true},
	}, peano.Settings{MaxTrials: 60})
	fmt.Printf("%.3f with %s and C = %.0f, %v\n", r.F, kernels[int(r.X[0])], r.X[1], err)
	// Output: 0.050 with rbf and C = 30, <nil>
}

func ExampleSettings_noisy() {
	random := rand.New(rand.NewPCG(1, 2))
	problem := peano.Problem{
		Func:  func(x []float64) float64 { return 5 + x[0]*x[0] + x[1]*x[1] + random.NormFloat64() },
		Lower: []float64{-3, -4},
		Upper: []float64{7, 6},
	}
	for _, noisy := range []bool{true, false} {
		r, err := peano.Minimize(context.Background(), problem, peano.Settings{Noisy: noisy, MaxTrials: 1000})
		fmt.Printf("Noisy %v: %.2f ± %.2f at %.1f, %v\n", noisy, r.F, r.FError, r.X, err)
	}
	// Output:
	// Noisy true: 4.95 ± 0.43 at [0.0 -0.0], <nil>
	// Noisy false: 2.46 ± 0.00 at [0.1 -0.2], <nil>
}
