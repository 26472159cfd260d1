package wire

import (
	"bytes"
	"testing"
	"time"

	"github.com/peaksim/peaksim/scheme/synthetic"
)

func TestOnlyTheSessionKeyOpensAMessage(t *testing.T) {
	p := NewProtocol(synthetic.New(), false, []Size{{10, 20}, {300, 5}})
	var stream bytes.Buffer
	ev, aggregator := p.NewSealer([]byte("key")), p.NewSealer([]byte("key"))
	if err := ev.WriteMessage(&stream, 1); err != nil || stream.Len() != 3+300+16 || bytes.Contains(stream.Bytes(), make([]byte, 8)) {
		t.Fatalf("sent %x, error %v", stream.Bytes(), err)
	}
	frame := bytes.Clone(stream.Bytes())
	if _, err := p.NewSealer([]byte("other")).ReadMessage(bytes.NewReader(frame)); err == nil {
		t.Error("another key opened it")
	}
	if message, err := aggregator.ReadMessage(&stream); err != nil || message != 1 {
		t.Fatalf("read message %d, error %v", message, err)
	}
	want := Signal{Kind: Later, Time: time.Minute}
	if err := aggregator.WriteAnswer(&stream, 1, want); err != nil || ev.ReadAnswer(&stream, 1) != want {
		t.Errorf("the answer did not come through, error %v", err)
	}
	if _, err := aggregator.ReadMessage(bytes.NewReader(frame)); err == nil {
		t.Error("a replay was taken")
	}
}
