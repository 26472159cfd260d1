package limit

import (
	"slices"
	"testing"
)

func TestEachLimitIsFoundByItsNameAndByItsKey(t *testing.T) {
	services := []string{"db", "cache"}
	var names, keys []string
	for _, l := range All(len(services)) {
		name, key := l.Name(services), l.Row().Key
		if l == BalancerDetect { // it shares the rate's name
			name = ""
		}
		if name != "" {
			names = append(names, name)
		}
		keys = append(keys, key)
		if WithKey(key) != l || name != "" && Named(name, services) != l {
			t.Errorf("%q and %q are not found again", name, key)
		}
	}
	// Results store these, so they can never change.
	if want := []string{"cpu", "listen_backlog", "max_connections", "balancer", "admission", "queue_limit", "db", "cache"}; !slices.Equal(names, want) {
		t.Errorf("the names are %q", names)
	}
	if last := keys[len(keys)-2:]; !slices.Equal(last, []string{"services.0.pool", "services.1.pool"}) {
		t.Errorf("the pools' keys are %q", last)
	}
}

func TestWhatIsNoLimitIsNone(t *testing.T) {
	for _, l := range []Limit{Named("none", nil), Named("", nil), Named("db", nil), WithKey("services.0.time"), WithKey("services.-1.pool")} {
		if _, isPool := l.Service(); l != None || isPool {
			t.Errorf("found %+v", l.Row())
		}
	}
}

func TestAServiceNamedLikeALimitIsAPool(t *testing.T) {
	if service, isPool := Named("admission", []string{"db", "admission"}).Service(); !isPool || service != 1 {
		t.Errorf("it is service %d, %v", service, isPool)
	}
}

func TestEachLimitCountsItsOwnRefusals(t *testing.T) {
	c := Connections{Max: 1, Refused: 2, Dropped: 3, Deferred: 4, Throttled: 5}
	for l, want := range map[Limit]int64{MaxConnections: 2, ListenBacklog: 3, Admission: 4, BalancerRate: 5} {
		if got := l.Row().Count(c); got != want {
			t.Errorf("%s counts %d, not %d", l.Name(nil), got, want)
		}
	}
}

func TestAPlanVariesASectionByANumberWithinIt(t *testing.T) {
	if a, q := Admission.Row().Number(), Queue.Row().Number(); a != "aggregator.admission.rate" || q != "aggregator.queue_limit" {
		t.Errorf("they are %s and %s", a, q)
	}
}
