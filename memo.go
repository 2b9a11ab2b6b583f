package peano

import (
	"math"
	"slices"
)

// memo remembers the points that were given out, so that none is paid for twice.
type memo struct {
	byHash map[uint64]int
	points []float64
	values []float64
	// echoes has a key for each point that awaits its value, with the tickets
	// of those who have asked for that point since.
	echoes map[int][]int
}

func newMemo() *memo { return &memo{byHash: map[uint64]int{}, echoes: map[int][]int{}} }

// find returns the number of x, and adds x if it is new.
func (m *memo) find(x []float64) (index int, known bool) {
	var hash uint64
	for _, v := range x {
		hash = (hash ^ math.Float64bits(v+0)) * 0x9e3779b97f4a7c15 // v+0 turns -0 into 0
		hash ^= hash >> 32
	}
	for ; ; hash++ {
		index, taken := m.byHash[hash]
		if !taken {
			break
		}
		if slices.Equal(x, m.points[index*len(x):][:len(x)]) {
			return index, true
		}
	}
	index = len(m.values)
	m.byHash[hash], m.echoes[index] = index, nil
	m.points, m.values = append(m.points, x...), append(m.values, 0)
	return index, false
}

// recall returns the value of a known point, or notes that the ticket awaits it.
func (m *memo) recall(index, ticket int) (z float64, ready bool) {
	if echoes, waiting := m.echoes[index]; waiting {
		m.echoes[index] = append(echoes, ticket)
		return 0, false
	}
	return m.values[index], true
}

// record stores a point's value, and returns the tickets that awaited it.
func (m *memo) record(index int, z float64) []int {
	echoes := m.echoes[index]
	delete(m.echoes, index)
	m.values[index] = z
	return echoes
}
