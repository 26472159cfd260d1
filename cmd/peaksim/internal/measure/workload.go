package measure

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/peaksim/peaksim/internal/termtext"
)

// YAML returns a commented workload in which the server restarts under the
// measured fleet. Each figure is marked as measured, a bound or assumed.
func (r *Result) YAML(name string) string {
	b := &yamlWriter{to: new(strings.Builder)}
	m := r.Model
	b.comment("The server at " + r.Target + ", as peaksim measure found it. Each figure is measured, assumed, or a bound: " +
		"a cost that is at most this, since the server's limit was not reached.")
	for _, w := range r.Warnings {
		b.comment("Warning: " + w + ".")
	}
	fmt.Fprintf(b.to, "version: 1\nname: %s\n\n", strconv.Quote(name))

	b.line("topology:", "")
	b.line("  channel: plain", "")
	if r.SynLinearTimeouts > 0 {
		b.line(fmt.Sprint("  syn_linear_timeouts: ", r.SynLinearTimeouts),
			"the load generator's, and assumed of chargers; before Linux 6.5 it is 0")
	}
	if l := r.DialLimit; l != nil {
		b.line(fmt.Sprintf("  balancer: {kind: round-robin, rate: %s}", number(l.PerSecond)),
			"rate measured: faster dials were refused; kind assumed")
	}
	b.line("schemes: [synthetic]", "")
	b.line("synthetic:", "a connection's handshakes")
	b.line("  distribution: constant", "assumed")
	if r.Handshake != nil {
		b.line("  mean: "+timeText(m.HandshakeMS), "with the boot's cpu, "+r.cpuNote(0))
	} else {
		b.line("  mean: "+timeText(m.HandshakeMS), r.cpuNote(0))
	}
	r.writeAggregator(b)
	r.writeServices(b)
	r.writeMessages(b)
	r.writeExample(b)
	return b.to.String()
}

// writeExample gives what a server does not show. Any other layer overrides it.
func (r *Result) writeExample(b *yamlWriter) {
	b.line("", "")
	b.comment("A restart, as an example. To change it, extend this file or use --set.")
	b.line("assumed:", "")
	b.line(`  start: "18:00"`, "")
	b.line("  duration: 15m", "")
	b.line("  topology: {latency: "+timeText(min(r.RoundTripMS/2, 5000))+"}", "measured from the load generator; give chargers their own link")
	b.line(fmt.Sprintf("  fleet: {evs: %d}", r.Held), "as many as were connected at once")
	b.line("  arrivals: []", "")
	b.line(`  events: [{kind: crash, at: "18:01", duration: 10s}]`, "")
	b.line("  client: {like: everest-2, connection: always}", "")
	var periods []string
	if r.Handshake != nil && r.HeartbeatS <= 0 && r.Model.job("heartbeat") >= 0 {
		periods = append(periods, "{name: heartbeat, every: 5m}")
	}
	if r.Handshake != nil && r.Model.job("meter") >= 0 {
		periods = append(periods, "{name: meter, every: 15m}")
	}
	if periods != nil {
		b.line("  messages: ["+strings.Join(periods, ", ")+"]", "")
	}
}

func (r *Result) writeAggregator(b *yamlWriter) {
	m := r.Model
	b.line("aggregator:", "")
	b.line("  hardware: server", "assumed; it gives only the watts")
	b.line(fmt.Sprint("  cores: ", m.Cores), r.coresNote())
	if calls := m.Jobs[0].Calls; calls != nil && !r.bootWaits() {
		b.line("  connect: {calls: ["+strings.Join(calls, ", ")+"]}", "assumed: the handshake's wait")
	}
	if i := m.job("authorize"); i >= 0 {
		b.line("  authorize: {"+m.Jobs[i].keys()+"}", r.cpuNote(i))
	}
	r.writeAdmission(b)
	if r.MaxConnections != nil {
		b.line(fmt.Sprint("  max_connections: ", *r.MaxConnections), "measured")
	} else {
		b.line("  # max_connections:", fmt.Sprintf("assumed unlimited: none was found up to %d", r.Held))
	}
	r.writeBacklog(b)
}

func (r *Result) writeAdmission(b *yamlWriter) {
	a := r.Admission
	if a == nil {
		return
	}
	b.line("  admission:", "boots were told to come back later")
	if a.Rate != nil {
		b.line("    rate: "+number(a.Rate.PerSecond), "measured")
	} else {
		served := r.Model.Cores
		if pool := r.Model.connectionPool(); pool != nil {
			served = pool.Pool
		}
		b.line(fmt.Sprint("    backlog: ", max(1, a.UnderWay-served)),
			fmt.Sprintf("assumed: it took %d at once, and no rate showed", a.UnderWay))
	}
	const day = 24 * 3600
	b.line(fmt.Sprintf("    interval: %ss", number(min(a.IntervalS, day))), "measured: the shortest that it gave")
	if a.SpreadS > 0 {
		b.line(fmt.Sprintf("    spread: %ss", number(min(a.SpreadS, day))), "measured: up to the longest; assumed uniform")
	}
}

