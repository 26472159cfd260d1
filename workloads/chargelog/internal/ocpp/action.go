package ocpp

import (
	"bytes"
	"strings"
)

// The actions that matter to sessions and rates.
const (
	StartTransaction = "StartTransaction"
	StopTransaction  = "StopTransaction"
	TransactionEvent = "TransactionEvent"
	Heartbeat        = "Heartbeat"
	MeterValues      = "MeterValues"
	BootNotification = "BootNotification"
)

// actions holds the common ones by their squashed names.
var actions = func() map[string]string {
	all := map[string]string{"metervalue": MeterValues}
	for name := range strings.FieldsSeq(`StartTransaction StopTransaction TransactionEvent Heartbeat MeterValues BootNotification
		Authorize StatusNotification DataTransfer FirmwareStatusNotification DiagnosticsStatusNotification SecurityEventNotification
		LogStatusNotification RemoteStartTransaction RemoteStopTransaction RequestStartTransaction RequestStopTransaction
		ChangeConfiguration GetConfiguration ChangeAvailability TriggerMessage SetChargingProfile ClearChargingProfile
		GetCompositeSchedule UnlockConnector SendLocalList GetLocalListVersion NotifyEvent NotifyReport GetVariables SetVariables
		GetBaseReport ReserveNow CancelReservation UpdateFirmware`) {
		all[strings.ToLower(name)] = name
	}
	return all
}()

func isAlphanumeric(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9' }

// squash appends text in lower case, with only its letters and digits.
func squash(to, text []byte) []byte {
	for _, c := range text {
		if isAlphanumeric(c) {
			to = append(to, c|0x20)
		}
	}
	return to
}

// ParseAction returns the action in a name such as start_transaction or
// StartTransaction.conf, or "", and whether it names a reply.
func ParseAction(text []byte) (action string, reply bool) {
	var buffer [48]byte
	if len(text) > len(buffer) {
		return "", false
	}
	name := squash(buffer[:0], text)
	for i, suffix := range [...]string{"", "request", "req", "response", "confirmation", "conf", "resp", "res", "result"} {
		if stem, ok := bytes.CutSuffix(name, []byte(suffix)); ok && actions[string(stem)] != "" {
			return actions[string(stem)], i > 2
		}
	}
	return "", false
}

// ParseType reads a message's type, such as 2, CALLRESULT or response.
func ParseType(text []byte) (reply, ok bool) {
	var buffer [16]byte
	switch string(squash(buffer[:0], text[:min(len(text), len(buffer))])) {
	case "2", "call", "request", "req":
		return false, true
	case "3", "4", "callresult", "callerror", "response", "resp", "res", "result", "conf", "confirmation", "reply":
		return true, true
	}
	return false, false
}
