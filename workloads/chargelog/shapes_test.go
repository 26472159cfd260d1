package chargelog

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// traffic is an afternoon in Oslo, in summer time. Each charger boots, has heartbeats
// every 10 minutes, and two sessions with meter values every 2 minutes. All count their
// message ids from 1. It returns the exchanges in order of time, and what they add up to.
func traffic(names ...string) ([]exchange, figures) {
	random := rand.New(rand.NewPCG(1, 2))
	want := figures{Chargers: len(names), HeartbeatS: 600, InSessionS: 120, Calls: map[string]int{}}
	var all []exchange
	for _, name := range names {
		var own []exchange
		send := func(at time.Time, action, call, conf string) {
			now := at.Format(time.RFC3339)
			at = at.Add(time.Duration(random.IntN(400)) * time.Millisecond)
			own = append(own, exchange{at, name, "", action, strings.ReplaceAll(call, "NOW", now), strings.ReplaceAll(conf, "NOW", now)})
			want.Calls[action]++
		}
		boot := time.Date(2025, 6, 17, 13, 0, random.IntN(600), 0, time.UTC)
		send(boot, "BootNotification", `{"chargePointVendor":"Example","chargePointModel":"W22"}`,
			`{"currentTime":"NOW","interval":600,"status":"Accepted"}`)
		for i := range 24 {
			send(boot.Add(time.Duration(i+1)*10*time.Minute), "Heartbeat", "{}", `{"currentTime":"NOW"}`)
		}
		for i := range 2 {
			start, id := boot.Add(time.Duration(300+7200*i+random.IntN(1800))*time.Second), 100+want.Used
			want.Used++
			want.Hours[start.Hour()+2]++
			send(start.Add(-3*time.Second), "StatusNotification", `{"connectorId":1,"errorCode":"NoError","status":"Preparing"}`, "{}")
			send(start, "StartTransaction", fmt.Sprintf(`{"connectorId":1,"idTag":"CARD%d","meterStart":0,"timestamp":"NOW"}`, id),
				fmt.Sprintf(`{"idTagInfo":{"status":"Accepted"},"transactionId":%d}`, id))
			stop := start.Add(time.Duration(1200+random.IntN(1800)) * time.Second)
			for at := start.Add(2 * time.Minute); at.Before(stop); at = at.Add(2 * time.Minute) {
				const values = `{"connectorId":1,"meterValue":[{"timestamp":"NOW","sampledValue":[{"value":"%d"}]}],"transactionId":%d}`
				send(at, "MeterValues", fmt.Sprintf(values, random.IntN(9000), id), "{}")
			}
			send(stop, "StopTransaction", fmt.Sprintf(`{"meterStop":9000,"timestamp":"NOW","transactionId":%d}`, id), "{}")
		}
		slices.SortStableFunc(own, func(a, b exchange) int { return a.at.Compare(b.at) })
		for i := range own {
			own[i].id = strconv.Itoa(i + 1)
		}
		all = append(all, own...)
	}
	slices.SortStableFunc(all, func(a, b exchange) int { return a.at.Compare(b.at) })
	return all, want
}

// A shape is how some software logs. In its lines, <F> is the frame: <qF> quoted for CSV, <eF> escaped, <pF> over
// several lines, <nF> as Node.js prints it. <T layout> is the local time and <U layout> UTC. <C> is the charger, <I> the
// message id and <A> the action; <S> a word for each charger and hour, and <R> a small random number. <in|out> is either word.
type shape struct {
	header, line string
	alone        bool                     // it is one charger's own log
	finish       func(line string) string // what a collector does to each message's text
}

var (
	placeholder = regexp.MustCompile(`<([TU]) ([^>]+)>|<([^<>|]*)\|([^<>|]*)>|<[a-z]?[A-Z]>`)
	quotedKey   = regexp.MustCompile(`"(\w+)":`)
)

