package outcome

import (
	"math"
	"slices"
)

// The functions here take the objectives of some trials, all to be minimized.

// Undominated returns the trials that no other matches in every objective and beats in one.
// They must be in lexicographic order, so that only an earlier one can dominate.
func Undominated(sorted [][]float64) (front []int) {
	dominated := func(z []float64) bool {
		for _, i := range slices.Backward(front) {
			k := 1
			for k < len(z) && sorted[i][k] <= z[k] {
				k++
			}
			if k == len(z) {
				return !slices.Equal(sorted[i], z)
			} else if len(z) == 2 { // the last one is the lowest in the second
				break
			}
		}
		return false
	}
	for i, z := range sorted {
		if !dominated(z) {
			front = append(front, i)
		}
	}
	return front
}

// Bests returns, for each objective, the first point of a front that is best in it.
func Bests(front [][]float64) []int {
	best := make([]int, len(front[0]))
	for k := range best {
		for i, z := range front {
			if z[k] < front[best[k]][k] {
				best[k] = i
			}
		}
	}
	return best
}

// Extent returns the best and the worst value of each objective on a front.
func Extent(front [][]float64) (ideal, nadir []float64) {
	ideal, nadir = slices.Clone(front[0]), slices.Clone(front[0])
	for _, point := range front {
		for k, z := range point {
			ideal[k], nadir[k] = min(ideal[k], z), max(nadir[k], z)
		}
	}
	return ideal, nadir
}

// Balanced returns the point whose worst objective is the least bad, with each measured
// over its Extent. The sum of those shares breaks a tie.
func Balanced(front [][]float64) (choice int) {
	ideal, nadir := Extent(front)
	least := []float64{math.Inf(1), 0}
	for i, point := range front {
		var largest, sum float64
		for k, z := range point {
			if nadir[k] > ideal[k] {
				share := (z/2 - ideal[k]/2) / (nadir[k]/2 - ideal[k]/2)
				largest, sum = max(largest, share), sum+share
			}
		}
		if badness := []float64{largest, sum}; slices.Compare(badness, least) < 0 {
			choice, least = i, badness
		}
	}
	return choice
}
