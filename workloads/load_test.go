package workloads

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
	"unicode/utf16"
)

func parse(t testing.TB, text string, sets ...string) *Workload {
	t.Helper()
	w, err := Parse("testdata/w.yaml", []byte(text), sets...)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func marshal(t testing.TB, w *Workload) string {
	t.Helper()
	text, err := json.Marshal(w)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestDefaults(t *testing.T) {
	want := `{"version":1,"name":"w","seed":1,"start":"16:00","duration":"6h","schemes":["zhang"],` +
		`"synthetic":{"distribution":"exponential","mean":"10ms"},"tls13":{"resumption":false},` +
		`"fleet":{"evs":5000,"hardware":"cortex-a7","radio":"none","stay":{"median":"0s","sigma":0.5}},` +
		`"arrivals":[{"kind":"curve","curve":"home-weekday","share":1}],"events":[],` +
		`"topology":{"aggregators":1,"link":"ideal","latency":"25ms","jitter":"0s","bandwidth":"unlimited","loss":0,` +
		`"channel":"noise","regions":1,"neighbours":"mesh","zipf":0},` +
		`"aggregator":{"hardware":"cortex-a7","cores":1,"discipline":"fifo","drop_expired":false,"precompute":0,"charge_channel":false},` +
		`"client":{"timeout":"2s","retries":5,"backoff":{"kind":"full-jitter","base":"1s","doublings":5},"ping":"0s","pong_timeout":"5s",` +
		`"connection":"per-request","start_delay":"0s","failover":false},` +
		`"gossip":{"enabled":false,"interval":"250ms","latency":"5ms","redirect_above":"250ms"},` +
		`"live":{"duration":"20s","aggregator":1},"slo":[]}`
	for _, w := range []*Workload{parse(t, "{}"), parse(t, "arrivals: []", "arrivals=null")} {
		if got := marshal(t, w); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestDefaultsFollowOtherKeys(t *testing.T) {
	for _, c := range []struct{ text, set, want string }{
		{"topology: {loss: 0}", "topology.link=LTE", `"latency":"40ms","jitter":"10ms","bandwidth":"5 Mbit/s","loss":0,`},
		{"{}", "client.backoff.kind=ocpp", `{"kind":"ocpp","base":"1s","range":"2s","doublings":2,"whole_seconds":false,"restart":"0s"}`},
		{"client: {backoff: {kind: ocpp, base: 3s, range: 10s}}", "client.backoff.kind=fixed", `{"kind":"fixed","base":"3s"}`},
		{"topology: {aggregators: 2, mix: [{cores: 2}, {hardware: Paper}]}", "aggregator={cores: 4, idle_w: 0}",
			`[{"hardware":"cortex-a7","cores":2,"idle_w":0},{"hardware":"paper","cores":4,"idle_w":0}]`},
		{"{}", "arrivals.0={kind: poisson, rate: 1, at: 21:00}", `"evs":0,`},
		{"{}", "arrivals.0={kind: poisson, rate: 1, at: 21:00}", `"at":"21:00","duration":"1h"`},
		{"{}", "arrivals.0.share=40%", `{"kind":"curve","curve":"home-weekday","share":0.4}`},
		{"{}", "events.0={kind: crash, at: 17:00, duration: 1m}", `"spread":"5s","aggregator":1,"region":0,"connections":"silent"}`},
		{"{}", "events.0={kind: crash, at: 17:00, duration: 1m, region: 1}", `"aggregator":0,"region":1,`},
		{"{}", "schemes=[A,b]", `"schemes":["a","b"]`},
		{"{}", "schemes=a,b", `"schemes":["a","b"]`},
		{"aggregator: {queue_limit: 5}", "aggregator.queue_limit=null", `"cores":1,"discipline"`},
		{"{}", "aggregator.queue_limit=0", `"queue_limit":0`},
		{"{}", "seed=18446744073709551615", `"seed":18446744073709551615`},
		{"{}", "aggregator.hardware=Boards/Mine.yaml", `"hardware":"Boards/Mine.yaml"`},
	} {
		if got := marshal(t, parse(t, c.text, c.set)); !strings.Contains(got, c.want) {
			t.Errorf("%s with %s lacks %s:\n%s", c.text, c.set, c.want, got)
		}
	}
}

func TestJSONParsesBackToTheSameWorkload(t *testing.T) {
	names := []string{"testdata/everything.yaml"}
	for _, p := range Presets() {
		names = append(names, p.Name)
	}
	for _, name := range names {
		w, err := Load(name)
		if err != nil {
			t.Fatal(err)
		}
		indented, err := json.MarshalIndent(w, "", "\t")
		if err != nil {
			t.Fatal(err)
		}
		back := parse(t, string(indented))
		back.input, back.doc, back.warnings = w.input, w.doc, w.warnings
		if !reflect.DeepEqual(w, back) {
			t.Errorf("%s:\n%s\ncame back as\n%s", name, marshal(t, w), marshal(t, back))
		}
	}
}

func TestPresetsAreNamedAndQuiet(t *testing.T) {
	if !slices.ContainsFunc(Presets(), func(p Preset) bool { return p.Name == "after-work" }) {
		t.Error("after-work is missing")
	}
	for _, p := range Presets() {
		w, err := Load(strings.ToUpper(p.Name))
		if err != nil {
			t.Fatal(err)
		}
		if w.Name != p.Name || p.Summary == "" || len(w.Warnings()) > 0 {
			t.Errorf("%s: name %q, summary %q, warnings %q", p.Name, w.Name, p.Summary, w.Warnings())
		}
	}
}

func TestFilesAsPeopleTypeAndSaveThem(t *testing.T) {
	clean := "name: Tromsø\nstart: \"16:00\"\nduration: 90m\nfleet: {evs: 5000}\narrivals:\n  - {kind: curve, share: 0.4}\ngossip: {enabled: true, redirect_above: 1s}\n"
	wide := []byte{0xff, 0xfe}
	for _, u := range utf16.Encode([]rune(clean)) {
		wide = append(wide, byte(u), byte(u>>8))
	}
	want := marshal(t, parse(t, clean))
	for _, text := range []string{
		"\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		strings.ReplaceAll(clean, "\n", "\r"),
		strings.ReplaceAll(clean, "ø", "\xf8"),
		string(wide),
		"%YAML 1.2\n---\n" + clean + "...\n",
		"Name: Tromsø\nSTART: 16:00\nDuration: 1 H 30 min\nFleet:\n  EVs: 5_000\nArrivals:\n- Kind: Curve\n  Curve: Home-Weekday\n  Share: 40 %\nGossip: {Enabled: Yes, Redirect-Above: 1000 ms}",
		"{name: Tromsø, start: 4 pm, duration:1.5h, fleet: {evs: 5e3}, arrivals: [{share: 40%, kind: curve}], gossip: {enabled: on, redirect_above: 1s}}",
		`{"$schema":"x","name":"Troms\u00f8","duration":"90m","arrivals":[{"kind":"curve","share":0.4}],"gossip":{"enabled":true,"redirect_above":"1s"}}`,
	} {
		if got := marshal(t, parse(t, text)); got != want {
			t.Errorf("%q gives\n%s\nwant\n%s", text, got, want)
		}
	}
}

func TestFaultsNamePlaceKeyAndFix(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{"seed: 1\nduraton: 6h", `:2: duraton: unknown key; did you mean "duration"?`},
		{"fleet:\n  evs: 5\n  radio: wiif", `:3: fleet.radio: "wiif" is not known; did you mean "wifi"?`},
		{"fleet:\nevs: 5", ":2: evs: unknown key; it belongs under fleet"},
		{"fleet: {evs: 5,000}", "a comma ends a value"},
		{"fleet: {evs 5000}", "with a colon and a space"},
		{"fleet:\n  evs: 5,000", `:2: fleet.evs: the comma in "5,000" is ambiguous`},
		{"fleet: {evs: 5.000}", "the point in"},
		{"fleet: {evs: 2.5}", "expected a whole number"},
		{"fleet: 5000", `fleet: expected keys, as in {evs: ...}, not "5000"`},
		{"seed: 1\nSeed: 2", ":2: seed: given twice (first on line 1)"},
		{"{\n\t\"seed\": 1,\n\t\"name\": [1]\n}", ":3: name: expected a single value"},
		{"duration: 6", `duration: "6" needs a unit`},
		{"start: 960", "expected a time of day"},
		{"version: 2\nnovelty: 1", ":1: version: this peaksim reads version 1"},
		{"arrivals:\n- kind: poison", `:2: arrivals.0.kind: "poison" is not known; did you mean "poisson"?`},
		{"arrivals:\n- type: burst", `did you mean "kind"?`},
		{"arrivals:\n- count: 1", "arrivals.0.kind: missing; choose from curve, gaussian"},
		{"arrivals:\n- kind: burst\n  rate: 3", ":3: arrivals.0.rate: not a key of kind burst, which takes at, count, spread"},
		{"arrivals:\n- kind: curve\n- kind: burst", ":3: arrivals.1.count: missing; kind burst needs it"},
		{"arrivals: {kind: curve}", "expected a list"},
		{"arrivals: [{kind: curve, share: 40}]", "did you mean 40%?"},
		{"arrivals: [{kind: curve, curve: home}]", `did you mean "home-weekday"?`},
		{"arrivals: [{kind: curve, curve: [1, 0]}]", "is zero throughout the run"},
		{"arrivals: [{kind: curve, curve: []}]", "has no weights"},
		{"arrivals: [{kind: curve, curve: [1, -1]}]", "arrivals.0.curve.1: -1 is too small"},
		{"arrivals: [{kind: curve, column: x}]", "only to a curve in a table file"},
		{"arrivals: [{kind: gaussian, peak: 3:00, sd: 1m}]", "too far outside the run"},
		{"arrivals: [{kind: timer, at: 22:00}]", "arrivals.0.at: 22:00 is outside the run, which starts at 16:00 and lasts 6h"},
		{"arrivals: [{kind: log, file: absent.csv}]", "arrivals.0.file: "},
		{"arrivals: [{kind: log, file: sessions.csv, date: 20.12.2019}]", "arrivals.0.date: expected a date such as"},
		{"arrivals: [{kind: log, file: sessions.csv, date: 2001-01-01}]", "it runs from 2021-03-01 to 2021-10-31"},
		{"live: {from: 15:59}", "live.from: 15:59 is outside the run"},
		{"live: {aggregator: 2}", "there is no aggregator 2"},
		{"events: [{kind: crash, at: 17:00, duration: 1m, aggregator: 2}]", "events.0.aggregator: there is no aggregator 2"},
		{"events: [{kind: crash, at: 17:00, duration: 1m, region: 2}]", "there is no region 2"},
		{"events: [{kind: crash, at: 17:00, duration: 1m, region: 1, aggregator: 1}]", "one aggregator or one region"},
		{"events: [{kind: background, share: 100%}]", "must be below 100%"},
		{"client: {backoff: {kind: fixed, doublings: 2}}", "not a key of kind fixed"},
		{"client: {backoff: {base: 1h, doublings: 30}}", "the longest wait"},
		{"topology: {regions: 2}", "2 regions need as many aggregators"},
		{"topology: {shares: [1, 2]}", "give one for each"},
		{"topology: {shares: [0]}", "all are zero"},
		{"topology: {shares: [1], zipf: 1}", "keep one"},
		{"aggregator: {idle_w: 5, max_w: 2}", "is below idle_w"},
		{"schemes: []", "name from 1 to 100 schemes"},
		{"schemes: [a, A]", "listed twice"},

		{"arrivals: [" + strings.Repeat("{kind: periodic, every: 1h},", 17) + "]", "the limit is 16 periodic"},
		{"duration: 15d", "the limit is 14d"},
		{"duration: 300000000h", "too large"},
		{"duration: -1h", "negative"},
		{"fleet: {evs: 100_000_001}", "the limit is 100_000_000"},
		{"fleet: {evs: 1e30}", "too large"},
		{"seed: -1", "too small"},
		{"topology: {aggregators: 10001}", "the limit is 10_000"},
		{"topology: {aggregators: 0}", "the least is 1"},
		{"topology: {latency: 6s}", "the limit is 5s"},
		{"topology: {loss: 51%}", "the limit is 50%"},
		{"topology: {zipf: .nan}", "expected a number"},
		{"topology: {zipf: .inf}", "expected a number"},
		{"topology: {zipf: 1e999}", "too large"},
		{"aggregator: {cores: 1025}", "the limit is 1024"},
		{"client: {timeout: 25h}", "the limit is 24h"},
		{"client: {retries: 1001}", "the limit is 1000"},
		{"arrivals: [{kind: poisson, rate: 5000}]", "arrivals.0: the run would make about 1.08e+08 requests"},
		{"arrivals: [{kind: replay, rate: 5000}]", "the limit is 100 million"},
		{"arrivals: [{kind: curve}, {kind: periodic, every: 1ms}]", "arrivals.1: the run would make"},
	} {
		_, err := Parse("testdata/w.yaml", []byte(c.text))
		if e, ok := errors.AsType[*Error](err); !ok || e.Line == 0 || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want a line and %s", c.text, err, c.want)
		}
	}
}

func TestSettingsAreBlamed(t *testing.T) {
	for set, want := range map[string]string{
		"client.timeout=5":      `"5" needs a unit`,
		"clint.timeout=5s":      `clint: unknown key; did you mean "client"?`,
		"arrivals.0.rate=5":     "not a key of kind curve",
		"arrivals.5.share=1":    "arrivals has no item 5",
		"arrivals.share=1":      "as in arrivals.0.share",
		"seed.x=1":              "seed is a single value",
		"seed":                  "write key.path=value",
		"seed=":                 "write key.path=value",
		"schemes=[a":            "not valid YAML",
		"fleet={evs: 1, no: 2}": "fleet.no: unknown key",
	} {
		_, err := Parse("w.yaml", []byte("seed: 1\nclient: {timeout: 1s}"), set)
		if err == nil || !strings.HasPrefix(err.Error(), "--set "+set+": ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", set, err, want)
		}
	}
}

func TestRejectFindsTheValue(t *testing.T) {
	w, cause := parse(t, "schemes:\n  - a\n  - b\nfleet: {evs: 1}", "aggregator.hardware=x"), errors.New("no")
	for key, want := range map[string]string{
		"schemes.1":           "testdata/w.yaml:3: schemes.1: no",
		"fleet.hardware":      "testdata/w.yaml:4: fleet.hardware: no",
		"slo":                 "testdata/w.yaml: slo: no",
		"aggregator.hardware": "--set aggregator.hardware=x: no",
	} {
		if err := w.Reject(key, cause); err.Error() != want || !errors.Is(err, cause) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestLoadSaysWhatIsMissing(t *testing.T) {
	for name, want := range map[string]string{
		"afterwork":           `did you mean "after-work"?`,
		"testdata/everything": `did you mean "testdata/everything.yaml"?`,
		"absent.yaml":         "absent.yaml: file does not exist",
		"testdata":            "is a folder",
	} {
		if _, err := Load(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
}

func TestResultsFolderDoesNotHideAPreset(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.Mkdir("after-work", 0o700); err != nil {
		t.Fatal(err)
	}
	if _, err := Load("after-work"); err != nil {
		t.Error(err)
	}
}

func TestWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"arrivals: [{kind: burst, count: 5, at: 18:00}, {kind: timer, at: 17:00}]": "arrivals.1: finds nobody plugged in",
		"arrivals: [{kind: curve}, {kind: periodic, every: 7h}]":                   "for a whole period",
		"arrivals: [{kind: burst, count: 5, at: 21:59, spread: 2m}]":               "reaches past the run's end",
		"arrivals: [{kind: curve}, {kind: curve, share: 0.5}]":                     "add up to 1.5",
		"arrivals: [{kind: gaussian, peak: 15:00, sd: 1h}]":                        "on the peak's flank",
		"arrivals: []": "no EV makes a request",
		"fleet: {evs: 5}\narrivals: [{kind: poisson, rate: 1}]": "fleet.evs: has no effect",
		"events: [{kind: power-cut, at: 21:00, duration: 1h}]":  "outlasts the run",
		"topology: {mix: [{cores: 1}, {cores: 2}]}":             "the rest are unused",
	} {
		if got := parse(t, text).Warnings(); len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("%q: got %q, want %s", text, got, want)
		}
	}
}

func TestWithSharesLogsAndLeavesTheOriginal(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "log.csv"), "start\n2021-03-01 17:01:00\n2021-03-01 18:12:00\n")
	writeFile(t, filepath.Join(dir, "w.yaml"), "arrivals: [{kind: log, file: log.csv}]")
	w, err := Load(filepath.Join(dir, "w.yaml"), "seed=7")
	if err != nil {
		t.Fatal(err)
	}
	before := marshal(t, w)
	if err := os.RemoveAll(dir); err != nil {
		t.Fatal(err)
	}
	var wg sync.WaitGroup
	for scale := range 8 {
		wg.Go(func() {
			v, err := w.With(fmt.Sprint("arrivals.0.scale=", scale))
			if err != nil {
				t.Error(err)
			} else if n := len(collect(t, v, 1)); n != 2*scale || v.Seed != 7 {
				t.Errorf("scale %d: %d arrivals, seed %d", scale, n, v.Seed)
			}
		})
	}
	wg.Wait()
	if v, err := w.With(); err != nil || marshal(t, v) != before || marshal(t, w) != before {
		t.Errorf("the original changed (%v)", err)
	}
}

