package manual

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheFrontsFiguresAreThoseOfTheResults(t *testing.T) {
	page, results := read(t, "docs/pareto-method.md"), read(t, "results/fronts.md")
	assert.Contains(t, results, find(t, `(?s)(\| method \|.*?\n)\n`, page)[0])
	assert.Contains(t, results, "| the mean share | "+strings.Join(find(t, `eight need ([\d.]+), ([\d.]+) and\s([\d.]+)`, page), ", "))
}
