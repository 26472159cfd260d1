package target

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	"github.com/coder/websocket"
)

// OCPP-J's message types.
const (
	typeCall       = 2
	typeCallResult = 3
	typeCallError  = 4
)

// A frame is one OCPP-J message from the server.
type frame struct {
	kind              int
	id                string
	payload           json.RawMessage // of a CALLRESULT
	code, description string          // of a CALLERROR
}

type pendingCall struct {
	action   Action
	answered chan struct{} // closed once the next two are set
	reply    Reply
	err      error
}

// Call sends one call and waits for its answer. Calls take turns, as OCPP requires. If the
// context ends while it waits, the connection stays open, and a late answer still counts
// for the charger's transaction.
//
// A boot waits for the interval that the last one was given. Any other call waits until a
// boot that was not accepted has been, and a start until the last transaction is stopped.
func (c *Conn) Call(ctx context.Context, a Action) (Reply, error) {
	if c.ws == nil {
		return Reply{}, setupf("an https:// target takes no OCPP calls; use ws:// or wss://")
	}
	select {
	case c.turn <- struct{}{}:
		defer func() { <-c.turn }()
	case <-c.done:
		return Reply{}, c.err
	case <-ctx.Done():
		return Reply{}, ctx.Err()
	}
	for first := c.charger.owed(a); first != ""; first = c.charger.owed(a) {
		reply, err := c.exchange(ctx, first)
		if err != nil {
			return Reply{}, err
		}
		if first == Boot && reply.Status == "Rejected" {
			return Reply{}, &BootError{c.charger.id, reply}
		}
	}
	return c.exchange(ctx, a)
}

func (c *Conn) exchange(ctx context.Context, a Action) (Reply, error) {
	if a == Boot {
		_ = c.awaitInterval(ctx) // both of its errors are found again below
	}
	if err := cmp.Or(ctx.Err(), c.Err()); err != nil {
		return Reply{}, err
	}
	id, call := c.server.uniqueID(), &pendingCall{action: a, answered: make(chan struct{})}
	c.charger.mu.Lock()
	name, payload := c.request(a, time.Now())
	c.awaited[id] = call
	c.charger.mu.Unlock()
	if name == "" {
		return Reply{}, setupf("there is no OCPP call for the action %q", a)
	}
	if err := c.write(fmt.Appendf(nil, `[%d,"%s","%s",%s]`, typeCall, id, name, payload)); err != nil {
		return Reply{}, c.writeFailed(ctx, err)
	}
	select {
	case <-call.answered:
	case <-ctx.Done():
		return Reply{}, ctx.Err()
	case <-c.done:
	}
	select {
	case <-call.answered: // the server may answer and then hang up, as after a rejected boot
		return call.reply, call.err
	default:
		return Reply{}, c.err
	}
}

// write fails if the server has stopped reading.
func (c *Conn) write(message []byte) error {
	ctx, cancel := context.WithTimeout(context.Background(), Patience)
	defer cancel()
	return c.ws.Write(ctx, websocket.MessageText, message)
}

// take hands an answer to its call, if there is one. It fails if the answer is malformed.
func (c *Conn) take(f frame) error {
	c.hear()
	ch := c.charger
	ch.mu.Lock()
	defer ch.mu.Unlock()
	call := c.awaited[f.id]
	if call == nil {
		return nil
	}
	delete(c.awaited, f.id)
	if f.kind == typeCallError {
		call.err = &CallError{call.action, printable(f.code), printable(f.description), ch.session.failed(call.action)}
	} else {
		reply, transaction, err := c.parseReply(call.action, f.payload)
		if err != nil {
			return err
		}
		call.reply = reply
		ch.answered(call.action, reply, transaction)
	}
	close(call.answered)
	return nil
}

// listen hands answers to their calls, and declines the server's own calls,
// until the connection ends. Other message types are ignored.
func (c *Conn) listen() error {
	defer func() { _ = c.ws.CloseNow() }() // wakes any Ping
	for {
		_, message, err := c.ws.Read(context.Background())
		if err != nil {
			return c.readError(err)
		}
		f, ok := parseFrame(message)
		if !ok {
			return malformed("not an OCPP-J message: " + string(message))
		}
		switch f.kind {
		case typeCall:
			answer := fmt.Appendf(nil, `[%d,%s,"NotImplemented","This charger only generates load",{}]`, typeCallError, quote(f.id))
			_ = c.write(answer) // the next read fails too
		case typeCallResult, typeCallError:
			if err := c.take(f); err != nil {
				return err
			}
		}
	}
}

// readError takes a close before any answer for a second connection of one id, if the id was
// in use just now or the close is ocpp-go's. A status that pleads overload is believed.
func (c *Conn) readError(err error) error {
	closed, isClose := errors.AsType[websocket.CloseError](err)
	overload := closed.Code == websocket.StatusTryAgainLater || closed.Code == websocket.StatusInternalError
	duplicate := !c.heard.Load() && !overload && (c.reused || closed.Code == websocket.StatusPolicyViolation)
	switch status := strings.TrimSpace(fmt.Sprintf("WebSocket status %d %s", closed.Code, closed.Reason)); {
	case isClose && duplicate:
		return held(status)
	case isClose:
		return refused(status)
	case errors.Is(err, websocket.ErrMessageTooBig):
		return errHuge
	case errors.Is(err, net.ErrClosed):
		return refused("it stopped reading")
	}
	if err = c.server.explain(err); duplicate && errors.Is(err, ErrRefused) && time.Since(c.upgradedAt) < closingTurn+2*c.tcpTime {
		return held("it hung up on the new one")
	}
	return err
}

func parseFrame(message []byte) (f frame, ok bool) {
	var parts []json.RawMessage
	if json.Unmarshal(message, &parts) != nil || len(parts) < 3 ||
		json.Unmarshal(parts[0], &f.kind) != nil || json.Unmarshal(parts[1], &f.id) != nil {
		return f, false
	}
	switch f.kind {
	case typeCallResult:
		f.payload = parts[2]
	case typeCallError:
		return f, len(parts) >= 4 && json.Unmarshal(parts[2], &f.code) == nil && json.Unmarshal(parts[3], &f.description) == nil
	}
	return f, true
}

// quote returns text as a JSON string.
func quote(text string) []byte {
	quoted, _ := json.Marshal(text) // a string always encodes
	return quoted
}
