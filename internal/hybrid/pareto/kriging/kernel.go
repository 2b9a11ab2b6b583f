// Package kriging is a Gaussian process on the unit cube, small enough to fit after every trial.
//
// Its kernel is the ANOVA product Π (1 - wᵢ + wᵢ·kᵢ), where kᵢ is a mixture of Matérn's of
// orders 3/2 and 5/2 in variable i alone, or for a category 1 between equal levels and 0 between
// others. Small weights wᵢ make the function a sum of functions of one variable, and weights near 1
// let all interact. So the likelihood finds which variables matter, whether they act alone, and
// whether there are kinks.
package kriging

import "math"

// Kernel has the hyperparameters of one function. They outlast any one Model.
type Kernel struct {
	categorical  []bool
	rate, weight []float64 // by variable; r is the rate times the distance
	nugget       float64
	square       float64 // the coefficient of r² in kᵢ = (1 + r + square·r²)·exp(-r): a third of the smoothness
	// The logarithms of the rates, the logits of the weights, the logarithm of the nugget, and the
	// logit of the smoothness, which is the share of order 5/2.
	parameters []parameter
}

// parameter moves by Rprop: its step grows while the slope keeps its sign.
type parameter struct{ value, least, most, step, slope float64 }

var (
	// Rates run from a polynomial over the whole side to ripples of a hundredth of it.
	firstRate = parameter{value: 0.7, least: -2.5, most: 5}
	// The least weight leaves a variable out, and the most keeps every factor above 0.
	firstWeight = parameter{value: -1, least: -16, most: 6}
	// The least nugget keeps the factorization stable, and the most still leaves a signal.
	firstNugget     = parameter{value: -16, least: -27, most: -3}
	firstSmoothness = parameter{value: 3, least: -3, most: 9}
)

const (
	// Longer steps follow new data sooner, and jitter more about the best likelihood.
	leastStep, firstStep, mostStep = 0.04, 0.4, 1.0
	growth, shrinkage              = 1.3, 0.5
)

// The priors are normal, and these are their precisions. More trusts few trials less.
const (
	ratePrior, weightPrior = 0.3, 0.03 // toward the first values
	sharedRate             = 0.5       // toward the mean of the variables
	sharedWeight           = 0.05
	smoothnessPrior        = 0.05
	// nuggetPrior is a constant slope, since most functions have no noise.
	nuggetPrior = 0.1
)

// NewKernel takes a flag for each variable.
func NewKernel(categorical []bool) *Kernel {
	dim := len(categorical)
	k := &Kernel{categorical: categorical, rate: make([]float64, dim), weight: make([]float64, dim), parameters: make([]parameter, 2*dim+2)}
	for i := range dim {
		k.parameters[i], k.parameters[dim+i] = firstRate, firstWeight
	}
	k.parameters[2*dim], k.parameters[2*dim+1] = firstNugget, firstSmoothness
	for i := range k.parameters {
		k.parameters[i].step = firstStep
	}
	k.derive()
	return k
}

func (k *Kernel) derive() {
	dim := len(k.rate)
	for i := range dim {
		k.rate[i], k.weight[i] = math.Exp(k.parameters[i].value), 1/(1+math.Exp(-k.parameters[dim+i].value))
	}
	k.square = 1 / (1 + math.Exp(-k.parameters[2*dim+1].value)) / 3
	k.nugget = math.Exp(k.parameters[2*dim].value)
}

// climb takes one step up the posterior, given the slopes of the log likelihood.
func (k *Kernel) climb(slopes []float64) {
	dim := len(k.rate)
	addPrior(slopes[:dim], k.parameters[:dim], firstRate.value, ratePrior, sharedRate)
	addPrior(slopes[dim:], k.parameters[dim:2*dim], firstWeight.value, weightPrior, sharedWeight)
	slopes[2*dim] -= nuggetPrior
	slopes[2*dim+1] -= smoothnessPrior * (k.parameters[2*dim+1].value - firstSmoothness.value)
	for i, slope := range slopes {
		p := &k.parameters[i]
		if turn := slope * p.slope; turn > 0 {
			p.step = min(growth*p.step, mostStep)
		} else if turn < 0 {
			p.step, slope = max(shrinkage*p.step, leastStep), 0
		}
		if p.slope = slope; slope > 0 || slope < 0 {
			p.value = min(max(p.value+math.Copysign(p.step, slope), p.least), p.most)
		}
	}
	k.derive()
}

func addPrior(slopes []float64, group []parameter, centre, precision, shared float64) {
	var mean float64
	for _, p := range group {
		mean += p.value / float64(len(group))
	}
	for i, p := range group {
		slopes[i] -= precision*(p.value-centre) + shared*(p.value-mean)
	}
}
