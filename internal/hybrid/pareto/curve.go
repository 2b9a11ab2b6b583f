package pareto

import (
	"github.com/peano-opt/peano/internal/hybrid"
	"github.com/peano-opt/peano/internal/numeric/hypervolume"
	"github.com/peano-opt/peano/internal/run/outcome"
)

// curve is the default method's global stage. A feasible trial's rank is the number of trials in a
// sample that dominate it, and the others follow by the index scheme.
type curve struct {
	*archive
	ranked   *hybrid.RankedCurve
	sample   [][]float64
	rerankAt int
}

const (
	// rankSample is about how many of the front, and how many of all trials, are in the sample.
	// More rank more finely, and take longer.
	rankSample = 64
	// All ranks are renewed as the trials grow by one part in reranking.
	reranking = 3
)

// next returns nil if no stretch can be halved.
func (c *curve) next() []float64 {
	if c.told >= c.rerankAt {
		c.rerank()
	}
	x := make([]float64, c.dim)
	if !c.ranked.Next(x) {
		return nil
	}
	return c.snap(x)
}

func (c *curve) tell(id int32) { c.ranked.Rank(id, c.rank(id)) }

func (c *curve) rerank() {
	c.rerankAt, c.sample = c.told+1+c.told/reranking, c.sample[:0]
	members := c.front.members
	for i := 0; i < len(members); i += 1 + len(members)/rankSample {
		c.sample = append(c.sample, members[i].y)
	}
	for id := 0; id < len(c.trials); id += 1 + len(c.trials)/rankSample {
		if t := &c.trials[id]; t.feasible() {
			c.sample = append(c.sample, t.Objectives)
		}
	}
	c.ranked.Rerank(c.rank)
}

func (c *curve) rank(id int32) outcome.Rank {
	t := &c.trials[id]
	if !t.feasible() {
		return t.rank
	}
	rank := outcome.Rank{Level: outcome.Feasible}
	for _, y := range c.sample {
		if hypervolume.Covers(y, t.Objectives) && !hypervolume.Covers(t.Objectives, y) {
			rank.Z++
		}
	}
	return rank
}
