//go:build !purego

package clock

// Prefetch asks the processor to bring what a points to into its cache.
//
//go:noescape
func Prefetch(a Action)
