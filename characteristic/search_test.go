package characteristic

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/peano-opt/peano/evolvent"
	"github.com/peano-opt/peano/internal/fixed"
	"github.com/peano-opt/peano/internal/testkit/property"
	"github.com/peano-opt/peano/internal/testkit/size"
	"github.com/peano-opt/peano/localtune"
)

var rules = []localtune.Rule{localtune.Global, localtune.Additive, localtune.Adaptive}

// drawFunction draws waves along the curve: smooth, kinked, cut off, or in steps.
func drawFunction(t *rapid.T, dim int) func(Position) float64 {
	curve, err := evolvent.New(dim, evolvent.MaxDensity(dim))
	require.NoError(t, err)
	waves := rapid.SliceOfN(rapid.Float64Range(1, 25), 2*dim, 2*dim).Draw(t, "waves")
	shape := []func(float64) float64{
		func(z float64) float64 { return z }, math.Abs, math.Round,
		func(z float64) float64 { return min(z, -0.5) },
	}[rapid.IntRange(0, 3).Draw(t, "shape")]
	y := make([]float64, dim)
	return func(p Position) (z float64) {
		curve.Point(y, p)
		for i, v := range y {
			z += math.Sin(waves[2*i]*v+waves[2*i+1]) + v/3
		}
		return shape(z)
	}
}

func drawSettings(t *rapid.T, rule localtune.Rule) Settings {
	dim := rapid.IntRange(1, 6).Draw(t, "dim")
	return Settings{Dim: dim, R: rapid.Float64Range(1.1, 12).Draw(t, "r"), Tuning: rule, Resolution: min(20*dim, 100)}
}

func TestPicksTheIntervalsOfThePlainTranscription(t *testing.T) {
	for _, rule := range rules {
		t.Run(rule.String(), func(t *testing.T) {
			t.Parallel()
			property.CheckSlow(t, func(t *rapid.T) {
				settings := drawSettings(t, rule)
				settings.Eps = 1e-4
				f := drawFunction(t, settings.Dim)
				fast, err := New(settings)
				require.NoError(t, err)
				slow := newPlain(settings)
				// Two computations of R differ by rounding, so ties may go either way.
				const tie = 1e-12
				for range 500 {
					delta, M, R := slow.rate()
					best := slices.Max(R) // Step 4
					trial, state := fast.Ask()
					if state == Converged {
						for i := range R {
							if R[i] >= best-tie && delta[i] <= settings.Eps {
								return
							}
						}
					}
					require.Equal(t, Ready, state)
					i := sort.Search(len(slow.x), func(i int) bool { return fixed.Less(trial.X, slow.x[i]) })
					require.InDelta(t, best, R[i], tie)
					require.InEpsilon(t, slow.offset(i, M[i]), fixed.Float(fixed.Sub(trial.X, slow.x[i-1])), 1e-12)
					z := f(trial.X)
					slow.add(i, trial.X, z)
					require.NoError(t, fast.Tell(trial, z))
				}
			})
		})
	}
}

// Runs long enough for several tiers, with constraints, failures, huge values and trials
// answered out of order.
func TestQueueAndMaximaAgreeWithAFullScan(t *testing.T) {
	property.CheckSlow(t, func(t *rapid.T) {
		settings := drawSettings(t, rapid.SampledFrom(rules).Draw(t, "rule"))
		f := drawFunction(t, settings.Dim)
		failEvery := rapid.SampledFrom([]int{2, 7, 1 << 30}).Draw(t, "failEvery")
		hugeAt := rapid.IntRange(0, 40_000).Draw(t, "hugeAt")
		constrained := rapid.Bool().Draw(t, "constrained")
		batch := rapid.IntRange(1, 4).Draw(t, "batch")
		s, err := New(settings)
		require.NoError(t, err)
		var waiting []Trial
		for k := range 8000 {
			best := math.NaN()
			if k%37 == 0 {
				best = scan(t, s)
			}
			trial, state := s.Ask()
			if state == Ready {
				if chosen := rating(s, s.spans.At(trial.span)); chosen < best {
					require.InDelta(t, best, chosen, 1e-14*max(1, math.Abs(best)))
				}
				waiting = append(waiting, trial)
			}
			if state == Ready && len(waiting) < batch {
				continue
			}
			for i, trial := range slices.Backward(waiting) {
				z := f(trial.X)
				if (k+i)%failEvery == 1 {
					z = math.NaN()
				} else if k == hugeAt+2000 {
					z = 1e300
				}
				if violated := int(math.Floor(3 * z)); constrained && violated >= 1 && violated <= 3 {
					require.NoError(t, s.TellViolation(trial, violated-1, z))
				} else {
					require.NoError(t, s.Tell(trial, z))
				}
			}
			waiting = waiting[:0]
		}
	})
}

