package measure

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/peaksim/peaksim/internal/target"
)

// tcpSetting returns one of this machine's, or zero on systems that lack it.
func tcpSetting(name string) int {
	text, _ := os.ReadFile("/proc/sys/net/ipv4/" + name)
	n, _ := strconv.Atoi(strings.TrimSpace(string(text)))
	return n
}

// noteDrops reports whether the server dropped some dials. The backlog is then the most
// handshakes that were under way among the others. That is the model's meaning, and exceeds
// listen(2)'s figure by what the server had accepted and not yet served.
func (m *measurer) noteDrops(dials attempts) bool {
	dials = dials.where(func(a attempt) bool { return m.conns[a.charger] != nil })
	prompt := dials.where(func(a attempt) bool { return !m.conns[a.charger].Resent(duration(m.result.RoundTripMS)) })
	if len(prompt) == len(dials) {
		return false
	}
	backlog := max(1, prompt.mostAtOnce())
	if m.result.ListenBacklog == nil || backlog > *m.result.ListenBacklog {
		m.result.ListenBacklog = &backlog
	}
	return true
}

// findBacklog dials with every charger at once, and leaves them connected.
func (m *measurer) findBacklog(ctx context.Context) error {
	handshake := m.result.Connection
	if m.result.Handshake != nil {
		handshake = *m.result.Handshake
	}
	if err := m.rest(ctx); err != nil {
		return err
	}
	chargers := m.crowd(m.fleet, handshake.PerSecond)
	dials, err := m.together(ctx, chargers[:m.result.DialLimit.allowance(len(chargers))], m.dial)
	if err != nil {
		return err
	}
	m.result.Burst = len(dials)
	m.noteDrops(dials)
	if failed := dials.where(attempt.failed); len(failed) > 0 && !errors.Is(failed[0].err, target.ErrHeld) {
		m.result.DialOverflow = overflow(dials)
	}
	if m.server.SpeaksOCPP() {
		_, err = m.fill(ctx, m.closed())
	}
	return err
}

// backlog returns the model's listen backlog, which is zero for none, and what it rests on.
//
// A socket's figure is the least that the server takes. If it took over twice as many and
// dropped none, it accepts ahead of its work, and the socket's figure is no limit.
func (r *Result) backlog() (size int, note string) {
	socket := 0
	if r.Socket != nil {
		socket = r.Socket.Backlog
	}
	switch {
	case r.ListenBacklog != nil && *r.ListenBacklog >= socket:
		return *r.ListenBacklog, "measured: handshakes under way when dials were dropped"
	case socket > 0 && (r.ListenBacklog != nil || 2*socket >= r.Burst):
		return socket, "read from its listening socket; it may accept more ahead of its work"
	case r.Burst > 0:
		return 0, fmt.Sprintf("assumed unlimited: it took %d dials at once", r.Burst)
	}
	return 0, "assumed unlimited"
}

// warnOfUnseenBacklog knows that Linux gives no socket more than net.core.somaxconn, by default 4,096.
func (r *Result) warnOfUnseenBacklog() {
	const somaxconn = 4096
	if size, _ := r.backlog(); size == 0 && r.Burst > 0 && r.Burst < somaxconn {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%d dials at once did not fill the listen backlog, so a larger storm may last "+
			"longer than predicted; set aggregator.listen_backlog (nginx's default is 511), or raise --chargers", r.Burst))
	}
}

func (r *Result) writeBacklog(b *yamlWriter) {
	if size, note := r.backlog(); size > 0 {
		b.line(fmt.Sprint("  listen_backlog: ", size), note)
	} else {
		b.line("  # listen_backlog:", note)
	}
	if r.Socket != nil {
		b.line(fmt.Sprint("  syn_cookies: ", r.Socket.SynCookies), "read from its kernel")
	} else {
		b.line("  syn_cookies: true", "assumed: Linux's default")
	}
}

func (r *Result) backlogText() string {
	switch size, _ := r.backlog(); {
	case r.ListenBacklog != nil && size == *r.ListenBacklog:
		return fmt.Sprintf(" It drops dials when about %d handshakes are under way.", size)
	case size > 0:
		return fmt.Sprintf(" Its socket has a listen backlog of %d.", size)
	case r.Burst > 0:
		return fmt.Sprintf(" Its listen backlog took %d dials at once.", r.Burst)
	}
	return ""
}
