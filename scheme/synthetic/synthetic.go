// Package synthetic is a handshake without cryptography: one request and one
// reply. The workload says what it costs the aggregator, which serves for
// what-if costs and for checking the queue against theory.
package synthetic

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"fmt"
	"io"

	"github.com/peaksim/peaksim/scheme"
)

// The request is a nonce and the reply its echo. The nonce is the "key", so
// that a message gone astray still ends in failure.
const nonceBytes = 16

// New returns the scheme "synthetic".
func New() scheme.Scheme { return echo{} }

// echo is the scheme and, as nobody has credentials, each of its parties.
type echo struct{}

func (echo) Info() scheme.Info {
	return scheme.Info{Name: "synthetic", Kind: scheme.Synthetic, Summary: "One request and one reply at a cost that you choose"}
}

func (echo) Steps() []scheme.Step {
	nonce := []scheme.Field{{Name: "nonce", Bytes: nonceBytes}}
	return []scheme.Step{{Name: "request", Sends: nonce}, {Name: "reply", Sends: nonce}, {Name: "accept"}}
}

func (e echo) Setup(io.Reader) (scheme.Authority, error)                       { return e, nil }
func (e echo) RegisterAggregator(string, io.Reader) (scheme.Aggregator, error) { return e, nil }
func (e echo) RegisterEV(string, io.Reader) (scheme.EV, error)                 { return e, nil }
func (echo) Accept(io.Reader) scheme.Session                                   { return &session{step: 1} }

func (echo) Connect(random io.Reader) scheme.Session {
	return &session{random: cmp.Or(random, rand.Reader)}
}

type session struct {
	random     io.Reader
	step       int
	nonce, key []byte
}

const dead = 3

func (s *session) Step(in []byte) ([]byte, error) {
	step := s.step
	s.step, s.key = dead, nil
	switch {
	case step == 0 && len(in) == 0:
		s.nonce = make([]byte, nonceBytes)
		if _, err := io.ReadFull(s.random, s.nonce); err != nil {
			return nil, fmt.Errorf("drawing a nonce: %w", err)
		}
		s.step = 2
		return bytes.Clone(s.nonce), nil
	case step == 1 && len(in) == nonceBytes:
		s.key = bytes.Clone(in)
		return bytes.Clone(in), nil
	case step == 2 && bytes.Equal(in, s.nonce):
		s.key = s.nonce
		return nil, nil
	}
	return nil, fmt.Errorf("%w: not the expected message", scheme.ErrRejected)
}

func (s *session) Key() []byte { return s.key }
func (s *session) Close()      { s.step = dead }