func (s shape) write(all []exchange) string {
	random := rand.New(rand.NewPCG(3, 4))
	var text strings.Builder
	text.WriteString(s.header)
	for _, e := range all {
		for half, frame := range []string{fmt.Sprintf("[2,%q,%q,%s]", e.id, e.action, e.call), fmt.Sprintf("[3,%q,%s]", e.id, e.conf)} {
			at := e.at.Add(time.Duration(half) * 20 * time.Millisecond)
			var pretty bytes.Buffer
			_ = json.Indent(&pretty, []byte(frame), "", "  ") // the frame is valid
			line := placeholder.ReplaceAllStringFunc(s.line, func(found string) string {
				switch m := placeholder.FindStringSubmatch(found); {
				case m[2] == "epoch":
					return strconv.FormatInt(at.UnixMilli(), 10)
				case m[1] == "T":
					return at.In(time.FixedZone("CEST", 7200)).Format(m[2])
				case m[1] == "U":
					return at.Format(m[2])
				case strings.Contains(found, "|"):
					return m[3+half]
				}
				return map[string]string{
					"<F>": frame, "<qF>": `"` + strings.ReplaceAll(frame, `"`, `""`) + `"`, "<eF>": strings.ReplaceAll(frame, `"`, `\"`),
					"<pF>": pretty.String(), "<nF>": strings.ReplaceAll(quotedKey.ReplaceAllString(pretty.String(), "$1:"), `"`, "'"),
					"<C>": e.charger, "<I>": e.id, "<A>": e.action, "<R>": strconv.Itoa(10 + random.IntN(8)),
					"<S>": fmt.Sprintf("%08x", shortHash([]byte(e.charger+at.Format("15")))),
				}[found]
			})
			if s.finish != nil {
				line = s.finish(line)
			}
			text.WriteString(line + "\n")
		}
	}
	return text.String()
}

// wrapped breaks a line anywhere, and repeats its prefix.
func wrapped(line string) string {
	at := strings.Index(line, ":681:") + len(":681:")
	var lines []string
	for part := range slices.Chunk([]byte(line[at:]), 80) {
		lines = append(lines, line[:at]+string(part))
	}
	return strings.Join(lines, "\n")
}

const iso = "2006-01-02T15:04:05.000Z07:00"

var shapes = map[string]shape{
	"SteVe": {line: "[INFO ] <U 2006-01-02 15:04:05,000> de.rwth.idsg.steve.ocpp.ws.WebSocketLogger (qtp1311135309-<R>) - " +
		"[chargeBoxId=<C>, sessionId=<S>] <Received|Sending>: <F>"},
	"SteVe, with tabs": {line: "[INFO]\t<T 2006-01-02\t15:04:05,000>\tWebSocketLogger\t(qtp13-<R>)\t-\t" +
		"[chargeBoxId=<C>,\tsessionId=<S>]\t<Received|Sending>:\t<F>"},
	"CitrineOS's table": {header: "id,stationId,correlationId,origin,protocol,action,message,timestamp,tenantId\n",
		line: "<R><R><R>,<C>,<I>,<cs|csms>,ocpp1.6,<A>,<qF>,<U 2006-01-02 15:04:05.000-07>,1"},
	"CitrineOS's console": {line: "\x1b[37m<U 2006-01-02 15:04:05.000>\x1b[39m\t\x1b[32mDEBUG\x1b[39m\t" +
		"router.js:<573|631>\tCitrineOS Logger:MessageRouterImpl\t" +
		"<Ongoing Call finished, proceeding with call|Process CallResult> <C> <nF>"},
	"ocpp-go": {line: `time="<T 2006-01-02T15:04:05Z07:00>" level=debug ` +
		`msg="<received|sent> JSON message <from|to> <C>: <eF>" logger=ocppj`},
	"evcc in the journal": {line: "<T Jan _2 15:04:05> raspberrypi evcc[7585]: [ocpp  ] TRACE <T 2006/01/02 15:04:05> <recv|send> <C>: <F>"},
	"Python under Docker": {line: `{"log":"INFO:ocpp:<C>: <receive message|send> <eF>\n","stream":"stderr","time":"<U ` + iso + `>"}`},
	"Python under Compose, over lines": {line: "<T 2006-01-02 15:04:05.000> INFO (MainThread) [ocpp] <C>: <receive message|send> <pF>",
		finish: func(line string) string { return "csms-1  | " + strings.ReplaceAll(line, "\n", "\ncsms-1  | ") }},
	"MicroOcpp on a serial monitor": {alone: true, line: "[<T 2006-01-02 15:04:05.000>] [MO] <Send|Recv>: <F>"},
	"Alfen":                         {alone: true, line: "<U " + iso + ">:COM:ocpp_rpc.c:681:<-\u203a|\u2039-> <F>", finish: wrapped},
}

