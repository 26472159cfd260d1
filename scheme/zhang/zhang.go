// Package zhang is the Chebyshev-polynomial authentication scheme that Zhang et
// al. published for electric vehicles (EVs) and their aggregators.
//
// [New] and [New128] present it to the simulator. To choose identities and
// passwords yourself, begin with [Setup] or [Setup128]. Wherever a function takes
// a source of randomness, nil means crypto/rand.
//
// The code uses the paper's symbols (ridJ is RID_j) and cites its equations by
// number. The paper fixes sizes but not bytes, so this package chooses:
//
//   - h is SHA-256 of its parts concatenated, cut to 20 bytes, or whole in New128;
//   - an identity or a password enters the equations as h of its UTF-8 bytes;
//   - numbers are big-endian, values at the width of p and degrees in 32 bytes,
//     except that a hash used as a degree keeps its length;
//   - k_i, k_j and r_2·k_j are reduced mod q, the order of x;
//   - r_i and r_j have a hash's length;
//   - registration finds Q_j, Q_i and I by one evaluation each of pub_TA, at the
//     product of two degrees mod q.
//
// It adds one thing to the paper: received values are checked with
// [cheb.Group.Check].
//
// The scheme is implemented as published, for study, with its weaknesses. M_i
// never changes, so an EV can be tracked, and any card's owner can recover the
// other EVs' ID_i. A stolen card lets passwords be guessed offline, as does what
// the authority and the aggregator see at registration. A replayed first message
// yields no key, but costs the aggregator both evaluations.
package zhang

import (
	"io"
	"sync"

	"github.com/peaksim/peaksim/cheb"
	"github.com/peaksim/peaksim/scheme"
)

var (
	suite256  = sync.OnceValue(func() *suite { return newSuite(cheb.Group256(), 20) })
	suite1536 = sync.OnceValue(func() *suite { return newSuite(cheb.Group1536(), 32) })
)

// New returns the scheme "zhang", at the paper's sizes: a 256-bit p and 160-bit
// hashes.
//
// Its security is estimated at 50 bits. Recovering a degree is a discrete
// logarithm in F_p², and one with a 265-bit p took 68 core-days and 30 GPU-hours
// in 2014 (caramba.inria.fr/p2dd80.txt). At an assumed 2 GHz those core-days are
// 2⁵³ cycles. The figure is rounded down because this p is smaller and an
// operation takes several cycles.
func New() scheme.Scheme {
	return protocol{
		info: scheme.Info{
			Name: "zhang", Kind: scheme.Protocol, SecurityBits: 50,
			Summary: "The paper's Chebyshev scheme at its own 256-bit size",
		},
		suite: suite256(),
		full:  scheme.Cheb256, fullFixed: scheme.Cheb256Fixed,
		short: scheme.Cheb256Short, shortFixed: scheme.Cheb256ShortFixed,
	}
}

// New128 returns the scheme "zhang-128": the same equations with a 1,536-bit p,
// a 256-bit q and 256-bit hashes.
//
// Its security is estimated at 128 bits: a generic logarithm takes √q steps, and
// F_p² has the 3,072 bits conventionally asked of a prime field at that level.
// The convention makes no allowance for sieves that exploit a quadratic field.
func New128() scheme.Scheme {
	return protocol{
		info: scheme.Info{
			Name: "zhang-128", Kind: scheme.Protocol, SecurityBits: 128,
			Summary: "The paper's Chebyshev scheme with a 1,536-bit modulus",
		},
		suite: suite1536(),
		full:  scheme.Cheb1536, fullFixed: scheme.Cheb1536Fixed,
		short: scheme.Cheb1536, shortFixed: scheme.Cheb1536Fixed,
		checkOp: scheme.Jacobi1536,
	}
}

// protocol is the scheme at one size.
type protocol struct {
	info  scheme.Info
	suite *suite
	// full and short are an evaluation at a 32-byte degree and at a hash.
	full, short scheme.Op
	// fullFixed and shortFixed are the same from the table of x, pub_TA or Q_j.
	fullFixed, shortFixed scheme.Op
	// checkOp is the check of a received value, or empty if that only compares.
	checkOp scheme.Op
}

func (p protocol) Info() scheme.Info { return p.info }

func (p protocol) Steps() []scheme.Step {
	ops := func(hashes int, others ...scheme.Op) scheme.Ops {
		counts := scheme.Ops{scheme.Hash: hashes}
		for _, op := range others {
			if op != "" {
				counts[op]++
			}
		}
		return counts
	}
	value := func(name string) scheme.Field { return scheme.Field{Name: name, Bytes: p.suite.valueBytes} }
	hash := func(name string) scheme.Field { return scheme.Field{Name: name, Bytes: p.suite.hashBytes} }
	return []scheme.Step{
		{
			Name: "login", Ops: ops(2, p.shortFixed, p.short, p.fullFixed),
			Sends: []scheme.Field{value("C1"), hash("C2"), hash("M_i")},
		},
		{
			Name: "respond", Ops: ops(3, p.checkOp, p.fullFixed, p.full),
			Sends: []scheme.Field{value("C3"), hash("Auth_s")},
			Ahead: scheme.Ops{p.fullFixed: 1}, // C3
		},
		{Name: "confirm", Ops: ops(5, p.checkOp, p.short, p.full), Sends: []scheme.Field{hash("C4"), hash("Auth_u")}},
		{Name: "verify", Ops: ops(2)},
	}
}

func (p protocol) Setup(rand io.Reader) (scheme.Authority, error) {
	ta, err := p.suite.setup("ta", rand)
	if err != nil {
		return nil, err
	}
	return simulatedAuthority{ta}, nil
}

type simulatedAuthority struct{ ta *Authority }

func (s simulatedAuthority) RegisterAggregator(id string, rand io.Reader) (scheme.Aggregator, error) {
	agt, err := s.ta.RegisterAggregator(id, rand)
	if err != nil {
		return nil, err
	}
	return simulatedAggregator{agt, s.ta}, nil
}

type simulatedAggregator struct {
	*Aggregator
	ta *Authority
}

// RegisterEV registers an owner whose password is drawn from rand.
func (s simulatedAggregator) RegisterEV(id string, rand io.Reader) (scheme.EV, error) {
	pwI, err := draw(rand, "a password", s.hashBytes)
	if err != nil {
		return nil, err
	}
	idI := s.encode(id)
	card, err := s.ta.registerEV(s.Aggregator, idI, pwI, rand)
	if err != nil {
		return nil, err
	}
	return simulatedEV{card, idI, pwI}, nil
}

// A simulatedEV is a card and an owner who never mistypes. It holds ID_i and PW_i
// as the paper's fixed-length strings, so a handshake does not hash typed text.
type simulatedEV struct {
	card     *Smartcard
	idI, pwI []byte
}

func (ev simulatedEV) Connect(rand io.Reader) scheme.Session {
	return ev.card.connect(ev.idI, ev.pwI, rand)
}
