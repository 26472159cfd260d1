package ocpp

import (
	"bytes"
	"strings"
)

// A Field is a part of a payload that matters to a session.
type Field uint8

// The fields, by their names in 1.6 where it has them.
const (
	NoField Field = iota
	Timestamp
	ConnectorID // in 2.0.1, the EVSE
	IDTag
	TransactionID
	MeterStart
	EventType
	TriggerReason
	MeterValue
	Interval  // of heartbeats, in the reply to a boot
	ReplyOnly // a field that only a reply has, such as currentTime
	fieldCount
)

var fields = map[string]Field{
	"timestamp": Timestamp, "connectorid": ConnectorID, "connector": ConnectorID, "evseid": ConnectorID, "idtag": IDTag, "idtoken": IDTag,
	"transactionid": TransactionID, "txid": TransactionID, "meterstart": MeterStart, "eventtype": EventType,
	"triggerreason": TriggerReason, "metervalue": MeterValue, "interval": Interval, "currenttime": ReplyOnly,
}

// fieldOf takes keys in any case and spacing.
func fieldOf(parent, key []byte) Field {
	var parentBuffer, keyBuffer [32]byte
	key = squash(keyBuffer[:0], key)
	switch string(squash(parentBuffer[:0], parent)) {
	case "evse":
		return fields["evse"+string(key)]
	case "idtaginfo", "idtokeninfo":
		return ReplyOnly
	}
	return fields[string(key)]
}

// FieldNamed returns the field in a column such as payload.transactionInfo.transactionId.
func FieldNamed(column string) Field {
	keys := strings.Split("."+strings.TrimPrefix(strings.ToLower(column), "payload_"), ".")
	return fieldOf([]byte(keys[len(keys)-2]), []byte(keys[len(keys)-1]))
}

// A Payload collects one message's fields. It is reused from row to row.
type Payload struct {
	Cut     bool // the log has shortened it
	Aligned bool // it holds meter values that are sent by the clock
	values  [fieldCount][]byte
}

// Reset empties every field.
func (p *Payload) Reset() {
	p.Cut, p.Aligned = false, false
	for i := range p.values {
		p.values[i] = p.values[i][:0]
	}
}

// Get returns a field's text, which is empty if the message lacks it.
func (p *Payload) Get(f Field) []byte { return p.values[f] }

// Has reports whether the message has the field.
func (p *Payload) Has(f Field) bool { return len(p.values[f]) > 0 }

// Is reports whether the field has that value, in any case.
func (p *Payload) Is(f Field, value string) bool { return bytes.EqualFold(p.values[f], []byte(value)) }

// Set fills a field, unless it is filled.
func (p *Payload) Set(f Field, value []byte) {
	if f == TransactionID || f == ConnectorID {
		value = bytes.TrimSuffix(value, []byte(".0")) // pandas makes floats of a column with gaps
	}
	if f != NoField && !p.Has(f) && string(value) != "null" && string(value) != "None" {
		p.values[f] = append(p.values[f], value...)
	}
}

// Decode takes the fields of an object that stand outside its lists. It goes by
// brackets, commas and colons alone, since JSON, Python, Node.js and each layer of
// escaping quote differently. Of a shortened text it keeps the fields before the cut.
func (p *Payload) Decode(text []byte) {
	if len(text) == 0 || text[0] != '{' {
		return
	}
	text, _, _ = bytes.Cut(text, []byte("..."))
	p.Aligned = p.Aligned || bytes.Contains(text, []byte("Clock"))
	var parents [5][]byte // the key of each open object, down to a payload's deepest in an envelope
	depth, from := 0, 0
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c != ',' && c != '{' && c != '}' && c != '[' {
			continue
		}
		key, value, _ := bytes.Cut(text[from:i], []byte(":"))
		if key, value = trim(key), trim(value); c == '[' {
			length, _ := Close(text[i:], 0)
			value, i = text[i:i+1], i+length-1
		}
		if depth < len(parents) && len(value) > 0 {
			p.Set(fieldOf(parents[depth], key), value)
		}
		switch from = i + 1; c {
		case '{':
			if depth++; depth < len(parents) {
				parents[depth] = key
			}
		case '}':
			if depth--; depth == 0 {
				return
			}
		}
	}
	p.Cut = true
}