func TestOffsetCrossesMidnight(t *testing.T) {
	w := parse(t, "start: 22:00")
	for at, want := range map[time.Duration]time.Duration{22: 0, 23: 1, 0: 2, 21: 23} {
		if got := w.Offset(TimeOfDay(at * time.Hour)); got != want*time.Hour {
			t.Errorf("%d:00 is %v after 22:00, want %dh", int(at), got, int(want))
		}
	}
}

// FuzzParse checks that any input gives a located error, or a workload that
// parses back to itself and streams in order.
func FuzzParse(f *testing.F) {
	everything, err := os.ReadFile("testdata/everything.yaml")
	if err != nil {
		f.Fatal(err)
	}
	var plain []byte
	for line := range bytes.Lines(everything) {
		if !bytes.Contains(line, []byte(".csv")) {
			plain = append(plain, line...)
		}
	}
	f.Add(plain, "seed=2")
	f.Add([]byte(Presets()[0].Text), "arrivals.0.share=1%")
	f.Add([]byte(`{"arrivals": [{"kind": "burst", "count": 3}]}`), "schemes=[a,b]")
	f.Add([]byte("aggregator: &a {cores: 2}\ntopology: {mix: [{<<: *a}]}"), "topology.bandwidth=1.5 Mbps")
	f.Fuzz(func(t *testing.T, data []byte, set string) {
		// Inputs must not choose files to open, so paths stay in an empty folder.
		if bytes.ContainsAny(data, "\\\x00") || strings.Contains(set, `\`) || namesAFolder.Match(data) || namesAFolder.MatchString(set) {
			t.Skip()
		}
		const name = "testdata/absent/w.yaml"
		w, err := Parse(name, data)
		if err == nil {
			if changed, setErr := w.With(set); setErr == nil {
				w = changed
			} else if _, ok := errors.AsType[*Error](setErr); !ok {
				t.Fatalf("unlocated error %q", setErr)
			}
		} else if _, ok := errors.AsType[*Error](err); !ok || strings.Contains(err.Error(), "\n") {
			t.Fatalf("unlocated or long error %q", err)
		} else {
			return
		}
		back, err := Parse(name, []byte(marshal(t, w)))
		if err != nil || marshal(t, back) != marshal(t, w) {
			t.Fatalf("%s does not parse back (%v)", marshal(t, w), err)
		}
		if w.ExpectedRequests() < 20_000 && w.Fleet.EVs < 20_000 {
			collect(t, w, 1)
		}
	})
}

// namesAFolder matches a slash, other than that of "bit/s", or "..".
var namesAFolder = regexp.MustCompile(`(^|[^t])/|\.\.`)

func TestEditedFieldsMeanWhatTheySay(t *testing.T) {
	w, err := Parse("w.yaml", []byte("arrivals: [{kind: burst, count: 5}]\ntopology: {mix: [{hardware: pi4}]}\naggregator: {queue_limit: 3}"))
	if err != nil {
		t.Fatal(err)
	}
	w.Arrivals = append(w.Arrivals, Source{Kind: "burst", At: w.Start, Count: 7})
	w.Topology.Link, w.Aggregator.QueueLimit, w.Schemes = "lte", nil, []string{"tls13"}
	same, err := w.With()
	if err != nil || marshal(t, same) != marshal(t, w) || w.ExpectedRequests() != 12 {
		t.Fatalf("%v: %d requests in\n%s\nwant 12 in\n%s", err, w.ExpectedRequests(), marshal(t, same), marshal(t, w))
	}
	// A default that was not edited still follows its key.
	if more, err := w.With("aggregator.cores=4"); err != nil || more.Topology.Mix[0].Cores != 4 || more.Schemes[0] != "tls13" {
		t.Errorf("%v: %s", err, marshal(t, more))
	}
	if _, err := new(Workload).With(); err == nil {
		t.Error("the zero workload was taken")
	}
}
