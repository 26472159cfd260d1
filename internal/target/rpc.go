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
	name              string          // of a CALL
	payload           json.RawMessage // of a CALL or a CALLRESULT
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
	if err := c.acquire(ctx, c.calling); err != nil {
		return Reply{}, err
	}
	defer func() { <-c.calling }()
	for first := c.charger.owed(a); first != ""; first = c.charger.owed(a) {
		reply, err := c.send(ctx, first)
		if err != nil {
			return Reply{}, err
		}
		if first == Boot && reply.Status == "Rejected" {
			return Reply{}, &BootError{c.charger.id, reply}
		}
	}
	return c.send(ctx, a)
}

func (c *Conn) acquire(ctx context.Context, lock chan struct{}) error {
	if err := cmp.Or(ctx.Err(), c.Err()); err != nil {
		return err
	}
	select {
	case lock <- struct{}{}:
		return nil
	case <-c.done:
		return c.err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (c *Conn) send(ctx context.Context, a Action) (Reply, error) {
	if a == Boot {
		if err := c.awaitInterval(ctx); err != nil {
			return Reply{}, err
		}
	}
	return c.exchange(ctx, a, func() (name, payload string) { return c.request(a, time.Now()) })
}

// exchange sends one message and waits for its answer. It calls request under the charger's lock.
func (c *Conn) exchange(ctx context.Context, a Action, request func() (name, payload string)) (Reply, error) {
	if err := c.acquire(ctx, c.turn); err != nil {
		return Reply{}, err
	}
	defer func() { <-c.turn }()
	id, call := c.server.uniqueID(), &pendingCall{action: a, answered: make(chan struct{})}
	c.charger.mu.Lock()
	name, payload := request()
	c.awaited[id] = call
	c.charger.mu.Unlock()
	if name == "" {
		return Reply{}, setupf("there is no OCPP call for the action %q", a)
	}
	if err := c.write(fmt.Appendf(nil, `[%d,"%s","%s",%s]`, typeCall, id, name, payload)); err != nil {
		return Reply{}, c.writeFailed(ctx, err)
	}
	defer func(sent time.Time) {
		if time.Since(sent) > prompt {
			c.server.stalled.Store(true)
		}
	}(time.Now())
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

// listen hands answers to their calls, and answers the server's own calls,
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
			c.answer(f)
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
	case typeCall:
		f.payload = parts[len(parts)-1]
		_ = json.Unmarshal(parts[2], &f.name) // a call without a name is not implemented either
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
