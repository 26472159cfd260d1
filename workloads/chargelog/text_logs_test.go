package chargelog

import (
	"encoding/json"
	"errors"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// figures are what a log of messages must give. A rate of 0 means none.
type figures struct {
	Flags          []string
	Used, Chargers int
	Hours          [24]int `json:"hour_histogram"`
	HeartbeatS     float64 `json:"heartbeat_s"`
	InSessionS     float64 `json:"meter_in_session_s"` // Meter and IdleMeter together
	IdleS          float64 `json:"idle_meter_s"`
	Calls          map[string]int
}

func perSecond(r Rate) float64 {
	if r.Every == 0 {
		return 0
	}
	return 1 / r.Every.Seconds()
}

func (want figures) check(t *testing.T, l *Log) {
	t.Helper()
	if l.Used != want.Used || l.Skipped != 0 || l.HourHistogram() != want.Hours || !maps.Equal(l.Calls, want.Calls) {
		t.Errorf("%d used, skipped %v, hours %v, calls %v; want %+v", l.Used, l.SkippedRows, l.HourHistogram(), l.Calls, want)
	}
	if want.Calls == nil {
		return
	}
	near := func(perSecond, everyS float64) bool {
		return perSecond == 0 && everyS == 0 || math.Abs(perSecond*everyS-1) < 0.01
	}
	m := l.Messages
	if m.Chargers != want.Chargers || !near(perSecond(m.Heartbeat), want.HeartbeatS) || !near(perSecond(m.IdleMeter), want.IdleS) ||
		!near(perSecond(m.Meter)+perSecond(m.IdleMeter), want.InSessionS) {
		t.Errorf("%+v; want %+v; warnings %q", *m, want, l.Warnings)
	}
	for _, s := range l.Sessions {
		if s.EndUnixMs == 0 {
			t.Errorf("a session has no end; warnings %q", l.Warnings)
			break
		}
	}
}

// resaved returns a text as other systems save it.
func resaved(text string) map[string]string {
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(text)
	return map[string]string{
		"CRLF": windows, "CR": strings.ReplaceAll(text, "\n", "\r"), "marked UTF-8": "\ufeff" + text, "UTF-16LE": little, "UTF-16BE": big,
		"Windows-1252":     strings.ReplaceAll(windows, "Example", "Soci\xe9t\xe9"),
		"no last line end": strings.TrimSpace(text), "gzip": gzipped(text),
	}
}

func checkResaved(t *testing.T, text string, o Options, want *Log) {
	t.Helper()
	for form, text := range resaved(text) {
		l := mustRead(t, text, o)
		if l.Choices.Format = want.Choices.Format; !reflect.DeepEqual(l, want) {
			t.Errorf("%s: %+v, %v, %q", form, l.Messages, l.Calls, l.Warnings)
		}
	}
}

// The files have the shapes that real software writes, with invented values.
func TestLogsOfRealSoftware(t *testing.T) {
	t.Parallel()
	var expected map[string]figures
	data, err := os.ReadFile("testdata/messages/expected.json")
	if err := errors.Join(err, json.Unmarshal(data, &expected)); err != nil {
		t.Fatal(err)
	}
	for name, want := range expected {
		t.Run(name, func(t *testing.T) {
			data, err := os.ReadFile(filepath.Join("testdata/messages", name))
			if err != nil {
				t.Fatal(err)
			}
			text, o := string(data), Options{Timezone: want.Flags[1]}
			if want.Used > 0 {
				l := mustRead(t, text, o)
				want.check(t, l)
				if !testing.Short() || name == "everest_frames_over_lines.log" || name == "zaptec_history.json" {
					checkResaved(t, text, o, l)
				}
				return
			}
			for form, text := range resaved(text) {
				_, err := Read("log", strings.NewReader(text), o)
				wantError(t, err, "no transaction", "1 BootNotification, 23 Heartbeat, 6 StatusNotification")
				if err != nil && strings.Contains(err.Error(), "--where") {
					t.Errorf("%s: no filter helps here: %v", form, err)
				}
			}
		})
	}
}
