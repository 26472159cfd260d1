package chargelog

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

// A script writes one charger's calls, at seconds after 16:00.
type script struct {
	lines  []string
	lastID int
}

func (s *script) sendAs(id string, second int, action, payload string) {
	at := time.Date(2025, 1, 20, 16, 0, second, 0, time.UTC).Format(time.RFC3339)
	s.lines = append(s.lines, fmt.Sprintf("%s chargerId=A [2,%q,%q,%s]", at, id, action, strings.ReplaceAll(payload, "NOW", at)))
}

// every sends from one second up to and with another.
func (s *script) every(period, from, to int, action, payload string) {
	for second := from; second <= to; second += period {
		s.lastID++
		s.sendAs(fmt.Sprint("m", s.lastID), second, action, payload)
	}
}

func (s *script) session(connector, from, to int) {
	s.every(1, from, from, "StartTransaction", fmt.Sprintf(`{"connectorId":%d,"timestamp":"NOW"}`, connector))
	s.every(1, to, to, "StopTransaction", fmt.Sprintf(`{"transactionId":%d,"timestamp":"NOW"}`, connector))
}

func (s *script) read(t *testing.T) *Log { return mustRead(t, strings.Join(s.lines, "\n"), oslo) }

const (
	hour    = 3600
	sampled = `{"connectorId":1,"transactionId":1}`
)

func TestARateIsCallsOverTheTimeInWhichTheyCouldBeSent(t *testing.T) {
	for name, c := range map[string]struct {
		write func(s *script)
		want  [3]float64 // seconds between heartbeats, a session's meter values, and those at any time
	}{
		"a full EV sends no meter values": {func(s *script) {
			s.every(300, 0, 4*hour, "Heartbeat", "{}")
			s.session(1, 0, 4*hour)
			s.every(60, 60, hour, "MeterValues", sampled)
		}, [3]float64{300, 4 * hour / 60, 0}},
		"other calls stand in for heartbeats": {func(s *script) {
			s.every(300, 0, 2*hour, "Heartbeat", "{}")
			s.session(1, 2*hour, 6*hour)
			s.every(60, 2*hour+60, 6*hour, "MeterValues", sampled)
			s.every(300, 6*hour+300, 8*hour, "Heartbeat", "{}")
		}, [3]float64{8 * hour / 48, 60, 0}},
		"an outage, and then its backlog": {func(s *script) {
			s.session(1, 0, 5*hour)
			for _, from := range []int{0, 4 * hour} {
				s.every(300, from, from+hour, "Heartbeat", "{}")
				s.every(60, from+60, from+hour, "MeterValues", sampled)
			}
			for range 6 {
				s.every(1, 4*hour, 4*hour+29, "MeterValues", sampled)
			}
		}, [3]float64{300, 60, 0}},
		"two connectors at once": {func(s *script) {
			s.session(1, 0, hour)
			s.session(2, 600, hour+600)
			s.every(60, 60, hour, "MeterValues", sampled)
			s.every(60, 660, hour+600, "MeterValues", `{"connectorId":2,"transactionId":2}`)
		}, [3]float64{0, 60, 0}},
		"one pace, in a session or not": {func(s *script) {
			s.session(1, hour+10, 2*hour+10)
			s.every(60, 0, 3*hour, "MeterValues", `{"connectorId":1}`)
		}, [3]float64{0, 0, 60}},
		"two calls at each reading": {func(s *script) {
			s.session(1, 0, 630)
			s.every(60, 60, 600, "MeterValues", sampled)
			s.every(60, 60, 600, "MeterValues", sampled)
		}, [3]float64{0, 30, 0}},
		"the log begins in a session": {func(s *script) {
			s.every(60, 0, hour, "MeterValues", `{"connectorId":1}`)
			s.every(1, hour+5, hour+5, "StopTransaction", `{"transactionId":7}`)
			s.session(1, 2*hour, 3*hour)
			s.every(60, 2*hour+60, 3*hour, "MeterValues", `{"connectorId":1}`)
		}, [3]float64{0, 60, 0}},
		"a stop is lost": {func(s *script) {
			s.every(300, 0, 9*hour, "Heartbeat", "{}")
			s.every(1, 0, 0, "StartTransaction", `{"connectorId":1}`)
			s.every(60, 60, hour, "MeterValues", sampled)
		}, [3]float64{300, 60, 0}},
	} {
		var s script
		c.write(&s)
		m := s.read(t).Messages
		for i, r := range []Rate{m.Heartbeat, m.Meter, m.IdleMeter} {
			if got := r.Every.Seconds(); got < 0.98*c.want[i] || got > 1.02*c.want[i] {
				t.Errorf("%s: %+v, want %v", name, *m, c.want)
			}
		}
	}
}

func TestWhatMakesACallACopy(t *testing.T) {
	type call struct {
		second     int
		id, action string
	}
	var sameID []call
	for i := range 20 {
		sameID = append(sameID, call{30 * i, "0", "Heartbeat"})
	}
	for name, c := range map[string]struct {
		calls      []call
		heartbeats int
	}{
		"logged twice":          {[]call{{0, "1", "Heartbeat"}, {0, "1", "Heartbeat"}}, 1},
		"logged again later":    {[]call{{0, "1", "Heartbeat"}, {20, "2", "Heartbeat"}, {45, "1", "Heartbeat"}}, 2},
		"two ids at once":       {[]call{{0, "1", "Heartbeat"}, {0, "2", "Heartbeat"}}, 2},
		"after a reboot":        {[]call{{0, "2", "Heartbeat"}, {30, "1", "BootNotification"}, {60, "2", "Heartbeat"}}, 2},
		"the server's own id":   {[]call{{0, "1", "GetConfiguration"}, {0, "1", "Heartbeat"}}, 1},
		"one id for every call": {sameID, 20},
	} {
		var s script
		s.session(1, hour, 2*hour)
		for _, call := range c.calls {
			s.sendAs(call.id, call.second, call.action, "{}")
		}
		if got := s.read(t).Calls["Heartbeat"]; got != c.heartbeats {
			t.Errorf("%s: %d heartbeats, want %d", name, got, c.heartbeats)
		}
	}
}
