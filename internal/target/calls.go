package target

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"time"
)

// An Action is a call that loads a back end, whatever each version names it.
type Action string

// The actions. In OCPP 2.0.1 Start, Stop and a Meter between them are TransactionEvents.
const (
	Boot      Action = "boot"
	Status    Action = "status"
	Heartbeat Action = "heartbeat"
	Authorize Action = "authorize"
	Start     Action = "start"
	Meter     Action = "meter"
	Stop      Action = "stop"
)

// A Reply is the server's answer to a call.
type Reply struct {
	Accepted bool          // false for a Pending or Rejected boot, and for a refused tag
	Status   string        // of the boot or the tag, where the answer has one
	Interval time.Duration // of a boot: the heartbeat's period if accepted, or else the wait before another
}

// request returns the call's name and JSON payload, or "" for an unknown action. It needs the charger's lock.
func (c *Conn) request(a Action, now time.Time) (name, payload string) {
	if a == Heartbeat {
		return "Heartbeat", "{}"
	}
	s := &c.charger.session
	if a == Meter || a == Stop {
		s.wattHours += 100
	}
	build, start := c.request201, "TransactionEvent"
	if c.subprotocol == ocpp16 {
		build, start = c.request16, "StartTransaction"
	}
	if a == Start && s.start != "" { // a server knows a repeated start by its equal fields
		return start, s.start
	}
	if name, payload = build(a, stamp(now)); a == Start {
		s.start = payload
	}
	return name, payload
}

func stamp(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.000Z") }

func (c *Conn) request16(a Action, stamp string) (name, payload string) {
	s, tag := &c.charger.session, quote(c.charger.tag)
	switch a {
	case Boot:
		return "BootNotification", `{"chargePointVendor":"peaksim","chargePointModel":"peaksim"}`
	case Status:
		status := "Available"
		if s.transaction != "" {
			status = "Charging"
		}
		return "StatusNotification", fmt.Sprintf(`{"connectorId":1,"errorCode":"NoError","status":"%s","timestamp":"%s"}`, status, stamp)
	case Authorize:
		return "Authorize", fmt.Sprintf(`{"idTag":%s}`, tag)
	case Start:
		return "StartTransaction", fmt.Sprintf(`{"connectorId":1,"idTag":%s,"meterStart":%d,"timestamp":"%s"}`, tag, s.wattHours, stamp)
	case Meter:
		var transaction string
		if s.transaction != "" {
			transaction = `"transactionId":` + s.transaction + ","
		}
		return "MeterValues", fmt.Sprintf(`{"connectorId":1,%s"meterValue":[{"timestamp":"%s","sampledValue":[{"value":"%d"}]}]}`,
			transaction, stamp, s.wattHours)
	case Stop:
		// If this charger started none, -1 names no other charger's transaction.
		id := cmp.Or(s.transaction, "-1")
		return "StopTransaction", fmt.Sprintf(`{"transactionId":%s,"idTag":%s,"meterStop":%d,"timestamp":"%s"}`,
			id, tag, s.wattHours, stamp)
	}
	return "", ""
}

// cardUID is the form that OCPP 2.0.1 gives a tag of type ISO14443.
var cardUID = regexp.MustCompile(`^([[:xdigit:]]{8}|[[:xdigit:]]{14})$`)

func (c *Conn) request201(a Action, stamp string) (name, payload string) {
	s := &c.charger.session
	token := func() string {
		kind := "Central"
		if cardUID.MatchString(c.charger.tag) {
			kind = "ISO14443"
		}
		return fmt.Sprintf(`"idToken":{"idToken":%s,"type":"%s"}`, quote(c.charger.tag), kind)
	}
	reading := func() string {
		return fmt.Sprintf(`"meterValue":[{"timestamp":"%s","sampledValue":[{"value":%d}]}]`, stamp, s.wattHours)
	}
	event := func(kind, trigger, more string) string {
		if kind == "Started" || s.transaction == "" {
			s.transaction, s.events = `"`+c.server.uniqueID()+`"`, 0
		}
		s.events++
		return fmt.Sprintf(`{"eventType":"%s","timestamp":"%s","triggerReason":"%s","seqNo":%d,`+
			`"transactionInfo":{"transactionId":%s},"evse":{"id":1,"connectorId":1},%s}`,
			kind, stamp, trigger, s.events-1, s.transaction, more)
	}
	switch a {
	case Boot:
		return "BootNotification", `{"reason":"PowerUp","chargingStation":{"vendorName":"peaksim","model":"peaksim"}}`
	case Status:
		status := "Available"
		if s.transaction != "" {
			status = "Occupied"
		}
		return "StatusNotification", fmt.Sprintf(`{"timestamp":"%s","connectorStatus":"%s","evseId":1,"connectorId":1}`, stamp, status)
	case Authorize:
		return "Authorize", "{" + token() + "}"
	case Start:
		return "TransactionEvent", event("Started", "Authorized", token()+","+reading())
	case Meter:
		if s.transaction == "" {
			return "MeterValues", `{"evseId":1,` + reading() + "}"
		}
		return "TransactionEvent", event("Updated", "MeterValuePeriodic", reading())
	case Stop:
		if s.transaction == "" { // the server never heard of it, so none is left open
			defer func() { s.transaction = "" }()
		}
		return "TransactionEvent", event("Ended", "EVDeparted", reading())
	}
	return "", ""
}

// A result has the fields that matter of any CALLRESULT, in either version.
type result struct {
	Status        string      `json:"status"`
	Interval      float64     `json:"interval"`
	TransactionID json.Number `json:"transactionId"`
	IDTagInfo     tagInfo     `json:"idTagInfo"`
	IDTokenInfo   tagInfo     `json:"idTokenInfo"`
}

type tagInfo struct {
	Status string `json:"status"`
}

// parseReply also returns the transaction's id, if the answer gives one.
func (c *Conn) parseReply(a Action, payload []byte) (reply Reply, transaction string, err error) {
	var r result
	err = json.Unmarshal(payload, &r)
	status := cmp.Or(r.IDTagInfo.Status, r.IDTokenInfo.Status)
	if a == Boot {
		status = r.Status
	}
	start16 := a == Start && c.subprotocol == ocpp16
	if err != nil || (status == "" && (a == Boot || a == Authorize)) || (start16 && r.TransactionID == "") {
		return Reply{}, "", malformed(fmt.Sprintf("the %s call was answered with %s", a, payload))
	}
	if start16 {
		transaction = r.TransactionID.String()
	}
	const longestInterval = 1 << 31 // seconds
	reply = Reply{
		Accepted: status == "" || status == "Accepted",
		Status:   printable(status),
		Interval: time.Duration(min(max(r.Interval, 0), longestInterval) * float64(time.Second)),
	}
	if a == Boot && !reply.Accepted && reply.Interval == 0 {
		reply.Interval = ownInterval
	}
	return reply, transaction, nil
}
