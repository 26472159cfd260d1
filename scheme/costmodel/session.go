package costmodel

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"fmt"
	"io"

	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/internal/primitive"
)

// Setup prepares the kernels, so that no handshake pays for that.
func (m *model) Setup(io.Reader) (scheme.Authority, error) {
	for _, step := range m.file.Steps {
		for op := range step.Ops {
			if err := primitive.Allowed(op); err != nil {
				return nil, err
			}
			m.kernel(op)
		}
	}
	return m, nil
}

func (m *model) RegisterAggregator(string, io.Reader) (scheme.Aggregator, error) { return m, nil }
func (m *model) RegisterEV(string, io.Reader) (scheme.EV, error)                 { return m, nil }
func (m *model) Connect(random io.Reader) scheme.Session                         { return m.begin(0, random) }
func (m *model) Accept(random io.Reader) scheme.Session                          { return m.begin(1, random) }

func (m *model) begin(step int, random io.Reader) *session {
	return &session{model: m, random: cmp.Or(random, rand.Reader), step: step}
}

// hashBytes is the paper's length of a hash, and that of the key.
const hashBytes = 20

type session struct {
	*model
	random io.Reader
	step   int // the side's next, or past the last once it has ended
	// checksum is the messages so far, folded by exclusive or. A message that
	// goes astray leaves the sides with different keys.
	checksum [hashBytes]byte
	key      []byte
}

func (s *session) Step(in []byte) ([]byte, error) {
	step := s.step
	s.step, s.key = len(s.file.Steps), nil // dead, unless the step succeeds
	if step >= len(s.file.Steps) {
		return nil, fmt.Errorf("%s: %w: a message came after the handshake had ended", s.file.Name, scheme.ErrRejected)
	}
	want := 0
	if step > 0 {
		want = s.sends(step - 1)
	}
	if len(in) != want {
		return nil, fmt.Errorf("%s: %w: the message has %d bytes, want %d", s.file.Name, scheme.ErrRejected, len(in), want)
	}
	var out []byte
	if s.sends(step) > 0 {
		out = make([]byte, s.sends(step))
		if _, err := io.ReadFull(s.random, out); err != nil {
			return nil, fmt.Errorf("%s: drawing a message: %w", s.file.Name, err)
		}
	}
	s.fold(in)
	s.fold(out)
	for op, n := range s.file.Steps[step].Ops {
		kernel := s.kernel(op)
		for i := 0; i < n && kernel != nil; i++ {
			kernel(uint(s.checksum[0]) + uint(i))
		}
	}
	if s.step = step + 2; s.step >= len(s.file.Steps) {
		s.key = s.checksum[:]
	}
	return out, nil
}

func (s *session) fold(message []byte) {
	for i, b := range message {
		s.checksum[i%hashBytes] ^= b
	}
}

func (s *session) Key() []byte { return bytes.Clone(s.key) }
func (s *session) Close()      { s.step = len(s.file.Steps) }
