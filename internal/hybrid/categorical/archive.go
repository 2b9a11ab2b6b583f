package categorical

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/peano-opt/peano/internal/hybrid"
	"github.com/peano-opt/peano/internal/run/outcome"
)

const none = -1

// archive is all that the stages share. Its points have the ordered variables first, in the unit
// cube and on their grids, and then the numbers of the levels.
type archive struct {
	ordered int
	grids   []hybrid.Grid // of the ordered variables
	uses    [][]int       // the trials of each level of each categorical variable
	records [][]record    // likewise by level
	random  *rand.Rand

	trials       []trial
	byPoint      map[uint64]int32
	combinations map[uint64]*combination
	ranked       []*combination // as of the last call of ranking
	rankAt       int            // the number of values at which that sorts them again
	best         int32
	told         int
	out          []int32 // the trials that await their values
	constrained  bool
}

type trial struct {
	x []float64
	outcome.Values
	combination *combination
	origin      origin
	told        bool
}

// record is the best trial of a level, and how many it has had since.
type record struct {
	best int32
	idle int
}

// combination is a level for each categorical variable.
type combination struct {
	levels []float64
	best   int32
	fresh  []int32 // its trials that the inner search has not been given
	// unexplored says that the best trial is among those, and so has had no descent.
	unexplored bool
	inner      *inner // nil until it is needed
}

// adjoins reports whether two combinations differ in at most one level.
func (c *combination) adjoins(other *combination) bool {
	for j, level := range c.levels {
		if level != other.levels[j] {
			return slices.Equal(c.levels[j+1:], other.levels[j+1:])
		}
	}
	return true
}

// hash is of 64 well-mixed bits, so equal hashes are taken for equal points.
func hash(x []float64) (h uint64) {
	for _, v := range x {
		h += math.Float64bits(v) + 0x9e3779b97f4a7c15
		h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
		h = (h ^ h>>27) * 0x94d049bb133111eb
		h ^= h >> 31
	}
	return h
}

func (a *archive) dim() int { return a.ordered + len(a.uses) }

// find returns the trial at a point, or none.
func (a *archive) find(x []float64) int32 {
	if id, ok := a.byPoint[hash(x)]; ok {
		return id
	}
	return none
}

// add takes over a point that is about to be tried.
func (a *archive) add(x []float64, from origin) int32 {
	id, levels := int32(len(a.trials)), x[a.ordered:]
	c := a.combinations[hash(levels)]
	if c == nil {
		c = &combination{levels: levels, best: none}
		a.combinations[hash(levels)] = c
	}
	for j, level := range levels {
		a.uses[j][int(level)]++
	}
	a.trials = append(a.trials, trial{x: x, Values: outcome.Values{F: math.NaN()}, combination: c, origin: from})
	a.byPoint[hash(x)], a.out = id, append(a.out, id)
	return id
}

// record files a trial's values. It is fresh unless an inner search has asked for it.
func (a *archive) record(id int32, v outcome.Values, fresh bool) {
	t, at := &a.trials[id], slices.Index(a.out, id)
	t.Values, t.told, a.out = v, true, slices.Delete(a.out, at, at+1)
	a.told, a.constrained = a.told+1, a.constrained || len(v.G) > 0
	c := t.combination
	if fresh {
		c.fresh = append(c.fresh, id)
	}
	if a.better(id, c.best) {
		if c.best == none {
			a.ranked = append(a.ranked, c)
		}
		c.best, c.unexplored = id, fresh
	}
	for j, level := range c.levels {
		r := &a.records[j][int(level)]
		if r.idle++; a.better(id, r.best) {
			*r = record{best: id}
		}
	}
	if a.better(id, a.best) {
		a.best = id
	}
}

// rank takes none, and a trial that is out, as a failure.
func (a *archive) rank(id int32) outcome.Rank {
	if id == none {
		return outcome.None()
	}
	return a.trials[id].Rank()
}

func (a *archive) better(i, j int32) bool { return a.rank(i).Before(a.rank(j)) }

func (a *archive) byRank(i, j int32) int { return outcome.Compare(a.rank(i), a.rank(j)) }

// leader returns the combination of the best trial, which there must be.
func (a *archive) leader() *combination { return a.trials[a.best].combination }

// ranking returns the combinations that have a valid trial, about from the best.
func (a *archive) ranking() []*combination {
	const renewal = 16 // they are sorted each time that the trials grow by one part in this
	if a.told >= a.rankAt {
		a.rankAt = a.told + a.told/renewal + 1
		slices.SortStableFunc(a.ranked, func(c, d *combination) int { return a.byRank(c.best, d.best) })
	}
	return a.ranked
}

// drawCombination returns one of so many best, with odds of 1/(its place + evenness).
func (a *archive) drawCombination(among int) *combination {
	const evenness = 2 // more finds a deep basin under a poor level sooner, and one under the best later
	ranked := a.ranking()
	among = min(among, len(ranked))
	place := evenness * (math.Pow(1+float64(among)/evenness, a.random.Float64()) - 1)
	return ranked[min(int(place), among-1)]
}

// snap moves an ordered variable into the cube, and onto its grid.
func (a *archive) snap(i int, u float64) float64 {
	if u = min(max(u, 0), 1); a.grids[i] != nil {
		_, u, _ = a.grids[i](u)
	}
	return u
}

// finite reports whether no variable is continuous.
func (a *archive) finite() bool {
	return !slices.ContainsFunc(a.grids, func(g hybrid.Grid) bool { return g == nil })
}

// draw returns a uniform value of a variable.
func (a *archive) draw(i int) float64 {
	if i < a.ordered {
		return a.snap(i, a.random.Float64())
	}
	return float64(a.random.IntN(len(a.uses[i-a.ordered])))
}

func (a *archive) uniform() []float64 {
	x := make([]float64, a.dim())
	for i := range x {
		x[i] = a.draw(i)
	}
	return x
}

// changeLevel gives one categorical variable another level, all with the same odds.
func (a *archive) changeLevel(x []float64, j int) {
	count := len(a.uses[j])
	x[a.ordered+j] = float64((int(x[a.ordered+j]) + 1 + a.random.IntN(count-1)) % count)
}
