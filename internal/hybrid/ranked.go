package hybrid

import (
	"math/rand/v2"

	"github.com/peano-opt/peano/internal/run/outcome"
)

// RankedCurve is the global stage alone, for a caller that ranks the trials itself, and may
// change its mind. Trials are numbered from 0, as they are added.
type RankedCurve struct {
	global globalStage
}

// NewRankedCurve returns one with no trials.
func NewRankedCurve(dim int) (*RankedCurve, error) {
	a, err := newArchive(Problem{Dim: dim})
	return &RankedCurve{globalStage{archive: a, random: rand.New(rand.NewPCG(0, 1))}}, err
}

// Next sets u to a point in the stretch that is halved next, and adds it. It reports whether any
// stretch could be halved.
func (c *RankedCurve) Next(u []float64) bool {
	leaf := c.global.next(u)
	if leaf != none {
		c.global.insert(leaf, c.global.add(u))
	}
	return leaf != none
}

// Add adds a trial of another stage. It counts as failed until it has a rank.
func (c *RankedCurve) Add(u []float64) { c.global.insert(0, c.global.add(u)) }

// Rank gives a trial its first rank.
func (c *RankedCurve) Rank(id int32, rank outcome.Rank) {
	g := &c.global
	g.remove(0, id)
	c.set(id, rank)
	if leaf := g.insert(0, id); g.nodes.At(leaf).first == id {
		g.revalue(leaf)
	}
}

func (c *RankedCurve) set(id int32, rank outcome.Rank) {
	t := c.global.at(id)
	t.z, t.level = rank.Z, int16(rank.Level)
}

// Rerank gives all trials new ranks.
func (c *RankedCurve) Rerank(rank func(id int32) outcome.Rank) {
	g := &c.global
	for leaf := range g.nodes.Len() {
		t := g.nodes.At(leaf)
		if t.halves != 0 {
			continue
		}
		id := t.first
		for t.first = none; id != none; {
			next := g.at(id).next
			c.set(id, rank(id))
			g.insert(leaf, id)
			id = next
		}
	}
	g.rankAt = 0
}
