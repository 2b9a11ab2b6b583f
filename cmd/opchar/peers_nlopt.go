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
		return a.Minimize(ctx, p.Func, p.Lower, p.Upper, maxTrials)
	}}
}

func nloptPeers() (all []opchar.Method) {
	for _, a := range nlopt.Algorithms {
		all = append(all, asMethod(a))
	}
	return all
}

func tunedAGS(r float64) []opchar.Method { return []opchar.Method{asMethod(nlopt.AGS(r))} }
