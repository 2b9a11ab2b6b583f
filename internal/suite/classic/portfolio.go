package classic

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Portfolio asks for weights from 0 to 1 that sum to 1, with the least variance. Returns
// have three common factors, so that some of the best weights are 0.
type Portfolio struct {
	Covariance [][]float64
	Least      float64
}

// NewPortfolio returns a random one.
func NewPortfolio(assets int, seed uint64) Portfolio {
	random := rand.New(rand.NewPCG(seed, 15))
	p, loads := Portfolio{Covariance: make([][]float64, assets)}, make([][3]float64, assets)
	for i := range loads {
		loads[i] = [3]float64{0.1 + 0.15*random.Float64(), 0.08 * random.NormFloat64(), 0.05 * random.NormFloat64()}
	}
	for i, a := range loads {
		for _, b := range loads {
			p.Covariance[i] = append(p.Covariance[i], a[0]*b[0]+a[1]*b[1]+a[2]*b[2])
		}
		p.Covariance[i][i] += 0.01 + 0.08*random.Float64()
	}
	p.Least = p.Variance(p.solve())
	return p
}

// solve shifts weight within each pair in turn, as far as that gains.
func (p Portfolio) solve() []float64 {
	const sweeps = 300 // far more than it takes to reach the rounding
	c := p.Covariance
	w := make([]float64, len(c))
	w[0] = 1
	for range sweeps {
		for i := range c {
			for j := range i {
				var slope float64
				for k, weight := range w {
					slope += (c[i][k] - c[j][k]) * weight
				}
				shift := min(max(-slope/(c[i][i]+c[j][j]-2*c[i][j]), -w[i]), w[j])
				w[i], w[j] = w[i]+shift, w[j]-shift
			}
		}
	}
	return w
}

// Variance is the objective.
func (p Portfolio) Variance(w []float64) (sum float64) {
	for i, row := range p.Covariance {
		for j, c := range row {
			sum += c * w[i] * w[j]
		}
	}
	return sum
}

// Formula is Variance as a text in w[1], w[2] and so on.
func (p Portfolio) Formula() string {
	var terms []string
	for i, row := range p.Covariance {
		for j, c := range row {
			terms = append(terms, fmt.Sprintf("%v*w[%d]*w[%d]", c, i+1, j+1))
		}
	}
	return strings.Join(terms, " + ")
}
