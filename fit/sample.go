package fit

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano/fit/internal/leastsq"
)

// orders returns the rows by the values of each of the first predictors.
func (t *task) orders() (orders [][]int) {
	const most = 4
	natural := upTo(len(t.data.Observed))
	for _, c := range t.predictors[:min(len(t.predictors), most)] {
		order, x := natural, t.data.Columns[c]
		if !slices.IsSorted(x) {
			order = sortedPlaces(x)
		}
		orders = append(orders, order)
	}
	if orders == nil {
		return [][]int{natural}
	}
	return orders
}

func upTo(count int) []int {
	all := make([]int, count)
	for i := range all {
		all[i] = i
	}
	return all
}

// sortedPlaces returns the places of values in their order, by a radix sort, so that time
// grows in step with the rows. The last bits of a value are not looked at.
func sortedPlaces(values []float64) []int {
	const bits, ignored = 11, 9
	type item struct {
		key   uint64
		place int
	}
	items, spare := make([]item, len(values)), make([]item, len(values))
	for i, v := range values {
		key := math.Float64bits(v)
		items[i] = item{key ^ (uint64(int64(key)>>63) | 1<<63), i}
	}
	for shift := ignored; shift < 64; shift += bits {
		var starts [1<<bits + 1]int
		for _, it := range items {
			starts[it.key>>shift&(1<<bits-1)+1]++
		}
		for digit := range 1 << bits {
			starts[digit+1] += starts[digit]
		}
		for _, it := range items {
			digit := it.key >> shift & (1<<bits - 1)
			spare[starts[digit]] = it
			starts[digit]++
		}
		items, spare = spare, items
	}
	places := make([]int, len(items))
	for i, it := range items {
		places[i] = it.place
	}
	return places
}

// extremes returns the rows with the least and the greatest value of each predictor.
func (t *task) extremes() (rows []int) {
	for _, c := range t.predictors {
		rows = append(rows, floats.MinIdx(t.data.Columns[c]), floats.MaxIdx(t.data.Columns[c]))
	}
	return rows
}

// sample returns about size rows in order, and the needed ones.
func (t *task) sample(order []int, size int, needed []int) (d leastsq.Data, rows []int) {
	if rows = order; len(order) > 2*size {
		chosen := make([]bool, len(order))
		for _, row := range slices.Concat(spread(t.random, order, size), needed) {
			chosen[row] = true
		}
		rows = nil
		for _, row := range order {
			if chosen[row] {
				rows = append(rows, row)
			}
		}
	}
	if t.data.Weights != nil {
		d.Weights = pick(t.data.Weights, rows)
	}
	for _, column := range t.data.Columns {
		d.Columns = append(d.Columns, pick(column, rows))
	}
	d.Observed = pick(t.data.Observed, rows)
	return d, rows
}

func pick[T any](values []T, places []int) []T {
	picked := make([]T, len(places))
	for k, i := range places {
		picked[k] = values[i]
	}
	return picked
}

// spread returns at most so many of the rows: one from each stretch, at random so that no
// frequency has an alias.
func spread(random *rand.Rand, rows []int, most int) (some []int) {
	count := min(len(rows), most)
	for k := range count {
		from, to := k*len(rows)/count, (k+1)*len(rows)/count
		some = append(some, rows[from+random.IntN(to-from)])
	}
	return some
}

func undefinedRows(fitted []float64) []int {
	rows, _ := floats.Find(nil, func(v float64) bool { return !finite(v) }, fitted, -1)
	return rows
}
