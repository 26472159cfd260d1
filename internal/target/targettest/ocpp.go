package targettest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/coder/websocket"
)

// firstTransaction is the id that the first StartTransaction is given.
const firstTransaction = 4711

const hugeReply = 2 << 20

// serveCharger returns the error of its last read, or nil if the server hung up.
func (s *Server) serveCharger(ws *websocket.Conn, charger string, idle *time.Timer) error {
	send := func(format string, args ...any) {
		_ = ws.Write(s.ctx, websocket.MessageText, fmt.Appendf(nil, format, args...)) // the next read fails too
	}
	for {
		_, text, err := ws.Read(s.ctx)
		var parts []json.RawMessage
		if err != nil || json.Unmarshal(text, &parts) != nil || len(parts) < 3 {
			return err
		}
		s.stayAwake(idle)
		if len(parts) == 3 { // a CALLRESULT
			continue
		}
		id, m := parts[1], Message{charger, strings.Trim(string(parts[2]), `"`), string(parts[3])}
		fault, status := s.receive(m, string(parts[0]) == "2")
		if string(parts[0]) != "2" {
			continue
		}
		served := status != "Pending" && s.delay()
		s.finishBoot(m, status)
		if status != "Pending" && !served {
			send(`[4,%s,"InternalError","no connection to the database",{}]`, id)
			continue
		}
		switch fault {
		case Malformed:
			send("\x1b[2Jnot JSON")
			continue
		case EmptyReply:
			send(`[3,%s,{}]`, id)
			continue
		case Huge:
			send(`[3,%s,{"data":"%s"}]`, id, strings.Repeat("x", hugeReply))
			continue
		case Silent:
			continue
		case HangUp:
			return nil
		case LosesStart:
			s.result(m, ws.Subprotocol(), status)
			return nil
		case WrongID:
			send(`[3,"other",{"status":"Rejected"}]`)
		case CallsBack:
			send(`[2,"from-server","UnlockConnector",{}]`)
		}
		if slices.Contains(s.options.CallErrors, m.Name) {
			send(`[4,%s,"InternalError","\u001b[31mout of order",{}]`, id)
		} else {
			send(`[3,%s,%s]`, id, s.result(m, ws.Subprotocol(), status))
		}
		if status == "Pending" && s.options.WantsReport {
			send(`[2,"from-server","GetBaseReport",{"requestId":7,"reportBase":"FullInventory"}]`)
		}
	}
}

// receive records a message, and decides on its fault and, for a boot, its status.
func (s *Server) receive(m Message, isCall bool) (fault Fault, status string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.messages = append(s.messages, m)
	r := s.records[m.Charger]
	switch {
	case m.Name == "BootNotification":
		status = s.bootStatus(m.Charger, r)
	case m.Name == "NotifyReport" && strings.Contains(m.Payload, `"requestId":7`):
		r.reporting = false
	case isCall && r.deferred:
		s.breach(m.Charger, "sent %s before its boot was accepted", m.Name)
	}
	if fault = s.options.Fault; fault == LosesStart && (!m.starts() || s.tally.Started > 0) {
		fault = 0
	}
	return fault, status
}

func (s *Server) bootStatus(charger string, r *record) string {
	o, status := s.options, "Accepted"
	if time.Now().Before(r.bootAt) {
		s.breach(charger, "booted before its interval")
	}
	s.boots++
	switch {
	case s.boots <= o.PendingBoots, o.PendingFirst && !r.booted, r.reporting,
		o.BootsAtOnce > 0 && s.booting >= o.BootsAtOnce, !s.bootRate.take(o.BootRate):
		status, r.bootAt, r.reporting = "Pending", time.Now().Add(o.Interval), o.WantsReport
		s.tally.Deferred++
	case o.RejectBoots:
		status, r.bootAt = "Rejected", time.Now().Add(o.Interval)
	default:
		s.booting++
	}
	r.booted, r.deferred = true, status != "Accepted"
	return status
}

func (s *Server) finishBoot(m Message, status string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if m.Name == "BootNotification" && status == "Accepted" {
		s.booting--
	}
}

func (m Message) starts() bool {
	return m.Name == "StartTransaction" || strings.Contains(m.Payload, `"eventType":"Started"`)
}

func (m Message) stops() bool {
	return m.Name == "StopTransaction" || strings.Contains(m.Payload, `"eventType":"Ended"`)
}

// A request has the fields that the server reads of any call, in either version.
type request struct {
	IDTag   string
	IDToken struct{ IDToken, Type string }

	TransactionID   json.Number
	TransactionInfo struct{ TransactionID string }
}

// A transaction is one that is open.
type transaction struct{ charger, tag, start string }

var cardUID = regexp.MustCompile(`^([0-9A-Fa-f]{8}|[0-9A-Fa-f]{14})$`)

func (s *Server) result(m Message, subprotocol, bootStatus string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	var r request
	if err := json.Unmarshal([]byte(m.Payload), &r); err != nil {
		s.breach(m.Charger, "sent %s: %v", m.Payload, err)
	}
	now, tag, status := time.Now().UTC().Format(time.RFC3339), r.IDTag+r.IDToken.IDToken, "Accepted"
	if s.options.IDTag != "" && tag != s.options.IDTag {
		status = "Invalid"
	}
	if len(r.IDTag) > 20 || r.IDToken.Type == "ISO14443" && !cardUID.MatchString(tag) {
		s.breach(m.Charger, "presented the tag %s", tag)
	}
	id := r.TransactionID.String() + r.TransactionInfo.TransactionID
	if m.starts() {
		id = s.start(transaction{m.Charger, tag, m.Payload}, id)
	} else if m.stops() && s.transactions[id].charger == m.Charger {
		delete(s.transactions, id)
	}
	info := `{"status":"` + status + `"}`
	switch {
	case m.Name == "BootNotification":
		return fmt.Sprintf(`{"status":"%s","currentTime":"%s","interval":%d}`, bootStatus, now, s.options.Interval/time.Second)
	case m.Name == "Heartbeat":
		return `{"currentTime":"` + now + `"}`
	case m.Name == "StartTransaction":
		return fmt.Sprintf(`{"transactionId":%s,"idTagInfo":%s}`, id, info)
	case m.Name == "Authorize" && subprotocol == "ocpp1.6":
		return `{"idTagInfo":` + info + "}"
	case r.IDToken.IDToken != "":
		return `{"idTokenInfo":` + info + "}"
	}
	return "{}"
}

// start opens a transaction, and returns its id. As in SteVe, a start that is sent again gets
// the same id, and a tag may be in one transaction at a time.
func (s *Server) start(t transaction, id string) string {
	for known, other := range s.transactions {
		switch {
		case other == t:
			return known
		case other.charger == t.charger:
			s.breach(t.charger, "started a second transaction")
		case other.tag == t.tag && s.options.IDTag == "":
			s.breach(t.charger, "used the tag of %s", other.charger)
		}
	}
	id = cmp.Or(id, fmt.Sprint(firstTransaction+s.tally.Started))
	s.transactions[id] = t
	s.tally.Started++
	return id
}
