package datafile

import (
	"math"
	"strconv"
	"strings"
)

// readSimple reads digits with at most one mark, and perhaps a sign and an exponent. Most
// of a large file's time is spent here, so it reads the digits in the pass that checks them.
func readSimple(cell string) (number, bool) {
	none := number{value: math.NaN(), kind: words}
	body := cell
	if body != "" && (body[0] == '-' || body[0] == '+') {
		body = body[1:]
	}
	digits, end := readDigits(body, 0, 0)
	whole, decimals, n := end, 0, number{kind: unmarked}
	if end < len(body) && (body[end] == '.' || body[end] == ',') {
		digits, end = readDigits(body, end+1, digits)
		decimals = end - whole - 1
		either := decimals == 3 && end == len(body) && 1 <= whole && whole <= 3 && body[0] != '0'
		switch {
		case body[whole] == '.' && either:
			n.kind = pointOrThousands
		case body[whole] == '.':
			n.kind = point
		case decimals == 0:
			return none, false
		case either:
			n.kind = commaOrThousands
		default:
			n.kind = comma
		}
	}
	count, power := whole+decimals, int64(0)
	if count == 0 {
		return none, false
	} else if end < len(body) {
		if body[end] != 'e' && body[end] != 'E' {
			return none, false
		}
		var err error
		if power, err = strconv.ParseInt(body[end+1:], 10, 32); err != nil {
			return none, false
		}
	}
	const mostDigits = 19 // that a uint64 holds
	exact := false
	// The zeros in front take no room. What is left may have the mark in it, which errs on the safe side.
	if count <= mostDigits || len(strings.TrimLeft(body[:end], "0.,")) <= mostDigits {
		n.value, exact = quotient(digits, int64(decimals)-power)
	}
	if !exact {
		n.value, _ = strconv.ParseFloat(strings.Replace(body, ",", ".", 1), 64) // ±Inf if it is out of range
	}
	if cell[0] == '-' {
		n.value = -n.value
	}
	return n, true
}

// readDigits appends the digits from text[start] on to a number, and returns where they end.
func readDigits(text string, start int, number uint64) (uint64, int) {
	for ; start < len(text) && text[start]-'0' <= 9; start++ {
		number = 10*number + uint64(text[start]-'0')
	}
	return number, start
}

// quotient returns digits / 10^places, if it can be sure of the rounding.
func quotient(digits uint64, places int64) (float64, bool) {
	const exactPowers = 22
	if places < 0 || places > exactPowers {
		return 0, false
	}
	high, divisor := float64(digits), math.Pow10(int(places))
	q := high / divisor
	if digits <= 1<<53 {
		return q, true
	}
	// The remainder of a division is exact, so the correction is right to a few of its own
	// last bits. If far more than those leave the sum as it is, that is rounded correctly.
	const doubt = 0x1p-40
	correction := (math.FMA(-q, divisor, high) + float64(int64(digits-uint64(high)))) / divisor
	sum := q + correction*(1+doubt)
	return sum, sum == q+correction*(1-doubt)
}
