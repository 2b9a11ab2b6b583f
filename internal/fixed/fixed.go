// Package fixed is 128-bit fixed-point arithmetic on [0, 1].
//
// The operations are functions, not methods, so that the public aliases of
// Position promise nothing but the two words.
package fixed

import (
	"math"
	"math/bits"
)

// Bits is the width of a Position.
const Bits = 128

// Position is the number (Hi·2^64 + Lo) / 2^128. All ones stands for 1.
type Position struct{ Hi, Lo uint64 }

// One returns the right end of [0, 1].
func One() Position { return Position{math.MaxUint64, math.MaxUint64} }

// FromFloat returns the position of x, clamped to [0, 1]. NaN gives 0.
func FromFloat(x float64) Position {
	if x >= 1 {
		return One()
	}
	if !(x > 0) {
		return Position{}
	}
	hi, lo := math.Modf(x * 0x1p64)
	return Position{uint64(hi), uint64(lo * 0x1p64)}
}

// Float returns p to the precision of a float64.
func Float(p Position) float64 {
	// Signed halves convert without a branch; the products are exact.
	const low = 1<<32 - 1
	hi := float64(int64(p.Hi>>32))*0x1p-32 + float64(int64(p.Hi&low))*0x1p-64
	lo := float64(int64(p.Lo>>32))*0x1p-96 + float64(int64(p.Lo&low))*0x1p-128
	return hi + lo
}

// Add returns p + q, modulo 1.
func Add(p, q Position) Position {
	lo, carry := bits.Add64(p.Lo, q.Lo, 0)
	hi, _ := bits.Add64(p.Hi, q.Hi, carry)
	return Position{hi, lo}
}

// Sub returns p - q, modulo 1.
func Sub(p, q Position) Position {
	lo, borrow := bits.Sub64(p.Lo, q.Lo, 0)
	hi, _ := bits.Sub64(p.Hi, q.Hi, borrow)
	return Position{hi, lo}
}

// Less reports whether p < q.
func Less(p, q Position) bool {
	_, borrow := bits.Sub64(p.Lo, q.Lo, 0)
	_, borrow = bits.Sub64(p.Hi, q.Hi, borrow)
	return borrow != 0
}

// Scale returns p·t rounded up, for t in [0, 1). Rounding up makes half of One
// exactly 1/2.
func Scale(p Position, t float64) Position {
	factor := uint64(int64(t*0x1p63)) << 1
	hi, mid := bits.Mul64(p.Hi, factor)
	lo, rest := bits.Mul64(p.Lo, factor)
	lo, carry := bits.Add64(lo, mid, min(rest, 1))
	return Position{hi + carry, lo}
}

// Left shifts p left by n bits.
func Left(p Position, n uint) Position {
	if n >= 64 {
		return Position{p.Lo << (n - 64), 0}
	}
	return Position{p.Hi<<n | p.Lo>>(64-n), p.Lo << n}
}

// Right shifts p right by n bits.
func Right(p Position, n uint) Position {
	if n >= 64 {
		return Position{0, p.Hi >> (n - 64)}
	}
	return Position{p.Hi >> n, p.Lo>>n | p.Hi<<(64-n)}
}
