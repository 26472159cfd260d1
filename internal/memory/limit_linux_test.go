package memory

import (
	"context"
	"errors"
	"slices"
	"testing"
)

func TestTheLimitsOfAllEnclosingGroupsAreRead(t *testing.T) {
	want := []string{
		"/sys/fs/cgroup/memory/job/memory.limit_in_bytes", "/sys/fs/cgroup/memory/memory.limit_in_bytes",
		"/sys/fs/cgroup/a/b/memory.max", "/sys/fs/cgroup/a/memory.max", "/sys/fs/cgroup/memory.max",
	}
	if got := limitFiles("5:cpu:/x\n4:memory:/job\n0::/a/b\n"); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestAWatchEndsOnlyWhenMemoryIsLow(t *testing.T) {
	roomy, stop := watch(t.Context(), used()+1<<30)
	defer stop()
	tight, stop := watch(t.Context(), 1<<10)
	defer stop()
	if <-tight.Done(); !errors.Is(context.Cause(tight), ErrLow) || roomy.Err() != nil {
		t.Errorf("the tight watch ended with %v, and the roomy one with %v", context.Cause(tight), roomy.Err())
	}
}
