//go:build !race

package size

const race = false
