package network

// Kept returns how many connections the remote remembers.
func (r *Remote) Kept() int { return len(r.conns) }