func rating(s *Search, t *span) float64 {
	c := s.indices[t.index]
	if len(s.indices) == 1 {
		return c.characteristic(t, c.scale)
	}
	return c.compared(t)
}

// scan checks the estimates, and returns the best characteristic.
func scan(t *rapid.T, s *Search) float64 {
	best, steepest, largest := math.Inf(-1), make([]float64, len(s.indices)), 0.0
	for id := range s.spans.Len() {
		span := s.spans.At(id)
		steepest[span.index], largest = max(steepest[span.index], span.slope()), max(largest, span.innerSize())
		if span.open {
			best = max(best, rating(s, span))
		}
		if s.settings.Tuning != localtune.Global && s.unit == 1 {
			nearby := span.slope()
			for _, other := range []int32{span.prev, span.next} {
				if other != none && s.spans.At(other).index == span.index {
					nearby = max(nearby, s.spans.At(other).slope())
				}
			}
			if nearby != span.nearby {
				t.Fatalf("λ is %v, want %v", span.nearby, nearby)
			}
		}
	}
	for i, c := range s.indices {
		require.Equal(t, s.estimator.Scale(steepest[i], largest), c.scale)
	}
	require.False(t, math.IsNaN(best))
	return best
}

func TestWorkPerTrialStaysSmall(t *testing.T) {
	noise := rand.New(rand.NewPCG(1, 2))
	for name, f := range map[string]func(x float64) float64{
		"pole":        func(x float64) float64 { return -1 / ((x - 0.3) * (x - 0.3)) },
		"near pole":   func(x float64) float64 { return -1 / ((x-0.3)*(x-0.3) + 1e-10) },
		"heavy noise": func(float64) float64 { return math.Tan(math.Pi * noise.Float64()) },
		"steps":       func(x float64) float64 { return math.Floor(7 * x) },
		"line":        func(x float64) float64 { return x },
		"constant":    func(float64) float64 { return 1 },
	} {
		for _, rule := range rules {
			for _, dim := range []int{1, 3} {
				s, err := New(Settings{Dim: dim, R: 5, Tuning: rule, Resolution: 40})
				require.NoError(t, err)
				trials := size.Pick(10_000, 40_000)
				for range trials {
					trial, _ := s.Ask()
					require.NoError(t, s.Tell(trial, f(fixed.Float(trial.X))))
				}
				assert.Less(t, s.indices[0].queue.rated/trials, 200, "%s, %v, N = %d", name, rule, dim)
			}
		}
	}
}

func TestStates(t *testing.T) {
	s, err := New(Settings{Dim: 1, R: 2, Resolution: 1})
	require.NoError(t, err)
	trial, state := s.Ask()
	assert.Equal(t, Ready, state)
	assert.Equal(t, evolvent.At(0.5), trial.X)
	_, state = s.Ask()
	assert.Equal(t, Waiting, state)
	assert.ErrorIs(t, s.Tell(Trial{}, 1), ErrNotAsked)
	assert.NoError(t, s.Tell(trial, 1))
	assert.ErrorIs(t, s.Tell(trial, 1), ErrNotAsked)
	_, state = s.Ask()
	assert.Equal(t, Exhausted, state)
}

func Example() {
	search, _ := New(Settings{Dim: 1, R: 2, Eps: 1e-4, Tuning: localtune.Additive})
	bestX, bestZ := 0.0, math.Inf(1)
	for trial, state := search.Ask(); state == Ready; trial, state = search.Ask() {
		x := evolvent.Float(trial.X)
		z := math.Sin(20*x) + x
		if z < bestZ {
			bestX, bestZ = x, z
		}
		search.Tell(trial, z)
	}
	fmt.Printf("%.3f at %.3f\n", bestZ, bestX)
	// Output: -0.766 at 0.233
}
