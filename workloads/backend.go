package workloads

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/peaksim/peaksim/internal/termtext"
	"github.com/peaksim/peaksim/internal/yamlfile"
)

// Work is what an aggregator does besides the scheme's cryptography: some CPU
// time, and then calls to services, one after another.
type Work struct {
	CPU   Duration `json:"cpu" default:"0s" max:"1h"`
	Calls []string `json:"calls,omitempty" items:"100" absent:"none"` // by name
}

// Admission tells a booting charger to come back later, as OCPP's Pending does.
type Admission struct {
	Rate     float64  `json:"rate,omitempty" min:"0.001" max:"1e9" absent:"unlimited"`          // boots accepted a second; zero: unlimited
	Backlog  int      `json:"backlog,omitempty" min:"1" max:"1_000_000_000" absent:"unlimited"` // waiting jobs from which none is; zero: unlimited
	Interval Duration `json:"interval" default:"10s" min:"1ms" max:"24h"`
	Spread   Duration `json:"spread" default:"0s" max:"24h"` // a random addition to the interval
}

// A Message is something that a charger sends on a held connection: every so
// often, or when something happens.
type Message struct {
	Name    string   `json:"name" required:"true"`
	Every   Duration `json:"every,omitempty" min:"1ms" max:"14d" absent:"none"`
	When    string   `json:"when,omitempty" oneof:"power-up connect plug-in unplug" absent:"none"`
	Aligned bool     `json:"aligned,omitempty"`                                  // to the local clock, so that all chargers send it together
	While   string   `json:"while,omitempty" oneof:"plugged-in" absent:"always"` // it is sent only then
	// Buffered keeps it while the charger is offline, to be sent afterwards.
	Buffered bool `json:"buffered,omitempty"`
	Work
	Bytes      int `json:"bytes" default:"200" min:"0" max:"60_000"`
	ReplyBytes int `json:"reply_bytes" default:"80" min:"0" max:"60_000"`
	// Action is the OCPP call that a real server is sent for it.
	Action string `json:"action,omitempty" oneof:"boot status heartbeat authorize start meter stop"`
}

// Call returns the OCPP call that a real server is sent for the message: its action,
// or else one that its name holds, or else the usual one at its event. It is empty if
// there is none of those.
func (m *Message) Call() string {
	if m.Action != "" {
		return m.Action
	}
	field, _ := reflect.TypeFor[Message]().FieldByName("Action")
	for action := range strings.FieldsSeq(field.Tag.Get("oneof")) {
		if strings.Contains(strings.ToLower(m.Name), action) {
			return action
		}
	}
	return map[string]string{"power-up": "boot", "connect": "status", "plug-in": "start", "unplug": "stop"}[m.When]
}

func (w *Workload) checkName(key, name string, taken []string) error {
	switch {
	case name == "" || utf8.RuneCountInString(name) > 64 || termtext.Printable(name) != name:
		return w.rejectf(key, "a name needs 1 to 64 printable characters")
	case slices.Contains(taken, name):
		return w.rejectf(key, "%s is listed twice; give each its own name", yamlfile.Quote(name))
	}
	return nil
}

func (w *Workload) checkMessages() error {
	var names []string
	for i, m := range w.Messages {
		key := fmt.Sprint("messages.", i)
		switch {
		case (m.Every == 0) == (m.When == ""):
			return w.rejectf(key, "give either every, as in every: 5m, or when: power-up, connect, plug-in or unplug")
		case m.Aligned && m.Every == 0:
			return w.rejectf(key+".aligned", "applies only to a message that has every")
		}
		if err := w.checkName(key+".name", m.Name, names); err != nil {
			return err
		}
		names = append(names, m.Name)
	}
	return nil
}
