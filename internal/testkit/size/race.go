//go:build race

package size

const race = true
