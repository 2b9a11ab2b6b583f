package opchar

import (
	"context"
	"fmt"

	"github.com/peano-opt/peano"
)

// Method is an optimizer under test.
type Method struct {
	Name string
	// Run minimizes p.Func. The runner watches the calls, so nothing need be
	// reported. Run should return soon after ctx ends; later calls, and those
	// past maxTrials, do not count. It is called for several problems at once.
	Run func(ctx context.Context, p peano.Problem, maxTrials int) error
}

// Peano returns peano.Minimize with the given method; nil is the default one.
func Peano(name string, method peano.Method) Method {
	return Method{name, func(ctx context.Context, p peano.Problem, maxTrials int) error {
		_, err := peano.Minimize(ctx, p, peano.Settings{Method: method, MaxTrials: maxTrials})
		return err
	}}
}

// Strongin returns the family of methods that differ from base in R alone, with
// names such as "additive, r = 4.8".
func Strongin(base peano.Strongin) func(r float64) Method {
	return func(r float64) Method {
		method := base
		method.R = r
		return Peano(fmt.Sprintf("%v, r = %v", base.Tuning, r), method)
	}
}
