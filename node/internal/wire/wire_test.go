package wire

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/scheme"
)

// sized is a scheme whose steps send so many bytes. It cannot be run.
type sized struct {
	scheme.Scheme
	bytes []int
}

func (sized) Info() scheme.Info { return scheme.Info{Name: "toy"} }

func (s sized) Steps() (steps []scheme.Step) {
	for _, n := range s.bytes {
		steps = append(steps, scheme.Step{Sends: []scheme.Field{{Bytes: n}}})
	}
	return steps
}

func plainProtocol(bytes ...int) *Protocol {
	return NewProtocol(sized{bytes: bytes}, true, []Size{{10, 20}, {300, 5}})
}

func unhex(t *testing.T, text string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// A frame takes its own 3 bytes and yamux's 12, and with Noise 18 more. The protocol's name has 18.
func TestBytesOnTheWire(t *testing.T) {
	for plain, h := range map[bool]int64{true: 15, false: 33} {
		p := NewProtocol(sized{bytes: []int{100, 200, 300, 400, 0}}, plain, []Size{{10, 20}})
		for _, c := range []struct {
			what      string
			got, want int64
		}{
			{"the opening", p.Steps[0].Up, h + 13 + 100}, {"its answer", p.Steps[0].Down[Answered], h + 200},
			{"a redirect", p.Steps[0].Down[Redirected], h + 4}, {"a refusal", p.Steps[0].Down[Refused], h},
			{"a denial", p.Steps[0].Down[Broken], h}, {"the next message", p.Steps[2].Up, h + 300},
			{"the last, with its digest", p.Steps[2].Down[Answered], h + 400 + 16},
			{"a sealed message", p.Held[0].Up, h + 10 + 16}, {"its reply", p.Held[0].Down[Finished], h + 8 + 20 + 16},
			{"a later", p.Held[0].Down[Later], h + 8 + 16}, {"a sealed refusal", p.Held[0].Down[Refused], h + 16},
		} {
			if c.got != c.want {
				t.Errorf("plain %v: %s takes %d bytes, want %d", plain, c.what, c.got, c.want)
			}
		}
		want := [...]Traffic{{308, 246}, {30, 140}, {22 + 18, 32 + 18}}
		if plain {
			want = [...]Traffic{{56, 0}, {12, 68}, {22 + 18, 14 + 18}}
		}
		if got := [...]Traffic{p.Dial, p.Pong, p.Greeting}; got != want || p.ID != "/peaksim/toy/1.0.0" || p.LastStep() != 4 {
			t.Errorf("plain %v: %+v", plain, p)
		}
	}
}

// A pieces notes the length of each write, and fails it with its error.
type pieces struct {
	lengths []int
	err     error
}

func (p *pieces) Write(b []byte) (int, error) {
	p.lengths = append(p.lengths, len(b))
	return len(b), p.err
}

func TestALongFrameIsSeveralPackets(t *testing.T) {
	for _, c := range []struct {
		step, bytes int
		want        []int
	}{
		{0, 3984, []int{4000}}, {0, 3985, []int{4000, 1}}, {0, 7984, []int{4000, 4000}}, {0, 7985, []int{4000, 4000, 1}},
		{2, 64_997, []int{65_000}}, {2, 64_998, []int{65_000, 1}},
	} {
		var w pieces
		var want int64
		for _, n := range c.want {
			want += int64(12 + n)
		}
		got := plainProtocol(c.bytes, 1, c.bytes, 0).Steps[c.step].Up
		if err := WriteRequest(&w, Opening{}, c.step, make([]byte, c.bytes)); err != nil || !slices.Equal(w.lengths, c.want) || got != want {
			t.Errorf("%+v: wrote %v and counted %d, %v", c, w.lengths, got, err)
		}
	}
	w := pieces{err: io.ErrClosedPipe}
	if err := WriteRequest(&w, Opening{}, 0, make([]byte, 9000)); !errors.Is(err, w.err) || len(w.lengths) != 1 {
		t.Errorf("%v after %v", err, w.lengths)
	}
}

func TestRequestsByteForByte(t *testing.T) {
	p, message := plainProtocol(2, 1, 2, 0), []byte{0xaa, 0xbb}
	const opening = "01 000f 0102030405060708 00000109 "
	named := func(f Flags) Opening { return Opening{0x0102030405060708, 0x109, f} }
	for text, c := range map[string]struct {
		Opening
		step int
	}{
		opening + "00 aabb": {named(Flags{}), 0}, opening + "01 aabb": {named(Flags{Visitor: true}), 0},
		opening + "02 aabb": {named(Flags{Replay: true}), 0}, opening + "04 aabb": {named(Flags{Late: true}), 0},
		opening + "08 aabb": {named(Flags{KeptAlive: true}), 0}, opening + "0f aabb": {named(Flags{true, true, true, true}), 0},
		"02 0002 aabb": {step: 2},
	} {
		var b bytes.Buffer
		want := unhex(t, text)
		if err := WriteRequest(&b, c.Opening, c.step, message); err != nil || !bytes.Equal(b.Bytes(), want) {
			t.Errorf("wrote %x, want %s; %v", b.Bytes(), text, err)
		}
		if o, m, err := p.ReadRequest(bytes.NewReader(want), c.step); err != nil || o != c.Opening || !bytes.Equal(m, message) {
			t.Errorf("read %+v and %x from %s; %v", o, m, text, err)
		}
		for _, bad := range [][]byte{nil, want[:2], want[:len(want)-1], slices.Concat(want[:2], []byte{want[2] + 1}, want[3:], message)} {
			if _, _, err := p.ReadRequest(bytes.NewReader(bad), c.step); err == nil {
				t.Errorf("%x was taken", bad)
			}
		}
	}
}

func TestRepliesByteForByte(t *testing.T) {
	sum := sha256.Sum256([]byte("peaksim key digest" + "key"))
	digest, message := hex.EncodeToString(sum[:16]), []byte{0xaa}
	evEnds, aggregatorEnds := plainProtocol(2, 1, 2, 1, 0), plainProtocol(2, 1, 2, 0)
	for text, c := range map[string]struct {
		Reply
		protocol *Protocol
		step     int
	}{
		"02 0001 aa":                         {Reply{Signal{Kind: Answered}, message, []byte{}}, evEnds, 1},
		"02 0011 aa" + digest:                {Reply{Signal{Kind: Answered}, message, KeyDigest([]byte("key"))}, evEnds, 3},
		"03 0018 0000000000000102 " + digest: {Reply{Signal{Kind: Finished, Time: 0x102}, nil, sum[:16]}, aggregatorEnds, 3},
		"04 0004 00000103":                   {Reply{Signal: Signal{Kind: Redirected, Target: 0x103}}, evEnds, 1},
		"05 0000":                            {Reply{Signal: Signal{Kind: Refused}}, evEnds, 3},
		"06 0000":                            {Reply{Signal: Signal{Kind: Broken}}, evEnds, 1},
	} {
		var b bytes.Buffer
		want := unhex(t, text)
		if err := WriteReply(&b, c.Reply); err != nil || !bytes.Equal(b.Bytes(), want) {
			t.Errorf("wrote %x, want %s; %v", b.Bytes(), text, err)
		}
		if got := c.protocol.ReadReply(bytes.NewReader(want), c.step); !reflect.DeepEqual(got, c.Reply) {
			t.Errorf("read %+v from %s", got, text)
		}
		if got := c.protocol.ReadReply(bytes.NewReader(want[:len(want)-1]), c.step); got.Kind != Broken {
			t.Errorf("read %+v from less than %s", got, text)
		}
	}
}

func TestWhichFramesEachStepAllows(t *testing.T) {
	const opening, message, finished, redirect, refusal, denial = 1, 2, 3, 4, 5, 6
	for p, want := range map[*Protocol][][]frameKind{
		plainProtocol(1, 1, 0):    {{opening}, {message, redirect, refusal, denial}, nil, nil},
		plainProtocol(1, 1, 1, 0): {{opening}, {message, redirect, refusal, denial}, {message}, {finished, refusal, denial}, nil, nil},
	} {
		for step := range want {
			var got []frameKind
			for kind := range heldFrame + 2 {
				if _, allowed := p.payloadBytes(kind, step); allowed {
					got = append(got, kind)
				}
			}
			if !slices.Equal(got, want[step]) {
				t.Errorf("step %d of %d allows %v, want %v", step, len(p.Bytes), got, want[step])
			}
		}
	}
}

// Each direction counts its own frames from 1, and the answers' nonces begin with a 1.
func TestSealedFramesByteForByte(t *testing.T) {
	key := sha256.Sum256([]byte("peaksim message key" + "key"))
	block, _ := aes.NewCipher(key[:16])
	gcm, err := cipher.NewGCM(block)
	if err != nil {
		t.Fatal(err)
	}
	p := plainProtocol(1, 1, 0)
	ev, aggregator := p.NewSealer([]byte("key")), p.NewSealer([]byte("key"))
	var stream bytes.Buffer
	wantFrame := func(err error, header, nonce string, plain []byte) {
		t.Helper()
		want := gcm.Seal(unhex(t, header), unhex(t, nonce), plain, unhex(t, header)[:1])
		if err != nil || !bytes.Equal(stream.Bytes(), want) {
			t.Fatalf("wrote %x, want %x; %v", stream.Bytes(), want, err)
		}
	}
	for _, c := range []struct {
		message              uint8
		answer               Signal
		count, up, down, has string
	}{
		{0, Signal{Kind: Finished, Time: 0x102}, "01", "08 001a", "03 002c", "0000000000000102" + strings.Repeat("00", 20)},
		{1, Signal{Kind: Later, Time: 0x304}, "02", "09 013c", "07 0018", "0000000000000304"},
		{0, Signal{Kind: Refused}, "03", "08 001a", "05 0010", ""},
	} {
		wantFrame(ev.WriteMessage(&stream, c.message), c.up, "00000000 00000000000000"+c.count, make([]byte, p.Messages[c.message].Up))
		if got, err := aggregator.ReadMessage(&stream); err != nil || got != c.message {
			t.Errorf("read message %d, want %d; %v", got, c.message, err)
		}
		wantFrame(aggregator.WriteAnswer(&stream, c.message, c.answer), c.down, "01000000 00000000000000"+c.count, unhex(t, c.has))
		if got := ev.ReadAnswer(&stream, c.message); got != c.answer {
			t.Errorf("read %+v, want %+v", got, c.answer)
		}
	}
}

func TestASoundlySealedFrameOfTheWrongKindIsRefused(t *testing.T) {
	p := plainProtocol(1, 1, 0)
	sealed := func(kind frameKind) io.Reader {
		var b bytes.Buffer
		if err := p.NewSealer(nil).write(&b, kind, nil); err != nil {
			t.Fatal(err)
		}
		return &b
	}
	for _, kind := range []frameKind{refusalFrame, heldFrame + 2} {
		if _, err := p.NewSealer(nil).ReadMessage(sealed(kind)); !errors.Is(err, errBadFrame) {
			t.Errorf("kind %d as a message: %v", kind, err)
		}
	}
	for _, kind := range []frameKind{messageFrame, redirectFrame, heldFrame} {
		if got := p.NewSealer(nil).ReadAnswer(sealed(kind), 0); got != (Signal{Kind: Broken}) {
			t.Errorf("kind %d as an answer: %+v", kind, got)
		}
	}
}

func TestTrafficAddsUpAndOnlyANumberedCallIsHeld(t *testing.T) {
	sum := Traffic{1, 20}
	if sum.Add(Traffic{300, 4000}); sum != (Traffic{301, 4020}) || (Call{Step: 2, Message: 1}).Held() || !(Call{Number: 1}).Held() {
		t.Errorf("%+v", sum)
	}
}