func (r *Result) writeServices(b *yamlWriter) {
	header := "services:"
	if !slices.ContainsFunc(r.Model.Services, r.Model.isCalled) {
		header = "# " + header
	}
	if len(r.Model.Services) > 0 {
		b.line(header, "assumed: the fewest pools and calls that give what was seen")
	}
	for _, s := range r.Model.Services {
		b := &yamlWriter{to: b.to, off: !r.Model.isCalled(s)}
		pool, time := "measured, by Little's law", "measured: pool ÷ rate"
		switch {
		case s.Pool == Unlimited:
			pool = fmt.Sprint("assumed unlimited: it never filled, and has at least ", s.AtLeast)
			time = "measured: the latency that is left"
		case s.Basis == Assumed:
			pool, time = "assumed: without --pid a pool is a guess", "gives the measured rate"
		}
		distribution := "constant"
		if s.Variable {
			distribution = "exponential"
		}
		b.line("  - name: "+s.Name, "")
		b.line(fmt.Sprint("    pool: ", s.Pool), pool)
		b.line("    time: "+timeText(s.TimeMS), time)
		b.line("    distribution: "+distribution, "assumed: the nearer of the two")
		r.writeOverflow(b, s)
	}
}

// isCalled reports whether a service is used by more than the messages that are written as comments.
func (m Model) isCalled(s Service) bool {
	return slices.ContainsFunc(m.Jobs, func(j Job) bool {
		return j.Name != "status" && j.Name != "start-or-stop" && slices.Contains(j.Calls, s.Name)
	})
}

func (r *Result) writeOverflow(b *yamlWriter, s Service) {
	switch pool := r.Model.connectionPool(); {
	case s.TimeoutMS > 0:
		b.line("    timeout: "+timeText(s.TimeoutMS), "measured: those that waited so long failed")
	case s.QueueLimit != nil:
		b.line(fmt.Sprint("    queue_limit: ", *s.QueueLimit), "measured: any more failed at once")
	case pool != nil && pool.Name == s.Name && r.bootWaits() && r.CrowdWaitMS > 0:
		b.line("    # timeout:", fmt.Sprintf("assumed none: a boot was served after %s", timeText(r.CrowdWaitMS)))
	}
}

// writeMessages gives the calls that depend on a charger's firmware or sessions as comments.
func (r *Result) writeMessages(b *yamlWriter) {
	heartbeat, period := "- {name: heartbeat, action: heartbeat", "period assumed below"
	if r.HeartbeatS > 0 {
		heartbeat += fmt.Sprintf(", every: %.0fs", min(max(r.HeartbeatS, 1), 14*24*3600))
		period = "the server's period"
	}
	if r.Handshake == nil {
		return
	}
	boot := r.Model.Jobs[0]
	if !r.bootWaits() {
		boot.Calls = nil
	}
	b.line("messages:", "")
	b.line("  - {name: boot, action: boot, when: connect, "+boot.keys()+"}", "see synthetic.mean; assumed on every connection")
	for _, message := range []struct{ job, start, note string }{
		{"heartbeat", heartbeat, period},
		{"meter", "- {name: meter, action: meter", "period assumed below"},
		{"status", "# - {name: status, action: status, when: power-up", "add it if wanted"},
		{"start-or-stop", "# - {name: start, action: start, when: plug-in", "the mean of start and stop"},
		{"start-or-stop", "# - {name: stop, action: stop, when: unplug", "the mean of start and stop"},
	} {
		if i := r.Model.job(message.job); i >= 0 {
			b.line("  "+message.start+", "+r.Model.Jobs[i].keys()+"}", r.cpuNote(i)+"; "+message.note)
		}
	}
}

func (m Model) job(name string) int {
	return slices.IndexFunc(m.Jobs, func(j Job) bool { return j.Name == name })
}

func (j Job) keys() string {
	if j.Calls == nil {
		return "cpu: " + timeText(j.CPUMS)
	}
	return fmt.Sprintf("cpu: %s, calls: [%s]", timeText(j.CPUMS), strings.Join(j.Calls, ", "))
}

func (r *Result) cpuNote(job int) string {
	switch j := r.Model.Jobs[job]; {
	case j.Basis == Bound:
		return "a bound"
	case j.Basis == Assumed && j.CPUMS == 0 && job > 0:
		return "CPU time assumed"
	case j.Basis == Assumed:
		return "rate measured, assumed to be CPU time"
	}
	return "CPU time measured"
}

func (r *Result) coresNote() string {
	switch {
	case !r.ReadCPU:
		return "assumed: it stands for the whole server"
	case r.Model.CoresBasis == Assumed && r.Model.Cores == r.CPUsAllowed:
		return "assumed: all that the server may use"
	case r.Model.CoresBasis == Assumed:
		return "assumed: the fewest that could do what was seen"
	}
	return "measured: as many as the server could keep busy"
}

// timeText writes milliseconds to three figures, and at best a microsecond.
func timeText(ms float64) string {
	if ms < leastCPUMS/2 {
		return "0s"
	}
	return number(ms) + "ms"
}

func number(x float64) string {
	decimals := 0
	if x > 0 {
		decimals = min(3, max(0, 2-int(math.Floor(math.Log10(x)))))
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

type yamlWriter struct {
	to  *strings.Builder
	off bool // its lines are written as comments
}

func (b *yamlWriter) line(text, note string) {
	if b.off {
		text = "  # " + strings.TrimPrefix(text, "  ")
	}
	if note == "" {
		fmt.Fprintln(b.to, text)
	} else {
		fmt.Fprintf(b.to, "%-46s  # %s\n", text, note)
	}
}

func (b *yamlWriter) comment(text string) {
	for line := range strings.Lines(termtext.Wrap(text)) {
		b.to.WriteString("# " + strings.TrimLeft(line, " "))
	}
}
