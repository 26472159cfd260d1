package opcheck

import (
	"crypto/ecdh"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/hmac"
	"crypto/mlkem"
	"crypto/rand"
	"crypto/sha256"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/iso15118"
	"github.com/peaksim/peaksim/scheme/noiseik"
	"github.com/peaksim/peaksim/scheme/tls13"
)

var subjects = []struct {
	name string
	scheme.Scheme
}{
	{"tls13", tls13.New(tls13.Options{})},
	{"tls13+resumption", tls13.New(tls13.Options{Resumption: true})},
	{"tls13-pq", tls13.NewPQ(tls13.Options{})},
	{"tls13-pq+resumption", tls13.NewPQ(tls13.Options{Resumption: true})},
	{"iso15118-2", iso15118.New2()},
	{"iso15118-20", iso15118.New20()},
	{"noise-ik", noiseik.New()},
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A counter counts one kind of call inside the standard library, which offers no
// hook. The heap profile does: it records who allocates, and these functions
// allocate the same number of times at every call.
type counter struct {
	ops       []scheme.Op // the declared operations that make these calls
	functions []function
}

type function struct {
	name string
	once func()
}

var kept any // makes results escape, as they do in a handshake

func counters(curve elliptic.Curve) []counter {
	digest := make([]byte, 32)
	signer := must(ecdsa.GenerateKey(curve, rand.Reader))
	signature := must(ecdsa.SignASN1(rand.Reader, signer, digest))
	nist, x := must(signer.ECDH()), must(ecdh.X25519().GenerateKey(rand.Reader))
	kem := must(mlkem.GenerateKey768())
	_, ciphertext := kem.EncapsulationKey().Encapsulate()
	one := func(name string, once func(), ops ...scheme.Op) counter {
		return counter{ops, []function{{name, once}}}
	}
	return []counter{
		one("crypto/ecdsa.VerifyASN1", func() { ecdsa.VerifyASN1(&signer.PublicKey, digest, signature) }, scheme.P256Verify, scheme.P521Verify),
		one("crypto/ecdsa.encodeSignature", func() { kept = must(ecdsa.SignASN1(rand.Reader, signer, digest)) }, scheme.P256Sign, scheme.P521Sign),
		one("crypto/ecdh.(*nistCurve).GenerateKey", func() { kept = must(nist.Curve().GenerateKey(rand.Reader)) }, scheme.P256Keygen, scheme.P521Keygen),
		one("crypto/ecdh.(*nistCurve).ecdh", func() { kept = must(nist.ECDH(nist.PublicKey())) }, scheme.P256ECDH, scheme.P521ECDH),
		{[]scheme.Op{scheme.X25519}, []function{
			{"crypto/ecdh.(*x25519Curve).NewPrivateKey", func() { kept = must(x.Curve().NewPrivateKey(digest)) }},
			{"crypto/ecdh.(*x25519Curve).ecdh", func() { kept = must(x.ECDH(x.PublicKey())) }},
		}},
		one("crypto/mlkem.NewDecapsulationKey768", func() { kept = must(mlkem.NewDecapsulationKey768(kem.Bytes())) }, scheme.MLKEMKeygen),
		one("crypto/mlkem.(*EncapsulationKey768).Encapsulate", func() { _, kept = kem.EncapsulationKey().Encapsulate() }, scheme.MLKEMEncapsulate),
		one("crypto/mlkem.(*DecapsulationKey768).Decapsulate", func() { kept = must(kem.Decapsulate(ciphertext)) }, scheme.MLKEMDecapsulate),
		one("crypto/internal/fips140/hmac.New[...]", func() { kept = hmac.New(sha256.New, digest) }, scheme.HMAC),
	}
}

// allocations returns how many objects were allocated under each function so
// far. It leaves out the HMACs within a signature, which are part of its cost.
func allocations() map[string]int64 {
	runtime.GC()
	runtime.GC() // the profile lags by a cycle
	n, _ := runtime.MemProfile(nil, true)
	records := make([]runtime.MemProfileRecord, n+1000)
	n, _ = runtime.MemProfile(records, true)
	counts := map[string]int64{}
	for _, r := range records[:n] {
		for _, name := range callers(r) {
			counts[name] += r.AllocObjects
		}
	}
	return counts
}

var knownCallers = map[[32]uintptr][]string{}

func callers(r runtime.MemProfileRecord) []string {
	names, known := knownCallers[r.Stack0]
	if known {
		return names
	}
	for frames, more := runtime.CallersFrames(r.Stack()), true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		names = append(names, frame.Function)
	}
	if i := slices.Index(names, "crypto/ecdsa.SignASN1"); i >= 0 {
		names = slices.DeleteFunc(names, func(name string) bool { return name == "crypto/internal/fips140/hmac.New[...]" })
	}
	knownCallers[r.Stack0] = names
	return names
}

// profile returns the allocations that f makes under each function.
func profile(f func()) map[string]int64 {
	defer func(rate int) { runtime.MemProfileRate = rate }(runtime.MemProfileRate)
	runtime.MemProfileRate = 0
	before := allocations()
	runtime.MemProfileRate = 1
	f()
	runtime.MemProfileRate = 0
	after := allocations()
	for name, n := range before {
		after[name] -= n
	}
	return after
}

// allocationsPerCall returns how often one call of each counted function allocates.
func allocationsPerCall(t *testing.T, all []counter) map[string]int64 {
	t.Helper()
	perCall := map[string]int64{}
	for _, c := range all {
		for _, f := range c.functions {
			f.once() // builds any tables
			if perCall[f.name] = profile(f.once)[f.name]; perCall[f.name] == 0 {
				t.Fatalf("%s allocates nothing, so it cannot be counted", f.name)
			}
		}
	}
	return perCall
}

func TestDeclaredOpsAreTheCallsMade(t *testing.T) {
	if testing.Short() {
		t.Skip("profiles every allocation of every scheme")
	}
	perCallOn := map[elliptic.Curve]map[string]int64{}
	for _, s := range subjects {
		t.Run(s.name, func(t *testing.T) {
			curve := elliptic.P256()
			if s.name == "iso15118-20" {
				curve = elliptic.P521()
			}
			all := counters(curve)
			if perCallOn[curve] == nil {
				perCallOn[curve] = allocationsPerCall(t, all)
			}
			perCall := perCallOn[curve]
			if s.name == "iso15118-2" {
				// TLS 1.2 keys an HMAC once for many messages, so keyings are not MACs.
				all = slices.DeleteFunc(all, func(c counter) bool { return c.ops[0] == scheme.HMAC })
			}
			ev, aggregator, err := scheme.Enrol(s, nil)
			if err != nil {
				t.Fatal(err)
			}
			sides := [...]scheme.Session{ev.Connect(nil), aggregator.Accept(nil)}
			defer sides[0].Close()
			defer sides[1].Close()
			var message []byte
			for i, step := range s.Steps() {
				made := profile(func() { message = must(sides[i%2].Step(message)) })
				for _, c := range all {
					declared, counted := 0, 0
					for _, op := range c.ops {
						declared += step.Ops[op]
					}
					for _, f := range c.functions {
						counted += int(math.Round(float64(made[f.name]) / float64(perCall[f.name])))
					}
					if counted != declared {
						t.Errorf("step %q declares %d of %v, and does %d", step.Name, declared, c.ops, counted)
					}
				}
			}
		})
	}
}
