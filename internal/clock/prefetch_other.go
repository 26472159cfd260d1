//go:build !amd64 || purego

package clock

// Prefetch does nothing on this processor.
func Prefetch(Action) {}
