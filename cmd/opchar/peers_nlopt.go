//go:build nlopt

package main

import (
	"context"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/nlopt"
	"github.com/peano-opt/peano/opchar"
)

func asMethod(a nlopt.Algorithm) opchar.Method {
	return opchar.Method{Name: a.Name, Run: func(ctx context.Context, p peano.Problem, maxTrials int) error {
		return a.Minimize(ctx, p, maxTrials)
	}}
}

func nloptPeers() []opchar.Method { return asMethods(nlopt.Algorithms) }

func constrainedPeers() []opchar.Method { return asMethods(nlopt.Constrained) }

func asMethods(algorithms []nlopt.Algorithm) (all []opchar.Method) {
	for _, a := range algorithms {
		all = append(all, asMethod(a))
	}
	return all
}

func tunedAGS(r float64) []opchar.Method { return []opchar.Method{asMethod(nlopt.AGS(r))} }
