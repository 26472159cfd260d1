package target

import (
	"context"
	"encoding/json"
	"fmt"
	"time"
)

// answers are to the calls that a server makes while it configures a Pending charger. Some
// accept no charger that fails them. This one has no settings, and does nothing on request.
var answers = map[string]string{
	"GetConfiguration":    `{"configurationKey":[]}`,
	"ChangeConfiguration": `{"status":"NotSupported"}`,
	"TriggerMessage":      `{"status":"NotImplemented"}`,
	"GetBaseReport":       `{"status":"Accepted"}`,
}

// answer replies to a call of the server's. If a write fails, so does the next read.
func (c *Conn) answer(f frame) {
	payload, known := answers[f.name]
	if !known {
		_ = c.write(fmt.Appendf(nil, `[%d,%s,"NotImplemented","This charger only generates load",{}]`, typeCallError, quote(f.id)))
		return
	}
	_ = c.write(fmt.Appendf(nil, `[%d,%s,%s]`, typeCallResult, quote(f.id), payload))
	var request struct {
		ID *int64 `json:"requestId"`
	}
	if f.name == "GetBaseReport" && json.Unmarshal(f.payload, &request) == nil && request.ID != nil && !c.reporting.Swap(true) {
		go c.report(*request.ID)
	}
}

// report sends the report that GetBaseReport asked for. OCPP 2.0.1 allows that while Pending.
func (c *Conn) report(requestID int64) {
	defer c.reporting.Store(false)
	const variable = `{"component":{"name":"ChargingStation"},"variable":{"name":"Model"},"variableAttribute":[{"value":"peaksim"}]}`
	ctx, cancel := context.WithTimeout(context.Background(), Patience)
	defer cancel()
	_, _ = c.exchange(ctx, "", func() (name, payload string) { // the server may make of it what it will
		const report = `{"requestId":%d,"generatedAt":"%s","seqNo":0,"reportData":[%s]}`
		return "NotifyReport", fmt.Sprintf(report, requestID, stamp(time.Now()), variable)
	})
}
