package workloads

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/limit"
	"github.com/peaksim/peaksim/internal/yamlfile"
)

// A Service, such as a database, is called by the aggregators. A call holds a place
// in its pool, and no core.
type Service struct {
	Name         string   `json:"name" required:"true"`
	Pool         int      `json:"pool" required:"true" min:"1" max:"100_000_000"`
	Time         Duration `json:"time,omitempty" min:"1us" max:"1h"` // the mean of one call; optional if it has Calls
	Distribution string   `json:"distribution" default:"exponential" oneof:"exponential constant"`
	Timeout      Duration `json:"timeout,omitempty" max:"24h" absent:"none"`                            // of the wait for a place; zero: none
	QueueLimit   *int     `json:"queue_limit,omitempty" min:"0" max:"1_000_000_000" absent:"unlimited"` // waiting places; nil: unlimited
	// PerAggregator gives each aggregator a pool of its own. Otherwise all share one.
	PerAggregator bool `json:"per_aggregator,omitempty"`
	// Calls names other services. A call makes them in turn after Time, and keeps its place meanwhile.
	Calls *[]string `json:"calls,omitempty" items:"100" absent:"none"`
}

// Callees returns the names in Calls.
func (s *Service) Callees() []string {
	if s.Calls == nil {
		return nil
	}
	return *s.Calls
}

func (w *Workload) serviceNames() (names []string) {
	for _, s := range w.Services {
		names = append(names, s.Name)
	}
	return names
}

// findService checks that a name is a service's, in any letter case, and spells it as the service does.
func (w *Workload) findService(key string, name *string) error {
	names := w.serviceNames()
	switch i := slices.IndexFunc(names, func(n string) bool { return strings.EqualFold(n, *name) }); {
	case len(names) == 0:
		return w.rejectf(key, "there are no services; add one, as in services: [{name: db, pool: 20, time: 15ms}]")
	case i < 0:
		return w.rejectf(key, "no service is called %s; %s", yamlfile.Quote(*name), yamlfile.Suggest(*name, names))
	case !slices.Contains(names, *name):
		*name = names[i]
	}
	return nil
}

// A callList names the services that are called in turn, at a key of the workload.
type callList struct {
	key   string
	calls []string
}

// callLists returns those of the aggregators' work, the messages and the services.
func (w *Workload) callLists() []callList {
	a, none := w.Aggregator, &Work{}
	lists := []callList{
		{"aggregator.connect.calls", cmp.Or(a.Connect, none).Calls},
		{"aggregator.authorize.calls", cmp.Or(a.Authorize, none).Calls},
		{"aggregator.ping.calls", cmp.Or(a.Ping, none).Calls},
	}
	for i, m := range w.Messages {
		lists = append(lists, callList{fmt.Sprint("messages.", i, ".calls"), m.Calls})
	}
	for i, s := range w.Services {
		lists = append(lists, callList{fmt.Sprint("services.", i, ".calls"), s.Callees()})
	}
	return lists
}

func (w *Workload) checkServices() error {
	names := w.serviceNames()
	for i, s := range w.Services {
		key := fmt.Sprint("services.", i)
		if err := w.checkName(key+".name", s.Name, names[:i]); err != nil {
			return err
		}
		if s.Name == limit.CPU.Name(nil) {
			return w.rejectf(key+".name", "cpu stands for the aggregators' cores in results; choose another name")
		}
		if s.Time == 0 && len(s.Callees()) == 0 {
			return w.rejectf(key+".time", "missing; a service needs a time, or calls to other services")
		}
	}
	for _, list := range w.callLists() {
		for i := range list.calls {
			if err := w.findService(fmt.Sprint(list.key, ".", i), &list.calls[i]); err != nil {
				return err
			}
		}
	}
	if a := w.Aggregator.Admission; a != nil && a.Rate == 0 && a.Backlog == 0 {
		if !w.given("aggregator.admission.rate") && !w.given("aggregator.admission.backlog") {
			return w.rejectf("aggregator.admission", "give a rate, a backlog or both")
		}
		w.Aggregator.Admission = nil // they are unlimited
	}
	return w.checkNestedCalls()
}

// mostNestedCalls limits what one call may lead to, which can double with each service.
const mostNestedCalls = 10_000

// checkNestedCalls refuses services that call each other in a circle, which would never end.
func (w *Workload) checkNestedCalls() error {
	names := w.serviceNames()
	totals := make([]int, len(names)) // the calls that one call comes to, once that is known
	var visit func(i int, path []string) error
	visit = func(i int, path []string) error {
		if totals[i] > 0 {
			return nil
		}
		path, total := append(path, names[i]), 1
		for n, name := range w.Services[i].Callees() {
			key, callee := fmt.Sprint("services.", i, ".calls.", n), slices.Index(names, name)
			if from := slices.Index(path, name); from >= 0 {
				return w.rejectf(key, "services call each other in a circle: %s calls %s; remove one of those calls",
					strings.Join(path[from:], " calls "), name)
			}
			if err := visit(callee, path); err != nil {
				return err
			}
			if total += totals[callee]; total > mostNestedCalls {
				return w.rejectf(key, "one call to %s leads to over %d others, which is the limit", names[i], mostNestedCalls)
			}
		}
		totals[i] = total
		return nil
	}
	for i := range names {
		if err := visit(i, nil); err != nil {
			return err
		}
	}
	return nil
}
