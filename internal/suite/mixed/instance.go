// Package mixed has problems with categorical variables, and what Optuna's TPE and random
// search reach on them. compare.py measures that, and has the scikit-learn models.
package mixed

import (
	"math/rand/v2"

	"github.com/peano-opt/peano"
)

// Variable is a range of numbers, or of the numbers of categories.
type Variable struct {
	Lower       float64 `json:"lower"`
	Upper       float64 `json:"upper"`
	Integer     bool    `json:"integer"`
	Log         bool    `json:"log"`
	Categorical bool    `json:"categorical"`
}

func levels(count int) Variable { return Variable{Upper: float64(count - 1), Categorical: true} }

// Instance is a function to minimize, and its lowest value.
type Instance struct {
	Variables []Variable                `json:"variables"`
	Minimum   float64                   `json:"minimum"`
	F         func(x []float64) float64 `json:"-"`
}

// Problem returns the instance for peano.
func (in Instance) Problem() peano.Problem {
	p := peano.Problem{Func: in.F}
	for _, v := range in.Variables {
		p.Lower, p.Upper = append(p.Lower, v.Lower), append(p.Upper, v.Upper)
		p.Integer, p.Log, p.Categorical = append(p.Integer, v.Integer), append(p.Log, v.Log), append(p.Categorical, v.Categorical)
	}
	return p
}

// Family is a synthetic problem, with an instance for each seed.
type Family struct {
	Name string `json:"name"`
	// HeldOut says that it had no part in tuning the method.
	HeldOut bool `json:"held_out"`
	draw    func(*rand.Rand) Instance
}

// Instance draws one, and shuffles its variables and the levels of each.
func (f Family) Instance(seed uint64) Instance {
	random := rand.New(rand.NewPCG(seed, 7))
	plain := f.draw(random)
	order, shuffles := random.Perm(len(plain.Variables)), map[int][]int{}
	shuffled := Instance{Minimum: plain.Minimum}
	for _, i := range order {
		v := plain.Variables[i]
		if shuffled.Variables = append(shuffled.Variables, v); v.Categorical {
			shuffles[i] = random.Perm(int(v.Upper) + 1)
		}
	}
	shuffled.F = func(x []float64) float64 {
		y := make([]float64, len(x))
		for k, i := range order {
			if y[i] = x[k]; shuffles[i] != nil {
				y[i] = float64(shuffles[i][int(x[k])])
			}
		}
		return plain.F(y)
	}
	return shuffled
}
