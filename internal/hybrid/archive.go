package hybrid

import (
	"math"

	"github.com/peano-opt/peano/internal/outcome"
	"github.com/peano-opt/peano/internal/paged"
)

const none = -1

// archive holds every trial, in the unit cube.
type archive struct {
	dim         int
	trials      paged.List[trial]
	points      [][]float64              // in pages
	constrained map[int32]outcome.Values // of the trials that have constraints
	level       int                      // the highest so far
}

type trial struct {
	z     float64 // with level, its rank; that of a failure until it has a value
	level int16
	next  int32 // in the same cell
	spent bool  // it is no place to start a descent, or has had one
}

const page = 256

func (a *archive) add(x []float64) int32 {
	id, t := a.trials.Add()
	*t = trial{z: math.NaN(), level: outcome.Failed, next: none}
	if id%page == 0 {
		a.points = append(a.points, make([]float64, page*a.dim))
	}
	copy(a.x(id), x)
	return id
}

// x returns a trial's point, which never changes.
func (a *archive) x(id int32) []float64 {
	start := int(uint32(id)%page) * a.dim
	return a.points[uint32(id)/page][start : start+a.dim : start+a.dim]
}

func (a *archive) at(id int32) *trial { return a.trials.At(id) }

func (a *archive) set(id int32, v outcome.Values) {
	rank := v.Rank()
	a.at(id).z, a.at(id).level, a.level = rank.Z, int16(rank.Level), max(a.level, rank.Level)
	if len(v.G) > 0 {
		a.constrained[id] = v
	}
}

func (a *archive) values(id int32) outcome.Values {
	if v, ok := a.constrained[id]; ok {
		return v
	}
	return outcome.Values{F: a.at(id).z}
}

// rank takes none as a failure.
func (a *archive) rank(id int32) outcome.Rank {
	if id == none {
		return outcome.None()
	}
	t := a.at(id)
	return outcome.Rank{Level: int(t.level), Z: t.z}
}

// value returns the function that the search is minimizing: the objective once a
// trial is feasible, and until then a constraint. It is NaN at trials of a lower level.
func (a *archive) value(id int32) float64 {
	if rank := a.rank(id); rank.Level == a.level {
		return rank.Z
	}
	return math.NaN()
}

func (a *archive) better(i, j int32) bool { return a.rank(i).Before(a.rank(j)) }

// byRank orders trials from the best.
func (a *archive) byRank(i, j int32) int { return outcome.Compare(a.rank(i), a.rank(j)) }

// rise returns (z - base)/2, which cannot overflow.
func rise(z, base float64) float64 { return z/2 - base/2 }
