package fits

import (
	_ "embed"
	"math"
	"strconv"
	"strings"
)

// measured is the output of peers.py nist, with SciPy 1.17.1, lmfit 1.3.4 and NumPy 2.4.6.
//
//go:embed peers.csv
var measured string

// PeerNames are those of the runs that Peers gives.
var PeerNames = []string{"curve_fit, default start", "lmfit's evolution, ±1e6", "lmfit's evolution, in the box"}

// Peers returns the sum of squares that each peer reached, with NaN where it gave up or was not run.
func (c Certified) Peers() []float64 {
	sums := []float64{math.NaN(), math.NaN(), math.NaN()}
	for line := range strings.Lines(measured) {
		if cells := strings.Split(strings.TrimSpace(line), ","); cells[0] == c.Name {
			for k := range sums {
				if f, err := strconv.ParseFloat(cells[1+k], 64); err == nil {
					sums[k] = f
				}
			}
		}
	}
	return sums
}
