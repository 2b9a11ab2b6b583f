package mixed

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Families returns the synthetic problems.
func Families() []Family {
	return []Family{
		{"func-2c", false, func2C},
		{"func-3c", false, func3C},
		{"ackley-3c", false, ackley(3)},
		{"own-optima", false, bowls(6, 3, 0.6)},
		{"plateaus", false, plateaus},
		{"chain", false, chain(8, 4)},
		{"ackley-2c", true, ackley(2)},
		{"ackley-5c", true, ackley(5)},
		{"fifty-levels", true, bowls(50, 2, 0.3)},
		{"two-levels", true, bowls(2, 8, 0.6)},
		{"switches", true, chain(16, 2)},
		{"coupled", true, coupled},
	}
}

var unit = Variable{Upper: 1}

// between returns so many numbers that are uniform in a range.
func between(random *rand.Rand, count int, lower, upper float64) []float64 {
	x := make([]float64, count)
	for i := range x {
		x[i] = lower + (upper-lower)*random.Float64()
	}
	return x
}

// bowls has a bowl for each level, of its own depth and shape. Their bottoms are scattered
// over a cube with the side scatter.
func bowls(count, dim int, scatter float64) func(*rand.Rand) Instance {
	return func(random *rand.Rand) Instance {
		corner, depths := between(random, dim, 0.05, 0.95-scatter), between(random, count, 0.1, 1)
		depths[0] = 0
		offsets, weights := between(random, count*dim, 0, scatter), between(random, count*dim, 1, 8)
		return Instance{append(slices.Repeat([]Variable{unit}, dim), levels(count)), 0, func(x []float64) float64 {
			level := int(x[dim])
			sum := depths[level]
			for i, v := range x[:dim] {
				sum += weights[level*dim+i] * square(v-corner[i]-offsets[level*dim+i])
			}
			return sum
		}}
	}
}

// plateaus is like a cross-validated error: rounded, rough, and flat where it is poor. Two of
// its variables are on log scales, and two matter only under one level each.
func plateaus(random *rand.Rand) Instance {
	at := between(random, 4, -2, 2)
	scale := Variable{Lower: 1e-4, Upper: 1e4, Log: true}
	variables := []Variable{levels(4), levels(3), scale, scale, {Lower: 1, Upper: 12, Integer: true}}
	return Instance{variables, 0, func(x []float64) float64 {
		c, gamma := math.Log10(x[2]), math.Log10(x[3])
		loss := [...]float64{
			square(c-at[0]+0.5*(gamma-at[1]))/12 + square(gamma-at[1])/4,
			0.12 + square(c-at[2])/16,
			0.06 + square(c-at[3])/10 + square(x[4]-4)/30,
			0.5 + square(c)/8,
		}[int(x[0])] + [...]float64{0, 0.05, 0.4}[int(x[1])]
		loss *= 1 + 0.15*math.Sin(17*c+29*x[1])*math.Sin(13*c+5*x[0])
		return math.Round(100*math.Tanh(loss)) / 200
	}}
}

// chain is purely categorical. Each level has a cost, and so has each pair of levels of
// neighbouring variables.
func chain(dim, count int) func(*rand.Rand) Instance {
	return func(random *rand.Rand) Instance {
		own, pair := between(random, dim*count, 0, 1), between(random, dim*count*count, 0, 1)
		cost := func(i, before, level int) float64 { return own[i*count+level] + pair[(i*count+before)*count+level] }
		lowest := append([]float64{0}, slices.Repeat([]float64{math.Inf(1)}, count-1)...)
		for i := range dim {
			next := slices.Repeat([]float64{math.Inf(1)}, count)
			for before, sum := range lowest {
				for level := range next {
					next[level] = min(next[level], sum+cost(i, before, level))
				}
			}
			lowest = next
		}
		return Instance{slices.Repeat([]Variable{levels(count)}, dim), slices.Min(lowest), func(x []float64) (sum float64) {
			before := 0
			for i, v := range x {
				sum, before = sum+cost(i, before, int(v)), int(v)
			}
			return sum
		}}
	}
}

// coupled has four categorical variables, each of which moves the best value of an ordered
// one. Two of those are integers, and the others have ripples.
func coupled(random *rand.Rand) Instance {
	const dim, count = 4, 5
	costs, targets := between(random, dim*count, 0.05, 0.5), between(random, dim*count, 0.15, 0.85)
	for i := range dim {
		costs[i*count] = 0
	}
	whole := Variable{Upper: 20, Integer: true}
	return Instance{append(slices.Repeat([]Variable{levels(count)}, dim), unit, unit, whole, whole), 0, func(x []float64) (sum float64) {
		for i, level := range x[:dim] {
			k := i*count + int(level)
			if gap := x[dim+i] - targets[k]; i < 2 {
				sum += costs[k] + 2*gap*gap + 0.05*square(math.Sin(12*gap))
			} else {
				sum += costs[k] + 2*square((x[dim+i]-math.Round(20*targets[k]))/20)
			}
		}
		return sum
	}}
}
