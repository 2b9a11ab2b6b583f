package branchbound_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/peano-opt/peano/branchbound"
	"github.com/peano-opt/peano/internal/suite/classic"
	"github.com/peano-opt/peano/interval"
)

// The planted point has tenths for values, is often on its bounds, and meets each constraint exactly.
// The objective is 1 there and nowhere less, so an ulp that is lost shows as a higher bound or as no point.
func TestAPointOfDecimalsIsCovered(t *testing.T) {
	const cases, dim = 200, 3
	random, certified := rand.New(rand.NewPCG(9, 10)), 0
	for range cases {
		var sides []side
		var planted []float64
		var substitutions []string
		texts := []string{"1"}
		for _, name := range classic.Variables(dim) {
			x := float64(1+random.IntN(30)) / 10
			kinds := []side{over(0, x), over(x, 4), over(x, inf), over(x, x), over(0, 4), {upper: 4, step: 0.1}, {values: []float64{x}}}
			sides, planted = append(sides, kinds[random.IntN(len(kinds))]), append(planted, x)
			substitutions, texts[0] = append(substitutions, name, fmt.Sprint(x)), texts[0]+fmt.Sprintf(" + abs(%s - %v)", name, x)
		}
		for range 1 + random.IntN(4) {
			shape := []string{"x%d + 0.3*x%d", "x%d*x%d", "x%d/(x%d + 0.1)", "x%d^2 - x%d"}[random.IntN(4)]
			g := fmt.Sprintf(shape, 1+random.IntN(dim), 1+random.IntN(dim))
			texts = append(texts, g+[]string{" <= ", " >= "}[random.IntN(2)]+strings.NewReplacer(substitutions...).Replace(g))
		}
		p, err := pose(texts, sides...)
		require.NoError(t, err)
		regions := random.IntN(4) == 0
		r, err := branchbound.Solve(t.Context(), p, branchbound.Settings{MaxBoxes: 40, Regions: regions, Workers: 1})
		require.NoError(t, err)
		about := fmt.Sprintf("%q on %v: %+v", texts, sides, r)
		require.True(t, r.Lower <= 1+1e-15 && 1 <= r.Upper, about)
		require.True(t, !regions || slices.ContainsFunc(r.Regions, func(box []interval.Interval) bool {
			return slices.EqualFunc(box, planted, interval.Interval.Contains)
		}), about)
		if r.Status == branchbound.Certified {
			certified++
		}
	}
	assert.Greater(t, certified, cases*9/10)
}