var someChargers = []string{"garage", "CP-0042", "100", "NO*ABC*E7", "drive_way"}

func TestShapesOfLog(t *testing.T) {
	t.Parallel()
	for name, s := range shapes {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			names := someChargers
			if s.alone {
				names = names[:1]
			}
			all, want := traffic(names...)
			text := s.write(all)
			l := mustRead(t, text, oslo)
			want.check(t, l)
			if got := slices.Sorted(slices.Values(l.Sites)); !s.alone && !slices.Equal(got, slices.Sorted(slices.Values(names))) {
				t.Errorf("chargers %q", got)
			}
			if !testing.Short() || name == "SteVe, with tabs" {
				checkResaved(t, text, oslo, l)
			}
		})
	}
}

func manyChargers(n int) (names []string) {
	for i := range n {
		names = append(names, fmt.Sprint("box", i))
	}
	return names
}

// In a large fleet, the sample holds few messages of any one charger.
func TestTheChargerIsToldFromThreadsAndSessions(t *testing.T) {
	t.Parallel()
	s := shape{line: "<U " + iso + "> pod-<R> [<S>] <in|out> <C> <F> took <R> ms"}
	for _, n := range []int{2, 30, 600} {
		if testing.Short() && n > 30 {
			break
		}
		all, want := traffic(manyChargers(n)...)
		want.check(t, mustRead(t, s.write(all), oslo))
	}
}

func TestOneChargerIsNotTakenForSeveral(t *testing.T) {
	all, want := traffic("A")
	sized := func(line string) string { return fmt.Sprint(line, " (", len(line), " bytes)") }
	for _, s := range []shape{
		{line: "<U " + iso + "> <in|out> <F>", finish: sized},
		{line: "<U " + iso + "> handler=<A> <F>"},
		{line: "<U " + iso + "> charger to proxy <F>\n<U " + iso + "> proxy to server <F>"},
	} {
		want.check(t, mustRead(t, s.write(all), oslo))
	}
}

func TestRatesAreWithheldIfTheChargerCannotBeTold(t *testing.T) {
	t.Parallel()
	for _, line := range []string{"<in|out> <F>", "INFO: <receive message|send> <F>", "worker-<R> <F>", "[<S>] <F>"} {
		for _, n := range []int{2, 3, 40} {
			if testing.Short() && n > 3 && line != "[<S>] <F>" {
				break
			}
			all, want := traffic(manyChargers(n)...)
			l := mustRead(t, shape{line: "<U " + iso + "> " + line}.write(all), oslo)
			if wantWarning(t, l, "no rate was measured"); *l.Messages != (Messages{}) || l.HourHistogram() != want.Hours {
				t.Errorf("%d chargers in %s: %+v, hours %v", n, line, l.Messages, l.HourHistogram())
			}
		}
	}
}

func TestAdviceWorksOnItsFile(t *testing.T) {
	t.Parallel()
	// Sorted by charger, the sample shows only one.
	all, want := traffic(manyChargers(3)...)
	slices.SortStableFunc(all, func(a, b exchange) int { return strings.Compare(a.charger, b.charger) })
	table := shape{header: "time,who,frame\n", line: "<U " + iso + ">,<C>,<qF>"}
	text := table.write(slices.Concat(slices.Repeat(all[:1], 1000), all))
	wantWarning(t, mustRead(t, text, oslo), "--site-column")
	want.check(t, mustRead(t, text, Options{Timezone: oslo.Timezone, Site: "who"}))

	idle := slices.DeleteFunc(all, func(e exchange) bool { return strings.HasSuffix(e.action, "Transaction") })
	text = shape{header: "time,charger,what,frame\n", line: "<U " + iso + ">,<C>,<A><|Response>,<qF>"}.write(idle)
	_, err := Read("log", strings.NewReader(text), oslo)
	wantError(t, err, "--where", `"what=StatusNotification"`)
	if l := mustRead(t, text, Options{Where: "what=StatusNotification"}); l.Used != 6 {
		t.Errorf("%d plug-ins", l.Used)
	}
}

