package workloads

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"
)

func TestALikeGivesOnlyDefaults(t *testing.T) {
	w := parse(t, "client: {like: EVerest-2, timeout: 7s, backoff: {range: 9s}}")
	want := Backoff{Kind: "ocpp", Base: Duration(time.Second), Range: Duration(9 * time.Second), Doublings: 2, WholeSeconds: true, Restart: Duration(2 * time.Second)}
	if c := w.Client; c.Timeout != Duration(7*time.Second) || c.Retries != Forever || c.Backoff != want || c.Connection != "per-request" {
		t.Errorf("%+v", c)
	}
	other, err := w.With("client.like=microocpp", "client.backoff=null")
	if err != nil || other.Client.Backoff != (Backoff{Kind: "fixed", Base: Duration(5 * time.Second)}) {
		t.Errorf("the first like lingers: %+v, error %v", other, err)
	}
	if b := parse(t, "client: {like: ocpp-go, backoff: {kind: fixed}}").Client.Backoff; b.Base != Duration(time.Second) {
		t.Errorf("another kind of back-off got %+v", b)
	}
}

func TestAMixInheritsWhatItsLikesDoNotGive(t *testing.T) {
	w := parse(t, "client: {timeout: 3s, mix: [{like: ocpp-go, share: 30%}, {share: 70%, retries: forever}]}")
	if m := w.Client.Shares(); m[0].Timeout != Duration(30*time.Second) || m[1].Timeout != Duration(3*time.Second) || m[1].Retries != Forever {
		t.Errorf("%+v", m)
	}
	if again := parse(t, marshal(t, w)); !reflect.DeepEqual(again.Client, w.Client) || len(again.Warnings()) > 0 {
		t.Errorf("written and read again: %+v, %q", again.Client, again.Warnings())
	}
}

func TestAnOptionalKeyReachesOnlyThePartsOfAMixWithoutALike(t *testing.T) {
	const second = Duration(time.Second)
	w := parse(t, `client: {like: microocpp, dial_timeout: 7s, ping: 9s,
  mix: [{share: 50%}, {share: 25%, like: iso15118}, {share: 25%, dial_timeout: 1s, ping: 0s}]}`)
	fixed := Backoff{Kind: "fixed", Base: 5 * second}
	micro, iso := ClientPolicy{CallRetries: new(0), MessageAttempts: 3}, ClientPolicy{CallRetries: new(0), SetupTimeout: 20 * second}
	for i, want := range []ClientShare{
		{Share: 0.5, Timeout: 40 * second, Retries: Forever, Ping: 9 * second, DialTimeout: 7 * second, OnTimeout: "keep", ClientPolicy: micro},
		{Share: 0.25, Like: "iso15118", Timeout: 2 * second, Ping: 9 * second, ClientPolicy: iso},
		{Share: 0.25, Timeout: 40 * second, Retries: Forever, DialTimeout: second, OnTimeout: "keep", ClientPolicy: micro},
	} {
		want.Backoff, want.PongTimeout = fixed, w.Client.PongTimeout
		if got := w.Client.Shares()[i]; !reflect.DeepEqual(got, want) {
			t.Errorf("part %d is\n%+v, not\n%+v", i, got, want)
		}
	}
}

func TestEachWarningHasItsCodeAndKey(t *testing.T) {
	for text, want := range map[string]string{
		"{duration: 1m, events: [{kind: crash, at: '16:00', duration: 2m}], arrivals: []}": "outlasts-run events.0.duration;",
		"{duration: 1m, arrivals: [{kind: burst, count: 1, spread: 2m}]}":                  "past-end arrivals.0.spread;",
		"arrivals: []": "no-requests arrivals;",
		"arrivals: [{kind: curve}, {kind: curve}]": "extra-evs arrivals;",
		"topology: {zipf: 1}":                      "no-effect topology.zipf;",
	} {
		var got string
		for _, w := range parse(t, text).CodedWarnings() {
			if w.Key != "events.0" { // it strikes nobody
				got += fmt.Sprint(w.Code, " ", w.Key, ";")
			}
		}
		if got != want {
			t.Errorf("%s: %s, not %s", text, got, want)
		}
	}
}

func TestFaultsInTheBackEndAndClient(t *testing.T) {
	for text, want := range map[string]string{
		"aggregator: {connect: {calls: [db]}}":                                                       "aggregator.connect.calls.0: there are no services",
		"{services: [{name: db, pool: 1, time: 1s}], messages: [{name: m, every: 1m, calls: [bd]}]}": `messages.0.calls.0: no service is called "bd"; did you mean "db"?`,
		"services: [{name: db, pool: 1, time: 1s}, {name: db, pool: 1, time: 1s}]":                   "services.1.name: \"db\" is listed twice",
		"services: [{name: db, time: 1s}]":                                                           "services.0.pool: missing",
		"messages: [{name: m}]":                                                                      "messages.0: give either every",
		"messages: [{name: m, when: connect, aligned: true}]":                                        "messages.0.aligned: applies only",
		"aggregator: {admission: {interval: 5s}}":                                                    "give a rate, a backlog or both",
		"client: {retries: always}":                                                                  "or write forever",
		"client: {retries: -1}":                                                                      "the least is 0",
		"client: {retries: forever, backoff: {kind: fixed, base: 0s}}":                               "must wait in between",
		"client: {like: everest}":                                                                    "did you mean",
		"client: {mix: [{like: ocpp-go, share: 30%}]}":                                               "add up to 30%",
		"arrivals: [{kind: timer, at: '16:00', every: 1s}]":                                          "would fire over 5000 times",
		"{client: {connection: always}, messages: [{name: m, every: 1ms}]}":                          "the limit is 1,000 million",
	} {
		if _, err := Parse("w.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", text, err, want)
		}
	}
}

func TestKeysWithNoEffectGetAWarning(t *testing.T) {
	for text, key := range map[string]string{
		"{schemes: tls13, synthetic: {mean: 5ms}}":  "synthetic.mean",
		"tls13: {resumption: true}":                 "tls13.resumption",
		"gossip: {interval: 1s}":                    "gossip.interval",
		"client: {failover: true}":                  "client.failover",
		"messages: [{name: m, every: 1m}]":          "messages",
		"services: [{name: db, pool: 1, time: 1s}]": "services.0",
		"aggregator: {admission: {rate: 5}}":        "aggregator.admission",
		"{client: {connection: always}, events: [{kind: crash, at: '17:00', duration: 1m, spread: 1m}]}": "events.0.spread",
	} {
		if got := parse(t, text).Warnings(); len(got) != 1 || !strings.Contains(got[0], ": "+key+": has no effect") {
			t.Errorf("%s: warnings %q", text, got)
		}
	}
}

func TestARepeatingTimerKeepsToTheClock(t *testing.T) {
	for at, want := range map[string]string{"17:30": "[1h30m0s 3h30m0s 5h30m0s]", "00:00": "[0s 2h0m0s 4h0m0s]", "15:00": "[1h0m0s 3h0m0s 5h0m0s]"} {
		w := parse(t, "{fleet: {evs: 10}, arrivals: [{kind: timer, every: 2h, at: '"+at+"'}]}")
		if got := fmt.Sprint(w.Firings(w.Arrivals[0])); got != want || w.ExpectedRequests() != 30 {
			t.Errorf("from %s: %d requests at %s, want 30 at %s", at, w.ExpectedRequests(), got, want)
		}
	}
}
