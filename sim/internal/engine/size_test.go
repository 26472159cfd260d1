package engine

import (
	"testing"
	"time"

	"github.com/peaksim/peaksim/sim/internal/scenario"
)

func TestWhatIsTooLargeForAnEngineIsRefusedByItsKey(t *testing.T) {
	withMemory(t, 1e12)
	const part, model = "simulate a part of the area, with its share of the aggregators", "; use --engine model, which gives the same results"
	for _, c := range []struct {
		engine string
		sets   []string
		want   string
	}{
		{"model", []string{"fleet.evs=4_000_000", "client.connection=always"}, ""},
		{"model", []string{"fleet.evs=4_000_001", "client.connection=always"},
			"client.connection: 4000001 chargers are too many to hold connections; the limit is 4000000, so " + part},
		{"model", []string{"arrivals=[{kind: burst, count: 6_000_000}]"}, ""},
		{"model", []string{"arrivals=[{kind: burst, count: 6_000_001}]"},
			"arrivals: 6000001 requests in one second are too many; the limit is 6000000, so spread them, or " + part},
		{"libp2p", []string{"topology.aggregators=71", "gossip.enabled=true"}, ""},
		{"libp2p", []string{"topology.aggregators=72", "gossip.enabled=true"},
			"topology.regions: the aggregators gossip with 5112 neighbours in all, and the libp2p engine takes 5000" + model},
		{"libp2p", []string{"fleet.evs=25_001", "client.connection=always"},
			"client.connection: 25001 connections are open at once, and the libp2p engine takes 25000" + model},
		{"libp2p", []string{"arrivals=[{kind: burst, count: 3_000_001}]"},
			"arrivals: the run makes about 3000001 connections or more, and the libp2p engine takes 1500000" + model},
		{"libp2p", []string{"arrivals=[{kind: burst, count: 25_001}]"},
			"arrivals: under synthetic, 25001 connections are open at once, and the libp2p engine takes 25000" + model},
	} {
		_, err := prepareOn(t, c.engine, c.sets...)
		equal(t, c.sets[0], fault(err), c.want)
	}
}

func TestRealHostsAreForecastOnTheModel(t *testing.T) {
	// The third handshake times out at 250 ms, and is made again.
	s := prepared(t, scenario.Libp2p, three, "client={timeout: 250ms, retries: 1}")
	equal(t, "requests", s.Forecasts, []scenario.Forecast{{Connections: 4, MostOpen: 3}})
	s = prepared(t, scenario.Libp2p, "fleet.evs=2", "client.connection=always", "messages=[{name: meter, every: 10s}]")
	equal(t, "messages", s.Forecasts[0].Messages, 2*6)
}

func TestTheTotalCountsRequestsOrElseWhatIsForecast(t *testing.T) {
	s := resolve(t, instant, three, "schemes=[synthetic, ../../scenario/testdata/toy.yaml]")
	equal(t, "on the model", Total(s), 2*3)
	s.Forecasts = []scenario.Forecast{{Connections: 10, Messages: 60}, {Connections: 100, Messages: 12}}
	equal(t, "on real hosts", Total(s), 10+60/6+100+12/6)
}

// A connection takes 250 µs, or 600 µs with libp2p's own channel, and six messages take 250 µs.
func TestAnEffortIsOfTheConnectionsTheSchemeAndTheMessages(t *testing.T) {
	const us = time.Microsecond
	own := schemeOf(t, "{name: own, steps: [{ops: {new: 1}, bits: 8}, {ops: {new: 2}}], times: [{op: new, us: 100}]}")
	for set, want := range map[string]time.Duration{
		"topology.channel=plain": 1000*250*us + 100*250*us,
		"topology.channel=noise": 1000*600*us + 100*250*us,
		own:                      1000*(250+100+200)*us + 100*250*us,
	} {
		s := resolve(t, instant, set)
		equal(t, "without a forecast", Efforts(s), nil)
		s.Forecasts = []scenario.Forecast{{Connections: 1000, Messages: 600}}
		equal(t, set, Efforts(s), []time.Duration{want})
	}
}

// It is a ratio of CPU times, and no machine is a thousand times faster or slower than the profile's.
func TestSlownessComparesThisMachineWithTheProfile(t *testing.T) {
	if s := Slowness(); !(s > 0.001 && s < 1000) {
		t.Errorf("it is %v times slower", s)
	}
}
