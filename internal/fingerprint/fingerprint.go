// Package fingerprint compares large things in constant memory. It guards against
// damage, and not against forgery.
package fingerprint

import "math/bits"

// A Multiset is the sum of the hashes of some pairs of numbers. It shows that two
// streams hold the same pairs, in any order.
type Multiset uint64

// Add counts one pair.
func (m *Multiset) Add(x, y uint64) { *m += Multiset(mix(mix(x) ^ y)) }

// mix is the output function of SplitMix64 (Steele, Lea and Flood, 2014).
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// A Text is a text read as the coefficients of a polynomial, and evaluated at one
// point modulo a prime. The fingerprints of two texts give that of both, so a text
// can be read in any order. The zero value is the empty text.
type Text struct{ Value, Length uint64 }

const (
	prime = 1<<61 - 1
	point = 0x12c9a4f6b83d75e1
)

// mulAdd returns a*b+c modulo the prime, which they are less than. As 2^61 is 1
// modulo the prime, the high bits are simply added to the low ones.
func mulAdd(a, b, c uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	x := (hi<<3 | lo>>61) + lo&prime + c
	x = x>>61 + x&prime
	if x >= prime {
		x -= prime
	}
	return x
}

// Append puts a letter at the end.
func (t *Text) Append(letter byte) {
	t.Value = mulAdd(t.Value, point, uint64(letter)+1)
	t.Length++
}

// Prepend puts a letter in front. The caller keeps the weight of that place: it is 1
// for the empty text, and after that what the last call returned.
func (t *Text) Prepend(letter byte, weight uint64) (nextWeight uint64) {
	t.Value = mulAdd(weight, uint64(letter)+1, t.Value)
	t.Length++
	return mulAdd(weight, point, 0)
}

// Concat returns the fingerprint of one text followed by another.
func Concat(first, second Text) Text {
	// Multiply by point^second.Length, by repeated squaring.
	value := first.Value
	power := uint64(point)
	for n := second.Length; n > 0; n >>= 1 {
		if n&1 != 0 {
			value = mulAdd(value, power, 0)
		}
		power = mulAdd(power, power, 0)
	}
	return Text{Value: mulAdd(value, 1, second.Value), Length: first.Length + second.Length}
}
