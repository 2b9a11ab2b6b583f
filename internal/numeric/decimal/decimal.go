// Package decimal rounds to decimal digits, and prints bounds so that they hold as printed.
// The shortest decimal that identifies a float64 lies on its wrong side half of the time.
package decimal

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// Down returns a short decimal that is at most x, and reads back as x. An infinity
// or NaN is spelt as package strconv spells it.
func Down(x float64) string { return directed(x, -1) }

// Up is Down for a decimal that is at least x.
func Up(x float64) string { return directed(x, +1) }

// Round returns x to so many significant digits.
func Round(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return x
}

// Typed returns the shortest decimal that reads as a finite x, which is what one would type for it.
func Typed(x float64) *big.Rat {
	typed, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
	return typed
}

const (
	// allDigits is the most significant digits that a float64 has.
	allDigits = 767
	// enoughDigits identify a float64 however they are rounded.
	enoughDigits = 18
)

func directed(x float64, side int) string {
	if x == math.Trunc(x) && math.Abs(x) <= 1e15 {
		return strconv.FormatFloat(x+0, 'f', -1, 64)
	}
	shortest := strconv.FormatFloat(x, 'g', -1, 64)
	if printed, finite := new(big.Rat).SetString(shortest); !finite || printed.Cmp(new(big.Rat).SetFloat64(x)) != -side {
		return shortest
	}
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', allDigits, 64), "e")
	exponent, _ := strconv.Atoi(power)
	sign, digits := "", strings.Replace(mantissa, ".", "", 1)
	if x < 0 {
		sign, digits = "-", digits[1:]
	}
	for count := 1; ; count++ {
		kept, _ := strconv.ParseUint(digits[:count], 10, 64)
		if outwards := x < 0 == (side < 0); outwards && strings.Trim(digits[count:], "0") != "" {
			kept++
		}
		text := fmt.Sprintf("%s%de%d", sign, kept, exponent-count+1)
		if back, _ := strconv.ParseFloat(text, 64); back == x || count == enoughDigits {
			// These bits hold far more digits than are laid out.
			wide, _, _ := big.ParseFloat(text, 10, 128, big.ToNearestEven)
			return wide.Text('g', count)
		}
	}
}
