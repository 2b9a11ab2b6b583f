package mixed

import (
	"math"
	"math/rand/v2"
	"slices"
)

// This file has the problems of Ru and others, "Bayesian optimisation over multiple continuous
// and categorical inputs" (2020). Func-2C and Func-3C follow their code (rubinxin/CoCaBO_code),
// without its noise of 1e-6. That lacks Ackley-cC, which follows the benchmarks of Zhu and
// Bemporad's PWAS.

// camelMinimum is that of the six-hump camel, over 10.
const camelMinimum = -0.10316284534898774

// slid returns [-1, 1], moved by 0.1 to 0.5 either way. The minimizers stay inside.
func slid(random *rand.Rand) Variable {
	by := math.Copysign(0.1+0.4*random.Float64(), random.NormFloat64())
	return Variable{Lower: by - 1, Upper: by + 1}
}

func square(x float64) float64 { return x * x }

// terms returns the scaled functions of Rosenbrock, the camel and Beale.
func terms(x []float64) [3]float64 {
	a, b := 2*x[0], 2*x[1]
	return [3]float64{
		(100*square(b-a*a) + square(a-1)) / 300,
		((4-2.1*a*a+a*a*a*a/3)*a*a + a*b + (4*b*b-4)*b*b) / 10,
		(square(1.5-a+a*b) + square(2.25-a+a*b*b) + square(2.625-a+a*b*b*b)) / 50,
	}
}

func func2C(random *rand.Rand) Instance {
	return Instance{[]Variable{slid(random), slid(random), levels(3), levels(5)}, 2 * camelMinimum, func(x []float64) float64 {
		t := terms(x)
		return t[int(x[2])] + t[min(int(x[3]), 2)]
	}}
}

func func3C(random *rand.Rand) Instance {
	two := func2C(random)
	return Instance{append(two.Variables, levels(4)), 7 * camelMinimum, func(x []float64) float64 {
		t := terms(x)
		return two.F(x) + [...]float64{5 * t[1], 2 * t[0], 2 * t[2], 3 * t[2]}[int(x[4])]
	}}
}

// ackley has one continuous variable, and so many that take 17 values from -1 to 1.
func ackley(categorical int) func(*rand.Rand) Instance {
	return func(random *rand.Rand) Instance {
		return Instance{append(slices.Repeat([]Variable{levels(17)}, categorical), slid(random)), 0, func(x []float64) float64 {
			var squares, cosines float64
			for i, v := range x {
				if i < categorical {
					v = v/8 - 1
				}
				squares, cosines = squares+v*v, cosines+math.Cos(2*math.Pi*v)
			}
			n := float64(len(x))
			return 20 + math.E - 20*math.Exp(-0.2*math.Sqrt(squares/n)) - math.Exp(cosines/n)
		}}
	}
}