func TestATextLogIsFilteredByCharger(t *testing.T) {
	all, _ := traffic(someChargers...)
	_, want := traffic(someChargers[0])
	want.check(t, mustRead(t, shapes["ocpp-go"].write(all), Options{Timezone: oslo.Timezone, Where: "charger=garage"}))
}

func TestFramesAfterAPreamble(t *testing.T) {
	if testing.Short() {
		t.Skip("reads 26 MB of preambles")
	}
	t.Parallel()
	all, want := traffic(someChargers...)
	for name, line := range map[string]string{
		"SteVe":               "2025-06-17 12:00:00,000 INFO Applied a step, of many\n",
		"Python under Docker": `{"log":"Applied a step\n","stream":"stderr","time":"2025-06-17T12:00:00Z"}` + "\n",
	} {
		want.check(t, mustRead(t, strings.Repeat(line, (3<<20)/len(line))+shapes[name].write(all), oslo))
	}
	line := "2025-06-17 12:00:00,000 INFO " + strings.Repeat("x", 1000) + "\n"
	_, err := Read("log", strings.NewReader(strings.Repeat(line, 20_000)+shapes["SteVe"].write(all)), oslo)
	wantError(t, err, "line 20001", "cut off the lines before it")
}

func TestBareTimesThatTheFileShowsToBeUTC(t *testing.T) {
	all, want := traffic(someChargers...)
	byLogTime := Options{Timezone: oslo.Timezone, Start: "time"}
	l := mustRead(t, shapes["SteVe"].write(all), byLogTime)
	want.check(t, l)
	wantWarning(t, l, "show it to be in UTC")
	want.check(t, mustRead(t, shapes["evcc in the journal"].write(all), byLogTime))

	// London's winter shows nothing, so its summer stays local.
	const record = `{"start":"2025-%s","readings":[{"at":"2025-%s"}]}` + "\n"
	text := strings.Repeat(fmt.Sprintf(record, "01-20T18:00:00", "01-20T18:00:00Z"), 20) +
		fmt.Sprintf(record, "07-20T18:00:00", "07-20T17:00:00Z")
	if got := mustRead(t, text, Options{Timezone: "Europe/London"}).HourHistogram(); got != [24]int{18: 21} {
		t.Error(got)
	}
}

func FuzzFrames(f *testing.F) {
	all, _ := traffic(someChargers[:2]...)
	for _, s := range shapes {
		f.Add(s.write(all[:16]))
	}
	f.Add("2025-06-17 12:00:00 a [\n[\n2,\n\"1\",\"StartTransaction\",{\"a\":[\n" +
		"2025-06-17 12:00:01 b [3,\"1\",{}] [4,'1','Failed','',{}]\n[2,")
	f.Fuzz(func(t *testing.T, text string) { checkRead(t, text, oslo) })
}

// BenchmarkTenTimesTheLog reports how much longer ten times the chargers take.
func BenchmarkTenTimesTheLog(b *testing.B) {
	var texts [2]string
	for i, n := range []int{200, 2000} {
		all, _ := traffic(manyChargers(n)...)
		texts[i] = shapes["SteVe"].write(all)
	}
	var took [2]time.Duration
	for b.Loop() {
		for i, text := range texts {
			began := time.Now()
			if _, err := Read("log", strings.NewReader(text), oslo); err != nil {
				b.Fatal(err)
			}
			took[i] += time.Since(began)
		}
	}
	b.ReportMetric(took[1].Seconds()/took[0].Seconds(), "ratio")
}
