package sim

import "testing"

// skipIfShort leaves out, under -short, a test that takes about a second of CPU time or more.
func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("too slow for -short")
	}
}

// casesToTry returns how many of n random cases to try: a tenth of them under -short.
func casesToTry(n int) int {
	if testing.Short() {
		return n / 10
	}
	return n
}
