package fit

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/internal/termtext"
	"github.com/peaksim/peaksim/workloads/chargelog"
)

// Messages are the rates of a log of OCPP messages. One that the log does not
// show is nil.
type Messages struct {
	Chargers  int            `json:"chargers"` // 0 if the log does not tell them apart
	Calls     map[string]int `json:"calls"`    // by action
	Heartbeat *Rate          `json:"heartbeat,omitempty"`
	Meter     *Rate          `json:"meter,omitempty"`      // during sessions
	IdleMeter *Rate          `json:"idle_meter,omitempty"` // with or without a session
}

// A Rate is how often a charger sends a message.
type Rate struct {
	EveryS   float64 `json:"every_s"`
	Chargers int     `json:"chargers"` // that it was measured on
	Aligned  bool    `json:"aligned"`
}

func fitMessages(log *chargelog.Log) *Messages {
	m := log.Messages
	if m == nil {
		return nil
	}
	rate := func(r chargelog.Rate) *Rate {
		if r.Every == 0 {
			return nil
		}
		return &Rate{r.Every.Seconds(), r.Chargers, r.Aligned}
	}
	return &Messages{m.Chargers, log.Calls, rate(m.Heartbeat), rate(m.Meter), rate(m.IdleMeter)}
}

// every writes the period as a workload takes it, such as 5m or 90s.
func (r *Rate) every() string {
	const longest = 14 * 24 * time.Hour
	switch seconds := int(min(r.EveryS, longest.Seconds())); {
	case seconds%3600 == 0:
		return fmt.Sprintf("%dh", seconds/3600)
	case seconds%60 == 0:
		return fmt.Sprintf("%dm", seconds/60)
	default:
		return fmt.Sprintf("%ds", seconds)
	}
}

// A periodic is a measured rate as a workload's message.
type periodic struct {
	*Rate
	name, action, prose string
	inSession           bool
}

func (m *Messages) measured() []periodic {
	all := []periodic{
		{m.Heartbeat, "heartbeat", "heartbeat", "a heartbeat", false},
		{m.Meter, "meter", "meter", "meter values in a session", true},
		{m.IdleMeter, "idle-meter", "meter", "meter values at any time", false},
	}
	return slices.DeleteFunc(all, func(p periodic) bool { return p.Rate == nil })
}

func (m *Messages) caveats() (caveats []string) {
	if m != nil && m.Heartbeat == nil {
		caveats = append(caveats, "The log shows no rate of heartbeats, so the workload sends none.")
	}
	if m != nil && m.Meter == nil && m.IdleMeter == nil {
		caveats = append(caveats, "The log shows no rate of meter values, so the workload sends none.")
	}
	return caveats
}

func (m *Messages) chargers() string {
	if m.Chargers == 0 {
		return "an unknown number of chargers"
	}
	return prose.Plural(m.Chargers, "charger")
}

func (m *Messages) text() string {
	var calls []string
	for _, action := range slices.Sorted(maps.Keys(m.Calls)) {
		calls = append(calls, fmt.Sprintf("%d %s", m.Calls[action], action))
	}
	parts := []string{m.chargers()}
	for _, p := range m.measured() {
		parts = append(parts, p.prose+" every "+p.every())
	}
	return termtext.Wrap("Calls: "+strings.Join(calls, ", ")+".") + termtext.Wrap("Measured: "+strings.Join(parts, "; ")+".")
}

// yaml returns the workload's messages, without their costs.
func (m *Messages) yaml() string {
	var b strings.Builder
	fmt.Fprintf(&b, "# Each EV stands for a charger that is used once in the run. The log has %s.\n", m.chargers())
	if len(m.measured()) == 0 {
		b.WriteString("# The log shows no rates, so this workload lacks the load of heartbeats and meter values.\n")
	}
	line := func(text, comment string) { fmt.Fprintf(&b, "    %-26s # %s\n", text, comment) }
	for i, p := range m.measured() {
		if i == 0 {
			b.WriteString("messages:\n")
		}
		fmt.Fprintf(&b, "  - name: %s\n    action: %s\n", p.name, p.action)
		line("every: "+p.every(), "measured on "+prose.Plural(p.Chargers, "charger"))
		if p.Aligned {
			line("aligned: true", "measured: they send it together")
		}
		if p.inSession {
			line("while: plugged-in", "measured: sent during sessions")
		}
	}
	return b.String()
}

// assumed returns the lines that belong under the workload's key assumed.
func (m *Messages) assumed() string {
	text := "  client: {connection: always}\n"
	for i, p := range m.measured() {
		if i == 0 {
			text += "  messages:                    # 'peaksim measure' finds your server's costs\n"
		}
		text += fmt.Sprintf("    - {name: %s, cpu: 1ms}\n", p.name)
	}
	return text
}
