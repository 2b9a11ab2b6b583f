package pareto

import "slices"

// design is the first trials: the centre, and a Latin hypercube. The curve's first points have
// only two or three values of each variable, which is too few for a model.
type design struct {
	*archive
	planned [][]float64
}

// The design has designBase points and designPerVariable for each variable, up to mostDesigned.
// More find more basins, and start the models later.
const designBase, designPerVariable, mostDesigned = 7, 1, 40

// Earlier trials may lie close together, so it takes ampleKnown times as many to replace the design.
const ampleKnown = 4

func (d *design) size() int {
	return min(designBase+designPerVariable*d.dim, mostDesigned)
}

func (d *design) next() []float64 {
	if len(d.trials) >= ampleKnown*d.size() {
		return nil
	} else if d.planned == nil {
		d.plan()
	}
	for len(d.planned) > 0 {
		x := d.snap(d.planned[0])
		if d.planned = d.planned[1:]; d.fresh(x) {
			return x
		}
	}
	return nil
}

func (d *design) plan() {
	strata := d.size() - 1
	for range 1 + strata {
		d.planned = append(d.planned, slices.Repeat([]float64{0.5}, d.dim))
	}
	for i := range d.dim {
		for k, stratum := range d.random.Perm(strata) {
			d.planned[1+k][i] = (float64(stratum) + d.random.Float64()) / float64(strata)
		}
	}
}

func (*design) tell(int32) {}
