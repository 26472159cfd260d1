package main

import (
	"crypto/sha3"
	"fmt"
	"math/big"

	"github.com/peaksim/peaksim/cheb"
)

// seed is the only input. Every number is the first in a sequence derived from
// it that has the required properties, which leaves no room to pick a weak one.
const seed = "peaksim Chebyshev groups, version 1"

// A group is a prime p, and a seed x of prime order q.
type group struct{ p, q, x *big.Int }

// counters says where in their sequences the group's numbers are.
type counters struct{ q256, q1536, r1536 int }

// search finds the first counters that give groups, starting from the given ones.
func search(from counters) (found counters, small, large group) {
	found = from

	// p = 12q − 1 has 256 bits, and q, p and (p − 1)/2 are prime.
	for ; ; found.q256++ {
		q := candidate("256 q", found.q256, 253)
		p := modulus(q)
		if p.BitLen() == 256 && allPrime(q, p, new(big.Int).Rsh(p, 1)) {
			small = group{p, q, seedOfOrder("256 x", p, q)}
			break
		}
	}

	// q is a prime of 256 bits.
	var q *big.Int
	for ; ; found.q1536++ {
		if q = candidate("1536 q", found.q1536, 256); allPrime(q) {
			break
		}
	}
	// p = 12qr − 1 has 1,536 bits, and r and p are prime.
	for ; ; found.r1536++ {
		r := candidate("1536 r", found.r1536, 1277)
		p := modulus(new(big.Int).Mul(q, r))
		if p.BitLen() == 1536 && allPrime(r, p) {
			return found, small, group{p, q, seedOfOrder("1536 x", p, q)}
		}
	}
}

// modulus returns 12n − 1.
func modulus(n *big.Int) *big.Int {
	p := new(big.Int).Mul(n, big.NewInt(12))
	return p.Sub(p, big.NewInt(1))
}

// candidate returns an odd number of exactly the given length: the leading bits
// of SHAKE256("seed/label/counter"), with the first and last of them set.
func candidate(label string, counter, bits int) *big.Int {
	size := (bits + 7) / 8
	n := new(big.Int).SetBytes(sha3.SumSHAKE256(fmt.Appendf(nil, "%s/%s/%d", seed, label, counter), size))
	n.Rsh(n, uint(8*size-bits))
	return n.SetBit(n, bits-1, 1).SetBit(n, 0, 1)
}

// allPrime reports whether all of some large numbers are prime. It tries the
// cheap tests on each before the costly ones on any.
func allPrime(ns ...*big.Int) bool {
	const smallPrimes = 3 * 5 * 7 * 11 * 13 * 17 * 19 * 23 * 29 * 31 * 37 * 41 * 43 * 47
	for _, n := range ns {
		if new(big.Int).GCD(nil, nil, n, big.NewInt(smallPrimes)).BitLen() > 1 {
			return false
		}
	}
	for _, rounds := range []int{0, 20} {
		for _, n := range ns {
			if !n.ProbablyPrime(rounds) {
				return false
			}
		}
	}
	return true
}

// seedOfOrder returns T_(p+1)/q(y) for the first candidate y for which that has
// order q.
func seedOfOrder(label string, p, q *big.Int) *big.Int {
	one := big.NewInt(1)
	cofactor := new(big.Int).Add(p, one)
	cofactor.Div(cofactor, q)
	for counter := 0; ; counter++ {
		x := cheb.Matrix(cofactor, candidate(label, counter, p.BitLen()-1), p)
		if x.Cmp(one) != 0 && cheb.Matrix(q, x, p).Cmp(one) == 0 {
			return x
		}
	}
}
