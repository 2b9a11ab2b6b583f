package fit_test

import (
	"context"
	"fmt"
	"log"

	"github.com/peano-opt/peano/fit"
)

func ExampleSolve() {
	result, err := fit.Solve(context.Background(), fit.Problem{
		Model: "y = a*exp(-k*t)",
		Columns: []fit.Column{
			{Name: "t", Values: []float64{0, 1, 2, 3, 4, 5}},
			{Name: "y", Values: []float64{3.02, 1.49, 0.73, 0.37, 0.19, 0.08}},
		},
	}, fit.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range result.Parameters {
		fmt.Printf("%s = %.3f ± %.3f\n", p.Name, p.Value, p.Error)
	}
	// Output:
	// a = 3.019 ± 0.008
	// k = 0.706 ± 0.004
}
