package wire

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"
)

// A frame is a byte for its kind, two for its payload's length, and the
// payload. The sides take turns, so the reader always knows the one length that
// each kind may have, and refuses any other before it reads or allocates.
// The two bytes are only that check, so they hold a longer length modulo 65,536.
//
//	EV          opening   attempt (8), EV (4), flags (1), the first message
//	            message   a later message
//	aggregator  message   a message; after its last one, a key digest (16)
//	            finished  when it had the key (8), a key digest (16)
//	            redirect  a neighbour (4)
//	            refusal, denial
//
// Only the messages are the scheme's bytes. The digest lets the EV count a
// success only if both keys are equal.
type frameKind byte

const (
	openingFrame frameKind = iota + 1
	messageFrame
	finishedFrame
	redirectFrame
	refusalFrame
	denialFrame
	laterFrame
	heldFrame // and those above it, for each message by its number
)

const (
	headerBytes  = 3
	openingBytes = 13
	digestBytes  = 16

	visitorFlag   = 1 << 0
	replayFlag    = 1 << 1
	lateFlag      = 1 << 2
	keptAliveFlag = 1 << 3
)

var errBadFrame = errors.New("bad frame")

var replyFrames = [...]frameKind{
	Answered: messageFrame, Finished: finishedFrame, Redirected: redirectFrame, Refused: refusalFrame, Later: laterFrame, Broken: denialFrame,
}

// payloadBytes returns the length of a frame that follows from step, and
// whether that kind may be sent there at all.
func (p *Protocol) payloadBytes(kind frameKind, step int) (n int, allowed bool) {
	last := p.LastStep()
	switch {
	case step == 0:
		return openingBytes + p.Bytes[0], kind == openingFrame
	case step > last:
		return 0, false
	case step%2 == 0:
		return p.Bytes[step], kind == messageFrame && step < last
	case kind == messageFrame && step == last-1:
		return p.Bytes[step] + digestBytes, true
	case kind == messageFrame:
		return p.Bytes[step], step < last
	case kind == finishedFrame:
		return 8 + digestBytes, step == last
	case kind == redirectFrame:
		return 4, step == 1
	}
	return 0, kind == refusalFrame || kind == denialFrame
}

func (p *Protocol) stepExchange(step int) (e Exchange) {
	if e.Up = p.wireBytes(messageFrame, step); step == 0 {
		e.Up = p.wireBytes(openingFrame, step)
	}
	for kind, frame := range replyFrames {
		e.Down[kind] = p.wireBytes(frame, step+1)
	}
	return e
}

func (p *Protocol) wireBytes(kind frameKind, step int) int64 {
	n, _ := p.payloadBytes(kind, step)
	return p.packets(kind, n)
}

// packets returns what a frame with so long a payload takes on the wire.
func (p *Protocol) packets(kind frameKind, n int) int64 {
	packetBytes := 12 // yamux's header
	if !p.Plain {
		packetBytes += 18 // Noise's length and tag
	}
	n += headerBytes
	if piece := kind.piece(); n > piece {
		return int64(n + (n+piece-1)/piece*packetBytes)
	}
	return int64(n + packetBytes)
}

// piece is the longest write that libp2p sends as one packet. The opening shares
// a buffer of 4 kB with the protocol's name.
func (k frameKind) piece() int {
	if k == openingFrame {
		return 4000
	}
	return 65_000
}

// readFrame reads the frame that the peer sends at its step.
func (p *Protocol) readFrame(r io.Reader, step int) (frameKind, []byte, error) {
	return readFrame(r, func(kind frameKind) (int, bool) { return p.payloadBytes(kind, step) })
}

func readFrame(r io.Reader, payloadBytes func(frameKind) (n int, allowed bool)) (frameKind, []byte, error) {
	var header [headerBytes]byte
	if _, err := io.ReadFull(r, header[:]); err != nil {
		return 0, nil, err
	}
	kind, length := frameKind(header[0]), binary.BigEndian.Uint16(header[1:])
	want, allowed := payloadBytes(kind)
	if !allowed || length != uint16(want) {
		return 0, nil, fmt.Errorf("%w: kind %d with %d bytes", errBadFrame, kind, length)
	}
	payload := make([]byte, want)
	_, err := io.ReadFull(r, payload)
	return kind, payload, err
}

// writeFrame writes a frame in as few pieces as it can.
func writeFrame(w io.Writer, kind frameKind, parts ...[]byte) error {
	frame := []byte{byte(kind), 0, 0}
	for _, p := range parts {
		frame = append(frame, p...)
	}
	binary.BigEndian.PutUint16(frame[1:], uint16(len(frame)-headerBytes))
	for piece := range slices.Chunk(frame, kind.piece()) {
		if _, err := w.Write(piece); err != nil {
			return err
		}
	}
	return nil
}

// WriteRequest writes the EV's message of a step. The first carries the opening.
func WriteRequest(w io.Writer, o Opening, step int, message []byte) error {
	if step > 0 {
		return writeFrame(w, messageFrame, message)
	}
	b := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(nil, o.ID), o.EV)
	var flags byte
	if o.Visitor {
		flags |= visitorFlag
	}
	if o.Replay {
		flags |= replayFlag
	}
	if o.Late {
		flags |= lateFlag
	}
	if o.KeptAlive {
		flags |= keptAliveFlag
	}
	return writeFrame(w, openingFrame, append(b, flags), message)
}

// ReadRequest reads what WriteRequest wrote.
func (p *Protocol) ReadRequest(r io.Reader, step int) (o Opening, message []byte, err error) {
	_, b, err := p.readFrame(r, step)
	if err != nil || step > 0 {
		return o, b, err
	}
	flags := Flags{b[12]&visitorFlag != 0, b[12]&replayFlag != 0, b[12]&lateFlag != 0, b[12]&keptAliveFlag != 0}
	o = Opening{binary.BigEndian.Uint64(b), binary.BigEndian.Uint32(b[8:]), flags}
	return o, b[openingBytes:], nil
}

// A Reply is the aggregator's frame.
type Reply struct {
	Signal
	Message []byte // for Answered
	Digest  []byte // of the session key, in the handshake's last frame
}

// KeyDigest returns what a Reply holds of a session key.
func KeyDigest(key []byte) []byte {
	sum := sha256.Sum256(append([]byte("peaksim key digest"), key...))
	return sum[:digestBytes]
}

// WriteReply writes the aggregator's frame.
func WriteReply(w io.Writer, r Reply) error {
	var head []byte
	switch r.Kind {
	case Answered:
		head = r.Message
	case Finished:
		head = binary.BigEndian.AppendUint64(nil, uint64(r.Time))
	case Redirected:
		head = binary.BigEndian.AppendUint32(nil, uint32(r.Target))
	}
	return writeFrame(w, replyFrames[r.Kind], head, r.Digest)
}

// ReadReply reads what the aggregator sends at its step. Anything else is Broken.
func (p *Protocol) ReadReply(from io.Reader, step int) (r Reply) {
	kind, b, err := p.readFrame(from, step)
	if err != nil {
		kind = denialFrame
	}
	switch r.Kind = SignalKind(slices.Index(replyFrames[:], kind)); r.Kind {
	case Answered:
		r.Message, r.Digest = b[:p.Bytes[step]], b[p.Bytes[step]:]
	case Finished:
		r.Time, r.Digest = time.Duration(binary.BigEndian.Uint64(b)), b[8:]
	case Redirected:
		r.Target = int32(binary.BigEndian.Uint32(b))
	}
	return r
}
