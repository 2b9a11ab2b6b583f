package pareto

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/internal/hybrid"
	"github.com/peano-opt/peano/internal/run/outcome"
	"github.com/peano-opt/peano/internal/testkit/size"
)

func randomProblem(random *rand.Rand) (Problem, function) {
	p := Problem{Dim: 1 + random.IntN(4), Objectives: 2 + random.IntN(3)}
	for range p.Dim {
		kind := random.IntN(4)
		p.Grids = append(p.Grids, []hybrid.Grid{nil, nil, grid(float64(1 + random.IntN(30))), grid(3)}[kind])
		p.Categorical = append(p.Categorical, kind == 3)
	}
	shift, scale, kind := random.Float64(), math.Pow(10, float64(100*random.IntN(7)-300)), random.IntN(5)
	f := func(u []float64) outcome.Values {
		y := make([]float64, p.Objectives)
		for j := range y {
			y[j] = scale * math.Sin(3*u[j%p.Dim]+shift*float64(j)+bowl(u))
		}
		switch g := u[0] - shift; {
		case kind == 0 && g > 0:
			return failure()
		case kind == 1:
			return under(objectives(y...), bowl(u)-shift, -scale*g)
		case kind == 2:
			return inOrder(func([]float64) outcome.Values { return under(objectives(y...), g-1e-6, -g-1e-6, bowl(u)-1) })(u)
		case kind == 3:
			y[0] = math.Round(y[0] / scale)
		}
		return objectives(y...)
	}
	return p, f
}

// Asks, tells and guesses come in any order.
func TestEveryPointIsOnTheGridsAndOnlyTheCurveRepeats(t *testing.T) {
	for seed := range size.Pick[uint64](3, 8) {
		random := rand.New(rand.NewPCG(seed, 0))
		p, f := randomProblem(random)
		s, workers := start(t, p), 1+random.IntN(12)
		var out []int
		for len(s.trials) < 160 {
			u := make([]float64, p.Dim)
			if random.IntN(40) == 0 {
				for i := range u {
					u[i] = random.Float64()
				}
				s.Learn(u, f(s.snap(u)), random.IntN(2) == 0)
			} else if len(out) < workers {
				ticket, ok := s.Ask(u)
				require.True(t, ok)
				require.Equal(t, s.snap(append([]float64(nil), u...)), u, "seed %d", seed)
				require.True(t, s.seen[key(u)] == int32(ticket) || s.trials[ticket].origin == fromCurve, "seed %d", seed)
				out = append(out, ticket)
			} else {
				k := random.IntN(len(out))
				s.Tell(out[k], f(s.trials[out[k]].x))
				out = append(out[:k], out[k+1:]...)
			}
		}
	}
}
