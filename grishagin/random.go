package grishagin

// random is the 45-bit state of Grishagin's generator.
type random uint64

// Each seed serves ten functions in a row.
var seeds = [...]random{
	0x7597b4ab578, 0xe9309f58597, 0x180e1b30b3a4, 0x582a39c4024, 0x14d5b0db8c43,
	0x8ca05b81dfa, 0x13b583ef2804, 0xffa08b139df, 0x1ce8fcf9ea8d, 0x13bdd8f81b40,
}

func randomFor(n int) random {
	r := seeds[(n-1)/10]
	for range 4 * harmonics * harmonics * ((n - 1) % 10) {
		r.coefficient()
	}
	return r
}

// coefficient returns the next number in [-1, 1).
func (r *random) coefficient() float64 {
	const all, low = 1<<45 - 1, 1<<36 - 1
	k := (*r ^ *r<<7) & all
	sum := k&low + k>>27
	sum = (sum + sum>>36) & low // the carry goes around
	*r = k&^low | sum
	return 2*float64(sum)/(low+1) - 1
}
