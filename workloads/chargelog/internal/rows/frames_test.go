package rows

import (
	"bufio"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/workloads/chargelog/internal/ocpp"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/stamp"
)

// Whatever comes before it, a frame on a line of its own is found, with its time.
func FuzzFrameReader(f *testing.F) {
	for _, text := range []string{
		"", "2025-06-17 12:00:00,120 a: [2,\"1\",\"Heartbeat\",{}] b: [3,'1',{}] c",
		"Tue Jun 17 12:00:00 2025\n[\n 2,\n \"1\",\n \"Authorize\",\n {}\n]",
		"app | 1750161600 [2,\\\"1\\\",\\\"MeterValues\\\",{\napp | a: [\napp | ]}]",
		`[2,"1","MeterValues",{"a":[{"b...`, "\x1b[32m[\n[\n[4,", "[2,",
	} {
		f.Add(text)
	}
	const time, last = "2031-01-02T03:04:05Z", `[2,"last","Heartbeat",{}]`
	f.Fuzz(func(t *testing.T, text string) {
		text += "\n" + time + " " + last
		reader := frameReader{lineReader: &lineReader{in: bufio.NewReaderSize(strings.NewReader(text), len(text)+1)}}
		var payload ocpp.Payload
		line, found := 0, false
		for r, err := reader.next(); err == nil; r, err = reader.next() {
			frame, ok := ocpp.FindFrame(r.Cell(1))
			if !ok || r.Line < line || len(r.Cell(0)) > 0 && !stamp.MayBeTime(r.Cell(0)) {
				t.Fatalf("line %d after %d: %q", r.Line, line, r.Cells)
			}
			payload.Decode(frame.Payload)
			line, found = r.Line, string(r.Cell(0)) == time && strings.HasSuffix(string(r.Cell(1)), last)
		}
		if !found || line != 1+strings.Count(text, "\n") {
			t.Errorf("the last frame is lost; the last row is of line %d", line)
		}
	})
}
