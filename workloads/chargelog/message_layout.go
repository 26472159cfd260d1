package chargelog

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/workloads/chargelog/internal/heading"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/ocpp"
)

// A messageLayout says where a log of OCPP messages keeps each part of one.
// Any column may be nil, but not both frame and action.
type messageLayout struct {
	frame, action, messageType, id, charger *column
	logged                                  *candidate // when each message was logged
	frames                                  []*column  // frame, and any other: a reply may stand beside its call
	direction                               *column
	callDirection                           string // its value in messages from a charger
	parts                                   []payloadPart
	nested                                  bool // payloads are spread over columns such as payload.idTag, so an empty one fills none
	named                                   int  // how many of the table's names parts covers

	chargerNamed bool // the log or the user says that charger is one; otherwise it only behaves so

	useLogTime, ignoreStops, ignoreCards bool
	payload                              ocpp.Payload
}

// A payloadPart is a column that holds one field of the payload, or may hold all of it.
type payloadPart struct {
	index   int
	field   ocpp.Field
	ofReply bool // as in "response.currentTime"
}

var (
	payloadName   = regexp.MustCompile(`(?i)^(.*\.)?(payload|params|body|request|response)[._]|current_?time|expiry`)
	replyName     = regexp.MustCompile(`(?i)response|result|reply`)
	idName        = regexp.MustCompile(`^(ocpp)?(message|msg|unique|correlation|call|request)u?u?id$`)
	typeName      = regexp.MustCompile(`type|kind|direction`)
	directionName = regexp.MustCompile(`direction|origin|sender|^(dir|source|from|flow|way)$`)
	inboundValue  = regexp.MustCompile(`(?i)^(in|rx|rec|cp|charg|station|client|from.?c[ph]|<)`)
)

func namesAction(cell []byte) bool {
	action, _ := ocpp.ParseAction(cell)
	return action != ""
}

// findMessages returns nil unless the rows are OCPP messages.
func (t *table) findMessages(all []*candidate, o Options) *messageLayout {
	m := &messageLayout{}
	for _, c := range t.columns {
		const manyFrames = 20
		share := t.share(c, ocpp.HoldsFrame)
		if t.framed = t.framed || share > 0; share > 0.02 || share*float64(c.values) > manyFrames {
			m.frames = append(m.frames, c)
			m.frame = m.frames[0]
		} else if t.share(c, namesAction) > 0.3 && (m.action == nil || c.values > m.action.values) {
			m.action = c
		}
	}
	if m.frame == nil && m.action == nil {
		return nil
	}
	actions, messages := map[string]bool{}, 0
	for _, r := range t.Sample {
		e := m.readEnvelope(r)
		actions[e.action], messages = true, messages+count(e.framed || e.action != "")
	}
	delete(actions, "")
	// A table of sessions may note the message that began or ended each one, and
	// a filter may pick other messages to stand for plug-ins.
	namesStart := slices.ContainsFunc(all, func(c *candidate) bool { return c.startRank > heading.RankNamed && 2*c.usable > len(t.Sample) })
	periodic := actions[ocpp.Heartbeat] || actions[ocpp.MeterValues]
	transacts := actions[ocpp.StartTransaction] || actions[ocpp.StopTransaction] || actions[ocpp.TransactionEvent]
	if namesStart && !periodic && (!actions[ocpp.StartTransaction] || !actions[ocpp.StopTransaction]) ||
		o.Where != "" && m.action != nil && !periodic && !transacts {
		return nil
	}
	// The log's own time is the fullest that is no part of a payload.
	for _, c := range all {
		plausible := !payloadName.MatchString(c.date.name) && (c.date.numeric == 0 || c.date.AboutTime() || c.date.Squashed == "")
		if plausible && 4*c.usable > messages && (m.logged == nil || cmp.Or(c.usable-m.logged.usable, c.startRank-m.logged.startRank) > 0) {
			m.logged = c
		}
	}
	m.id = t.firstColumn(func(c *column) bool { return idName.MatchString(c.Squashed) && c.values > 0 })
	m.messageType = t.firstColumn(func(c *column) bool {
		return typeName.MatchString(c.Squashed) && !c.Has(heading.ChargerWords) && !strings.Contains(c.Squashed, "connector") &&
			t.share(c, func(cell []byte) bool { _, ok := ocpp.ParseType(cell); return ok }) > 0.9
	})
	if t.word == nil { // once a filter has left one charger, its id no longer stands out
		m.charger, t.wordNamed = t.findCharger(m)
	}
	if m.charger, m.chargerNamed = cmp.Or(m.charger, t.word), t.wordNamed; m.charger != nil && m.charger.place != nil {
		t.word = m.charger
	}
	return m
}

func (l *layout) layOutMessages(all []*candidate, o Options) error {
	m := l.messages
	if o.Start != "" {
		f, err := l.namedField(o.Start, startOption, nil)
		if err != nil {
			return err
		}
		m.logged, m.useLogTime = l.newCandidate(f), true
	}
	if m.logged != nil {
		l.start = m.logged.timeField
		l.findZones(all, m.logged)
	}
	if m.ignoreStops, m.ignoreCards = isNone(o.End), isNone(o.Vehicle); o.End != "" && !m.ignoreStops {
		return endOption.errorf("%s can only be none for a log of OCPP messages, whose ends are the transactions' stops", endOption)
	}
	l.chooseDirection()
	var err error
	if l.site, err = l.chooseIdentity(o.Site, siteOption, heading.PlaceWords); err != nil {
		return err
	}
	if o.Site == "" && (l.site == nil || 2*l.site.values < len(l.Sample)) {
		l.site = m.charger
	}
	if o.Site != "" && l.site != nil && !m.chargerNamed {
		m.charger, m.chargerNamed = l.site, true
	}
	m.charger = cmp.Or(m.charger, l.site)
	if o.Vehicle != "" {
		l.vehicle, err = l.chooseIdentity(o.Vehicle, vehicleOption)
	}
	return err
}

// chooseDirection prepares to tell calls from replies in rows that show nothing
// else. Each call has one reply, so either direction gives the same sessions.
func (l *layout) chooseDirection() {
	m := l.messages
	m.direction = l.firstColumn(func(c *column) bool { return directionName.MatchString(c.Squashed) && len(l.distinctValues(c)) == 2 })
	for _, r := range l.Sample {
		value := identity(r, m.direction)
		better := m.callDirection == "" || inboundValue.Match(value) && !inboundValue.MatchString(m.callDirection)
		if kinds[m.readEnvelope(r).action] != ocpp.Irrelevant && better {
			m.callDirection = string(value)
		}
	}
}

// findParts extends parts to the names that JSON has shown since the last call.
func (l *layout) findParts() {
	m := l.messages
	for names := l.Names(); m.named < max(len(names), len(l.columns)); m.named++ {
		part := payloadPart{index: m.named}
		if m.named < len(names) {
			part.field, part.ofReply = ocpp.FieldNamed(string(names[m.named])), replyName.Match(names[m.named])
			m.nested = m.nested || part.field != ocpp.NoField && slices.Contains(names[m.named], '.')
		}
		if m.named < len(l.columns) {
			if c := l.columns[m.named]; l.start.uses(c) || c == m.action || c == m.charger || slices.Contains(m.frames, c) {
				continue
			}
		}
		m.parts = append(m.parts, part)
	}
}
