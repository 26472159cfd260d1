// Package primitive performs each scheme.Op for real, on inputs of its own.
// Cost models run these kernels and calibration times them. The keys are
// public, so nothing here protects anything.
package primitive

import (
	"crypto/ecdh"
	"crypto/elliptic"
	"crypto/fips140"
	"fmt"
	"slices"
	"sync"

	"github.com/peaksim/peaksim/cheb"
	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/scheme"
)

// A Kernel performs one operation and returns its result, or enough of it to
// check. Where the time depends on the input, turn picks one of several, so that
// a loop does not train the branch predictor. It is safe for concurrent use.
type Kernel func(turn uint) []byte

type entry struct {
	op     scheme.Op
	kernel func() Kernel // prepares the inputs
}

func define(op scheme.Op, prepare func() Kernel) entry { return entry{op, sync.OnceValue(prepare)} }

var entries = []entry{
	define(scheme.Hash, hash),
	define(scheme.HMAC, keyedHash),
	define(scheme.Cipher, seal),
	define(scheme.Cheb256, chebyshev(cheb.Group256, 32)),
	define(scheme.Cheb256Short, chebyshev(cheb.Group256, 20)),
	define(scheme.Cheb1536, chebyshev(cheb.Group1536, 32)),
	define(scheme.Cheb256Fixed, fixedChebyshev(cheb.Group256, 32)),
	define(scheme.Cheb256ShortFixed, fixedChebyshev(cheb.Group256, 20)),
	define(scheme.Cheb1536Fixed, fixedChebyshev(cheb.Group1536, 32)),
	define(scheme.Jacobi1536, check(cheb.Group1536)),
	define(scheme.P256Keygen, keygen(ecdh.P256())),
	define(scheme.P256ECDH, agree(ecdh.P256(), 32)),
	define(scheme.P256Sign, sign(elliptic.P256())),
	define(scheme.P256Verify, verify(elliptic.P256())),
	define(scheme.P256Add, add),
	define(scheme.P521Keygen, keygen(ecdh.P521())),
	define(scheme.P521ECDH, agree(ecdh.P521(), 66)),
	define(scheme.P521Sign, sign(elliptic.P521())),
	define(scheme.P521Verify, verify(elliptic.P521())),
	define(scheme.X25519, agree(ecdh.X25519(), 32)),
	define(scheme.MLKEMKeygen, kemKeygen),
	define(scheme.MLKEMEncapsulate, encapsulate),
	define(scheme.MLKEMDecapsulate, decapsulate),
	define(scheme.Pairing, pairing),
	define(scheme.ModExp, power),
	define(scheme.Certificate, parseCertificate),
}

// Ops lists the operations that have a kernel.
func Ops() []scheme.Op {
	ops := make([]scheme.Op, len(entries))
	for i, e := range entries {
		ops[i] = e.op
	}
	return ops
}

// Allowed returns an error if Go's libraries refuse an operation in this process.
// They have no X25519 in FIPS 140-only mode, and no AES-GCM with a chosen nonce.
func Allowed(op scheme.Op) error {
	if fips140.Enforced() && (op == scheme.X25519 || op == scheme.Cipher) {
		return fmt.Errorf("FIPS 140-only mode forbids the operation %s; use --engine model, or run with GODEBUG=fips140=off", op)
	}
	return nil
}

// For returns an operation's kernel, ready to run, or nil if it has none or is
// not allowed.
func For(op scheme.Op) Kernel {
	i := slices.IndexFunc(entries, func(e entry) bool { return e.op == op })
	if i < 0 || Allowed(op) != nil {
		return nil
	}
	return entries[i].kernel()
}

// variety is the number of inputs of a kernel whose time depends on them.
const variety = 64

// input returns the nth fixed string of that size.
func input(n uint, size int) []byte {
	b := make([]byte, size)
	must(seeded.New(0, "primitive").With(uint64(n)).Bytes().Read(b))
	return b
}

// must is for calls whose inputs are fixed and valid.
func must[T any](value T, err error) T {
	if err != nil {
		panic("primitive: " + err.Error())
	}
	return value
}
