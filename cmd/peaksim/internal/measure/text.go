package measure

import (
	"fmt"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/termtext"
)

var limitText = map[Limit]string{
	ServerCPU: "server's CPU", SharedCPU: "shared CPU", Waiting: "waiting", Server: "server",
	Generator: "load generator", TooFew: "too few chargers", Refusals: "refusals", Unclear: "CPU or pool",
}

// Text returns the result for a terminal.
func (r *Result) Text() string {
	title := r.Target
	if r.Version != "" {
		title += ", OCPP " + r.Version
	}
	rows := [][]string{{"WORK", "LIMITED BY", "MOST A SECOND", "ALONE ms", "CPU ms", "CORES"}}
	for _, o := range append([]Operation{r.Connection}, r.Calls...) {
		name, rate, cpu, cores := o.Name, number(o.PerSecond), "unknown", "unknown"
		if r.isConnection(o) && r.Handshake != nil {
			name += " and boot"
		}
		if o.Limit.IsBound() {
			rate = "at least " + rate
		}
		if o.ServerCores != nil {
			cpu, cores = number(1000**o.ServerCores/o.PerSecond), fmt.Sprintf("%.2f", *o.ServerCores)
		}
		rows = append(rows, []string{name, limitText[o.Limit], rate, number(o.UnloadedMS), cpu, cores})
	}
	return termtext.Wrap(title) + "\n" + termtext.Table(2, rows) + "\n" + termtext.Wrap(r.limitsText()) + termtext.Wrap(r.modelText())
}

func (r *Result) limitsText() string {
	text := fmt.Sprintf("A round trip takes %s ms. ", number(r.RoundTripMS))
	if r.MaxConnections != nil {
		text += fmt.Sprintf("The server admits %d connections and no more.", *r.MaxConnections)
	} else {
		text += fmt.Sprintf("The server held %d connections; a limit above that would not show.", r.Held)
	}
	text += r.backlogText()
	if r.DialLimit != nil {
		text += fmt.Sprintf(" It refuses dials past %s a second.", number(r.DialLimit.PerSecond))
	}
	switch a := r.Admission; {
	case a == nil:
	case a.Rate != nil:
		text += fmt.Sprintf(" Past %s boots a second, it asks for another after %s s.", number(a.Rate.PerSecond), number(a.IntervalS))
	default:
		text += fmt.Sprintf(" Past about %d boots at once, it asks for another after %s s.", a.UnderWay, number(a.IntervalS))
	}
	return text
}

func (r *Result) modelText() string {
	var b strings.Builder
	cores := "1 core"
	if r.Model.Cores > 1 {
		cores = fmt.Sprint(r.Model.Cores, " cores")
	}
	fmt.Fprintf(&b, "The workload has %s (%s)", cores, r.Model.CoresBasis)
	for _, s := range r.Model.Services {
		if s.Pool != Unlimited {
			user := r.Model.Jobs[slices.IndexFunc(r.Model.Jobs, func(j Job) bool { return slices.Contains(j.Calls, s.Name) })]
			calls := slices.DeleteFunc(slices.Clone(user.Calls), func(name string) bool { return name != s.Name })
			fmt.Fprintf(&b, ", and a pool of %d (%s) in which each %s holds a place for %s ms",
				s.Pool, s.Basis, user.Name, number(float64(len(calls))*s.TimeMS))
			if s.TimeoutMS > 0 {
				fmt.Fprintf(&b, " and waits at most %s ms for it", number(s.TimeoutMS))
			}
		}
	}
	b.WriteString(".")
	if !r.ReadCPU {
		b.WriteString(" Without --pid, work cannot be told from waiting: its rates and latencies are this server's, " +
			"but it cannot say what more cores or a larger pool would do.")
	}
	return b.String()
}
