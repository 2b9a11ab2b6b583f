package characteristic

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/fixed"
	"github.com/peano-opt/peano/localtune"
)

// plain is Steps 1 to 5 as the paper gives them, computed afresh at each step,
// with R multiplied by M. It shares only fixed-point arithmetic with Search.
type plain struct {
	Settings
	x []Position // x[0] = 0 and x[k+1] = 1
	z []float64
}

func newPlain(s Settings) *plain {
	return &plain{s, []Position{{}, fixed.One()}, []float64{0, 0}}
}

// add is Step 1.
func (p *plain) add(t int, x Position, z float64) {
	p.x, p.z = slices.Insert(p.x, t, x), slices.Insert(p.z, t, z)
}

func (p *plain) length(i int) float64 { return fixed.Float(fixed.Sub(p.x[i], p.x[i-1])) }

// rate is Steps 2 and 3. Interval i is (x[i-1], x[i]).
func (p *plain) rate() (delta, M, R []float64) {
	k, r, z := len(p.x)-2, p.R, p.z
	delta, M, R = make([]float64, k+2), make([]float64, k+2), make([]float64, k+2)
	H := make([]float64, k+3)
	var mu, deltaMax float64
	for i := 1; i <= k+1; i++ {
		delta[i] = math.Pow(p.length(i), 1/float64(p.Dim))
		if 1 < i && i < k+1 {
			H[i] = math.Abs(z[i]-z[i-1]) / delta[i]
			mu, deltaMax = max(mu, H[i]), max(deltaMax, delta[i])
		}
	}
	R[0] = math.Inf(-1)
	for i := 1; i <= k+1; i++ {
		lambda, gamma, xi := max(H[i-1], H[i], H[i+1]), mu*delta[i]/deltaMax, 1e-9*mu/deltaMax
		switch {
		case mu == 0:
			M[i] = 1
		case p.Tuning == localtune.Global:
			M[i] = r * mu // (1)
		case p.Tuning == localtune.Additive:
			M[i] = r * max(H[i], (lambda+gamma)/2, xi) // (7)
		case p.Tuning == localtune.Adaptive:
			M[i] = r * max(H[i], lambda/r+(r-1)/r*gamma, xi) // (8)
		}
		switch i {
		case 1:
			R[i] = 2*M[i]*delta[i] - 4*z[1] // (2)
		case k + 1:
			R[i] = 2*M[i]*delta[i] - 4*z[k] // (2)
		default:
			R[i] = M[i]*delta[i] + math.Pow(z[i]-z[i-1], 2)/(M[i]*delta[i]) - 2*(z[i]+z[i-1]) // (3)
		}
	}
	return delta, M, R
}

// offset is Step 5, measured from x[t-1].
func (p *plain) offset(t int, M float64) float64 {
	if t == 1 || t == len(p.x)-1 {
		return p.length(t) / 2
	}
	change := p.z[t] - p.z[t-1]
	return p.length(t)/2 - math.Copysign(1/(2*p.R)*math.Pow(math.Abs(change)/(M/p.R), float64(p.Dim)), change)
}
