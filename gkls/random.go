package gkls

// Knuth's lagged Fibonacci generator (TAOCP volume 2, section 3.6), on integers
// modulo 2^52. The seeding is that of the 1997 printing; the 2002 revision gives
// other functions.
const (
	longLag   = 100
	shortLag  = 37
	batchSize = 1009
	modulus   = 1 << 52
)

type random struct {
	terms [batchSize + longLag]uint64 // a batch, then the state for the next
	used  int
}

func newRandom(seed int) *random {
	seed %= 1 << 30
	var u [2*longLag - 1]uint64
	c := 2 * uint64(seed+2)
	for j := range longLag {
		u[j] = c
		if c *= 2; c >= modulus {
			c -= modulus - 2
		}
	}
	u[1]++
	for ; seed > 0; seed /= 2 {
		seedRound(&u, seed%2 == 1)
	}
	for range 69 {
		seedRound(&u, false)
	}
	r := &random{used: batchSize}
	state := r.terms[batchSize:]
	copy(state, u[shortLag:longLag])
	copy(state[longLag-shortLag:], u[:shortLag])
	return r
}

// seedRound squares the polynomial u, and multiplies it by its variable on request.
func seedRound(u *[2*longLag - 1]uint64, multiply bool) {
	const gap = longLag - shortLag
	addIfOdd := func(to, from int) {
		if u[from]%2 == 1 {
			u[to] = (u[to] + u[from]) % modulus
		}
	}
	for j := longLag - 1; j > 0; j-- {
		u[2*j] = u[j]
	}
	for j := len(u) - 1; j > gap; j -= 2 {
		u[len(u)-j] = u[j] &^ 1
	}
	for j := len(u) - 1; j >= longLag; j-- {
		addIfOdd(j-gap, j)
		addIfOdd(j-longLag, j)
	}
	if multiply {
		copy(u[1:], u[:longLag])
		u[0] = u[longLag]
		addIfOdd(shortLag, longLag)
	}
}

func (r *random) newBatch() {
	copy(r.terms[:], r.terms[batchSize:])
	for j := longLag; j < len(r.terms); j++ {
		r.terms[j] = (r.terms[j-longLag] + r.terms[j-shortLag]) % modulus
	}
	r.used = 0
}

// draw returns a number in [0, 1).
func (r *random) draw() float64 {
	x := float64(r.terms[r.used]) / modulus
	if r.used++; r.used == batchSize {
		r.newBatch()
	}
	return x
}
