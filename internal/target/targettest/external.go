package targettest

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/internal/target"
)

// External returns the options and process ids of a real server that
// .ci/with-servers started: such as NGINX or STACK. Without that
// script it skips the test.
func External(t testing.TB, name string) (o target.Options, pids []int) {
	t.Helper()
	if o.URL = os.Getenv("PEAKSIM_TEST_" + name + "_URL"); o.URL == "" {
		t.Skip("needs the servers of .ci/with-servers")
	}
	if !strings.HasPrefix(o.URL, "ws://") {
		o.CAFile, o.CertFile, o.KeyFile = os.Getenv("PEAKSIM_TEST_CA"), os.Getenv("PEAKSIM_TEST_CERT"), os.Getenv("PEAKSIM_TEST_KEY")
	}
	for field := range strings.SplitSeq(os.Getenv("PEAKSIM_TEST_"+name+"_PIDS"), ",") {
		pid, err := strconv.Atoi(field)
		check(t, err)
		pids = append(pids, pid)
	}
	return o, pids
}
