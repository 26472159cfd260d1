package chargelog

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

// An exchange is a call and, a second later, its reply.
type exchange struct {
	at                              time.Time
	charger, id, action, call, conf string
}

// evening has two chargers, with heartbeats every 5 minutes and meter values
// every minute. Both use the same message and transaction ids. B is offline when
// its session starts, and sends the start twice.
func evening(version2 bool) []exchange {
	var all []exchange
	clock := func(minutes int) time.Time { return time.Date(2024, 3, 25, 17, minutes, 7, 0, time.UTC) }
	for _, c := range []struct {
		name        string
		start, stop int
		sent        []int
	}{{"A", 5, 30, []int{5}}, {"B", 10, 50, []int{20, 21}}} {
		id := 0
		send := func(minutes int, action, call, conf string) {
			id++
			all = append(all, exchange{clock(minutes), c.name, fmt.Sprint("m", id), action, call, conf})
		}
		transact := func(sent, minutes int, action, event, fields, conf string) {
			fields = fmt.Sprintf(`"timestamp":%q,%s`, clock(minutes).Format(time.RFC3339), fields)
			if version2 {
				action, conf = "TransactionEvent", "{}"
				fields = fmt.Sprintf(`"eventType":%q,"timestamp":%q,"transactionInfo":{"transactionId":"t"},"evse":{"id":1,"connectorId":2},"idToken":{"idToken":"card%s"}`,
					event, clock(minutes).Format(time.RFC3339), c.name)
			}
			send(sent, action, "{"+fields+"}", conf)
		}
		for m := 0; m <= 60; m += 5 {
			send(m, "Heartbeat", "{}", `{"currentTime":"2024-03-25T17:00:00Z"}`)
		}
		send(4, "RemoteStartTransaction", `{"chargingProfile":{"startSchedule":"2024-03-25T01:00:00Z"}}`, `{"status":"Accepted"}`)
		for _, m := range c.sent {
			transact(m, c.start, "StartTransaction", "Started", `"connectorId":1,"meterStart":0,"idTag":"card`+c.name+`"`, `{"idTagInfo":{"status":"Accepted"},"transactionId":7}`)
		}
		for m := slices.Max(c.sent) + 1; m < c.stop; m++ {
			transact(m, m, "MeterValues", "Updated", `"connectorId":1,"transactionId":7,"meterValue":[{"sampledValue":[{"value":"1"}]}]`, "{}")
		}
		transact(c.stop, c.stop, "StopTransaction", "Ended", `"transactionId":7,"meterStop":9`, "{}")
	}
	slices.SortStableFunc(all, func(a, b exchange) int { return a.at.Compare(b.at) })
	return all
}

const eveningStays = "2024-03-25 18:05:07/2024-03-25 18:30:07, 2024-03-25 18:10:07/2024-03-25 18:50:07"

// messageForms holds the evening as different back ends log it.
func messageForms(version2 bool) map[string]string {
	forms := map[string]string{}
	// In a pattern, F is the frame and P the payload; a q before either quotes it for CSV.
	for name, form := range map[string][3]string{
		"frames":           {"timestamp,id,msg", "<T>,<C>,<qF>"},
		"unquoted frames":  {"time,charge_box_id,frame", "<T>,<C>,<F>"},
		"action, payload":  {"created_at,station,action,payload", "<T>,<C>,<A>,<qP>"},
		"typed":            {"ts;cp;message_type;message_id;action;data", "<T>;<C>;2;<I>;<A>;<P>", "<T>;<C>;3;<I>;;<P>"},
		"suffixed":         {"ts\tcharger\toperation\tbody", "<T>\t<C>\t<A>Request\t<P>", "<T>\t<C>\t<A>Response\t<P>"},
		"reply beside":     {"time,charger,action,request,response", "<T>,<C>,<A>,<qP>,<qR>", "-"},
		"calls only":       {"time,charger,frame", "<T>,<C>,<qF>", "-"},
		"Python's dicts":   {"time\tcharger\taction\tpayload", "<T>\t<C>\t<A>\t<D>"},
		"JSON frames":      {"", `{"stationId":"<C>","correlationId":"<I>","action":"<A>","message":<F>,"timestamp":"<T>"}`},
		"JSON payloads":    {"", `{"timestamp":"<T>","chargePointId":"<C>","action":"<A>","payload":<P>}`},
		"Python's library": {"", "<T> INFO:ocpp:<C>: receive message <F>", "<T> INFO:ocpp:<C>: send <F>"},
		"SteVe":            {"", "[INFO ] <T> WebSocketLogger - [chargeBoxId=<C>, sessionId=1] Received: <F>", "[INFO ] <T> WebSocketLogger - [chargeBoxId=<C>, sessionId=1] Sending: <F>"},
	} {
		var lines []string
		for _, e := range evening(version2) {
			quoted := func(s string) string { return `"` + strings.ReplaceAll(s, `"`, `""`) + `"` }
			write := func(pattern string, at time.Time, frame, payload string) {
				lines = append(lines, strings.NewReplacer("<T>", at.Format(time.RFC3339), "<C>", e.charger, "<I>", e.id, "<A>", e.action, "<F>", frame, "<qF>", quoted(frame),
					"<P>", payload, "<qP>", quoted(payload), "<qR>", quoted(e.conf), "<D>", strings.ReplaceAll(payload, `"`, "'")).Replace(pattern))
			}
			write(form[1], e.at, fmt.Sprintf("[2,%q,%q,%s]", e.id, e.action, e.call), e.call)
			if form[2] != "-" {
				write(cmp.Or(form[2], form[1]), e.at.Add(time.Second), fmt.Sprintf("[3,%q,%s]", e.id, e.conf), e.conf)
			}
		}
		forms[name] = form[0] + "\n" + strings.Join(lines, "\n")
		slices.Reverse(lines)
		forms[name+", newest first"] = form[0] + "\n" + strings.Join(lines, "\n")
	}
	return forms
}

