package peano

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/container/paged"
	"github.com/peano-opt/peano/internal/run/outcome"
)

// memo remembers the points that were given out, so that none is paid for twice.
type memo struct {
	// table is open-addressed. A slot has the high half of a point's hash, and
	// below it the point's number plus 1.
	table       []uint64
	points      [][]float64         // in pages of memoPage points
	values      paged.List[float64] // +Inf while awaited
	constraints map[int][]float64
	objectives  map[int][]float64
	echoes      map[int][]int // the tickets that await a point
}

const memoPage = 256

func newMemo() *memo {
	return &memo{table: make([]uint64, 64), constraints: map[int][]float64{}, objectives: map[int][]float64{}, echoes: map[int][]int{}}
}

func (m *memo) len() int { return int(m.values.Len()) }

func (m *memo) slotOf(x []float64) (tag uint64, slot *uint64) {
	var hash uint64
	for _, v := range x {
		hash = (hash ^ hash>>32 ^ math.Float64bits(v+0)) * 0x9e3779b97f4a7c15 // v+0 turns -0 into 0
	}
	tag = (hash ^ hash>>32) * 0x9e3779b97f4a7c15 >> 32
	return tag, m.probe(tag, func(index int) bool {
		return slices.Equal(x, m.point(index, len(x)))
	})
}

// find returns the number of x, and adds x if it is new.
func (m *memo) find(x []float64) (index int, known bool) {
	tag, slot := m.slotOf(x)
	if *slot != 0 {
		return int(uint32(*slot) - 1), true
	}
	index = m.len()
	if index%memoPage == 0 {
		m.points = append(m.points, make([]float64, 0, memoPage*len(x)))
	}
	m.points[index/memoPage] = append(m.points[index/memoPage], x...)
	_, z := m.values.Add()
	*z = math.Inf(1)
	if *slot = tag<<32 | uint64(index+1); 2*index > len(m.table) {
		m.grow()
	}
	return index, false
}

// probe returns the slot of the point with the tag that matches, or an empty one.
func (m *memo) probe(tag uint64, matches func(index int) bool) *uint64 {
	for at := tag; ; at++ {
		slot := &m.table[at&uint64(len(m.table)-1)]
		if *slot == 0 || *slot>>32 == tag && matches(int(uint32(*slot)-1)) {
			return slot
		}
	}
}

func (m *memo) grow() {
	old := m.table
	m.table = make([]uint64, 2*len(old))
	for _, entry := range old {
		if entry != 0 {
			*m.probe(entry>>32, func(int) bool { return false }) = entry
		}
	}
}

// recall returns the values of a known point, or notes that the ticket awaits them.
func (m *memo) recall(index, ticket int) (v outcome.Values, ready bool) {
	f := *m.values.At(int32(index))
	if math.IsInf(f, 1) {
		m.echoes[index] = append(m.echoes[index], ticket)
		return v, false
	}
	return outcome.Values{F: f, G: m.constraints[index], Objectives: m.objectives[index]}, true
}

// record stores a point's values, and returns the tickets that awaited them.
func (m *memo) record(index int, v outcome.Values) []int {
	echoes := m.echoes[index]
	delete(m.echoes, index)
	if *m.values.At(int32(index)) = v.At(outcome.Feasible); v.G != nil {
		m.constraints[index] = v.G
	}
	if v.Objectives != nil {
		m.objectives[index] = v.Objectives
	}
	return echoes
}

func (m *memo) point(index, dim int) []float64 {
	return m.points[index/memoPage][index%memoPage*dim:][:dim:dim]
}

// lessons returns the points that have their values, in order.
func (m *memo) lessons(dim int) (all []lesson) {
	for index := range m.len() {
		if f := *m.values.At(int32(index)); !math.IsInf(f, 1) {
			all = append(all, lesson{m.point(index, dim), outcome.Values{F: f, G: m.constraints[index], Objectives: m.objectives[index]}})
		}
	}
	return all
}

// lookup returns a point's rank, if it has one.
func (m *memo) lookup(x []float64) (rank outcome.Rank, known bool) {
	_, slot := m.slotOf(x)
	if *slot == 0 {
		return rank, false
	}
	index := int(uint32(*slot) - 1)
	f := *m.values.At(int32(index))
	return outcome.Values{F: f, G: m.constraints[index]}.Rank(), !math.IsInf(f, 1)
}
