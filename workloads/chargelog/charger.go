package chargelog

import (
	"bytes"
	"cmp"
	"maps"
	"regexp"
	"slices"

	"github.com/peaksim/peaksim/workloads/chargelog/internal/heading"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/ocpp"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/rows"
)

// A sighting is a sampled message, and the words around it.
type sighting struct {
	envelope
	row    rows.Row
	unixMs int64
	shape  string
	words  [][]byte
}

// A suspect is a column, or a place among the words, that may name the charger.
type suspect struct {
	column *column
	value  func(s *sighting) []byte
	named  bool // the log says that it is the charger
	likely bool // its name is one such as "id"
}

var (
	deviceName = regexp.MustCompile(`(^|device|client|box|cp|cs|unit)(id|name)$|identi|serial|^(device|client|box)$`)
	// connectionID is a hash, a UUID or an address, which may change when a charger reconnects.
	connectionID = regexp.MustCompile(`^([0-9a-f-]{8,}|/?[0-9.]+\.\d+(:\d+)?)$`)
	// chargerLabel is a word that the charger's id follows, as in chargeBoxId=CP1.
	chargerLabel = regexp.MustCompile(`(?i)(charg(e|ing)[_.-]?(box|point)|charger|station|^cp)[_.-]?(id|identity|name)$`)
)

// findCharger returns the column that names the charger, or nil, and whether the log says that it does.
// Otherwise it is the column or the word that behaves most like a charger's id.
func (t *table) findCharger(m *messageLayout) (_ *column, named bool) {
	var calls []*sighting
	replies, byShape := map[string][]*sighting{}, map[string][]*sighting{}
	for i, r := range t.Sample {
		s := &sighting{envelope: m.readEnvelope(r), row: r}
		if m.logged != nil {
			s.unixMs = m.logged.times[i]
		}
		if s.framed {
			var w wording
			w.split(r)
			s.shape, s.words = string(w.shape), w.words
		}
		if s.reply {
			replies[string(s.id)] = append(replies[string(s.id)], s)
		} else if s.action != "" {
			calls, byShape[s.shape] = append(calls, s), append(byShape[s.shape], s)
		}
	}
	slices.SortStableFunc(calls, func(a, b *sighting) int { return cmp.Compare(a.unixMs, b.unixMs) })

	var suspects []suspect
	for _, c := range t.columns {
		if c.dates == c.numeric && !payloadName.MatchString(c.name) && !slices.Contains(append(m.frames, m.action, m.id), c) {
			// An EVSE's id may be only a number within its charger.
			named := c.IdentityRank(heading.ChargerWords) > 0 && ocpp.FieldNamed(c.name) == ocpp.NoField
			value := func(s *sighting) []byte { return identity(s.row, c) }
			suspects = append(suspects, suspect{c, value, named, deviceName.MatchString(c.Squashed)})
		}
	}
	for _, shape := range slices.Sorted(maps.Keys(byShape)) {
		for i, word := range byShape[shape][0].words {
			if 10*len(byShape[shape]) < len(calls) || isWrittenTime(word) {
				continue
			}
			c := &column{index: -1, name: "charger", example: string(word), place: &wordPlace{first: shape, index: i}}
			suspects = append(suspects, suspect{column: c, named: labelled(byShape[shape][0].words, i), value: func(s *sighting) []byte {
				if s.shape != shape {
					return nil
				}
				return s.words[i]
			}})
		}
	}
	var best suspect
	var bestScore []int
	for _, s := range suspects {
		if score := s.judge(calls, replies); slices.Compare(score, bestScore) > 0 {
			best, bestScore = s, score
		}
	}
	if best.column != nil && best.column.place != nil {
		best.column.place.learn(t.Sample)
	}
	return best.column, best.named
}

// labelled reports whether the words say that the one at i is a charger.
func labelled(words [][]byte, i int) bool {
	python := i+2 < len(words) && string(words[i+1]) == "receive" && string(words[i+2]) == "message" // CP1: receive message
	return python && !slices.Contains([]string{"INFO", "DEBUG", "ocpp", "root"}, string(words[i])) || i > 0 && chargerLabel.Match(words[i-1])
}

// A sender is what the sample shows of one value of a suspect.
type sender struct {
	last   *sighting
	beats  []int64
	others bool // it makes other calls than heartbeats
}

// judge scores a suspect, or returns nil if it cannot be the charger. A charger's id comes back after others',
// has steady heartbeats and other calls too, stands by their replies, and shares no call with another id.
func (s suspect) judge(calls []*sighting, replies map[string][]*sighting) []int {
	senders, byContent := map[string]*sender{}, map[string]*sender{}
	var previous *sender
	var filled, returns, shared, answered, agreeing int
	for _, call := range calls {
		value := s.value(call)
		if value == nil || bytes.Contains(value, []byte(call.action)) {
			continue
		}
		filled++
		from := cmp.Or(senders[string(value)], &sender{})
		if from.last != nil && len(call.id) > 0 && bytes.Equal(from.last.id, call.id) && call.unixMs-from.last.unixMs < 2000 {
			continue // a copy
		}
		returns += count(from.last != nil && from != previous)
		senders[string(value)], from.last, previous = from, call, from
		if from.others = from.others || call.action != ocpp.Heartbeat; call.action == ocpp.Heartbeat && call.unixMs != 0 {
			from.beats = append(from.beats, call.unixMs)
		}
		if bytes.Contains(call.payload, []byte("timestamp")) {
			content := string(call.id) + string(call.payload)
			shared += count(cmp.Or(byContent[content], from) != from)
			byContent[content] = from
		}
		answered += count(len(replies[string(call.id)]) > 0)
		agreeing += count(slices.ContainsFunc(replies[string(call.id)], func(reply *sighting) bool {
			isValue := func(word []byte) bool { return bytes.Equal(word, value) }
			return isValue(s.value(reply)) || slices.ContainsFunc(reply.words, isValue)
		}))
	}
	var r ocpp.Rhythm
	mixed := false
	for _, from := range senders {
		r.Add(from.beats)
		mixed = mixed || from.others && len(from.beats) > 0
	}
	agrees := agreeing > 0 && 10*agreeing >= 9*answered
	const fewGaps = 4
	switch {
	case filled == 0 || s.column.place == nil && 2*filled < len(calls):
		return nil
	case s.named:
		return []int{2, count(s.column.place == nil), s.column.IdentityRank(heading.ChargerWords), filled}
	case len(senders) == 1 && s.likely:
		return []int{0}
	case returns == 0, 4*shared > 3*len(byContent), r.Unsteady > r.Steady && r.Unsteady >= fewGaps:
		return nil
	case !agrees && !s.likely && (r.Steady <= r.Unsteady || !mixed):
		return nil
	}
	return []int{1, r.Steady - r.Unsteady, count(agrees), returns, count(s.likely), count(!connectionID.MatchString(s.column.example))}
}

func count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}
