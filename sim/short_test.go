package sim

import "testing"

// skipIfShort leaves out, under -short, a test that waits on the wall clock or takes some tenths of a second of CPU time.
func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("too slow for -short")
	}
}

// casesToTry returns how many of n random cases to try: a twentieth of them under -short.
func casesToTry(n int) int {
	if testing.Short() {
		return n / 20
	}
	return n
}

// casesOr returns the numbers of n seeded cases or, under -short, only those few.
func casesOr(n int, few ...int) (cases []int) {
	if testing.Short() {
		return few
	}
	for i := range n {
		cases = append(cases, i)
	}
	return cases
}
