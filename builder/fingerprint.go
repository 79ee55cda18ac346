package builder

import "math/bits"

// A tally is a hash of a multiset. It shows that two streams hold the same items
// in any order, in constant memory.
type tally uint64

func (t *tally) add(x, y uint64) { *t += tally(mix(mix(x) ^ y)) }

// mix is the output function of SplitMix64 (Steele, Lea and Flood, 2014).
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// A fingerprint is a text as a polynomial, evaluated modulo a prime. Those of two
// texts give that of both, so a text can be read in any order.
type fingerprint struct{ value, length uint64 }

const (
	prime = 1<<61 - 1
	point = 0x12c9a4f6b83d75e1
)

// mulAdd returns a*b+c modulo the prime, which they are less than.
func mulAdd(a, b, c uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	x := (hi<<3 | lo>>61) + lo&prime + c
	if x = x>>61 + x&prime; x >= prime {
		x -= prime
	}
	return x
}

// push appends a letter.
func (f *fingerprint) push(letter byte) {
	f.value, f.length = mulAdd(f.value, point, uint64(letter)+1), f.length+1
}

// then returns the fingerprint of f's text followed by g's.
func (f fingerprint) then(g fingerprint) fingerprint {
	value := f.value
	for n, power := g.length, uint64(point); n > 0; n, power = n>>1, mulAdd(power, power, 0) {
		if n&1 != 0 {
			value = mulAdd(value, power, 0)
		}
	}
	return fingerprint{mulAdd(value, 1, g.value), f.length + g.length}
}
