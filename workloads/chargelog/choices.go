package chargelog

import "cmp"

func (b *sessionBuilder) choices() Choices {
	c := Choices{Format: b.Format(), Sheet: b.Sheet, Start: b.start.name(), End: b.end.name(), Zone: b.zoneChoice()}
	if b.site != nil {
		c.Site = b.site.name
	}
	if b.vehicle != nil {
		c.Vehicle = b.vehicle.name
	}
	if b.duration != nil {
		c.Duration = b.duration.name
	}
	if m := b.messages; m != nil {
		c.Messages, c.End = cmp.Or(m.frame, m.action).name, "the transaction's stop"
		if b.ownTimes > 0 {
			c.Start = "the transaction's own timestamp"
		}
		if m.ignoreStops {
			c.End = ""
		}
		if b.vehicle == nil && b.log.Vehicles > 0 {
			c.Vehicle = "idTag"
		}
	}
	if b.dateOrder.dates > 0 || b.swapped {
		c.DateOrder = b.order
	}
	return c
}

func (b *sessionBuilder) zoneChoice() string {
	if b.loc == nil {
		if b.inUTC == b.log.Used {
			return "no zone given; times stay in UTC"
		}
		return "no zone given; clock times stay as written"
	}
	zone := b.loc.String()
	if b.locFrom != "" {
		zone += ", which " + b.locFrom + " names"
	}
	switch {
	case b.inOtherZone > 0 && b.stampsIn != nil:
		return "times without an offset converted from " + b.stampsIn.String() + " to " + zone
	case b.inOtherZone > 0:
		return "each row's zone converted to " + zone
	case b.absolute == 0:
		return "times taken as local in " + zone
	case b.inUTC == b.log.Used:
		return "UTC converted to " + zone
	case b.absolute == b.log.Used:
		return "offsets converted to " + zone
	}
	return "offsets converted to, and other times taken as local in, " + zone
}
