package wire

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"encoding/binary"
	"io"
	"slices"
	"time"
)

// A Sealer reads and writes one end's frames on a held connection. Each is sealed
// with AES-GCM, under a key derived from the handshake's.
//
//	EV          held + number   the message
//	aggregator  finished        when it was done (8), the reply
//	            later           how long to wait (8)
//	            refusal         nothing
//
// Only their sizes matter to a run, so messages and replies are zeros.
type Sealer struct {
	protocol *Protocol
	key      [16]byte
	// The frames so far, which make the nonces. A call may be sent before an earlier one is answered.
	messages, answers uint64
}

const tagBytes = 16

// NewSealer returns the sealer for a session key.
func (p *Protocol) NewSealer(sessionKey []byte) *Sealer {
	sum := sha256.Sum256(append([]byte("peaksim message key"), sessionKey...))
	return &Sealer{protocol: p, key: [16]byte(sum[:])}
}

// answerBytes returns the length of an answer before it is sealed.
func (p *Protocol) answerBytes(kind frameKind, message uint8) (n int, allowed bool) {
	switch kind {
	case finishedFrame:
		return 8 + p.Messages[message].Down, true
	case laterFrame:
		return 8, true
	}
	return 0, kind == refusalFrame
}

func (p *Protocol) heldExchange(message uint8) (e Exchange) {
	e.Up = p.packets(heldFrame, p.Messages[message].Up+tagBytes)
	for kind, frame := range replyFrames {
		n, _ := p.answerBytes(frame, message)
		e.Down[kind] = p.packets(heldFrame, n+tagBytes)
	}
	return e
}

// next returns the cipher and nonce of the next frame. A cipher takes a kilobyte,
// which is too much to keep for each idle connection.
func (s *Sealer) next(kind frameKind) (cipher.AEAD, []byte, error) {
	nonce, frames := make([]byte, 4, 12), &s.messages
	if kind < heldFrame {
		nonce[0], frames = 1, &s.answers
	}
	*frames++
	block, err := aes.NewCipher(s.key[:])
	if err != nil {
		return nil, nil, err
	}
	gcm, err := cipher.NewGCM(block)
	return gcm, binary.BigEndian.AppendUint64(nonce, *frames), err
}

func (s *Sealer) write(w io.Writer, kind frameKind, plain []byte) error {
	gcm, nonce, err := s.next(kind)
	if err != nil {
		return err
	}
	return writeFrame(w, kind, gcm.Seal(nil, nonce, plain, []byte{byte(kind)}))
}

func (s *Sealer) read(r io.Reader, plainBytes func(frameKind) (int, bool)) (frameKind, []byte, error) {
	kind, sealed, err := readFrame(r, func(kind frameKind) (int, bool) {
		n, allowed := plainBytes(kind)
		return n + tagBytes, allowed
	})
	if err != nil {
		return 0, nil, err
	}
	gcm, nonce, err := s.next(kind)
	if err != nil {
		return 0, nil, err
	}
	plain, err := gcm.Open(sealed[:0], nonce, sealed, []byte{byte(kind)})
	return kind, plain, err
}

// WriteMessage sends the message of that number.
func (s *Sealer) WriteMessage(w io.Writer, message uint8) error {
	return s.write(w, heldFrame+frameKind(message), make([]byte, s.protocol.Messages[message].Up))
}

// ReadMessage returns the number of the next message.
func (s *Sealer) ReadMessage(r io.Reader) (uint8, error) {
	messages := s.protocol.Messages
	kind, _, err := s.read(r, func(kind frameKind) (int, bool) {
		if kind < heldFrame || int(kind-heldFrame) >= len(messages) {
			return 0, false
		}
		return messages[kind-heldFrame].Up, true
	})
	return uint8(kind - heldFrame), err
}

// WriteAnswer answers the message of that number with Finished, Later or Refused.
func (s *Sealer) WriteAnswer(w io.Writer, message uint8, answer Signal) error {
	n, _ := s.protocol.answerBytes(replyFrames[answer.Kind], message)
	plain := make([]byte, n)
	if n > 0 {
		binary.BigEndian.PutUint64(plain, uint64(answer.Time))
	}
	return s.write(w, replyFrames[answer.Kind], plain)
}

// ReadAnswer reads what WriteAnswer wrote. Anything else is Broken.
func (s *Sealer) ReadAnswer(r io.Reader, message uint8) Signal {
	kind, plain, err := s.read(r, func(kind frameKind) (int, bool) { return s.protocol.answerBytes(kind, message) })
	if err != nil {
		return Signal{Kind: Broken}
	}
	answer := Signal{Kind: SignalKind(slices.Index(replyFrames[:], kind))}
	if len(plain) > 0 {
		answer.Time = time.Duration(binary.BigEndian.Uint64(plain))
	}
	return answer
}
