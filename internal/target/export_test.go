package target

// SetIDTag gives the connection's charger a tag that New would refuse.
func (c *Conn) SetIDTag(tag string) { c.charger.tag = tag }

var ParseRetryAfter = parseRetryAfter