func checkEvening(t *testing.T, l *Log) {
	t.Helper()
	want := Messages{Chargers: 2, Heartbeat: Rate{Every: 5 * time.Minute, Chargers: 2}, Meter: Rate{Every: time.Minute, Chargers: 2}}
	if stays(l) != eveningStays || l.Messages == nil || *l.Messages != want || len(l.Sites) != 2 || l.Vehicles != 2 || l.Skipped != 0 || l.Rows != 2+l.Ignored {
		t.Errorf("%s at %q, %d vehicles, %+v, skipped %v; %+v", stays(l), l.Sites, l.Vehicles, l.Messages, l.SkippedRows, l.Choices)
	}
	if !slices.Equal(l.Warnings, []string{"Starts that were sent or logged again were counted once (1 more)."}) {
		t.Errorf("warnings %q", l.Warnings)
	}
}

func TestMessageLogsGiveTheirTransactions(t *testing.T) {
	t.Parallel()
	for version, version2 := range map[string]bool{"1.6": false, "2.0.1": true} {
		for name, text := range messageForms(version2) {
			t.Run(version+" "+name, func(t *testing.T) { checkEvening(t, mustRead(t, text, oslo)) })
		}
	}
}

func TestActionsWithoutPayloads(t *testing.T) {
	l := mustRead(t, `time,charger,direction,action
2024-03-25 18:05:00,A,in,StartTransaction
2024-03-25 18:05:09,A,out,StartTransaction
2024-03-25 18:06:00,B,in,StartTransaction
2024-03-25 19:00:00,A,in,StopTransaction
2024-03-25 19:10:00,C,in,StopTransaction`, oslo)
	if stays(l) != "2024-03-25 18:05:00/2024-03-25 19:00:00, 2024-03-25 18:06:00" {
		t.Error(stays(l))
	}
	wantWarning(t, l, "no stop in the log")
	wantWarning(t, l, "match no start")
}

func TestAChargersWrongClockYieldsToTheLogs(t *testing.T) {
	log := func(own string) string {
		return `time,charger,frame` + "\n" + `2024-03-25T17:05:00Z,A,[2,"1","StartTransaction",{"timestamp":"` + own + `"}]`
	}
	for _, own := range []string{"1970-01-01T00:00:09Z", "2000-01-01T00:00:09Z", "2024-03-25T18:05:00Z", "2024-03-25T17:05:00"} {
		if got := stays(mustRead(t, log(own), oslo)); got != "2024-03-25 18:05:00" {
			t.Errorf("%s read as %s", own, got)
		}
	}
	wantWarning(t, mustRead(t, log("2024-03-25T15:05:00Z"), oslo), "whole hours behind")
	if got := stays(mustRead(t, log("2024-03-25T15:05:00Z"), Options{Start: "time"})); got != "2024-03-25 17:05:00" {
		t.Error(got)
	}
}

func TestRatesOfAMixedFleet(t *testing.T) {
	text := "time,charger,action\n2024-03-25 23:00,A,StartTransaction\n"
	for i := range 5 {
		for charger, minutes := range map[string]int{"A": 1, "B": 5, "C": 5} {
			at := func(minutes int) string {
				return time.Date(2024, 3, 25, 0, minutes, 3, 0, time.UTC).Format(time.DateTime)
			}
			text += fmt.Sprintf("%s,%s,Heartbeat\n%s,%[2]s,MeterValues\n", at(i*minutes), charger, at(15*i))
		}
	}
	// Three chargers send 1 + 0.2 + 0.2 heartbeats a minute: one each in 129 s.
	want := Messages{Chargers: 3, Heartbeat: Rate{129 * time.Second, 3, false}, IdleMeter: Rate{15 * time.Minute, 3, true}}
	if got := *mustRead(t, text, oslo).Messages; got != want {
		t.Errorf("%+v", got)
	}
}

func TestMessagesThatAreNoTransactions(t *testing.T) {
	const text = "time,charger,action,status\n2024-03-25 18:00,A,Heartbeat,\n2024-03-25 18:05,A,StatusNotification,Preparing\n2024-03-25 19:05,A,StatusNotification,Available"
	_, err := Read("log", strings.NewReader(text), oslo)
	wantError(t, err, "no StartTransaction", "--where")
	if got := stays(mustRead(t, text, Options{Where: "status=Preparing"})); got != "2024-03-25 18:05:00" {
		t.Error(got)
	}
	if l := mustRead(t, "start,last_action\n2024-03-25 18:05,StopTransaction", oslo); l.Messages != nil {
		t.Error("a table of sessions was read as messages")
	}
}

func BenchmarkMessageLog(b *testing.B) {
	header, rows, _ := strings.Cut(messageForms(false)["frames"], "\n")
	text := header + strings.Repeat("\n"+rows, 1000)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		if _, err := Read("log", strings.NewReader(text), oslo); err != nil {
			b.Fatal(err)
		}
	}
}
