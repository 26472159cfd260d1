package chargelog

import "iter"

// chunks is a list that copies nothing as it grows, so that millions of rows
// are never held twice.
type chunks[T any] [][]T

const chunkSize = 1 << 12

func (c *chunks[T]) add(item T) {
	if n := len(*c); n == 0 || len((*c)[n-1]) == chunkSize {
		*c = append(*c, make([]T, 0, chunkSize))
	}
	last := &(*c)[len(*c)-1]
	*last = append(*last, item)
}

func (c chunks[T]) len() int32 {
	if len(c) == 0 {
		return 0
	}
	return int32((len(c)-1)*chunkSize + len(c[len(c)-1]))
}

func (c chunks[T]) at(i int32) *T { return &c[i/chunkSize][i%chunkSize] }

func (c chunks[T]) all() iter.Seq[*T] {
	return func(yield func(*T) bool) {
		for _, chunk := range c {
			for i := range chunk {
				if !yield(&chunk[i]) {
					return
				}
			}
		}
	}
}
