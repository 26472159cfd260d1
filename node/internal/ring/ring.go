// Package ring has the queue in which jobs and calls wait.
package ring

// A Deque is a ring whose size is a power of two. The zero value is empty.
type Deque[T any] struct {
	ring    []*T
	head, n int
}

// Len returns how many items it holds.
func (d *Deque[T]) Len() int { return d.n }

// At returns the ith oldest item.
func (d *Deque[T]) At(i int) *T { return *d.slot(i) }

func (d *Deque[T]) slot(i int) **T { return &d.ring[(d.head+i)&(len(d.ring)-1)] }

// Push adds the newest item.
func (d *Deque[T]) Push(item *T) {
	if d.n == len(d.ring) {
		grown := make([]*T, max(8, 2*d.n))
		for i := range d.n {
			grown[i] = d.At(i)
		}
		d.ring, d.head = grown, 0
	}
	*d.slot(d.n) = item
	d.n++
}

func (d *Deque[T]) take(i int) *T {
	slot := d.slot(i)
	item := *slot
	*slot = nil
	d.n--
	return item
}

// PopNewest removes and returns the newest item.
func (d *Deque[T]) PopNewest() *T { return d.take(d.n - 1) }

// PopOldest removes and returns the oldest item.
func (d *Deque[T]) PopOldest() *T {
	item := d.take(0)
	d.head = (d.head + 1) & (len(d.ring) - 1)
	return item
}
